"""`identify` in sentences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from cgstrong.causal.identification.levels import Belief
from cgstrong.causal.identification.results import MOST_SETS_SHOWN, Identification
from cgstrong.graph import Edge
from cgstrong.graph.mixed import as_given
from cgstrong.models.effect import Estimate
from cgstrong.names import NodeNames, figure, plural, show
from cgstrong.report.estimates import ASSUMES, counted, in_points, method, resting_on
from cgstrong.report.numbers import contrast
from cgstrong.report.tables import Lead, Section
from cgstrong.report.text.words import estimated, in_blocks, listed, requiring, warnings_of
from cgstrong.suggestions import option

BELIEVED = {
    "drawn": "your graph is right",
    "maximal": "any equivalent graph with the most arrows may be the true one",
    "all": "any equivalent graph may be the true one",
}
_MOST_REQUIRED = 3  # edges in a suggestion
_MOST_ALTERNATIVES = 3


class IdentificationText:
    """The answer under one belief: by default the first. It goes through the minimal sets."""

    def __init__(self, found: Identification, belief: Belief | None = None) -> None:
        self._found = found
        self._belief = belief or next(iter(found.levels))
        self._level = found.levels[self._belief]
        self._sets = list(islice(self._level.minimal, MOST_SETS_SHOWN + 1))
        self._causes = listed(found.treatments)
        self._outcome = counted(found.outcome, found.outcome_level)
        self._kind = "direct effect" if found.direct else "effect"
        self._effect = f"{self._kind} of {self._causes} on {self._outcome}"

    def sections(self) -> Iterator[Section]:
        """Yield the whole text."""
        return in_blocks(self.answer(), self.warnings(), self.basis(), self._next_step())

    def answer(self) -> Iterator[str]:
        """Yield the effect, what is adjusted for, and what that relies on."""
        found, level = self._found, self._level
        if found.given is not None:
            verdict = "gives" if level.valid else "does not give"
            yield Lead(f"Adjusting for {listed(found.given)} {verdict} the {self._effect}.")
            if not level.valid:
                yield level.why
                if level.precise is not None:
                    yield f"Adjust for {listed(level.precise)} instead."
                return
        if level.verdict == "zero":
            yield from self._zero()
            if level.rests_on or level.contradicted:  # nothing should sound sure after that
                return
        elif level.verdict == "open":
            yield from self._open()
            return
        elif level.effects:
            yield from self._estimates(level.effects)
            adjust = level.effects[0].adjust
            yield f"Adjusted for {listed(adjust)}." if adjust else "No adjustment was needed."
        elif found.given is None:
            yield Lead(self._how_to_estimate())
        yield self._reliance()

    def _how_to_estimate(self) -> str:
        if self._sets == [()]:
            return f"The {self._effect} can be estimated with no adjustment."
        nodes = self._sets[0] if self._sets else self._level.precise or ()
        return f"To estimate the {self._effect}, adjust for {listed(nodes)}."

    def _estimates(self, estimates: Sequence[Estimate]) -> Iterator[str]:
        for one in estimates:
            cause = contrast(one.treatment, one.level, one.reference)
            value = estimated(one.effect, one.interval, self._found.level)
            if one.vanishes:
                value = f"0 in this graph; the data give {value}"
            points = "" if self._found.outcome_level is None else f", or {in_points(one)}"
            yield Lead(f"{self._kind.capitalize()} of {cause} on {self._outcome}: {value}{points}.")

    def _zero(self) -> Iterator[str]:
        level = self._level
        if level.rests_on:
            pair = f"{self._causes} and {show(self._found.outcome)}"
            yield Lead(f"{pair} are associated, and {resting_on(level.rests_on)}.")
            for one in level.otherwise:
                value = estimated(one.effect, one.interval, self._found.level)
                yield f"Otherwise the effect is {value}, adjusted for {listed(one.adjust)}."
        elif level.contradicted:
            yield Lead(f"The graph makes the {self._effect} 0, but the data contradict that.")
        else:
            yield Lead(f"The {self._effect} is 0, if {BELIEVED[self._belief]}.")
            yield level.why

    def _open(self) -> Iterator[str]:
        level = self._level
        if not level.alternatives:
            yield Lead(f"No adjustment gives the {self._effect}, if {BELIEVED[self._belief]}.")
            yield level.why
            return
        # The strongest instrument is the surest. Without data, the nearest comes first.
        best = sorted(
            level.alternatives, key=lambda one: (one.effect is None, -(one.first_stage_f or 0))
        )
        for number, one in enumerate(best[:_MOST_ALTERNATIVES]):
            way = f"the {one.method} {show(one.node)}"
            value = (
                "" if one.effect is None else estimated(one.effect, one.interval, self._found.level)
            )
            if number:
                yield f"The {one.method} {show(one.node)} " + (
                    f"gives {value}." if value else "serves too."
                )
            elif value:
                yield Lead(f"{self._effect[0].upper()}{self._effect[1:]}, by {way}: {value}.")
            else:
                yield Lead(f"No adjustment gives the {self._effect}, but {way} does.")
            then = (
                ""
                if one.then_given is None
                else f" in the first step, and for {listed(one.then_given)} in the second"
            )
            strength = (
                f" The first-stage F is {figure(one.first_stage_f)}." if one.first_stage_f else ""
            )
            yield f"{'Adjusted' if value else 'Adjust'} for {listed(one.given)}{then}.{strength}"
        yield from dict.fromkeys(ASSUMES[one.method] for one in best[:_MOST_ALTERNATIVES])

    def _doubted(self) -> tuple[Belief, Edge | None] | None:
        """Return the first wider belief under which the graphs disagree, and on which edge."""
        beliefs = list(self._found.levels)
        for belief in beliefs[beliefs.index(self._belief) :]:
            level = self._found.levels[belief]
            if level.verdict == "open" and (level.unsettled or belief != self._belief):
                return belief, level.unsettled
        return None

    def _reliance(self) -> str:
        found = self._found
        hidden = "no other hidden confounder" if found.latent else "no hidden confounder"
        match self._doubted():
            case "maximal", Edge() as edge if edge.directed:
                doubt = f"the direction of {edge}"
            case _, Edge() as edge if edge.directed:
                doubt = f"{edge} being a cause and not correlated noise"
            case _, Edge() as edge:
                doubt = f"{edge} being correlated noise and not a cause"
            case None if "all" in found.levels:
                known = " that agrees with what is known" * found.narrowed
                return f"This holds in every equivalent graph{known}, if there is {hidden}."
            case None if self._belief == "maximal":
                return (
                    "This relies on edges being causal wherever they can be, and on there being "
                    f"{hidden}."
                )
            case _:
                doubt = "the directions in your graph"
        return (
            f"This relies on {doubt}, which your data cannot confirm, and on there being {hidden}."
        )

    def warnings(self) -> Iterator[str]:
        """Yield what the data have against the answer."""
        if self._level.contradicted and self._level.effects:
            yield "Warning: the data reject an effect of 0 that the graph implies."
        yield from warnings_of(self._found.warnings)

    def basis(self) -> Iterator[str]:
        """Yield the other sets, the parts of the effect, and the assumptions."""
        found, level = self._found, self._level
        if level.total and level.indirect:
            total, indirect = (
                estimated(one.effect, one.interval, found.level)
                for one in (level.total, level.indirect)
            )
            yield f"The total effect is {total}, of which {indirect} passes other variables."
        if level.verdict == "adjust" and found.given is None:
            yield from self._other_sets()
        if found.selected:
            yield f"The data hold only units with one value of {listed(found.selected)}."
        made = level.effects or [one for one in level.alternatives if one.effect is not None]
        if made and found.estimation:
            rows = made[0].samples
            shape = "" if found.estimation.flexible else "assumes a linear model"
            uses = f"uses {plural(rows, 'row')}" if rows else "takes the covariance as exact"
            errors = f" {method(found.estimation)}" if rows else ""
            yield f"The estimate {' and '.join(filter(None, (uses, shape)))}.{errors}"
        elif level.verdict == "adjust" or level.alternatives:
            yield "All this assumes a linear model."

    def _other_sets(self) -> Iterator[str]:
        level = self._level
        named = level.effects[0].adjust if level.effects else next(iter(self._sets), None)
        others: list[NodeNames] = [nodes for nodes in self._sets if nodes != named]
        if others:
            more = f"; {option('format', 'table')} lists more" * (len(self._sets) > MOST_SETS_SHOWN)
            sets = "; or for ".join(map(listed, others[:MOST_SETS_SHOWN]))
            how = "make no adjustment" if others == [()] else f"adjust for {sets}"
            yield f"It is also valid to {how}{more}."
        if level.precise not in (None, named):
            yield f"Adjusting for {listed(level.precise or ())} tends to be more precise."

    def _next_step(self) -> Iterator[str]:
        found, level = self._found, self._level
        is_hidden = level.verdict == "open" and not level.unsettled  # knowledge would not help
        doubted = None if is_hidden else self._doubted()
        edges = self._edges_at_treatments()
        if doubted and doubted[1] and not found.learned and 0 < len(edges) <= _MOST_REQUIRED:
            yield f"Next: if you are sure of the edges at {self._causes}, as in a trial, pass"
            yield f"  {requiring(edges)}"
        elif level.unsettled:
            yield "Next: the command plan tells which experiment would identify it."
        elif is_hidden and not level.alternatives:
            yield "Next: measure a variable that blocks that route, or find an instrument."
        elif not found.estimation and level.verdict != "zero":
            yield f"Next: pass {option('data')} for an estimate."
        elif doubted or level.rests_on:
            yield (
                f"Next: say what you know with {option('tier')} or {option('require')}, which may "
                "remove the doubt."
            )
        else:
            yield "Next: the command independences tests the graph against data."

    def _edges_at_treatments(self) -> list[Edge]:
        """Return them if all are drawn as arrows. Knowing them settles a total effect."""
        if self._found.graph is None or self._found.direct:
            return []
        graph = as_given(self._found.graph)
        near = (
            graph.edge(x, other) for x in self._found.treatments for other in graph.adjacents(x)
        )
        edges = list(dict.fromkeys(filter(None, near)))
        return edges if all(edge.directed for edge in edges) else []

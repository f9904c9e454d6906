"""From the adjusting sets of a class, and data, to bounds: the paper's section 4."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

from cgstrong.causal.adjustment import gives_zero
from cgstrong.causal.bounds import Bounds
from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.paths import possible_descendants
from cgstrong.data.measurements import Measurements
from cgstrong.data.variables import Variable
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import numbered, wrapped
from cgstrong.models.effect import Effect
from cgstrong.models.regression import Estimator, rejects_zero
from cgstrong.support.caveats import distinct
from cgstrong.support.errors import DataError
from cgstrong.support.notes import warn
from cgstrong.support.results import FrozenDict
from cgstrong.support.wording import show_list


class Inquiry(NamedTuple):
    """A treatment, its adjusting sets among some members, and the outcomes to bound."""

    members: GraphClass
    kind: Kind
    x: str
    sets: Sequence[Sequence[str]]
    outcomes: Sequence[str]
    latent: Collection[str] = ()

    def columns(self) -> list[str]:
        """Return the nodes for which there must be data."""
        return sorted({self.x, *self.outcomes, *(node for nodes in self.sets for node in nodes)})

    def measurements(
        self, load: Callable[[Sequence[str]], Measurements], *, all_observed: bool = False
    ) -> Measurements:
        """Read the columns needed, or those and every other observed node."""
        observed = set(self.members.graph.nodes).difference(self.latent) if all_observed else ()
        try:
            data = load(sorted({*self.columns(), *observed}))
            for name in self.columns():
                data.variable(name)
        except DataError as error:
            if hidden := sorted(set(self.latent).intersection(self.columns())):
                error.cause += (
                    f" (the answer needs the latent {show_list(hidden)}; "
                    "`identify` looks for a set of observed nodes)"
                )
            raise
        return data

    def on_numbers(self, data: Measurements) -> Inquiry:
        """Leave out the outcomes that are categories of more than two values."""
        wide = [y for y in self.outcomes if data.variable(y).is_wide]
        if wide:
            warn(
                f"an effect is a change in a number, so these cannot be outcomes: {show_list(wide)}"
            )
        return self._replace(outcomes=[y for y in self.outcomes if y not in wide])

    def bounds(self, estimator: Estimator, at: float | None = None) -> dict[str, Bounds]:
        """Bound the effect on each outcome."""
        reached = possible_descendants(self.members, self.x, self.outcomes)
        member = wrapped(ChainGraph, self.members.some_member(self.kind))
        treatment = estimator.data.variable(self.x)
        categories = treatment.levels[1:] if treatment.is_wide else [None]
        cases = list(product(self.outcomes, categories))
        effects: dict[tuple[str, str | None], list[Effect]] = {case: [] for case in cases}
        for nodes, (y, category) in self.members.budget.over(product(self.sets, cases)):
            effects[y, category].append(
                self._marked(estimator.effect(self.x, y, nodes, at, category), y)
            )
        results = {}
        for (y, category), found in effects.items():
            result = Bounds(tuple(found), y in reached, samples=tuple(e.samples for e in found))
            if result.is_zero:
                estimate = partial(estimator.effect, at=at, category=category)
                result = result._replace(if_arrow=self._if_arrow(member, y, estimate))
            caveats = (caveat for effect in found for caveat in effect.warnings or ())
            results[y, category] = result._replace(
                is_learned=member.learned is not None,
                agreed=result.is_zero or self._agree(member, y),
                outcome_level=estimator.outcome_level(y),
                warnings=None if estimator.warnings is None else distinct(caveats),
            )
        # All the zeros are tested together, so many outcomes raise no more false alarms than one.
        zeros = sum(bool(e.vanishes and e.stderr) for r in results.values() for e in r.effects)
        results = {
            key: _with_contradictions(r, estimator.level, zeros) for key, r in results.items()
        }
        return {
            y: _over_levels(treatment, [results[y, c] for c in categories]) for y in self.outcomes
        }

    def _marked(self, effect: Effect, y: str) -> Effect:
        """Mark an effect that a separation makes 0."""
        if effect.vanishes:  # y is in the set, so nothing was estimated
            return effect._replace(stderr=None, interval=None)
        return effect._replace(vanishes=gives_zero(self.members.drawn, self.x, y, effect.adjust))

    def _agree(self, member: ChainGraph, y: str) -> bool:
        """The members share their distributions, so a set valid in one estimates its effect."""
        number = numbered(member).skeleton.node
        backdoor = BackDoor(numbered(member), [number(self.x)], number(y))
        return all(
            not backdoor.causal if y in nodes else backdoor.is_valid(set(map(number, nodes)))
            for nodes in self.members.budget.over(self.sets)
        )

    def _if_arrow(
        self, member: ChainGraph, y: str, estimate: Callable[..., Effect]
    ) -> Effect | None:
        """If every member has x -- y, return the effect that an arrow in its place would give."""
        members, skeleton = self.members, self.members.drawn.skeleton
        x, end = skeleton.node(self.x), skeleton.node(y)
        if y not in member.neighbors(self.x) or (
            members.known and members.known.forbids(self.x, y)
        ):
            return None
        parents, neighbors = numbered(member).links
        near = [node for node in neighbors[x] if node != end]
        nodes = skeleton.named({*near, *(p for node in (x, *near) for p in parents[node])})
        is_read = set(nodes).issubset(self.columns())  # unless the list of sets was cut short
        is_strong = members.labels.is_strong(skeleton.adjacent[x][end])
        return estimate(self.x, y, nodes) if is_read and is_strong else None


def _with_contradictions(result: Bounds, level: float, zeros: int) -> Bounds:
    """Add the effects that the graph makes 0 and the data do not, among so many `zeros` in all."""
    rejected = (e for e in result.effects if e.vanishes and rejects_zero(e, level, zeros))
    return result._replace(contradictions=tuple(rejected))


def _over_levels(treatment: Variable, results: Sequence[Bounds]) -> Bounds:
    """Return the bounds for a treatment, given those for each of its columns."""
    reference = treatment.levels[0] if treatment.levels else None
    results = [result._replace(reference=reference) for result in results]
    if not treatment.is_wide:
        return results[0]
    return results[0]._replace(
        effects=tuple(entry for result in results for entry in result.effects),
        samples=tuple(rows for result in results for rows in result.samples),
        contradictions=tuple(entry for result in results for entry in result.contradictions),
        if_arrow=None,
        levels=FrozenDict(zip(treatment.levels[1:], results)),
    )

"""From the adjusting sets of a class, and data, to bounds: the paper's section 4."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import zip_longest

from cgstrong.causal.adjustment import gives_zero
from cgstrong.causal.bounds.concluding import next_steps
from cgstrong.causal.bounds.results import Bounds, by_level
from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.identification.steps import without_a_number
from cgstrong.causal.paths import possible_descendants
from cgstrong.data.measurements import Measurements
from cgstrong.data.numbers import number_text
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.estimation.agreement import check_agreement
from cgstrong.estimation.estimator import Estimator, rejects_zero
from cgstrong.estimation.gaps import costly_among, note_left_out
from cgstrong.estimation.results import Estimate, as_zero, value_of
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import numbered, wrapped
from cgstrong.support.caveats import distinct
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.notes import warn
from cgstrong.support.results import FrozenDict
from cgstrong.support.wording import show_list

Case = tuple[str, str | None]  # an outcome, and for a treatment of over two levels one of those


@dataclass(frozen=True)
class Inquiry:
    """A treatment, its adjusting sets among some members, and the outcomes to bound."""

    members: GraphClass
    kind: Kind
    x: str
    sets: Sequence[Sequence[str]]
    outcomes: Sequence[str]
    latent: Collection[str] = ()
    uneven: Collection[str] = ()  # the outcomes on which each value of the treatment has an effect

    def columns(self) -> list[str]:
        """Return the nodes for which there must be data."""
        return sorted({self.x, *self.outcomes, *(node for nodes in self.sets for node in nodes)})

    def measurements(self, load: Callable[[Sequence[str]], Measurements]) -> Measurements:
        """Read the columns needed."""
        if hidden := sorted(set(self.latent).intersection(self.columns())):
            raise DataError(
                f"the answer needs the latent {show_list(hidden)}; "
                "`identify` looks for a set of observed nodes"
            )
        data = load(self.columns())
        for name in self.columns():
            data.variable(name)
        return data

    def on_numbers(self, data: Measurements) -> Inquiry:
        """Leave out the outcomes that are categories of more than two values."""
        wide = [y for y in self.outcomes if data.variable(y).is_wide]
        if wide:
            warn(
                f"an effect is a change in a number, so these cannot be outcomes: {show_list(wide)}"
            )
        return replace(self, outcomes=[y for y in self.outcomes if y not in wide])

    def planned(self, data: Measurements, start: Conclusion) -> Inquiry:
        """Return the inquiry, with any sets that it takes the data to choose."""
        return self

    def sets_of(self, y: str) -> Sequence[Sequence[str]]:
        """Return the sets to estimate the effect on one outcome with."""
        return self.sets

    def bounds(self, estimator: Estimator, start: Conclusion) -> dict[str, Bounds]:
        """Bound the effect on each outcome. `start` is what the graphs alone show."""
        effects = self._effects_by_value(estimator, start.at)
        # All the zeros are tested together, so many outcomes raise no more false alarms than one.
        zeros = sum(bool(e.vanishes and e.stderr) for found in effects.values() for e in found)
        conclusions = {y: replace(start, outcome=y) for y in self.outcomes}
        results: dict[str, dict[str | None, Bounds]] = {y: {} for y in self.outcomes}
        for (y, level), found in effects.items():
            if not results[y]:  # the graph's answer is the same for every level
                conclusions[y] = self._answer(conclusions[y], found)
            rejected = (e for e in found if e.vanishes and rejects_zero(e, estimator.level, zeros))
            result = Bounds(conclusions[y], tuple(found), self._has_path(y), tuple(rejected))
            results[y][level] = self._checked(result, estimator, level, len(effects))
        return {y: self._over_levels(levels, estimator) for y, levels in results.items()}

    @cached_property
    def _member(self) -> ChainGraph:
        return wrapped(ChainGraph, self.members.some_member(self.kind))

    @cached_property
    def _reached(self) -> set[str]:
        return possible_descendants(self.members, self.x, self.outcomes)

    def _has_path(self, y: str) -> bool:
        return y in self._reached

    def _checked(
        self, result: Bounds, estimator: Estimator, level: str | None, tests: int
    ) -> Bounds:
        """Hold the graph's answer for one level of the treatment against the data."""
        found = result.conclusion
        if result.is_zero:
            estimate = partial(estimator.effect, at=None if level else found.at, category=level)
            return replace(result, if_arrow=self._if_arrow(found.outcome or "", estimate))
        if found.answer == "adjust":
            self._compare_sets(result, estimator, tests)
        return result

    def _effects(self, estimator: Estimator, at: float | None) -> dict[Case, list[Estimate]]:
        treatment, doses = estimator.data.variable(self.x), estimator.doses(self.x)[1:]
        levels = treatment.levels[1:] if treatment.is_wide else [None]
        cases = [
            (y, level) for y in self.outcomes for level in (doses if y in self.uneven else levels)
        ]
        effects: dict[Case, list[Estimate]] = {case: [] for case in cases}
        made = set[tuple[NodeNames, Case]]()
        # The estimator keeps its last regression, so the cases that share a set go together.
        users: dict[tuple[str, ...], list[Case]] = {}
        for case in cases:
            for own in self.sets_of(case[0]):
                users.setdefault(tuple(own), []).append(case)
        pairs = ((whole, case) for whole, own in users.items() for case in own)
        for whole, (y, level) in self.members.budget.over(pairs):
            nodes = self._fullest(estimator, whole, y)
            if (nodes, (y, level)) in made:
                continue
            made.add((nodes, (y, level)))
            found = self._marked(estimator.effect(self.x, y, nodes, at, level), y)
            if at is not None and found.vanishes:  # its mean must not follow the noise
                found = estimator.intervened(found, y, at)
            effects[y, level].append(found)
        return effects

    def _fullest(self, estimator: Estimator, nodes: Sequence[str], y: str) -> NodeNames:
        """Leave out of a set each column with gaps that cannot change what the set estimates."""
        kept = set(nodes)
        if estimator.table and y not in kept:
            drawn, x = self.members.drawn, self.x
            costly = costly_among(estimator.table, kept, [x, y])
            for z in costly * 2:  # one may need another to go first
                rest = kept - {z}
                if gives_zero(drawn, z, x, rest) or gives_zero(drawn, z, y, {x, *rest}):
                    kept = rest
            if estimator.checked and (left_out := set(nodes) - kept):
                note_left_out(left_out)
        return tuple(natural_order(kept))

    def _effects_by_value(
        self, estimator: Estimator, at: float | None
    ) -> dict[Case, list[Estimate]]:
        """If a few doses make no straight line with some set, each has an effect with every set."""
        effects = self._effects(estimator, at)
        uneven = [y for (y, _), found in effects.items() if estimator.uneven(found)]
        if not uneven:
            return effects
        again = replace(self, outcomes=uneven, uneven=uneven)._effects(estimator, None)
        # The mean `at` a dose is read off the curve, unless that dose lacks overlap.
        for y in () if at is None else uneven:
            lacking = [e.withheld for e in again.get((y, number_text(at or 0.0)), ())]
            for case in (case for case in again if case[0] == y):
                again[case] = [
                    one if one.withheld or lack else replace(one, mean=whole.mean, sd=whole.sd)
                    for one, whole, lack in zip_longest(again[case], effects[y, None], lacking)
                ]
        return {
            **{case: found for case, found in effects.items() if case[0] not in uneven},
            **again,
        }

    def _compare_sets(self, result: Bounds, estimator: Estimator, tests: int) -> None:
        """Sets that the graph makes agree must do so. The one that is farthest off is tried."""
        first, *others = result.effects
        if made := [one for one in others if not one.withheld]:
            farthest = max(made, key=lambda one: abs(value_of(one) - (first.effect or 0)))
            check_agreement(
                estimator,
                [first],
                result.conclusion.outcome or "",
                [farthest.adjust],
                tests * len(made),
            )

    def _answer(self, start: Conclusion, effects: Sequence[Estimate]) -> Conclusion:
        """Return the answer that the sets give for one outcome."""
        y, answer = start.outcome or "", start.answer
        if not self._has_path(y) or (start.complete and all(one.vanishes for one in effects)):
            answer = "zero"
        elif not start.complete:
            answer = "unknown"
        elif self._agree(y):
            answer = "adjust"
        else:
            answer = "unknown" if start.belief == "loose" else "several"
        return replace(
            start,
            answer=answer,
            why=start.why if answer == start.answer else "",
            adjust=effects[0].adjust if answer == "adjust" else None,
        )

    def _over_levels(self, levels: Mapping[str | None, Bounds], estimator: Estimator) -> Bounds:
        """Return the bounds for an outcome, given those for each level of the treatment."""
        parts = {level: self._concluded(one, estimator) for level, one in levels.items()}
        if None in parts:
            return parts[None]
        whole = replace(
            next(iter(levels.values())),
            effects=tuple(e for one in parts.values() for e in one.effects),
            contradictions=tuple(e for one in parts.values() for e in one.contradictions),
            if_arrow=None,
            levels=FrozenDict((level or "", one) for level, one in parts.items()),
        )
        return self._concluded(whole, estimator)

    def _concluded(self, result: Bounds, estimator: Estimator) -> Bounds:
        """Add to a conclusion what the data give."""
        found, estimates = result.conclusion, result.effects
        if found.answer == "adjust":
            estimates = tuple(one for one in estimates if one.adjust == found.adjust)
        own = (caveat for one in result.effects for caveat in one.warnings or ())
        on_sets = (
            c
            for c in estimator.warnings or ()
            if (c.kind, c.columns[-1]) == ("sets_disagree", found.outcome)
        )
        caveats = distinct([*own, *on_sets])
        found = replace(
            found,
            estimates=estimates if found.complete and not result.is_zero else (),
            contradicted=bool(result.contradictions),
            warnings=None if estimator.warnings is None else caveats,
            outcome_level=estimator.outcome_level(found.outcome or ""),
            estimation=estimator.how,
        )
        steps = next_steps(found, self.members, (one.adjust for one in result.effects))
        if found.withheld and not found.unordered:
            steps = list(without_a_number(found))
        return replace(result, conclusion=replace(found, next=tuple(steps)))

    def _marked(self, effect: Estimate, y: str) -> Estimate:
        """Mark an effect that a separation makes 0."""
        if effect.vanishes:  # y is in the set, so nothing was estimated
            return replace(effect, stderr=None, interval=None)
        return as_zero(effect) if self._is_separated(effect, y) else effect

    def _is_separated(self, effect: Estimate, y: str) -> bool:
        return gives_zero(self.members.drawn, self.x, y, effect.adjust)

    def _agree(self, y: str) -> bool:
        """The members share their distributions, so a set valid in one estimates its effect."""
        member = self._member
        number = numbered(member).skeleton.node
        backdoor = BackDoor(numbered(member), [number(self.x)], number(y))
        return all(
            not backdoor.causal if y in nodes else backdoor.is_valid(set(map(number, nodes)))
            for nodes in self.members.budget.over(self.sets)
        )

    def _if_arrow(self, y: str, estimate: Callable[..., Estimate]) -> Estimate | None:
        """If every member has x -- y, return the effect that an arrow in its place would give."""
        member, members, skeleton = self._member, self.members, self.members.drawn.skeleton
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
        found = estimate(self.x, y, nodes) if is_read and is_strong else None
        return None if found and found.withheld else found


def ranked(results: Mapping[str, Bounds]) -> dict[str, Bounds]:
    """Sort by the effect that is sure, the bound nearest 0, and then by the one possible."""

    def strength(y: str) -> tuple[float, float]:
        # An outcome goes by the levels that have a number, and comes last if none has.
        ends = [end for one in by_level(results[y]) for end in one.bounds if math.isfinite(end)]
        if not ends:
            return 1, 0
        # The last digits vary with the machine, and must not break ties.
        low, high = (float(f"{bound:.12g}") for bound in (min(ends), max(ends)))
        return -max(low, -high, 0), -max(-low, high)

    return {y: results[y] for y in sorted(results, key=strength)}

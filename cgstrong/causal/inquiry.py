"""From the adjusting sets of a class, and data, to bounds: the paper's section 4."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

from cgstrong.causal.bounds import Bounds
from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.paths import possible_descendants
from cgstrong.data.measurements import Measurements
from cgstrong.data.variables import Variable
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.errors import DataError
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import numbered, wrapped
from cgstrong.graph.separation import open_route
from cgstrong.models.regression import Effect, estimate_effect, rejects_zero
from cgstrong.names import show_list
from cgstrong.notes import warn
from cgstrong.records import FrozenDict

_Estimator = Callable[[Iterable[str]], Effect]  # given a set to adjust for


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
            warn(f"an effect is a change in a number, so these are no outcomes: {show_list(wide)}")
        return self._replace(outcomes=[y for y in self.outcomes if y not in wide])

    def bounds(self, data: Measurements, level: float, at: float | None) -> dict[str, Bounds]:
        """Bound the effect on each outcome."""
        reached = possible_descendants(self.members, self.x, self.outcomes)
        member = wrapped(ChainGraph, self.members.some_member(self.kind))
        treatment = data.variable(self.x)
        categories = treatment.levels[1:] if treatment.is_wide else [None]
        results = {}
        for y, category in product(self.outcomes, categories):
            estimate = partial(
                estimate_effect, data, self.x, y, level=level, at=at, category=category
            )
            results[y, category] = self._bounds(estimate, data, member, y, y in reached)
        # All the zeros are tested together, so many outcomes raise no more false alarms than one.
        zeros = sum(bool(e.vanishes and e.stderr) for r in results.values() for e in r.effects)
        results = {key: _with_contradictions(r, level, zeros) for key, r in results.items()}
        return {
            y: _over_levels(treatment, [results[y, c] for c in categories]) for y in self.outcomes
        }

    def _bounds(
        self, estimate: _Estimator, data: Measurements, member: ChainGraph, y: str, reached: bool
    ) -> Bounds:
        result = Bounds(tuple(self._effects(estimate, y)), reached)
        needs = ([self.x, y] if y in nodes else [self.x, y, *nodes] for nodes in self.sets)
        is_line = y in member.neighbors(self.x)
        return result._replace(
            samples=tuple(data.moments(names).samples for names in needs),
            agreed=result.is_zero or self._agree(member, y),
            if_arrow=self._if_arrow(estimate, member, y) if result.is_zero and is_line else None,
        )

    def _effects(self, estimate: _Estimator, y: str) -> Iterator[Effect]:
        """Estimate an effect for each set, and mark those that a separation makes 0."""
        graph = self.members.drawn
        number = graph.skeleton.node
        for nodes in self.members.budget.over(self.sets):
            entry = estimate(nodes)
            if entry.vanishes:  # y is in the set, so nothing was estimated
                yield entry._replace(stderr=None, interval=None)
                continue
            sides = {number(self.x)}, {number(y)}, set(map(number, nodes))
            yield entry._replace(vanishes=open_route(graph, *sides) is None)

    def _agree(self, member: ChainGraph, y: str) -> bool:
        """The members share their distributions, so a set valid in one estimates its effect."""
        number = numbered(member).skeleton.node
        backdoor = BackDoor(numbered(member), [number(self.x)], number(y))
        return all(
            not backdoor.causal if y in nodes else backdoor.is_valid(set(map(number, nodes)))
            for nodes in self.members.budget.over(self.sets)
        )

    def _if_arrow(self, estimate: _Estimator, member: ChainGraph, y: str) -> Effect | None:
        """Use the adjusting set that x would have if y were its child."""
        others = [node for node in member.neighbors(self.x) if node != y]
        nodes = {*others, *(a for node in (self.x, *others) for a in member.parents(node))}
        if not nodes.issubset(self.columns()):  # the list of sets was cut short
            return None
        return estimate(nodes)


def _with_contradictions(result: Bounds, level: float, zeros: int) -> Bounds:
    """Add the effects that the graph makes 0 and the data do not, among so many `zeros` in all."""
    rejected = (
        entry
        for entry, rows in zip(result.effects, result.samples)
        if entry.vanishes and rows
        if rejects_zero(entry.effect, entry.stderr, rows - len(entry.adjust) - 2, level, zeros)
    )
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

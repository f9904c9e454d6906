"""Bounds from a learned graph: each outcome has its own sets, and no separation counts as a 0."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from cgstrong.causal.bounds.concluding import of_learned
from cgstrong.causal.bounds.estimating import Inquiry
from cgstrong.causal.bounds.results import Bounds
from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.extremes import sets_to_estimate
from cgstrong.causal.orders import Orders, beyond_zero
from cgstrong.data.measurements import Measurements
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.results import Estimate
from cgstrong.support.names import NodeNames, natural_order


@dataclass(frozen=True)
class LearnedInquiry(Inquiry):
    """Its `sets` are those of the class, and none if the knowledge alone is to answer."""

    answers: Mapping[str, Conclusion] = field(default_factory=dict)
    own_sets: Mapping[str, Sequence[NodeNames]] = field(default_factory=dict)

    def columns(self) -> list[str]:
        """Return the nodes for which there must be data."""
        if self.sets:
            return super().columns()
        own = map(self._orders, self.outcomes)
        needed = (orders.earlier | orders.open for orders in own if not orders.is_zero)
        return sorted({self.x, *self.outcomes}.union(*needed))

    def planned(self, data: Measurements, start: Conclusion) -> Inquiry:
        """Conclude for each outcome, and choose its sets."""
        answers, own_sets = {}, {}
        for y in self.members.budget.over(self.outcomes):
            orders = self._orders(y)
            sets = [tuple(natural_order(z)) for z in beyond_zero(map(frozenset, self.sets), y)]
            found = of_learned(self.members, start.belief, self.x, y, sets)
            complete = start.complete
            if found.by_knowledge:
                sets = [(y,)] if orders.is_zero else sets_to_estimate(orders, self.x, y, data)
                complete = bool(sets)
            # With no bounds, a set that takes no regression keeps the outcome's place.
            own_sets[y] = sets or [(y,)]
            answers[y] = replace(
                found, at=start.at, level=start.level, latent=start.latent, complete=complete
            )
        return replace(self, answers=answers, own_sets=own_sets)

    def sets_of(self, y: str) -> Sequence[Sequence[str]]:
        """Return the sets to estimate the effect on one outcome with."""
        return self.own_sets[y]

    def _orders(self, y: str) -> Orders:
        return Orders(self.members, [self.x], y, with_noise=self.kind != "maximal")

    def _answer(self, start: Conclusion, effects: Sequence[Estimate]) -> Conclusion:
        found = self.answers[start.outcome or ""]
        return replace(found, adjust=effects[0].adjust) if found.answer == "adjust" else found

    def _has_path(self, y: str) -> bool:
        found = self.answers[y]
        return not (found.answer == "zero" or found.pathless or found.doubts)

    def _checked(
        self, result: Bounds, estimator: Estimator, level: str | None, tests: int
    ) -> Bounds:
        return result  # the graph was chosen to agree with the data

    def _fullest(self, estimator: Estimator, nodes: Sequence[str], y: str) -> NodeNames:
        return tuple(nodes)

    def _is_separated(self, effect: Estimate, y: str) -> bool:
        return False

"""The findings for a learned graph, where those of its class would claim too much."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence, Set

from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.identification.findings import Agreement, Disagreement
from cgstrong.causal.orders import Orders
from cgstrong.graph import Edge
from cgstrong.support.clock import Budget
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import show_list, show_set


class Assumed(Agreement):
    """One set gives the effect. The graph behind it has every edge that could make that needed.

    It is `by_knowledge` if the learned graph had no part in it.
    """

    def __init__(
        self,
        backdoor: BackDoor,
        latent: Set[int],
        budget: Budget,
        nodes: Collection[int],
        *,
        by_knowledge: bool,
    ) -> None:
        super().__init__(backdoor, latent, budget)
        self._nodes, self.by_knowledge = set(nodes) - backdoor.held, by_knowledge
        self.why = self._reason()

    def _reason(self) -> str:
        if self.answer == "zero":
            return "What is known rules it out."
        if unseen := self._listed(self._nodes & self._latent):
            return f"The latent {unseen} may be a confounder, though no such edge was learned."
        if later := self._listed(self.backdoor.held & self.backdoor.forbidden.keys()):
            return (
                f"Selection on {later} may bias the effect, as it may be caused by the treatment."
            )
        if self.answer == "no_set":
            return "Some node may be caused by one treatment, and confound another."
        if not self.by_knowledge:
            return "The learned graph has no causal path, but a weak one may have been missed."
        pivot = self._outcome if self.backdoor.direct else self._treatments
        return f"The set holds every node that is known to come before {pivot}, and no other."

    def test(self, given: Set[int]) -> tuple[bool, str]:
        """Tell whether a set is sure to be valid, and why."""
        if self.answer != "adjust":
            return False, self.why
        if lacking := self._listed(self._nodes - given):
            return False, f"It lacks {lacking}, and no learned graph can rule out a confounder."
        if further := self._listed(given - self._nodes - self.backdoor.held):
            return False, f"It holds {further}, which {self._treatments} may cause."
        return True, f"{show_set(self._names(sorted(given)))} holds every possible confounder."

    def _listed(self, nodes: Iterable[int]) -> str:
        return show_list(self._names(sorted(nodes)))


class Unordered(Disagreement):
    """The knowledge leaves several `orders` open, and they give different effects."""

    def __init__(self, why: str, arrow: Edge, orders: Orders) -> None:
        super().__init__(why, arrow)
        self.orders = orders


class SeveralSets(Disagreement):
    """Each of some `sets` gives one value. With `doubts`, only those edges make one of them 0."""

    def __init__(
        self,
        like: Disagreement,
        sets: Sequence[NodeNames],
        complete: bool,
        doubts: tuple[Edge, ...] = (),
    ) -> None:
        super().__init__(like.why, like.arrow, like.edge)
        self.sets, self.complete, self.doubts = sets, complete, doubts

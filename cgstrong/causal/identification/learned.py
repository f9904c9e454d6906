"""A question about a learned graph. docs/theory.md, "Effects after learning", has the rules."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from cgstrong.causal.adjustment import adjusting_set
from cgstrong.causal.identification.assumed import Assumed, SeveralSets, Unordered
from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.identification.findings import Agreement, Disagreement, Finding
from cgstrong.causal.identification.question import Belief, Question
from cgstrong.causal.orders import Orders, beyond_zero, first_sets, sets_of_class
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.mixed import numbered, wrapped
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.wording import listed, show, show_list

_MOST_VALUES = 32  # each costs a regression


def kind_of_question(members: GraphClass) -> type[Question]:
    """Return the kind of question that suits a graph."""
    return LearnedQuestion if members.graph.learned else Question


class LearnedQuestion(Question):
    """The class answers only if its directions are confirmed, and the knowledge is not enough."""

    def orders(self, belief: Belief) -> Orders:
        """Return what the knowledge leaves open."""
        asked = self.members, self.treatments, self.outcome
        return Orders(*asked, with_noise=belief == "all", direct=self.direct)

    def finding(self, belief: Belief, narrower: Finding | None = None) -> Finding:
        """Answer for one belief. No answer is 0, unless the knowledge makes it so."""
        orders = self.orders(belief)
        if orders.must_answer:
            return self._by_knowledge(orders)
        found = super().finding(belief)
        has_path = isinstance(found, Disagreement) or found.backdoor.causes == self.starts
        if has_path and isinstance(found, Agreement):
            return self.with_earlier(found, orders.earlier)
        if belief == "drawn" and not has_path:  # an equivalent graph may have one
            return self.finding("maximal")
        if self.direct or self.treatments[1:]:
            return found if has_path else self._by_knowledge(orders)
        if has_path and (self.latent or self.selected):
            return found
        (x,), y = self.treatments, self.outcome
        own = sets_of_class(
            self.members, x, "all" if belief == "all" else "maximal", orders.earlier
        )
        sets, complete = first_sets(beyond_zero(own, y), _MOST_VALUES)
        if isinstance(found, Disagreement):
            return SeveralSets(found, sets, complete)
        if all(y not in nodes for nodes in sets):
            return self.assuming(sets[0], by_knowledge=False)
        why = f"The learned graph has {show(y)} before {show(x)} or beside it, and may be wrong."
        return SeveralSets(Disagreement(why, Edge(x, y)), sets, complete, self._behind_zero())

    def graphs(self, belief: Belief) -> tuple[GraphClass, Kind]:
        """Return the graphs that a belief allows. Where the drawing will not do, its class does."""
        return super().graphs("maximal" if belief == "drawn" and not self.pattern else belief)

    def with_earlier(self, found: Agreement, earlier: Collection[str]) -> Agreement:
        """Have an agreement estimate with the `earlier` nodes too, if its graph allows that."""
        further = set(map(self.members.drawn.skeleton.node, earlier)) - self._latent - self._held
        if further and found.precise is not None:
            own = (adjusting_set(found.backdoor.graph, x) for x in self.starts)
            fuller = (found.precise | further).union(*own) - self.starts - self._held
            if found.test(fuller)[0]:
                found.precise = fuller
        return found

    def assuming(self, nodes: NodeNames, *, by_knowledge: bool = True) -> Assumed:
        """Return the finding if some nodes are the confounders. The outcome among them means 0."""
        causes = () if self.outcome in nodes else self.treatments
        return self._assumed(set(nodes) - {self.outcome}, causes, (), by_knowledge)

    def _assumed(
        self,
        confounders: Collection[str],
        causes: Collection[str],
        between: Iterable[str],
        by_knowledge: bool,
    ) -> Assumed:
        """Draw the graph in which each confounder is one, and every other node may do harm."""
        graph, treatments, y = self.members.graph, self.treatments, self.outcome
        arrows = [(z, end) for z in confounders for end in (*treatments, y)]
        arrows += [(x, y) if x in causes else (y, x) for x in treatments]
        ordered = sorted(treatments, key=lambda x: len(self.members.precedence.earlier_than(x)))
        for z in between if len(causes) == len(treatments) else ():
            arrows += [(ordered[0], z), (z, ordered[-1]), (z, y)]
        drawn = {end for arrow in arrows for end in arrow}
        arrows += [(y, node) for node in graph.nodes if node not in drawn]
        stand_in = numbered(ChainGraph(graph.nodes, arrows))
        backdoor = BackDoor(stand_in, self.starts, self.end, self._held, direct=self.direct)
        nodes = list(map(stand_in.skeleton.node, confounders))
        return Assumed(
            backdoor, self._latent, self.members.budget, nodes, by_knowledge=by_knowledge
        )

    def _by_knowledge(self, orders: Orders) -> Finding:
        x, y = self.treatments[0], self.outcome
        if orders.is_settled:
            return self._assumed(orders.earlier - {y}, orders.causes, orders.between, True)
        pivot = f"each of {listed(self.treatments)}" if self.treatments[1:] else show(x)
        pivot = show(y) if self.direct else pivot
        if y in orders.unordered:
            why = f"Nothing that is known says whether {show_list(self.treatments)} or {show(y)}"
            return Unordered(f"{why} comes first.", Edge(x, y), orders)
        if orders.unordered:
            names = show_list(natural_order(orders.unordered))
            why = f"Nothing that is known puts {names} before or after {pivot}."
        else:
            names = show_list(natural_order(orders.open) or [x])
            why = f"An order in time does not rule out that {pivot} shares its noise with {names}."
        return Unordered(why, Edge(x, y), orders)

    def _behind_zero(self) -> tuple[Edge, ...]:
        """Return the learned edges that put the outcome into the treatment's adjusting set."""
        shown, (x,), y = wrapped(ChainGraph, self.members.shown), self.treatments, self.outcome
        if edge := shown.edge(x, y):
            return (edge,)
        through = (z for z in shown.children(y) if z in shown.adjacents(x))
        return tuple(Edge(y, z) for z in through)

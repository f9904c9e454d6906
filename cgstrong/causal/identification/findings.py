"""Whether an effect can be found by adjustment in a set of graphs, with the reason in words.

The set is the graph as drawn, the maximally oriented members of its class, or all members. Either
its graphs disagree on the effect, or they agree and one of them can answer for all.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence, Set
from functools import cached_property

from cgstrong.causal.conclusion import Answer
from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.identification.separators import AllBut, Separators
from cgstrong.equivalence.states import Labels
from cgstrong.graph import Edge, MixedGraph
from cgstrong.graph.hidden import route_text
from cgstrong.graph.mixed import wrapped
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import NodeSet, is_line
from cgstrong.support.clock import Budget
from cgstrong.support.wording import show, show_list, show_set


class Disagreement:
    """The graphs give different effects, so no set is valid in all of them.

    Only some have the `arrow`. If it starts a causal path, `edge` is the same edge as drawn.
    """

    answer: Answer = "several"

    def __init__(self, why: str, arrow: Edge, edge: Edge | None = None) -> None:
        self.why = why
        self.arrow = arrow
        self.edge = edge

    @classmethod
    def on_path(cls, graph: NumberedGraph, path: Sequence[int]) -> Disagreement:
        """Some of the graphs have this causal path, and others lack its first arrow."""
        names = [show(graph.nodes[node]) for node in path]
        x, second = names[:2]
        route = f", and so the causal path {' -> '.join(names)}," if names[2:] else ""
        return cls(
            f"The edge between {x} and {second} is not settled: some of these graphs have "
            f"{x} -> {second}{route} and others do not, so their effects differ.",
            Edge(graph.nodes[path[0]], graph.nodes[path[1]]),
            graph.edge_of(graph.skeleton.adjacent[path[0]][path[1]]),
        )

    def test(self, given: Set[int]) -> tuple[bool, str]:
        """Tell whether a set is valid, which none is, and why."""
        return False, self.why


class Agreement:
    """The graphs all give the same effect, so the `backdoor` graph of one answers for all.

    Their `labels` change only the wording. There are none if the only graph is the one drawn.
    """

    def __init__(
        self, backdoor: BackDoor, latent: Set[int], budget: Budget, labels: Labels | None = None
    ) -> None:
        self.backdoor = backdoor
        self._latent = latent
        self._budget = budget
        self.labels = labels
        self._drawn = labels is None
        self._names = backdoor.graph.skeleton.named
        self._treatments = show_list(self._names(sorted(backdoor.treatments)))
        self._outcome = show(backdoor.graph.nodes[backdoor.outcome])

    @cached_property
    def answer(self) -> Answer:
        """Whether the effect is 0, or some observed set is valid, or neither."""
        if not self.backdoor.causal:
            return "zero"
        return "no_set" if self.precise is None else "adjust"

    @cached_property
    def precise(self) -> NodeSet | None:
        """The valid observed set to estimate with, or None if there is none.

        Sets near the outcome tend to give smaller standard errors, so those are tried first.
        """
        if self._selection_fault:
            return None
        parents = frozenset(self.backdoor.optimal_set())
        if parents.isdisjoint(self._latent) and self.backdoor.open_route(parents) is None:
            return parents
        nearest = self._separators.nearest_to_outcome()
        return nearest if nearest is not None else self._separators.first()

    def without(self, nodes: Iterable[int]) -> Agreement:
        """Return the answer if some further nodes cannot be adjusted for."""
        return Agreement(self.backdoor, {*self._latent, *nodes}, self._budget, self.labels)

    def minimal(self) -> Iterator[NodeSet]:
        """Yield the minimal valid sets. The first is a subset of `precise`, so is quick to find."""
        if self.precise is None:
            return
        first = next(Separators(self.backdoor, self.precise, self._budget).minimal())
        yield first
        if first:  # if the empty set is valid, no other set is minimal
            yield from (nodes for nodes in self._separators.minimal() if nodes != first)

    @cached_property
    def why(self) -> str:
        """The reason for the answer."""
        if self.answer == "zero":
            return self._why_zero()
        if self._selection_fault:
            return self._selection_fault
        other = "other" if self.backdoor.direct else "non-causal"
        if self.answer == "no_set":
            route = self.backdoor.open_route(self._separators.allowed_ancestors())
            assert route is not None
            return (
                f"No set of observed nodes blocks every {other} route: "
                f"{self._route_text(route)} is open, "
                "and blocking it is not possible or opens another."
            )
        agreed = "" if self._drawn else "Every causal path starts with an arrow that all have. "
        if agreed and self.backdoor.direct:
            agreed = "All have the arrow, with the same weight. "
        route = self.backdoor.open_route(frozenset())
        if route is None:
            return f"{agreed}No {other} route is open, so nothing has to be adjusted for."
        return f"{agreed}Each set blocks every {other} route, such as {self._route_text(route)}" + (
            "." if self.backdoor.direct else ", and no causal path."
        )

    def test(self, given: Set[int]) -> tuple[bool, str]:
        """Tell whether a set is valid, and why."""
        backdoor, spelled = self.backdoor, show_set(self._names(sorted(given)))
        where = "" if self._drawn else " in one of these graphs"
        for node in sorted(given):
            name = show(backdoor.graph.nodes[node])
            if node in self._latent:
                return False, f"{name} is latent, so it cannot be adjusted for."
            if node in backdoor.forbidden:
                return False, f"{name} is forbidden: {self._why_forbidden(node)}"
        if self._selection_fault:
            return False, self._selection_fault
        if route := backdoor.open_route(given):
            return False, f"{spelled} leaves the route {self._route_text(route)} open{where}."
        other = "other" if backdoor.direct else "non-causal"
        return True, f"{spelled} blocks every {other} route, and holds no forbidden node."

    def _why_forbidden(self, node: int) -> str:
        place = "lies on" if node in self.backdoor.causal else "descends from a node on"
        where = "" if self._drawn else " in one of these graphs"
        path = self._route_text(self.backdoor.path_to(node))
        return f"it {place} a causal path to {self._outcome}{where} ({path})."

    @cached_property
    def _selection_fault(self) -> str | None:
        """If the units were selected by a forbidden node, say so."""
        for node in sorted(self.backdoor.held):
            if node in self.backdoor.forbidden:
                name = show(self.backdoor.graph.nodes[node])
                return f"Selection on {name} biases the effect: {self._why_forbidden(node)}"
        return None

    def _why_zero(self) -> str:
        backdoor = self.backdoor
        a, kind = ("an", "arrow") if backdoor.direct else ("a", "path of arrows")
        path = f"{kind} from {self._treatments} to {self._outcome}"
        why = f"There is no {path}." if self._drawn else f"None of these graphs has {a} {path}."
        near = backdoor.graph.skeleton.adjacent[backdoor.outcome]
        for x in sorted(backdoor.treatments.intersection(near)):
            is_settled = self.labels is None or self.labels.is_strong(near[x])
            if is_settled and is_line(backdoor.graph.marks, near[x]):
                line = backdoor.graph.edge_of(near[x])
                return f"{why} This rests on {line} being correlated noise, and no arrow."
        return why

    @cached_property
    def _separators(self) -> Separators:
        allowed = AllBut(self._latent, self.backdoor.forbidden)
        return Separators(self.backdoor, allowed, self._budget)

    def _route_text(self, route: Sequence[int]) -> str:
        return route_text(wrapped(MixedGraph, self.backdoor.graph), self._names(route))


Finding = Agreement | Disagreement

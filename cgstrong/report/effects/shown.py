"""The graph that an answer is about, and the paths to mark in it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.identification.question import Belief, Question
from cgstrong.causal.identification.results import Identification
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import settled_directions
from cgstrong.formats.document import Annotated
from cgstrong.formats.pictures.layout import constraints_of
from cgstrong.graph import MixedGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.mixed import as_given, numbered, wrapped
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.precedence import is_unconfirmed, unconfirmed_edges
from cgstrong.graph.skeleton import opposite
from cgstrong.report.effects.phrases import some_edges
from cgstrong.support.errors import KnowledgeError
from cgstrong.support.names import NodeNames

_MOST_TRACED = 100  # nodes of a set, each of which takes a search for the path that it blocks


def question_of(found: Identification) -> Question:
    """Return the question behind a result, with the class that its knowledge leaves."""
    graph, given = found.graph, as_given(found.graph)
    members = GraphClass(graph, constraints_of(Annotated(graph, known=found.known)))
    if found.by_experiment is not None:
        members = members.supposing(Constraints(found.by_experiment, graph.nodes))
    return Question(
        members,
        found.treatments,
        found.outcome,
        selected=found.selected,
        direct=found.direct,
        pattern=None if given is graph else given,
    )


class Shown:
    """The `graph` for one belief: the drawing, or else its class as `strong` draws it.

    Paths are traced in one member. Their edges go by their number in the skeleton.
    """

    def __init__(self, found: Identification, question: Question, belief: Belief) -> None:
        self._question, self._conclusion = question, found.levels[belief].conclusion
        self._given = self.graph = as_given(found.graph)
        self._member = numbered(found.graph)
        self._skeleton = self._member.skeleton
        self._has_paths = not is_unconfirmed(found.graph)
        self._may_be_lines: list[int] = []  # the halves of arrows that not all its graphs have
        if belief != "drawn" or question.pattern or self._is_beyond_drawing():
            try:
                marks = self._take_class(belief, found)
            except KnowledgeError:  # the knowledge answered alone, against the learned graph
                marks, self._has_paths = self._with_required_arrows(), False
            self.graph = wrapped(MixedGraph, numbered(self._given).with_marks(marks))
        self.unconfirmed = unconfirmed_edges(self.graph, found.known)

    def _is_beyond_drawing(self) -> bool:
        """Even as drawn, a learned graph yields to the knowledge, or to its class for a path."""
        has_path = self._backdoor_of(self._member).causes == self._question.starts
        return bool(self.graph.learned) and (self._conclusion.by_knowledge or not has_path)

    def _take_class(self, belief: Belief, found: Identification) -> bytes:
        """Return its marks, and take the member in which the text names a route."""
        is_pattern = belief == "drawn" and self._question.pattern
        members, _ = self._question.graphs("drawn" if is_pattern else "all")
        if members.known is None and not found.direct:
            self._member = members.labels.essential
        else:
            self._member = members.some_member("all" if [*found.levels] == ["all"] else "maximal")
        marks = settled_directions(members.labels.values)
        if belief == "all":
            arrows = (half for half, mark in enumerate(marks) if not mark)
            self._may_be_lines = [h for h in arrows if not members.labels.is_strong(h)]
        return marks

    def _with_required_arrows(self) -> bytes:
        """Return the marks that were given, with each open direction as it is required."""
        marks, known = bytearray(numbered(self._given).marks), self._question.members.known
        for a, b, kind in known.required if known else ():
            half = self._skeleton.adjacent[self._skeleton.node(a)].get(self._skeleton.node(b))
            if (
                half is not None
                and kind == "directed"
                and (marks[half] or is_unconfirmed(self._given))
            ):
                marks[half], marks[opposite(half)] = 1, 0
        return bytes(marks)

    def remarks(self) -> list[str]:
        """Name the edges that differ from those that were given."""
        changed = sorted(set(self.graph.edges).difference(self._given.edges, self.unconfirmed))
        if not changed:
            return []
        return [f"Redrawn for the graphs that this answer is about: {some_edges(changed)}."]

    @property
    def line_means(self) -> str:
        """What the answer takes an undirected edge for."""
        if self._conclusion.belief != "drawn" or self.graph.learned:
            return "correlated noise, or of unknown direction"
        return "of unknown direction" if self._question.pattern else "correlated noise"

    @cached_property
    def causal(self) -> list[int]:
        """The arrows on causal paths, but on none that needs an edge on which the graphs differ."""
        if not self._has_paths or self._conclusion.answer == "zero":
            return []
        marks = bytearray(numbered(self.graph).marks)
        for half in self._may_be_lines:
            marks[half] = 1
        backdoor = self._backdoor_of(numbered(self.graph).with_marks(bytes(marks)))
        return self._edges_on(
            (tail, head)
            for head in backdoor.causal
            for tail in backdoor.graph.links.parents[head]
            if tail in backdoor.causal or tail in backdoor.causes
        )

    def blocked(self, names: NodeNames) -> list[int]:
        """Return the edges of the shortest route that each node of a set keeps closed."""
        nodes, backdoor = list(map(self._skeleton.node, names)), self._backdoor
        # The set may serve other graphs than the one shown.
        if not (self._has_paths and backdoor.is_valid(set(nodes))):
            return []
        plain = self._plain_routes(nodes)
        others = [node for node in nodes if node not in plain][:_MOST_TRACED]
        routes = [*plain.values()]
        routes += [backdoor.open_route(set(nodes) - {node}) or [] for node in others]
        if nodes:
            routes.append(backdoor.open_route(set()) or [])
        return self._edges_on(routes)

    def of_tested_set(self) -> dict[str, list[int]]:
        """Return the edges that a tested set leaves "open", or if it is valid those "blocked"."""
        found = self._conclusion
        assert found.given is not None
        if found.valid:
            return {"blocked": self.blocked(found.given)}
        if not self._has_paths or found.by_knowledge or found.answer == "several":
            return {}  # no route of one graph is the reason
        route = self._backdoor.open_route(set(map(self._skeleton.node, found.given)))
        return {"open": self._edges_on([route or []])}

    @cached_property
    def _backdoor(self) -> BackDoor:
        return self._backdoor_of(self._member)

    def _backdoor_of(self, graph: NumberedGraph) -> BackDoor:
        return self._question.agreement(graph).backdoor

    def _plain_routes(self, nodes: Iterable[int]) -> dict[int, Sequence[int]]:
        """A parent of both a treatment and the outcome needs no search, and there may be many."""
        backdoor, routes = self._backdoor, dict[int, Sequence[int]]()
        for node in set(nodes).intersection(backdoor.parents(backdoor.outcome)) - backdoor.held:
            if treated := backdoor.treatments.intersection(self._member.children(node)):
                routes[node] = min(treated), node, backdoor.outcome
        return routes

    def _edges_on(self, routes: Iterable[Sequence[int]]) -> list[int]:
        adjacent = self._skeleton.adjacent
        return sorted({adjacent[a][b] // 2 for route in routes for a, b in pairwise(route)})

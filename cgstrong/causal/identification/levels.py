"""One question, asked of the graph as drawn, of its maximal members, and of all its members."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from copy import copy
from typing import Literal

from cgstrong.causal.identification.alternatives import alternatives_to
from cgstrong.causal.identification.amenability import rival_parents, unsettled_path
from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.identification.findings import Agreement, Disagreement, Finding
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.errors import GraphError, UsageError
from cgstrong.graph import MixedGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.hidden import hidden_causes
from cgstrong.graph.knowledge import Knowledge
from cgstrong.graph.mixed import marked_node, numbered
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import NodeSet
from cgstrong.models.effect import Alternative
from cgstrong.names import show, show_list, show_set
from cgstrong.notes import is_heard, warn
from cgstrong.suggestions import option

Belief = Literal["drawn", "maximal", "all"]
BELIEFS: tuple[Belief, ...] = ("drawn", "maximal", "all")
NO_CLASS = (
    "only the graph as drawn is answered for: with <->, its equivalent graphs are not known "
    "here, so the answers for its class are not available"
)


class Question:
    """Some treatments, an outcome and the latent nodes. The graph's roles are the defaults."""

    def __init__(
        self,
        members: GraphClass,
        treatments: Collection[str],
        outcome: str | None,
        latent: Iterable[str] = (),
        pattern: MixedGraph | None = None,
        selected: Iterable[str] = (),
        direct: bool = False,
    ) -> None:
        """A `pattern` is a drawing whose lines mean "direction unknown"; it is in `members`."""
        graph = members.graph
        self.members = members
        self._pattern = pattern if pattern and pattern.undirected else None
        number, roles = numbered(graph).skeleton.node, graph.roles
        hidden = hidden_causes(graph)
        self.has_class = not hidden
        self._treatments = frozenset(map(number, treatments or roles.get("exposure", ())))
        outcome = outcome or marked_node(graph, "outcome", "y")
        if outcome is None:
            raise UsageError(f"name the outcome with {option('y')}")
        self._outcome = number(outcome)
        self._latent = frozenset(map(number, (*latent, *roles.get("latent", ()), *hidden)))
        self._held = frozenset(map(number, selected or roles.get("selected", ())))
        self.direct = direct
        self.selected = self.named(self._held)
        self.treatments = self.named(self._treatments)
        self.outcome = graph.nodes[self._outcome]
        self.latent = self.named(self._latent)
        self._check()

    def named(self, nodes: Iterable[int]) -> tuple[str, ...]:
        """Return some nodes by name, in natural order."""
        return self.members.drawn.skeleton.named(sorted(nodes))

    def set_to_test(self, given: Iterable[str] | None, test: bool) -> NodeSet | None:
        """Return the set `given`, or with `test` the one that the graph marks, or else None."""
        adjusted = self.members.graph.roles.get("adjusted", ())
        if adjusted and given is None:
            action = (
                "tested" if test else f"not used; {option('test', True)} tells whether it is valid"
            )
            warn(f"the set marked adjusted, {show_set(adjusted)}, is {action}")
        if given is None and not test:
            return None
        nodes = frozenset(
            map(self.members.drawn.skeleton.node, adjusted if given is None else given)
        )
        if both := nodes.intersection([*self._treatments, self._outcome]):
            names = show_list(self.named(both))
            raise UsageError(f"a treatment or the outcome cannot be adjusted for: {names}")
        return nodes

    def findings(self, only: Belief | None) -> dict[Belief, Finding]:
        """Answer for one belief, or for each that is available."""
        if not self.has_class and only not in (None, "drawn"):
            raise GraphError(NO_CLASS)
        beliefs = [only] if only else BELIEFS if self.has_class else BELIEFS[:1]
        found: dict[Belief, Finding] = {}
        for belief in beliefs:
            if belief == "drawn":
                found[belief] = self._as_drawn()
            else:
                found[belief] = self._across(self.members, belief, found.get("maximal"))
        return found

    def give_notes(self, only: Belief | None) -> None:
        """Say what a user should know of how the question was read."""
        if not self.has_class and only is None:
            warn(NO_CLASS)
        if only not in (None, "drawn") or self._pattern:
            return
        if self.members.known is not None and not self.members.graph.learned:
            warn("what is known changes only the answers for equivalent graphs, not the one drawn")
        if is_heard() and any(self.members.drawn.links.neighbors) and self._has_free_line():
            warn(
                "as drawn, each -- is correlated noise, never a cause; if this graph was learned "
                f"or is a CPDAG, go by the answers for its class, or pass {option('pdag', True)}"
            )

    def _has_free_line(self) -> bool:
        """Tell whether the drawing looks like an essential graph with an open direction."""
        essential, blocked = self.members.essential_and_blocks
        return essential == self.members.drawn and essential.marks != blocked

    def _as_drawn(self) -> Finding:
        graph, budget = self.members.graph, self.members.budget
        if self._pattern is None:
            return Agreement(self._backdoor(self.members.drawn), self._latent, budget, drawn=True)
        # The drawing stands for every DAG that has its arrows.
        drawn = Constraints(Knowledge(self._pattern.directed), graph.nodes)
        return self._across(GraphClass(graph, drawn, budget), "maximal", None)

    def _across(self, members: GraphClass, kind: Kind, narrower: Finding | None) -> Finding:
        """If the members agree, so do those of a `narrower` level, whose finding then serves."""
        labels = members.labels.among(kind)
        if self.direct:
            found = self._direct_disagreement(members, kind)
        else:
            asked = labels, self._treatments, self._outcome, members.budget
            path = unsettled_path(*asked, is_narrowed=members.known is not None)
            found = Disagreement.on_path(members.drawn, path) if path else None
        if settled := found or narrower:
            return settled
        # The essential graph has every settled arrow, so it agrees with the maximal members too.
        is_plain = members.known is None and not self.direct
        member = labels.essential if is_plain else members.some_member(kind)
        return Agreement(self._backdoor(member), self._latent, members.budget, drawn=False)

    def _direct_disagreement(self, members: GraphClass, kind: Kind) -> Disagreement | None:
        labels, (x,), y = members.labels.among(kind), self._treatments, self._outcome
        half = members.drawn.skeleton.adjacent[x].get(y)
        if half is None or not labels.can_be_arrow(half):
            return None
        if not labels.must_be_arrow(half):
            return Disagreement.on_path(members.drawn, [x, y])
        one = BackDoor(members.some_member(kind), [x], y, direct=True)
        if (rivals := rival_parents(labels, kind, one, members.budget)) is None:
            return None
        own = show_set(self.named(one.parents(y)))
        return Disagreement(
            f"All of these graphs have the arrow, but its weight differs: the other parents of "
            f"{show(self.outcome)} are {own} in one, and {show_set(self.named(rivals))} in another."
        )

    def _backdoor(self, graph: NumberedGraph) -> BackDoor:
        return BackDoor(graph, self._treatments, self._outcome, self._held, direct=self.direct)

    def total(self) -> Question:
        """Return the same question about the total effect."""
        other = copy(self)
        other.direct = False
        return other

    def alternatives(self, drawn: Finding) -> list[Alternative]:
        """If no set is valid in the graph as drawn, look for other ways to a total effect."""
        is_plain = len(self._treatments) == 1 and not (self.direct or self._pattern)
        if not (is_plain and isinstance(drawn, Agreement) and drawn.verdict == "open"):
            return []
        return alternatives_to(drawn.backdoor, self._latent, self.members.budget)

    def _check(self) -> None:
        if not self._treatments:
            raise UsageError(f"name the treatment with {option('x')}")
        if self._outcome in self._treatments:
            raise UsageError(f"{show(self.outcome)} cannot be both a treatment and the outcome")
        if unseen := self._latent.intersection([*self._treatments, self._outcome]):
            names = show_list(self.named(unseen))
            raise UsageError(f"a treatment or the outcome cannot be latent: {names}")
        if chosen := self._held.intersection([*self._treatments, self._outcome]):
            names = show_list(self.named(chosen))
            raise GraphError(f"a treatment or the outcome cannot be selected on: {names}")
        if self.direct and len(self._treatments) > 1:
            raise UsageError(f"{option('direct')} takes one treatment")
        if self._pattern and not self.has_class:
            raise GraphError("a graph with <-> cannot have edges of unknown direction as well")

"""One question, asked of the graph as drawn, of its maximal members, and of all its members."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any, Literal

from cgstrong.causal.identification.alternatives import alternatives_to, instruments_together
from cgstrong.causal.identification.amenability import rival_parents, unsettled_path
from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.identification.findings import Agreement, Disagreement, Finding
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.members.listing import list_members
from cgstrong.equivalence.states import Kind, Labels
from cgstrong.estimation.results import Alternative
from cgstrong.graph import Edge, MixedGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.hidden import hidden_causes, latent_nodes
from cgstrong.graph.knowledge import Fact, Knowledge
from cgstrong.graph.mixed import marked_node
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import NodeSet
from cgstrong.support.errors import GraphError, KnowledgeError, UsageError
from cgstrong.support.names import NodeNames
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import listed, show, show_list, show_set

Belief = Literal["drawn", "maximal", "all"]
BELIEFS: tuple[Belief, ...] = ("drawn", "maximal", "all")


class Question:
    """Some treatments and an outcome: by name, and as the nodes `starts` and `end`."""

    def __init__(
        self,
        members: GraphClass,
        treatments: Iterable[str],
        outcome: str,
        latent: Iterable[str] = (),
        selected: Iterable[str] = (),
        *,
        direct: bool = False,
        pattern: MixedGraph | None = None,
        chosen: Iterable[str] = (),
    ) -> None:
        """A `pattern` is a drawing whose lines mean "direction unknown"; it is in `members`.

        If instruments are `chosen`, no others are used.
        """
        number = members.drawn.skeleton.node
        self.members, self.direct = members, direct
        self.pattern = pattern if pattern and pattern.undirected else None
        self.starts, self.end = frozenset(map(number, treatments)), number(outcome)
        self._latent, self._held = frozenset(map(number, latent)), frozenset(map(number, selected))
        self.treatments, self.outcome = self.named(self.starts), outcome
        self.latent, self.selected = self.named(self._latent), self.named(self._held)
        self._chosen = sorted(set(map(number, chosen)))
        self.chosen = self.named(self._chosen)

    @cached_property
    def has_class(self) -> bool:
        """Whether its equivalent graphs are known, which with ``<->`` they are not."""
        return not hidden_causes(self.members.graph)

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
        if both := nodes.intersection([*self.starts, self.end]):
            names = show_list(self.named(both))
            raise UsageError(f"a treatment or the outcome cannot be adjusted for: {names}")
        return nodes

    def findings(self, only: Belief | None) -> dict[Belief, Finding]:
        """Answer for one belief, or for each that is available."""
        if not self.has_class and only not in (None, "drawn"):
            raise GraphError(
                "with <->, the equivalent graphs are not known, so only the graph as drawn can be "
                "answered for"
            )
        beliefs = [only] if only else BELIEFS if self.has_class else BELIEFS[:1]
        found: dict[Belief, Finding] = {}
        for belief in beliefs:
            found[belief] = self.finding(belief, found.get("maximal"))
        return found

    def finding(self, belief: Belief, narrower: Finding | None = None) -> Finding:
        """If the graphs agree, so do those of a `narrower` belief, whose finding then serves."""
        if belief == "drawn" and self.pattern is None:
            return self.agreement(self.members.drawn)
        members, kind = self.graphs(belief)
        labels = members.labels.among(kind)
        found = self.disagreement(labels, kind, is_narrowed=members.known is not None)
        if settled := found or narrower:
            return settled
        # The essential graph has every settled arrow, so it agrees with the maximal members too.
        is_plain = members.known is None and not self.direct
        return self.agreement(labels.essential if is_plain else members.some_member(kind), labels)

    def graphs(self, belief: Belief) -> tuple[GraphClass, Kind]:
        """Return the graphs that a belief allows, unless that is just the one drawn."""
        return (self.pattern_class[0], "maximal") if belief == "drawn" else (self.members, belief)

    @cached_property
    def pattern_class(self) -> tuple[GraphClass, tuple[Fact, ...]]:
        """The members with the pattern's arrows, and the facts that leave none if any do.

        All knowledge is then left out.
        """
        assert self.pattern is not None
        graph, known, budget = self.members.graph, self.members.known, self.members.budget
        arrows = [edge for edge in self.pattern.edges if edge.directed]
        alone = Constraints(Knowledge(arrows), graph.nodes)
        conflict: list[Fact] = []
        if known is not None:
            both = GraphClass(graph, known + alone, budget)
            try:
                _ = both.labels
                return both, ()
            except KnowledgeError as error:
                facts = set(error.conflict).difference(arrows)
                conflict = [fact for fact in known.facts_about(graph) if fact in facts]
        return GraphClass(graph, alone, budget), tuple(conflict)

    def agreement(self, graph: NumberedGraph, labels: Labels | None = None) -> Agreement:
        """Answer for one graph, which may stand for all that have some `labels`."""
        backdoor = BackDoor(graph, self.starts, self.end, self._held, direct=self.direct)
        return Agreement(backdoor, self._latent, self.members.budget, labels)

    def disagreement(self, labels: Labels, kind: Kind, *, is_narrowed: bool) -> Disagreement | None:
        """Tell why the members that have some labels give different effects, if they do."""
        drawn, budget = self.members.drawn, self.members.budget
        if not self.direct:
            path = unsettled_path(labels, self.starts, self.end, budget, is_narrowed=is_narrowed)
            return Disagreement.on_path(drawn, path) if path else None
        (x,), y = self.starts, self.end
        half = drawn.skeleton.adjacent[x].get(y)
        if half is None or not labels.can_be_arrow(half):
            return None
        if not labels.must_be_arrow(half):
            return Disagreement.on_path(drawn, [x, y])
        one = BackDoor(next(list_members(labels, kind, budget)), [x], y, direct=True)
        if (rivals := rival_parents(labels, kind, one, budget)) is None:
            return None
        own = set(one.parents(y))
        return Disagreement(
            f"All of these graphs have the arrow, but its weight differs: the other parents of "
            f"{show(self.outcome)} are {show_set(self.named(own))} in one, and "
            f"{show_set(self.named(rivals))} in another.",
            Edge(drawn.nodes[min(own ^ rivals)], self.outcome),
        )

    def but(self, **changes: Any) -> Question:
        """Return the question with some of its arguments changed. No instrument stays chosen."""
        own: dict[str, Any] = {"treatments": self.treatments, "outcome": self.outcome}
        own |= {"latent": self.latent, "selected": self.selected, "direct": self.direct}
        other = type(self)(self.members, **own | changes, pattern=self.pattern)
        if self.pattern:
            other.pattern_class = self.pattern_class
        return other

    def alternatives(self, finding: Finding) -> tuple[Alternative, ...] | None:
        """Return other ways to a total effect, or None if we cannot look for any.

        We look only in the graph as drawn, and if no set is valid there.
        """
        is_plain = len(self.starts) == 1 and not self.direct
        is_drawn = type(finding) is Agreement and finding.labels is None
        if not (is_plain and is_drawn and finding.answer == "no_set"):
            return None
        assert isinstance(finding, Agreement)
        budget = self.members.budget
        return tuple(alternatives_to(finding.backdoor, self._latent, budget, self._chosen))

    def instruments(self, unseen: Iterable[str] = ()) -> tuple[NodeNames, NodeNames]:
        """Return the instruments to use together as drawn, and their controls."""
        drawn = self.members.drawn
        barred = self._latent.union(map(drawn.skeleton.node, unseen))
        backdoor = self.agreement(drawn).backdoor
        instruments, given = instruments_together(
            backdoor, barred, self.members.budget, self._chosen
        )
        return self.named(instruments), self.named(given)

    def check_chosen(self, lead: Finding) -> None:
        """Refuse instruments that were named, unless they will give the answer that leads."""
        asked, x, y = option("instrument"), show_list(self.treatments), show(self.outcome)
        if isinstance(lead, Agreement) and lead.answer != "no_set":
            known = "adjusting gives it" if lead.answer == "adjust" else "the graph makes it 0"
            raise UsageError(
                f"{asked} is for an effect that needs one, and here {known}; "
                f"if {x} and {y} may have a hidden common cause, draw it"
            )
        if (valid := self.alternatives(lead)) is None:
            how = f"; to trust this one, pass {option('as_drawn', True)}"
            raise UsageError(
                f"{asked} is for the total effect of one treatment, in the graph as drawn"
                + (how if self.members.graph.learned else "")
            )
        if invalid := [z for z in self.chosen if z not in {one.node for one in valid}]:
            raise GraphError(
                f"{show(invalid[0])} is no instrument for the effect of {x} on {y}: no set of "
                f"observed nodes leaves it related to {x}, and to {y} only through {x}"
            )
        if self.instruments()[0] != self.chosen:
            raise GraphError(
                f"no controls were found that make {listed(self.chosen)} valid together"
            )


def checked_question(
    kind: type[Question],
    members: GraphClass,
    treatments: Collection[str],
    outcome: str | None,
    latent: Iterable[str],
    selected: Collection[str],
    *,
    direct: bool,
    pattern: MixedGraph | None,
    chosen: Iterable[str] = (),
) -> Question:
    """Return the question that a user asks. The graph's roles are the defaults."""
    graph = members.graph
    outcome = outcome or marked_node(graph, "outcome", "y")
    if outcome is None:
        raise UsageError(f"name the outcome with {option('y')}")
    question = kind(
        members,
        treatments or graph.roles.get("exposure", ()),
        outcome,
        latent_nodes(graph, latent),
        selected or graph.roles.get("selected", ()),
        direct=direct,
        pattern=pattern,
        chosen=chosen,
    )
    asked = {*question.treatments, outcome}
    if not question.treatments:
        raise UsageError(f"name the treatment with {option('x')}")
    if outcome in question.treatments:
        raise UsageError(f"{show(outcome)} cannot be both a treatment and the outcome")
    if unseen := [node for node in question.latent if node in asked]:
        raise UsageError(f"a treatment or the outcome cannot be latent: {show_list(unseen)}")
    if chosen := [node for node in question.selected if node in asked]:
        raise GraphError(f"a treatment or the outcome cannot be selected on: {show_list(chosen)}")
    if direct and question.treatments[1:]:
        raise UsageError(f"{option('direct')} takes one treatment")
    if question.pattern and not question.has_class:
        raise GraphError("a graph with <-> cannot have edges of unknown direction as well")
    return question

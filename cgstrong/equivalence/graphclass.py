"""A Markov equivalence class, perhaps narrowed by knowledge. What is asked of it is kept."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from cgstrong.equivalence.essential import essential_and_blocks
from cgstrong.equivalence.states import Kind, Labels, settled_directions
from cgstrong.equivalence.strong.halves import label_halves
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.mixed import numbered
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.precedence import Precedence, is_unconfirmed
from cgstrong.support.clock import Budget
from cgstrong.support.errors import KnowledgeError

if TYPE_CHECKING:
    from cgstrong.graph.constraints import Constraints


class GraphClass:
    """The members of the class of `graph` that agree with what is `known`.

    `drawn` is the numbered form of `graph`. The `supposed` edges are known only if experiments
    turn out as it is drawn. Those facts are `by_experiment`, and the others `stated`.
    """

    def __init__(
        self, graph: ChainGraph, known: Constraints | None = None, budget: Budget | None = None
    ) -> None:
        self.graph = graph
        self.drawn = numbered(graph)
        self.known = self.stated = known
        self.supposed: tuple[Edge, ...] = ()
        self.by_experiment: Constraints | None = None
        self.budget = budget or Budget()

    def supposing(self, shown: Constraints) -> GraphClass:
        """Return the class that is left if experiments show what is drawn."""
        facts = shown.facts_about(self.graph)
        other = GraphClass(
            self.graph, shown if self.known is None else self.known + shown, self.budget
        )
        other.stated, other.by_experiment = self.known, shown
        other.supposed = tuple(sorted(filter(None, {self.graph.edge(a, b) for a, b, _ in facts})))
        return other

    @cached_property
    def essential_and_blocks(self) -> tuple[NumberedGraph, bytearray]:
        """The essential graph of the whole class, and its blocks."""
        with self.budget.in_force():
            return essential_and_blocks(self.drawn)

    @cached_property
    def labels(self) -> Labels:
        """The labels across all members. They are shared, so must not be changed."""
        with self.budget.in_force():
            return self.narrowed(label_halves(*self.essential_and_blocks, member=self.drawn))

    def narrowed(self, labels: Labels) -> Labels:
        """Apply the knowledge to the labels of the whole class."""
        if self.known is None:
            return labels
        # `strong` starts faster without the search.
        from cgstrong.equivalence.members.narrowing import learned_otherwise, with_knowledge

        try:
            with self.known.naming_lines():
                facts = self.known.facts_about(self.graph)
                return with_knowledge(labels, facts, self.drawn.marks, self.budget)
        except KnowledgeError as error:
            if not self.graph.learned:
                raise
            raise learned_otherwise(error, self.graph, self.known) from None

    @cached_property
    def shown(self) -> NumberedGraph:
        """The member with the arrows that are settled, and as few others as can be."""
        if self.known is None:
            return self.essential_and_blocks[0]
        from cgstrong.equivalence.members.listing import nearest_member

        return nearest_member(self.labels.among("maximal"), settled_directions(self.labels.values))

    @cached_property
    def precedence(self) -> Precedence:
        """What the knowledge alone says of the order. No supposed edge is a part of it."""
        return Precedence(self.graph.nodes, self.stated)

    def confirms(self, edge: Edge) -> bool:
        """Tell whether an edge's direction is confirmed, as all are in a graph that was drawn."""
        return not is_unconfirmed(self.graph) or self.precedence.gives(edge)

    def some_member(self, kind: Kind) -> NumberedGraph:
        """Return one member of a kind: the same for equivalent graphs."""
        from cgstrong.equivalence.members.listing import list_members

        return next(list_members(self.labels.among(kind), kind, self.budget))

"""The essential graph with each edge labelled strong or not, as users see it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from operator import and_

from cgstrong.equivalence.states import MARK_IF_ALWAYS, OPEN, Labels, settled_directions
from cgstrong.graph import ChainGraph, Edge, MixedGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.knowledge import Knowledge
from cgstrong.graph.mixed import is_large, size_of, wrapped
from cgstrong.graph.precedence import Precedence, is_unconfirmed
from cgstrong.support.results import Tabular


@dataclass(frozen=True, repr=False)
class Labelling(Tabular):
    """An essential graph with its labels, as `label_edges` gives it.

    Attributes:
        graph: The essential graph.
        strong: For each of ``graph.edges``, in order, whether every member has it. An edge whose
            direction is unconfirmed is never strong.
        reasons: With `explain`, one line for each edge on why.
        known: The `Knowledge` that narrowed the class, if any.
        essential: With `known`, the essential graph of the whole class.
        confirmed: If the graph was learned and the data confirm no direction, whether knowledge
            gives that of each edge. Otherwise None.

    >>> label_edges(loads("A -> C <- B; C -> D")).strong
    (False, False, True)
    """

    graph: MixedGraph
    strong: tuple[bool, ...]
    reasons: tuple[str, ...] | None = None
    known: Knowledge | None = None
    essential: ChainGraph | None = None
    confirmed: tuple[bool, ...] | None = None

    def __repr__(self) -> str:
        if is_large(self.graph):
            return f"<Labelling: {size_of(self.graph)}; {sum(self.strong):,} strong>"
        return f"Labelling(graph={self.graph!r}, strong={self.strong!r})"


def labelling_of(labels: Labels, known: Constraints | None = None) -> Labelling:
    """Label the edges. If what is `known` has narrowed the labels, more edges may be arrows."""
    shown, values = labels
    if known is not None:
        shown = shown.with_marks(settled_directions(values))
    strong = tuple([values[half ^ 1] != OPEN for half in shown.halves])
    essential = wrapped(ChainGraph, labels.essential)
    found = Labelling(essential, strong)
    if known is not None:
        found = Labelling(wrapped(MixedGraph, shown), strong, None, known.knowledge, essential)
    if not is_unconfirmed(essential):
        return found
    confirmed = tuple(map(Precedence(essential.nodes, known).gives, found.graph.edges))
    return replace(found, strong=tuple(map(and_, strong, confirmed)), confirmed=confirmed)


def settled_edges(labels: Labels) -> tuple[Edge, ...]:
    """Return the edges with no OPEN half."""
    essential, values = labels
    settled = essential.with_marks(values.translate(MARK_IF_ALWAYS))
    return settled.edges_of([half for half in settled.halves if values[half ^ 1] != OPEN])

"""The essential graph with each edge labelled strong or not, as users see it."""

from __future__ import annotations

from typing import NamedTuple

from cgstrong import hooks
from cgstrong.equivalence.states import ALWAYS, MARK_IF_ALWAYS, OPEN, Labels
from cgstrong.graph import ChainGraph, Edge, MixedGraph
from cgstrong.graph.mixed import is_large, size_of, wrapped
from cgstrong.graph.skeleton import opposite


class Labelling(NamedTuple):
    """An essential graph with its labels, as `label_edges` gives it.

    Attributes:
        graph: The essential graph.
        strong: For each of ``graph.edges``, in order, whether every member has it.

    >>> label_edges(loads("A -> C <- B; C -> D")).strong
    (False, False, True)
    """

    graph: MixedGraph
    strong: tuple[bool, ...]

    def __repr__(self) -> str:
        if is_large(self.graph):
            return f"<Labelling: {size_of(self.graph)}; {sum(self.strong):,} strong>"
        return f"Labelling(graph={self.graph!r}, strong={self.strong!r})"

    def _repr_html_(self) -> str:
        return hooks.as_html(self)


def labelling_of(labels: Labels, *, narrowed: bool) -> Labelling:
    """Label the edges. If knowledge has `narrowed` the class, more of them may be arrows."""
    labelled, values = labels
    if narrowed:
        marks = (v == ALWAYS or values[opposite(half)] != ALWAYS for half, v in enumerate(values))
        labelled = labelled.with_marks(bytes(marks))
    strong = tuple([values[half ^ 1] != OPEN for half in labelled.halves])
    return Labelling(wrapped(MixedGraph if narrowed else ChainGraph, labelled), strong)


def settled_edges(labels: Labels) -> tuple[Edge, ...]:
    """Return the edges with no OPEN half."""
    essential, values = labels
    settled = essential.with_marks(values.translate(MARK_IF_ALWAYS))
    return settled.edges_of([half for half in settled.halves if values[half ^ 1] != OPEN])

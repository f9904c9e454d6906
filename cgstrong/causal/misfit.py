"""Whether an edge that a graph lacks would change how an effect is estimated."""

from __future__ import annotations

from contextlib import suppress

from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.identification.findings import Agreement
from cgstrong.gaussian.goodness import ways_to_join, with_edge
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import numbered
from cgstrong.support.clock import Budget
from cgstrong.support.errors import CycleError


class DrawnEffect:
    """An effect in the graph as drawn: 0, or to be estimated with the set `adjust`."""

    def __init__(self, graph: ChainGraph, x: str, y: str) -> None:
        self._graph, self._x = graph, x
        skeleton = numbered(graph).skeleton
        self._ends = [skeleton.node(x)], skeleton.node(y)
        found = Agreement(BackDoor(numbered(graph), *self._ends), set(), Budget())
        self._set = found.precise if found.answer == "adjust" else None
        self.adjust = None if self._set is None else skeleton.named(sorted(self._set))

    def is_changed_by(self, a: str, b: str) -> bool:
        """Tell whether some edge between two nodes would make that answer wrong.

        Whoever adjusts for a node takes it that the treatment does not cause it.
        """
        for edge in ways_to_join(a, b):
            if edge.directed and edge.source == self._x and edge.target in (self.adjust or ()):
                continue
            with suppress(CycleError):
                other = BackDoor(numbered(with_edge(self._graph, edge)), *self._ends)
                if other.causal if self._set is None else not other.is_valid(self._set):
                    return True
        return False

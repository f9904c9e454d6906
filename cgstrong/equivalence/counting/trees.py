"""Members of a part that is a tree: paths, stars, colliders and all that is made of them.

In such a part there are two kinds of node. At a collider all edges point in, except that one may be
a line. Any other node is the centre of no triplex: it has at most one arrow in, and if it has one,
all its other edges point out. That one line, or that one arrow in, is the node's *exception*.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import compress
from random import Random
from typing import Any

from cgstrong.equivalence.counting.sumproduct import Option, SumProduct
from cgstrong.equivalence.members.parts import Part
from cgstrong.equivalence.states import Kind
from cgstrong.graph.skeleton import opposite
from cgstrong.graph.traversal import breadth_first
from cgstrong.support.clock import Budget

# The marks out of a node and into it, along one edge.
_OUT, _IN, _LINE = (1, 0), (0, 1), (1, 1)
# How a node sees an edge: it has no exception, the exception is another edge, or it is this one.
_NONE, _ELSEWHERE, _HERE = range(3)
_STATES: dict[bool, dict[int, tuple[tuple[int, int], ...]]] = {  # by whether it is a collider
    False: {_NONE: (_OUT, _LINE), _ELSEWHERE: (_OUT,), _HERE: (_IN,)},
    True: {_NONE: (_IN,), _ELSEWHERE: (_IN,), _HERE: (_LINE,)},
}


class TreeCounter(SumProduct):
    """Dynamic programming over the tree, rooted at node 0.

    A *view* says where a node's exception is: _NONE, _ELSEWHERE or _HERE. The subproblems are:

    - ``("edge", child, view)``: the edge into `child` and all below it, given the parent's view.
    - ``("from", node, position, view)``: the same for all children of `node` from a position on.
      With _HERE, one of their edges is the exception.
    """

    def __init__(self, part: Part, kind: Kind, budget: Budget) -> None:
        super().__init__(budget)
        self._part = part
        self._kind = kind
        self._adjacent = part.graph.skeleton.adjacent
        self._is_collider = [len(parents) > 1 for parents in part.graph.links.parents]
        self._above = breadth_first([0], self._adjacent.__getitem__)
        self._below = [
            [other for other in near if other != self._above[node]]
            for node, near in enumerate(self._adjacent)
        ]
        self.root = ("root",)

    def options(self, problem: tuple[Any, ...]) -> Iterator[Option]:
        """Choose the state of an edge, or where a node has its exception."""
        name, *details = problem
        if name == "root":
            yield from (Option((), self._branches(0, view)) for view in (_NONE, _HERE))
        elif name == "edge":
            yield from self._edge_options(*details)
        else:
            yield from self._branch_options(*details)

    def _branch_options(self, node: int, position: int, view: int) -> Iterator[Option]:
        child, later = self._below[node][position], position + 1
        yield Option((), [("edge", child, view), *self._branches(node, _ELSEWHERE, later)])
        if view == _HERE and later < len(self._below[node]):
            yield Option((), [("edge", child, _ELSEWHERE), ("from", node, later, _HERE)])

    def _branches(self, node: int, view: int, start: int = 0) -> list[tuple[object, ...]]:
        if view == _NONE:
            return [("edge", child, _NONE) for child in self._below[node]]
        return [("from", node, start, view)] if start < len(self._below[node]) else []

    def _edge_options(self, child: int, view: int) -> Iterator[Option]:
        node = self._above[child]
        half = self._adjacent[node][child]
        # If the child's exception is not this edge, it is one of the child's own branches.
        for child_view, below in ((_NONE, _NONE), (_HERE, _ELSEWHERE), (_ELSEWHERE, _HERE)):
            if below == _HERE and not self._below[child]:
                continue
            for down, up in _STATES[self._is_collider[node]][view]:
                if (up, down) not in _STATES[self._is_collider[child]][child_view]:
                    continue
                # In a minimal member, an arrow needs a parent at its tail or a line at its head.
                # Otherwise its two chain components could be merged.
                can_merge = down != up and _ELSEWHERE not in (view, child_view)
                if can_merge and self._kind == "minimal":
                    continue
                if self._part.allows(half, down, up, self._kind):
                    marked = tuple(compress((half, opposite(half)), (down, up)))
                    yield Option(marked, self._branches(child, below))

    def marks(self, choices: Iterable[tuple[int, ...]], rng: Random) -> bytes:
        """Each choice lists the halves that it marks."""
        marked = {half for halves in choices for half in halves}
        return bytes(half in marked for half in range(len(self._part.values)))

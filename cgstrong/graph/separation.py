"""AMP separation, by the route criterion of the paper's section 2."""

from __future__ import annotations

from collections.abc import Set

from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.traversal import shortest_path
from cgstrong.support.errors import UsageError
from cgstrong.support.wording import show

# How an edge of a route meets a node. Two edges make it a triplex node when they sum to 3 or more.
_TAIL, _LINE, _HEAD = 0, 1, 2


def open_route(
    graph: NumberedGraph,
    starts: Set[int],
    ends: Set[int],
    observed: Set[int],
    without: Set[int] = frozenset(),
) -> list[int] | None:
    """Return a shortest route whose `observed` nodes are just its triplex nodes, or None.

    A route may pass a node more than once. It avoids the halves `without`. The time is linear.
    """
    skeleton, marks = graph.skeleton, graph.marks
    if twice := starts & ends | (starts | ends) & observed:
        name = show(skeleton.names[min(twice)])
        raise UsageError(f"{name} is named twice: the two sides and the given nodes must differ")

    def meets(half: int) -> int:
        return _TAIL if not marks[half] else _LINE if marks[half ^ 1] else _HEAD

    def onward(state: int) -> list[int]:
        """A state is 3 * node + how the route arrived. The search starts from -1."""
        if state < 0:
            return [3 * node + _TAIL for node in sorted(starts)]
        node, arrival = divmod(state, 3)
        return [
            3 * other + meets(half)
            for other, half in skeleton.adjacent[node].items()
            if (arrival + meets(half ^ 1) >= _LINE + _HEAD) == (node in observed)
            and half not in without
        ]

    states = shortest_path(-1, lambda state: state // 3 in ends, onward)
    return None if states is None else [state // 3 for state in states[1:]]

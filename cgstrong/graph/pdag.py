"""The other reading of ``--``: a direction that is not known, as in a CPDAG."""

from __future__ import annotations

from cgstrong.graph.mixed import ChainGraph, MixedGraph, numbered, wrapped
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import is_arrow, is_line
from cgstrong.support.errors import GraphError
from cgstrong.support.wording import show_list


def extend_to_dag(pattern: MixedGraph) -> ChainGraph:
    """Direct the undirected edges with no cycle and no new collider (Dor and Tarsi, 1992)."""
    skeleton, marks = numbered(pattern).skeleton, bytearray(numbered(pattern).marks)
    ChainGraph(pattern.nodes, pattern.directed)  # names a directed cycle, the plainest obstacle
    left = [dict(near) for near in skeleton.adjacent]
    children = [sum(is_arrow(marks, half) for half in near.values()) for near in left]
    remaining = set(range(len(left)))
    # In rounds, so that a hub is looked at once for all the neighbors that left with one.
    candidates = set(remaining)
    while candidates:
        touched: set[int] = set()
        for node in sorted(candidates, reverse=True):
            near = left[node]
            lines = (other for other, half in near.items() if marks[half])
            if children[node] or not all(skeleton.touches_all(other, near) for other in lines):
                continue
            for other, half in near.items():
                children[other] -= not marks[half]
                marks[half] = 0
                del left[other][node]
            touched.update(near)
            remaining.remove(node)
        candidates = touched & remaining
    if remaining:
        stuck = [
            node
            for node in sorted(remaining)
            if any(is_line(marks, half) for half in left[node].values())
        ]
        raise GraphError(
            "no DAG has this pattern: every way to direct the undirected edges among "
            f"{show_list(skeleton.named(stuck))} makes a cycle or a new collider"
        )
    dag = wrapped(ChainGraph, NumberedGraph(skeleton, marks))
    object.__setattr__(dag, "_pattern", pattern)
    return dag

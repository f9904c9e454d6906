"""Feasible merging and splitting of chain components: the paper's section 3.1."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.traversal import connected_components, shortest_path
from cgstrong.support.errors import CycleError, GraphError
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import show_set


def mergeable(graph: NumberedGraph) -> Iterator[tuple[list[int], int]]:
    """Yield, for each feasible merging of U and L, the parents of L in U and the rank of L."""
    components, rank = graph.layers
    for lower, nodes in enumerate(components):
        by_component: dict[int, list[int]] = {}
        for parent in sorted({parent for node in nodes for parent in graph.links.parents[node]}):
            by_component.setdefault(rank[parent], []).append(parent)
        for tails in by_component.values():
            if _is_feasible(graph, tails, lower):
                yield tails, lower


def _is_feasible(graph: NumberedGraph, tails: list[int], lower: int) -> bool:
    """Check the paper's four conditions. `tails` are the parents of L in U; `lower` is L's rank."""
    skeleton, (components, rank) = graph.skeleton, graph.layers
    nodes, upper = components[lower], rank[tails[0]]
    above = {parent for tail in tails for parent in graph.links.parents[tail]}
    # Conditions 1 and 3, then 2.
    if not all(skeleton.touches_all(node, nodes) for node in (*tails, *above)):
        return False
    if not skeleton.is_clique(tails):
        return False

    # Condition 4. The paper follows arrows alone, which can let a semidirected cycle through.
    def onward(node: int) -> list[int]:
        limit = lower - 1 if rank[node] == upper else lower
        return [other for other in graph.onward(node) if rank[other] <= limit]

    return shortest_path(tails[0], lambda node: rank[node] == lower, onward) is None


def feasible_merges(graph: NumberedGraph) -> Iterator[tuple[NodeNames, NodeNames]]:
    """Yield each pair of chain components, upper and lower, that `merge` accepts."""
    components = [graph.skeleton.named(sorted(nodes)) for nodes in graph.layers.components]
    for tails, lower in mergeable(graph):
        yield components[graph.layers.rank[tails[0]]], components[lower]


def merge(graph: NumberedGraph, upper: Iterable[str], lower: Iterable[str]) -> NumberedGraph:
    """Undirect the arrows from one chain component to another, if that keeps the class."""
    top, bottom = _numbers(graph, upper), _numbers(graph, lower)
    pair = graph.skeleton.named(top), graph.skeleton.named(bottom)
    if pair not in feasible_merges(graph):
        raise GraphError(f"merging {show_set(pair[0])} and {show_set(pair[1])} is not feasible")
    return _with_upward_marks(graph, top, bottom, marked=True)


def feasible_splits(graph: NumberedGraph) -> Iterator[tuple[NodeNames, NodeNames]]:
    """Yield each pair, upper and lower, that `split` accepts. There can be exponentially many."""
    skeleton, lines = graph.skeleton, graph.links.neighbors
    for component in graph.layers.components:
        # In a feasible split, the upper nodes that are adjacent to lower ones form a clique, which
        # separates the two sides. So try every clique.
        growing: list[tuple[int, ...]] = [(node,) for node in sorted(component)]
        for clique in growing:
            growing += [
                (*clique, node)
                for node in lines[clique[-1]]
                if node > clique[-1] and skeleton.touches_all(node, clique)
            ]
            for bottom in _separated_by(graph, clique):
                top = sorted(set(component).difference(bottom))
                if _split(graph, top, bottom):
                    yield skeleton.named(top), skeleton.named(bottom)


def _separated_by(graph: NumberedGraph, clique: tuple[int, ...]) -> Iterator[list[int]]:
    """Yield each piece left by removing `clique` from its component, if fully adjacent to it."""
    lines = graph.links.neighbors
    starts = [node for node in lines[clique[0]] if node not in clique]
    for piece in connected_components(starts, lambda v: [w for w in lines[v] if w not in clique]):
        if all(graph.skeleton.touches_all(node, piece) for node in clique):
            yield sorted(piece)


def split(graph: NumberedGraph, upper: Iterable[str], lower: Iterable[str]) -> NumberedGraph:
    """Direct the edges from `upper` to `lower`, if that keeps the class."""
    top, bottom = _numbers(graph, upper), _numbers(graph, lower)
    result = _split(graph, top, bottom)
    if result is None:
        sides = (show_set(graph.skeleton.named(side)) for side in (top, bottom))
        raise GraphError(f"splitting into {' and '.join(sides)} is not feasible")
    return result


def _split(graph: NumberedGraph, top: list[int], bottom: list[int]) -> NumberedGraph | None:
    """A split is feasible exactly when a feasible merging undoes it."""
    result = _with_upward_marks(graph, top, bottom, marked=False)
    pair = graph.skeleton.named(top), graph.skeleton.named(bottom)
    try:
        return result if result != graph and pair in feasible_merges(result) else None
    except CycleError:
        return None


def _numbers(graph: NumberedGraph, names: Iterable[str]) -> list[int]:
    return sorted({graph.skeleton.node(name) for name in names})


def _with_upward_marks(
    graph: NumberedGraph, top: list[int], bottom: list[int], *, marked: bool
) -> NumberedGraph:
    """Mark the halves from `bottom` to `top`, which gives lines, or unmark them for arrows."""
    marks, above = bytearray(graph.marks), set(top)
    for node in bottom:
        for other, half in graph.skeleton.adjacent[node].items():
            if other in above:
                marks[half] = marked
    return graph.with_marks(marks)

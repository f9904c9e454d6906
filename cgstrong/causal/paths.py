"""Directed paths across an equivalence class: those in every member, and those in some member.

A path is in every member if all its arrows are strong. The other question is harder: each arrow of
a path may be in some member, and yet no member may have them all. Without background knowledge a
shortest such path is always in some member. With knowledge, each path has to be tested.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping

from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.members.extension import extend
from cgstrong.equivalence.states import ALWAYS, NEVER, Labels
from cgstrong.graph import Edge
from cgstrong.graph.mixed import node_named
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.precedence import is_unconfirmed
from cgstrong.graph.traversal import Successors, breadth_first, trace
from cgstrong.support.clock import Budget
from cgstrong.support.errors import UsageError
from cgstrong.support.wording import show


def strong_paths(
    members: GraphClass, source: str | None, target: str | None
) -> Iterator[tuple[str, ...]]:
    """Yield all paths of strong arrows. With only a `source`, a shortest to each node."""
    labels = members.labels
    skeleton = labels.essential.skeleton

    def is_strong_arrow(half: int) -> bool:
        tail, head = skeleton.named(skeleton.ends(half))
        return labels.must_be_arrow(half) and members.confirms(Edge(tail, head))

    children, parents = arrow_steps(labels, is_strong_arrow)
    if source is None and target is None:
        return map(skeleton.named, _all_paths(range(len(skeleton.names)), children))
    if source is None:
        backwards = _all_paths([skeleton.node(target)], parents)
        return (skeleton.named(reversed(path)) for path in backwards)
    if target is None:
        before = breadth_first([skeleton.node(source)], children)
        return (skeleton.named(trace(before, node)) for node in before if before[node] != node)
    start, end = _ends(members.drawn, source, target)
    reaches_end = breadth_first([end], parents)
    paths = _paths([start], end, lambda path: [b for b in children(path[-1]) if b in reaches_end])
    return map(skeleton.named, paths)


def _all_paths(starts: Iterable[int], steps: Successors) -> Iterator[tuple[int, ...]]:
    """Yield each path from some nodes, and right after it those that extend it."""
    for start in starts:
        stack: list[tuple[int, ...]] = [(start,)]
        while stack:
            path = stack.pop()
            if path[1:]:
                yield path
            stack += [(*path, node) for node in sorted(steps(path[-1]), reverse=True)]


def possible_descendants(members: GraphClass, source: str, among: Iterable[str]) -> set[str]:
    """Return those nodes of `among` that descend from `source` in at least one member.

    If the directions of a learned graph are unconfirmed, only knowledge rules that out.
    """
    if is_unconfirmed(members.graph):
        names = [members.graph.nodes[_ends(members.drawn, source, name)[1]] for name in among]
        return members.precedence.possible_effects(node_named(members.graph, source)) & {*names}
    labels = members.labels
    children, parents = arrow_steps(labels, labels.can_be_arrow)
    reached = breadth_first([labels.essential.skeleton.node(source)], children)
    ends = {name: _ends(members.drawn, source, name) for name in among}

    def has_path(start: int, end: int) -> bool:
        if members.known is None:  # then each shortest path is in some maximal member
            return True
        rank = {node: position for position, node in enumerate(breadth_first([end], parents))}
        return path_of_some_member(labels, [start], rank, members.budget) is not None

    return {name for name, (start, end) in ends.items() if end in reached and has_path(start, end)}


def path_of_some_member(
    labels: Labels, start: list[int], rank: Mapping[int, int], budget: Budget
) -> list[int] | None:
    """Extend `start` to a directed path whose arrows are all in one member, or return None.

    `rank` numbers the nodes that may be used, by how near they are to the end of the path. The end
    itself has rank 0, and lower ranks are tried first.
    """
    adjacent = labels.essential.skeleton.adjacent
    children, _ = arrow_steps(labels, labels.can_be_arrow)

    def some_member_has(path: list[int]) -> bool:
        budget.tick()
        if labels.must_be_arrow(adjacent[path[-2]][path[-1]]):
            return True  # every member has this arrow, and the path up to it has passed already
        values = bytearray(labels.values)
        for a, b in zip(path, path[1:]):
            values[adjacent[a][b]], values[adjacent[b][a]] = ALWAYS, NEVER
        return extend(labels.essential, values, in_any_order=True) is not None

    def steps(path: list[int]) -> list[int]:
        """Return the next nodes to try. If a member has a path, it has one without chords."""
        behind = path[len(start) - 1 : -1]
        chordless = (b for b in children(path[-1]) if adjacent[b].keys().isdisjoint(behind))
        ahead = sorted((b for b in chordless if b in rank), key=rank.__getitem__)
        return [b for b in ahead if b not in path and some_member_has([*path, b])]

    if start[1:] and not some_member_has(start):
        return None
    end = min(rank, key=rank.__getitem__)
    return start if start[-1] == end else next(_paths(start, end, steps), None)


def _ends(graph: NumberedGraph, source: str, target: str) -> tuple[int, int]:
    start, end = map(graph.skeleton.node, (source, target))
    if start == end:
        raise UsageError(f"a path needs two different ends, not {show(source)} twice")
    return start, end


def arrow_steps(labels: Labels, is_arrow: Callable[[int], bool]) -> tuple[Successors, Successors]:
    """Return two functions that give the children and the parents of a node, by `is_arrow`."""
    adjacent = labels.essential.skeleton.adjacent
    return (
        lambda a: [b for b, half in adjacent[a].items() if is_arrow(half)],
        lambda b: [a for a in adjacent[b] if is_arrow(adjacent[a][b])],
    )


def _paths(
    start: list[int], end: int, steps: Callable[[list[int]], list[int]]
) -> Iterator[list[int]]:
    """Yield each way to extend `start` to `end`, depth first. `steps` gives the next nodes."""
    path = list(start)
    branches = [iter(steps(path))]
    while branches:
        node = next(branches[-1], None)
        if node is None:
            path.pop()
            branches.pop()
        elif node == end:
            yield [*path, end]
        else:
            path.append(node)
            branches.append(iter(steps(path)))

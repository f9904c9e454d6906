"""Causal paths that every member has, and whether some member has one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping

from cgstrong.budget import Budget
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.members.extension import extend
from cgstrong.equivalence.states import ALWAYS, NEVER, Labels
from cgstrong.errors import UsageError
from cgstrong.graph.traversal import Successors, breadth_first, trace
from cgstrong.names import show


def strong_paths(labels: Labels, source: str, target: str | None) -> Iterator[tuple[str, ...]]:
    """Yield the paths of strong arrows to `target`, or else a shortest to each node reached."""
    skeleton = labels.essential.skeleton
    onward, back = arrows(labels, labels.must_be_arrow)
    if target is None:
        before = breadth_first([skeleton.node(source)], onward)
        return (skeleton.named(trace(before, node)) for node in before if before[node] != node)
    start, end = _ends(labels, source, target)
    useful = breadth_first([end], back)
    paths = _paths([start], end, lambda path: [b for b in onward(path[-1]) if b in useful])
    return map(skeleton.named, paths)


def possible_descendants(members: GraphClass, source: str, among: Iterable[str]) -> set[str]:
    """Return the nodes `among` some that a directed path from `source` reaches in any member."""
    labels = members.labels
    onward, back = arrows(labels, labels.can_be_arrow)
    reached = breadth_first([labels.essential.skeleton.node(source)], onward)
    ends = {name: _ends(labels, source, name) for name in among}

    def has_path(start: int, end: int) -> bool:
        if members.known is None:  # then a maximal member can be directed along a shortest one
            return True
        distance = {node: order for order, node in enumerate(breadth_first([end], back))}
        return path_of_some_member(labels, [start], distance, members.budget) is not None

    return {name for name, (start, end) in ends.items() if end in reached and has_path(start, end)}


def path_of_some_member(
    labels: Labels, start: list[int], distance: Mapping[int, int], budget: Budget
) -> list[int] | None:
    """Continue `start` to a directed path that one member has whole, or return None.

    `distance` ranks the nodes that may be used, and is 0 at the end of the path.
    """
    adjacent = labels.essential.skeleton.adjacent
    onward, _ = arrows(labels, labels.can_be_arrow)

    def some_member_has(path: list[int]) -> bool:
        budget.tick()
        if labels.must_be_arrow(adjacent[path[-2]][path[-1]]):
            return True  # the path before this arrow has been tested
        values = bytearray(labels.values)
        for a, b in zip(path, path[1:]):
            values[adjacent[a][b]], values[adjacent[b][a]] = ALWAYS, NEVER
        return extend(labels.essential, values, in_any_order=True) is not None

    def steps(path: list[int]) -> list[int]:
        """A member with a directed path has a chordless one, so only those are tried."""
        behind = path[len(start) - 1 : -1]
        chordless = (b for b in onward(path[-1]) if adjacent[b].keys().isdisjoint(behind))
        ahead = sorted((b for b in chordless if b in distance), key=distance.__getitem__)
        return [b for b in ahead if b not in path and some_member_has([*path, b])]

    if start[1:] and not some_member_has(start):
        return None
    end = min(distance, key=distance.__getitem__)
    return start if start[-1] == end else next(_paths(start, end, steps), None)


def _ends(labels: Labels, source: str, target: str) -> tuple[int, int]:
    start, end = map(labels.essential.skeleton.node, (source, target))
    if start == end:
        raise UsageError(f"a path needs two different ends, not {show(source)} twice")
    return start, end


def arrows(labels: Labels, is_arrow: Callable[[int], bool]) -> tuple[Successors, Successors]:
    """Follow, forwards and backwards, the halves that count as arrows."""
    adjacent = labels.essential.skeleton.adjacent
    return (
        lambda a: [b for b, half in adjacent[a].items() if is_arrow(half)],
        lambda b: [a for a in adjacent[b] if is_arrow(adjacent[a][b])],
    )


def _paths(
    start: list[int], end: int, steps: Callable[[list[int]], list[int]]
) -> Iterator[list[int]]:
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

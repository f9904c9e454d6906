"""The parents and neighbors of each node, and the chain components in a causal order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, compress
from typing import NamedTuple

from cgstrong.graph.skeleton import Marks, Skeleton


class Links(NamedTuple):
    """For each node, in increasing order: its parents, and its neighbors (joined by a line)."""

    parents: list[Sequence[int]]
    neighbors: list[Sequence[int]]

    @classmethod
    def of(cls, skeleton: Skeleton, marks: Marks) -> Links:
        """Sort the edges at each node by kind."""
        # Most nodes lack one kind; sharing the empty tuple spares the garbage collector.
        parents: list[Sequence[int]] = [()] * len(skeleton.names)
        neighbors = parents.copy()
        return cls(parents, neighbors)._fill_in(enumerate(skeleton.adjacent), marks)

    def after(self, skeleton: Skeleton, marks: Marks, changed: Iterable[int]) -> Links:
        """Return the links for new `marks`, which differ from the old only at `changed` nodes."""
        rows = ((node, skeleton.adjacent[node]) for node in changed)
        return Links(self.parents.copy(), self.neighbors.copy())._fill_in(rows, marks)

    def _fill_in(self, rows: Iterable[tuple[int, dict[int, int]]], marks: Marks) -> Links:
        parents, neighbors = self
        for node, near in rows:
            arrows, lines = [], []
            for other, half in near.items():
                if not marks[half]:
                    arrows.append(other)
                elif marks[half ^ 1]:
                    lines.append(other)
            parents[node] = tuple(arrows)
            neighbors[node] = tuple(lines)
        return self


class Layers(NamedTuple):
    """The chain components in topological order. `rank` has each node's position among them."""

    components: list[Sequence[int]]
    rank: list[int]

    @classmethod
    def of(cls, links: Links) -> Layers | None:
        """Order the chain components, or return None if there is a semidirected cycle."""
        parents, neighbors = links
        # Kahn's topological sort, from the sinks up. A component is named by its lowest node.
        group = list(range(len(parents)))
        joined: dict[int, list[int]] = {}
        tails_of = parents.copy()
        for node in compress(range(len(parents)), neighbors):
            if group[node] == node:
                joined[node] = _collect_component(node, neighbors, group)
                tails_of[node] = [tail for member in joined[node] for tail in parents[member]]
        if joined:
            tails_of = [[group[tail] for tail in tails] if tails else () for tails in tails_of]

        arrows_out = [0] * len(group)
        for tail in chain.from_iterable(parents):
            arrows_out[group[tail]] += 1
        lowest = [node for node, first in enumerate(group) if node == first] if joined else group
        order = [node for node in lowest if not arrows_out[node]]
        for node in order:
            for above in tails_of[node]:
                arrows_out[above] = left = arrows_out[above] - 1
                if not left:
                    order.append(above)
        if len(order) < len(lowest):
            return None
        order.reverse()
        rank = group.copy()
        for position, node in enumerate(order):
            rank[node] = position
        components: list[Sequence[int]] = list(zip(order))
        for node, members in joined.items():
            components[rank[node]] = members
        return cls(components, [rank[first] for first in group] if joined else rank)

    def joined_by(self, neighbors: list[Sequence[int]]) -> Layers:
        """Turn the layers of a member into those of its essential graph, which has `neighbors`.

        Each line of the member must be a line there too. Components that are joined take the
        earliest of their positions, which is valid as they have the same parents. The other
        positions stay empty.
        """
        components, rank = self.components.copy(), self.rank.copy()
        group = list(range(len(rank)))
        for node in compress(range(len(rank)), neighbors):
            if group[node] == node:
                members = _collect_component(node, neighbors, group)
                first = min(map(rank.__getitem__, members))
                for member in members:
                    components[rank[member]], rank[member] = (), first
                components[first] = members
        return Layers(components, rank)


def _collect_component(start: int, neighbors: list[Sequence[int]], group: list[int]) -> list[int]:
    """Return the chain component of `start`, and set the group of its nodes to `start`."""
    reached = [start]
    for node in reached:
        for other in neighbors[node]:
            if group[other] != start:
                group[other] = start
                reached.append(other)
    return reached

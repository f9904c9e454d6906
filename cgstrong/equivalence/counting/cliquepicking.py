"""Maximal members of a chordal part, by Clique-Picking (Wienöbst, Bannach and Liśkiewicz, 2021).

Each orientation has a topological order that starts with a maximal clique. Rooting a clique tree
and forbidding the separators on the way to a clique as prefixes picks exactly one such clique.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import factorial
from random import Random
from typing import NamedTuple

from cgstrong.equivalence.counting.sumproduct import Option, SumProduct
from cgstrong.graph.chordal import maximum_cardinality_search
from cgstrong.graph.skeleton import NodeSet, Skeleton
from cgstrong.support.clock import Budget


class CliqueTree:
    """The maximal cliques of a connected chordal graph, linked through their separators."""

    def __init__(self, skeleton: Skeleton, nodes: NodeSet) -> None:
        adjacent = skeleton.adjacent
        neighbors = {a: [b for b in adjacent[a] if b in nodes] for a in sorted(nodes)}
        self.cliques: list[list[int]] = []
        self.links: list[list[tuple[int, NodeSet]]] = []
        self.forbidden: list[list[NodeSet]] = []  # nested, smallest first
        home: dict[int, int] = {}
        last_with: dict[NodeSet, int] = {}
        for node, earlier in maximum_cardinality_search(neighbors).items():
            if not self.cliques or len(earlier) < len(self.cliques[-1]):
                separator = frozenset(earlier)
                # Cliques with one separator form a path, not a star, which keeps hubs cheap.
                parent = last_with.get(separator, home[earlier[-1]]) if earlier else None
                last_with[separator] = len(self.cliques)
                self._add(earlier, separator, parent)
            self.cliques[-1].append(node)
            home[node] = len(self.cliques) - 1

    def _add(self, earlier: list[int], separator: NodeSet, parent: int | None) -> None:
        self.cliques.append(list(earlier))
        self.links.append([])
        self.forbidden.append([])
        if parent is not None:
            self.links[parent].append((len(self.cliques) - 1, separator))
            self.links[-1].append((parent, separator))
            self.forbidden[-1] = [*(s for s in self.forbidden[parent] if s < separator), separator]


class Subtree(NamedTuple):
    """The part of a clique tree on the `far` side of one link, when the `near` side is first."""

    tree: CliqueTree
    near: int
    far: int
    separator: NodeSet


class CliquePicking(SumProduct):
    """A problem is a set of nodes to orient freely, or a `Subtree`."""

    def __init__(self, skeleton: Skeleton, budget: Budget) -> None:
        super().__init__(budget)
        self._skeleton = skeleton
        self.root = frozenset(range(len(skeleton.names)))

    def options(self, problem: NodeSet | Subtree) -> Iterator[Option]:
        """Pick a first clique, or split what lies beyond a link."""
        if isinstance(problem, Subtree):
            yield Option(((), ()), _pieces(problem))
            return
        tree = CliqueTree(self._skeleton, problem)
        for number, (clique, forbidden) in enumerate(zip(tree.cliques, tree.forbidden)):
            rest = [Subtree(tree, number, *link) for link in tree.links[number]]
            sizes = [*map(len, forbidden), len(clique)]
            yield Option((clique, forbidden), rest, _orders_without_prefixes(sizes))

    def marks(
        self, choices: Iterable[tuple[Sequence[int], Sequence[NodeSet]]], rng: Random
    ) -> bytes:
        """Order each clique at random, and direct all edges along the order."""
        place: dict[int, int] = {}
        for clique, forbidden in choices:
            order = rng.sample(clique, len(clique))
            while any(prefix.issuperset(order[: len(prefix)]) for prefix in forbidden):
                order = rng.sample(clique, len(clique))
            place.update(zip(order, range(len(place), len(place) + len(order))))
        ends = map(self._skeleton.ends, range(len(self._skeleton.head)))
        return bytes(place[a] < place[b] for a, b in ends)


def _pieces(subtree: Subtree) -> list[NodeSet | Subtree]:
    """Split a subtree into independent problems.

    The nodes adjacent to the whole separator can still be oriented freely among themselves. All
    other nodes come after them, and form smaller subtrees.
    """
    tree, separator = subtree.tree, subtree.separator
    free: set[int] = set()
    further = []
    region = [(subtree.near, subtree.far)]
    for near, here in region:
        free.update(tree.cliques[here])
        for far, other in tree.links[here]:
            if far != near and other > separator:
                region.append((here, far))
            elif far != near:
                further.append(Subtree(tree, here, far, other))
    return [frozenset(free - separator), *further]


def _orders_without_prefixes(sizes: list[int]) -> int:
    """Given the sizes of nested sets, count the orders of the largest that start with no other."""
    counts: list[int] = []
    for size in sizes:
        starting_so = (factorial(size - less) * count for less, count in zip(sizes, counts))
        counts.append(factorial(size) - sum(starting_so))
    return counts[-1]

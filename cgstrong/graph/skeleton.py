"""Skeletons, and the halves of their edges.

Nodes are numbered in natural order. Each edge has two *halves*: ``adjacent[a][b]`` is the half
from a to b, and ``adjacent[b][a]`` is its `opposite`. A graph on a skeleton is one byte for each
half, its *marks*: ``a -> b`` marks the half from a to b, and ``a -- b``, a *line*, marks both. So a
mark reads "a comes no later than b", and the members of a class share one skeleton.

For ``A -> B -- C``:

    half    0       1       2       3
    runs    A to B  B to A  B to C  C to B
    mark    1       0       1       1

Loops that visit every edge write ``half ^ 1`` for `opposite`, since a call would double their time.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import compress
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from cgstrong.support.errors import UnknownNodeError
from cgstrong.support.names import Name, as_name
from cgstrong.support.wording import show, suggest

if TYPE_CHECKING:
    from cgstrong.graph.provenance import Provenance

Marks = bytes | bytearray
NodeSet = frozenset[int]
Roles = Mapping[str, tuple[str, ...]]
ROLES = ("exposure", "outcome", "latent", "adjusted", "selected")
NO_ROLES: Roles = MappingProxyType({})


def opposite(half: int) -> int:
    """Return the other half of the same edge."""
    return half ^ 1


def rising(half: int) -> int:
    """Return the half that runs from the edge's lower node. It serves as the edge's number."""
    return half & ~1


def both_halves(half: int) -> tuple[int, int]:
    """Return a half and its opposite."""
    return half, half ^ 1


def is_line(marks: Marks, half: int) -> bool:
    """Tell whether both halves of an edge are marked."""
    return bool(marks[half] and marks[half ^ 1])


def is_arrow(marks: Marks, half: int) -> bool:
    """Tell whether an edge is an arrow that runs the way of `half`."""
    return bool(marks[half] and not marks[half ^ 1])


class About(NamedTuple):
    """What a file says of a graph besides its edges. Every graph on a skeleton shares it."""

    roles: Roles = NO_ROLES
    learned: Provenance | None = None
    positions: Mapping[str, tuple[float, float]] | None = None  # y grows downwards
    products: tuple[tuple[str, tuple[str, ...]], ...] = ()  # in formulas: a child, and factors


class Skeleton:
    """Names and adjacencies, and what is known `about` them. Never changed once built."""

    _about = About()

    def __init__(self, names: Sequence[str], pairs: Iterable[tuple[int, int]]) -> None:
        """`names` are in natural order, and `pairs` are sorted, each with its lower end first."""
        self.names = tuple(names)
        adjacent: list[dict[int, int]] = [{} for _ in names]
        head: list[int] = []
        for a, b in pairs:
            adjacent[a][b] = half = len(head)
            adjacent[b][a] = half + 1
            head += b, a
        self.adjacent = adjacent
        self.head = head

    @property
    def about(self) -> About:
        """The roles, the record of learning and the positions."""
        return self._about

    def with_about(self, **changes: Any) -> Skeleton:
        """Return the same skeleton with some of those changed."""
        other = copy(self)
        other._about = self._about._replace(**changes)
        return other

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each name."""
        return dict(zip(self.names, range(len(self.names))))

    def ends(self, half: int) -> tuple[int, int]:
        """Return the nodes that `half` runs from and to."""
        return self.head[opposite(half)], self.head[half]

    def ends_of(self, flags: Iterable[bool]) -> tuple[bytearray, bytearray]:
        """Given a flag for each half, flag the nodes where such halves start, and end."""
        head = self.head
        leaves, enters = bytearray(len(self.names)), bytearray(len(self.names))
        for half in compress(range(len(head)), flags):
            leaves[head[half ^ 1]] = enters[head[half]] = 1
        return leaves, enters

    def rising_halves(self) -> range:
        """Return one half of each edge."""
        return range(0, len(self.head), 2)

    def node(self, name: Name) -> int:
        """Return the number of a node, or raise an error that suggests the nearest name."""
        name = as_name(name)
        node = self.index.get(name)
        if node is None:
            raise UnknownNodeError(f"no node is named {show(name)}{suggest(name, self.names)}")
        return node

    def named(self, nodes: Iterable[int]) -> tuple[str, ...]:
        """Return the names of `nodes`, in the order given."""
        return tuple(map(self.names.__getitem__, nodes))

    def touches_all(self, node: int, others: Iterable[int]) -> bool:
        """Tell whether `node` is adjacent to every node of `others`, apart from itself."""
        return self.non_adjacent(node, others) is None

    def non_adjacent(self, node: int, others: Iterable[int]) -> int | None:
        """Return the first of `others` that is not adjacent to `node`, or None.

        It stops there, so the time is bounded by the degree of `node`, however long `others` is.
        """
        near = self.adjacent[node]
        for other in others:
            if other not in near and other != node:
                return other
        return None

    def is_clique(self, nodes: Collection[int]) -> bool:
        """Tell whether `nodes` are all adjacent to each other."""
        return all(self.touches_all(node, nodes) for node in nodes)

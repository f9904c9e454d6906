"""From edges in any order to a skeleton and its marks."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from itertools import chain

from cgstrong.budget import paced
from cgstrong.errors import GraphError
from cgstrong.graph.skeleton import Marks, Skeleton
from cgstrong.names import show

# Each edge is packed into one integer, as integers sort fast. From the high bits down it holds the
# lower node, the higher node, and two bits for the marks, which are these.
_FORWARD, _BACKWARD, _LINE = 1, 2, 3


def pack(names: list[str], ends: Iterable[int], is_line: Marks) -> tuple[Skeleton, bytearray]:
    """Build a skeleton and its marks. An edge may be given more than once.

    `ends` has the tail and the head of each edge in turn, and `is_line` has a flag for each edge.
    """
    bits, each = len(names).bit_length(), iter(ends)
    packed = [
        (a << bits | b) << 2 | (_LINE if line else _FORWARD)
        if a < b
        else (b << bits | a) << 2 | (_LINE if line else _BACKWARD)
        for a, b, line in paced(zip(each, each, is_line), "building the graph")
    ]
    packed.sort()
    # An array takes 8 bytes a number and a list 40, which matters while the skeleton is built.
    keys = array("q", packed)
    del packed
    # Looking nodes up in this list makes all edges share one integer object for each node.
    nodes, low = list(range(len(names))), (1 << bits) - 1

    def pairs() -> Iterator[tuple[int, int]]:
        return ((nodes[key >> 2 + bits], nodes[key >> 2 & low]) for key in keys)

    skeleton = Skeleton(names, pairs())
    # Fewer adjacencies than edges show a self-loop, or a pair that was given twice.
    if sum(map(len, skeleton.adjacent)) < 2 * len(keys):
        keys = array("q", sorted(set(keys)))
        for (a, b), before in zip(pairs(), chain([None], pairs())):
            if a == b:
                raise GraphError(f"self-loop at {show(names[a])}")
            if (a, b) == before:
                raise GraphError(
                    f"contradictory edges between {show(names[a])} and {show(names[b])}"
                )
        skeleton = Skeleton(names, pairs())
    marks = bytearray(2 * len(keys))
    marks[::2] = bytes([key & 1 for key in keys])
    marks[1::2] = bytes([key >> 1 & 1 for key in keys])
    return skeleton, marks

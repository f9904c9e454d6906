"""Why a half is blocked, or an arrow strong: a rule, and the nodes that fill its pattern.

The letters are those of the paper's Tables 2 and 4. block(A, B) says that no member has ``B -> A``.
"""

from collections.abc import Sequence
from typing import NamedTuple

Pair = tuple[int, int]


class R1(NamedTuple):
    """The triplex (A, B, C) gives block(A, B)."""

    a: int
    b: int
    c: int


class R2(NamedTuple):
    """A block on the first edge of a path without triplexes gives one on its last edge."""

    path: Sequence[int]


class R3(NamedTuple):
    """A path of blocks gives a block from its first node to its last."""

    path: Sequence[int]


class R4(NamedTuple):
    """block(C, B) and block(D, B), with no triplex (C, A, D), give block(A, B)."""

    a: int
    b: int
    c: int
    d: int


class Cycle(NamedTuple):
    """Line 5 of Table 1: a chordless cycle without blocks gets them all."""

    nodes: Sequence[int]


class S1(NamedTuple):
    """In an induced ``A -> C <- B``, ``C -> D``, the arrow ``C -> D`` is strong."""

    a: int
    b: int
    c: int
    d: int


class S2(NamedTuple):
    """In an induced ``A -> B -- C``, the arrow is strong."""

    a: int
    b: int
    c: int


class S3(NamedTuple):
    """A path of blocks whose last edge makes a triplex with the arrow between its ends."""

    path: Sequence[int]


class S4(NamedTuple):
    """A strong arrow at the start of a path without triplexes makes its last arrow strong."""

    path: Sequence[int]


class S5(NamedTuple):
    """block(A, C) and a strong ``C -> B`` make ``A -> B`` strong."""

    a: int
    b: int
    c: int


class S6(NamedTuple):
    """A strong ``A -> C`` and block(C, B) make ``A -> B`` strong."""

    a: int
    b: int
    c: int


class Trial(NamedTuple):
    """The trial of an arrow (lines 9 to 13 of Table 3) failed, so the arrow is strong.

    `lost` is the triplex that it would lose, and `undirected` the strong arrow that it would
    undirect. Both are None if the trial did not find out which.
    """

    lost: tuple[int, int, int] | None = None
    undirected: Pair | None = None


class Supposed(NamedTuple):
    """The block that a trial starts from."""


Reason = R1 | R2 | R3 | R4 | Cycle | S1 | S2 | S3 | S4 | S5 | S6 | Trial | Supposed
Reasons = dict[int, Reason]  # by half, in the order found


def blocks_needed(reason: Reason) -> list[Pair]:
    """Return the blocks that a reason rests on."""
    match reason:
        case R2(path=path):
            return [(path[0], path[1])]
        case R3(path=path):
            return list(zip(path, path[1:]))
        case R4(b=b, c=c, d=d):
            return [(c, b), (d, b)]
        case S2(b=b, c=c):
            return [(b, c), (c, b)]
        case S5(a=a, c=c):
            return [(a, c)]
        case S6(b=b, c=c):
            return [(c, b)]
    return []


def strong_arrows_needed(reason: Reason) -> list[Pair]:
    """Return the strong arrows that a reason rests on."""
    match reason:
        case S4(path=path):
            return [(path[0], path[1])]
        case S5(b=b, c=c):
            return [(c, b)]
        case S6(a=a, c=c):
            return [(a, c)]
    return []


def triples_consulted(reason: Reason) -> list[tuple[int, int, int]]:
    """Return the unshielded triples that a reason needs to be triplexes, or not to be."""
    match reason:
        case R1(a=a, b=b, c=c):
            return [(a, b, c)]
        case R2(path=path):
            return list(zip(path, path[1:], path[2:]))
        case R4(a=a, c=c, d=d):
            return [(c, a, d)]
        case Cycle(nodes=nodes):
            return [(nodes[at - 2], nodes[at - 1], end) for at, end in enumerate(nodes)]
    return []

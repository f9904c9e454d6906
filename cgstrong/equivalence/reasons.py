"""Why a half is blocked, or an arrow strong: a rule, and the nodes that fill its pattern.

The letters are those of the paper's Tables 2 and 4. block(A, B) says that no member has ``B -> A``.
"""

from collections.abc import Iterable, Sequence

# Where each letter of a pattern stands among its nodes. A path ends with y and z.
PLACES = {"a": 0, "b": 1, "c": 2, "d": 3, "y": -2, "z": -1}


class Reason:
    """One use of a rule. A subclass names the rule, and gives its premises by their letters."""

    blocks: Sequence[str] = ()
    strong_arrows: Sequence[str] = ()
    triples: Sequence[str] = ()  # unshielded ones, which must be triplexes or must not be

    def __init__(self, nodes: Sequence[int] = ()) -> None:
        self.nodes = nodes


class R1(Reason):
    """The triplex (A, B, C) gives block(A, B)."""

    triples = ("abc",)


class R2(Reason):
    """A block on the first edge of a path without triplexes gives one on its last edge."""

    blocks = ("ab",)


class R3(Reason):
    """A path of blocks gives a block from its first node to its last."""


class R4(Reason):
    """block(C, B) and block(D, B), with no triplex (C, A, D), give block(A, B)."""

    blocks = ("cb", "db")
    triples = ("cad",)


class Cycle(Reason):
    """Line 5 of Table 1: a chordless cycle without blocks gets them all."""


class S1(Reason):
    """In an induced ``A -> C <- B``, ``C -> D``, the arrow ``C -> D`` is strong."""


class S2(Reason):
    """In an induced ``A -> B -- C``, the arrow is strong."""

    blocks = ("bc", "cb")


class S3(Reason):
    """A path of blocks whose last edge makes a triplex with the arrow between its ends."""


class S4(Reason):
    """A strong arrow at the start of a path without triplexes makes its last arrow strong."""

    strong_arrows = ("ab",)


class S5(Reason):
    """block(A, C) and a strong ``C -> B`` make ``A -> B`` strong."""

    blocks = ("ac",)
    strong_arrows = ("cb",)


class S6(Reason):
    """A strong ``A -> C`` and block(C, B) make ``A -> B`` strong."""

    blocks = ("cb",)
    strong_arrows = ("ac",)


class Trial(Reason):
    """The trial of an arrow (lines 9 to 13 of Table 3) failed, so the arrow is strong."""


class LosesTriplex(Trial):
    """A trial that is known to lose the triplex (A, B, C)."""


class UndirectsArrow(Trial):
    """A trial that is known to undirect the strong ``A -> B``."""


class Supposed(Reason):
    """The block that a trial starts from."""


Reasons = dict[int, Reason]  # by half, in the order found


def _filled(patterns: Iterable[str], nodes: Sequence[int]) -> list[tuple[int, ...]]:
    return [tuple(nodes[PLACES[letter]] for letter in pattern) for pattern in patterns]


def blocks_needed(reason: Reason) -> list[tuple[int, int]]:
    """Return the blocks that a reason rests on."""
    if isinstance(reason, R3):
        return list(zip(reason.nodes, reason.nodes[1:]))
    return [(a, b) for a, b in _filled(reason.blocks, reason.nodes)]


def strong_arrows_needed(reason: Reason) -> list[tuple[int, ...]]:
    """Return the strong arrows that a reason rests on."""
    return _filled(reason.strong_arrows, reason.nodes)


def triples_consulted(reason: Reason) -> list[tuple[int, ...]]:
    """Return the unshielded triples that a reason needs to be triplexes, or not to be."""
    nodes = reason.nodes
    if isinstance(reason, R2):
        return list(zip(nodes, nodes[1:], nodes[2:]))
    if isinstance(reason, Cycle):
        return [(nodes[at - 2], nodes[at - 1], end) for at, end in enumerate(nodes)]
    return _filled(reason.triples, nodes)

"""The members of a complete graph are the rankings of its nodes, ties allowed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

from cgstrong.graph.skeleton import Skeleton

_ORDERED_BELL = [1]


def _by_first_tier(size: int) -> Iterator[int]:
    """Count the rankings whose first tier has 1, 2, ... nodes."""
    ways = 1
    for tier in range(1, size + 1):
        ways = ways * (size - tier + 1) // tier
        yield ways * _ORDERED_BELL[size - tier]


def ordered_bell(size: int) -> int:
    """Count the rankings of `size` nodes.

    >>> [ordered_bell(size) for size in range(5)]
    [1, 1, 3, 13, 75]
    """
    for missing in range(len(_ORDERED_BELL), size + 1):
        _ORDERED_BELL[missing : missing + 1] = [sum(_by_first_tier(missing))]
    return _ORDERED_BELL[size]


def random_ranking(skeleton: Skeleton, clique: Sequence[int], rng: Random) -> list[int]:
    """Return the halves that a uniformly random ranking of `clique` marks."""
    left = rng.sample(clique, len(clique))
    marked = []
    while left:
        ticket, tier = rng.randrange(ordered_bell(len(left))), 0
        for ways in _by_first_tier(len(left)):
            ticket, tier = ticket - ways, tier + 1
            if ticket < 0:
                break
        marked += [skeleton.adjacent[a][b] for a in left[:tier] for b in left if a != b]
        del left[:tier]
    return marked

"""Count or sample the members of a class: choose a method for each part, and multiply."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from math import prod
from random import Random
from typing import NamedTuple

from cgstrong.equivalence.counting.branching import Branching, TooManyClausesError
from cgstrong.equivalence.counting.cliquepicking import CliquePicking
from cgstrong.equivalence.counting.cliques import ordered_bell, random_ranking
from cgstrong.equivalence.counting.decomposition import TooWideError, count_by_decomposition
from cgstrong.equivalence.counting.sumproduct import SumProduct
from cgstrong.equivalence.counting.trees import TreeCounter
from cgstrong.equivalence.members.listing import list_part, settled_marks
from cgstrong.equivalence.members.minimal import can_be_all_lines
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.states import Kind, Labels
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks
from cgstrong.support.clock import Budget
from cgstrong.support.errors import TimeLimitError

# A part that is counted by listing keeps up to 64 MB of members to draw from. Drawing a later one
# lists them again. A rough choice, which trades memory against time.
_KEPT_BYTES = 1 << 26


class _Counted(NamedTuple):
    size: int
    draw: Callable[[Random], Marks] | None = None


def count(labels: Labels, kind: Kind, budget: Budget) -> int:
    """Count the members. At the time limit, the error has a proven lower bound."""
    return prod(counted.size for counted in _count(split(labels), kind, budget, to_draw=False))


def sample(
    labels: Labels, kind: Kind, size: int, seed: int, budget: Budget
) -> Iterator[NumberedGraph]:
    """Count the members, and then yield independent, exactly uniform draws."""
    parts = split(labels)
    counts = _count(parts, kind, budget, to_draw=True)
    marks, rng = settled_marks(labels), Random(seed)

    def draw() -> NumberedGraph:
        for part, counted in zip(parts, counts):
            assert counted.draw is not None
            part.paste(counted.draw(rng), marks)
        return labels.essential.with_marks(marks)

    return (draw() for _ in range(size))


def _count(parts: list[Part], kind: Kind, budget: Budget, *, to_draw: bool) -> list[_Counted]:
    """Count the smallest parts first, so that a lower bound misses as little as it can."""
    counts: list[_Counted] = []
    by_shape: dict[object, _Counted] = {}
    for part in reversed(parts):
        budget.status = f"counting part {len(counts) + 1:,} of {len(parts):,}"
        shape = tuple(part.graph.skeleton.head), part.graph.marks, part.values
        try:
            if shape not in by_shape:
                by_shape[shape] = _count_part(part, kind, budget, to_draw)
        except TimeLimitError as error:
            bounds = [_lower_bound(other, kind) for other in parts[: len(parts) - len(counts)]]
            bounds[-1] = max(bounds[-1], error.lower_bound or 0)
            error.lower_bound = prod(bounds) * prod(counted.size for counted in counts)
            raise
        counts.append(by_shape[shape])
    return counts[::-1]


def _lower_bound(part: Part, kind: Kind) -> int:
    """Return a lower bound on the count of a part, without a search.

    A part has an OPEN half, so it has two members or more. In a free part, any node can be the
    source.
    """
    if kind == "minimal":
        return 1
    return len(part.graph.nodes) if part.is_free() else 2


def _count_part(part: Part, kind: Kind, budget: Budget, to_draw: bool) -> _Counted:
    """Count one part by the first method that fits it.

    Each method turns random numbers into members in its own way, and what a released seed gives
    must not change. So every method here that can draw has to stay, even where another counts as
    fast.
    """
    skeleton = part.graph.skeleton
    nodes = len(skeleton.names)
    # One member, which takes no random number to draw.
    if kind == "minimal" and can_be_all_lines(part):
        return _Counted(1, lambda rng: b"\1" * len(part.values))
    # A clique. It is too wide to decompose, and has a cubic number of clauses.
    if kind == "all" and part.is_free() and len(part.values) == nodes * (nodes - 1):
        return _Counted(ordered_bell(nodes), partial(_draw_ranking, part))
    # Polynomial at any treewidth, and 13 times as fast as the decomposition on a chordal graph of
    # 300 nodes.
    if kind == "maximal" and part.is_free():
        return _count_with(CliquePicking(skeleton, budget))
    # Needed only for the seeds: on 3,000 nodes it counts just 2 to 3 times as fast as the
    # decomposition.
    if part.is_tree():
        return _count_with(TreeCounter(part, kind, budget))
    # Maximal members are quick to count, which gives a lower bound in case time runs out.
    bound = CliquePicking(skeleton, budget).count() if part.is_free() else 0
    try:
        # Linear at small treewidth, as the benchmark's counts need. It cannot draw.
        if not to_draw:
            with suppress(TooWideError):
                return _Counted(count_by_decomposition(part, kind, budget))
        # For wider parts, and for draws. Being minimal is not written as clauses.
        if kind != "minimal":
            with suppress(TooManyClausesError):
                return _count_with(Branching(part, budget, maximal=kind == "maximal"))
        # The last resort, and the way to draw minimal members.
        return _count_by_listing(part, kind, budget)
    except TimeLimitError as error:
        error.lower_bound = max(bound, error.lower_bound or 0)
        raise


def _count_with(method: SumProduct) -> _Counted:
    return _Counted(method.count(), method.draw)


def _draw_ranking(part: Part, rng: Random) -> bytes:
    marked = set(random_ranking(part.graph.skeleton, range(len(part.graph.nodes)), rng))
    return bytes(half in marked for half in range(len(part.values)))


def _count_by_listing(part: Part, kind: Kind, budget: Budget) -> _Counted:
    kept: list[bytes] = []
    size = 0
    try:
        for member in list_part(part, kind, budget):
            size += 1
            if size * len(member) <= _KEPT_BYTES:
                kept.append(bytes(member))
            budget.tick()
    except TimeLimitError as error:
        error.lower_bound = size
        raise

    def draw(rng: Random) -> Marks:
        position = rng.randrange(size)
        if position < len(kept):
            return kept[position]
        return next(islice(list_part(part, kind, Budget()), position, None))

    return _Counted(size, draw)

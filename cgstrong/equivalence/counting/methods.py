"""Choose a method for each part, and multiply."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from math import prod
from random import Random
from typing import NamedTuple

from cgstrong.budget import Budget
from cgstrong.equivalence.counting.branching import Branching, TooManyClausesError
from cgstrong.equivalence.counting.cliquepicking import CliquePicking
from cgstrong.equivalence.counting.cliques import ordered_bell, random_ranking
from cgstrong.equivalence.counting.decomposition import TooWideError, count_by_decomposition
from cgstrong.equivalence.counting.sumproduct import Tally
from cgstrong.equivalence.counting.trees import TreeTally
from cgstrong.equivalence.members.listing import list_part, settled_marks
from cgstrong.equivalence.members.minimal import has_no_arrow_to_keep
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.states import Kind, Labels
from cgstrong.errors import TimeLimitError
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks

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
            floors = [_floor(other, kind) for other in parts[: len(parts) - len(counts)]]
            floors[-1] = max(floors[-1], error.lower_bound or 0)
            error.lower_bound = prod(floors) * prod(counted.size for counted in counts)
            raise
        counts.append(by_shape[shape])
    return counts[::-1]


def _floor(part: Part, kind: Kind) -> int:
    """Bound a count from below at once: an OPEN half goes both ways, and any node can be first."""
    if kind == "minimal":
        return 1
    return len(part.graph.nodes) if part.is_free() else 2


def _count_part(part: Part, kind: Kind, budget: Budget, to_draw: bool) -> _Counted:
    skeleton = part.graph.skeleton
    nodes = len(skeleton.names)
    if kind == "minimal" and has_no_arrow_to_keep(part):
        return _Counted(1, lambda rng: b"\1" * len(part.values))
    if kind == "all" and part.is_free() and len(part.values) == nodes * (nodes - 1):
        return _Counted(ordered_bell(nodes), partial(_draw_ranking, part))
    if kind == "maximal" and part.is_free():
        return _tally(CliquePicking(skeleton, budget))
    if part.is_tree():
        return _tally(TreeTally(part, kind, budget))
    # Maximal members are members, and quick to count: a fair bound if time runs out.
    floor = CliquePicking(skeleton, budget).count() if part.is_free() else 0
    try:
        # Draws keep to the methods below, since users store what a seed gives.
        if not to_draw:
            with suppress(TooWideError):
                return _Counted(count_by_decomposition(part, kind, budget))
        if kind != "minimal":
            with suppress(TooManyClausesError):
                return _tally(Branching(part, budget, maximal=kind == "maximal"))
        return _count_by_listing(part, kind, budget)
    except TimeLimitError as error:
        error.lower_bound = max(floor, error.lower_bound or 0)
        raise


def _tally(tally: Tally) -> _Counted:
    return _Counted(tally.count(), tally.draw)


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

"""The ways in which the members of a class mark some chosen halves, such as those at one node.

Each way costs a search of the whole part, which is slow at a hub. But the first thousands of ways
differ only in the last few halves. So we fix all the others, let only a *window* of last halves
vary, and search the much smaller parts that are then left. The window grows until it holds all
halves.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

from cgstrong.equivalence.members.listing import Restartable, lazy_product, search_for
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.members.search import Search
from cgstrong.equivalence.states import ALWAYS, OPEN, Kind, Labels
from cgstrong.support.clock import Budget

# Windows are used for more than _HUB halves, or for more than one window's worth in a part of more
# than _LARGE_PART nodes. They change the order of the ways, so these released values must stay.
_HUB, _LARGE_PART = 128, 1000
# 15 halves allow up to 32,768 ways, more than the 10,000 sets that `adjust` sorts. This too shows
# in the order of the ways.
_FIRST_WINDOW = 15


def markings(
    labels: Labels, halves: Sequence[int], kind: Kind, budget: Budget, *, windows: bool = True
) -> Iterator[list[int]]:
    """Yield, once for each way, those of some OPEN `halves` that are marked."""
    place = {half: at for at, half in enumerate(halves)}
    factors = []
    for part in split(labels, halves):
        found = ((place[half], own) for own, half in enumerate(part.halves) if half in place)
        wanted = [own for _, own in sorted(found)]
        # No windows for minimal members: whether a member is minimal depends on the whole part, so
        # the smaller parts would not be independent.
        limit = _FIRST_WINDOW if len(part.graph.nodes) > _LARGE_PART else _HUB
        is_hub = windows and len(wanted) > limit and kind != "minimal"
        listing = partial(_by_windows if is_hub else _directly, part, wanted, kind, budget)
        # A list of halves takes 8 bytes for each, and about 64 for itself.
        factors.append(Restartable(listing, 8 * len(wanted) + 64))
    chosen: dict[int, list[int]] = {}  # by part; those that mark none are left out, for speed

    def on_change(at: int, marked: list[int]) -> None:
        chosen[at] = marked
        if not marked:
            del chosen[at]

    return (list(chain.from_iterable(chosen.values())) for _ in lazy_product(factors, on_change))


def _search(part: Part, kind: Kind, budget: Budget) -> Search:
    search = search_for(part, kind, budget)
    search.in_any_order = len(part.graph.nodes) > _LARGE_PART
    return search


def _directly(part: Part, halves: list[int], kind: Kind, budget: Budget) -> Iterator[list[int]]:
    """List the ways of one part by a search of all of it."""
    for marks in budget.over(_search(part, kind, budget).members(halves)):
        yield [part.halves[half] for half in halves if marks[half]]


def _by_windows(part: Part, halves: list[int], kind: Kind, budget: Budget) -> Iterator[list[int]]:
    """Let the last halves vary, then eight times as many, and so on. The rest follow one member.

    Each window lists the ways of the one before it again, so fast growth keeps the repeats few.
    """
    search = _search(part, kind, budget)
    first = search.witness()
    assert first is not None
    lengths = []  # of the trail, before each half was settled
    for half in halves:
        lengths.append(len(search.trail))
        search.assume(half, first[half])
    done, window = len(halves), _FIRST_WINDOW
    while done:
        start = max(len(halves) - window, 0)
        search.undo(lengths[start])
        labels = Labels(part.graph, bytearray(search.values))
        settled = [half for half in halves if labels.values[half] == ALWAYS]
        free = [half for half in halves[start:] if labels.values[half] == OPEN]
        newly_free = set(halves[start:done]).intersection(free)
        as_first = {half for half in newly_free if first[half]}
        for marked in markings(labels, free, kind, budget, windows=False):
            # Skip the ways that agree with the first member on the newly free halves: a smaller
            # window has given them.
            if done == len(halves) or newly_free.intersection(marked) != as_first:
                yield [part.halves[half] for half in (*settled, *marked)]
        done, window = start, 8 * window

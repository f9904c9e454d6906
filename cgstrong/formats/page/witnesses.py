"""Members that show edges not to be strong, within a bound on work and on size."""

from __future__ import annotations

from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.members.search import Search
from cgstrong.equivalence.states import OPEN, Labels
from cgstrong.graph.skeleton import Marks, opposite, rising
from cgstrong.support.clock import checkpoint

# Up to this many edges in a part, each gets the members nearest to the drawn graph. In a larger
# part, one member serves all the edges in which it differs. A rough choice: nearest members are
# easier to compare with the drawing, but take one search for each edge.
_SMALL_PART = 120
# Both bounds count edges, not seconds, so that the page has the same bytes on every machine.
# Work counts the halves of edges that are searched, and room the changed edges that the page holds.
# The values are rough choices. Higher ones give more edges a member to show, but make the page
# slower to write and larger.
_WORK_PER_EDGE, _LEAST_WORK = 40, 300_000
_ROOM_PER_EDGE, _LEAST_ROOM = 12, 50_000
# The state of an edge, from its lower node to its higher: the sum of these for its marked halves.
FORWARD, BACKWARD = 1, 2
Changes = dict[int, int]  # states, by rising half


def state_of(marks: Marks, half: int) -> int:
    """Return the state of the edge of a rising half."""
    return FORWARD * marks[half] + BACKWARD * marks[opposite(half)]


class Witnesses:
    """`base` turns the drawn graph into one member, and each of `members` changes that further.

    `of` lists the positions in `members` for each edge that is not strong, as far as bounds allow.
    `free` has the edges of each large part in which nothing is settled. A tree needs a member for
    each leaf, so the page finds those itself, when they are asked for.
    """

    def __init__(self, labels: Labels, drawn: Marks) -> None:
        self.base: Changes = {}
        self.members: list[Changes] = []
        self.of: dict[int, list[int]] = {}
        self.free: list[list[int]] = []
        edges = len(drawn) // 2
        self._work = _LEAST_WORK + _WORK_PER_EDGE * edges
        self._room = _LEAST_ROOM + _ROOM_PER_EDGE * edges
        for part in reversed(split(labels)):
            if part.is_free() and len(part.halves) > 2 * _SMALL_PART:
                self.free.append([half // 2 for half in part.halves[::2]])
            else:
                self._cover(part, bytes(drawn[half] for half in part.halves))

    def _cover(self, part: Part, drawn: bytes) -> None:
        search, edges = Search(part), range(0, len(drawn), 2)
        is_small = len(edges) <= _SMALL_PART
        search.in_any_order = True
        base = search.nearest(drawn) if is_small else search.witness()
        assert base is not None
        self.base.update(self._changes(part, drawn, base))
        known: dict[bytes, int] = {}
        lacking: dict[int, int] = {}  # for a half, a member that does not mark it as it is drawn
        for half in range(len(drawn)):
            if part.values[half] != OPEN:
                continue
            if half not in lacking and min(self._work, self._room) > 0:
                checkpoint("finding members to show")
                member = self._member(search, half, drawn, is_small)
                if member not in known:
                    known[member] = len(self.members)
                    self.members.append(self._changes(part, base, member))
                    self._room -= len(self.members[-1])
                served = [half] if is_small else range(half, len(drawn))
                for other in served:
                    if member[other] != drawn[other]:
                        lacking.setdefault(other, known[member])
            if half in lacking:
                self.of.setdefault(rising(part.halves[half]), []).append(lacking[half])

    def _member(self, search: Search, half: int, drawn: bytes, nearest: bool) -> bytes:
        self._work -= len(drawn)
        length = len(search.trail)
        search.assume(half, not drawn[half])
        member = search.nearest(drawn) if nearest else search.witness()
        search.undo(length)
        assert member is not None
        return member

    @staticmethod
    def _changes(part: Part, before: bytes, after: bytes) -> Changes:
        edges = range(0, len(before), 2)
        differing = (h for h in edges if before[h : h + 2] != after[h : h + 2])
        return {part.halves[half]: state_of(after, half) for half in differing}

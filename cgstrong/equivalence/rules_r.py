"""The rules R1 to R4 of the paper's Table 2, shared by `essential` and `learn`.

block(A, B) says that no member has ``B -> A``. It is stored like a mark, on the half from A to B.

Each new block joins a queue, and is then tried as a premise of each rule. The methods `r1` to `_r4`
state the rules. `close_locally` and `_r2_candidates` only skip places where no rule can add a
block.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import compress
from operator import and_, gt

from cgstrong.equivalence.reasons import R1, R2, R3, R4, Reason, Reasons
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks, Skeleton
from cgstrong.graph.traversal import shortest_path, strong_groups
from cgstrong.graph.triplexes import Triple, covering_triplexes, halves_in_triplexes


class Blocks:
    """The blocks found so far, and a queue of those that the rules have yet to be tried on."""

    def __init__(
        self,
        skeleton: Skeleton,
        is_triplex: Callable[[int, int, int], bool],
        possible: Marks,
        reasons: Reasons | None = None,
    ) -> None:
        """Start with no blocks.

        `possible` flags the halves that could be blocked. Every member marks every block, so the
        marks of any member will do. If `reasons` is given, it receives the first reason for each
        block.
        """
        self.skeleton = skeleton
        self.blocked = bytearray(len(skeleton.head))
        # The halves of the edges that may come to be blocked both ways.
        evens = compress(skeleton.rising_halves(), map(and_, possible[::2], possible[1::2]))
        self.lines = [half for even in evens for half in (even, even + 1)]
        self._is_triplex = is_triplex
        self._possible = possible
        self._reasons = reasons
        self._queue: list[int] = []
        self._unblocked_ends: tuple[bytearray, bytearray] | None = None
        # For each node B, the nodes C for which block(B, C) may still be missing.
        self._candidates: list[Iterable[int]] = list(skeleton.adjacent)

    def add(self, half: int, rule: type[Reason], nodes: Sequence[int]) -> None:
        """Block a half, unless it is blocked already. The reason is built only if it is kept."""
        if not self.blocked[half]:
            self.blocked[half] = 1
            self._queue.append(half)
            if self._reasons is not None:
                self._reasons[half] = rule(nodes)

    def r1(self, triplexes: Iterable[Triple]) -> None:
        """R1: a triplex (A, B, C) gives block(A, B). Pass (C, B, A) too for block(C, B)."""
        adjacent = self.skeleton.adjacent
        for a, b, c in triplexes:
            self.add(adjacent[a][b], R1, (a, b, c))

    def r1_in(self, graph: NumberedGraph) -> None:
        """Apply R1 to all triplexes of a member. Without reasons, their halves are enough."""
        if self._reasons is not None:
            self.r1(covering_triplexes(graph))
            return
        self._queue = halves_in_triplexes(graph)
        for half in self._queue:
            self.blocked[half] = 1

    def close(self) -> None:
        """Apply R2 to R4 while possible."""
        self.close_locally()
        while self._r3_on_cycles():
            pass

    def close_locally(self) -> None:
        """Apply R2, R4, and R3 on triangles, while possible.

        The oldest block goes first, which keeps the arguments of `explain` short.
        """
        adjacent, head = self.skeleton.adjacent, self.skeleton.head
        # Pruning: a new block(A, B) can only give a block that starts at B (R2), or that starts at
        # A or ends at B (R3, R4). Skip the rule if no such half is left to block.
        if self._unblocked_ends is None:
            self._unblocked_ends = self.skeleton.ends_of(map(gt, self._possible, self.blocked))
        is_tail, is_head = self._unblocked_ends
        for half in self._queue:
            a, b = head[half ^ 1], head[half]
            if is_tail[b] and self._candidates[b]:
                self._r2(a, b)
            if (is_tail[a] or is_head[b]) and (shared := adjacent[a].keys() & adjacent[b].keys()):
                self._r3(a, b, shared)
                self._r4(a, b, shared)
        self._queue.clear()

    def _r2(self, a: int, b: int) -> None:
        """R2: block(A, B), with (A, B, C) unshielded and no triplex, gives block(B, C)."""
        adjacent = self.skeleton.adjacent
        for c in self._r2_candidates(b):
            if c != a and c not in adjacent[a] and not self._is_triplex(a, b, c):
                self.add(adjacent[b][c], R2, (a, b, c))

    def _r2_candidates(self, b: int) -> Iterable[int]:
        """Pruning: return the nodes C for which block(B, C) is possible and still missing.

        The others are dropped for good, so a hub is not scanned again for each block into it.
        """
        near, left = self.skeleton.adjacent[b], []
        for c in self._candidates[b]:
            if self._possible[half := near[c]] and not self.blocked[half]:
                left.append(c)
        self._candidates[b] = candidates = tuple(left)
        return candidates

    def _r3(self, a: int, b: int, shared: Iterable[int]) -> None:
        """R3: block(A, B) and block(B, C), with A adjacent to C, give block(A, C)."""
        near_a, near_b, blocked = self.skeleton.adjacent[a], self.skeleton.adjacent[b], self.blocked
        for c in shared:
            a_c, b_c = near_a[c], near_b[c]
            if blocked[b_c] and not blocked[a_c]:
                self.add(a_c, R3, (a, b, c))
            c_a, c_b = a_c ^ 1, b_c ^ 1
            if blocked[c_a] and not blocked[c_b]:
                self.add(c_b, R3, (c, a, b))

    def _r3_on_cycles(self) -> bool:
        """R3: a path of blocks from A to B, with A adjacent to B, gives block(A, B).

        Where the local rules miss this, R2 has given block(B, A), so the blocks form a cycle.
        Such a cycle is undirected in every member. Tell whether any block was added.
        """
        blocked, head = self.blocked, self.skeleton.head
        onward: dict[int, list[int]] = defaultdict(list)
        one_way = []  # halves that are not blocked, though their opposites are
        for half in self.lines:
            if blocked[half]:
                onward[head[half ^ 1]].append(head[half])
            elif blocked[half ^ 1]:
                one_way.append(half)
        group = strong_groups((head[half] for half in one_way), onward.__getitem__)
        found = False
        for half in one_way:
            a, b = self.skeleton.ends(half)
            if group[a] == group[b] and not blocked[half]:
                path = self._reasons and shortest_path(a, b.__eq__, onward.__getitem__)
                self.add(half, R3, path or ())
                self.close_locally()
                found = True
        return found

    def _r4(self, c: int, b: int, shared: Iterable[int]) -> None:
        """R4: A adjacent to B, C and D, with block(C, B) and block(D, B), gives block(A, B).

        C and D must not be adjacent, and (C, A, D) must be no triplex.
        """
        adjacent, blocked = self.skeleton.adjacent, self.blocked
        near_b, near_c = adjacent[b], adjacent[c]
        for a in shared:
            half = adjacent[a][b]
            # Pruning: with block(C, A), R2 and R3 give the same block. Without this test, two
            # adjacent hubs would take quadratic time.
            if blocked[half] or blocked[near_c[a]] or not self._possible[half]:
                continue
            for d in (adjacent[a].keys() & near_b.keys()).difference((c,)):
                if d not in near_c and blocked[adjacent[d][b]] and not self._is_triplex(c, a, d):
                    self.add(half, R4, (a, b, c, d))
                    break

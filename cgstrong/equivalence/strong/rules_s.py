"""The paper's Table 4: rules that find most strong arrows without a trial (see trials.py).

They are sound (Corollary 1), but miss some. S3 needs a search for a path, so it is left to the
trials. The methods `_s1` to `_s5_s6` state the rules. `run` and `_s1_shortcut` hold the pruning.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import gt

from cgstrong.equivalence.reasons import S1, S2, S4, S5, S6, Reason, Reasons
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks


class StrongArrows:
    """Applies S1, S2 and S4 to S6 to an essential graph and its blocks."""

    def __init__(
        self, essential: NumberedGraph, blocked: Marks, reasons: Reasons | None = None
    ) -> None:
        self.strong = bytearray(len(blocked))
        self._skeleton = essential.skeleton
        self._links = essential.links
        self._marks = essential.marks
        self._blocked = blocked
        self._reasons = reasons
        self._queue: list[int] = []
        # For each node B, the nodes C for which ``B -> C`` may be an arrow not yet shown strong.
        self._candidates: list[Iterable[int]] = list(self._skeleton.adjacent)

    def run(self, fixed: Iterable[int] = ()) -> bytearray:
        """Return a byte for each half, set on the arrows that the rules show to be strong.

        The `fixed` arrows are strong from the start.
        """
        adjacent, head = self._skeleton.adjacent, self._skeleton.head
        self._queue += fixed
        for half in self._queue:
            self.strong[half] = 1
        for node, (parents, neighbors) in enumerate(zip(*self._links)):
            if len(parents) > 1:
                for child in self._s1_shortcut(node, parents):
                    self._s1(parents, node, child)
            if parents and neighbors:
                self._s2(node, parents, neighbors)
        # S4 to S6 have a strong arrow ``A -> B`` as a premise. Pruning: they can only give one that
        # starts at B (S4), or that starts at A or ends at B (S5, S6). Skip the rule if no such
        # arrow is left.
        is_tail, is_head = self._skeleton.ends_of(map(gt, self._blocked, self.strong))
        for half in self._queue:
            a, b = head[half ^ 1], head[half]
            if is_tail[b] and self._candidates[b]:
                self._s4(a, b)
            if not (is_tail[a] or is_head[b]):
                continue
            if shared := adjacent[a].keys() & adjacent[b].keys():
                self._s5_s6(a, b, shared)
        return self.strong

    def _add(self, half: int, rule: type[Reason], nodes: Sequence[int]) -> None:
        if not self.strong[half]:
            self.strong[half] = 1
            self._queue.append(half)
            if self._reasons is not None:
                self._reasons[half] = rule(nodes)

    def _s1(self, parents: Sequence[int], c: int, d: int) -> None:
        """S1: in an induced ``A -> C <- B``, ``C -> D``, the arrow ``C -> D`` is strong."""
        adjacent = self._skeleton.adjacent
        earlier: list[int] = []  # the parents before B that are not adjacent to D
        for b in parents:
            if b not in adjacent[d]:
                if (a := self._skeleton.non_adjacent(b, earlier)) is not None:
                    self._add(adjacent[c][d], S1, (a, b, c, d))
                    return
                earlier.append(b)

    def _s1_shortcut(self, c: int, parents: Sequence[int]) -> Iterable[int]:
        """Try the first two parents as A and B for every child D. Return the children left.

        In a sparse graph this settles nearly all of them, with no call for each. It records no
        reasons, so it settles none when reasons are wanted.
        """
        adjacent, marks, left = self._skeleton.adjacent, self._marks, []
        near_a, near_b = adjacent[parents[0]], adjacent[parents[1]]
        applies = self._reasons is None and parents[1] not in near_a
        for d, half in adjacent[c].items():
            if marks[half ^ 1]:  # D is no child
                continue
            if applies and d not in near_a and d not in near_b:
                self._queue.append(half)
                self.strong[half] = 1
            else:
                left.append(d)
        self._candidates[c] = children = tuple(left)
        return children

    def _s2(self, b: int, parents: Sequence[int], neighbors: Sequence[int]) -> None:
        """S2: in an induced ``A -> B -- C``, the arrow is strong.

        The paper asks for both blocks on ``B -- C``. In an essential graph, R1 and R2 have given
        them.
        """
        for a in parents:
            if (c := self._skeleton.non_adjacent(a, neighbors)) is not None:
                self._add(self._skeleton.adjacent[a][b], S2, (a, b, c))

    def _s4(self, a: int, b: int) -> None:
        """S4: in an induced ``A -> B -> C`` with ``A -> B`` strong, ``B -> C`` is strong."""
        near_a, near_b = self._skeleton.adjacent[a], self._skeleton.adjacent[b]
        left = []
        for c in self._candidates[b]:
            half = near_b[c]
            if not (self._marks[half ^ 1] or self.strong[half]):
                if c in near_a:
                    left.append(c)
                else:
                    self._add(half, S4, (a, b, c))
        # Only these can be settled by another strong arrow into B, so a hub is scanned once.
        self._candidates[b] = tuple(left)

    def _s5_s6(self, tail: int, head: int, shared: Iterable[int]) -> None:
        """With block(A, C) and block(C, B), ``A -> B`` is strong if either of those arrows is.

        S5 is the case of a strong ``C -> B``, and S6 that of a strong ``A -> C``.
        """
        adjacent = self._skeleton.adjacent
        for other in shared:
            if self._blocked[adjacent[other][tail]]:
                self._add(adjacent[other][head], S5, (other, head, tail))
            if self._blocked[adjacent[head][other]]:
                self._add(adjacent[tail][other], S6, (tail, other, head))

"""The paper's Table 4: rules that show most strong arrows to be so without a trial.

They are sound (Corollary 1), but miss some. S3 asks for a path, and so is left to `trials`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from operator import gt
from typing import ParamSpec

from cgstrong.budget import paced
from cgstrong.equivalence.reasons import S1, S2, S4, S5, S6, Reason, Reasons
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks

_P = ParamSpec("_P")


class Accelerators:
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
        self._open: list[Iterable[int]] = list(self._skeleton.adjacent)

    def run(self, fixed: Iterable[int] = ()) -> bytearray:
        """Return a byte for each half, set on the arrows that the rules show to be strong."""
        adjacent, head = self._skeleton.adjacent, self._skeleton.head
        self._queue += fixed
        for half in self._queue:
            self.strong[half] = 1
        for node, (parents, neighbors) in paced(enumerate(zip(*self._links)), "labelling edges"):
            if len(parents) > 1:
                self._s1(node, parents)
            if parents and neighbors:
                self._s2(node, parents, neighbors)
        # Far from the arrows that are not yet strong, no rule can add anything.
        leaves, enters = self._skeleton.ends_of(map(gt, self._blocked, self.strong))
        for half in paced(self._queue, "labelling edges"):
            a, b = head[half ^ 1], head[half]
            if leaves[b] and self._open[b]:
                self._s4(a, b)
            if not (leaves[a] or enters[b]):
                continue
            if shared := adjacent[a].keys() & adjacent[b].keys():
                self._s5_s6(a, b, shared)
        return self.strong

    def _add(
        self, half: int, rule: Callable[_P, Reason], *nodes: _P.args, **named: _P.kwargs
    ) -> None:
        if not self.strong[half]:
            self.strong[half] = 1
            self._queue.append(half)
            if self._reasons is not None:
                self._reasons[half] = rule(*nodes, **named)

    def _s1(self, c: int, parents: Sequence[int]) -> None:
        """S1: in an induced ``A -> C <- B``, ``C -> D``, the arrow ``C -> D`` is strong."""
        adjacent, stranger = self._skeleton.adjacent, self._skeleton.stranger
        still_open, marks, strong = [], self._marks, self.strong
        first, second = adjacent[parents[0]], adjacent[parents[1]]
        are_apart = self._reasons is None and parents[1] not in first
        for d, half in adjacent[c].items():
            if marks[half ^ 1]:
                continue
            if are_apart and d not in first and d not in second:  # the usual case, with no call
                self._queue.append(half)
                strong[half] = 1
                continue
            apart: list[int] = []
            for b in parents:
                if b not in adjacent[d]:
                    if apart and (a := stranger(b, apart)) is not None:
                        self._add(half, S1, a, b, c, d)
                        break
                    apart.append(b)
            else:
                still_open.append(d)
        self._open[c] = tuple(still_open)

    def _s2(self, b: int, parents: Sequence[int], neighbors: Sequence[int]) -> None:
        """S2: in an induced ``A -> B -- C``, the arrow is strong. (R1 and R2 make the line so.)"""
        for a in parents:
            if (c := self._skeleton.stranger(a, neighbors)) is not None:
                self._add(self._skeleton.adjacent[a][b], S2, a, b, c)

    def _s4(self, a: int, b: int) -> None:
        """S4: in an induced ``A -> B -> C`` with ``A -> B`` strong, ``B -> C`` is strong."""
        near_a, near_b = self._skeleton.adjacent[a], self._skeleton.adjacent[b]
        still_open = []
        for c in self._open[b]:
            half = near_b[c]
            if not (self._marks[half ^ 1] or self.strong[half]):
                if c in near_a:
                    still_open.append(c)
                else:
                    self._add(half, S4, (a, b, c))
        self._open[b] = tuple(still_open)

    def _s5_s6(self, tail: int, head: int, shared: Iterable[int]) -> None:
        """With block(A, C) and block(C, B), ``A -> B`` is strong if either of those arrows is.

        S5 is the case of a strong ``C -> B``, and S6 that of a strong ``A -> C``.
        """
        adjacent = self._skeleton.adjacent
        for other in shared:
            if self._blocked[adjacent[other][tail]]:
                self._add(adjacent[other][head], S5, a=other, b=head, c=tail)
            if self._blocked[adjacent[head][other]]:
                self._add(adjacent[tail][other], S6, a=tail, b=other, c=head)

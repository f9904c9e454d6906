"""The essential graph: the paper's Table 1."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from operator import ge

from cgstrong.equivalence.reasons import Cycle, Reasons
from cgstrong.equivalence.rules_r import Blocks
from cgstrong.graph.chordal import chordless_cycles
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks
from cgstrong.graph.triplexes import Triple, is_triplex


def essential_graph(graph: NumberedGraph) -> NumberedGraph:
    """Return the essential graph alone."""
    return essential_and_blocks(graph)[0]


def essential_and_blocks(
    graph: NumberedGraph, reasons: Reasons | None = None
) -> tuple[NumberedGraph, bytearray]:
    """Return the essential graph and the blocks of the class.

    Lines 1 and 2 would find separating sets, by a recipe that fails on flags. None is needed:
    B is in the set of A and C exactly when (A, B, C) is no triplex of `graph`.
    """
    blocks = Blocks(graph.skeleton, partial(is_triplex, graph), graph.marks, reasons)
    blocks.r1_in(graph)
    blocked = apply_rules(blocks)
    return graph.with_marks(orient(blocked)), blocked


def apply_rules(blocks: Blocks, triplexes: Iterable[Triple] = ()) -> bytearray:
    """Lines 4 to 6: return all the blocks that follow from the triplexes."""
    blocks.r1(triplexes)
    blocks.close()
    while _block_chordless_cycles(blocks):
        pass
    return blocks.blocked


def _block_chordless_cycles(blocks: Blocks) -> bool:
    """Lines 5 and 6: block both ways some chordless cycles without blocks. Tell if any was found.

    Such a cycle is undirected in every member, so only edges that can be lines are searched.
    """
    skeleton, blocked = blocks.skeleton, blocks.blocked
    if not blocks.lines:
        return False
    free = {half for half in blocks.lines if not (blocked[half] or blocked[half ^ 1])}
    neighbors: dict[int, list[int]] = {}
    for half in sorted(free):
        neighbors.setdefault(skeleton.head[half ^ 1], []).append(skeleton.head[half])

    def is_free(half: int) -> bool:
        return half in free and not (blocked[half] or blocked[half ^ 1])

    found = False
    for cycle in chordless_cycles(skeleton, neighbors, is_free):
        for a, b in zip(cycle, cycle[1:] + cycle[:1]):
            blocks.add(skeleton.adjacent[a][b], Cycle, cycle)
            blocks.add(skeleton.adjacent[b][a], Cycle, cycle)
        blocks.close_locally()
        found = True
    if found:
        blocks.close()
    return found


def orient(blocked: Marks) -> bytearray:
    """Line 7: an edge with one block is an arrow, and one with none or two is a line."""
    marks, forward, backward = bytearray(blocked), blocked[::2], blocked[1::2]
    marks[::2], marks[1::2] = bytes(map(ge, forward, backward)), bytes(map(ge, backward, forward))
    return marks

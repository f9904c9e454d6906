"""Apply the rules R1 to R4 to triplexes that come from tests, and so can contradict each other.

One wrong decision about a triple can make R2 block edges at both ends far across the graph. A
triplex whose two edges are both blocked at both ends has no arrow, and so is *lost*. For each lost
triplex, the least certain decision that led to it is reversed, and the rules run again.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from cgstrong.budget import Budget
from cgstrong.equivalence.essential import apply_rules
from cgstrong.equivalence.reasons import Reasons, blocks_needed, triples_consulted
from cgstrong.equivalence.rules_r import Blocks
from cgstrong.graph.skeleton import Skeleton
from cgstrong.graph.triplexes import Triple


def reconciled_blocks(
    skeleton: Skeleton, evidence: Mapping[Triple, float], budget: Budget
) -> bytearray:
    """Return, for each half of an edge, whether it is blocked.

    `evidence` has each unshielded triple, lower end first. Its value is positive for a triplex, and
    further from 0 the more certain the decision is.
    """
    adjacent = skeleton.adjacent
    overruled: set[Triple] = set()
    budget.status = "orienting"
    while True:
        triplexes = {t for t, weight in evidence.items() if (weight > 0) != (t in overruled)}
        reasons: Reasons = {}
        blocked = _blocks_from(skeleton, triplexes, reasons)
        order = {half: position for position, half in enumerate(reasons)}
        # In the order in which the rules lost them, as an early loss may cause the later ones.
        lost = sorted(
            (max(order[adjacent[b][a]], order[adjacent[b][c]]), (a, b, c))
            for a, b, c in triplexes
            if blocked[adjacent[b][a]] and blocked[adjacent[b][c]]
        )
        newly_overruled: set[Triple] = set()
        for _, (a, b, c) in lost:
            budget.tick()
            causes = {(a, b, c), *_decisions(skeleton, reasons, [(b, a), (b, c)])}
            # Each decision is overruled at most once, so this ends. If a cause has just been
            # overruled for another triplex, wait and see whether that saves this one too.
            suspects = causes.intersection(evidence) - overruled
            if suspects and newly_overruled.isdisjoint(causes):
                # Rounded, so that rounding error does not break ties.
                newly_overruled.add(min(suspects, key=lambda t: (round(abs(evidence[t]), 9), t)))
        if not newly_overruled:
            return blocked
        overruled |= newly_overruled


def _blocks_from(skeleton: Skeleton, triplexes: set[Triple], reasons: Reasons) -> bytearray:
    """Return the blocks that follow if exactly these triples are triplexes."""
    everything = b"\1" * len(skeleton.head)
    blocks = Blocks(skeleton, lambda a, b, c: _ordered(a, b, c) in triplexes, everything, reasons)
    return apply_rules(blocks, (t for a, b, c in sorted(triplexes) for t in ((a, b, c), (c, b, a))))


def _decisions(
    skeleton: Skeleton, reasons: Reasons, blocks: list[tuple[int, int]]
) -> Iterator[Triple]:
    """Yield each triple whose decision, triplex or not, was used to derive these blocks."""
    seen = set(blocks)
    for a, b in blocks:
        reason = reasons[skeleton.adjacent[a][b]]
        yield from (_ordered(*triple) for triple in triples_consulted(reason))
        earlier = [block for block in blocks_needed(reason) if block not in seen]
        seen.update(earlier)
        blocks += earlier


def _ordered(a: int, b: int, c: int) -> Triple:
    return (a, b, c) if a < c else (c, b, a)

"""From tests about triplexes, which can disagree, to blocks.

Left alone, one wrong decision lets R2 block edges both ways far across the graph. So where the
rules lose a triplex, the least certain decision that led there is overruled, and they run again.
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
    """`evidence` has each unshielded triple, lower end first, and is positive for a triplex."""
    adjacent = skeleton.adjacent
    overruled: set[Triple] = set()
    budget.status = "orienting"
    while True:
        found = {t for t, weight in evidence.items() if (weight > 0) != (t in overruled)}
        reasons: Reasons = {}
        blocked = _close(skeleton, found, reasons)
        order = {half: position for position, half in enumerate(reasons)}
        lost = sorted(
            (max(order[adjacent[b][a]], order[adjacent[b][c]]), (a, b, c))
            for a, b, c in found
            if blocked[adjacent[b][a]] and blocked[adjacent[b][c]]
        )
        fresh: set[Triple] = set()
        for _, (a, b, c) in lost:
            budget.tick()
            causes = {(a, b, c), *_decisions(skeleton, reasons, [(b, a), (b, c)])}
            # Each decision is overruled at most once, so this ends.
            suspects = causes.intersection(evidence) - overruled
            if suspects and fresh.isdisjoint(causes):
                fresh.add(min(suspects, key=lambda t: (round(abs(evidence[t]), 9), t)))
        if not fresh:
            return blocked
        overruled |= fresh


def _close(skeleton: Skeleton, found: set[Triple], reasons: Reasons) -> bytearray:
    """Return the blocks that follow if just the triples `found` are triplexes."""
    everything = b"\1" * len(skeleton.head)
    blocks = Blocks(skeleton, lambda a, b, c: _ordered(a, b, c) in found, everything, reasons)
    return apply_rules(blocks, (t for a, b, c in sorted(found) for t in ((a, b, c), (c, b, a))))


def _decisions(
    skeleton: Skeleton, reasons: Reasons, blocks: list[tuple[int, int]]
) -> Iterator[Triple]:
    """Yield the triples on whose being a triplex, or not, some blocks rest."""
    seen = set(blocks)
    for a, b in blocks:
        reason = reasons[skeleton.adjacent[a][b]]
        yield from (_ordered(*triple) for triple in triples_consulted(reason))
        earlier = [block for block in blocks_needed(reason) if block not in seen]
        seen.update(earlier)
        blocks += earlier


def _ordered(a: int, b: int, c: int) -> Triple:
    return (a, b, c) if a < c else (c, b, a)

"""Learn an essential graph from independence tests: the paper's step 1'.

Find the adjacencies, decide which unshielded triples are triplexes, and apply the rules R1 to R4.

One wrong decision about a triple can make R2 block edges at both ends far across the graph. A
triplex whose two edges are both blocked at both ends has no arrow, and so is *lost*. For each lost
triplex, the least certain decision that led to it is reversed, and the rules run again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from cgstrong.equivalence.essential import apply_rules, essential_graph, orient
from cgstrong.equivalence.reasons import Reasons, blocks_needed, triples_consulted
from cgstrong.equivalence.rules_r import Blocks
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import wrapped
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Skeleton
from cgstrong.graph.triplexes import Triple, is_triplex
from cgstrong.learning.independence.adjacencies import AdjacencySearch, Given, Test
from cgstrong.learning.learned import Learned
from cgstrong.support.clock import Budget
from cgstrong.support.errors import UsageError
from cgstrong.support.names import natural_order

if TYPE_CHECKING:
    from cgstrong.data.moments import Moments


def learn_by_tests(
    data: Moments, alpha: float, max_conditioning: int | None, budget: Budget
) -> Learned:
    """Learn with Fisher's z test at level `alpha`. The order of the columns does not matter."""
    from cgstrong.learning.independence.adjacencies import FisherTest

    names = tuple(natural_order(data.names))
    test = FisherTest(data, list(map(data.position, names)), alpha)
    largest = min(test.largest_set, _largest_set(max_conditioning, names))
    return _learn(names, test, largest, budget)


def learn_from_oracle(
    names: Sequence[str],
    independent: Callable[[str, str, frozenset[str]], bool],
    max_conditioning: int | None,
) -> Learned:
    """Learn with any test. `names` are in natural order."""

    def test(a: int, b: int, sets: Sequence[Given]) -> list[float]:
        named = (frozenset(names[node] for node in given) for given in sets)
        # Any value below 1 means independent, and any above means dependent.
        return [0 if independent(names[a], names[b], given) else 2 for given in named]

    return _learn(names, test, _largest_set(max_conditioning, names), Budget())


def _largest_set(max_conditioning: int | None, names: Sequence[str]) -> int:
    if max_conditioning is not None and max_conditioning < 0:
        raise UsageError(f"max_conditioning cannot be {max_conditioning}")
    return len(names) if max_conditioning is None else max_conditioning


def _learn(names: Sequence[str], test: Test, largest_set: int, budget: Budget) -> Learned:
    search = AdjacencySearch(len(names), test, largest_set, budget)
    search.run()
    skeleton = Skeleton(names, search.pairs())
    evidence = search.triplex_evidence()
    # If a conflict between the tests remains, a triplex is lost. The oriented graph may then not be
    # an essential graph, so take the essential graph of its class.
    marks = orient(reconciled_blocks(skeleton, evidence, budget))
    graph = essential_graph(NumberedGraph(skeleton, marks))
    conflicts = [
        (names[a], names[b], names[c])
        for (a, b, c), weight in evidence.items()
        if (weight > 0) != is_triplex(graph, a, b, c)
    ]
    return Learned(wrapped(ChainGraph, graph), tuple(conflicts), search.tests)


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

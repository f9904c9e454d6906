"""Learn an essential graph from independence tests: the paper's step 1'.

Find the adjacencies, decide which unshielded triples are triplexes, and apply the rules R1 to R4.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from cgstrong.budget import Budget
from cgstrong.equivalence.essential import essential_graph, orient
from cgstrong.errors import UsageError
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import wrapped
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Skeleton
from cgstrong.graph.triplexes import is_triplex
from cgstrong.learning.independence.adjacencies import AdjacencySearch, Given, Test
from cgstrong.learning.independence.reconciling import reconciled_blocks
from cgstrong.learning.learned import Learned
from cgstrong.names import natural_order

if TYPE_CHECKING:
    from cgstrong.data.moments import Moments


def learn_by_tests(
    data: Moments, alpha: float, max_conditioning: int | None, budget: Budget
) -> Learned:
    """Learn with Fisher's z test at level `alpha`. The order of the columns does not matter."""
    from cgstrong.learning.independence.fisher import FisherTest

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

"""Learn which nodes are adjacent, by looking for a set that separates each pair (Peña, 2014).

If two Gaussian variables are independent given k others, and r is their partial correlation in n
rows, then atanh(r) * sqrt(n - k - 3) is close to standard normal.

Peña's learner tries all subsets of Ad(A) and Ad(Ad(A)), where Ad(A) is the nodes adjacent to A. Few
of those sets are needed. The parents of A separate it from any earlier chain component. Its
neighbors, with its parents and theirs, separate it from the rest of its own component. So there are
two phases, and each tries small sets first:

1. Subsets of Ad(A), as in the PC algorithm.
2. Sets that hold nodes B of Ad(A), and nodes C that may be their parents in a flag A -- B <- C.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, combinations, count, islice
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from cgstrong.data.moments import Moments
from cgstrong.graph.traversal import biconnected_components
from cgstrong.support.clock import Budget
from cgstrong.support.errors import DataError

Given = tuple[int, ...]  # a conditioning set
# A test takes two nodes and some conditioning sets of one size. For each set it returns the test
# statistic divided by its critical value, so a result below 1 means independent.
Test = Callable[[int, int, Sequence[Given]], Sequence[float]]
# To judge a triplex, sets are tried with up to this many nodes more than the first separator found.
# A rough choice: a larger value may find a better separator, and takes many more tests.
_FURTHER_SIZES = 3
# Sets are tested in batches of this size. A rough choice: large batches spread the overhead of
# numpy, but test more sets in vain after a separator is found.
_SETS_AT_ONCE = 1024


class FisherTest:
    """Tests on some columns of the data, which are numbered in the order given."""

    def __init__(self, data: Moments, columns: Sequence[int], alpha: float) -> None:
        if data.samples is None:
            raise DataError("a test needs the number of samples")
        # With fewer rows than columns, all of them together are always collinear, so check only the
        # number of rows. n - k - 3 must be at least 1, so 5 rows allow one node to condition on.
        data.require(columns if data.samples > len(columns) else columns[:1], 5)
        self.largest_set = data.samples - 4
        self._data = data
        self._columns = columns
        self._freedom = data.samples - 3
        self._correlation = data.correlation(columns)
        self._critical = -NormalDist().inv_cdf(alpha / 2)

    def __call__(self, a: int, b: int, sets: Sequence[Given]) -> list[float]:
        """For sets of one size, return each statistic as a multiple of the critical value."""
        size = len(sets[0])
        nodes = np.array([(*given, a, b) for given in sets])
        matrices = self._correlation[nodes[:, :, None], nodes[:, None, :]]
        try:
            # The last two entries of a Cholesky factor split b's residual, given the set, into the
            # part that a explains and the rest. Their ratio is r / sqrt(1 - r^2).
            factors = np.linalg.cholesky(matrices)
        except np.linalg.LinAlgError:
            factors = np.zeros_like(matrices)
        # The diagonal holds residual standard deviations. Below 1e-6, a variance of 1e-12, few
        # digits are reliable, so have the data check these columns and name the collinear ones.
        if factors.diagonal(axis1=1, axis2=2).min() < 1e-6:
            worst = nodes[np.linalg.eigvalsh(matrices)[:, 0].argmin()]
            self._data.require([self._columns[node] for node in worst], size + 4)
        ratios = abs(factors[:, -1, -2] / factors[:, -1, -1])
        scale = math.sqrt(self._freedom - size) / self._critical
        statistics: list[float] = (np.arcsinh(ratios) * scale).tolist()  # asinh(ratio) = atanh(r)
        return statistics


class _Candidates(NamedTuple):
    """The nodes that phase 2 may condition on, seen from the end A of an edge."""

    near: list[int]  # the nodes adjacent to A
    far: dict[int, set[int]]  # for such a node B, each C for which (A, B, C) may be a triplex

    def beyond(self, nodes: Iterable[int]) -> list[int]:
        """Return the far nodes that belong to some of the near ones."""
        return sorted({end for node in nodes for end in self.far.get(node, ())})

    def largest_size(self) -> int:
        """Return the size of the largest set to try, or 0 if phase 1 has tried them all."""
        return len(self.near) + len(self.beyond(self.far)) if self.far else 0


class AdjacencySearch:
    """Removes edges from the complete graph, in one round for each size of conditioning set.

    Edges are removed only at the end of a round, so the order of the tests does not matter.
    """

    def __init__(self, size: int, test: Test, largest_set: int, budget: Budget) -> None:
        self.adjacent = [set(range(size)) - {node} for node in range(size)]
        self._separators: dict[tuple[int, int], Given] = {}
        self.tests = 0
        self._test = test
        self._largest_set = largest_set
        self._budget = budget
        self._flag_candidates: dict[tuple[int, int], _Candidates] = {}

    def run(self) -> None:
        """Remove every edge whose ends some set separates."""
        self._rounds(0, self._subsets_of_adjacents)
        bicomponents = biconnected_components(range(len(self.adjacent)), self.adjacent.__getitem__)
        bicomponent = {}
        for number, pairs in enumerate(bicomponents):
            for a, b in pairs:
                bicomponent[a, b] = bicomponent[b, a] = number
        # Two nodes of one chain component can be separated from either end, so take the end with
        # fewer candidates. A set of phase 2 has a near node and a far one, so sizes start at 2.
        for a, b in self.pairs():
            from_a = self._candidates_from(a, b, bicomponent)
            from_b = self._candidates_from(b, a, bicomponent)
            self._flag_candidates[a, b] = min(from_a, from_b, key=_Candidates.largest_size)
        self._rounds(2, self._sets_with_flags)

    def pairs(self) -> list[tuple[int, int]]:
        """Return the edges that are left, sorted."""
        return [(a, b) for a, near in enumerate(self.adjacent) for b in sorted(near) if a < b]

    def _rounds(
        self, first: int, candidates: Callable[[int, int, int], Iterable[Given] | None]
    ) -> None:
        """Try the `candidates` of each size from `first` up, until no edge has any left."""
        pairs = self.pairs()
        for size in count(first):
            if size > self._largest_set or not pairs:
                return
            found, unfinished = {}, []
            for done, (a, b) in enumerate(pairs):
                self._budget.status = f"testing sets of {size}: edge {done + 1:,} of {len(pairs):,}"
                if (sets := candidates(a, b, size)) is None:
                    continue
                if (given := self._separate(a, b, sets)) is None:
                    unfinished.append((a, b))
                else:
                    found[a, b] = given
            for a, b in found:
                self.adjacent[a].remove(b)
                self.adjacent[b].remove(a)
            self._separators.update(found)
            pairs = unfinished

    def _results(
        self, a: int, b: int, sets: Iterable[Given]
    ) -> Iterator[list[tuple[float, Given]]]:
        """Yield batches of test results, each with its conditioning set."""
        waiting = iter(sets)
        while batch := list(islice(waiting, _SETS_AT_ONCE)):
            self._budget.tick()
            self.tests += len(batch)
            yield list(zip(self._test(a, b, batch), batch))

    def _separate(self, a: int, b: int, sets: Iterable[Given]) -> Given | None:
        """Return the best separator in the first batch that has one, or None."""
        return next((given for z, given in map(min, self._results(a, b, sets)) if z < 1), None)

    def triplex_evidence(self) -> dict[tuple[int, int, int], float]:
        """Weigh the evidence that each unshielded (a, b, c) is a triplex. Positive means yes.

        It is the smallest statistic for a and c given a set with b, minus the smallest given a set
        without b. Asking only whether b is in the first separator found would give false triplexes:
        a weak dependence through b can pass the test although b is not in the set.
        """
        self._budget.status = "looking for triplexes"
        apart = {pair for near in self.adjacent for pair in combinations(sorted(near), 2)}
        evidence = {}
        for a, c in sorted(apart & self._separators.keys()):
            first, middles = self._separators[a, c], sorted(self.adjacent[a] & self.adjacent[c])
            sizes = range(min(len(first) + _FURTHER_SIZES, self._largest_set) + 1)
            groups: list[Iterable[Given]] = [
                self._subsets_of_adjacents(a, c, k) or () for k in sizes
            ]
            toggled = (tuple(sorted({b}.symmetric_difference(first))) for b in middles)
            groups += [[given] for given in (first, *toggled) if len(given) in sizes]
            results = [r for sets in groups for batch in self._results(a, c, sets) for r in batch]
            for b in middles:
                without = min(z for z, given in results if b not in given)
                # If no set with b could be tried, count it as a triplex, by one critical value.
                with_b = min((z for z, given in results if b in given), default=without + 1)
                evidence[a, b, c] = with_b - without
        return evidence

    def _subsets_of_adjacents(self, a: int, b: int, size: int) -> Iterator[Given] | None:
        """Return the sets of phase 1, or None if there are none of this size or larger."""
        if not size:
            return iter([()])
        first, second = self.adjacent[a] - {b}, self.adjacent[b] - {a}
        if size > max(len(first), len(second)):
            return None
        fresh = (
            given for given in combinations(sorted(second), size) if not first.issuperset(given)
        )
        return chain(combinations(sorted(first), size), fresh)

    def _sets_with_flags(self, a: int, b: int, size: int) -> Iterator[Given] | None:
        """Return the sets of phase 2, or None if there are none of this size or larger."""
        nodes = self._flag_candidates[a, b]
        if size > nodes.largest_size():
            return None
        return (
            (*inner, *outer)
            for inner_size in range(1, min(size, len(nodes.near) + 1))
            for inner in combinations(nodes.near, inner_size)
            for outer in combinations(nodes.beyond(inner), size - inner_size)
        )

    def _candidates_from(
        self, a: int, b: int, bicomponent: dict[tuple[int, int], int]
    ) -> _Candidates:
        far = {}
        for mid in self.adjacent[a] - {b}:
            # A path from a to b can start with this edge only within their biconnected component.
            if bicomponent[a, mid] == bicomponent[a, b]:
                beyond = self.adjacent[mid] - self.adjacent[a] - {a}
                if ends := {v for v in beyond if mid not in self._separators[min(a, v), max(a, v)]}:
                    far[mid] = ends
        return _Candidates(sorted(self.adjacent[a] - {b}), far)

"""What the search needs from a score, and the numbers that all scores share.

Nodes are numbered. A *family* is a node with its parents. The cost of a graph is the sum of the
costs of its families, plus what the lines (undirected edges) of each chain component add.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

Pair = tuple[int, int]  # lower node first
ParentSets = Sequence[tuple[int, tuple[int, ...]]]  # some nodes, each with its parents


class Rating(NamedTuple):
    """The cost of a family, and the parents whose addition or removal may lower it, best first."""

    cost: float
    additions: list[int]
    removals: list[int]


class Score(ABC):
    """Twice the negative log likelihood, plus a cost for each edge. Equivalent graphs tie.

    A model without correlated noise keeps the two methods on lines as they are here.

    Attributes:
        size: The number of nodes, p.
        edge_cost: The cost of a typical edge: `penalty` times (log n + 2 log p), for n rows.
        tolerance: Costs that differ by less than this count as equal.
    """

    def __init__(self, size: int, samples: int, penalty: float) -> None:
        self.size = size
        # BIC charges log n for a weight. The 2 log p allows for the many edges that are tried: it
        # is about the largest gain that one of p unrelated nodes gives by chance.
        self.edge_cost = penalty * (math.log(samples) + 2 * math.log(size))
        # A cost grows with the rows, and so does its rounding error. 1e-9 for each row is a rough
        # choice, well above the precision of a float (2e-16) and of a likelihood fit (about 1e-11).
        self.tolerance = 1e-9 * samples

    @abstractmethod
    def first_order(self) -> list[int]:
        """Return the nodes in an order to start from."""

    @abstractmethod
    def rate(self, node: int, parents: tuple[int, ...]) -> Rating:
        """Rate a node given its parents, which are sorted."""

    def propose_lines(self, families: ParentSets, surcharge: float) -> list[Pair]:
        """Return the lines among these nodes that gain more than their cost plus `surcharge`."""
        return []

    def line_cost(self, families: ParentSets, lines: Sequence[Pair], *, exact: bool) -> float:
        """Return what the lines of a chain component add to the cost of its families.

        Without `exact` the answer may be a little too high, so equivalent graphs may not tie.
        """
        return 0.0

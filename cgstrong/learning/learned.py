"""What learning returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.knowledge import Knowledge
from cgstrong.graph.triplexes import Triplex
from cgstrong.support.caveats import Caveat
from cgstrong.support.choices import Method
from cgstrong.support.results import Tabular


class Support(NamedTuple):
    """How stable an edge is, as shares of the graphs learned from resamples.

    Attributes:
        adjacent: Those with any edge between its ends.
        shown: Those with this very edge.
        strong: Those in which this very edge is strong. It is 0 if its direction is unconfirmed.

    >>> learn(simulate(loads("X -> Y"), 1000), bootstrap=5).support
    {Edge(source='X', target='Y', kind='undirected'): Support(adjacent=1.0, shown=1.0, strong=0.0)}
    """

    adjacent: float
    shown: float
    strong: float


@dataclass(frozen=True)
class Learned(Tabular):
    """What `learn` found. It can be passed wherever a graph goes.

    Attributes:
        graph: The essential graph, with the further arrows that knowledge settles.
        conflicts: The triples on which tests were overruled, to be a triplex or not.
        tests: The number of tests run. The score search runs none.
        complete: False if the time ran out, and this is only the best so far.
        support: After resampling, the `Support` of each edge.
        missing: After resampling, that of each likely edge that the graph lacks, likeliest first.
        resamples: The number of resamples behind those.
        method: "score" or "tests".
        known: The `Knowledge` that it was learned with, if any.
        ties: The edges of `graph` that differ in another class which the search met, and which fits
            about as well.

    >>> learn_from_oracle(["A", "B"], lambda a, b, given: False).graph.undirected
    (('A', 'B'),)
    """

    graph: ChainGraph
    conflicts: tuple[Triplex, ...]
    tests: int
    complete: bool = True
    support: Mapping[Edge, Support] | None = field(default=None, repr=False)
    missing: Mapping[Edge, Support] | None = field(default=None, repr=False)
    resamples: int = 0
    method: Method = "tests"
    known: Knowledge | None = None
    ties: tuple[Edge, ...] = ()

    @property
    def warnings(self) -> tuple[Caveat, ...] | None:
        """A `Caveat` for each check of the model that failed. None if none could be run."""
        return self.graph.learned.warnings if self.graph.learned else None

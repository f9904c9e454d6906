"""The conditional independences that a graph implies among its observed nodes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from cgstrong.causal.identification.backdoor import Sides
from cgstrong.causal.identification.separators import AllBut, Separators
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.provenance import Provenance
from cgstrong.graph.skeleton import NodeSet
from cgstrong.support.caveats import Caveat
from cgstrong.support.clock import Budget
from cgstrong.support.listing import Completion
from cgstrong.support.names import NodeNames
from cgstrong.support.preparation import Preparation
from cgstrong.support.results import Shown


@dataclass(frozen=True)
class Independence:
    """Two nodes that are independent given a set, of which no node can be spared.

    Attributes:
        x, y, given: The two, and the set.
        r, interval: With data, their partial correlation and its confidence interval. For a
            category of three or more levels, `r` is the largest of any coding, with no interval.
        p, p_holm: The p-value, and that with Holm's correction for all the tests.
        samples: The rows that were used.
        model: "linear" for the test of a partial correlation. It is "flexible" if the rows showed
            curves, clusters or unequal variances, which the test then allows for.
        curved: Whether the p-value is that of a curved relation between the two, which `r` misses.
        clustered_by: The columns of the clusters, whether named or found.

    >>> [(found.x, found.y, found.given) for found in independences(loads("A -> B -> C"))]
    [('A', 'C', ('B',))]
    """

    x: str
    y: str
    given: NodeNames
    r: float | None = None
    interval: tuple[float, float] | None = None
    p: float | None = None
    p_holm: float | None = None
    samples: int | None = None
    model: Literal["linear", "flexible"] | None = None
    curved: bool = False
    clustered_by: NodeNames = ()


@dataclass(frozen=True, repr=False)
class Independences(Shown):
    """What a graph implies, as `independences` gives it. It yields each `Independence`.

    Attributes:
        independences: One for each pair that observed nodes can separate; with data, worst first.
        complete: Whether all are listed.
        latent, selected: The nodes that are not observed, and those that are always conditioned on.
        alpha: With data, the level of the tests together.
        level: That of the intervals.
        learned: If the graph was learned, its `Provenance`.
        warnings: As for a `Fit`. None without rows.
        preparation: With `where` or `derive`, their `Preparation`.

    >>> graph = loads("A -> B -> C")
    >>> independences(graph, simulate(graph, 100)).rejected
    ()
    """

    independences: Iterable[Independence]
    complete: bool | Completion
    latent: NodeNames = ()
    selected: NodeNames = ()
    alpha: float | None = None
    level: float = 0.95
    learned: Provenance | None = None
    warnings: tuple[Caveat, ...] | None = None
    preparation: Preparation | None = None

    def __iter__(self) -> Iterator[Independence]:
        return iter(self.independences)

    @property
    def rejected(self) -> tuple[Independence, ...]:
        """Those that the data reject."""
        if self.alpha is None:
            return ()
        return tuple(one for one in self if one.p_holm is not None and one.p_holm < self.alpha)


def minimal_separator(
    graph: NumberedGraph, x: int, y: int, latent: Set[int], held: Set[int], budget: Budget
) -> NodeSet | None:
    """Return observed nodes that, with those `held`, separate two nodes."""
    if y in graph.skeleton.adjacent[x]:
        return None
    return Separators(Sides(graph, [x], y, held), AllBut(latent), budget).first()


def implied(
    graph: NumberedGraph, latent: Set[int], held: Set[int], budget: Budget
) -> Iterator[Independence]:
    """Yield an independence for each pair that has one, in the order of the pairs."""
    observed = [node for node in range(len(graph.nodes)) if node not in latent and node not in held]
    for x, y in budget.over(combinations(observed, 2)):
        if (given := minimal_separator(graph, x, y, latent, held, budget)) is not None:
            yield Independence(graph.nodes[x], graph.nodes[y], graph.skeleton.named(sorted(given)))

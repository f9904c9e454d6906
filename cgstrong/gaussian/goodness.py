"""Do data fit a chain graph? The deviance test, the weight of each edge, and what is missing."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from cgstrong.data.measurements import Measurements
from cgstrong.data.moments import Moments, columns_of, owners_of
from cgstrong.gaussian.distributions import chi_square_tail
from cgstrong.gaussian.likelihood import BlockFit, ComponentFit
from cgstrong.graph import ChainGraph, Edge
from cgstrong.support.caveats import Caveat
from cgstrong.support.errors import CycleError, DataError, GraphError
from cgstrong.support.names import natural_order
from cgstrong.support.preparation import Preparation
from cgstrong.support.results import FrozenDict, Shown
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show_list

# The most missing edges to report. A rough choice: a list that is short enough to read.
MOST_MISSING = 5
# The most pairs to try as a missing edge. Each takes up to three more fits. The pairs are ranked
# only roughly beforehand, so several times more are tried than reported. A rough choice.
_MOST_TRIED = 20
_MOST_ASKED = 500  # of the likeliest pairs, whether they matter to an effect; all among 30 nodes
# A missing edge is reported if its own p-value is below this, the customary level. There is no
# correction for the number of pairs, so even a true graph can have some reported.
WORTH_NAMING = 0.05
_MOST_FOR_NEWTON = 600  # free weights or entries; each step costs their cube


@dataclass(frozen=True)
class Weight:
    """What an edge carries, by maximum likelihood.

    Attributes:
        edge: The edge. A category has one for each of its columns, such as "site=north".
        estimate: For an arrow, the change in its head for a unit of its tail. For an undirected
            edge, the partial correlation of the two noises.
        stderr: Its standard error. Where the deviance does not hold, it is robust, and None for a
            category that is no cause or has over 100 levels.

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 0.5], [0.5, 1]], 100)
    >>> round(fit(loads("X -> Y"), data).edges[0].estimate, 9)
    0.5
    """

    edge: Edge
    estimate: float
    stderr: float | None


@dataclass(frozen=True, repr=False)
class Fit(Shown):
    """How well data fit a graph, as `fit` gives it.

    Attributes:
        deviance: Twice the log likelihood that the graph loses against a complete one.
        df: Its degrees of freedom: the parameters that the graph lacks.
        p: The p-value of the graph. A small one says that it is not true.
        edges: A `Weight` for each edge.
        missing: The few edges that would lower the deviance most, each alone, and by how much. With
            `pairs`, those with the least p-values, each as a chi-square with one degree of freedom.
        samples: The rows used.
        warnings: A `Caveat` if the clusters are too few to test with. None for a covariance.
        effect: The treatment and the outcome, if they were given.
        adjust: With those, the set to estimate with, or None if the graph makes the effect 0.
        threats: Like `missing`, but only where an edge could make that set or that 0 wrong.
        pairs: None if `p` is that of the deviance. If the rows show curves, clusters or unequal
            variances, the number of pairs without an edge, whose tests then give `p`.
        clustered_by: The columns of the clusters, whether named or found.
        preparation: With `where` or `derive`, their `Preparation`.

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 0.5], [0.5, 1]], 100)
    >>> found = fit(ChainGraph(["X", "Y"]), data)
    >>> found.p < 0.01, [str(edge) for edge in found.missing]
    (True, ['X -- Y'])
    """

    deviance: float
    df: int
    p: float
    edges: tuple[Weight, ...]
    missing: Mapping[Edge, float]
    samples: int
    warnings: tuple[Caveat, ...] | None = None
    effect: tuple[str, str] | None = None
    adjust: tuple[str, ...] | None = None
    threats: Mapping[Edge, float] | None = None
    pairs: int | None = None
    clustered_by: tuple[str, ...] = ()
    preparation: Preparation | None = None


def check_observed(graph: ChainGraph) -> None:
    """Refuse a graph that cannot be fitted, before its data are read."""
    if not graph.nodes:
        raise GraphError("the graph has no nodes to fit")
    if latent := graph.roles.get("latent"):
        raise GraphError(
            f"a fit needs data on every node, but these are latent: {show_list(latent)}; "
            "`independences` tests what the graph implies among the others"
        )


def goodness_of_fit(
    graph: ChainGraph, measured: Measurements, matters: Callable[[str, str], bool] | None = None
) -> Fit:
    """Fit the rows that are complete in all nodes. The pairs that `matters` picks are `threats`."""
    data = measured.regressors(graph.nodes)
    if data.samples is None:
        raise DataError(
            f"a test needs the number of rows behind a covariance; pass {option('samples')}"
        )
    columns = columns_of(data, graph.nodes)
    # The correction below divides by as little as rows - columns - 1. This keeps that at 2 or more.
    data.require(columns, len(columns) + 3)
    model = _Model(data, data.samples)
    saturated = len(columns) + float(np.linalg.slogdet(data.correlation(columns))[1])
    deviance = max(0.0, data.samples * (model.misfit(graph) - saturated))

    # Bartlett's correction: with many columns for the rows, the deviance runs high by this much.
    regressors = list(model.regressors(graph))
    freedom = sum(earlier - used for earlier, used in enumerate(regressors))
    rows = data.samples
    expected = rows * sum(
        math.log((rows - 2 - used) / (rows - 2 - k)) for k, used in enumerate(regressors)
    )
    p = chi_square_tail(deviance * freedom / expected, freedom) if freedom else 1.0
    weights = [weight for nodes in graph.components for weight in model.weights(graph, nodes)]
    place = {data.names[column]: at for at, column in enumerate(columns)}
    weights.sort(key=lambda weight: [place[end] for end in weight.edge[:2]])
    threats = None
    if matters:
        pairs = islice(model.likely_pairs(graph), _MOST_ASKED)
        threats = FrozenDict(model.missing(graph, (pair for pair in pairs if matters(*pair))))
    return Fit(
        deviance if freedom else 0.0,
        freedom,
        p,
        tuple(weights),
        FrozenDict(model.missing(graph, model.likely_pairs(graph))),
        rows,
        threats=threats,
    )


class _Model:
    """The fits of the chain components of some graphs to one set of data."""

    def __init__(self, data: Moments, samples: int) -> None:
        self._data = data
        self._samples = samples
        self._fit = cache(self._component)

    def misfit(self, graph: ChainGraph) -> float:
        return sum(self._fitted(graph, nodes)[0].misfit for nodes in graph.components)

    def regressors(self, graph: ChainGraph) -> Iterator[int]:
        """Count the parameters that tie each column to those before it, in a causal order."""
        for nodes in graph.components:
            for at, node in enumerate(nodes):
                earlier = [
                    *graph.parents(node),
                    *set(graph.neighbors(node)).intersection(nodes[:at]),
                ]
                used = len(columns_of(self._data, earlier))
                yield from range(used, used + len(columns_of(self._data, [node])))

    def weights(self, graph: ChainGraph, nodes: tuple[str, ...]) -> Iterator[Weight]:
        fit, own, parents = self._fitted(graph, nodes)
        names, spread = self._data.names, np.sqrt(self._data.covariance.diagonal())
        variances = fit.weight_variances() / self._samples
        for head, tail, variance in zip(*fit.arrows, variances):
            units = float(spread[own[head]] / spread[parents[tail]])
            edge = Edge(names[parents[tail]], names[own[head]])
            yield Weight(edge, float(fit.weights[head, tail]) * units, math.sqrt(variance) * units)

        owners = owners_of(self._data)
        lines = [(a, b) for a, b in zip(*fit.entries) if owners[own[a]] != owners[own[b]]]
        for (a, b), (correlation, variance) in zip(lines, fit.correlations(lines)):
            edge = Edge(names[own[a]], names[own[b]], "undirected")
            yield Weight(edge, correlation, math.sqrt(variance / self._samples))

    def missing(self, graph: ChainGraph, pairs: Iterable[tuple[str, str]]) -> dict[Edge, float]:
        """Fit again with the likeliest pairs joined in each way, and keep the best of each."""
        before, gains = self.misfit(graph), {}
        for a, b in islice(pairs, _MOST_TRIED):
            ways = {}
            for edge in ways_to_join(a, b):
                with suppress(CycleError):
                    ways[edge] = self._samples * (before - self.misfit(with_edge(graph, edge)))
            # The line comes first, so a direction is named only if it fits better.
            # Equivalent graphs differ in deviance only by the error of the fit. The margin of 1e-3
            # is meant to be above that error, and is far below any difference that a test could
            # detect.
            best = next(edge for edge, gain in ways.items() if gain > max(ways.values()) - 1e-3)
            freedom = len(columns_of(self._data, [a])) * len(columns_of(self._data, [b]))
            if chi_square_tail(ways[best], freedom) < WORTH_NAMING:
                gains[best] = ways[best]
        return {
            edge: gains[edge]
            # Rounded, so that equal gains are ordered by name and not by rounding error.
            for edge in sorted(gains, key=lambda e: (-round(gains[e], 6), e))[:MOST_MISSING]
        }

    def likely_pairs(self, graph: ChainGraph) -> Iterator[tuple[str, str]]:
        """Rank by how a node's residual correlates with an earlier column, or its residual."""
        data = self._data
        order = [node for nodes in graph.components for node in nodes]
        correlation = data.correlation(range(len(data.names)))
        residuals = np.eye(
            len(correlation)
        )  # each row gives the noise of a column, given its neighbors'
        for nodes in graph.components:
            fit, own, parents = self._fitted(graph, nodes)
            residuals[np.ix_(own, own + parents)] = fit.precision @ np.hstack(
                [np.eye(len(own)), -fit.weights]
            )
        across = residuals @ correlation
        among = across @ residuals.T
        spread = np.sqrt(among.diagonal())
        with_columns = abs(across) / spread[:, None]
        with_residuals = abs(among) / spread / spread[:, None]
        columns, owners = np.array(columns_of(data, order)), owners_of(data)
        strength = np.tril(np.maximum(with_columns, with_residuals)[np.ix_(columns, columns)], -1)
        seen = set()
        # Rounded, so that rounding error does not decide between equally strong pairs.
        for place in np.argsort(-strength.round(9), axis=None, kind="stable")[
            : np.count_nonzero(strength)
        ]:
            a, b = natural_order(owners[columns[at]] for at in divmod(place, len(columns)))
            if a != b and (a, b) not in seen and not graph.edge(a, b):
                seen.add((a, b))
                yield a, b

    def _fitted(
        self, graph: ChainGraph, nodes: tuple[str, ...]
    ) -> tuple[ComponentFit, list[int], list[int]]:
        return self._fit(
            nodes, tuple(map(graph.parents, nodes)), tuple(map(graph.neighbors, nodes))
        )

    def _component(
        self,
        nodes: Sequence[str],
        parents: Sequence[Sequence[str]],
        neighbors: Sequence[Sequence[str]],
    ) -> tuple[ComponentFit, list[int], list[int]]:
        """Return a fit, the columns of the component, and those of its parents."""
        data, owners = self._data, owners_of(self._data)
        own, tails = columns_of(data, nodes), columns_of(data, sorted(set().union(*parents)))
        places = np.array([nodes.index(owners[column]) for column in own])
        arrows = np.array(
            [[owners[tail] in own_parents for tail in tails] for own_parents in parents], bool
        )
        lines = np.array([[b in (a, *near) for b in nodes] for a, near in zip(nodes, neighbors)])
        asked = data.correlation(own + tails), arrows[places], lines[np.ix_(places, places)]
        is_large = max(asked[1].sum(), asked[2].sum() / 2) > _MOST_FOR_NEWTON and len(own) > len(
            nodes
        )
        fit = BlockFit(*asked, places) if is_large else ComponentFit(*asked)
        return fit, own, tails


def ways_to_join(a: str, b: str) -> tuple[Edge, ...]:
    """Return the edges that two nodes could have, the line first."""
    return Edge(a, b, "undirected"), Edge(a, b), Edge(b, a)


def with_edge(graph: ChainGraph, edge: Edge) -> ChainGraph:
    """Return the graph with one more edge, or raise `CycleError`."""
    edges = [*graph.edges, edge]
    arrows, lines = ([e[:2] for e in edges if e.directed is kind] for kind in (True, False))
    return ChainGraph(graph.nodes, arrows, lines)

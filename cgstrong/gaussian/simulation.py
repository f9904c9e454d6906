"""A random linear Gaussian model of a chain graph, and rows drawn from it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from cgstrong.data.variables import Matrix
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.hidden import latent_nodes
from cgstrong.graph.mixed import numbered
from cgstrong.support.errors import GraphError
from cgstrong.support.results import FrozenDict

_WEAKEST, _STRONGEST = 0.4, 1.0  # weights that a few hundred rows can tell from 0
_LARGEST_SPREAD = 30  # of what a node's parents add up to, or deep graphs would overflow
_LARGEST_COMPONENT = 5_000  # its noise needs a dense matrix, which is then 200 MB
_CELLS_AT_ONCE = 2**20  # 8 MB of rows at a time


@dataclass(frozen=True)
class Model:
    """Each node is the weighted sum of its parents, plus Gaussian noise of mean 0.

    Attributes:
        graph: The chain graph.
        weights: For an arrow, its weight. For an undirected edge, its entry in the inverse
            covariance of the noise.
        precisions: Each node's own entry in that matrix.

    >>> list(map(str, simulate(loads("A -> B"), 10).model.weights))
    ['A -> B']
    """

    graph: ChainGraph
    weights: Mapping[Edge, float]
    precisions: Mapping[str, float]


@dataclass(frozen=True)
class Simulation:
    """Rows drawn from a model, as `simulate` gives them. It can be passed wherever data go.

    Attributes:
        names: The columns: the nodes that are not latent.
        rows: An array with a column for each.
        model: The `Model`.

    >>> simulate(loads("A -> B"), 10).rows.shape
    (10, 2)
    """

    names: tuple[str, ...]
    rows: Matrix = field(repr=False)
    model: Model = field(repr=False)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Simulation):
            return NotImplemented
        is_alike = (self.names, self.model) == (other.names, other.model)
        return is_alike and np.array_equal(self.rows, other.rows)


def observed_nodes(graph: ChainGraph) -> tuple[str, ...]:
    """Return the nodes that are not latent."""
    latent = set(latent_nodes(graph))
    return tuple(node for node in graph.nodes if node not in latent)


def random_model(graph: ChainGraph, seed: int) -> Model:
    """Draw each weight with either sign, and make the precision diagonally dominant."""
    if max(map(len, graph.components), default=0) > _LARGEST_COMPONENT:
        raise GraphError(
            f"too large: the limit is {_LARGEST_COMPONENT:,} nodes in a chain component"
        )
    rng = np.random.default_rng([seed, 0])
    sizes = rng.uniform(_WEAKEST, _STRONGEST, len(graph.edges)) * rng.choice(
        [-1, 1], len(graph.edges)
    )
    weights = dict(zip(graph.edges, sizes.round(4).tolist()))
    precisions = dict.fromkeys(graph.nodes, 0.5)
    for edge, weight in weights.items():
        for end in () if edge.directed else edge[:2]:
            precisions[end] = round(precisions[end] + abs(weight), 4)
    spread: dict[str, float] = {}  # a bound on each standard deviation
    for node in (node for nodes in graph.components for node in nodes):
        arrows = [Edge(parent, node) for parent in graph.parents(node)]
        inherited = sum(abs(weights[arrow]) * spread[arrow.source] for arrow in arrows)
        for arrow in arrows if inherited > _LARGEST_SPREAD else ():
            weights[arrow] *= _LARGEST_SPREAD / inherited
        spread[node] = min(inherited, _LARGEST_SPREAD) + 2**0.5
    return Model(graph, FrozenDict(weights), FrozenDict(precisions))


def draw(model: Model, count: int, seed: int) -> Iterator[Matrix]:
    """Yield rows of the observed nodes, a chunk at a time."""
    graph = model.graph
    number = numbered(graph).skeleton.index
    components = [
        ([number[node] for node in nodes], _noise_factor(model, nodes))
        for nodes in graph.components
    ]
    arrows = [
        (list(parents), [model.weights[Edge(graph.nodes[parent], node)] for parent in parents])
        for node, parents in zip(graph.nodes, numbered(graph).links.parents)
    ]
    observed = [number[node] for node in observed_nodes(graph)]
    rng, step = np.random.default_rng([seed, 1]), max(1, _CELLS_AT_ONCE // max(len(number), 1))
    for start in range(0, count, step):
        values = rng.standard_normal((min(step, count - start), len(number))).T.copy()
        for nodes, factor in components:
            values[nodes] = factor @ values[nodes]
            for node in nodes:
                parents, weights = arrows[node]
                values[node] += weights @ values[parents]
        yield values[observed].T


def _noise_factor(model: Model, nodes: tuple[str, ...]) -> Matrix:
    """Return the matrix that turns independent noise into that of a chain component."""
    place = {node: at for at, node in enumerate(nodes)}
    precision = np.diag([model.precisions[node] for node in nodes])
    for node in nodes:
        for other in model.graph.neighbors(node):
            ends = sorted((node, other), key=place.__getitem__)
            precision[place[node], place[other]] = model.weights[
                Edge(ends[0], ends[1], "undirected")
            ]
    return np.asarray(np.linalg.inv(np.linalg.cholesky(precision)).T, dtype=np.float64)

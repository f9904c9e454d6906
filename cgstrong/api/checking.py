"""Checking a graph: against data, against another graph, and by simulation."""

from __future__ import annotations

from typing import Any

import numpy as np

from cgstrong.api.arguments import whole_number
from cgstrong.equivalence import distance
from cgstrong.equivalence.distance import Comparison
from cgstrong.errors import warn
from cgstrong.interop.door import GraphLike, as_chain_graph
from cgstrong.interop.measurements import DataLike, as_measurements, warn_of
from cgstrong.models.goodness import Fit, check_observed, goodness_of_fit
from cgstrong.models.simulation import Simulation, draw, observed_nodes, random_model


def fit(graph: GraphLike, data: DataLike, **reading: Any) -> Fit:
    """Test whether data fit a graph, and estimate the weight of each edge.

    Equivalent graphs fit equally well, so a good fit says nothing for the directions drawn. On the
    data that a graph was learned from, the test is too kind.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        data: A DataFrame, a file, or `Moments` with their number of `samples`.
        reading: Options for a DataFrame or a file, as for `read_data`: `categorical` and others.

    Raises:
        DataError: For a missing, constant or collinear column, or too few complete rows.
        GraphError: For a latent node.

    Cost: Cubic in the nodes.

    Reference: Drton and Eichler (2006); docs/learning.md.

    >>> graph = loads("A -> B -- C <- D")
    >>> found = fit(graph, simulate(graph, 1000))
    >>> found.df, found.p > 0.01
    (3, True)
    """
    chain = as_chain_graph(graph)
    check_observed(chain)
    measured = as_measurements(data, chain.nodes, reading)
    found = goodness_of_fit(chain, measured)
    warn_of(measured)
    return found


def compare(found: GraphLike, truth: GraphLike) -> Comparison:
    """Tell how far apart the classes of two graphs are, and which edges changed kind or label.

    Args:
        found, truth: Chain graphs, or anything that `as_graph` takes.

    Raises:
        GraphError: If they share no node, or either is no chain graph.

    Cost: That of `strong_edges` for each.

    Reference: On DAGs, the distance is the structural Hamming distance of their CPDAGs.

    >>> compare(loads("A -> B"), loads("B -> A")).distance
    0
    """
    return distance.compare(as_chain_graph(found), as_chain_graph(truth), warn)


def simulate(graph: GraphLike, rows: int, *, seed: int = 0) -> Simulation:
    """Draw rows from a random linear Gaussian model of a graph. Latent nodes get no column.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        rows: How many.
        seed: For the model and the rows. More rows of one seed start with the fewer.

    Raises:
        CycleError: If `graph` is no chain graph.

    Cost: Linear in the rows and arrows, and cubic in the largest chain component.

    Reference: docs/learning.md.

    >>> learn(simulate(loads("A -> B <- C"), 1000)).graph.directed
    (('A', 'B'), ('C', 'B'))
    """
    chain, count, seed = (
        as_chain_graph(graph, hidden=True),
        whole_number(rows, "rows", 1),
        whole_number(seed, "seed"),
    )
    model = random_model(chain, seed)
    return Simulation(observed_nodes(chain), np.vstack(list(draw(model, count, seed))), model)

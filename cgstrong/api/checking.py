"""Checking a graph against data, and drawing data from it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from cgstrong.api.arguments import effect_named, reading_of
from cgstrong.budget import Budget
from cgstrong.causal.misfit import DrawnEffect
from cgstrong.caveats import announce
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import wrapped
from cgstrong.interop.door import GraphLike, as_chain_graph
from cgstrong.interop.measurements import DataLike, data_from
from cgstrong.models.goodness import Fit, check_observed, goodness_of_fit
from cgstrong.models.model_checks import check_model
from cgstrong.models.simulation import Simulation, draw, observed_nodes, random_model
from cgstrong.names import Name
from cgstrong.options.groups import Fitting
from cgstrong.options.keywords import Unpack, spell_checked, takes
from cgstrong.options.kinds import whole_number


@takes(Fitting)
def fit(
    graph: GraphLike,
    data: DataLike,
    *,
    x: Name | None = None,
    y: Name | None = None,
    **reading: Unpack[Fitting],
) -> Fit:
    """Test whether data fit a graph, and estimate the weight of each edge.

    Equivalent graphs fit equally well, so a good fit says nothing for the directions drawn. On the
    data that a graph was learned from, the test is too kind.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        data: A DataFrame, a file, or `Moments` with their number of `samples`.
        x, y: A treatment and an outcome, to tell whether the missing edges matter to that effect.
        reading: Options for a DataFrame or a file, as for `read_data`: `categorical` and others.

    Raises:
        DataError: For a missing, constant or collinear column, or too few complete rows.
        GraphError: For a latent node, which `independences` can take.

    Cost: Cubic in the nodes.

    Reference: Drton and Eichler (2006); docs/learning.md.

    >>> graph = loads("A -> B -- C <- D")
    >>> found = fit(graph, simulate(graph, 1000))
    >>> found.df, found.p > 0.01
    (3, True)
    """
    chain = as_chain_graph(graph)
    check_observed(chain)
    effect = effect_named(chain, x, y)
    drawn = DrawnEffect(chain, *effect) if effect else None
    with data_from(data, reading_of(reading), Budget(), chain.nodes) as load:
        measured = load(chain.nodes)
        found = goodness_of_fit(chain, measured, drawn.is_changed_by if drawn else None)
    if drawn:
        found = replace(found, effect=effect, adjust=drawn.adjust)
    if measured.table:
        member = wrapped(ChainGraph, GraphClass(chain).some_member("maximal"))
        found = replace(found, warnings=check_model(measured.table, member, is_learned=False))
    announce(found.warnings, reading.get("strict", False))
    return found


@spell_checked
def simulate(graph: GraphLike, rows: int, *, seed: int = 0, stream: bool = False) -> Simulation:
    """Draw rows from a random linear Gaussian model of a graph. Latent nodes get no column.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        rows: How many.
        seed: For the model and the rows. More rows of one seed start with the fewer.
        stream: Give `rows` as an iterator of arrays, for more rows than the memory holds.

    Raises:
        CycleError: If `graph` is no chain graph.

    Cost: Linear in the rows and arrows, and cubic in the largest chain component.

    Reference: docs/learning.md.

    >>> learn(simulate(loads("A -> B <- C"), 1000)).graph.directed
    (('A', 'B'), ('C', 'B'))
    """
    chain = as_chain_graph(graph, hidden=True)
    count, seed = whole_number(rows, "rows", 1), whole_number(seed, "seed")
    model = random_model(chain, seed)
    chunks: Any = draw(model, count, seed)
    return Simulation(observed_nodes(chain), chunks if stream else np.vstack(list(chunks)), model)

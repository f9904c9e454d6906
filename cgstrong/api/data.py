"""Reading data, learning a graph from them, checking a graph against them, and simulating them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from cgstrong.api.arguments import constraints_on, effect_named, reading_of
from cgstrong.api.filters import Filter, as_learned
from cgstrong.api.options.groups import (
    CovarianceReading,
    FitOptions,
    LearnOptions,
    TableReading,
)
from cgstrong.api.options.keywords import Unpack, note_unused, record, spell_checked, takes
from cgstrong.api.options.kinds import probability, whole_number
from cgstrong.api.options.known import stated_knowledge
from cgstrong.api.sources import DataLike, as_table, data_from
from cgstrong.causal.misfit import DrawnEffect
from cgstrong.data.moments import Moments, rows_behind, summed_up, with_notes
from cgstrong.data.options import Reading, Sampling
from cgstrong.data.reading.files import DataFile
from cgstrong.data.sampling import as_sampled, with_declared
from cgstrong.data.table import Table
from cgstrong.estimation.fit_of_rows import with_tests_of_rows
from cgstrong.formats.conversion import GraphLike, as_chain_graph
from cgstrong.gaussian.goodness import Fit, check_observed, goodness_of_fit
from cgstrong.gaussian.simulation import Simulation, draw, observed_nodes, random_model
from cgstrong.graph import ChainGraph
from cgstrong.graph.hidden import refuse_selected
from cgstrong.graph.mixed import with_record
from cgstrong.graph.provenance import Provenance
from cgstrong.learning.bootstrap import learn_with_support
from cgstrong.learning.independence import orientation
from cgstrong.learning.learned import Learned
from cgstrong.learning.learner import Learner
from cgstrong.support.caveats import announce
from cgstrong.support.clock import Budget, Progress, budget_of
from cgstrong.support.errors import ArgumentTypeError
from cgstrong.support.names import Name, Names, as_names
from cgstrong.support.notes import about_data, warn
from cgstrong.support.streams import name_of
from cgstrong.support.suggestions import option
from cgstrong.support.wording import kind_of


@takes(TableReading)
def read_data(
    source: DataLike,
    columns: Names | None = None,
    *,
    progress: Progress | None = None,
    **reading: Unpack[TableReading],
) -> Moments:
    """Read a table of measurements. The reader's notes become warnings.

    Every function that takes data takes what this does, and its options. With `covariance=True`
    and `samples`, it reads a file as `read_covariance` does.

    Args:
        source: A DataFrame, a path or an open file: delimited text, perhaps gzipped, a workbook,
            or a Parquet, Stata, SPSS or SAS file.
        columns: The columns to read. By default all but empty, constant, id and free-text ones.
        progress: Called now and then with a line of text.
        reading: How the table is written, and how to read its columns.

    Raises:
        DataError: With the file, the line and the cause.

    Cost: Linear in the rows. The columns are held in memory, at 8 bytes a value.

    Reference: docs/data.md.

    >>> import io
    >>> read_data(io.BytesIO(b"x;y\\n1;0,5\\n2;1,5\\n3;1")).means.tolist()
    [2.0, 1.0]
    """
    with Budget(None, progress).in_force():
        return _read(source, record(Reading, reading)._replace(columns=columns))


@takes(CovarianceReading)
def read_covariance(
    source: DataFile,
    columns: Names | None = None,
    **reading: Unpack[CovarianceReading],
) -> Moments:
    """Read a covariance matrix: a square with names, or a lower triangle as Tetrad saves it.

    Args:
        source, columns: As for `read_data`, but for a DataFrame.
        reading: How it is written. Without `samples`, it is exact, unless the file gives them.

    Raises:
        DataError: If it is not symmetric and positive definite.

    Cost: Cubic in the columns.

    Reference: docs/data.md.

    >>> import io
    >>> read_covariance(io.BytesIO(b"90\\na b\\n2\\n0.5 1")).samples
    90
    """
    return _read(source, record(Reading, reading)._replace(columns=columns, covariance=True))


def _read(source: DataLike, reading: Reading) -> Moments:
    with about_data(name_of(source)) as notes:
        data = as_table(source, reading)
        if isinstance(data, Table) and data.declared_weight:
            data = as_sampled(data, with_declared(data, Sampling(), takes_weights=False), None)
        moments = data if isinstance(data, Moments) else summed_up(data)
    return with_notes(moments, notes, rows_behind(moments))


@takes(LearnOptions)
def learn(data: DataLike, alpha: float | None = None, **reading: Unpack[LearnOptions]) -> Learned:
    """Learn an essential graph. The order and the units of the columns make no difference.

    The result is an estimate. Its directions are confirmed only if the table passes the check of
    the model, or where knowledge such as `tier` gives them. The graph remembers both, and no
    function calls an unconfirmed edge strong. At the `time_limit`, the search gives its best graph
    so far, which is not `complete`, and warns.

    Args:
        data: A DataFrame, a file, or `Moments` with their number of `samples`.
        alpha: The level of each test, by default 0.01. Passing it selects the tests.
        reading: What is known, how to search, and how to read the data.

    Raises:
        DataError: For collinear columns, or too few rows.
        KnowledgeError: If no chain graph agrees with `known`.
        TimeLimitError: If the time runs out before there is any graph.

    Cost: The search is about linear in the columns of sparse data. The tests are exponential in
        the largest degree.

    Reference: docs/theory.md; Drton and Eichler (2006); for the tests, Peña (2014).

    >>> learn(Moments.from_covariance(["X", "Y"], [[1, 0.5], [0.5, 1]], 100)).graph.undirected
    (('X', 'Y'),)
    """
    budget = budget_of(reading)
    chosen = record(Learner, reading)._replace(
        alpha=None if alpha is None else probability(alpha, "alpha")
    )
    known, bootstrap = stated_knowledge(reading), reading.get("bootstrap")
    chosen.check(has_knowledge=known is not None)
    with data_from(data, reading_of(reading, by_graph=False), budget) as load:
        measured = load(None)
        with budget.in_force():
            constraints = constraints_on(measured.names, known)
        jobs = reading.get("jobs", 1)
        learned = learn_with_support(chosen, measured, constraints, bootstrap, jobs, budget)
    if not bootstrap and learned.support is None:
        if reading.get("cluster"):
            warn(f"without {option('bootstrap')}, {option('cluster')} only leaves its column out")
        idle = ["jobs", "seed"] if chosen.uses_tests else ["jobs"]
        note_unused([name for name in idle if name in reading], f"without {option('bootstrap')}")
    announce(learned.warnings, reading.get("strict", False))
    return learned


@spell_checked
def learn_from_oracle(
    nodes: Iterable[Name],
    independent: Callable[[str, str, frozenset[str]], bool],
    *,
    max_conditioning: int | None = None,
) -> Learned:
    """Learn with any test. If it answers as a chain graph's separations do, the result is exact.

    You vouch for the test, so the graph's record has its directions as confirmed.

    Args:
        nodes: The names.
        independent: Tells whether two nodes are independent given a set of others.
        max_conditioning: The most nodes to condition on.

    Raises:
        UsageError: If `independent` is no function.

    Cost: The number of tests is exponential in the largest degree.

    Reference: Peña (2014).

    >>> learn_from_oracle(["A", "B", "C"], lambda a, b, given: (a, b) == ("A", "C")
    ...                   and not given).graph.directed
    (('A', 'B'), ('C', 'B'))
    """
    if not callable(independent):
        raise ArgumentTypeError(f"`independent` must be a function, not {kind_of(independent)}")
    names = ChainGraph(as_names(nodes)).nodes
    learned = orientation.learn_from_oracle(names, independent, max_conditioning)
    return replace(learned, graph=with_record(learned.graph, Provenance(None, ())))


@takes(FitOptions)
def fit(
    graph: GraphLike,
    data: DataLike,
    *,
    x: Name | None = None,
    y: Name | None = None,
    **reading: Unpack[FitOptions],
) -> Fit:
    """Test whether data fit a graph, and estimate the weight of each edge.

    Equivalent graphs fit equally well, so a good fit says nothing for the directions drawn. On the
    data that a graph was learned from, the test is too kind. It is that of the deviance, unless
    the rows show curves, clusters or unequal variances. Then each missing edge is tested.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        data: A DataFrame, a file, or `Moments` with their number of `samples`.
        x, y: A treatment and an outcome, to tell whether the missing edges matter to that effect.
        reading: Options for a DataFrame or a file, as for `read_data`: `categorical` and others.

    Raises:
        DataError: For a missing, constant or collinear column, or too few complete rows.
        GraphError: For a latent node, or a `where` on a common effect. `independences` takes both.
        TimeLimitError: If the time runs out.

    Cost: Cubic in the nodes.

    Reference: Drton and Eichler (2006); docs/learning.md.

    >>> graph = loads("A -> B -- C <- D")
    >>> found = fit(graph, simulate(graph, 1000))
    >>> found.df, found.p > 0.01
    (3, True)
    """
    budget, chain = budget_of(reading), as_chain_graph(graph)
    check_observed(chain)
    refuse_selected(chain, "a fit")
    reading = as_learned(reading, chain, data)
    rows = Filter(chain, reading, data)
    chain, data = rows.graph_to_fit(budget), rows.data
    effect = effect_named(chain, x, y)
    drawn = DrawnEffect(chain, *effect) if effect else None
    with data_from(data, reading_of(reading), budget, chain.nodes) as load:
        measured = load(chain.nodes)
        with budget.in_force():
            matters = drawn.is_changed_by if drawn else None
            found = goodness_of_fit(chain, measured, matters)
            if measured.table:
                found = with_tests_of_rows(found, chain, measured, matters)
    found = replace(found, preparation=measured.preparation)
    if drawn:
        found = replace(found, effect=effect, adjust=drawn.adjust)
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
    refuse_selected(chain, "a simulation")
    count, seed = whole_number(rows, "rows", 1), whole_number(seed, "seed")
    model = random_model(chain, seed)
    chunks: Any = draw(model, count, seed)
    return Simulation(observed_nodes(chain), chunks if stream else np.vstack(list(chunks)), model)

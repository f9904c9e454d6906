"""Learning a class of graphs from data."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from cgstrong.api.arguments import TimeLimit, budget_of, probability, real_number, whole_number
from cgstrong.api.knowledge import Known, as_knowledge, constraints_on, facts_in
from cgstrong.budget import Progress
from cgstrong.caveats import announce
from cgstrong.data.options import reading_of
from cgstrong.errors import ArgumentTypeError
from cgstrong.graph import ChainGraph
from cgstrong.interop.measurements import DataLike, data_from
from cgstrong.learning.bootstrap import learn_with_support
from cgstrong.learning.independence import learner
from cgstrong.learning.learned import Learned
from cgstrong.learning.learner import Learner, Method
from cgstrong.learning.recording import recorded
from cgstrong.names import Name, as_names, kind_of
from cgstrong.notes import warn
from cgstrong.suggestions import option


def learn(
    data: DataLike,
    alpha: float | None = None,
    *,
    max_conditioning: int | None = None,
    time_limit: TimeLimit = None,
    progress: Progress | None = None,
    method: Method | None = None,
    dag: bool = False,
    penalty: float = 1.0,
    seed: int = 0,
    known: Known = None,
    bootstrap: int = 0,
    jobs: int = 1,
    cluster: Name | None = None,
    strict: bool = False,
    **reading: Any,
) -> Learned:
    """Learn an essential graph. The order and the units of the columns make no difference.

    The result is an estimate, and an edge that is strong in it is strong only in that estimate.
    `bootstrap` tells how stable each edge is. On real data many arrows point the wrong way, unless
    `known` gives the order in time. The graph remembers that it was learned, and that knowledge.

    Args:
        data: A DataFrame, a file, or `Moments` with their number of `samples`.
        alpha: The level of each test, by default 0.01. Passing it selects the tests.
        max_conditioning: The most variables that a test conditions on. It selects the tests too.
        time_limit: Seconds for the whole call. Then the search gives its best graph so far, which
            is not `complete`, with a warning.
        progress: Called now and then with a line of text.
        method: "score", the default, searches for the chain graph that fits best for its number
            of edges. "tests" uses Fisher's z tests of independence.
        dag: Allow no correlated noise, so that the result is a CPDAG.
        penalty: A factor on the cost of an edge. A higher one keeps fewer edges.
        seed: For the search and the resamples.
        known: A `Knowledge`, or the edges required: a graph, or a list of (tail, head) pairs.
            The keywords `tier`, `require` and `forbid` add to it.
        bootstrap: Learn again on this many resamples, for the `support` of each edge.
        jobs: The processes for those, 0 for one to a core. The result is the same for any.
        cluster: A column that names the subject of each row. Resamples then draw whole subjects.
        strict: Raise a `DataError` if a check of the model fails, in place of a warning.
        reading: Options for a DataFrame or a file, as for `read_data`: `categorical` and others.

    Raises:
        DataError: For collinear columns, or too few rows.
        KnowledgeError: If no chain graph agrees with `known`.
        TimeLimitError: If the time runs out before there is any graph.

    Cost: The search is about linear in the columns of sparse data. The tests are exponential in
        the largest degree.

    Reference: docs/learning.md; Drton and Eichler (2006); for the tests, Peña (2014).

    >>> learn(Moments.from_covariance(["X", "Y"], [[1, 0.5], [0.5, 1]], 100)).graph.undirected
    (('X', 'Y'),)
    """
    budget = budget_of(time_limit, progress)
    chosen = learner_of(method, alpha, max_conditioning, dag, penalty, seed)
    known = as_knowledge(known, facts_in(reading))
    chosen.check(has_knowledge=known is not None)
    counts = whole_number(bootstrap, "bootstrap"), whole_number(jobs, "jobs")
    reading_of(reading)  # refuses `weights`, which only estimates take
    with data_from(data, {**reading, "cluster": cluster}, budget) as load:
        measured = load(None)
        with budget.in_force():
            constraints = constraints_on(measured.names, known)
        learned = learn_with_support(chosen, measured, constraints, *counts, budget)
        if cluster is not None and not bootstrap:
            warn(
                f"the search takes the rows as independent; {option('cluster')} changes only "
                f"{option('bootstrap')}"
            )
    learned = recorded(learned, measured, constraints)
    announce(learned.warnings, strict)
    return learned


def learner_of(
    method: Method | None = None,
    alpha: float | None = None,
    max_conditioning: int | None = None,
    dag: bool = False,
    penalty: float = 1.0,
    seed: int = 0,
) -> Learner:
    """Check the types of the learner's options."""
    return Learner(
        method,
        None if alpha is None else probability(alpha, "alpha"),
        None if max_conditioning is None else whole_number(max_conditioning, "max_conditioning"),
        bool(dag),
        real_number(penalty, "penalty"),
        whole_number(seed, "seed"),
    )


def learn_from_oracle(
    nodes: Iterable[Name],
    independent: Callable[[str, str, frozenset[str]], bool],
    *,
    max_conditioning: int | None = None,
) -> Learned:
    """Learn with any test. If it answers as a chain graph's separations do, the result is exact.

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
    listed = nodes if isinstance(nodes, str) else as_names(nodes, lambda name: False)
    return learner.learn_from_oracle(ChainGraph(listed).nodes, independent, max_conditioning)

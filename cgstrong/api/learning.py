"""Learning a class of graphs from data."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from cgstrong.api.arguments import reading_of
from cgstrong.api.knowledge import constraints_on
from cgstrong.budget import budget_of
from cgstrong.caveats import announce
from cgstrong.errors import ArgumentTypeError
from cgstrong.graph import ChainGraph
from cgstrong.interop.measurements import DataLike, data_from
from cgstrong.learning.bootstrap import learn_with_support
from cgstrong.learning.independence import learner
from cgstrong.learning.learned import Learned
from cgstrong.learning.learner import Learner
from cgstrong.learning.recording import recorded
from cgstrong.names import Name, as_names, kind_of
from cgstrong.notes import warn
from cgstrong.options.groups import LearnOptions
from cgstrong.options.keywords import Unpack, note_unused, record, spell_checked, takes
from cgstrong.options.kinds import probability
from cgstrong.options.knowledge import stated_knowledge
from cgstrong.suggestions import option


@takes(LearnOptions)
def learn(data: DataLike, alpha: float | None = None, **reading: Unpack[LearnOptions]) -> Learned:
    """Learn an essential graph. The order and the units of the columns make no difference.

    The result is an estimate, and an edge that is strong in it is strong only in that estimate.
    `bootstrap` tells how stable each edge is. On real data many arrows point the wrong way, unless
    `known` gives the order in time. The graph remembers that it was learned, and that knowledge.
    At the `time_limit`, the search gives its best graph so far, which is not `complete`, and warns.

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
    known, bootstrap = stated_knowledge(reading), reading.get("bootstrap", 0)
    chosen.check(has_knowledge=known is not None)
    with data_from(data, reading_of(reading, by_graph=False), budget) as load:
        measured = load(None)
        with budget.in_force():
            constraints = constraints_on(measured.names, known)
        jobs = reading.get("jobs", 1)
        learned = learn_with_support(chosen, measured, constraints, bootstrap, jobs, budget)
    if not bootstrap:
        if "cluster" in reading:
            warn(f"without {option('bootstrap')}, {option('cluster')} only leaves its column out")
        idle = ["jobs", *["seed"] * chosen.uses_tests]
        note_unused([name for name in idle if name in reading], f"without {option('bootstrap')}")
    learned = recorded(learned, measured, constraints)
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

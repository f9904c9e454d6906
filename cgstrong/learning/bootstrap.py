"""Learn again on resamples of the rows, to see how much of a graph is chance."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from cgstrong.data.measurements import Measurements
from cgstrong.data.options import TIME_NAME
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.strong.labelling import settled_edges
from cgstrong.estimation.clusters import Clustering
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.mixed import with_record, wrapped
from cgstrong.graph.precedence import Precedence
from cgstrong.learning.learned import Learned, Support
from cgstrong.learning.learner import Learner, PreparedSearch, recorded, unsettled_arrows
from cgstrong.support.caveats import Caveat
from cgstrong.support.clock import Budget, time_limit_error
from cgstrong.support.errors import DataError, TimeLimitError
from cgstrong.support.notes import listening, warn
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.workers import in_order

# An edge that the graph lacks is listed from this share of resamples. Chance edges seldom reach it.
LIKELY = 0.25
# If a table fails the check, its stable edges are all that it gives, so resamples are the default.
_USUAL_RESAMPLES, _MOST_COLUMNS = 20, 50


def relearned(
    learner: Learner,
    data: Measurements,
    known: Constraints | None,
    count: int,
    jobs: int,
    budget: Budget,
    graph: ChainGraph | None = None,
) -> Iterator[ChainGraph]:
    """Yield the graph of each resample, in one order for any `jobs`.

    `graph` is the one learned from all the rows, if the caller has it. A resample that the learner
    cannot use is passed over. At the time limit, `TimeLimitError`.
    """
    hint = None if learner.uses_tests else _hint(learner, data, known, budget, graph)

    def runs() -> Iterator[partial[tuple[int, Learned | None]]]:
        for number in range(count):
            try:
                with listening(None):  # the notes on the data were given for all the rows
                    rows = data.resampled([learner.seed, number])
                    rows = rows.unweighted([learner.seed, number, 1])
                    # With one seed for all, the searches would tend to miss the same graphs.
                    reseeded = learner._replace(seed=learner.seed + 1 + number)
                    # A quick search finds the edges of the full data too often with the hint, and
                    # too seldom without, so every second resample gets it.
                    given = None if number % 2 else hint
                    run = reseeded.prepare(rows, known, budget, is_resample=True, hint=given)
            except DataError:
                continue
            yield partial(_attempt, number, run, budget.left())

    for number, learned in in_order(runs(), min(jobs, count) if jobs else 0):
        budget.status = f"learning from resample {number + 1:,} of {count:,}"
        budget.tick()
        if learned:
            yield learned.graph


def _hint(
    learner: Learner,
    data: Measurements,
    known: Constraints | None,
    budget: Budget,
    graph: ChainGraph | None,
) -> ChainGraph | None:
    """Return a member of the class that all the rows give, for the resamples to try."""
    if graph is None:
        try:
            with listening(None):
                run = learner.prepare(data.unweighted([learner.seed]), known, budget)
        except DataError:  # the rows drawn by weight can be collinear by chance
            return None
        graph = run(budget).graph
    return wrapped(ChainGraph, GraphClass(graph, known, budget).some_member("maximal"))


def _attempt(number: int, run: PreparedSearch, seconds: float | None) -> tuple[int, Learned | None]:
    try:
        learned = run(Budget(seconds))
    except (DataError, TimeLimitError):  # if the time is up, the caller's budget says so next
        return number, None
    return number, learned if learned.complete else None


def learn_with_support(
    learner: Learner,
    data: Measurements,
    known: Constraints | None,
    bootstrap: int | None,
    jobs: int,
    budget: Budget,
) -> Learned:
    """Learn a graph with its record, and from `bootstrap` resamples the support of its edges."""
    try:
        learned = learner.prepare(data, known, budget)(budget)
    except TimeLimitError as error:
        advice = f"; {option('max_conditioning')} shortens the search" if learner.uses_tests else ""
        error.cause += f" with no graph yet{advice}"
        raise
    if unsettled := unsettled_arrows(learned.graph, known):
        arrows = ", ".join(map(str, unsettled[:8])) + (", ..." if unsettled[8:] else "")
        warn(f"these arrows are not settled, and are drawn only to avoid a cycle: {arrows}")
    learned = recorded(learned, learner, data, known)
    if bootstrap is None and learned.warnings and len(data.names) <= _MOST_COLUMNS:
        bootstrap = _USUAL_RESAMPLES
    if bootstrap and learned.complete:
        budget.allow_searches(1 + bootstrap)
        data = _with_found_clusters(data, learned.warnings or ())
        resamples = relearned(learner, data, known, bootstrap, jobs, budget, learned.graph)
        learned = _with_support(learned, resamples, known)
        if learned.resamples < bootstrap:
            warn(f"only {learned.resamples:,} of {bootstrap:,} resamples gave a graph")
    if not learned.complete:
        budget.out_of_time(
            f"{time_limit_error(budget.seconds or 0)}, so this is only the best so far"
        )
    return learned


def _with_found_clusters(data: Measurements, warnings: Iterable[Caveat]) -> Measurements:
    """Unless clusters are named, have the resamples draw those that the check has found."""
    tied = next((one.columns[0] for one in warnings if one.kind == "dependent_rows"), None)
    if tied is None or data.table is None:
        return data
    label = data.table.labels.get(tied)
    is_time = TIME_NAME.fullmatch(tied) or (label and label.kind == "dates")
    return Measurements(Clustering((tied,), tied if is_time else None).applied(data.table))


def _with_support(
    learned: Learned, graphs: Iterable[ChainGraph], known: Constraints | None
) -> Learned:
    """Give a result the support of its edges, from as many graphs as come in time."""
    shown: Counter[Edge] = Counter()
    strong: Counter[Edge] = Counter()
    resamples = 0
    try:
        for graph in graphs:
            shown.update(graph.edges)
            strong.update(settled_edges(GraphClass(graph, known).labels))
            resamples += 1
    except TimeLimitError:
        learned = replace(learned, complete=False)
    if not resamples:
        return learned
    adjacent = Counter(frozenset(edge[:2]) for edge in shown.elements())

    record, order = learned.graph.learned, Precedence(learned.graph.nodes, known)
    assert record

    def support(edge: Edge) -> Support:
        is_confirmed = record.confirmed or order.gives(edge)
        counts = adjacent[frozenset(edge[:2])], shown[edge], strong[edge] if is_confirmed else 0
        return Support(*(count / resamples for count in counts))

    commonest: dict[frozenset[str], Edge] = {}
    for edge in sorted(shown, key=lambda edge: (-shown[edge], edge.directed, edge)):
        if not learned.graph.edge(*edge[:2]) and support(edge).adjacent >= LIKELY:
            commonest.setdefault(frozenset(edge[:2]), edge)
    likeliest = sorted(commonest.values(), key=lambda edge: (-support(edge).adjacent, edge))
    shares = FrozenDict((edge, support(edge)) for edge in learned.graph.edges)
    return replace(
        learned,
        graph=with_record(learned.graph, replace(record, support=shares, resamples=resamples)),
        support=shares,
        missing=FrozenDict((edge, support(edge)) for edge in likeliest),
        resamples=resamples,
    )

"""Carry the doubt about a learned graph into an effect: learn and bound again on resamples."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cgstrong.causal.adjustment import sets_among
from cgstrong.causal.bounds.estimating import Case, Inquiry
from cgstrong.causal.bounds.results import Bounds
from cgstrong.data.measurements import Measurements
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.estimation.clusters import Clustering
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.results import EstimateOptions
from cgstrong.graph import ChainGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.learning.bootstrap import relearned
from cgstrong.learning.learner import Learner
from cgstrong.support.errors import DataError
from cgstrong.support.names import natural_order
from cgstrong.support.notes import warn
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show_list


def with_relearned(
    results: Mapping[str, Bounds],
    inquiry: Inquiry,
    estimator: Estimator,
    learner: Learner,
    jobs: int,
) -> dict[str, Bounds]:
    """Give each result the interval from a low quantile of lower bounds to a high one of upper.

    The estimator's data must hold the observed nodes of the graph.
    """
    known, budget, count = inquiry.members.known, inquiry.members.budget, inquiry.resamples
    learner.check(has_knowledge=known is not None)
    data = estimator.data.only(
        [node for node in inquiry.members.graph.nodes if node not in inquiry.latent]
    )
    tied = (one for result in results.values() for one in result.effects if one.clustered_by)
    if data.table and (first := next(tied, None)):  # resamples draw the clusters that were found
        data = Measurements(
            Clustering(first.clustered_by[:1], first.time_blocks).applied(data.table)
        )
    known = known and known.among(data.names)  # a latent node is in no learned graph
    if learner.uses_tests and (wide := [n for n in data.names if data.variable(n).is_wide]):
        raise DataError(f"the tests take no category of more than two values: {show_list(wide)}")
    learner.prepare(data, known, budget)  # to refuse what `learn` would
    # Each resample takes the model that the rows themselves chose.
    is_flexible = any(
        one.model == "flexible" for result in results.values() for one in result.effects
    )
    options = estimator.options._replace(flexible=is_flexible)
    uneven = [y for y, result in results.items() if result.levels and estimator.doses(inquiry.x)]
    inquiry = inquiry._replace(uneven=uneven)
    resamples = relearned(learner, data, known, count, jobs, budget)
    found = list(_bounded(inquiry, resamples, known, options))
    if len(found) < count:
        warn(f"only {len(found):,} of {count:,} resamples gave bounds")
    if 2 * len(found) < count:
        raise DataError("most resamples gave no bounds; the rows are too few, or a level too rare")
    _note_if_too_few(len(found), estimator.level)
    tail = (1 - estimator.level) / 2

    def with_interval(result: Bounds, y: str, category: str | None = None) -> Bounds:
        lows, highs = zip(*(bounds[y, category] for bounds in found if (y, category) in bounds))
        # Weibull's positions are the usual rule for a bootstrap, and reach its ends if it is small.
        low = float(np.quantile(lows, tail, method="weibull"))
        high = float(np.quantile(highs, 1 - tail, method="weibull"))
        levels = result.levels and FrozenDict(
            (name, with_interval(one, y, name)) for name, one in result.levels.items()
        )
        return replace(result, relearned=(low, high), levels=levels)

    return {y: with_interval(result, y) for y, result in results.items()}


def _note_if_too_few(count: int, level: float) -> None:
    """A further value is equally likely to fall in each of the n + 1 gaps that n values leave.

    Two of the gaps lie outside their range, so its level is (n - 1) / (n + 1).
    """
    needed = math.ceil(round(2 / (1 - level) - 1, 6))  # rounded, as 1 - 0.9 is not quite 0.1
    if count < needed:
        reached = math.floor(1000 * (count - 1) / (count + 1)) / 10  # down, to stay below `level`
        warn(
            f"too few resamples for a {100 * level:g}% interval: the range of {count:,} has a "
            f"level of {reached:g}%; set {option('relearn')} to {needed} or more"
        )


def _bounded(
    inquiry: Inquiry,
    resamples: Iterable[tuple[Measurements, ChainGraph]],
    known: Constraints | None,
    options: EstimateOptions,
) -> Iterator[dict[Case, tuple[float, float]]]:
    for data, graph in resamples:
        members = GraphClass(graph, known, inquiry.members.budget)
        sets = list(map(natural_order, sets_among(members, inquiry.x, inquiry.kind)))
        again = Estimator(data, options, checked=None)
        with suppress(DataError):
            ranges = inquiry._replace(members=members, sets=sets).ranges(again)
            for (y, _), (low, high) in list(ranges.items()):  # those of an outcome span all levels
                least, most = ranges.get((y, None), (low, high))
                ranges[y, None] = min(low, least), max(high, most)
            if np.isfinite(list(ranges.values())).all():
                yield ranges

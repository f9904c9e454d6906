"""Add the doubt about a learned graph to an interval.

The graph is learned again on resamples, and each gives some sets to adjust for. Each distinct set
is estimated once, in all the rows, and the interval spans theirs (Chang, Guo and Malinsky, 2024).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from cgstrong.data.measurements import Measurements
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.estimation.clusters import Clustering
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.results import Estimate, Interval, Subgroup
from cgstrong.learning.bootstrap import relearned
from cgstrong.learning.learner import Learner
from cgstrong.support.errors import DataError, TimeLimitError
from cgstrong.support.names import NodeNames
from cgstrong.support.notes import listening, warn
from cgstrong.support.suggestions import option

# At a level of 95%, each end leaves out the 15% of the resamples that reach farthest. Each has its
# own sampling error, and with a smaller share the intervals were wider than their level needs.
_LEFT_OUT = 3

SetsIn = Callable[[GraphClass], Iterable[NodeNames]]  # one that holds the outcome stands for a 0


class Relearning:
    """The classes that so many resamples give, and the estimates with their sets."""

    def __init__(
        self,
        members: GraphClass,
        latent: Collection[str],
        estimator: Estimator,
        made: Iterable[Estimate],
        how: tuple[Learner, int, int],
    ) -> None:
        """The further estimates follow those that were `made`, in their clusters and their model.

        They are learned `how`: by a learner, from so many resamples, with so many jobs.
        """
        self._members, self._level = members, estimator.level
        self._learner, self.count, self._jobs = how
        made = list(made)
        self._data = estimator.data.only([n for n in members.graph.nodes if n not in latent])
        if self._data.table and (tied := next((one for one in made if one.clustered_by), None)):
            self._data = Measurements(
                Clustering(tied.clustered_by, tied.time_blocks).applied(self._data.table)
            )
        is_flexible = any(one.model == "flexible" for one in made)
        options = estimator.options._replace(flexible=is_flexible, at=None)
        with listening(None):
            self._estimator = Estimator(self._data, options, checked=None)
        self._made: dict[object, Mapping[tuple[str, str | None], Estimate]] = {}

    @cached_property
    def _classes(self) -> list[GraphClass]:
        members, data, budget = self._members, self._data, self._members.budget
        known = members.known and members.known.among(data.names)  # no latent node is learned
        learner = self._learner
        learner.check(has_knowledge=known is not None)
        if data.table and data.table.crossed is not None:  # a resample draws one kind of cluster
            data = Measurements(data.table.with_first_clusters())
        budget.allow_searches(1 + self.count)
        try:
            with listening(None):
                learner.prepare(data, known, budget)  # to refuse what `learn` would
            graphs = list(relearned(learner, data, known, self.count, self._jobs, budget))
            if 2 * len(graphs) < self.count:
                raise DataError("most resamples gave no graph; the rows are too few")
        except (DataError, TimeLimitError) as error:
            error.cause += (
                f", in learning the graph again for the interval ({option('relearn', 0)} takes the "
                "graph as given)"
            )
            raise
        if len(graphs) < self.count:
            warn(f"only {len(graphs):,} of {self.count:,} resamples gave a graph")
        return [GraphClass(graph, known, budget) for graph in graphs]

    def sets(self, sets_in: SetsIn) -> list[list[NodeNames]]:
        """Return the sets of each resample."""
        return [list(sets_in(members)) for members in self._members.budget.over(self._classes)]

    def rivals(
        self, sets: Sequence[Sequence[NodeNames]], like: Estimate, causes: NodeNames, y: str
    ) -> list[Estimate]:
        """Return the estimates that an interval must span, given the `sets` of each resample.

        They are of the same treatment and level as one that they are `like`.
        """
        each = [[*filter(None, (self._estimate(z, like, causes, y) for z in own))] for own in sets]
        spans = [span_of(own) for own in each if own]
        if not spans:
            return []
        skipped = min(
            math.floor(round(_LEFT_OUT * (1 - self._level) * len(spans), 6)), len(spans) // 4
        )
        low = sorted(low for low, _ in spans)[skipped]
        high = sorted(high for _, high in spans)[-1 - skipped]
        found = {one.adjust: one for own in each for one in own}.values()
        return [_clipped(one, low, high) for one in found if _meets(one, low, high)]

    def _estimate(
        self, nodes: NodeNames, like: Estimate, causes: NodeNames, y: str
    ) -> Estimate | None:
        if y in nodes:
            return replace(self._estimator.zero(like.treatment, like.level), adjust=(y,))
        by_level = [like.treatment] if like.by_value else []
        if (key := (nodes, causes, y, *by_level)) not in self._made:
            self._members.budget.tick()
            self._made[key] = {}
            with suppress(DataError), listening(None):
                self._made[key] = self._estimator.effects(causes, y, nodes, by_level)
        found = self._made[key].get((like.treatment, like.level))
        return found if found and found.interval else None


def _ends(one: Estimate) -> Interval:
    return (0.0, 0.0) if one.vanishes or one.interval is None else one.interval


def span_of(estimates: Iterable[Estimate]) -> Interval:
    """Return the span of some intervals, with 0 for each effect that vanishes."""
    lows, highs = zip(*map(_ends, estimates))
    return min(lows), max(highs)


def _meets(one: Estimate, low: float, high: float) -> bool:
    """Tell whether an interval lies within some ends, or gives one of them."""
    own_low, own_high = _ends(one)
    return own_low == low or own_high == high or low <= own_low <= own_high <= high


def _clipped(one: Estimate, low: float, high: float) -> Estimate:
    own_low, own_high = _ends(one)
    return replace(one, interval=(max(own_low, low), min(own_high, high)))


def widened(one: Estimate, rivals: Sequence[Estimate]) -> Estimate:
    """Have an estimate's interval span those of some rivals, and its other figures follow."""
    if one.vanishes or one.interval is None or one.effect is None:
        return one
    every = [one, *rivals]
    low, high = span_of(every)
    if (low, high) == one.interval:
        return one
    is_one_sided = all(not e.vanishes and (e.effect or 0) * one.effect > 0 for e in every)
    below, above = one.interval[0] - low, high - one.interval[1]
    found = replace(
        one,
        interval=(low, high),
        p=max(e.p or 0 for e in every) if is_one_sided else 1.0,
        subgroups=tuple(_stretched_part(part, below, above) for part in one.subgroups),
        risk_ratio_interval=_of_ratios(every, "risk_ratio_interval"),
        odds_ratio_interval=_of_ratios(every, "odds_ratio_interval"),
    )
    if one.sensitivity is None:
        return found
    least = min((e.sensitivity.to_interval or 0 for e in every if e.sensitivity), default=0)
    to_interval = 0.0 if low <= 0 <= high else least
    return replace(found, sensitivity=one.sensitivity._replace(to_interval=to_interval))


def _stretched_part(part: Subgroup, below: float, above: float) -> Subgroup:
    """A wrong set can bias two subgroups in opposite ways, so a difference gets both margins."""
    if gap := part.difference:
        low, high = gap.interval
        gap = gap._replace(interval=(low - below - above, high + below + above))
    return part._replace(interval=stretched(part.interval, below, above), p=None, difference=gap)


def stretched(interval: Interval | None, below: float, above: float) -> Interval | None:
    """Move the ends of an interval outward."""
    return interval and (interval[0] - below, interval[1] + above)


def _of_ratios(estimates: Sequence[Estimate], name: str) -> Interval | None:
    own = [(1.0, 1.0) if one.vanishes else getattr(one, name) for one in estimates]
    return None if None in own else (min(low for low, _ in own), max(high for _, high in own))


def widened_range(values: Sequence[Estimate], rivals: Sequence[Estimate]) -> list[Estimate]:
    """Widen the least of several values downward, and the greatest upward."""
    found = list(values)
    made = [at for at, one in enumerate(found) if not one.vanishes and one.interval]
    if not (made and rivals):
        return found
    (low, high), (least, most) = span_of(rivals), span_of(values)
    if low < least:
        at = min(made, key=lambda at: found[at].effect or 0)
        found[at] = widened(found[at], [min(rivals, key=lambda one: _ends(one)[0])])
    if high > most:
        at = max(made, key=lambda at: found[at].effect or 0)
        found[at] = widened(found[at], [max(rivals, key=lambda one: _ends(one)[1])])
    return found

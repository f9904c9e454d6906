"""Whether sets that the graph calls valid give the same effect. If not, the data refute it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from cgstrong.data.sampling import lots_of
from cgstrong.data.table import Table
from cgstrong.estimation.choice import Choice
from cgstrong.estimation.clusters import Clustering
from cgstrong.estimation.combined import Combined
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.figures import at_level
from cgstrong.estimation.labels import as_labels
from cgstrong.estimation.least_squares import standard_errors
from cgstrong.estimation.results import Estimate
from cgstrong.estimation.slopes import Refusal, Slope
from cgstrong.gaussian.distributions import t_tail
from cgstrong.support.caveats import Caveat
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames
from cgstrong.support.notes import listening
from cgstrong.support.wording import figure, listed, show

_CHANCE = 0.005  # that valid sets are said to disagree
_LEAST_GAP = 0.5  # standard errors; two estimates that are closer tell the same story
_MOST_ROWS = 100_000  # in which two sets are compared


def _other_value(
    estimator: Estimator, lead: Sequence[Estimate], y: str, other: NodeNames, chance: float
) -> Estimate | None:
    """Return the estimate with an `other` set, if it differs from one that leads beyond `chance`.

    Both are made in the rows that have both sets. Without sampling error, nothing is known.
    """
    treatments, adjust = list(dict.fromkeys(one.treatment for one in lead)), lead[0].adjust
    if estimator.table is None:
        if lead[1:] or not estimator.data.samples:
            return None
        gap = Combined(
            estimator, (treatments[0], y, other), (treatments[0], y, adjust)
        ).difference()
        is_apart = gap.p is not None and gap.p < chance
        return estimator.effect(treatments[0], y, other) if is_apart else None
    names = list(dict.fromkeys([*treatments, y, *adjust, *other]))
    rows = Clustering(lead[0].clustered_by, lead[0].time_blocks).applied(estimator.complete(names))
    if any(y in gaps.causes for gaps in rows.uneven_gaps):  # that can part valid sets too
        return None
    rows = rows.only(names, with_labels=False)
    if rows.size > _MOST_ROWS:
        rows = rows.take(np.flatnonzero(lots_of(rows) < _MOST_ROWS / rows.size)).with_used_levels()
    rows = as_labels(
        rows,
        {one.treatment for one in lead if one.level and not rows.variable(one.treatment).levels},
    )
    contrasts = estimator.contrasts(treatments, rows.variable, "")
    outcome, _ = estimator.outcome(rows, treatments, y)

    def slopes(nodes: NodeNames, is_linear: bool) -> Sequence[Slope | Refusal]:
        options = estimator.options._replace(flexible=False) if is_linear else estimator.options
        choice = Choice(rows, treatments, nodes, options, None if is_linear else estimator.checked)
        return choice.fit(y, outcome).slopes

    # Lines are quick, so they go first. They also stand in for a lead that is withheld.
    is_withheld = all(one.withheld for one in lead)
    asked = [(one.treatment, one.level) for one in lead] if is_withheld else contrasts
    for is_linear in (True, False):
        ours, theirs = slopes(adjust, is_linear or is_withheld), slopes(other, is_linear)
        apart = [
            (contrast, b.effect)
            for contrast, a, b in zip(contrasts, ours, theirs)
            if contrast in asked and isinstance(a, Slope) and isinstance(b, Slope)
            if _differ(rows, a, b, chance / len(ours))
        ]
        if not apart:
            return None
    (x, level), effect = apart[0]
    return at_level(Estimate(treatment=x, adjust=other, effect=effect), rows.variable(x), level)


def _differ(rows: Table, a: Slope, b: Slope, chance: float) -> bool:
    if a.cases or b.cases:  # a wrong assumption could part them, and not the graph
        return False
    gap, (error,) = a.effect - b.effect, standard_errors(rows, (a.scores - b.scores)[None])
    p = t_tail(gap / (error or 1e-300), min(a.freedom, b.freedom))
    return abs(gap) > _LEAST_GAP * a.error and p < chance


def _may_be_the_gaps(
    estimator: Estimator, lead: Sequence[Estimate], y: str, other: NodeNames
) -> bool:
    """Gaps part two valid sets, if they go with a column that is not in both."""
    treatments, adjust = [one.treatment for one in lead], lead[0].adjust
    names = list(dict.fromkeys([*treatments, y, *adjust, *other]))
    ways = estimator.complete(names).uneven_gaps if estimator.table else ()
    causes = {name for gaps in ways for name in gaps.causes}
    return bool(causes - {*treatments} - set(adjust).intersection(other))


def check_agreement(
    estimator: Estimator, lead: Sequence[Estimate], y: str, others: Sequence[NodeNames], tests: int
) -> None:
    """Warn if one of the `others`, which the graph calls valid too, gives another effect."""
    for other in others:
        with suppress(DataError), listening(None):
            if found := _other_value(estimator, lead, y, other, _CHANCE / tests):
                assert found.effect is not None
                way = f"adjusting for {listed(other)}" if other else "using no controls"
                of = (
                    f" for {show(found.treatment)} = {show(found.level)}"
                    if lead[1:] and found.level
                    else ""
                )
                message = (
                    f"The data refute your graph. It says that {way} is valid too, but that gives "
                    f"{figure(found.effect)}{of}. Look for a missing edge or confounder."
                )
                if _may_be_the_gaps(estimator, lead, y, other):
                    message = (
                        f"Your graph says that {way} is valid too, but in the complete rows that "
                        f"gives {figure(found.effect)}{of}. The gaps may be why, or else the graph."
                    )
                estimator.add_warning(Caveat("sets_disagree", (found.treatment, y), message))
                return

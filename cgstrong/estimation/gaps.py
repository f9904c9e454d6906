"""Rows with gaps. The complete ones can be a biased sample, which weights may put right."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

import numpy as np

from cgstrong.data.table import Gaps, Table
from cgstrong.estimation.intervals import interval_of
from cgstrong.estimation.least_squares import NotEstimableError, standard_errors, weights_of
from cgstrong.estimation.overlap import Chances
from cgstrong.estimation.slopes import Case, Slope
from cgstrong.gaussian.distributions import t_tail
from cgstrong.support.names import natural_order
from cgstrong.support.notes import warn
from cgstrong.support.wording import listed, plural, show

_CHANCE = 0.05  # that the two estimates are taken to differ, though the weights change nothing
_LEAST_SHIFT = 0.5  # standard errors; two intervals that are closer tell the same story
_LEAST_CHANCE = 1e-4  # of being complete


def complete_rows(table: Table, names: Sequence[str]) -> Table:
    """Return the rows that have some columns, with their chances of that if those are uneven.

    Each column's gaps are predicted from the columns that have fewer, in the rows that have those.
    """
    rows, gappy = table.complete(names, along=table.names), list(reversed(table.gaps(names)))
    known, lost = [name for name in names if name not in gappy], table.size - rows.size
    chances, columns, causes = np.ones(rows.size), list[str](), list[str]()
    for name in gappy if rows.size else ():
        seen = table.only([*known, name], with_labels=False).complete(known, along=[name])
        is_there, given = ~np.isnan(seen.column(name)), [*map(seen.variable, known)]
        if known and not is_there.all():
            with suppress(NotEstimableError):
                model = Chances(seen.only(known), given, is_there)
                if model.is_real:
                    is_kept = ~np.isnan(sum(map(table.column, gappy)))
                    is_seen = ~np.isnan(sum(map(table.column, known)))
                    chances = chances * model.expected(seen)[is_kept[is_seen]]
                    columns, causes = [*columns, name], [*causes, *model.causes]
        known.append(name)
    if columns:
        chances = np.maximum(chances, _LEAST_CHANCE)
        rows.uneven_gaps = Gaps(chances, tuple(columns), tuple(dict.fromkeys(causes)), lost)
    return rows


def reweighted(rows: Table) -> Table:
    """Return complete rows that stand for all rows."""
    assert rows.uneven_gaps
    weighted = rows.with_weights(weights_of(rows) / rows.uneven_gaps.chances)
    weighted.uneven_gaps = None
    return weighted


def may_move(slope: Slope, rows: Table, y: str) -> bool:
    """Tell whether weights would move a slope beyond chance, as they do if gaps go with `y`.

    A few huge weights would hide that in noise, so the test is of their logarithms.
    """
    if not rows.uneven_gaps or y in rows.uneven_gaps.causes:
        return bool(rows.uneven_gaps)
    logs = -np.log(rows.uneven_gaps.chances)
    scores = slope.scores * (logs - logs.mean())
    shift = float(scores.sum())
    error = standard_errors(rows, (scores - shift / rows.size)[None])[0]
    return bool(error > 0 and t_tail(shift / error, slope.freedom) < _CHANCE)


def with_weighted(slope: Slope, weighted: Slope, rows: Table, y: str) -> Slope:
    """Return a slope in complete rows, with the case that weights make those stand for all."""
    gaps = rows.uneven_gaps
    assert gaps
    (low, high), (least, most) = (interval_of(one, 0.95) for one in (slope, weighted))
    if (
        max(low - least, most - high, abs(weighted.effect - slope.effect))
        < _LEAST_SHIFT * slope.error
    ):
        return slope
    doubt = (
        f"Gaps cost {plural(gaps.lost, 'row')}, and those in {listed(gaps.columns)} go with "
        f"{listed(gaps.causes)}."
    )
    first = "the rows with gaps have the same effect as the others"
    if y in gaps.causes:
        first = f"the gaps go with {show(y)} only through the other columns and the missing values"
    second = "the gaps do not depend on the missing values themselves"
    cases = []
    for supposing, one in (first, slope), (second, weighted):
        own = (
            Case(f"{doubt} {c.doubt}", f"{supposing}, and {c.supposing}", c.slope)
            for c in one.cases
        )
        cases += list(own) or [Case(doubt, supposing, one)]
    return slope._replace(cases=tuple(cases))


def costly_among(table: Table, names: Iterable[str], needed: Sequence[str]) -> list[str]:
    """Return the columns with gaps in rows that have all those `needed`, the costliest first."""
    is_kept = ~np.isnan(sum(map(table.column, needed)))
    costs = {name: np.isnan(table.column(name)[is_kept]).sum() for name in table.gaps(names)}
    return sorted(filter(costs.get, costs), key=lambda name: -costs[name])


def note_left_out(names: Collection[str]) -> None:
    """Say that an estimate does without some columns."""
    warn(f"the estimate does without {listed(natural_order(names))}, whose gaps would cost rows")

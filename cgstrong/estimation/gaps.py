"""Rows with gaps. The complete ones can be a biased sample, which weights may put right."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

import numpy as np

from cgstrong.data.table import Gaps, Table
from cgstrong.estimation.intervals import interval_of
from cgstrong.estimation.least_squares import NotEstimableError, standard_errors, weights_of
from cgstrong.estimation.overlap import Chances
from cgstrong.estimation.rules import Arm
from cgstrong.estimation.slopes import Case, Refusal, Slope
from cgstrong.estimation.witnesses import witnesses_of
from cgstrong.gaussian.distributions import t_tail
from cgstrong.support.names import natural_order
from cgstrong.support.notes import warn
from cgstrong.support.wording import listed, plural, show

_CHANCE = 0.05  # that the two estimates are taken to differ, though the weights change nothing
_LEAST_SHIFT = 0.5  # standard errors; two intervals that are closer tell the same story
_LEAST_CHANCE = 1e-4  # of being complete


def complete_rows(table: Table, names: Sequence[str]) -> Table:
    """Return the rows that have some columns, with their chances of that if those are uneven.

    Each column's gaps are predicted from the columns that have fewer, in the rows that have those,
    and from any others that help.
    """
    rows, gappy = table.complete(names, along=table.names), list(reversed(table.gaps(names)))
    rows.witnesses = None
    known, lost = [name for name in names if name not in gappy], table.size - rows.size
    chances, models = np.ones(rows.size), dict[str, Chances]()
    for name in gappy if rows.size else ():
        seen = table.complete(known, along=table.names)
        is_there = ~np.isnan(seen.column(name))
        if not is_there.all():
            with suppress(NotEstimableError):
                model, seen = _chances_of(is_there, seen, known, names)
                if model and model.is_real:
                    is_kept = ~np.isnan(sum(map(table.column, gappy)))
                    is_seen = ~np.isnan(sum(map(table.column, known), np.zeros(table.size)))
                    chances = chances * model.expected(seen)[is_kept[is_seen]]
                    models[name] = model
        known.append(name)
    if models:
        causes = tuple(dict.fromkeys(name for one in models.values() for name in one.causes))
        barring = dict.fromkeys(name for one in models.values() for name in one.barring)
        rows.uneven_gaps = Gaps(
            np.maximum(chances, _LEAST_CHANCE),
            tuple(models),
            causes,
            lost,
            others=tuple(name for name in causes if name not in names),
            barring=tuple(name for name in barring if name in names),
        )
    return rows


def _chances_of(
    is_there: Arm, seen: Table, known: Sequence[str], used: Sequence[str]
) -> tuple[Chances | None, Table]:
    """Return the model of having a value, and the columns in it. Some columns are `used` anyway."""
    rows, model = seen.only(known, with_labels=False), None
    left = is_there - is_there.mean()
    if known:
        model = Chances(rows, rows.variables, is_there)
        left = is_there - model.expected(rows)
    for witness in witnesses_of(is_there, left, seen, used):
        rows = rows.with_column(*witness)
    if len(rows.names) > len(known):
        model = Chances(rows, rows.variables, is_there)
    return model, rows


def unlike_the_rest(slope: Slope, rows: Table) -> Refusal | None:
    """Refuse a slope that varies with a member, if no complete row has some of its values."""
    barring = rows.uneven_gaps.barring if rows.uneven_gaps else ()
    if not (names := [name for name in barring if name in slope.varies_with]):
        return None
    reason = f"it varies with {show(names[0])}, and at some values of that every row has a gap"
    return Refusal("gaps", (), reason=reason)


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
    # Gaps go with the outcome too, if another column predicts both.
    for values in (slope.scores, slope.residuals)[: 1 + bool(rows.uneven_gaps.others)]:
        scores = values * (logs - logs.mean())
        shift = float(scores.sum())
        error = standard_errors(rows, (scores - shift / rows.size)[None])[0]
        if error > 0 and t_tail(shift / error, slope.freedom) < _CHANCE:
            return True
    return False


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
    elif gaps.others:
        first += f", and {listed(gaps.others)} would not tell more about them"
    second = "the gaps do not depend on the missing values themselves"
    cases = []
    for supposing, one in (first, slope), (second, weighted):
        own = (
            Case(f"{doubt} {c.doubt}", f"{supposing}, and {c.supposing}", c.slope, one is weighted)
            for c in one.cases
        )
        cases += list(own) or [Case(doubt, supposing, one, one is weighted)]
    return slope._replace(cases=tuple(cases))


def costly_among(table: Table, names: Iterable[str], needed: Sequence[str]) -> list[str]:
    """Return the columns with gaps in rows that have all those `needed`, the costliest first.

    One that predicts the gaps in those is needed too, if it has fewer of its own.
    """
    is_kept = ~np.isnan(sum(map(table.column, needed)))
    costs = {name: np.isnan(table.column(name)[is_kept]).sum() for name in table.gaps(names)}
    cheap = table.only([n for n, cost in costs.items() if 0 < cost < (~is_kept).sum()], False)
    for variable, _ in witnesses_of(is_kept, is_kept - is_kept.mean(), cheap, ()):
        del costs[variable.name]
    return sorted(filter(costs.get, costs), key=lambda name: -costs[name])


def note_left_out(names: Collection[str]) -> None:
    """Say that an estimate does without some columns."""
    warn(f"the estimate does without {listed(natural_order(names))}, whose gaps would cost rows")

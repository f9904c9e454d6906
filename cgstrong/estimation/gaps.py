"""Rows with gaps. The complete ones can be a biased sample, which weights may put right."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cgstrong.data.table import Gaps, Table
from cgstrong.data.variables import Matrix
from cgstrong.estimation.intervals import interval_of
from cgstrong.estimation.least_squares import NotEstimableError, standard_errors, weights_of
from cgstrong.estimation.overlap import Chances
from cgstrong.estimation.results import AT_RANDOM
from cgstrong.estimation.rules import Arm
from cgstrong.estimation.slopes import Case, Refusal, Slope
from cgstrong.estimation.witnesses import Witnesses, varying_with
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
    and from any others that help. If one of those is doubtful, that is done without it too.
    """
    rows, gappy = table.complete(names, along=table.names), list(reversed(table.gaps(names)))
    known, is_kept = [name for name in names if name not in gappy], _has_all(table, gappy)
    ways: tuple[list[_Model], list[_Model]] = [], []
    parting: dict[str, None] = {}
    barring: list[str] = []
    for name in gappy if rows.size else ():
        seen = table.complete(known, along=table.names)
        if np.isnan(values := seen.column(name)).any():
            witnesses, at = Witnesses(values, seen, known, names), is_kept[_has_all(table, known)]
            parting.update(dict.fromkeys(witnesses.parting))
            barring += witnesses.barring
            model = plainer = _model_of(name, seen, known, witnesses, at)
            if model and witnesses.doubtful.intersection(model.causes):
                plainer = _model_of(name, seen, known, witnesses, at, witnesses.doubtful)
            for way, one in zip(ways, (model, plainer)):
                way += [one] if one else []
        known.append(name)
    found = (_together(way, names, table.size - rows.size) for way in ways if way)
    rows.uneven_gaps = tuple({gaps.causes: gaps for gaps in found}.values())
    # A flag outside the graph may follow from the gaps, if another column tells why they arise.
    is_explained = any(gaps.others for gaps in rows.uneven_gaps)
    rows.barring = tuple(name for name in barring if name in rows.causes or not is_explained)
    sources = {n: rows if n in rows or not rows.witnesses else rows.witnesses for n in parting}
    columns = {source.variable(n): source.column(n) for n, source in sources.items()}
    rows.witnesses, rows.parting = None, Table(columns, rows.size) if columns else None
    return rows


class _Model(NamedTuple):
    """Each complete row's chance of having one column."""

    name: str
    chances: Matrix
    causes: Sequence[str]
    barring: Sequence[str]


def _has_all(table: Table, names: Iterable[str]) -> Arm:
    has_all: Arm = ~np.isnan(sum(map(table.column, names), np.zeros(table.size)))
    return has_all


def _model_of(
    name: str,
    seen: Table,
    known: Sequence[str],
    witnesses: Witnesses,
    is_complete: Arm,
    without: Collection[str] = (),
) -> _Model | None:
    """Predict which rows have a column, if anything does."""
    is_there, rows, model = _has_all(seen, [name]), seen.only(known, with_labels=False), None
    left = is_there - is_there.mean()
    try:
        if known:
            model = Chances(rows, rows.variables, is_there)
            left = is_there - model.expected(rows)
        for witness in witnesses.predicting(left, without):
            rows = rows.with_column(*witness)
        if len(rows.names) > len(known):
            model = Chances(rows, rows.variables, is_there)
        if model and model.is_real:
            return _Model(name, model.expected(rows)[is_complete], model.causes, model.barring)
    except NotEstimableError:
        pass
    return None


def _together(models: Sequence[_Model], used: Collection[str], lost: int) -> Gaps:
    causes = tuple(dict.fromkeys(name for one in models for name in one.causes))
    barring = dict.fromkeys(name for one in models for name in one.barring)
    return Gaps(
        np.maximum(np.prod([one.chances for one in models], axis=0), _LEAST_CHANCE),
        tuple(one.name for one in models),
        causes,
        lost,
        others=tuple(name for name in causes if name not in used),
        barring=tuple(name for name in barring if name in used),
    )


def unlike_the_rest(slope: Slope, rows: Table) -> Refusal | None:
    """Refuse a slope that varies with a column, if no complete row has some of its values."""
    names = [n for gaps in rows.uneven_gaps for n in gaps.barring if n in slope.varies_with]
    if rows.parting:
        names += varying_with(slope, rows.parting)
    if rows.barring and not names:
        column = show(rows.barring[0])
        reason = f"the treatment goes with {column}, and at some values of that every row has a gap"
        return Refusal("gaps", (), reason=reason)
    if not names:
        return None
    reason = f"it varies with {show(names[0])}, and at some values of that every row has a gap"
    return Refusal("gaps", (), reason=reason)


def reweighted(rows: Table, gaps: Gaps) -> Table:
    """Return complete rows that stand for all rows."""
    weighted = rows.with_weights(weights_of(rows) / gaps.chances)
    weighted.uneven_gaps = ()
    return weighted


def may_move(slope: Slope, rows: Table, gaps: Gaps, y: str) -> bool:
    """Tell whether weights would move a slope beyond chance, as they do if gaps go with `y`.

    A few huge weights would hide that in noise, so the test is of their logarithms.
    """
    if y in gaps.causes:
        return True
    logs = -np.log(gaps.chances)
    # Gaps go with the outcome too, if another column predicts both.
    for values in (slope.scores, slope.residuals)[: 1 + bool(gaps.others)]:
        scores = values * (logs - logs.mean())
        shift = float(scores.sum())
        error = standard_errors(rows, (scores - shift / rows.size)[None])[0]
        if error > 0 and t_tail(shift / error, slope.freedom) < _CHANCE:
            return True
    return False


def with_weighted(slope: Slope, weighted: Sequence[tuple[Gaps, Slope]], y: str) -> Slope:
    """Return a slope in complete rows, with the cases that weights make those stand for all."""
    if not (moved := [(gaps, one) for gaps, one in weighted if _differ(slope, one)]):
        return slope
    gaps = moved[0][0]
    doubt = (
        f"Missing values remove {plural(gaps.lost, 'row')}, and the gaps in {listed(gaps.columns)} "
        f"depend on {listed(gaps.causes)}."
    )
    first = "the rows with gaps have the same effect as the others"
    if y in gaps.causes:
        first = f"the gaps go with {show(y)} only through the other columns and the missing values"
    elif gaps.others:
        first += f", and {listed(gaps.others)} would not tell more about them"
    supposed = [(first, slope), (AT_RANDOM, moved[0][1])]
    supposed += [(f"the gaps depend on just {listed(own.causes)}", one) for own, one in moved[1:]]
    cases = []
    for supposing, one in supposed:
        is_weighted = one is not slope
        own = (
            Case(f"{doubt} {c.doubt}", f"{supposing}, and {c.supposing}", c.slope, is_weighted)
            for c in one.cases
        )
        cases += list(own) or [Case(doubt, supposing, one, is_weighted)]
    return slope._replace(cases=tuple(cases))


def _differ(slope: Slope, weighted: Slope) -> bool:
    (low, high), (least, most) = (interval_of(one, 0.95) for one in (slope, weighted))
    shift = max(low - least, most - high, abs(weighted.effect - slope.effect))
    return shift >= _LEAST_SHIFT * slope.error


def costly_among(table: Table, names: Iterable[str], needed: Sequence[str]) -> list[str]:
    """Return the columns with gaps in rows that have all those `needed`, the costliest first.

    One that predicts the gaps in those is needed too, if it has fewer of its own.
    """
    total = sum(map(table.column, needed), np.zeros(table.size))
    is_kept = ~np.isnan(total)
    costs = {name: np.isnan(table.column(name)[is_kept]).sum() for name in table.gaps(names)}
    cheap = table.only([n for n, cost in costs.items() if 0 < cost < (~is_kept).sum()], False)
    for variable, _ in Witnesses(total, cheap, (), ()).predicting(is_kept - is_kept.mean()):
        del costs[variable.name]
    return sorted(filter(costs.get, costs), key=lambda name: -costs[name])


def note_left_out(names: Collection[str]) -> None:
    """Say that an estimate does without some columns."""
    warn(f"the estimate does without {listed(natural_order(names))}, whose gaps would cost rows")

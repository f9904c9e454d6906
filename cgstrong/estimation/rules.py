"""Rules that pick out a group by limits on a few members of a set, such as old and rich."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.numbers import number_text
from cgstrong.data.table import Table, is_whole
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.terms import Factor, Term, columns_of
from cgstrong.support.wording import in_words, show

Arm = NDArray[np.bool_]
Gain = Callable[[Matrix, Matrix], Matrix]  # in log-likelihood, from a group's size and its sum
_COST_OF_A_LIMIT = 5  # in log-likelihood, as each is chosen among very many
_MOST_LIMITS, _MOST_MEMBERS, _STARTS = 3, 6, 3
_MOST_CODES = 100  # levels, or whole numbers that may be the codes of sites
_STRAYS, _STRAY_SHARE = 10, 0.05  # the most rows, and of those due, that may break a rule
_EPOCH = datetime(1970, 1, 1)


def picked_by(rule: Sequence[Factor], rows: Table) -> Arm:
    """Find the rows that are within all the limits of a rule."""
    return columns_of(rows, [tuple(rule)])[0] > 0 if rule else np.ones(rows.size, dtype=bool)


def cost_of(rule: Sequence[Factor], rows: Table) -> float:
    """Return the log-likelihood that a search for so many limits gains by chance."""
    chosen = (len(np.unique(rows.column(one.name))) for one in rule if one.shape == "among")
    return _COST_OF_A_LIMIT * len(rule) + math.log(2) * sum(chosen)


def shortfall(due: Any, seen: Any) -> Matrix:
    """Return the log-likelihood against some count being `due`, if fewer were `seen`."""
    against: Matrix = due - seen + seen * np.log(np.maximum(seen, 1) / (due + 1e-9))
    return np.where(seen < due, against, 0.0)


def rule_without(rows: Table, arm: Arm, is_open: Arm) -> Term:
    """Return a rule for a large group that has hardly any row of an arm. Only open rows count."""
    usual = arm[is_open].mean()

    def if_fewer(size: Matrix, seen: Matrix) -> Matrix:
        return shortfall(size * usual, seen)

    def if_hardly_any(size: Matrix, seen: Matrix) -> Matrix:
        is_rare = seen <= np.minimum(_STRAY_SHARE * size * usual, _STRAYS)
        gains: Matrix = if_fewer(size, seen) * is_rare
        return gains

    return _Search(rows, is_open.astype(float), (arm & is_open).astype(float)).best(
        if_fewer, if_hardly_any
    )


def rule_for(rows: Table, residuals: Matrix, factor: Matrix) -> Term:
    """Return the rule for a group in which the residuals' slope on a `factor` differs most."""
    scores, squares = residuals * factor / residuals.std(), factor**2

    def fitted(size: Matrix, total: Matrix) -> Matrix:
        variance: Matrix = np.maximum(size * (1 - size / squares.sum()), squares.mean())
        return np.square(total) / variance / 2

    return _Search(rows, squares, scores - squares * scores.sum() / squares.sum()).best(fitted)


def rule_text(rule: Term, rows: Table) -> str:
    """Write a rule, with the roundest limits that pick the same rows."""
    parts, limits = [], list(rule)
    for at, limit in enumerate(rule):
        variable, column = rows.variable(limit.name), rows.column(limit.name)
        values = np.unique(column[picked_by([limit], rows)]).tolist()
        if variable.levels or limit.shape == "among" or not values[1:]:
            named = (show(level_text(variable, value)) for value in values)
            parts.append(f"{show(limit.name)} = {in_words(named, 'or')}")
            continue
        sign, end = limit.points
        beside = sign * column[picked_by(limits[:at] + limits[at + 1 :], rows)]
        end = _roundest(
            beside[beside < end].max(), beside[beside >= end].min(initial=end + abs(end))
        )
        limits[at] = limit._replace(points=(sign, end))
        value = number_text(sign * end)
        if limit.name in rows.dates:
            value = str(_EPOCH + timedelta(seconds=round(sign * end * 86_400)))
        value = value.removesuffix(" 00:00:00")
        parts.append(f"{show(limit.name)} {'<' if sign > 0 else '>'} {value}")
    return in_words(parts)


def _roundest(low: float, high: float) -> float:
    """Return a number of few digits that is above `low`, and at most `high`."""
    rounded = (round(float(low + high) / 2, digits) for digits in range(-15, 16))
    whole = (high,) if high - low == 1 else ()
    return next((one for one in (*whole, *rounded) if low < one <= high), high)


def level_text(variable: Variable, value: float) -> str:
    """Spell one value of a column, which for a category is the code of a level."""
    return variable.levels[int(value)] if variable.levels else number_text(value)


class _Search:
    """Adds one limit at a time, and then chooses each again with the others in place."""

    def __init__(self, rows: Table, sizes: Matrix, values: Matrix) -> None:
        self._rows, self._sizes, self._values = rows, sizes, values
        self._names = [v.name for v in rows.variables if len(v.levels) <= _MOST_CODES]
        self._sorted: dict[str, tuple[NDArray[np.intp], Matrix]] = {}
        self._costs: dict[tuple[str, str], float] = {}
        self._found: dict[tuple[frozenset[Factor], Gain], list[tuple[float, Factor]]] = {}

    def best(self, *gains: Gain) -> Term:
        """Return the best rule by the last of the `gains`. Any earlier one leads the way to it."""
        firsts = self._ranked((), gains[0])[:_MOST_MEMBERS]
        self._names = [limit.name for _, limit in firsts]
        best: tuple[float, Term] = 0, ()
        for _, first in firsts[:_STARTS]:
            rule: Term = (first,)
            for gain in gains:
                rule = self._improved(rule, gain)
            best = max(best, (self._worth(rule, gain), rule), key=lambda one: one[0])
        return tuple(sorted(best[1]))

    def _improved(self, rule: Term, gain: Gain) -> Term:
        worth = self._worth(rule, gain)
        while True:
            fewer = [rule[:at] + rule[at + 1 :] for at in range(len(rule))]
            options = [one for one in fewer if one]
            for kept in [*fewer, rule] if len(rule) < _MOST_LIMITS else fewer:
                options += [(*kept, limit) for _, limit in self._ranked(kept, gain)[:1]]
            worths = [self._worth(one, gain) for one in options]
            if max(worths, default=worth) <= worth:
                return rule
            worth, rule = max(worths), options[int(np.argmax(worths))]

    def _worth(self, rule: Term, gain: Gain) -> float:
        is_in = picked_by(rule, self._rows)
        own = gain(self._sizes[is_in].sum(), self._values[is_in].sum())
        return round(float(own), 6) - sum(map(self._cost, rule))

    def _cost(self, limit: Factor) -> float:
        if (key := (limit.name, limit.shape)) not in self._costs:
            self._costs[key] = cost_of([limit], self._rows)
        return self._costs[key]

    def _ranked(self, rule: Term, gain: Gain) -> list[tuple[float, Factor]]:
        """Return the best further limit on each member, the best first."""
        if (key := (frozenset(rule), gain)) not in self._found:
            is_in = picked_by(rule, self._rows)
            limits = (self._limits(name, is_in, gain) for name in self._names)
            net = ([(own - self._cost(limit), limit) for own, limit in some] for some in limits)
            self._found[key] = sorted((max(one) for one in net if one), key=lambda one: -one[0])
        return self._found[key]

    def _limits(self, name: str, is_in: Arm, gain: Gain) -> Iterator[tuple[float, Factor]]:
        """Yield the best cut of a number, and the best choice among any codes."""
        if name not in self._sorted:
            order = np.argsort(column := self._rows.column(name))
            self._sorted[name] = order, column[order]
        order, points = self._sorted[name]
        order, points = order[is_in[order]], points[is_in[order]]
        starts = np.flatnonzero(np.diff(points, prepend=-np.inf))
        if len(starts) < 2:
            return
        sums = np.add.reduceat(np.array([self._sizes[order], self._values[order]]), starts, axis=1)
        points, is_wide = points[starts], self._rows.variable(name).is_wide
        if not is_wide:
            best, is_above, at = _best_cut(sums, gain)
            limit = (-1, -float(points[at])) if is_above else (1, float(points[at + 1]))
            yield best, Factor(name, "below", limit)
        may_be_codes = 2 < len(points) <= _MOST_CODES and name not in self._rows.dates
        if is_wide or (may_be_codes and is_whole(points)):
            by_mean = np.argsort(np.round(sums[1] / np.maximum(sums[0], 1e-9), 9), kind="stable")
            best, is_above, at = _best_cut(sums[:, by_mean], gain)
            codes = points[by_mean[at + 1 :] if is_above else by_mean[: at + 1]]
            yield best, Factor(name, "among", tuple(sorted(codes.tolist())))


def _best_cut(sums: Matrix, gain: Gain) -> tuple[float, int, int]:
    """Return the most gain from one end of some values, whether it is the upper, and its place."""
    below = sums.cumsum(axis=1)[:, :-1]
    gains = np.round([gain(*below), gain(*(sums.sum(axis=1)[:, None] - below))], 6)
    is_above, at = divmod(int(gains.argmax()), len(below[0]))
    return float(gains.max()), is_above, at

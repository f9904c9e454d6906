"""The columns of a regression: a line or indicators for each variable, and richer terms."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from cgstrong.data.table import MOST_LEVELS, Table, few_values, is_whole
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import Groups
from cgstrong.support.errors import DataError
from cgstrong.support.wording import show

_KNOTS = (0.05, 0.275, 0.5, 0.725, 0.95)  # quantiles, as Harrell (2015) places five knots
_BENDS = 12
_ROWS_TO_A_BEND = 25
_WAVES = 3  # of a cycle; so many give each day of a week its own mean
_PERIODS = (7, 12, 24, 365.25)  # in whole steps: a week, a year of months, a day and a year
HEAP = 0.2  # of the rows; a value that more of them share is a heap
_WIDE_SPAN = 20  # the greatest value over the least
_FEW_STEPS = 50  # bends can follow a cycle among so few
_ROWS_AT_ONCE = 2**13  # so many stay in the processor's cache


class Factor(NamedTuple):
    """Some columns that are computed from one variable.

    The `points` of a "line" or a "square" are a centre and a scale, those of "levels" their codes,
    and those of a smooth "curve" or of sharp "bends" their knots. A "spline" is a curve with its
    line, a "cycle" has its period, and a "logarithm" the least value. The indicator "below" has a
    sign, and the limit for the variable times that. The indicator "among" has some levels' codes.
    """

    name: str
    shape: Literal[
        "line",
        "square",
        "levels",
        "curve",
        "spline",
        "bends",
        "cycle",
        "logarithm",
        "below",
        "among",
    ]
    points: tuple[float, ...]

    @property
    def width(self) -> int:
        """The number of its columns."""
        count = len(self.points)
        widths = {"levels": count, "bends": count, "curve": count - 2, "spline": count - 1}
        return 2 * _WAVES if self.shape == "cycle" else widths.get(self.shape, 1)

    def of(self, values: Matrix) -> Matrix:
        """Return its columns for some values of the variable."""
        points = np.array(self.points)
        columns: Matrix
        if self.shape == "line":
            columns = (values[None] - points[0]) / points[1]
        elif self.shape == "square":
            columns = ((values[None] - points[0]) / points[1]) ** 2
        elif self.shape == "logarithm":
            columns = np.log(np.maximum(values[None] / points[0], 0.5))
        elif self.shape == "below":
            columns = 1.0 * (points[0] * values[None] < points[1])
        elif self.shape == "among":
            columns = np.isin(values[None], points).astype(float)
        elif self.shape == "levels":
            # Centred as a line is, so that products treat two words as they do 0 and 1.
            columns = (values == points[:, None]) - 0.5
        elif self.shape == "bends":
            columns = np.maximum(values - points[:, None], 0) / np.ptp(points)
        elif self.shape == "cycle":
            angles = 2 * np.pi * np.arange(1, _WAVES + 1)[:, None] * (values / points[0] % 1)
            columns = np.vstack([np.sin(angles), np.cos(angles)])
        elif self.shape == "spline":
            columns = np.vstack([(values - points[0]) / np.ptp(points), _spline(values, points)])
        else:
            columns = _spline(values, points)
        return columns


Term = tuple[Factor, ...]  # all the products of one column from each factor


def _spline(values: Matrix, knots: Matrix) -> Matrix:
    """Return the columns that let a line bend between some knots, and not beyond them."""
    scaled, knots = ((at - knots[0]) / np.ptp(knots) for at in (values, knots))
    steps = np.maximum(scaled - knots[:, None], 0)
    steps *= steps * steps
    steps[:-1] -= steps[-1]
    steps[:-1] /= knots[-1] - knots[:-1, None]
    columns: Matrix = steps[:-2] - steps[-2:-1]
    return columns


def line_of(rows: Table, variable: Variable) -> Factor:
    """Return a number as it is, or a category's levels but the first."""
    if variable.levels:
        return Factor(variable.name, "levels", tuple(map(float, range(1, len(variable.levels)))))
    values = rows.column(variable.name)
    low, high = float(values.min()), float(values.max())
    return Factor(variable.name, "line", ((low + high) / 2, high - low or 1))


def logarithm_of(rows: Table, variable: Variable) -> Factor | None:
    """Return the logarithm of an amount that spans so much that no spline would follow it."""
    values = rows.column(variable.name)
    if variable.levels or not 0 < _WIDE_SPAN * values.min() < values.max():
        return None
    return Factor(variable.name, "logarithm", (float(values.min()),))


def quantiles_of(values: Matrix, shares: Sequence[float] | Matrix) -> Matrix:
    """Return the distinct values at some quantiles. A heap, as of zeros, counts as fewer rows."""
    distinct, counts = np.unique(values, return_counts=True)
    counts = np.minimum(counts, max(1, HEAP / (1 - HEAP) * (len(values) - counts.max())))
    return np.unique(distinct[np.searchsorted(np.cumsum(counts) / counts.sum(), shares)])


def curve_of(rows: Table, variable: Variable) -> Factor | None:
    """Return the natural cubic spline of a number that has over two values."""
    if variable.levels:
        return None
    values = rows.column(variable.name)
    few = few_values(values, len(_KNOTS))
    knots = quantiles_of(values, _KNOTS) if few is None else np.array(few)
    return Factor(variable.name, "curve", tuple(knots.tolist())) if len(knots) > 2 else None


def bends_of(rows: Table, variable: Variable) -> Factor | None:
    """Return hinges that follow a number more closely than its curve, if the rows allow."""
    values = rows.column(variable.name)
    count = min(_BENDS, rows.size // _ROWS_TO_A_BEND)
    if variable.levels or few_values(values, len(_KNOTS)) is not None or count <= len(_KNOTS):
        return None
    knots = quantiles_of(values, np.arange(1, count + 1) / (count + 1))
    knots = knots[(values.min() < knots) & (knots < values.max())]
    return Factor(variable.name, "bends", tuple(knots.tolist())) if len(knots) > 2 else None


def steps_of(rows: Table, variable: Variable) -> list[Factor]:
    """Return the indicators that a number is below each of its quartiles."""
    values = rows.column(variable.name)
    if variable.levels or few_values(values, 2) is not None:
        return []
    limits = quantiles_of(values, (0.25, 0.5, 0.75)).tolist()
    return [Factor(variable.name, "below", (1, one)) for one in limits if one > values.min()]


def cycles_of(rows: Table, variable: Variable) -> list[Factor]:
    """Return the calendar's cycles, for a number that could count days, months or hours."""
    values = rows.column(variable.name)
    if variable.levels or few_values(values, _FEW_STEPS) is not None:
        return []
    for steps in 1, 24:  # a time of day is a part of a day
        if is_whole(np.round(values * steps, 5)):
            periods = dict.fromkeys([*_PERIODS, *(period / steps for period in _PERIODS)])
            longest = np.ptp(values) / 2
            return [Factor(variable.name, "cycle", (one,)) for one in periods if one < longest]
    return []


def width_of(terms: Iterable[Term]) -> int:
    """Count the columns of some terms."""
    return sum(int(np.prod([factor.width for factor in term])) for term in terms)


def names_in(term: Term) -> set[str]:
    """Return the variables that a term is computed from."""
    return {factor.name for factor in term}


def is_modifier(term: Term, x: str) -> bool:
    """Tell whether a term lets the effect of x vary with something else."""
    return len(term) > 1 and x in names_in(term)


def allowed_by(terms: Sequence[Term], x: str, learners: Collection[str]) -> tuple[str, ...]:
    """Name what a model allows for."""
    kinds = {
        "curves": any(factor.shape not in ("line", "levels") for term in terms for factor in term),
        "products": "surfaces" in learners
        or any(term[1:] and x not in names_in(term) for term in terms),
        "modifiers": any(is_modifier(term, x) for term in terms),
        "trees": "trees" in learners,
    }
    return tuple(kind for kind, is_there in kinds.items() if is_there)


def columns_of(
    rows: Table, terms: Sequence[Term], instead: Mapping[str, Matrix] | None = None
) -> Matrix:
    """Return the columns of some terms. Some variables can have other values `instead`."""
    columns, instead = np.empty((width_of(terms), rows.size)), instead or {}
    for start in range(0, rows.size, _ROWS_AT_ONCE):
        part, at = slice(start, start + _ROWS_AT_ONCE), 0
        for term in terms:
            own, *others = (f.of(instead.get(f.name, rows.column(f.name))[part]) for f in term)
            for other in others:
                own = (own[:, None] * other).reshape(-1, own.shape[1])
            columns[at : (at := at + len(own)), part] = own
    return columns


class Lines:
    """The `terms` of a set that is taken as straight lines.

    The means of a huge category are taken out within its `groups`, so it is `absorbed`, and has
    no term. The other members are the `variables`.
    """

    def __init__(self, rows: Table, given: Sequence[Variable]) -> None:
        widest = max(given, key=lambda variable: len(variable.levels), default=None)
        self.absorbed = widest if widest and widest.is_huge else None
        self.groups: Groups | None = None
        if self.absorbed:
            self.groups = rows.column(self.absorbed.name).astype(np.intp)
        self.variables = [variable for variable in given if variable is not self.absorbed]
        for variable in self.variables:
            if len(variable.levels) > MOST_LEVELS:
                raise DataError(
                    f"{show(variable.name)} has {len(variable.levels):,} levels, but only one "
                    f"category in a set can have more than {MOST_LEVELS}"
                )
        self.terms: list[Term] = [(line_of(rows, variable),) for variable in self.variables]

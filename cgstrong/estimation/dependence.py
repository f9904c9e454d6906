"""Rows that are not independent: they share a group, or follow one another in time.

Only a column can show that. The order of a file cannot, as many files are merely sorted.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from cgstrong.data.options import GROUP_NAME, TIME_NAME
from cgstrong.data.sampling import effective_size
from cgstrong.data.table import Label, is_constant_within, is_whole, numbered_groups
from cgstrong.data.variables import Matrix
from cgstrong.estimation.least_squares import Groups
from cgstrong.gaussian.distributions import f_tail
from cgstrong.support.wording import show

_FEWEST_NAMED, _FEWEST_GROUPS = 3, 5  # for a column that is named like a group, and for any other
# With fewer groups, a column may well be a trait, such as a level of education. A member of the set
# is more likely to be one.
_MANY_GROUPS, _MANY_LEVELS = 15, 20
_FEWEST_DOUBTED = 8  # groups; fewer cannot show that they are no trait
_FEWEST_ASSIGNED = 6  # groups; with fewer, needless clusters would cost too much
_VAGUE = re.compile("(?i)group|class(?!room)")  # these name arms and bands as often as units
_ROUNDING = 1e-9
_HEAPED = 10  # times fewer groups than values, as Kish counts them
_BLOCKS = 5  # of time; more would be too short to be independent of one another


class Dependence(NamedTuple):
    """A column that ties rows together, and about how much larger errors are for it."""

    column: str
    is_time: bool  # whether the rows follow one another, and do not just share a value
    factor: float
    is_assigned: bool = False  # whether the treatment went to whole groups

    @property
    def rank(self) -> tuple[bool, float]:
        """The groups that were assigned go first, and then those that tie most."""
        return self.is_assigned, round(self.factor, 9)

    def seen(self) -> str:
        """Say what was seen."""
        if self.is_time:
            return f"Rows that follow one another in {show(self.column)} are alike"
        return f"Rows with the same {show(self.column)} are alike"


class Signs(NamedTuple):
    """What shows the ties of an estimate: its scores, or else both of their factors.

    The `causes` are what was assigned to the rows: the treatment, or the instruments.
    """

    scores: Matrix
    factors: tuple[Matrix, Matrix] | None = None
    causes: Sequence[Matrix] = ()


class Bar(NamedTuple):
    """The chances of a false find in a column of either kind, and the least factor that counts."""

    if_named: float
    otherwise: float
    factor: float


class _Column(NamedTuple):
    name: str
    groups: Groups
    size: int  # the number of groups, less the rows with a gap
    is_named: bool  # like a group or a time
    is_time: bool
    is_fixed: bool  # the regression has taken out the mean of each group
    numbers: Matrix | None  # of the groups, if they could be amounts

    @property
    def has_units(self) -> bool:
        """Whether its name leaves no doubt that its groups are units."""
        return self.is_named and not _VAGUE.search(self.name)


def groups_of(values: Matrix, in_blocks: bool = False) -> Groups:
    """Number the groups of a column, or its stretches of time. A row with a gap stands alone."""
    is_gap = np.isnan(values)
    groups = np.zeros(len(values), dtype=np.intp)
    groups[~is_gap] = numbered_groups(values[~is_gap])
    if in_blocks:
        groups = numbered_groups(groups * _BLOCKS // (groups.max() + 1))
    groups[is_gap] = groups.max() + 1 + np.arange(is_gap.sum())
    return groups


class Ties:
    """The columns of a table that might tie its rows together."""

    def __init__(
        self, labels: Mapping[str, Label], fixed: Collection[str] = (), panel: Collection[str] = ()
    ) -> None:
        """The regression has taken out the mean of each group of the `fixed` columns."""
        self._labels, self._columns = labels, list[_Column]()
        for name, (kind, values) in labels.items():
            is_time = kind == "dates" or (kind == "numbers" and bool(TIME_NAME.fullmatch(name)))
            if 2 * np.isnan(values).sum() > len(values) or not (is_time or is_whole(values)):
                continue
            groups, is_named = groups_of(values), is_time or bool(GROUP_NAME.fullmatch(name))
            count = int(groups.max() + 1 - np.isnan(values).sum())
            if count < (_FEWEST_NAMED if is_named else _FEWEST_GROUPS):
                continue
            if is_time or 3 * (groups.max() + 1) <= 2 * len(values):
                may_be_amounts = kind == "numbers" and not (is_time or name in fixed)
                numbers = np.unique(values[~np.isnan(values)]) if may_be_amounts else None
                own = _Column(name, groups, count, is_named, is_time, name in fixed, numbers)
                self._columns.append(own)
        times = (column for column in self._columns if column.is_time)
        self._time = max(times, key=lambda column: column.size, default=None)
        self._halves = [column for column in self._columns if column.name in panel]

    @property
    def counts(self) -> tuple[int, int]:
        """How many columns are named like a group or a time, and how many are not."""
        named = sum(column.is_named for column in self._columns)
        return named, len(self._columns) - named

    def strongest(self, signs: Signs, bar: Bar, beside: str | None = None) -> Dependence | None:
        """Return the column that ties the rows most, or the most `beside` some column's groups.

        Groups go before times, as the ties within the units of a panel show in its times too.
        """
        if not signs.scores.any():
            return None
        first = None if beside is None else groups_of(self._labels[beside].values)
        for is_time in False, True:
            columns = (c for c in self._columns if c.is_time == is_time and c.name != beside)
            found = (next(self._ties(column, signs, bar, first), None) for column in columns)
            if best := max(filter(None, found), key=lambda one: one.rank, default=None):
                return best
        return None

    def _ties(
        self, column: _Column, signs: Signs, bar: Bar, first: Groups | None
    ) -> Iterator[Dependence]:
        """Yield the ways in which a column ties the rows, the widest first."""
        chance = bar.if_named if column.is_named else bar.otherwise
        if column.is_time and not column.is_fixed and column.size >= 3 * _BLOCKS:
            chance /= 2
            blocks = groups_of(self._labels[column.name].values, in_blocks=True)
            factor = _Grouping(blocks, first).factor(signs, chance, _each(chance))
            if first is None:
                factor = max(factor, _serial_factor(column.groups, signs, chance))
            if factor > bar.factor:
                yield Dependence(column.name, True, factor)
        grouping = _Grouping(column.groups, first, column.is_fixed)
        if 3 * column.size > 2 * len(column.groups) or not grouping.has_pairs:
            return
        is_assigned = any(map(grouping.is_assigned, signs.causes))
        factor = self._factor(column, grouping, signs, chance, is_assigned)
        time = self._time_of(column)
        if time and column.is_fixed and not column.is_time and first is None:
            factor = max(factor, _serial_factor(time.groups, signs, chance, column.groups))
        # A treatment that goes to whole groups needs no test. But one that is read off a number,
        # as old age is, is constant at each of its values too.
        is_sure = is_assigned and (column.has_units or column.size >= _FEWEST_ASSIGNED)
        is_sure &= not column.is_time and (column.is_named or column.numbers is None)
        if (is_sure or factor > bar.factor) and not _is_an_amount(column, signs):
            yield Dependence(column.name, False, factor, is_assigned)

    def _time_of(self, units: _Column) -> _Column | None:
        """Either half of a panel may be the time of the other, whatever its name."""
        others = [column for column in self._halves if column.name != units.name]
        return others[0] if len(others) == 1 < len(self._halves) else self._time

    @staticmethod
    def _factor(
        column: _Column, grouping: _Grouping, signs: Signs, chance: float, is_assigned: bool
    ) -> float:
        """Test a column's groups, more strictly the more likely it is to be a trait."""
        if column.is_fixed and column.size < _MANY_LEVELS:
            return 1
        if column.has_units:
            return grouping.factor(signs, chance, _each(chance))
        if is_assigned or not signs.factors:
            return grouping.factor(signs, chance, chance)
        if column.size < _FEWEST_DOUBTED or grouping.go_together(*signs.factors):
            return 1
        # An effect that varies with a trait ties the scores, but neither of their factors.
        return grouping.factor(signs, chance if column.size >= _MANY_GROUPS else None, chance)


class _Grouping:
    """Some groups. The rows that share a `first` cluster too count as one, being tied already."""

    def __init__(self, groups: Groups, first: Groups | None, is_fixed: bool = False) -> None:
        self._groups, self._of_cell = groups, groups
        self._cells = None
        if first is not None:
            self._cells = numbered_groups(groups * (first.max() + 1) + first)
            self._of_cell = np.zeros(self._cells.max() + 1, dtype=np.intp)
            self._of_cell[self._cells] = groups
        self._sizes = np.bincount(self._of_cell)
        self.has_pairs = bool(self._sizes.max() > 1)
        # Taking out a small group's mean ties its scores, which is allowed for here.
        self._kept = np.sqrt(1 - 1 / np.bincount(groups)) if is_fixed else 1.0

    def is_assigned(self, values: Matrix) -> bool:
        """Tell whether some values never vary within a group, and are no mere names for them."""
        is_constant = is_constant_within(self._groups, values)
        return is_constant and len(np.unique(values)) < len(self._sizes)

    def go_together(self, a: Matrix, b: Matrix) -> bool:
        """Tell whether the groups' means of both factors do, as in bands of the outcome."""
        roots = np.sqrt(np.maximum(np.bincount(self._groups), 1))
        a, b = (np.bincount(self._groups, values) / roots for values in (a, b))
        shared, freedom = float(a @ b) ** 2, int((roots > 1).sum()) - 2
        left = max(float(a @ a) * float(b @ b) - shared, 1e-300)
        return shared > left and freedom > 0 and f_tail(shared / left * freedom, 1, freedom) < 0.01

    def factor(self, signs: Signs, of_scores: float | None, chance: float) -> float:
        """Return how much larger the error is for these groups, or 1 if that may be chance.

        The scores are tested at a chance `of_scores`, if at all, and each factor at the other.
        """
        variance = 1 if of_scores is None else self._ratio(signs.scores, of_scores)
        if signs.factors and (first := self._ratio(signs.factors[0], chance)) > 1:
            # If a few groups carry the estimate, only Moulton's (1986) rule shows the ties.
            others = self._sizes @ self._sizes / self._sizes.sum() - 1
            correlation = (self._ratio(signs.factors[1], chance) - 1) / others
            variance = max(variance, 1 + (first - 1) * correlation)
        return math.sqrt(variance)

    def _ratio(self, values: Matrix, chance: float) -> float:
        """Return the squared sums of the groups over the squares, or 1 if that may be chance."""
        if self._cells is not None:
            values = np.bincount(self._cells, values).astype(float)
        squares, sums = values**2, self._kept * np.bincount(self._of_cell, values)
        if not (self.has_pairs and (total := squares.sum())):
            return 1
        ratio = float(sums @ sums / total)
        pairs = np.square(np.bincount(self._of_cell, squares)).sum() - squares @ squares
        # For independent rows the ratio is about a chi-square over its degrees of freedom,
        # whose cube root is about normal (Wilson and Hilferty, 1931).
        variance = max(2 * pairs / total**2 / 9, 0)
        is_real = ratio ** (1 / 3) - 1 + variance > _quantile(chance) * math.sqrt(variance)
        return max(ratio, 1) if is_real else 1


def _serial_factor(
    periods: Groups, signs: Signs, chance: float, units: Groups | None = None
) -> float:
    """Return how much larger the error is, as each period is like the one before it.

    Any `units` have their own series, from which the regression has taken out their means.
    """
    cells, follows = periods, np.ones(periods.max(), dtype=bool)
    pull: Matrix | float = 0.0
    if units is not None:
        cells = numbered_groups(units * (periods.max() + 1) + periods)
        owners = np.zeros(cells.max() + 1, dtype=np.intp)
        owners[cells] = units
        follows = owners[1:] == owners[:-1]
        pull = 1 / np.maximum(np.bincount(owners)[owners[1:]] - 1, 1)

    def correlation(values: Matrix, chance: float) -> float:
        sums = np.bincount(cells, values)
        products = (sums[1:] * sums[:-1] + pull * (sums[1:] ** 2 + sums[:-1] ** 2) / 2) * follows
        total, least = float(products.sum()), _ROUNDING * float(values @ values)
        is_real = total > max(_quantile(chance) * math.sqrt(products @ products), least)
        return min(total / float(sums @ sums), 0.99) if is_real else 0

    of_factors = [correlation(one, _each(chance)) for one in signs.factors or ()]
    most = max(correlation(signs.scores, chance), math.prod(of_factors or [0]))
    return math.sqrt((1 + most) / (1 - most))


def _each(chance: float) -> float:
    """Independent rows would have to pass the tests of both factors."""
    return math.sqrt(chance)


def _quantile(chance: float) -> float:
    return -NormalDist().inv_cdf(chance)


def _is_an_amount(column: _Column, signs: Signs) -> bool:
    """Tell whether the groups' means follow their numbers, which those of codes do not.

    Years of schooling do, though the column is called school. That is a trait, and no cluster.
    """
    if column.numbers is None or (count := len(column.numbers)) < _FEWEST_GROUPS:
        return False
    roots = np.sqrt(np.bincount(column.groups)[:count])
    if not column.is_named and _HEAPED * effective_size(roots**2) < count:  # as hours are, at 40
        return True
    curve = np.vander((column.numbers - column.numbers.mean()) / column.numbers.std(), 3)
    curve *= roots[:, None]
    for values in signs.scores, *(signs.factors or ())[1:]:
        means = np.bincount(column.groups, values)[:count] / roots
        total = means @ means
        left = np.square(means - curve @ np.linalg.lstsq(curve, means, rcond=None)[0]).sum()
        statistic = (total - left) / 2 / (left or 1e-300) * (count - 3)
        if total > 2 * left and f_tail(statistic, 2, count - 3) < 0.01:
            return True
        # Neighbors share nearly all that an amount adds to the noise, and codes share nothing.
        added, shared = total - count * values.var(), means[1:] @ means[:-1]
        if not column.is_named and shared > max(added / 2, total / math.sqrt(count)):
            return True
    return False

"""Columns that an estimate does not use, but that tell which rows have gaps.

Patients who do badly at an early visit may stay away from the last one. But many columns were
computed from the very one that has the gaps, and only restate them.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from cgstrong.data.sampling import lots_of
from cgstrong.data.table import Table, few_values, indicators, is_constant_within, numbered_groups
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.rules import Arm
from cgstrong.estimation.slopes import Slope
from cgstrong.gaussian.distributions import chi_square_tail, t_tail

Column = tuple[Variable, Matrix]

_CHANCE = 0.05  # that some column is taken to predict gaps, though none does
_CHANCE_OF_WITHHOLDING = 0.01  # an effect that is the same in all rows
_MOST_WITNESSES, _FEW_VALUES, _MOST_ROWS = 5, 20, 50_000
_RARE = 0.01  # of the rows with a value, at each end of a column
_NEARLY_ALL = 0.9
_SOME, _FEWEST_APART = 0.05, 25  # a share of all rows, and a count; fewer are apart by chance
_MOST_ARMS, _MOST_TERMS = 5, 200
_ROUNDING = 1e-3  # of a column's variance, which is all that a sum and its other parts leave


class Witnesses:
    """The columns of some `rows` that bear on one with gaps, beside the `known` ones.

    The first known one is the treatment. Those that are `comparable` can give weights, though a
    `doubtful` one may have been filled in where there is a gap. One that is `parting` has values
    in the rows with gaps that no other row has. If the others have just one value, it is `barring`.
    """

    def __init__(
        self, gappy: Matrix, rows: Table, known: Sequence[str], used: Collection[str]
    ) -> None:
        self._columns = {
            one.name: (one, table.column(one.name))
            for table in filter(None, (rows.witnesses, rows))
            for one in table.variables
            if one.name not in used and not one.is_huge
        }
        self._drawn = np.arange(rows.size)
        if self._columns and rows.size > _MOST_ROWS:
            self._drawn = np.flatnonzero(lots_of(rows) < _MOST_ROWS / rows.size)
        self._gappy, self._causes = gappy[self._drawn], rows.causes
        self._is_there = ~np.isnan(self._gappy)
        given = [rows.variable(name) for name in known if not rows.variable(name).is_huge]
        own = (indicators(one, rows.column(one.name)[self._drawn]) for one in given)
        self._known = np.vstack([np.ones(len(self._drawn)), *own])
        self._treatment = rows.column(known[0])[self._drawn] if known else self._known[0]
        self.comparable: list[str] = []
        self.parting: list[str] = []
        self.barring: list[str] = []
        self.doubtful: set[str] = set()
        for name in sorted(self._columns) if self._is_there.any() else ():
            self._sort(*self._sample(name))
        self._drop_sums()

    def _sample(self, name: str) -> Column:
        variable, values = self._columns[name]
        return variable, values[self._drawn]

    def _sort(self, variable: Variable, values: Matrix) -> None:
        name, is_both = variable.name, self._is_there & ~np.isnan(values)
        usual, others = values[is_both], values[~self._is_there]
        if not len(usual) or 2 * np.isnan(others).sum() >= len(others):
            return
        has_few = bool(variable.levels or few_values(usual, _FEW_VALUES))
        is_apart = self._apart(values, has_few)
        is_parting = is_apart.sum() > max(_SOME * len(values), _FEWEST_APART)
        if few_values(usual, 1):
            # A flag of all the gaps only restates them, unless the graph makes it a cause.
            is_own = name in self._causes or is_apart.sum() < (1 - _RARE) * len(others)
            treated = self._treatment - self._treatment.mean()
            chance = _chance_if_unrelated(is_apart[None].astype(float), treated)
            if is_parting and is_own and chance < _CHANCE_OF_WITHHOLDING:
                self.barring.append(name)
            return
        commonest = np.unique(others, return_counts=True)[1].max() / len(others)
        is_filler = commonest > 0.5 and not has_few  # as the wage of those who do not work is 0
        if _is_computed(variable, usual, self._gappy[is_both]) or is_filler:
            return
        if is_parting:
            self.parting.append(name)
        if 2 * is_apart.sum() < len(others):
            self.comparable.append(name)
        if commonest > _NEARLY_ALL:
            self.doubtful.add(name)

    def _apart(self, values: Matrix, has_few: bool) -> Arm:
        """Find the rows with a gap whose value no other row of their arm has, or comes near."""
        is_apart, is_filled = np.zeros(len(values), dtype=bool), ~np.isnan(values)
        arms = [self._treatment == one for one in few_values(self._treatment, _MOST_ARMS) or ()]
        for arm in arms or [is_filled]:
            if len(usual := values[arm & is_filled & self._is_there]):
                is_new = (
                    ~np.isin(values, usual)
                    if has_few
                    else np.clip(values, usual.min(), usual.max()) != values
                )
                is_apart |= arm & is_filled & is_new
        return is_apart

    def _drop_sums(self) -> None:
        """A total that skips gaps gives them back exactly, with its other parts."""
        is_there = self._is_there
        names = sorted({*self.comparable, *self.parting})
        numbers = {n: self._sample(n)[1][is_there] for n in names if not self._columns[n][0].levels}
        full = {n: own for n, own in numbers.items() if not np.isnan(own).any()}
        source, known = self._gappy[is_there], self._known[:, is_there]
        while full and len(full) <= min(_MOST_TERMS, len(source) / 4):
            columns = np.array([(own - own.mean()) / own.std() for own in full.values()])
            design = np.vstack([columns, known]).T
            slopes = np.linalg.lstsq(design, source, rcond=None)[0]
            if (source - design @ slopes).var() >= _ROUNDING * source.var():
                return
            del full[name := list(full)[int(abs(slopes[: len(full)]).argmax())]]
            self.comparable = [other for other in self.comparable if other != name]
            self.parting = [other for other in self.parting if other != name]

    def predicting(self, left: Matrix, without: Collection[str] = ()) -> Iterator[Column]:
        """Yield the columns that predict what the known ones have `left` of having a value.

        One that tells nothing of the values themselves would only make the weights noisy.
        """
        is_there, chances = self._is_there, {}
        names = [name for name in self.comparable if name not in without]
        if names:
            known, source = self._known[:, is_there].T, self._gappy[is_there]
            unknown = source - known @ np.linalg.lstsq(known, source, rcond=None)[0]
        for name in names:
            shapes = self._shapes(name)
            if _chance_if_unrelated(shapes[:, is_there], unknown) < _CHANCE:
                chances[name] = _chance_if_unrelated(shapes, left[self._drawn])
        for name in sorted(chances, key=chances.__getitem__)[:_MOST_WITNESSES]:
            if chances[name] < _CHANCE / len(chances):
                yield _filled(*self._columns[name])

    def _shapes(self, name: str) -> Matrix:
        """Return a column, its product with the treatment, and for a number its square."""
        variable, values = _filled(*self._sample(name))
        columns = indicators(variable, values)
        columns = columns - columns.mean(axis=1)[:, None]
        products = columns * (self._treatment - self._treatment.mean())
        return np.vstack([columns, products, *([] if variable.levels else [columns**2])])


def varying_with(slope: Slope, columns: Table) -> Iterator[str]:
    """Yield the columns that modify an effect, or go with both its treatment and its outcome."""
    for name in columns.names:
        variable, values = _filled(columns.variable(name), columns.column(name))
        if not variable.levels and few_values(values, _FEW_VALUES):  # these may be codes
            variable, values = _filled(Variable(name, ("",)), values)
        scores, *both = (
            _chance_if_unrelated(indicators(variable, values), part - part.mean())
            for part in (slope.scores, slope.influence, slope.residuals)
        )
        if min(scores, max(both)) < _CHANCE_OF_WITHHOLDING / len(columns.names):
            yield name


def _is_computed(variable: Variable, values: Matrix, source: Matrix) -> bool:
    """Tell whether a column is a function of another, such as its logarithm or its grade."""
    groups = numbered_groups(source)
    if (
        groups.max() > _FEW_VALUES
        and (values == source).mean() > 2 * np.bincount(groups).max() / len(source) + _SOME
    ):
        return True  # as the greatest of several columns is often this one
    steps = np.diff(values[groups.argsort()])
    turns = int(np.count_nonzero(np.diff(np.sign(steps[steps != 0]))))
    return turns <= max(1, len(variable.levels) - 2) and is_constant_within(groups, values)


def _filled(variable: Variable, values: Matrix) -> Column:
    """A column's own gaps get a level of their own, or its median. Wild numbers are pulled in."""
    if variable.levels:
        codes = numbered_groups(np.nan_to_num(values, nan=-1))
        return Variable(variable.name, tuple(map(str, range(codes.max() + 1)))), codes.astype(float)
    low, middle, high = np.nanquantile(values, [_RARE / 2, 0.5, 1 - _RARE / 2])
    return variable, np.clip(np.nan_to_num(values, nan=middle), low, high)


def _chance_if_unrelated(columns: Matrix, left: Matrix) -> float:
    """Test the strongest of some columns, and many of them together too.

    A rare value has few rows to show its variance, so that of all rows is its least.
    """
    scores = (columns - columns.mean(axis=1)[:, None]) * left
    errors = np.maximum(np.linalg.norm(scores, axis=1), columns.std(axis=1) * np.linalg.norm(left))
    ratios = abs(scores.sum(axis=1)) / np.maximum(errors, 1e-12)
    chance = t_tail(float(ratios.max()), math.inf) * len(columns)
    if len(columns) < _FEW_VALUES:
        return chance
    return 2 * min(chance, chi_square_tail(float(ratios @ ratios), len(columns)))

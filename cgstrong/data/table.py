"""Coded columns in memory: numbers, the levels of categories, and NaN for each gap."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.numbers import number_text
from cgstrong.data.variables import Matrix, Variable
from cgstrong.support.errors import DataError
from cgstrong.support.preparation import Preparation
from cgstrong.support.results import FrozenDict
from cgstrong.support.wording import plural, show, show_list

# A category enters a covariance with a column for each level, so its cost is their square.
MOST_LEVELS = 500
_CELLS_AT_ONCE = 2**18  # 2 MB of rows, which stay in the processor's cache
_HEAD = 1000  # rows; most questions about a column are settled by its first few

# The columns that stand in a source as they are used, each with any levels' cells as literals.
Spellings = Mapping[str, Mapping[str, str]]


class Label(NamedTuple):
    """A column that is no variable, but may put the rows into groups or in order."""

    kind: str  # "numbers", "dates" as days, or "words" as a number for each
    values: Matrix


class Gaps(NamedTuple):
    """Each complete row's chance of having all of some `columns`, as some `causes` predict it."""

    chances: Matrix
    columns: tuple[str, ...]
    causes: tuple[str, ...]
    lost: int  # rows
    others: tuple[str, ...]  # the causes that the estimate does not use
    barring: tuple[str, ...]  # those that it does, and some of whose values no complete row has


class Barred(NamedTuple):
    """The `rows` that a rule keeps from one arm of a treatment, and what is `said` of that."""

    rows: NDArray[np.bool_]
    said: str


class Table:
    """Columns of `size` rows. They are shared, and never changed.

    If there are any, `clusters` numbers the group of each row from 0, and `weights` has its
    sampling weight. A second kind of clusters is `crossed` with the first, and has more groups.
    """

    clusters: NDArray[np.intp] | None = None
    crossed: NDArray[np.intp] | None = None
    clustered_by: tuple[str, ...] = ()
    time_blocks: str | None = None  # the one of those columns whose clusters are stretches of time
    # If these rows are the complete ones, and not by chance: each way to predict the gaps.
    uneven_gaps: tuple[Gaps, ...] = ()
    witnesses: Table | None = None  # further columns, which may predict the gaps
    parting: Table | None = None  # further columns, with values that only rows with gaps have
    barring: tuple[str, ...] = ()  # the same, if they go with the treatment and no longer vary
    causes: Collection[str] = ()  # the nodes that the graph makes causes of the outcome
    weights: Matrix | None = None
    barred: Mapping[str, Barred] = FrozenDict()  # by arm, if a larger table has shown such rules
    dates: Collection[str] = ()  # the columns that hold days since 1970
    arbitrary: Collection[str] = ()  # those of two levels, neither of which is known to be the 0
    labelled: Collection[str] = ()  # those whose levels have an order, and so numbers
    declared_weight: str | None = None  # the column that the file says it is weighted by
    lots: Matrix | None = None  # see `lots_of`
    headings: Mapping[str, str] = FrozenDict()  # of the source's columns, by their nodes' names
    spellings: Spellings | None = None  # None for bare numbers, which have no other source
    preparation: Preparation | None = None  # if rows were chosen or columns derived
    variable_labels: Mapping[str, str] = FrozenDict()  # as a file declares them, by name
    dropped = 0  # rows of the source that had no cluster or no weight

    def __init__(
        self,
        columns: Mapping[Variable, Matrix],
        size: int,
        labels: Mapping[str, Label] | None = None,
    ) -> None:
        self.size = size
        self.labels = labels or {}
        self._columns = {variable.name: (variable, values) for variable, values in columns.items()}
        self._gaps = {variable.name: int(np.isnan(v).sum()) for variable, v in columns.items()}

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The variables, in order."""
        return tuple(variable for variable, _ in self._columns.values())

    @property
    def names(self) -> list[str]:
        """Their names."""
        return list(self._columns)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def variable(self, name: str) -> Variable:
        """Return one variable."""
        return self._columns[name][0]

    def column(self, name: str) -> Matrix:
        """Return the values of a variable."""
        return self._columns[name][1]

    def gaps(self, names: Iterable[str]) -> dict[str, int]:
        """Count the missing values of each of some columns that has any, the most first."""
        gappy = sorted((name for name in names if self._gaps[name]), key=lambda n: -self._gaps[n])
        return {name: self._gaps[name] for name in gappy}

    def only(self, names: Iterable[str], with_labels: bool = True) -> Table:
        """Return the table with just some columns."""
        table = copy(self)
        table._columns = {name: self._columns[name] for name in names}
        if not with_labels:
            table.labels, table.witnesses, table.parting = {}, None, None
        return table

    def with_weights(self, weights: Matrix) -> Table:
        """Return the table with other weights."""
        table = copy(self)
        table.weights = weights
        return table

    def with_clusters(self, name: str, groups: NDArray[np.intp]) -> Table:
        """Return the table with a first or a second kind of clusters, from the column `name`."""
        table = copy(self)
        kinds = [groups] if self.clusters is None else [self.clusters, groups]
        table.clusters, table.crossed, *_ = *sorted(kinds, key=np.max), None
        table.clustered_by = *self.clustered_by, name
        return table

    def with_first_clusters(self) -> Table:
        """Return the table with only that kind of clusters which has fewer groups."""
        table = copy(self)
        table.crossed = None
        return table

    def take(self, rows: NDArray[np.intp]) -> Table:
        """Return some rows, which may repeat."""
        labels = {name: Label(kind, values[rows]) for name, (kind, values) in self.labels.items()}
        table = Table({v: values[rows] for v, values in self._columns.values()}, len(rows), labels)
        table.witnesses = self.witnesses and self.witnesses.take(rows)
        table.arbitrary, table.labelled = self.arbitrary, self.labelled
        table.barring, table.causes = self.barring, self.causes
        table.parting = self.parting and self.parting.take(rows)
        table.headings, table.spellings, table.dates = self.headings, self.spellings, self.dates
        table.preparation, table.variable_labels = self.preparation, self.variable_labels
        table.barred = {arm: Barred(own[rows], said) for arm, (own, said) in self.barred.items()}
        if self.clusters is not None:
            table.clusters = numbered_groups(self.clusters[rows])
            table.crossed = None if self.crossed is None else numbered_groups(self.crossed[rows])
            table.clustered_by, table.time_blocks = self.clustered_by, self.time_blocks
        table.uneven_gaps = tuple(g._replace(chances=g.chances[rows]) for g in self.uneven_gaps)
        if self.weights is not None:
            table.weights = self.weights[rows]
        if self.lots is not None:
            table.lots = self.lots[rows]
        return table

    def complete(self, names: Sequence[str], along: Iterable[str] = ()) -> Table:
        """Return the rows that have all of some columns, with just the levels that they use.

        Further columns can come `along`, with their gaps and all their levels.
        """
        table = self.only([*names, *along])
        if gappy := table.gaps(names):
            table = table.take(np.flatnonzero(~np.isnan(sum(map(table.column, gappy)))))
        return table.with_used_levels(names)

    def with_used_levels(self, names: Iterable[str] | None = None) -> Table:
        """Return the table without the levels that no row has, as after a resample."""
        table = copy(self)
        table._columns = self._columns | {
            name: _used_levels(*self._columns[name]) for name in names or self.names
        }
        return table

    def as_category(self, name: str) -> Table:
        """Return the table with a level for each value of a column, which has no gaps."""
        values, codes = np.unique(self.column(name), return_inverse=True)
        return self.with_column(
            Variable(name, tuple(map(number_text, values.tolist()))), codes.astype(float)
        )

    def with_column(self, variable: Variable, values: Matrix) -> Table:
        """Return the table with other values for a column, which has no gaps."""
        table = copy(self)
        table._columns = {**self._columns, variable.name: (variable, values)}
        return table

    def chunks(self) -> Iterator[Matrix]:
        """Yield the rows, with a category as indicators of all its levels but the first."""
        for variable in self.variables:
            if len(variable.levels) > MOST_LEVELS:
                raise DataError(
                    f"{show(variable.name)} has {len(variable.levels):,} levels, "
                    f"and a category can have at most {MOST_LEVELS} here"
                )
        width = sum(len(variable.columns) for variable in self.variables)
        step = max(256, _CELLS_AT_ONCE // max(width, 1))
        for start in range(0, self.size, step):
            pieces = (indicators(v, x[start : start + step]) for v, x in self._columns.values())
            yield np.vstack(list(pieces)).T


def indicators(variable: Variable, values: Matrix) -> Matrix:
    """Return one row of values for each of a variable's `columns`. A gap stays a gap in each."""
    if not variable.is_wide:
        return values[None]
    return np.where(np.isnan(values), np.nan, values == np.arange(1, len(variable.levels))[:, None])


def numbered_groups(values: NDArray[Any]) -> NDArray[np.intp]:
    """Number the distinct values of a column from 0."""
    return np.unique(values, return_inverse=True)[1]


def is_constant_within(groups: NDArray[np.intp], values: NDArray[Any]) -> bool:
    """Tell whether some values never vary within a group."""
    own = np.zeros(groups.max() + 1)
    own[groups] = values
    return bool((own[groups] == values).all())


def few_values(values: Matrix, most: int) -> list[float] | None:
    """Return the distinct values of a column, or None if there are more than `most`."""
    for rows in (values[:_HEAD], values):
        distinct = np.unique(rows[~np.isnan(rows)])
        if len(distinct) > most:
            return None
    return list(distinct.tolist())


def is_whole(values: Matrix) -> bool:
    """Tell whether a column holds only whole numbers and gaps."""
    return not any((np.floor(rows) < rows).any() for rows in (values[:_HEAD], values))


def _used_levels(variable: Variable, values: Matrix) -> tuple[Variable, Matrix]:
    if not variable.levels:
        return variable, values
    codes = np.fmax(values, -1).astype(np.intp)  # a gap becomes -1
    is_used = np.bincount(codes + 1, minlength=len(variable.levels) + 1)[1:] > 0
    if is_used.all():
        return variable, values
    levels = tuple(compress(variable.levels, is_used))
    return Variable(variable.name, levels), np.append(is_used.cumsum() - 1, np.nan)[codes]


def dropped_text(dropped: int, left: int) -> str:
    """Count the rows that were dropped."""
    return f"dropped {plural(dropped, 'row')} with a missing value; {left:,} remain"


def gaps_text(gaps: Mapping[str, int], rows: int) -> str:
    """Return the end of a message that names the columns whose gaps cost rows."""
    if empty := show_list(name for name, count in gaps.items() if count == rows):
        return f"; every value of {empty} is missing"
    counts = [f"{show(name)} ({count:,})" for name, count in gaps.items()]
    more = f" and {len(counts) - 8:,} more" if counts[8:] else ""
    return f"; values are missing in {', '.join(counts[:8])}{more}" if gaps else ""

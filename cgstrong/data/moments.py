"""The means and covariances of some variables: all that linear Gaussian methods need of data."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cgstrong.data.collinearity import collinear_text, dependencies
from cgstrong.data.frames import columns_named, is_frame, labels_of, selected
from cgstrong.data.missing import estimate_from_all_rows
from cgstrong.data.options import Reading
from cgstrong.data.table import Table, dropped_text, gaps_text
from cgstrong.data.variables import Matrix, Variable
from cgstrong.support.clock import Budget
from cgstrong.support.errors import DataError
from cgstrong.support.names import Name, Names, as_name, as_names
from cgstrong.support.notes import warn
from cgstrong.support.wording import plural, show, show_list, suggest

# An eigenvalue of a correlation matrix below this is rounding error: the columns are collinear.
_SINGULAR = 1e-11


@dataclass(frozen=True, eq=False)
class Moments:
    """Data, summed up. Build one with `from_rows` or `from_covariance`, or read one from a file.

    Attributes:
        names: The columns. A category of several levels has one for each but its first.
        covariance, means: In the order of `names`. A covariance alone has no means.
        samples: The number of rows, or None for an exact covariance.
        dropped: The number of rows left out for a missing value.
        notes: What a reader had to decide.

    If they come from rows, those are kept too. So an estimate uses every row that has the columns
    it needs, and `learn` can resample.

    >>> Moments.from_rows(["x", "y"], [[0, 1], [1, 0], [2, 2]]).covariance.tolist()
    [[1.0, 0.5], [0.5, 1.0]]
    """

    names: tuple[str, ...]
    covariance: Matrix
    means: Matrix | None = None
    samples: int | None = None
    dropped: int = 0
    notes: tuple[str, ...] = ()
    variables: tuple[Variable, ...] = field(default=(), repr=False)
    gaps: str = field(default="", repr=False)  # the end of a message that names them

    @classmethod
    def from_rows(cls, names: Names, rows: Any) -> Moments:
        """Sum up an array with a column for each name, or those columns of a DataFrame.

        Rows with a missing value are dropped, with a warning.
        """
        names = _distinct(names)
        if not is_frame(rows):
            array = _array(rows, len(names))
            return summed_up(Table(dict(zip(map(Variable, names), array.T.copy())), len(array)))
        from cgstrong.data.screening import table_of

        frame, reading = selected(
            columns_named(rows, names).set_axis(names, axis=1), Reading(names)
        )
        return summed_up(table_of(frame, reading).only(names))

    @classmethod
    def from_covariance(cls, names: Names, covariance: Any, samples: int | None = None) -> Moments:
        """Wrap a symmetric, positive definite matrix, estimated from `samples` rows if given.

        A DataFrame is matched by its labels.
        """
        names = _distinct(names)
        if is_frame(covariance):
            covariance = _square_of(covariance, names)
        matrix = _array(covariance, len(names))
        if len(matrix) != len(names):
            raise DataError("a covariance must be square, with one row for each name")
        for a, b in np.argwhere(~np.isfinite(matrix))[:1]:
            raise DataError(
                f"the covariance of {show(names[a])} and {show(names[b])} is not a finite number"
            )
        if bad := [name for name, variance in zip(names, matrix.diagonal()) if variance <= 0]:
            raise DataError(
                f"the covariance is not positive definite: {show_list(bad)} has no variance"
            )
        scale = np.sqrt(matrix.diagonal())
        for a, b in np.argwhere(abs(matrix - matrix.T) > 1e-6 * np.outer(scale, scale))[:1]:
            raise DataError(
                f"the covariance is not symmetric for {show(names[a])} and {show(names[b])}"
            )
        moments = cls(names, (matrix + matrix.T) / 2, None, samples)
        if bad := moments.dependent(range(len(names))):
            raise DataError(f"the covariance of {show_list(bad)} is not positive definite")
        return moments

    def position(self, name: Name) -> int:
        """Return the number of a column."""
        name = as_name(name)
        if name not in self.names:
            raise DataError(f"no column is named {show(name)}{suggest(name, self.names)}")
        return self.names.index(name)

    def correlation(self, columns: Sequence[int]) -> Matrix:
        """Return the correlations among some columns."""
        chosen = self.covariance[np.ix_(columns, columns)]
        scale = np.sqrt(chosen.diagonal())
        result: Matrix = chosen / scale / scale[:, None]
        return result

    def dependent(self, columns: Sequence[int]) -> list[str]:
        """Return the names in a linear dependence among `columns`, or none."""
        values, vectors = np.linalg.eigh(self.correlation(columns))
        if not len(values) or values[0] > _SINGULAR:
            return []
        return [self.names[at] for at, weight in zip(columns, vectors[:, 0]) if abs(weight) > 1e-5]

    def require(self, columns: Sequence[int], rows: int) -> None:
        """Raise a `DataError` unless there are `rows` rows and `columns` are not collinear."""
        self.require_rows(columns, rows)
        if self.dependent(columns):
            owners = owners_of(self)
            found = dependencies(self.correlation(columns), [owners[at] for at in columns])
            raise DataError(collinear_text(found or [self.dependent(columns)]) + self.gaps)

    def require_rows(self, columns: Sequence[int], rows: int | None = None) -> None:
        """Raise a `DataError` unless there are `rows` rows, or by default more than `columns`."""
        rows = rows or len(columns) + 1
        if self.samples is not None and self.samples < rows:
            names = show_list(self.names[at] for at in columns)
            raise DataError(
                f"too few rows: {self.samples:,} are complete, but {names} need {rows:,}{self.gaps}"
            )


def variable_of(moments: Moments, name: str) -> Variable:
    """Return a variable, with its `levels` if it is a category."""
    found = (variable for variable in moments.variables if variable.name == name)
    return next(found, None) or Variable(moments.names[moments.position(name)])


def columns_of(moments: Moments, names: Iterable[str]) -> list[int]:
    """Return the positions of the columns of some variables."""
    variables = {variable.name: variable for variable in moments.variables}
    return [moments.position(c) for n in names for c in variables.get(n, Variable(n)).columns]


def owners_of(moments: Moments) -> list[str]:
    """Return the name of the variable of each column."""
    return [v.name for v in moments.variables for _ in v.columns] or list(moments.names)


def only(moments: Moments, names: Sequence[str]) -> Moments:
    """Return the moments of just some variables."""
    columns = columns_of(moments, names)
    return replace(
        moments,
        names=tuple(moments.names[column] for column in columns),
        covariance=moments.covariance[np.ix_(columns, columns)],
        means=None if moments.means is None else moments.means[columns],
        variables=tuple(variable_of(moments, name) for name in names),
    )


def rows_behind(moments: Moments) -> Table | None:
    """Return the rows that some moments were summed up from, if they were kept."""
    table: Table | None = moments.__dict__.get("_table")
    return table


def with_notes(moments: Moments, notes: Sequence[str], table: Table | None) -> Moments:
    """Return the moments with some notes, and with the rows behind them.

    The rows are no field, so that a copy with other figures does not keep them.
    """
    moments = replace(moments, notes=tuple(notes))
    object.__setattr__(moments, "_table", table)
    return moments


def summed_up(table: Table) -> Moments:
    """Return the moments of the complete rows, or if those will not do, an estimate from all."""
    try:
        moments = checked(complete_moments(table, table.names))
        note = dropped_text(moments.dropped, moments.samples or 0)
    except DataError as error:
        try:
            moments = estimated_moments(table, Budget())
        except DataError:
            raise error from None
        note = "the complete rows will not do, so the moments were estimated from all rows"
    notes = [note] if table.gaps(table.names) else []
    for note in notes:
        warn(note)
    return with_notes(moments, notes, table)


def complete_moments(table: Table, names: Sequence[str]) -> Moments:
    """Sum up the rows that are complete in some columns. A constant one gets exactly 0."""
    rows, lost = table.complete(names), gaps_text(table.gaps(names), table.size)
    if rows.size < 3:
        counted = plural(rows.size, "complete row")
        raise DataError(f"too few rows: {counted} for {show_list(names)}{lost}")
    first = next(rows.chunks())
    # Sums about a point among the rows lose no digits, however large the means are.
    origin = np.median(first, axis=0)
    sums, scatter = np.zeros(len(origin)), np.zeros((len(origin), len(origin)))
    with np.errstate(all="ignore"):  # an overflow shows in the result, and is reported there
        for chunk in rows.chunks():
            chunk -= origin
            sums += chunk.sum(axis=0)
            scatter += chunk.T @ chunk
        covariance = (scatter - np.outer(sums, sums / rows.size)) / (rows.size - 1)
    means = origin + sums / rows.size
    return _of_variables(rows, means, covariance, rows.size, lost, table.size - rows.size)


def estimated_moments(table: Table, budget: Budget) -> Moments:
    """Estimate the moments from all rows. `samples` is the rows that a typical pair shares."""
    table = table.with_used_levels()
    for name in table.names:
        checked(complete_moments(table, [name]))
    lost = gaps_text(table.gaps(table.names), table.size)
    return _of_variables(table, *estimate_from_all_rows(table, budget), lost)


def checked(moments: Moments) -> Moments:
    """Refuse moments with a column that is constant, or too extreme to compute with."""
    variances = list(zip(owners_of(moments), moments.covariance.diagonal()))
    if constant := [name for name, variance in variances if variance == 0]:
        where = f", in the {moments.samples:,} complete rows" if moments.dropped else ""
        raise DataError(f"constant column: {show_list(constant)}{where}{moments.gaps}")
    if extreme := show_list(name for name, variance in variances if not 1e-290 < variance < 1e290):
        raise DataError(f"the values of {extreme} are infinite, or too large or small to square")
    return moments


def _of_variables(
    table: Table, means: Matrix, covariance: Matrix, samples: int, gaps: str, dropped: int = 0
) -> Moments:
    names = tuple(name for variable in table.variables for name in variable.columns)
    return Moments(names, covariance, means, samples, dropped, (), table.variables, gaps)


def _square_of(frame: Any, names: Sequence[str]) -> Any:
    """Rows without labels are in the order of the columns."""
    labels, row_labels = labels_of(frame), labels_of(frame.T)
    if set(row_labels) != set(labels):
        if row_labels != list(map(str, range(len(labels)))):
            raise DataError("the rows and the columns of the covariance have different names")
        row_labels = labels
    chosen = columns_named(frame.set_axis(row_labels), names)
    return chosen.loc[labels_of(chosen)]


def _distinct(given: Names) -> tuple[str, ...]:
    names = tuple(as_names(given))
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise DataError(f"duplicate column: {show_list(repeated)}")
    return names


def _array(values: ArrayLike, width: int | None = None) -> Matrix:
    try:
        array: Matrix = np.ma.array(values, dtype=np.float64).filled(np.nan)
    except (TypeError, ValueError) as error:
        raise DataError(f"the values are not a table of numbers: {error}") from None
    if width is not None and array.shape[1:] != (width,):
        raise DataError(f"expected rows of {width} values, one for each name, not {array.shape}")
    return array

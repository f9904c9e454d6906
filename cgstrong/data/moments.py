"""The means and covariances of some variables: all that linear Gaussian methods need of data."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cgstrong.data.collinearity import collinear_text, dependencies
from cgstrong.data.frames import is_frame, labels_of, places_of, values_of
from cgstrong.data.store import Matrix
from cgstrong.data.variables import Variable
from cgstrong.errors import DataError
from cgstrong.names import Name, Names, as_name, as_names, show, show_list, suggest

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

    If they come from rows, those are kept too, on disk if they are many. So an estimate uses every
    row that has the columns it needs, and `learn` can resample.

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
        from cgstrong.data import sources
        from cgstrong.data.screening import Choice

        names = _distinct(names, rows)
        if is_frame(rows):
            places = dict(zip(names, places_of(names, labels_of(rows))))
            table = sources.from_frame(rows, places, Choice(names))
        else:
            table = sources.from_array(names, _array(rows, len(names)))
        return sources.summed_up(table)

    @classmethod
    def from_covariance(cls, names: Names, covariance: Any, samples: int | None = None) -> Moments:
        """Wrap a symmetric, positive definite matrix, estimated from `samples` rows if given.

        A DataFrame is matched by its labels.
        """
        names = _distinct(names, covariance)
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

    def _variable(self, name: str) -> Variable:
        """Return a variable, with its `levels` if it is a category."""
        found = (variable for variable in self.variables if variable.name == name)
        return next(found, None) or Variable(self.names[self.position(name)])

    def _columns(self, names: Iterable[str]) -> list[int]:
        return [self.position(column) for name in names for column in self._variable(name).columns]

    def _owners(self) -> list[str]:
        """Return the name of the variable of each column."""
        return [v.name for v in self.variables for _ in v.columns] or list(self.names)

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
        if self.samples is not None and self.samples < rows:
            names = show_list(self.names[at] for at in columns)
            raise DataError(
                f"too few rows: {self.samples:,} are complete, but {names} need {rows:,}{self.gaps}"
            )
        if self.dependent(columns):
            owners = self._owners()
            found = dependencies(self.correlation(columns), [owners[at] for at in columns])
            raise DataError(collinear_text(found or [self.dependent(columns)]) + self.gaps)


def _square_of(frame: Any, names: Sequence[str]) -> Matrix:
    labels, row_labels = labels_of(frame), labels_of(frame.T)
    places = places_of(names, labels)
    if set(row_labels) == set(labels):
        return values_of(frame, places)[[row_labels.index(labels[place]) for place in places]]
    if row_labels != list(map(str, range(len(labels)))):
        raise DataError("the rows and the columns of the covariance have different names")
    return values_of(frame, places)[places]


def _distinct(given: Names, values: Any) -> tuple[str, ...]:
    """A string is one name, unless the values have a column for each of its letters."""
    if is_frame(values) and (isinstance(given, str) and given in labels_of(values)):
        given = [given]
    elif isinstance(given, str):
        given = list(given) if _array(values).shape[1:] == (len(given),) else [given]
    names = tuple(as_names(given, lambda name: False))
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise DataError(f"duplicate column: {show_list(repeated)}")
    return names


def _array(values: ArrayLike, width: int | None = None) -> Matrix:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise DataError(f"the values are not a table of numbers: {error}") from None
    if width is not None and array.shape[1:] != (width,):
        raise DataError(f"expected rows of {width} values, one for each name, not {array.shape}")
    return array

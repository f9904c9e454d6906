"""Which columns of a table are read, and whether as numbers or as categories.

Files and DataFrames share these rules. `plan` decides from the first rows, and `finish` from all.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cgstrong.data.categories import MOST_LEVELS, Coder
from cgstrong.data.store import Matrix, RowStore
from cgstrong.data.table import Column, Table
from cgstrong.data.variables import Variable
from cgstrong.errors import DataError, UsageError
from cgstrong.names import natural_order, show, show_list, suggest
from cgstrong.notes import warn

Cell = float | str  # NaN is a gap
_FEW_LEVELS = 20
_FEW_INTEGERS = 10
_FEWEST_IDS = 6
_ID_NAME = (
    r"(?i:(?:.*[\W_])?(?:id|idx|index|uid|uuid|key)|id[\W_].*|#|row[\W_]*(?:names?|n\w*)?|nr|no|obs"
    r"|seqn|case|record|sample|subject|participant|patient|respondent|person|unit)\.?|.*[a-z]I[Dd]"
)


class Choice(NamedTuple):
    """What the user says of the columns. Without `columns`, all that hold measurements are read."""

    columns: Sequence[str] | None = None
    drop: Collection[str] = ()
    categorical: Collection[str] = ()
    numeric: Collection[str] = ()

    def check(self, headings: Sequence[str]) -> None:
        """Refuse a name that is no column, as it is likely a typo."""
        for name in (*self.drop, *self.categorical, *self.numeric):
            if name not in headings and name not in (self.columns or ()):
                raise DataError(
                    f"no column is named {show(name)}{suggest(name, filter(None, headings))}"
                )
        if both := natural_order(set(self.categorical).intersection(self.numeric)):
            raise UsageError(f"{show_list(both)} cannot be both categorical and numeric")

    def is_asked_for(self, name: str) -> bool:
        """Tell whether a column must be kept, whatever it holds."""
        return self.columns is not None or name in self.categorical or name in self.numeric


class Screening:
    """The decisions about one table."""

    def __init__(self, choice: Choice) -> None:
        self._choice = choice
        self._left_out: dict[str, list[str]] = {}  # names, by why and how to keep them
        self._counting: list[str] = []
        self._may_be_ids: set[str] = set()

    def plan(self, samples: Mapping[str, Sequence[Cell]]) -> dict[str, Coder | None]:
        """Return the columns to read, each with a coder if it is a category."""
        choice = self._choice
        planned: dict[str, Coder | None] = {}
        for name, cells in samples.items():
            words = [cell.casefold() for cell in cells if isinstance(cell, str)]
            numbers = [cell for cell in cells if not isinstance(cell, str) and not math.isnan(cell)]
            is_words = len(words) > len(numbers)
            if name in choice.numeric and not (is_words and len(set(words)) <= 2):
                planned[name] = None
            elif choice.is_asked_for(name):
                planned[name] = Coder() if is_words or name in choice.categorical else None
            elif is_words and len(set(words)) > _FEW_LEVELS:
                self._leave_out(name, "free text", "categorical")
            elif not is_words and _is_id(name, numbers):
                self._leave_out(name, "ids", "numeric")
            else:
                planned[name] = Coder() if is_words else None
                if not is_words and _is_counting(numbers):
                    self._counting.append(name)
                if len(set(numbers)) > _FEW_LEVELS and all(map(float.is_integer, numbers)):
                    self._may_be_ids.add(name)
        return planned

    def shows_ids(self, name: str, cell: str) -> bool:
        """Leave out a column of whole numbers that turns out to hold a label such as 136A."""
        if name not in self._may_be_ids or not re.fullmatch(r"\d+[-_]?[A-Za-z]|[A-Za-z]\d+", cell):
            return False
        if name not in self._gone():
            self._leave_out(name, "ids", "categorical")
        return True

    def finish(
        self,
        store: RowStore,
        planned: Mapping[str, Coder | None],
        orders: Mapping[str, Sequence[str]],
    ) -> Table:
        """Return the table, less the columns that are of no use, and leave the notes."""
        columns = []
        for place, (name, coder) in enumerate(planned.items()):
            if coder is None:
                columns.append(Column(Variable(name), place))
                continue
            column = coder.column(name, place, orders.get(name, ()))
            if self._has_too_many_levels(column.variable, coder, store.size):
                self._leave_out(name, "free text", "categorical")
            else:
                columns.append(column)
        table = Table(store, columns)
        names = [column.variable.name for column in columns]
        values = table.values(names, _FEW_INTEGERS)
        for name in names:
            if not self._choice.is_asked_for(name) and name in values and len(values[name]) < 2:
                self._leave_out(name, "constant" if values[name] else "empty", "numeric")
        self._leave_out_row_numbers(table, [name for name in names if name not in self._gone()])
        table = table.only(name for name in names if name not in self._gone())
        for reason, gone in self._left_out.items():
            warn(reason.format(show_list(gone, most=30)))
        if not table.variables:
            raise DataError(
                "no column holds numbers or categories; is this a table of measurements?"
            )
        self._note_codings(table.variables, values, table.size)
        return table

    def _gone(self) -> set[str]:
        return {name for names in self._left_out.values() for name in names}

    def _leave_out(self, name: str, what: str, parameter: str) -> None:
        reason = f"left out as {what}: {{}}; to keep one, name it with `{parameter}`"
        self._left_out.setdefault(reason, []).append(name)

    def _has_too_many_levels(self, variable: Variable, coder: Coder, rows: int) -> bool:
        name, count = variable.name, len(variable.levels)
        seldom_repeats = count > max(2, rows / 2) and name not in self._choice.categorical
        if not self._choice.is_asked_for(name):
            return coder.is_overfull or seldom_repeats or count > _FEW_LEVELS
        if coder.is_overfull or seldom_repeats:
            many = f"more than {MOST_LEVELS}" if coder.is_overfull else f"{count:,}"
            raise DataError(
                f"the column {show(name)} holds text with {many} different values, such as "
                f"{show(variable.levels[0])}; a column must hold numbers or a few categories"
            )
        return False

    def _leave_out_row_numbers(self, table: Table, names: list[str]) -> None:
        """A dose can run from 1 to n too, but then other columns follow it."""
        for name in set(self._counting).intersection(names):
            rows = next(table.chunks([name, *(other for other in names if other != name)]))
            if _is_related(rows):
                warn(
                    f"{show(name)} counts up like a row number, but other columns vary with it, "
                    "so it was kept; if it is an id, name it with `drop`, or else with `numeric`"
                )
            else:
                self._leave_out(name, "row numbers", "numeric")

    def _note_codings(
        self, variables: Sequence[Variable], values: Mapping[str, set[float]], rows: int
    ) -> None:
        twos = [
            f"{show(v.name)} ({show(v.levels[0])} = 0, {show(v.levels[1])} = 1)"
            for v in variables
            if len(v.levels) == 2
        ]
        wide = [f"{show(v.name)} ({show_list(v.levels, most=6)})" for v in variables if v.is_wide]
        codes = [
            v.name
            for v in variables
            if not v.levels and v.name not in self._choice.numeric
            if _are_codes(values.get(v.name, set()), rows)
        ]
        if twos:
            warn(f"read as 0 and 1: {', '.join(twos)}")
        if wide:
            warn(f"read as categories, each against its first level: {', '.join(wide)}")
        if codes:
            warn(
                "read as numbers, though they hold only a few whole values: "
                f"{show_list(codes, most=30)}; if those are codes, name each with `categorical`"
            )


def _is_id(name: str, numbers: Sequence[float]) -> bool:
    """An id has a name like one, and whole numbers that seldom repeat."""
    distinct = len(set(numbers))
    seldom_repeats = distinct == len(numbers) >= _FEWEST_IDS or distinct > _FEW_LEVELS
    return (
        seldom_repeats
        and all(map(float.is_integer, numbers))
        and bool(re.fullmatch(_ID_NAME, name))
    )


def _are_codes(values: set[float], rows: int) -> bool:
    return 2 < len(values) <= rows / 2 and all(map(float.is_integer, values))


def _is_counting(numbers: Sequence[float]) -> bool:
    if len(numbers) < _FEWEST_IDS or numbers[0] not in (0, 1):
        return False
    return all(later - earlier == 1 for earlier, later in zip(numbers, numbers[1:]))


def _is_related(rows: Matrix) -> bool:
    """Tell whether the first column plainly correlates with another: by four standard errors."""
    for other in rows.T[1:]:
        seen = ~np.isnan(other) & ~np.isnan(rows[:, 0])
        if seen.sum() > 3 and np.ptp(other[seen]):
            correlation = min(abs(np.corrcoef(rows[seen, 0], other[seen])[0, 1]), 1 - 1e-12)
            if np.arctanh(correlation) * np.sqrt(seen.sum() - 3) > 4:
                return True
    return False

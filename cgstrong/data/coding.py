"""One typed column becomes numbers, or the levels of a category.

A type that the source declares is believed. Text is typed from all its cells, each distinct one
looked at once, so the order of the rows makes no difference.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from itertools import count
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cgstrong.data.dates import as_days, days_of
from cgstrong.data.numbers import MISSING, NumberStyle, number_text, other_mark, parse_number
from cgstrong.data.options import Reading
from cgstrong.data.table import MOST_LEVELS, Label
from cgstrong.data.variables import Matrix
from cgstrong.errors import DataError
from cgstrong.names import natural_order, normalize, show, show_list
from cgstrong.notes import warn
from cgstrong.suggestions import option

FEW_LEVELS = 20  # more words than this are likelier free text than a category
# Of two values, one of these is the 0.
_ABSENCE = (
    *("false", "no", "n", "none", "off", "absent", "never", "neg", "negative", "-"),
    *("control", "placebo", "untreated", "unexposed", "low", "before", "pre"),
)
_DIGITS = 15  # as many as a float holds; a longer id must stay text to stay distinct
_ID_LABEL = re.compile(r"\d+[-_]?[A-Za-z]|[A-Za-z]\d+")  # as 136A


class Coded(NamedTuple):
    """A column with NaN for each gap. A category's values number its `levels`.

    Ids and free text have no levels, but their values still tell equal cells apart.
    """

    kind: Literal["numbers", "levels", "dates", "ids", "free text"]
    values: Matrix
    levels: tuple[str, ...] = ()


class Cells:
    """A column as its distinct cells, and the one that each row has, or -1 for a gap."""

    def __init__(self, name: str, column: pd.Series[Any], has_lines: bool) -> None:
        self.name = name
        self.is_category = isinstance(column.dtype, pd.CategoricalDtype)
        self._lines = column.index if has_lines else None
        try:  # sorting a category gives its declared order
            self._codes, found = column.factorize(sort=self.is_category)
        except TypeError:  # lists, say, which cannot be hashed
            self._codes, found = column.map(str, na_action="ignore").factorize()
        self.distinct = [_plain(cell) for cell in np.asarray(found, dtype=object)]
        if np.asarray(found).dtype == np.float32:  # 0.1 would become 0.10000000149
            self.distinct = [float(str(cell)) for cell in np.asarray(found)]
        self.counts = np.bincount(self._codes + 1, minlength=len(found) + 1)[1:]

    def by_row(self, values: ArrayLike) -> Matrix:
        """Spread a value for each distinct cell over the rows."""
        spread: Matrix = np.append(values, np.nan)[self._codes]
        return spread

    def line_of(self, cell: object) -> int | None:
        """Return the line on which a cell first stands, if the column came from a file."""
        if self._lines is None or cell not in self.distinct:
            return None
        return int(self._lines[self._codes == self.distinct.index(cell)][0])


def coded_columns(
    frame: pd.DataFrame, reading: Reading, style: NumberStyle | None
) -> dict[str, Coded]:
    """Code each column. Only a text file or a workbook has a `style`, and lines as its index."""
    coded: dict[str, Coded] = {}
    others: list[Cells] = []
    for name in frame.columns:
        column = frame[name]
        kind = column.dtype.kind
        if kind in "iufm" and name not in reading.categorical and name not in reading.reference:
            values = days_of(column) if kind == "m" else column.to_numpy(float, na_value=np.nan)
            coded[name] = Coded("numbers", values)
        else:
            others.append(Cells(name, column, has_lines=style is not None))
    texts = [cell for cells in others for cell in cells.distinct if isinstance(cell, str)]
    mark = (style or NumberStyle(reading.mark)).mark_for(
        texts, lambda cell: next(filter(None, (cells.line_of(cell) for cells in others)), None)
    )
    coded.update((cells.name, _coded(cells, reading, mark, style is None)) for cells in others)
    for name, (_, values, _) in coded.items():
        if np.isinf(values).any():
            row = int(np.isinf(values).argmax())
            line = int(frame.index[row]) if style else None
            raise _stray(name, str(values[row]), "write a finite number or NA", line)
    return {name: coded[name] for name in frame.columns}


def label_of(name: str, column: pd.Series[Any]) -> Label:
    """Code a column that is only there to tell rows apart, or to order them. It never fails."""
    if column.dtype.kind in "iuf" and not column.abs().max() > 10**_DIGITS:
        return Label("numbers", column.to_numpy(float, na_value=np.nan))
    cells = Cells(name, column, has_lines=False)
    present = [cell for cell in cells.distinct if str(cell).casefold() not in MISSING]
    dates = as_days(present) if present else None
    if dates and not dates.is_doubtful:
        codes = dict(zip(present, dates.days))
    else:
        codes = dict(zip(present, count()))
    values = cells.by_row([codes.get(cell, math.nan) for cell in cells.distinct])
    return Label("dates" if dates and not dates.is_doubtful else "words", values)


def _plain(cell: object) -> object:
    """Return a cell as trimmed text or as a float. A date stays as it is."""
    is_long = isinstance(cell, Integral) and abs(int(cell)) > 10**_DIGITS
    if isinstance(cell, Real) and not (is_long or isinstance(cell, bool)):
        return float(cell)
    if isinstance(cell, bytes):
        cell = cell.decode(errors="replace")
    return cell if isinstance(cell, date | float) else normalize(str(cell).strip())


def _coded(cells: Cells, reading: Reading, mark: str, has_declared_text: bool) -> Coded:
    name = cells.name
    if cells.is_category and name not in reading.numeric:
        labels = [_label(cell) or None for cell in cells.distinct]
        return _category(cells, labels, reading, order=list(dict.fromkeys(filter(None, labels))))
    numbers = [_number(cell, mark) for cell in cells.distinct]
    words = [cell for cell, number in zip(cells.distinct, numbers) if number is None]
    # A number with the other decimal mark counts as one: it must be refused, not left out.
    is_word = [
        n is None and _number(c, other_mark(mark)) is None for c, n in zip(cells.distinct, numbers)
    ]
    is_gap = [number is not None and math.isnan(number) for number in numbers]
    word_rows = cells.counts @ is_word
    is_mostly_words = word_rows > cells.counts.sum() - word_rows - cells.counts @ is_gap
    if is_mostly_words and len(words) + sum(is_gap) == len(numbers) and (found := as_days(words)):
        return _dates(cells, dict(zip(words, found.days)), found.is_doubtful, reading)
    if name in reading.numeric:
        is_category = is_mostly_words and len({str(word).casefold() for word in words}) <= 2
    elif has_declared_text and not words and _are_labels(cells.distinct):
        return _category(cells, list(map(str, cells.distinct)), reading)
    else:
        is_category = is_mostly_words or name in reading.categorical or name in reading.reference
    if is_category:
        return _category(cells, _labels(cells, numbers), reading)
    if words and not reading.is_asked_for(name) and _are_ids(numbers, words):
        return Coded("ids", cells.by_row(range(len(numbers))))
    if words:
        advice = (
            "write a finite number or NA, or if it is a category, name it with "
            f"{option('categorical')}"
        )
        if _number(words[0], other_mark(mark)) is not None:
            advice = f"is {option('decimal')} right?"
        raise _stray(name, str(words[0]), advice, cells.line_of(words[0]))
    return Coded("numbers", cells.by_row(np.array(numbers, dtype=float)))


def _number(cell: object, mark: str) -> float | None:
    if isinstance(cell, str):
        return parse_number(cell, mark)
    return cell if isinstance(cell, float) else None


def _label(cell: object) -> str:
    return number_text(cell) if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")


def _stray(name: str, cell: str, advice: str, line: int | None) -> DataError:
    return DataError(f"the column {show(name)} holds {cell[:40]!r}; {advice}", line=line)


def _are_labels(cells: Sequence[object]) -> bool:
    """Digits that are declared as strings are codes, if they are few or have leading zeros.

    Other strings that spell numbers are those numbers. A ``?`` among them is enough to make
    pandas read a column of measurements as strings.
    """
    digits = [cell for cell in cells if isinstance(cell, str) and cell.isdecimal()]
    is_padded = any(cell[0] == "0" and cell[1:] for cell in digits)
    return bool(cells) and len(digits) == len(cells) and (len(cells) <= FEW_LEVELS or is_padded)


def _are_ids(numbers: Sequence[float | None], words: Sequence[object]) -> bool:
    """Tell whether these are many whole numbers, with only labels such as 136A among them."""
    present = [number for number in numbers if number is not None and not math.isnan(number)]
    are_labels = all(_ID_LABEL.fullmatch(str(word)) for word in words)
    return len(present) > FEW_LEVELS and all(map(float.is_integer, present)) and are_labels


def _labels(cells: Cells, numbers: Sequence[float | None]) -> list[str | None]:
    """Return the level that each distinct cell stands for, or None for a gap."""
    words = {str(cell).casefold() for cell in cells.distinct} - (MISSING - {"none", "-"})
    gaps = set(MISSING) - ({"-"} if "+" in words else set())
    if any(number is None for number in numbers) and not words <= {"true", "false", "none", "-"}:
        gaps.remove("none")
    labels: list[str | None] = []
    for cell, number in zip(cells.distinct, numbers):
        label = _label(number if number is not None and abs(number) < 10**_DIGITS else cell)
        labels.append(None if label.casefold() in gaps else label)
    spellings = set(filter(None, labels))
    folded = {label.casefold(): label for label in sorted(spellings, reverse=True)}
    if len(folded) == len(spellings) or len(spellings) > 5 * FEW_LEVELS:
        return labels
    # Yes and yes are one answer, but AA, Aa and aa are three genotypes.
    listed = f"{show(cells.name)} holds {show_list(sorted(spellings))}"
    if len(folded) != 2:
        warn(f"{listed}; those that differ only in case were read as different levels")
        return labels
    warn(f"{listed}; these were read as two levels, whatever their case")
    return [label and folded[label.casefold()] for label in labels]


def _category(
    cells: Cells, labels: Sequence[str | None], reading: Reading, order: list[str] | None = None
) -> Coded:
    """Number the levels: in a declared `order` if there is one, and the reference first."""
    name, levels = cells.name, order or list(set(filter(None, labels)))
    is_asked_for = reading.is_asked_for(name)
    seldom_repeats = (
        len(levels) > max(2, cells.counts.sum() / 2) and name not in reading.categorical
    )
    if seldom_repeats and is_asked_for:
        raise DataError(
            f"the column {show(name)} holds text with {len(levels):,} different values, such as "
            f"{show(min(levels))}; a column must hold numbers or a few categories"
        )
    most = MOST_LEVELS if cells.is_category else FEW_LEVELS
    is_text = seldom_repeats or (len(levels) > most and not is_asked_for)
    if not is_text and (garbled := [level for level in levels if "\ufffd" in level]):
        advice = (
            f"it cannot be decoded, so name its code page, as in {option('encoding', 'cp1251')}"
        )
        raise _stray(name, min(garbled), advice, cells.line_of(min(garbled)))
    if not (order or is_text):
        levels = _in_order(levels)
    if name in reading.reference:
        reference = _level_named(reading.reference[name], levels, name)
        levels.sort(key=lambda level: level != reference)
    place = {level: at for at, level in enumerate(levels)}
    values = cells.by_row([math.nan if label is None else place[label] for label in labels])
    return Coded("free text", values) if is_text else Coded("levels", values, tuple(levels))


def _in_order(levels: list[str]) -> list[str]:
    by_name = {f"{level.casefold()}\1{level}": level for level in levels}
    levels = [by_name[key] for key in natural_order(by_name)]
    with suppress(ValueError):
        levels = sorted(levels, key=float)
    if len(levels) == 2:
        levels.sort(key=lambda level: level.casefold() not in _ABSENCE)
    return levels


def _level_named(wanted: str, levels: Sequence[str], name: str) -> str:
    """Find a level as it is spelled, or else as a number, or else in any case."""
    number = parse_number(wanted, ".")
    alike = [level for level in levels if level.casefold() == wanted.casefold()]
    for level in (wanted, number is not None and number_text(number), *alike[: len(alike) == 1]):
        if level in levels:
            return str(level)
    raise DataError(f"{show(name)} has no level {show(wanted)}; its levels are {show_list(levels)}")


def _dates(
    cells: Cells, days: Mapping[object, float], is_doubtful: bool, reading: Reading
) -> Coded:
    """A few dates that repeat, such as the waves of a survey, are a category. Others are days."""
    name = cells.name
    is_few = len(days) <= min(FEW_LEVELS, cells.counts.sum() / 2) and name not in reading.numeric
    if is_few or name in reading.categorical or name in reading.reference:
        labels = [_label(cell) if cell in days else None for cell in cells.distinct]
        order = dict.fromkeys(map(_label, sorted(days, key=days.__getitem__)))
        return _category(cells, labels, reading, list(order))
    if is_doubtful and reading.is_asked_for(name):
        cell = next(iter(days))
        advice = "day and month could be either way round, so write dates as 2024-01-31"
        raise _stray(name, str(cell), advice, cells.line_of(cell))
    return Coded("dates", cells.by_row([days.get(cell, math.nan) for cell in cells.distinct]))

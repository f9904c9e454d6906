"""One typed column becomes numbers, or the levels of a category.

A type that the source declares is believed. Text is typed from all its cells, each distinct one
looked at once, so the order of the rows makes no difference.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from cgstrong.data.cells import FEW_LEVELS, Cells, label_text, stray
from cgstrong.data.dates import as_days, days_of
from cgstrong.data.doubts import is_code_like, likely_codes
from cgstrong.data.identifiers import as_floats, label_of, refuse_lookalikes
from cgstrong.data.levels import in_one_case, in_order, level_named, words_tell
from cgstrong.data.numbers import EXACT_BELOW, NumberStyle, other_mark, parse_number
from cgstrong.data.options import Reading
from cgstrong.data.table import MOST_LEVELS
from cgstrong.data.variables import HUGE, Matrix
from cgstrong.support.errors import DataError
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show

_WILD = 1e50  # higher powers of such a number overflow
_ID_LABEL = re.compile(r"\d+[-_]?[A-Za-z]|[A-Za-z]\d+")  # as 136A


class Coded(NamedTuple):
    """A column with NaN for each gap. A category's values number its `levels`.

    Ids and free text have no levels, but their values still tell equal cells apart.
    """

    kind: Literal["numbers", "levels", "dates", "ids", "free text"]
    values: Matrix
    levels: tuple[str, ...] = ()
    mark: str = "."  # the decimal mark that numbers were read with
    unit: str = ""
    is_arbitrary: bool = False  # whether nothing but the alphabet makes one of two levels the 0


def coded_columns(
    frame: pd.DataFrame, reading: Reading, style: NumberStyle, has_lines: bool
) -> dict[str, Coded]:
    """Code each column. A text file or a workbook `has_lines` as its index."""
    others = {
        name: Cells(name, frame[name], has_lines)
        for name in frame.columns
        if frame[name].dtype.kind not in "iufm" or reading.is_categorical(name)
        if name not in reading.witnesses
    }
    for name, cells in others.items():
        if not (cells.is_category or reading.is_categorical(name)):
            cells.take_off_unit()
    style = _with_evidence(style, others.values(), reading)
    coded = {}
    for name in frame.columns:
        if name in reading.witnesses:
            with suppress(Exception):  # nobody asked for this, so no type of cell may stop them
                coded[name] = _leniently(name, frame[name], style)
        elif name in others:
            coded[name] = _coded(others[name], reading, style)
        elif frame[name].dtype.kind == "m":
            coded[name] = Coded("numbers", days_of(frame[name]), unit="days")
        else:
            coded[name] = Coded("numbers", as_floats(frame[name]), mark=style.settled or ".")
    return coded


def refuse_infinite(columns: Mapping[str, Coded], lines: pd.Index[int] | None) -> None:
    """No estimate survives an infinite value."""
    for name, column in columns.items():
        if (is_infinite := np.isinf(column.values)).any():
            row = int(is_infinite.argmax())
            line = None if lines is None else int(lines[row])
            raise stray(name, str(column.values[row]), "write a finite number or NA", line)


def with_evidence(frame: pd.DataFrame, reading: Reading, style: NumberStyle) -> NumberStyle:
    """Return a style with what all rows show of the decimal mark, before some are left out."""
    unused = {*reading.beside, *reading.witnesses}.difference(reading.operands.values())
    columns = [
        Cells(n, frame[n])
        for n in frame.columns.difference(list(unused))
        if frame[n].dtype.kind == "O"
    ]
    for cells in columns:
        with suppress(DataError):
            cells.take_off_unit()
    return _with_evidence(style, columns, reading)


def _with_evidence(style: NumberStyle, columns: Iterable[Cells], reading: Reading) -> NumberStyle:
    """Only a column of numbers shows how numbers are written."""
    shown, suggested = set(style.shown), set(style.suggested)
    for cells in columns:
        is_label = cells.is_category or reading.is_categorical(cells.name) or cells.is_mostly_words
        if not is_label and cells.mark:
            (suggested if cells.repeats else shown).add(cells.mark)
    return style._replace(shown=shown, suggested=suggested)


def _coded(cells: Cells, reading: Reading, style: NumberStyle) -> Coded:
    name = cells.name
    if cells.is_category and name not in reading.numeric:
        return _declared_category(cells, reading)
    words = [cell for cell, number in zip(cells.distinct, cells.either_way) if number is None]
    if cells.is_ordered and words[2:]:  # the user has asked for numbers
        return Coded("numbers", cells.ranks)
    are_all_words = all(number is None or math.isnan(number) for number in cells.either_way)
    if words and are_all_words and (found := as_days(words)):
        return _dates(cells, dict(zip(words, found.days)), found.is_doubtful, reading)
    if name in reading.numeric:
        is_category = cells.is_mostly_words and len({str(word).casefold() for word in words}) <= 2
    else:
        is_category = cells.is_mostly_words or reading.is_categorical(name)
        is_category = is_category or (
            not (words or cells.unit) and _are_labels(cells, reading, style)
        )
    if is_category:
        _refuse_code_among_words(cells, words, reading)
        return _category(cells, in_one_case(cells, reading), reading)
    mark = style.mark_for(cells.texts, cells.line_of)
    numbers = cells.numbers(mark)
    strays = [cell for cell, number in zip(cells.distinct, numbers) if number is None]
    if not strays and "none" in cells.texts:  # Python writes None, so a person typed this
        gap = option("missing", f"{name}=none")
        raise cells.refusal("none", f"if it means 0, write that; if it is a gap, pass {gap}")
    if not strays:
        values = cells.by_row(np.array(numbers, dtype=float))
        return Coded("numbers", values, mark=mark, unit=cells.unit)
    if not reading.is_asked_for(name) and _are_ids(numbers, strays):
        return Coded("ids", cells.by_row(range(len(numbers))))
    if strays[0] == reading.headings.get(name):
        raise cells.refusal(strays[0], "the header is repeated here, so delete this row")
    advice = f"if it is a category, pass {option('categorical', name)}"
    if parse_number(str(strays[0]), other_mark(mark)) is not None:
        raise cells.refusal(strays[0], f"is {option('decimal')} right? Or {advice}")
    gap = f"if it means 'missing', pass {option('missing', f'{name}={label_text(strays[0])}')}"
    advice = gap if len(numbers) - len(strays) > HUGE else f"{gap}, or {advice}"
    raise cells.refusal(strays[0], f"write a finite number or NA; {advice}")


def _refuse_code_among_words(cells: Cells, words: Sequence[object], reading: Reading) -> None:
    numbers = [(cell, n) for cell, n in zip(cells.distinct, cells.either_way) if n is not None]
    numbers = [(cell, number) for cell, number in numbers if not math.isnan(number)]
    if words[1:] and len(numbers) == 1 and not reading.is_categorical(cells.name):
        ((cell, number),) = numbers
        if is_code_like(number) and (number < 0 or number > FEW_LEVELS):
            gap = option("missing", f"{cells.name}={label_text(cell)}")
            level = option("categorical", cells.name)
            raise cells.refusal(cell, f"if that means 'missing', pass {gap}, and if not, {level}")


def _leniently(name: str, column: pd.Series[Any], style: NumberStyle) -> Coded:
    """Code a column that only helps to predict gaps. What is no value there is a gap."""
    if column.dtype.kind in "iufm":
        values = (days_of if column.dtype.kind == "m" else as_floats)(column)
    else:
        cells = Cells(name, column)
        with suppress(DataError):
            cells.take_off_unit()
        if cells.is_mostly_words or cells.is_category:
            kind, values = label_of(name, column, has_levels=True)
            if kind == "words":
                count = int(np.nanmax(values, initial=0)) + 1
                return Coded("levels", values, tuple(map(str, range(count))))
        else:
            numbers = cells.numbers(style.stated or cells.mark or style.settled or ".")
            values = cells.by_row(np.array(numbers, dtype=float))
    values = np.where(abs(values) < _WILD, values, np.nan)
    return Coded("numbers", np.where(np.isin(values, likely_codes(values)), np.nan, values))


def _are_labels(cells: Cells, reading: Reading, style: NumberStyle) -> bool:
    """Tell whether cells that all spell numbers are labels even so.

    A ``?`` is enough to make pandas read measurements as strings, so such a type counts for little.
    """
    present = [cell for cell, label in zip(cells.distinct, cells.labels) if label]
    digits = [cell for cell in present if isinstance(cell, str) and cell.isdecimal()]
    are_digits = bool(digits) and len(digits) == len(present)
    is_typed = not style.separator  # delimited text declares no types
    if is_typed and are_digits and len(digits) == len(cells.distinct) <= FEW_LEVELS:
        return True
    if cells.repeats and style.is_foreign(cells.mark):
        return True
    if not are_digits or (reading.is_asked_for(cells.name) and _seldom_repeat(cells, present)):
        return False
    return any((cell[0] == "0" and cell[1:]) or float(cell) >= EXACT_BELOW for cell in digits)


def _seldom_repeat(cells: Cells, levels: Sequence[object]) -> bool:
    return bool(len(levels) > max(2, cells.counts.sum() / 2))


def _are_ids(numbers: Sequence[float | None], words: Sequence[object]) -> bool:
    """Tell whether these are many whole numbers, with only labels such as 136A among them."""
    present = [number for number in numbers if number is not None and not math.isnan(number)]
    are_labels = all(_ID_LABEL.fullmatch(str(word)) for word in words)
    return len(present) > FEW_LEVELS and all(map(float.is_integer, present)) and are_labels


def _declared_category(cells: Cells, reading: Reading) -> Coded:
    """Only an ordered category declares an order. Any other may list its levels by chance."""
    listed = list(dict.fromkeys(filter(None, cells.labels)))
    return _category(cells, cells.labels, reading, listed if cells.is_ordered else None)


def _category(
    cells: Cells, labels: Sequence[str | None], reading: Reading, order: list[str] | None = None
) -> Coded:
    """Number the levels: in a declared `order` if there is one, and the reference first."""
    name, levels = cells.name, order or list(set(filter(None, labels)))
    is_asked_for = reading.is_asked_for(name)
    seldom_repeats = _seldom_repeat(cells, levels) and name not in reading.categorical
    if seldom_repeats and is_asked_for:
        raise DataError(
            f"the column {show(name)} holds text with {len(levels):,} different values, such as "
            f"{show(min(levels))}; a column must hold numbers or a few categories"
        )
    most = MOST_LEVELS if cells.is_category else HUGE
    is_text = seldom_repeats or (len(levels) > most and not is_asked_for)
    if not is_text:
        levels = order or in_order(levels)
        cells.refuse_garbled()
        if not (cells.is_category or reading.is_categorical(name)):
            refuse_lookalikes(cells, levels)
    if name in reading.reference:
        reference = level_named(reading.reference[name], levels, name)
        levels.sort(key=lambda level: level != reference)
    place = {level: at for at, level in enumerate(levels)}
    values = cells.by_row([math.nan if label is None else place[label] for label in labels])
    if is_text:
        return Coded("free text", values)
    is_told = order or name in reading.reference or len(levels) != 2 or words_tell(*levels)
    return Coded("levels", values, tuple(levels), is_arbitrary=not is_told)


def _dates(
    cells: Cells, days: Mapping[object, float], is_doubtful: bool, reading: Reading
) -> Coded:
    """A few dates that repeat, such as the waves of a survey, are a category. Others are days."""
    name = cells.name
    is_few = len(days) <= min(FEW_LEVELS, cells.counts.sum() / 2) and name not in reading.numeric
    if is_few or reading.is_categorical(name):
        labels = [label_text(cell) if cell in days else None for cell in cells.distinct]
        order = dict.fromkeys(map(label_text, sorted(days, key=days.__getitem__)))
        return _category(cells, labels, reading, list(order))
    if is_doubtful and reading.is_asked_for(name):
        cell = next(iter(days))
        advice = "day and month could be either way round, so write dates as 2024-01-31"
        raise cells.refusal(cell, advice)
    return Coded("dates", cells.by_row([days.get(cell, math.nan) for cell in cells.distinct]))

"""A column of text or of mixed cells. Each distinct cell is looked at once, whatever its rows."""

from __future__ import annotations

import math
import re
from collections import Counter
from datetime import date
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cgstrong.data.numbers import EXACT_BELOW, MISSING, mark_shown, number_text, parse_number
from cgstrong.data.variables import Matrix
from cgstrong.support.errors import DataError
from cgstrong.support.names import normalize
from cgstrong.support.wording import show

FEW_LEVELS = 20  # more words than this are likelier free text than a category
_ROWS_PER_LABEL = 5  # values that repeat this often may be labels, though they look like numbers
# A number with a currency before it, or with a unit after it.
_AMOUNT = re.compile(
    r"([-−]?)([A-Z]{0,2}[$€£¥₹]|)\s*([-+−]?[\d.,'’\s]*\d)\s*([%‰$€£¥₹]|°?[^\W\d_]{1,5}(?:/\w+)?|)"
)
_AS_A_FLOAT = r"-?(?:0|[1-9]\d*)\.(?:0|\d*[1-9])"


class Cells:
    """A column as its `distinct` cells, with the `counts` of their rows."""

    def __init__(self, name: str, column: pd.Series[Any], has_lines: bool = False) -> None:
        self.name, self.unit = name, ""
        self.is_category = isinstance(column.dtype, pd.CategoricalDtype)
        self.is_ordered = self.is_category and bool(column.cat.ordered)
        self._column, self._lines = column, column.index if has_lines else None
        try:  # sorting a category gives the order in which its levels are listed
            self._codes, found = column.factorize(sort=self.is_category)
        except (TypeError, NotImplementedError):  # lists, say, which cannot be hashed
            self._codes, found = column.astype(object).map(str, na_action="ignore").factorize()
        self.distinct = [_plain(cell) for cell in found.astype(object)]
        if str(found.dtype).lower() == "float32":  # 0.1 would become 0.10000000149
            self.distinct = [float(str(cell)) for cell in np.asarray(found, np.float32)]
        self.texts = [cell for cell in self.distinct if isinstance(cell, str)]
        self.counts = np.bincount(self._codes + 1, minlength=len(found) + 1)[1:]

    def take_off_unit(self) -> None:
        """Make numbers of cells such as 55% or $1,200, if most have one unit.

        A few values with letters, such as 5mg and 10mg or 1a and 2a, may be labels, and stay so.
        """
        units = Counter(f[2] + f[4].lower() for f in map(_AMOUNT.fullmatch, self.texts[:100]) if f)
        unit = max(units, key=units.__getitem__, default="")
        is_word = unit[-1:].isalpha()
        if not unit or 2 * units[unit] <= len(self.texts[:100]):
            return
        if is_word and (len(self.texts) <= FEW_LEVELS or re.search(r"\d[A-Z]$", self.texts[0])):
            return
        for at, cell in enumerate(self.distinct):
            found = _AMOUNT.fullmatch(label_text(cell))
            if found and found[2] + found[4].lower() == unit:
                self.distinct[at] = found[1] + found[3]
            elif found and unit in "%‰" and _number(cell, ".") not in (0, None):
                raise self.refusal(cell, f"its other numbers have {unit}, so write all in one way")
        self.texts = [cell for cell in self.distinct if isinstance(cell, str)]
        self.unit = unit

    def numbers(self, mark: str) -> list[float | None]:
        """Read each distinct cell as a number: NaN for a gap, and None for a word."""
        return [_number(cell, mark) for cell in self.distinct]

    @cached_property
    def either_way(self) -> list[float | None]:
        """The same, with whichever decimal mark makes a cell a number."""
        found = zip(self.distinct, self.numbers("."))
        return [_number(cell, ",") if number is None else number for cell, number in found]

    @cached_property
    def is_mostly_words(self) -> bool:
        """Whether more rows hold words than numbers."""
        is_word = [number is None for number in self.either_way]
        is_number = [not (number is None or math.isnan(number)) for number in self.either_way]
        return bool(self.counts @ is_word > self.counts @ is_number)

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark that the cells show."""
        return mark_shown(self.texts)

    @property
    def repeats(self) -> bool:
        """Whether a few values fill the column, as labels do."""
        return repeat_like_labels(len(self.distinct), int(self.counts.sum()))

    @cached_property
    def labels(self) -> list[str | None]:
        """Each distinct cell as it was typed, or None for a gap."""
        labels = list(map(label_text, self.distinct))
        folded = set(map(str.casefold, labels))
        gaps = {""} if self.is_category else folded & MISSING
        if "+" in folded:
            gaps.discard("-")
        words = folded - gaps - {"true", "false"}
        if "none" in gaps and any(parse_number(word, ".") is None for word in words):
            gaps.discard("none")
        present = [label for label in labels if label.casefold() not in gaps]
        # pandas writes whole numbers as 1.0 and 2.0 if the column has a gap.
        are_floats = all(re.fullmatch(_AS_A_FLOAT, label) for label in present)
        ending = ".0" if are_floats and not self.is_category else ""
        return [None if text.casefold() in gaps else text.removesuffix(ending) for text in labels]

    @property
    def ranks(self) -> Matrix:
        """The place of each row's level in a declared order, from 1."""
        codes = self._column.cat.codes.to_numpy(float)
        return np.where(codes < 0, np.nan, codes + 1)

    def by_row(self, values: ArrayLike) -> Matrix:
        """Spread a value for each distinct cell over the rows."""
        spread: Matrix = np.append(values, np.nan)[self._codes]
        return spread

    def line_of(self, cell: object) -> int | None:
        """Return the line on which a cell first stands, if the column came from a file."""
        if self._lines is None or cell not in self.distinct:
            return None
        return int(self._lines[self._codes == self.distinct.index(cell)][0])

    def refusal(self, cell: object, advice: str) -> DataError:
        """Return the error for a cell that cannot be read."""
        return stray(self.name, label_text(cell), advice, self.line_of(cell))

    def refuse_garbled(self) -> None:
        """Refuse labels in which another program lost characters, as they may have merged."""
        if garbled := [cell for cell in self.texts if "\ufffd" in cell]:
            advice = "some of its characters were lost, so export the table again as UTF-8"
            raise self.refusal(min(garbled), advice)


def repeat_like_labels(values: int, rows: int) -> bool:
    """Tell whether so many distinct values are few for their rows."""
    return values <= min(FEW_LEVELS, rows / _ROWS_PER_LABEL)


def stray(name: str, cell: str, advice: str, line: int | None) -> DataError:
    """Return the error for a cell that does not belong in its column."""
    return DataError(f"the column {show(name)} holds {cell[:40]!r}; {advice}", line=line)


def label_text(cell: object) -> str:
    """Spell a cell of any type."""
    if isinstance(cell, date):
        return str(cell).removesuffix(" 00:00:00")
    return number_text(cell) if isinstance(cell, float) else str(cell)


def _plain(cell: object) -> object:
    """Return a cell as trimmed text, a float or a date. A long id stays text, to stay distinct."""
    if isinstance(cell, bytes):
        cell = cell.decode(errors="backslashreplace")  # so that different bytes stay different
    if isinstance(cell, str):
        return normalize(cell.strip())
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        is_long = len(digits := str(cell).lstrip("-")) >= len(str(EXACT_BELOW))
        return str(cell) if is_long and digits.isdecimal() else float(cell)
    return cell if isinstance(cell, date) else _plain(str(cell))


def _number(cell: object, mark: str) -> float | None:
    if isinstance(cell, str):
        return parse_number(cell, mark)
    return cell if isinstance(cell, float) else None

"""Numbers as people write them, with either decimal mark and with grouped thousands."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Set
from typing import NamedTuple

from cgstrong.support.errors import DataError
from cgstrong.support.suggestions import option

# The words for a missing value, in lower case. Among words, "none" and "-" can be levels too.
MISSING = frozenset(
    (
        *("", "na", "n/a", "nan", "-nan", "-nan(ind)", "null", "none", "<na>", ".", "?", "*", "-"),
        # A spreadsheet's errors. In a workbook they reach us as empty cells.
        *("#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!", "#spill!", "#calc!"),
    )
)
EXACT_BELOW = 2**53  # up to here, a float holds every whole number
_SWAP = str.maketrans(",.", ".,")
_PLAIN = re.compile(r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|(?i:inf(?:inity)?))")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[, '’\xa0\u202f][0-9]{3})+(?:\.[0-9]*)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def parse_number(cell: str, mark: str) -> float | None:
    """Return a number, NaN for a missing value, or None for anything else."""
    if cell.casefold() in MISSING:
        return math.nan
    text = (cell.translate(_SWAP) if mark == "," else cell).replace("−", "-")
    if _GROUPED.fullmatch(text):
        text = re.sub(r"[^-+0-9.]", "", text)
    return float(text) if _PLAIN.fullmatch(text) else None


def other_mark(mark: str) -> str:
    """Return the comma for the point, and the point for the comma."""
    return mark.translate(_SWAP)


def mark_shown(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that most cells show, by being a number with that mark alone."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if "." in cell or "," in cell:
            readable = [mark for mark in ".," if parse_number(cell, mark) is not None]
            votes.update(readable if len(readable) == 1 else ())
    return max(".,", key=votes.__getitem__) if votes else None


def looks_grouped(cells: Collection[str]) -> bool:
    """Whoever writes 1.080 with its last 0 would not write 990 without any decimals."""
    plain = [cell for cell in cells if not _EITHER_WAY.fullmatch(cell)]
    is_padded = any(cell.endswith("0") and _EITHER_WAY.fullmatch(cell) for cell in cells)
    are_hundreds = all(re.fullmatch(r"-?\d{1,3}", c) or c.casefold() in MISSING for c in plain)
    return is_padded and are_hundreds and any(re.fullmatch(r"-?\d{3}", cell) for cell in plain)


class NumberStyle(NamedTuple):
    """What is known of the decimal mark, for a column whose own cells do not show it.

    The user may have `stated` it. The columns of measurements that are asked for have `shown` some
    marks, and those that may be labels `suggest` some. The `hints` of the other columns can only
    confirm a reading, so that they never turn one number into another.
    """

    stated: str | None = None
    separator: str = ""
    shown: Set[str] = frozenset()
    suggested: Set[str] = frozenset()
    hints: Set[str] = frozenset()
    has_na: bool = False  # whether a column of numbers has NA for a gap

    @property
    def settled(self) -> str | None:
        """The mark of the whole table, if it has just one."""
        return self.stated or (min(self.shown) if len(self.shown) == 1 else None)

    def is_foreign(self, mark: str | None) -> bool:
        """Tell whether a mark is not that of this table's numbers."""
        if self.stated or not mark:
            return False
        return mark not in (self.shown or (".," if self.separator == ";" else "."))

    def mark_for(self, cells: Collection[str], line_of: Callable[[str], int | None]) -> str:
        """Return the mark to read a column with. ``1,234`` alone is refused: it shows none."""
        if mark := self.stated or mark_shown(cells) or self.settled:
            return mark
        cell = min(filter(_EITHER_WAY.fullmatch, cells), default=None)
        if cell is None:
            return "."
        likelier = "," if "," in cell and self.separator == ";" else "."
        has_commas = self.separator == ";" or "," in self.shown | self.suggested
        is_usual = "." in cell and (self.separator == "," or not has_commas)
        if (is_usual and not looks_grouped(cells)) or likelier in self.hints | self.suggested:
            return likelier
        raise DataError(
            f"{cell!r} could have a decimal mark or group thousands; "
            f"pass {option('decimal', 'point')} or {option('decimal', 'comma')}",
            line=line_of(cell),
        )


def number_text(value: float) -> str:
    """Spell a number that is the label of a level, so that 1.0 and 1 are one level."""
    return str(int(value)) if abs(value) < EXACT_BELOW and not value % 1 else f"{value:.15g}"

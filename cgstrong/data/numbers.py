"""Numbers as people write them, with either decimal mark and with grouped thousands."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from cgstrong.errors import DataError
from cgstrong.suggestions import option

# The words for a missing value, in lower case. Among words, "none" and "-" can be levels too.
MISSING = frozenset(("", "na", "n/a", "nan", "null", "none", "#n/a", "<na>", ".", "?", "*", "-"))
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


class NumberStyle(NamedTuple):
    """What is known of the decimal mark before the cells that are wanted are looked at.

    The user's word, or a mark that is proven, is `sure`. The other columns give a `hint`, and the
    separator tells the `usual` one.
    """

    sure: str | None = None
    hint: str | None = None
    usual: str = "."

    def mark_for(self, cells: Collection[str], line_of: Callable[[str], int | None]) -> str:
        """Return the mark to read some cells with. ``1,234`` alone is refused: it shows none."""
        if mark := self.sure or mark_shown(cells):
            return mark
        for cell in filter(_EITHER_WAY.fullmatch, cells):
            if "," in cell or self.usual == ",":
                if self.hint:
                    return self.hint
                raise DataError(
                    f"{cell!r} could have a decimal mark or group thousands; "
                    f"pass {option('decimal', 'point')} or {option('decimal', 'comma')}",
                    line=line_of(cell),
                )
        return self.usual


def number_text(value: float) -> str:
    """Spell a number that is the label of a level, so that 1.0 and 1 are one level."""
    return f"{value:.15g}"

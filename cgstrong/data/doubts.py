"""Cells that may be values or gaps, such as 999 or NA. Only the user can tell which."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cgstrong.data.cells import FEW_LEVELS, Cells
from cgstrong.data.numbers import MISSING, number_text, parse_number
from cgstrong.data.options import Reading
from cgstrong.data.variables import Matrix
from cgstrong.support.errors import DataError
from cgstrong.support.suggestions import option
from cgstrong.support.wording import in_words, plural, show

_CODE = re.compile(r"-[1-9]|[789]|-?(?:9+[5-9]|9{3,}(?:[0-4]|\.\d+)|([678])\1+|9+\.9+)")
_REGIONS = {"eu", "emea", "apac", "asia", "latam", "europe", "africa", "oceania"}


def is_code_like(value: float) -> bool:
    """Tell whether a number is of the kind that people write for a gap."""
    return bool(_CODE.fullmatch(number_text(float(f"{value:.7g}"))))


def likely_codes(values: Matrix) -> list[float]:
    """Return the values at the ends of a column that look like codes, recur, and stand apart."""
    ends = {1: np.fmax.reduce(values, initial=0), -1: np.fmin.reduce(values, initial=0)}
    signs = [sign for sign, end in ends.items() if is_code_like(end)]
    codes = [sign * code for sign in signs for code in _codes_at_top(sign * values, sign)]
    # Those at one end widen the range, which may hide those at the other.
    return sorted(codes + likely_codes(values[~np.isin(values, codes)])) if codes else []


def _codes_at_top(values: Matrix, sign: int) -> Iterator[float]:
    """Peel the values that look like codes off the top, for as long as they stand apart."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    at = end = len(distinct)
    while at > 2 and distinct[at - 1] > 0 and is_code_like(sign * distinct[at - 1]):
        at -= 1
        count = counts[at:end].max()
        found = _Suspect(
            sign * distinct[at],
            hole=distinct[at] - distinct[at - 1],
            rows=count,
            is_common=count >= max(5, counts.sum() / 100),
            is_outermost=at + 1 == len(distinct),
        )
        if distinct[at] < 10 and at < FEW_LEVELS:
            is_apart = _is_off_the_scale(found, distinct[:at], counts[:at])
        else:
            is_apart = _is_far_from(found, distinct[:at])
        if is_apart:
            yield from distinct[at:end].tolist()
            end = at


class _Suspect(NamedTuple):
    """A value that may be a code, with the `hole` between it and the nearest other."""

    code: float
    hole: float
    rows: int
    is_common: bool
    is_outermost: bool


def _is_off_the_scale(one: _Suspect, rest: Matrix, counts: NDArray[np.intp]) -> bool:
    """A code has one digit, and a scale has no holes. Doses may have some."""
    if not one.is_common or (np.diff(rest) != 1).any() or rest[0] % 1:
        return False
    if one.code == -1 and one.hole == 1:  # a change would be -1 about as often as 1
        return one.is_outermost and 5 * one.rows < counts[-2]
    if one.is_outermost and one.code == 7 and len(rest) > 2:  # as days in a week
        return False
    is_usual = one.code in (-1, 9) or (one.code > 0 and not one.is_outermost)
    return one.hole > (1 if is_usual else 2)


def _is_far_from(one: _Suspect, rest: Matrix) -> bool:
    """The rarer a code is, the farther from some amounts it must be."""
    span, step, are_many = rest[-1] - rest[0], rest[-1] - rest[-2], len(rest) >= FEW_LEVELS
    if step > 1 and all(number_text(value).endswith("9") for value in rest[-3:].tolist()):
        return False  # prices
    if one.code <= -99 and one.hole > 10 * span:
        return True
    is_only_negative = one.code < 0 and rest[-1] <= 0 and (one.is_outermost or one.hole > 2 * step)
    if one.is_common and are_many and is_only_negative:
        return True
    if one.hole > (span / 2 if are_many and one.rows > 2 else 2 * span):
        return one.rows > 1
    return one.is_common and one.hole > max(span / (10 if one.rows >= 10 else 4), 2 * step)


def refuse_codes(name: str, values: Matrix, reading: Reading, lines: Any) -> None:
    """Ask whether the values that look like codes stand for gaps."""
    amounts = reading.sampling.amounts if reading.sampling else ()
    if name not in (*reading.numeric, *amounts) and name not in reading.witnesses:
        labels = reading.value_labels.get(name, {})
        # What is a code in another column needs no second row here.
        named = (parse_number(code, ".") for own in reading.missing.values() for code in own)
        again = [code for code in named if code is not None and code in values]
        found = likely_codes(np.r_[values, again] if again else values)
        if codes := [code for code in found if code not in labels]:
            raise gap_or_number(name, codes, values, lines, "apart from its other values")


def gap_or_number(
    name: str, codes: Sequence[float], values: Matrix, lines: Any, why: str
) -> DataError:
    """Return the question whether some `codes` among a column's values stand for gaps."""
    is_code, spelled = np.isin(values, codes), [number_text(float(f"{c:.12g}")) for c in codes]
    gaps = [f"{name}={code}" for code in spelled]
    missing = option("missing", gaps if gaps[1:] else gaps[0])
    return DataError(
        f"the column {show(name)} holds {in_words(spelled, 'or')} in "
        f"{plural(int(is_code.sum()), 'row')}, {why}; if that means 'missing', pass "
        f"{missing}, and if not, {option('numeric', name)}",
        line=None if lines is None else int(lines[is_code.argmax()]),
    )


def with_na_settled(
    name: str, column: pd.Series[Any], reading: Reading, has_lines: bool, is_a_gap: bool
) -> pd.Series[Any]:
    """Among codes such as EU, NA may be North America or Namibia. Elsewhere it is a gap.

    If it `is_a_gap` in other columns, only the names of regions leave a doubt.
    """
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
        return column
    if not column.isin(["NA"]).any():
        return column
    cells = Cells(name, column, has_lines)
    others = {cell for cell in cells.texts if cell.casefold() not in MISSING}
    are_codes = len(others) > 1 and all(re.fullmatch("[A-Z]{2}", cell) for cell in others)
    if _REGIONS.isdisjoint(map(str.casefold, others)) and (is_a_gap or not are_codes):
        return column
    if not reading.is_categorical(name):
        gap, level = option("missing", f"{name}=NA"), option("categorical", name)
        advice = f"beside {min(others)}, that may be a name; if so, pass {level}, and if not, {gap}"
        raise cells.refusal("NA", advice)
    return column.str.strip().astype(pd.CategoricalDtype(sorted({*others, "NA"})))

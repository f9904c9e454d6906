"""Cells that may be values or gaps, such as 999 or NA. Only the user can tell which."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cgstrong.data.cells import FEW_LEVELS, Cells
from cgstrong.data.numbers import MISSING, number_text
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
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    at = end = len(distinct)
    while at > 2 and distinct[at - 1] > 0 and is_code_like(sign * distinct[at - 1]):
        at -= 1
        most, is_alone = counts[at:end].max(), at + 1 == len(distinct)
        if _stands_apart(sign * distinct[at], distinct[: at + 1], most, counts.sum(), is_alone):
            yield from distinct[at:end].tolist()
            end = at


def _stands_apart(code: float, values: Matrix, count: int, rows: int, is_alone: bool) -> bool:
    """The code is the last of some sorted `values`. The rarer it is, the farther it must be."""
    (*_, step, hole), span = np.diff(values), values[-2] - values[0]
    are_many, is_amount = count >= max(5, rows / 100), len(values) > FEW_LEVELS
    if abs(code) < 10 and not is_amount:  # a scale has no holes, but doses may have
        is_scale = span == len(values) - 2 and not (values % 1).any()
        return bool(
            are_many
            and is_scale
            and hole > (1 if code in (-1, 9) or (code > 0 and not is_alone) else 2)
        )
    if are_many and code < 0 and values[-2] <= 0 and is_amount and (is_alone or hole > 2 * step):
        return True  # the only negative values
    if hole > (span / 2 if is_amount and count > 2 else 2 * span):
        return count > 1
    return bool(are_many and hole > max(span / (10 if count >= 10 else 4), 2 * step))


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

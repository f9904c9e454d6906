"""The values, such as -9, that a user names as missing."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cgstrong.data.cells import Cells, label_text
from cgstrong.data.labels import as_floats, is_long
from cgstrong.data.numbers import EXACT_BELOW, parse_number
from cgstrong.data.options import Reading
from cgstrong.names import plural, printable, show
from cgstrong.notes import warn
from cgstrong.suggestions import option

ValueLabels = Mapping[str, Mapping[Any, str]]  # for some columns, what each value stands for


def without_codes(frame: pd.DataFrame, reading: Reading, labels: ValueLabels) -> pd.DataFrame:
    """Turn the codes into gaps. A value that has a label can be named by that too."""
    used = [name for name in frame.columns if name not in reading.beside or name == reading.cluster]
    frame = frame.copy(deep=False)
    for column, code in ((key, code) for key, codes in reading.missing.items() for code in codes):
        found = []
        for name in (name for name in used if column in ("", name)):
            meant = [label_text(key) for key, text in labels.get(name, {}).items() if text == code]
            if (is_code := _holds(frame[name], [code, *meant])).any():
                is_whole = frame[name].dtype.kind in "iu"  # as floats, long ids would merge
                frame[name] = (frame[name].convert_dtypes() if is_whole else frame[name]).mask(
                    is_code
                )
                found.append(f"{show(name)} ({plural(int(is_code.sum()), 'row')})")
        if found:
            warn(f"read {printable(code)} as missing in {', '.join(found)}")
        else:
            where = (
                f"{show(column)} is not used, or does not hold"
                if column
                else "no column in use holds"
            )
            warn(f"{option('missing')} changed nothing: {where} the value {printable(code)}")
    return frame


def _holds(column: pd.Series[Any], codes: Collection[str]) -> NDArray[np.bool_]:
    """A code that is a number matches however it is written: -9 matches -9.0."""
    parsed = (parse_number(code, ".") for code in codes)
    numbers = [number for number in parsed if number is not None and abs(number) < EXACT_BELOW]
    if column.dtype.kind in "iuf" and not is_long(values := as_floats(column)):
        # Stata and Parquet may hold 99.9 in four bytes, which is not quite 99.9.
        return np.isin(values, [*numbers, *np.array(numbers, dtype=np.float32)])
    cells = Cells("", column)
    found = zip(cells.distinct, cells.either_way)
    is_code = [label_text(cell) in codes or number in numbers for cell, number in found]
    return np.equal(cells.by_row(is_code), 1)

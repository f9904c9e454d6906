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
            if (is_code := _holds(frame[name], [code, *meant], reading.has_labels(name))).any():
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


def _holds(column: pd.Series[Any], codes: Collection[str], has_labels: bool) -> NDArray[np.bool_]:
    """A code that is a number matches however it is written, but a label only as it is typed."""
    numbers = {parse_number(code, ".") or parse_number(code, ",") for code in codes} - {None}
    values = as_floats(column) if column.dtype.kind in "iuf" else None
    if values is not None and (column.dtype.kind == "f" or not is_long(values)):
        wanted = np.array(list(numbers), dtype=float)
        with np.errstate(
            over="ignore"
        ):  # a file may hold 99.9 in four bytes, which is not quite it
            return np.isin(values, [*wanted, *wanted.astype(np.float32)])

    def is_code(cell: object) -> bool:
        text = label_text(cell)
        if not {text, str(cell), text.removesuffix(".0")}.isdisjoint(codes):
            return True
        is_id = text.isdecimal() and float(text) >= EXACT_BELOW
        readings = (parse_number(text, mark) for mark in ".,")
        return not (has_labels or is_id or numbers.isdisjoint(readings))

    cells = Cells("", column)
    return np.equal(cells.by_row(list(map(is_code, cells.distinct))), 1)

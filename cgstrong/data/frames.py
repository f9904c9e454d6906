"""DataFrames, whose columns are matched by label."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from cgstrong.data.options import Reading
from cgstrong.data.table import is_whole
from cgstrong.data.variables import Matrix
from cgstrong.support.errors import DataError
from cgstrong.support.names import as_name
from cgstrong.support.notes import warn
from cgstrong.support.wording import show_list

AS_ROWS = "this is a correlation or covariance matrix, not rows of measurements"


def is_frame(thing: object) -> bool:
    """Tell whether something has labelled columns, as a DataFrame has."""
    return hasattr(thing, "columns") and hasattr(thing, "iloc")


def labels_of(frame: Any) -> list[str]:
    """Return the labels of the columns as text."""
    return [as_name(str(label)) for label in frame.columns]


def columns_named(frame: Any, names: Sequence[str]) -> Any:
    """Return a DataFrame's columns by their labels, in the order of `names`.

    If no label is one of the names and the numbers agree, the names are new names, in order.
    """
    labels = labels_of(frame)
    if len(names) == len(labels) and set(names).isdisjoint(labels):
        if labels != list(map(str, range(len(labels)))):
            warn(f"no label matches, so {show_list(labels)} were taken as {show_list(names)}")
        labels = list(names)
    places, _ = Reading(names).select(labels, None)
    return frame.iloc[:, [places[name] for name in names]]


def selected(frame: Any, reading: Reading) -> tuple[Any, Reading]:
    """Return the columns to read, under their nodes' names. An index is one only if it is named."""
    import pandas as pd

    refuse_covariance(frame)
    labels, width = labels_of(frame), frame.shape[1]
    if reading.columns is not None:
        names = ("" if name is None else as_name(str(name)) for name in frame.index.names)
        labels += ["" if name in labels else name for name in names]

    def column(place: int) -> Any:
        if place < width:
            found = frame.iloc[:, place].reset_index(drop=True)
            if hasattr(getattr(found.dtype, "pyarrow_dtype", None), "ordered"):  # a dictionary
                return found.array.__arrow_array__().to_pandas()
            return found
        return pd.Series(frame.index.get_level_values(place - width))

    def may_label(place: int) -> bool:
        head = column(place).iloc[:100]
        return head.dtype.kind != "f" or is_whole(head.to_numpy(float, na_value=np.nan))

    places, reading = reading.select(labels, None, may_label)
    own = list(frame.columns)
    renamed = [
        name
        for name, at in places.items()
        if at >= width or not isinstance(own[at], str) or own[at] != labels[at]
    ]
    reading = reading._replace(renamed=renamed)
    return pd.DataFrame({name: column(at) for name, at in places.items()}, copy=False), reading


def refuse_covariance(frame: Any) -> None:
    """A matrix would pass for a few rows of measurements."""
    if frame.shape[0] == frame.shape[1] and all(kind.kind in "iufO" for kind in frame.dtypes):
        with suppress(TypeError, ValueError):
            if is_covariance(frame.to_numpy(dtype=float, na_value=np.nan)):
                raise DataError(
                    f"{AS_ROWS}; pass it through Moments.from_covariance, with `samples`"
                )


def is_covariance(square: Matrix) -> bool:
    """Tell whether numbers are symmetric, or a triangle, with a diagonal that can be variances."""
    if len(square) < 3 or not (square.diagonal() > 0).all():
        return False
    filled = np.where(np.isnan(square), square.T, square)
    scale = np.sqrt(np.outer(square.diagonal(), square.diagonal()))
    slack = 1e-3 * scale  # for entries that were rounded to three digits
    return bool((abs(filled - filled.T) <= slack).all() and (abs(filled) <= scale + slack).all())

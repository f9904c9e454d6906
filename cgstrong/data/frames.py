"""DataFrames, whose columns are matched by label. pandas itself is never imported."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cgstrong.errors import DataError
from cgstrong.names import as_name, show, show_list, suggest
from cgstrong.notes import warn


def is_frame(thing: object) -> bool:
    """Tell whether something has labelled columns, as a DataFrame has."""
    return hasattr(thing, "columns") and hasattr(thing, "iloc")


def labels_of(frame: Any) -> list[str]:
    """Return the labels of the columns as text."""
    return [as_name(str(label)) for label in frame.columns]


def places_of(names: Sequence[str], labels: Sequence[str]) -> list[int]:
    """Return the position of each name among the labels.

    If no label is one of the names and the numbers agree, the names are new names, in order.
    """
    if len(names) == len(labels) and set(names).isdisjoint(labels):
        if list(labels) != list(map(str, range(len(labels)))):
            warn(f"no label matches, so {show_list(labels)} were taken as {show_list(names)}")
        return list(range(len(names)))
    for name in names:
        if name not in labels:
            raise DataError(f"missing column: {show(name)}{suggest(name, labels)}")
        if labels.count(name) > 1:
            raise DataError(f"duplicate column: {show(name)}")
    return [labels.index(name) for name in names]


def values_of(frame: Any, places: Sequence[int]) -> NDArray[np.float64]:
    """Return some columns as numbers, with NaN for each missing value."""
    values = np.empty((len(frame), len(places)))
    for at, place in enumerate(places):
        try:
            values[:, at] = frame.iloc[:, place].to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError):
            name = show(labels_of(frame)[place])
            raise DataError(f"the column {name} does not hold numbers") from None
    return values

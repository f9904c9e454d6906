"""Opens the rows in a pickle of `Moments` from the releases that kept them in a temporary file."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from cgstrong.data.variables import Matrix, Variable


class StoredColumn(NamedTuple):
    """A place in the rows, and for a category the level of each stored code."""

    variable: Variable
    place: int
    levels: Matrix | None = None


def stored_columns(state: dict[str, Any]) -> dict[Variable, Matrix]:
    """Return the columns of a pickled table."""
    columns = {}
    for variable, place, levels in state["_columns"].values():
        values = state["_store"][:, place]
        columns[variable] = values if levels is None else levels[np.fmax(values, -1).astype(int)]
    return columns


def _restored(width: int, chunks: list[Matrix]) -> Matrix:
    return np.vstack(chunks)

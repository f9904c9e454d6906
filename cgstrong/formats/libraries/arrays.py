"""Adjacency matrices in memory: nested lists, numpy and scipy arrays, and DataFrames."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from cgstrong.formats.builder import Builder
from cgstrong.formats.graphs.tabular.npy import read_array
from cgstrong.formats.libraries.naming import distinct_names
from cgstrong.support.errors import GraphError, UsageError


def read(thing: Any, nodes: Iterable[Any] | None, builder: Builder) -> None:
    """Read a square in the layout that the options name. Unnamed nodes are 0, 1 and so on."""
    if builder.options.matrix is None:
        raise UsageError(
            "an adjacency matrix does not say which way it points; convert it with "
            "as_graph(array, matrix='row-to-column'), 'column-to-row' or 'causal-learn'"
        )
    if hasattr(thing, "columns") and hasattr(thing, "loc"):
        thing = _rows_as_columns(thing)
        nodes = thing.columns if nodes is None else nodes
    try:
        array = np.array(thing.toarray() if hasattr(thing, "toarray") else thing, dtype=float)
    except (TypeError, ValueError) as error:
        raise GraphError(f"an adjacency matrix must hold numbers: {error}") from None
    names = list(distinct_names(range(len(array)) if nodes is None else nodes).values())
    if array.shape != (len(names), len(names)):
        raise GraphError(f"expected a square with {len(names):,} rows, not the shape {array.shape}")
    read_array(array, names, builder)


def _rows_as_columns(frame: Any) -> Any:
    """Put labelled rows in the order of the columns."""
    if set(frame.index) == set(frame.columns):
        return frame.loc[frame.columns]
    if list(frame.index) != list(range(len(frame))):
        raise GraphError("the rows and the columns of the matrix have different names")
    return frame

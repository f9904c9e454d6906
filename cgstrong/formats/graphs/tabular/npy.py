"""Adjacency matrices in numpy's own file format. Nothing is ever unpickled."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from cgstrong.data.reading.square import serial_names
from cgstrong.formats.builder import Builder
from cgstrong.formats.graphs.tabular.matrix import read_entries
from cgstrong.support import limits
from cgstrong.support.errors import FormatError, NotAGraphError


def read(data: bytes | bytearray, builder: Builder) -> None:
    """Read a square of numbers, whose nodes are X1, X2 and so on."""
    stream = io.BytesIO(data)
    try:
        is_short = npy.read_magic(stream) == (1, 0)
        header = npy.read_array_header_1_0 if is_short else npy.read_array_header_2_0
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # numpy remarks on the headers of Python 2
            shape, by_columns, dtype = header(stream)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError):
        raise FormatError("this is no .npy file, or its header is damaged") from None
    if dtype.kind not in "biuf":
        raise NotAGraphError("this array holds objects or text; save a matrix of plain numbers")
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 1:
        raise NotAGraphError(f"an adjacency matrix is square, but this array has the shape {shape}")
    size = shape[0]
    if len(data) - stream.tell() < size * size * dtype.itemsize:
        raise FormatError("the file ends inside the array")
    array = np.frombuffer(data, dtype, size * size, stream.tell())
    read_array(array.reshape(shape, order="F" if by_columns else "C"), serial_names(size), builder)


def read_array(array: NDArray[np.float64], names: Sequence[str], builder: Builder) -> None:
    """Read a square array, in the layout that the options name."""
    if not np.isfinite(array).all():
        raise FormatError("an adjacency matrix must hold finite numbers, 0 for no edge")
    limits.check_count(int(np.count_nonzero(array)))
    entries = {(a, b): float(array[a, b]) for a, b in np.argwhere(array).tolist()}
    read_entries(names, entries, [None] * len(names), builder)

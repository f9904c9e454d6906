"""Files that declare the type of each column: Parquet, Stata and SAS. Each gives a DataFrame."""

from __future__ import annotations

import io
import math
from functools import partial
from typing import Any, BinaryIO

import pandas as pd

from cgstrong.data.frames import labels_of
from cgstrong.data.options import GROUP_NAME, Reading
from cgstrong.errors import DataError
from cgstrong.formats.measurements.isolation import has_memory_limit, isolated
from cgstrong.formats.measurements.outline import check_cells
from cgstrong.names import normalize, show, show_list, split_names
from cgstrong.notes import warn

_XPORT_ZERO = 16.0**-65  # what pandas makes of a 0 in a SAS transport file


def read_parquet(stream: BinaryIO, reading: Reading) -> pd.DataFrame:
    """Read the columns that are needed, and the index."""
    if has_memory_limit():
        return isolated(partial(_parquet, io.BytesIO(stream.read()), reading), "Parquet file")
    return _parquet(stream, reading)


def _parquet(stream: BinaryIO, reading: Reading) -> pd.DataFrame:
    try:
        from pyarrow import parquet
    except ModuleNotFoundError:
        raise DataError(
            "Parquet needs pyarrow: pip install pyarrow, or cgstrong's extra 'parquet'"
        ) from None
    # Each thread would need memory of its own.
    file = parquet.ParquetFile(stream, pre_buffer=False)
    stored = file.schema_arrow.names
    kinds = [str(kind) for kind in file.schema_arrow.types]
    places, _ = reading.select(
        list(map(normalize, stored)),
        None,
        lambda at: (
            not kinds[at].startswith(("list", "struct"))
            and (kinds[at] != "double" or bool(GROUP_NAME.fullmatch(stored[at])))
        ),
    )
    check_cells(file.metadata.num_rows * len(places))
    lists = *reading.drop, *reading.categorical, *reading.numeric
    named = {*split_names(lists, stored.__contains__), *reading.reference}
    columns = [name for at, name in enumerate(stored) if at in places.values() or name in named]
    found = file.read(columns, use_threads=False, use_pandas_metadata=True)
    frame: pd.DataFrame = found.to_pandas(use_threads=False, split_blocks=True)
    # Parquet keeps only categories of strings as such.
    for column in (file.schema_arrow.pandas_metadata or {}).get("columns", ()):
        if column["pandas_type"] == "categorical" and column["name"] in frame:
            frame[column["name"]] = frame[column["name"]].astype("category")
    return frame


def read_stata(stream: BinaryIO, reading: Reading) -> pd.DataFrame:
    """Read a column by its value labels if each of its values has one, and else by its numbers."""
    content = stream.read()
    frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    places, reading = reading.select(labels_of(frame), None)
    wanted = [frame.columns[at] for name, at in places.items() if name not in reading.numeric]
    try:
        labelled = pd.read_stata(io.BytesIO(content), columns=wanted)
    except ValueError:
        warn("two values of a column share a label, so the numbers were read, and no labels")
        return frame
    for name in labelled.select_dtypes("category"):
        labels = [value for value in labelled[name].cat.categories if isinstance(value, str)]
        if len(labels) == len(labelled[name].cat.categories):
            frame[name] = labelled[name]
        elif labels:
            warn(
                f"only some values of {show(str(name))} have a label ({show_list(labels)}), so its "
                "numbers were read; if such a label means 'missing', recode it"
            )
    return frame


def read_sas(stream: BinaryIO, reading: Reading) -> pd.DataFrame:
    """Read a SAS data set or a transport file. Their value labels are kept in another file."""
    content = stream.read()
    if not content.startswith(b"HEADER"):
        return pd.read_sas(
            io.BytesIO(content), format="sas7bdat", encoding=reading.encoding or "infer"
        )
    encoding = reading.encoding or "latin-1"
    reader: Any = pd.read_sas(io.BytesIO(content), format="xport", encoding=encoding, iterator=True)
    # Blanks pad the file's end. pandas counts those within the last rows too, and can lose one.
    reader.nobs = math.ceil(
        (len(content.rstrip(b" ")) - reader.record_start) / reader.record_length
    )
    frame: pd.DataFrame = reader.read()
    return frame.replace(_XPORT_ZERO, 0.0)

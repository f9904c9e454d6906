"""Files that declare the type of each column: Parquet, Stata, SPSS and SAS.

Each reader gives the columns that are needed under their nodes' names, and the options to match.
"""

from __future__ import annotations

import io
import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import accumulate
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from cgstrong.data.frames import selected
from cgstrong.data.options import GROUP_NAME, Reading
from cgstrong.data.reading.isolation import has_memory_limit, isolated
from cgstrong.data.reading.outline import check_cells
from cgstrong.support.decoding import codec_of, wrong_encoding
from cgstrong.support.errors import DataError
from cgstrong.support.names import normalize

Selection = tuple[pd.DataFrame, Reading]
_DATE_FORMATS = (  # with a time of day, or without
    r"(DATETIME|DATEAMPM|YMDHMS|[BE]8601DT|IS8601DT)"
    r"|[AEJS]?DATE|DDMMYY|MMDDYY|YYMMDD|MONYY|WEEKDAT|WORDDAT|[BE]8601DA|IS8601DA|MOYR|QYR|WKYR"
)
_STATA_14 = 118  # the first version of the format that says what its encoding is
_XPORT_RECORD = 80  # bytes
_XPORT_ZERO = 16.0**-65  # what pandas makes of a 0 in a SAS transport file


def read_parquet(stream: BinaryIO, reading: Reading) -> Selection:
    """Parquet keeps the order of a category only if its levels are strings."""
    if has_memory_limit():
        return isolated(partial(_parquet, io.BytesIO(stream.read()), reading), "Parquet file")
    return _parquet(stream, reading)


def _parquet(stream: BinaryIO, reading: Reading) -> Selection:
    parquet = _optional("pyarrow.parquet", "Parquet", "parquet")
    file = parquet.ParquetFile(stream, pre_buffer=False)  # each thread would need memory of its own
    stored, about = file.schema_arrow.names, file.schema_arrow.pandas_metadata or {}
    kinds = [str(kind) for kind in file.schema_arrow.types]
    # An index is a column only if it is named. One that counts up is stored as a range.
    index = about.get("index_columns", [])
    ranges = [one for one in index if isinstance(one, dict) and reading.columns is not None]
    is_hidden = {
        name: reading.columns is None or name.startswith("__") for name in stored if name in index
    }
    headings = ["" if is_hidden.get(name) else normalize(name) for name in stored]
    headings += [str(one["name"] or "") for one in ranges if one["name"] not in stored]

    def may_label(at: int) -> bool:
        kind = kinds[at] if at < len(kinds) else "int64"
        is_nested = kind.startswith(("list", "large_list", "fixed_size_list", "struct", "map"))
        return not is_nested and (kind != "double" or bool(GROUP_NAME.fullmatch(headings[at])))

    places, reading = reading.select(headings, None, may_label)
    check_cells(file.metadata.num_rows * len(places))
    read = {name: stored[at] for name, at in places.items() if at < len(stored)}
    found = file.read(list(read.values()), use_threads=False).select(list(read.values()))
    import_module("pandas.core.arrays.arrow.extension_types")  # for periods and intervals
    # With a gap, whole numbers would become floats, in which long ids merge.
    whole = {kind: _nullable(kind) for kind in found.schema.types if "int" in str(kind)[:4]}
    frame = found.to_pandas(
        use_threads=False, split_blocks=True, ignore_metadata=True, types_mapper=whole.get
    ).set_axis(list(read), axis=1)
    for name in places.keys() - read.keys():
        frame[name] = range(*(ranges[0][key] for key in ("start", "stop", "step")))
    declared = [
        c.get("field_name") for c in about.get("columns", ()) if c["pandas_type"] == "categorical"
    ]
    categories = {name: "category" for name in read if read[name] in declared}
    return frame[list(places)].astype(categories), reading


def _nullable(kind: object) -> Any:
    return pd.UInt64Dtype() if str(kind) == "uint64" else pd.Int64Dtype()


def read_stata(stream: BinaryIO, reading: Reading) -> Selection:
    """pandas would apply the labels of all columns or of none, so they are applied here."""
    reader: Any
    with pd.read_stata(io.BytesIO(stream.read()), iterator=True) as reader:
        stored = list(reader.variable_labels())
        # pandas has no public way to tell these: the version, formats, and each column's labels.
        formats, label_sets = list(reader._fmtlist), list(reader._lbllist)
        is_unicode = reader._format_version >= _STATA_14
        text = str if is_unicode else partial(_recoded, encoding=codec_of(reading.encoding).name)
        headings = [normalize(text(name)) for name in stored]
        places, reading = reading.select(headings, None)
        titles = dict(zip(headings, reader.variable_labels().values()))
        columns = [stored[at] for at in places.values()]
        frame = reader.read(columns=columns, convert_categoricals=False)
        frame, labels = frame.set_axis(list(places), axis=1), reader.value_labels()
    for name in (name for name, at in places.items() if formats[at].startswith("%ty")):
        frame[name] = frame[name].map(lambda day: day.year, na_action="ignore").astype(float)
    own = {name: labels.get(label_sets[at], {}) for name, at in places.items()}
    return _decoded(frame, reading._replace(value_labels=own, variable_labels=titles), text)


def _decoded(frame: pd.DataFrame, reading: Reading, text: Callable[[Any], Any]) -> Selection:
    """Pass all cells of text and all labels through a function."""
    for name in frame.select_dtypes(["object", "string"]).columns if text is not str else ():
        frame[name] = frame[name].map(text)
    labels = {
        name: {text(v) if isinstance(v, str) else v: text(label) for v, label in own.items()}
        for name, own in reading.value_labels.items()
    }
    titles = {}
    for name, title in reading.variable_labels.items():
        with suppress(UnicodeError):  # a label that was cut within a letter must stop nothing
            titles[name] = " ".join(text(title or "").split())
    return frame, reading._replace(value_labels=labels, variable_labels=titles)


def _recoded(cell: Any, encoding: str) -> Any:
    """Decode again what was read as Latin-1, which keeps every byte."""
    return cell.encode("latin-1").decode(encoding) if isinstance(cell, str) else cell


def read_spss(stream: BinaryIO, reading: Reading) -> Selection:
    """The values that the file declares as missing are gaps."""
    return isolated(partial(_with_readstat, "read_sav", stream.read(), reading), "SPSS file")


def read_sas_8(stream: BinaryIO, reading: Reading) -> Selection:
    """pandas reads only version 5 of the transport format."""
    content = stream.read()
    frame, reading = isolated(partial(_with_readstat, "read_xport", content, reading), "SAS file")
    stated = re.search(rb"OBSV8   HEADER RECORD!{7} *(\d{1,15})", content)
    if len(content) % _XPORT_RECORD or (stated and len(frame) < int(stated[1])):
        raise DataError("this SAS file is cut short")
    return frame, reading


def _with_readstat(function: str, content: bytes, reading: Reading) -> Selection:
    module = _optional("pyreadstat", "this kind of file", "spss")
    # Its library spells encodings otherwise than Python, so one that is named is applied here.
    text = partial(_recoded, encoding=codec_of(reading.encoding).name) if reading.encoding else str
    encoding = reading.encoding and "ISO-8859-1"
    read = partial(getattr(module, function), encoding=encoding, disable_datetime_conversion=True)
    try:
        about = read(io.BytesIO(content), metadataonly=True)[1]
        stored = about.column_names
        headings = [normalize(text(name)) for name in stored]
        titles = dict(zip(headings, about.column_labels))
        if (weight := _weight_in(content, about.variable_storage_width.values())) is not None:
            reading = reading.weighted_by(headings[weight])
        places, reading = reading.select(headings, None)
        names = {stored[at]: name for name, at in places.items()}
        frame, about = read(io.BytesIO(content), usecols=list(names))
        frame = _with_dates(frame, about.original_variable_types, is_spss=function == "read_sav")
        labels = {name: about.variable_value_labels.get(own, {}) for own, name in names.items()}
        frame = frame[list(names)].rename(columns=names)
        if weight_name := reading.declared_weight:  # SPSS leaves out a row that has none
            frame[weight_name] = frame[weight_name].fillna(0).clip(lower=0)
        return _decoded(frame, reading._replace(value_labels=labels, variable_labels=titles), text)
    except (module.ReadstatError, module.PyreadstatError, UnicodeError, LookupError) as error:
        if re.search("cod(?:ec|ing)", str(error)):
            raise DataError(wrong_encoding(reading.encoding)) from None
        raise DataError(f"cannot read this file: {error}") from None


def _weight_in(content: bytes, widths: Iterable[int]) -> int | None:
    """Return the place of the column that an SPSS file is weighted by, which pyreadstat does not.

    The header counts from 1, in cells of 8 bytes. Its layout code shows the order of the bytes.
    """
    index = int.from_bytes(content[76:80], "little" if content[64] else "big")
    starts = accumulate((math.ceil(width / 8) for width in widths), initial=1)
    return list(starts).index(index) if content.startswith(b"$FL") and index else None


def read_sas(stream: BinaryIO, reading: Reading) -> Selection:
    """Read a SAS data set or a transport file. Their value labels are kept in another file."""
    content = stream.read()
    encoding = codec_of(reading.encoding).name
    reader: Any
    if not content.startswith(b"HEADER"):
        read = partial(pd.read_sas, format="sas7bdat")
        reader = read(io.BytesIO(content), encoding="latin-1", iterator=True)  # only its header
        if not (reading.encoding or reader.inferred_encoding.startswith("unknown")):
            encoding = reader.inferred_encoding  # the one that the file declares
        return selected(read(io.BytesIO(content), encoding=encoding), reading)
    reader = pd.read_sas(io.BytesIO(content), format="xport", encoding=encoding, iterator=True)
    # Blanks pad the file's end. pandas counts those within the last rows too, and can lose one.
    reader.nobs = math.ceil(
        (len(content.rstrip(b" ")) - reader.record_start) / reader.record_length
    )
    formats = {name: field["nform"].decode() for name, field in zip(reader.columns, reader.fields)}
    return selected(_with_dates(reader.read().replace(_XPORT_ZERO, 0.0), formats), reading)


def _with_dates(
    frame: pd.DataFrame, formats: Mapping[str, str | None], is_spss: bool = False
) -> pd.DataFrame:
    """SPSS counts seconds from 1582, and SAS days or seconds from 1960. Durations stay numbers."""
    for name in frame.select_dtypes("number").columns:
        if found := re.match(_DATE_FORMATS, formats.get(name) or ""):
            seconds = frame[name].to_numpy() * (1 if is_spss or found[1] else 86_400)
            start = np.datetime64("1582-10-14" if is_spss else "1960-01-01")
            with np.errstate(invalid="ignore"):  # a number that is too large for a date is a gap
                frame[name] = start + seconds.astype("timedelta64[s]")
    return frame


def _optional(module: str, what: str, extra: str) -> Any:
    try:
        import_module(package := module.partition(".")[0])
        return import_module(module)
    except ModuleNotFoundError:
        raise DataError(
            f"{what} needs {package}: pip install {package}, or cgstrong's extra '{extra}'"
        ) from None

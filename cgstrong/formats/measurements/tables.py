"""Tables of measurements, read a chunk at a time."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import chain

import numpy as np

from cgstrong.budget import checkpoint
from cgstrong.data.moments import Moments
from cgstrong.data.screening import Cell, Choice, Screening
from cgstrong.data.sources import AS_ROWS
from cgstrong.data.store import RowStore
from cgstrong.data.table import Table
from cgstrong.errors import DataError, FormatError
from cgstrong.formats.measurements import covariance
from cgstrong.formats.measurements.chunks import line_chunks
from cgstrong.formats.measurements.columns import Header, find_header, match_columns, named_columns
from cgstrong.formats.measurements.containers import DataFile, opened_table
from cgstrong.formats.measurements.numbers import NumberReader, Spelling, find_decimal, parse_number
from cgstrong.formats.text.cells import Row, find_delimiter, is_number, read_table, split_rows
from cgstrong.names import as_names
from cgstrong.notes import warn

_SAMPLE_LINES = 500
_EDGE = r"^[^,;\t]*(?:->|<-|\w -- \w)"
_TOTAL = r"(?i)\W*(?:grand )?(?:totals?|sum)\W"
_MEAN = r"(?i)\W*(?:mean|average)\W"


def read_data(source: DataFile, choice: Choice, spelling: Spelling) -> Table | Moments:
    """Read a table, or a covariance matrix that says how many rows are behind it."""
    with opened_table(source, spelling.sheet) as stream:
        chunks = line_chunks(stream, spelling.encoding)
        first = next(chunks, [])
        if matrix := _as_covariance(first, choice, spelling):
            return matrix
        sample = first[:_SAMPLE_LINES]
        if 2 * sum(bool(re.search(_EDGE, line)) for line in sample) > len(sample) + 1:
            raise DataError("this looks like a graph, and not like a table of measurements")
        delimiter = find_delimiter(line for line in sample if line.strip())
        rows = list(split_rows(_with_header_uncommented(sample, delimiter), delimiter))
        wanted = [choice.columns] if isinstance(choice.columns, str) else choice.columns
        header = find_header(rows, wanted or ())
        if any("\ufffd" in name for name in header.names):
            cause = "cannot decode the header; name its code page, as in `encoding='cp1251'`"
            raise DataError(cause, line=header.line)
        body = [row for row in rows if row.line >= header.body_line]
        choice.check(header.names)
        names = named_columns(header, body) if choice.columns is None else choice.columns
        places = match_columns(
            header,
            [
                name
                for name in as_names(names, header.names.__contains__)
                if name not in choice.drop
            ],
        )
        mark = spelling.mark() or find_decimal(body, places.values(), delimiter)

        screening = Screening(_by_node(choice, header, places))
        planned = screening.plan({name: _cells(body, at, mark) for name, at in places.items()})
        places = {name: places[name] for name in planned}
        coders = {name: coder for name, coder in planned.items() if coder is not None}
        reader = NumberReader(
            places, coders, len(header.names), delimiter, mark, screening.shows_ids
        )
        store, line = RowStore(len(places)), header.body_line
        last = "", line
        for chunk in chain([first[line - 1 :]], chunks) if places else ():
            store.append(reader.read(chunk, line))
            filled = (
                at for at in reversed(range(len(chunk))) if chunk[at].strip(f"{delimiter} \n")
            )
            last = next(((chunk[at], line + at) for at in filled), last)
            line += len(chunk)
            checkpoint(f"reading line {line:,}")
        _refuse_summary_row(store, [name not in coders for name in places], *last)
        return screening.finish(store, planned, {})


def _as_covariance(lines: list[str], choice: Choice, spelling: Spelling) -> Moments | None:
    """A matrix would pass for a few rows of data."""
    filled = [line for line in lines if line.strip()]
    if not 2 < len(filled) < 10 + len(re.findall(r"\s+|[,;|]", filled[-1] if filled else "")):
        return None
    try:
        rows = read_table("".join(lines))
    except FormatError:
        return None
    samples = covariance.samples_if_covariance(rows)
    if samples is None:
        return None
    if not samples:
        raise DataError(f"{AS_ROWS}; read it with `read_covariance`, and give its `samples`")
    warn(f"this is a covariance matrix of {samples:,} rows, and was read as one")
    return covariance.from_rows(rows, choice, spelling, None)


def _by_node(choice: Choice, header: Header, places: dict[str, int]) -> Choice:
    """A heading may differ in case from the node that it stands for, and either may be named."""

    def nodes(names: Collection[str]) -> list[str]:
        return [node for node, at in places.items() if node in names or header.names[at] in names]

    return choice._replace(categorical=nodes(choice.categorical), numeric=nodes(choice.numeric))


def _cells(rows: Sequence[Row], place: int, mark: str) -> list[Cell]:
    """A number with the other decimal mark counts as one: it must be refused, not left out."""
    found: list[Cell] = []
    for cell in (row.cells[place] for row in rows if place < len(row.cells)):
        number = parse_number(cell, mark)
        if number is None:
            number = parse_number(cell, "," if mark == "." else ".")
        found.append(cell if number is None else number)
    return found


def _with_header_uncommented(lines: list[str], delimiter: str) -> list[str]:
    """numpy.savetxt writes its header as a comment, just above the numbers."""
    start = next((at for at, line in enumerate(lines) if not line.startswith("# ")), 0)
    if start:
        rows = list(split_rows([lines[start - 1][2:], lines[start]], delimiter))
        if len(rows) == 2 and len(rows[0].cells) == sum(map(is_number, rows[1].cells)):
            return [*lines[: start - 1], lines[start - 1][2:], *lines[start:]]
    return lines


def _refuse_summary_row(store: RowStore, is_number: list[bool], text: str, line: int) -> None:
    """A spreadsheet's last row may hold totals or averages, which would pass for a measurement."""
    if store.size < 3:
        return
    last = store.last()
    chosen = np.array(is_number, dtype=bool) & ~np.isnan(last)
    values, others = last[chosen], (store.sums - last)[chosen]
    is_sum = np.isclose(values, others, 1e-4, 0) & (values != 0)
    if re.match(_TOTAL, text):
        sums_up = (np.isclose(values, others, 1e-2, 0) & (values != 0)).any()
    elif re.match(_MEAN, text):
        spread = np.nanstd(next(store.chunks())[:, chosen], axis=0)
        means = others / np.maximum(store.size - store.gaps[chosen] - 1, 1)
        sums_up = chosen.any() and (abs(values - means) <= spread / 20).all()
    else:  # of a column of 0 and 1, the last can equal the sum of the others by chance
        sums_up = store.size > 10 and is_sum.all() and (values != 1).any()
    if sums_up:
        raise DataError("the last row sums up the others; delete it", line=line)

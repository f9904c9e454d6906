"""The CSV of several inputs, as one table."""

from __future__ import annotations

import csv
import io
from collections import UserString
from collections.abc import Iterator, Sequence

from cgstrong.formats.graphs.tabular.arcs import csv_line


def one_table(tables: Sequence[bytes]) -> Iterator[bytes]:
    """Join CSV files under one header. A column that a file lacks is empty in its rows."""
    csv.field_size_limit(2**31 - 1)  # a set of nodes, or a count, can be very long
    headers = [_rows(table).fieldnames or [] for table in tables]
    widest_first = sorted(headers, key=len, reverse=True)
    columns = list(dict.fromkeys(name for header in widest_first for name in header))

    def line(cells: dict[str, str]) -> bytes:
        # `csv_line` would put a second apostrophe before a `str` that looks like a formula.
        return f"{csv_line(UserString(cells.get(name, '')) for name in columns)}\n".encode()

    if columns:
        yield line(dict(zip(columns, columns)))
    for table, header in zip(tables, headers):
        yield table.partition(b"\n")[2] if header == columns else b"".join(map(line, _rows(table)))


def _rows(table: bytes) -> csv.DictReader[str]:
    return csv.DictReader(io.TextIOWrapper(io.BytesIO(table), "utf-8", newline=""))

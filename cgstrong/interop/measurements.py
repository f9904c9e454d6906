"""The one door for data."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from cgstrong.budget import Budget
from cgstrong.data.frames import is_frame, labels_of
from cgstrong.data.measurements import Measurements
from cgstrong.data.moments import Moments
from cgstrong.data.screening import Choice
from cgstrong.data.sources import from_frame
from cgstrong.data.table import Table
from cgstrong.errors import ArgumentTypeError, UsageError
from cgstrong.formats.measurements.columns import Header, match_columns
from cgstrong.formats.measurements.covariance import read_covariance
from cgstrong.formats.measurements.numbers import Spelling
from cgstrong.formats.measurements.tables import read_data
from cgstrong.formats.text.streams import name_of
from cgstrong.models.simulation import Simulation
from cgstrong.names import as_names, kind_of
from cgstrong.notes import about_data, warn

# A DataFrame, Moments or a file. pandas is optional, so its type cannot be named.
DataLike = Any


Load = Callable[[Sequence[str] | None], Measurements]


@contextmanager
def data_from(data: DataLike, reading: Mapping[str, Any], budget: Budget) -> Iterator[Load]:
    """Give a function that reads the columns named, or with None all that hold measurements.

    Notes and errors within this context name the file. At its end come the notes on the
    estimates that were made, such as how many rows they dropped.
    """
    choice, spelling = reading_options(reading)
    loaded: list[Measurements] = []

    def load(needed: Sequence[str] | None) -> Measurements:
        chosen = choice if needed is None else choice._replace(columns=needed)
        if isinstance(data, Simulation | Moments):
            if reading:
                raise UsageError(
                    f"Moments are read already; pass {', '.join(reading)} to read_data"
                )
            found = data if isinstance(data, Moments) else Moments.from_rows(data.names, data.rows)
            loaded.append(Measurements(found))
        else:
            with budget.in_force():
                loaded.append(Measurements(as_table(data, chosen, spelling)))
        return loaded[-1]

    with about_data(name_of(data)):
        yield load
        for measured in loaded:
            for note in measured.notes():
                warn(note)


def as_table(data: DataLike, choice: Choice, spelling: Spelling) -> Table | Moments:
    """Read a DataFrame or a file."""
    if spelling.samples is not None and not spelling.covariance:
        raise UsageError("`samples` needs `covariance=True`")
    if spelling.covariance:
        if not is_file(data):
            raise ArgumentTypeError(
                f"a covariance is read from a path or an open file, not from {kind_of(data)}; "
                "Moments.from_covariance takes an array or a DataFrame"
            )
        return read_covariance(data, choice, spelling, spelling.samples)
    if is_frame(data):
        labels = labels_of(data)
        choice.check(labels)
        named = [label for label in labels if label != "Unnamed: 0"]  # an index that was saved
        names = named if choice.columns is None else as_names(choice.columns, labels.__contains__)
        places = match_columns(Header(labels, None, 0), [n for n in names if n not in choice.drop])
        return from_frame(data, places, choice)
    if not is_file(data):
        raise ArgumentTypeError(
            f"expected a DataFrame, Moments or a file of data, not {kind_of(data)}; "
            "Moments.from_rows takes an array with its names"
        )
    return read_data(data, choice, spelling)


def is_file(thing: object) -> bool:
    """Tell whether something is a path or an open file."""
    return isinstance(thing, str | os.PathLike) or hasattr(thing, "read")


def reading_options(given: Mapping[str, Any]) -> tuple[Choice, Spelling]:
    """Check the options for reading data that a caller gave by name."""
    known = (*Choice._fields, *Spelling._fields)
    for name in sorted(given.keys() - set(known)):
        raise ArgumentTypeError(
            f"there is no option {name!r}; those for data are {', '.join(known)}"
        )
    lists: dict[str, Any] = {
        key: as_names(given[key], lambda name: False)
        for key in Choice._fields
        if given.get(key) is not None
    }
    if isinstance(
        given.get("columns"), str
    ):  # the reader knows the header, so it decides what that is
        lists["columns"] = given["columns"]
    spelling = Spelling(**{key: given[key] for key in Spelling._fields if key in given})
    sheet = None if spelling.sheet is None else str(spelling.sheet)
    return Choice(**lists), spelling._replace(sheet=sheet)

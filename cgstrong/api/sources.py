"""Load the data that a caller passes: a file, a DataFrame or `Moments`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cgstrong.data.expressions.plan import Plan
from cgstrong.data.expressions.syntax import ExpressionError
from cgstrong.data.frames import is_frame, selected
from cgstrong.data.measurements import Measurements
from cgstrong.data.moments import Moments, rows_behind
from cgstrong.data.options import Reading, Sampling
from cgstrong.data.preparing.copies import Copies
from cgstrong.data.reading.files import read_file
from cgstrong.data.sampling import as_sampled, with_declared
from cgstrong.data.table import Label, Table
from cgstrong.gaussian.simulation import Simulation
from cgstrong.support.clock import Budget
from cgstrong.support.errors import ArgumentTypeError, DataError, MissingColumnError, UsageError
from cgstrong.support.names import natural_order, plain_name, split_names
from cgstrong.support.notes import about_data, listening, warn
from cgstrong.support.streams import Kept, kept, name_of, open_input
from cgstrong.support.suggestions import option
from cgstrong.support.wording import kind_of, show, show_list

_MOST_WITNESSES, _MOST_WITNESS_CELLS = 50, 10**7  # columns; or more, if they have so few cells

# A DataFrame, Moments, a Simulation or a file. Naming its type would import pandas.
DataLike = Any


Load = Callable[[Sequence[str] | None], Measurements]


@contextmanager
def data_from(
    data: DataLike,
    reading: Reading,
    budget: Budget,
    nodes: Collection[str] = (),
    may_be_latent: Collection[str] = (),
    observed: Collection[str] | None = None,
    causes: Collection[str] = (),
    outcome: str | None = None,
) -> Iterator[Load]:
    """Give a function that reads the columns named, or with None all that hold measurements.

    The `sampling` of `reading` may name clusters and weights. Columns that are not among the
    `nodes` are kept to check for groups of rows. Notes and errors within this context name the
    file. At its end come the notes on the estimates, such as how many rows they dropped.

    If the columns have gaps, others may predict those: the `observed` nodes, and any that are no
    nodes. They are read too, unless `observed` is None. Some are `causes` of the `outcome`.
    """
    data = data if observed is None else rereadable(data)
    sampling = (reading.sampling or Sampling())._replace(nodes=nodes)
    options = reading._replace(sampling=sampling)
    given = [
        name
        for name, usual in Reading._field_defaults.items()
        if name != "sampling" and getattr(reading, name) != usual
    ]
    loaded: list[Measurements] = []

    def read(how: Reading) -> Table | Moments:
        if isinstance(data, Kept):
            data.seek(0)
        with budget.in_force():
            return as_table(data, how)

    def load(needed: Sequence[str] | None) -> Measurements:
        found: Table | Moments
        if isinstance(data, Simulation | Moments):
            if given:
                raise UsageError(f"Moments are read already; pass {', '.join(given)} to read_data")
            found = data if isinstance(data, Moments) else Moments.from_rows(data.names, data.rows)
            found = rows_behind(found) or found
        else:
            exact = options._replace(columns=needed, is_exact=True)
            found = read(options if needed is None else exact)
            if isinstance(found, Table) and observed is not None and found.gaps(found.names):
                found.witnesses = _witnesses(found, observed, read, exact)
                plain = set(map(plain_name, causes))
                found.causes = {h for h in found.headings.values() if plain_name(h) in plain}
        headings = found.headings.values() if isinstance(found, Table) else ()
        _refuse_twins({*(observed or ()), *(needed or ())}, headings or found.names)
        own = sampling
        if isinstance(found, Table):
            own = with_declared(found, sampling, takes_weights=observed is not None)
            found = as_sampled(found, own, needed)
            found = _without_copies(found, options, outcome, is_whole=needed is None and not nodes)
        elif named := [
            key for key in ("cluster", "weights", "frequencies") if getattr(sampling, key)
        ]:
            raise UsageError(f"{option(named[0])} needs the rows, and a covariance has none")
        loaded.append(Measurements(found, own))
        return loaded[-1]

    with about_data(name_of(data)):
        try:
            yield load
        except MissingColumnError as error:
            if hidden := [name for name in error.names if name in may_be_latent]:
                error.cause += (
                    f" (if {show(hidden[0])} was not measured, name it with {option('latent')})"
                )
            raise
        for measured in loaded:
            for note in measured.notes():
                warn(note)
        _note_unread(reading, [name for measured in loaded for name in measured.names])


def _without_copies(table: Table, reading: Reading, y: str | None, *, is_whole: bool) -> Table:
    """Keep the sources of derived columns from passing for groups, or for nodes to be learned."""
    if not (table.preparation and table.preparation.derived):
        return table
    copies, names = Copies(table), table.names
    sources = copies.sources_among(names, names) if is_whole and reading.columns is None else []
    asked = split_names([*reading.numeric, *reading.categorical], table.__contains__)
    if gone := [name for name in sources if name not in (*asked, *reading.reference)]:
        key = "categorical" if table.variable(gone[0]).levels else "numeric"
        warn(
            f"left out, as other columns are derived from them: {show_list(gone, most=30)}; "
            f"to keep one, name it with {option(key)}"
        )
    labels = {name: Label("numbers", table.column(name)) for name in gone} | {**table.labels}
    nodes = [*names, *(reading.sampling.nodes if reading.sampling else ())]
    unusable = copies.no_groups(labels, nodes, y).difference(reading.clusters)
    table = table.only(name for name in names if name not in gone)
    table.labels = {name: label for name, label in labels.items() if name not in unusable}
    return table


def _witnesses(
    table: Table,
    observed: Collection[str],
    read: Callable[[Reading], Table | Moments],
    how: Reading,
) -> Table | None:
    """Read the other columns of a table's source, the nodes first.

    None is that of a latent node, or a source of the treatment or the outcome.
    """
    sampling = how.sampling or Sampling()
    nodes = {name.strip().casefold() for name in observed}
    taken = {*sampling.nodes, *sampling.amounts, *how.drop}
    ends = [name for name in table.names if name not in observed]
    taken.update(Copies(table).sources_among(table.headings, ends))
    unusable = {name.strip().casefold() for name in taken.difference(observed)}
    others = natural_order(
        heading
        for name, heading in table.headings.items()
        if heading and name not in table and heading.strip().casefold() not in unusable
    )
    others.sort(key=lambda heading: heading.strip().casefold() not in nodes)
    if not (names := others[: max(_MOST_WITNESSES, _MOST_WITNESS_CELLS // table.size)]):
        return None
    with listening(None):
        found = list(
            _readable(names, lambda own: read(how._replace(witnesses=own, looks_for_groups=False)))
        )
    columns = {
        v: one.column(v.name) for one in found if one.size == table.size for v in one.variables
    }
    return Table(columns, table.size)


def _readable(
    names: Sequence[str], read: Callable[[Sequence[str]], Table | Moments]
) -> Iterator[Table]:
    """Read some columns, and leave out any that the file's own library cannot read."""
    try:
        if isinstance(table := read(names), Table):
            yield table.only([name for name in names if name in table])
    except DataError:
        for half in (names[: len(names) // 2], names[len(names) // 2 :]) if names[1:] else ():
            yield from _readable(half, read)


def _refuse_twins(nodes: Iterable[str], headings: Collection[str]) -> None:
    """Two nodes that differ only in case are likely one, if the data have just one of them."""
    columns, seen = Counter(map(plain_name, headings)), dict[str, str]()
    for node in natural_order(nodes):
        other = seen.setdefault(plain_name(node), node)
        if other != node and columns[plain_name(node)] == 1:
            absent = other if node in headings else node
            raise DataError(
                f"the graph has both {show(other)} and {show(node)}, and the data have one of "
                f"them; if they are one node, spell them alike, and if {show(absent)} was not "
                f"measured, pass {option('latent', absent)}"
            )


def _note_unread(reading: Reading, names: Sequence[str]) -> None:
    """Say which columns were derived, or given a type or a reference, and then not needed."""
    read = {name.strip().casefold() for name in names}

    def is_read(name: str) -> bool:
        return name.strip().casefold() in read

    plan, sampling = Plan(reading.where, reading.derive), reading.sampling or Sampling()
    inputs = [*names, *sampling.columns, *(n for one in plan.conditions for n in one.names())]
    read |= {*map(plain_name, inputs), *plan.sources(inputs), *map(plain_name, reading.recorded)}
    for key in "categorical", "numeric", "reference", "derive":
        if idle := [n for n in split_names(getattr(reading, key), is_read) if not is_read(n)]:
            warn(
                f"{option(key)} has no effect on {show_list(idle)}, which this answer does not use"
            )


def as_table(data: DataLike, reading: Reading) -> Table | Moments:
    """Read a DataFrame or a file."""
    _claim_workspace()
    if isinstance(data, str | os.PathLike) or (hasattr(data, "read") and not is_frame(data)):
        return read_file(data, reading)
    if reading.covariance:
        raise ArgumentTypeError(
            f"a covariance is read from a path or an open file, not from {kind_of(data)}; "
            "Moments.from_covariance takes an array or a DataFrame"
        )
    if not is_frame(data):
        raise ArgumentTypeError(
            f"expected a DataFrame, Moments or a file of data, not {kind_of(data)}; "
            "Moments.from_rows takes an array with its names"
        )
    from cgstrong.data.screening import table_of

    for name in "sheet", "encoding":
        if getattr(reading, name) is not None:
            warn(f"{option(name)} has no effect on a DataFrame")

    return table_of(*selected(data, reading))


@cache
def _claim_workspace() -> None:
    """Have numpy's BLAS take its memory before the data do.

    If it finds none later, it ends the process with exit code 1, which here means "no".
    """
    np.empty(2**23)  # 64 MB, which is more than it takes, and fails as a MemoryError
    square = np.ones((300, 300))
    _ = square @ square


def rereadable(data: DataLike) -> DataLike:
    """Return data that can be loaded more than once. A stream or a pipe is kept in memory."""
    if isinstance(data, str | os.PathLike) and os.path.exists(data) and Path(data).is_fifo():
        with open_input(data) as pipe:
            return Kept(kept(pipe).getvalue(), name_of(data))
    if not hasattr(data, "read") or is_frame(data) or isinstance(data, Kept):
        return data
    return Kept(kept(data).getvalue(), name_of(data))


def with_any_of(
    load: Load, needed: Sequence[str], wanted: Collection[str], if_present: Collection[str] = ()
) -> Measurements:
    """Load the columns that are needed, and those of the `wanted` that the data have.

    A fault in one of those stops nothing, unless it is needed `if_present`.
    """
    wanted = set(wanted).difference(needed)
    while wanted:
        try:
            return load([*needed, *sorted(wanted)])
        except ExpressionError:
            raise
        except DataError as error:
            absent = wanted.intersection(getattr(error, "names", ()))
            if not absent and wanted.issubset(if_present):
                raise
            if not absent:
                warn(f"{error.cause}; so only the columns of the main question were read")
            wanted = wanted - absent if absent else wanted.intersection(if_present)
    return load(needed)

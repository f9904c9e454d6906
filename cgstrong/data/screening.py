"""Which columns of a table hold measurements, and the notes on how they were read."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from cgstrong.data.cells import FEW_LEVELS
from cgstrong.data.coding import Coded, coded_columns, refuse_infinite
from cgstrong.data.doubts import refuse_codes, with_na_settled
from cgstrong.data.gap_codes import GapCodes
from cgstrong.data.identifiers import is_long, label_of
from cgstrong.data.numbers import NumberStyle
from cgstrong.data.options import Reading
from cgstrong.data.preparing.applying import prepared
from cgstrong.data.source import spellings_in
from cgstrong.data.table import Label, Table, few_values, is_constant_within, is_whole
from cgstrong.data.value_labels import labelled
from cgstrong.data.variables import Matrix, Variable
from cgstrong.support.errors import DataError
from cgstrong.support.notes import warn
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show, show_list

_FEWEST_IDS = 6  # in fewer rows, distinct numbers that count up are no sign of anything
_NEARLY_ALL = 0.95  # of the rows have an id of their own; a few may have been entered twice
# Sorted ids lie near a straight line, off by at most this share of their range. A bell curve is
# off by about 0.2.
_EVEN = 0.06
# The names that plainly say "id", whose values may repeat if a subject has several rows.
_ID_NAME = (
    r"(?i:(?:.*[\W_])?(?:id|uid|uuid)|id[\W_].*|seqn|subject|participant|patient|respondent)"
    r"|.*[a-z]I[Dd]"
)
_ROW_NAME = r"(?i)#|row[\W_]*(?:names?|n\w*)?|(?:nr|no|obs|index|idx|key|case|record|sample)\.?"


def table_of(frame: Any, reading: Reading, style: NumberStyle | None = None) -> Table:
    """Code the columns of a DataFrame, leave out those that are no measurements, and say so.

    Only a text file or a workbook has a `style`, and lines as its index.
    """
    source, has_lines = frame, style is not None
    style = style or NumberStyle(reading.mark)
    frame, style, earlier, preparation = prepared(frame, reading, style, has_lines)
    codes = GapCodes(frame, reading)
    frame = labelled(codes.out_of_cells(style), reading)
    for name in frame.select_dtypes(["object", "string"]).columns:
        if name in reading.clusters or not (name in reading.beside or name in reading.witnesses):
            frame[name] = with_na_settled(name, frame[name], reading, has_lines, style.has_na)
    variables = frame.drop(columns=list(reading.beside), errors="ignore")
    columns = coded_columns(variables, reading, style, has_lines)
    columns = codes.out_of_numbers(columns)
    codes.note(earlier)
    refuse_infinite(columns, frame.index if has_lines else None)
    left_out: dict[str, list[str]] = {}
    for name, column in columns.items():
        if not reading.is_asked_for(name) and (what := _why_left_out(name, columns)):
            left_out.setdefault(what, []).append(name)
        elif column.kind == "dates":
            warn(f"{show(name)} holds dates, which were read as a number of days")
        elif column.kind == "numbers" and name not in reading.derived:
            refuse_codes(name, column.values, reading, frame.index if has_lines else None)
            if column.unit:
                warn(f"{show(name)} was read as numbers, with the unit {column.unit}")
    for what, names in left_out.items():
        is_text = columns[names[0]].kind in ("ids", "free text", "levels")
        how = f"to keep one, name it with {option('categorical' if is_text else 'numeric')}"
        warn(f"left out as {what}: {show_list(names, most=30)}; {how}")
    gone = {name for names in left_out.values() for name in names}
    kept = {Variable(n, c.levels): c.values for n, c in columns.items() if n not in gone}
    if not kept:
        raise DataError("no column holds numbers or categories; is this a table of measurements?")
    _refuse_nested(kept, reading)
    labels = {}
    for name in frame.columns:
        if name in reading.clusters:
            labels[name] = label_of(
                name,
                frame[name],
                has_lines,
                is_cluster=True,
                is_as_typed=reading.is_categorical(name),
            )
        elif name in reading.witnesses:
            continue
        elif name in reading.beside or is_long(columns[name].values):
            with suppress(Exception):  # nobody asked for this, so no type of cell may stop them
                labels[name] = label_of(name, frame[name])
        elif name in gone:
            kind, values, *_ = columns[name]
            labels[name] = Label(kind if kind in ("numbers", "dates") else "words", values)
    table = Table(kept, len(frame), labels)
    table.headings, table.preparation = reading.headings, preparation
    titles = ((name, reading.variable_labels.get(own)) for name, own in reading.headings.items())
    table.variable_labels = FrozenDict({name: title for name, title in titles if title})
    table.dates = {name for name, column in columns.items() if column.kind == "dates"}
    table.arbitrary = {name for name, column in columns.items() if column.is_arbitrary}
    table.labelled = {name for name in variables if getattr(frame[name].dtype, "ordered", False)}
    table.declared_weight = reading.declared_weight
    # Whether pandas applies a file's value labels is up to the user.
    changed = {*reading.renamed, *reading.derived}
    changed |= {name for name, own in reading.value_labels.items() if own}
    own = {} if has_lines else {name: source[name] for name in table.names if name not in changed}
    table.spellings = spellings_in(table, own)
    _note_codings(table, reading)
    return table


def _refuse_nested(columns: Mapping[Variable, Matrix], reading: Reading) -> None:
    """A category of many levels may confound. But it would leave nothing of a column it fixes."""
    for (name, levels), codes in columns.items():
        if len(levels) <= FEW_LEVELS or reading.is_asked_for(name):
            continue
        groups, fixed = np.nan_to_num(codes).astype(np.intp), []
        for (other, _), values in columns.items():
            seen = ~np.isnan(values + codes)
            if other != name and seen.any() and is_constant_within(groups[seen], values[seen]):
                fixed.append(other)
        if fixed:
            raise DataError(
                f"{show(name)} fixes {show_list(fixed)}, so they cannot all be nodes; pass "
                f"{option('drop', fixed)}, or if it confounds nothing, {option('drop', name)}"
            )


def _why_left_out(name: str, columns: Mapping[str, Coded]) -> str | None:
    kind, values, *_ = columns[name]
    if (few := few_values(values, 1)) is not None:
        return "constant" if few else "empty"
    if len(columns[name].levels) > FEW_LEVELS and kind == "levels":
        return "ids" if re.fullmatch(_ID_NAME, name) else None
    if kind != "numbers":
        return None if kind == "levels" else kind
    if not is_whole(values):
        return None
    distinct = np.unique(values[~np.isnan(values)])
    is_unique = len(distinct) >= max(_FEWEST_IDS, _NEARLY_ALL * np.isfinite(values).sum())
    if re.fullmatch(_ID_NAME, name) and (is_unique or len(distinct) > FEW_LEVELS):
        return "ids"
    if not is_unique:
        return None
    if re.fullmatch(_ROW_NAME, name):
        return "ids"
    span = distinct[-1] - distinct[0]
    unevenness = abs(distinct - np.linspace(distinct[0], distinct[-1], len(distinct))).max() / span
    if unevenness > (_EVEN if len(distinct) > FEW_LEVELS else 1e-9):
        return None
    # A dose can climb evenly too, but then other columns follow it.
    others = (c.values for n, c in columns.items() if n != name and c.kind in ("numbers", "levels"))
    if any(_is_related(values, other) for other in others):
        warn(
            f"{show(name)} counts up like a row number, but other columns vary with it, "
            f"so it was kept; if it is an id, name it with {option('drop')}, or else with "
            f"{option('numeric')}"
        )
        return None
    return "row numbers" if distinct[0] in (0, 1) and span == len(distinct) - 1 else "ids"


def _is_related(first: Matrix, second: Matrix) -> bool:
    """Tell whether two columns plainly correlate: by four standard errors.

    A second column that climbs in step is only another id, and does not count.
    """
    seen = ~np.isnan(first + second)
    if seen.sum() < 4 or not (np.ptp(first[seen]) and np.ptp(second[seen])):
        return False
    correlation = abs(np.corrcoef(first[seen], second[seen])[0, 1])
    return bool(correlation < 1 - 1e-12 and np.arctanh(correlation) * np.sqrt(seen.sum() - 3) > 4)


def _note_codings(table: Table, reading: Reading) -> None:
    twos, wide = [], []
    for name, levels in table.variables:
        if len(levels) == 2:
            twos.append(f"{show(name)} ({show(levels[0])} = 0, {show(levels[1])} = 1)")
        elif levels[2:]:
            wide.append(f"{show(name)} ({show_list(levels, most=6)})")
    if twos:
        warn(f"read as 0 and 1: {', '.join(twos)}")
    if wide:
        warn(f"read as categories, each against its first level: {', '.join(wide)}")

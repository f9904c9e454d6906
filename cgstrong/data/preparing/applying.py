"""Add the derived columns to a frame, and keep the rows that meet the conditions.

This comes before the other columns are typed, so they are read as if the file had only those rows.
"""

from __future__ import annotations

import operator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cgstrong.data.coding import with_evidence
from cgstrong.data.expressions.plan import Plan
from cgstrong.data.expressions.syntax import ExpressionError
from cgstrong.data.gap_codes import GapCodes
from cgstrong.data.numbers import NumberStyle, number_text
from cgstrong.data.options import Reading
from cgstrong.data.preparing.operands import Operands
from cgstrong.data.preparing.values import Evaluator, Value, joined
from cgstrong.data.table import few_values
from cgstrong.support.errors import DataError
from cgstrong.support.notes import warn
from cgstrong.support.preparation import Preparation
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.wording import plural, show


class Prepared(NamedTuple):
    """The rows that are kept. The `style` and the `codes` are those that all rows showed."""

    frame: pd.DataFrame
    style: NumberStyle
    codes: GapCodes | None = None
    preparation: Preparation | None = None


def prepared(
    frame: pd.DataFrame, reading: Reading, style: NumberStyle, has_lines: bool
) -> Prepared:
    """Apply `where` and `derive`. A file that `has_lines` keeps them, for later errors."""
    if not (reading.where or reading.derive):
        return Prepared(frame, style)
    style = with_evidence(frame, reading, style)
    plan, operands = Plan(reading.where, reading.derive), Operands(frame, reading, style, has_lines)
    derived: dict[str | None, Value] = {}

    def column(name: str) -> Value:
        own = plan.definition(name)
        return derived[own.name] if own else operands.values[reading.operands[name]]

    evaluator = Evaluator(len(frame), column)
    for name, one in plan.definitions.items():
        derived[name] = evaluator.value(one, is_strict=name not in reading.recorded)
    lines = frame.index if has_lines else None
    is_kept = np.ones(len(frame), dtype=bool)
    if plan.conditions:
        parts = [
            evaluator.condition(one, is_strict=one.text not in reading.recorded)
            for one in plan.conditions
        ]
        is_met = joined(operator.and_, parts)
        _refuse_faults(is_met, is_kept, evaluator, column, lines)
        is_kept = is_met.values == 1
    counted = len(frame), int(is_kept.sum())
    preparation = Preparation(tuple(reading.where), FrozenDict(reading.derive), *counted)
    if plan.conditions:
        _tell_of_rows(preparation, int(np.isnan(is_met.values).sum()))
    operands.refuse_codes(is_kept)
    frame = frame.drop(columns=list(reading.only_operands))
    for name, own in reading.derived.items():
        _refuse_faults(derived[own], is_kept, evaluator, column, lines)
        frame[name] = _cells(derived[own])
    for name in {name for one in plan.conditions for name in one.names()}:
        _refuse_half_fixed(name, column(name).values[is_kept], reading)
    return Prepared(frame if is_kept.all() else frame[is_kept], style, operands.codes, preparation)


def _cells(value: Value) -> Any:
    if value.cells is not None:
        return value.cells
    return (
        pd.to_datetime(value.values, unit="D").round("s") if value.kind == "date" else value.values
    )


def _tell_of_rows(done: Preparation, undecided: int) -> None:
    asked, gaps = option("where", done.condition), plural(undecided, "row")
    if not done.rows_kept:
        cause = f"; a gap leaves it open in {gaps}" if undecided else ""
        raise ExpressionError(f"{asked} keeps none of {plural(done.rows_before, 'row')}{cause}")
    if undecided:
        warn(f"left out {gaps} in which a gap leaves it open whether {done.condition}")


def _refuse_half_fixed(name: str, values: Any, reading: Reading) -> None:
    """It would pass for a constant, for which nothing needs to be adjusted."""
    nodes = reading.sampling.nodes if reading.sampling else ()
    is_node = name.casefold() in map(str.casefold, nodes)
    if is_node and np.isnan(values).any() and few_values(values, 1) is not None:
        raise DataError(
            f"in the rows that are kept, {show(name)} has only one value and gaps; "
            f"keep just those that have it, with another {option('where')}"
        )


def _refuse_faults(
    value: Value, rows: NDArray[np.bool_], evaluator: Evaluator, column: Any, lines: Any
) -> None:
    """To drop the rows with log(0) would choose them by their values, which only the user may."""
    faults = np.where(rows, value.faults, 0)
    if not faults.any():
        return
    row = int(faults.nonzero()[0][0])
    expression, node = evaluator.faults[faults[row] - 1]
    cells = {name: column(name).values[row] for name in expression.names(node)}
    example = " and ".join(f"{show(name)} = {number_text(cell)}" for name, cell in cells.items())
    count = plural(int((faults == faults[row]).sum()), "row")
    raise expression.error(
        f"{expression.shown(node)} is infinite or undefined in {count}"
        f"{f', as where {example}' if example else ''}; change the expression, name a value that "
        f"means 'missing' with {option('missing')}, or leave those rows out with {option('where')}",
        None if lines is None else int(lines[row]),
    )

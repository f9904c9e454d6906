"""Outcomes of two values. A group with hardly any of one value looks far steadier than it is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from cgstrong.data.numbers import number_text
from cgstrong.data.sampling import effective_size
from cgstrong.data.table import Table, few_values
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.rules import Arm
from cgstrong.estimation.slopes import Refusal, Slope
from cgstrong.support.caveats import Caveat
from cgstrong.support.wording import show

_ADDED = 2  # rows of each value, as Agresti and Coull (1998) add them
_MOST_WIDER = 1.25  # times the error; where one group makes most of it, that is up to three events


class FewEvents(NamedTuple):
    """The warning for the slope `at` one place, and the `variance` that its error leaves out."""

    at: int
    variance: float
    caveat: Caveat


class _Group(NamedTuple):
    """Some rows, the `events` of their `rarer` value, and what those count as once weighted.

    They add variance to a slope: what is `seen`, and what is `hidden` by the lack of events.
    """

    rows: int
    rarer: int
    events: int
    effective: float
    seen: float
    hidden: float


def arms_of(rows: Table, x: Variable) -> dict[str, Arm]:
    """Return the rows at each level of a treatment. A number of over two values has no levels."""
    column = rows.column(x.name)
    values = few_values(column, len(x.levels) or 2) or ()
    levels = x.levels or map(number_text, values)
    return {f"{show(x.name)} = {show(level)}": column == v for level, v in zip(levels, values)}


def few_events(line: Regression, y: str, slopes: Sequence[Slope | Refusal]) -> Iterator[FewEvents]:
    """Yield each slope whose error would grow much, if one group had a few more of each value."""
    rows, column = line.rows, line.rows.column(y)
    if len(values := few_values(column, 2) or []) < 2:
        return
    levels = rows.variable(y).levels or tuple(map(number_text, values))
    is_event = column == values[1]
    for at, ((x, arms), slope) in enumerate(zip(_compared(rows, line.treatments), slopes)):
        if isinstance(slope, Refusal):
            continue
        weights = abs(slope.influence) * np.sqrt(line.design.weights)
        # A model with modifiers compares the groups within each of their levels.
        modifiers = (arms_of(rows, rows.variable(name)) for name in slope.varies_with)
        splits = [{"": np.ones(rows.size, dtype=bool)}, *modifiers]
        for split in filter(None, splits if arms else ()):
            groups = {
                " and ".join(filter(None, (arm, part))): _group(is_event[members], weights[members])
                for arm, part in product(arms, split)
                if weights[members := arms[arm] & split[part]].any()
            }
            label, worst = max(groups.items(), key=lambda item: item[1].hidden)
            if worst.hidden > (_MOST_WIDER**2 - 1) * sum(one.seen for one in groups.values()):
                weighted = f", and by their weight in it those count as {worst.effective:.1f}"
                if worst.effective >= worst.events - 1:
                    weighted = ""
                message = (
                    f"The effect rests on very few events: {show(y)} = {show(levels[worst.rarer])} "
                    f"occurs in {worst.events:,} of the {worst.rows:,} rows with {label}"
                    f"{weighted}. So the interval may be "
                    "far too narrow, and the p-value too small."
                )
                variance = worst.hidden * (values[1] - values[0]) ** 2
                yield FewEvents(at, variance, Caveat("few_units", (x.name, y), message))
                break


def _compared(
    rows: Table, treatments: Sequence[Variable]
) -> Iterator[tuple[Variable, dict[str, Arm]]]:
    """Yield for each slope the reference's rows and its level's, or none for an amount."""
    for x in treatments:
        arms = list(arms_of(rows, x).items())
        yield from [(x, dict((arms[0], arm))) for arm in arms[1:]] or [(x, {})]


def _group(is_event: Arm, weights: Matrix) -> _Group:
    size, risk = effective_size(weights), float(np.average(is_event, weights=weights))
    rarer, risk = int(risk <= 0.5), min(risk, 1 - risk)
    raised = (risk * size + _ADDED) / (size + 2 * _ADDED)
    seen, then = (float(weights @ weights) * one * (1 - one) for one in (risk, raised))
    events = int((is_event == rarer).sum())
    return _Group(len(weights), rarer, events, risk * size, seen, then - seen)

"""Outcomes of two values. A group with hardly any of one value looks far steadier than it is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cgstrong.caveats import Caveat
from cgstrong.data.numbers import number_text
from cgstrong.data.table import Table, few_values
from cgstrong.data.variables import Matrix, Variable
from cgstrong.models.overlap import Arm
from cgstrong.models.support import arms_of
from cgstrong.models.terms import Regression
from cgstrong.models.treated import Model
from cgstrong.names import show

_ADDED = 2  # rows of each value, as Agresti and Coull (1998) add them
_MOST_WIDER = 1.25  # times the error; where one group makes most of it, that is up to three events


class FewEvents(NamedTuple):
    """The warning for the slope `at` one place, and the `variance` that its error leaves out."""

    at: int
    variance: float
    caveat: Caveat


def few_events(model: Model, y: str) -> Iterator[FewEvents]:
    """Yield each slope whose error would grow much, if one group had a few more of each value."""
    rows, column = model.rows, model.rows.column(y)
    if len(values := few_values(column, 2) or []) < 2:
        return
    levels = rows.variable(y).levels or tuple(map(number_text, values))
    is_event = column == values[1]
    # A model with modifiers compares the groups within each of their levels.
    modifiers = model.modifying if isinstance(model, Regression) else ()
    splits = [{"": np.ones(rows.size, dtype=bool)}, *(arms_of(rows, v) for v in modifiers)]
    for at, (x, arms) in enumerate(_compared(rows, model.treatments)):
        for split in splits:
            groups = {
                " and ".join(filter(None, (arm, part))): (cell, split[part].mean())
                for arm, part in product(arms, split)
                if (cell := is_event[arms[arm] & split[part]]).size
            }
            if not groups:
                continue
            counts = np.array([np.bincount(cell, minlength=2) for cell, _ in groups.values()])
            shares = np.array([share for _, share in groups.values()])
            seen = shares**2 * _variances(counts, 0)
            hidden = shares**2 * _variances(counts, _ADDED) - seen
            if hidden.max() > (_MOST_WIDER**2 - 1) * seen.sum():
                label, worst = list(groups)[hidden.argmax()], counts[hidden.argmax()]
                message = (
                    f"The effect rests on very few events: {show(y)} = "
                    f"{show(levels[worst.argmin()])} occurs in {worst.min()} of the "
                    f"{worst.sum():,} rows with {label}. So the interval may be far too narrow, "
                    "and the p-value too small."
                )
                variance = hidden.max() * (np.ptp(values) / np.ptp(model.causes[at])) ** 2
                yield FewEvents(at, float(variance), Caveat("few_units", (x.name, y), message))
                break


def _compared(
    rows: Table, treatments: Sequence[Variable]
) -> Iterator[tuple[Variable, dict[str, Arm]]]:
    """Yield for each slope the reference's rows and its level's, or none for an amount."""
    for x in treatments:
        arms = list(arms_of(rows, x).items())
        yield from [(x, dict((arms[0], arm))) for arm in arms[1:]] or [(x, {})]


def _variances(counts: NDArray[np.intp], added: int) -> Matrix:
    """Return the variance of each group's risk, from its counts of the two values."""
    sizes = counts.sum(axis=1)
    variances: Matrix = (counts + added).prod(axis=1) / (sizes + 2.0 * added) ** 2 / sizes
    return variances

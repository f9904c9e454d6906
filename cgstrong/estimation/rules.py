"""Rules that keep a group from a treatment altogether, such as an age limit."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix
from cgstrong.estimation.least_squares import Groups

Arm = NDArray[np.bool_]
_STEPS = 64  # quantiles of a member, at which a rule can start or end
_MOST_PAIRED = 5  # members


def groups_without(rows: Table, names: list[str], arm: Arm) -> Iterator[Arm]:
    """Yield the largest groups with no row of an arm: a range of a member, or a corner of two."""
    steps = {name: _steps_of(rows.column(name)) for name in names}
    apart = {}
    for name, own in steps.items():
        counts, in_arm = np.bincount(own), np.bincount(own, arm)
        stretches = np.cumsum(in_arm > 0)  # the steps of one stretch follow the same full step
        widest = np.bincount(stretches, counts * (in_arm == 0)).argmax()
        yield ((stretches == widest) & (in_arm == 0))[own]
        apart[name] = abs(np.cumsum(in_arm - counts * arm.mean())).max()
    # A corner shifts the arm to one side in each of its members.
    likeliest = sorted(names, key=lambda name: -round(apart[name], 6))[:_MOST_PAIRED]
    for first, second in combinations(likeliest, 2):
        for a, b in product(*((steps[n], _STEPS - 1 - steps[n]) for n in (first, second))):
            sizes = np.where(_up_to(a[arm], b[arm]) > 0, 0, _up_to(a, b))
            if sizes.any():
                last_a, last_b = divmod(int(sizes.argmax()), _STEPS)
                yield (a <= last_a) & (b <= last_b)


def _steps_of(values: Matrix) -> Groups:
    cuts = np.quantile(values, np.arange(1, _STEPS) / _STEPS, method="lower")
    return np.searchsorted(cuts, values)


def _up_to(a: Groups, b: Groups) -> Groups:
    """Count the rows that are at or below each pair of steps."""
    cells = np.bincount(a * _STEPS + b, minlength=_STEPS**2).reshape(_STEPS, _STEPS)
    return cells.cumsum(axis=0).cumsum(axis=1)

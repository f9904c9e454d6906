"""Rules that keep a group from a treatment altogether, such as an age limit."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix
from cgstrong.estimation.least_squares import Groups
from cgstrong.estimation.terms import Factor, Term

Arm = NDArray[np.bool_]
_STEPS = 64  # quantiles of a member, at which a rule is sought
_MISSED = 30  # rows that a group would usually have of an arm; it is found among very many
_MOST_PAIRED = 5  # members


def ranges_without(rows: Table, arm: Arm) -> Iterator[Arm]:
    """Yield the rows in each member's widest range that has none of an arm, if it is wide."""
    for name in _numbers_in(rows):
        steps = _steps_of(rows.column(name))
        is_empty = np.bincount(steps, arm) == 0
        stretches = np.cumsum(~is_empty)  # the steps of one stretch follow the same full step
        widest = np.bincount(stretches, np.bincount(steps) * is_empty).argmax()
        found = ((stretches == widest) & is_empty)[steps]
        if found.sum() * arm.mean() >= _MISSED:
            yield found


def corner_without(rows: Table, arm: Arm) -> Term | None:
    """Return the largest corner of two members that has no row of an arm, if it is large."""
    steps = {name: _steps_of(rows.column(name)) for name in _numbers_in(rows)}

    def shift(name: str) -> float:
        """A corner shifts the arm to one side in each of its members."""
        return round(float(abs(np.cumsum(np.bincount(steps[name], arm - arm.mean()))).max()), 6)

    best, most = None, _MISSED / arm.mean()
    for names in combinations(sorted(steps, key=shift, reverse=True)[:_MOST_PAIRED], 2):
        for signs in product((1, -1), repeat=2):
            a, b = (
                steps[n] if sign > 0 else _STEPS - 1 - steps[n] for n, sign in zip(names, signs)
            )
            sizes = np.where(_up_to(a[arm], b[arm]) > 0, 0, _up_to(a, b))
            if sizes.max() > most:
                best, most = (names, signs, b <= sizes.argmax() % _STEPS), sizes.max()
    if best is None:
        return None
    # Each side moves out, up to the nearest row of the arm.
    names, signs, is_beside = best
    factors = []
    for name, sign in zip(names, signs):
        values = sign * rows.column(name)
        limit = float(values[arm & is_beside].min(initial=np.inf))
        factors.append(Factor(name, "below", (sign, limit)))
        is_beside = values < limit
    return tuple(factors)


def _numbers_in(rows: Table) -> list[str]:
    return [name for name in rows.names if not rows.variable(name).is_wide]


def _steps_of(values: Matrix) -> Groups:
    cuts = np.quantile(values, np.arange(1, _STEPS) / _STEPS, method="lower")
    return np.searchsorted(cuts, values)


def _up_to(a: Groups, b: Groups) -> Groups:
    """Count the rows that are at or below each pair of steps."""
    cells = np.bincount(a * _STEPS + b, minlength=_STEPS**2).reshape(_STEPS, _STEPS)
    return cells.cumsum(axis=0).cumsum(axis=1)

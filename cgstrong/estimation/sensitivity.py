"""How strong a hidden confounder would have to be, after Cinelli and Hazlett (2020).

Say that it explains the share a of what the other regressors leave of a cause, and the share b of
what all of them leave of the outcome. Then it moves the least-squares slope by at most
sqrt(a b / (1 - a)), times the outcome's remaining spread over the cause's. That is algebra, so it
holds with any kind of errors, and with weights if the shares are weighted too.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.results import Benchmark, Estimate, Sensitivity
from cgstrong.estimation.terms import Regression

_RIDGE = 1e-11  # so that a column which adds nothing to the others gets a share of 0


class PartialShares:
    """The shares that the regressors explain. The columns are the causes, the outcome and the set.

    A category that is `absorbed` has no columns, so it needs the covariance `within` its levels.
    """

    def __init__(
        self,
        covariance: Matrix,
        count: int,
        members: Sequence[Variable],
        absorbed: Variable | None = None,
        within: Matrix | None = None,
    ) -> None:
        self._y, self._members, self._absorbed = count, members, absorbed
        self._scale = np.sqrt(covariance.diagonal())
        self._overall = self._inverses(covariance)
        self._own = self._overall if within is None else self._inverses(within)

    @classmethod
    def of_rows(cls, model: Regression, y: str) -> PartialShares:
        """Sum up the rows, which weights or an absorbed category make necessary."""
        design, members = model.design, list(model.terms.places)
        columns = np.vstack([model.causes, model.rows.column(y), model.terms.columns()])
        made = partial(cls, np.cov(columns, aweights=design.weights, ddof=0), len(model.causes))
        for absorbed in set(model.given).difference(members):
            centred = np.array([design.centred(column) for column in columns])
            return made(members, absorbed, centred @ centred.T / model.rows.size)
        return made(members)

    def _inverses(self, covariance: Matrix) -> Matrix:
        """Return the inverse for the causes, which leaves the outcome out, and that for it."""
        scaled = covariance / self._scale / self._scale[:, None] + _RIDGE * np.eye(len(covariance))
        without = scaled.copy()
        without[self._y] = without[:, self._y] = np.arange(len(scaled)) == self._y
        return np.linalg.inv([without, scaled]).astype(float)

    def added_to(self, effect: Estimate, at: int) -> Estimate:
        """Return one slope with its figures, unless nothing is left of the outcome to explain."""
        if effect.stderr == 0:
            return effect
        (of_causes, of_outcome), y = self._own, self._y
        unit = math.sqrt(of_causes[at, at] / of_outcome[y, y]) * self._scale[y] / self._scale[at]
        like = [
            _benchmark(name, a, b, effect.effect, float(unit))
            for (name, a), (_, b) in zip(self._explained(0, at), self._explained(1, y))
        ]
        sign = math.copysign(1, effect.effect)
        like.sort(key=lambda one: math.inf if one.effect is None else sign * one.effect)
        to_interval = None
        if effect.interval:
            nearer = min(sign * end for end in effect.interval)
            to_interval = _equal_share(max(nearer, 0) / unit)
        to_zero = _equal_share(abs(effect.effect) / unit)
        return replace(effect, sensitivity=Sensitivity(to_zero, to_interval, tuple(like)))

    def _explained(self, side: int, target: int) -> list[tuple[str, float]]:
        """Return the partial R squared of each member of the set, given all other regressors."""
        inverse, start, found = self._own[side], self._y + 1, []
        for member in self._members:
            own = slice(start, start := start + len(member.columns))
            link = inverse[target, own]
            gain = link @ np.linalg.solve(inverse[own, own], link)
            found.append((member.name, float(gain / inverse[target, target])))
        if self._absorbed:
            kept = self._overall[side][target, target] / inverse[target, target]
            found.append((self._absorbed.name, max(float(1 - kept), 0)))
        return found


def _equal_share(move: float) -> float:
    """Return the a = b that moves a slope by so many units: the paper's robustness value."""
    return float(2 * move / (math.hypot(move, 2) + move))


def _benchmark(
    name: str, of_cause: float, of_outcome: float, slope: float, unit: float
) -> Benchmark:
    """Bound the shares of a confounder that is as strong as a measured one (the paper's 4.4)."""
    if max(of_cause, of_outcome) >= 0.5:
        return Benchmark(name, None, None, None)
    a = of_cause / (1 - of_cause)
    b = (1 + a) / (1 - a) * of_outcome / (1 - of_outcome)
    if b >= 1:
        return Benchmark(name, None, None, None)
    return Benchmark(name, slope - math.copysign(math.sqrt(a * b / (1 - a)) * unit, slope), a, b)

"""How strong a hidden confounder would have to be, after Cinelli and Hazlett (2020).

Say that it explains the share a of what the other regressors leave of a cause, and the share b of
what all of them leave of the outcome. Then it moves the least-squares slope by at most
sqrt(a b / (1 - a)), times the outcome's remaining spread over the cause's. That is algebra, so it
holds with any kind of errors, and with weights if the shares are weighted too.

For any other estimate that is a weighted sum of outcomes, the same bound holds with the spread of
the weights, and a is then a share of their variance (Chernozhukov et al., 2022).
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace

import numpy as np

from cgstrong.data.sampling import lots_of
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.results import Benchmark, Estimate, Sensitivity
from cgstrong.estimation.terms import Term, columns_of, names_in, width_of

_RIDGE = 1e-11  # so that a column which adds nothing to the others gets a share of 0
_MOST_ROWS = 50_000  # for the shares of a flexible model, whose columns could fill the memory


class PartialShares:
    """The shares that the regressors explain. The columns are the causes, the outcome and the set.

    Each of the `members` has some of the set's columns, which are counted from 0. A category that
    is `absorbed` has none, so it needs the covariance `within` its levels.
    """

    def __init__(
        self,
        covariance: Matrix,
        count: int,
        members: Mapping[str, Sequence[int]],
        absorbed: Variable | None = None,
        within: Matrix | None = None,
    ) -> None:
        self._y, self._members, self._absorbed = count, members, absorbed
        self._scale = np.sqrt(covariance.diagonal())
        self._scale[self._scale == 0] = 1
        self._overall = self._inverses(covariance)
        self._own = self._overall if within is None else self._inverses(within)

    @classmethod
    def of_variables(
        cls, covariance: Matrix, count: int, given: Sequence[Variable]
    ) -> PartialShares:
        """Take the columns of the set to be those of some variables, in turn."""
        return cls(covariance, count, _places([({v.name}, len(v.columns)) for v in given]))

    @classmethod
    def of_rows(cls, line: Regression, y: str, further: Sequence[Term] = ()) -> PartialShares:
        """Sum up the rows, as weights, an absorbed category or `further` terms make necessary."""
        names = {variable.name for variable in line.lines.variables}
        terms = [*line.lines.terms, *(term for term in further if names_in(term) <= names)]
        members = _places([(names_in(term), width_of([term])) for term in terms])
        rows, causes, design = line.rows, line.causes, line.design
        if further and rows.size > _MOST_ROWS and not line.lines.absorbed:
            drawn = np.flatnonzero(lots_of(rows) < _MOST_ROWS / rows.size)
            rows, causes = rows.only([y, *names], False).take(drawn), causes[:, drawn]
        columns = np.vstack([causes, rows.column(y), columns_of(rows, terms)])
        covariance, within = np.cov(columns, aweights=rows.weights, ddof=0), None
        if line.lines.absorbed:
            centred = np.array([design.centred(column) for column in columns])
            within = centred @ centred.T / rows.size
        return cls(covariance, len(causes), members, line.lines.absorbed, within)

    def _inverses(self, covariance: Matrix) -> Matrix:
        """Return the inverse for the causes, which leaves the outcome out, and that for it."""
        scaled = covariance / self._scale / self._scale[:, None] + _RIDGE * np.eye(len(covariance))
        without = scaled.copy()
        without[self._y] = without[:, self._y] = np.arange(len(scaled)) == self._y
        return np.linalg.inv([without, scaled]).astype(float)

    def added_to(
        self, effect: Estimate, at: int, unit: float | None = None, most: float = math.inf
    ) -> Estimate:
        """Return one slope with its figures, unless nothing is left of the outcome to explain.

        The `unit` is the spread of the residuals times that of the estimate's weights; by default,
        those of least squares. No effect can be larger in size than `most`.
        """
        if effect.stderr == 0 or effect.effect is None:
            return effect
        (of_causes, of_outcome), y = self._own, self._y
        unit = (
            unit
            or math.sqrt(of_causes[at, at] / of_outcome[y, y]) * self._scale[y] / self._scale[at]
        )
        like = [
            _benchmark(name, a, b, effect.effect, float(unit), most)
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
        inverse, found = self._own[side], []
        for name, places in self._members.items():
            own = np.array(places, dtype=np.intp) + self._y + 1
            link = inverse[target, own]
            gain = link @ np.linalg.solve(inverse[np.ix_(own, own)], link)
            found.append((name, float(gain / inverse[target, target])))
        if self._absorbed:
            kept = self._overall[side][target, target] / inverse[target, target]
            found.append((self._absorbed.name, max(float(1 - kept), 0)))
        return found


def _places(parts: Iterable[tuple[Set[str], int]]) -> dict[str, list[int]]:
    """Return the columns of each member, given the members and the width of each part in turn."""
    places: dict[str, list[int]] = {}
    start = 0
    for names, width in parts:
        for name in sorted(names):
            places.setdefault(name, []).extend(range(start, start + width))
        start += width
    return places


def _equal_share(move: float) -> float:
    """Return the a = b that moves a slope by so many units: the paper's robustness value."""
    return float(2 * move / (math.hypot(move, 2) + move))


def _benchmark(
    name: str, of_cause: float, of_outcome: float, slope: float, unit: float, most: float
) -> Benchmark:
    """Bound the shares of a confounder that is as strong as a measured one (the paper's 4.4)."""
    if max(of_cause, of_outcome) >= 0.5:
        return Benchmark(name, None, None, None)
    a = of_cause / (1 - of_cause)
    b = (1 + a) / (1 - a) * of_outcome / (1 - of_outcome)
    if b >= 1:
        return Benchmark(name, None, None, None)
    worst = slope - math.copysign(math.sqrt(a * b / (1 - a)) * unit, slope)
    return Benchmark(name, min(max(worst, -most), most), a, b)

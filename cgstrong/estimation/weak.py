"""Weak or many instruments: Anderson and Rubin's (1949) interval, and limited information (LIML).

Take the outcome less some effect times the treatment. At the true effect, the instruments fit no
more of that than they would of noise. Both sums of squares are quadratic in the effect. LIML is the
effect that makes their ratio least, and the interval has the effects whose ratio may be chance.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cgstrong.data.variables import Matrix
from cgstrong.estimation.results import Interval
from cgstrong.gaussian.distributions import critical_f, f_tail, t_tail

_STRONG = 23  # the F that Montiel Olea and Pflueger (2013) ask of one instrument
_STRONG_FOR_LIML = 30  # the signal of the first stage, squared, over its variance
_MOST_BIAS = 0.25  # standard errors, if all the noise of the treatment is confounded


def is_weak(strength: float, count: int) -> bool:
    """Tell whether the usual interval could fail, given the F of so many columns."""
    if are_many(strength, count):
        return strength <= 1 or count * (strength - 1) ** 2 / strength < _STRONG_FOR_LIML
    return strength < _STRONG


def are_many(strength: float, count: int) -> bool:
    """Tell whether the first stage fits enough noise to bias two-stage least squares."""
    return count - 2 > _MOST_BIAS * math.sqrt(count * max(strength, 0))


class Ratio(NamedTuple):
    """What the instruments fit of two columns, and what they would fit of their `noise` alone.

    The columns are the outcome less `start` times the treatment, and the treatment. The ratio is
    an F, with the degrees of freedom `columns` and `freedom`.
    """

    start: float
    fitted: Matrix
    noise: Matrix
    columns: float
    freedom: float

    @property
    def strength(self) -> float:
        """The effective F of the first stage."""
        return float(self.fitted[1, 1] / self.noise[1, 1])

    @property
    def least(self) -> float:
        """The least value of the ratio."""
        (a, b), (_, c) = self.fitted
        (d, e), (_, f) = self.noise
        middle, both = a * f + c * d - 2 * b * e, max(a * c - b * b, 0)
        root = math.sqrt(max(middle**2 - 4 * (d * f - e * e) * both, 0))
        return float(2 * both / (middle + root)) if both else 0.0

    @property
    def liml(self) -> float:
        """The effect at which the ratio is least."""
        left = self.fitted - self.least * self.noise
        return self.start + float(left[0, 1] / left[1, 1])

    def interval(self, _effect: float, level: float) -> Interval:
        """Return the effects that the test keeps. They may have no bounds.

        Instruments that differ by chance would leave few or none. So the effects that fit nearly
        as well as the best are kept too.
        """
        beside = self.least + critical_f(level, 1, self.freedom) / self.columns
        limit = max(critical_f(level, self.columns, self.freedom), beside)
        (a, b), (_, c) = self.fitted - limit * self.noise
        if c <= 0:
            return -math.inf, math.inf
        reach = math.sqrt(max(b * b - a * c, 0))
        return self.start + float((b - reach) / c), self.start + float((b + reach) / c)

    def p(self, _effect: float) -> float:
        """Return the p-value of an effect of 0."""
        outcome = np.array([1, self.start])
        ratio = float(outcome @ self.fitted @ outcome / (outcome @ self.noise @ outcome or 1e-300))
        beside = t_tail(math.sqrt(max(ratio - self.least, 0) * self.columns), self.freedom)
        return max(f_tail(ratio, self.columns, self.freedom), beside)


def liml_influence(ratio: Ratio, moved: Matrix, unmoved: Matrix, left: float) -> Matrix:
    """Return each row's pull on LIML, which gives Bekker's (1994) error for many instruments.

    The instruments have `moved` a part of both columns. Noise leaves `left` times as much in the
    other part, if that is known.
    """
    residual = np.array([1, ratio.start - ratio.liml])
    shared = ratio.noise @ residual
    own = np.array([0, 1]) - shared[1] / (residual @ shared) * residual
    influence: Matrix = own @ (moved - ratio.least / left * unmoved)
    influence /= ratio.fitted[1, 1] - ratio.least * ratio.noise[1, 1]
    return influence

"""Student's t and Fisher's F distributions, which numpy lacks and which do not justify scipy."""

from __future__ import annotations

import math
from functools import lru_cache
from statistics import NormalDist

_MOST_TERMS = 10_000  # a guard; the fraction settles in about the root of the smaller freedom


@lru_cache(256)
def critical_value(level: float, freedom: float) -> float:
    """Return the t for which the interval from -t to t has probability `level`.

    >>> round(critical_value(0.95, 10), 3), round(critical_value(0.95, 1.9), 3)
    (2.228, 4.527)
    """
    if freedom > 1000:  # Fisher's expansion, whose next term is below 1e-10 here
        z = NormalDist().inv_cdf((1 + level) / 2)
        terms = (
            (z**3 + z) / 4,
            (5 * z**5 + 16 * z**3 + 3 * z) / 96,
            (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        )
        return z + sum(term / float(freedom) ** power for power, term in enumerate(terms, 1))
    low, high = 0.0, math.pi / 2
    for _ in range(56):
        angle = (low + high) / 2
        low, high = (angle, high) if t_tail(math.tan(angle), freedom) > 1 - level else (low, angle)
    return math.tan(low)


def t_tail(value: float, freedom: float) -> float:
    """Return the chance of a t that is at least as far from 0, on either side."""
    return f_tail(value * value, 1, freedom)


def f_tail(value: float, above: float, below: float) -> float:
    """Return the chance of at least `value`, with the freedom of numerator and denominator.

    >>> round(f_tail(3.098, 3, 20), 3)
    0.05
    """
    if not 0 < value < math.inf:
        return float(value <= 0)
    a, b, odds = below / 2, above / 2, above * value / below
    # This is the incomplete beta function at x. Its fraction settles quickly on one side only.
    x, rest = 1 / (1 + odds), odds / (1 + odds)
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    front = math.exp(b * math.log(odds) - (a + b) * math.log1p(odds) - log_beta)
    if x < (a + 1) / (a + b + 2):
        return front / (a * _fraction(a, b, x))
    return 1 - front / (b * _fraction(b, a, rest))


def _fraction(a: float, b: float, x: float) -> float:
    """Evaluate 1 + d1 / (1 + d2 / ...) by Lentz's method (Abramowitz and Stegun, 26.5.8)."""
    value, upper, lower = 1.0, 1.0, 0.0
    for step in range(1, _MOST_TERMS):
        half = step // 2
        top = -(a + half) * (a + b + half) if step % 2 else half * (b - half)
        term = top * x / ((a + step - 1) * (a + step))
        upper, lower = 1 + term / upper or 1e-300, 1 / (1 + term * lower or 1e-300)
        value *= upper * lower
        if abs(upper * lower - 1) < 1e-15:
            break
    return value

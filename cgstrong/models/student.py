"""Quantiles of Student's t distribution, which numpy lacks and which do not justify scipy."""

from __future__ import annotations

import math
from functools import lru_cache
from statistics import NormalDist


@lru_cache(256)
def critical_value(level: float, freedom: float) -> float:
    """Return the t for which the interval from -t to t has probability `level`.

    >>> round(critical_value(0.95, 10), 3)
    2.228
    """
    if freedom > 1000:  # Fisher's expansion, whose next term is below 1e-10 here
        z = NormalDist().inv_cdf((1 + level) / 2)
        terms = (
            (z**3 + z) / 4,
            (5 * z**5 + 16 * z**3 + 3 * z) / 96,
            (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        )
        return z + sum(term / float(freedom) ** power for power, term in enumerate(terms, 1))
    if share := freedom % 1:  # between whole numbers, the value is about linear in 1 / freedom
        lower, upper = (critical_value(level, math.floor(freedom) + step) for step in (0, 1))
        return lower + (upper - lower) * share * math.ceil(freedom) / freedom
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        low, high = (angle, high) if _coverage(angle, int(freedom)) < level else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def _coverage(angle: float, freedom: int) -> float:
    """Return P(|T| < sqrt(freedom) tan(angle)): for whole degrees of freedom, a finite series."""
    odd, cosine = freedom % 2, math.cos(angle)
    total, term = 0.0, cosine**odd
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    total *= math.sin(angle)
    return (angle + total) * 2 / math.pi if odd else total

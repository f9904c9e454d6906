"""The tails and quantiles that tests and intervals need.

scipy takes over a tenth of a second to import, so that waits until one is asked for.
"""

from __future__ import annotations


def critical_value(level: float, freedom: float) -> float:
    """Return the t for which the interval from -t to t has probability `level`.

    >>> round(critical_value(0.95, 10), 3), round(critical_value(0.95, 1.9), 3)
    (2.228, 4.527)
    """
    from scipy.special import stdtrit

    return -float(stdtrit(freedom, (1 - level) / 2))


def critical_f(level: float, above: float, below: float) -> float:
    """Return the F that is not exceeded with probability `level`.

    >>> round(critical_f(0.95, 2, 10), 3)
    4.103
    """
    from scipy.special import fdtri

    return float(fdtri(above, below, level))


def t_tail(value: float, freedom: float) -> float:
    """Return the chance of a t that is at least as far from 0, on either side."""
    from scipy.special import stdtr

    return 2 * float(stdtr(freedom, -abs(value)))


def f_tail(value: float, above: float, below: float) -> float:
    """Return the chance of an F of at least `value`, with the freedom `above` and `below`."""
    from scipy.special import fdtrc

    return float(fdtrc(above, below, max(value, 0)))


def chi_square_tail(value: float, freedom: int) -> float:
    """Return the chance of a chi-square of at least `value`. With no freedom, that is 1."""
    from scipy.special import chdtrc

    return float(chdtrc(freedom, max(value, 0))) if freedom else 1.0


def chi_square_of(p: float) -> float:
    """Return the chi-square with one degree of freedom that has some p-value."""
    from scipy.special import chdtri

    return float(chdtri(1, max(p, 1e-300)))

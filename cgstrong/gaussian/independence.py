"""Tests of conditional independence, by partial correlation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np

from cgstrong.data.measurements import Measurements
from cgstrong.data.moments import columns_of
from cgstrong.data.variables import Matrix
from cgstrong.gaussian.distributions import chi_square_tail
from cgstrong.support.errors import DataError
from cgstrong.support.suggestions import option

_NEARLY_ONE = 1 - 1e-15


class Tested(NamedTuple):
    """A partial correlation, its interval if it has one, its p-value, and the rows used.

    The other fields are those of an `Independence`.
    """

    r: float
    interval: tuple[float, float] | None
    p: float
    samples: int
    model: Literal["linear", "flexible"] = "linear"
    curved: bool = False
    clustered_by: tuple[str, ...] = ()


def partial_correlation(
    data: Measurements, x: str, y: str, given: Sequence[str], level: float
) -> Tested:
    """Test two columns, given the straight lines of a set."""
    moments = data.regressors([x, y, *given])
    if (rows := moments.samples) is None:
        raise DataError(
            f"a test needs the number of rows behind a covariance; pass {option('samples')}"
        )
    xs, ys, zs = (columns_of(moments, names) for names in ([x], [y], given))
    moments.require([*xs, *ys, *zs], len(xs) + len(ys) + len(zs) + 2)
    # With the set first, the rest of a Cholesky factor is that of the partial covariance.
    left = np.linalg.cholesky(moments.correlation([*zs, *xs, *ys]))[len(zs) :, len(zs) :]
    across = np.linalg.qr(left[len(xs) :].T)[0][: len(xs)]
    if across.size == 1:  # QR leaves the sign open
        across = left[1:, :1] / np.hypot(*left[1])
    return of_residuals(across, rows, rows - len(zs) - 1, level)


def of_residuals(across: Matrix, rows: int, freedom: int, level: float) -> Tested:
    """Test the correlations `across` two orthonormal sets of residuals, with so much `freedom`.

    It is Fisher's z, or for several columns Wilks' lambda with Bartlett's factor.
    """
    if across.size == 1:
        r = float(np.clip(across[0, 0], -_NEARLY_ONE, _NEARLY_ONE))
        z, error = math.atanh(r), 1 / math.sqrt(max(freedom - 2, 1e-9))
        reach = NormalDist().inv_cdf((1 + level) / 2) * error
        interval = math.tanh(z - reach), math.tanh(z + reach)
        return Tested(r, interval, math.erfc(abs(z) / error / math.sqrt(2)), rows)
    canonical = np.minimum(np.linalg.svd(across, compute_uv=False), _NEARLY_ONE)
    statistic = -(freedom - (sum(across.shape) + 1) / 2) * float(np.log1p(-(canonical**2)).sum())
    return Tested(float(canonical[0]), None, chi_square_tail(statistic, across.size), rows)


def holm(ascending: Sequence[float]) -> list[float]:
    """Correct sorted p-values for their number (Holm, 1979).

    >>> holm([0.01, 0.04, 0.05])
    [0.03, 0.08, 0.08]
    """
    scaled = np.array(ascending) * np.arange(len(ascending), 0, -1)
    corrected: list[float] = np.minimum(np.maximum.accumulate(scaled), 1).tolist()
    return corrected

"""Fisher's z test of a partial correlation, for many conditioning sets at once.

If two Gaussian variables are independent given k others, and r is their partial correlation in n
rows, then atanh(r) * sqrt(n - k - 3) is close to standard normal.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from cgstrong.data.moments import Moments
from cgstrong.errors import DataError
from cgstrong.learning.independence.adjacencies import Given


class FisherTest:
    """Tests on some columns of the data, which are numbered in the order given."""

    def __init__(self, data: Moments, columns: Sequence[int], alpha: float) -> None:
        if data.samples is None:
            raise DataError("a test needs the number of samples")
        # With fewer rows than columns, all of them together are always collinear, so check only the
        # number of rows. n - k - 3 must be at least 1, so 5 rows allow one node to condition on.
        data.require(columns if data.samples > len(columns) else columns[:1], 5)
        self.largest_set = data.samples - 4
        self._data = data
        self._columns = columns
        self._freedom = data.samples - 3
        self._correlation = data.correlation(columns)
        self._critical = -NormalDist().inv_cdf(alpha / 2)

    def __call__(self, a: int, b: int, sets: Sequence[Given]) -> list[float]:
        """For sets of one size, return each statistic as a multiple of the critical value."""
        size = len(sets[0])
        nodes = np.array([(*given, a, b) for given in sets])
        matrices = self._correlation[nodes[:, :, None], nodes[:, None, :]]
        try:
            # The last two entries of a Cholesky factor split b's residual, given the set, into the
            # part that a explains and the rest. Their ratio is r / sqrt(1 - r^2).
            factors = np.linalg.cholesky(matrices)
        except np.linalg.LinAlgError:
            factors = np.zeros_like(matrices)
        # The diagonal holds residual standard deviations. Below 1e-6, a variance of 1e-12, few
        # digits are reliable, so have the data check these columns and name the collinear ones.
        if factors.diagonal(axis1=1, axis2=2).min() < 1e-6:
            worst = nodes[np.linalg.eigvalsh(matrices)[:, 0].argmin()]
            self._data.require([self._columns[node] for node in worst], size + 4)
        ratios = abs(factors[:, -1, -2] / factors[:, -1, -1])
        scale = math.sqrt(self._freedom - size) / self._critical
        statistics: list[float] = (np.arcsinh(ratios) * scale).tolist()  # asinh(ratio) = atanh(r)
        return statistics

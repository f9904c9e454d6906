"""Least squares from a covariance, whose errors must assume equal variances."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from cgstrong.data.moments import Moments
from cgstrong.estimation.results import Estimate

ROUNDING = 1e-13  # a standardized slope below this is an exact 0, blurred by the arithmetic


def classical_effects(
    data: Moments, columns: Sequence[int], treatments: Sequence[str]
) -> Iterator[Estimate]:
    """The columns are a cause for each of the `treatments`, the outcome, and the set."""
    count = len(treatments)
    # Correlations keep the arithmetic sound whatever the units.
    matrix, size = data.correlation(columns), count + 1
    explained = matrix[:size, size:] @ np.linalg.solve(matrix[size:, size:], matrix[size:, :size])
    left = matrix[:size, :size] - explained
    standardized = np.linalg.solve(left[:-1, :-1], left[:-1, -1])
    residual = left[-1, -1] - standardized @ left[:-1, -1]
    standardized[abs(standardized) <= ROUNDING] = 0
    spread = np.sqrt(data.covariance.diagonal())[columns[:size]]
    freedom = data.samples and data.samples - len(columns)
    crudes = np.linalg.solve(matrix[:count, :count], matrix[:count, count])
    for x, slope, crude, inflation, unit in zip(
        treatments,
        standardized,
        crudes,
        np.linalg.inv(left[:-1, :-1]).diagonal(),
        spread[-1] / spread,
    ):
        error = math.sqrt(residual * inflation / freedom) * float(unit) if freedom else None
        yield Estimate(
            treatment=x,
            effect=float(slope * unit),
            stderr=error,
            samples=data.samples,
            df=freedom,
            crude=float(crude * unit),
            dropped=data.dropped,
        )

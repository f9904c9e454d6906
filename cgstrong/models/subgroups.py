"""The effect within each level of a column, and whether those effects differ."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.numbers import number_text
from cgstrong.data.table import Table, few_values
from cgstrong.errors import DataError
from cgstrong.models.least_squares import Groups
from cgstrong.models.student import f_tail
from cgstrong.names import show
from cgstrong.suggestions import option

MOST_SUBGROUPS = 20


class Part(NamedTuple):
    """One subgroup's effect. With clusters, `sums` has its scores summed in each of all of them."""

    effect: float
    error: float
    freedom: float
    sums: NDArray[Any] | None


def rows_by_level(rows: Table, name: str) -> Iterator[tuple[str, Groups]]:
    """Yield each value of a column with its rows."""
    column, levels = rows.column(name), rows.variable(name).levels
    if (values := few_values(column, MOST_SUBGROUPS)) is None:
        raise DataError(
            f"{option('by')} takes a column of at most {MOST_SUBGROUPS} values, and {show(name)} "
            "has more; cut it into groups, and name the column of those"
        )
    for value in values:
        yield levels[int(value)] if levels else number_text(value), np.flatnonzero(column == value)


def chance_of_differences(parts: Sequence[Part]) -> float | None:
    """Test that all the effects are equal. It is None if there is nothing to test with.

    Wald's statistic is referred to Hotelling's distribution, as its covariance is estimated. For
    two independent subgroups of one size, that is Welch's test.
    """
    count = len(parts) - 1
    if count < 1:
        return None
    effects, errors, freedoms = np.array([part[:3] for part in parts]).T
    covariance = np.diag(errors**2)
    freedom = len(parts) ** 2 / (1 / freedoms).sum() * (count + 1) / (2 * count)
    if parts[0].sums is not None:
        sums = np.array([part.sums for part in parts])
        covariance, freedom = sums @ sums.T, min(freedom, sums.shape[1] - 1)
    contrasts = np.eye(count, count + 1, 1) - np.eye(count, count + 1)
    differences, covariance = contrasts @ effects, contrasts @ covariance @ contrasts.T
    left = freedom - count + 1
    if left < 1 or np.linalg.matrix_rank(covariance, hermitian=True) < count:
        return None
    wald = differences @ np.linalg.solve(covariance, differences)
    return f_tail(float(wald * left / (freedom * count)), count, float(left))

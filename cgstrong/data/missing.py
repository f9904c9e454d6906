"""The covariance of a table with gaps, by expectation-maximisation.

It assumes that the values are Gaussian and missing at random: whether one is missing may depend on
the other values in its row, but not on the missing value itself.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.table import Table, gaps_text, indicators
from cgstrong.data.variables import Matrix
from cgstrong.support.clock import Budget
from cgstrong.support.errors import DataError

_MOST_ROUNDS = 200  # a guard; with a quarter of the values missing, about 10 are needed
_FEWEST_PAIRS = 5  # rows that a typical pair shares; fewer say nothing of a correlation
_CELLS_AT_ONCE = 2**20


def shared_rows(table: Table) -> Matrix:
    """Count, for each pair of variables, the rows that have both."""
    seen = ~np.isnan(np.array([table.column(name) for name in table.names]))
    parts = np.array_split(seen, 1 + seen.size // _CELLS_AT_ONCE, axis=1)
    counts: Matrix = np.sum([part.astype(float) @ part.T for part in parts], axis=0)
    return counts


def estimate_from_all_rows(table: Table, budget: Budget) -> tuple[Matrix, Matrix, int]:
    """Return the means, the covariance, and the number of rows that a typical pair shares."""
    count = len(table.names)
    typical = int(np.median(shared_rows(table)[np.triu_indices(count, count > 1)]))
    if typical < _FEWEST_PAIRS:
        lost = gaps_text(table.gaps(table.names), table.size)
        raise DataError(f"too few rows: a typical pair of columns shares {typical}{lost}")
    columns = [indicators(variable, table.column(variable.name)) for variable in table.variables]
    centre = np.concatenate([np.nanmean(column, axis=1) for column in columns])
    scale = np.concatenate([np.nanstd(column, axis=1, ddof=1) for column in columns])

    def standardized() -> Iterator[Matrix]:
        return ((chunk - centre) / scale for chunk in budget.over(table.chunks()))

    # The ridge keeps the matrix invertible where a regression has too few rows, and is too small
    # to matter elsewhere.
    ridge = np.eye(len(scale)) * min(0.1, (len(scale) / typical) ** 3 + 1e-9)
    means, covariance = np.zeros(len(scale)), _pairwise(standardized(), len(scale))
    for _ in range(_MOST_ROUNDS):
        before = covariance
        means, covariance = _round(standardized(), means, covariance + ridge)
        if abs(covariance - before).max() < 0.003 / np.sqrt(typical):
            break  # the change is now far below the sampling error
    return centre + means * scale, (covariance + ridge) * np.outer(scale, scale), typical


def _pairwise(chunks: Iterator[Matrix], size: int) -> Matrix:
    """Return a start: each covariance from the rows that have the pair, made positive definite."""
    products, counts = np.zeros((2, size, size))
    for chunk in chunks:
        filled, seen = np.nan_to_num(chunk), (~np.isnan(chunk)).astype(np.float64)
        products += filled.T @ filled
        counts += seen.T @ seen
    values, vectors = np.linalg.eigh(products / np.maximum(counts, 1))
    start: Matrix = vectors * np.maximum(values, 0.01) @ vectors.T
    return start


def _round(chunks: Iterator[Matrix], means: Matrix, covariance: Matrix) -> tuple[Matrix, Matrix]:
    """Fill each gap with its expectation given its row, and add the variance that is left."""
    size = len(means)
    precision = np.linalg.inv(covariance)
    count, sums, scatter = 0, np.zeros(size), np.zeros((size, size))
    for chunk in chunks:
        missing = np.isnan(chunk)
        filled = np.where(missing, 0, chunk - means)
        pull = filled @ precision
        for rows, gaps in _alike(missing):
            left = np.linalg.inv(precision[gaps[:, :, None], gaps[:, None, :]])
            filled[rows, gaps] = -np.einsum("rij,rj->ri", left, pull[rows, gaps])
            cells = gaps[:, :, None] * size + gaps[:, None, :]
            scatter += np.bincount(cells.ravel(), left.ravel(), size * size).reshape(size, size)
        count += len(filled)
        sums += filled.sum(axis=0)
        scatter += filled.T @ filled
    shift = sums / count
    return means + shift, scatter / count - np.outer(shift, shift)


def _alike(missing: NDArray[np.bool_]) -> Iterator[tuple[NDArray[np.intp], ...]]:
    """Yield batches of rows with equally many gaps: their numbers, and the columns of the gaps."""
    counts = missing.sum(axis=1)
    for count in np.unique(counts[counts > 0]).tolist():
        rows = np.flatnonzero(counts == count)
        for batch in np.array_split(rows, 1 + len(rows) * count**2 // _CELLS_AT_ONCE):
            yield batch[:, None], np.nonzero(missing[batch])[1].reshape(-1, count)

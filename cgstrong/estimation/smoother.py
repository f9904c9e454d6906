"""A smooth surface over several numbers. Each row is predicted by a fit that never saw it.

It is kernel ridge regression, which is fitted several times. After each fit, distances are
stretched along the directions in which the surface is steep (Radhakrishnan et al., 2022). So it
finds what depends on a ratio, a sum or a few of many columns, where trees need far more rows.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import Groups
from cgstrong.estimation.regression import Prediction
from cgstrong.estimation.terms import Lines, columns_of
from cgstrong.estimation.trees import FOLDS, folds_of
from cgstrong.support.clock import checkpoint

_MOST_NUMBERS = 20  # in a set; with more, no direction stands out
_MOST_ROWS = 10_000  # to fit to; they are drawn from every fold alike
_CENTRES = 200  # of bumps
_ROUNDS = 5
_WIDTH = 0.6  # of the kernel, where the rows have a spread of 1
_RIDGES = 10 ** np.arange(-4, 3.1, 0.5)
_LEAST_GAIN = 2.0  # standard errors
_ROWS_AT_ONCE = 2**12


def smoothed(
    rows: Table, given: Sequence[Variable], target: Matrix, model: Prediction
) -> Matrix | None:
    """Predict what the lines of a set leave of a `target`, if that tells more than a `model` does.

    The rows must be shuffled, with the rows of a cluster together.
    """
    names, folds = [one.name for one in given if not one.is_wide], folds_of(rows)
    if folds is None or not 1 < len(names) <= _MOST_NUMBERS:
        return None
    drawn = np.flatnonzero(np.arange(rows.size) // FOLDS % math.ceil(rows.size / _MOST_ROWS) == 0)
    sample = rows.take(drawn).with_weights(weights := model.weights[drawn])
    lines = Lines(sample, [sample.variable(one.name) for one in given])
    target = Prediction(
        sample, columns_of(sample, lines.terms), target[drawn], lines.groups, False
    ).working
    ordered = {name: np.sort(sample.column(name)) for name in names}

    def points_at(places: Groups) -> Matrix:
        return np.column_stack([_normal_scores(ordered[n], rows.column(n)[places]) for n in names])

    points, predicted = points_at(drawn), np.empty(rows.size)
    for fold in range(FOLDS):
        checkpoint(f"smoothing, for fold {fold + 1} of {FOLDS}")
        own = folds[drawn] != fold
        with threadpool_limits(1, "blas"):  # threads only slow such small matrices down
            surface = _Surface(points[own], target[own], weights[own])
        if fold == 0:  # it tells whether the others are worth their time
            left = model.working[drawn[~own]]
            gains = weights[~own] * left * (surface.at(points[~own]) - (target[~own] - left))
            if rows.clusters is not None:
                gains = np.bincount(rows.clusters[drawn[~own]], gains)
            if gains.sum() <= _LEAST_GAIN * np.linalg.norm(gains):
                return None
        held_out = np.flatnonzero(folds == fold)
        for part in np.array_split(held_out, math.ceil(len(held_out) / _ROWS_AT_ONCE)):
            predicted[part] = surface.at(points_at(part))
    return predicted


def _normal_scores(ordered: Matrix, values: Matrix) -> Matrix:
    """Return values as if some `ordered` ones were normal, so neither units nor tails count."""
    from scipy.special import ndtri

    ranks = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")
    scores: Matrix = ndtri((ranks + 1) / (2 * len(ordered) + 2))
    return scores


class _Surface:
    """A sum of bumps at some of the points."""

    def __init__(self, points: Matrix, target: Matrix, weights: Matrix) -> None:
        weights = weights / weights.mean()
        target = target - np.average(target, weights=weights)
        stretch = np.eye(points.shape[1])
        centres = slice(None, None, math.ceil(len(points) / _CENTRES))
        for _ in range(_ROUNDS):
            self._stretch = stretch / (_WIDTH * np.sqrt((points @ stretch).var(axis=0).sum()) or 1)
            placed = points @ self._stretch
            self._centres = placed[centres]
            bumps, steepness = self._bumps(placed)
            self._means = np.average(bumps, 0, weights)
            self._heights = _ridge(bumps - self._means, bumps[centres], target, weights)
            pulls = steepness * self._heights
            gradients = (
                pulls @ self._centres - pulls.sum(axis=1)[:, None] * placed
            ) @ self._stretch.T
            values, directions = np.linalg.eigh(gradients.T * weights @ gradients)
            stretch = directions * np.sqrt(np.maximum(values, 0))

    def _bumps(self, placed: Matrix) -> tuple[Matrix, Matrix]:
        """Return Matérn's kernel of order 3/2 at each centre, and the factor in its gradient."""
        squares = np.square(placed).sum(axis=1)[:, None] + np.square(self._centres).sum(axis=1)
        distances = np.sqrt(np.maximum(squares - 2 * placed @ self._centres.T, 0))
        steepness = np.exp(-distances)
        return (1 + distances) * steepness, steepness

    def at(self, points: Matrix) -> Matrix:
        """Return the height of the surface."""
        heights: Matrix = (self._bumps(points @ self._stretch)[0] - self._means) @ self._heights
        return heights


def _ridge(columns: Matrix, kernel: Matrix, target: Matrix, weights: Matrix) -> Matrix:
    """Return the slopes under the ridge that generalized cross-validation likes best."""
    values, vectors = np.linalg.eigh(kernel + 1e-8 * np.eye(len(kernel)))
    to_unit = vectors / np.sqrt(values)
    weighted = columns * np.sqrt(weights)[:, None]
    values, vectors = np.linalg.eigh(to_unit.T @ (weighted.T @ weighted) @ to_unit)
    sums = (target * weights) @ columns @ to_unit @ vectors
    slopes = sums / (np.maximum(values, 0) + _RIDGES[:, None])
    shares = np.maximum(values, 0) / (np.maximum(values, 0) + _RIDGES[:, None])
    left = weights @ target**2 - ((2 - shares) * slopes * sums).sum(axis=1)
    # Each degree of freedom counts a little more, as the plain score overfits now and then.
    spare = np.maximum(len(target) - 1.2 * shares.sum(axis=1), 1)
    best: Matrix = to_unit @ vectors @ slopes[np.argmin(left / spare**2)]
    return best

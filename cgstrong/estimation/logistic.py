"""Logistic regression, for the chance of a treatment or of an outcome."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cgstrong.data.variables import Matrix
from cgstrong.estimation.least_squares import Groups

_MOST_STEPS = 60
_SETTLED = 1e-7  # in log-likelihood; the step that follows leaves far less
_ROWS_TO_START = 50_000  # a fit to so many rows saves most of the steps on a larger table
_QUICK = 0.05  # while each step gains less than this share of the last, the old curvature serves
_ROWS_AT_ONCE = 2**12


class Logistic(NamedTuple):
    """The slopes of the columns, and the log odds of each row."""

    slopes: Matrix
    log_odds: Matrix

    def plus(self, step: Logistic, length: float) -> Logistic:
        """Go some way along a step."""
        return Logistic(self.slopes + length * step.slopes, self.log_odds + length * step.log_odds)


def chance_of(log_odds: Matrix) -> Matrix:
    """Turn log odds into chances, without overflow."""
    chances: Matrix = 1 / (1 + np.exp(-np.maximum(log_odds, -700)))
    return chances


def log_likelihood(outcome: Matrix, log_odds: Matrix, weights: Matrix) -> float:
    """Return how well some log odds fit an outcome of 0 and 1."""
    return float(weights @ (outcome * log_odds - np.logaddexp(0, log_odds)))


def logistic(
    columns: Matrix, outcome: Matrix, weights: Matrix, groups: Groups | None, ridge: float = 0.01
) -> Logistic:
    """Fit an outcome of 0 and 1. Each of the `groups` has an intercept, at no cost in columns.

    A slight `ridge` on the variance of the log odds keeps the slopes finite where a column
    separates the two values. Elsewhere it counts as a fraction of one row.
    """
    newton = _Newton(columns, outcome, weights / weights.mean(), groups, ridge)
    fit, gain = newton.start(), np.inf
    fitness = newton.fitness(fit)
    for _ in range(_MOST_STEPS):
        (step, gain), length = newton.step(fit, gain), 1.0
        while (
            tried := newton.fitness(fit.plus(step, length))
        ) < fitness and gain * length > _SETTLED:
            length /= 2
        fit, fitness = fit.plus(step, length), tried
        if gain * length <= _SETTLED:
            break
    return fit


class _Newton:
    """Newton's method for the slopes, with the intercepts solved for at each step."""

    def __init__(
        self, columns: Matrix, outcome: Matrix, weights: Matrix, groups: Groups | None, ridge: float
    ) -> None:
        self._columns, self._groups = columns, groups
        self._outcome, self._weights = outcome, weights
        size = len(outcome)
        self._is_large = size > 2 * _ROWS_TO_START
        share = _ROWS_TO_START / size if self._is_large else 1
        self._some = np.flatnonzero(np.random.default_rng(0).random(size) < share)
        self._part = columns[:, self._some] if self._is_large else columns
        self._centre, own = self._part.mean(axis=1), weights[self._some]
        self._ridge = ridge * _scatter(self._part, self._centre, own) / own.sum()
        self._inverse: Matrix | None = None

    def start(self) -> Logistic:
        """Return a fit without slopes, or for a large table that to a sample if it is better."""
        outcome, weights, some = self._outcome, self._weights, self._some
        share = np.clip(weights @ outcome / len(outcome), 1e-12, 1 - 1e-12)
        flat = Logistic(0 * self._centre, np.full(len(outcome), np.log(share / (1 - share))))
        if not self._is_large or self._groups is not None:
            return flat
        slopes, own = logistic(self._part, outcome[some], weights[some], None)
        log_odds = slopes @ self._columns
        return max(flat, Logistic(slopes, log_odds + own[0] - log_odds[some[0]]), key=self.fitness)

    def fitness(self, fit: Logistic) -> float:
        """Return the log-likelihood, less the ridge's penalty."""
        penalty = float(fit.slopes @ self._ridge @ fit.slopes) / 2
        return log_likelihood(self._outcome, fit.log_odds, self._weights) - penalty

    def step(self, fit: Logistic, last_gain: float) -> tuple[Logistic, float]:
        """Return the next step, and twice what it should gain."""
        columns, groups, chances = self._columns, self._groups, chance_of(fit.log_odds)
        working = self._weights * np.maximum(chances * (1 - chances), 1e-12)
        pull = self._weights * (self._outcome - chances)
        if groups is None:
            totals, pulls = np.array([[working.sum()], [pull.sum()]])
            means = (columns @ working)[:, None] / totals
        else:
            totals, pulls = np.bincount(groups, working) + 1e-300, np.bincount(groups, pull)
            sums = [np.bincount(groups, column * working) for column in columns]
            means = np.reshape(sums, (len(columns), len(totals))) / totals
        gradient = columns @ pull - means @ pulls - self._ridge @ fit.slopes
        old = self._inverse if self._is_large else None
        if old is None or gradient @ old @ gradient > _QUICK * last_gain:
            apart = means - self._centre[:, None]
            curvature = _scatter(columns, self._centre, working) - apart * totals @ apart.T
            curvature += self._ridge
            scale = np.sqrt(np.maximum(curvature.diagonal(), 1e-100))
            scale = np.outer(scale, scale)
            old = self._inverse = np.linalg.pinv(curvature / scale, 1e-11, True) / scale
        slopes = old @ gradient
        intercepts = pulls / totals - slopes @ means
        move = slopes @ columns + intercepts[0 if groups is None else groups]
        return Logistic(slopes, move), float(slopes @ gradient + pulls @ (pulls / totals))


def _scatter(columns: Matrix, centre: Matrix, weights: Matrix) -> Matrix:
    """Sum the weighted products of the columns a few rows at a time, as a table can fill memory."""
    total, roots = np.zeros((len(columns), len(columns))), np.sqrt(weights)
    for start in range(0, len(weights), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        part = columns[:, rows] - centre[:, None]
        part *= roots[rows]
        total += part @ part.T
    return total

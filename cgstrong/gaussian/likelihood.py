"""Maximum likelihood for one chain component of a Gaussian AMP model (Drton and Eichler, 2006).

The nodes of a component are regressed on their parents, and their noises are correlated. The
precision matrix K of the noise (its inverse covariance) is zero wherever two nodes have no line
(undirected edge) between them. In general no formula gives the fit, so two steps take turns:

1. Given K, find the regression weights by generalised least squares.
2. Given the weights, improve K by one Newton step.

Few turns are needed, because the Fisher information is block diagonal between the weights and K.

The `misfit` is tr(KR) - log det K, where R is the covariance of the residuals. Up to a constant,
that is -2 log likelihood for one row. The Fisher information is for one row too.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.variables import Matrix

Mask = NDArray[np.bool_]
# Only a guard, so that a fit ends even if it does not converge. A rough choice.
_MOST_STEPS = 200
# The fit ends when a step lowers the misfit by less than this. The search for a graph treats costs
# within 1e-9 per row as equal, so the fit must be more precise than that.
_CONVERGED = 1e-11
# After this many halvings a step is 1e-12 of its first length, and is given up.
_MOST_HALVINGS = 40


class ComponentFit:
    """The fit of one chain component. Raises `LinAlgError` if the columns are collinear.

    `covariance` has the columns of the component first, and then those of its parents.
    `arrows[v, u]` is true if parent column u has an arrow into column v. `lines[v, w]`, which is
    symmetric, is true if K[v, w] may differ from zero. The weights and the entries of K that these
    two allow are called free.
    """

    def __init__(self, covariance: Matrix, arrows: Mask, lines: Mask) -> None:
        size = len(lines)
        self._own = covariance[:size, :size]
        self._across = covariance[:size, size:]
        self._parents = covariance[size:, size:]
        self.arrows = np.nonzero(arrows)
        self.entries = np.nonzero(np.triu(lines | np.eye(size, dtype=bool)))
        heads, tails = self.arrows
        self._tail_covariance = self._parents[tails[:, None], tails]
        # Start from ordinary least squares. Without lines, that is already the answer.
        self.precision = np.eye(size)
        self._fit_weights()
        self.precision = np.diag(1 / self.residual.diagonal())
        self.misfit = _misfit(self.precision, self.residual)
        # A free entry occurs twice in K, or once if it is on the diagonal, which so counts half.
        self._entry_factors = np.where(self.entries[0] == self.entries[1], 0.5, 1)
        for _ in range(_MOST_STEPS if len(self.entries[0]) > size else 0):
            before = self.misfit
            self._improve_precision()
            if len(heads):
                self._fit_weights()
                self.misfit = _misfit(self.precision, self.residual)
            if before - self.misfit < _CONVERGED:
                break

    def weight_variances(self) -> Matrix:
        """Return the variances of the free weights, in the order of `arrows`."""
        return _inverse(self._weight_information()).diagonal()

    def correlations(self, pairs: Sequence[tuple[int, int]]) -> Iterator[tuple[float, float]]:
        """Yield the partial correlation of the noise for some free entries, with its variance."""
        place = {entry: at for at, entry in enumerate(zip(*self.entries))}
        covariance = _inverse(self._entry_information(_inverse(self.precision)))
        for a, b in pairs:
            first, second = self.precision[a, a], self.precision[b, b]
            scale = math.sqrt(first * second)
            correlation = float(-self.precision[a, b] / scale)
            # The delta method, over the three entries of K that the correlation depends on.
            used = [place[entry] for entry in ((a, b), (a, a), (b, b))]
            slope = np.array([1 / scale, correlation / first / 2, correlation / second / 2])
            yield correlation, float(slope @ covariance[np.ix_(used, used)] @ slope)

    def _weight_information(self) -> Matrix:
        """Return the Fisher information of the free weights, in the order of `arrows`."""
        heads, _ = self.arrows
        information: Matrix = self.precision[heads[:, None], heads] * self._tail_covariance
        return information

    def _entry_information(self, noise: Matrix) -> Matrix:
        """Compute it from the covariance of the noise, by Isserlis's formula for fourth moments."""
        rows, columns = self.entries
        first, second = noise.take(rows, 0), noise.take(columns, 0)
        straight = first.take(rows, 1) * second.take(columns, 1)
        crossed = first.take(columns, 1) * second.take(rows, 1)
        information: Matrix = (
            (straight + crossed) * self._entry_factors * self._entry_factors[:, None]
        )
        return information

    def _fit_weights(self) -> None:
        """Generalised least squares, given K."""
        target = (self.precision @ self._across)[self.arrows]
        self.weights = np.zeros(self._across.shape)
        self.weights[self.arrows] = np.linalg.solve(self._weight_information(), target)
        self._find_residual()

    def _find_residual(self) -> None:
        explained = self.weights @ self._across.T
        fitted = self.weights @ self._parents @ self.weights.T
        self.residual: Matrix = self._own - explained - explained.T + fitted

    def _improve_precision(self) -> None:
        """Take one Newton step, halved until K stays positive definite and the fit is no worse."""
        rows, columns = self.entries
        noise = _inverse(self.precision)
        gradient = (noise - self.residual)[self.entries] * self._entry_factors
        change = np.zeros(noise.shape)
        step = np.linalg.solve(self._entry_information(noise), gradient)
        change[rows, columns] = change[columns, rows] = step
        for _ in range(_MOST_HALVINGS):
            misfit = _misfit(self.precision + change, self.residual)
            if misfit <= self.misfit + _CONVERGED:
                self.precision, self.misfit = self.precision + change, misfit
                return
            change /= 2


class BlockFit(ComponentFit):
    """The same fit, a node at a time, for categories with too many levels for a Newton step.

    The columns of a node share their arrows and lines, and `nodes` numbers them. The variances are
    those of a node alone, which for a component of several nodes are a little too large.
    """

    def __init__(
        self, covariance: Matrix, arrows: Mask, lines: Mask, nodes: NDArray[np.intp]
    ) -> None:
        size = len(lines)
        self._own = covariance[:size, :size]
        self._across = covariance[:size, size:]
        self._parents = covariance[size:, size:]
        self.arrows, self.entries = np.nonzero(arrows), np.nonzero(np.triu(lines))
        blocks = [np.flatnonzero(nodes == node) for node in np.unique(nodes)]
        # Each node's columns, those of its parents, and those of its neighbors.
        self._blocks = [
            (own, np.flatnonzero(arrows[own[0]]), np.setdiff1d(np.flatnonzero(lines[own[0]]), own))
            for own in blocks
        ]
        self._inverses = [_inverse(self._parents[np.ix_(t, t)]) for _, t, _ in self._blocks]
        self.weights, self.precision = np.zeros(self._across.shape), np.eye(size)
        self._fit_weights()
        self.precision, self.misfit = np.zeros((size, size)), np.inf
        for own in blocks:
            self.precision[np.ix_(own, own)] = _inverse(self.residual[np.ix_(own, own)])
        for _ in range(_MOST_STEPS):
            before, self.misfit = self.misfit, _misfit(self.precision, self.residual)
            if len(blocks) == 1 or before - self.misfit < _CONVERGED * size:
                break
            self._improve_precision()
            self._fit_weights()

    def weight_variances(self) -> Matrix:
        """Return the variances of the free weights, in the order of `arrows`."""
        variances = np.zeros(self.weights.shape)
        for (own, tails, _), inverse in zip(self._blocks, self._inverses):
            variances[np.ix_(own, tails)] = np.outer(
                self.residual.diagonal()[own], inverse.diagonal()
            )
        found: Matrix = variances[self.arrows]
        return found

    def correlations(self, pairs: Sequence[tuple[int, int]]) -> Iterator[tuple[float, float]]:
        """Yield the partial correlation of the noise for some free entries, with its variance."""
        scale = np.sqrt(self.precision.diagonal())
        for a, b in pairs:
            correlation = float(-self.precision[a, b] / scale[a] / scale[b])
            yield correlation, (1 - correlation**2) ** 2

    def _fit_weights(self) -> None:
        """Give each node the best weights, with K and those of the others fixed."""
        for (own, tails, near), inverse in zip(self._blocks, self._inverses):
            left = self._across[np.ix_(near, tails)] - self.weights[near] @ self._parents[:, tails]
            pull = np.linalg.solve(
                self.precision[np.ix_(own, own)], self.precision[np.ix_(own, near)]
            )
            target = self._across[np.ix_(own, tails)] + pull @ left
            self.weights[np.ix_(own, tails)] = target @ inverse
        self._find_residual()

    def _improve_precision(self) -> None:
        """Give each node its best rows of K, with the others fixed. K stays positive definite."""
        precision, residual = self.precision, self.residual
        for own, _, near in self._blocks:
            others = np.setdiff1d(np.arange(len(precision)), own)
            at = np.searchsorted(others, near)
            noise = _inverse(precision[np.ix_(others, others)])[np.ix_(at, at)]
            inverse = _inverse(residual[np.ix_(own, own)])
            across = -np.linalg.solve(noise, residual[np.ix_(near, own)]) @ inverse
            precision[np.ix_(near, own)], precision[np.ix_(own, near)] = across, across.T
            precision[np.ix_(own, own)] = inverse + across.T @ noise @ across


def _inverse(matrix: Matrix) -> Matrix:
    return np.asarray(np.linalg.inv(matrix), dtype=np.float64)


def _misfit(precision: Matrix, residual: Matrix) -> float:
    try:
        factor = np.linalg.cholesky(precision)
    except np.linalg.LinAlgError:
        return np.inf
    return float(np.vdot(precision, residual) - 2 * np.log(factor.diagonal()).sum())

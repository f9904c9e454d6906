"""A jump along a slanted or round edge, such as a limit on a sum, a ratio or a distance.

Trees and smoothers blur such an edge, and the rows near it then bias an effect.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import NotEstimableError
from cgstrong.estimation.logistic import chance_of
from cgstrong.estimation.regression import Prediction
from cgstrong.estimation.selection import p_if_better
from cgstrong.estimation.terms import columns_of, line_of

_MOST_NUMBERS = 10  # in a set
_MOST_ROWS = 10_000  # to fit to
_ROWS_TO_A_WEIGHT = 25
_RIDGE = 0.002  # on the weights, which keeps an edge from cutting out single rows
_COST_OF_A_WEIGHT, _SURPRISE = 2, 9  # in log-likelihood


def along_an_edge(
    rows: Table, given: Sequence[Variable], target: Matrix, model: Prediction
) -> Matrix | None:
    """Return the side of an edge that each row is on, if that tells more than a `model` does.

    The edge is where a sum of lines and squares is 0. The rows must be shuffled.
    """
    lines = [line_of(rows, one) for one in given if not one.is_wide]
    if not 1 < len(lines) <= _MOST_NUMBERS or rows.size < 2 * _ROWS_TO_A_WEIGHT * len(lines):
        return None
    first = columns_of(rows, [(line,) for line in lines])
    first = (first - first.mean(axis=1)[:, None]) / np.maximum(first.std(axis=1), 1e-9)[:, None]
    basis = np.vstack([np.ones(rows.size), first, first**2 / 2])
    drawn = slice(_MOST_ROWS)
    weights = _weights(basis[:, drawn], len(first) + 1, target[drawn] / model.working.std())
    sides = chance_of(weights @ basis)
    with suppress(NotEstimableError):
        chance = np.exp(-_SURPRISE - _COST_OF_A_WEIGHT * len(basis))
        if p_if_better(model.design, model.residuals, sides[None]) < chance:
            return sides
    return None


def _weights(basis: Matrix, lines: int, target: Matrix) -> Matrix:
    """Fit a target by the first columns of a basis, which are `lines`, and by one smooth step."""
    from scipy.optimize import minimize

    straight = np.linalg.qr(basis[:lines].T)[0]

    def beyond_lines(values: Matrix) -> Matrix:
        left: Matrix = values - values @ straight @ straight.T
        return left

    def loss(weights: Matrix) -> tuple[float, Matrix]:
        sides = chance_of(weights @ basis)
        step = beyond_lines(sides)
        jump = step @ wanted / (step @ step + 1e-9)
        left = wanted - jump * step
        slopes = -2 * jump * basis @ (left * sides * (1 - sides))
        return float(left @ left + _RIDGE * weights @ weights), slopes + 2 * _RIDGE * weights

    wanted = beyond_lines(target)
    smooth = np.linalg.lstsq(basis.T, target, rcond=None)[0]
    smooth *= 4 / ((smooth @ basis).std() or 1)
    cuts = np.quantile(smooth @ basis, np.linspace(0.1, 0.9, 9))
    start = min((smooth - cut * np.eye(len(smooth))[0] for cut in cuts), key=lambda w: loss(w)[0])
    found: Matrix = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 150}).x
    return found

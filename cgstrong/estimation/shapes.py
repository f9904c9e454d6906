"""Which members of a set make a straight line wrong: by a curve, as modifiers, or as codes."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np

from cgstrong.data.table import few_values, numbered_groups
from cgstrong.data.variables import Matrix
from cgstrong.estimation.least_squares import score_test
from cgstrong.estimation.logistic import chance_of, logistic
from cgstrong.estimation.overlap import main_causes
from cgstrong.estimation.terms import Regression
from cgstrong.gaussian.distributions import f_tail
from cgstrong.support.names import NodeNames

_JAGGED = 0.1  # of what a curve leaves; the heaping of real amounts, such as ages, gives far less


def bias_causes(
    line: Regression, richer: Regression, outcome: Matrix, at: int
) -> tuple[NodeNames, NodeNames]:
    """Return the curves and the modifiers that make one slope differ between two models.

    The difference is the sum of what each further term adds to the slope (Gelbach, 2016).
    """
    slopes = richer.fit(outcome).slopes
    weights, terms = richer.design.control_slopes(outcome, slopes), richer.terms

    def part(column: Matrix) -> float:
        return abs(float(line.design.influence[at] @ line.design.centred(column)))

    columns = terms.columns()
    parts = {
        f"c{v.name}": part(weights[own] @ columns[own])
        for v, own in terms.places.items()
        if not v.levels and own.stop > own.start + 1
    }
    products, start = weights[len(columns) :].reshape(len(slopes), -1), 0
    for variable, own in richer.modifying.items():
        changes = products[:, start : (start := start + len(own))] @ own
        parts[f"m{variable.name}"] = part((changes * richer.causes).sum(axis=0))
    main = main_causes(parts)
    curves, modifiers = (tuple(name[1:] for name in main if name[0] == kind) for kind in "cm")
    return curves, modifiers


def fixing(model: Regression, at: int) -> NodeNames:
    """Return the members of the set that all but determine one of the causes."""
    design, terms, cause = model.design, model.terms, model.causes[at]
    weights = design.control_slopes(cause, np.zeros(len(model.causes)))
    centred = design.centred(cause)
    shares = weights * [centred @ design.centred(column) for column in terms.columns()]
    parts = {variable.name: shares[own].sum() for variable, own in terms.places.items()}
    absorbed = np.cov(cause, aweights=design.weights, ddof=0) * len(cause) - centred @ centred
    return main_causes({v.name: parts.get(v.name, absorbed) for v in model.given})


def modifiers_in(
    model: Regression, outcome: Matrix, names: Collection[str], chance: float
) -> Iterator[tuple[str, Matrix]]:
    """Yield each of some members of the set with which a slope varies, and by how much.

    A curve or a product of confounders that the `model` lacks would look like a modifier. It does
    not, once the part of each cause that the set predicts is taken out (Robinson, 1988).
    """
    design, terms = model.design, model.terms
    residuals, surprises = design.residuals(outcome), _surprises(model)
    has_ties = few_values(outcome, 2) is not None
    for variable in (v for v in terms.places if v.name in names):
        columns = terms.of(variable) - np.average(terms.of(variable), 1, design.weights)[:, None]
        columns /= columns.std(axis=1)[:, None] + 1e-300
        products = (surprises[:, None] * columns).reshape(-1, len(outcome))
        if score_test(design, residuals, products, has_ties)[0] < chance:
            left = np.array([design.residuals(column) for column in products])
            weights = np.linalg.lstsq(left.T, residuals, rcond=1e-6)[0]
            yield variable.name, (weights.reshape(len(surprises), -1) @ columns).std(axis=1)


def _surprises(model: Regression) -> Matrix:
    """Return each cause less what the set predicts of it."""
    design, columns, found = model.design, model.terms.columns(), []
    for cause, influence in zip(model.causes, design.influence):
        if few_values(cause, 2):
            dose = (cause - cause.min()) / np.ptp(cause)
            _, log_odds = logistic(columns, dose, design.weights, model.terms.groups)
            found.append((dose - chance_of(log_odds)) * np.ptp(cause))
        else:
            found.append(influence / (influence @ influence) / np.sqrt(design.weights))
    return np.array(found)


def is_jagged(model: Regression, outcome: Matrix, name: str) -> bool:
    """Tell whether the means at a column's values follow no curve, as those of codes do not."""
    column = model.rows.column(name)
    if few_values(column, 5) is not None:  # a curve goes through so few
        return False
    groups, residuals = numbered_groups(column), model.design.residuals(outcome)
    count, total = groups.max(), residuals @ residuals
    between = (np.bincount(groups, residuals) ** 2 / np.bincount(groups)).sum()
    left = len(column) - count - 1
    ratio = between / count / max(total - between, 1e-300) * left
    return bool(
        between / total > _JAGGED + count / len(column) and f_tail(ratio, count, left) < 1e-6
    )

"""Richer controls for an estimate by instruments, if held-out rows ask for them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cgstrong.data.sampling import reordered, shuffled
from cgstrong.data.variables import Matrix
from cgstrong.estimation.learners import learned_after
from cgstrong.estimation.regression import Prediction, Regression
from cgstrong.estimation.selection import (
    CHANCE,
    CHANCE_ONCE_FLEXIBLE,
    ROWS_PER_COLUMN,
    Candidates,
    chosen_terms,
    is_exact,
    winners,
)
from cgstrong.estimation.terms import Lines, Term, allowed_by, columns_of, width_of


def beats_the_line(line: Regression, residuals: Matrix, values: Matrix) -> bool:
    """Tell whether some term of the set predicts what a regression leaves of some `values`."""
    if not line.given or is_exact(residuals, values):
        return False
    offered = Candidates(line.rows, line.given).offered(line.design, residuals, CHANCE)
    return bool(winners(line.design, residuals, offered))


def richer_controls(
    line: Regression, y: str, targets: Sequence[Matrix]
) -> tuple[list[Matrix], tuple[str, ...]]:
    """Return the further columns that predict some `targets`, and what those allow for.

    To have both sides' predictions among the controls makes the estimate doubly robust.
    """
    names = [variable.name for variable in line.given]
    order = shuffled(line.rows.only([y, *(x.name for x in line.treatments), *names]))
    rows = reordered(line.rows.only(names, with_labels=False), order)
    lines, candidates = Lines(rows, line.given), Candidates(rows, line.given)
    has_room = rows.size >= 2 * ROWS_PER_COLUMN * width_of([*lines.terms, *candidates.curves])
    terms: list[Term] = list(candidates.curves) if has_room else []
    for target in targets:
        start = [*lines.terms, *terms]
        terms += chosen_terms(rows, target[order], start, lines, candidates, CHANCE_ONCE_FLEXIBLE)
    columns = columns_of(rows, [*lines.terms, *terms])
    further, kinds = list(columns[width_of(lines.terms) :]), set[str]()
    for target in () if lines.absorbed else targets:
        fit = Prediction(rows, columns, target[order], None, False)
        learned = learned_after(rows, line.given, fit, terms)
        further += learned.columns
        kinds |= learned.kinds
    back = np.argsort(order)
    return [column[back] for column in further], allowed_by(terms, "", kinds)

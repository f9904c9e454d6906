"""Rules that keep a group from a treatment: limits on a few members of a set, or on a score."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import weights_of
from cgstrong.estimation.logistic import chance_of, logistic
from cgstrong.estimation.rules import Arm, cost_of, picked_by, rule_text, rule_without, shortfall
from cgstrong.estimation.terms import Lines, Term, columns_of, names_in, width_of
from cgstrong.support.wording import listed

_SURPRISE = 4  # in log-likelihood, for a group to lack an arm by a rule and not by chance
_COST_OF_A_SCORE, _COST_OF_A_WEIGHT = 10.0, 3  # in log-likelihood, as a score can fit many a group
_HINT = 4  # in log-likelihood; with less against a smooth fit, no score is sought
_MOST_RULES = 4
_LEAST_SHARE = 0.01  # of the rows
_RIDGE = 0.3
_BLURRED = 0.1  # of a group; a member is named in a score if so much would mix in without it
_SCORE = "score"


class Rule(NamedTuple):
    """Some `limits` on the members, or on a score: the sum of `terms` times their `weights`."""

    limits: Term
    terms: tuple[Term, ...] = ()
    weights: tuple[float, ...] = ()

    @property
    def is_on_one_member(self) -> bool:
        """Whether some values of a member never occur in the arm."""
        return not self.terms and len(names_in(self.limits)) == 1

    def picks(self, rows: Table) -> Arm:
        """Find the rows that the rule is about."""
        return picked_by(self.limits, self.scored(rows) if self.terms else rows)

    def scored(self, rows: Table) -> Table:
        """Return a table of the score alone."""
        score = np.round(np.array(self.weights) @ columns_of(rows, self.terms), 9)
        return Table({Variable(_SCORE): score}, rows.size)

    def text(self, rows: Table) -> str:
        """Say what the rows have, which the rule is about."""
        if not self.terms:
            return rule_text(self.limits, rows)
        group, score = self.picks(rows), self.scored(rows).column(_SCORE)
        weights, names = iter(self.weights), []
        for term in self.terms:
            own = np.array([next(weights) for _ in range(width_of([term]))])
            rest = score - own @ columns_of(rows, [term])
            low, high = np.quantile(rest[group], [_BLURRED, 1 - _BLURRED])
            if ((low <= rest) & (rest <= high) & ~group).sum() > _BLURRED / 2 * group.sum():
                names.append(term[0].name)
        return f"a score beyond some limit, made of {listed(names, 'many columns')},"


def rules_against(
    rows: Table, arm: Arm, by_curves: Callable[[Arm], Matrix], crowding: float
) -> Iterator[Rule]:
    """Yield the rules that keep rows from an arm, where the other rows would lead one to expect it.

    Chances that dwindle smoothly leave a group without the arm too, but that is no surprise.
    `by_curves` gives all rows' log odds from a fit to some. Each row counts as 1 over `crowding`.
    """
    lines, is_open = Lines(rows, rows.variables), np.ones(rows.size, dtype=bool)
    columns, values = columns_of(rows, lines.terms), arm.astype(float)

    def by_lines(used: Arm) -> Matrix:
        weights = weights_of(rows) * (used + 1e-9)
        return logistic(columns, values, weights, lines.groups, _RIDGE).log_odds

    def surprise(rule: Rule, chances: Matrix) -> float:
        group = rule.picks(rows) & is_open
        due = -np.log1p(-np.minimum(chances[group], 1 - 1e-9)).sum()
        cost = _COST_OF_A_WEIGHT * len(rule.weights) + _COST_OF_A_SCORE
        cost = cost if rule.terms else cost_of(rule.limits, rows)
        return float(shortfall(due, values[group].sum())) / crowding - cost

    for _ in range(_MOST_RULES):
        if arm[is_open].all():
            return
        found = [Rule(rule_without(rows, arm, is_open))]
        if lines.variables[1:]:
            found += _by_a_score(rows, arm, is_open, lines, by_lines(is_open))
        usual = np.full(rows.size, values[is_open].mean())
        rule = max(
            (one for one in found if one.limits), key=lambda one: surprise(one, usual), default=None
        )
        if not rule or (group := rule.picks(rows) & is_open).mean() < _LEAST_SHARE:
            return
        others = is_open & ~group
        # Curves stray where they leave the rows, and lines where the chances bend.
        fits = () if arm[others].all() else (by_lines, by_curves)
        if surprise(rule, usual) < _SURPRISE or any(
            surprise(rule, chance_of(fit(others))) < _SURPRISE for fit in fits
        ):
            return
        is_open = others
        yield rule


def _by_a_score(rows: Table, arm: Arm, is_open: Arm, lines: Lines, log_odds: Matrix) -> list[Rule]:
    """Seek a score, if the rows with the least `log_odds` have the arm even less often."""
    order = np.flatnonzero(is_open)[np.argsort(np.round(log_odds[is_open], 9))]
    ends = np.append(np.diff(np.round(log_odds[order], 9)) > 0, True)  # like rows go together
    due, seen = np.cumsum(chance_of(log_odds[order]))[ends], np.cumsum(arm[order])[ends]
    if (hints := shortfall(due, seen) * (4 * seen < due)).max() < _HINT:
        return []
    columns = columns_of(rows, lines.terms)[:, is_open]
    edge = log_odds[order][ends][hints.argmax()]
    rule = Rule(
        (), tuple(lines.terms), _weights_of_a_score(columns, arm[is_open], log_odds[is_open] - edge)
    )
    return [rule._replace(limits=rule_without(rule.scored(rows), arm, is_open))]


def _weights_of_a_score(columns: Matrix, arm: Arm, start: Matrix) -> tuple[float, ...]:
    """Fit the product of two chances: that of being eligible, and that among the eligible."""
    from scipy.optimize import minimize

    spreads = np.maximum(columns.std(axis=1), 1e-9)
    basis = np.vstack(
        [np.ones(len(arm)), (columns - columns.mean(axis=1)[:, None]) / spreads[:, None]]
    )
    ridge = np.array([[1e-3], [1.0]]) * (np.arange(len(basis)) > 0)

    def loss(flat: Matrix) -> tuple[float, Matrix]:
        slopes = flat.reshape(2, -1)
        logs = -np.logaddexp(0, -slopes @ basis)
        both = np.minimum(logs.sum(axis=0), -1e-12)
        without = -np.expm1(both)
        fit = np.where(arm, both, np.log(without)).sum()
        pulls = np.where(arm, 1, 1 - 1 / without) * -np.expm1(logs)
        return (ridge * slopes**2).sum() / 2 - fit, (ridge * slopes - pulls @ basis.T).ravel()

    first = np.zeros((2, len(basis)))
    first[0] = np.linalg.lstsq(basis.T, 4 * start / start.std(), rcond=None)[0]
    found = minimize(loss, first.ravel(), jac=True, method="L-BFGS-B", options={"maxiter": 200})
    return tuple((found.x[1 : len(basis)] / spreads).tolist())

"""Whether the rows of each level of a treatment have rows like them at the others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.sampling import effective_size
from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import mean_scores, standard_errors, weights_of
from cgstrong.estimation.logistic import chance_of, log_likelihood, logistic
from cgstrong.estimation.results import Balance, Overlap
from cgstrong.estimation.terms import ROWS_PER_TERM, Terms
from cgstrong.gaussian.distributions import chi_square_tail
from cgstrong.support.names import NodeNames

_MOST_ROWS = 10_000  # of each group; a sample of so many shows the shares below to 1%
_CHANCE = 0.001  # that a set which says nothing of the treatment is taken to predict it
_HARDLY = 0.05  # a row has almost no chance of a level below this share of the usual chance
# Overlap is poor if this share of the rows have almost no chance. A normal confounder gives 7% with
# log odds of 2 to a standard deviation, and 22% with 3.
_MANY_LACKING = 0.2
# A smaller share is enough, if weighting leaves a group little of its effective size.
_SOME_LACKING, _LEAST_EFFECTIVE = 0.05, 0.1
_BINS = 20
_MAIN_SHARE = 0.25  # of the largest part; a column with less is not named as a cause
Arm = NDArray[np.bool_]


class Lack(NamedTuple):
    """The `share` of some rows that have almost no chance of a level, and how many stand in."""

    share: float
    effective: float  # of the rows at that level, once they are weighted to stand for those rows
    is_poor: bool


class Chances:
    """The fitted chance of each row to be in a group, given a set."""

    def __init__(self, rows: Table, given: Sequence[Variable], is_in: Arm) -> None:
        self.counts = int((~is_in).sum()), int(is_in.sum())
        # To sample each group apart only shifts the log odds, and keeps a rare group whole.
        kept = np.minimum(1, _MOST_ROWS / np.array(self.counts))
        drawn = np.flatnonzero(np.random.default_rng(0).random(rows.size) < kept[is_in * 1])
        self._whole, self._drawn = (rows, is_in), drawn
        rows = rows.only([v.name for v in given], with_labels=False).take(drawn).with_used_levels()
        self._rows, self._in = rows, is_in[drawn]
        smaller = np.flatnonzero(self._in == (self.counts[1] <= self.counts[0]))
        terms = Terms(rows, rows.variables, rows.variables, smaller)
        if rows.size < ROWS_PER_TERM * terms.width:
            terms = Terms(rows, rows.variables)
        columns, outcome, weights = terms.columns(), self._in.astype(float), weights_of(rows)
        slopes, log_odds = logistic(columns, outcome, weights, terms.groups)
        share, scores = mean_scores(rows, outcome)
        flat = np.full(rows.size, np.log(share / (1 - share)))
        # Clusters and weights make the rows count as fewer.
        variance = max(standard_errors(rows, scores[None])[0] ** 2, share * (1 - share) / rows.size)
        gain = log_likelihood(outcome, log_odds, weights) - log_likelihood(outcome, flat, weights)
        statistic = 2 * gain * share * (1 - share) / rows.size / variance
        width = len(columns) + (0 if terms.groups is None else int(terms.groups.max()))
        self._is_real = chi_square_tail(statistic, width) < _CHANCE
        # Many columns part any two groups by chance, so that share of the fit is taken back.
        shrunk = flat + (log_odds - flat) * max(0, 1 - width / max(statistic, 1e-9))
        self._chances = np.clip(chance_of(shrunk + np.log(kept[0] / kept[1])), 1e-9, 1 - 1e-9)
        self._weights = weights / kept[self._in * 1]
        apart = slopes * self._difference(columns, self._weights)
        parts = {variable.name: apart[at].sum() for variable, at in terms.places.items()}
        left = self._difference(log_odds[None], self._weights)[0] - apart.sum()
        self.causes = main_causes({v.name: parts.get(v.name, left) for v in given})

    def _difference(self, columns: Matrix, weights: Matrix) -> Matrix:
        inside, outside = weights * self._in, weights * ~self._in
        difference: Matrix = columns @ (inside / inside.sum() - outside / outside.sum())
        return difference

    def _standing_for(self, among_them: bool) -> Matrix:
        """Return the factors by which each group stands for all rows, or for those in the group."""
        own = np.where(self._in, self._chances, 1 - self._chances)
        factors: Matrix = (self._chances if among_them else 1) / own
        return factors

    def lack(self, is_in: bool, among_them: bool = False) -> Lack:
        """Tell how well one group, in or out, can stand for all rows or for those that are in."""
        arm, weights = self._in == is_in, self._weights
        chances = self._chances if is_in else 1 - self._chances
        is_lacking = chances < _HARDLY * np.average(arm, weights=weights)
        share = float(np.average(is_lacking, weights=weights * self._in if among_them else weights))
        before, after = weights[arm], (weights * self._standing_for(among_them))[arm]
        effective = min(1, effective_size(after) / effective_size(before)) * self.counts[is_in]
        needed = min(self.counts) if among_them else self.counts[is_in]
        is_thin = effective < _LEAST_EFFECTIVE * needed
        is_poor = share > (_SOME_LACKING if is_thin else _MANY_LACKING)
        return Lack(share, effective, self._is_real and is_poor)

    def overlap(self, among_them: bool) -> Overlap:
        """Return what a reader needs to judge for themselves."""
        bins = np.minimum(self._chances * _BINS, _BINS - 1).astype(np.intp)
        counts = (np.bincount(bins, self._weights * arm, _BINS) for arm in (~self._in, self._in))
        untreated, treated = (tuple((one / one.sum()).tolist()) for one in counts)
        effective = self.lack(False, among_them).effective, self.lack(True, among_them).effective
        weighted = self._weights * self._standing_for(among_them)
        rows, is_in = self._whole
        shares = np.array([~is_in, is_in]) * weights_of(rows)
        shares /= shares.sum(axis=1)[:, None]
        balance = (self._balance(name, shares, weighted) for name in self._rows.names)
        return Overlap(untreated, treated, self.counts, effective, tuple(balance))

    def _balance(self, name: str, shares: Matrix, weighted: Matrix) -> Balance:
        """The means are those of all rows. For a category, give the level that differs most."""
        rows, level = self._whole[0], None
        values = rows.column(name)
        if levels := rows.variable(name).levels:
            apart = abs(np.bincount(values.astype(np.intp), shares[1] - shares[0]))
            at = int(apart.argmax()) if levels[2:] else len(levels) - 1
            values, level = np.where(values == at, 1.0, 0), levels[at]
        centred = values - values[0]
        variances = shares @ centred**2 - (shares @ centred) ** 2
        spread = float(np.sqrt(max(variances.mean(), 0))) or float(values.std()) or 1
        untreated, treated = (shares @ values).tolist()
        after = float(self._difference(values[None, self._drawn], weighted)[0]) / spread
        return Balance(name, level, untreated, treated, (treated - untreated) / spread, after)


def main_causes(parts: Mapping[str, float]) -> NodeNames:
    """Return the names with a large part in a sum, the largest first."""
    ranked = sorted(parts, key=lambda name: -parts[name])
    return tuple(
        name for name in ranked if parts[name] >= _MAIN_SHARE * max(parts[ranked[0]], 0)
    ) or tuple(ranked[:1])

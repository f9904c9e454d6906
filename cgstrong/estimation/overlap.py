"""What a set predicts of a treatment, and whether that leaves rows to compare with one another."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cgstrong.data.sampling import effective_size, lots_of
from cgstrong.data.table import Table, few_values, numbered_groups
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.eligibility import Rule, rules_against
from cgstrong.estimation.least_squares import (
    Design,
    Groups,
    NotEstimableError,
    mean_scores,
    standard_errors,
    weights_of,
)
from cgstrong.estimation.logistic import chance_of, log_likelihood, logistic
from cgstrong.estimation.regression import Prediction
from cgstrong.estimation.results import Balance, Overlap
from cgstrong.estimation.rules import Arm
from cgstrong.estimation.selection import ROWS_PER_COLUMN, Candidates, chosen_terms
from cgstrong.estimation.terms import Lines, columns_of, names_in, width_of
from cgstrong.gaussian.distributions import chi_square_tail
from cgstrong.support.names import NodeNames

MOST_ROWS = 10_000  # of each group; a sample of so many shows the shares below to 1%
_ROWS_TO_A_LEVEL = 30  # of each group, in a sample for a huge category
_CHANCE = 0.001  # that a set which says nothing of the treatment is taken to predict it
_CHANCE_OF_A_TERM = 0.1
_RIDGE = 0.3  # on the log odds, so that a small group that lacks an arm by chance keeps some chance
_HARDLY = 0.05  # a row has almost no chance of a level below this share of the usual chance
# Overlap is poor if this share of the rows have almost no chance. A normal confounder gives 7% with
# log odds of 2 to a standard deviation, and 22% with 3.
_MANY_LACKING = 0.2
# A smaller share is enough, if weighting leaves a group little of its effective size.
_SOME_LACKING, _LEAST_EFFECTIVE = 0.05, 0.1
_FEW_VALUES = 5  # of a number, which then counts as a category here
_MISSED = 5  # rows; a category's level that would usually have so many lacks them not by chance
_MISSED_IN_A_RANGE = 25  # rows; a range that would usually have fewer may just have low chances
_LEAST_LEFT = 0.01  # of the variance of a numeric treatment
_FEWEST_IN_ORDER = 30  # rows; fewer can be in the order of a close member by chance
_BINS = 20
_MAIN_SHARE = 0.25  # of the largest part; a column with less is not named as a cause


class _Assignment:
    """A regression of a treatment on the lines, curves and products of a set, in some of its rows.

    The `causes` are the members of the set that predict most of it. Of what their lines leave, it
    predicts a share `beyond_lines`.
    """

    def __init__(
        self,
        rows: Table,
        given: Sequence[Variable],
        values: Matrix,
        is_logistic: bool,
        is_close: bool = False,
    ) -> None:
        """A fit that `is_close` can have squares and sharp bends too."""
        self._lines = lines = Lines(rows, given)
        candidates = Candidates(rows, given, has_steps=False)  # steps are left to `rules`
        terms = [*lines.terms, *candidates.curves]
        count = min(values.sum(), rows.size - values.sum()) if is_logistic else rows.size
        if not (has_curves := count >= 2 * ROWS_PER_COLUMN * width_of(terms)):
            terms = lines.terms
        self._terms = terms
        only_pairs = has_curves and not is_close
        if lines.variables[1:] or not only_pairs:
            how = {"is_logistic": is_logistic, "only_pairs": only_pairs}
            further = chosen_terms(rows, values, terms, lines, candidates, _CHANCE_OF_A_TERM, **how)
            self._terms = [*terms, *further]
        columns = columns_of(rows, self._terms)
        if is_logistic:
            self._slopes, self.index = logistic(
                columns, values, weights_of(rows), lines.groups, _RIDGE
            )
        else:
            fit = Prediction(rows, columns, values, lines.groups, False)
            self._slopes, self.index = fit.slopes, fit.index
        rest = self.index - self._slopes @ columns
        self._intercepts = np.array([rest.mean()])
        if lines.absorbed and lines.groups is not None:
            self._intercepts = np.full(len(lines.absorbed.levels), np.median(rest))
            self._intercepts[lines.groups] = rest
        self.width = len(columns) + (0 if lines.groups is None else int(lines.groups.max()))
        self.beyond_lines = self._beyond_lines(rows, columns[: width_of(lines.terms)], values)
        apart = weights_of(rows) * (values - np.average(values, weights=rows.weights))
        shares, parts = iter(self._slopes * (columns @ apart)), dict.fromkeys(rows.names, 0.0)
        for term in self._terms:
            share = sum(next(shares) for _ in range(width_of([term])))
            parts.update({name: parts[name] + share for name in names_in(term)})
        if lines.absorbed:
            parts[lines.absorbed.name] = float(rest @ apart)
        self.causes = main_causes({variable.name: parts[variable.name] for variable in given})

    def _beyond_lines(self, rows: Table, lines: Matrix, values: Matrix) -> float:
        """What chance alone would fit does not count."""
        try:
            straight = Design(rows, lines[:0], list(lines), self._lines.groups)
        except NotEstimableError:
            return 0
        left = straight.residuals(values)
        gain = np.square(straight.new_in(self.index[None]) @ left).sum() / (left @ left or 1)
        return float(gain) - 2 * self.width / rows.size

    def index_in(self, rows: Table) -> Matrix:
        """Return the fitted value or the log odds of any rows."""
        absorbed, at = self._lines.absorbed, 0
        groups = rows.column(absorbed.name) if absorbed else np.zeros(rows.size)
        index: Matrix = self._intercepts[groups.astype(np.intp)]
        for term in self._terms:  # one at a time, as a table can fill the memory
            columns = columns_of(rows, [term])
            index += self._slopes[at : (at := at + len(columns))] @ columns
        return index


class Doses(_Assignment):
    """What a set predicts of a numeric treatment. It `is_fixed` if curves leave next to nothing.

    It is `fixed_in_part` by the members that have levels or ranges in which it never varies.
    """

    def __init__(
        self, rows: Table, given: Sequence[Variable], x: str, left_by_lines: float
    ) -> None:
        rows = rows.only([x, *(v.name for v in given)], with_labels=False)
        if rows.size > 2 * MOST_ROWS:
            rows = rows.take(np.flatnonzero(lots_of(rows) < 2 * MOST_ROWS / rows.size))
        doses = rows.column(x)
        for is_close in False, True:
            super().__init__(rows, given, doses, False, is_close)
            spare = max(1 - self.width / rows.size, 1 / rows.size)
            left = np.var(doses - self.index) / spare / (doses.var() or 1)
            if left > left_by_lines / 2:  # smooth curves would show any sharper shape
                break
        # What straight lines leave shows in the interval, so only curves can mislead.
        self.is_fixed = bool(left < min(_LEAST_LEFT, left_by_lines / 10))
        if ordering := _ordering(rows, given, doses):
            self.is_fixed, self.causes = True, (ordering,)
        self.fixed_in_part = tuple(
            name
            for name, levels in _with_levels(rows, [one.name for one in given])
            if np.average(_has_one_dose(levels, doses), weights=rows.weights) > _SOME_LACKING
        ) or _fixing_a_range(rows, given, doses)

    def expected(self, rows: Table) -> Matrix:
        """Return the treatment that the set predicts."""
        return self.index_in(rows)


def _with_levels(rows: Table, names: Iterable[str]) -> Iterator[tuple[str, Groups]]:
    """Yield each category, and each number of a few values, with the level of each row."""
    for name in names:
        if rows.variable(name).levels or few_values(rows.column(name), _FEW_VALUES):
            yield name, numbered_groups(rows.column(name))


def _has_one_dose(levels: Groups, doses: Matrix) -> Arm:
    """Find the rows at any level whose doses are all the same, and not by chance."""
    values, own = numbered_groups(doses), np.zeros(levels.max() + 1, dtype=np.intp)
    own[levels] = values
    usual = np.bincount(levels) * (1 - np.bincount(values)[own] / len(doses))
    is_fixed: Arm = (np.bincount(levels, values != own[levels]) == 0) & (usual >= 2 * _MISSED)
    return is_fixed[levels]


def _fixing_a_range(rows: Table, given: Sequence[Variable], doses: Matrix) -> NodeNames:
    """Return the members of any rule that keeps a group at the commonest dose."""
    values, counts = np.unique(doses, return_counts=True)
    if counts.max() < _SOME_LACKING * rows.size or counts.max() == rows.size:
        return ()
    chances = Chances(rows, given, doses != values[counts.argmax()])
    return chances.causes if chances.is_kept_by_a_rule else ()


def _ordering(rows: Table, given: Sequence[Variable], doses: Matrix) -> str | None:
    """Return a member of which the doses are a rising or falling function, however steep."""
    order = np.argsort(doses)
    starts = np.flatnonzero(np.diff(doses[order], prepend=-np.inf))
    for variable in given if rows.size >= _FEWEST_IN_ORDER and len(starts) > 1 else ():
        values = rows.column(variable.name)[order]
        lows, highs = (end.reduceat(values, starts) for end in (np.minimum, np.maximum))
        if (highs[:-1] < lows[1:]).all() or (lows[:-1] > highs[1:]).all():
            return variable.name
    return None


class Lack(NamedTuple):
    """The `share` of some rows that have almost no chance of a level."""

    share: float
    is_poor: bool


class Chances(_Assignment):
    """The fitted chance of each row to be in a group. The fit `is_real` if it beats chance."""

    def __init__(self, rows: Table, given: Sequence[Variable], is_in: Arm) -> None:
        self.counts = int((~is_in).sum()), int(is_in.sum())
        # To sample each group apart only shifts the log odds, and keeps a rare group whole.
        most = max(MOST_ROWS, *(_ROWS_TO_A_LEVEL * len(one.levels) for one in given))
        kept = np.minimum(1, most / np.array(self.counts))
        drawn = np.arange(rows.size)
        if kept.min() < 1:
            drawn = np.flatnonzero(lots_of(rows) < kept[is_in * 1])
        self._whole, self._drawn = (rows, is_in), drawn
        rows = rows.only([v.name for v in given], with_labels=False).take(drawn)
        self._rows, self._in = rows, is_in[drawn]
        outcome, weights = self._in.astype(float), weights_of(rows)
        super().__init__(rows, given, outcome, True)
        share, scores = mean_scores(rows, outcome)
        flat = np.full(rows.size, np.log(share / (1 - share)))
        # Clusters and weights make the rows count as fewer.
        variance = max(standard_errors(rows, scores[None])[0] ** 2, share * (1 - share) / rows.size)
        gain = log_likelihood(outcome, self.index, weights) - log_likelihood(outcome, flat, weights)
        self._crowding = variance * rows.size / share / (1 - share)
        statistic = 2 * gain / self._crowding
        self.is_real = chi_square_tail(statistic, self.width) < _CHANCE
        # Many columns part any two groups by chance, so that share of the fit is taken back.
        shrunk = flat + (self.index - flat) * max(0, 1 - self.width / max(statistic, 1e-9))
        self._shift = np.log(kept[0] / kept[1])
        self._chances = np.clip(chance_of(shrunk + self._shift), 1e-9, 1 - 1e-9)
        self._weights = weights / kept[self._in * 1]

    def expected(self, rows: Table) -> Matrix:
        """Return the chance of any rows to be in the group."""
        return chance_of(self.index_in(rows) + self._shift)

    def _difference(self, columns: Matrix, weights: Matrix) -> Matrix:
        inside, outside = weights * self._in, weights * ~self._in
        difference: Matrix = columns @ (inside / inside.sum() - outside / outside.sum())
        return difference

    def _standing_for(self, among_them: bool) -> Matrix:
        """Return the factors by which each group stands for all rows, or for those in the group."""
        own = np.where(self._in, self._chances, 1 - self._chances)
        factors: Matrix = (self._chances if among_them else 1) / own
        return factors

    def _effective(self, is_in: bool, among_them: bool) -> float:
        """Return how many rows one group is worth, once it is weighted to stand for those."""
        before = self._weights[self._in == is_in]
        after = before * self._standing_for(among_them)[self._in == is_in]
        return min(1, effective_size(after) / effective_size(before)) * self.counts[is_in]

    def lack(self, is_in: bool, among_them: bool = False) -> Lack:
        """Tell how well one group, in or out, can stand for all rows or for those that are in."""
        arm, weights = self._in == is_in, self._weights
        chances = self._chances if is_in else 1 - self._chances
        is_lacking = _hardly_ever(arm, chances, weights)
        is_alone, asked = self._is_kept_from(is_in), weights * (self._in if among_them else 1)
        share = float(np.average(is_lacking | is_alone, weights=asked))
        effective = self._effective(is_in, among_them)
        needed = min(self.counts) if among_them else self.counts[is_in]
        is_thin = effective < _LEAST_EFFECTIVE * needed
        is_poor = share > (_SOME_LACKING if is_thin else _MANY_LACKING)
        is_poor |= bool(np.average(is_alone, weights=asked) > _SOME_LACKING)
        return Lack(share, self.is_real and is_poor)

    @property
    def is_kept_by_a_rule(self) -> bool:
        """Tell whether many rows are kept from the group altogether."""
        is_kept = self._is_kept_from(True) & self.is_real
        for rule in self.rules[True]:
            is_kept |= rule.picks(self._rows)
        return bool(np.average(is_kept, weights=self._weights) > _SOME_LACKING)

    @cached_property
    def rules(self) -> dict[bool, list[Rule]]:
        """The rules that keep some rows from being out of the group, and from being in it."""
        return {is_in: self._rules(self._in == is_in) for is_in in (False, True)}

    def _rules(self, arm: Arm) -> list[Rule]:
        rows = self._rows

        def by_curves(used: Arm) -> Matrix:
            some = rows.take(np.flatnonzero(used))
            return _Assignment(some, rows.variables, arm[used].astype(float), True).index_in(rows)

        return list(rules_against(rows, arm, by_curves, self._crowding))

    @property
    def barring(self) -> NodeNames:
        """The members whose levels or ranges keep many rows from the group altogether."""
        shares = {n: np.average(own, weights=self._weights) for n, own in self._kept[True].items()}
        return tuple(name for name, share in shares.items() if share > _SOME_LACKING)

    def _is_kept_from(self, is_in: bool) -> Arm:
        is_kept: Arm = np.any([np.zeros_like(self._in), *self._kept[is_in].values()], axis=0)
        return is_kept

    @cached_property
    def _kept(self) -> dict[bool, dict[str, Arm]]:
        """Every outcome and contrast asks for these."""
        return {is_in: self._kept_from(is_in) for is_in in (False, True)}

    def _kept_from(self, is_in: bool) -> dict[str, Arm]:
        """Find for each member the rows in its levels or ranges that have no row of an arm."""
        arm, found = self._in == is_in, dict[str, Arm]()
        for rule in self.rules[is_in]:
            group = rule.picks(self._rows)
            is_large = group.sum() * arm.mean() >= _MISSED_IN_A_RANGE
            if rule.is_on_one_member and is_large and not (group & arm).any():
                name = rule.limits[0].name
                found[name] = group | found.get(name, False)
        for name, levels in _with_levels(self._rows, self._rows.names):
            usual = np.bincount(levels) * arm.mean()
            is_empty = (np.bincount(levels, arm) == 0) & (usual >= _MISSED)
            if usual[is_empty].sum() >= _MISSED * np.sqrt(len(usual) - 1):  # of many, some are
                found[name] = is_empty[levels] | found.get(name, False)
        return found

    def overlap(self, among_them: bool) -> Overlap:
        """Return what a reader needs to judge for themselves."""
        bins = np.minimum(self._chances * _BINS, _BINS - 1).astype(np.intp)
        counts = (np.bincount(bins, self._weights * arm, _BINS) for arm in (~self._in, self._in))
        untreated, treated = (tuple((one / one.sum()).tolist()) for one in counts)
        effective = self._effective(False, among_them), self._effective(True, among_them)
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


def _hardly_ever(arm: Arm, chances: Matrix, weights: Matrix) -> Arm:
    """Find the rows that have almost no chance of an arm, by the fit and by the count in them.

    A smooth fit overshoots where the true chances level off, and the count shows that.
    """
    least, order = _HARDLY * np.average(arm, weights=weights), np.argsort(chances)
    seen = np.cumsum((weights * arm)[order]) / np.cumsum(weights[order])
    ends = np.append(np.diff(chances[order]) > 0, True)  # rows of one chance go together
    is_rare = ends & (chances[order] < least) & (seen < least)
    found: Arm = chances <= chances[order][is_rare].max(initial=-1)
    return found


def main_causes(parts: Mapping[str, float]) -> NodeNames:
    """Return the names with a large part in a sum, the largest first."""
    ranked = sorted(parts, key=lambda name: -parts[name])
    return tuple(
        name for name in ranked if parts[name] >= _MAIN_SHARE * max(parts[ranked[0]], 0)
    ) or tuple(ranked[:1])

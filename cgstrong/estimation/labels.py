"""Whole numbers that are labels, such as the codes of sites, or the ids and years of a panel."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations, product

import numpy as np

from cgstrong.data.options import GROUP_NAME, TIME_NAME
from cgstrong.data.table import Table, is_constant_within, is_whole, numbered_groups
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import Design, Groups, NotEstimableError
from cgstrong.estimation.regression import plain_columns
from cgstrong.estimation.selection import is_exact
from cgstrong.estimation.terms import Lines, bends_of, columns_of, curve_of
from cgstrong.gaussian.distributions import f_tail
from cgstrong.support.names import NodeNames

_ON_A_CURVE = 5  # a curve goes through the means of so few values
_MANY_VALUES = 24  # with fewer, bends could follow the means of codes too
_PLAIN_SHARE = 0.1  # of what a curve leaves of the outcome
_CHANCE = 0.002  # that some amount in a set is taken for labels
_CHANCE_TO_CONFIRM = 0.1
_MOST_ALIKE = 0.4  # the correlation of neighbors' means; codes have none, and a bend has much
_FEWEST_UNITS, _FEWEST_IN_A_PANEL = 5, 30  # rows; fewer could each be the only one by chance
_FULLEST = 4  # cells of a panel to each of its rows


class Labels:
    """The members of a set that may be labels. Those named as `numbers` never are."""

    def __init__(
        self,
        rows: Table,
        given: Sequence[Variable],
        others: Sequence[Variable] = (),
        numbers: Collection[str] = (),
        *,
        of_clusters: bool = True,
    ) -> None:
        """The `others` are in every regression too, as treatments are.

        A member whose values are the names `of_clusters` is always taken as labels.
        """
        self._rows, self._others, self._everything = rows, others, [*others, *given]
        self._groups: dict[str, Groups] = {}
        clusters = [name for name in rows.clustered_by if of_clusters and name != rows.time_blocks]
        for variable in given:
            values = rows.column(variable.name)
            if variable.levels or is_whole(values) or variable.name in clusters:
                groups = numbered_groups(values)
                if groups.max() < rows.size / 2 or variable.name in clusters:
                    self._groups[variable.name] = groups
        self._open = [
            v.name
            for v in given
            if not v.levels and v.name in self._groups and v.name not in numbers
        ]
        self.panel = self._panel()
        self._sure = [name for name in self._open if name in (*clusters, *self.panel)]
        self._doubted = [
            name
            for name in self._open
            if name not in self._sure
            and self._groups[name].max() >= _ON_A_CURVE
            and not _is_of_clusters(self._groups[name], rows.clusters)
        ]

    def for_outcome(self, values: Matrix, checked: int = 1, *, of_others: bool = True) -> NodeNames:
        """Return the labels, for one of so many outcomes that are `checked` together.

        The plain labels `of_others` count too, as even a slight effect of theirs would confound.
        """
        found = {*self._sure, *(self._of_others if of_others else ())}
        doubted = [name for name in self._doubted if name not in found]
        if doubted and (design := self._curves):
            chance = _CHANCE / len(self._doubted) / checked
            for name in doubted:
                share = self._jagged_share(name, design, values, chance, self._causes)
                # Real amounts are heaped at round values, which tells a little of anything. That
                # can bias an effect only if it tells of the treatment too.
                is_slight = share and not self._has_a_trend(name, design, values)
                if share > _PLAIN_SHARE or (
                    is_slight and (not of_others or self._moves_the_others(name))
                ):
                    found.add(name)
        return tuple(n for n in self._open if n in found and self._groups[n].max() > 1)

    @cached_property
    def _of_others(self) -> list[str]:
        if not (self._doubted and self._causes and (design := self._curves_of_the_set)):
            return []
        chance = _CHANCE / len(self._doubted) / len(self._causes)
        return [
            name
            for name in self._doubted
            if any(self._jagged_share(name, design, x, chance) > _PLAIN_SHARE for x in self._causes)
        ]

    def _panel(self) -> NodeNames:
        """Return two members whose values together tell each row from all others.

        A unit and a time may have several rows, if those all get the same treatment.
        """
        size, counts = self._rows.size, {name: int(g.max()) + 1 for name, g in self._groups.items()}
        pairs = combinations(counts if size >= _FEWEST_IN_A_PANEL else (), 2)
        for a, b in sorted(pairs, key=lambda pair: counts[pair[0]] * counts[pair[1]]):
            if size <= counts[a] * counts[b] <= _FULLEST * size:
                cells = self._groups[a] * counts[b] + self._groups[b]
                if max(counts[a], counts[b]) >= _FEWEST_UNITS and np.bincount(cells).max() == 1:
                    return a, b
        times = [name for name in counts if TIME_NAME.fullmatch(name) or name in self._rows.dates]
        units = [name for name in counts if name not in times and self._may_be_units(name)]
        return next((pair for pair in product(units, times) if self._has_a_policy(*pair)), ())

    def _may_be_units(self, name: str) -> bool:
        is_named = self._rows.variable(name).levels or GROUP_NAME.fullmatch(name)
        return bool(is_named) and self._groups[name].max() + 1 >= _FEWEST_UNITS

    def _has_a_policy(self, unit: str, time: str) -> bool:
        """Tell whether a unit and a time fix the first treatment, though neither does alone."""
        if not self._others:
            return False
        doses, a, b = (
            self._rows.column(self._others[0].name),
            self._groups[unit],
            self._groups[time],
        )
        cells = numbered_groups(a * (b.max() + 1) + b)
        is_fixed = [is_constant_within(groups, doses) for groups in (cells, a, b)]
        return is_fixed == [True, False, False] and 2 * (cells.max() + 1) <= len(doses)

    @cached_property
    def _causes(self) -> list[Matrix]:
        return list(plain_columns(self._rows, self._others)) if self._others else []

    @cached_property
    def _curves(self) -> Design | None:
        return self._curves_of(self._everything)

    @cached_property
    def _curves_of_the_set(self) -> Design | None:
        return self._curves_of(self._everything[len(self._others) :])

    def _curves_of(self, variables: Sequence[Variable]) -> Design | None:
        rows = as_labels(self._rows, self._sure)
        lines = Lines(rows, [rows.variable(one.name) for one in variables])
        curves = (curve_of(rows, variable) for variable in lines.variables)
        columns = columns_of(rows, [*lines.terms, *((one,) for one in curves if one)])
        with suppress(NotEstimableError):
            return Design(rows, columns[:0], list(columns), lines.groups)
        return None

    def _jagged_share(
        self,
        name: str,
        design: Design,
        values: Matrix,
        chance: float,
        causes: Sequence[Matrix] = (),
    ) -> float:
        """Return what a column explains of some values as labels, and not as a curve, or else 0."""
        groups, residuals = self._groups[name], design.residuals(values)
        if is_exact(residuals, values):
            return 0
        if not (share := _share_between(groups, design, residuals, chance, causes)):
            return 0
        # Sharper bends, and a few wild rows, must not explain that either.
        variable = self._rows.variable(name)
        if groups.max() > _MANY_VALUES and (bends := bends_of(design.rows, variable)):
            basis = design.new_in(columns_of(design.rows, [(bends,)]))
            residuals = residuals - basis @ residuals @ basis
        ranks = design.residuals(np.argsort(np.argsort(residuals)) / len(residuals) - 0.5)
        return share if _share_between(groups, design, ranks, _CHANCE_TO_CONFIRM, causes) else 0

    def _has_a_trend(self, name: str, design: Design, values: Matrix) -> bool:
        """Tell whether some values follow the order of a column, as they do that of an amount."""
        return _are_alike(_scaled_means(self._groups[name], design, design.centred(values)))

    def _moves_the_others(self, name: str) -> bool:
        design = self._curves_of_the_set
        return design is not None and any(
            _share_between(self._groups[name], design, design.residuals(one), _CHANCE_TO_CONFIRM)
            for one in self._causes
        )


def _is_of_clusters(groups: Groups, clusters: Groups | None) -> bool:
    """Tell whether a column describes whole clusters, whose own noise would pass for labels."""
    if clusters is None:
        return False
    return is_constant_within(clusters, groups) and bool(groups.max() >= clusters.max() / 2)


def _share_between(
    groups: Groups, design: Design, residuals: Matrix, chance: float, causes: Sequence[Matrix] = ()
) -> float:
    """Return the share of the variance that groups explain, or 0 if chance or a bend gives it.

    The more that groups confound some `causes`, the more of them those hide in their slopes. So
    the slopes are fitted again within the groups.
    """
    means = _scaled_means(groups, design, residuals)
    count, between, total = (
        len(means) - _ON_A_CURVE,
        float(means @ means),
        float(residuals @ residuals),
    )
    left = design.residual_freedom - count
    if left < 1 or _are_alike(means):
        return 0
    between += _gain_within(groups, design.weights, residuals, causes)
    within = max(total - between, 1e-300) / left
    is_real = f_tail(between / count / within, count, left) < chance
    return (between - count * within) / total if is_real else 0


def _scaled_means(groups: Groups, design: Design, residuals: Matrix) -> Matrix:
    """Return the mean of each group, scaled so that noise spreads them all alike."""
    sums = np.bincount(groups, residuals * np.sqrt(design.weights))
    means: Matrix = sums / np.sqrt(np.bincount(groups, design.weights))
    return means


def _are_alike(means: Matrix) -> bool:
    """Tell whether neighbors have like means. Among a few, that can well be chance."""
    is_so = means[1:] @ means[:-1] > _MOST_ALIKE * (means @ means)
    return len(means) > 2 * _ON_A_CURVE and bool(is_so)


def _gain_within(
    groups: Groups, weights: Matrix, residuals: Matrix, causes: Sequence[Matrix]
) -> float:
    """Return the sum of squares that some causes explain of the residuals within groups."""
    sizes, gain, basis = np.bincount(groups, weights), 0.0, list[Matrix]()
    for cause in causes:
        own = (cause - (np.bincount(groups, cause * weights) / sizes)[groups]) * np.sqrt(weights)
        for other in basis:
            own -= other @ own * other
        if own @ own > 1e-12 * weights.sum() * cause.var():
            basis.append(own / np.linalg.norm(own))
            gain += float(basis[-1] @ residuals) ** 2
    return gain


def as_labels(rows: Table, names: Collection[str]) -> Table:
    """Return some complete rows, with a level for each value of some columns."""
    for name in names:
        rows = rows.as_category(name)
    return rows

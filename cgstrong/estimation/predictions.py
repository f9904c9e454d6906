"""What a set of columns predicts of some others: by lines, or by the flexible model's terms."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property

import numpy as np

from cgstrong.data.sampling import lots_of, reordered, shuffled
from cgstrong.data.table import Table, few_values, indicators, numbered_groups
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.flexible import has_events
from cgstrong.estimation.learners import learned_after
from cgstrong.estimation.least_squares import Design, NotEstimableError
from cgstrong.estimation.regression import Prediction
from cgstrong.estimation.selection import (
    CHANCE_ONCE_FLEXIBLE,
    Candidates,
    chosen_terms,
    is_exact,
    winners,
)
from cgstrong.estimation.terms import Lines, Term, columns_of, width_of
from cgstrong.gaussian.distributions import f_tail

_MOST_SEARCHED = 20_000  # rows in which terms are sought
_MOST_MODELLED = 6  # levels of a category, each of which takes a search
_ROWS_TO_A_CELL = 5


class Predictions:
    """One set, in complete `rows`. Linear data lose their line by this `chance` for each column."""

    def __init__(self, rows: Table, given: Sequence[str], chance: float) -> None:
        self.rows, self._chance = rows, chance
        self._given = list(map(rows.variable, given))
        self.line = _design(rows, Lines(rows, self._given))
        self.is_straight = cache(self._is_straight)
        self._terms, self._learned = cache(self._find_terms), cache(self._learn)

    def columns(self, name: str) -> Matrix:
        """Return a number as it is, or a category's indicators."""
        return indicators(self.rows.variable(name), self.rows.column(name))

    def richer(self, names: Sequence[str], *, learns: bool) -> Design:
        """Return the design with all that helps to predict any of some columns.

        If it `learns`, trees and surfaces help too.
        """
        table, given = self._in_cells
        terms = list(dict.fromkeys(term for name in names for term in self._terms(name)))
        further = [*columns_of(table, terms)]
        for name in names if self._given else ():
            further += self._chances(name, terms)
            further += self._learned(name) if learns else ()
        with suppress(NotEstimableError):
            return _design(table, Lines(table, given), further)
        return self.line

    def _targets(self, rows: Table, name: str) -> Matrix:
        return indicators(rows.variable(name), rows.column(name))[:_MOST_MODELLED]

    @cached_property
    def _drawn(self) -> np.ndarray:
        if self.rows.size <= _MOST_SEARCHED:
            return np.arange(self.rows.size)
        return np.flatnonzero(lots_of(self.rows) < _MOST_SEARCHED / self.rows.size)

    def _sample_of(self, rows: Table) -> Table:
        """A needless term costs little, so the search may take the rows as independent."""
        sample = rows.only(rows.names, with_labels=False).take(self._drawn)
        sample.clusters = sample.crossed = None
        return sample

    @cached_property
    def _search(self) -> tuple[Design, Candidates]:
        sample = self._sample_of(self.rows)
        return _design(sample, Lines(sample, self._given)), Candidates(sample, self._given)

    @cached_property
    def _in_cells(self) -> tuple[Table, list[Variable]]:
        """The rows and the set, with its categories as one, which has all their interactions."""
        rows = self.rows
        few = [v for v in self._given if v.levels or few_values(rows.column(v.name), 2)]
        cells = np.zeros(rows.size, dtype=np.intp)
        for variable in few:
            cells = numbered_groups(cells * rows.size + numbered_groups(rows.column(variable.name)))
        if not few[1:] or _ROWS_TO_A_CELL * cells.max() > rows.size:
            return rows, self._given
        joint = Variable(few[0].name, tuple(map(str, range(cells.max() + 1))))
        others = [variable for variable in self._given if variable not in few]
        return rows.with_column(joint, cells.astype(float)), [joint, *others]

    def _is_straight(self, name: str) -> bool:
        """Tell whether no richer model predicts a column better than the lines of the set do."""
        if not self._given:
            return True
        design, candidates = self._search
        targets = self._targets(design.rows, name)
        for target in targets:
            left, chance = design.residuals(target), self._chance / len(targets)
            offered = candidates.offered(design, left, chance, is_thorough=False)
            if not is_exact(left, target) and winners(design, left, offered):
                return False
        return not any(map(self._needs_cells, self._targets(self.rows, name)))

    @cached_property
    def _cell_design(self) -> Design | None:
        table, given = self._in_cells
        with suppress(NotEstimableError):
            return None if table is self.rows else _design(table, Lines(table, given))
        return None

    def _needs_cells(self, target: Matrix) -> bool:
        cells = self._cell_design
        if cells is None or (more := self.line.residual_freedom - cells.residual_freedom) < 1:
            return False
        before, after = (np.square(one.residuals(target)).sum() for one in (self.line, cells))
        statistic = (before - after) / more / (after or 1e-300) * cells.residual_freedom
        return f_tail(statistic, more, cells.residual_freedom) < self._chance / _MOST_MODELLED

    def _find_terms(self, name: str) -> list[Term]:
        table, given = self._in_cells
        sample = self._sample_of(table)
        lines, candidates = Lines(sample, given), Candidates(sample, given)
        how = lines.terms, lines, candidates, CHANCE_ONCE_FLEXIBLE
        targets = self._targets(sample, name) if given else ()
        return [term for target in targets for term in chosen_terms(sample, target, *how)]

    def _chances(self, name: str, terms: Sequence[Term]) -> list[Matrix]:
        """Return the logistic model's chance of each level, which no few terms would follow."""
        table, given = self._in_cells
        lines = Lines(table, given)
        if lines.groups is not None or all(variable.levels for variable in given):
            return []
        own = [*lines.terms, *terms]
        events = (one for one in self._targets(table, name) if has_events(one, width_of(own)))
        models = (Prediction(table, columns_of(table, own), one, None, True) for one in events)
        return [model.at(model.index) for model in models]

    def _learn(self, name: str) -> list[Matrix]:
        """Return held-out predictions of what the terms leave of a column."""
        table, given = self._in_cells
        if table.variable(name).is_wide or all(variable.levels for variable in given):
            return []
        own = table.only([name, *(variable.name for variable in given)], with_labels=False)
        order = shuffled(own)
        rows = reordered(own, order)
        lines = Lines(rows, given)
        terms = [*lines.terms, *self._terms(name)]
        with suppress(NotEstimableError):
            model = Prediction(
                rows, columns_of(rows, terms), rows.column(name), lines.groups, False
            )
            found = learned_after(rows, given, model, terms).columns
            return [column[np.argsort(order)] for column in found]
        return []


def _design(rows: Table, lines: Lines, further: Sequence[Matrix] = ()) -> Design:
    columns = columns_of(rows, lines.terms)
    return Design(rows, columns[:0], [*columns, *further], lines.groups)

"""What a set of columns predicts of some others: by lines, or by the flexible model's terms."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from cgstrong.data.sampling import lots_of
from cgstrong.data.table import Table, few_values, indicators, numbered_groups
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.flexible import has_events
from cgstrong.estimation.least_squares import Design, NotEstimableError
from cgstrong.estimation.regression import Prediction
from cgstrong.estimation.selection import (
    CHANCE_ONCE_FLEXIBLE,
    Candidates,
    chosen_terms,
    is_exact,
    winners,
)
from cgstrong.estimation.terms import Factor, Lines, Term, columns_of, line_of, names_in, width_of
from cgstrong.gaussian.distributions import f_tail

_MOST_SEARCHED = 20_000  # rows in which terms are sought
_MOST_MODELLED = 6  # levels of a category, each of which takes a search
_ROWS_TO_A_CELL = 5
_MOST_NUMBERS = 6  # in more dimensions, no row is near another
_MOST_KNOTS, _ROWS_TO_A_KNOT = 20, 20
_TRIPLES_COST = 10  # times less chance than all other terms have together
_NEIGHBORS, _FEWEST_FOR_NEIGHBORS, _REMOTE = 3, 100, 0.03  # rows, rows, and a share of them


class Predictions:
    """One set, in complete `rows`. Linear data lose their line by this `chance` for each column."""

    def __init__(self, rows: Table, given: Sequence[str], chance: float) -> None:
        self.rows, self._chance = rows, chance
        self._given = list(map(rows.variable, given))
        self.line = _design(rows, Lines(rows, self._given))
        self.is_straight = cache(self._is_straight)
        self._terms = cache(self._find_terms)

    def columns(self, name: str) -> Matrix:
        """Return a number as it is, or a category's indicators."""
        return indicators(self.rows.variable(name), self.rows.column(name))

    def richer(self, names: Sequence[str], *, is_generous: bool = False) -> Design:
        """Return the design with all that helps to predict any of some columns.

        One that `is_generous` has close curves and triples untested, as heavy tails fail the tests.
        """
        table, given = self._in_cells
        terms = list(dict.fromkeys(term for name in names for term in self._terms(name)))
        further = [*columns_of(table, terms)]
        for name in names if self._given else ():
            further += self._chances(name, terms)
        if is_generous:
            curves = [(self._even_spline(name),) for name in self._numbers_for(names)]
            further += [*columns_of(table, [*curves, *self._triples])]
        with suppress(NotEstimableError):
            return _design(table, Lines(table, given), further)
        return self.line

    def neighbors(self, names: Sequence[str]) -> tuple[Matrix, np.ndarray] | None:
        """Return each row's distance to those nearest to it, and which they are.

        The distance is in the set's numbers, so this is None without any.
        """
        numbers = self._numbers_for(names)
        if not numbers or self.rows.size < _FEWEST_FOR_NEIGHBORS:
            return None
        from scipy.spatial import KDTree

        # The lots decide between rows that are equally near, whatever their order.
        places = np.array([*map(self._numbers.get, numbers), 1e-6 * lots_of(self.rows)]).T
        distances, nearest = KDTree(places).query(places, _NEIGHBORS + 1, eps=0.5)
        return distances[:, -1], nearest[:, 1:]

    def without_remote_rows(self, names: Sequence[str]) -> Predictions:
        """Leave out the rows that have no near ones, as nothing can follow a curve to those."""
        if (found := self.neighbors(names)) is None:
            return self
        kept = np.flatnonzero(found[0] <= np.quantile(found[0], 1 - _REMOTE))
        rows = self.rows.take(kept).with_used_levels()
        return Predictions(rows, [one.name for one in self._given], self._chance)

    def _even_spline(self, name: str) -> Factor:
        """Knots at the quantiles would leave a steep tail to one piece."""
        values = self.rows.column(name)
        count = max(min(_MOST_KNOTS, self.rows.size // _ROWS_TO_A_KNOT // len(self._numbers)), 3)
        return Factor(name, "curve", tuple(np.linspace(values.min(), values.max(), count).tolist()))

    def _numbers_for(self, names: Sequence[str]) -> list[str]:
        """Return a few of the numbers, and first those in which some columns are curved."""
        curved = {one for name in names for term in self._terms(name) for one in names_in(term)}
        return sorted(self._numbers, key=lambda one: one not in curved)[:_MOST_NUMBERS]

    @cached_property
    def _numbers(self) -> dict[str, Matrix]:
        """The members that have over two values and are no category, in standard units."""
        own = {v.name: self.rows.column(v.name) for v in self._given if not v.levels}
        return {n: (v - v.mean()) / v.std() for n, v in own.items() if not few_values(v, 2)}

    @cached_property
    def _triples(self) -> list[Term]:
        """The products of three numbers, to which no search through pairs would lead."""
        if len(self._numbers) > _MOST_NUMBERS or self.rows.size < _FEWEST_FOR_NEIGHBORS:
            return []
        lines = (line_of(self.rows, self.rows.variable(name)) for name in self._numbers)
        return list(combinations(lines, 3))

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
            offered = [
                *candidates.offered(design, left, chance, is_thorough=False),
                *((term, chance / _TRIPLES_COST / len(self._triples)) for term in self._triples),
            ]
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


def _design(rows: Table, lines: Lines, further: Sequence[Matrix] = ()) -> Design:
    columns = columns_of(rows, lines.terms)
    return Design(rows, columns[:0], [*columns, *further], lines.groups)

"""The clusters of an estimate, if none were named: those that its own rows show."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cgstrong.data.options import TIME_NAME
from cgstrong.data.table import Label, Table
from cgstrong.estimation.dependence import Bar, Dependence, Signs, Ties, groups_of
from cgstrong.estimation.few import FEW_CLUSTERS, arms_of
from cgstrong.estimation.regression import Regression
from cgstrong.support.caveats import Caveat, advised
from cgstrong.support.suggestions import suggestion

# That independent rows are clustered by some column that is named like a group, or by another.
_CHANCE_IF_NAMED, _CHANCE_OTHERWISE = 0.008, 0.002
_LEAST_FACTOR = 1.1  # errors that much too small cut a 95% interval's coverage to 92.5%
_UNIT_LEVELS = 10  # if the treated are in just a few of so many levels, those are units


class Clustering(NamedTuple):
    """One or two columns, of which one may be cut into `time_blocks`."""

    clustered_by: tuple[str, ...] = ()
    time_blocks: str | None = None

    def applied(self, rows: Table) -> Table:
        """Return some rows with these clusters, unless they have clusters already."""
        for name in self.clustered_by if rows.clusters is None else ():
            values = rows.labels[name].values if name in rows.labels else rows.column(name)
            rows = rows.with_clusters(name, groups_of(values, name == self.time_blocks))
            rows.time_blocks = self.time_blocks
        return rows

    def warning(self) -> Caveat:
        """Return the warning for classical errors, which cannot allow for these clusters."""
        name = self.clustered_by[0]
        seen = Dependence(name, name == self.time_blocks, 1).seen()
        step = suggestion("Pass", errors="robust")
        finding = f"{seen}, so classical errors may be far too small."
        return advised("dependent_rows", self.clustered_by, finding, step)


class Clusters:
    """The search for clusters in the rows of one regression, which serves any outcome."""

    def __init__(self, line: Regression, panel: Sequence[str]) -> None:
        self._line, rows = line, line.rows
        # The subjects of a panel are often in the set, and their rows may be dependent even so.
        large = [v.name for v in line.given if len(v.levels) >= FEW_CLUSTERS]
        as_numbers = [v.name for v in line.given if v.name in panel and not v.levels]
        times = [v.name for v in line.given if TIME_NAME.fullmatch(v.name)]
        self._labels = {
            **{name: Label("numbers", rows.column(name)) for name in as_numbers},
            **{name: Label("words", rows.column(name)) for name in large},
            **{name: Label("numbers", rows.column(name)) for name in times},
            **rows.labels,
        }
        self._ties = Ties(self._labels, [v.name for v in line.given if v.levels], panel)

    def shown_by(self, all_signs: Sequence[Signs]) -> Clustering:
        """Return the clusters that the scores of some estimates ask for, if any."""
        named, others = (max(count, 1) * len(all_signs) for count in self._ties.counts)
        bar = Bar(_CHANCE_IF_NAMED / named, _CHANCE_OTHERWISE / others, _LEAST_FACTOR)
        names = self._units[:1]
        for _ in range(2 - len(names)):
            found = (self._ties.strongest(signs, bar, *names) for signs in all_signs)
            if not (best := max(filter(None, found), key=lambda one: one.rank, default=None)):
                break
            names = [*self._crossing(names, best.column, best.is_time), best.column]
            if best.is_time:
                return Clustering(tuple(names), best.column)
        return Clustering(tuple(names))

    def _crossing(self, names: Iterable[str], other: str, in_blocks: bool) -> list[str]:
        """Return the columns whose groups do not each lie within one group of an `other`."""
        wider, kept = groups_of(self._labels[other].values, in_blocks), []
        for name in names:
            groups = groups_of(self._labels[name].values)
            if len(np.unique(groups * (wider.max() + 1) + wider)) > groups.max() + 1:
                kept.append(name)
        return kept

    @cached_property
    def _units(self) -> list[str]:
        """The members in only a few of whose levels an arm occurs, as in a policy of two states.

        So few cannot show whether their rows are tied.
        """
        rows, found = self._line.rows, []
        for member in self._line.given:
            if len(member.levels) >= _UNIT_LEVELS and not TIME_NAME.fullmatch(member.name):
                levels = rows.column(member.name).astype(np.intp)
                arms = (arm for x in self._line.treatments for arm in arms_of(rows, x))
                counts = ((np.count_nonzero(np.bincount(levels, arm)), arm.sum()) for arm in arms)
                if any(units < min(FEW_CLUSTERS, size / 2) for units, size in counts):
                    found.append(member.name)
        return found

"""Warnings that an interval may be too narrow: rows are dependent, or a few units carry it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, islice

import numpy as np

from cgstrong.data.options import TIME_NAME
from cgstrong.data.sampling import effective_size
from cgstrong.data.table import Label
from cgstrong.data.variables import Matrix
from cgstrong.estimation.dependence import Ties
from cgstrong.estimation.events import arms_of
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.results import EstimateOptions
from cgstrong.support.caveats import Caveat, advised
from cgstrong.support.wording import plural, show, show_list

_MANY_GROUPS = 20  # a category with fewer levels is a trait, and hardly a sample of subjects
_UNIT_LEVELS = 10  # but if the treated are in just a few of so many, those are its units
_FEW_ROWS, FEW_UNITS = 10, 5  # in one group; with fewer, a 95% interval holds about 90%


class Checks:
    """The checks of one regression, which serve any outcome."""

    def __init__(self, line: Regression, checked: int, passed: EstimateOptions) -> None:
        """So many estimates are `checked` together. Advice must suit the options `passed`."""
        self._line, self._checked, self._passed = line, checked, passed
        self._arms = {x.name: arms_of(line.rows, x) for x in line.treatments}

    @cached_property
    def _ties(self) -> Ties:
        # The subjects of a panel are often in the set, and their rows may be dependent even so.
        rows = self._line.rows
        fixed = [v.name for v in self._line.given if len(v.levels) >= _MANY_GROUPS]
        labels = {**rows.labels, **{name: Label("words", rows.column(name)) for name in fixed}}
        return Ties(labels if rows.clusters is None else {}, fixed)

    def dependent_rows(self, y: str, all_scores: Sequence[Matrix]) -> Iterator[Caveat]:
        """Warn if rows that share a subject, or follow a date, make the errors too small."""
        robust = {"errors": "robust"} if self._passed.errors == "classical" else {}
        for scores in all_scores:
            if found := self._ties.strongest(scores, self._checked):
                effect = f"the effect of {show_list(self._arms)} on {show(y)}"
                size = f"the standard error of {effect} may be {found.factor:.1f} times that shown"
                finding, step = f"{found.seen()}, so {size}.", found.advice(**robust)
                yield advised("dependent_rows", (found.column,), finding, step)

    @cached_property
    def few_units(self) -> list[Caveat]:
        """The first warning that a few rows, clusters or subjects carry the effect, if any."""
        return list(islice(chain(self._heavy_rows(), self._few_units()), 1))

    def _heavy_rows(self) -> Iterator[Caveat]:
        weights, name = self._line.rows.weights, self._passed.weights
        if weights is None or not name:
            return
        arms = (one for own in self._arms.values() for one in own.items())
        for label, arm in (*arms, ("", np.ones(len(weights), dtype=bool))):
            if (count := effective_size(weights[arm])) < min(_FEW_ROWS, arm.sum() / 3):
                which = f"{plural(int(arm.sum()), 'row')}" + (f" with {label}" if label else "")
                yield Caveat(
                    "few_units",
                    (name,),
                    f"The effect rests on very few units: weighted by {show(name)}, the {which} "
                    f"count as {count:.0f}. So the interval may be far too narrow.",
                )

    def _few_units(self) -> Iterator[Caveat]:
        rows = self._line.rows
        panel = (v.name for v in self._line.given if len(v.levels) >= _UNIT_LEVELS)
        kinds = [
            (name, "value", rows.column(name).astype(np.intp), FEW_UNITS)
            for name in panel
            if not TIME_NAME.fullmatch(name)
        ]
        kinds += [("", "cluster", rows.clusters, FEW_UNITS)] if rows.clusters is not None else []
        arms = [(x, *one) for x, own in self._arms.items() for one in own.items()]
        for name, noun, groups, few in (*kinds, ("", "row", np.arange(rows.size), _FEW_ROWS)):
            total = np.count_nonzero(np.bincount(groups))
            for x, label, arm in arms:
                count = int(np.count_nonzero(np.bincount(groups, arm)))
                if count < min(few, total / (len(self._arms[x]) + 1)):
                    some = plural(count, noun) + (f" of {show(name)}" if name else "")
                    yield Caveat(
                        "few_units",
                        (x, name) if name else (x,),
                        f"The effect rests on very few units: {label} occurs in only {some}, out "
                        f"of {total:,}. Whatever else is special about them counts as an effect, "
                        "so the interval may be far too narrow.",
                    )

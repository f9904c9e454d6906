"""The choice of a model for one regression.

Whole numbers that are labels become categories, an effect that the rows cannot give is withheld,
and each treatment's `Model` keeps its straight line or gives it up.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from cgstrong.data.table import Barred, Table
from cgstrong.data.variables import Matrix
from cgstrong.estimation.labels import Labels, as_labels
from cgstrong.estimation.least_squares import FixedTreatmentError
from cgstrong.estimation.model import Model
from cgstrong.estimation.options import EstimateOptions
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.results import Overlap
from cgstrong.estimation.slopes import Refusal, Slope
from cgstrong.support.caveats import Caveat
from cgstrong.support.choices import Among
from cgstrong.support.names import NodeNames, split_names
from cgstrong.support.wording import show

_MOST_TRIED = 100  # members of a set, each of which takes a regression


class Fit(NamedTuple):
    """A slope or a refusal for each column of the treatments, and what least squares gives.

    The `line` has the `labels` as categories. There is none if the set fixes a treatment.
    """

    rows: Table
    outcome: Matrix
    slopes: Sequence[Slope | Refusal]
    linear: Sequence[float]
    line: Regression | None
    labels: NodeNames = ()
    overlap: Overlap | None = None
    warnings: tuple[Caveat, ...] | None = None


class Choice:
    """Some treatments and a set, in complete `rows`. It serves any outcome that they have."""

    def __init__(
        self,
        rows: Table,
        treatments: Sequence[str],
        adjust: Sequence[str],
        options: EstimateOptions,
        checked: int | None,
    ) -> None:
        """So many estimates are `checked` together. With None, no line is tested."""
        self.rows, self._treatments, self._adjust = rows, treatments, adjust
        self._options, self._checked = options, checked
        self._lines: dict[NodeNames, Regression | None] = {}
        self._models: dict[tuple[NodeNames, str], list[Model]] = {}
        self._last: tuple[Matrix, NodeNames] | None = None  # an outcome, and its labels
        self._width = sum(len(rows.variable(x).columns) for x in treatments)

    @property
    def panel(self) -> NodeNames:
        """The unit and the time among the set, if the rows are a panel."""
        return self._labels.panel

    def line_for(self, outcome: Matrix) -> Regression | None:
        """Return the line with an outcome's labels, unless the set fixes a treatment."""
        return self._line(self._labels_for(outcome))

    def _labels_for(self, outcome: Matrix) -> NodeNames:
        if self._options.flexible is False:
            return ()
        if self._last is None or self._last[0] is not outcome:
            self._last = outcome, self._labels.for_outcome(outcome, self._checked or 1)
        return self._last[1]

    def fit(
        self, y: str, outcome: Matrix, is_forced: bool = False, among: Among | None = None
    ) -> Fit:
        """Fit one outcome. The flexible model `is_forced` by the caller or by the options."""
        options = self._options._replace(among=among or self._options.among)
        labels = self._labels_for(outcome)
        plain, line = self._line(()), self._line(labels)
        if plain is None or line is None:
            fixed = [self._fixed(labels)] * self._width
            return Fit(
                self.rows, outcome, fixed, [], None, labels, None, () if self._checked else None
            )
        if (labels, options.among) not in self._models:
            is_panel = options.flexible is not False and bool(self._labels.panel)
            self._models[labels, options.among] = [
                Model(line, at, options, is_panel, self._checked)
                for at in range(len(self._treatments))
            ]
        models, slopes = self._models[labels, options.among], list[Slope | Refusal]()
        for model in models:
            slopes += model.slopes(y, outcome, is_forced or bool(options.flexible))
        linear = (plain.design.influence @ plain.design.centred(outcome)).tolist()
        fit = Fit(self.rows, outcome, slopes, linear, line, labels)
        if not self._checked:
            return fit
        warnings = []
        if any(isinstance(slope, Slope) and not slope.error for slope in slopes):
            finding = f"The rows that the effect rests on give {show(y)} exactly"
            warnings.append(Caveat("few_units", (y,), f"{finding}, so its interval means nothing."))
        return fit._replace(overlap=models[0].overlap, warnings=tuple(warnings))

    def barred(self, outcome: Matrix) -> dict[str, Barred]:
        """Return the rows that rules keep from each arm of each treatment."""
        if (line := self.line_for(outcome)) is None:
            return {}
        asked = self._options, bool(self._labels.panel), self._checked
        models = (Model(line, at, *asked) for at in range(len(self._treatments)))
        return {arm: one for model in models for arm, one in model.barred.items()}

    @cached_property
    def _labels(self) -> Labels:
        given, others = (
            [*map(self.rows.variable, names)] for names in (self._adjust, self._treatments)
        )
        numbers = split_names(self._options.numeric, self._adjust.__contains__)
        return Labels(self.rows, given, others, numbers)

    def _line(self, labels: NodeNames) -> Regression | None:
        if labels not in self._lines:
            rows = as_labels(self.rows, labels)
            causes, given = ([*map(rows.variable, n)] for n in (self._treatments, self._adjust))
            try:
                self._lines[labels] = Regression(rows, causes, given)
            except FixedTreatmentError:
                self._lines[labels] = None
        return self._lines[labels]

    def _fixed(self, labels: NodeNames) -> Refusal:
        """Name what fixes the treatments: each column without which the others do not."""
        rows = as_labels(self.rows, labels)
        needed = [*self._treatments[1:], *self._adjust]
        for name in reversed(needed[:_MOST_TRIED]):
            fewer = [other for other in needed if other != name]
            causes = [x for x in self._treatments if x in fewer or x == self._treatments[0]]
            given = [other for other in fewer if other not in causes]
            try:
                Regression(rows, [*map(rows.variable, causes)], [*map(rows.variable, given)])
            except FixedTreatmentError:
                needed = fewer
        return Refusal("collinear", tuple(needed))

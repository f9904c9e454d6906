"""A fit whose intervals hold: with the clusters that the rows show, and the doubt about gaps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix
from cgstrong.estimation.choice import Choice, Fit
from cgstrong.estimation.clusters import Clustering, Clusters
from cgstrong.estimation.dependence import Signs
from cgstrong.estimation.gaps import may_move, reweighted, unlike_the_rest, with_weighted
from cgstrong.estimation.options import EstimateOptions
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.slopes import Refusal, Slope
from cgstrong.support.choices import Among


class Fitting:
    """Some treatments and a set, in complete `rows`. It serves any outcome that they have."""

    def __init__(
        self,
        rows: Table,
        treatments: Sequence[str],
        adjust: Sequence[str],
        options: EstimateOptions,
        checked: int | None,
    ) -> None:
        """So many estimates are `checked` together. With None, nothing is tested."""
        self.rows, self._asked = rows, (treatments, adjust, options, checked)
        self._seeks = bool(checked) and rows.clusters is None and options.cluster is None
        self._is_classical = options.errors == "classical"
        self._choices: dict[Clustering, Choice] = {}
        self._clusters: dict[Regression, Clusters] = {}

    def fit(
        self, y: str, outcome: Matrix, *, is_forced: bool = False, among: Among | None = None
    ) -> Fit:
        """Fit one outcome. The flexible model `is_forced` by the caller or by the options."""
        fit = self._with_clusters(outcome, lambda choice: choice.fit(y, outcome, is_forced, among))

        @cache
        def weighted(way: int) -> Fit:
            rows = reweighted(fit.rows, fit.rows.uneven_gaps[way])
            return Choice(rows, *self._asked).fit(y, outcome, is_forced, among)

        def with_gaps(at: int, slope: Slope | Refusal) -> Slope | Refusal:
            if isinstance(slope, Refusal):
                return slope
            if refusal := unlike_the_rest(slope, fit.rows):
                return refusal
            others = []
            for way, gaps in enumerate(fit.rows.uneven_gaps):
                if may_move(slope, fit.rows, gaps, y):
                    if isinstance(other := weighted(way).slopes[at], Refusal):
                        return _LOST
                    others.append((gaps, other))
            return with_weighted(slope, others, y)

        return fit._replace(slopes=[with_gaps(at, one) for at, one in enumerate(fit.slopes)])

    def _with_clusters(self, outcome: Matrix, fitted: Callable[[Choice], Fit]) -> Fit:
        """Tied rows can pass for a curve, so the line is asked first, and any richer model next."""
        plain = self._choice(Clustering())
        if not (self._seeks and (line := plain.line_for(outcome))):
            return fitted(plain)
        left = line.design.residuals(outcome)
        found = self._shown(line, [(influence, left) for influence in line.design.influence])
        if self._is_classical:
            fit = fitted(plain)
            own = (found.warning(),) if found.clustered_by else ()
            return fit._replace(warnings=(*own, *(fit.warnings or ())))
        fit = fitted(self._choice(found))
        parts = [
            (influence, slope.residuals)
            for of_line, slope in zip(line.design.influence, fit.slopes)
            if isinstance(slope, Slope) and slope.allows
            for influence in (of_line, slope.influence)
        ]
        # A curve that the line lacks can pass for ties too.
        if parts and bool((again := self._shown(line, parts)).clustered_by) != bool(
            found.clustered_by
        ):
            return fitted(self._choice(again))
        return fit

    def _choice(self, clustering: Clustering) -> Choice:
        if clustering not in self._choices:
            self._choices[clustering] = Choice(clustering.applied(self.rows), *self._asked)
        return self._choices[clustering]

    def _shown(self, line: Regression, parts: Sequence[tuple[Matrix, Matrix]]) -> Clustering:
        """Each part has the influence on a slope, and the residuals."""
        if line not in self._clusters:
            self._clusters[line] = Clusters(line, self._choice(Clustering()).panel)
        causes = [line.rows.column(x.name) for x in line.treatments]
        signs = [Signs(influence * left, (influence, left), causes) for influence, left in parts]
        return self._clusters[line].shown_by(signs)


_LOST = Refusal(
    "gaps",
    (),
    reason="the gaps bias the complete rows, and too few of those are like the others",
)

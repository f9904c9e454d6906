"""A fit whose intervals hold: with the clusters that the rows show, and the doubt about gaps."""

from __future__ import annotations

from collections.abc import Sequence

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix
from cgstrong.estimation.choice import Choice, Fit
from cgstrong.estimation.clusters import Clustering, Clusters, seeks_clusters
from cgstrong.estimation.dependence import Signs
from cgstrong.estimation.gaps import may_move, reweighted, with_weighted
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.results import EstimateOptions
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
        self._seeks = bool(checked) and rows.clusters is None and seeks_clusters(options)
        self._choices: dict[Clustering, Choice] = {}
        self._clusters: dict[Regression, Clusters] = {}

    def fit(
        self, y: str, outcome: Matrix, *, is_forced: bool = False, among: Among | None = None
    ) -> Fit:
        """Fit one outcome. The flexible model `is_forced` by the caller or by the options."""
        # Tied rows can pass for a curve, whose noisy scores hide them. So the line goes first.
        line, found = self._choice(Clustering()).line_for(outcome), Clustering()
        if line and self._seeks:
            _, scores, residuals = line.design.solve(outcome)
            parts = zip(scores, line.design.influence)
            found = self._shown(line, [(own, influence, residuals) for own, influence in parts])
        fit = self._choice(found).fit(y, outcome, is_forced, among)
        richer = [one for one in fit.slopes if isinstance(one, Slope) and one.allows]
        if line and self._seeks and richer and not found.clustered_by:
            found = self._shown(
                line, [(one.scores, one.influence, one.residuals) for one in richer]
            )
            if found.clustered_by:
                fit = self._choice(found).fit(y, outcome, is_forced, among)
        moved = [isinstance(one, Slope) and may_move(one, fit.rows, y) for one in fit.slopes]
        if not any(moved):
            return fit
        weighted = Choice(reweighted(fit.rows), *self._asked).fit(y, outcome, is_forced, among)
        slopes = list(fit.slopes)
        for at, (own, other) in enumerate(zip(fit.slopes, weighted.slopes)):
            if moved[at] and isinstance(own, Slope):
                slopes[at] = (
                    _LOST if isinstance(other, Refusal) else with_weighted(own, other, fit.rows, y)
                )
        return fit._replace(slopes=slopes)

    def _choice(self, clustering: Clustering) -> Choice:
        if clustering not in self._choices:
            self._choices[clustering] = Choice(clustering.applied(self.rows), *self._asked)
        return self._choices[clustering]

    def _shown(
        self, line: Regression, parts: Sequence[tuple[Matrix, Matrix, Matrix]]
    ) -> Clustering:
        """Each part has the scores of a slope, its influence and its residuals."""
        if line not in self._clusters:
            self._clusters[line] = Clusters(line)
        causes = [line.rows.column(x.name) for x in line.treatments]
        signs = [Signs(scores, (influence, left), causes) for scores, influence, left in parts]
        return self._clusters[line].shown_by(signs)


_LOST = Refusal(
    "overlap",
    (),
    reason="the gaps bias the complete rows, and too few of those are like the others",
)

"""The effect by one instrument or by several together, and what the data have against them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from cgstrong.data.moments import columns_of
from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix
from cgstrong.estimation.checks import Checks
from cgstrong.estimation.classical import ROUNDING
from cgstrong.estimation.controls import beats_the_line, richer_controls
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.instrumented import NOTHING, WEAK, Instrumented, not_moved
from cgstrong.estimation.labels import Labels, as_labels
from cgstrong.estimation.least_squares import FixedTreatmentError, NotEstimableError
from cgstrong.estimation.regression import Regression
from cgstrong.estimation.results import Estimate, TwoStage, figures_of
from cgstrong.gaussian.distributions import chi_square_tail
from cgstrong.support.caveats import Caveat
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames, split_names
from cgstrong.support.wording import figure, listed, p_value, show

_DISAGREE = 0.01
_MOST_BIAS = 0.5  # standard errors; a bias of that size cuts a 95% interval's coverage to 92%
_UNSAFE = "may be biased, and its interval too narrow."


class Instruments:
    """One estimate by two-stage least squares: from rows if there are any, or from a covariance."""

    def __init__(
        self, estimator: Estimator, instruments: NodeNames, x: str, y: str, adjust: NodeNames
    ) -> None:
        self._estimator, self._instruments, self._adjust = estimator, instruments, adjust
        self._x, self._y, data = x, y, estimator.data
        names = [*instruments, x, y, *adjust]
        # In rows, several instruments may be collinear, as the indicators of a category are.
        estimator.check_steps(names[len(instruments[1:]) :] if data.table else names, [(x, y)])
        self._strength: float | None = None
        self._p_agree: float | None = None
        self._bias = 0.0
        self._linear: float | None = None
        self._plain: float | None = None  # by both stages, with the columns as they are
        self._model: Instrumented | None = None
        if table := estimator.table:
            found = self._from_rows(table.complete(names, along=table.names))
        else:
            found = self._from_moments(names)
        found = estimator.finished(found, adjust, y)
        self.estimate = TwoStage(
            instruments,
            adjust,
            **figures_of(found),
            first_stage_f=self._strength,
            p_agree=self._p_agree if instruments[1:] else None,
            p=found.p,
            df=found.df,
            linear=self._linear,
            linear_2sls=self._plain if found.allows or found.labels else found.effect,
        )

    def _from_rows(self, rows: Table) -> Estimate:
        estimator, is_robust = self._estimator, self._estimator.how.errors == "robust"
        self._outcome = outcome = rows.column(self._y)
        plain = Regression(rows, [rows.variable(self._x)], [*map(rows.variable, self._adjust)])
        self._linear = float(plain.design.influence[0] @ plain.design.centred(outcome))
        model, labels, allows = self._model_in(rows)
        if labels or allows:
            with suppress(NotEstimableError):
                self._plain = float(self._stages(rows).fit(outcome).slopes[0])
        self._model, self._fitted = model, model.fit(outcome)
        design, (effect,), residuals = (
            model.design,
            self._fitted.slopes.tolist(),
            self._fitted.residuals,
        )
        scores = self._fitted.scores if is_robust else design.influence * design.spread(residuals)
        (error,), (freedom,) = design.errors(scores).tolist(), design.freedom.tolist()
        if error <= ROUNDING * outcome.std() / model.causes.std():
            error = 0.0
        estimator.data.count_rows(rows.size)
        if not model.has_few_clusters:
            self._strength = model.strength(is_robust)
            self._estimate_bias(model.count, residuals, model.unmoved)
            if self._instruments[1:] and error:
                is_biased = abs(self._bias) > _MOST_BIAS * error
                with suppress(DataError):
                    self._p_agree = model.chance_if_agreed(outcome, is_robust, is_biased)
        return Estimate(
            treatment=self._x,
            effect=effect,
            stderr=error,
            samples=rows.size,
            df=freedom,
            labels=labels,
            allows=allows,
        )

    def _stages(self, rows: Table, further: Sequence[Matrix] = ()) -> Instrumented:
        groups = self._instruments, [self._x], self._adjust
        instruments, treatments, given = ([*map(rows.variable, names)] for names in groups)
        return Instrumented(rows, instruments, treatments, given, further)

    def _model_in(self, rows: Table) -> tuple[Instrumented, NodeNames, tuple[str, ...]]:
        """Return the two stages, the columns that they take as labels, and what they allow for."""
        options, labels = self._estimator.options, list[str]()
        if options.flexible is False:
            return self._stages(rows), (), ()
        instruments, given = ([*map(rows.variable, n)] for n in (self._instruments, self._adjust))
        numbers = split_names(options.numeric, rows.__contains__)
        # The numbers of some judges say next to nothing of what the judges do.
        labels += Labels(rows, instruments, given, numbers).for_outcome(
            rows.column(self._x), of_others=False
        )
        labels += Labels(rows, given, instruments, numbers, options.cluster).for_outcome(
            self._outcome
        )
        rows = as_labels(rows, labels)
        model = self._stages(rows)
        slopes, _, residuals = model.fit(self._outcome)
        left = self._outcome - slopes * rows.column(self._x)
        if not (options.flexible or beats_the_line(model, residuals, left)):
            return model, tuple(labels), ()
        further, allows = richer_controls(model, self._y, [left, model.causes[0]])
        with suppress(NotEstimableError):
            return self._stages(rows, further), tuple(labels), allows
        raise FixedTreatmentError(
            f"once the set may have curves, nothing is left of {listed(self._instruments)}"
        )

    def _from_moments(self, names: list[str]) -> Estimate:
        """The rows of a Cholesky factor have the same inner products as the columns of the data."""
        moments = self._estimator.data.moments(names)
        given, instruments = (
            columns_of(moments, some) for some in (self._adjust, self._instruments)
        )
        columns = [*given, *instruments, *columns_of(moments, [self._x, self._y])]
        # With the set first, leaving out its coordinates adjusts for it.
        factor = np.linalg.cholesky(moments.covariance[np.ix_(columns, columns)])
        (x, y), count = factor[-2:, len(given) :], len(instruments)
        explained, unmoved = x[:count] @ x[:count], np.r_[np.zeros(count), x[count:]]
        if explained <= NOTHING**2 * (x @ x):
            raise not_moved(self._instruments, self._x)
        self._linear = float(x @ y / (x @ x))
        effect = float(x[:count] @ y[:count] / explained)
        if not (rows := moments.samples):
            return Estimate(treatment=self._x, effect=effect)
        left, freedom = y - effect * x, rows - len(given) - 2
        self._strength = float(explained / count / (unmoved @ unmoved) * (freedom + 1 - count))
        self._estimate_bias(count, left, unmoved)
        if count > 1:
            share = float(left[:count] @ left[:count] / (left @ left))
            self._p_agree = chi_square_tail(share * rows, count - 1)
        error = math.sqrt(left @ left / freedom / explained)
        return Estimate(treatment=self._x, effect=effect, stderr=error, samples=rows, df=freedom)

    def _estimate_bias(self, count: int, residuals: Matrix, unmoved: Matrix) -> None:
        """Each column of the instruments also fits a little of the confounding."""
        confounding = float(residuals @ unmoved / (unmoved @ unmoved))
        self._bias = max(1 - 2 / count, 0) * confounding / (self._strength or math.inf)

    @property
    def is_doubtful(self) -> bool:
        """Whether the instruments are weak, or cannot be judged."""
        return any(self._weakness(self.estimate))

    def doubts(self, lead: TwoStage) -> list[Caveat]:
        """Warn of weakness. The instruments may be part of the `lead`."""
        return list(self._weakness(lead))

    def _weakness(self, lead: TwoStage) -> Iterator[Caveat]:
        found, model, x = self.estimate, self._model, show(self._x)
        names, are_several = listed(self._instruments), bool(self._instruments[1:])
        if model and model.has_few_clusters:
            cluster = self._estimator.how.cluster or ""
            yield Caveat(
                "few_units",
                (cluster,),
                f"There are too few clusters of {show(cluster)}, in all or to a level, to tell "
                f"{names} from noise. So there is no first-stage F, and the estimate {_UNSAFE}",
            )
        elif found.first_stage_f is not None and found.first_stage_f < WEAK:
            weak = "are weak instruments" if are_several else "is a weak instrument"
            strength = f"first-stage F is {figure(found.first_stage_f)}, below {WEAK}"
            harm = f"{'The' if are_several else 'Its'} estimate {_UNSAFE}"
            if set(self._instruments) < set(lead.instruments):
                weak += ", on its own,"
                harm = f"Its own estimate {_UNSAFE}"
            text = f"{names} {weak} for {x}: {'their' if are_several else 'its'} {strength}. {harm}"
            yield Caveat("weak_instrument", self._instruments, text)
        elif found.stderr and abs(self._bias) > _MOST_BIAS * found.stderr:
            yield Caveat(
                "weak_instrument",
                self._instruments,
                f"With so many {'instruments' if are_several else f'levels of {names}'}, the first "
                f"stage also fits noise in {x}. That biases the estimate by about "
                f"{figure(self._bias)}, which is over half of its standard error.",
            )

    def warnings(self) -> Iterator[Caveat]:
        """Yield those doubts, and what all further checks find."""
        yield from self.doubts(self.estimate)
        if (p := self.estimate.p_agree) is not None and p < _DISAGREE:
            or_weak = " Their weakness can cause this too." if self.is_doubtful else ""
            yield Caveat(
                "instruments_disagree",
                self._instruments,
                f"The instruments {listed(self._instruments)} give different effects "
                f"({p_value(p)}). One of them may not be valid, or the effect may differ between "
                f"those whom each one moves.{or_weak}",
            )
        if self._model:
            checks = Checks(self._model, 1, self._estimator.options)
            yield from checks.dependent_rows(self._y, list(self._fitted.scores))

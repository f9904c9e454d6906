"""The one way to estimate an effect: from rows where there are any, and else from a covariance."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from cgstrong.data.measurements import Measurements
from cgstrong.data.moments import Moments, columns_of, only, variable_of
from cgstrong.data.numbers import number_text
from cgstrong.data.table import Table, few_values
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.checks import Checks
from cgstrong.estimation.classical import ROUNDING, classical_effects
from cgstrong.estimation.compatible import estimation_of
from cgstrong.estimation.formula import formula_of
from cgstrong.estimation.least_squares import standard_errors, weights_of
from cgstrong.estimation.outcome import Fitted, cut_off
from cgstrong.estimation.results import Estimate, EstimateOptions, Interval
from cgstrong.estimation.risks import with_risks
from cgstrong.estimation.sensitivity import PartialShares
from cgstrong.estimation.terms import Regression, richest
from cgstrong.estimation.treated import AmongTreated, Model, is_used, used_rows
from cgstrong.gaussian.distributions import critical_value, t_tail
from cgstrong.support.caveats import Caveat, distinct
from cgstrong.support.errors import DataError, UsageError
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import listed, show, show_list

Contrast = tuple[str, str | None]  # a treatment, and for a category one of its levels


class Estimator:
    """Estimates effects from some data, and gathers the `warnings` of their checks."""

    def __init__(
        self, data: Measurements, options: EstimateOptions, checked: int | None = 1
    ) -> None:
        """So many estimates will be `checked` together. With None, no checks are run."""
        self.how, level = estimation_of(options, has_rows=data.table is not None), options.level
        if data.samples is None and level != EstimateOptions().level:
            warn(f"{option('level')} has no effect without {option('samples')}")
        self.options = options
        self.data = data
        self.level = level
        self._checked = checked if data.table else None
        self._levels: dict[str, tuple[str, ...]] = {}
        self._caveats: list[Caveat] = []
        # Only the last regression is kept, so all outcomes of one set should come together.
        self._last: tuple[object, Model, Matrix, Checks | None] | None = None

    @property
    def warnings(self) -> tuple[Caveat, ...] | None:
        """The warnings so far, or None if nothing can be checked."""
        return None if self._checked is None and not self._caveats else distinct(self._caveats)

    def add_warning(self, caveat: Caveat) -> None:
        """Keep a warning about an estimate that was made from these data."""
        self._caveats.append(caveat)

    def outcome_level(self, y: str) -> str | None:
        """Return the level that an outcome of two values counts."""
        levels = self._two_levels(y)
        return levels[1] if len(levels) == 2 else None

    def effect(
        self,
        x: str,
        y: str,
        adjust: Iterable[str],
        at: float | None = None,
        category: str | None = None,
    ) -> Estimate:
        """Estimate one effect. It is 0 if `y` is in `adjust`, and so no descendant of `x`.

        If `x` has several levels, the effect is that of one `category` against the first.
        """
        names = tuple(natural_order(set(adjust)))
        if x == y or x in names:
            raise UsageError(f"the treatment {show(x)} cannot be the outcome or be adjusted for")
        contrast = x, _category(self.data.variable(x), category, at)
        if y in names:
            self.check_outcome(y)
            samples = self.data.moments([x, y]).samples
            found = replace(self.zero(*contrast), adjust=names, samples=samples)
            if samples is not None:
                found = replace(found, stderr=0.0, interval=(0.0, 0.0))
        elif (estimated := self.effects([x], y, names).get(contrast)) is None:
            raise DataError(f"no complete row has {show(x)} = {show(contrast[1] or '')}")
        else:
            found = estimated
        return found if at is None else self.intervened(found, y, at)

    def zero(self, x: str, level: str | None) -> Estimate:
        """Return an effect that is 0 without any estimating."""
        found = Estimate(treatment=x, effect=0.0, vanishes=True, errors=self.how.errors)
        return self._at_level(found, level)

    def _at_level(self, effect: Estimate, level: str | None) -> Estimate:
        if level is None:
            return effect
        reference = self.data.variable(effect.treatment).levels[0]
        return replace(effect, level=level, reference=reference)

    def effects(
        self, treatments: Sequence[str], y: str, adjust: NodeNames
    ) -> dict[Contrast, Estimate]:
        """Regress `y` on some treatments and a set, in the rows that have them all."""
        self.check_outcome(y)
        if self.how.among == "treated":
            self._check_two_values(treatments)
        data, names = self.data, [*treatments, y, *adjust]
        # A huge category does not fit in the moments.
        small = [name for name in names if name not in adjust or not data.variable(name).is_huge]
        moments, columns = self._usable_moments(small)
        contrasts = self.contrasts(treatments, partial(variable_of, moments), moments.gaps)
        if data.table is None:
            found = classical_effects(moments, columns, [x for x, _ in contrasts])
        else:
            found = self._from_rows(data.table, contrasts, y, adjust)
        # A level without a complete row is no column of ours, and must be none of the formula's.
        causes, given = [variable_of(moments, x) for x in treatments], [*map(data.variable, adjust)]
        headings = data.table.headings if data.table else {name: name for name in data.names}
        formula = formula_of(data.variable(y), causes, given, headings)
        effects = [
            replace(self._at_level(self.finished(effect, adjust, y), level), formula=formula)
            for effect, (_, level) in zip(found, contrasts)
        ]
        if self.how.is_linear:
            if self._last and (self.how.weights or len(small) < len(names)):
                shares = PartialShares.of_rows(cast(Regression, self._last[1]), y)
            else:
                covariance = moments.covariance[np.ix_(columns, columns)]
                shares = PartialShares(
                    covariance, len(effects), [variable_of(moments, z) for z in adjust]
                )
            effects = [shares.added_to(effect, at) for at, effect in enumerate(effects)]
        return dict(zip(contrasts, effects, strict=True))

    def _check_two_values(self, treatments: Sequence[str]) -> None:
        asked, x = option("among", "treated"), treatments[0]
        if treatments[1:]:
            raise UsageError(f"{asked} takes one treatment")
        assert self.data.table
        if (values := few_values(self.data.table.column(x), 2)) is None:
            raise UsageError(f"{asked} needs a treatment of two values, and {show(x)} has more")
        if values[1:] and not self._two_levels(x):
            low, high = map(number_text, values)
            warn(
                f"the treated have {show(x)} = {high}, and the effect is for one unit; for that of "
                f"{high} against {low}, name it with {option('categorical')}"
            )

    def model(self, rows: Table, treatments: Sequence[str], adjust: Iterable[str]) -> Model:
        """Return the model that the options ask for, in some complete rows."""
        self._last = None  # frees its memory first
        causes, given = ([*map(rows.variable, names)] for names in (treatments, adjust))
        if self.how.is_linear:
            return Regression(rows, causes, given)
        model = (AmongTreated if self.how.among == "treated" else richest)(rows, causes, given)
        self.add_shape(model)
        return model

    def add_shape(self, model: Model) -> None:
        """Keep the shape that a set was given, so that a result claims only what was fitted."""
        if model.given and not self.how.is_linear:
            self.how = replace(self.how, shapes=tuple(sorted({*self.how.shapes, model.shape})))
        if isinstance(model, Regression) and model.shape == "flexible":
            fixed = {variable.name for variable in model.given if variable not in model.modifying}
            fixed.update(self.how.not_modifying)
            self.how = replace(self.how, not_modifying=tuple(natural_order(fixed)))

    def fit(self, model: Model, y: str) -> tuple[Matrix, Fitted, Matrix]:
        """Return the outcome as it is fitted, the fit, and its standard errors."""
        outcome, (x, *others) = model.rows.column(y), model.treatments
        has_risks = bool(self.outcome_level(y) and not others and self._two_levels(x.name))
        if has_risks and self.data.table:  # the lower of a column's two values counts as 0
            outcome = outcome - np.nanmin(self.data.table.column(y))
            if model.rows.variable(y).levels[:1] != self.data.variable(y).levels[:1]:
                outcome = outcome + 1  # only the second level is left, and was numbered 0
        fitted = model.fit(outcome, has_risks)
        if (
            has_risks
            and self.how.flexible
            and isinstance(model, Regression)
            and model.shape == "linear"
        ):
            fitted = cut_off(fitted)
        errors = standard_errors(model.rows, fitted.scores)
        if self.how.errors == "classical" and isinstance(model, Regression):
            design = model.design
            errors = design.errors(design.influence) * design.spread(fitted.residuals)
        least = ROUNDING * outcome.std() / model.causes.std(axis=1)
        slopes = np.where(abs(fitted.slopes) > least, fitted.slopes, 0.0)
        return outcome, fitted._replace(slopes=slopes), np.where(errors > least, errors, 0.0)

    def _from_rows(
        self, table: Table, contrasts: Sequence[Contrast], y: str, adjust: NodeNames
    ) -> Iterator[Estimate]:
        treatments = list(dict.fromkeys(x for x, _ in contrasts))
        is_gappy = bool(table.gaps([y]))
        key = treatments, adjust, y if is_gappy else None
        if self._last is None or self._last[0] != key:
            rows = table.complete([*treatments, *adjust, *[y] * is_gappy], along=table.names)
            model = self.model(rows, treatments, adjust)
            checks = Checks(model, self._checked, self.options) if self._checked else None
            self._last = key, model, _crude_influence(model), checks
        _, model, to_crude, checks = self._last
        rows, (outcome, fitted, errors) = model.rows, self.fit(model, y)
        self.data.count_rows(rows.size)
        seen = checks.run(y, outcome, fitted, errors) if checks else None
        self._caveats += seen.warnings if seen else ()
        estimate = partial(
            Estimate,
            samples=used_rows(model),
            dropped=table.dropped + table.size - used_rows(model),
            clusters=None if rows.clusters is None else int(rows.clusters.max()) + 1,
            **(seen._asdict() if seen else {}),
        )
        crude = (to_crude @ (outcome - outcome.mean())).tolist()
        for at, (slope, error) in enumerate(zip(fitted.slopes.tolist(), errors.tolist())):
            x, freedom = contrasts[at][0], float(fitted.freedom[at])
            found = estimate(treatment=x, effect=slope, stderr=error, df=freedom, crude=crude[at])
            if fitted.risk is not None:
                found = with_risks(found, model, outcome, fitted, at, self.level)
            yield found

    def contrasts(
        self, treatments: Sequence[str], variable: Callable[[str], Variable], gaps: str
    ) -> list[Contrast]:
        """Return what is compared in some rows, which have these variables."""
        contrasts: list[Contrast] = []
        for x in treatments:
            levels = variable(x).levels
            if levels[:1] != self.data.variable(x).levels[:1]:
                reference = show(self.data.variable(x).levels[0])
                raise DataError(f"no complete row has {show(x)} = {reference}{gaps}")
            contrasts += [(x, level) for level in levels[1:]] or [(x, None)]
        return contrasts

    def interval(self, effect: float, error: float, freedom: float) -> Interval:
        """Return the confidence interval at the level that was asked for."""
        reach = critical_value(self.level, freedom) * error
        return effect - reach, effect + reach

    def finished(self, effect: Estimate, adjust: NodeNames, y: str) -> Estimate:
        """Add the interval and the p-value, and how the estimate was made."""
        if effect.stderr is not None and effect.df:
            t = effect.effect / effect.stderr if effect.stderr else math.inf
            interval = self.interval(effect.effect, effect.stderr, effect.df)
            effect = replace(
                effect, interval=interval, p=t_tail(t, effect.df) if effect.effect else 1.0
            )
        return replace(
            effect, adjust=adjust, errors=self.how.errors, outcome_level=self.outcome_level(y)
        )

    def _two_levels(self, name: str) -> tuple[str, ...]:
        """Return a category's levels, or those of a column of two numbers that are 1 apart."""
        if name not in self._levels:
            values = self.data.table and few_values(self.data.table.column(name), 2)
            is_pair = values and values[-1] - values[0] == 1
            self._levels[name] = self.data.variable(name).levels or tuple(
                map(number_text, values or ()) if is_pair else ()
            )
        return self._levels[name]

    def check_steps(self, names: Sequence[str], steps: Iterable[tuple[str, str]]) -> None:
        """Refuse an estimate of several regressions, if these data or options do not allow it."""
        if self.how.among == "treated":
            raise DataError("only adjustment gives an effect among the treated")
        if absent := [name for name in names if name not in self.data.names]:
            raise DataError(f"no column is named {listed(absent)}")
        for x, y in steps:
            self.check_outcome(y)
            if self.data.variable(x).is_wide:
                raise DataError(f"{show(x)} has more than two levels, so it has no single effect")
        self._usable_moments([name for name in names if not self.data.variable(name).is_huge])

    def _usable_moments(self, names: Sequence[str]) -> tuple[Moments, list[int]]:
        """Return the moments and columns of some variables. None may be constant or collinear."""
        moments = self.data.regressors(names)
        columns = columns_of(moments, names)
        moments.require(columns, len(columns) + 1)
        return moments, columns

    def check_outcome(self, y: str) -> None:
        """Refuse an outcome with more than two categories."""
        if (variable := self.data.variable(y)).is_wide:
            raise DataError(
                f"the outcome {show(y)} has {len(variable.levels)} categories "
                f"({show_list(variable.levels)}), but an effect is a change in a number; "
                "code it as a number, or as two values"
            )

    def intervened(self, effect: Estimate, y: str, at: float) -> Estimate:
        """Under do(X = at), Y is what it was, less the effect of X, plus the effect of `at`."""
        x, slope = effect.treatment, 0.0 if effect.vanishes else effect.effect
        if table := self.data.table:
            rows = table.complete([x, y, *(() if y in effect.adjust else effect.adjust)])
            pair = np.array([rows.column(x), rows.column(y)])
            means, covariance = (
                np.average(pair, 1, rows.weights),
                np.cov(pair, aweights=rows.weights),
            )
        else:
            moments = only(self.data.moments([x, y]), [x, y])
            means, covariance = (
                np.zeros(2) if moments.means is None else moments.means,
                moments.covariance,
            )
        less = np.array([-slope, 1.0])
        mean = float(less @ means) + slope * at
        if not math.isfinite(mean):
            raise DataError(f"the mean of {show(y)} at {at} is not a finite number")
        return replace(effect, mean=mean, sd=math.sqrt(max(less @ covariance @ less, 0)))


def _crude_influence(model: Model) -> Matrix:
    """Return each row's part in the contrasts with no adjustment, which is 0 if it is left out."""
    weights = weights_of(model.rows) * is_used(model)
    centred = model.causes - np.average(model.causes, 1, weights)[:, None]
    weighted = centred * weights
    influence: Matrix = np.linalg.inv(weighted @ centred.T) @ weighted
    return influence


def rejects_zero(effect: Estimate, level: float, tests: int) -> bool:
    """Test one of several effects that should all be 0, with Bonferroni's correction."""
    if not (effect.stderr and effect.df):
        return False
    return t_tail(effect.effect / effect.stderr, effect.df) < (1 - level) / tests


def _category(treatment: Variable, category: str | None, at: float | None) -> str | None:
    """Return the level that is compared with the reference, if the treatment has levels."""
    name, levels = show(treatment.name), treatment.levels
    if treatment.is_wide and at is not None:
        raise UsageError(
            f"{option('at')} needs a treatment that is a number, but {name} is a category"
        )
    if category is None and not treatment.is_wide:
        return levels[-1] if levels else None
    if not levels:
        raise UsageError(f"`category` needs a treatment with levels, but {name} holds numbers")
    if category not in levels[1:]:
        raise UsageError(
            f"{name} has an effect for each of {show_list(levels[1:])}, "
            f"against {show(levels[0])}; choose one with `category`"
        )
    return category

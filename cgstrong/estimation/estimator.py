"""The one way to estimate an effect: from rows where there are any, and else from a covariance."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cgstrong.data.measurements import Measurements
from cgstrong.data.moments import Moments, columns_of, only, variable_of
from cgstrong.data.numbers import number_text
from cgstrong.data.sampling import lots_of
from cgstrong.data.table import Table, few_values
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.classical import classical_effects
from cgstrong.estimation.figures import Asked, Contrast, at_level, estimates_of, with_interval
from cgstrong.estimation.fitting import Fitting
from cgstrong.estimation.formula import formula_of
from cgstrong.estimation.gaps import complete_rows
from cgstrong.estimation.labels import as_labels
from cgstrong.estimation.least_squares import NotEstimableError
from cgstrong.estimation.options import EstimateOptions, estimation_of
from cgstrong.estimation.overlap import MOST_ROWS
from cgstrong.estimation.results import Estimate
from cgstrong.estimation.sensitivity import PartialShares
from cgstrong.estimation.slopes import FEW_DOSES
from cgstrong.support.caveats import Caveat, distinct
from cgstrong.support.errors import DataError, UsageError
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import listed, show, show_list


class Estimator:
    """Estimates effects from some data, and gathers the `warnings` of their checks."""

    def __init__(
        self, data: Measurements, options: EstimateOptions, checked: int | None = 1
    ) -> None:
        """So many estimates will be `checked` together. With None, nothing is tested."""
        if data.sampling:  # a file may declare its own
            _, weights, frequencies, _ = data.sampling
            options = options._replace(weights=weights, frequencies=frequencies)
        self.how, level = estimation_of(options, has_rows=data.table is not None), options.level
        if data.table:
            labels = data.table.variable_labels
            self.how = replace(self.how, preparation=data.preparation, variable_labels=labels)
        if data.samples is None and level != EstimateOptions().level:
            warn(f"{option('level')} has no effect without {option('samples')}")
        self.options = options._replace(flexible=self.how.flexible, errors=self.how.errors)
        self.data, self.level, self.table = data, level, data.table
        if self.table and self.table.size > MOST_ROWS:  # several steps will draw samples
            self.table = self.table.only(natural_order(self.table.names))
            self.table.lots = lots_of(self.table)
        self.checked = checked if data.table else None
        self._levels: dict[str, tuple[str, ...]] = {}
        self._caveats: list[Caveat] = []
        # Only the last regression is kept, so all outcomes of one set should come together.
        self._last: tuple[object, Fitting] | None = None
        self._last_effects: tuple[object, dict[Contrast, Estimate]] | None = None

    @property
    def warnings(self) -> tuple[Caveat, ...] | None:
        """The warnings so far, or None if nothing can be checked."""
        return None if self.checked is None and not self._caveats else distinct(self._caveats)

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

        If `x` has several levels or a few values, the effect can be that of one `category`
        against the first.
        """
        names = tuple(natural_order(set(adjust)))
        if x == y or x in names:
            raise UsageError(f"the treatment {show(x)} cannot be the outcome or be adjusted for")
        treatment = self.data.variable(x)
        by_level = [x] if category is not None and not treatment.levels and self.doses(x) else []
        if by_level:
            treatment = Variable(x, self.doses(x))
        level = _category(treatment, category, at)
        if at is not None:
            self._check_reference(x, option("at"))
            if not self.data.has_means:
                raise UsageError(f"{option('at')} needs the rows, as a covariance has no means")
        if y in names:
            self.check_outcome(y)
            samples = self.data.moments([x, y]).samples
            found = replace(self.zero(x, level), adjust=names, samples=samples)
            if samples is not None:
                found = replace(found, stderr=0.0, interval=(0.0, 0.0))
        elif (estimated := self.effects([x], y, names, by_level).get((x, level))) is None:
            raise DataError(f"no complete row has {show(x)} = {show(level or '')}")
        else:
            found = estimated
        if at is None or found.effect is None:
            return found
        if found.mean is None:
            return self.intervened(found, y, at)
        return self._as_a_chance(found, y, found.mean)

    def doses(self, x: str) -> tuple[str, ...]:
        """Return the values of a numeric treatment that has a few, but over two."""
        if self.table is None or self.data.variable(x).levels:
            return ()
        values = few_values(self.table.column(x), FEW_DOSES) or []
        return tuple(map(number_text, values)) if values[2:] else ()

    def exclusive(self, treatments: Sequence[str]) -> list[str]:
        """Return those treatments of two values that never have their second beside another's."""
        if self.table is None:
            return []
        rows = self.table.complete(treatments)
        pairs = {x: few_values(rows.column(x), 2) or [] for x in treatments}
        is_on = {x: rows.column(x) == values[1] for x, values in pairs.items() if values[1:]}
        return [x for x in is_on if not all((is_on[x] & other).any() for other in is_on.values())]

    def zero(self, x: str, level: str | None) -> Estimate:
        """Return an effect that is 0 without any estimating."""
        reference = None if level is None else (self.data.variable(x).levels or self.doses(x))[0]
        return Estimate(
            treatment=x,
            level=level,
            reference=reference,
            effect=0.0,
            vanishes=True,
            errors=self.how.errors,
        )

    def uneven(self, estimates: Iterable[Estimate]) -> list[str]:
        """Return the treatments whose few values make no straight line, so each has an effect."""
        return sorted(
            {one.treatment for one in estimates if one.curve and self.doses(one.treatment)}
        )

    def effects(
        self, treatments: Sequence[str], y: str, adjust: NodeNames, by_level: Collection[str] = ()
    ) -> dict[Contrast, Estimate]:
        """Estimate the effects of some treatments on `y`, in the rows that have them all and a set.

        The numeric treatments `by_level` are taken as categories.
        """
        adjust = tuple(name for name in adjust if not self.data.is_fixed(name))
        key = tuple(treatments), y, adjust, tuple(by_level)
        if self._last_effects is None or self._last_effects[0] != key:
            self.check_outcome(y)
            if self.how.among == "treated":
                self._check_two_values(treatments)
            if self.table is None:
                found = list(self._from_moments(treatments, y, adjust))
            else:
                found = self._from_rows(self.table, treatments, y, adjust, by_level)
            found = [replace(e, by_value=True) if e.treatment in by_level else e for e in found]
            self._last_effects = key, {(one.treatment, one.level): one for one in found}
        return self._last_effects[1]

    def _check_two_values(self, treatments: Sequence[str]) -> None:
        asked, x = option("among", "treated"), treatments[0]
        if treatments[1:]:
            raise UsageError(f"{asked} takes one treatment")
        assert self.data.table
        self._check_reference(x, asked)
        if (values := few_values(self.data.table.column(x), 2)) is None:
            raise UsageError(f"{asked} needs a treatment of two values, and {show(x)} has more")
        if values[1:] and not self._two_levels(x):
            low, high = map(number_text, values)
            warn(
                f"the treated have {show(x)} = {high}, and the effect is for one unit; for that of "
                f"{high} against {low}, name it with {option('categorical')}"
            )

    def _check_reference(self, x: str, asked: str) -> None:
        if self.table and x in self.table.arbitrary:
            levels = self.table.variable(x).levels
            choices = " or ".join(option("reference", f"{x}={level}") for level in levels)
            raise DataError(
                f"{asked} must know which level of {show(x)} is untreated; pass {choices}"
            )

    def _from_moments(
        self, treatments: Sequence[str], y: str, adjust: NodeNames
    ) -> Iterator[Estimate]:
        moments, columns = self._usable_moments([*treatments, y, *adjust])
        variables = {name: variable_of(moments, name) for name in (*treatments, y, *adjust)}
        contrasts = self.contrasts(treatments, variables.__getitem__, moments.gaps)
        given = [variables[name] for name in adjust]
        covariance = moments.covariance[np.ix_(columns, columns)]
        shares = PartialShares.of_variables(covariance, len(contrasts), given)
        headings = {name: name for name in self.data.names}
        formula = formula_of(variables[y], [variables[x] for x in treatments], given, headings)
        found = classical_effects(moments, columns, [x for x, _ in contrasts])
        for at, (one, (x, level)) in enumerate(zip(found, contrasts)):
            named = at_level(self.finished(one, adjust, y), variables[x], level)
            yield shares.added_to(replace(named, formula=formula, linear=one.effect), at)

    def _from_rows(
        self,
        table: Table,
        treatments: Sequence[str],
        y: str,
        adjust: NodeNames,
        by_level: Collection[str],
    ) -> list[Estimate]:
        data, names = self.data, [*treatments, y, *adjust]
        # A huge category does not fit in the moments.
        small = [name for name in names if name not in adjust or not data.variable(name).is_huge]
        moments = data.regressors(small)
        moments.require_rows(columns_of(moments, small))
        # Any gaps may depend on the outcome, so then each outcome has its own rows.
        key = [*treatments, *adjust, *([y] if table.gaps(names) else [])], treatments, by_level
        if self._last is None or self._last[0] != key:
            self._last = None  # frees its memory first
            rows = as_labels(self.complete(key[0]), by_level)
            # Labels have no order, so no mean can be had `at` a number.
            options = self.options._replace(at=None) if by_level else self.options
            self._last = key, Fitting(rows, treatments, adjust, options, self.checked)
        fitting = self._last[1]
        rows = fitting.rows
        contrasts = self.contrasts(treatments, rows.variable, moments.gaps)
        data.count_rows(rows.size)
        outcome, has_risks = self.outcome(rows, treatments, y)
        asked = Asked(
            y,
            self.outcome_level(y),
            has_risks,
            adjust,
            contrasts,
            table.dropped + table.size - rows.size,
        )
        summed = moments if len(small) == len(names) and not by_level else None
        fit = fitting.fit(y, outcome)
        found = list(estimates_of(fit, asked, self.options, summed))
        self._caveats += fit.warnings or ()
        if found[0].withheld == "overlap" and self.how.among == "all" and fit.overlap:
            with suppress(NotEstimableError):
                fit = fitting.fit(y, outcome, among="treated")
                (instead,) = estimates_of(fit, asked, self.options, summed)
                if not instead.withheld:
                    found[0] = replace(found[0], instead=instead)
                    self._caveats += fit.warnings or ()
        return found

    def complete(self, names: Sequence[str]) -> Table:
        """Return the rows that have some columns, with what is known of their gaps."""
        assert self.table
        if self.checked and self.how.errors == "robust":
            return complete_rows(self.table, names)
        return self.table.complete(names, along=self.table.names)

    def fitting(self, rows: Table, treatments: Sequence[str], adjust: Sequence[str]) -> Fitting:
        """Return the fitting of a model in some complete rows."""
        return Fitting(rows, treatments, adjust, self.options, self.checked)

    def outcome(self, rows: Table, treatments: Sequence[str], y: str) -> tuple[Matrix, bool]:
        """Return an outcome as it is fitted, and whether the treatment's levels have risks."""
        assert self.table
        outcome, (x, *others) = rows.column(y), treatments
        if not self.outcome_level(y):
            return outcome, False
        outcome = outcome - np.nanmin(self.table.column(y))  # the lower of two values counts as 0
        if rows.variable(y).levels[:1] != self.data.variable(y).levels[:1]:
            outcome = outcome + 1  # only the second level is left, and was numbered 0
        return outcome, not others and bool(rows.variable(x).levels or self._two_levels(x))

    def contrasts(
        self, treatments: Sequence[str], variable: Callable[[str], Variable], gaps: str
    ) -> list[Contrast]:
        """Return what is compared in some rows, which have these variables."""
        contrasts: list[Contrast] = []
        for x in treatments:
            levels = variable(x).levels
            whole = self.data.variable(x).levels or (self.doses(x) if levels else ())
            if levels[:1] != whole[:1]:
                reference = show(whole[0])
                raise DataError(f"no complete row has {show(x)} = {reference}{gaps}")
            contrasts += [(x, level) for level in levels[1:]] or [(x, None)]
        return contrasts

    def finished(self, effect: Estimate, adjust: NodeNames, y: str) -> Estimate:
        """Add the interval and the p-value, and how the estimate was made."""
        found = replace(
            effect, adjust=adjust, errors=self.how.errors, outcome_level=self.outcome_level(y)
        )
        return with_interval(found, self.level)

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
        small = [name for name in names if not self.data.variable(name).is_huge]
        if self.table:
            moments = self.data.regressors(small)
            moments.require_rows(columns_of(moments, small))
        else:
            self._usable_moments(small)

    def _usable_moments(self, names: Sequence[str]) -> tuple[Moments, list[int]]:
        """Return the moments and columns of some variables. None may be constant or collinear."""
        moments = self.data.regressors(names)
        columns = columns_of(moments, names)
        moments.require(columns, len(columns) + 1)
        return moments, columns

    def check_outcome(self, y: str) -> None:
        """Refuse an outcome with more than two categories."""
        if (variable := self.data.variable(y)).is_wide:
            advice = "code it as a number, or as two values"
            if self.table and y in self.table.labelled:
                advice = f"to take its levels as numbers, pass {option('numeric', y)}"
            raise DataError(
                f"the outcome {show(y)} has {len(variable.levels)} categories "
                f"({show_list(variable.levels)}), but an effect is a change in a number; {advice}"
            )

    def intervened(self, effect: Estimate, y: str, at: float) -> Estimate:
        """Under do(X = at), Y is what it was, less the effect of X, plus the effect of `at`."""
        x, slope = effect.treatment, 0.0 if effect.vanishes else effect.effect or 0.0
        if table := self.data.table:
            rows = table.complete([x, y, *(() if y in effect.adjust else effect.adjust)])
            pair = np.array([rows.column(x), rows.column(y)])
            means, covariance = (
                np.average(pair, 1, rows.weights),
                np.cov(pair, aweights=rows.weights),
            )
        else:
            moments = only(self.data.moments([x, y]), [x, y])
            assert moments.means is not None
            means, covariance = moments.means, moments.covariance
        less = np.array([-slope, 1.0])
        mean = float(less @ means) + slope * at
        if not math.isfinite(mean):
            raise DataError(f"the mean of {show(y)} at {at} is not a finite number")
        found = replace(effect, mean=mean, sd=math.sqrt(max(less @ covariance @ less, 0)))
        if self.table is None or self.how.flexible is False:
            return found
        return self._as_a_chance(found, y, mean - float(np.nanmin(self.table.column(y))))

    def _as_a_chance(self, effect: Estimate, y: str, chance: float) -> Estimate:
        """If an outcome has two values, the chance of the second gives its mean and its spread."""
        if self.table is None or not self.outcome_level(y):
            return effect
        lower, chance = float(np.nanmin(self.table.column(y))), min(max(chance, 0), 1)
        return replace(effect, mean=lower + chance, sd=math.sqrt(chance * (1 - chance)))


def rejects_zero(effect: Estimate, level: float, tests: int) -> bool:
    """Test one of several effects that should all be 0, with Bonferroni's correction."""
    return bool(effect.stderr) and effect.p is not None and effect.p < (1 - level) / tests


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

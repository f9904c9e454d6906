"""An effect as the slope of a regression, with its error."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cgstrong.data.measurements import Measurements
from cgstrong.data.moments import Moments, columns_of, variable_of
from cgstrong.data.variables import Variable
from cgstrong.errors import DataError, UsageError
from cgstrong.models.student import critical_value
from cgstrong.names import natural_order, show, show_list

Interval = tuple[float, float]
_ROUNDING = 1e-13  # a standardized slope below this is an exact 0, blurred by the arithmetic


class Effect(NamedTuple):
    """The change in Y for a unit of X, if one set is the right one to adjust for.

    Attributes:
        adjust: That set, in natural order.
        effect: The estimate.
        stderr, interval: Its standard error and confidence interval, if the rows are counted.
        mean, sd: Those of Y under do(X = at), if `at` was given.
        vanishes: Whether the graph makes the effect 0, so that any other estimate is noise.

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 0.6], [0.6, 1]], samples=66)
    >>> round(estimate_effect(data, "X", "Y").stderr, 9)
    0.1
    """

    adjust: tuple[str, ...]
    effect: float
    stderr: float | None = None
    interval: Interval | None = None
    mean: float | None = None
    sd: float | None = None
    vanishes: bool = False


class Slope(NamedTuple):
    """A coefficient. The rest needs the number of rows."""

    effect: float
    stderr: float | None = None
    interval: Interval | None = None
    freedom: int | None = None


def rejects_zero(
    effect: float, stderr: float | None, freedom: int, level: float, among: int
) -> bool:
    """Test one of several effects that should all be 0, with Bonferroni's correction."""
    if not stderr:
        return False
    return abs(effect) > critical_value(1 - (1 - level) / among, freedom) * stderr


def regress(data: Measurements, causes: Sequence[str], y: str, adjust: Sequence[str]) -> Moments:
    """Return the moments for one regression, from the rows that have its columns."""
    check_outcome(data, y)
    return data.regressors([*causes, y, *adjust])


def check_outcome(data: Measurements, y: str) -> None:
    """Refuse an outcome that is no number."""
    if (variable := data.variable(y)).is_wide:
        raise DataError(
            f"the outcome {show(y)} has {len(variable.levels)} categories "
            f"({show_list(variable.levels)}), but an effect is a change in a number; "
            "code it as a number, or as two values"
        )


def estimate_effect(
    data: Measurements,
    x: str,
    y: str,
    adjust: Iterable[str],
    level: float,
    at: float | None = None,
    category: str | None = None,
) -> Effect:
    """Regress `y` on `x` and `adjust`. If `y` is in `adjust`, it is no descendant of `x`.

    If `x` has several levels, the effect is that of one `category` against the first.
    """
    names = tuple(natural_order(set(adjust)))
    if x == y or x in names:
        raise UsageError(f"the treatment {show(x)} cannot be the outcome or be adjusted for")
    treatment = data.variable(x)
    if treatment.is_wide and at is not None:
        raise UsageError(f"`at` needs a treatment that is a number, but {show(x)} is a category")
    if y in names:
        check_outcome(data, y)
        moments = data.moments([x, y])
        slope = Slope(0.0) if moments.samples is None else Slope(0.0, 0.0, (0.0, 0.0))
    else:
        moments = regress(data, [x], y, names)
        found = slopes(
            moments,
            columns_of(moments, [x]),
            moments.position(y),
            columns_of(moments, names),
            level,
        )
        slope = found[_place_of(category, treatment, moments)]
    entry = Effect(names, slope.effect, slope.stderr, slope.interval, vanishes=y in names)
    return entry if at is None else _with_intervention(entry, moments, x, y, at)


def _place_of(category: str | None, treatment: Variable, moments: Moments) -> int:
    if not treatment.is_wide and category in (None, *treatment.levels[1:]):
        return 0
    if not treatment.levels:
        raise UsageError(
            f"`category` needs a treatment with levels, but {show(treatment.name)} holds numbers"
        )
    present = variable_of(moments, treatment.name).levels
    if category not in treatment.levels[1:]:
        raise UsageError(
            f"{show(treatment.name)} has an effect for each of {show_list(treatment.levels[1:])}, "
            f"against {show(treatment.levels[0])}; choose one with `category`"
        )
    for level in (treatment.levels[0], category):
        if level not in present:
            raise DataError(
                f"no complete row has {show(treatment.name)} = {show(level)}{moments.gaps}"
            )
    return present.index(category) - 1


def _with_intervention(entry: Effect, data: Moments, x: str, y: str, at: float) -> Effect:
    """Under do(X = at), Y is what it was, less the effect of X, plus the effect of `at`."""
    pair = [data.position(x), data.position(y)]
    weights = np.array([-entry.effect, 1.0])
    means = np.zeros(2) if data.means is None else data.means[pair]
    variance = weights @ data.covariance[np.ix_(pair, pair)] @ weights
    mean = float(weights @ means) + entry.effect * at
    if not math.isfinite(mean):
        raise DataError(f"the mean of {show(y)} at {at} is not a finite number")
    return entry._replace(mean=mean, sd=math.sqrt(max(variance, 0)))


def slopes(
    data: Moments, causes: Sequence[int], outcome: int, given: Sequence[int], level: float
) -> list[Slope]:
    """Regress one column on others, and return the slopes of the `causes`."""
    columns = [*causes, outcome, *given]
    data.require(columns, len(columns) + 1)
    # Correlations keep the arithmetic sound whatever the units.
    matrix, size = data.correlation(columns), len(causes) + 1
    explained = matrix[:size, size:] @ np.linalg.solve(matrix[size:, size:], matrix[size:, :size])
    left = matrix[:size, :size] - explained
    standardized = np.linalg.solve(left[:-1, :-1], left[:-1, -1])
    residual = left[-1, -1] - standardized @ left[:-1, -1]
    standardized[abs(standardized) <= _ROUNDING] = 0
    spread = np.sqrt(data.covariance.diagonal())
    units = spread[outcome] / spread[list(causes)]
    effects = (standardized * units).tolist()
    if data.samples is None:
        return list(map(Slope, effects))
    freedom = data.samples - len(columns)
    errors = np.sqrt(residual * np.linalg.inv(left[:-1, :-1]).diagonal() / freedom) * units
    reach = critical_value(level, freedom)
    return [
        Slope(effect, error, (effect - reach * error, effect + reach * error), freedom)
        for effect, error in zip(effects, errors.tolist())
    ]

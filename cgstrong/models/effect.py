"""Estimated effects: by a regression, for one treatment of a question, or in another way."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from cgstrong.caveats import Caveat
from cgstrong.names import NodeNames
from cgstrong.records import Record

Interval = tuple[float, float]
Errors = Literal["robust", "classical"]


class Estimated:
    """The figures that every kind of estimate has. Each kind declares them in its own order."""

    effect: Any  # a float, which an `Alternative` has only with data
    stderr: float | None
    interval: Interval | None
    samples: int | None
    risks: tuple[float, float] | None = None
    risk_ratio: float | None = None


def figures_of(one: Estimated) -> dict[str, Any]:
    """Return the figures of one estimate, as keywords for another."""
    return {name: getattr(one, name) for name in ("effect", "stderr", "interval", "samples")}


class _Fields(NamedTuple):
    adjust: tuple[str, ...]
    effect: float
    stderr: float | None = None
    interval: Interval | None = None
    mean: float | None = None
    sd: float | None = None
    vanishes: bool = False


class Effect(Record, _Fields, Estimated):
    """The change in Y for a unit of X, if one set is the right one to adjust for.

    It unpacks as its first seven attributes.

    Attributes:
        adjust: That set, in natural order.
        effect: The estimate.
        stderr, interval: Its standard error and confidence interval, if the rows are counted.
        mean, sd: Those of Y under do(X = at), if `at` was given.
        vanishes: Whether the graph makes the effect 0, so that any other estimate is noise.
        samples, df: The rows that it was estimated from, and the interval's degrees of freedom.
        errors: "robust" or "classical".
        outcome_level: If Y has two values, the one whose chance the effect is a change in.
        risks, risk_ratio: If X has levels too, that chance at its reference and at this level,
            both adjusted, and the second over the first.
        warnings: A `Caveat` for each check that failed. None for a covariance, which has no checks.

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 0.6], [0.6, 1]], samples=66)
    >>> round(estimate_effect(data, "X", "Y").stderr, 9)
    0.1
    """

    samples: int | None = None
    df: float | None = None
    errors: Errors = "classical"
    outcome_level: str | None = None
    risks: tuple[float, float] | None = None
    risk_ratio: float | None = None
    warnings: tuple[Caveat, ...] | None = None


@dataclass(frozen=True)
class Estimate(Estimated):
    """The change in the outcome for a unit of one treatment, with the others held fixed.

    Attributes:
        treatment: Its name.
        effect: The estimate.
        stderr, interval: Its standard error and confidence interval, if the rows are counted.
        adjust: The set that was adjusted for.
        vanishes: Whether the graph makes the effect 0, so that any other estimate is noise.
        samples: The rows that it was estimated from.
        level, reference: For a category, the change is that from the reference to this level.
        risks, risk_ratio: As for an `Effect`.

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 0.5], [0.5, 1]])
    >>> identify(loads("X -> Y"), "X", "Y", data=data).levels["drawn"].effects[0].effect
    0.5
    """

    treatment: str
    effect: float
    stderr: float | None
    interval: Interval | None
    adjust: NodeNames
    vanishes: bool
    samples: int | None
    level: str | None
    reference: str | None
    risks: tuple[float, float] | None = None
    risk_ratio: float | None = None


def as_estimate(effect: Effect, x: str, level: str | None, reference: str | None) -> Estimate:
    """Return an effect with the treatment, and the levels, that it is of."""
    return Estimate(
        x,
        **figures_of(effect),
        adjust=effect.adjust,
        vanishes=effect.vanishes,
        level=level,
        reference=reference,
        risks=effect.risks,
        risk_ratio=effect.risk_ratio,
    )


@dataclass(frozen=True)
class Alternative(Estimated):
    """A way to estimate an effect for which no adjustment set is valid.

    Attributes:
        method: "instrument" or "mediator".
        node: The instrument, or the mediator.
        given: The set to adjust for. With a mediator, that for the treatment's effect on it.
        then_given: With a mediator, the set to adjust for in its effect on the outcome.
        effect, stderr, interval, samples: With data, as for an `Estimate`.
        first_stage_f: With data and an instrument, its strength. Below 10 it is weak.

    >>> graph = loads("Z -> X -> Y; U -> X; U -> Y")
    >>> (found,) = identify(graph, "X", "Y", latent="U").levels["drawn"].alternatives
    >>> found.method, found.node, found.given
    ('instrument', 'Z', ())
    """

    method: Literal["instrument", "mediator"]
    node: str
    given: NodeNames
    then_given: NodeNames | None = None
    effect: float | None = None
    stderr: float | None = None
    interval: Interval | None = None
    samples: int | None = None
    first_stage_f: float | None = None


class EstimateOptions(NamedTuple):
    """What a caller asked of the estimates. Advice on them must suit `at` and `numeric` too."""

    errors: Errors | None = None
    cluster: str | None = None
    weights: str | None = None
    flexible: bool = False
    level: float = 0.95
    at: float | None = None
    numeric: tuple[str, ...] = ()


@dataclass(frozen=True)
class Estimation:
    """How the effects of one result were estimated.

    Attributes:
        errors: "robust" or "classical".
        cluster, weights: The columns that were named.
        flexible: Whether curves and effect modifiers were allowed.

    >>> graph = loads("X -> Y")
    >>> identify(graph, "X", "Y", data=simulate(graph, 100)).estimation
    Estimation(errors='robust', cluster=None, weights=None, flexible=False)
    """

    errors: Errors
    cluster: str | None = None
    weights: str | None = None
    flexible: bool = False

"""An estimated effect."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from cgstrong.caveats import Caveat
from cgstrong.records import Record

Interval = tuple[float, float]
Errors = Literal["robust", "classical"]


class _Fields(NamedTuple):
    adjust: tuple[str, ...]
    effect: float
    stderr: float | None = None
    interval: Interval | None = None
    mean: float | None = None
    sd: float | None = None
    vanishes: bool = False


class Effect(Record, _Fields):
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

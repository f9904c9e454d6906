"""Estimated effects: by a regression, for one treatment of a question, or in another way."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from cgstrong.support.caveats import Caveat
from cgstrong.support.choices import Errors
from cgstrong.support.names import NodeNames

Interval = tuple[float, float]
Withheld = Literal[
    "overlap",
    "collinear",
    "few_units",
    "gaps",
    "weak_instrument",
    "instruments_disagree",
    "nonlinear",
    "data",
]
MOST_SUBGROUPS = 20
AT_RANDOM = "the gaps do not depend on the missing values themselves"  # as weighted rows assume
_FIGURES = (
    *("effect", "stderr", "interval", "samples", "p", "df", "allows", "labels"),
    *("assumptions", "clustered_by", "time_blocks"),
)


class Difference(NamedTuple):
    """By how much the effect in one subgroup exceeds that in the first.

    Attributes:
        effect, interval: The difference, and its confidence interval.

    >>> rows = [[n % 2, n, n * (n % 2) + n % 3] for n in range(60)]
    >>> data = Moments.from_rows(["g", "x", "y"], rows)
    >>> found = identify(loads("x -> y <- g"), "x", "y", data=data, by="g").conclusion
    >>> round(found.estimates[0].subgroups[1].difference.effect, 1)
    1.0
    """

    effect: float
    interval: Interval


class Subgroup(NamedTuple):
    """The effect in the rows that have one `level` of a column.

    Attributes:
        level: That level, as text.
        effect, stderr, interval, samples, p, df: As for an `Estimate`.
        withheld, reason: Why there is no number: as for an `Estimate`, or "data" for any other
            lack; and the same in words.
        difference: Its `Difference` from the first subgroup, if both have a number.
        assumptions: As for an `Estimate`.

    >>> rows = [[n % 2, n, n * (n % 2) + n % 3] for n in range(60)]
    >>> data = Moments.from_rows(["g", "x", "y"], rows)
    >>> found = identify(loads("x -> y <- g"), "x", "y", data=data, by="g").conclusion
    >>> [(one.level, round(one.effect, 1) + 0) for one in found.estimates[0].subgroups]
    [('0', 0.0), ('1', 1.0)]
    """

    level: str
    effect: float | None
    stderr: float | None
    interval: Interval | None
    samples: int
    p: float | None
    df: float | None
    withheld: Withheld | None = None
    reason: str | None = None
    difference: Difference | None = None
    assumptions: tuple[Assumption, ...] = ()


class Balance(NamedTuple):
    """How one confounder differs between the untreated and the treated.

    Attributes:
        column, level: Its name. For a category, the figures are for the level that differs most.
        untreated, treated: Its means.
        before, after: Their difference in standard deviations, before and after the rows are
            weighted by their chance of treatment.

    >>> data = Moments.from_rows(["z", "x", "y"], [[n % 5, n % 3 == 0, n] for n in range(60)])
    >>> round(estimate_effect(data, "x", "y", "z").overlap.balance[0].treated, 9)
    2.0
    """

    column: str
    level: str | None
    untreated: float
    treated: float
    before: float
    after: float


class Overlap(NamedTuple):
    """How alike the untreated and the treated are.

    Attributes:
        untreated, treated: The share of each group in 20 equal bins of the fitted chance of
            treatment.
        rows, effective: The sizes of the two groups, and how many rows each is worth once it is
            weighted to stand for those whose effect was asked for.
        balance: A `Balance` for each member of the set.

    >>> data = Moments.from_rows(["z", "x", "y"], [[n % 5, n % 3 == 0, n] for n in range(60)])
    >>> estimate_effect(data, "x", "y", "z").overlap.rows
    (40, 20)
    """

    untreated: tuple[float, ...]
    treated: tuple[float, ...]
    rows: tuple[int, int]
    effective: tuple[float, float]
    balance: tuple[Balance, ...]


class Benchmark(NamedTuple):
    """What a hidden confounder could do, if it were as strong as a measured one.

    Attributes:
        node: The measured one. A category counts as one.
        effect: The estimate that it would leave at worst, which may have the other sign.
        of_treatment, of_outcome: The most that it would explain of what is left of each. All three
            are None if it would explain all that is left.

    >>> graph = loads("Z -> X -> Y <- Z")
    >>> estimate_effect(simulate(graph, 100), "X", "Y", "Z").sensitivity.like[0].node
    'Z'
    """

    node: str
    effect: float | None
    of_treatment: float | None
    of_outcome: float | None


class Sensitivity(NamedTuple):
    """How strong a hidden confounder would have to be.

    Attributes:
        to_zero: The share of the remaining variance of both treatment and outcome that it would
            have to explain to bring the estimate to 0.
        to_interval: The same, to shift the confidence interval until it reaches 0. It is 0 if the
            interval holds 0, and None if there is no interval.
        like: A `Benchmark` for each member of the set, first those that move the estimate most.

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 0.6], [0.6, 1]], samples=66)
    >>> round(estimate_effect(data, "X", "Y").sensitivity.to_zero, 3)
    0.52
    """

    to_zero: float
    to_interval: float | None
    like: tuple[Benchmark, ...]


class CurvePoint(NamedTuple):
    """The mean outcome if all rows had one value of a numeric treatment.

    Attributes:
        at: That value.
        mean, interval: The mean, and its confidence interval.

    >>> data = Moments.from_rows(["x", "y"], [[n % 9, (n % 9) ** 2 + (-1) ** n] for n in range(90)])
    >>> [round(point.mean) for point in estimate_effect(data, "x", "y").curve[2:5]]
    [4, 9, 16]
    """

    at: float
    mean: float
    interval: Interval


class Assumption(NamedTuple):
    """One of the cases that an interval spans, because the rows cannot tell them apart.

    Attributes:
        doubt: What the rows leave open, in words.
        supposing: What this case assumes, in words.
        effect, interval: The estimate if that is so, and its own confidence interval.

    >>> rows = [[n % 5, n % 7, n % 2 * (n % 5 > 1 or n % 7 > 2), n % 3] for n in range(840)]
    >>> found = estimate_effect(Moments.from_rows([*"abxy"], rows), "x", "y", ["a", "b"])
    >>> found.assumptions[0].doubt
    'No row with a < 2 and b < 3 has x = 1. Those are 17% of the rows.'
    """

    doubt: str
    supposing: str
    effect: float
    interval: Interval


class Estimated:
    """The figures that every kind of estimate has. Each kind declares them in its own order."""

    effect: Any  # a float, which an `Alternative` has only with data
    stderr: float | None
    interval: Interval | None
    samples: int | None
    p: float | None
    df: float | None = None
    allows: tuple[str, ...]
    labels: NodeNames
    assumptions: tuple[Assumption, ...]
    clustered_by: NodeNames
    time_blocks: str | None
    by_value: bool = False
    curved: bool = False


def figures_of(one: Estimated) -> dict[str, Any]:
    """Return the figures of one estimate, as keywords for another."""
    return {name: getattr(one, name) for name in _FIGURES}


@dataclass(frozen=True, kw_only=True)
class Estimate(Estimated):
    """The change in the outcome for a unit of one treatment, with any others held fixed.

    `Effect` is another name for this class.

    Attributes:
        treatment: Its name.
        level, reference: For a category, the change is that from the reference to this level.
        adjust: The set that was adjusted for, in natural order.
        effect: The estimate, or None if it is `withheld`. For a `curve`, the average slope.
        stderr, interval: Its standard error and confidence interval, if the rows are counted.
        assumptions: If the interval spans several cases, an `Assumption` for each. The first is
            that of the `effect` and its `stderr`.
        model: "linear" for least squares on the columns as they are, or else "flexible".
        allows, labels: What a flexible model has of "curves", "products", "modifiers" and "trees",
            or else just "weights"; and the members of the set whose numbers it took as labels.
        doubly_robust: Whether a flexible model uses a model of the treatment too.
        interval_by: "Newcombe" for few events, or "Johnson" for a skewed estimate. It is None for
            the usual interval.
        linear: What least squares gives, for comparison.
        withheld, reason: Why there is no number: "overlap", "collinear", "few_units" or "gaps",
            and the same in words.
        instead: Without overlap, the `Estimate` among the treated, if that one stands.
        curve: If a numeric treatment's effect is no straight line, a `CurvePoint` for some values.
        curved, by_value: Whether the effect is the average slope of a curve; and whether it is
            that of one `level` of a numeric treatment, whose few values each have their own.
        p, df: The two-sided p-value of an effect of 0, and the interval's degrees of freedom.
        vanishes: Whether the graph makes the effect 0, so that any other estimate is noise.
        samples, dropped, clusters: The rows that were used, those that could not be, and the
            number of clusters.
        clustered_by, time_blocks: The columns of the clusters, whether named or found; and the one
            of those that was cut into stretches of time, if any.
        errors: "robust" or "classical".
        mean, sd: Those of the outcome under do(treatment = at), if `at` was given.
        outcome_level: If the outcome has two values, the one whose chance the effect changes.
        risks, risk_ratio: If the treatment has levels too, that chance at its reference and at
            this level, both adjusted, and the second over the first.
        risk_ratio_interval, odds_ratio, odds_ratio_interval: With those risks, if both lie
            between 0 and 1. The odds ratio is that of the two risks.
        e_value: The risk ratio that a hidden confounder would need with both treatment and
            outcome, to explain `risk_ratio` away.
        crude: The same contrast in the same rows, with no adjustment.
        formula: A regression that gives this estimate in statsmodels, if there is one.
        varies_with: The members of the set with which the effect plainly varies.
        subgroups, p_differ: With `by`, a `Subgroup` for each level, and the p-value of their
            effects being equal.
        overlap: For a treatment of two values and a set, the `Overlap`.
        sensitivity: Its `Sensitivity`, unless the error is 0.
        warnings: A `Caveat` for each check that failed. None for a covariance, which has no checks.

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 0.6], [0.6, 1]], samples=66)
    >>> round(estimate_effect(data, "X", "Y").stderr, 9)
    0.1
    """

    treatment: str
    level: str | None = None
    reference: str | None = None
    adjust: NodeNames = ()
    effect: float | None
    stderr: float | None = None
    interval: Interval | None = None
    model: Literal["linear", "flexible"] = "linear"
    allows: tuple[str, ...] = ()
    labels: NodeNames = ()
    linear: float | None = None
    withheld: Withheld | None = None
    reason: str | None = None
    instead: Estimate | None = None
    curve: tuple[CurvePoint, ...] | None = None
    curved: bool = False
    by_value: bool = False
    p: float | None = None
    df: float | None = None
    vanishes: bool = False
    samples: int | None = None
    dropped: int | None = None
    clusters: int | None = None
    errors: Errors = "classical"
    mean: float | None = None
    sd: float | None = None
    outcome_level: str | None = None
    risks: tuple[float, float] | None = None
    risk_ratio: float | None = None
    risk_ratio_interval: Interval | None = None
    odds_ratio: float | None = None
    odds_ratio_interval: Interval | None = None
    e_value: float | None = None
    crude: float | None = None
    formula: str | None = None
    varies_with: NodeNames = ()
    subgroups: tuple[Subgroup, ...] = ()
    p_differ: float | None = None
    overlap: Overlap | None = field(default=None, repr=False)
    sensitivity: Sensitivity | None = None
    warnings: tuple[Caveat, ...] | None = None
    assumptions: tuple[Assumption, ...] = ()
    clustered_by: NodeNames = ()
    time_blocks: str | None = None
    doubly_robust: bool = False
    interval_by: str | None = None


Effect = Estimate


class Mediator(NamedTuple):
    """A cause of the outcome through which the treatment acts, with the two steps.

    Attributes:
        node: Its name.
        first: The `Estimate` of the treatment's total effect on it.
        second: That of its direct effect on the outcome.

    >>> graph = loads("X -> M -> Y <- X")
    >>> found = identify(graph, "X", "Y", direct=True, data=simulate(graph, 100)).conclusion
    >>> [(one.node, one.first.adjust, one.second.adjust) for one in found.mediators]
    [('M', (), ('X',))]
    """

    node: str
    first: Estimate
    second: Estimate


class Mediated(NamedTuple):
    """How much of a total effect is indirect.

    Attributes:
        share: The indirect part over the total. It lies outside 0 to 1 if the direct and the
            indirect part have opposite signs.
        interval: Its confidence interval, by Fieller's method, if the rows are counted.

    >>> data = Moments.from_covariance([*"XMY"], [[1, 1, 4], [1, 2, 7], [4, 7, 26]])
    >>> found = identify(loads("X -> M -> Y <- X"), "X", "Y", direct=True, data=data).conclusion
    >>> round(found.mediated.share, 9)
    0.75
    """

    share: float
    interval: Interval | None = None


def as_zero(one: Estimate) -> Estimate:
    """Mark an effect as one that the graph makes 0. That needs no overlap."""
    if one.withheld:
        one = replace(one, effect=0.0, withheld=None, reason=None, instead=None)
    return replace(one, vanishes=True)


def value_of(one: Estimate) -> float:
    """Return the number that stands for an estimate that is not withheld."""
    assert one.effect is not None
    return 0.0 if one.vanishes else one.effect


@dataclass(frozen=True)
class Alternative(Estimated):
    """A way to estimate an effect for which no adjustment set is valid.

    Attributes:
        method: "instrument" or "mediator".
        node: The instrument, or the mediator.
        given: The set to adjust for. With a mediator, that for the treatment's effect on it.
        then_given: With a mediator, the set to adjust for in its effect on the outcome.
        effect, stderr, interval, samples, p, df: With data, as for an `Estimate`.
        allows, labels, assumptions, clustered_by, time_blocks: The same.
        first_stage_f, weak, model: With data and an instrument, as for a `TwoStage`.
        level, reference, curved, by_value: As for an `Estimate`. If the treatment has several
            levels, a mediator is listed once for each.
        linear: What the same method gives with straight lines, for comparison.
        withheld, reason: As for a `Subgroup` or a `TwoStage`, or "nonlinear" if the two steps do
            not multiply.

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
    allows: tuple[str, ...] = ()
    labels: NodeNames = ()
    level: str | None = None
    reference: str | None = None
    curved: bool = False
    by_value: bool = False
    linear: float | None = None
    withheld: Withheld | None = None
    reason: str | None = None
    assumptions: tuple[Assumption, ...] = ()
    clustered_by: NodeNames = ()
    time_blocks: str | None = None
    p: float | None = None
    df: float | None = None
    weak: bool = False
    model: Literal["2sls", "liml"] | None = None


@dataclass(frozen=True)
class TwoStage(Estimated):
    """The effect by all the instruments that are valid together.

    Attributes:
        instruments, adjust: Those, and the controls.
        effect, stderr, interval, samples, p, df, allows, labels: As for an `Estimate`.
        assumptions, clustered_by, time_blocks: The same.
        model: "2sls" for two-stage least squares, or "liml" where many instruments would bias that.
        withheld, reason: Why there is no number: "weak_instrument", "instruments_disagree",
            "few_units" or "gaps", and the same in words.
        linear: What least squares gives with those controls, which a hidden confounder biases.
        linear_2sls: What the two stages give with the columns as they are, for comparison.
        first_stage_f: Their strength. None if there are too few clusters.
        weak: Whether they are so weak that the interval and `p` are Anderson and Rubin's.
        dropped: The rows that could not be used.
        p_agree: The p-value of their all giving one effect. None for one instrument.

    >>> graph = loads("A -> X <- B; X -> Y <- U -> X; C -> Y")
    >>> found = identify(graph, "X", "Y", latent="U", data=simulate(graph, 500)).conclusion
    >>> found.two_stage.instruments, found.two_stage.adjust
    (('A', 'B'), ('C',))
    """

    instruments: NodeNames
    adjust: NodeNames
    effect: float | None
    stderr: float | None
    interval: Interval | None
    first_stage_f: float | None
    p_agree: float | None
    samples: int | None
    p: float | None = None
    df: float | None = None
    allows: tuple[str, ...] = ()
    labels: NodeNames = ()
    model: Literal["2sls", "liml"] = "2sls"
    linear: float | None = None
    linear_2sls: float | None = None
    assumptions: tuple[Assumption, ...] = ()
    clustered_by: NodeNames = ()
    time_blocks: str | None = None
    weak: bool = False
    withheld: Withheld | None = None
    reason: str | None = None
    dropped: int | None = None

"""Causal effects and their bounds, from data."""

from __future__ import annotations

from typing import Any

from cgstrong.api.adjustment import candidate_sets, with_bounds
from cgstrong.api.arguments import TimeLimit, budget_of, level_and_at
from cgstrong.api.knowledge import Known, class_of, facts_in
from cgstrong.budget import Budget, Progress
from cgstrong.causal.bounds import Bounds
from cgstrong.causal.candidates import Ranking
from cgstrong.caveats import announce
from cgstrong.data.frames import is_frame, labels_of
from cgstrong.data.measurements import Measurements
from cgstrong.data.moments import Moments
from cgstrong.equivalence.states import Kind
from cgstrong.graph.mixed import node_named
from cgstrong.interop.door import GraphLike
from cgstrong.interop.measurements import DataLike, data_from
from cgstrong.models.effect import Effect, Errors
from cgstrong.models.regression import Estimator
from cgstrong.names import Name, Names, as_name, as_names


def estimate_effect(
    data: DataLike,
    x: Name,
    y: Name,
    adjust: Names = (),
    *,
    level: float = 0.95,
    at: float | None = None,
    category: Name | None = None,
    errors: Errors | None = None,
    cluster: Name | None = None,
    weights: Name | None = None,
    flexible: bool = False,
    strict: bool = False,
    **reading: Any,
) -> Effect:
    """Regress `y` on `x` and some other nodes. If `y` is among those, the effect is 0.

    Args:
        data: A DataFrame, a file or `Moments`.
        x, y: The treatment and the outcome.
        adjust: A node or several.
        level: That of the confidence interval.
        at: Also give the mean and the standard deviation of `y` under do(`x` = `at`).
        category: If `x` has more than two levels, the one to compare with its first.
        errors: "robust", the default for rows, allows unequal variances. "classical" does not.
        cluster: A column. Rows that share a value in it may be dependent.
        weights: A column of sampling weights.
        flexible: Allow curves in `adjust`, and an effect that varies with it. Give the average.
        strict: Raise a `DataError` if a check of the estimate fails, in place of a warning.
        reading: Options for a DataFrame or a file, as for `read_data`: `categorical` and others.

    Raises:
        DataError: For a missing, constant or collinear column, or too few rows.

    Cost: Linear in the rows, and quadratic in the size of `adjust`.

    Reference: Peña (2018), section 4; docs/effects.md.

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 2], [2, 5]])
    >>> round(estimate_effect(data, "X", "Y").effect, 9)
    2.0
    """
    x, y = as_name(x), as_name(y)
    if isinstance(adjust, str) and (is_frame(data) or isinstance(data, Moments)):
        columns = labels_of(data) if is_frame(data) else Measurements(data).names
        adjust = as_names(adjust, columns.__contains__)
    given = as_names(adjust, lambda name: False)
    contrast = None if category is None else as_name(category)
    level, at = level_and_at(level, at)
    sampling = {"cluster": cluster, "weights": weights}
    with data_from(data, {**reading, **sampling}, Budget()) as load:
        how = {**reading, "errors": errors, "flexible": flexible, "at": at, **sampling}
        found = Estimator(load([x, y, *given]), how, level).effect(x, y, given, at, contrast)
    announce(found.warnings, strict)
    return found


def effect_bounds(
    graph: GraphLike,
    x: Name,
    y: Name,
    data: DataLike,
    members: Kind = "maximal",
    *,
    known: Known = None,
    latent: Names = (),
    loose: bool = False,
    level: float = 0.95,
    at: float | None = None,
    time_limit: TimeLimit = None,
    progress: Progress | None = None,
    relearn: int = 0,
    **options: Any,
) -> Bounds:
    """Estimate the effect of `x` on `y` for each adjusting set of the class.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x, y: The treatment and the outcome.
        data: A DataFrame, a file or `Moments`. Columns are matched to nodes by name.
        members: "all", or only the "maximal" or the "minimal" ones, which have the most and the
            fewest arrows.
        known: A `Knowledge`, or the edges required: a graph, or a list of (tail, head) pairs.
            The keywords `tier`, `require`, `forbid` and `experiment` add to it.
        latent: Nodes without data, besides those that `graph` marks latent.
        loose: Take the `loose_adjusting_sets`, and not those of the members.
        level, at: As for `estimate_effect`.
        time_limit: Seconds for the whole call, or None for no limit.
        progress: Called now and then with a line of text.
        relearn: Learn and bound again on this many resamples, for the interval `relearned`. The
            other bounds and intervals take the class of `graph` as given.
        options: Those of `estimate_effect`, such as `cluster`, and of `read_data`. With
            `relearn`, also those of `learn`.

    Raises:
        DataError: For a missing, constant or collinear column, or too few rows.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: That of `adjusting_sets`, and a regression for each set.

    Reference: Peña (2018), section 4. On a DAG it is IDA (Maathuis, Kalisch and Bühlmann, 2009).

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 0.5], [0.5, 1]])
    >>> effect_bounds(ChainGraph(directed=[("X", "Y")]), "X", "Y", data).bounds
    (0.0, 0.5)
    """
    chosen = class_of(graph, known, facts_in(options), budget_of(time_limit, progress), latent)
    outcome = node_named(chosen.graph, y)
    found, _ = candidate_sets(chosen, node_named(chosen.graph, x), outcome, members, latent, loose)
    return (with_bounds(found, chosen, data, level, at, relearn, options).bounds or {})[outcome]


def rank_outcomes(
    graph: GraphLike,
    x: Name,
    data: DataLike,
    members: Kind = "maximal",
    *,
    known: Known = None,
    latent: Names = (),
    loose: bool = False,
    level: float = 0.95,
    at: float | None = None,
    time_limit: TimeLimit = None,
    progress: Progress | None = None,
    relearn: int = 0,
    **options: Any,
) -> Ranking:
    """Bound the effect of `x` on every other node, the surest effect first.

    The order is by the bound nearest 0, and then by the farthest, in each outcome's own units.

    Args:
        graph, x, data, members, known, loose, level, at: As for `effect_bounds`.
        latent: Nodes without data, which are left out. So are those that `graph` marks latent.
        time_limit, progress, relearn, options: As for `effect_bounds`.

    Raises:
        DataError: As `effect_bounds` does, also if an adjusting set holds a latent node.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: That of `adjusting_sets`, and a regression for each set and outcome.

    Reference: Maathuis, Kalisch and Bühlmann (2009).

    >>> data = Moments.from_covariance(["A", "X", "Y"], [[1, 0, 0], [0, 1, 0.5], [0, 0.5, 1]])
    >>> list(rank_outcomes(ChainGraph(["A"], [("X", "Y")]), "X", data))
    ['Y', 'A']
    """
    chosen = class_of(graph, known, facts_in(options), budget_of(time_limit, progress), latent)
    found, _ = candidate_sets(chosen, node_named(chosen.graph, x), None, members, latent, loose)
    found = with_bounds(found, chosen, data, level, at, relearn, options)
    ranking = Ranking(found.bounds or {})
    ranking.adjustment = found
    return ranking

"""Causal effects and their bounds, from data."""

from __future__ import annotations

from cgstrong.api.adjustment import candidate_sets, treatment_and_outcome, with_bounds
from cgstrong.api.arguments import announce_estimates, class_of, reading_of, withholding
from cgstrong.api.filters import Filter
from cgstrong.api.options.groups import BoundsOptions, Intervening
from cgstrong.api.options.keywords import Unpack, record, takes
from cgstrong.api.sources import DataLike, data_from, with_any_of
from cgstrong.causal.bounds.results import Bounds, Ranking
from cgstrong.equivalence.states import Kind
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.options import EstimateOptions
from cgstrong.estimation.results import Estimate
from cgstrong.formats.conversion import GraphLike
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import node_named
from cgstrong.support.clock import Budget, budget_of
from cgstrong.support.names import Name, Names, as_name, as_names, split_names
from cgstrong.support.notes import warn


@takes(Intervening)
def estimate_effect(
    data: DataLike,
    x: Name,
    y: Name,
    adjust: Names = (),
    *,
    category: Name | None = None,
    **reading: Unpack[Intervening],
) -> Estimate:
    """Estimate the effect of `x` on `y`, adjusting for a set. If that holds `y`, the effect is 0.

    Args:
        data: A DataFrame, a file or `Moments`.
        x, y: The treatment and the outcome.
        adjust: A node or several.
        category: If `x` has more than two levels, or a few values, one to compare with the first.
        reading: How to read the data, and how to estimate.

    Raises:
        DataError: For a missing or constant column, or too few rows.

    Cost: Linear in the rows, and quadratic in the size of `adjust`.

    Reference: Peña (2018), section 4; docs/effects.md.

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 2], [2, 5]])
    >>> round(estimate_effect(data, "X", "Y").effect, 9)
    2.0
    """
    x, y = as_name(x), as_name(y)
    given = as_names(adjust)
    contrast = None if category is None else as_name(category)
    asked = record(EstimateOptions, reading)
    has_commas = any("," in name for name in given)
    rows = Filter(ChainGraph({x, y, *given}), reading, data, y)
    rows.refuse_outcome(y, {x, *given} - {y})
    with data_from(rows.data, reading_of(reading), Budget(), observed=(), outcome=y) as load:
        if has_commas:  # only the data can tell whether the whole is a name
            names = with_any_of(load, [x, y], given).names
            given = split_names(given, lambda name: "," not in name or name in names)
        estimator = Estimator(load([x, y, *given]), asked)
        found = estimator.effect(x, y, given, asked.at, contrast)
    if found.curve and category is None and (doses := estimator.doses(x)):
        warn(
            "this is an average slope, as the effect is no straight line; "
            f"`category={doses[1]!r}` and its like give the effect of each value"
        )
    withheld = [withholding(x, found)] if found.withheld else []
    announce_estimates(found.warnings, withheld, reading.get("strict", False))
    return found


@takes(BoundsOptions)
def effect_bounds(
    graph: GraphLike,
    x: Name,
    y: Name,
    data: DataLike,
    members: Kind = "maximal",
    *,
    latent: Names = (),
    loose: bool = False,
    **options: Unpack[BoundsOptions],
) -> Bounds:
    """Estimate the effect of `x` on `y` for each adjusting set of the class.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x, y: The treatment and the outcome.
        data: A DataFrame, a file or `Moments`. Columns are matched to nodes by name.
        members: "all", or only the "maximal" or the "minimal" ones, which have the most and the
            fewest arrows.
        latent: Nodes without data, besides those that `graph` marks latent.
        loose: Take the `loose_adjusting_sets`, and not those of the members.
        options: What is known of the members, how to read the data and how to estimate. For
            `relearn`, also how to learn; by default as the graph was learned.

    Raises:
        DataError: For a missing or constant column, too few rows, or a singular covariance.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: That of `adjusting_sets`, and a regression for each set.

    Reference: Peña (2018), section 4. On a DAG it is IDA (Maathuis, Kalisch and Bühlmann, 2009).

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 0.5], [0.5, 1]])
    >>> effect_bounds(ChainGraph(directed=[("X", "Y")]), "X", "Y", data).bounds
    (0.0, 0.5)
    """
    chosen = class_of(graph, options, budget_of(options), latent)
    outcome = node_named(chosen.graph, y)
    effect = treatment_and_outcome(chosen.graph, x, outcome)
    found, _ = candidate_sets(chosen, effect, members, latent, loose)
    return (with_bounds(found, chosen, data, options).bounds or {})[outcome]


@takes(BoundsOptions)
def rank_outcomes(
    graph: GraphLike,
    x: Name,
    data: DataLike,
    members: Kind = "maximal",
    *,
    latent: Names = (),
    loose: bool = False,
    **options: Unpack[BoundsOptions],
) -> Ranking:
    """Bound the effect of `x` on every other node, the surest effect first.

    The order is by the bound nearest 0, and then by the farthest, in each outcome's own units.

    Args:
        graph, x, data, members, loose: As for `effect_bounds`.
        latent: Nodes without data, which are left out. So are those that `graph` marks latent.
        options: As for `effect_bounds`.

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
    chosen = class_of(graph, options, budget_of(options), latent)
    found, _ = candidate_sets(chosen, (node_named(chosen.graph, x), None), members, latent, loose)
    return Ranking(with_bounds(found, chosen, data, options))

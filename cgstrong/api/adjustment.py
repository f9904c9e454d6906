"""The adjusting sets of a treatment across a class, and the bounds that they give."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, cast

from cgstrong.api.arguments import (
    announce_estimates,
    class_of,
    latent_named,
    list_limit,
    member_kind,
    reading_of,
    withheld_in,
)
from cgstrong.api.options.groups import BoundsOptions, ClassOptions
from cgstrong.api.options.keywords import Unpack, given_of, note_unused, record, takes
from cgstrong.api.outcomes import for_each_outcome
from cgstrong.causal.adjustment import loose_sets, sets_among, smallest_first
from cgstrong.causal.bounds.concluding import adjustment_of, give_advice
from cgstrong.causal.bounds.results import Adjustment
from cgstrong.causal.orders import Orders, beyond_zero, sets_of_class
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.estimation.options import EstimateOptions
from cgstrong.formats.conversion import GraphLike, as_chain_graph, as_document
from cgstrong.graph.hidden import refuse_selected
from cgstrong.graph.mixed import MixedGraph, causes_of, marked_node, node_named, numbered
from cgstrong.support.clock import budget_of
from cgstrong.support.errors import UsageError
from cgstrong.support.listing import Completion, Listing
from cgstrong.support.names import Name, Names
from cgstrong.support.notes import warn
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show


@for_each_outcome
@takes(BoundsOptions)
def adjust(
    graph: GraphLike,
    x: Name | None = None,
    y: Name | None = None,
    members: Kind = "maximal",
    *,
    data: Any = None,
    latent: Names = (),
    loose: bool = False,
    each_set: bool = True,
    side_by_side: bool = False,
    pdag: bool = False,
    limit: int | None = 10_000,
    stream: bool = False,
    **options: Unpack[BoundsOptions],
) -> Adjustment:
    """Give the adjusting sets of `x`, and with data the bounds of its effects.

    One of the sets is right, and the class does not tell which. `identify` looks for sets that
    are each valid.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x, y: The treatment and the outcome. By default, those that the graph marks. With data and
            no outcome, every other node is bounded, as by `rank_outcomes`. For a list of outcomes,
            the result is a `ByOutcome`.
        members, data, latent, loose, options: As for `effect_bounds`.
        pdag: Read the graph's undirected edges as "direction unknown".
        each_set: Estimate with every set listed, even if the list is cut short and gives no bounds.
        side_by_side: With data, also make the analyses that `to_latex` and `to_markdown` show.
        limit: The most sets to list, or None for all.
        stream: Without data, give the sets as an iterator, for a list that is too long to hold.
            The result is then `complete` only once it has been gone through.

    Raises:
        DataError: For a missing or constant column, too few rows, or a singular covariance.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: That of `adjusting_sets`, and with data a regression for each set and outcome.
    Reference: Peña (2018), section 4.

    >>> adjust(loads("A -> B <- C"), "A", members="all").sets
    ((), ('B', 'C'))
    """
    budget = budget_of(options)
    if data is None:
        unused = [name for name in options if name not in given_of(ClassOptions, options)]
        if side_by_side:
            unused.append("side_by_side")
        note_unused(unused, f"without {option('data')}", options)
    with budget.in_force():
        document = as_document(graph)
        chain = as_chain_graph(document, pdag=pdag)
    effect = treatment_and_outcome(chain, x, y)
    chosen = class_of(chain, options, budget, latent)
    asked = chosen, effect, members, latent, loose, list_limit(limit)
    found, listing = candidate_sets(*asked, has_data=data is not None)
    is_dag = not any(numbered(document.graph).links.neighbors)
    give_advice(found, chosen, listing.count, is_dag=is_dag)
    if data is not None:
        return with_bounds(
            found, chosen, data, options, each_set=each_set, side_by_side=side_by_side
        )
    return found if stream else _listed(found)


def treatment_and_outcome(
    graph: MixedGraph, x: Name | None, y: Name | None
) -> tuple[str, str | None]:
    """Return the nodes that the user names, or else those that the graph marks."""
    treatment = marked_node(graph, "exposure", "x") if x is None else node_named(graph, x)
    if treatment is None:
        raise UsageError(f"name the treatment with {option('x')}")
    outcome = marked_node(graph, "outcome", "y") if y is None else node_named(graph, y)
    if outcome == treatment and y is not None:
        raise UsageError(f"{show(treatment)} cannot be both the treatment and the outcome")
    return treatment, None if outcome == treatment else outcome


def candidate_sets(
    members: GraphClass,
    effect: tuple[str, str | None],
    kind: Kind,
    latent: Names,
    loose: bool,
    limit: int | None = None,
    *,
    has_data: bool = True,
) -> tuple[Adjustment, Listing[frozenset[str]]]:
    """Return an `Adjustment` whose sets are a stream, and the listing that counts them."""
    graph, kind, x = members.graph, member_kind(kind), effect[0]
    refuse_selected(graph, "adjusting sets and bounds")
    if loose and members.known is not None and not graph.learned:
        raise UsageError(f"{option('loose')} does not look at members, so it cannot use knowledge")
    if loose and kind != "maximal":
        note_unused(["members"], f"with {option('loose', True)}")
    sets: Iterable[frozenset[str]]
    if graph.learned:
        sets = _learned_sets(members, effect, None if loose else kind, has_data)
    else:
        sets = loose_sets(members.drawn, x) if loose else sets_among(members, x, kind)
    listing = Listing(sets, "adjusting sets", limit, members.budget)
    hidden = latent_named(graph, latent)
    in_order = smallest_first(members.drawn, listing)
    found = adjustment_of(
        members, "loose" if loose else kind, effect, hidden, in_order, Completion([listing])
    )
    return found, listing


def _learned_sets(
    members: GraphClass, effect: tuple[str, str | None], kind: Kind | None, has_data: bool
) -> Iterable[frozenset[str]]:
    """With no `kind`, the sets are loose. With data, the sets of each outcome are made later."""
    x, y = effect
    orders = Orders(members, [x], y, with_noise=kind != "maximal")
    if orders.must_answer:
        return () if has_data else map(frozenset, orders.sets())
    if kind is None:
        return loose_sets(members.drawn, x)
    return beyond_zero(sets_of_class(members, x, kind, orders.earlier), None if has_data else y)


def _listed(found: Adjustment) -> Adjustment:
    """Go through the stream of sets."""
    sets = tuple(found.sets)
    return replace(found, sets=sets, complete=bool(found.complete))


def with_bounds(
    found: Adjustment,
    members: GraphClass,
    data: Any,
    options: BoundsOptions,
    *,
    each_set: bool = True,
    side_by_side: bool = False,
) -> Adjustment:
    """Bound the effect on the outcome, or without one on every other observed node."""
    from cgstrong.api.filters import Filter, as_learned
    from cgstrong.api.relearning import Resampling
    from cgstrong.api.sources import data_from
    from cgstrong.causal.bounds.estimating import Inquiry, ranked
    from cgstrong.causal.bounds.learned import LearnedInquiry
    from cgstrong.causal.comparisons import with_comparisons
    from cgstrong.estimation.estimator import Estimator

    asked = record(EstimateOptions, options)
    resampling = Resampling(members, found.latent, options, found.conclusion.by_knowledge)
    x, y = found.treatment, found.outcome
    found = _listed(found)
    start = replace(
        found.conclusion, at=asked.at, level=asked.level, complete=bool(found.complete), next=()
    )
    if not (y or found.complete):
        warn("there are no bounds to rank, as the list of sets is cut short")
        return replace(found, conclusion=start, bounds=FrozenDict())
    options = as_learned(options, members.graph, data)
    rows = Filter(members.graph, options, data, y)
    rows.check_bounds(members, x, found.latent)
    asked = asked._replace(where_outside=rows.others)
    no_outcomes = {x, *found.latent, *rows.nodes}
    outcomes = [y] if y else [n for n in members.graph.nodes if n not in no_outcomes]
    kind = cast(Kind, "all" if found.members == "loose" else found.members)
    sets = list(found.sets)[: None if each_set or found.complete else 1]
    inquiry: Inquiry = (LearnedInquiry if found.learned else Inquiry)(
        members, kind, x, sets, outcomes, found.latent
    )
    others = set(members.graph.nodes) - {x, y, *found.latent}
    nodes, causes = members.graph.nodes, causes_of(members.graph, y) if y else ()
    reading = reading_of(options)
    with data_from(rows.data, reading, members.budget, nodes, others, others, causes, y) as load:
        measured = inquiry.measurements(resampling.loading(load))
        inquiry = inquiry if y else inquiry.on_numbers(measured)
        with members.budget.in_force():
            inquiry = inquiry.planned(measured, start)
            count = sum(len(inquiry.sets_of(one)) for one in inquiry.outcomes)
            estimator = Estimator(measured, asked, count or 1)
            results = inquiry.bounds(estimator, start)
        withheld = [one for result in results.values() for one in withheld_in(result.conclusion)]
        results = resampling.added_to_bounds(results, inquiry, estimator)
        for outcome, one in results.items() if side_by_side else ():
            with members.budget.in_force():
                compared = with_comparisons(one.conclusion, estimator)
            results[outcome] = replace(one, conclusion=compared)
    if found.learned:
        used = dict.fromkeys(e.adjust for one in results.values() for e in one.effects)
        found = replace(found, sets=tuple(used) if y or not found.sets else found.sets)
    announce_estimates(estimator.warnings, withheld, options.get("strict", False))
    bounds = FrozenDict(ranked(results))
    first = next(iter(bounds.values()), None)
    return replace(
        found,
        conclusion=first.conclusion if first else replace(start, estimation=estimator.how),
        warnings=estimator.warnings,
        bounds=bounds,
        samples=measured.samples,
        dropped=measured.dropped,
        levels=measured.variable(x).levels,
        relearn=max((one.conclusion.resamples for one in bounds.values()), default=0),
    )

"""Whether an effect is identified, and what to adjust for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cgstrong.api.arguments import (
    announce_estimates,
    class_of,
    list_limit,
    member_kind,
    nodes_named,
    reading_of,
    withheld_in,
)
from cgstrong.api.options.groups import IdentifyOptions, Relearning, Splitting
from cgstrong.api.options.keywords import Unpack, given_of, note_unused, record, takes
from cgstrong.api.outcomes import for_each_outcome
from cgstrong.causal.identification.concluding import levels_of, with_conclusion, with_next_steps
from cgstrong.causal.identification.drawing import give_notes, leading_belief
from cgstrong.causal.identification.findings import Finding
from cgstrong.causal.identification.learned import kind_of_question
from cgstrong.causal.identification.products import few_among, products_with
from cgstrong.causal.identification.question import BELIEFS, Belief, Question, checked_question
from cgstrong.causal.identification.results import Identification
from cgstrong.estimation.options import EstimateOptions
from cgstrong.formats.conversion import GraphLike, as_chain_graph, as_document
from cgstrong.formats.document import ReadOptions
from cgstrong.graph.mixed import causes_of, node_named
from cgstrong.support.clock import budget_of
from cgstrong.support.names import Name, Names
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option


@for_each_outcome
@takes(IdentifyOptions)
def identify(
    graph: GraphLike,
    x: Names | None = None,
    y: Name | None = None,
    members: Belief | None = None,
    *,
    latent: Names = (),
    selected: Names = (),
    direct: bool = False,
    given: Names | None = None,
    test: bool = False,
    data: Any = None,
    each_set: bool = False,
    side_by_side: bool = False,
    pdag: bool = False,
    limit: int | None = 10_000,
    stream: bool = False,
    **reading: Unpack[IdentifyOptions],
) -> Identification:
    """Tell whether the effect of `x` on `y` is identified by adjustment, and by which sets.

    It answers for three beliefs about the true graph: that it is the one drawn, any maximal
    member of its class, or any member. A graph with ``<->``, which is read as a hidden common
    cause, gets only the first. Where no set is valid as drawn, it looks for instruments and
    mediators. The result's `conclusion` is the one answer to go by.

    A learned graph proves no 0, and its unconfirmed directions are not used. With data, the
    interval includes the doubt about it.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x, y: One treatment or several, and the outcome. By default, those that the graph marks.
            For a list of outcomes, the result is a `ByOutcome`.
        members: Answer only for "drawn", "maximal" or "all".
        latent: Nodes that cannot be adjusted for, besides those that the graph marks.
        selected: Nodes by which the units were chosen. By default, those that the graph marks. If
            one varies in the data, it is adjusted for.
        direct: Ask for the weight of the arrow from `x` to `y`, in place of the total effect.
        given: A set of your own to test, which may be empty.
        test: Without `given`, test the set that the graph marks as adjusted.
        data: A DataFrame, a file or `Moments`, to estimate the effect from.
        each_set: With data, also estimate with each of the first minimal sets.
        side_by_side: With data, also make the analyses that `to_latex` and `to_markdown` show.
        pdag: Read the drawing's undirected edges as "direction unknown".
        limit: The most minimal sets to list for each belief, or None for all.
        stream: Give the minimal sets as iterators, for lists that are too long to hold. The result
            is then `complete` only once they have been gone through.
        reading: What is known of the members, how to read the data, and how to estimate.

    Raises:
        GraphError: For a class of a graph with ``<->``, a `by` that the treatment may cause, or an
            `instrument` that is not valid.
        KnowledgeError: If no member agrees with `known`.
        DataError: For a missing or constant column, too few rows, or a singular covariance.
        TimeLimitError: If the time runs out.

    Cost: That of `strong_edges` for the verdicts and one set; polynomial for each further set of
        a DAG. With undirected edges, further sets can take exponential time, and so can the
        verdict if there are latent nodes, several treatments or knowledge as well.

    Reference: docs/theory.md, "Identification"; Perković, Textor, Kalisch and Maathuis (2018).

    >>> found = identify(loads("Z -> X -> Y <- Z; P -> Y"), "X", "Y", "drawn").levels["drawn"]
    >>> found.verdict, found.minimal, found.precise
    ('adjust', (('Z',),), ('P', 'Z'))
    """
    budget, level = budget_of(reading), record(EstimateOptions, reading).level
    most, belief = list_limit(limit), None if members is None else member_kind(members, BELIEFS)
    if data is None:
        unused = [*given_of(Splitting, reading), *given_of(Relearning, reading)]
        if each_set:
            unused.append("each_set")
        if side_by_side:
            unused.append("side_by_side")
        note_unused(unused, f"without {option('data')}", reading)
    with budget.in_force():
        document = as_document(graph, ReadOptions(bidirected_as_hidden=True))
        chain = as_chain_graph(document, pdag=pdag)
    chosen = class_of(chain, reading, budget, latent)
    question = checked_question(
        kind_of_question(chosen),
        chosen,
        () if x is None else nodes_named(chain, x),
        None if y is None else node_named(chain, y),
        nodes_named(chain, latent),
        nodes_named(chain, selected),
        direct=bool(direct),
        pattern=document.graph if pdag else None,
        chosen=nodes_named(chain, reading.get("instrument", ())),
    )
    stated = question.selected
    if data is not None:
        from cgstrong.api.filters import Filter, as_learned

        reading = as_learned(reading, chain, data)
        rows = Filter(chain, reading, data, question.outcome)
        question = rows.allowed_for(question)
        options = record(EstimateOptions, reading)._replace(where_outside=rows.others)
    findings = question.findings(belief)
    lead = belief or leading_belief(question)
    if question.chosen:
        question.check_chosen(findings[lead])
    give_notes(question, belief, lead)
    tested = question.set_to_test(None if given is None else nodes_named(chain, given), test)
    levels = levels_of(question, findings, tested, most, level)
    if not stream:
        levels = {
            key: replace(one, minimal=tuple(one.minimal), complete=bool(one.complete))
            for key, one in levels.items()
        }
    found = Identification(
        FrozenDict(levels),
        lead,
        chain,
        given=None if tested is None else question.named(tested),
        unavailable=() if question.has_class else BELIEFS[1:],
        selected=question.selected,
        filtered=tuple(node for node in question.selected if node not in stated),
        known=chosen.stated.knowledge if chosen.stated else None,
        by_experiment=chosen.by_experiment.knowledge if chosen.by_experiment else None,
    )
    found = replace(found, products_with=products_with(found, question))
    if data is not None:
        found = _with_estimates(
            *(found, question, findings, rows.data, reading, options),
            each_set=each_set,
            side_by_side=side_by_side,
        )
    return with_next_steps(found, question)


def _with_estimates(
    found: Identification,
    question: Question,
    findings: Mapping[Belief, Finding],
    data: Any,
    reading: IdentifyOptions,
    options: EstimateOptions,
    *,
    each_set: bool,
    side_by_side: bool,
) -> Identification:
    from cgstrong.api.relearning import Resampling
    from cgstrong.api.sources import data_from, with_any_of
    from cgstrong.causal.comparisons import with_comparisons
    from cgstrong.causal.identification.estimating import Estimates
    from cgstrong.causal.identification.regressions import Regressions
    from cgstrong.estimation.estimator import Estimator

    nodes, budget = question.members.graph.nodes, question.members.budget
    others = set(nodes) - {*question.treatments, question.outcome}
    if options.by is not None and options.by not in nodes:  # columns match nodes in any case
        alike = [node for node in nodes if node.casefold() == options.by.casefold()]
        options = options._replace(by=alike[0] if len(alike) == 1 else options.by)
    regressions = Regressions(question, findings, found, each_set=each_set, by=options.by)
    observed = others.difference(question.latent)
    causes = causes_of(question.members.graph, question.outcome)
    by_knowledge = all(level.conclusion.by_knowledge for level in found.levels.values())
    resampling = Resampling(question.members, question.latent, reading, by_knowledge)
    how, y = reading_of(reading), question.outcome
    with data_from(data, how, budget, nodes, others, observed, causes, y) as load:
        asked = regressions.needed, regressions.wanted, question.selected
        measured = with_any_of(resampling.loading(load), *asked)
        estimator = Estimator(measured, options)
        with budget.in_force():
            found = Estimates(question, regressions, estimator).added_to(found)
        found = resampling.added_to(found, question, estimator)
        found = replace(found, products_with=few_among(found.products_with, measured))
        if side_by_side:
            with budget.in_force():
                found = with_conclusion(found, with_comparisons(found.conclusion, estimator))
    withheld = list(withheld_in(found.conclusion))
    announce_estimates(estimator.warnings, withheld, reading.get("strict", False))
    return found

"""Whether an effect is identified, and what to adjust for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from cgstrong.api.arguments import Known, class_of, nodes_named, probability, whole_number
from cgstrong.budget import Budget, Progress
from cgstrong.causal.identification.levels import Belief, Question
from cgstrong.causal.identification.results import (
    Identification,
    columns_for,
    levels_of,
    with_effects,
)
from cgstrong.causal.identification.separators import Nodes
from cgstrong.errors import ArgumentTypeError, warn
from cgstrong.formats.document import ReadOptions
from cgstrong.graph.mixed import node_named
from cgstrong.interop.door import GraphLike, as_chain_graph, as_document
from cgstrong.names import Name, Names


def identify(
    graph: GraphLike,
    x: Names | None = None,
    y: Name | None = None,
    members: Belief | None = None,
    *,
    latent: Names = (),
    given: Names | None = None,
    known: Known = None,
    data: Any = None,
    level: float = 0.95,
    pdag: bool = False,
    limit: int | None = 10_000,
    time_limit: float | None = None,
    progress: Progress | None = None,
    **reading: Any,
) -> Identification:
    """Tell whether the effect of `x` on `y` is identified by adjustment, and by which sets.

    It answers for three beliefs about the true graph: that it is the one drawn, any maximal
    member of its class, or any member. A graph with ``<->``, which is read as a hidden common
    cause, gets only the first.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x, y: One treatment or several, and the outcome. By default, those that the graph marks.
        members: Answer only for "drawn", "maximal" or "all".
        latent: Nodes that cannot be adjusted for, besides those that the graph marks.
        given: A set of your own to test, which may be empty.
        known: What is known of the members, as for `strong_edges`.
        data: A DataFrame, a file or `Moments`, to estimate the effect from.
        level: That of the confidence intervals.
        pdag: Read the drawing's undirected edges as "direction unknown".
        limit: The most minimal sets to list for each belief, or None for all.
        time_limit: Seconds for the whole call, or None for no limit.
        progress: Called now and then with a line of text.
        reading: Options for a DataFrame or a file, as for `read_data`: `categorical` and others.

    Raises:
        GraphError: For a node marked selected, or a class of a graph with ``<->``.
        KnowledgeError: If no member agrees with `known`.
        DataError: For a missing, constant or collinear column, or too few rows.
        TimeLimitError: If the time runs out.

    Cost: That of `strong_edges` for the verdicts and one set; polynomial for each further set of
        a DAG. With undirected edges, further sets can take exponential time, and so can the
        verdict if there are latent nodes, several treatments or knowledge as well.

    Reference: docs/theory.md, "Identification"; Perković, Textor, Kalisch and Maathuis (2018).

    >>> found = identify(loads("Z -> X -> Y <- Z; P -> Y"), "X", "Y", "drawn").levels["drawn"]
    >>> found.verdict, found.minimal, found.precise
    ('adjust', (('Z',),), ('P', 'Z'))
    """
    budget, level = Budget(time_limit, progress), probability(level, "level")
    most = whole_number(limit, "limit") if limit is not None else None
    document = as_document(graph, ReadOptions(bidirected_as_hidden=True))
    chain = as_chain_graph(document, pdag=pdag)
    question = Question(
        class_of(chain, known, budget),
        () if x is None else nodes_named(chain, x),
        None if y is None else node_named(chain, y),
        nodes_named(chain, latent),
        document.graph if pdag else None,
    )
    findings = question.findings(members)
    for note in question.notes(members):
        warn(note)
    tested = None if given is None else question.numbered(nodes_named(chain, given))
    cut_short = []

    def take(belief: Belief, sets: Iterator[Nodes]) -> list[Nodes]:
        taken = list(islice(sets, most or None))
        cut_short.append(next(sets, None) is not None)
        return taken

    levels = levels_of(question, findings, tested, take)
    if data is not None:
        from cgstrong.interop.measurements import as_measurements, warn_of

        measured = as_measurements(
            data, columns_for(question, findings, levels, tested), reading, budget
        )
        levels = with_effects(question, findings, levels, tested, measured, level)
        warn_of(measured)
    elif reading:
        raise ArgumentTypeError(f"without `data`, there is no option {min(reading)!r}")
    listed = {belief: replace(one, minimal=tuple(one.minimal)) for belief, one in levels.items()}
    return Identification(question.treatments, question.outcome, listed, not any(cut_short))

"""For studies of many graphs: draw them at random, and sum each up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import comb
from random import Random

from cgstrong.api.arguments import class_of
from cgstrong.api.options.groups import Timed
from cgstrong.api.options.keywords import Unpack, spell_checked, takes
from cgstrong.api.options.kinds import real_number, whole_number
from cgstrong.equivalence import summary
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.strong.labelling import labelling_of
from cgstrong.equivalence.summary import Summary
from cgstrong.formats.conversion import GraphLike, as_document
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import numbered
from cgstrong.graph.random_graphs import random_graph
from cgstrong.support import limits
from cgstrong.support.clock import budget_of
from cgstrong.support.errors import TimeLimitError, UsageError
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import plural


@spell_checked
def random_graphs(
    nodes: int, degree: float = 2, undirected: float = 0.25, count: int = 1, seed: int = 0
) -> Iterator[ChainGraph]:
    """Yield random chain graphs on the nodes X1, X2 and so on.

    Args:
        nodes: How many nodes each has.
        degree: The mean number of edges at a node. Each graph has ``nodes * degree / 2``, rounded.
        undirected: The share of those that are undirected. 0 gives DAGs.
        count: How many graphs to draw.
        seed: The same seed gives the same graphs. A higher `count` only adds to them.

    Raises:
        UsageError: For a degree that so few nodes cannot have, or a share outside 0 to 1.

    Cost: About linear in each graph.

    Reference: docs/pipelines.md, "A study of many graphs".

    >>> [(len(one.directed), len(one.undirected)) for one in random_graphs(8, 3, 0.25, count=2)]
    [(9, 3), (9, 3)]
    """
    nodes, count = whole_number(nodes, "nodes", 1), whole_number(count, "count", 1)
    degree, undirected = real_number(degree, "degree"), real_number(undirected, "undirected")
    rng = Random(whole_number(seed, "seed"))
    if not 0 <= degree <= nodes - 1:
        most = f"{nodes - 1:,} for {plural(nodes, 'node')}"
        raise UsageError(f"{option('degree')} must lie between 0 and {most}, not {degree:g}")
    if not 0 <= undirected <= 1:
        raise UsageError(f"{option('undirected')} must lie between 0 and 1, not {undirected:g}")
    limits.check_count(nodes, "nodes")
    limits.check_count(edges := min(round(nodes * degree / 2), comb(nodes, 2)))
    return _drawn(nodes, edges, round(edges * undirected), count, rng)


def _drawn(nodes: int, edges: int, lines: int, count: int, rng: Random) -> Iterator[ChainGraph]:
    is_said = False
    for _ in range(count):
        graph = random_graph(nodes, edges, lines, rng)
        if not is_said and len(graph.undirected) < lines:
            is_said = True
            warn(
                f"some graphs have fewer than {plural(lines, 'undirected edge')}, as more would "
                "leave no room for their arrows"
            )
        yield graph


@takes(Timed)
def summarize(graph: GraphLike, *, count: bool = False, **options: Unpack[Timed]) -> Summary:
    """Give a graph's size and its kind.

    Args:
        graph: Any graph, chain graph or not.
        count: Also count the edges of its essential graph, the strong ones, and its members.
        options: How long it may take, and where to report.

    Raises:
        UsageError: If `graph` is no graph.
        TimeLimitError: If the time runs out.

    Cost: That of `essential_graph`, and with `count` that of `count_members`.

    Reference: Peña (2018), section 2, for the terms.

    >>> summarize(MixedGraph(undirected=[("A", "B")])).kind
    'CPDAG'
    >>> summarize(loads("A -> C <- B; C -> D"), count=True).strong_directed
    1
    """
    budget = budget_of(options)
    with budget.in_force():
        document = as_document(graph)
        found = summary.summarize(numbered(document.graph))
    if not count or found.kind == "none":
        return found
    return _with_counts(found, class_of(document, {}, budget))


def _with_counts(found: Summary, members: GraphClass) -> Summary:
    from cgstrong.equivalence.counting import methods

    labelling, budget = labelling_of(members.labels, members.known), members.budget
    edges = Counter(zip((edge.directed for edge in labelling.graph.edges), labelling.strong))
    found = replace(
        found,
        essential_directed=edges[True, True] + edges[True, False],
        essential_undirected=edges[False, True] + edges[False, False],
        strong_directed=edges[True, True],
        strong_undirected=edges[False, True],
    )
    try:
        maximal = methods.count(members.labels.among("maximal"), "maximal", budget)
        found = replace(found, maximal_members=maximal)
        return replace(found, members=methods.count(members.labels, "all", budget))
    except TimeLimitError as error:
        if not budget.keeps_partial_lists:
            raise
        budget.out_of_time(f"{error}, so the members are not counted")
        return found

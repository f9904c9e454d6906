"""The essential graph, and its strong edges."""

from __future__ import annotations

from cgstrong.api.arguments import class_of
from cgstrong.api.options.groups import ClassOptions, Timed
from cgstrong.api.options.keywords import Unpack, takes
from cgstrong.equivalence.strong.labelling import Labelling, labelling_of, settled_edges
from cgstrong.formats.conversion import GraphLike, as_chain_graph
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.mixed import numbered, wrapped
from cgstrong.support.clock import budget_of
from cgstrong.support.notes import warn
from cgstrong.support.wording import is_or_are, show_list


@takes(ClassOptions)
def essential_graph(graph: GraphLike, **facts: Unpack[ClassOptions]) -> ChainGraph:
    """Return the member of the class that has ``A -> B`` where some do and none has ``B -> A``.

    For a DAG this is the CPDAG. With knowledge, such as that of an experiment, it is the member
    that has the arrows which are then settled, and as few others as can be.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        CycleError: If `graph` is no chain graph.
        TimeLimitError: If the time runs out.

    Cost: About linear in the edges and triangles.

    Reference: Peña (2018), Tables 1 and 2.

    >>> flag = ChainGraph(directed=[("A", "B")], undirected=[("B", "C")])
    >>> essential_graph(flag).directed
    (('A', 'B'), ('C', 'B'))
    """
    members = class_of(graph, facts, budget_of(facts))
    return wrapped(ChainGraph, members.shown)


@takes(Timed)
def largest_deflagged_graph(graph: GraphLike, **options: Unpack[Timed]) -> ChainGraph:
    """Return the member with the fewest arrows among those with the fewest flags, ``A -> B -- C``.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        options: How long it may take, and where to report.

    Raises:
        CycleError: If `graph` is no chain graph.
        TimeLimitError: If the time runs out.

    Cost: That of `strong_edges`.

    Reference: Roverato and Studený (2006).

    >>> graph = ChainGraph([], [("A", "B"), ("D", "E")], [("B", "C"), ("B", "D")])
    >>> largest_deflagged_graph(graph).directed
    (('A', 'B'),)
    """
    from cgstrong.equivalence.strong import halves

    with budget_of(options).in_force():
        member = halves.largest_deflagged_graph(numbered(as_chain_graph(graph)))
    return wrapped(ChainGraph, member)


@takes(ClassOptions)
def strong_edges(graph: GraphLike, **facts: Unpack[ClassOptions]) -> tuple[Edge, ...]:
    """Return, sorted, the edges that every member of the class has.

    Of a learned graph, those whose direction is unconfirmed are left out.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        CycleError: If `graph` is no chain graph.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: Polynomial, and about linear in practice. No member is listed.

    Reference: Peña (2018), Table 3 and Theorem 2.

    >>> graph = ChainGraph(directed=[("A", "C"), ("B", "C"), ("C", "D")])
    >>> [str(edge) for edge in strong_edges(graph)]
    ['C -> D']
    """
    members = class_of(graph, facts, budget_of(facts))
    with members.budget.in_force():
        return tuple(filter(members.confirms, settled_edges(members.labels)))


@takes(ClassOptions)
def label_edges(
    graph: GraphLike, *, explain: bool = False, **facts: Unpack[ClassOptions]
) -> Labelling:
    """Return the essential graph, and which of its edges every member has.

    With `known`, an edge is an arrow where some of the members left have it and none has its
    reverse, which need not give a chain graph.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.
        explain: Also give `reasons`: one line for each edge on why it is strong or not.

    Raises:
        CycleError: If `graph` is no chain graph.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: That of `strong_edges`.

    Reference: Peña (2018), Table 3 and Theorem 2.

    >>> label_edges(ChainGraph(undirected=[("A", "B"), ("B", "C")]), known=[("A", "B")]).strong
    (True, True)
    """
    members = class_of(graph, facts, budget_of(facts))
    if latent := members.graph.roles.get("latent"):
        warn(
            f"the latent {show_list(latent)} {is_or_are(len(latent))} taken as observed here, so "
            "an edge may be strong only through data that you do not have"
        )
    if selected := members.graph.roles.get("selected"):
        warn(f"the labels are for all units, not for those selected by {show_list(selected)}")
    if not explain:
        return labelling_of(members.labels, members.known)
    from cgstrong.equivalence.explain.explanation import label_with_reasons

    with members.budget.in_force():
        return label_with_reasons(members)

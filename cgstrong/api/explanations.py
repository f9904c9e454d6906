"""Why an edge is strong, or not."""

from __future__ import annotations

from cgstrong.api.arguments import class_of
from cgstrong.api.options.groups import ClassOptions
from cgstrong.api.options.keywords import Unpack, takes
from cgstrong.api.strong import label_edges
from cgstrong.equivalence.explain import explanation
from cgstrong.equivalence.explain.explanation import Explanation
from cgstrong.formats.conversion import GraphLike
from cgstrong.graph import Edge
from cgstrong.support.clock import budget_of
from cgstrong.support.names import Name, as_name


@takes(ClassOptions)
def explain(graph: GraphLike, a: Name, b: Name, **facts: Unpack[ClassOptions]) -> Explanation:
    """Give the argument for a strong edge, or for any other a member in which it differs.

    Equivalent graphs get the same explanation.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        a, b: The ends of the edge, in either order.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        GraphError: If there is no such edge, or `graph` is no chain graph.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: That of `strong_edges`, and a polynomial search for each witness.

    Reference: Peña (2018), Tables 2 and 4, whose rules the steps name.

    >>> explain(ChainGraph(directed=[("A", "C"), ("B", "C"), ("C", "D")]), "C", "D").reason
    'S1: the triplex (A, C, B) needs A -> C or B -> C, and either forces C -> D.'
    """
    members = class_of(graph, facts, budget_of(facts))
    with members.budget.in_force():
        return explanation.explain(members, as_name(a), as_name(b))


@takes(ClassOptions)
def edge_reasons(graph: GraphLike, **facts: Unpack[ClassOptions]) -> dict[Edge, str]:
    """Map each edge that `label_edges` gives, in order, to one line on why it is strong or not.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        CycleError: If `graph` is no chain graph.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: That of `strong_edges`.

    Reference: Peña (2018), Tables 2 and 4.

    >>> list(edge_reasons(ChainGraph(directed=[("A", "C"), ("B", "C")])).values())
    ['Some member has A -- C', 'Some member has B -- C']
    """
    found = label_edges(graph, explain=True, **facts)
    return dict(zip(found.graph.edges, found.reasons or ()))

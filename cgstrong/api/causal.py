"""Causal questions that need no data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from cgstrong.api.arguments import class_of, member_kind
from cgstrong.api.options.groups import ClassOptions
from cgstrong.api.options.keywords import Unpack, takes
from cgstrong.causal import adjustment, paths
from cgstrong.equivalence.states import Kind
from cgstrong.formats.conversion import GraphLike, as_chain_graph
from cgstrong.graph.hidden import refuse_selected
from cgstrong.graph.mixed import node_named, numbered
from cgstrong.support.clock import budget_of
from cgstrong.support.names import Name, as_name
from cgstrong.support.results import FrozenDict


def adjusting_set(graph: GraphLike, x: Name) -> frozenset[str]:
    """Return the neighbors of `x`, and the parents of `x` and of those.

    In this one graph, adjusting for them identifies every effect of `x`.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x: The treatment.

    Raises:
        UnknownNodeError: For a name that is no node.

    Cost: Linear in the graph.

    Reference: Peña (2018), section 4.

    >>> sorted(adjusting_set(ChainGraph([], [("A", "B")], [("B", "X")]), "X"))
    ['A', 'B']
    """
    chain = as_chain_graph(graph)
    skeleton = numbered(chain).skeleton
    return frozenset(skeleton.named(adjustment.adjusting_set(numbered(chain), skeleton.node(x))))


@takes(ClassOptions)
def adjusting_sets(
    graph: GraphLike, x: Name, members: Kind = "maximal", **facts: Unpack[ClassOptions]
) -> Iterator[frozenset[str]]:
    """Yield each set that is the `adjusting_set` of `x` in some member, once.

    One of them is right, and the class does not tell which.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x: The treatment.
        members: "all", or only the "maximal" or the "minimal" ones, which have the most and the
            fewest arrows.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        UnknownNodeError: For a name that is no node.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: Polynomial for each set, but for "minimal", which can be exponential.

    Reference: Peña (2018), Theorem 3 and Corollary 2; docs/theory.md, "Adjusting sets".

    >>> collider = ChainGraph(directed=[("A", "B"), ("C", "B")])
    >>> [sorted(nodes) for nodes in adjusting_sets(collider, "A", "all")]
    [[], ['B', 'C']]
    """
    budget, kind = budget_of(facts), member_kind(members)
    return budget.over(adjustment.sets_among(class_of(graph, facts, budget), as_name(x), kind))


@takes(ClassOptions)
def count_adjusting_sets(
    graph: GraphLike,
    x: Name | None = None,
    members: Kind = "maximal",
    **facts: Unpack[ClassOptions],
) -> Mapping[str, int | None]:
    """Count the sets that `adjust` would list, for one treatment or for every node.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x: The treatment. Without it, each node is taken in turn.
        members: "all", or only the "maximal" or the "minimal" ones, which have the most and the
            fewest arrows.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        UnknownNodeError: For a name that is no node.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out. The command line then has None for some counts.

    Cost: Polynomial for maximal members without knowledge. The rest can be exponential at a hub.

    Reference: docs/theory.md, "Adjusting sets".

    >>> count_adjusting_sets(loads("A -> B <- C"), members="all")
    {'A': 2, 'B': 1, 'C': 2}
    """
    from cgstrong.causal.set_counts import set_counts

    kind, chosen = member_kind(members), class_of(graph, facts, budget_of(facts))
    refuse_selected(chosen.graph, "adjusting sets and bounds")
    nodes = chosen.graph.nodes if x is None else [node_named(chosen.graph, x)]
    return FrozenDict(set_counts(chosen, nodes, kind))


def loose_adjusting_sets(graph: GraphLike, x: Name) -> Iterator[frozenset[str]]:
    """Yield, smallest first, every set of nodes within two edges of `x`.

    The set of each member is among them.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x: The treatment.

    Raises:
        UnknownNodeError: For a name that is no node.

    Cost: Exponential in the number of those nodes.

    Reference: Peña (2018), section 4.

    >>> [sorted(nodes) for nodes in loose_adjusting_sets(ChainGraph(directed=[("A", "X")]), "X")]
    [[], ['A']]
    """
    return adjustment.loose_sets(numbered(as_chain_graph(graph)), as_name(x))


@takes(ClassOptions)
def strong_paths(
    graph: GraphLike,
    source: Name | None = None,
    target: Name | None = None,
    **facts: Unpack[ClassOptions],
) -> Iterator[tuple[str, ...]]:
    """Yield the directed paths that every member has: those whose arrows are all strong.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        source: Where they start. Without it, anywhere.
        target: Where they end. Without it, anywhere; from a `source`, you then get only a shortest
            path to each node reached, nearest first.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        UnknownNodeError: For a name that is no node.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: That of `strong_edges`, and then linear for each path.

    Reference: docs/theory.md, "Paths".

    >>> graph = ChainGraph(directed=[("A", "C"), ("B", "C"), ("C", "D"), ("D", "E")])
    >>> list(strong_paths(graph, "C"))
    [('C', 'D'), ('C', 'D', 'E')]
    """
    start, end = (None if name is None else as_name(name) for name in (source, target))
    members = class_of(graph, facts, budget_of(facts))
    return members.budget.over(paths.strong_paths(members, start, end))


@takes(ClassOptions)
def may_cause(graph: GraphLike, source: Name, target: Name, **facts: Unpack[ClassOptions]) -> bool:
    """Tell whether any member has a directed path from `source` to `target`.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        source, target: Two different nodes.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        UnknownNodeError: For a name that is no node.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: That of `strong_edges`. With `known`, paths are tried in turn, which can be exponential.

    Reference: docs/theory.md, "Paths".

    >>> collider = ChainGraph(directed=[("A", "B"), ("C", "B")])
    >>> may_cause(collider, "A", "B"), may_cause(collider, "B", "A")
    (True, False)
    """
    members = class_of(graph, facts, budget_of(facts))
    return bool(paths.possible_descendants(members, as_name(source), [as_name(target)]))

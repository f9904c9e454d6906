"""Listing, counting and sampling the members of a class, and the steps between them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial

from cgstrong.api.arguments import class_of, member_kind, nodes_named
from cgstrong.api.options.groups import ClassOptions, Facts
from cgstrong.api.options.keywords import Unpack, given_of, takes
from cgstrong.api.options.kinds import whole_number
from cgstrong.equivalence import merging
from cgstrong.equivalence.members.listing import list_members, shared_edges
from cgstrong.equivalence.states import Kind, Labels
from cgstrong.formats.conversion import GraphLike, as_chain_graph
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.mixed import numbered, wrapped
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.support.clock import Budget, budget_of
from cgstrong.support.errors import TimeLimitError
from cgstrong.support.names import Names, NodeNames


class Members(Iterator[ChainGraph]):
    """An iterator over some members of a class, as `members` and `sample_members` give it.

    >>> members(loads("A -> C <- B; C -> D")).common_edges()
    (Edge(source='C', target='D', kind='directed'),)
    """

    def __init__(
        self, found: Iterable[NumberedGraph], labels: Labels, kind: Kind, budget: Budget
    ) -> None:
        self._found = map(partial(wrapped, ChainGraph), found)
        self._common_edges = partial(shared_edges, labels, kind, budget)

    def __next__(self) -> ChainGraph:
        return next(self._found)

    def common_edges(self) -> tuple[Edge, ...]:
        """Return what the function `common_edges` does, without labelling the edges again."""
        return self._common_edges()


@takes(ClassOptions)
def members(graph: GraphLike, members: Kind = "all", **facts: Unpack[ClassOptions]) -> Members:
    """Yield the members of the class, each once, in the same order for equivalent graphs.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        members: "all", or only the "maximal" or the "minimal" ones, which have the most and the
            fewest arrows.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: Polynomial for each member, and flat in memory. A minimal one can take exponential time.

    Reference: Peña (2018), section 3.1; docs/theory.md, "The extension test".

    >>> for member in members(ChainGraph(directed=[("A", "B"), ("C", "B")])):
    ...     print(*member.edges, sep=", ")
    A -> B, C -> B
    A -> B, B -- C
    A -- B, C -> B
    """
    budget, kind = budget_of(facts), member_kind(members)
    labels = class_of(graph, facts, budget).labels.among(kind)
    found = list_members(labels, kind, budget)
    return Members(budget.over(found) if budget.seconds else found, labels, kind, budget)


@takes(ClassOptions)
def common_edges(
    graph: GraphLike, members: Kind = "all", **facts: Unpack[ClassOptions]
) -> tuple[Edge, ...]:
    """Return, sorted, the edges that all members of one kind share. For "all", the strong edges.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        members: "all", or only the "maximal" or the "minimal" ones, which have the most and the
            fewest arrows.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: That of `strong_edges`, but for "minimal", which can be exponential.

    Reference: Peña (2018), section 3.1 and Theorem 1.

    >>> len(common_edges(ChainGraph(directed=[("A", "B"), ("C", "B")]), "maximal"))
    2
    """
    budget, kind = budget_of(facts), member_kind(members)
    return shared_edges(class_of(graph, facts, budget).labels.among(kind), kind, budget)


@takes(ClassOptions)
def count_members(graph: GraphLike, members: Kind = "all", **facts: Unpack[ClassOptions]) -> int:
    """Count the members exactly.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        members: "all", or only the "maximal" or the "minimal" ones, which have the most and the
            fewest arrows.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out, with a proven `lower_bound`.

    Cost: Polynomial for maximal members without knowledge. The rest can be exponential.

    Reference: Wienöbst, Bannach and Liśkiewicz (2021); docs/theory.md, "Counting and sampling".

    >>> triangle = ChainGraph(undirected=[("A", "B"), ("B", "C"), ("A", "C")])
    >>> [count_members(triangle, kind) for kind in ("all", "maximal", "minimal")]
    [13, 6, 1]
    """
    budget, kind = budget_of(facts), member_kind(members)
    from cgstrong.equivalence.counting import methods

    try:
        labels = class_of(graph, facts, budget).labels.among(kind)
    except TimeLimitError as error:
        error.lower_bound = 0 if given_of(Facts, facts) else 1  # knowledge may leave no member
        raise
    return methods.count(labels, kind, budget)


@takes(ClassOptions)
def sample_members(
    graph: GraphLike,
    size: int,
    members: Kind = "all",
    *,
    seed: int = 0,
    **facts: Unpack[ClassOptions],
) -> Members:
    """Yield independent, exactly uniform draws, so a member can come up twice.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        size: The number of draws.
        members: "all", or only the "maximal" or the "minimal" ones, which have the most and the
            fewest arrows.
        seed: Equivalent graphs and one seed give the same draws.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.

    Raises:
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out.

    Cost: That of `count_members`, and then about linear for each draw.

    Reference: docs/theory.md, "Counting and sampling".

    >>> len(set(sample_members(ChainGraph(undirected=[("A", "B")]), 50)))
    3
    """
    budget, kind = budget_of(facts), member_kind(members)
    size = whole_number(size, "size")
    seed = (
        seed if isinstance(seed, str | bytes | float | None) else whole_number(seed, "seed", None)
    )
    labels = class_of(graph, facts, budget).labels.among(kind)
    from cgstrong.equivalence.counting import methods

    found = methods.sample(labels, kind, size, seed, budget)
    return Members(budget.over(found), labels, kind, budget)


def feasible_merges(graph: GraphLike) -> Iterator[tuple[NodeNames, NodeNames]]:
    """Yield each pair of chain components, upper and lower, that `merge` accepts.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.

    Raises:
        CycleError: If `graph` is no chain graph.

    Cost: At most one search of the graph for each arrow.

    Reference: Peña (2018), section 3.1; docs/theory.md corrects its fourth condition.

    >>> list(feasible_merges(ChainGraph(directed=[("A", "B")])))
    [(('A',), ('B',))]
    """
    return merging.feasible_merges(numbered(as_chain_graph(graph)))


def merge(graph: GraphLike, upper: Names, lower: Names) -> ChainGraph:
    """Undirect the arrows from one chain component to another, which must keep the class.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        upper, lower: All the nodes of each chain component.

    Raises:
        GraphError: If the merging is not feasible.

    Cost: That of `feasible_merges`.

    Reference: Peña (2018), section 3.1.

    >>> merge(ChainGraph(directed=[("A", "B"), ("C", "B")]), "C", "B").undirected
    (('B', 'C'),)
    """
    chain = as_chain_graph(graph)
    sides = nodes_named(chain, upper), nodes_named(chain, lower)
    return wrapped(ChainGraph, merging.merge(numbered(chain), *sides))


def feasible_splits(graph: GraphLike) -> Iterator[tuple[NodeNames, NodeNames]]:
    """Yield each pair, upper and lower, that `split` accepts.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.

    Raises:
        CycleError: If `graph` is no chain graph.

    Cost: Polynomial for each clique of undirected edges, of which there can be exponentially many.

    Reference: Peña (2018), section 3.1.

    >>> list(feasible_splits(ChainGraph(undirected=[("A", "B")])))
    [(('A',), ('B',)), (('B',), ('A',))]
    """
    return merging.feasible_splits(numbered(as_chain_graph(graph)))


def split(graph: GraphLike, upper: Names, lower: Names) -> ChainGraph:
    """Cut a chain component in two, which must keep the class.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        upper, lower: The two pieces. The edges between them become arrows into `lower`.

    Raises:
        GraphError: If the split is not feasible.

    Cost: That of `feasible_merges`.

    Reference: Peña (2018), section 3.1.

    >>> split(ChainGraph(undirected=[("A", "B")]), "B", "A").directed
    (('B', 'A'),)
    """
    chain = as_chain_graph(graph)
    sides = nodes_named(chain, upper), nodes_named(chain, lower)
    return wrapped(ChainGraph, merging.split(numbered(chain), *sides))

"""What can be read off one graph, and steps from one member to another."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cgstrong.api.arguments import list_limit, nodes_named
from cgstrong.api.options.keywords import spell_checked
from cgstrong.equivalence import comparison
from cgstrong.equivalence.comparison import Comparison, Differences
from cgstrong.formats.conversion import GraphLike, as_chain_graph, as_mixed_graph
from cgstrong.formats.document import BINDING
from cgstrong.graph import ChainGraph, separation
from cgstrong.graph.mixed import numbered
from cgstrong.graph.triplexes import Triplex
from cgstrong.graph.triplexes import triplexes as named_triplexes
from cgstrong.support.errors import GraphError
from cgstrong.support.names import Names, natural_order
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import is_or_are, show_list


def extend_to_dag(pattern: GraphLike) -> ChainGraph:
    """Direct the undirected edges with no cycle and no new collider. All such DAGs are equivalent.

    Args:
        pattern: Any graph, whose undirected edges mean "direction unknown".

    Raises:
        GraphError: If there is no such DAG, with the reason.

    Cost: Polynomial, and about linear on sparse graphs.

    Reference: Dor and Tarsi (1992).

    >>> extend_to_dag(MixedGraph([], [("a", "b"), ("b", "c")], [("a", "c")])).directed
    (('a', 'b'), ('a', 'c'), ('b', 'c'))
    """
    return as_chain_graph(pattern, pdag=True)


def triplexes(graph: GraphLike) -> Iterator[Triplex]:
    """Yield each induced ``A -> B <- C``, ``A -> B -- C`` or ``A -- B <- C`` as (A, B, C).

    A is before C in natural order. The order of the triplexes is the same for equivalent graphs.

    Args:
        graph: Any graph, chain graph or not.

    Raises:
        UsageError: If `graph` is no graph.

    Cost: For each node, the square of its degree.

    Reference: Andersson, Madigan and Perlman (2001).

    >>> list(triplexes(MixedGraph(directed=[("C", "B")], undirected=[("A", "B")])))
    [('A', 'B', 'C')]
    """
    return named_triplexes(numbered(as_mixed_graph(graph)))


def equivalent(first: GraphLike, second: GraphLike) -> bool:
    """Tell whether two chain graphs have the same nodes, adjacencies and triplexes.

    Args:
        first, second: Chain graphs, or anything that `as_graph` takes.

    Raises:
        CycleError: If either is no chain graph.

    Cost: That of two essential graphs.

    Reference: Peña (2018), Lemma 1: such graphs state the same independences.

    >>> collider = ChainGraph(directed=[("A", "B"), ("C", "B")])
    >>> equivalent(collider, ChainGraph(directed=[("A", "B")], undirected=[("B", "C")]))
    True
    """
    graphs = as_chain_graph(first), as_chain_graph(second)
    return comparison.equivalent(*graphs) or _refuse_marked(graphs)


def _refuse_marked(graphs: Iterable[ChainGraph]) -> bool:
    """Graphs that differ may still agree on all that is observed."""
    if marked := {n for graph in graphs for role in BINDING for n in graph.roles.get(role, ())}:
        raise GraphError(
            f"the graphs differ, but with {show_list(natural_order(marked))} latent or selected, "
            "data may not show that; `compare` lists the differences"
        )
    return False


@spell_checked
def differences(first: GraphLike, second: GraphLike, *, limit: int | None = 1000) -> Differences:
    """Tell whether two chain graphs are equivalent, and if not, what only one of them has.

    Args:
        first, second: Chain graphs, or anything that `as_graph` takes.
        limit: The most triplexes to list for each, or None for all. A hub can have millions.

    Raises:
        CycleError: If either is no chain graph.

    Cost: That of `equivalent`, and then linear in what is listed.
    Reference: Peña (2018), Lemma 1.

    >>> differences(loads("A -> B -> C"), loads("A -> B")).only_in_first.adjacencies
    (('B', 'C'),)
    """
    graphs = as_chain_graph(first), as_chain_graph(second)
    found = comparison.differences(*graphs, list_limit(limit))
    if not found.equivalent:
        _refuse_marked(graphs)
    return found


@spell_checked
def separated(graph: GraphLike, x: Names, y: Names, given: Names = ()) -> bool:
    """Tell whether the graph implies that `x` and `y` are independent, given some nodes.

    On a DAG this is d-separation. A ``<->`` is read as a hidden common cause, and selected nodes
    are always given.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x, y, given: Each a node or several.

    Raises:
        UnknownNodeError: For a name that is no node.
        UsageError: If a node is named twice.

    Cost: Linear in the graph.

    Reference: Peña (2018), section 2.

    >>> flag = ChainGraph(directed=[("A", "B")], undirected=[("B", "C")])
    >>> separated(flag, "A", "C"), separated(flag, "A", "C", given="B")
    (True, False)
    """
    return open_route(graph, x, y, given) is None


@spell_checked
def open_route(graph: GraphLike, x: Names, y: Names, given: Names = ()) -> tuple[str, ...] | None:
    """Return a shortest route from `x` to `y` whose nodes in `given` are just its triplex nodes.

    A route may pass a node more than once. Return None if there is none.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x, y, given: Each a node or several.

    Raises:
        UnknownNodeError: For a name that is no node.
        UsageError: If a node is named twice.

    Cost: Linear in the graph.

    Reference: Peña (2018), section 2.

    >>> open_route(ChainGraph(directed=[("A", "B"), ("C", "B")]), "A", "C", given="B")
    ('A', 'B', 'C')
    """
    chain = as_chain_graph(graph, hidden=True)
    skeleton = numbered(chain).skeleton
    sides = [nodes_named(chain, names) for names in (x, y, given)]
    sides[2] += set(chain.roles.get("selected", ())).difference(*sides)
    route = separation.open_route(numbered(chain), *(set(map(skeleton.node, s)) for s in sides))
    if marked := set(chain.roles.get("adjusted", ())).difference(*sides):
        they = f"{show_list(natural_order(marked))} {is_or_are(len(marked))}"
        warn(f"{they} marked adjusted, but conditioned on only if you pass {option('given')}")
    return None if route is None else skeleton.named(route)


def compare(found: GraphLike, truth: GraphLike) -> Comparison:
    """Tell how far apart the classes of two graphs are, and which edges changed kind or label.

    Args:
        found, truth: Chain graphs, or anything that `as_graph` takes.

    Raises:
        GraphError: If they share no node, or either is no chain graph.

    Cost: That of `strong_edges` for each.

    Reference: On DAGs, the distance is the structural Hamming distance of their CPDAGs.

    >>> compare(loads("A -> B"), loads("B -> A")).distance
    0
    """
    return comparison.compare(as_chain_graph(found), as_chain_graph(truth))

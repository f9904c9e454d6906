"""``a <-> b`` as a hidden common cause: a node of that name, with an arrow to each end."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from cgstrong.graph.mixed import MixedGraph, numbered
from cgstrong.support.errors import GraphError
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.wording import show, show_list

_SIGN = "<->"


def hidden_cause(a: str, b: str) -> str:
    """Return the name of the node that stands for ``a <-> b``."""
    return _SIGN.join(sorted((a, b)))


def is_hidden_cause(graph: MixedGraph, node: str) -> bool:
    """Tell whether a node stands for a ``<->``."""
    if _SIGN not in node:
        return False
    ends = graph.children(node)
    return len(ends) == 2 and ends == graph.adjacents(node) and node == hidden_cause(*ends)


def hidden_causes(graph: MixedGraph) -> list[str]:
    """Return the nodes that stand for a ``<->``."""
    return [node for node in graph.nodes if _SIGN in node and is_hidden_cause(graph, node)]


def latent_nodes(graph: MixedGraph, named: Iterable[str] = ()) -> NodeNames:
    """Return the nodes without data: those `named`, those marked, and those for a ``<->``."""
    return tuple(natural_order({*named, *graph.roles.get("latent", ()), *hidden_causes(graph)}))


def refuse_selected(graph: MixedGraph, what: str) -> None:
    """Refuse a graph with selected nodes, for a method that cannot allow for them."""
    if selected := graph.roles.get("selected"):
        raise GraphError(
            f"the data are selected by {show_list(selected)}, and {what} cannot allow for that; "
            "`identify`, `independences` and `separated` can"
        )


def route_text(graph: MixedGraph, route: Sequence[str]) -> str:
    """Write a route with its edges: ``A -> B -- C <-> D``."""
    text = numbered(graph).spelled_route([numbered(graph).skeleton.node(node) for node in route])
    for node in route:
        if is_hidden_cause(graph, node):
            text = text.replace(f"<- {show(node)} ->", _SIGN)
    return text

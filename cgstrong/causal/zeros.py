"""What an effect of 0 rests on, and what the effect is otherwise.

If two variables are associated, a graph gives the effect 0 only through the direction of some edge,
or through an undirected one. In a learned graph those are the least reliable parts.
"""

from __future__ import annotations

from cgstrong.graph import Edge
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.separation import open_route
from cgstrong.graph.traversal import breadth_first
from cgstrong.names import NodeNames


def doubtful_edge(member: NumberedGraph, known: Constraints | None, x: str, y: str) -> Edge | None:
    """Return the first learned edge that keeps an open route from x to y from being a causal path.

    Return None if no route is open, or if knowledge rules such a path out.
    """
    if not member.skeleton.learned or (known and known.forbids(x, y)):
        return None
    skeleton = member.skeleton
    route = open_route(member, {skeleton.node(x)}, {skeleton.node(y)}, set()) or []
    edges = []
    for a, b in zip(route, route[1:]):
        edge, step = member.edge_of(skeleton.adjacent[a][b]), skeleton.named((a, b))
        if edge != Edge(step[0], step[1]):
            edges.append((bool(known and (known.forbids(*step) or edge in known.required)), edge))
    # A confounder that is known leaves the other edges of the route in doubt.
    return next((edge for is_known, edge in edges if not is_known), None)


def set_otherwise(member: NumberedGraph, x: str, y: str) -> NodeNames:
    """Return the set to adjust for if x came before y: its own, without y and what y causes."""
    start, end = map(member.skeleton.node, (x, y))
    later = breadth_first([end], lambda node: [] if node == start else member.children(node))
    parents, neighbors = member.links
    near = [node for node in neighbors[start] if node not in later]
    nodes = {*near, *(parent for node in (start, *near) for parent in parents[node])}
    return member.skeleton.named(sorted(nodes.difference(later)))

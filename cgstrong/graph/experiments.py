"""What experiments would show, if the graph as drawn is the truth."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from cgstrong.graph.edge import Edge
from cgstrong.graph.knowledge import (
    Knowledge,
)
from cgstrong.graph.mixed import MixedGraph, as_given
from cgstrong.support.errors import GraphError, UsageError
from cgstrong.support.names import natural_order
from cgstrong.support.notes import warn
from cgstrong.support.wording import show_list


def check_settable(nodes: Iterable[str], latent: Collection[str]) -> None:
    """Refuse an experiment on a node that is not observed."""
    if unseen := natural_order(set(nodes).intersection(latent)):
        raise UsageError(f"a latent node cannot be set: {show_list(unseen)}")


def shown_by(
    graph: MixedGraph, experiments: Iterable[list[str]], latent: Collection[str]
) -> Knowledge:
    """An experiment shows which arrows lead from the nodes that it sets to the observed others."""
    required, forbidden = [], []
    lines: dict[Edge, None] = {}
    for targets in experiments:
        check_settable(targets, latent)
        for a in targets:
            for b in natural_order(set(graph.adjacents(a)).difference(targets, latent)):
                edge = graph.edge(a, b)
                assert edge is not None
                if edge != (given := as_given(graph).edge(a, b)):
                    raise GraphError(
                        f"what an experiment on {show_list(targets)} shows depends on the "
                        f"direction of {given}, which is not given; `plan` lists the outcomes"
                    )
                if edge == Edge(a, b):
                    required.append(edge)
                else:
                    forbidden.append((a, b))
                if not edge.directed:
                    lines[edge] = None
    if lines:
        listed = ", ".join(map(str, list(lines)[:3])) + (", ..." if len(lines) > 3 else "")
        warn(
            f"the drawing has {listed}, which the experiment takes as real correlated noise, "
            "not as an open direction; if the direction is open, `plan` lists the outcomes"
        )
    # To `learn`, two forbidden arrows would mean that there is no edge.
    barred = set(forbidden)
    both = [edge for edge in lines if barred.issuperset([edge[:2], edge[1::-1]])]
    settled = {pair for edge in both for pair in (edge[:2], edge[1::-1])}
    return Knowledge([*required, *both], [pair for pair in forbidden if pair not in settled])

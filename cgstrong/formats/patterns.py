"""The two meanings of ``--``: a chain graph's edge, or in other tools an unknown direction."""

from __future__ import annotations

from cgstrong.formats.document import Document
from cgstrong.graph import ChainGraph, MixedGraph
from cgstrong.graph.mixed import numbered
from cgstrong.support.errors import CycleError, GraphError
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import is_shell, option


def why_no_cpdag(graph: MixedGraph) -> str | None:
    """Say why the two meanings of -- can differ here, or return None for a DAG or a CPDAG."""
    if not any(numbered(graph).links.neighbors):
        return None
    from cgstrong.equivalence.summary import classify

    kind, why = classify(numbered(graph))
    if kind == "none":
        return "it has a semidirected cycle"
    return None if kind == "CPDAG" else why


def chain_graph_of(document: Document, pdag: bool) -> ChainGraph:
    """With `pdag`, -- is an unknown direction. Without, ask if the file's tool may mean that."""
    if pdag:
        from cgstrong.graph.pdag import extend_to_dag

        return extend_to_dag(document.graph)
    try:
        graph = document.chain_graph()
    except CycleError as error:
        if " -- " in error.cause:
            error.cause += f"; if -- means 'direction unknown', pass {option('pdag', True)}"
        raise
    if document.is_pattern and (why := why_no_cpdag(graph)):
        where = "" if is_shell() else " to `read` or `as_graph`"
        raise GraphError(
            f"this is no CPDAG ({why}), so the meaning of -- matters; if it is 'direction "
            f"unknown', pass {option('pdag', True)}{where}, and if it is correlated noise, as in a "
            f"chain graph, {option('chain', True)}",
            path=document.path,
            line=document.line_of(*graph.undirected[0]),
        )
    return graph


def note_kept(document: Document) -> None:
    """Say so if a graph is passed on with a ``--`` whose meaning is open."""
    if document.is_pattern and why_no_cpdag(document.graph):
        warn(
            "-- is written as a chain graph's edge; if it means 'direction unknown', pass "
            f"{option('pdag', True)}",
            path=document.path,
        )

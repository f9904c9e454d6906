"""The two readings of ``--``: correlated noise, as in a chain graph, or a direction not known."""

from __future__ import annotations

from cgstrong.errors import CycleError
from cgstrong.formats.document import Document
from cgstrong.graph import ChainGraph, MixedGraph
from cgstrong.graph.mixed import numbered
from cgstrong.notes import is_heard, warn
from cgstrong.suggestions import option


def chain_graph_of(document: Document, pdag: bool) -> ChainGraph:
    """Take the second reading if `pdag`. Otherwise note where the file's tool would mean it."""
    if pdag:
        from cgstrong.graph.pdag import extend_to_dag

        return extend_to_dag(document.graph)
    try:
        graph = document.chain_graph()
    except CycleError as error:
        if " -- " in error.cause:
            error.cause += f"; if -- means 'direction unknown', pass {option('pdag', True)}"
        raise
    if is_heard() and document.is_pattern and (why := why_no_cpdag(graph)):
        warn(
            f"this is no CPDAG ({why}), so the two readings of -- can differ; it was read "
            "as a chain graph's edge; if it means 'direction unknown', pass "
            f"{option('pdag', True)}",
            path=document.path,
        )
    return graph


def why_no_cpdag(graph: MixedGraph) -> str | None:
    """Say why the two readings can differ, or return None for a DAG or a CPDAG."""
    if not any(numbered(graph).links.neighbors):
        return None
    from cgstrong.equivalence.summary import classify

    kind, why = classify(numbered(graph))
    if kind == "none":
        return "it has a semidirected cycle"
    return None if kind == "CPDAG" else why

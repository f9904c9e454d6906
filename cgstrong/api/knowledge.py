"""The keywords that say what is known, and the class that they narrow."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cgstrong.api.arguments import nodes_named
from cgstrong.budget import Budget
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.errors import ArgumentTypeError
from cgstrong.graph import MixedGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.hidden import latent_nodes
from cgstrong.graph.knowledge import Knowledge
from cgstrong.interop.door import GraphLike, as_chain_graph, as_mixed_graph, is_graph
from cgstrong.names import Names, kind_of

# A `Knowledge`, or the edges required: a graph, or a list of `Edge` or of (tail, head) pairs.
Known = Any
_FACTS = ("tier", "require", "forbid", "experiment")


def facts_in(options: dict[str, Any]) -> dict[str, Any]:
    """Take the keywords that add to `known` out of a function's further options."""
    return {key: options.pop(key) for key in _FACTS if key in options}


def class_of(
    graph: GraphLike, known: Known, facts: Mapping[str, Any], budget: Budget, latent: Names = ()
) -> GraphClass:
    """Return the class of any graph, narrowed by what is known."""
    with budget.in_force():
        chain, stated = as_chain_graph(graph), dict(facts)
        shown = _shown(chain, stated.pop("experiment", None), latent)
        recorded = chain.learned.knowledge if chain.learned else None
        known = _joined([recorded, as_knowledge(known, stated), shown])
        return GraphClass(chain, constraints_on(chain.nodes, known), budget)


def constraints_on(nodes: Sequence[str], known: Knowledge | None) -> Constraints | None:
    """Apply knowledge, if there is any, to some nodes."""
    return None if known is None else Constraints(known, nodes)


def as_knowledge(known: Known, facts: Mapping[str, Any]) -> Knowledge | None:
    """Check any kind of knowledge, and add the tiers and the edges among the `facts`."""
    if unknown := facts.keys() - {"tier", "require", "forbid"}:
        raise ArgumentTypeError(f"there is no option {min(unknown)!r}")
    if isinstance(known, str | Mapping):
        raise _no_knowledge(known)
    tiers = Knowledge(tiers=facts["tier"]) if facts.get("tier") else None
    required, forbidden = _edges(facts.get("require")), _edges(facts.get("forbid"), forbidden=True)
    return _joined([_edges(known), required, forbidden, tiers])


def _joined(parts: Iterable[Knowledge | None]) -> Knowledge | None:
    given = [part for part in parts if part is not None]
    return sum(given[1:], given[0]) if given else None


def _edges(edges: Any, *, forbidden: bool = False) -> Knowledge | None:
    if edges is None or (isinstance(edges, Knowledge) and not forbidden):
        return edges
    if isinstance(edges, str):
        from cgstrong.api.files import read_knowledge

        return read_knowledge(io.StringIO(edges), forbidden=forbidden, input_format="edges")
    if is_graph(edges):
        edges = as_mixed_graph(edges).edges
    if isinstance(edges, Mapping) or not isinstance(edges, Iterable):
        raise _no_knowledge(edges)
    edges = edges if isinstance(edges, Sequence) else list(edges)
    if edges and all(isinstance(text, str) and re.search("->|<-|--", text) for text in edges):
        return _edges("\n".join(edges), forbidden=forbidden)
    return Knowledge(forbidden=edges) if forbidden else Knowledge(edges)


def _no_knowledge(thing: object) -> ArgumentTypeError:
    return ArgumentTypeError(
        f"`known` must be a Knowledge, a graph or a list of edges, not {kind_of(thing)}; "
        "read_knowledge reads a file"
    )


def _shown(graph: MixedGraph, experiment: Any, latent: Names) -> Knowledge | None:
    """Each experiment is a node, a list of nodes, or their names with commas between."""
    if experiment is None:
        return None
    from cgstrong.graph.experiments import shown_by

    def targets(one: Any) -> list[str]:
        if isinstance(one, str) and one not in graph:
            one = [name.strip() for name in one.split(",")]
        return nodes_named(graph, one)

    is_list = isinstance(experiment, Iterable) and not isinstance(experiment, str)
    experiments = list(map(targets, experiment if is_list else [experiment]))
    hidden = latent_nodes(graph, nodes_named(graph, latent))
    return shown_by(graph, experiments, hidden) if experiments else None

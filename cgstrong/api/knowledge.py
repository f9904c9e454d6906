"""The class of a graph, narrowed by what is known."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from cgstrong.api.arguments import latent_named, nodes_named
from cgstrong.budget import Budget
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.graph import MixedGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.knowledge import Knowledge
from cgstrong.interop.door import GraphLike, as_chain_graph
from cgstrong.names import Names
from cgstrong.options.groups import Facts
from cgstrong.options.knowledge import joined, stated_knowledge


def class_of(graph: GraphLike, facts: Facts, budget: Budget, latent: Names = ()) -> GraphClass:
    """Return the class of any graph, narrowed by its record and by the facts."""
    with budget.in_force():
        chain = as_chain_graph(graph)
        shown = _shown(chain, facts.get("experiment"), latent)
        recorded = chain.learned.knowledge if chain.learned else None
        known = joined([recorded, stated_knowledge(facts)])
        members = GraphClass(chain, constraints_on(chain.nodes, known), budget)
        return members if shown is None else members.supposing(Constraints(shown, chain.nodes))


def constraints_on(nodes: Sequence[str], known: Knowledge | None) -> Constraints | None:
    """Apply knowledge, if there is any, to some nodes."""
    return None if known is None else Constraints(known, nodes)


def _shown(graph: MixedGraph, experiment: Any, latent: Names) -> Knowledge | None:
    """Each experiment sets one node or several."""
    if experiment is None:
        return None
    from cgstrong.graph.experiments import shown_by

    is_list = isinstance(experiment, Iterable) and not isinstance(experiment, str)
    listed = experiment if is_list else [experiment]
    experiments = [nodes_named(graph, [one] if isinstance(one, str) else one) for one in listed]
    return shown_by(graph, experiments, latent_named(graph, latent)) if experiments else None

"""Which experiment to run."""

from __future__ import annotations

from typing import Literal

from cgstrong.api.arguments import (
    class_of,
    effect_named,
    latent_named,
    list_limit,
    member_kind,
    nodes_named,
)
from cgstrong.api.options.groups import ClassOptions
from cgstrong.api.options.keywords import Unpack, takes
from cgstrong.causal.experiments.plan import Plan, Planner, before_experiments
from cgstrong.causal.experiments.unconfirmed import UnconfirmedPlanner
from cgstrong.formats.conversion import GraphLike
from cgstrong.graph.experiments import check_settable
from cgstrong.graph.hidden import refuse_selected
from cgstrong.graph.precedence import is_unconfirmed
from cgstrong.support.clock import budget_of
from cgstrong.support.names import Name, Names


@takes(ClassOptions)
def plan(
    graph: GraphLike,
    members: Literal["all", "maximal"] = "all",
    *,
    candidate: Names | None = None,
    not_: Names = (),
    x: Name | None = None,
    y: Name | None = None,
    latent: Names = (),
    limit: int | None = 10_000,
    **facts: Unpack[ClassOptions],
) -> Plan:
    """Rank the experiments on single nodes by the open edges that they settle.

    An experiment sets a node at random, and shows which adjacent observed nodes it causes. The best
    identifies the effect asked about, and then settles the most in its worst outcome.

    The text for `progress` names the best candidates so far. At the `time_limit`, the ranking so
    far is given, which is not `complete`, with a warning.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        members: "all", or "maximal" if edges are causal wherever they can be.
        candidate: The nodes that can be set. By default, all that are not latent.
        not_: Nodes that cannot be set.
        x, y: A treatment and an outcome, to tell which experiments identify that effect.
        latent: Nodes that are not observed, besides those that the graph marks.
        facts: What is known of the members. `known` also takes a `Knowledge`, a graph or edges.
        limit: A candidate with more outcomes is left out if they are hard to count. None lifts it.

    Raises:
        UnknownNodeError: For a name that is no node.
        KnowledgeError: If no member agrees with `known`.
        TimeLimitError: If the time runs out before the ranking starts.

    Cost: About the square of the largest set of edges that vary together. At a hub it can be
        exponential. No member is listed.

    Reference: docs/theory.md, "Experiments"; Hauser and Bühlmann (2012).

    >>> [found[:4] for found in plan(loads("A -> B -> C"), "maximal").experiments]
    [('B', 3, 2, 2), ('A', 2, 1, 2), ('C', 2, 1, 2)]
    """
    kind = member_kind(members, ("all", "maximal"))
    chosen = class_of(graph, facts, budget_of(facts), latent)
    chain = chosen.graph
    refuse_selected(chain, "a plan")
    hidden = latent_named(chain, latent)
    candidates = set(chain.nodes).difference(hidden)
    if candidate is not None:
        candidates = set(nodes_named(chain, candidate))
        check_settable(candidates, hidden)
    candidates -= set(nodes_named(chain, not_))
    effect, most = effect_named(chain, x, y), list_limit(limit)
    if is_unconfirmed(chain):
        conclusion = before_experiments(chosen, kind, effect, hidden)
        return UnconfirmedPlanner(chosen, kind, hidden).plan(candidates, conclusion)
    return Planner(chosen, kind, candidates, hidden).plan(effect, most)

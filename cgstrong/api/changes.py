"""What a change to a graph means."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import cast

from cgstrong.api.arguments import class_of
from cgstrong.api.options.groups import Facts, StatedOptions
from cgstrong.api.options.keywords import Unpack, takes
from cgstrong.causal.changes.diff import Diff, Version, diff_of
from cgstrong.causal.changes.effects import EffectChange, effect_changes
from cgstrong.equivalence.strong.labelling import Labelling, labelling_of
from cgstrong.formats.conversion import GraphLike, as_annotated, as_chain_graph
from cgstrong.graph import MixedGraph
from cgstrong.graph.hidden import hidden_causes
from cgstrong.graph.mixed import as_given, node_named
from cgstrong.graph.renames import renames
from cgstrong.support.clock import Budget, budget_of
from cgstrong.support.errors import CycleError, UsageError
from cgstrong.support.names import (
    Name,
    Names,
    NodeNames,
    as_name,
    as_names,
    natural_order,
    split_names,
)
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show


@takes(StatedOptions)
def diff(
    old: GraphLike,
    new: GraphLike,
    x: Names | None = None,
    y: Name | None = None,
    **facts: Unpack[StatedOptions],
) -> Diff:
    """Tell what was edited between two versions of a graph, and which conclusions that changes.

    Args:
        old, new: Chain graphs, or anything that `as_graph` takes. A `Labelling` keeps its labels.
        x, y: The treatments and the outcome of an effect to follow, by their old or new names. By
            default, those that the graphs mark.
        facts: What is known of the members of both classes.

    Raises:
        CycleError: If either is no chain graph.
        UnknownNodeError: For a name that neither graph has.
        TimeLimitError: If the time runs out.

    Cost: That of `strong_edges` for each, and for an effect that of `identify`.

    Reference: docs/pipelines.md, "What a change means".

    >>> diff(loads("A -> C <- B; C -> D"), loads("A -> C -> D; B"))
    B -> C is gone.
    C -> D is no longer strong.
    In the essential graph, 2 edges changed. They are now A -- C and C -- D.
    The class grew from 3 members to 6.
    """
    budget = budget_of(facts)
    before, after = (_version(graph, facts, budget) for graph in (old, new))
    with budget.in_force():
        renamed = renames(before.drawn, after.drawn)
        effects: list[EffectChange] = []
        for asked in _effects(before.drawn, after.drawn, renamed, x, y):
            if before.members and after.members:
                effects += effect_changes(before.members, after.members, renamed, *asked)
        return diff_of(before, after, renamed, effects)


def _version(graph: GraphLike, facts: StatedOptions, budget: Budget) -> Version:
    if isinstance(graph, Labelling):
        return _as_labelled(graph, budget)
    with budget.in_force():
        chain = as_chain_graph(graph, hidden=True)
        members = class_of(chain, cast(Facts, facts), budget)
        labelling = None if hidden_causes(chain) else labelling_of(members.labels, members.known)
    return Version(as_given(chain), labelling, members)


def _as_labelled(given: Labelling, budget: Budget) -> Version:
    """Labels that were stored may rest on knowledge that was not. Their class is then unknown."""
    class_behind = as_annotated(given, budget).members
    with suppress(CycleError):
        if class_behind and (members := class_behind()):
            own = labelling_of(members.labels, members.known)
            if (own.graph, own.strong) == (given.graph, given.strong):
                return Version(given.graph, given, members)
    return Version(given.graph, given, None)


def _effects(
    old: MixedGraph, new: MixedGraph, renamed: Mapping[str, str], x: Names | None, y: Name | None
) -> Iterator[tuple[NodeNames, str]]:
    """Yield the treatments with each outcome, by their new names."""

    def is_node(name: str) -> bool:
        return name in old or name in new

    def asked(names: Names | None, role: str) -> list[str]:
        if names is None:
            found = list(new.roles.get(role) or old.roles.get(role, ()))
        else:
            given = split_names(as_names(names, is_node), is_node)
            found = [name if name in old else node_named(new, name) for name in given]
        return natural_order({renamed.get(node, node) for node in found})

    treatments, outcomes = (
        asked(x, "exposure"),
        asked(None if y is None else [as_name(y)], "outcome"),
    )
    if (x is not None or y is not None) and not (treatments and outcomes):
        raise UsageError(f"an effect needs both {option('x')} and {option('y')}")
    for outcome in outcomes if treatments else ():
        if outcome in treatments:
            raise UsageError(f"{show(outcome)} cannot be both a treatment and the outcome")
        yield tuple(treatments), outcome

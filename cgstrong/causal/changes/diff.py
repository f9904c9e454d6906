"""Two versions of one graph: what was edited, and which conclusions that changes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from cgstrong.causal.changes.effects import EffectChange
from cgstrong.equivalence.comparison import changes_between
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.strong.labelling import Labelling
from cgstrong.graph import Edge, MixedGraph
from cgstrong.graph.hidden import hidden_causes
from cgstrong.graph.skeleton import ROLES
from cgstrong.support.clock import Budget
from cgstrong.support.errors import TimeLimitError
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.results import FrozenDict, Shown

# The classes are not counted past either, so that a review stays quick.
_MOST_NODES, _MOST_SECONDS = 20_000, 2

Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True, repr=False)
class Diff(Shown):
    """What a change to a graph means, as `diff` gives it. Nodes have their new names throughout.

    Attributes:
        same: Whether no conclusion changed. An equivalent redrawing changes none about the class.
        renamed: The new name of each node that has one, by its old name.
        added_nodes, removed_nodes: The nodes that only one graph has.
        added, removed: The edges on pairs that only one graph joins, as they are drawn.
        turned: The edges that are drawn in another way, as they are now.
        no_longer_strong, newly_strong: The edges that are strong in only one graph.
        redirected: The edges of the essential graph that changed, as they are now.
        no_longer_confirmed, newly_confirmed: The same for the directions of a learned graph.
        confounded, unconfounded: The pairs that got a ``<->``, and those that lost one.
        marked, unmarked: For each role, such as "latent", the nodes that got it, or lost it.
        has_class: False if a graph has ``<->``. Its class is then not known, and any edit counts.
        members: The size of each class, or None if one would take long to count.
        effects: An `EffectChange` for each effect and belief, the one that leads first.
        new: The new graph, with its labels if it has a class.

    >>> found = diff(loads("A -> C <- B; C -> D"), loads("A -> C -> D; B"))
    >>> found.same, [str(edge) for edge in found.no_longer_strong], found.members
    (False, ['C -> D'], (3, 6))
    """

    same: bool
    renamed: Mapping[str, str]
    added_nodes: NodeNames
    removed_nodes: NodeNames
    added: tuple[Edge, ...]
    removed: tuple[Edge, ...]
    turned: tuple[Edge, ...]
    confounded: Pairs
    unconfounded: Pairs
    marked: Mapping[str, NodeNames]
    unmarked: Mapping[str, NodeNames]
    effects: tuple[EffectChange, ...]
    new: Labelling
    has_class: bool = False
    no_longer_strong: tuple[Edge, ...] = ()
    newly_strong: tuple[Edge, ...] = ()
    redirected: tuple[Edge, ...] = ()
    no_longer_confirmed: tuple[Edge, ...] = ()
    newly_confirmed: tuple[Edge, ...] = ()
    members: tuple[int, int] | None = None


class Version(NamedTuple):
    """A graph as drawn. With ``<->`` it has no labels, and stored labels may have no class."""

    drawn: MixedGraph
    labelling: Labelling | None
    members: GraphClass | None


def diff_of(
    old: Version, new: Version, renamed: Mapping[str, str], effects: Sequence[EffectChange]
) -> Diff:
    """Compare two versions. Among the nodes that were `renamed` are those behind a ``<->``."""
    found = _edits(old.drawn, new.drawn, renamed, effects)
    if not (old.labelling and new.labelling):
        return replace(found, same=found.same and not found.turned)
    changes = changes_between(old.labelling, new.labelling, renamed)
    kept = [one for one in changes if one.found and one.truth]
    members = _counts(old.members, new.members)
    return replace(
        found,
        same=found.same and not changes and (members is None or members[0] == members[1]),
        new=new.labelling,
        has_class=True,
        no_longer_strong=tuple(one.found for one in changes if one.found and one.found_strong),
        newly_strong=tuple(one.truth for one in changes if one.truth and one.truth_strong),
        redirected=tuple(one.truth for one in kept if one.truth and one.found != one.truth),
        no_longer_confirmed=tuple(
            one.found for one in kept if one.found and one.found_confirmed > one.truth_confirmed
        ),
        newly_confirmed=tuple(
            one.truth for one in kept if one.truth and one.found_confirmed < one.truth_confirmed
        ),
        members=members,
    )


def _edits(
    old: MixedGraph, new: MixedGraph, renamed: Mapping[str, str], effects: Sequence[EffectChange]
) -> Diff:
    """Return what can be read off the two drawings."""

    def now(nodes: Iterable[str]) -> set[str]:
        return {renamed.get(node, node) for node in nodes}

    def in_order(nodes: Iterable[str]) -> NodeNames:
        return tuple(natural_order(nodes))

    def pairs(found: Iterable[NodeNames]) -> Pairs:
        return tuple((a, b) for a, b in sorted(found))

    was_hidden, is_hidden = hidden_causes(old), hidden_causes(new)
    hidden = {*was_hidden, *now(was_hidden), *is_hidden}
    were = {in_order(now(old.children(node))) for node in was_hidden}
    are = {new.children(node) for node in is_hidden}
    before, after = now(old.nodes) - hidden, set(new.nodes) - hidden
    bare = [Labelling(graph, ()) for graph in (old, new)]
    edits = [
        (one.found, one.truth)
        for one in changes_between(bare[0], bare[1], renamed)
        if hidden.isdisjoint((one.found or one.truth or ())[:2])
    ]
    marked, unmarked = {}, {}
    for role in ROLES:
        had, have = now(old.roles.get(role, ())) & after, set(new.roles.get(role, ())) - hidden
        marked[role], unmarked[role] = in_order(have - had), in_order(had - have)
    added = tuple(edge for was, edge in edits if edge and not was)
    removed = tuple(was for was, edge in edits if was and not edge)
    is_edited = any([renamed, added, removed, *marked.values(), *unmarked.values()])
    return Diff(
        not is_edited and before == after and were == are and all(one.same for one in effects),
        FrozenDict({name: other for name, other in renamed.items() if name not in hidden}),
        in_order(after - before),
        in_order(before - after),
        added,
        removed,
        tuple(edge for was, edge in edits if was and edge),
        pairs(are - were),
        pairs(were - are),
        FrozenDict({role: nodes for role, nodes in marked.items() if nodes}),
        FrozenDict({role: nodes for role, nodes in unmarked.items() if nodes}),
        tuple(effects),
        bare[1],
    )


def _counts(old: GraphClass | None, new: GraphClass | None) -> tuple[int, int] | None:
    if not (old and new) or max(len(old.graph.nodes), len(new.graph.nodes)) > _MOST_NODES:
        return None
    from cgstrong.equivalence.counting import methods

    budget = Budget(min(_MOST_SECONDS, (new.budget.left() or math.inf) / 2))
    with suppress(TimeLimitError):
        return methods.count(old.labels, "all", budget), methods.count(new.labels, "all", budget)
    return None

"""Experiments on single nodes that leave only the graph as drawn."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence, Set

from cgstrong.causal.experiments.outcomes import watched
from cgstrong.equivalence.members.narrowing import narrowed
from cgstrong.equivalence.members.parts import Part
from cgstrong.equivalence.states import ALWAYS, OPEN, Kind, Labels
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import is_line
from cgstrong.support.clock import Budget


def is_member(drawn: NumberedGraph, labels: Labels, kind: Kind) -> bool:
    """Tell whether the drawing agrees with the knowledge, and is of the kind."""
    for half, value in enumerate(labels.values):
        if value != OPEN and drawn.marks[half] != (value == ALWAYS):
            return False
        if value == OPEN and kind == "maximal" and is_line(drawn.marks, half):
            return False
    return True


def confirming(
    drawn: NumberedGraph,
    labels: Labels,
    kind: Kind,
    parts_at: Mapping[str, Sequence[Part]],
    latent: Collection[str],
    budget: Budget,
) -> set[str] | None:
    """Return a minimal set of the candidates, which are the keys of `parts_at`, or None."""
    skeleton = drawn.skeleton
    if kind == "maximal" and not any(drawn.links.neighbors) and not latent:
        cover = _least_cover(drawn, labels, set(map(skeleton.node, parts_at)))
        return None if cover is None else set(skeleton.named(cover))
    chosen = set(parts_at)

    def is_confirmed(part: Part) -> bool:
        budget.tick()
        nodes = (node for node, name in enumerate(part.graph.nodes) if name in chosen)
        before = part.labels
        halves = (half for node in nodes for half in watched(before, node, latent))
        seen = ((half, drawn.marks[part.halves[half]]) for half in halves)
        return OPEN not in narrowed(before, seen, kind).values

    parts = {id(part): part for at_node in parts_at.values() for part in at_node}.values()
    reached = sum(part.labels.open_edges() for part in parts)
    if reached < labels.open_edges() or not all(map(is_confirmed, parts)):
        return None
    # Try first to spare the nodes with few edges, which tends to leave fewer in all.
    for name in sorted(parts_at, key=lambda name: len(skeleton.adjacent[skeleton.node(name)])):
        chosen.remove(name)
        if not all(map(is_confirmed, parts_at[name])):
            chosen.add(name)
    return chosen


def _least_cover(dag: NumberedGraph, labels: Labels, candidates: Set[int]) -> set[int] | None:
    """Return the fewest candidates that touch each open arrow which can be reversed by itself.

    These *covered* arrows form a forest, so it is best to go up from its leaves (Choo, Shiragur and
    Bhattacharyya, 2022).
    """
    parents, adjacent = dag.links.parents, dag.skeleton.adjacent
    covered = []
    for (child,) in reversed(dag.layers.components):
        last = max(parents[child], key=dag.layers.rank.__getitem__, default=None)
        if last is None or labels.is_strong(adjacent[last][child]):
            continue
        if {last, *parents[last]} == set(parents[child]):
            covered.append((last, child))
    cover: set[int] = set()
    for ends in covered:
        if len(usable := candidates & set(ends)) < 2:
            if not usable:
                return None
            cover.update(usable)
    for parent, child in covered:
        if child not in cover:
            cover.add(parent)
    return cover

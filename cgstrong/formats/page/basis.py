"""What a page rests on besides its graph: the user's assumptions, and the course of learning."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from cgstrong.formats.document import Annotated
from cgstrong.formats.pictures.basis import notes_of
from cgstrong.formats.pictures.layout import constraints_of, stated_tiers
from cgstrong.graph import Edge, MixedGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.knowledge import Fact, statements_of
from cgstrong.graph.mixed import numbered
from cgstrong.support.names import natural_order
from cgstrong.support.wording import printable


def basis_of(annotated: Annotated) -> dict[str, Any]:
    """Return those, with each edge as its position in the page's list."""
    graph, known = annotated.graph, constraints_of(annotated)
    learned = graph.learned
    # A file's record outlives an edge that was deleted by hand.
    ties = [tie for tie in learned.ties if _is_joined(graph, tie)] if learned else []
    tiers = enumerate(stated_tiers(annotated), 1)
    tier_of = {node: number for number, nodes in tiers for node in nodes}
    return {
        "assumed": _assumed(known) if known else [],
        "assumedOf": assumed_of_edges(graph, known),
        "notes": notes_of(annotated),
        "tierOf": [tier_of.get(node, 0) for node in graph.nodes] if tier_of else [],
        "resamples": learned.resamples if learned else 0,
        "ties": [_position(graph, tie) for tie in ties],
    }


def _assumed(known: Constraints) -> list[tuple[str, list[str]]]:
    """Return each heading with its edges or nodes."""
    ((rules, (tiers,), _, _),) = statements_of(known.spelled_out())
    forbidden = [
        f"{_side(rule.tails)} → {_side(rule.heads)}" for rule in rules if rule.kind == "forbidden"
    ]
    groups = [("Required", list(map(_spelled, known.required))), ("Forbidden", forbidden)]
    for tier in tiers:
        groups.append((f"Tier {tier.number + 1}", list(map(printable, natural_order(tier.nodes)))))
    return [(heading, items) for heading, items in groups if items]


def assumed_of_edges(graph: MixedGraph, known: Constraints | None) -> list[tuple[int, str, str]]:
    """Return each edge of which something is assumed, with its mark and the same in words."""
    facts: dict[int, list[Fact]] = {}
    for fact in known.facts_about(graph) if known else ():
        if _is_joined(graph, fact):
            facts.setdefault(_position(graph, fact), []).append(fact)
    found = []
    for position, own in sorted(facts.items()):
        required = [fact for fact in own if isinstance(fact, Edge)]
        mark = "required" if required else "limited"
        if not all(_agrees(graph, fact) for fact in own):
            mark = "against"
        said = [f"{_spelled(edge)} is required" for edge in required]
        said = said or [f"{_spelled(fact)} is ruled out" for fact in own]
        found.append((position, mark, ", and ".join(said)))
    return found


def _agrees(graph: MixedGraph, fact: Fact) -> bool:
    drawn = graph.edge(*fact[:2])
    if fact.kind == "undirected":
        return drawn is not None and not drawn.directed
    return (drawn == Edge(*fact[:2])) == (fact.kind == "directed")


def _is_joined(graph: MixedGraph, fact: Fact) -> bool:
    return fact.source in graph and fact.target in graph and graph.edge(*fact[:2]) is not None


def _position(graph: MixedGraph, fact: Fact) -> int:
    skeleton = numbered(graph).skeleton
    return skeleton.adjacent[skeleton.node(fact.source)][skeleton.node(fact.target)] // 2


def _spelled(fact: Fact) -> str:
    sign = "—" if fact.kind == "undirected" else "→"
    return f"{printable(fact.source)} {sign} {printable(fact.target)}"


def _side(nodes: Sequence[str]) -> str:
    names = ", ".join(map(printable, natural_order(nodes)))
    return f"{{{names}}}" if nodes[1:] else names

"""The sentence on what an answer assumes, though the data cannot confirm it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

from cgstrong.causal.conclusion import Conclusion
from cgstrong.graph import Edge
from cgstrong.report.effects.phrases import MOST_EDGES, some_edges
from cgstrong.report.tables import room_for
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.wording import is_or_are, listed, plural, show

_ASSUMED = {
    "drawn": "{your} graph is right",
    "pattern": "{your} arrows are right and each -- is an arrow one way or the other",
    "maximal": "edges are causal wherever they can be",
    "minimal": "edges are correlated noise wherever they can be",
    "all": "the true graph is equivalent to this one",
    "loose": "the true graph is equivalent to this one",
}


def reliance(found: Conclusion, you: Literal["you", "we"] = "you") -> str:
    """Say which edges, or which belief, an answer relies on. A total effect beside it counts.

    A paper says "we" for those who drew the graph.
    """
    if found.total:
        found = relying_on_all([found, found.total])
    complete = "no confounder is missing" + (" from the graph" if found.latent else "")
    if found.relies_on == () and not found.by_knowledge:
        known = " that agrees with what is known" if found.narrowed else ""
        return f"This holds in every equivalent graph{known}, if {complete}."
    if found.by_knowledge and not found.narrowed:  # no order was given
        return f"This assumes that {complete}."
    return f"This assumes that {', that '.join(_assumed(found, you))}, and that {complete}."


def relying_on_all(conclusions: Sequence[Conclusion]) -> Conclusion:
    """Return the first of some conclusions under one belief, with all that the others rely on."""
    on_the_graph = [one for one in conclusions if not one.by_knowledge] or conclusions
    if any(one.relies_on is None for one in on_the_graph):
        return replace(on_the_graph[0], relies_on=None, total=None)
    edges = {edge for one in on_the_graph for edge in one.relies_on or ()}
    return replace(on_the_graph[0], relies_on=tuple(sorted(edges)), total=None)


def _assumed(found: Conclusion, you: str) -> Iterator[str]:
    is_drawn = found.belief == "drawn"
    if found.by_knowledge:
        yield f"the order {you} gave is right"
    elif found.relies_on and is_drawn:
        yield from _orders(found.relies_on)
    elif found.relies_on:
        yield f"{_ASSUMED['maximal']} (here {some_edges(found.relies_on)})"
    elif is_drawn and found.learned and found.answer == "several":
        yield _ASSUMED["maximal"]  # the drawing gave a 0, so its class answered
    else:
        belief = "pattern" if found.pattern and is_drawn else found.belief
        yield _ASSUMED[belief].format(your="your" if you == "you" else "our")


def _orders(edges: Sequence[Edge]) -> Iterator[str]:
    """Say what some edges claim. Causes that have the same effects share a clause."""
    shown = edges[: room_for(MOST_EDGES)]
    later: dict[str, list[str]] = {}
    for edge in shown:
        if edge.directed:
            later.setdefault(edge.source, []).append(edge.target)
    earlier: dict[NodeNames, list[str]] = {}
    for node in natural_order(later):
        earlier.setdefault(tuple(natural_order(later[node])), []).append(node)
    for effects, causes in earlier.items():
        yield f"{listed(causes)} {'come' if causes[1:] else 'comes'} before {listed(effects)}"
    for edge in shown:
        if not edge.directed:
            yield f"{show(edge.source)} and {show(edge.target)} only have correlated noise"
    if rest := len(edges) - len(shown):
        yield f"{plural(rest, 'more edge')} {is_or_are(rest)} as drawn"

"""What knowledge lets the search do, by the numbers of the nodes."""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from itertools import combinations, permutations

from cgstrong.equivalence.members.knowledge import conflict_error
from cgstrong.errors import CycleError, KnowledgeError
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.knowledge import Forbidden
from cgstrong.graph.mixed import numbered
from cgstrong.learning.scores.interface import Pair


class Limits:
    """For each node: its `required` and `barred` parents, and the `group` that lines bind it to."""

    def __init__(self, names: Sequence[str], known: Constraints | None) -> None:
        number = {name: node for node, name in enumerate(names)}
        graph = _required_graph(names, known) if known else ChainGraph(list(names))
        self.required = [frozenset(parents) for parents in numbered(graph).links.parents]
        self.required_lines = {(number[a], number[b]) for a, b in graph.undirected}
        components, rank = numbered(graph).layers
        self.group = [tuple(sorted(components[place])) for place in rank]
        self.barred: list[set[int]] = [set() for _ in names]
        for tail, head in permutations(names, 2) if known else ():
            if known and known.forbids(tail, head):
                self.barred[number[head]].add(number[tail])

    def lines(self, nodes: Sequence[int], proposed: Sequence[Pair]) -> tuple[Pair, ...]:
        """Return the lines required, and those proposed for pairs that may have some arrow."""
        lines = {(a, b) for a, b in proposed if a not in self.barred[b] or b not in self.barred[a]}
        if self.required_lines:
            lines.update(self.required_lines.intersection(combinations(nodes, 2)))
        return tuple(sorted(lines))

    def first_groups(self, order: Sequence[int]) -> list[tuple[int, ...]]:
        """Put the groups in `order`, but early tiers first, and each after its required parents."""
        urgency = {node: (-len(self.barred[node]), place) for place, node in enumerate(order)}
        groups = sorted(set(self.group))
        waiting = {
            group: {self.group[p] for v in group for p in self.required[v]} for group in groups
        }
        below: dict[tuple[int, ...], list[tuple[int, ...]]] = {group: [] for group in groups}
        for group, parents in waiting.items():
            for parent in parents:
                below[parent].append(group)
        ready = [(urgency[group[0]], group) for group in groups if not waiting[group]]
        heapify(ready)
        found = []
        while ready:
            found.append(group := heappop(ready)[1])
            for child in below[group]:
                waiting[child].remove(group)
                if not waiting[child]:
                    heappush(ready, (urgency[child[0]], child))
        return found


def _required_graph(names: Sequence[str], known: Constraints) -> ChainGraph:
    """Return the graph of the required edges, or name a minimal conflict."""
    by_pair: dict[frozenset[str], Edge] = {}
    with known.naming_lines():
        for edge in known.required:
            a, b, _ = edge
            other = by_pair.setdefault(frozenset((a, b)), edge)
            if a == b:
                raise KnowledgeError(f"no chain graph has the known edge {edge}", [edge])
            if other != edge and (other.directed or edge.directed):
                raise conflict_error([other, edge], "chain graph")
            if edge.directed and known.forbids(a, b):
                raise conflict_error([edge, Forbidden(a, b)], "chain graph")
        arrows, lines = (
            [e[:2] for e in by_pair.values() if e.directed is kind] for kind in (True, False)
        )
        try:
            return ChainGraph(list(names), arrows, lines)
        except CycleError as error:
            steps = zip(error.cycle, error.cycle[1:] + error.cycle[:1])
            raise conflict_error(
                [by_pair[frozenset(step)] for step in steps], "chain graph"
            ) from None

"""How many adjusting sets a node has, without a list of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property

from cgstrong.causal.adjustment import sets_among
from cgstrong.causal.experiments.outcomes import Tallies, watched
from cgstrong.causal.orders import Orders, sets_of_class
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.states import Kind
from cgstrong.graph.chordal import maximum_cardinality_search
from cgstrong.support.errors import TimeLimitError
from cgstrong.support.wording import plural, show


def set_counts(members: GraphClass, nodes: Collection[str], kind: Kind) -> dict[str, int | None]:
    """Count the sets of some nodes. The quick ones go first, in case the time runs out."""
    counter, budget = _Counter(members, kind), members.budget
    found: dict[str, int | None] = dict.fromkeys(nodes)
    for done, node in enumerate(sorted(nodes, key=lambda node: len(members.graph.adjacents(node)))):
        budget.status = f"counting the sets of {show(node)}"
        try:
            budget.tick()
            found[node] = counter.of(node)
        except TimeLimitError as error:
            if not budget.keeps_partial_lists:
                raise
            left = plural(len(nodes) - done, "node")
            budget.out_of_time(f"{error}, so there is no count for {left}")
            break
    return found


class _Counter:
    def __init__(self, members: GraphClass, kind: Kind) -> None:
        self._members, self._kind = members, kind
        self._tallies = Tallies(kind, (), None, members.budget)

    def of(self, x: str) -> int:
        members, kind = self._members, self._kind
        if members.graph.learned:
            orders = Orders(members, [x], None, with_noise=kind != "maximal")
            if orders.must_answer:
                is_free = not any(orders.needs.values())
                return 1 << len(orders.open) if is_free else self._listed(orders.sets())
            if orders.earlier:  # with those added, several sets can become one
                return self._listed(sets_of_class(members, x, kind, orders.earlier))
        if kind == "minimal":
            return self._listed(sets_among(members, x, kind))
        if kind == "maximal" and members.known is None:
            return self._cliques_at(members.drawn.skeleton.node(x))
        # Each outcome of an experiment on x stands for one set.
        tally = self._tallies.of(x, self._parts_at[x])
        assert tally
        return tally.outcomes

    def _listed(self, sets: Iterator[object]) -> int:
        return sum(1 for _ in self._members.budget.over(sets))

    def _cliques_at(self, x: int) -> int:
        """Each clique of the free lines at x gives one set (the paper's Theorem 3)."""
        essential, blocked = self._members.essential_and_blocks
        adjacent = essential.skeleton.adjacent
        free = {node for node in essential.links.neighbors[x] if not blocked[adjacent[x][node]]}
        earlier = maximum_cardinality_search({node: adjacent[node].keys() & free for node in free})
        return 1 + sum(1 << len(others) for others in earlier.values())

    @cached_property
    def _parts_at(self) -> dict[str, list[Part]]:
        found = defaultdict(list)
        with self._members.budget.in_force():
            for part in split(self._members.labels.among(self._kind)):
                own = part.labels
                for node, name in enumerate(part.graph.nodes):
                    if watched(own, node, ()):
                        found[name].append(part)
        return found

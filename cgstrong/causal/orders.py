"""The sets to adjust for if only knowledge gives directions, and any edge may have been missed.

Every node that comes before the treatment may then be a confounder, and every later one a mediator.
So each order of the nodes has one set, and the effect is identified only if the orders share it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from itertools import islice

from cgstrong.causal.adjustment import sets_among
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.members.narrowing import required_graph
from cgstrong.equivalence.states import Kind
from cgstrong.graph.precedence import is_unconfirmed
from cgstrong.support.errors import KnowledgeError
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.wording import show


class Orders:
    """Where the knowledge puts each node, for one effect.

    The `earlier` nodes are in every set, and the `open` ones in some. A total effect turns on what
    comes before the treatments, and a direct one on what comes before the outcome.
    """

    def __init__(
        self,
        members: GraphClass,
        treatments: Sequence[str],
        outcome: str | None,
        *,
        with_noise: bool,
        direct: bool = False,
    ) -> None:
        """Unless edges may be correlated noise, as `with_noise` says, all are arrows."""
        self._members, self._order = members, members.precedence
        self._treatments, self._outcome, self._with_noise = treatments, outcome, with_noise
        _refuse_contradictions(members, [*treatments, *filter(None, [outcome])])
        self.between: set[str] = set()  # after one treatment, and before another
        if direct:
            self._place_parents()
        else:
            self._place_causes()

    def _place_causes(self) -> None:
        order, others = self._order, set(self._order.nodes).difference(self._treatments)
        after = {x: order.possible_effects(x) for x in self._treatments}
        before = {x: order.possible_causes(x) for x in self._treatments}
        unordered = set().union(*(after[x] & before[x] for x in after))
        if self._with_noise:
            before = {x: others - order.sure_effects(x) for x in self._treatments}
        self.earlier = others.difference(*after.values())
        self.open = others.intersection(set().union(*(after[x] & before[x] for x in after)))
        self.between = (others - self.earlier - self.open) & set().union(*before.values())
        self.causes = [x for x in self._treatments if self._outcome in after[x]]
        self.unordered = others & unordered
        self.may_be_zero = self._outcome in self.open

    def _place_parents(self) -> None:
        order, (x,), y = self._order, self._treatments, self._outcome or ""
        possible = {node for node in order.nodes if node != y and order.allows(node, y)}
        # The effect is 0 unless x is a parent, and then what comes before x comes before y.
        unordered = (possible & order.possible_effects(y)) - order.earlier_than(x)
        sure = order.sure_parents(y) if self._with_noise else possible - unordered
        self.earlier, self.open = sure - {x}, possible - sure - {x}
        self.causes = [x] if x in possible else []
        self.unordered = {y if node == x else node for node in unordered}
        self.may_be_zero = x in possible - sure

    @property
    def is_zero(self) -> bool:
        """Whether the knowledge rules the effect out."""
        return self._outcome is not None and not self.causes

    @property
    def is_settled(self) -> bool:
        """Whether all the orders give the same effect."""
        return self.is_zero or not (self.open or self.may_be_zero)

    @property
    def must_answer(self) -> bool:
        """Whether the answer must come from the knowledge alone, and not from the graph."""
        return self.is_settled or is_unconfirmed(self._members.graph)

    @cached_property
    def needs(self) -> Mapping[str, Set[str]]:
        """For each open node, those that come before it, and so are in every set that it is in."""
        if self._with_noise:
            return dict.fromkeys(self.open, frozenset())
        return {node: self._order.earlier_than(node) & self.open for node in self.open}

    def with_earlier(self, nodes: Iterable[str]) -> NodeNames:
        """Return the set that has some of the open nodes."""
        return tuple(natural_order({*self.earlier, *nodes}))

    def sets(self, but: str | None = None) -> Iterator[NodeNames]:
        """Yield the set of each order, with the fewest nodes first. One node may be ruled out."""
        # A node needs fewer than any that needs it, so this order puts it first.
        ranked = sorted(natural_order(self.open - {but}), key=lambda node: len(self.needs[node]))

        def extended(level: Iterable[tuple[int, ...]]) -> Iterator[tuple[int, ...]]:
            for chosen in level:
                held = {ranked[at] for at in chosen}
                rest = range(chosen[-1] + 1 if chosen else 0, len(ranked))
                yield from ((*chosen, at) for at in rest if self.needs[ranked[at]] <= held)

        yield self.with_earlier(())
        level: list[tuple[int, ...]] = [()]
        while level:
            last, level = level, []
            for chosen in extended(last):
                level.append(chosen)
                yield self.with_earlier(ranked[at] for at in chosen)


def _refuse_contradictions(members: GraphClass, nodes: Iterable[str]) -> None:
    if members.known is None:
        return
    required_graph(members.graph.nodes, members.known)
    for node in nodes:
        if node in members.precedence.earlier_than(node):
            raise KnowledgeError(
                f"what is known puts some node both before and after {show(node)}; a learned graph "
                "keeps the knowledge that it was learned with, so learn again to change that"
            )


def sets_of_class(
    members: GraphClass, x: str, kind: Kind, earlier: Set[str]
) -> Iterator[frozenset[str]]:
    """Yield each adjusting set once, with the `earlier` nodes added.

    A set stays valid with further nodes that x does not cause. With those, a weak edge that the
    learner missed does no harm.
    """
    seen = set()
    for nodes in sets_among(members, x, kind):
        if (fuller := nodes | earlier) not in seen:
            seen.add(fuller)
            yield fuller


def beyond_zero(sets: Iterable[frozenset[str]], y: str | None) -> Iterator[frozenset[str]]:
    """Yield some sets. If all hold the outcome, and so give 0, yield them without it too."""
    with_outcome, has_others = [], False
    for nodes in sets:
        yield nodes
        if y in nodes and not has_others:
            with_outcome.append(nodes - {y})
        has_others |= y not in nodes
    yield from () if has_others else with_outcome


def first_sets(sets: Iterable[Iterable[str]], most: int) -> tuple[list[NodeNames], bool]:
    """Return some sets, smallest first, and whether they are all."""
    first = [tuple(natural_order(nodes)) for nodes in islice(sets, most + 1)]
    return sorted(first[:most], key=lambda nodes: (len(nodes), nodes)), len(first) <= most

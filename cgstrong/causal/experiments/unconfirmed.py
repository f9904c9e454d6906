"""Experiments for a learned graph whose directions are unconfirmed.

Its class says nothing, so an experiment is credited only with the edges at the node that is set.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import compress, product

from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.experiments.plan import BEST_FEW, MOST_LISTED, Advice, Experiment, Plan
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.support.names import NodeNames


class UnconfirmedPlanner:
    """An edge is open if the knowledge leaves it more than one of its three states."""

    def __init__(self, members: GraphClass, kind: Kind, latent: NodeNames) -> None:
        self._members, self._kind, self._latent = members, kind, latent
        self._graph, self._order = members.graph, members.precedence

    def plan(self, candidates: Collection[str], conclusion: Conclusion) -> Plan:
        """Rank the candidates. The `conclusion` is that on any effect, before an experiment."""
        x, y = (
            (conclusion.treatments[0], conclusion.outcome) if conclusion.outcome else (None, None)
        )
        identified = None if y is None else conclusion.answer != "several"
        ranked = []
        for node in self._members.budget.over(n for n in self._graph.nodes if n in candidates):
            is_trial = node == x and y not in self._latent
            if (watch := self._watched(node)) or (is_trial and not identified):
                least, identifies = self._settled(node, ()), identified or is_trial
                own = node, self._count(watch), least, len(watch), None if y is None else identifies
                ranked.append(Experiment(*own))
        ranked.sort(key=lambda one: (not one.identifies, -one.least, -one.most))
        return Plan(
            conclusion,
            self._kind,
            sum(self._is_open(a, b) for a, b, _ in self._graph.edges),
            tuple(ranked),
            None,
            "pattern",
            tuple(self._advice(one) for one in ranked[:BEST_FEW] if one.outcomes > 1),
            effect=(x, y) if x and y else None,
            identified=identified,
        )

    def _is_open(self, a: str, b: str) -> bool:
        arrows = self._order.allows(a, b) + self._order.allows(b, a)
        is_sure = b in self._order.sure_effects(a) or a in self._order.sure_effects(b)
        return arrows + (self._kind == "all" and not is_sure) > 1

    def _watched(self, node: str) -> NodeNames:
        near = (other for other in self._graph.adjacents(node) if other not in self._latent)
        return tuple(z for z in near if self._order.allows(node, z) and self._is_open(node, z))

    def _settled(self, node: str, changed: Collection[str]) -> int:
        """A node that does not change is a cause, unless the two may only share their noise."""
        return sum(
            z in changed or self._kind == "maximal" or not self._order.allows(z, node)
            for z in self._watched(node)
        )

    def _ties(self, watch: NodeNames) -> list[tuple[str, str]]:
        """Return the pairs of which the second must change if the first does."""
        if self._kind == "all":
            return [(a, b) for a in watch for b in self._order.sure_effects(a) if b in watch]
        return [(a, b) for b in watch for a in self._order.earlier_than(b) if a in watch]

    def _outcomes(self, watch: NodeNames) -> Iterator[NodeNames]:
        ties = self._ties(watch)
        for flags in self._members.budget.over(product((True, False), repeat=len(watch))):
            changed = tuple(compress(watch, flags))
            if all(b in changed for a, b in ties if a in changed):
                yield changed

    def _count(self, watch: NodeNames) -> int:
        tied = tuple({node for pair in self._ties(watch) for node in pair})
        return sum(1 for _ in self._outcomes(tied)) << len(watch) - len(tied)

    def _advice(self, experiment: Experiment) -> Advice:
        node, watch = experiment.node, self._watched(experiment.node)
        outcomes = self._outcomes(watch) if experiment.outcomes <= MOST_LISTED else ()
        listed = sorted(outcomes, key=lambda changed: -len(changed))
        return Advice(node, watch, tuple((own, self._settled(node, own)) for own in listed))

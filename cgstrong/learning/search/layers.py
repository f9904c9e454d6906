"""The best parents of a node and the best lines of a layer, for a given order of the nodes.

In an AMP model, the mean of a node given all earlier layers depends only on its own parents. So
each node can choose its parents as it would in a DAG. The nodes of a layer then choose their lines
from the residuals. The search meets the same choices again and again, so their costs are cached.
"""

from __future__ import annotations

from collections.abc import Sequence

from cgstrong.graph.traversal import connected_components
from cgstrong.learning.scores.interface import Pair, Score
from cgstrong.learning.search.permitted import EdgeKnowledge

# The cache is emptied when it holds this many families. A rough choice that trades memory for time,
# and has no effect on the graph that a finished search returns.
_MOST_FAMILIES = 400_000


class Family:
    """A node with its parents.

    Attributes:
        cost: Its share of the cost of the graph.
        additions: The nodes that would lower the cost as a further parent, best first.
        removal: The parent whose removal would lower the cost most, if there is one.
        variants: For another node, the family with that parent added or removed, once it is known.
        as_layer: The layer that holds only this node.
    """

    __slots__ = ("additions", "as_layer", "cost", "node", "parents", "removal", "variants")

    def __init__(
        self, node: int, parents: tuple[int, ...], score: Score, knowledge: EdgeKnowledge
    ) -> None:
        self.node = node
        self.parents = parents
        self.cost, self.additions, removals = score.rate(node, parents)
        if forbidden := knowledge.forbidden_parents[node]:
            self.additions = [other for other in self.additions if other not in forbidden]
        required = knowledge.required_parents[node]
        self.removal = next((parent for parent in removals if parent not in required), None)
        self.variants: dict[int, Family] = {}
        self.as_layer = Layer((self,), (), self.cost)


class Layer:
    """The nodes that share a place in the order, with their parents and the lines between them.

    If the lines do not connect all the nodes, `components` has a layer for each chain component.
    Otherwise it is empty.
    """

    __slots__ = ("components", "cost", "families", "lines", "nodes", "parents")

    def __init__(
        self,
        families: tuple[Family, ...],
        lines: tuple[Pair, ...],
        cost: float,
        components: Sequence[Layer] = (),
    ) -> None:
        self.families = families
        self.lines = lines
        self.cost = cost
        self.components = components
        self.nodes = tuple([family.node for family in families])
        self.parents = tuple({parent for family in families for parent in family.parents})


class ScoreCache:
    """Builds families and layers, and keeps them so that each is scored only once."""

    def __init__(self, score: Score, knowledge: EdgeKnowledge) -> None:
        self.score = score
        self.knowledge = knowledge
        self._surcharge, self._exact = 0.0, False
        self._families: dict[tuple[int, tuple[int, ...]], Family] = {}
        self._layers: dict[tuple[Family, ...], Layer] = {}
        self._component_costs: dict[tuple[tuple[Family, ...], tuple[Pair, ...]], float] = {}

    def set_line_surcharge(self, surcharge: float) -> None:
        """From now on a line costs this much more than an arrow, and lines are fitted exactly."""
        self._layers.clear()
        if not self._exact:
            self._component_costs.clear()
        self._surcharge, self._exact = surcharge, True

    def family(self, node: int, parents: tuple[int, ...]) -> Family:
        """Return the family of a node with these parents, which must be sorted."""
        found = self._families.get((node, parents))
        if found is None:
            if len(self._families) >= _MOST_FAMILIES:
                self._clear()
            found = Family(node, parents, self.score, self.knowledge)
            self._families[node, parents] = found
        return found

    def with_best_parents(self, family: Family, place: Sequence[float]) -> Family:
        """Choose the parents of a node among the earlier nodes, by stepwise selection.

        First remove the parents that are no longer earlier. Then, for as long as the cost falls,
        add the best earlier node or, if none would help, remove the least useful parent.
        """
        own = place[family.node]
        for parent in family.parents:
            if place[parent] >= own:
                family = self._toggled(family, parent)
        while True:
            for change in family.additions:
                if place[change] < own:
                    break
            else:
                if family.removal is None:
                    return family
                change = family.removal
            changed = self._toggled(family, change)
            if changed.cost >= family.cost:
                return family
            family = changed

    def layer(self, families: tuple[Family, ...]) -> Layer:
        """Return the layer of these families, sorted by node, with the lines worth their cost."""
        if len(families) == 1:
            return families[0].as_layer
        found = self._layers.get(families)
        if found is None:
            proposed = self.score.propose_lines(_as_tuples(families), self._surcharge)
            lines = self.knowledge.allowed_lines([family.node for family in families], proposed)
            found = self._layers[families] = self._with_lines(families, lines)
        return found

    def cost_now(self, component: Layer) -> float:
        """Return what a connected layer from an earlier stage costs now, with the same edges."""
        return self._component(component.families, component.lines).cost

    def _with_lines(self, families: tuple[Family, ...], lines: tuple[Pair, ...]) -> Layer:
        """Score a layer with these lines, one chain component at a time."""
        if lines and len(families) == 2:  # the commonest case by far
            return self._component(families, lines)
        near: dict[int, list[int]] = {family.node: [] for family in families}
        for a, b in lines:
            near[a].append(b)
            near[b].append(a)
        components = [
            self._component(
                tuple(family for family in families if family.node in nodes),
                tuple(line for line in lines if line[0] in nodes),
            )
            for nodes in connected_components(near, near.__getitem__)
        ]
        if len(components) == 1:
            return components[0]
        return Layer(families, lines, sum(component.cost for component in components), components)

    def _component(self, families: tuple[Family, ...], lines: tuple[Pair, ...]) -> Layer:
        if not lines:
            return families[0].as_layer
        if (families, lines) not in self._component_costs:
            added = self.score.line_cost(_as_tuples(families), lines, exact=self._exact)
            self._component_costs[families, lines] = sum(family.cost for family in families) + added
        cost = self._component_costs[families, lines] + self._surcharge * len(lines)
        return Layer(families, lines, cost)

    def _toggled(self, family: Family, other: int) -> Family:
        """Return the family with `other` added as a parent, or removed if it is one."""
        found = family.variants.get(other)
        if found is None:
            parents = tuple(sorted({other}.symmetric_difference(family.parents)))
            found = family.variants[other] = self.family(family.node, parents)
        return found

    def _clear(self) -> None:
        """Free the memory. What is needed later is scored again, with the same result."""
        for family in self._families.values():
            family.variants.clear()
        for cache in (self._families, self._layers, self._component_costs):
            cache.clear()


def _as_tuples(families: Sequence[Family]) -> list[tuple[int, tuple[int, ...]]]:
    return [(family.node, family.parents) for family in families]

"""The state of the search: an order of the layers, and the chain graph that goes with it.

Each layer has a *place*, which is a real number, and takes its parents from smaller places. So a
layer can move between two others without the rest being renumbered.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from cgstrong.learning.search.layers import Family, Layer, ScoreCache

Placed = tuple[Layer, float]  # a layer and its place
# The components of a split layer move back by a random share, up to this, of the way to their last
# parent. Any share below 1 keeps them after their parents. The value is a rough choice.
_SPLIT_SPREAD = 0.3


class Move(NamedTuple):
    """A change of the order: what it adds to the cost, and the new layers with their places."""

    change: float
    placed: Sequence[Placed]


class Order:
    """A chain graph, as the `layer` and the `place` of each node. Each layer is connected."""

    def __init__(self, cache: ScoreCache, rng: Random) -> None:
        """Start with the required edges only."""
        self.cache = cache
        self.rng = rng
        required, size = cache.knowledge.required_parents, cache.score.size
        first_layers = cache.knowledge.first_layers(cache.score.first_order())
        self.place = [0.0] * size
        self.children: list[set[int]] = [set() for _ in range(size)]
        self.layer = [cache.family(node, ()).as_layer for node in range(size)]
        self._undo_log: list[Placed] = []
        for place, nodes in enumerate(first_layers):
            families = tuple(cache.family(node, tuple(sorted(required[node]))) for node in nodes)
            self._put(cache.layer(families), place)
        self.cost = sum(layer.cost for layer in self.layers())

    def layers(self) -> list[Layer]:
        """Return each layer once."""
        return [layer for node, layer in enumerate(self.layer) if layer.nodes[0] == node]

    def family(self, node: int) -> Family:
        """Return a node with its parents."""
        layer = self.layer[node]
        return layer.families[layer.nodes.index(node)]

    def refitted(self, layer: Layer) -> Layer:
        """Return a layer with its parents and lines chosen again, for the current places."""
        choose, place = self.cache.with_best_parents, self.place
        if len(layer.families) == 1:
            return choose(layer.families[0], place).as_layer
        return self.cache.layer(tuple([choose(family, place) for family in layer.families]))

    def refit(self, layer: Layer) -> None:
        """Choose the parents and lines of a layer again, and put the result into the graph."""
        better = self.refitted(layer)
        self.make(Move(better.cost - layer.cost, [(better, self.place[layer.nodes[0]])]))

    def make(self, move: Move) -> list[int]:
        """Make a move, and return the nodes that it touched."""
        self.cost += move.change
        touched = [node for layer, _ in move.placed for node in layer.nodes]
        self._undo_log += [(self.layer[node], self.place[node]) for node in touched]
        for layer, place in move.placed:
            self._put(layer, place)
        for layer, place in move.placed:
            # A layer that is not connected is split, and each component gets a place of its own.
            for component in layer.components:
                last_parent = max((self.place[p] for p in component.parents), default=place - 1)
                room = place - last_parent
                self._put(component, place - room * _SPLIT_SPREAD * self.rng.random())
        return touched

    def replace(self, groups: Sequence[Sequence[int]], parents: Sequence[Sequence[int]]) -> None:
        """Move to another graph: its layers in order, and each node's parents. All are sorted."""
        cache = self.cache
        layers = [
            cache.layer(tuple(cache.family(node, tuple(parents[node])) for node in nodes))
            for nodes in groups
        ]
        change = sum(layer.cost for layer in layers) - self.cost
        self.make(Move(change, [(layer, place) for place, layer in enumerate(layers)]))

    def save(self) -> float:
        """Remember the current state for `restore`, and return its cost."""
        self._undo_log.clear()
        return self.cost

    def restore(self, cost: float) -> None:
        """Undo all moves since the last `save`, which returned `cost`."""
        while self._undo_log:
            self._put(*self._undo_log.pop())
        self.cost = cost

    def shuffle(self) -> None:
        """Draw a random topological order of the same graph. The places become whole numbers.

        This offers each node other candidates for parents, and makes room between the places.
        """
        # A layer is known by its first node, and is ready once all its parents have a place.
        first = [layer.nodes[0] for layer in self.layer]
        waiting = {
            layer.nodes[0]: len({first[p] for p in layer.parents}) for layer in self.layers()
        }
        ready = [node for node, count in waiting.items() if not count]
        for place in range(len(waiting)):
            chosen = self.rng.randrange(len(ready))
            ready[chosen], ready[-1] = ready[-1], ready[chosen]
            nodes = self.layer[ready.pop()].nodes
            for node in nodes:
                self.place[node] = place
            for child in sorted({first[child] for node in nodes for child in self.children[node]}):
                waiting[child] -= 1
                if not waiting[child]:
                    ready.append(child)
        self._undo_log.clear()

    def _put(self, layer: Layer, place: float) -> None:
        for family in layer.families:
            node = family.node
            for parent in self.family(node).parents:
                self.children[parent].discard(node)
            for parent in family.parents:
                self.children[parent].add(node)
            self.layer[node], self.place[node] = layer, place

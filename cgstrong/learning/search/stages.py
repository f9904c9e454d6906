"""The stages of the search. All work is counted and seeded, so the clock never changes a result.

1. Among DAGs, in the manner of BOSS (Andrews et al., 2023) and FLOP (Wienöbst et al., 2025).
2. With joining, a quick fit, and a line as dear as an arrow. A dearer one would trap the search.
3. With a line as much dearer as strong lines have turned out rarer than arrows. So data from a DAG
   seldom get a strong line by chance, and data with many lines keep their weak ones.

The first two climb, and then *kick*: make a move or two that cost, climb around them, and go back
if that did not pay. The last only climbs, but fits each chain component by maximum likelihood.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Sequence
from random import Random

from cgstrong.budget import Budget
from cgstrong.equivalence.essential import essential_and_blocks
from cgstrong.errors import TimeLimitError
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import numbered
from cgstrong.graph.skeleton import is_line
from cgstrong.learning.scores.interface import Score
from cgstrong.learning.search.limits import Limits
from cgstrong.learning.search.moves import moves_of
from cgstrong.learning.search.order import Order
from cgstrong.learning.search.pieces import Pieces

_IDLE_SWEEPS = 3
_MOST_SWEEPS = 50
_HARDEST_KICK = 3  # edges' worth of cost
_FEWEST_NODES = 20  # a smaller graph gets as many kicks as one of this size


def search(
    names: Sequence[str], score: Score, limits: Limits, seed: int, budget: Budget, *, dag: bool
) -> tuple[ChainGraph, bool]:
    """Return the best graph found, and whether the search ended before the time did."""
    climber = _Climber(Order(Pieces(score, limits), Random(seed)), names, budget)
    try:
        climber.start()
        climber.stage("DAGs", kicks=10 if dag else 2)
        if not dag:
            climber.may_join = True
            climber.stage("chain graphs", kicks=12)
            for _ in range(2):
                climber.reprice_lines()
                climber.stage("chain graphs, weighing the lines", kicks=0)
    except TimeLimitError:
        return climber.graph(), False
    return climber.graph(), True


class _Climber:
    def __init__(self, order: Order, names: Sequence[str], budget: Budget) -> None:
        self.may_join = False
        self._order = order
        self._names = names
        self._budget = budget
        self._rng = order.rng
        self._score = order.pieces.score

    def graph(self) -> ChainGraph:
        names, layers = self._names, self._order.layers()
        families = [family for layer in layers for family in layer.families]
        arrows = [(names[parent], names[f.node]) for f in families for parent in f.parents]
        lines = [(names[a], names[b]) for layer in layers for a, b in layer.lines]
        return ChainGraph(list(names), arrows, lines)

    def start(self) -> None:
        """Choose parents for the first order."""
        for layer in self._order.layers():
            self._budget.tick()
            self._order.refine(layer)

    def reprice_lines(self) -> None:
        """The surcharge follows the log odds of an arrow in either direction against a line."""
        essential, blocked = essential_and_blocks(numbered(self.graph()))
        edges = essential.skeleton.rising_halves()
        lines = sum(is_line(blocked, half) for half in edges)
        # One is added to each count, but a line is no evidence for itself.
        odds = (len(edges) - lines + 1) / max(lines, 1)
        self._order.pieces.price_lines(max(3 * math.log(odds) - 1.4, -2))
        for layer in self._order.layers():
            self._order.refine(layer)

    def stage(self, among: str, kicks: int) -> None:
        """Climb, kick each node about `kicks` times, and climb again."""
        size = self._score.size
        self._budget.status = f"searching among {among}"
        self._sweep()
        nodes: list[int] = []
        total = kicks * max(size, _FEWEST_NODES)
        for done in range(total):
            if not done % max(10, size // 10):
                self._order.shuffle()
                self._budget.status = f"searching among {among}: {done / total:.0%}"
            nodes = nodes or self._rng.sample(range(size), size)
            self._kick(nodes.pop())
        if kicks:
            self._sweep()

    def _sweep(self) -> None:
        """Climb from every node, in new orders, until that has not helped for a while."""
        order, size, idle = self._order, self._score.size, 0
        for _ in range(_MOST_SWEEPS):
            before = order.cost
            order.shuffle()
            self._climb(self._rng.sample(range(size), size))
            idle = 0 if order.cost < before - size * self._score.tolerance else idle + 1
            if idle == _IDLE_SWEEPS:
                return

    def _climb(self, nodes: Iterable[int]) -> None:
        """Make each node's best move. One that changes nothing walks within a class, at random."""
        order, tolerance = self._order, self._score.tolerance
        queue = deque(dict.fromkeys(nodes))
        queued = set(queue)
        while queue:
            self._budget.tick()
            node = queue.popleft()
            queued.remove(node)
            moves = moves_of(order, node, may_join=self.may_join)
            least = min([move.change for move in moves], default=math.inf)
            best = [move for move in moves if move.change < min(least, 0) + tolerance]
            if least < -2 * tolerance:
                touched = [v for v in order.make(self._rng.choice(best)) if v not in queued]
                queue += touched
                queued.update(touched)
            elif best and self._rng.randrange(len(best) + 1):
                order.make(self._rng.choice(best))

    def _kick(self, node: int) -> None:
        order, rng, score = self._order, self._rng, self._score
        before = order.mark()
        kicked, touched = [], []
        for _ in range(rng.randint(1, 2)):
            moves = moves_of(order, node, may_join=self.may_join)
            costly = [
                m for m in moves if score.tolerance < m.change < _HARDEST_KICK * score.edge_cost
            ]
            if costly:
                touched += order.make(rng.choice(costly))
                kicked.append(node)
            near = (
                *order.family(node).parents,
                *sorted(order.children[node]),
                *order.layer[node].nodes,
            )
            node = rng.choice(near)
        rng.shuffle(touched)
        try:
            # The kicked nodes go last, or they would just move back.
            self._climb([*(other for other in touched if other not in kicked), *kicked])
        finally:
            if order.cost > before + score.tolerance:
                order.undo(before)

"""The search for the graph with the lowest cost: iterated local search, in three stages.

*Hill climbing* makes the best move of one node after another, until none lowers the cost. That ends
in a local optimum. To leave it, a *perturbation* makes one or two moves that raise the cost, and
climbs again from there. It is undone if the result is worse than before.

1. Search among DAGs, in the manner of BOSS (Andrews et al., 2023) and FLOP (Wienöbst et al., 2025).
2. Let nodes join layers, so that lines can appear. Lines are fitted by a quick approximation. They
   cost the same as arrows, since a higher cost would keep the search from trying them.
3. Fit each chain component by maximum likelihood, and only climb. A line now costs more than an
   arrow if few strong lines were found (see `_line_surcharge`). So data from a DAG seldom get a
   strong line by chance, and data with many lines keep their weak ones.

The work is set by counts and a seed, so a search that ends in time gives the same graph on a slow
machine as on a fast one.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Sequence
from random import Random
from typing import NamedTuple

from cgstrong.equivalence.essential import essential_and_blocks
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import numbered
from cgstrong.graph.skeleton import is_line
from cgstrong.learning.scores.interface import Score
from cgstrong.learning.search.layers import Layer, ScoreCache
from cgstrong.learning.search.moves import moves_of, removals_of
from cgstrong.learning.search.order import Order
from cgstrong.learning.search.permitted import EdgeKnowledge
from cgstrong.support.clock import Budget
from cgstrong.support.errors import TimeLimitError

# A cost is twice a negative log likelihood, so a smaller lead than this would not pass a test of
# one weight at the 5% level. As odds, it is about 7 to 1.
MARGIN = 3.84
# Rough choices, which bound time and memory. Graphs of one cost are nearly always equivalent, but
# a few are kept, since symmetric data can give different classes the very same cost.
_MOST_COSTS = 100
_MOST_OF_ONE_COST = 8
_State = tuple[Layer, ...]  # the layer of each node


class Rivals:
    """Remembers the cheapest states of an order."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._by_cost: dict[float, list[_State]] = {}

    def add_current(self) -> None:
        """Remember the state that the order is in."""
        self._add(tuple(self._order.layer), self._order.cost)

    def rescore(self, budget: Budget) -> None:
        """Score the states again, after the cost of a line has changed."""
        states = [state for group in self._by_cost.values() for state in group]
        self._by_cost = {}
        for state in budget.over(states):
            self._add(state, sum(map(self._order.cache.cost_now, dict.fromkeys(state))))

    def within_margin(self) -> list[list[Layer]]:
        """Return the layers of each state that costs less than the current one plus the margin."""
        limit = self._order.cost + MARGIN
        groups = (group for cost, group in self._by_cost.items() if cost < limit)
        return [list(dict.fromkeys(state)) for group in groups for state in group]

    def _add(self, state: _State, cost: float) -> None:
        group = self._by_cost.setdefault(round(cost, 3), [])
        if len(group) < _MOST_OF_ONE_COST and state not in group:
            group.append(state)
        if len(self._by_cost) > _MOST_COSTS:
            del self._by_cost[max(self._by_cost)]


class Effort(NamedTuple):
    """How much to search. Each value trades time against the chance of a local optimum."""

    idle_passes: int  # climbing ends after this many passes over the nodes in a row without a gain
    dag: int  # perturbations for each node, if the answer is to be a DAG
    warm_up: int  # the same, if the DAG is only the start of stage 2
    chain_graph: int  # the same, in stage 2
    fewest_nodes: int  # a smaller graph is perturbed as often as one of this size
    surcharge_rounds: int  # stage 3 changes the number of lines, so it can weigh them again
    seeks_rivals: bool


# None of these values is derived. A resample is one vote among many, so its search is quick.
THOROUGH = Effort(
    3, dag=10, warm_up=2, chain_graph=12, fewest_nodes=20, surcharge_rounds=2, seeks_rivals=True
)
QUICK = Effort(
    1, dag=2, warm_up=0, chain_graph=2, fewest_nodes=0, surcharge_rounds=1, seeks_rivals=False
)
_MOST_PASSES = 50  # of one climb
# A move in a perturbation adds less than the cost of this many edges. A rough choice: larger moves
# reach further, but are less likely to lead to a better graph.
_LARGEST_PERTURBATION = 3

# The numbers in `_line_surcharge`, which explains them.
_LOG_ODDS_WEIGHT = 3
_TWO_DIRECTIONS = 1.4
_LOWEST_SURCHARGE = -2


class Found(NamedTuple):
    """The best graph, the graphs that score about as well, and whether the search ended in time."""

    graph: ChainGraph
    rivals: list[ChainGraph]
    complete: bool


def search(
    names: Sequence[str],
    score: Score,
    knowledge: EdgeKnowledge,
    seed: int,
    budget: Budget,
    *,
    dag: bool,
    effort: Effort,
    hint: ChainGraph | None = None,
) -> Found:
    """Search until the work that `effort` sets is done, or the time is up.

    A `hint` is a graph that may score well. It must agree with the knowledge.
    """
    local = _LocalSearch(Order(ScoreCache(score, knowledge), Random(seed)), names, budget, effort)
    try:
        local.start()
        if dag:
            local.stage("DAGs", effort.dag, hint)
        else:
            local.stage("DAGs", effort.warm_up)
            local.may_join = True
            local.stage("chain graphs", effort.chain_graph, hint)
            for _ in range(effort.surcharge_rounds):
                local.update_line_cost()
                local.stage("chain graphs, weighing the lines", per_node=0)
        rivals = local.rivals() if effort.seeks_rivals else []
    except TimeLimitError:
        return Found(local.graph(), [], complete=False)
    return Found(local.graph(), rivals, complete=True)


def _line_surcharge(strong_lines: int, other_edges: int) -> float:
    """Return how much more than an arrow a line should cost: max(3 log(odds) - 1.4, -2).

    `odds` estimates the odds that an edge is not a strong line. One arrow has half those odds
    against a line, as there are two directions. A cost is -2 log probability, so using the odds as
    a prior would give 2 log(odds / 2), which is 2 log(odds) - 1.4 to one decimal.

    The weight of 3 in place of 2 is a tuning choice, and is not derived. Where lines are rare, a
    larger weight gives fewer false strong lines, and misses more true ones. The floor of -2 is a
    rough choice too. It keeps a graph with many lines from making further lines ever cheaper.
    """
    # Add one to each count, so that neither is zero. Then take the line that is being judged off
    # its own count, as it is no evidence for itself.
    odds = (other_edges + 1) / max(strong_lines, 1)
    return max(_LOG_ODDS_WEIGHT * math.log(odds) - _TWO_DIRECTIONS, _LOWEST_SURCHARGE)


class _LocalSearch:
    """Improves an order in place. Lines can appear only once `may_join` is set."""

    def __init__(self, order: Order, names: Sequence[str], budget: Budget, effort: Effort) -> None:
        self.may_join = False
        self._effort = effort
        self._met = Rivals(order)
        self._order = order
        self._names = names
        self._budget = budget
        self._rng = order.rng
        self._score = order.cache.score

    def graph(self) -> ChainGraph:
        return self._graph_of(self._order.layers())

    def rivals(self) -> list[ChainGraph]:
        """Return the graphs that score about as well as the current one, which stays as it is.

        They are among those where a perturbation ended, and those one move or one arrow away.
        """
        order = self._order
        self._budget.status = "looking for graphs that fit as well"
        self._met.rescore(self._budget)
        for node in self._budget.over(range(self._score.size)):
            for move in moves_of(order, node, may_join=self.may_join) + removals_of(order, node):
                if move.change < MARGIN:
                    before = order.save()
                    order.make(move)
                    self._met.add_current()
                    order.restore(before)
        return [self._graph_of(layers) for layers in self._budget.over(self._met.within_margin())]

    def _graph_of(self, layers: Sequence[Layer]) -> ChainGraph:
        names = self._names
        families = [family for layer in layers for family in layer.families]
        arrows = [(names[parent], names[f.node]) for f in families for parent in f.parents]
        lines = [(names[a], names[b]) for layer in layers for a, b in layer.lines]
        return ChainGraph(list(names), arrows, lines)

    def start(self) -> None:
        """Choose parents for a new order."""
        for layer in self._order.layers():
            self._budget.tick()
            self._order.refit(layer)

    def update_line_cost(self) -> None:
        """Set the cost of a line from the strong lines of the current graph, and refit it."""
        essential, blocked = essential_and_blocks(numbered(self.graph()))
        edges = essential.skeleton.rising_halves()
        # An edge that is blocked at both ends is a strong line.
        strong = sum(is_line(blocked, half) for half in edges)
        self._order.cache.set_line_surcharge(_line_surcharge(strong, len(edges) - strong))
        for layer in self._order.layers():
            self._order.refit(layer)

    def stage(self, among: str, per_node: int, hint: ChainGraph | None = None) -> None:
        """Climb, make about `per_node` perturbations at each node, and climb again."""
        size = self._score.size
        self._budget.status = f"searching among {among}"
        self._climb_everywhere()
        if hint is not None:
            self._try_hint(hint)
        nodes: list[int] = []
        total = per_node * max(size, self._effort.fewest_nodes)
        for done in range(total):
            # Shuffling visits the whole graph, so it is done only once for each tenth of the nodes,
            # and at most every tenth time. A rough choice between variety and time.
            if not done % max(10, size // 10):
                self._order.shuffle()
                self._budget.status = f"searching among {among}: {done / total:.0%}"
            nodes = nodes or self._rng.sample(range(size), size)
            self._perturb(nodes.pop())
        if per_node:
            self._climb_everywhere()

    def _try_hint(self, hint: ChainGraph) -> None:
        """Climb from another graph, and stay there unless the result is worse than before."""
        order, size = self._order, self._score.size
        number = {name: node for node, name in enumerate(self._names)}
        parents = [sorted(number[p] for p in hint.parents(name)) for name in self._names]
        components, _ = numbered(hint).layers
        groups = [sorted(number[hint.nodes[at]] for at in nodes) for nodes in components]
        if not self.may_join:
            groups = [[node] for nodes in groups for node in nodes]
        before = order.save()
        order.replace(groups, parents)
        try:
            self.start()
            self._climb(self._rng.sample(range(size), size))
        finally:
            if order.cost > before + self._score.tolerance:
                order.restore(before)

    def _climb_everywhere(self) -> None:
        """Shuffle the order and climb from every node, again and again until that stops helping."""
        order, size, idle = self._order, self._score.size, 0
        for _ in range(_MOST_PASSES):
            before = order.cost
            order.shuffle()
            self._climb(self._rng.sample(range(size), size))
            idle = 0 if order.cost < before - size * self._score.tolerance else idle + 1
            if idle == self._effort.idle_passes:
                return

    def _climb(self, nodes: Iterable[int]) -> None:
        """Make the best move of each node, and then of each node that an improvement touched.

        A node with no improving move may make one that leaves the cost as it is. That usually
        leads to an equivalent graph, from which other moves are possible.
        """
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
            # `best` has moves up to one tolerance worse than the least. Asking for two makes sure
            # that each of them lowers the cost, so the loop ends.
            if least < -2 * tolerance:
                touched = [v for v in order.make(self._rng.choice(best)) if v not in queued]
                queue += touched
                queued.update(touched)
            elif best and self._rng.randrange(len(best) + 1):  # staying is as likely as each move
                order.make(self._rng.choice(best))

    def _perturb(self, node: int) -> None:
        """Make up to two bad moves near a node, climb, and undo it all if the cost has risen."""
        order, rng, score = self._order, self._rng, self._score
        before = order.save()
        largest = _LARGEST_PERTURBATION * score.edge_cost
        moved, touched = [], []
        for _ in range(rng.randint(1, 2)):
            moves = moves_of(order, node, may_join=self.may_join)
            costly = [move for move in moves if score.tolerance < move.change < largest]
            if costly:
                touched += order.make(rng.choice(costly))
                moved.append(node)
            near = (
                *order.family(node).parents,
                *sorted(order.children[node]),
                *order.layer[node].nodes,
            )
            node = rng.choice(near)
        rng.shuffle(touched)
        try:
            # The nodes that were moved climb last, or they would just move back.
            self._climb([*(other for other in touched if other not in moved), *moved])
            self._met.add_current()
        finally:
            if order.cost > before + score.tolerance:
                order.restore(before)

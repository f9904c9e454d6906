"""Lines 9 to 13 of the paper's Table 3: can this arrow be undirected in some member?

The paper copies the graph, adds a block and closes under R2 and R3. The nodes that this joins to
the arrow have a closed form, which docs/theory.md derives: R2 climbs from the arrow to a *top*
chain component, and R3 adds all that lies between the top and the arrow's head. So a trial checks
that stretch node by node, and trials with one top share their verdicts. Lemmas 5 and 6 show that a
trial which loses no triplex gives a member, and Theorem 2 that the others find the strong arrows.

Take ``A -> C <- B``, ``C -> D`` and ``B -> D``, where no S rule applies to ``B -> D``:

- ``A -> C``: A has no parent, so A is the top. The stretch is {A, C}, and ``B -> C`` is left for
  the triplex (A, C, B). The arrow is not strong.
- ``B -> D``: B is the top. C lies between B and D, so the stretch is {B, C, D}. Undirecting
  ``C -> D`` would make the triplex (A, C, D), as A is not adjacent to D. The arrow is strong.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from operator import gt
from typing import NamedTuple

from cgstrong.budget import paced
from cgstrong.equivalence.reasons import Trial
from cgstrong.equivalence.strong.reachability import Below, Reach
from cgstrong.graph.chordal import Cuts
from cgstrong.graph.layers import Layers
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks
from cgstrong.graph.traversal import breadth_first, shortest_path

_SOME_TRIPLEX = Trial()


class Shield(NamedTuple):
    """The neighbors of `start`, along block-free edges, that can stay parents of a whole stretch.

    Paths from `start` through them do not count.
    """

    start: int
    nodes: tuple[int, ...]


_NO_SHIELD = Shield(-1, ())


def failing_arrows(
    essential: NumberedGraph, blocked: Marks, fixed: Marks, layers: Layers
) -> Iterator[tuple[int, Trial]]:
    """Yield each other arrow that no member with the `fixed` arrows undirects, and the obstacle."""
    trials = _Trials(essential, blocked, fixed, layers)
    by_top: dict[int, list[int]] = defaultdict(list)
    for half, top in trials.climb().items():
        if top is None:
            yield half, _SOME_TRIPLEX
        else:
            by_top[top].append(half)

    if not by_top:
        return
    head, below = essential.skeleton.head, Below(trials.parents, layers)
    # The only arrow out of a top is the only way to its head, and has no shield.
    tops = [top for top in sorted(by_top) if len(by_top[top]) > 1 or below.arrows_out(top) > 1]
    for reach in below.sweeps(tops):
        for top, bit in reach.bits.items():
            stretches: dict[Shield, _Stretch] = {}
            for half in by_top[top]:
                shield = trials.shields.get(half, _NO_SHIELD)
                # If the way that R2 climbed is the only one down, the stretch is a bare path.
                if shield.nodes or reach.has_two_ways(head[half], bit):
                    if shield not in stretches:
                        stretches[shield] = _Stretch(trials, reach, top, shield)
                    if (obstacle := stretches[shield].obstacle(head[half])) is not None:
                        yield half, obstacle


class _Trials:
    """What all the trials on one essential graph share."""

    def __init__(
        self, essential: NumberedGraph, blocked: Marks, fixed: Marks, layers: Layers
    ) -> None:
        self.skeleton = essential.skeleton
        self.parents, self.neighbors = essential.links
        self.components, self.rank = layers
        self.blocked = blocked
        self.fixed = fixed
        # For an arrow B -> C, the parents of B that are not adjacent to C: R2 drags them along.
        self.dragged: dict[int, Sequence[int]] = {}
        self.shields: dict[int, Shield] = {}
        self._cuts: dict[int, Cuts] = {}

    def gets_past(self, shield: Shield, node: int) -> bool:
        """Tell whether lines lead from the start of a shield to `node` without passing it."""
        if node in shield.nodes:
            return False
        if node == shield.start or node in self.skeleton.adjacent[shield.start]:
            return True
        top = self.rank[node]
        if top not in self._cuts:
            self._cuts[top] = Cuts({other: self.neighbors[other] for other in self.components[top]})
        piece = self._cuts[top].piece
        return piece(node, shield.nodes) == piece(shield.start, shield.nodes)

    def has_strong_lines(self, node: int) -> bool:
        """Tell whether the lines at `node` are strong. They all are, or none is."""
        lines = self.neighbors[node]
        return bool(lines and self.blocked[self.skeleton.adjacent[node][lines[0]]])

    def climb(self) -> dict[int, int | None]:
        """Find the top of each arrow that is not fixed, or None if it drags a fixed one along.

        Arrows are taken from the first chain component down, so the one above is always done.
        """
        adjacent, fixed, parents, rank = self.skeleton.adjacent, self.fixed, self.parents, self.rank
        tops: dict[int, int | None] = {}
        _, has_trial = self.skeleton.ends_of(map(gt, self.blocked, fixed))
        heads = [node for node in chain.from_iterable(self.components) if has_trial[node]]
        for c in paced(heads, "labelling edges"):
            near_c = adjacent[c]
            for b in parents[c]:
                half = near_c[b] ^ 1
                if fixed[half]:
                    continue
                dragged = parents[b] and [a for a in parents[b] if a not in near_c]
                if not dragged:
                    tops[half] = rank[b]
                    lines = self.neighbors[b]
                    # Past a few lines, the test would cost more than what it spares.
                    if lines and (len(lines) > 8 or not near_c.keys().isdisjoint(lines)):
                        self._start_shield(half, b, c)
                    continue
                # The earliest of the dragged parents climbs the highest.
                self.dragged[half] = dragged
                above = adjacent[min(dragged, key=rank.__getitem__)][b]
                tops[half] = tops.get(above)
                if above in self.shields:
                    self._shield(half, *self.shields[above])
        return tops

    def _start_shield(self, half: int, b: int, c: int) -> None:
        """The neighbors of b that are parents of c too need not join the stretch."""
        if self.has_strong_lines(b):
            return
        adjacent, rank = self.skeleton.adjacent, self.rank
        shared = adjacent[b].keys() & adjacent[c].keys()
        self._shield(half, b, sorted(a for a in shared if rank[a] == rank[b]))

    def _shield(self, half: int, start: int, candidates: Sequence[int]) -> None:
        """Of a shield, only the nodes adjacent to each head on the way down remain."""
        near = self.skeleton.adjacent[self.skeleton.head[half]]
        if nodes := tuple([node for node in candidates if node in near]):
            self.shields[half] = Shield(start, nodes)


class _Stretch:
    """The trials with one top and one shield."""

    def __init__(self, trials: _Trials, reach: Reach, top: int, shield: Shield) -> None:
        self._trials = trials
        self._reach = reach
        self._top = top
        self._bit = reach.bits[top]
        self._shield = shield.nodes
        self._verdicts: dict[int, Trial | None] = {}
        self._gets_past = partial(trials.gets_past, shield)
        self._past_shield: dict[int, bool] = {}

    def obstacle(self, node: int) -> Trial | None:
        """Return why all between the top and `node` cannot be one chain component, or None."""
        rank, verdicts = self._trials.rank, self._verdicts
        walked = []
        verdict = None
        while rank[node] != self._top:
            # The nodes of a chain component have one verdict: they fail, or have the same parents.
            if rank[node] in verdicts:
                verdict = verdicts[rank[node]]
                break
            walked.append(rank[node])
            inside = self._component_parents(node)
            if isinstance(inside, Trial):
                verdict = inside
                break
            # These parents are a clique, so the last has all the others above or beside it.
            node = max(inside, key=rank.__getitem__)
        for component in walked:
            verdicts[component] = verdict
        return verdict

    def _component_parents(self, node: int) -> list[int] | Trial:
        """Like `_parents_inside`, but strong lines bring the whole chain component along."""
        trials = self._trials
        inside = self._parents_inside(node)
        if isinstance(inside, list) and trials.has_strong_lines(node):
            for other in trials.components[trials.rank[node]]:
                if isinstance(theirs := self._parents_inside(other), Trial):
                    return theirs
        return inside

    def _parents_inside(self, node: int) -> list[int] | Trial:
        """Return the parents of `node` in the stretch, or why their arrows must stay."""
        trials, shield = self._trials, self._shield
        skeleton = trials.skeleton
        # The shield stays a set of parents of the whole stretch, and must make no triplex there.
        if shield and not (skeleton.touches_all(node, shield) and skeleton.is_clique(shield)):
            return _SOME_TRIPLEX
        inside: list[int] = []
        for parent in self._reach.parents_below(node, self._bit):
            if shield and not self._descends(parent):
                continue
            half = skeleton.adjacent[parent][node]
            if trials.fixed[half]:  # among them, by S2, the arrow of every flag
                return Trial(undirected=(parent, node))
            if inside or shield:
                other = skeleton.stranger(parent, (*inside, *shield))
                if other is not None:  # S3 is the shortest case
                    return Trial(lost=(parent, node, other))
            # A parent of the parent that stays outside would make a new triplex with this line.
            if half in trials.dragged and not all(map(self._descends, trials.dragged[half])):
                return _SOME_TRIPLEX
            inside.append(parent)
        return inside

    def _descends(self, node: int) -> bool:
        """Tell whether a path leads from the top to `node` without passing the shield."""
        if not self._reach.descends(node, self._bit):
            return False
        if not self._shield:
            return True
        known = self._past_shield
        if self._trials.rank[node] == self._top:
            return self._gets_past(node)
        if node not in known:
            if shortest_path(node, self._is_known_past, self._back):
                known[node] = True
            else:
                known.update(dict.fromkeys(breadth_first([node], self._back), False))
        return known[node]

    def _is_known_past(self, node: int) -> bool:
        if self._trials.rank[node] == self._top:
            return self._gets_past(node)
        return self._past_shield.get(node, False)

    def _back(self, node: int) -> list[int]:
        """Return the nodes one step nearer the top, less those known to lead nowhere."""
        if self._trials.rank[node] == self._top:
            return []
        sources = (*self._reach.parents_below(node, self._bit), *self._trials.neighbors[node])
        return [other for other in sources if self._past_shield.get(other, True)]

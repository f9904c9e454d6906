"""Lines 9 to 13 of the paper's Table 3: can this arrow be undirected in some member?

For an arrow ``X -> Y`` the paper copies the graph, adds block(Y, X) and applies R2 and R3. We call
this the *trial* of the arrow. If it loses a triplex, it fails and the arrow is strong (Theorem 2).
If not, it gives a member with ``X -- Y`` (Lemmas 5 and 6).

A copy for each arrow would take quadratic time. Instead we work out directly which nodes the trial
would join with X and Y in one chain component: the *merged set*, K in docs/theory.md.

1. R2: undirecting ``B -> C`` forces us to undirect ``A -> B`` if A is not adjacent to C. Follow
   such arrows upwards. The earliest chain component that they reach is the *top*.
2. R3: every node on a path from the top to Y is merged too, except through `KeptParents`.
3. Check, node by node, that merging changes no triplex. Trials with the same top share this work.

Take ``A -> C <- B``, ``C -> D`` and ``B -> D``, where no S rule applies to ``B -> D``:

- ``A -> C``: A has no parent, so A is the top. The merged set is {A, C}, and ``B -> C`` keeps the
  triplex (A, C, B). The arrow is not strong.
- ``B -> D``: B is the top. C lies between B and D, so the merged set is {B, C, D}. Undirecting
  ``C -> D`` would make the triplex (A, C, D), as A is not adjacent to D. The arrow is strong.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from operator import gt
from typing import NamedTuple

from cgstrong.equivalence.reasons import LosesTriplex, Trial, UndirectsArrow
from cgstrong.equivalence.strong.reachability import ComponentGraph, Descendants
from cgstrong.graph.chordal import Cuts
from cgstrong.graph.layers import Layers
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Marks
from cgstrong.graph.traversal import breadth_first, shortest_path

_SOME_TRIPLEX = Trial()  # a failure for which no triplex is named
# Up to this many lines at a node, a quick scan of them usually rules out kept parents. At a hub
# that scan would be repeated for each arrow. A rough choice, which affects only speed.
_FEW_LINES = 8


class KeptParents(NamedTuple):
    """Nodes of the top that need not be merged, as they can become parents of the merged set.

    `start` is the node of the top at which step 1 ended. `nodes` are joined to it by lines without
    blocks, and are adjacent to every node that step 1 passed. Step 2 ignores paths through them.
    """

    start: int
    nodes: tuple[int, ...]


_NONE_KEPT = KeptParents(-1, ())


def failing_arrows(
    essential: NumberedGraph, blocked: Marks, fixed: Marks, layers: Layers
) -> Iterator[tuple[int, Trial]]:
    """Yield each arrow whose trial fails, and why.

    The `fixed` arrows get no trial, and a trial that would undirect one of them fails. If one
    enters a free component, its tail must have a fixed arrow into every node there.
    """
    trials = _Trials(essential, blocked, fixed, layers)
    by_top: dict[int, list[int]] = defaultdict(list)
    for half, top in trials.find_tops().items():
        if top is None:
            yield half, _SOME_TRIPLEX
        else:
            by_top[top].append(half)

    if not by_top:
        return
    head, dag = essential.skeleton.head, ComponentGraph(trials.parents, layers)
    # If only one arrow leaves a top, no other path leads to its head, so its trial succeeds.
    tops = [top for top in sorted(by_top) if len(by_top[top]) > 1 or dag.arrows_out(top) > 1]
    for descendants in dag.sweeps(tops):
        for top, bit in descendants.bits.items():
            merged_sets: dict[KeptParents, _MergedSet] = {}
            for half in by_top[top]:
                kept = trials.kept_parents.get(half, _NONE_KEPT)
                # If the path of step 1 is the only one from the top, nothing else is merged and the
                # trial succeeds.
                if kept.nodes or descendants.has_two_ways(head[half], bit):
                    if kept not in merged_sets:
                        merged_sets[kept] = _MergedSet(trials, descendants, top, kept)
                    if (obstacle := merged_sets[kept].obstacle(head[half])) is not None:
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
        # For an arrow B -> C, the parents of B that are not adjacent to C. By R2, undirecting
        # B -> C forces their arrows into B to be undirected too.
        self.forced: dict[int, Sequence[int]] = {}
        self.kept_parents: dict[int, KeptParents] = {}
        self._cuts: dict[int, Cuts] = {}

    def reaches_avoiding(self, kept: KeptParents, node: int) -> bool:
        """Tell whether lines lead from ``kept.start`` to `node` without passing a kept parent."""
        if node in kept.nodes:
            return False
        if node == kept.start or node in self.skeleton.adjacent[kept.start]:
            return True
        top = self.rank[node]
        if top not in self._cuts:
            self._cuts[top] = Cuts({other: self.neighbors[other] for other in self.components[top]})
        piece = self._cuts[top].piece
        return piece(node, kept.nodes) == piece(kept.start, kept.nodes)

    def has_strong_lines(self, node: int) -> bool:
        """Tell whether the lines at `node` are strong. They all are, or none is."""
        lines = self.neighbors[node]
        return bool(lines and self.blocked[self.skeleton.adjacent[node][lines[0]]])

    def find_tops(self) -> dict[int, int | None]:
        """Step 1: map each arrow that is not fixed to its top, or to None if its trial fails here.

        It fails if R2 would undirect a fixed arrow. Arrows are taken in topological order, so that
        each can reuse the top of the arrow above it.
        """
        adjacent, fixed, parents, rank = self.skeleton.adjacent, self.fixed, self.parents, self.rank
        tops: dict[int, int | None] = {}
        _, has_trial = self.skeleton.ends_of(map(gt, self.blocked, fixed))
        heads = [node for node in chain.from_iterable(self.components) if has_trial[node]]
        for c in heads:
            near_c = adjacent[c]
            for b in parents[c]:
                half = near_c[b] ^ 1
                if fixed[half]:
                    continue
                forced = parents[b] and [a for a in parents[b] if a not in near_c]
                if not forced:
                    tops[half] = rank[b]
                    lines = self.neighbors[b]
                    if lines and (len(lines) > _FEW_LINES or not near_c.keys().isdisjoint(lines)):
                        self._start_kept(half, b, c)
                    continue
                # The earliest of these parents leads to the earliest chain component.
                self.forced[half] = forced
                above = adjacent[min(forced, key=rank.__getitem__)][b]
                tops[half] = tops.get(above)
                if above in self.kept_parents:
                    self._narrow_kept(half, *self.kept_parents[above])
        return tops

    def _start_kept(self, half: int, b: int, c: int) -> None:
        """For ``b -> c`` with b in the top, keep the neighbors of b that are parents of c too."""
        if self.has_strong_lines(b):
            return
        adjacent, rank = self.skeleton.adjacent, self.rank
        shared = adjacent[b].keys() & adjacent[c].keys()
        self._narrow_kept(half, b, sorted(a for a in shared if rank[a] == rank[b]))

    def _narrow_kept(self, half: int, start: int, candidates: Sequence[int]) -> None:
        """Record as the arrow's kept parents those `candidates` that are adjacent to its head."""
        near = self.skeleton.adjacent[self.skeleton.head[half]]
        if nodes := tuple([node for node in candidates if node in near]):
            self.kept_parents[half] = KeptParents(start, nodes)


class _MergedSet:
    """Steps 2 and 3, for all the trials with the same top and the same kept parents."""

    def __init__(
        self, trials: _Trials, descendants: Descendants, top: int, kept: KeptParents
    ) -> None:
        self._trials = trials
        self._descendants = descendants
        self._top = top
        self._bit = descendants.bits[top]
        self._kept = kept.nodes
        self._obstacles: dict[int, Trial | None] = {}
        self._reaches_in_top = partial(trials.reaches_avoiding, kept)
        self._avoids_kept: dict[int, bool] = {}

    def obstacle(self, node: int) -> Trial | None:
        """Return why the nodes from the top to `node` cannot be merged, or None if they can."""
        rank, obstacles = self._trials.rank, self._obstacles
        walked = []
        obstacle = None
        while rank[node] != self._top:
            # One answer serves a whole chain component: if its nodes pass the check, they all have
            # the same parents in the merged set.
            if rank[node] in obstacles:
                obstacle = obstacles[rank[node]]
                break
            walked.append(rank[node])
            inside = self._component_parents(node)
            if isinstance(inside, Trial):
                obstacle = inside
                break
            # These parents are a clique, so checking on from the latest covers the others.
            node = max(inside, key=rank.__getitem__)
        for component in walked:
            obstacles[component] = obstacle
        return obstacle

    def _component_parents(self, node: int) -> list[int] | Trial:
        """Like `_parents_inside`, but check all nodes that strong lines join to `node` too."""
        trials = self._trials
        inside = self._parents_inside(node)
        if isinstance(inside, list) and trials.has_strong_lines(node):
            for other in trials.components[trials.rank[node]]:
                if isinstance(theirs := self._parents_inside(other), Trial):
                    return theirs
        return inside

    def _parents_inside(self, node: int) -> list[int] | Trial:
        """Return the parents of `node` in the merged set, or why their arrows must stay."""
        trials, kept = self._trials, self._kept
        skeleton = trials.skeleton
        # The kept parents point at every merged node, and must make no triplex there.
        if kept and not (skeleton.touches_all(node, kept) and skeleton.is_clique(kept)):
            return _SOME_TRIPLEX
        inside: list[int] = []
        for parent in self._descendants.parents_below(node, self._bit):
            if kept and not self._is_inside(parent):
                continue
            half = skeleton.adjacent[parent][node]
            if trials.fixed[half]:  # by S2, this covers every induced A -> B -- C
                return UndirectsArrow((parent, node))
            if inside or kept:
                other = skeleton.non_adjacent(parent, (*inside, *kept))
                if other is not None:  # both edges would be lines; S3 is one such case
                    return LosesTriplex((parent, node, other))
            # A parent of the parent that stays outside would make a new triplex with this line.
            if half in trials.forced and not all(map(self._is_inside, trials.forced[half])):
                return _SOME_TRIPLEX
            inside.append(parent)
        return inside

    def _is_inside(self, node: int) -> bool:
        """Tell whether a path leads from the top to `node` without passing a kept parent."""
        if not self._descendants.descends(node, self._bit):
            return False
        if not self._kept:
            return True
        known = self._avoids_kept
        if self._trials.rank[node] == self._top:
            return self._reaches_in_top(node)
        if node not in known:
            if shortest_path(node, self._is_known_inside, self._steps_back):
                known[node] = True
            else:
                known.update(dict.fromkeys(breadth_first([node], self._steps_back), False))
        return known[node]

    def _is_known_inside(self, node: int) -> bool:
        """Like `_is_inside`, but with no search: False if the answer is not yet known."""
        if self._trials.rank[node] == self._top:
            return self._reaches_in_top(node)
        return self._avoids_kept.get(node, False)

    def _steps_back(self, node: int) -> list[int]:
        """Return the nodes one step back towards the top, except those known to be outside."""
        if self._trials.rank[node] == self._top:
            return []
        sources = (*self._descendants.parents_below(node, self._bit), *self._trials.neighbors[node])
        return [other for other in sources if self._avoids_kept.get(other, True)]

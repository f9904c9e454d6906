"""Lines 9 to 13 of the paper's Table 3: can this arrow be undirected in some member?

The paper copies the graph, adds a block and closes under R2 and R3. The nodes that this joins to
the arrow have a closed form, which docs/theory.md derives: R2 climbs from the arrow to a *top*
chain component, and R3 adds all that lies between the top and the arrow's head. So a trial checks
that stretch node by node, and trials with one top share their verdicts.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cgstrong.equivalence.blocks import Reason
from cgstrong.equivalence.descent import Descent, components_below
from cgstrong.graph import ChainGraph
from cgstrong.skeleton import Marks
from cgstrong.traversal import breadth_first, shortest_path

# Tops that share one sweep of the graph. Each costs a bit of memory for every chain component.
_TOPS_AT_ONCE = 4096
_SOME_TRIPLEX: Reason = ("trial", ())


class Origin(NamedTuple):
    """Where the stretch that a trial undirects begins.

    `shield` holds the neighbors of `start` along block-free edges that can stay parents of the
    whole stretch. Paths through them do not count. With no shield, `start` does not matter.
    """

    top: int
    start: int = -1
    shield: tuple[int, ...] = ()


def failing_arrows(
    essential: ChainGraph, blocked: Marks, fixed: Marks
) -> Iterator[tuple[int, Reason]]:
    """Yield each other arrow that no member with the `fixed` arrows undirects, and the obstacle."""
    trials = _Trials(essential, blocked, fixed)
    by_top: dict[int, dict[Origin, list[int]]] = {}
    for half, origin in trials.origins().items():
        if origin is None:
            yield half, _SOME_TRIPLEX
        else:
            by_top.setdefault(origin.top, {}).setdefault(origin, []).append(half)
    if not by_top:
        return

    head = essential._skeleton.head
    below = components_below(essential)
    tops = sorted(by_top)
    for first in range(0, len(tops), _TOPS_AT_ONCE):
        batch = tops[first : first + _TOPS_AT_ONCE]
        descent = Descent(essential, below, batch)
        for top in batch:
            for origin, halves in by_top[top].items():
                stretch = _Stretch(trials, descent, origin)
                for half in halves:
                    if obstacle := stretch.obstacle(head[half]):
                        yield half, obstacle


class _Trials:
    """What all the trials on one essential graph share."""

    def __init__(self, essential: ChainGraph, blocked: Marks, fixed: Marks) -> None:
        self.skeleton = essential._skeleton
        self.parents, self.neighbors = essential._links
        self.components, self.rank = essential._layers
        self.blocked = blocked
        self.fixed = fixed
        # For an arrow B -> C, the parents of B that are not adjacent to C: R2 drags them along.
        self.dragged: dict[int, Sequence[int]] = {}

    def has_strong_lines(self, node: int) -> bool:
        """Tell whether the lines at `node` are strong. They all are, or none is."""
        lines = self.neighbors[node]
        return bool(lines and self.blocked[self.skeleton.adjacent[node][lines[0]]])

    def origins(self) -> dict[int, Origin | None]:
        """Find the origin of each arrow that is not fixed, or None if it drags a fixed one."""
        adjacent, fixed, parents, rank = self.skeleton.adjacent, self.fixed, self.parents, self.rank
        origins: dict[int, Origin | None] = {}
        for component in self.components:
            for c in component:
                near_c = adjacent[c]
                for b in parents[c]:
                    half = near_c[b] ^ 1
                    if fixed[half]:
                        continue
                    dragged = parents[b] and [a for a in parents[b] if a not in near_c]
                    if not dragged:
                        origins[half] = self._origin_at(b, c)
                        continue
                    self.dragged[half] = dragged
                    origin = origins.get(adjacent[min(dragged, key=rank.__getitem__)][b])
                    if origin and origin.shield:
                        origin = _origin(origin.top, origin.start, origin.shield, near_c)
                    origins[half] = origin
        return origins

    def _origin_at(self, b: int, c: int) -> Origin:
        if not self.neighbors[b] or self.has_strong_lines(b):
            return Origin(self.rank[b])
        adjacent, rank = self.skeleton.adjacent, self.rank
        shield = [a for a in adjacent[b].keys() & adjacent[c].keys() if rank[a] == rank[b]]
        return _origin(rank[b], b, sorted(shield), adjacent[c])


def _origin(top: int, start: int, shield: Sequence[int], near: dict[int, int]) -> Origin:
    kept = tuple(node for node in shield if node in near)
    return Origin(top, start, kept) if kept else Origin(top)


class _Stretch:
    """The trials that begin at one origin."""

    def __init__(self, trials: _Trials, descent: Descent, origin: Origin) -> None:
        self._trials = trials
        self._descent = descent
        self._origin = origin
        self._bit = descent.bit(origin.top)
        self._verdicts: dict[int, Reason | None] = {}
        self._past_shield = dict.fromkeys(origin.shield, False)
        self._past_shield[origin.start] = True

    def obstacle(self, node: int) -> Reason | None:
        """Return why all between the origin and `node` cannot be one chain component, or None."""
        rank, verdicts = self._trials.rank, self._verdicts
        walked = []
        verdict = None
        while rank[node] != self._origin.top:
            # The nodes of a chain component have one verdict: they fail, or have the same parents.
            if rank[node] in verdicts:
                verdict = verdicts[rank[node]]
                break
            walked.append(rank[node])
            inside = self._component_parents(node)
            if not isinstance(inside, list):
                verdict = inside
                break
            # These parents are a clique, so the last has all the others above or beside it.
            node = max(inside, key=rank.__getitem__)
        for component in walked:
            verdicts[component] = verdict
        return verdict

    def _component_parents(self, node: int) -> list[int] | Reason:
        """Like `_parents_inside`, but strong lines bring the whole chain component along."""
        trials = self._trials
        inside = self._parents_inside(node)
        if isinstance(inside, list) and trials.has_strong_lines(node):
            for other in trials.components[trials.rank[node]]:
                if not isinstance(theirs := self._parents_inside(other), list):
                    return theirs
        return inside

    def _parents_inside(self, node: int) -> list[int] | Reason:
        """Return the parents of `node` in the stretch, or why their arrows must stay."""
        trials, shield = self._trials, self._origin.shield
        skeleton = trials.skeleton
        near = skeleton.adjacent[node]
        if shield and not (skeleton.touches_all(node, shield) and skeleton.is_clique(shield)):
            return _SOME_TRIPLEX
        inside: list[int] = []
        for parent in self._descent.parents_below(node, self._bit):
            if shield and not self._descends(parent):
                continue
            half = near[parent] ^ 1
            if trials.fixed[half]:  # among them, by S2, the arrow of every flag
                return "fixed", (parent, node)
            if inside or shield:
                other = skeleton.stranger(parent, (*inside, *shield))
                if other is not None:  # S3 is the shortest case
                    return "lost", (parent, node, other)
            if half in trials.dragged and not all(map(self._descends, trials.dragged[half])):
                return _SOME_TRIPLEX
            inside.append(parent)
        return inside

    def _descends(self, node: int) -> bool:
        """Tell whether a path leads from the origin to `node` without passing the shield."""
        if not self._descent.descends(node, self._bit):
            return False
        if not self._origin.shield:
            return True
        known = self._past_shield
        if node not in known:
            if shortest_path(node, lambda other: known.get(other, False), self._back):
                known[node] = True
            else:
                known.update(dict.fromkeys(breadth_first([node], self._back), False))
        return known[node]

    def _back(self, node: int) -> list[int]:
        sources = (*self._descent.parents_below(node, self._bit), *self._trials.neighbors[node])
        return [other for other in sources if self._past_shield.get(other, True)]

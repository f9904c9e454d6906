"""The experiments after which the members that are left agree on an effect."""

from __future__ import annotations

from functools import partial

from cgstrong.budget import Budget
from cgstrong.causal.experiments.outcomes import after, labels_of, most_telling, watched
from cgstrong.causal.identification.amenability import unsettled_path
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.states import Kind, Labels


class Agreement:
    """Whether members agree on the effect of `x` on `y`: now, and after an experiment."""

    def __init__(self, labels: Labels, kind: Kind, x: int, y: int, budget: Budget) -> None:
        self._labels, self._kind, self._x, self._budget = labels, kind, x, budget
        self._path = partial(unsettled_path, treatments={x}, outcome=y, budget=budget)
        path = self._path(labels, is_narrowed=True)
        self.holds_now = path is None
        # An experiment elsewhere leaves that path, and the doubt about its first arrow.
        self._near = {name for part in _along(labels, path or []) for name in part.graph.nodes}

    def holds_after(self, name: str) -> bool:
        """Tell whether they agree after each outcome. Only halves near a path are ever settled."""
        if self.holds_now or name == self._labels.essential.nodes[self._x]:
            return True
        if name not in self._near:
            return False
        stack = [self._labels]
        while stack:
            self._budget.tick()
            labels = stack.pop()
            if path := self._path(labels, is_narrowed=True):
                if not (narrower := self._both_ways(labels, path, name)):
                    return False
                stack += narrower
        return True

    def _both_ways(self, labels: Labels, path: list[int], name: str) -> list[Labels]:
        """Settle a half that the experiment shows and that bears on the path, if there is one."""
        on_path = set(labels.essential.skeleton.named(path))
        for part in _along(labels, path):
            skeleton = part.graph.skeleton
            if name in skeleton.index and (halves := watched(labels_of(part), skeleton.node(name))):
                nearest = [h for h in halves if skeleton.names[skeleton.ends(h)[0]] in on_path]
                half = most_telling(skeleton, nearest or halves)
                found = [Labels(labels.essential, bytearray(labels.values)) for _ in range(2)]
                for marked, whole in enumerate(found):
                    part.paste(after(part, [(half, marked)], self._kind).values, whole.values)
                return found
        return []


def _along(labels: Labels, path: list[int]) -> list[Part]:
    adjacent = labels.essential.skeleton.adjacent
    return split(labels, (adjacent[a][b] for a, b in zip(path, path[1:]))) if path else []

"""The experiments after which the members that are left agree on an effect."""

from __future__ import annotations

from collections.abc import Container
from functools import partial

from cgstrong.causal.experiments.outcomes import most_telling, watched
from cgstrong.causal.identification.amenability import unsettled_path
from cgstrong.equivalence.members.narrowing import narrowed
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.states import Kind, Labels
from cgstrong.support.clock import Budget


class Identifiers:
    """Whether members agree on the effect of `x` on `y`: now, and after an experiment."""

    def __init__(
        self, labels: Labels, kind: Kind, x: int, y: int, latent: Container[str], budget: Budget
    ) -> None:
        self._latent, self._is_measured = latent, labels.essential.nodes[y] not in latent
        self._labels, self._kind, self._x, self._budget = labels, kind, x, budget
        self._path = partial(unsettled_path, treatments={x}, outcome=y, budget=budget)
        path = self._path(labels, is_narrowed=True)
        self.agree_now = path is None
        # An experiment elsewhere leaves that path, and the doubt about its first arrow.
        self._near = {name for part in _along(labels, path or []) for name in part.graph.nodes}

    def overrule(self, *, agree_now: bool) -> None:
        """Take an answer that the members did not give. Only a trial can then add to it."""
        self.agree_now, self._near = agree_now, set()

    def agree_after(self, name: str) -> bool:
        """Tell whether they agree after each outcome. Only halves near a path are ever settled."""
        is_trial = name == self._labels.essential.nodes[self._x] and self._is_measured
        if self.agree_now or is_trial:  # a trial measures the effect itself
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
            if name not in skeleton.index:
                continue
            if halves := watched(part.labels, skeleton.node(name), self._latent):
                nearest = [h for h in halves if skeleton.names[skeleton.ends(h)[0]] in on_path]
                half = part.halves[most_telling(skeleton, nearest or halves)]
                return [narrowed(labels, [(half, marked)], self._kind) for marked in (0, 1)]
        return []


def _along(labels: Labels, path: list[int]) -> list[Part]:
    adjacent = labels.essential.skeleton.adjacent
    return split(labels, (adjacent[a][b] for a, b in zip(path, path[1:]))) if path else []

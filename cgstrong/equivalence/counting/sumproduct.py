"""Count by sums of products, and use the counts to draw uniformly.

A problem splits into disjoint cases, its *options*, and each option leaves independent smaller
problems. So its count is a sum of products. Counts are cached, and nothing recurses.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from math import prod
from random import Random
from typing import Any, NamedTuple

from cgstrong.support.clock import Budget
from cgstrong.support.errors import TimeLimitError

# The cache is emptied at about 256 MB. A rough choice, which trades memory against recounting.
_CACHE_BYTES = 1 << 28


class Option(NamedTuple):
    """One case of a problem: a `choice` that can be made in `ways` ways, and the problems left."""

    choice: Any
    rest: Sequence[Hashable] = ()
    ways: int = 1


class SumProduct:
    """The members of one part. A subclass says how a problem breaks into smaller ones."""

    root: Hashable

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._options: dict[Hashable, list[Option]] = {}
        self._counts: dict[Hashable, int] = {}
        self._cached_bytes = 0

    def options(self, problem: Any) -> Iterable[Option]:
        """Yield the cases of `problem`. They must be disjoint."""
        raise NotImplementedError

    def marks(self, choices: Iterable[Any], rng: Random) -> bytes:
        """Turn the choices of one draw into marks on the part."""
        raise NotImplementedError

    def cache_bytes(self, problem: Any) -> int:
        """Estimate the memory that caching `problem` takes. 0 suits a method with few problems."""
        return 0

    def count(self, goal: Hashable = None) -> int:
        """Count the members, or one problem. A `TimeLimitError` carries what was counted so far."""
        goal = self.root if goal is None else goal
        if goal in self._counts:
            return self._counts[goal]
        counts, stack = self._counts, [goal]
        try:
            while stack:
                problem = stack[-1]
                if problem in counts:
                    stack.pop()
                elif problem in self._options:
                    counts[problem] = sum(map(self._size, self._options[problem]))
                else:
                    self.budget.tick()
                    self._cached_bytes += self.cache_bytes(problem)
                    if self._cached_bytes > _CACHE_BYTES:
                        self._forget(stack)
                    options = self._options[problem] = list(self.options(problem))
                    stack += [other for option in options for other in option.rest]
        except TimeLimitError as error:
            # A problem not begun counts as 0, so every figure on the way up is a lower bound.
            for problem in reversed(self._unfinished(stack)):
                counts[problem] = sum(map(self._size, self._options[problem]))
            error.lower_bound = counts.get(goal, 0)
            raise
        return counts[goal]

    def draw(self, rng: Random) -> bytes:
        """Return the marks of a uniformly random member, once `count` has finished."""
        return self.marks(self._choices(rng), rng)

    def _size(self, option: Option) -> int:
        return option.ways * prod([self._counts.get(problem, 0) for problem in option.rest])

    def _unfinished(self, stack: list[Hashable]) -> list[Hashable]:
        return [p for p in stack if p in self._options and p not in self._counts]

    def _forget(self, stack: list[Hashable]) -> None:
        """Empty the cache, except for the counts that the unfinished problems still need."""
        self._options = {problem: self._options[problem] for problem in self._unfinished(stack)}
        needed = {p for options in self._options.values() for o in options for p in o.rest}
        for problem in self._counts.keys() - needed:
            del self._counts[problem]
        self._cached_bytes = 0

    def _choices(self, rng: Random) -> Iterator[Any]:
        """Choose an option for each problem, with probability proportional to its count."""
        stack = [self.root]
        while stack:
            problem = stack.pop()
            ticket = rng.randrange(self.count(problem))
            for option in self._options.get(problem) or self.options(problem):
                ticket -= option.ways * prod(map(self.count, option.rest))
                if ticket < 0:
                    yield option.choice
                    stack += reversed(option.rest)
                    break

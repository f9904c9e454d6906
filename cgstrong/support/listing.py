"""A stream of results that may be cut short, by a limit on its length or by the time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Generic, TypeVar

from cgstrong.support.clock import Budget
from cgstrong.support.errors import TimeLimitError

_T = TypeVar("_T")


class Listing(Generic[_T]):
    """It can be gone through once. `count` and `is_complete` then tell how it ended."""

    def __init__(self, results: Iterable[_T], noun: str, limit: int | None, budget: Budget) -> None:
        """`noun` names the results in messages. A `limit` of None or 0 is no limit."""
        self.count = 0
        self.is_complete = False
        self._results = results
        self._noun = noun
        self._limit = limit
        self._budget = budget

    def __iter__(self) -> Iterator[_T]:
        budget = self._budget
        try:
            for result in budget.over(self._results):
                if self._limit and self.count == self._limit:
                    budget.at_limit(self._limit, self._noun)
                    return
                self.count += 1
                if not self.count % 64:  # often enough to watch, and too seldom to cost time
                    budget.report(f"{self.count:,} {self._noun}")
                yield result
            self.is_complete = True
        except TimeLimitError as error:
            if not budget.keeps_partial_lists:
                raise
            budget.out_of_time(f"{error} after {self.count:,} {self._noun}")


class Completion:
    """What `complete` is in a streamed result: true once its listings have all reached the end."""

    def __init__(self, listings: Iterable[Listing[Any]]) -> None:
        self._listings = list(listings)

    def __bool__(self) -> bool:
        return all(listing.is_complete for listing in self._listings)

    def __repr__(self) -> str:
        return repr(bool(self))

"""The time limit and the progress reports of one call.

A search is handed its budget. A long linear pass is not: it finds the one in force through `paced`.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from numbers import Real
from typing import Any, TypeVar

from cgstrong.support.collector import resting_collector
from cgstrong.support.errors import ArgumentTypeError, TimeLimitError
from cgstrong.support.notes import warn

Progress = Callable[[str], None]
_T = TypeVar("_T")
_REPORT_EVERY = 0.2  # seconds: about as fast as a line of progress can be read
_STRIDE = 4096  # items between two looks at the clock, which then cost next to nothing
_IN_FORCE: ContextVar[Budget | None] = ContextVar("budget", default=None)
_SHARED: ContextVar[Budget | None] = ContextVar("shared budget", default=None)


class Budget:
    """A search calls `tick` often. With None or 0 for `seconds` it never runs out.

    With `searches_only`, the work that is sure to end takes none of its time. The command line
    has a budget of its own kind, which all the calls for one input share: see `sharing`.
    """

    # Whether a listing that runs out of time ends with what it has, or raises the error.
    keeps_partial_lists = False

    def __init__(
        self,
        seconds: float | None = None,
        progress: Progress | None = None,
        *,
        searches_only: bool = False,
    ) -> None:
        if not (seconds is None or isinstance(seconds, Real)):
            raise ArgumentTypeError(f"`time_limit` must be a number of seconds, not {seconds!r}")
        if not (progress is None or callable(progress)):
            raise ArgumentTypeError(f"`progress` must be a function of one text, not {progress!r}")
        self.status = "searching"
        self.seconds: float | None = seconds
        self._progress = progress
        self._searches_only = searches_only
        self._start = self._reported = time.monotonic()

    def tick(self) -> None:
        """Report `status` now and then, and raise `TimeLimitError` when the time is up."""
        if self.seconds and time.monotonic() - self._start > self.seconds:
            raise TimeLimitError(f"the time limit of {self.seconds:g} s was reached")
        self.report(self.status)

    def report(self, status: str) -> None:
        """Report progress now and then, without a look at the time limit."""
        self.status = status
        if self._progress and (now := time.monotonic()) - self._reported > _REPORT_EVERY:
            self._reported = now
            self._progress(status)

    def out_of_time(self, text: str) -> None:
        """Say that the time ran out, where the result so far is still given."""
        warn(text)

    def at_limit(self, limit: int, noun: str) -> None:
        """Hear that a listing stopped at its limit. In Python, only the result says so."""

    def left(self) -> float | None:
        """Return the seconds that are left, for a budget in another process."""
        return max(self.seconds - (time.monotonic() - self._start), 1e-9) if self.seconds else None

    def over(self, items: Iterable[_T]) -> Iterator[_T]:
        """Yield the items, with a tick before each."""
        for item in items:
            if not self._searches_only:
                self.tick()
            yield item

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """Have each `paced` loop within this context tick."""
        budget: Budget | None = self if self.seconds or self._progress else None
        if self._searches_only:  # the loops then only report their progress
            budget = Budget(None, self._progress) if self._progress else None
        token = _IN_FORCE.set(budget)
        start, entered = self._start, time.monotonic()
        try:
            with resting_collector():
                yield
        finally:
            _IN_FORCE.reset(token)
            if self._searches_only:
                self._start = start + time.monotonic() - entered


def budget_of(options: Mapping[str, Any]) -> Budget:
    """Start the clock for one call, unless the calls share one."""
    return _SHARED.get() or Budget(options.get("time_limit"), options.get("progress"))


@contextmanager
def sharing(budget: Budget) -> Iterator[None]:
    """Have all calls of the library within this context use one budget."""
    token = _SHARED.set(budget)
    try:
        yield
    finally:
        _SHARED.reset(token)


def checkpoint(status: str) -> None:
    """Tick the budget in force, if there is one."""
    if budget := _IN_FORCE.get():
        budget.status = status
        budget.tick()


def paced(items: Iterable[_T], status: str) -> Iterable[_T]:
    """Go through `items`, which may be a growing list, with a tick after every few thousand."""
    if _IN_FORCE.get() is None:
        return items
    rest = iter(items)

    def strides() -> Iterator[Iterable[_T]]:
        yield islice(rest, _STRIDE)
        for first in rest:
            checkpoint(status)
            yield chain((first,), islice(rest, _STRIDE - 1))

    return chain.from_iterable(strides())

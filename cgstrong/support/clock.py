"""The clock of one call, which a search looks at to keep its time limit and to report progress.

A search is handed its budget. A long pass that is not finds the one in force with `checkpoint`.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Any, TypeVar

from cgstrong.support.collector import resting_collector
from cgstrong.support.errors import ArgumentTypeError, TimeLimitError
from cgstrong.support.notes import warn

Progress = Callable[[str], None]
_T = TypeVar("_T")
_REPORT_EVERY = 0.2  # seconds: about as fast as a line of progress can be read
_IN_FORCE: ContextVar[Budget | None] = ContextVar("budget", default=None)
_SHARED: ContextVar[Budget | None] = ContextVar("shared budget", default=None)


def time_limit_error(seconds: float) -> TimeLimitError:
    """Return the error for a limit that is reached."""
    return TimeLimitError(f"the time limit of {seconds:g} s was reached")


class Budget:
    """A search calls `tick` often. With None or 0 for `seconds` it never runs out.

    The command line has a budget of its own kind, for all the calls on one input: see `sharing`.
    """

    # Whether a listing that runs out of time ends with what it has, or raises the error.
    keeps_partial_lists = False

    def __init__(self, seconds: float | None = None, progress: Progress | None = None) -> None:
        if not (seconds is None or isinstance(seconds, Real)):
            raise ArgumentTypeError(f"`time_limit` must be a number of seconds, not {seconds!r}")
        if not (progress is None or callable(progress)):
            raise ArgumentTypeError(f"`progress` must be a function of one text, not {progress!r}")
        self.status = "searching"
        self.seconds: float | None = seconds
        self._progress = progress
        self._start = self._reported = time.monotonic()

    def allow_searches(self, count: int) -> None:
        """Hear that the call runs so many searches. Only a default limit grows with that."""

    def check(self) -> None:
        """Raise `TimeLimitError` if the time is up."""
        if self.seconds and time.monotonic() - self._start > self.seconds:
            raise time_limit_error(self.seconds)

    def tick(self) -> None:
        """Check the time, and report `status` now and then."""
        self.check()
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
            self.tick()
            yield item

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """Run a pass that is sure to end. Check the time at each `checkpoint`, and after it."""
        token = _IN_FORCE.set(self)
        try:
            with resting_collector():
                yield
        finally:
            _IN_FORCE.reset(token)
        self.check()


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

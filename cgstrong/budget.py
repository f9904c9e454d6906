"""The time limit and the progress reports of a search that can be exponential."""

from __future__ import annotations

import time
from collections.abc import Callable

from cgstrong.errors import TimeLimitError

Progress = Callable[[str], None]
_REPORT_EVERY = 0.2


class Budget:
    """A search calls `tick` often. With None or 0 for `seconds` it never runs out."""

    def __init__(self, seconds: float | None = None, progress: Progress | None = None) -> None:
        self.status = "searching"
        self._seconds = seconds
        self._progress = progress
        self._start = self._reported = time.monotonic()

    def tick(self) -> None:
        """Report `status` now and then, and raise `TimeLimitError` when the time is up."""
        now = time.monotonic()
        if self._seconds and now - self._start > self._seconds:
            raise TimeLimitError(f"the time limit of {self._seconds:g} s was reached")
        if self._progress and now - self._reported > _REPORT_EVERY:
            self._reported = now
            self._progress(self.status)

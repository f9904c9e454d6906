"""Standard error: notes, errors, and a line of progress that only a terminal gets."""

from __future__ import annotations

import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from cgstrong.support.wording import printable

if TYPE_CHECKING:
    from rich.live import Live

_BAR = 24  # characters, which leave room for a status on a narrow terminal
_EVERY = 0.1  # seconds between two redraws; more often would only flicker


class Messages:
    """Writes to standard error, keeping the line of progress out of the way."""

    def __init__(self, *, quiet: bool) -> None:
        self.is_live = not quiet and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._done = self._total = 0
        self._live: Live | None = None
        self._last = time.monotonic()
        self._held: dict[str, list[str]] | None = None  # the places of each note

    def note(self, place: str, text: str) -> None:
        """Give a note on some input."""
        if self._held is None:
            self.say(f"{place}: note: {text}")
        else:
            self._held.setdefault(text, []).append(place)

    @contextmanager
    def each_note_once(self) -> Iterator[None]:
        """Hold the notes of a batch until its end, and then give each once, with a count."""
        self._held = held = dict[str, list[str]]()
        try:
            yield
        finally:
            self._held = None
            for text, places in held.items():
                self.note(places[0], f"{text} ({len(places):,} times)" if places[1:] else text)

    def say(self, text: str) -> None:
        """Write a line that must be seen, quiet or not."""
        self.clear()
        text = printable(text)
        print(_wrapped(text) if sys.stderr.isatty() else text, file=sys.stderr)

    def batch(self, done: int, total: int) -> None:
        """Show how far a batch is."""
        self._done, self._total = done, total
        self.progress("")

    def progress(self, text: str) -> None:
        """Show what a long search is doing."""
        if not self.is_live or time.monotonic() - self._last < _EVERY:
            return
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        line = Table.grid(padding=(0, 1))
        status = Text(text, no_wrap=True, overflow="ellipsis")
        if self._total:
            bar = ProgressBar(self._total, self._done, _BAR)
            line.add_row(bar, f"{self._done:,}/{self._total:,}", status)
        else:
            line.add_row(status)
        # Ctrl-C adds two characters, and a line that wrapped could not be wiped. A thread to
        # refresh the line would make it unsafe to fork workers.
        self._live = self._live or Live(
            console=Console(stderr=True, width=_width() - 3),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._live.start()
        self._live.update(line, refresh=True)
        self._last = time.monotonic()

    def clear(self) -> None:
        """Wipe the line of progress."""
        if self._live:
            self._live.stop()
            self._live = None


def _wrapped(text: str) -> str:
    """A terminal would break lines inside words. An option stays whole, to be copied."""
    from textwrap import fill

    joined = re.sub(r"--[a-z-]+ (?:\$?'[^']*'|\S+)", lambda it: it[0].replace(" ", "\0"), text)
    return fill(joined, _width(), break_long_words=False, break_on_hyphens=False).replace("\0", " ")


def _width() -> int:
    return os.get_terminal_size(sys.stderr.fileno()).columns or 80

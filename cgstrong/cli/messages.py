"""Standard error: notes, errors, and a line of progress that only a terminal gets."""

from __future__ import annotations

import os
import re
import sys
import time
from unicodedata import east_asian_width

from cgstrong.support.wording import printable

_BAR = 24  # characters, which leave room for a status on a narrow terminal
_EVERY = 0.1  # seconds between two redraws; more often would only flicker


class Messages:
    """Writes to standard error, keeping the line of progress out of the way."""

    def __init__(self, *, quiet: bool) -> None:
        self.is_live = not quiet and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._bar = ""
        self._drawn = False
        self._last = time.monotonic()

    def say(self, text: str) -> None:
        """Write a line that must be seen, quiet or not."""
        self.clear()
        text = printable(text)
        print(_wrapped(text) if sys.stderr.isatty() else text, file=sys.stderr)

    def batch(self, done: int, total: int) -> None:
        """Show how far a batch is."""
        filled = _BAR * done // total
        self._bar = f"{'━' * filled}{'─' * (_BAR - filled)} {done:,}/{total:,} "
        self.progress("")

    def progress(self, text: str) -> None:
        """Show what a long search is doing."""
        if self.is_live and time.monotonic() - self._last >= _EVERY:
            # A line that wrapped could not be wiped, and Ctrl-C adds two characters to it.
            sys.stderr.write(f"\r\x1b[K{_cut(self._bar + text, _width() - 3)}")
            sys.stderr.flush()
            self._drawn, self._last = True, time.monotonic()

    def clear(self) -> None:
        """Wipe the line of progress."""
        if self._drawn:
            sys.stderr.write("\r\x1b[K")
            sys.stderr.flush()
            self._drawn = False


def _cut(line: str, width: int) -> str:
    """Drop whole words, as half a number or a name would mislead. A wide character counts twice."""
    words = line.split(" ")
    while words and len(line) + sum(east_asian_width(c) in "WF" for c in line) > width:
        words.pop()
        line = " ".join([*words, "..."])
    return line


def _wrapped(text: str) -> str:
    """A terminal would break lines inside words. An option stays whole, to be copied."""
    from textwrap import fill

    joined = re.sub(r"--[a-z-]+ (?:\$?'[^']*'|\S+)", lambda it: it[0].replace(" ", "\0"), text)
    return fill(joined, _width(), break_long_words=False, break_on_hyphens=False).replace("\0", " ")


def _width() -> int:
    return os.get_terminal_size(sys.stderr.fileno()).columns or 80

"""Stop the process from outside, in a way that lets it clean up."""

from __future__ import annotations

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

# What `kill` sends, and a terminal that is closed.
ENDING = [signal.SIGTERM] if sys.platform == "win32" else [signal.SIGTERM, signal.SIGHUP]


@contextmanager
def exiting_on_signals() -> Iterator[None]:
    """Raise `SystemExit` for SIGTERM and SIGHUP, with the code that a shell would report."""
    # `nohup` asks for SIGHUP to be ignored.
    heeded = [number for number in ENDING if signal.getsignal(number) == signal.SIG_DFL]

    def leave(received: int, _frame: object) -> None:
        for number in heeded:  # a second signal must not interrupt the cleaning up
            signal.signal(number, lambda *_: None)
        sys.exit(128 + received)

    try:
        for number in heeded:
            signal.signal(number, leave)
        yield
    finally:
        for number in heeded:
            signal.signal(number, signal.SIG_DFL)

"""Exit codes."""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum

MORE_TIME = "raise it with --time-limit, or lift it with --time-limit 0"


class Status(IntEnum):
    """How a run ended. The last two are what a shell reports for SIGINT and SIGPIPE."""

    DONE = 0
    NO = 1
    ERROR = 2
    CUT_SHORT = 3
    INTERRUPTED = 130
    CLOSED_PIPE = 141


def worst(statuses: Iterable[Status]) -> Status:
    """An error outranks a no, and that a cut answer."""
    ranking = (Status.DONE, Status.CUT_SHORT, Status.NO, Status.ERROR)
    return max(statuses, key=ranking.index, default=Status.DONE)

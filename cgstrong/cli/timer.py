"""The timer behind --time-limit, which interrupts whatever is running."""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

from cgstrong.support.clock import time_limit_error

_T = TypeVar("_T")
# Past the limit, a search has this long to notice and to give its partial answer: some seconds,
# and a share of the limit, as long work has more to lose and more to write.
_GRACE, _GRACE_SHARE = 1.0, 0.1
_AGAIN = 0.25  # seconds until the next alarm, in case some library swallowed this one
_LONGEST = 4e6  # seconds, about the most that a timer takes on Windows


class _Alarm(BaseException):
    """Like Ctrl-C, it is no `Exception`, so that code which handles errors lets it pass."""


def within(seconds: float | None, work: Callable[[], _T]) -> _T:
    """Return what `work` does, or interrupt it and raise `TimeLimitError`. None or 0 is no limit.

    Python hears an alarm only between two calls into C. On Windows, a read that blocks is one.
    """
    if not seconds or (delay := seconds * (1 + _GRACE_SHARE) + _GRACE) > _LONGEST:
        return work()
    is_running, has_rung = True, False

    def ring(_number: int, frame: FrameType | None) -> None:
        nonlocal has_rung
        is_cleaning_up = isinstance(sys.exc_info()[1], _Alarm | SystemExit | KeyboardInterrupt)
        if is_running and not is_cleaning_up and not _is_importing(frame):
            has_rung = True
            raise _Alarm

    before = signal.signal(_SIGNAL, ring)
    cancel = _start(delay)
    try:
        return work()
    except (_Alarm, Exception):
        if not has_rung:  # or else pandas, for one, may have made an error of its own of the alarm
            raise
    finally:
        is_running = False
        cancel()
        signal.signal(_SIGNAL, before)
    raise time_limit_error(seconds)


def _is_importing(frame: FrameType | None) -> bool:
    """A library that is half imported would fail the later inputs of a batch."""
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    return frame is not None


if sys.platform == "win32":  # which has no SIGALRM, so a thread feigns another signal
    _SIGNAL = signal.SIGABRT

    def _start(delay: float) -> Callable[[], object]:
        from _thread import interrupt_main
        from threading import Event, Thread

        cancelled = Event()

        def wait() -> None:
            pause = delay
            while not cancelled.wait(pause):
                interrupt_main(_SIGNAL)
                pause = _AGAIN

        Thread(target=wait, daemon=True).start()
        return cancelled.set

else:
    _SIGNAL = signal.SIGALRM

    def _start(delay: float) -> Callable[[], object]:
        signal.setitimer(signal.ITIMER_REAL, delay, _AGAIN)
        return lambda: signal.setitimer(signal.ITIMER_REAL, 0)

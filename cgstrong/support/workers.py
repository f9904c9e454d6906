"""Run tasks in other processes, and get their results in order."""

from __future__ import annotations

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import TypeVar

from cgstrong.support.errors import CgstrongError
from cgstrong.support.signals import ENDING, exiting_on_signals
from cgstrong.support.suggestions import is_shell, option

_T = TypeVar("_T")
_MOST_WORKERS = 61  # as Windows allows


def worker_count(jobs: int) -> int:
    """Return the processes to use. 0 jobs means one to a core."""
    return min(jobs or os.cpu_count() or 1, _MOST_WORKERS)


def child_environment() -> dict[str, str]:
    """Return an environment in which Python finds the modules that we do, from any folder."""
    return {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}


def in_order(tasks: Iterable[Callable[[], _T]], jobs: int) -> Generator[_T, None, None]:
    """Yield the result of each task, which must pickle. Workers run only a little ahead."""
    workers = worker_count(jobs)
    if workers == 1:
        yield from (task() for task in tasks)
        return
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor

    running: deque[Future[_T]] = deque()
    with ProcessPoolExecutor(workers, initializer=_leave_signals_to_parent) as pool:
        try:
            for task in tasks:
                running.append(pool.submit(_perform, task))
                if len(running) >= 4 * workers:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        except BrokenExecutor:
            cause = f"a worker died, perhaps for lack of memory; try {option('jobs', 1)}"
            if not is_shell():
                cause += ', or put the code of your script under `if __name__ == "__main__":`'
            raise CgstrongError(cause) from None
        except BaseException as stop:
            # A worker that has just sent the last result may still hold the queue's lock. Ending
            # it then would block the others for ever.
            if running or not isinstance(stop, GeneratorExit):
                for process in pool._processes.values():  # public only from Python 3.14
                    process.terminate()
            raise


def _leave_signals_to_parent() -> None:
    """The parent hears Ctrl-C and a closed terminal too, and then ends its workers by SIGTERM."""
    for number in (signal.SIGINT, *ENDING):
        signal.signal(number, signal.SIG_DFL if number == signal.SIGTERM else signal.SIG_IGN)


def _perform(task: Callable[[], _T]) -> _T:
    with exiting_on_signals():
        try:
            return task()
        except SystemExit:  # the task has cleaned up, but the pool would go on to the next
            os._exit(1)

"""Run tasks in other processes, and get their results in order."""

from __future__ import annotations

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from typing import TypeVar

from cgstrong.support.errors import CgstrongError
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option

_T = TypeVar("_T")
_MOST_WORKERS = 61  # as Windows allows


def worker_count(jobs: int) -> int:
    """Return the processes to use. 0 jobs means one to a core."""
    return min(jobs or os.cpu_count() or 1, _MOST_WORKERS)


def child_environment() -> dict[str, str]:
    """Return an environment in which Python finds the modules that we do, from any folder."""
    return {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}


def in_order(
    tasks: Iterable[Callable[[], _T]], jobs: int, clean_up: Callable[[], None] | None = None
) -> Generator[_T, None, None]:
    """Yield the result of each task, which must pickle. Workers run only a little ahead.

    A worker that is stopped calls `clean_up` first. If none can start, this process does the work.
    """
    workers = worker_count(jobs)
    if workers == 1 or not _workers_can_start():
        yield from (task() for task in tasks)
        return
    from concurrent.futures import Future, ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool

    running: deque[Future[_T]] = deque()
    with ProcessPoolExecutor(workers, initializer=_start, initargs=(clean_up,)) as pool:
        try:
            for task in tasks:
                running.append(pool.submit(task))
                if len(running) >= 4 * workers:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        except BrokenProcessPool:
            raise CgstrongError(
                f"a worker died, perhaps for lack of memory; try {option('jobs', 1)}"
            ) from None
        except BaseException:
            for process in pool._processes.values():  # public only from Python 3.14
                process.terminate()
            raise


def _workers_can_start() -> bool:
    """Start a process that does nothing, and give a note if it fails.

    Unless it is forked, a process first runs the user's script again. Without a main guard, that
    brings it here, where it would start processes of its own.
    """
    import multiprocessing

    if getattr(multiprocessing.current_process(), "_inheriting", False):  # there is no public sign
        os._exit(1)  # without a word, as the parent gives the note
    if multiprocessing.get_start_method() == "fork":
        return True
    trial = multiprocessing.Process()
    with suppress(EOFError, ConnectionError):  # a fork server can die of the script itself
        trial.start()
        trial.join()
    if trial.exitcode != 0:
        warn(
            f"no worker could start, so one process does the work; for {option('jobs')} above 1, "
            'put the code of your script under `if __name__ == "__main__":`'
        )
    return trial.exitcode == 0


def _start(clean_up: Callable[[], None] | None) -> None:
    """Ctrl-C is the parent's to handle. It then ends the workers."""

    def stop(*_: object) -> None:
        if clean_up:
            clean_up()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, stop)

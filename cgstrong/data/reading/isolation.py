"""Call a reader in a process of its own, with a cap on its memory.

A few bytes of a workbook can claim billions of cells. calamine and Arrow are no Python, and when
they run out of memory they abort the whole program.
"""

from __future__ import annotations

import pickle
import subprocess
import sys
from collections.abc import Callable
from tempfile import TemporaryDirectory
from typing import TypeVar

from cgstrong.support.errors import CgstrongError, DataError
from cgstrong.support.suggestions import in_the_shell, is_shell
from cgstrong.support.workers import child_environment

_T = TypeVar("_T")
MOST_MEMORY = 3 * 2**30  # for a workbook; ample for Excel's million rows


def isolated(call: Callable[[], _T], kind: str) -> _T:
    """Return the result of a `call` that pickles, which reads some `kind` of file."""
    with TemporaryDirectory() as folder:  # so that no file in the user's folder is imported
        done = subprocess.run(
            [sys.executable, "-m", __name__],
            input=pickle.dumps((call, is_shell())),
            capture_output=True,
            cwd=folder,
            env=child_environment(),
            check=False,
        )
    if done.returncode:
        raise DataError(f"this {kind} is damaged, or too large for the memory allowed")
    result: _T | CgstrongError = pickle.loads(done.stdout)
    if isinstance(result, CgstrongError):
        raise result
    return result


def has_memory_limit() -> bool:
    """Tell whether the address space is limited, as by ``ulimit -v``."""
    if sys.platform == "win32":
        return False
    import resource

    return resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY


if __name__ == "__main__":
    if sys.platform == "linux" and not has_memory_limit():
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    read, for_the_shell = pickle.load(sys.stdin.buffer)
    try:
        with in_the_shell(for_the_shell):
            pickle.dump(read(), sys.stdout.buffer)
    except CgstrongError as error:
        pickle.dump(error, sys.stdout.buffer)

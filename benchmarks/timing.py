"""Ways to measure, and the rows of a report."""

from __future__ import annotations

import gc
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

CGSTRONG = str(Path(sys.executable).with_name("cgstrong"))
# A process starts with its parent's peak memory, so a small parent runs the one that is measured.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
assert done.returncode in (0, 1)  # which is the answer "no"
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


def fastest(*functions: Callable[[], object], rounds: int = 3) -> list[float]:
    """Return each function's best time. They take turns, so that a slow spell hits them all."""
    times: list[list[float]] = [[] for _ in functions]
    for _ in range(rounds):
        for function, taken in zip(functions, times):
            gc.collect()
            start = time.perf_counter()
            function()
            taken.append(time.perf_counter() - start)
    return list(map(min, times))


def processes(*commands: Sequence[object], rounds: int = 3) -> list[tuple[float, float]]:
    """Return each command's best time in seconds, and its peak memory in MB, taking turns."""
    runs = [[_once(command) for command in commands] for _ in range(rounds)]
    return [(seconds, peak) for seconds, _, peak in map(min, zip(*runs))]


def cpu_and_peak(command: Sequence[object]) -> tuple[float, float]:
    """Return a command's CPU time on one thread, and its peak memory in MB."""
    return _once(command, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")[1:]


def _once(command: Sequence[object], **variables: str) -> tuple[float, float, float]:
    line = sys.executable, "-c", _MEASURE, *map(str, command)
    output = subprocess.check_output(line, env=os.environ | variables)
    seconds, cpu_seconds, peak = map(float, output.split())
    return seconds, cpu_seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def duration(seconds: float) -> str:
    """Write a time to about three digits."""
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a section in Markdown, a row at a time."""
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def span(shares: Sequence[float]) -> str:
    """Write the lowest and the highest of some shares."""
    return f"{min(shares):.1%} to {max(shares):.1%}"

"""The cost of reading data, and of estimates from them."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import cgstrong
from benchmarks import shapes
from benchmarks.timing import CGSTRONG, cpu_and_peak, duration, table
from cgstrong import ChainGraph

_ROWS = 1_000_000
Commands = Iterator[tuple[str, tuple[object, ...]]]


def _every_outcome(folder: Path) -> Commands:
    """The graph is a star, so all 20 columns are needed."""
    numbers, tenfold, star = (folder / name for name in ("numbers.csv", "tenfold.csv", "star.txt"))
    header = ",".join(f"v{number}" for number in range(20))
    values = np.random.default_rng(0).normal(size=(_ROWS, 20))
    np.savetxt(numbers, values, "%.6f", ",", header=header, comments="")
    heading, _, body = numbers.read_bytes().partition(b"\n")
    with tenfold.open("wb") as large:
        large.writelines([heading + b"\n", *[body] * 10])
    cgstrong.write(ChainGraph((), *shapes.named("star", 20)), star)
    load = f"import numpy; numpy.loadtxt({str(numbers)!r}, delimiter=',', skiprows=1)"
    adjust = CGSTRONG, "adjust", star, "-x", "v0", "--data"
    yield "`numpy.loadtxt` alone", (sys.executable, "-c", load)
    yield "`adjust`, 19 outcomes", (*adjust, numbers)
    yield "with ten times the rows", (*adjust, tenfold)


def _one_effect(folder: Path) -> Commands:
    rng, names = np.random.default_rng(0), [f"z{number}" for number in range(16)]
    frame = pd.DataFrame(rng.normal(size=(_ROWS, 16)), columns=names)
    frame["g"], total = rng.integers(5, size=len(frame)), frame.sum(axis=1) / 4
    frame["x"] = 1 * (rng.logistic(size=len(frame)) < total - 1)
    frame["y"] = frame.x + total + rng.normal(size=len(frame))
    rows, graph = folder / "treated.csv", folder / "treated.txt"
    frame.to_csv(rows, index=False, float_format="%.6f")
    graph.write_text("".join(f"x <- {z} -> y <- x\n" for z in (*names, "g")))
    identify = CGSTRONG, "identify", graph, "-x", "x", "-y", "y", "--data", rows
    yield "`identify`, 17 confounders", identify
    yield "with `--among treated`", (*identify, "--among", "treated")
    yield "with `--by`", (*identify, "--by", "g")
    first, second, third, fourth = (frame[name] for name in names[:4])
    bent = first**2 - 1 + second * third
    frame["x"] = 1 * (rng.logistic(size=len(frame)) < total / 2 + 0.4 * bent)
    frame["y"] = frame.x * (1 + fourth / 2) + total + bent + rng.normal(size=len(frame))
    frame.to_csv(folder / "bent.csv", index=False, float_format="%.6f")
    yield "with a curve, a product and a modifier", (*identify[:-1], folder / "bent.csv")


def million_rows(folder: Path) -> None:
    """Print the cost of whole commands on a large CSV file."""
    commands = *_every_outcome(folder), *_one_effect(folder)
    measured = ((name, *cpu_and_peak(command)) for name, command in commands)
    rows = ((name, duration(seconds), f"{peak:.0f} MB") for name, seconds, peak in measured)
    table("A million rows, about 20 columns", ("Command", "CPU time", "Peak"), rows)

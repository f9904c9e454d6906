"""The cost of reading data."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

import cgstrong
from benchmarks import shapes
from benchmarks.graphs import Rows
from benchmarks.timing import CGSTRONG, duration, processes, ratio, table
from cgstrong import ChainGraph


def reading(folder: Path) -> None:
    """Print the cost of a million rows of 20 columns, all of them needed."""
    names = [f"v{number}" for number in range(20)]
    numbers, mixed, graph = (folder / name for name in ("numbers.csv", "mixed.csv", "star.txt"))
    values = np.random.default_rng(0).normal(size=(1_000_000, 20))
    np.savetxt(numbers, values, "%.6f", ",", header=",".join(names), comments="")
    with numbers.open() as lines, mixed.open("w") as out:
        out.write(next(lines))
        sites = "north", "south", "west"
        out.writelines(f"{sites[at % 3]},{line.partition(',')[2]}" for at, line in enumerate(lines))
    cgstrong.write(ChainGraph((), *shapes.named("star", 20)), graph)
    tenfold = folder / "tenfold.csv"
    heading, _, body = numbers.read_bytes().partition(b"\n")
    with tenfold.open("wb") as large:
        large.writelines([heading + b"\n", *[body] * 10])
    del body, values
    load = f"import numpy; numpy.loadtxt({str(numbers)!r}, delimiter=',', skiprows=1)"
    commands = [
        (CGSTRONG, "adjust", graph, "-x", "v0", "--data", data)
        for data in (numbers, mixed, tenfold)
    ]
    *ours, (theirs, _) = processes(*commands, (sys.executable, "-c", load))

    def rows() -> Rows:
        for name, (seconds, peak) in zip(("Numbers", "One a category", "Ten times the rows"), ours):
            yield (
                name,
                duration(seconds),
                duration(theirs),
                ratio(seconds, theirs),
                f"{peak:.0f} MB",
            )

    columns = "Columns", "`adjust --data`", "`numpy.loadtxt`, a million rows", "Ratio", "Peak"
    table("A million rows of 20 columns", columns, rows())

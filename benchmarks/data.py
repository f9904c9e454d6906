"""The cost of reading data."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import cgstrong
from benchmarks import shapes
from benchmarks.graphs import Rows
from benchmarks.timing import CGSTRONG, LAST_RELEASE, duration, processes, ratio, released, table
from cgstrong import ChainGraph


def _million_rows(folder: Path) -> tuple[Path, Path]:
    """Write a table of 20 columns, and a star on them."""
    numbers, graph = folder / "numbers.csv", folder / "star.txt"
    header = ",".join(f"v{number}" for number in range(20))
    values = np.random.default_rng(0).normal(size=(1_000_000, 20))
    np.savetxt(numbers, values, "%.6f", ",", header=header, comments="")
    cgstrong.write(ChainGraph((), *shapes.named("star", 20)), graph)
    return numbers, graph


def estimating(folder: Path) -> None:
    """Print the cost of robust errors and the checks, against the release that had neither."""
    numbers, star = _million_rows(folder)
    confounded, before = folder / "confounded.txt", released(folder, LAST_RELEASE)
    confounded.write_text("".join(f"v0 <- v{number} -> v1 <- v0\n" for number in range(2, 20)))
    cases = {
        "`identify`, 18 confounders": ("identify", confounded, "-y", "v1"),
        "`adjust`, every outcome of a star's hub": ("adjust", star),
    }

    def rows() -> Rows:
        for name, words in cases.items():
            asked = *words, "-x", "v0", "--data", numbers
            (now, peak), (then, _) = processes((CGSTRONG, *asked), (before, *asked))
            yield name, duration(now), duration(then), ratio(now, then), f"{peak:.0f} MB"

    columns = "Command", "Now", "With classical errors and no checks", "Ratio", "Peak"
    table("Estimates from a million rows", columns, rows())


def reading(folder: Path) -> None:
    """Print the cost of a million rows of 20 columns, all of them needed."""
    numbers, graph = _million_rows(folder)
    mixed = folder / "mixed.csv"
    with numbers.open() as lines, mixed.open("w") as out:
        out.write(next(lines))
        sites = "north", "south", "west"
        out.writelines(f"{sites[at % 3]},{line.partition(',')[2]}" for at, line in enumerate(lines))
    tenfold = folder / "tenfold.csv"
    heading, _, body = numbers.read_bytes().partition(b"\n")
    with tenfold.open("wb") as large:
        large.writelines([heading + b"\n", *[body] * 10])
    del body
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


def further_options(folder: Path) -> None:
    """Print the cost of subgroups and of the effect among the treated, against the default."""
    rng, names = np.random.default_rng(0), [f"z{number}" for number in range(16)]
    frame = pd.DataFrame(rng.normal(size=(1_000_000, 16)), columns=names)
    frame["g"], total = rng.integers(5, size=len(frame)), frame.sum(axis=1) / 4
    frame["x"] = 1 * (rng.logistic(size=len(frame)) < total - 1)
    frame["y"] = frame.x + total + rng.normal(size=len(frame))
    frame["event"] = 1 * (frame.y > 2.5)
    rows, graph = folder / "treated.csv", folder / "treated.txt"
    frame.to_csv(rows, index=False, float_format="%.6f")
    graph.write_text(
        "".join(f"x <- {z} -> {y} <- x\n" for z in (*names, "g") for y in ("y", "event"))
    )
    cases = {
        "`--among treated`": ("y", "--among", "treated"),
        "`--among treated`, an outcome of two values": ("event", "--among", "treated"),
        "`--by`, five levels": ("y", "--by", "g"),
    }

    def lines() -> Rows:
        for name, (y, *options) in cases.items():
            asked = CGSTRONG, "identify", graph, "-x", "x", "-y", y, "--data", rows
            (now, peak), (usual, _) = processes((*asked, *options), asked)
            yield name, duration(now), duration(usual), ratio(now, usual), f"{peak:.0f} MB"

    columns = "`identify`, 17 confounders", "Time", "The default estimate", "Ratio", "Peak"
    table("Options on a million rows", columns, lines())

"""How often `fit` and `independences` reject a true graph, and find a missing edge.

Each run has five nodes and 1,000 rows, and is tested at a level of 1%. There are 300 runs for each
true graph, and 100 for each missing edge.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import cgstrong
from benchmarks.graphs import Rows
from benchmarks.timing import CGSTRONG, cpu_and_peak, duration, table

_FIRST_SEED = 70_000  # the tests were tuned on lower ones
_ROWS, _ALPHA, _RUNS, _RUNS_FOR_POWER = 1000, 0.01, 300, 100
_GRAPH = cgstrong.loads("z -> x; z -> y; w -> x; w -> y; y -> v")
Rng = np.random.Generator
Design = Callable[[Rng], pd.DataFrame]


def _table(
    rng: Rng,
    shape: Callable[[np.ndarray, np.ndarray], np.ndarray] = np.add,
    edge: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None,
    spread: Callable[[np.ndarray], np.ndarray] = np.ones_like,
    clusters: int = 0,
    is_binary: bool = False,
) -> pd.DataFrame:
    """Both x and y have one `shape` in z and w. An `edge` from x to y may vary with z."""
    school = rng.integers(clusters or 1, size=_ROWS)

    def noise() -> np.ndarray:
        shared = 0.6 * rng.normal(size=clusters)[school] if clusters else 0
        return rng.normal(size=_ROWS) + shared

    z, w = noise(), noise()
    x = shape(z, w) + spread(z) * noise()
    y = shape(z, w) + spread(z) * noise() + (edge(x, z) if edge else 0)
    if is_binary:
        x, y = 1 * (x > 0), 1 * (y > 0)
    columns = {"z": z, "w": w, "x": x, "y": y, "v": y + noise()}
    return pd.DataFrame({**columns, "school": school} if clusters else columns)


def _bent(z: np.ndarray, w: np.ndarray) -> np.ndarray:
    return z**2 + np.sin(2 * w)


def _uneven(z: np.ndarray) -> np.ndarray:
    return np.exp(z / 2)


TRUE: dict[str, Design] = {
    "Straight lines": _table,
    "A square and a wave": partial(_table, shape=_bent),
    "A product and a step": partial(_table, shape=lambda z, w: z * w + 2 * (z > 0.3)),
    "An exponential": partial(_table, shape=lambda z, w: np.exp(0.8 * z) + w),
    "A steep exponential": partial(_table, shape=lambda z, w: 2 * np.exp(1.5 * z) + w),
    "The larger of two, with little noise": partial(
        _table, shape=lambda z, w: 4 * np.maximum(z, w)
    ),
    "Two outcomes of 0 and 1": partial(_table, is_binary=True),
    "Unequal variances": partial(_table, spread=_uneven),
    "40 clusters": partial(_table, clusters=40),
    "12 clusters": partial(_table, clusters=12),
    "Curves, unequal variances and 40 clusters": partial(
        _table, shape=_bent, spread=_uneven, clusters=40
    ),
}
FALSE: dict[str, Design] = {
    "`0.3 * x^2`": partial(_table, edge=lambda x, _: 0.3 * x**2),
    "`0.3 * x^2`, beside curves": partial(_table, shape=_bent, edge=lambda x, _: 0.3 * x**2),
    "`0.3 * x^2`, in 40 clusters": partial(_table, clusters=40, edge=lambda x, _: 0.3 * x**2),
    "`0.5 * cos(x)`": partial(_table, edge=lambda x, _: 0.5 * np.cos(x)),
    "`0.3 * x * z`": partial(_table, edge=lambda x, z: 0.3 * x * z),
    "`0.2 * x`": partial(_table, edge=lambda x, _: 0.2 * x),
}


def rejections(design: Design, seeds: range) -> list[str]:
    """Return the shares that each command rejects, and that in which `fit` keeps the deviance."""
    found = []
    for seed in seeds:
        data = design(np.random.default_rng(seed))
        fit, each = cgstrong.fit(_GRAPH, data), cgstrong.independences(_GRAPH, data, alpha=_ALPHA)
        found.append((fit.p < _ALPHA, bool(each.rejected), fit.pairs is None))
    return [f"{share:.1%}" for share in np.mean(found, axis=0)]


def _many_levels(folder: Path) -> Rows:
    rng, graph, path = np.random.default_rng(0), folder / "levels.txt", folder / "levels.csv"
    for edges in "site -> x -> y <- z", "z -> site -- x -> y":
        site, z = rng.integers(500, size=10_000), rng.normal(size=10_000)
        x = rng.normal(size=500)[site] + rng.normal(size=10_000)
        columns = {"site": [f"s{n}" for n in site], "z": z, "x": x}
        y = x + z * ("<- z" in edges) + rng.normal(size=10_000)
        pd.DataFrame({**columns, "y": y}).to_csv(path, index=False)
        graph.write_text(edges)
        seconds, peak = cpu_and_peak((CGSTRONG, "fit", graph, "--data", path))
        yield f"`{edges}`", duration(seconds), f"{peak:.0f} MB"


def tables(folder: Path) -> None:
    """Print the false rejections, the edges found, and the time with a large category."""
    columns = "`fit`", "`independences`", "`fit` keeps the deviance"
    for title, first, designs, runs in (
        ("A true graph is rejected", "Rows", TRUE, _RUNS),
        ("A missing edge is found", "The edge adds", FALSE, _RUNS_FOR_POWER),
    ):
        seeds = range(_FIRST_SEED, _FIRST_SEED + runs)
        rows = ((name, *rejections(design, seeds)) for name, design in designs.items())
        table(title, (first, *columns), rows)
    table("`fit` with a site of 500 levels", ("Graph", "CPU time", "Peak"), _many_levels(folder))

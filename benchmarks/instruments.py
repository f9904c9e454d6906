"""Instruments: whether their intervals and tests hold their level, and what many levels cost."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import cgstrong
from benchmarks.estimates import FIRST_SEED, RUNS
from benchmarks.timing import duration, fastest, table

_CONFOUNDED = "x -> y; x <-> y; x <- w -> y"


def valid(
    rng: np.random.Generator, count: int = 2, usual: float = 250, clusters: int = 0
) -> pd.DataFrame:
    """Return 500 rows with unequal variances, in which x has an effect of 1.

    The instruments have about the `usual` F. Half of all noise is shared within any clusters.
    """
    group = np.arange(500) % (clusters or 500)
    shared = rng.normal(size=(count + 4, clusters or 500))[:, group]
    *z, w, u, x, y = (shared + rng.normal(size=shared.shape)) / 2**0.5
    x += (usual / 250) ** 0.5 * sum(z) + u + w
    columns = {f"z{at}": column for at, column in enumerate(z)}
    return pd.DataFrame(
        {**columns, "w": w, "x": x, "y": x + u + w + y * (1 + abs(z[0])), "g": group}
    )


def judged(rng: np.random.Generator, rows: int = 10_000, spread: float = 1) -> pd.DataFrame:
    """One instrument is a judge, of 300."""
    judge, (w, u, x, y) = rng.integers(300, size=rows), rng.normal(size=(4, rows))
    x += spread * rng.normal(size=300)[judge] + u + w
    return pd.DataFrame({"z0": judge, "w": w, "x": x, "y": x + u + w + y}).astype(
        {"z0": "category"}
    )


def _identify(frame: pd.DataFrame, **options: Any) -> cgstrong.Identification:
    arrows = [f"{name} -> x" for name in frame if name.startswith("z")]
    graph = cgstrong.loads("; ".join([*arrows, _CONFOUNDED]), bidirected_as_hidden=True)
    return cgstrong.identify(graph, "x", "y", data=frame, **options)


def tables(_folder: Path) -> None:
    """Print how often valid instruments hold the truth, and how often they are withheld."""
    by_group = {"cluster": "g"}
    cases = [
        *((f"One, F about {f}", partial(valid, count=1, usual=f), {}) for f in (250, 30, 3)),
        ("Two", valid, {}),
        ("Five", partial(valid, count=5), {}),
        ("Two, in 50 clusters", partial(valid, usual=2500, clusters=50), by_group),
        ("Five, in 50 clusters", partial(valid, count=5, usual=2500, clusters=50), by_group),
        ("Two, in 10 clusters", partial(valid, usual=2500, clusters=10), by_group),
        ("300 judges in 10,000 rows, F about 17", judged, {}),
        ("The same, F about 1,600", partial(judged, spread=10), {}),
    ]

    def rows() -> Iterator[Sequence[object]]:
        for name, draw, options in cases:
            seeds = range(FIRST_SEED, FIRST_SEED + 2 * RUNS)
            found = [_identify(draw(np.random.default_rng(seed)), **options) for seed in seeds]
            made = [one.conclusion.two_stage for one in found]
            held = np.mean([bool(e.withheld) or e.interval[0] < 1 < e.interval[1] for e in made])
            p = np.array([one.p_agree for one in made if one.p_agree is not None])
            rejected = f"{np.mean(p < 0.05):.1%}, {np.mean(p < 0.01):.1%}" if len(p) else ""
            yield name, f"{held:.1%}", rejected, f"{np.mean([bool(e.withheld) for e in made]):.1%}"

    columns = (
        "Instruments",
        "Held or withheld",
        "`p_agree` below 5%, 1%",
        "Withheld",
    )
    table(f"Valid instruments, in {2 * RUNS:,} runs", columns, rows())
    columns = "Rows", "Adjusting for it", "As an instrument"
    table("An instrument of 300 levels", columns, map(_times, (10_000, 1_000_000)))


def _times(rows: int) -> Sequence[object]:
    frame = judged(np.random.default_rng(FIRST_SEED), rows)
    confounded = cgstrong.loads("x -> y; x <- w -> y; x <- z0 -> y")
    adjusting, instrumented = fastest(
        partial(cgstrong.identify, confounded, "x", "y", data=frame), partial(_identify, frame)
    )
    return f"{rows:,}", duration(adjusting), duration(instrumented)

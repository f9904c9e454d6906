"""Whether intervals hold the truth among the treated, in subgroups, and for ratios and shares."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import cgstrong
from benchmarks.estimates import share_held
from benchmarks.timing import span, table

RUNS = 300
FIRST_SEED = 20_000  # the estimators were tuned on seeds below 1,000
_POPULATION = 2_000_000  # rows, whose mean effect stands for the truth
GRAPH = cgstrong.loads("x -> y; x <- z -> y; x <- v -> y; x <- g -> y")


def study(
    rng: np.random.Generator,
    rows: int = 1000,
    *,
    pull: float = 0.7,
    start: float = -0.5,
    curve: float = 0,
    modifier: float = 0,
    clusters: int = 0,
    is_weighted: bool = False,
    risk: float = 0,
) -> pd.DataFrame:
    """Two numbers and a category confound. The columns y0 and y1 hold each row's expected outcomes.

    The treatment's log odds are `start` plus `pull` times z. With a `risk`, the outcome is 0 or 1.
    Clusters differ in their chance of treatment, in their outcomes and in their effects.
    """
    z, v, noise = rng.normal(size=(3, rows))
    g, group = rng.integers(3, size=rows), rng.integers(clusters or 1, size=rows)
    odds, level, gain = rng.normal(0, 0.5, (3, clusters or 1))[:, group] * bool(clusters)
    bend = curve * (z**2 - 1)
    x = rng.logistic(size=rows) < start + pull * z + 0.3 * v + 0.3 * (g - 1) + bend / 3 + odds
    y0 = z + 0.5 * v + 0.5 * g + bend + level
    y1 = y0 + 1 + modifier * (z + g) + gain
    y = np.where(x, y1, y0) + noise * (1 + x / 2)
    if risk:
        y0, y1 = (1 / (1 + (1 - risk) / risk * np.exp(-0.6 * mean)) for mean in (y0, y1))
        y = rng.random(rows) < np.where(x, y1, y0)
    frame = pd.DataFrame({"x": 1.0 * x, "z": z, "v": v, "y": 1.0 * y, "y0": y0, "y1": y1})
    frame = frame.assign(g=np.array(list("abc"))[g], clinic=group, w=1.0)
    if is_weighted:  # of the rows with a high z or v, a quarter are sampled
        frame["w"] = np.where((z > 0.5) | (v > 1), 4.0, 1.0)
        frame = frame[rng.random(rows) * frame.w < 1]
    return frame


def _population(**design: Any) -> pd.DataFrame:
    many = {"clusters": _POPULATION // 10} if design.get("clusters") else {}
    whole = {"rows": _POPULATION, "is_weighted": False}
    return study(np.random.default_rng(0), **design | many | whole)


def _samples(design: dict[str, Any]) -> Iterator[pd.DataFrame]:
    for seed in range(FIRST_SEED, FIRST_SEED + RUNS):
        yield study(np.random.default_rng(seed), **design).drop(columns=["y0", "y1"])


def _options(design: dict[str, Any]) -> dict[str, Any]:
    cluster = {"cluster": "clinic"} if design.get("clusters") else {}
    return cluster | ({"weights": "w"} if design.get("is_weighted") else {})


def _effects(design: dict[str, Any], **options: Any) -> list[cgstrong.Effect]:
    estimate = partial(cgstrong.estimate_effect, **_options(design), **options)
    return [estimate(frame, "x", "y", ["z", "v", "g"]) for frame in _samples(design)]


def _among_the_treated() -> Iterator[float]:
    cases: dict[str, dict[str, Any]] = {
        "Good overlap": {},
        "Poor overlap: most of the untreated resemble no treated row": {
            "pull": 2.5,
            "start": -4,
            "rows": 2000,
        },
        "A curve": {"curve": 1},
        "A modifier": {"modifier": 1},
        "20 clusters": {"clusters": 20},
        "Sampling weights, and a modifier": {"is_weighted": True, "modifier": 1},
    }
    for design in cases.values():
        treated = _population(**design).query("x == 1")
        found = _effects(design, among="treated")
        yield share_held((treated.y1 - treated.y0).mean(), [one.interval for one in found])


def _in_subgroups() -> Iterator[tuple[float, float, float]]:
    """Yield how often intervals hold, for effects and differences, and how often tests err."""
    cases: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "Independent rows": ({}, {}),
        "20 clusters": ({"clusters": 20}, {}),
        "Sampling weights": ({"is_weighted": True}, {}),
        "A curve, `--among treated`": ({"curve": 1}, {"among": "treated"}),
    }
    for design, options in cases.values():
        ask = partial(
            cgstrong.identify, GRAPH, "x", "y", "drawn", by="g", **_options(design), **options
        )
        found = [ask(data=frame).conclusion.estimates[0] for frame in _samples(design)]
        intervals = [part.interval for one in found for part in one.subgroups]
        differ = [one.p_differ is not None and one.p_differ < 0.05 for one in found]
        gaps = [part.difference for one in found for part in one.subgroups[1:]]
        of_gaps = share_held(0, [gap.interval for gap in gaps if gap])
        yield share_held(1, intervals), of_gaps, np.mean(differ)


def _mediated() -> Iterator[float]:
    """A third of the effect is mediated. Runs that give no share are left out."""
    graph = cgstrong.loads("z -> {x m y}; x -> m -> y <- x")
    for rows, size, clusters in (500, 1, 0), (200, 0.3, 0), (1000, 1, 25):
        intervals = []
        for run in range(RUNS):
            rng = np.random.default_rng(FIRST_SEED + run)
            z, x, m, y = rng.normal(size=(4, rows))
            groups = np.arange(rows) % (clusters or rows)
            shared = rng.normal(size=(3, clusters or rows))[:, groups]
            x += z + shared[0]
            m += z + x + shared[1]
            y += z + size * (x + m / 2) + shared[2]
            frame = pd.DataFrame({"z": z, "x": x, "m": m, "y": y, "clinic": groups})
            found = cgstrong.identify(graph, "x", "y", "drawn", direct=True, data=frame)
            intervals += [found.conclusion.mediated.interval] if found.conclusion.mediated else []
        yield share_held(1 / 3, intervals)


def _ratios() -> Iterator[float]:
    rare = {"risk": 0.02, "rows": 2000}
    cases: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "Weak confounding": ({**rare, "pull": 0.2}, {}),
        "Stronger confounding": (rare, {}),
        "`--among treated`": (rare, {"among": "treated"}),
        "20 clusters": ({**rare, "clusters": 20}, {}),
        "`--among treated`, sampling weights": (
            {**rare, "is_weighted": True, "rows": 4000},
            {"among": "treated"},
        ),
    }
    for design, options in cases.values():
        people = _population(**design)
        low, high = (people.query("x == 1") if "among" in options else people)[["y0", "y1"]].mean()
        found = _effects(design, **options)
        odds = high / (1 - high) * (1 - low) / low
        yield share_held(high / low, [one.risk_ratio_interval for one in found])
        yield share_held(odds, [one.odds_ratio_interval for one in found])


def _false_alarms() -> Iterator[float]:
    cases: dict[str, dict[str, Any]] = {
        "Well mixed, 100 rows": {"rows": 100},
        "Well mixed, 1,000 rows": {},
        "Well mixed, 3% treated": {"start": -3.8},
        "Well mixed, 20 clusters": {"clusters": 20},
        "Well mixed, sampling weights": {"is_weighted": True},
    }

    def withheld(effects: Sequence[cgstrong.Effect]) -> float:
        return np.mean([bool(one.withheld) for one in effects])

    for design in cases.values():
        yield withheld(_effects(design))
    trials = (np.random.default_rng(FIRST_SEED + run).normal(size=(120, 12)) for run in range(RUNS))
    frames = (pd.DataFrame(rows).assign(x=1.0 * (rows[:, 0] > 0.8)) for rows in trials)
    found = [cgstrong.estimate_effect(frame, "x", 1, range(2, 12)) for frame in frames]
    yield withheld(found)  # a small randomised trial with ten columns


def coverage(_folder: Path) -> None:
    """Print the shares of 95% intervals that hold the truth, and of needless refusals."""
    held, of_gaps, differ = zip(*_in_subgroups())
    shares = {
        "Coverage, `--among treated`": list(_among_the_treated()),
        "Coverage, `--by`": held,
        "Coverage, differences of subgroups": of_gaps,
        "Coverage, share that is mediated": list(_mediated()),
        "Coverage, risk and odds ratios": list(_ratios()),
        "Equal subgroups with p below 0.05": differ,
        "Withheld, though overlap is fair": list(_false_alarms()),
    }
    rows = ((name, span(found)) for name, found in shares.items())
    table(f"Ranges over several designs, in {RUNS:,} runs", ("Share", "Range"), rows)

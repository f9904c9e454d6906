"""Whether intervals hold the truth, and whether small departures from a line are found."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import cgstrong
from benchmarks.timing import span, table

RUNS = 500
FIRST_SEED = 10_000  # the estimator was tuned on lower seeds
Draw = Callable[[np.random.Generator], pd.DataFrame]  # a treatment x, an outcome y, a confounder z


def _frame(x: Any, z: Any, noise: Any, **more: Any) -> pd.DataFrame:
    """The effect of x is 1, unless the noise holds more of it."""
    return pd.DataFrame({"x": 1.0 * x, "z": z, "y": x + z + noise, **more})


def _treated(rng: np.random.Generator, log_odds: Any) -> Any:
    return rng.random(len(log_odds)) < 1 / (1 + np.exp(-log_odds))


def equal(rng: np.random.Generator, rows: int = 500) -> pd.DataFrame:
    """The textbook case."""
    z, own, noise = rng.normal(size=(3, rows))
    return _frame(z + own, z, noise)


def small_group(rng: np.random.Generator) -> pd.DataFrame:
    """A tenth are treated, and have three times the spread."""
    z, noise = rng.normal(size=(2, 500))
    x = rng.random(500) < 0.1
    return _frame(x, z, noise * (1 + 2 * x))


def rare_outcome(rng: np.random.Generator) -> pd.DataFrame:
    """A tenth are exposed, and their risk is 15% for the others' 3%."""
    x = rng.random(1000) < 0.1
    y = rng.random(1000) < 0.03 + 0.12 * x
    return pd.DataFrame({"x": 1.0 * x, "z": rng.normal(size=1000), "y": 1.0 * y})


def clustered(
    rng: np.random.Generator, count: int, treated: float = 0.5, sizes: Any = 25
) -> pd.DataFrame:
    """Whole clusters are treated. Rows within one correlate by 0.2."""
    group = np.repeat(np.arange(count), sizes)
    x = rng.permutation(count)[group] < treated * count
    z, noise = rng.normal(size=(2, len(group)))
    return _frame(x, z, noise + rng.normal(0, 0.5, count)[group], clinic=group)


def in_clusters(rng: np.random.Generator, draw: Draw) -> pd.DataFrame:
    """Rows of another design, which fall into 10 clusters of their own accord."""
    frame = draw(rng)
    return frame.assign(clinic=rng.integers(10, size=len(frame)))


def weighted(rng: np.random.Generator) -> pd.DataFrame:
    """The effect is 2 in half the population, which is sampled five times as often, and else 0."""
    z, own, noise = rng.normal(size=(3, 1000))
    is_dense = rng.random(1000) < 5 / 6
    return _frame(z + own, z, noise + (2 * is_dense - 1) * (z + own), w=np.where(is_dense, 1, 5))


def curved(rng: np.random.Generator, rows: int = 500, bend: float = 1) -> pd.DataFrame:
    """Both the treatment and the outcome bend with the confounder."""
    z, (own, noise) = rng.uniform(-2, 2, rows), rng.normal(size=(2, rows))
    return _frame(z**2 + own, z, noise + bend * z**2)


def modified(rng: np.random.Generator, rows: int = 500, change: float = 2) -> pd.DataFrame:
    """The effect grows with z, and treatment is rare where z is low."""
    z, noise = rng.uniform(-1.7, 1.7, rows), rng.normal(size=rows)
    x = _treated(rng, 0.8 * z - 1)
    return _frame(x, z, noise + change * x * z)


def coded(rng: np.random.Generator, rows: int = 500, size: float = 1) -> pd.DataFrame:
    """z holds the codes of 30 groups, which confound."""
    z, (own, noise), shift = (
        rng.integers(30, size=rows),
        rng.normal(size=(2, rows)),
        rng.normal(size=30),
    )
    return _frame(shift[z] + own, z, noise + size * shift[z] - z)


def harmless(rng: np.random.Generator, rows: int) -> pd.DataFrame:
    """A linear model, perhaps with skewed noise, whole numbers, an id, a date and sorted rows."""
    z = [rng.normal(size=rows), rng.exponential(size=rows), rng.integers(20, 70, rows) / 1.0][
        rng.integers(3)
    ]
    standard = (z - z.mean()) / z.std()
    x = (
        _treated(rng, standard - rng.integers(3))
        if rng.random() < 0.5
        else standard + rng.normal(size=rows)
    )
    noise = rng.lognormal(size=rows) if rng.random() < 0.5 else rng.normal(size=rows)
    days = pd.Timestamp("1800-01-01") + pd.to_timedelta(rng.permutation(rows), "D")
    frame = _frame(x, z, noise, site=rng.integers(20, size=rows), date=days)
    return frame.sort_values(rng.choice(["x", "y", "z"])) if rng.random() < 0.5 else frame


def _effects(draw: Draw, runs: int, **options: Any) -> Iterator[cgstrong.Effect]:
    for seed in range(FIRST_SEED, FIRST_SEED + runs):
        yield cgstrong.estimate_effect(
            draw(np.random.default_rng(seed)), "x", "y", ["z"], **options
        )


def share_held(truth: float, intervals: Sequence[tuple[float, float] | None]) -> float:
    """An interval that is not given counts as one that fails."""
    return np.mean([bool(ends and ends[0] <= truth <= ends[1]) for ends in intervals])


def _coverage(draw: Draw, truth: float, **options: Any) -> str:
    return f"{share_held(truth, [e.interval for e in _effects(draw, RUNS, **options)]):.1%}"


def intervals(_folder: Path) -> None:
    """Print the share of 95% intervals that hold the truth."""
    by_clinic = {"cluster": "clinic"}
    uneven = np.array([5, 5, 10, 10, 15, 20, 25, 40, 50, 70])
    cases = [
        ("Equal variances", equal, 1, {}),
        ("Unequal variances", small_group, 1, {}),
        ("A rare outcome", rare_outcome, 0.12, {}),
        ("Sampling weights", weighted, 1, {"weights": "w"}),
        ("A curve", curved, 1, {}),
        ("A modifier", modified, 1, {}),
    ]
    whole_clusters = [
        ("40 clusters", partial(clustered, count=40)),
        ("10 clusters", partial(clustered, count=10)),
        ("10 uneven clusters", partial(clustered, count=10, treated=0.3, sizes=uneven)),
    ]

    def rows() -> Iterator[Sequence[str]]:
        for name, draw, truth, options in cases:
            in_ten = _coverage(partial(in_clusters, draw=draw), truth, **options, **by_clinic)
            yield (
                name,
                _coverage(draw, truth, errors="classical"),
                _coverage(draw, truth, **options),
                in_ten,
            )
        for name, draw in whole_clusters:
            yield name, _coverage(draw, 1, errors="classical"), _coverage(draw, 1, **by_clinic), ""

    columns = "Data", "Classical errors", "The right option", "In 10 clusters"
    table(f"Coverage of 95% intervals, in {RUNS:,} runs", columns, rows())


def departures(_folder: Path) -> None:
    """Print how often linear data lose their line, and what departures near the noise cost."""

    def of_any_size(
        rng: np.random.Generator, draw: Callable[..., pd.DataFrame], most: float
    ) -> pd.DataFrame:
        rows = round(200 * 100 ** rng.random())
        return draw(rng, rows, most * rng.random() * (200 / rows) ** 0.5)

    def shares() -> Iterator[Sequence[str]]:
        found = [list(_effects(partial(harmless, rows=rows), RUNS)) for rows in (200, 2000, 20_000)]
        lost = [np.mean([e.model != "linear" for e in each]) for each in found]
        yield "Linear data that lose their line", span(lost)
        tied = [np.mean([bool(e.clustered_by) for e in each]) for each in found]
        yield "Independent rows that are clustered", span(tied)
        for name, draw, most in (
            ("curve", curved, 1),
            ("modifier", modified, 12),
            ("effect of group codes", coded, 1.5),
        ):
            slight = partial(of_any_size, draw=draw, most=most)
            yield f"Coverage, with a slight {name}", _coverage(slight, 1)

    table(f"On 200 to 20,000 rows, in {RUNS:,} runs", ("Share", "Value"), shares())

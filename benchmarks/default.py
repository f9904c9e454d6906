"""The default estimate: on simulated studies, and on the tables of ACIC 2016 beside DoubleML.

The studies are those of tests/estimation/designs.py. In `studies`, the width is that of the default
interval over that of least squares, and a run that is withheld does not count towards coverage. In
`doubtful_studies`, a withheld effect counts as not wrong.

For ACIC, the error is the root mean square and the width is the median, both in standard deviations
of the outcome. cgstrong was tuned on the first five tables.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import distribution
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from doubleml import DoubleMLData, DoubleMLIRM
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor
from threadpoolctl import threadpool_limits

import cgstrong
from benchmarks.timing import duration, table
from tests.estimation import designs

RUNS = 500
FIRST_SEED = 30_000  # the estimator was tuned on seeds below 1,000
_DESIGNS = {  # each has its true effect, which for several arms is that of the first
    "All is linear": (designs.linear, 1),
    "A curve": (designs.curved, 1),
    "A modifier": (designs.modifier, 2),
    "A product": (designs.product, 1),
    "Codes of 40 sites": (designs.codes, 1),
    "A numeric treatment, and a curve": (designs.dose, 1),
    "Risks": (designs.risks, -0.15),
    "Three arms, and a modifier": (designs.arms, 0),
}
_HARD_RUNS = 200
_HARD = {  # each has an effect of 1
    "Three thresholds at once": designs.corner,
    "A threshold in a ratio": designs.ratio,
    "Waves in two of six confounders": designs.waves,
    "A wave in the sum of six": designs.ridge,
    "Kang and Schafer (2007)": designs.disguised,
    "The logarithm of a skewed dose": designs.skewed_dose,
    "A dose that is mostly 0": designs.mostly_zero,
    "A dose, and three thresholds": designs.corner_dose,
    "A dose, and a round edge": designs.ring,
    "Hirano and Imbens (2004)": designs.steep_dose,
}

_CONFOUNDED, _HIDDEN = "x -> y; x <- z -> y", "x -> y; x <-> y; "
_DOUBTFUL = {  # each has its rows, its graph and its true effect
    "Independent rows, with a school and a date": (designs.independent, 1000, _CONFOUNDED, 1),
    "40 schools, of which half are treated": (designs.schools, 1000, _CONFOUNDED, 1),
    "A time series of 300 days": (designs.series, 300, "x -> y", 1),
    "50 firms in 20 years": (designs.firms_and_years, 1000, "x -> y", 1),
    "A risk of 2% in 50 treated rows": (designs.few_events, 1000, "x -> y", 0),
    "Three treated rows": (designs.few_treated, 300, "x -> y", 1),
    "Gaps in a spare column": (designs.spare_gaps, 1000, "x -> y <- z", 1),
    "Gaps that go with the outcome": (designs.gaps_by_outcome, 1000, _CONFOUNDED, 1),
    "Gaps that go with their own value": (designs.gaps_by_value, 1000, _CONFOUNDED, 1),
    "An instrument with an F of about 2": (designs.weak_instrument, 500, _HIDDEN + "z -> x", 1),
    "100 judges, with an F of about 5": (designs.judges, 2000, _HIDDEN + "z -> x", 1),
    "20 genes, with an F of about 4": (
        designs.genes,
        1000,
        _HIDDEN + "; ".join(f"z{at} -> x" for at in range(20)),
        1,
    ),
}


def _estimates(design: Any, rows: int, runs: int = RUNS, **options: Any) -> list[cgstrong.Estimate]:
    level = {"category": "b"} if design is designs.arms else {}
    seeds = range(FIRST_SEED, FIRST_SEED + runs)
    return [designs.estimated(designs.drawn(design, rows, s), **level, **options) for s in seeds]


def _held(found: Sequence[cgstrong.Estimate], truth: float) -> str:
    held = [one.interval[0] <= truth <= one.interval[1] for one in found if not one.withheld]
    return f"{np.mean(held):.1%}"


def studies(_folder: Path) -> None:
    """Print how often the intervals hold the truth, and what they cost in width."""

    def rows() -> Iterator[Sequence[str]]:
        for name, (design, truth) in _DESIGNS.items():
            line = _estimates(design, 1000, flexible=False)
            large, small = _estimates(design, 1000), _estimates(design, 150)
            own, plain = (
                np.mean([np.ptp(one.interval) for one in found if not one.withheld])
                for found in (large, line)
            )
            withheld = (np.mean([bool(one.withheld) for one in found]) for found in (large, small))
            yield (
                name,
                *(_held(found, truth) for found in (line, large, small)),
                f"{own / plain:.2f}",
                ", ".join(f"{share:.1%}" for share in withheld),
            )

    columns = "Study", "`--linear`", "Default", "With 150 rows", "Width", "Withheld"
    table(f"Coverage of 95% intervals, in {RUNS} runs of 1,000 rows", columns, rows())


def hard_studies(_folder: Path) -> None:
    """Print the bias and the coverage where no regression has the right shape."""

    def rows() -> Iterator[Sequence[str]]:
        for name, design in _HARD.items():
            found = _estimates(design, 2000, _HARD_RUNS)
            made = [one for one in found if not one.withheld]
            means = np.mean([(one.linear - 1, one.effect - 1, one.stderr) for one in made], axis=0)
            withheld = 1 - len(made) / len(found)
            yield name, *(f"{one:.3f}" for one in means), _held(found, 1), f"{withheld:.1%}"

    columns = "Study", "Bias of `--linear`", "Bias", "Standard error", "Coverage", "Withheld"
    table(f"Harder studies, in {_HARD_RUNS} runs of 2,000 rows", columns, rows())


def doubtful_studies(_folder: Path) -> None:
    """Print how often the default is right or withheld, where a plain interval would fail."""

    def rows() -> Iterator[Sequence[str]]:
        for name, (design, size, edges, truth) in _DOUBTFUL.items():
            graph = cgstrong.loads(edges, bidirected_as_hidden=True)
            tables = (designs.drawn(design, size, FIRST_SEED + run) for run in range(RUNS))
            answers = (cgstrong.identify(graph, "x", "y", data=one).conclusion for one in tables)
            found = [one.two_stage or one.estimates[0] for one in answers]
            shares = (
                [
                    bool(one.withheld) or one.interval[0] <= truth <= one.interval[1]
                    for one in found
                ],
                [bool(one.withheld) for one in found],
                [bool(one.clustered_by) for one in found],
            )
            yield name, *(f"{np.mean(share):.1%}" for share in shares)

    columns = "Study", "Held or withheld", "Withheld", "Clustered"
    table(f"Ties, gaps, few events and weak instruments, in {RUNS} runs", columns, rows())


class _Result(NamedTuple):
    error: float  # in standard deviations of the outcome
    holds: bool
    width: float


Method = Callable[[pd.DataFrame, str], Sequence[float] | None]  # an estimate and its interval


def _acic() -> Iterator[tuple[pd.DataFrame, pd.Series]]:
    """Yield each table that causallib ships, with the true effect in each of its rows."""
    folder = distribution("causallib").locate_file("causallib/datasets/data/acic_challenge_2016")
    confounders = pd.read_csv(folder / "x.csv")
    for number in range(1, 11):
        own = pd.read_csv(folder / f"zymu_{number}.csv")
        yield confounders.assign(t=own.z, y=np.where(own.z, own.y1, own.y0)), own.mu1 - own.mu0


def _ours(**options: Any) -> Method:
    def estimate(frame: pd.DataFrame, among: str) -> Sequence[float] | None:
        adjust = frame.columns.drop(["t", "y"])
        found = cgstrong.estimate_effect(frame, "t", "y", adjust, among=among, **options)
        return None if found.withheld else (found.effect, *found.interval)

    return estimate


def _double_ml(frame: pd.DataFrame, among: str) -> Sequence[float]:
    np.random.seed(0)  # DoubleML draws its folds from the global generator
    model = DoubleMLIRM(
        DoubleMLData(pd.get_dummies(frame, dtype=float), "y", "t"),
        HistGradientBoostingRegressor(),
        HistGradientBoostingClassifier(),
        score="ATE" if among == "all" else "ATTE",
    ).fit()
    return model.coef[0], *model.confint().iloc[0]


def _scored(method: Method, among: str) -> Iterator[_Result]:
    for frame, effects in _acic():
        truth = (effects if among == "all" else effects[frame.t == 1]).mean()
        if found := method(frame, among):
            effect, low, high = found
            yield _Result(
                (effect - truth) / frame.y.std(), low <= truth <= high, (high - low) / frame.y.std()
            )


def _summary(found: Sequence[_Result]) -> str:
    error = np.sqrt(np.mean([one.error**2 for one in found]))
    width = np.median([one.width for one in found])
    return f"{error:.3f} ({sum(one.holds for one in found)} of {len(found)}), {width:.2f} wide"


def acic(_folder: Path) -> None:
    """Print each method's error, how many of its intervals hold the truth, and its time."""
    methods = {
        "cgstrong": _ours(),
        "cgstrong `--linear`": _ours(flexible=False),
        "DoubleML, with boosting": _double_ml,
    }

    def rows() -> Iterator[Sequence[str]]:
        for name, method in methods.items():
            start = time.process_time()
            found = [_summary(list(_scored(method, among))) for among in ("all", "treated")]
            yield name, *found, duration((time.process_time() - start) / 20)

    with threadpool_limits(1):
        columns = "Method", "All rows", "Among the treated", "CPU time"
        table("The ten tables of ACIC 2016", columns, rows())

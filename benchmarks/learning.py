"""The accuracy and speed of `learn`, beside FLOP, Andrey's BOSS and XGES, and causal-learn's PC.

The models are those of `models.py`, with standardised rows. An edge is wrong if it differs from the
true essential graph. FLOP gets 20 unseeded restarts. It, BOSS and XGES get a BIC penalty of
2 log n, and PC a level of 0.01. All four assume a DAG.

The support of an arrow is the share of resamples in which it is strong. The AUC is the chance that
a true arrow has more support than a false one.
"""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any, TypeVar
from unittest.mock import patch

import andrey
import flopsearch
import numpy as np
import pandas as pd
from causallearn.search.ConstraintBased.PC import pc
from threadpoolctl import threadpool_limits

import cgstrong
from benchmarks import models
from benchmarks.graphs import Pairs, Rows, arcs
from benchmarks.timing import CGSTRONG, cpu_and_peak, duration, table
from cgstrong import ChainGraph, Moments
from cgstrong.learning.bootstrap import relearned

_T = TypeVar("_T")
_ROWS, _ALPHA, _RESAMPLES = 2000, 0.01, 10
_SMALLEST_EFFECT, _HIGH = 0.1, 0.8
_SUPPORT_SETTINGS = (10, 1000, 50), (20, 400, 10)  # nodes, rows, models
_PENALTY = 2.0  # times log n for each edge, in FLOP, BOSS and XGES; FLOP recommends it
FIRST_SEED = 50_000  # the search and its checks were tuned on lower ones
_SETTINGS = (  # nodes, tier, degree
    *((size, 4, 2) for size in (10, 30, 100)),
    *((size, 1, degree) for size in (30, 100) for degree in (2, 4)),
)


def timed(function: Callable[[], _T]) -> tuple[_T, float]:
    """Return the result, and the CPU time on one thread, which other load changes little."""
    with threadpool_limits(1):
        start = time.process_time()
        return function(), time.process_time() - start


def _wrong(found: Pairs, truth: ChainGraph) -> int:
    return len(set(map(frozenset, found ^ arcs(cgstrong.essential_graph(truth)))))


def _pc(names: list[str], rows: np.ndarray, test: str = "fisherz") -> Pairs:
    marks = pc(rows, _ALPHA, test, show_progress=False).G.graph
    return {(names[a], names[b]) for a, b in np.argwhere(marks == -1)}


def _flop(names: list[str], rows: np.ndarray) -> Pairs:
    marks = flopsearch.flop(rows, _PENALTY, restarts=20)
    return {(names[a], names[b]) for a, b in np.argwhere((marks > 0) | (marks.T == 2))}


def _andrey(search: Callable[..., Any], names: list[str], rows: np.ndarray) -> Pairs:
    found = search(rows, score_func="local_score_BIC_from_cov", lambda_value=_PENALTY)
    edges = [(names[a], names[b], kind) for a, b, kind in found.structure.oriented_edges()]
    return {(a, b) for a, b, _ in edges} | {(b, a) for a, b, kind in edges if kind == "undirected"}


# Each returns the edges that it finds, an undirected one as two opposite arcs.
PEERS: dict[str, Callable[[list[str], np.ndarray], Pairs]] = {
    "FLOP": _flop,
    "BOSS": partial(_andrey, andrey.boss),
    "XGES": partial(_andrey, andrey.xges),
    "PC": _pc,
}


def _trial(size: int, tier: int, degree: int, seed: int) -> dict[str, float]:
    names, arrows, lines, rows = models.simulate(size, tier, degree, _ROWS, seed)
    truth = ChainGraph(names, arrows, lines)
    graph, seconds = timed(lambda: cgstrong.learn(Moments.from_rows(names, rows)).graph)
    strong = [edge[:2] for edge in cgstrong.strong_edges(graph) if edge.directed]
    found = {"edges": len(truth.edges), "strong": len(strong)}
    found["false"] = len(set(strong) - set(arrows))
    found["learn"], found["learn time"] = _wrong(arcs(graph), truth), seconds
    others = {name: partial(peer, names, rows) for name, peer in PEERS.items()}
    if tier == 1:
        others["dag"] = lambda: arcs(cgstrong.learn(Moments.from_rows(names, rows), dag=True).graph)
    for name, learner in others.items():
        pairs, found[f"{name} time"] = timed(learner)
        found[name] = _wrong(pairs, truth)
    return found


def accuracy(_: Path) -> None:
    """Print mean errors and times on the same samples."""
    _trial(10, 1, 2, 0)  # so that no learner is timed while it imports its parts

    def rows() -> Rows:
        for size, tier, degree in _SETTINGS:
            seeds = range(FIRST_SEED, FIRST_SEED + (10 if size == 100 else 30))
            trials = [_trial(size, tier, degree, seed) for seed in seeds]
            means = {key: mean(trial[key] for trial in trials) for key in trials[0]}
            cells = [
                f"{means[name]:.1f} ({duration(means[f'{name} time'])})" if name in means else ""
                for name in ("learn", "dag", *PEERS)
            ]
            yield (
                "DAG" if tier == 1 else "chain graph",
                size,
                f"{means['edges']:.0f}",
                *cells,
                f"{means['false'] / means['strong']:.1%}",
            )

    columns = "Truth", "Nodes", "Edges", "`learn`", "`--dag`", *PEERS, "False strong arrows"
    table("Wrong edges, and CPU time", columns, rows())


def _intervals(seed: int) -> Iterator[list[tuple[bool, float]]]:
    """For each effect of one model that is large enough, give each interval's success and width."""
    names, total, rows = models.weak_dag(seed)
    data = Moments.from_rows(names, rows)
    graph, kept = cgstrong.learn(data, bootstrap=0).graph, []

    def learned_once(*arguments: object) -> list[object]:
        """The resamples and their graphs are the same for every effect."""
        if not kept:
            kept.extend(relearned(*arguments))
        return kept

    with patch("cgstrong.causal.relearning.resamples.relearned", learned_once):
        for outcome, cause in np.argwhere(abs(np.tril(total, -1)) > _SMALLEST_EFFECT):
            asked = graph, names[cause], names[outcome]
            values = cgstrong.identify(*asked, "maximal", data=data).conclusion.estimates
            ends = [end for one in values for end in ((0,) if one.vanishes else one.interval)]
            intervals = [
                cgstrong.effect_bounds(*asked, data, relearn=n).interval for n in (0, None)
            ]
            intervals.append((min(ends), max(ends)))
            yield [(low <= total[outcome, cause] <= high, high - low) for low, high in intervals]


def _time_added(seed: int) -> float:
    names, total, rows = models.weak_dag(seed)
    data = Moments.from_rows(names, rows)
    outcome, cause = np.unravel_index(abs(np.tril(total, -1)).argmax(), total.shape)
    asked = cgstrong.learn(data, bootstrap=0), names[cause], names[outcome], data
    without, usual = (
        timed(partial(cgstrong.effect_bounds, *asked, relearn=n))[1] for n in (0, None)
    )
    return usual - without


def _support_rows() -> Rows:
    for size, count, runs in _SUPPORT_SETTINGS:
        true, false = [], []
        for seed in range(FIRST_SEED, FIRST_SEED + runs):
            names, arrows, _, values = models.simulate(size, 4, 2, count, seed)
            learned = cgstrong.learn(pd.DataFrame(values, columns=names), bootstrap=_RESAMPLES)
            shares = {edge[:2]: support.strong for edge, support in learned.support.items()}
            for arrow in (edge[:2] for edge in cgstrong.strong_edges(learned) if edge.directed):
                (true if arrow in arrows else false).append(shares[arrow])
        area = (np.sign(np.subtract.outer(true, false)).mean() + 1) / 2
        right, wrong = (sum(share >= _HIGH for share in shares) for shares in (true, false))
        yield (
            f"{runs} of {size} nodes, {count:,} rows",
            *(f"{mean(shares):.0%} ({len(shares)})" for shares in (true, false)),
            f"{area:.2f}",
            f"{right} of {right + wrong}",
        )


def coverage(_: Path) -> None:
    """Print how often the interval of an effect holds after learning, and what that costs."""
    found = [each for seed in range(FIRST_SEED, FIRST_SEED + 100) for each in _intervals(seed)]
    names = "`adjust --relearn 0`", "`adjust`", "`identify`"
    table(
        "Coverage after learning",
        ("Command", f"Holds, of {len(found):,} effects", "Mean width"),
        [
            (name, f"{held:.1%}", f"{width:.2f}")
            for name, (held, width) in zip(names, np.mean(found, 0))
        ],
    )
    added = list(map(_time_added, range(FIRST_SEED, FIRST_SEED + 20)))
    table(
        "Time that the resamples add",
        ("Mean", "Most"),
        [(duration(mean(added)), duration(max(added)))],
    )


def support(_: Path) -> None:
    """Print how well the resamples tell true arrows from false ones."""
    columns = "Chain graphs", "True arrows", "False arrows", "AUC"
    table(
        "The support of strong arrows",
        (*columns, f"True, from {_HIGH:.0%} support"),
        _support_rows(),
    )


def width(folder: Path) -> None:
    """Print how the whole command grows with the number of columns."""
    path = folder / "wide.csv"

    def rows() -> Rows:
        for size in (100, 1000):
            names, _, _, values = models.simulate(size, 1, 2, _ROWS, FIRST_SEED)
            np.savetxt(path, values, "%.5f", ",", header=",".join(names), comments="")
            seconds, peak = cpu_and_peak((CGSTRONG, "learn", path, "--time-limit", 0))
            yield f"{size:,}", duration(seconds), f"{peak:.0f} MB"

    table("`cgstrong learn` as tables widen", ("Columns", "CPU time", "Peak"), rows())


def alarm(_: Path) -> None:
    """Print errors and times on bnlearn's sample of ALARM, if CGSTRONG_CORPUS has it."""
    if not (corpus := os.environ.get("CGSTRONG_CORPUS")):
        print("\nCGSTRONG_CORPUS is not set, so the table on ALARM is skipped.")
        return
    path, truth = (
        Path(corpus, "data/bnlearn-alarm.csv"),
        cgstrong.read(f"{corpus}/modelstring/alarm.txt"),
    )
    frame = pd.read_csv(path, dtype=str)
    codes = frame.apply(lambda column: pd.factorize(column)[0]).to_numpy()
    learners = {
        "`learn`": lambda: arcs(cgstrong.learn(path).graph),
        "PC, with chi-squared tests": lambda: _pc(list(frame), codes, "chisq"),
    }
    results = ((name, *timed(learner)) for name, learner in learners.items())
    rows = ((name, _wrong(pairs, truth), duration(seconds)) for name, pairs, seconds in results)
    table("ALARM: 37 categorical columns", ("Learner", "Wrong edges of 46", "CPU time"), rows)

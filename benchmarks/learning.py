"""The accuracy and speed of `learn`, beside FLOP and causal-learn's PC."""

from __future__ import annotations

import os
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from random import Random
from statistics import mean
from typing import TypeVar

import flopsearch
import numpy as np
import pandas as pd
from causallearn.search.ConstraintBased.PC import pc

import cgstrong
from benchmarks import models
from benchmarks.graphs import Pairs, Rows, arcs
from benchmarks.timing import CGSTRONG, duration, processes, table
from cgstrong import ChainGraph, Moments

_T = TypeVar("_T")
_ROWS, _ALPHA, _RESAMPLES, _RELEARNED = 2000, 0.01, 30, 20
_FIRST_SEED = 1000  # the search was tuned on lower ones
_SETTINGS = (  # nodes, tier, degree
    *((size, 4, 2) for size in (10, 30, 100)),
    *((size, 1, degree) for size in (30, 100) for degree in (2, 4)),
)


def _timed(function: Callable[[], _T]) -> tuple[_T, float]:
    start = time.perf_counter()
    return function(), time.perf_counter() - start


def _wrong(found: Pairs, truth: ChainGraph) -> int:
    return len(set(map(frozenset, found ^ arcs(cgstrong.essential_graph(truth)))))


def pc_arcs(names: list[str], rows: np.ndarray, test: str = "fisherz") -> Pairs:
    """Return the edges that PC finds, an undirected one as two opposite arcs."""
    marks = pc(rows, _ALPHA, test, show_progress=False).G.graph
    return {(names[a], names[b]) for a, b in np.argwhere(marks == -1)}


def flop_arcs(names: list[str], rows: np.ndarray) -> Pairs:
    """Return the edges that FLOP finds, an undirected one as two opposite arcs."""
    marks = flopsearch.flop(rows, 2.0, restarts=20)
    return {(names[a], names[b]) for a, b in np.argwhere((marks > 0) | (marks.T == 2))}


def _trial(size: int, tier: int, degree: int, seed: int) -> dict[str, float]:
    names, arrows, lines, rows = models.simulate(size, tier, degree, _ROWS, seed)
    truth = ChainGraph(names, arrows, lines)
    graph, seconds = _timed(lambda: cgstrong.learn(Moments.from_rows(names, rows)).graph)
    strong = [edge[:2] for edge in cgstrong.strong_edges(graph) if edge.directed]
    found = {"edges": len(truth.edges), "strong": len(strong)}
    found["false"] = len(set(strong) - set(arrows))
    found["learn"], found["learn time"] = _wrong(arcs(graph), truth), seconds
    others = {"FLOP": lambda: flop_arcs(names, rows), "PC": lambda: pc_arcs(names, rows)}
    if tier == 1:
        others["dag"] = lambda: arcs(cgstrong.learn(Moments.from_rows(names, rows), dag=True).graph)
    for name, learner in others.items():
        pairs, found[f"{name} time"] = _timed(learner)
        found[name] = _wrong(pairs, truth)
    return found


def accuracy(_: Path) -> None:
    """Print mean errors and times on the same samples."""

    def rows() -> Rows:
        for size, tier, degree in _SETTINGS:
            seeds = range(_FIRST_SEED, _FIRST_SEED + (10 if size == 100 else 30))
            trials = [_trial(size, tier, degree, seed) for seed in seeds]
            means = {key: mean(trial[key] for trial in trials) for key in trials[0]}
            cells = [
                f"{means[name]:.1f} ({duration(means[f'{name} time'])})" if name in means else ""
                for name in ("learn", "dag", "FLOP", "PC")
            ]
            truth = f"DAG of degree {degree}" if tier == 1 else "chain graph"
            yield (
                truth,
                size,
                f"{means['edges']:.0f}",
                *cells,
                f"{means['false'] / means['strong']:.1%}",
            )

    columns = "Truth", "Nodes", "Edges", "`learn`", "`--dag`", "FLOP", "PC", "False strong arrows"
    table("Wrong edges, and time", columns, rows())


def coverage(_: Path) -> None:
    """Print how often the 95% interval of an effect holds the truth, on a learned graph."""
    held: dict[str, list[bool]] = defaultdict(list)
    for seed in range(_FIRST_SEED, _FIRST_SEED + 100):
        names, total, rows = models.weak_dag(seed)
        data = pd.DataFrame(rows, columns=names)
        graph = cgstrong.learn(data).graph
        outcome, cause = Random(seed).choice(np.argwhere(np.tril(total, -1).round(9)).tolist())
        found = cgstrong.effect_bounds(
            graph, names[cause], names[outcome], data, relearn=_RELEARNED
        )
        intervals = {
            "After `learn`": found.interval,
            f"With `--relearn {_RELEARNED}`": found.relearned,
        }
        for name, interval in intervals.items():
            low, high = interval or found.bounds
            held[name].append(low <= float(total[outcome, cause]) <= high)
    table(
        "95% intervals that hold the truth", list(held), [[f"{mean(h):.0%}" for h in held.values()]]
    )


def width(folder: Path) -> None:
    """Print how the whole command grows with the number of columns."""

    def rows() -> Rows:
        for size in (100, 1000):
            names, _, _, values = models.simulate(size, 1, 2, _ROWS, _FIRST_SEED)
            np.savetxt(
                folder / "wide.csv", values, "%.5f", ",", header=",".join(names), comments=""
            )
            command = CGSTRONG, "learn", folder / "wide.csv", "--time-limit", 0
            ((seconds, peak),) = processes(command, rounds=1)
            yield f"{size:,}", duration(seconds), f"{peak:.0f} MB"

    table("`cgstrong learn` as tables widen", ("Columns", "Time", "Peak"), rows())


def published(_: Path) -> None:
    """Print what is learned from two published tables, if CGSTRONG_CORPUS has them."""
    if not (corpus := os.environ.get("CGSTRONG_CORPUS")):
        print("\nCGSTRONG_CORPUS is not set, so the published data were not measured.")
        return
    path, truth = (
        Path(corpus, "data/bnlearn-alarm.csv"),
        cgstrong.read(f"{corpus}/modelstring/alarm.txt"),
    )
    frame = pd.read_csv(path, dtype=str)
    codes = frame.apply(lambda column: pd.factorize(column)[0]).to_numpy()
    learners = {
        "`learn`": lambda: arcs(cgstrong.learn(path).graph),
        "PC, with chi-squared tests": lambda: pc_arcs(list(frame), codes, "chisq"),
    }
    results = ((name, *_timed(learner)) for name, learner in learners.items())
    rows = ((name, _wrong(pairs, truth), duration(seconds)) for name, pairs, seconds in results)
    table("ALARM: 37 categorical columns", ("Learner", "Wrong edges of 46", "Time"), rows)

    truth = cgstrong.read_document(f"{corpus}/sachs/sachs.2005.ground.truth.graph.txt").graph
    learned = cgstrong.learn(f"{corpus}/sachs/sachs.2005.continuous.txt", bootstrap=_RESAMPLES)
    strong = cgstrong.strong_edges(learned.graph)

    def edges() -> Rows:
        for edge, support in learned.support.items():
            label = "strong" if edge in strong else ""
            true = truth.edge(*edge[:2])
            yield (
                f"`{edge}`",
                label,
                *(f"{share:.0%}" for share in support),
                f"`{true}`" if true else "none",
            )

    columns = (
        "Learned",
        "Label",
        "Adjacent",
        "Shown",
        "Strong",
        f"Reference ({len(truth.edges)} edges)",
    )
    table("Sachs: protein signalling", columns, edges())

"""The accuracy and speed of `learn`, beside FLOP and causal-learn's PC."""

from __future__ import annotations

import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from statistics import mean
from typing import TypeVar
from unittest.mock import patch

import flopsearch
import numpy as np
import pandas as pd
from causallearn.search.ConstraintBased.PC import pc

import cgstrong
from benchmarks import models
from benchmarks.graphs import Pairs, Rows, arcs
from benchmarks.timing import CGSTRONG, LAST_RELEASE, duration, processes, ratio, released, table
from cgstrong import ChainGraph, Moments
from cgstrong.learning.bootstrap import relearned

_T = TypeVar("_T")
_ROWS, _ALPHA, _RESAMPLES, _RELEARNED = 2000, 0.01, 10, 39
_SMALLEST_EFFECT, _HIGH = 0.1, 0.8
_SUPPORT_SETTINGS = (10, 1000, 50), (20, 400, 10)  # nodes, rows, models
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


def _write(path: Path, names: list[str], values: np.ndarray) -> None:
    np.savetxt(path, values, "%.5f", ",", header=",".join(names), comments="")


def _held(seed: int) -> Iterator[list[bool]]:
    """For each effect of one model that is large enough, tell if either interval holds it."""
    names, total, rows = models.weak_dag(seed)
    data = pd.DataFrame(rows, columns=names)
    graph, kept = cgstrong.learn(data).graph, []

    def learned_once(*arguments: object) -> list[object]:
        """The resamples and their graphs are the same for every effect."""
        if not kept:
            kept.extend(relearned(*arguments))
        return kept

    with patch("cgstrong.causal.relearning.relearned", learned_once):
        for outcome, cause in np.argwhere(abs(np.tril(total, -1)) > _SMALLEST_EFFECT):
            found = cgstrong.effect_bounds(
                graph, names[cause], names[outcome], data, relearn=_RELEARNED
            )
            intervals = found.interval or found.bounds, found.relearned
            yield [low <= total[outcome, cause] <= high for low, high in intervals]


def _supports(command: object, path: Path) -> dict[tuple[str, str], float]:
    """Return each strong arrow that a command learns, with the share in which it stays strong."""
    line = command, "learn", path, "--bootstrap", _RESAMPLES, "-f", "json"
    text = subprocess.run(list(map(str, line)), capture_output=True, text=True, check=True).stdout
    edges = json.loads(text)["edges"]
    shares = {(edge["from"], edge["to"]): edge["support"]["strong"] for edge in edges}
    return {e[:2]: shares[e[:2]] for e in cgstrong.strong_edges(cgstrong.loads(text)) if e.directed}


def _support_rows(folder: Path) -> Rows:
    commands = {"now": CGSTRONG, "last release": released(folder, LAST_RELEASE)}
    for (size, count, runs), (name, command) in product(_SUPPORT_SETTINGS, commands.items()):
        true, false = [], []
        for seed in range(_FIRST_SEED, _FIRST_SEED + runs):
            names, arrows, _, values = models.simulate(size, 4, 2, count, seed)
            _write(folder / "rows.csv", names, values)
            for arrow, share in _supports(command, folder / "rows.csv").items():
                (true if arrow in arrows else false).append(share)
        area = (np.sign(np.subtract.outer(true, false)).mean() + 1) / 2
        right, wrong = (sum(share >= _HIGH for share in shares) for shares in (true, false))
        yield (
            f"{runs} of {size} nodes, {count:,} rows",
            name,
            *(f"{mean(shares):.0%} ({len(shares)})" for shares in (true, false)),
            f"{area:.2f}",
            f"{right} of {right + wrong}",
        )


def coverage(folder: Path) -> None:
    """Print how well resamples tell the doubt about a learned graph: in effects, and in arrows."""
    held = [both for seed in range(_FIRST_SEED, _FIRST_SEED + 100) for both in _held(seed)]
    table(
        "95% intervals that hold the truth",
        ("Effects", "After `learn`", f"With `--relearn {_RELEARNED}`"),
        [(len(held), *(f"{share:.1%}" for share in np.mean(held, axis=0)))],
    )
    columns = "Chain graphs", "Version", "True arrows", "False arrows", "AUC"
    table(
        "The support of strong arrows",
        (*columns, f"True, of those with {_HIGH:.0%} or more"),
        _support_rows(folder),
    )


def width(folder: Path) -> None:
    """Print how the whole command grows with the number of columns."""

    def rows() -> Rows:
        for size in (100, 1000):
            names, _, _, values = models.simulate(size, 1, 2, _ROWS, _FIRST_SEED)
            _write(folder / "wide.csv", names, values)
            command = CGSTRONG, "learn", folder / "wide.csv", "--time-limit", 0
            ((seconds, peak),) = processes(command, rounds=1)
            yield f"{size:,}", duration(seconds), f"{peak:.0f} MB"

    table("`cgstrong learn` as tables widen", ("Columns", "Time", "Peak"), rows())


def published(folder: Path) -> None:
    """Print errors and times on two published tables, if CGSTRONG_CORPUS has them."""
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

    pima = Path(corpus, "real/pima-diabetes.mixed.maximum.2.txt")
    commands = CGSTRONG, released(folder, LAST_RELEASE)
    (now, _), (before, _) = processes(
        *((command, "learn", pima, "--bootstrap", 100) for command in commands), rounds=2
    )
    table(
        "Pima: `cgstrong learn --bootstrap 100` on 9 columns",
        ("Now", "Last release", "Ratio"),
        [(duration(now), duration(before), ratio(now, before))],
    )

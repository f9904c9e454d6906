"""Speed and accuracy on data: reading it, and learning from it beside causal-learn's PC."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
from causallearn.search.ConstraintBased.PC import pc

import cgstrong
from benchmarks import shapes
from benchmarks.graphs import Pairs, Rows, arcs
from benchmarks.timing import CGSTRONG, against, duration, processes, table
from cgstrong import ChainGraph, Moments

_ROWS, _ALPHA, _REPEATS = 2000, 0.01, 5


def reading(folder: Path) -> None:
    """Print the cost of a million rows of 20 columns, all of them needed."""
    names = [f"v{number}" for number in range(20)]
    data, graph = folder / "large.csv", folder / "star.txt"
    rows = np.random.default_rng(0).normal(size=(1_000_000, 20))
    np.savetxt(data, rows, "%.6f", ",", header=",".join(names), comments="")
    cgstrong.write(ChainGraph((), *shapes.named("star", 20)), graph)
    load = f"import numpy; numpy.loadtxt({str(data)!r}, delimiter=',', skiprows=1)"
    ours, theirs = processes(
        (CGSTRONG, "adjust", graph, "-x", "v0", "--data", data), (sys.executable, "-c", load)
    )
    row = (
        duration(ours[0]),
        duration(theirs[0]),
        against(ours[0] / theirs[0], 3),
        f"{ours[1]:.0f} MB",
    )
    columns = "`adjust --data`", "`numpy.loadtxt`", "Ratio (target 3x)", "Peak (target 500 MB)"
    table("A million rows of 20 columns", columns, [row])


def _simulate(size: int, tier: int, rng: np.random.Generator) -> tuple[ChainGraph, np.ndarray]:
    """Draw a linear Gaussian model whose undirected edges lie within tiers of `tier` nodes."""
    level = rng.permutation(size) // tier
    present = np.triu(
        rng.random((size, size)) < np.where(level == level[:, None], 0.5, 2 / size), 1
    )
    strength = present * rng.uniform(0.4, 1, present.shape) * rng.choice([-1, 1], present.shape)
    strength += strength.T
    weights = strength * (level[:, None] > level)
    precision = strength * (level[:, None] == level)
    names = [f"v{number}" for number in range(size)]
    graph = ChainGraph(
        names,
        [(names[a], names[b]) for b, a in np.argwhere(weights)],
        [(names[a], names[b]) for a, b in np.argwhere(precision)],
    )
    precision += np.diag(abs(precision).sum(axis=1) + 0.5)
    noise = rng.multivariate_normal(np.zeros(size), np.linalg.inv(precision), _ROWS)
    return graph, noise @ np.linalg.inv(np.eye(size) - weights).T


def _errors(found: Pairs, true: Pairs) -> tuple[int, int]:
    """Count the pairs of nodes whose adjacency is wrong, and those whose edge is at all."""
    adjacencies = [set(map(frozenset, pairs)) for pairs in (found, true)]
    return len(adjacencies[0] ^ adjacencies[1]), len(set(map(frozenset, found ^ true)))


def _trial(size: int, tier: int, seed: int) -> Iterator[float]:
    graph, rows = _simulate(size, tier, np.random.default_rng([size, tier, seed]))
    true = arcs(cgstrong.essential_graph(graph))
    start = time.perf_counter()
    ours = cgstrong.learn(Moments.from_rows(graph.nodes, rows), _ALPHA).graph
    middle = time.perf_counter()
    theirs = pc(rows, _ALPHA, "fisherz", show_progress=False).G.graph
    yield from (len(graph.edges), middle - start, time.perf_counter() - middle)
    tails = {(graph.nodes[a], graph.nodes[b]) for a, b in np.argwhere(theirs == -1)}
    for pair in zip(_errors(arcs(ours), true), _errors(tails, true)):
        yield from pair


def learning(_: Path) -> None:
    """Print mean times and errors of `learn` and of PC, on the same samples."""

    def rows() -> Rows:
        for truth, tier in (("DAG", 1), ("chain graph", 4)):
            for size in (10, 30, 100):
                trials = (_trial(size, tier, seed) for seed in range(_REPEATS))
                edges, ours, theirs, *errors = map(mean, zip(*trials))
                pairs = (f"{a:.1f} / {b:.1f}" for a, b in (errors[:2], errors[2:]))
                yield truth, size, f"{edges:.0f}", f"{duration(ours)} / {duration(theirs)}", *pairs

    columns = "Truth", "Nodes", "Edges", "Time", "Wrong adjacencies", "Wrong edges"
    table("Learning: cgstrong / causal-learn's PC", columns, rows())

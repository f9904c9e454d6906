"""The cost of `plan`, and a check of `--experiment` against causaldag."""

from __future__ import annotations

import time
from pathlib import Path
from random import Random

from graphical_models import DAG

import cgstrong
from benchmarks.graphs import arcs, shape_file
from benchmarks.timing import duration, table


def planned(graph: cgstrong.ChainGraph, members: str) -> tuple[cgstrong.Plan, str]:
    """Return the plan, and its time, with how far it got if it is not complete."""
    start = time.perf_counter()
    found = cgstrong.plan(graph, members, time_limit=60)
    spent = duration(time.perf_counter() - start)
    return found, spent if found.complete else f"{len(found.experiments):,} ranked in {spent}"


def agrees_with_causaldag(graph: cgstrong.ChainGraph, rng: Random) -> bool:
    """Compare the interventional essential graphs, for three draws of two experiments."""
    dag = DAG(set(graph.nodes), set(graph.directed))
    open_nodes = sorted({n for edge in cgstrong.essential_graph(graph).undirected for n in edge})
    for _ in range(3 if open_nodes else 0):
        experiments = [rng.sample(open_nodes, size) for size in (1, 2)]
        theirs = dag.interventional_cpdag(list(map(set, experiments)), cpdag=dag.cpdag())
        lines = {pair for a, b in theirs.edges for pair in ((a, b), (b, a))}
        if arcs(cgstrong.essential_graph(graph, experiment=experiments)) != theirs.arcs | lines:
            return False
    return True


def plans(folder: Path) -> None:
    """Print how the time of `plan` grows."""
    sizes = 100, 200, 300
    graphs = [cgstrong.read(shape_file(folder, "sparse", size)) for size in sizes]
    rows = ((kind, *(planned(one, kind)[1] for one in graphs)) for kind in ("all", "maximal"))
    table("`plan` on `sparse`", ("Members", *(f"{size:,} nodes" for size in sizes)), rows)

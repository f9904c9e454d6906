"""The cost of `plan` and `--experiment`, and a check of the latter against causaldag."""

from __future__ import annotations

import time
from pathlib import Path
from random import Random

from graphical_models import DAG

import cgstrong
from benchmarks.graphs import Rows, arcs, shape_file
from benchmarks.networks import networks
from benchmarks.timing import CGSTRONG, duration, processes, ratio, table


def _planned(graph: cgstrong.ChainGraph, members: str = "all") -> tuple[cgstrong.Plan, str]:
    start = time.perf_counter()
    found = cgstrong.plan(graph, members, time_limit=60)
    spent = duration(time.perf_counter() - start)
    return found, spent if found.complete else f"{len(found.experiments):,} ranked in {spent}"


def _agrees_with_causaldag(graph: cgstrong.ChainGraph, rng: Random) -> bool:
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


def _networks() -> Rows:
    for name, graph in networks().items():
        both = [_planned(graph, members) for members in ("all", "maximal")]
        cells = (cell for p, spent in both for cell in (p.open, len(p.confirm or ()), spent))
        yield name, *cells, "yes" if _agrees_with_causaldag(graph, Random(0)) else "NO"


def plans(folder: Path) -> None:
    """Print the experiments that confirm each network, and how the times grow."""
    columns = "Open edges", "Experiments", "Time"
    headings = "Network", *columns, *(f"{column}, DAGs only" for column in columns), "As causaldag"
    table("Experiments that confirm each network", headings, _networks())
    sizes = 300, 1000, 3000
    graphs = [cgstrong.read(shape_file(folder, "sparse", size)) for size in sizes]
    rows = ((kind, *(_planned(one, kind)[1] for one in graphs)) for kind in ("all", "maximal"))
    table("`plan` on `sparse`", ("Members", *(f"{size:,} nodes" for size in sizes)), rows)
    path = shape_file(folder, "sparse", 100_000)
    graph = cgstrong.read(path)
    nodes = [node for edge in cgstrong.essential_graph(graph).undirected[::1000] for node in edge]
    flags = [word for node in nodes for word in ("--experiment", node)]
    strong = CGSTRONG, "strong", path
    (ours, _), (plain, _) = processes((*strong, *flags), strong)
    table(
        "`strong --experiment` on `sparse` with 100,000 nodes",
        ("Experiments", "Time", "`strong`", "Ratio"),
        [(len(nodes), duration(ours), duration(plain), ratio(ours, plain))],
    )

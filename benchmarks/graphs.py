"""Speed on graphs: against the targets, against peers, and as the input grows."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, islice
from pathlib import Path
from random import Random

import cliquepicking
import pygraphviz
from causallearn.graph.Dag import Dag
from causallearn.graph.GraphNode import GraphNode
from causallearn.utils.DAG2CPDAG import dag2cpdag
from graphical_models import DAG
from pgmpy.base import DAG as PGMPY_DAG

import cgstrong
from benchmarks import shapes
from benchmarks.timing import CGSTRONG, against, duration, fastest, processes, table
from cgstrong import ChainGraph

Rows = Iterator[tuple[object, ...]]
Pairs = set[tuple[str, str]]
_PEER_SECONDS = 5  # a peer that takes longer than this is not given the next size


def arcs(graph: ChainGraph) -> Pairs:
    """Return the edges, an undirected one as two opposite arcs."""
    return {*graph.directed, *graph.undirected, *(pair[::-1] for pair in graph.undirected)}


def _ratio(measure: str, ours: float, theirs: float, most: float) -> tuple[object, ...]:
    return measure, duration(ours), duration(theirs), against(ours / theirs, most), f"{most:g}x"


def _library() -> Rows:
    arrows, _ = shapes.named("sparse", 100_000)
    graph, peer = ChainGraph((), arrows), DAG(arcs=set(arrows))
    essential, strong, cpdag = fastest(
        lambda: cgstrong.essential_graph(graph), lambda: cgstrong.strong_edges(graph), peer.cpdag
    )
    yield _ratio("`essential_graph` on `sparse`, against graphical-models", essential, cpdag, 0.5)
    yield _ratio("`strong_edges` on the same, against that CPDAG alone", strong, cpdag, 1.5)


def _command_line(folder: Path) -> Rows:
    (folder / "batch").mkdir()
    pairs = list(combinations(range(37), 2))
    for seed in range(1000):
        lines = (f"NODE{a} -> NODE{b}\n" for a, b in Random(seed).sample(pairs, 46))
        (folder / "batch" / f"{seed}.txt").write_text("".join(lines))
    single = CGSTRONG, "strong", folder / "batch" / "0.txt"
    (one, _), (click, _) = processes(single, (sys.executable, "-c", "import click"), rounds=30)
    yield _ratio(
        "`cgstrong strong` on 37 nodes and 46 edges, against `import click`", one, click, 2
    )
    ((many, _),) = processes((CGSTRONG, "strong", folder / "batch"))
    yield _ratio("a directory of 1,000 such graphs, against one", many, one, 30)


def _reading(folder: Path) -> Rows:
    path = folder / "large.dot"
    cgstrong.write(ChainGraph((), *shapes.named("sparse", 50_000)), path)
    ours, theirs, in_c = fastest(
        lambda: cgstrong.read(path).edges,
        lambda: pygraphviz.AGraph(str(path)).edges(),
        lambda: pygraphviz.AGraph(str(path)),
    )
    yield _ratio("reading the 100,000 edges of a DOT file, against pygraphviz", ours, theirs, 1)
    measure = "the same, against Graphviz's C parser alone, with no edge handed to Python"
    yield measure, duration(ours), duration(in_c), f"{ours / in_c:.2f}x", "none"


def _listing() -> Rows:
    graphs = (shapes.chordal(20, Random(seed))[1] for seed in range(1000))
    both_ways = ([*lines, *(pair[::-1] for pair in lines)] for lines in graphs)
    pairs = next(p for p in both_ways if 50_000 < cliquepicking.mec_size(p) < 200_000)
    graph = ChainGraph(undirected=[(str(a), str(b)) for a, b in pairs])
    size = cliquepicking.mec_size(pairs)
    assert size == cgstrong.count_members(graph, "maximal")
    ours, theirs = fastest(
        lambda: deque(cgstrong.members(graph, "maximal"), 0),
        lambda: cliquepicking.mec_list_dags(pairs),
    )
    measure = f"listing the {size:,} maximal members of a 20-node `chordal`, against cliquepicking"
    yield _ratio(measure, ours, theirs, 1)


def targets(folder: Path) -> None:
    """Print the ratios that cgstrong is held to."""
    rows = (
        row
        for part in (_library(), _command_line(folder), _reading(folder), _listing())
        for row in part
    )
    table("Targets", ("Measure", "cgstrong", "Baseline", "Ratio", "Target"), rows)


def scaling(folder: Path) -> None:
    """Print how the whole `strong` command grows with its input."""

    def command(shape: str, size: int) -> tuple[object, ...]:
        path = folder / f"{shape}{size}.txt"
        cgstrong.write(ChainGraph((), *shapes.named(shape, size)), path)
        return CGSTRONG, "strong", path

    def rows() -> Rows:
        for shape in shapes.SHAPES:
            if shape not in ("dense", "complete"):
                small, large = processes(command(shape, 10_000), command(shape, 100_000))
                times = duration(small[0]), duration(large[0]), against(large[0] / small[0], 15)
                yield f"`{shape}`", *times, f"{large[1]:.0f} MB", against(large[1] / small[1], 12)

    columns = "10,000 nodes", "100,000 nodes", "Time (target 15x)", "Peak", "Memory (target 12x)"
    table("`cgstrong strong` as graphs grow", ("Shape", *columns), rows())
    dense = [(f"`{s}`", duration(processes(command(s, 300))[0][0])) for s in ("dense", "complete")]
    table("`cgstrong strong` on 300 nodes", ("Shape", "Time (target 1 s)"), dense)


def _graphical_models(graph: ChainGraph) -> Callable[[], Callable[[], Pairs]]:
    dag = DAG(arcs=set(graph.directed))

    def run() -> Callable[[], Pairs]:
        found = dag.cpdag()
        return lambda: {*found.arcs, *(p for a, b in found.edges for p in ((a, b), (b, a)))}

    return run


def _pgmpy(graph: ChainGraph) -> Callable[[], Callable[[], Pairs]]:
    dag = PGMPY_DAG(graph.directed)

    def run() -> Callable[[], Pairs]:
        found = dag.to_pdag()
        lines = found.undirected_edges
        return lambda: {*found.directed_edges, *lines, *(pair[::-1] for pair in lines)}

    return run


def _causal_learn(graph: ChainGraph) -> Callable[[], Callable[[], Pairs]]:
    nodes = {name: GraphNode(name) for name in graph.nodes}
    dag = Dag(list(nodes.values()))
    for a, b in graph.directed:
        dag.add_directed_edge(nodes[a], nodes[b])

    def run() -> Callable[[], Pairs]:
        tails = zip(*(dag2cpdag(dag).graph == -1).nonzero())
        return lambda: {(graph.nodes[a], graph.nodes[b]) for a, b in tails}

    return run


def peers(_: Path) -> None:
    """Print the time that each peer takes for a CPDAG, having checked that it equals ours."""
    loaders = {
        "graphical-models": _graphical_models,
        "pgmpy": _pgmpy,
        "causal-learn": _causal_learn,
    }
    too_slow: set[str] = set()

    def cell(name: str, graph: ChainGraph) -> str:
        if name in too_slow:
            return "not run"
        run, results = loaders[name](graph), []
        (seconds,) = fastest(lambda: results.append(run()), rounds=1)
        assert results[0]() == arcs(cgstrong.essential_graph(graph)), f"{name} disagrees"
        if seconds > _PEER_SECONDS:
            too_slow.add(name)
        return duration(seconds)

    def rows() -> Rows:
        for size in (100, 300, 1_000, 3_000, 10_000, 30_000, 100_000):
            graph = ChainGraph((), *shapes.named("sparse", size))
            (ours,) = fastest(partial(cgstrong.essential_graph, graph), rounds=1)
            yield f"{size:,}", duration(ours), *(cell(name, graph) for name in loaders)

    table("The CPDAG of `sparse`, equal in every tool", ("Nodes", "cgstrong", *loaders), rows())


def streaming(_: Path) -> None:
    """Print how fast all members are listed, in many small parts and in one large one."""

    def rows() -> Rows:
        for shape, size in (("sparse", 40), ("chordal", 20), ("complete", 9)):
            graph = ChainGraph((), *shapes.named(shape, size))
            found = islice(cgstrong.members(graph), 50_000)
            counted: list[int] = []
            (seconds,) = fastest(lambda f=found, c=counted: c.append(sum(1 for _ in f)), rounds=1)
            yield f"`{shape}`", size, f"{counted[0] / seconds:,.0f}"

    table("Listing all members", ("Shape", "Nodes", "Members a second"), rows())

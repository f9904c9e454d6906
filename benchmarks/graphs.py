"""Speed on graphs: against peers, and as the input grows.

Times are wall-clock, mostly the best of several runs that take turns. A library call starts from a
loaded graph. A command is a whole process, and its peak is resident memory. The shapes are those of
`shapes.py`, with 100,000 nodes unless a row says otherwise. A mixture joins four shapes, and has
ten known edges, and its node with the most edges as the treatment.
"""

from __future__ import annotations

import re
import sys
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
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
from benchmarks import separators, shapes
from benchmarks.timing import CGSTRONG, duration, fastest, processes, table
from cgstrong import ChainGraph

Rows = Iterator[tuple[object, ...]]
Pairs = set[tuple[str, str]]
Compared = tuple[str, float, float]  # a task, our time and the baseline's
_MIXTURES = (0, 2, 3, 5, 7, 11, 12, 13)  # seeds, of which the first five were once slow


def arcs(graph: ChainGraph) -> Pairs:
    """Return the edges, an undirected one as two opposite arcs."""
    return {*graph.directed, *graph.undirected, *(pair[::-1] for pair in graph.undirected)}


def shape_file(folder: Path, shape: str, size: int, seed: int = 0) -> Path:
    """Write a shape as an edge list, unless that is done already."""
    path = folder / f"{shape}-{size}-{seed}.txt"
    if not path.exists():
        with path.open("w") as out:
            for sign, pairs in zip(("->", "--"), shapes.named(shape, size, seed)):
                out.writelines(f"{a} {sign} {b}\n" for a, b in pairs)
    return path


def _small_files(folder: Path) -> Path:
    """Write a directory of 1,000 graphs, each of 37 nodes and 46 edges."""
    (batch := folder / "batch").mkdir(exist_ok=True)
    pairs = list(combinations(range(37), 2))
    for seed in range(1000):
        lines = (f"NODE{a} -> NODE{b}\n" for a, b in Random(seed).sample(pairs, 46))
        (batch / f"{seed}.txt").write_text("".join(lines))
    return batch


def _starting(folder: Path) -> Compared:
    single = CGSTRONG, "strong", _small_files(folder) / "0.txt"
    (ours, _), (click, _) = processes(single, (sys.executable, "-c", "import click"), rounds=30)
    return "`strong` on 37 nodes, against `import click`", ours, click


def _reading(folder: Path) -> Compared:
    path = folder / "large.dot"
    cgstrong.write(ChainGraph((), *shapes.named("sparse", 50_000)), path)
    ours, theirs = fastest(
        lambda: cgstrong.read(path).edges, lambda: pygraphviz.AGraph(str(path)).edges()
    )
    return "Reading 100,000 DOT edges, against pygraphviz", ours, theirs


def _listing() -> Compared:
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
    return f"Listing {size:,} maximal members, against cliquepicking", ours, theirs


def baselines(folder: Path) -> None:
    """Print times beside those of a baseline."""
    one_set = "One minimal adjustment set in `sparse`, against ciflypy", *separators.times(100_000)
    found = _starting(folder), _reading(folder), _listing(), one_set
    rows = ((task, *map(duration, times)) for task, *times in found)
    table("Against baselines", ("Task", "cgstrong", "Baseline"), rows)


def scaling(folder: Path) -> None:
    """Print how whole commands grow with their input."""

    def growth(shape: str, *command: object) -> tuple[float, float, float]:
        paths = (shape_file(folder, shape, size) for size in (10_000, 100_000))
        (small, _), (large, peak) = processes(*((CGSTRONG, *command, p) for p in paths), rounds=2)
        return small, large, peak

    def row(name: str, small: float, large: float, peak: float) -> tuple[str, ...]:
        return name, duration(small), duration(large), f"{peak:.0f} MB"

    names = [shape for shape in shapes.SHAPES if shape not in ("dense", "complete", "mixture")]
    worst = map(max, zip(*(growth(shape, "strong") for shape in names)))
    hub = growth("star", "adjust", "-x", "v0", "--members", "all", "--limit", 200)
    rows = (
        row(f"`strong`, the worst of {len(names)} shapes", *worst),
        row("`adjust --members all --limit 200`, a star's hub", *hub),
    )
    table("As graphs grow", ("Command", "10,000 nodes", "100,000 nodes", "Peak"), rows)


def other_commands(folder: Path) -> None:
    """Print the times of whole commands that have no baseline."""

    def best(*words: object) -> str:
        return duration(processes((CGSTRONG, *words))[0][0])

    def rows() -> Rows:
        yield "`strong`, 1,000 files of 37 nodes", best("strong", _small_files(folder))
        yield "`strong`, 300-node `complete`", best("strong", shape_file(folder, "complete", 300))
        million = CGSTRONG, "strong", "-f", "edges", shape_file(folder, "sparse", 1_000_000)
        ((seconds, peak),) = processes(million, rounds=1)
        yield f"`strong -f edges`, million-node `sparse` ({peak:,.0f} MB)", duration(seconds)
        sparse, mixed = (shape_file(folder, shape, 100_000) for shape in ("sparse", "mixed"))
        lines = cgstrong.essential_graph(cgstrong.read(sparse)).undirected[::1000]
        flags = [f"--experiment={node}" for line in lines for node in line]
        yield f"`strong`, `sparse` with {len(flags)} experiments", best("strong", sparse, *flags)
        x, y = mixed.read_text().splitlines()[1000].split()[::2]
        yield "`identify`, `mixed`", best("identify", mixed, "-x", x, "-y", y, "--limit", 1)
        study = f"{CGSTRONG} random --nodes 10 --count 1000 | {CGSTRONG} info - --count -f csv"
        ((seconds, _),) = processes(("sh", "-c", study))
        yield "`random` into `info --count`, 1,000 graphs of 10 nodes", duration(seconds)
        chordal = shape_file(folder, "chordal", 300)
        yield "`enumerate --count`, 300-node `chordal`", best("enumerate", "--count", chordal)

    table("Other commands", ("Command", "Time"), rows())


def changes(folder: Path) -> None:
    """Print how long `diff` takes, in multiples of one `strong`."""

    def rows() -> Rows:
        for shape in "sparse", "mixed", "path", "star":
            old = shape_file(folder, shape, 100_000)
            lines = old.read_text().splitlines()
            x, y = lines[1000].split()[::2]
            edited, renamed = folder / "edited.txt", folder / "renamed.txt"
            edited.write_text(
                "\n".join(line for at, line in enumerate(lines) if at % 10_000) + "\n"
            )
            renamed.write_text(re.sub(rf"\b{x}\b", "renamed", old.read_text()))
            (strong, _), *others = processes(
                (CGSTRONG, "strong", old),
                (CGSTRONG, "diff", old, edited),
                (CGSTRONG, "diff", old, renamed),
                (CGSTRONG, "diff", old, edited, "-x", x, "-y", y),
            )
            yield f"`{shape}`", duration(strong), *(f"{taken / strong:.1f}" for taken, _ in others)

    columns = "Shape", "`strong`", "Some edges gone", "A node renamed", "With an effect"
    table("`diff`, in multiples of one `strong`", columns, rows())


def mixtures(folder: Path) -> None:
    """Print the slowest of some random mixtures of shapes, under each command."""
    size = 10_000
    slowest: dict[str, float] = defaultdict(float)
    for seed in _MIXTURES:
        path, known = shape_file(folder, "mixture", size, seed), folder / "known.txt"
        graph = cgstrong.read(path)
        known.write_text("".join(f"{edge}\n" for edge in Random(seed).sample(graph.edges, 10)))
        hub = max(graph.nodes[:-1], key=lambda node: len(graph.adjacents(node)))
        commands = {
            "`strong`": ("strong",),
            "`--explain`": ("strong", "--explain"),
            "`--known`": ("strong", "--known", known),
            "`identify`": ("identify", "-x", hub, "-y", graph.nodes[-1]),
            "`adjust`": ("adjust", "-x", hub, "--limit", 200),
        }
        for name, command in commands.items():
            ((seconds, _),) = processes((CGSTRONG, *command, path), rounds=1)
            slowest[name] = max(slowest[name], seconds)
    title = f"The slowest of {len(_MIXTURES)} mixtures of {size:,} nodes"
    table(title, list(slowest), [list(map(duration, slowest.values()))])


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


def _rounds(graph: ChainGraph) -> int:
    return 15 if len(graph.nodes) <= 3_000 else 2


def peers(_: Path) -> None:
    """Print the time that each peer takes for a CPDAG, having checked that it equals ours."""
    loaders = {
        "graphical-models": _graphical_models,
        "pgmpy": _pgmpy,
        "causal-learn": _causal_learn,
    }

    def cell(name: str, graph: ChainGraph) -> str:
        if name != "graphical-models" and len(graph.nodes) > 1_000:  # that would take hours
            return "not run"
        run, results = loaders[name](graph), []
        rounds = _rounds(graph) if name == "graphical-models" else 1
        (seconds,) = fastest(lambda: results.append(run()), rounds=rounds)
        assert results[0]() == arcs(cgstrong.essential_graph(graph)), f"{name} disagrees"
        return duration(seconds)

    def rows() -> Rows:
        for size in (1_000, 100_000):
            graph = ChainGraph((), *shapes.named("sparse", size))
            (ours,) = fastest(partial(cgstrong.essential_graph, graph), rounds=_rounds(graph))
            yield f"{size:,}", duration(ours), *(cell(name, graph) for name in loaders)

    table("The CPDAG of `sparse`, equal in every tool", ("Nodes", "cgstrong", *loaders), rows())

"""Whole-class answers on the networks of the bnlearn repository, as pgmpy ships them.

The slowest node is timed by `adjusting_sets`, among the nodes with at most 1,000 sets. The
experiments that are counted are those that confirm the network.
"""

from __future__ import annotations

import time
from decimal import Decimal
from importlib.resources import files
from itertools import islice
from pathlib import Path
from random import Random

import cgstrong
from benchmarks.experiments import agrees_with_causaldag, planned
from benchmarks.timing import duration, table

_SECONDS = 60
# A well-known one, and those with the slowest node, the slowest plan and the largest hub.
_SHOWN = "alarm", "arth150", "munin2", "pathfinder"


def _networks() -> dict[str, cgstrong.ChainGraph]:
    paths = sorted((files("pgmpy.utils") / "example_models").iterdir(), key=str)
    return {
        path.name.split(".")[0]: cgstrong.read(path)
        for path in paths
        if path.name.endswith((".bif.gz", ".json"))
    }


def _count(graph: cgstrong.ChainGraph) -> str:
    start = time.perf_counter()
    try:
        count = cgstrong.count_members(graph, "all", time_limit=_SECONDS)
    except cgstrong.TimeLimitError as error:
        return f"at least {_short(error.lower_bound)}"
    return f"{_short(count)} ({duration(time.perf_counter() - start)})"


def _short(count: int) -> str:
    return f"{count:,}" if count < 10**10 else f"{Decimal(count):.2e}".replace("e+", "e")


def _slowest_node(graph: cgstrong.ChainGraph) -> str:
    times = []
    for node in graph.nodes:
        start = time.perf_counter()
        if len(list(islice(cgstrong.adjusting_sets(graph, node, "all"), 1001))) <= 1000:
            times.append(time.perf_counter() - start)
    return duration(max(times))


def _confirming(graph: cgstrong.ChainGraph, members: str) -> str:
    found, spent = planned(graph, members)
    return f"{len(found.confirm or ())} ({spent})"


def whole_class(_: Path) -> None:
    """Check every network against causaldag, and print the sizes and times of a few."""
    graphs = _networks()
    for name, graph in graphs.items():
        assert agrees_with_causaldag(graph, Random(0)), f"causaldag disagrees on {name}"

    def row(name: str) -> tuple[str, ...]:
        graph = graphs[name]
        plans = (_confirming(graph, members) for members in ("all", "maximal"))
        return name, _count(graph), _slowest_node(graph), *plans

    columns = "Network", "Members", "Slowest node", "Experiments", "Among DAGs"
    table("Networks of the bnlearn repository", columns, map(row, _SHOWN))

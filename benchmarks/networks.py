"""Whole-class answers on the networks of the bnlearn repository, as pgmpy ships them."""

from __future__ import annotations

import time
from decimal import Decimal
from importlib.resources import files
from itertools import islice
from pathlib import Path

import cgstrong
from benchmarks.timing import duration, table

_SECONDS = 60


def networks() -> dict[str, cgstrong.ChainGraph]:
    """Read the networks."""
    paths = sorted((files("pgmpy.utils") / "example_models").iterdir(), key=str)
    return {
        path.name.split(".")[0]: cgstrong.read(path)
        for path in paths
        if path.name.endswith((".bif.gz", ".json"))
    }


def _count(graph: cgstrong.ChainGraph, kind: str) -> str:
    start = time.perf_counter()
    try:
        count = cgstrong.count_members(graph, kind, time_limit=_SECONDS)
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


def whole_class(_: Path) -> None:
    """Print class sizes, and the slowest `adjust --members all` with at most 1,000 sets."""
    kinds = "all", "maximal", "minimal"
    rows = (
        (
            name,
            f"{len(graph.edges):,}",
            *(_count(graph, kind) for kind in kinds),
            _slowest_node(graph),
        )
        for name, graph in networks().items()
    )
    columns = "Network", "Edges", "All members", "Maximal", "Minimal", "Slowest node"
    table("Whole classes of the bnlearn repository's networks", columns, rows)

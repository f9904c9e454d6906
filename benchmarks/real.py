"""What is learned from real tables, judged by facts about the order of their columns."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import cgstrong
from benchmarks import models
from benchmarks.graphs import Rows
from benchmarks.learning import flop_arcs, pc_arcs
from benchmarks.timing import fastest, table
from cgstrong.data.moments import rows_behind
from cgstrong.models.model_checks import check_model


def _ranks(tiers: str, names: Sequence[str]) -> dict[str, int]:
    """Read tiers such as ``age sex < * < death``."""
    listed = [tier.split() for tier in tiers.split("<")]
    rest = listed.index(["*"]) if ["*"] in listed else None
    found = {
        name: next((at for at, tier in enumerate(listed) if name in tier), rest) for name in names
    }
    return {name: at for name, at in found.items() if at is not None}


def _judged(arrows: Iterable[tuple[str, str]], rank: Mapping[str, int]) -> tuple[int, int]:
    """Count the arrows between two tiers that point the right way, and all of those."""
    steps = [rank[b] - rank[a] for a, b in arrows if a in rank and b in rank and rank[a] != rank[b]]
    return sum(step > 0 for step in steps), len(steps)


def _trial(path: Path, dropped: Sequence[str], tiers: str) -> tuple[list[tuple[int, int]], str]:
    learned = cgstrong.learn(path, drop=dropped)
    names = list(learned.graph.nodes)
    frame = pd.read_csv(path, sep=None, engine="python", na_values="*")[names].dropna()
    rows = frame.apply(lambda c: c if c.dtype.kind in "if" else pd.factorize(c)[0]).to_numpy(float)
    strong = [edge[:2] for edge in cgstrong.strong_edges(learned) if edge.directed]
    peers = (peer(names, (rows - rows.mean(0)) / rows.std(0)) for peer in (flop_arcs, pc_arcs))
    arrows = [strong, *([(a, b) for a, b in arcs if (b, a) not in arcs] for arcs in peers)]
    kinds = ", ".join(f"`{caveat.kind}`" for caveat in learned.warnings) or "none"
    return [_judged(found, _ranks(tiers, names)) for found in arrows], kinds


def arrows(_: Path) -> None:
    """Print the arrows that point the right way, if CGSTRONG_CORPUS has the tables."""
    if not (corpus := os.environ.get("CGSTRONG_CORPUS")):
        print("\nCGSTRONG_CORPUS is not set, so the real tables were not measured.")
        return

    def rows() -> Rows:
        totals = np.zeros((3, 2), dtype=int)
        for line in Path(corpus, "real/FACTS.tsv").read_text().splitlines()[1:]:
            name, dropped, tiers = line.split("\t")
            counts, kinds = _trial(Path(corpus, name), dropped.split(), tiers)
            totals += counts
            yield Path(name).name.split(".")[0], *(f"{a} of {b}" for a, b in counts), kinds
        yield "All", *(f"{a} of {b} ({a / b:.0%})" for a, b in totals), ""

    columns = "Table", "`learn`, strong arrows", "FLOP", "PC", "Warnings of `learn`"
    table("Arrows that point the right way, on real tables", columns, rows())


def false_warnings(_: Path) -> None:
    """Print how often linear data get a warning, and what the check adds to the time."""

    def rows() -> Rows:
        for size, count, runs in ((10, 200, 100), (10, 2000, 100), (30, 2000, 20), (100, 2000, 3)):
            warned, ratios = [], []
            for seed in range(1000, 1000 + runs):
                names, _, _, values = models.simulate(size, 1 + 3 * (seed % 2), 2, count, seed)
                data, start = cgstrong.Moments.from_rows(names, values), time.process_time()
                learned = cgstrong.learn(data)
                seconds = time.process_time() - start
                member = next(cgstrong.members(learned, "maximal"))
                (check,) = fastest(
                    partial(check_model, rows_behind(data), member, is_learned=True), rounds=1
                )
                warned.append(bool(learned.warnings))
                ratios.append(check / (seconds - check))
            yield size, f"{count:,}", f"{sum(warned)} of {runs}", f"{np.median(ratios):.0%}"

    table(
        "The check of the model, on linear data",
        ("Columns", "Rows", "Warned", "Time added"),
        rows(),
    )

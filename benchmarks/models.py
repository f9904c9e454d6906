"""Seeded linear Gaussian models."""

from __future__ import annotations

from itertools import combinations
from random import Random

import numpy as np

import cgstrong

Names = list[str]
Pairs = list[tuple[str, str]]


def simulate(
    nodes: int, tier: int, degree: int, rows: int, seed: int
) -> tuple[Names, Pairs, Pairs, np.ndarray]:
    """Return names, arrows, lines and standardised rows. Half the pairs in a tier have a line."""
    rng = Random(f"{nodes} {tier} {degree} {seed}")
    order = rng.sample([f"v{number}" for number in range(nodes)], nodes)
    arrows, lines = [], []
    for a, b in combinations(range(nodes), 2):
        edges, chance = (lines, 0.5) if a // tier == b // tier else (arrows, degree / nodes)
        if rng.random() < chance:
            edges.append((order[a], order[b]))
    drawn = cgstrong.simulate(cgstrong.ChainGraph(order, arrows, lines), rows, seed=seed)
    return list(drawn.names), arrows, lines, drawn.rows / drawn.rows.std(axis=0)


def weak_dag(seed: int, rows: int = 1000) -> tuple[Names, np.ndarray, np.ndarray]:
    """Return ten names, the total effects by outcome and cause, and rows. Some arrows are weak."""
    rng = Random(seed)
    weights = np.zeros((10, 10))
    for cause, effect in combinations(range(10), 2):
        if rng.random() < 0.3:
            weights[effect, cause] = rng.choice((-1, 1)) * rng.uniform(0.15, 0.9)
    total = np.linalg.inv(np.eye(10) - weights)
    noise = np.random.default_rng(seed).standard_normal((rows, 10))
    return rng.sample([f"v{number}" for number in range(10)], 10), total, noise @ total.T

"""Graphs for tests, and the way between the oracle's sets of pairs and cgstrong's graphs."""

import random
from functools import cache
from itertools import combinations

import numpy as np

from cgstrong import ChainGraph, loads
from tests import oracle

KINDS = ("all", "maximal", "minimal")


def parse(text):
    return loads(text, input_format="edges")


def build(pairs, nodes=()):
    return ChainGraph(nodes, oracle.arrows(pairs), oracle.lines(pairs))


def pairs_of(edges):
    edges = getattr(edges, "edges", edges)
    return frozenset({e[:2] for e in edges} | {e[1::-1] for e in edges if not e.directed})


def spelled(edges):
    return "; ".join(map(str, getattr(edges, "edges", edges)))


def random_pairs(rng, size):
    """Mix DAGs, undirected graphs, and nearly chordal ones, where the shielded cases live."""
    density = rng.choice([1.2, 2, 3, 4, 6]) / size
    tiers = rng.choice([1, 2, 3, size // 3 + 1, size, 9 * size, 99 * size])
    rank = [rng.randrange(tiers) for _ in range(size)]
    edges = {pair for pair in combinations(range(size), 2) if rng.random() < density}
    if rng.random() < 0.2:  # one arrow into a large chain component
        rank = [-1] + [0] * (size - 1)
        edges = {pair for pair in edges if pair[0]} | {(0, rng.randrange(1, size))}
    marrying = rng.choice([0, 0.5, 0.8, 0.95, 1]) if size < 30 else rng.choice([0, 0.1, 0.3])
    for b in sorted(range(size), key=lambda node: -rank[node]):
        into = [a for a in range(size) if (min(a, b), max(a, b)) in edges and rank[a] <= rank[b]]
        if rng.random() < marrying:
            edges |= set(combinations(into, 2))
    both_ways = (pair for a, b in edges for pair in ((a, b), (b, a)))
    return frozenset((f"n{a:03}", f"n{b:03}") for a, b in both_ways if rank[a] <= rank[b])


def all_classes(size):
    """Each class on `size` nodes, as a member that is seldom essential, and all members."""
    nodes = tuple("ABCDE"[:size])
    return [
        (build(members[number % len(members)], nodes), members)
        for number, members in enumerate(oracle.classes(nodes))
    ]


@cache
def random_classes(seed, count, sizes=(5, 10)):
    rng = random.Random(seed)
    found = []
    while len(found) < count:
        pairs = random_pairs(rng, rng.randint(*sizes))
        graph = build(pairs)
        if len(graph.nodes) >= sizes[0] and len(graph.edges) <= 11:
            members = oracle.class_of(pairs)
            if len(members) <= 400:
                found.append((graph, members))
    return found


def small_and_random(seed=0, count=40):
    """Every class of up to 4 nodes, and a seeded sample of 5 to 10."""
    return [*all_classes(2), *all_classes(3), *all_classes(4), *random_classes(seed, count)]


def random_model(graph, rng):
    """Return the exact covariance of a linear Gaussian AMP model, and its total effects."""
    at = {node: number for number, node in enumerate(graph.nodes)}
    weights, precision = np.zeros((2, len(at), len(at)))
    for a, b, kind in graph.edges:
        value = rng.choice([-1, 1]) * rng.uniform(0.4, 1.2)
        if kind == "directed":
            weights[at[b], at[a]] = value
        else:
            precision[at[a], at[b]] = precision[at[b], at[a]] = value
    precision += np.diag(abs(precision).sum(axis=1) + [rng.uniform(0.3, 1) for _ in at])
    total = np.linalg.inv(np.eye(len(at)) - weights)
    return total @ np.linalg.inv(precision) @ total.T, total

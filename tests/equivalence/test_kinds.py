"""Equivalence, patterns, and the kinds of graph."""

import random
from itertools import combinations, product

import pytest

import cgstrong
from cgstrong import GraphError, MixedGraph
from cgstrong.equivalence.comparison import features_missing
from tests import oracle
from tests.graphs import build, pairs_of


def test_equivalence_and_its_evidence():
    rng, graphs = random.Random(0), oracle.chain_graphs(tuple("ABCD"))
    for at in range(len(graphs) - 9):
        first, second = graphs[at], graphs[rng.choice([at + rng.randint(1, 9), -at])]
        a, b = build(first, "ABCD"), build(second, "ABCD")
        missing = features_missing(a, b)
        assert set(missing.adjacencies) == oracle.skeleton(first) - oracle.skeleton(second)
        assert set(missing.triplexes) == oracle.triplexes(first) - oracle.triplexes(second)
        assert cgstrong.equivalent(a, b) == (not any((*missing, *features_missing(b, a))))


def test_summary():
    for members in oracle.classes(tuple("ABCD")):
        has_dag = any(not oracle.lines(member) for member in members)
        for member in members:
            kind = "chain graph"
            if not oracle.lines(member):
                kind = "DAG"
            elif member == oracle.essential(members):
                kind = "CPDAG" if has_dag else "essential graph"
            summary = cgstrong.summarize(build(member))
            assert (summary.kind, summary.triplexes) == (kind, len(oracle.triplexes(member)))
            assert set(cgstrong.triplexes(build(member))) == oracle.triplexes(member)


def test_patterns_extend_just_when_some_dag_does():
    for edges in product(*([set(), *oracle.states(a, b)] for a, b in combinations("ABCD", 2))):
        pairs = frozenset().union(*edges)
        arrows, lines = oracle.arrows(pairs), oracle.lines(pairs)
        colliders = {t for t in oracle.triplexes(pairs) if {t[:2], t[:0:-1]} <= arrows}
        ways = (arrows | set(way) for way in product(*((p, p[::-1]) for p in lines)))
        dags = [d for d in ways if oracle.is_chain_graph(d) and oracle.triplexes(d) == colliders]
        pattern = MixedGraph(["A", "B", "C", "D"], arrows, lines)
        if dags:
            assert pairs_of(cgstrong.extend_to_dag(pattern)) in dags
        else:
            with pytest.raises(GraphError, match="cycle"):
                cgstrong.extend_to_dag(pattern)

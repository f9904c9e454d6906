"""The four main answers against brute force: small classes, and samples of larger ones."""

import os
import random

import pytest

import cgstrong
from tests import oracle
from tests.graphs import KINDS, all_classes, build, pairs_of, random_classes


def check(graph, members):
    assert pairs_of(cgstrong.essential_graph(graph)) == oracle.essential(members)
    assert pairs_of(cgstrong.strong_edges(graph)) == oracle.strong(members)
    for kind in KINDS:
        wanted = oracle.of_kind(members, kind)
        listed = [pairs_of(member) for member in cgstrong.members(graph, kind)]
        assert sorted(listed, key=sorted) == sorted(wanted, key=sorted)
    maximal = oracle.of_kind(members, "maximal")
    for x in graph.nodes:
        sets = list(cgstrong.adjusting_sets(graph, x))
        assert len(sets) == len(set(sets))
        assert set(sets) == {oracle.adjusting_set(member, x) for member in maximal}


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_every_class(size):
    """Most classes of 5 nodes differ only in their names, so `make exhaustive` alone takes all."""
    step = 7 if size == 5 and "CGSTRONG_EXHAUSTIVE" not in os.environ else 1
    for graph, members in all_classes(size)[::step]:
        check(graph, members)


@pytest.mark.parametrize("seed", range(2))
def test_random_classes(seed):
    for graph, members in random_classes(seed, 60, (6, 10)):
        check(graph, members)


def test_every_member_gives_the_same_answers_in_the_same_order():
    for graph, members in all_classes(4):
        answers = {
            (cgstrong.label_edges(other), tuple(cgstrong.members(other)))
            for other in (build(member, graph.nodes) for member in members[:6])
        }
        assert len(answers) == 1


def test_renaming_nodes_changes_nothing_else():
    rng = random.Random(0)
    for graph, _ in random_classes(0, 40):
        new = dict(zip(graph.nodes, rng.sample(graph.nodes, len(graph.nodes))))

        def rename(pairs, new=new):
            return frozenset((new[a], new[b]) for a, b in pairs)

        other = build(rename(pairs_of(graph)))
        for function in (cgstrong.essential_graph, cgstrong.strong_edges):
            assert pairs_of(function(other)) == rename(pairs_of(function(graph)))
        renamed = {rename(pairs_of(member)) for member in cgstrong.members(graph)}
        assert set(map(pairs_of, cgstrong.members(other))) == renamed
        for x in graph.nodes:
            sets = {frozenset(map(new.get, s)) for s in cgstrong.adjusting_sets(graph, x)}
            assert set(cgstrong.adjusting_sets(other, new[x])) == sets

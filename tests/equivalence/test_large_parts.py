"""The ways that large graphs take, forced on small ones and compared with brute force."""

import random
from itertools import combinations

import networkx as nx
import pytest

import cgstrong
from benchmarks import shapes
from cgstrong import ChainGraph, Knowledge
from cgstrong.equivalence.counting import decomposition, sumproduct
from cgstrong.equivalence.members import markings, narrowing
from cgstrong.graph.chordal import Cuts
from tests import literal, oracle
from tests.graphs import KINDS, pairs_of, parse, random_classes, small_and_random


def with_knowledge(seed):
    """Yield graphs with facts that some member has, and the members that agree."""
    rng = random.Random(seed)
    for graph, members in [*random_classes(0, 60, (6, 10)), *random_classes(1, 60, (6, 10))]:
        chosen = rng.choice(sorted(members, key=sorted))
        a, b = rng.sample(sorted(chosen), 2)
        kind = "undirected" if a[::-1] in chosen else "directed"
        agreeing = [
            m for m in members if a in m and b in m and (a[::-1] in m) == (a[::-1] in chosen)
        ]
        yield graph, Knowledge([cgstrong.Edge(*a, kind)], forbidden=[b[::-1]]), agreeing


@pytest.mark.parametrize("seed", range(4))
def test_labelling_in_place_of_extension_tests_gives_the_exact_labels(seed, monkeypatch):
    monkeypatch.setattr(narrowing, "_FEW_UNTESTED", 0)
    for graph, known, members in with_knowledge(seed):
        assert pairs_of(cgstrong.strong_edges(graph, known=known)) == oracle.strong(members)
        for kind in KINDS:
            wanted = len(oracle.of_kind(members, kind))
            assert cgstrong.count_members(graph, kind, known=known) == wanted


@pytest.mark.parametrize("large", [0, 1000])
def test_windows_give_each_adjusting_set_once(large, monkeypatch):
    for name, value in (("_HUB", 0), ("_FIRST_WINDOW", 1), ("_LARGE_PART", large)):
        monkeypatch.setattr(markings, name, value)
    for graph, members in small_and_random():
        for x in graph.nodes:
            sets = list(cgstrong.adjusting_sets(graph, x, "all"))
            assert len(sets) == len(set(sets))
            assert set(sets) == {oracle.adjusting_set(member, x) for member in members}


def test_cuts_against_networkx():
    rng = random.Random(0)
    for _ in range(200):
        graph = nx.Graph(shapes.chordal(12, rng)[1])
        cuts = Cuts({node: list(graph[node]) for node in rng.sample(list(graph), 12)})
        cut = rng.sample(list(graph), rng.randint(1, 4))
        rest = nx.restricted_view(graph, cut, [])
        for a, b in combinations(rest, 2):
            assert (cuts.piece(a, cut) == cuts.piece(b, cut)) == nx.has_path(rest, a, b)


@pytest.mark.parametrize(
    ("shape", "seed"), [("band", 0), *(("mixture", seed) for seed in range(6))]
)
def test_bands_and_mixtures_against_the_papers_algorithm(shape, seed):
    graph = ChainGraph((), *shapes.named(shape, 48, seed))
    assert pairs_of(cgstrong.strong_edges(graph)) == literal.Paper(pairs_of(graph)).label()[1]


def test_a_small_cache_changes_neither_counts_nor_draws(monkeypatch):
    graph = ChainGraph((), *shapes.named("chordal", 11))
    count, drawn = cgstrong.count_members(graph), list(cgstrong.sample_members(graph, 3))
    monkeypatch.setattr(decomposition, "_LARGEST_TABLE", 0)
    monkeypatch.setattr(decomposition, "_LARGEST_JOIN", 0)
    monkeypatch.setattr(sumproduct, "_CACHE_BYTES", 20_000)
    assert cgstrong.count_members(graph) == count
    assert list(cgstrong.sample_members(graph, 3)) == drawn


def test_one_labelling_of_the_whole_graph_is_exact_where_it_is_taken(monkeypatch):
    real, exact = narrowing._halves_to_assume, []

    def recorded(*arguments):
        exact.append(not (halves := real(*arguments)))
        return halves

    monkeypatch.setattr(narrowing, "_halves_to_assume", recorded)
    firsts = []
    for graph, known, members in [*with_knowledge(4), *with_knowledge(5)]:
        exact.clear()
        assert pairs_of(cgstrong.strong_edges(graph, known=known)) == oracle.strong(members)
        firsts += exact[:1]
    assert firsts.count(True) > 50
    assert firsts.count(False) > 10


@pytest.mark.parametrize(
    ("text", "required", "forbidden"),
    [
        # d -> b is strong too.
        ("e -> f -> d -> c -> a -> b; f -> c; d -> a; c -> b; d -> b", "cb", ["fe"]),
        # Of the arrows into the free b, d and f, only those into b are.
        (
            "a -> e -> c -> d -> b -> f; a -> c -> b; e -> d -> f; e -> b; c -> f; e -> f",
            "eb",
            ["ca", "ea"],
        ),
    ],
)
def test_a_known_arrow_into_one_node_of_a_free_component(text, required, forbidden):
    graph, has, lacks = parse(text), tuple(required), list(map(tuple, forbidden))
    arrows = {member: set(oracle.arrows(member)) for member in oracle.class_of(pairs_of(graph))}
    members = [m for m, own in arrows.items() if has in own and own.isdisjoint(lacks)]
    known = Knowledge([has], lacks)
    assert pairs_of(cgstrong.strong_edges(graph, known=known)) == oracle.strong(members)
    assert cgstrong.count_members(graph, known=known) == len(members)

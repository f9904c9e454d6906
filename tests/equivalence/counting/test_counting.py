import math
import random
from collections import Counter
from itertools import count
from pathlib import Path

import pytest

import cgstrong
from benchmarks import shapes
from cgstrong import ChainGraph, TimeLimitError, count_members, sample_members
from cgstrong.equivalence.counting import branching, methods
from tests import oracle
from tests.conftest import CORPUS, corpus_table
from tests.graphs import KINDS, build, pairs_of, parse, random_pairs, small_and_random

DIAMONDS = "a -- b -- c -- a; b -- d -- c; d -- e"


@pytest.mark.parametrize("kind", KINDS)
def test_counts_and_samples_against_brute_force(kind):
    for graph, members in small_and_random():
        wanted = oracle.of_kind(members, kind)
        assert count_members(graph, kind) == len(wanted)
        assert set(map(pairs_of, sample_members(graph, 5, kind))) <= set(wanted)


def test_counts_equal_the_listing_on_graphs_too_large_for_brute_force():
    rng, compared = random.Random(0), 0
    while compared < 60:
        graph = build(random_pairs(rng, rng.randint(9, 24)))
        if len(graph.edges) < 26 and (size := count_members(graph)) < 3000:
            assert size == len(set(cgstrong.members(graph)))
            compared += 1


@pytest.mark.parametrize(
    ("shape", "size", "counts"),
    [
        ("path", 3000, (3000 * 3001 // 2, 3000, 1)),
        ("star", 3000, (2**2999 + 2999, 3000, 1)),
        ("collider", 3000, (3000, 1, 2999)),
        ("complete", 15, (230283190977853, math.factorial(15), 1)),  # OEIS A000670
        ("cycle", 3000, (1, 1, 1)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_closed_forms(shape, size, counts):
    graph = ChainGraph((), *shapes.named(shape, size))
    assert tuple(count_members(graph, kind) for kind in KINDS) == counts


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("a -- b -- c -- d -- a -- c; b -- d", "all"),  # a clique
        ("a -> b <- c -- d -- e; c -> f <- g", "all"),  # a tree
        ("a -> b <- c <- d; d -> e <- f; h -> b", "minimal"),
        (DIAMONDS, "all"),  # by branching
        (DIAMONDS, "maximal"),  # by Clique-Picking
        ("a -> c <- b; a -> d <- b; e -> d; x -> y <- z", "minimal"),  # by listing
    ],
)
def test_samples_are_uniform(text, kind):
    graph = parse(text)
    members = oracle.of_kind(oracle.class_of(pairs_of(graph)), kind)
    drawn = Counter(map(pairs_of, sample_members(graph, 100 * len(members), kind, seed=1)))
    assert drawn.keys() == set(members)
    chi_square, freedom = sum((n - 100) ** 2 / 100 for n in drawn.values()), len(members) - 1
    assert chi_square < freedom + 4 * math.sqrt(2 * freedom)


def test_samples_follow_the_seed_and_the_class_alone():
    graph = parse(DIAMONDS)
    first = list(sample_members(graph, 8, seed=5))
    assert first == list(sample_members(first[0], 8, seed=5))
    assert first != list(sample_members(graph, 8, seed=6))


def test_a_part_with_too_many_clauses_is_counted_by_listing(monkeypatch):
    monkeypatch.setattr(branching, "_CLAUSE_BYTES", 500)
    monkeypatch.setattr(methods, "_KEPT_BYTES", 50)
    members = oracle.class_of(pairs_of(parse(DIAMONDS)))
    assert count_members(parse(DIAMONDS)) == len(members)
    assert set(map(pairs_of, sample_members(parse(DIAMONDS), 20))) <= set(members)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("is_too_wide", [False, True])
def test_wherever_time_runs_out_the_bound_is_sound(kind, is_too_wide, monkeypatch):
    if is_too_wide:
        monkeypatch.setattr("cgstrong.equivalence.counting.decomposition._LARGEST_JOIN", 0)
    monkeypatch.setattr(
        "cgstrong.support.clock.time.monotonic", count().__next__
    )  # a second a tick
    graph = parse(f"{DIAMONDS}; p -> r <- q; p -> s <- q; t -> s; x -- y -- z")
    exact, bounds = count_members(graph, kind), []
    for ticks in count(1):
        try:
            assert count_members(graph, kind, time_limit=ticks) == exact
            break
        except TimeLimitError as error:
            bounds.append(error.lower_bound)
    assert 1 <= min(bounds) <= max(bounds) <= exact
    assert min(bounds) < max(bounds) or not is_too_wide


@corpus_table("CHORDAL.tsv")
def test_chordal_graphs(row):
    graph = cgstrong.read(Path(CORPUS, row["file"]))
    assert count_members(graph, "maximal") == int(row["maximal_members"])


@corpus_table("NETWORKS.tsv")
def test_networks(row):
    graph = cgstrong.read(Path(CORPUS, "networks", f"{row['network']}.txt"))
    assert count_members(graph, "maximal") == int(row["maximal_members"])
    if row["all_members"]:
        assert count_members(graph) == int(row["all_members"])

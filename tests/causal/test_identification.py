"""Against exact covariances, every member and every subset; then against other tools."""

import random
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import cgstrong
from cgstrong import ChainGraph, GraphError, Moments, UsageError, identify
from tests import oracle
from tests.conftest import CORPUS, NETWORKX, needs_corpus
from tests.equivalence.members.test_knowledge import having
from tests.graphs import (
    all_classes,
    build,
    pairs_of,
    parse,
    random_classes,
    random_model,
    random_pairs,
)


def subsets(nodes):
    return [frozenset(s) for size in range(len(nodes) + 1) for s in combinations(nodes, size)]


def least(sets):
    return {nodes for nodes in sets if not any(other < nodes for other in sets)}


class Distribution:
    """One covariance of a class. Each member reads its own weights, and so its effects, off it."""

    def __init__(self, graph, rng):
        self.at = {node: number for number, node in enumerate(graph.nodes)}
        self.covariance, _ = random_model(graph, rng)

    def slopes(self, y, others):
        on = [self.at[node] for node in others]
        return np.linalg.solve(self.covariance[np.ix_(on, on)], self.covariance[on, self.at[y]])

    def effect(self, member, xs, y):
        weights = np.zeros_like(self.covariance)
        for node in self.at.keys() - set(xs):
            parents = [a for a, b in oracle.arrows(member) if b == node]
            weights[self.at[node], [self.at[a] for a in parents]] = self.slopes(node, parents)
        total = np.linalg.inv(np.eye(len(weights)) - weights)
        return total[self.at[y], [self.at[x] for x in xs]]

    def judge(self, members, xs, y, observed):
        """Return the verdict and the valid sets, by their definitions."""
        effects = np.array([self.effect(member, xs, y) for member in members])
        valid = {
            nodes
            for nodes in subsets(observed)
            if abs(effects - self.slopes(y, [*xs, *nodes])[: len(xs)]).max() < 1e-10
        }
        return "zero" if abs(effects).max() < 1e-12 else "adjust" if valid else "open", valid


def question(graph, rng, treatments):
    y, *xs = rng.sample(graph.nodes, treatments + 1)
    rest = [node for node in graph.nodes if node not in (y, *xs)]
    latent = [node for node in rest if rng.random() < rng.choice([0, 0.3])]
    return sorted(xs), y, latent, [node for node in rest if node not in latent]


@pytest.mark.parametrize("treatments", [1, 2])
@pytest.mark.parametrize("with_knowledge", [False, True])
def test_every_level_against_its_definition(treatments, with_knowledge):
    rng, seen = random.Random(treatments), set()
    small = [entry for entry in random_classes(0, 40) if len(entry[1]) < 60]
    for graph, members in [*all_classes(4), *small * 6]:
        model, known = Distribution(graph, rng), None
        if with_knowledge:
            edges = build(rng.choice(members)).edges
            known = rng.sample(edges, min(len(edges), rng.randint(1, 2)))
            members = having(members, known)
        xs, y, latent, observed = question(graph, rng, treatments)
        given = rng.choice(subsets(observed))
        data = Moments.from_covariance(graph.nodes, model.covariance)
        found = identify(graph, xs, y, latent=latent, known=known, data=data)
        tested = identify(graph, xs, y, latent=latent, known=known, given=given)
        beliefs = [pairs_of(graph)], oracle.of_kind(members, "maximal"), members
        for (name, level), graphs in zip(found.levels.items(), beliefs, strict=True):
            verdict, valid = model.judge(graphs, xs, y, observed)
            assert (level.verdict, tested.levels[name].valid) == (verdict, given in valid)
            seen.add((name, verdict))
            if verdict == "adjust":
                assert sorted(map(sorted, level.minimal)) == sorted(map(sorted, least(valid)))
                assert frozenset(level.precise) in valid
                effects = [entry.effect for entry in level.effects]
                assert effects == pytest.approx(model.effect(graphs[0], xs, y), abs=1e-9)
    assert len(seen) >= 8


def test_minimal_sets_among_many_lines():
    """Where nodes that are no ancestors matter, by the augmentation criterion."""
    rng, outside = random.Random(0), 0
    for _ in range(250):
        rank = {node: rng.randrange(3) for node in "abcdefghi"}
        linked = [
            p
            for p in combinations(rank, 2)
            if rng.random() < 0.2 + 0.3 * (rank[p[0]] == rank[p[1]])
        ]
        pairs = {p for a, b in linked for p in ((a, b), (b, a)) if rank[p[0]] <= rank[p[1]]}
        x = rng.choice(list(rank))
        pairs = frozenset(pairs | {(a, "y") for a in rng.sample(list(rank), 2)})
        if "y" in oracle.reachable(oracle.arrows(pairs), [x]):
            continue
        graph = build(pairs | {(x, "y")}, rank)
        latent = rng.sample([node for node in rank if node != x], rng.randrange(3))
        observed = [node for node in rank if node != x and node not in latent]
        valid = {nodes for nodes in subsets(observed) if oracle.separated(pairs, x, "y", nodes)}
        level = identify(graph, x, "y", "drawn", latent=latent).levels["drawn"]
        assert sorted(map(sorted, level.minimal)) == sorted(map(sorted, least(valid)))
        ancestors = oracle.reachable({(b, a) for a, b in oracle.arrows(pairs)}, [x, "y"])
        outside += any(not ancestors.issuperset(nodes) for nodes in level.minimal)
    assert outside > 5


@pytest.mark.parametrize(
    ("text", "minimal"),
    [
        # Neither p nor v is an ancestor of x or y.
        ("x -- v -- w -> y; x -> y; p -> v", [("w",), ("p", "v")]),
        # No one node can be dropped from {c, m, w}, and yet it is not minimal.
        ("x <- n -- w -- m -> y; x <- m <- r -> c <- s -> y; c -> w; x -> y", [("m",)]),
    ],
)
def test_minimal_sets_are_not_the_separators_of_one_graph(text, minimal):
    assert list(identify(parse(text), "x", "y", "drawn").levels["drawn"].minimal) == minimal


@pytest.mark.skipif(NETWORKX < (3, 3), reason="this networkx cannot restrict a separator")
def test_dags_against_networkx():
    rng = random.Random(0)
    for _ in range(60):
        size = rng.randint(8, 30)
        dag = nx.DiGraph(p for p in combinations(range(size), 2) if rng.random() < 4 / size)
        x, y = rng.choice([(a, b) for a in dag for b in nx.descendants(dag, a)])
        causal = nx.descendants(dag, x) & {y, *nx.ancestors(dag, y)}
        allowed = set(dag) - {x, *causal}.union(*(nx.descendants(dag, node) for node in causal))
        back_door = nx.restricted_view(dag, [], [(x, node) for node in causal]).copy()
        level = identify(dag, x, y, "drawn", limit=30).levels["drawn"]
        found = [set(map(int, nodes)) for nodes in level.minimal]
        assert all(nx.is_minimal_d_separator(back_door, x, y, z, restricted=allowed) for z in found)
        assert (
            len(found) == 30
            or nx.find_minimal_d_separator(back_door, x, y, restricted=allowed) in found
        )


@needs_corpus
@pytest.mark.parametrize(
    ("name", "minimal"),
    [
        ("M-bias", [""]),
        ("Thoemmes_2013", [""]),
        (
            "Polzer_2012",
            [
                "Age Alcohol Periodontitis Psychosocial Sex Smoking",
                "Age Alcohol Diabetes Obesity Psychosocial Sex Smoking Sport",
            ],
        ),
    ],
)
def test_the_sets_that_dagitty_publishes(name, minimal):
    graph = cgstrong.read(Path(CORPUS, "dagitty", f"{name}.txt"), bidirected_as_hidden=True)
    assert list(map(" ".join, identify(graph, members="drawn").levels["drawn"].minimal)) == minimal


@needs_corpus
@pytest.mark.parametrize(
    ("name", "given", "valid"),
    [
        ("Acid_1996", ["x9"], False),
        ("Acid_1996", ["x16"], False),
        ("Thoemmes_2013", ["s2"], False),
        ("Shrier_2008", ["Coach", "FitnessLevel"], True),
        ("Shrier_2008", ["FitnessLevel", "NeuromuscularFatigue", "TissueWeakness"], True),
        ("Shrier_2008", ["FitnessLevel"], False),
    ],
)
def test_the_verdicts_that_dagitty_publishes(name, given, valid):
    graph = cgstrong.read(Path(CORPUS, "dagitty", f"{name}.txt"))
    assert identify(graph, members="drawn", given=given).levels["drawn"].valid is valid


@pytest.mark.parametrize(
    ("given", "why"),
    [
        ("m", "m is forbidden: it lies on a causal path to y (x -> m)."),
        ("d", "d is forbidden: it descends from a node on a causal path to y (x -> m -> d)."),
        ("u", "u is latent, so it cannot be adjusted for."),
        ([], "{} leaves the route x <- u -> z -> y open."),
        ("z", "{z} blocks every non-causal route, and holds no forbidden node."),
    ],
)
def test_the_reason_for_a_set(given, why):
    graph = cgstrong.loads("dag { u [latent] x <- u -> z -> y x -> m -> y m -> d }")
    assert identify(graph, "x", "y", "drawn", given=given).levels["drawn"].why == why


def test_hidden_causes():
    graph = cgstrong.loads("x <-> m <-> y; x -> y", bidirected_as_hidden=True)
    found = identify(graph, "x", "y", given="m")
    assert [level.why for level in found.levels.values()] == [
        "{m} leaves the route x <-> m <-> y open."
    ]
    with pytest.raises(GraphError, match="the equivalent graphs are not known"):
        identify(graph, "x", "y", "all")
    both = nx.MultiDiGraph([("x", "y"), ("x", "y", {"type": "bidirected"})])
    assert identify(both, "x", "y", "drawn").levels["drawn"].verdict == "open"


def test_a_pattern_stands_for_every_dag_with_its_arrows():
    def drawn(text):
        return (
            identify(cgstrong.MixedGraph(parse(text)), "x", "y", "drawn", pdag=True)
            .levels["drawn"]
            .verdict
        )

    assert [drawn(text) for text in ("x -- y", "z -> x -- y", "y -> x -- z")] == [
        "open",
        "adjust",
        "zero",
    ]


def test_the_limit():
    ladder = [
        (a, b) for n in "123" for a, b in ((f"a{n}", "x"), (f"a{n}", f"b{n}"), (f"b{n}", "y"))
    ]
    graph = ChainGraph(directed=[*ladder, ("x", "y")])
    found = [identify(graph, "x", "y", "drawn", limit=limit) for limit in (7, 8, None)]
    sizes = [(len(one.levels["drawn"].minimal), one.complete) for one in found]
    assert sizes == [(7, False), (8, True), (8, True)]


def test_many_confounders_need_no_search_for_each(monkeypatch):
    ticks = []
    monkeypatch.setattr("cgstrong.support.clock.Budget.tick", lambda _: ticks.append(1))
    arrows = [(f"c{number}", end) for number in range(500) for end in "xy"]
    found = identify(ChainGraph(directed=[*arrows, ("x", "y")]), "x", "y", "drawn")
    assert (list(map(len, found.levels["drawn"].minimal)), len(ticks) < 10) == ([500], True)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"x": "a"}, UsageError, "name the outcome"),
        ({"y": "a"}, UsageError, "name the treatment"),
        ({"x": ["a", "b"], "y": "b"}, UsageError, "b cannot be both"),
        ({"x": "a", "y": "b", "latent": "a"}, UsageError, "cannot be latent: a"),
        ({"x": "a", "y": "b", "given": "b"}, UsageError, "cannot be adjusted for: b"),
        ({"x": "a", "y": "b", "members": "minimal"}, UsageError, "'drawn', 'maximal' or 'all'"),
    ],
)
def test_refusals(arguments, error, cause):
    with pytest.raises(error, match=cause):
        identify(parse("a -> b"), **arguments)


def test_equivalent_graphs_get_the_same_answers_for_their_class():
    rng = random.Random(0)
    for _ in range(60):
        graph = build(random_pairs(rng, 9))
        if len(graph.nodes) > 2:
            x, y = rng.sample(graph.nodes, 2)
            other = next(cgstrong.members(graph, "maximal"))
            first, second = (identify(one, x, y, "all").levels["all"] for one in (graph, other))
            assert replace(first, unsettled=None) == replace(second, unsettled=None)

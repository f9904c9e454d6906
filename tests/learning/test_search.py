import random
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong import Edge, Knowledge, KnowledgeError, Moments, UsageError, learn, simulate
from cgstrong.learning.scores.gaussian import GaussianScore
from cgstrong.learning.scores.grouped import GroupedScore
from tests import oracle
from tests.conftest import ASTHMA, CORPUS, needs_corpus
from tests.graphs import build, pairs_of, parse, random_classes, random_model, spelled

GRAPH = cgstrong.read(ASTHMA)


def exact(graph, samples=10**6):
    return Moments.from_covariance(graph.nodes, random_model(graph, random.Random(0))[0], samples)


def test_enough_rows_give_the_true_class():
    cases = random_classes(2, 16, (5, 8))
    found = [pairs_of(learn(exact(graph, 10**15)).graph) for graph, _ in cases]
    assert found == [oracle.essential(members) for _, members in cases]


@pytest.mark.parametrize("kind", [GaussianScore, GroupedScore])
def test_equivalent_graphs_have_the_same_score(kind):
    for seed, (graph, members) in enumerate(random_classes(0, 40)[:10]):
        rng, size = np.random.default_rng(seed), len(graph.nodes)
        widths = rng.integers(1, 4 if kind is GroupedScore else 2, size).tolist()
        rows = rng.normal(size=(300, sum(widths))) @ (
            np.eye(sum(widths)) + 0.2 * rng.normal(size=(sum(widths),) * 2)
        )
        score, costs = kind(np.corrcoef(rows.T), widths, 300, 1), []
        for member in (build(pairs, graph.nodes) for pairs in members[:5]):
            at, cost = member.nodes.index, 0
            for nodes in member.components:
                families = [(at(node), tuple(map(at, member.parents(node)))) for node in nodes]
                lines = [(at(a), at(b)) for a, b in member.undirected if a in nodes]
                cost += sum(score.rate(*family).cost for family in families)
                cost += score.line_cost(families, lines, exact=True) if lines else 0
            costs.append(cost)
        assert costs == pytest.approx([costs[0]] * len(costs), abs=1e-3)


def test_the_order_and_the_units_of_the_columns_do_not_matter():
    rng = np.random.default_rng(0)
    for seed in range(4):  # few rows, so that the search has close calls
        data = simulate(GRAPH, 60, seed=seed)
        frame = pd.DataFrame(data.rows, columns=data.names)
        other = (frame * 10.0 ** rng.integers(-6, 6, 9) * rng.choice([-1, 1], 9) + 5).iloc[
            :, rng.permutation(9)
        ]
        first, second = (learn(one, bootstrap=1) for one in (frame, other))
        assert (first, first.support) == (second, second.support)


def test_a_dag_has_no_strong_line():
    biflag = parse("a -> b -- c <- d")
    assert learn(exact(biflag)).graph == biflag
    assert cgstrong.summarize(learn(exact(biflag), dag=True).graph).kind in ("DAG", "CPDAG")


def test_the_penalty():
    """The gain is -997 log(1 - 0.01) = 10.02, and an edge costs log 1000 + 2 log 2 = 8.29."""
    data = Moments.from_covariance(["a", "b"], [[1, 0.1], [0.1, 1]], 1000)
    assert [len(learn(data, penalty=penalty).graph.edges) for penalty in (1.2, 1.22)] == [1, 0]


def test_more_columns_than_rows():
    truth = cgstrong.ChainGraph(
        [f"n{n}" for n in range(60)], [(f"n{n}", f"n{n + 1}") for n in range(0, 60, 2)]
    )
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(40, 60))
    rows[:, 1::2] += 2 * rows[:, ::2]
    accuracy = cgstrong.compare(learn(Moments.from_rows(truth.nodes, rows)), truth).adjacencies
    assert (accuracy.recall, accuracy.precision > 0.85) == (1, True)


def test_the_best_graph_so_far_is_given_at_the_time_limit(monkeypatch):
    monkeypatch.setattr(
        "cgstrong.support.clock.time.monotonic", count().__next__
    )  # each call adds a second
    statuses = []
    with pytest.warns(cgstrong.CgstrongWarning, match="time limit of 30 s"):
        found = learn(exact(GRAPH), time_limit=30, progress=statuses.append)
    assert (found.complete, len(found.graph.edges) >= 10) == (False, True)
    assert "searching among DAGs" in statuses


def test_a_small_cache_changes_nothing(monkeypatch):
    data = simulate(GRAPH, 100)
    whole = learn(data, dag=True)
    monkeypatch.setattr("cgstrong.learning.search.layers._MOST_FAMILIES", 60)
    assert learn(data, dag=True) == whole


def test_the_graph_never_goes_against_knowledge_even_if_that_is_false():
    rng = random.Random(0)
    for graph, _ in random_classes(2, 16, (5, 8)):
        rank = {node: rng.randrange(3) for node in graph.nodes}
        pairs = [sorted(rng.sample(graph.nodes, 2), key=lambda v: (rank[v], v)) for _ in range(2)]
        required = {Edge(a, b, "directed" if rank[a] < rank[b] else "undirected") for a, b in pairs}
        forbidden = {tuple(rng.sample(graph.nodes, 2)) for _ in range(6)} - pairs_of(required)
        tiers = [[node for node in rank if rank[node] == tier] for tier in range(3)]
        found = learn(exact(graph, 2000), known=Knowledge(required, forbidden, tiers)).graph
        barred = forbidden | {(a, b) for a in rank for b in rank if rank[a] > rank[b]}
        assert required <= set(found.edges)
        assert barred.isdisjoint(found.directed)
        assert not any((a, b) in barred and (b, a) in barred for a, b in found.undirected)


def test_true_knowledge_shows_the_arrows_that_it_settles():
    chain = parse("a -> b -> c -> d")
    assert spelled(learn(exact(chain), known=[("b", "c")]).graph) == "a -- b; b -> c; c -> d"
    assert learn(exact(chain), known=Knowledge(tiers=["a", "b", "c", "d"])).graph == chain
    assert (
        spelled(learn(exact(chain), known=Knowledge(forbidden=[("c", "d")])).graph)
        == "b -> a; c -> b; d -> c"
    )
    with pytest.warns(
        cgstrong.CgstrongWarning, match="not settled, and are drawn only to avoid a cycle: c -> b"
    ):
        learn(exact(parse("a -> b -> c <- a")), known=[("a", "b")])


def test_a_line_can_cross_tiers():
    biflag = parse("a -> b -- c <- d")
    assert learn(exact(biflag), known=Knowledge(tiers=[["a", "b"], ["c", "d"]])).graph == biflag


@pytest.mark.parametrize(
    ("known", "conflict"),
    [
        (Knowledge(["ab", "bc", "ca", "ad"]), "a -> b, b -> c, c -> a"),
        (Knowledge(["ab", ("a", "b", "undirected")]), "a -> b, a -- b"),
        (Knowledge(["ab", "cd"], tiers=["b", "a"]), "a -> b, no a -> b"),
    ],
)
def test_a_conflict_is_minimal(known, conflict):
    with pytest.raises(KnowledgeError, match=f"these known edges: {conflict}; without"):
        learn(exact(parse("a -> b -> c -> d")), known=known)


@pytest.mark.parametrize(
    "options",
    [
        {"alpha": 0.1, "method": "score"},
        {"alpha": 0.1, "dag": True},
        {"method": "tests", "known": []},
    ],
)
def test_an_option_is_never_ignored(options):
    with pytest.raises(UsageError, match="belong to"):
        learn(exact(GRAPH), **options)


def test_support_is_the_chance_that_an_edge_is_found():
    """An edge is kept if r > 0.091. A resample's r is about normal, with standard error 0.031."""

    def learned(correlation):
        data = Moments.from_covariance(["a", "b"], [[1, correlation], [correlation, 1]], 1000)
        return learn(data, bootstrap=200, dag=True)

    edge = Edge("a", "b", "undirected")
    found, lacking = learned(0.11), learned(0.08)
    assert (found.resamples, found.missing, lacking.support) == (200, {}, {})
    assert found.support[edge] == pytest.approx((0.73, 0.73, 0), abs=0.07)
    assert lacking.missing[edge] == pytest.approx((0.36, 0.36, 0), abs=0.07)


def test_support_is_the_same_for_any_number_of_jobs():
    data = simulate(parse("a -> c <- b; c -> d"), 80)
    one, two, other = (
        learn(data, bootstrap=6, **more).support for more in ({}, {"jobs": 2}, {"seed": 1})
    )
    assert one == two != other
    assert all(s.adjacent >= s.shown >= s.strong for s in one.values())


@needs_corpus
@pytest.mark.parametrize(
    ("name", "truth"),
    [
        (
            "pcalg-gmG8.csv",
            "Author -- Bar -- Ctrl; Bar -- V5; "
            "Author -> V6 <- V5; Author -> V8 <- V5; V6 -> V7; Goal",
        ),
        ("bnlearn-gaussian.test.csv", "A -> C <- B -- D -> F <- A; E -> F <- G"),
    ],
)
def test_published_data(name, truth):
    assert learn(Path(CORPUS, "data", name)).graph == parse(truth)

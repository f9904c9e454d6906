import random
from functools import partial

import numpy as np
import pytest

import cgstrong
from cgstrong import DataError, MixedGraph, Moments, learn, learn_from_oracle
from cgstrong.equivalence.essential import orient
from cgstrong.graph.mixed import wrapped
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import Skeleton
from cgstrong.learning.independence.adjacencies import FisherTest
from cgstrong.learning.independence.orientation import reconciled_blocks
from cgstrong.support.clock import Budget
from tests import oracle
from tests.graphs import all_classes, build, pairs_of, random_classes, random_model, random_pairs


def test_an_oracle_gives_the_essential_graph():
    for graph, members in [*all_classes(3), *all_classes(4), *random_classes(1, 60, (5, 8))]:
        learned = learn_from_oracle(graph.nodes, partial(oracle.separated, pairs_of(graph)))
        assert (pairs_of(learned.graph), learned.conflicts) == (oracle.essential(members), ())


def test_an_oracle_on_larger_and_denser_graphs():
    rng = random.Random(0)
    for _ in range(300):
        graph = build(random_pairs(rng, rng.randint(6, 9)))
        learned = learn_from_oracle(graph.nodes, partial(cgstrong.separated, graph))
        assert learned.graph == cgstrong.essential_graph(graph)


def test_tests_that_disagree_still_give_an_essential_graph():
    rng, conflicts = random.Random(0), 0
    for _ in range(600):
        chance = rng.uniform(0.03, 0.4)
        nodes = "ABCDEFGHI"[: rng.randint(4, 9)]
        learned = learn_from_oracle(list(nodes), lambda *_, chance=chance: rng.random() < chance)
        assert oracle.is_chain_graph(pairs_of(learned.graph))
        assert cgstrong.essential_graph(learned.graph) == learned.graph
        assert not any(learned.graph.edge(a, c) for a, _, c in learned.conflicts)
        conflicts += len(learned.conflicts)
    assert conflicts


def test_an_exact_covariance_gives_the_essential_graph():
    rng = random.Random(0)
    for graph, members in random_classes(0, 40):
        data = Moments.from_covariance(graph.nodes, random_model(graph, rng)[0], 10**15)
        assert pairs_of(learn(data, method="tests").graph) == oracle.essential(members)


def test_column_order_does_not_matter():
    rng = np.random.default_rng(0)
    for graph, _ in random_classes(0, 40)[:15]:
        covariance, _ = random_model(graph, random.Random(0))
        rows = rng.multivariate_normal(np.zeros(len(covariance)), covariance, 60)
        order = rng.permutation(len(covariance))
        shuffled = Moments.from_rows(np.array(graph.nodes)[order], rows[:, order])
        assert learn(shuffled, 0.2) == learn(Moments.from_rows(graph.nodes, rows), 0.2)


def test_fisher_z_at_its_threshold():
    # Given c, the partial correlation is 0.2, and atanh(0.2) * sqrt(100 - 1 - 3) has p = 0.047.
    data = Moments.from_covariance(["a", "b", "c"], [[2, 1.2, 1], [1.2, 2, 1], [1, 1, 1]], 100)
    assert FisherTest(data, range(3), 0.0469)(0, 1, [(2,)])[0] < 1
    assert FisherTest(data, range(3), 0.0471)(0, 1, [(2,)])[0] > 1


def test_max_conditioning():
    chain = partial(cgstrong.separated, cgstrong.loads("a -> b -> c"))
    sizes = [
        len(learn_from_oracle(list("abc"), chain, max_conditioning=n).graph.edges) for n in (0, 1)
    ]
    assert sizes == [3, 2]


@pytest.mark.parametrize("method", ["tests", "score"])
@pytest.mark.parametrize("rows", [50, 6])
def test_collinear_columns_are_named(rows, method):
    table = np.random.default_rng(0).normal(size=(rows, 7))
    table[:, 3] = 2 * table[:, 1]
    with pytest.raises(DataError, match="b, d are collinear"):
        learn(Moments.from_rows(["a", "b", "c", "d", "e", "f", "g"], table), method=method)


@pytest.mark.parametrize(
    ("weights", "wanted"),
    [
        ((1, 5, 5), {(1, 2, 3), (2, 3, 4)}),
        ((5, 1, 5), {(0, 1, 2), (2, 3, 4)}),
        ((5, 5, 1), {(0, 1, 2), (1, 2, 3)}),
    ],
)
def test_the_least_certain_test_is_overruled(weights, wanted):
    """A path can have any two triplexes in a row, but not three: the middle one has no arrow."""
    skeleton = Skeleton("abcde", [(0, 1), (1, 2), (2, 3), (3, 4)])
    evidence = dict(zip([(0, 1, 2), (1, 2, 3), (2, 3, 4)], weights))
    graph = wrapped(
        MixedGraph, NumberedGraph(skeleton, orient(reconciled_blocks(skeleton, evidence, Budget())))
    )
    named = {skeleton.named(triple) for triple in wanted}
    assert oracle.triplexes(pairs_of(graph)) == named

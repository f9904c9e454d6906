import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
import statsmodels.api as sm

from cgstrong import DataError, Moments, effect_bounds, estimate_effect
from cgstrong.gaussian.distributions import critical_value
from tests import oracle
from tests.graphs import KINDS, build, pairs_of, parse, random_classes, random_model


def models(members_of):
    rng = random.Random(0)
    for graph, members in random_classes(0, 40):
        if chosen := members_of(members):
            truth = build(rng.choice(chosen), graph.nodes)
            covariance, total = random_model(truth, rng)
            pairs = rng.sample(list(permutations(range(len(graph.nodes)), 2)), 12)
            yield graph, chosen, Moments.from_covariance(graph.nodes, covariance), total, pairs


def test_the_true_effect_is_among_the_values_and_the_verdict_is_right():
    missed_by_default = 0
    for graph, _, data, total, pairs in models(list):
        for a, b in pairs:
            x, y, true = graph.nodes[a], graph.nodes[b], pytest.approx(total[b, a], abs=1e-9)
            result = effect_bounds(graph, x, y, data, "all")
            assert true in [entry.effect for entry in result.effects]
            assert all(entry.vanishes == (abs(entry.effect) < 1e-9) for entry in result.effects)
            if result.verdict == "identified":
                assert result.bounds == (true, true)
            elif result.verdict == "sign":
                assert min(bound * total[b, a] for bound in result.bounds) > 0
            default = effect_bounds(graph, x, y, data)
            missed_by_default += true not in [entry.effect for entry in default.effects]
    assert missed_by_default


def test_on_dags_the_default_is_ida():
    for graph, dags, data, _, pairs in models(
        lambda all_: [m for m in all_ if not oracle.lines(m)]
    ):
        for a, b in pairs:
            x, y, wanted = graph.nodes[a], graph.nodes[b], set()
            for dag in dags:
                on = [a, *(graph.nodes.index(tail) for tail, head in dag if head == x)]
                slopes = np.linalg.solve(data.covariance[np.ix_(on, on)], data.covariance[on, b])
                wanted.add(0 if b in on else round(slopes[0], 7))
            assert {round(e.effect, 7) for e in effect_bounds(graph, x, y, data).effects} == wanted


def test_the_distribution_under_an_intervention():
    rng = np.random.default_rng(0)
    z, noise_x, noise_y = rng.normal(size=(3, 200_000))
    x = 2 + z + noise_x
    data = Moments.from_rows(["X", "Y", "Z"], np.column_stack([x, 1 + 3 * x - 2 * z + noise_y, z]))
    found = estimate_effect(data, "X", "Y", "Z", at=5)
    assert (found.effect, found.mean, found.sd) == pytest.approx((3, 16, 5**0.5), abs=0.03)


def test_the_outcome_in_the_set_gives_zero():
    data = Moments.from_covariance(["X", "Y"], [[1, 0.5], [0.5, 4]], samples=50)
    found = estimate_effect(replace(data, means=np.zeros(2)), "X", "Y", ["Y"], at=9)
    assert (found.effect, found.stderr, found.interval) == (0, 0, (0, 0))
    assert (found.mean, found.sd, found.vanishes) == (0, 2, True)


@pytest.mark.parametrize("rows", [6, 7, 40, 5000])
def test_errors_and_intervals_against_statsmodels(rows):
    rng = np.random.default_rng(rows)
    table = rng.normal(size=(rows, 4)) @ rng.normal(size=(4, 4)) * [1e3, 1e-2, 1, 50] + 100
    fit = sm.OLS(table[:, 1], sm.add_constant(table[:, [0, 2, 3]])).fit(cov_type="HC3", use_t=True)
    found = estimate_effect(
        Moments.from_rows(["X", "Y", "A", "B"], table), "X", "Y", ["A", "B"], level=0.9
    )
    wanted = fit.params[1], fit.bse[1], *fit.conf_int(0.1)[1]
    assert (found.effect, found.stderr, *found.interval) == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize(
    ("freedom", "value"), [(1, 12.706), (2, 4.303), (5, 2.571), (30, 2.042), (10**6, 1.960)]
)
def test_t_table(freedom, value):
    assert critical_value(0.95, freedom) == pytest.approx(value, abs=5e-4)


def test_noise_around_a_structural_zero_does_not_identify_a_sign():
    graph = parse("x -- m -- y")
    covariance, _ = random_model(build(pairs_of(parse("x -> m -> y"))), random.Random(1))
    at_x, at_y = graph.nodes.index("x"), graph.nodes.index("y")
    covariance[at_x, at_y] = covariance[at_y, at_x] = 1.02 * covariance[at_x, at_y]
    result = effect_bounds(graph, "x", "y", Moments.from_covariance(graph.nodes, covariance))
    assert all(entry.effect for entry in result.effects)
    assert 0 in result.bounds
    assert result.verdict == "neither"


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 2, 0], [2, 1, 0], [0, 0, 1]], "of a, b is not positive definite"),
        ([[1, 0, 0], [0, 0, 0], [0, 0, 1]], "b has no variance"),
        ([[1, 0, 0.5], [0, 1, 0], [0, 0, 1]], "not symmetric for a and c"),
        ([[1, 0, 0], [0, 1, 0], [0, 0, np.nan]], "finite"),
    ],
)
def test_bad_covariances(matrix, cause):
    with pytest.raises(DataError, match=cause):
        Moments.from_covariance(["a", "b", "c"], matrix)


def test_known_edges_decide_the_sets_and_the_path():
    data = Moments.from_covariance(["x", "y"], [[1, 0.5], [0.5, 1]])
    found = [
        effect_bounds(parse("x -- y"), "x", "y", data, known=known)
        for known in (None, [("x", "y")], [("y", "x")])
    ]
    assert [(result.bounds, result.directed_path) for result in found] == [
        ((0, 0.5), True),
        ((0.5, 0.5), True),
        ((0, 0), False),
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_the_verdict_comes_from_the_graph_and_not_from_the_sample(kind):
    rng, noise, seen = random.Random(0), np.random.default_rng(0), set()
    for graph, _, exact, _, pairs in models(list):
        rows = noise.multivariate_normal(np.zeros(len(graph.nodes)), exact.covariance, 100)
        sample = Moments.from_rows(graph.nodes, rows)
        for a, b in rng.sample(pairs, 5):
            asked = graph, graph.nodes[a], graph.nodes[b]
            values = [entry.effect for entry in effect_bounds(*asked, exact, kind).effects]
            agree = max(values) - min(values) < 1e-9
            assert (effect_bounds(*asked, sample, kind).verdict == "identified") == agree
            seen.add(agree)
    assert seen == {True, False}

import random

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

import cgstrong
from cgstrong import DataError, Edge, GraphError, Moments, fit, simulate
from cgstrong.gaussian.distributions import chi_square_tail
from tests import oracle
from tests.graphs import build, pairs_of, parse, random_classes, random_model

CYCLE = parse("p -> a -- b -- c -- d -- a; q -> c; b -> e")


def any_data(graph, seed):
    """Data that no graph but a complete one fits."""
    rng = np.random.default_rng(seed)
    size = len(graph.nodes)
    mixing = np.eye(size) + 0.3 * rng.normal(size=(size, size))
    return Moments.from_rows(graph.nodes, rng.normal(size=(200, size)) @ mixing)


def by_a_general_optimiser(graph, data):
    """Return the least deviance, and the estimates of the edges, from the joint likelihood."""
    size, at = len(graph.nodes), graph.nodes.index

    def matrices(theta):
        weights, precision = np.zeros((size, size)), np.diag(np.exp(theta[:size]))
        for (a, b, kind), value in zip(graph.edges, theta[size:]):
            if kind == "directed":
                weights[at(b), at(a)] = value
            else:
                precision[at(a), at(b)] = precision[at(b), at(a)] = value
        return np.eye(size) - weights, precision

    def deviance(theta):
        residuals, precision = matrices(theta)
        if np.linalg.eigvalsh(precision)[0] <= 0:
            return 1e6
        product = residuals.T @ precision @ residuals @ data.covariance
        return np.trace(product) - np.linalg.slogdet(product)[1] - size

    best = optimize.minimize(deviance, np.zeros(size + len(graph.edges)), method="BFGS", tol=1e-8)
    residuals, precision = matrices(best.x)
    partial = -precision / np.sqrt(np.outer(*[precision.diagonal()] * 2))
    ends = ((at(a), at(b), kind) for a, b, kind in graph.edges)
    estimates = [-residuals[b, a] if kind == "directed" else partial[a, b] for a, b, kind in ends]
    return data.samples * best.fun, estimates


def test_the_likelihood_against_a_general_optimiser():
    graphs = [CYCLE, *[graph for graph, _ in random_classes(0, 40) if graph.undirected][:6]]
    for seed, graph in enumerate(graphs):
        data = any_data(graph, seed)
        found, (deviance, estimates) = fit(graph, data), by_a_general_optimiser(graph, data)
        assert deviance - 1e-2 < found.deviance < deviance + 1e-6
        assert [weight.estimate for weight in found.edges] == pytest.approx(estimates, abs=2e-3)
        assert found.df == len(graph.nodes) * (len(graph.nodes) - 1) // 2 - len(graph.edges)


def test_all_members_of_a_class_fit_equally_well():
    for seed, (graph, members) in enumerate(random_classes(0, 40)[:12]):
        data = any_data(graph, seed)
        deviances = [fit(build(member, graph.nodes), data).deviance for member in members[:4]]
        assert deviances == pytest.approx([fit(graph, data).deviance] * len(deviances), abs=1e-5)


@pytest.mark.parametrize("rows", [25, 400])
def test_p_values_are_uniform_and_errors_are_right_under_the_truth(rows, monkeypatch):
    monkeypatch.setattr("cgstrong.gaussian.goodness._MOST_TRIED", 0)  # only for speed
    covariance, _ = random_model(CYCLE, random.Random(0))
    samples = np.random.default_rng(rows).multivariate_normal(np.zeros(7), covariance, (300, rows))
    fits = [
        fit(CYCLE, Moments.from_covariance(CYCLE.nodes, np.cov(one.T), rows)) for one in samples
    ]
    assert stats.kstest([one.p for one in fits], "uniform").pvalue > 0.05
    if rows > 100:
        estimates, errors = (
            [[getattr(w, key) for w in one.edges] for one in fits] for key in ("estimate", "stderr")
        )
        assert np.std(estimates, axis=0) == pytest.approx(np.mean(errors, axis=0), rel=0.13)


def test_the_weights_of_a_dag_are_those_of_least_squares():
    graph = parse("a -> c <- b")
    rows = simulate(graph, 5000).rows * [1, 100, 0.1]
    reference = sm.OLS(rows[:, 2], sm.add_constant(rows[:, :2])).fit()
    found = fit(graph, Moments.from_rows(graph.nodes, rows)).edges
    assert [weight.estimate for weight in found] == pytest.approx(reference.params[1:])
    assert [weight.stderr for weight in found] == pytest.approx(reference.bse[1:], rel=1e-3)


@pytest.mark.parametrize("lost", [Edge("q", "c"), Edge("b", "c", "undirected"), Edge("p", "a")])
def test_the_edge_that_is_missing_helps_most(lost):
    data = simulate(CYCLE, 20_000, seed=1)
    lacking = build(pairs_of([edge for edge in CYCLE.edges if edge != lost]), CYCLE.nodes)
    found = fit(lacking, data)
    assert (next(iter(found.missing)), found.p < 1e-6) == (lost, True)
    assert found.missing[lost] == pytest.approx(
        found.deviance - fit(CYCLE, data).deviance, abs=1e-3
    )


@pytest.mark.parametrize("freedom", [1, 2, 7, 30, 5001])
def test_the_chi_square_tail(freedom):
    for chance in (0.999, 0.5, 1e-3, 1e-30):
        assert chi_square_tail(stats.chi2.isf(chance, freedom), freedom) == pytest.approx(chance)


def test_refusals():
    with pytest.raises(GraphError, match="these are latent: u"):
        fit(cgstrong.loads("dag { u [latent] u -> x }"), any_data(parse("u -> x"), 0))
    with pytest.raises(DataError, match="pass `samples`"):
        fit(parse("a -> b"), Moments.from_covariance(["a", "b"], np.eye(2)))


def test_simulated_rows_have_the_covariance_of_their_model_and_its_separations():
    found, at = simulate(CYCLE, 400_000, seed=3), CYCLE.nodes.index
    weights, precision = np.zeros((7, 7)), np.diag([found.model.precisions[v] for v in CYCLE.nodes])
    for (a, b, kind), weight in found.model.weights.items():
        if kind == "directed":
            weights[at(b), at(a)] = weight
        else:
            precision[at(a), at(b)] = precision[at(b), at(a)] = weight
    total = np.linalg.inv(np.eye(7) - weights)
    covariance = total @ np.linalg.inv(precision) @ total.T
    assert np.cov(found.rows.T) == pytest.approx(covariance, abs=0.03)
    for a, b in ("pq", "pc", "pe", "pa", "ac"):
        independent = abs(covariance[at(a), at(b)]) < 1e-12
        assert independent == oracle.separated(pairs_of(CYCLE), a, b, [])


def test_a_deep_graph_does_not_overflow_and_latent_nodes_get_no_column():
    ladder = [(f"n{a}", f"n{b}") for b in range(400) for a in range(max(0, b - 6), b)]
    assert abs(simulate(cgstrong.ChainGraph((), ladder), 50).rows).max() < 200
    hidden = cgstrong.loads("dag { u [latent] u -> x x <-> y }", bidirected_as_hidden=True)
    assert simulate(hidden, 5).names == ("x", "y")

"""Formulas and their edge cases, against scipy, statsmodels and closed forms."""

from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

import cgstrong
from cgstrong import (
    CgstrongWarning,
    DataError,
    Effect,
    GraphError,
    Moments,
    UsageError,
    estimate_effect,
)
from cgstrong.data.table import Table
from cgstrong.data.variables import Variable
from cgstrong.estimation.estimator import rejects_zero
from cgstrong.estimation.figures import with_interval
from cgstrong.estimation.least_squares import Design
from cgstrong.estimation.terms import columns_of, curve_of, line_of
from cgstrong.gaussian.distributions import critical_value
from cgstrong.gaussian.goodness import _Model
from cgstrong.gaussian.independence import holm
from tests.conftest import noise
from tests.estimation.test_regression import bell_mccaffrey
from tests.graphs import parse


@pytest.mark.parametrize("level", [0.5, 0.95, 1 - 1e-6])
def test_quantiles_of_t(level):
    for freedom in 1, 2, 3, 4, 7, 30, 999, 1000, 1001, 1500.5, 10**6:
        wanted = stats.t.isf((1 - level) / 2, freedom)
        assert critical_value(level, freedom) == pytest.approx(wanted, rel=1e-9)
    if level < 0.99:
        wanted = stats.t.isf((1 - level) / 2, 1001)
        assert critical_value(level, 1001) == pytest.approx(wanted, abs=2e-12)
    assert critical_value(level, 30.3) == pytest.approx(
        stats.t.isf((1 - level) / 2, 30.3), rel=1e-5
    )


def test_a_zero_is_rejected_at_bonferronis_level():
    limit, slope = stats.t.isf(0.1 / 4 / 2, 12), partial(Effect, treatment="x")
    effects = [
        with_interval(slope(effect=t * 2, stderr=2.0, df=12), 0.9)
        for t in (limit - 0.01, limit + 0.01, -limit - 0.01)
    ]
    assert [rejects_zero(effect, 0.9, 4) for effect in effects] == [False, True, True]
    assert not rejects_zero(slope(effect=9.0), 0.9, 4)
    assert not rejects_zero(slope(effect=9.0, stderr=0.0, df=12), 0.9, 4)


def correlated(names, samples, **pairs):
    matrix = np.eye(len(names))
    for pair, r in pairs.items():
        a, b = map(names.index, pair)
        matrix[a, b] = matrix[b, a] = r
    scale = np.arange(1, len(names) + 1)
    return Moments.from_covariance(list(names), matrix * np.outer(scale, scale), samples)


def test_the_errors_of_an_arrow_and_of_a_line():
    data = correlated("ab", 50, ab=0.6)
    (arrow,), (line,) = (cgstrong.fit(parse(text), data).edges for text in ("a -> b", "a -- b"))
    assert (arrow.estimate, arrow.stderr) == pytest.approx((1.2, 2 * 0.8 / 50**0.5))
    assert (line.estimate, line.stderr) == pytest.approx((0.6, 0.64 / 50**0.5))


def test_a_complete_graph_fits_exactly():
    found = cgstrong.fit(parse("a -- b -- c -- a"), correlated("abc", 6, ab=0.6, bc=0.3))
    assert (found.deviance, found.df, found.p, found.missing) == (0, 0, 1, {})
    partial = -np.linalg.inv([[1, 0.6, 0], [0.6, 1, 0.3], [0, 0.3, 1]])
    r = partial[0, 2] / np.sqrt(partial[0, 0] * partial[2, 2])
    assert (found.edges[1].estimate, found.edges[1].stderr) == pytest.approx(
        (r, (1 - r**2) / 6**0.5), rel=1e-5
    )
    with pytest.raises(DataError, match=r"^too few rows: 5 are complete, but a, b, c need 6$"):
        cgstrong.fit(parse("a -- b -- c -- a"), correlated("abc", 5))


@pytest.mark.parametrize(("graph", "given"), [("a; c", 0), ("a -> b -> c", 1), ("a -- b -- c", 1)])
def test_the_p_of_one_missing_edge_is_nearly_that_of_the_t_test(graph, given):
    """Without Bartlett's correction it would be about half of that."""
    found = cgstrong.fit(parse(graph), correlated("abc", 14, ac=0.6))
    freedom = 14 - 2 - given
    assert found.deviance == pytest.approx(-14 * np.log(0.64))
    assert found.p == pytest.approx(2 * stats.t.sf(0.75 * freedom**0.5, freedom), rel=0.01)


@pytest.mark.parametrize(("p", "wanted"), [(0.049, ["a -- b"]), (0.051, [])])
def test_a_missing_edge_is_named_at_the_customary_level(p, wanted):
    r = np.sqrt(1 - np.exp(-stats.chi2.isf(p, 1) / 100))
    assert (
        list(map(str, cgstrong.fit(parse("a; b"), correlated("ab", 100, ab=r)).missing)) == wanted
    )


def test_the_five_edges_that_help_most_are_named_among_many_pairs():
    pairs = {"ab": 0.3, "cd": -0.8, "ef": 0.5, "gh": 0.5, "ij": -0.4, "kl": 0.7}
    chaff = {a + b: 0.01 for a, b in combinations("acegikbdfhjl", 2)}
    found = cgstrong.fit(
        parse("; ".join("abcdefghijkl")), correlated("abcdefghijkl", 99, **chaff | pairs)
    )
    assert [(edge.source + edge.target, gain) for edge, gain in found.missing.items()] == [
        (pair, pytest.approx(-99 * np.log(1 - pairs[pair] ** 2)))
        for pair in ("cd", "kl", "ef", "gh", "ij")
    ]


def test_a_missing_edge_is_found_behind_strong_neighbors():
    """Pairs are ranked by what the graph leaves, where most correlations are larger."""
    rows = noise(12, 2000).cumsum(axis=0)
    rows[11] += 0.3 * rows[0]
    names = [f"v{at}" for at in range(12)]
    for kind in " -> ", " -- ":
        found = cgstrong.fit(parse(kind.join(names)), Moments.from_rows(names, rows.T))
        assert {*next(iter(found.missing))[:2]} == {"v0", "v11"}


def test_the_test_of_two_categories_is_wilks_with_bartletts_factor():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"a": rng.choice([*"pqr"], 40), "b": rng.choice([*"stuv"], 40)})
    frame["z"] = rng.normal(size=40)
    (test,) = cgstrong.independences(parse("a <- z -> b"), frame)
    columns = pd.get_dummies(frame[["a", "b"]], drop_first=True).astype(float)
    left = np.cov([smf.ols("v ~ z", frame.assign(v=columns[v])).fit().resid for v in columns])
    wilks = np.linalg.det(left) / np.linalg.det(left[:2, :2]) / np.linalg.det(left[2:, 2:])
    squares = np.linalg.solve(left[:2, :2], left[:2, 2:]) @ np.linalg.solve(
        left[2:, 2:], left[2:, :2]
    )
    assert test.p == pytest.approx(stats.chi2.sf(-(40 - 2 - 3) * np.log(wilks), 6))
    assert (test.r, test.interval) == (pytest.approx(max(np.linalg.eigvals(squares)) ** 0.5), None)


def test_the_fewest_rows_for_a_test_and_for_an_estimate():
    graph = parse("a <- z -> b")
    assert next(iter(cgstrong.independences(graph, correlated("abz", 5)))).p == 1
    with pytest.raises(DataError, match="4 are complete, but a, b, z need 5"):
        cgstrong.independences(graph, correlated("abz", 4))
    frame = pd.DataFrame(dict(zip("abz", noise(3, 4))))
    assert estimate_effect(frame, "a", "b", "z").df == 1
    assert estimate_effect(correlated("abz", 4), "a", "b", "z").df == 1
    with pytest.raises(DataError, match="3 are complete, but a, b, z need 4"):
        estimate_effect(correlated("abz", 3), "a", "b", "z")


@pytest.mark.parametrize(
    ("values", "columns"),
    [
        (np.arange(50) % 2, 1),
        (np.arange(50) % 3, 2),
        (np.r_[np.zeros(96), 1, 2, 3, 4], 4),
        (np.r_[np.zeros(200), 1:9], 4),
        (np.r_[np.zeros(90), 1:11], 4),
        (np.r_[np.zeros(70), 1:31], 4),
        (np.arange(50), 4),
    ],
)
def test_a_spline_has_a_column_for_each_knot_but_one(values, columns):
    z = Variable("z")
    rows = Table({z: values + 1e6}, len(values))
    found = columns_of(rows, [(one,) for one in (line_of(rows, z), curve_of(rows, z)) if one])
    assert (len(found), np.linalg.matrix_rank(found - found.mean(axis=1)[:, None])) == (
        columns,
    ) * 2
    assert abs(found).max() < 9


def test_a_row_that_decides_its_own_fit_borrows_the_spread_of_the_others():
    x, z, y = np.r_[0, 1, 0, 1, np.zeros(26)], np.r_[1, 1, np.zeros(28)], noise(1, 30)[0]
    rows = Table({Variable("y"): y}, 30)
    design = Design(rows, np.array([x * z]), [x, z])
    spread = np.sqrt(y[[2, *range(4, 30)]].var(ddof=1))
    assert design.solve(y).scores[0, [0, 1, 3]] == pytest.approx(spread * np.array([-1, 1, -1]))


def test_units_and_offsets_do_not_matter():
    x, y, z = noise(3, 50)
    frame = pd.DataFrame({"x": x + z, "y": x + y + z, "z": z, "g": np.arange(50) % 10})
    for options in {}, {"flexible": True}, {"cluster": "g"}:
        plain = estimate_effect(frame, "x", "y", "z", **options)
        for unit in 1e-9, 1e9:
            scaled = frame.assign(x=(frame.x + 99) * unit, z=(frame.z - 99) / unit)
            found = estimate_effect(scaled, "x", "y", "z", **options)
            assert (found.effect * unit, found.stderr * unit, found.df) == pytest.approx(
                (plain.effect, plain.stderr, plain.df)
            )


def test_the_outcome_under_an_intervention():
    x, y, z = noise(3, 50)
    frame = pd.DataFrame({"x": x + z + 2, "y": x + y + z - 1, "z": z, "w": np.arange(50) % 3 + 0.5})
    found = estimate_effect(frame, "x", "y", "z", at=5, weights="w")
    moved = frame.y + found.effect * (5 - frame.x)
    assert (found.mean, found.sd) == pytest.approx(
        (np.average(moved, weights=frame.w), np.cov(moved, aweights=frame.w) ** 0.5)
    )
    exact = estimate_effect(
        replace(correlated("xy", None, xy=0.6), means=np.zeros(2)), "x", "y", at=5
    )
    assert (exact.mean, exact.sd) == pytest.approx((6, 1.6))


def test_an_outcome_in_the_set_has_an_effect_of_exactly_0():
    found = estimate_effect(correlated("xy", 30, xy=0.6), "x", "y", "y")
    figures = {"effect": 0, "stderr": 0, "interval": (0, 0), "samples": 30}
    assert found == Effect(treatment="x", adjust=("y",), vanishes=True, **figures)


@pytest.mark.parametrize(
    ("untreated", "treated", "ratio"),
    [(2, 5, 2.5), (0, 5, None), (5, 0, 0), (5, 10, 2), (10, 5, 0.5)],
)
@pytest.mark.parametrize("lowest", [0, 1])
def test_risks_at_their_ends(untreated, treated, ratio, lowest):
    y = np.r_[np.arange(10) < untreated, np.arange(10) < treated] + lowest
    found = estimate_effect(pd.DataFrame({"x": np.repeat([0, 1], 10) + lowest, "y": y}), "x", "y")
    assert (found.risks, found.risk_ratio) == ((untreated / 10, treated / 10), ratio)
    assert found.outcome_level == str(lowest + 1)


def test_a_random_model_has_the_weights_that_it_promises():
    graph = parse("; ".join(f"a{at} -> b{at} -- c{at} -- d{at}" for at in range(100)))
    model = cgstrong.simulate(graph, 1).model
    weights = np.array(list(model.weights.values()))
    assert (abs(weights).min(), abs(weights).max()) == pytest.approx((0.4, 1), abs=0.01)
    assert np.sign(weights).mean() == pytest.approx(0, abs=0.15)
    for node in graph.nodes:
        lines = [w for edge, w in model.weights.items() if node in edge[:2] and not edge.directed]
        assert model.precisions[node] == pytest.approx(0.5 + np.abs(lines).sum())


def test_what_parents_add_up_to_is_held_to_a_spread_of_30():
    graph = parse("; ".join([*(f"a{at} -> b -> c{at} -> d" for at in range(50))]))
    weights = {edge[:2]: abs(w) for edge, w in cgstrong.simulate(graph, 1).model.weights.items()}
    assert sum(weights[f"a{at}", "b"] for at in range(50)) * 2**0.5 == pytest.approx(30)
    spreads = [min(weights["b", f"c{at}"] * (30 + 2**0.5), 30) + 2**0.5 for at in range(50)]
    assert sum(weights[f"c{at}", "d"] * spreads[at] for at in range(50)) == pytest.approx(30)


def test_a_seed_gives_the_rows_that_it_gave_in_earlier_releases():
    found = cgstrong.simulate(parse("a -> b -- c"), 2)
    assert found.rows.round(6).tolist() == [
        [0.145618, -1.560123, -0.934904],
        [-1.453644, 1.772414, 2.254269],
    ]
    assert list(found.model.weights.values()) == [-0.7822, -0.5619]


def test_a_chain_component_too_large_to_simulate():
    with pytest.raises(GraphError, match="the limit is 5,000 nodes"):
        cgstrong.simulate(parse(" -- ".join(f"v{at}" for at in range(5001))), 1)


def test_holm_never_passes_1_and_keeps_a_p_of_0():
    assert holm([0.0, 0.4, 0.45, 0.9]) == [0, 1, 1, 1]
    (test,) = cgstrong.independences(parse("a; b"), correlated("ab", 10**6, ab=0.9))
    assert (test.p, test.p_holm) == (0, 0)


def test_rows_are_simulated_in_chunks_that_add_up():
    graph = parse("; ".join(f"v{at}" for at in range(1024)))
    chunks = cgstrong.simulate(graph, 2049, stream=True).rows
    assert [len(chunk) for chunk in chunks] == [1024, 1024, 1]


def test_only_two_values_that_are_1_apart_give_risks():
    x = np.arange(60) % 2
    for y in np.arange(60) // 20 / 2, np.arange(60) // 30 * 2:
        found = estimate_effect(pd.DataFrame({"x": x, "y": y}), "x", "y")
        assert (found.outcome_level, found.risks) == (None, None)
    assert estimate_effect(pd.DataFrame({"x": x / 2 + y, "y": x}), "x", "y").outcome_level == "1"
    three = pd.DataFrame({"x": np.arange(60) // 20 / 2, "y": np.arange(60) % 7 > 2})
    assert estimate_effect(three, "x", "y").risks is None
    y = np.arange(60) // 30
    found = estimate_effect(pd.DataFrame({"x": np.arange(60) % 3, "y": y}), "x", "y", numeric="x")
    assert (found.outcome_level, found.risks) == ("1", None)


def test_a_mediator_of_several_categories_gives_no_estimate():
    x, y = noise(2, 60)
    frame = pd.DataFrame({"x": x, "m": np.resize([*"abc"], 60), "y": y})
    graph = cgstrong.loads("x -> m -> y <-> x", bidirected_as_hidden=True)
    with pytest.warns(CgstrongWarning, match="the mediator m: m has more than two levels"):
        (way,) = cgstrong.identify(graph, "x", "y", data=frame).conclusion.alternatives
    assert way.effect is None


def test_an_absorbed_category_may_cross_the_clusters():
    """Its means must be taken out in each cell of a cluster and a level."""
    rng = np.random.default_rng(0)
    x, y = noise(2, 600)
    frame = pd.DataFrame(
        {"x": x, "y": y, "z": np.arange(600) % 101, "g": rng.integers(9, size=600)}
    )
    found = estimate_effect(frame, "x", "y", "z", categorical="z", cluster="g")
    wanted = bell_mccaffrey(smf.ols("y ~ x + C(z)", frame), frame.g)
    assert (found.effect, found.stderr, *found.interval) == pytest.approx(wanted, rel=0.01)


def test_a_control_that_is_constant_adds_nothing():
    x, y = noise(2, 20)
    rows = Table({Variable("x"): x}, 20)
    with_it, without = (Design(rows, x[None], controls).solve(y) for controls in ([x * 0], []))
    assert with_it.scores == pytest.approx(without.scores)


def test_fishers_interval():
    (test,) = cgstrong.independences(parse("a <- z -> b"), correlated("abz", 29, ab=0.6), level=0.9)
    assert test.interval == pytest.approx(np.tanh(stats.norm.interval(0.9, np.arctanh(0.6), 0.2)))


@pytest.mark.parametrize("options", [{}, {"weights": "w"}, {"weights": "w", "cluster": "g"}])
def test_the_errors_beside_an_absorbed_category_of_uneven_levels(options):
    rng = np.random.default_rng(0)
    x, y = noise(2, 500)
    z = np.r_[np.arange(404) % 101, np.full(96, 7)]
    frame = pd.DataFrame({"x": x, "y": y, "z": z, "g": z // 12, "w": rng.uniform(1, 9, 500)})
    frame.loc[::2, "g"] += 1
    model = smf.wls("y ~ x + C(z)", frame, weights=frame.w if options else 1.0)
    found = estimate_effect(frame, "x", "y", "z", categorical="z", **options)
    groups = frame.g if "cluster" in options else None
    if groups is None:
        plain = sm.OLS(model.wendog, model.wexog).fit(cov_type="HC3")
        assert found.stderr == pytest.approx(plain.bse[-1])
    else:
        assert found.stderr == pytest.approx(bell_mccaffrey(model, groups)[1], rel=0.01)


@pytest.mark.parametrize("option", [{"flexible": True}, {"errors": "robust"}])
def test_the_option_that_needs_rows_is_named(option):
    ((name, value),) = option.items()
    spelled = name if value is True else f"{name}={value!r}"
    with pytest.raises(
        UsageError, match=f"^`{spelled}` needs the rows, and a covariance has none$"
    ):
        estimate_effect(correlated("xy", 30), "x", "y", **option)


def by_instrument(data):
    graph = cgstrong.loads("i -> x -> y <-> x", bidirected_as_hidden=True)
    return cgstrong.identify(graph, "x", "y", data=data)


def test_a_covariance_has_no_warnings_but_can_show_a_weak_instrument():
    strong, weak = (by_instrument(correlated("ixy", 100, ix=r)) for r in (0.5, 0.1))
    assert (strong.warnings, weak.conclusion.two_stage.withheld) == (None, "weak_instrument")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (correlated("ixy", 100), "in these data, i does not move x at all"),
        (correlated("ixy", 3, ix=0.5), "too few rows: 3 are complete, but i, x, y need 4"),
    ],
)
def test_why_an_instrument_gives_no_estimate(data, cause):
    with pytest.warns(CgstrongWarning, match=f"the effect of x is withheld: {cause}$"):
        by_instrument(data)


def test_a_simulation_shows_its_names_alone():
    assert repr(cgstrong.simulate(parse("a -> b"), 9)) == "Simulation(names=('a', 'b'))"


@pytest.mark.parametrize(("ac", "wanted"), [(0, "b -- c"), (0.05, "b -- c"), (0.25, "b -> c")])
def test_a_direction_is_named_if_it_fits_even_slightly_better(ac, wanted):
    """With a -> b, the line b -- c leaves a and c independent, and b -> c does so given b."""
    found = cgstrong.fit(parse("a -> b; c"), correlated("abc", 20, ab=0.3, bc=0.6, ac=ac))
    assert str(next(iter(found.missing))) == wanted


def test_pairs_are_ranked_whatever_the_size_of_their_noise():
    """b is almost fixed by a, and the little that is left of it moves d less than c does."""
    rows = noise(4, 5000)
    rows[1] = rows[0] + rows[1] / 100
    rows[3] += rows[2] / 4 + (rows[1] - rows[0]) * 8
    model = _Model(Moments.from_rows([*"abcd"], rows.T), 5000)
    assert list(model.likely_pairs(parse("a -> b; c; d")))[:2] == [("c", "d"), ("b", "d")]


def test_a_treatment_with_one_level_is_refused_as_constant():
    with pytest.raises(DataError, match=r"^constant column: x$"):
        estimate_effect(pd.DataFrame({"x": "a", "y": noise(1, 9)[0]}), "x", "y")


@pytest.mark.filterwarnings("error")
def test_independences_read_only_the_columns_that_they_need():
    frame = pd.DataFrame(dict(zip("ab", noise(2, 30)))).assign(other=np.inf)
    assert len(list(cgstrong.independences(parse("a -> c <- b"), frame))) == 1

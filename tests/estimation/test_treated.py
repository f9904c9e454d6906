"""The effect among the treated, against a recipe in statsmodels, and by its definition."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import cgstrong
from benchmarks.subgroups import GRAPH, study
from cgstrong import CgstrongWarning, DataError, UsageError, estimate_effect

SET = ["z", "v", "g"]


def treated(frame, adjust=SET, **options):
    return estimate_effect(frame, "x", "y", adjust, among="treated", **options)


def natural_spline(frame, name):
    low, *inner, high = frame[name].quantile([0.05, 0.275, 0.5, 0.725, 0.95])
    return f"cr({name}, knots={inner}, lower_bound={low}, upper_bound={high}, constraints='center')"


def recipe(frame, family):
    """Return the mean outcome of the treated, and that which the untreated predict for them."""
    own, others = frame[frame.x == 1], frame[frame.x == 0]
    terms = f"{natural_spline(own, 'z')} + {natural_spline(own, 'v')} + g"
    chance = smf.glm(
        f"x ~ {terms}", frame, family=sm.families.Binomial(), var_weights=frame.w
    ).fit()
    weights = others.w * np.exp(chance.predict(others, which="linear"))
    outcome = smf.glm(f"y ~ {terms}", others, family=family, var_weights=weights).fit()
    return np.average(outcome.predict(own), weights=own.w), np.average(own.y, weights=own.w)


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("risk", [0, 0.2])
def test_the_estimate_is_near_that_of_the_recipe(risk, is_weighted):
    frame = study(
        np.random.default_rng(1), 1500, curve=1, modifier=1, risk=risk, is_weighted=is_weighted
    )
    low, high = recipe(frame, family=sm.families.Binomial() if risk else sm.families.Gaussian())
    gappy = pd.concat([frame, frame[:9].assign(v=np.nan)])
    found = treated(gappy, weights="w")
    assert (found.effect, found.dropped) == (pytest.approx(high - low, abs=found.stderr), 9)
    assert found.risks == (pytest.approx((low, high), abs=found.stderr / 2) if risk else None)


@pytest.mark.parametrize(
    "design", [{"modifier": 2}, {"risk": 0.2}, {"clusters": 40}, {"is_weighted": True}]
)
def test_the_standard_error_is_that_of_the_jackknife(design, monkeypatch):
    monkeypatch.setattr("cgstrong.estimation.trees._FEWEST_ROWS", np.inf)  # slow, and not needed
    frame = study(np.random.default_rng(2), 1200, pull=0.4, **design)
    clusters = {"cluster": "clinic"} if "clusters" in design else {}
    blocks = frame.clinic if clusters else np.arange(len(frame)) % 40
    options = {"weights": "w", "flexible": True}
    found = treated(frame.assign(clinic=blocks), cluster="clinic", **options)
    left = [treated(frame[blocks != block], **options).effect for block in range(40)]
    assert found.stderr == pytest.approx(np.std(left) * 39**0.5, rel=0.12)
    assert (found.clusters, 15 < found.df <= 39) == (40, True)


def test_without_a_set_it_is_the_difference_of_the_means():
    frame = study(np.random.default_rng(3), 400, start=-2)
    own, others = frame.y[frame.x == 1], frame.y[frame.x == 0]
    found = treated(frame, [])
    assert found.effect == pytest.approx(own.mean() - others.mean())
    assert found.stderr**2 == pytest.approx(sum(y.var() / (len(y) - 1) for y in (own, others)))


@pytest.mark.parametrize("is_binary", [False, True])
def test_with_one_category_it_averages_the_contrasts_within_its_levels(is_binary):
    rng, level = np.random.default_rng(4), np.arange(3000) % 6
    x = (rng.random(3000) < 0.3 + level / 18) & (level > 0)
    y = rng.normal(size=3000) + x * level / 3
    frame = pd.DataFrame({"g": level, "x": x, "y": y > 0 if is_binary else y})
    means = frame.groupby(["g", "x"]).y.mean().unstack().dropna()
    wanted = np.average(means[True] - means[False], weights=frame.groupby("g").x.sum()[means.index])
    assert treated(frame, "g", categorical="g").effect == pytest.approx(wanted, abs=1e-4)
    lacking = treated(frame.assign(x=x | (level == 1)), "g", categorical="g")
    assert lacking.reason == "given g, many treated rows have almost no chance of x = False"


def test_a_small_group_gets_an_interval_that_holds_its_effect():
    found = treated(study(np.random.default_rng(7), 400, start=-3), ["z", "v", "g"])
    assert 0 < found.interval[0] < 1 < found.interval[1] < 2.5


def test_the_treated_are_those_at_the_second_level_and_the_effect_is_for_one_unit():
    frame = study(np.random.default_rng(5), modifier=2)
    wanted = treated(frame)
    doubled = treated(frame.assign(x=2 * frame.x + 5))
    assert (2 * doubled.effect, 2 * doubled.stderr) == pytest.approx((wanted.effect, wanted.stderr))
    named = frame.assign(x=np.where(frame.x, "drug", "placebo"))
    assert treated(named).effect == pytest.approx(wanted.effect)
    found = cgstrong.identify(GRAPH, "x", "y", data=named, among="treated")
    assert "Effect of x = drug against placebo on y among the treated (drug):" in repr(found)
    untreated = treated(named, reference="x=drug").effect
    assert untreated == pytest.approx(treated(frame.assign(x=1 - frame.x)).effect)
    assert abs(untreated + wanted.effect) > 1


def test_a_large_table_gives_what_a_small_one_does(monkeypatch):
    frame = study(np.random.default_rng(6), 3000, risk=0.2)
    wanted = treated(frame)
    monkeypatch.setattr("cgstrong.estimation.logistic._ROWS_TO_START", 500)
    found = treated(frame)
    assert (found.effect, found.stderr) == pytest.approx((wanted.effect, wanted.stderr), rel=1e-3)


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({"x": lambda f: f.z}, {}, "needs a treatment of two values, and x has more"),
        ({}, {"errors": "classical"}, "cannot go with `among='treated'`"),
        ({}, {"at": 1}, "cannot go with `among='treated'`"),
    ],
)
def test_refusals(change, options, cause):
    with pytest.raises((UsageError, DataError), match=cause):
        treated(study(np.random.default_rng(8)).assign(**change), **options)


def test_what_identify_does_not_do_among_the_treated():
    frame = study(np.random.default_rng(8))
    with pytest.raises(UsageError, match="takes one treatment"):
        cgstrong.identify(
            cgstrong.loads("x -> y <- z"), ["x", "z"], "y", data=frame, among="treated"
        )
    moments = cgstrong.Moments.from_covariance(["x", "y"], [[1, 0.5], [0.5, 1]], 50)
    with pytest.raises(UsageError, match="needs the rows"):
        treated(moments, [])
    graph = cgstrong.loads("z -> x -> y <- u -> x")
    with pytest.warns(CgstrongWarning, match="only adjustment gives an effect among the treated"):
        found = cgstrong.identify(graph, "x", "y", latent="u", data=frame, among="treated")
    assert found.conclusion.alternatives[0].effect is None
    assert "The instrument z does not give it either" in repr(found)
    with pytest.warns(CgstrongWarning, match="with `among`, effects need not add up"):
        cgstrong.identify(
            cgstrong.loads("y <- x -> v -> y"), "x", "y", direct=True, data=frame, among="treated"
        )


def test_every_format_says_whose_effect_it_is(cli, put):
    frame = study(np.random.default_rng(9), modifier=2)
    put("d.csv", frame[["x", "y", "z"]].to_csv(index=False))
    wanted = treated(frame, "z").effect
    asked = (
        "-",
        "-x",
        "x",
        "-y",
        "y",
        "--data",
        "d.csv",
        "--require",
        "z -> x -> y",
        "--among",
        "treated",
    )
    for command in "identify", "adjust":
        shown = {
            f: cli(command, *asked, "-f", f, stdin="z -> x -> y <- z").stdout
            for f in ("text", "table", "json", "csv")
        }
        for text in shown.values():
            assert f"Effect of x on y among the treated: {wanted:.3f}" in text
        assert json.loads(shown["json"])["among"] == "treated"
        assert "linear model." not in shown["text"]


@pytest.mark.parametrize("options", [{"among": "treated"}, {"flexible": True}])
def test_many_small_levels_do_not_bias_a_risk(options):
    found = []
    for seed in range(8):
        rng, g = np.random.default_rng(seed), np.arange(3000) % 300
        shift, z = rng.normal(size=300)[g], rng.normal(size=3000)
        x, y = rng.logistic(size=(2, 3000)) < shift / 2 + z
        frame = pd.DataFrame({"x": x, "y": y, "z": z, "g": g})
        found.append(estimate_effect(frame, "x", "y", ["z", "g"], categorical="g", **options))
    assert abs(np.mean([one.effect for one in found])) < 0.02


@pytest.mark.parametrize("options", [{"among": "treated"}, {"flexible": True}])
def test_a_model_that_parts_the_outcomes_gives_way_to_a_line_within_0_and_1(options):
    for seed in range(12):
        frame = study(np.random.default_rng(seed), 600, risk=0.005)
        found = estimate_effect(frame, "x", "y", SET, **options)
        assert found.stderr < 0.1
        assert 0 <= min(found.risks) <= max(found.risks) <= 1

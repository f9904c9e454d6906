"""What a referee asks for: p-values, ratios with intervals, the crude contrast, and a formula."""

import io
import json
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

import cgstrong
from benchmarks.subgroups import GRAPH, study
from cgstrong import estimate_effect, identify
from cgstrong.gaussian.distributions import critical_value, f_tail, t_tail


@pytest.mark.parametrize("freedom", [1, 1.2, 1.5, 1.9, 2, 2.4, 7.5, 30, 999.5, 1001, 1e7])
def test_the_distributions(freedom):
    for level in 0.5, 0.95, 0.9999:
        wanted = stats.t.ppf((1 + level) / 2, freedom)
        assert critical_value(level, freedom) == pytest.approx(wanted, rel=1e-8)
    for value in 0, 0.01, 1, 3, 20:
        assert t_tail(-value, freedom) == pytest.approx(2 * stats.t.sf(value, freedom), rel=1e-7)
        assert f_tail(value, 19, freedom) == pytest.approx(stats.f.sf(value, 19, freedom), rel=1e-6)


def test_the_figures_are_those_of_statsmodels():
    frame = study(np.random.default_rng(0), 300, is_weighted=True)
    gappy = pd.concat([frame, frame[:5].assign(z=np.nan), frame[:2].assign(w=0)])
    found = estimate_effect(gappy, "x", "y", ["z", "g"], weights="w")
    fit = smf.wls("y ~ x + C(g) + z", frame, weights=frame.w).fit(cov_type="HC3", use_t=True)
    crude = smf.wls("y ~ x", frame, weights=frame.w).fit().params["x"]
    assert (found.p, found.df, found.crude) == pytest.approx(
        (fit.pvalues["x"], fit.df_resid, crude)
    )
    assert (found.formula, found.dropped, found.clusters) == (None, 7, None)
    moments = cgstrong.Moments.from_covariance(["x", "y", "z"], frame[[*"xyz"]].cov(), len(frame))
    found = estimate_effect(moments, "x", "y", "z")
    wanted = (
        smf.ols(found.formula, frame).fit().pvalues["x"],
        smf.ols("y ~ x", frame).fit().params["x"],
    )
    assert (found.p, found.crude) == pytest.approx(wanted)


def two_by_two(events, sizes=(4000, 2000)):
    y = np.concatenate([np.arange(size) < count for count, size in zip(events, sizes)])
    return pd.DataFrame({"x": np.repeat([0, 1], sizes), "y": 1 * y})


@pytest.mark.parametrize("options", [{}, {"flexible": True}, {"among": "treated"}])
def test_the_ratios_of_a_table_are_the_textbooks(options):
    table = sm.stats.Table2x2([[150, 1850], [120, 3880]])
    found = estimate_effect(two_by_two((120, 150)), "x", "y", level=0.9, **options)
    assert (found.risk_ratio, found.odds_ratio) == pytest.approx((table.riskratio, table.oddsratio))
    assert found.risk_ratio_interval == pytest.approx(table.riskratio_confint(0.1), rel=1e-3)
    assert found.odds_ratio_interval == pytest.approx(table.oddsratio_confint(0.1), rel=1e-3)


@pytest.mark.parametrize("options", [{}, {"flexible": True}, {"among": "treated"}])
def test_a_group_without_events_or_with_only_events_gives_no_interval(options):
    def ratios(*events):
        found = estimate_effect(two_by_two(events, (40, 20)), "x", "y", **options)
        values = found.risk_ratio, found.risk_ratio_interval, found.odds_ratio_interval
        return [value is not None for value in values]

    assert ratios(0, 5) == [False, False, False]
    assert ratios(5, 0) == [True, False, False]
    assert ratios(5, 20) == ratios(40, 5) == [True, True, False]


def test_flexible_risks_of_three_arms_are_the_true_ones():
    frame = study(np.random.default_rng(1), 20_000, risk=0.05, curve=1, is_weighted=True)
    is_kept = frame.index % 3 > 0
    frame["x"] = np.where(frame.x, np.where(is_kept, "b", "c"), "a")
    truths = [np.average(frame[name], weights=frame.w) for name in ("y0", "y1")]
    for x in "bc":
        found = estimate_effect(frame, "x", "y", [*"zvg"], category=x, weights="w", flexible=True)
        assert found.risks == pytest.approx(truths, abs=0.02)
        assert found.effect == pytest.approx(truths[1] - truths[0], abs=3 * found.stderr)
        assert found.stderr < 0.015


@pytest.mark.parametrize(
    "options", [{"flexible": False}, {"flexible": False, "among": "treated"}, {"flexible": True}]
)
def test_an_adjusted_ratios_interval_is_as_wide_as_the_jackknife_says(options):
    frame = study(np.random.default_rng(2), 3000, risk=0.15, modifier=1).assign(
        k=np.arange(3000) % 40
    )
    found = estimate_effect(frame, "x", "y", ["z", "g"], cluster="k", **options)
    left = [
        estimate_effect(frame[frame.k != k], "x", "y", ["z", "g"], **options) for k in range(40)
    ]
    for name in "risk_ratio", "odds_ratio":
        error = np.std(np.log([getattr(one, name) for one in left])) * 39**0.5
        reach = np.diff(np.log(getattr(found, f"{name}_interval")))[0] / 2
        assert reach == pytest.approx(error * stats.t.ppf(0.975, found.df), rel=0.06)


def test_risks_stay_between_0_and_1_where_a_line_leaves_them():
    rng = np.random.default_rng(3)
    z = rng.normal(size=2000)
    x = rng.logistic(size=2000) < 1.5 * z
    frame = pd.DataFrame(
        {"x": 1 * x, "z": z, "y": 1 * (rng.logistic(size=2000) < 2 * z - 2 - 3 * x)}
    )
    assert estimate_effect(frame, "x", "y", "z", flexible=False).risks is None
    for options in {}, {"flexible": True}, {"among": "treated"}:
        found = estimate_effect(frame, "x", "y", "z", **options)
        assert 0 < found.risks[1] < found.risks[0] < 1


def test_flexible_risks_with_a_huge_category_are_near_those_of_a_logistic_model():
    frame = study(np.random.default_rng(4), 3000, risk=0.3).assign(k=np.arange(3000) % 110)
    fit = smf.logit("y ~ x + C(k)", frame).fit(disp=0)
    found = estimate_effect(frame, "x", "y", "k", categorical="k", flexible=True)
    risks = [fit.predict(frame.assign(x=x)).mean() for x in (0, 1)]
    assert found.risks == pytest.approx(risks, abs=5e-3)
    margin = fit.get_margeff(dummy=True).margeff_se[-1]
    assert found.stderr == pytest.approx(margin, rel=0.08)


@pytest.mark.parametrize(
    ("names", "levels", "options"),
    [
        (["x", "y", "z"], ["drug", "placebo"], {}),
        (["class", "my outcome", "it's"], ["b", "a", "c"], {"reference": {"class": "b"}}),
        (["A", "B", "C"], ["drug", "placebo"], {}),
        (["A", "B", "C"], [True, False], {}),
        (["µg", "y", "Intercept"], [0.5, 2], {}),
        (["x", "y", "2019"], [True, False], {"reference": {"x": True}}),
        (["x", "y", "z"], [10, 2, 1.5], {"reference": {"x": 2}}),
        (["x", "y", "z"], [10, 2], {"categorical": "x"}),
    ],
)
@pytest.mark.parametrize("outcomes", [None, ["no", "yes"], [False, True]])
def test_statsmodels_takes_the_formula_as_it_is(names, levels, options, outcomes):
    rng = np.random.default_rng(5)
    y = rng.choice(outcomes, 90) if outcomes else rng.normal(size=90)
    columns = rng.choice(levels, 90), y, np.where(np.arange(90) < 4, None, rng.choice([*"uvw"], 90))
    frame = pd.DataFrame(dict(zip(names, columns)))
    graph = cgstrong.ChainGraph(directed=[names[:2], names[:0:-1], names[::-2]])
    found = identify(graph, *names[:2], data=frame, **options).conclusion.estimates
    slopes = smf.ols(found[0].formula, frame).fit().params
    slopes = slopes[
        [re.match(rf"(C\()?(Q\(')?{names[0]}\b", term) is not None for term in slopes.index]
    ]
    assert sorted(slopes) == pytest.approx(sorted(one.effect for one in found))


def test_the_formula_has_the_headings_of_the_table():
    text = study(np.random.default_rng(6), 50)[[*"xyz"]].rename(columns=str.upper).to_csv()
    assert estimate_effect(io.StringIO(text), "x", "y", "z").formula == "Y ~ X + Z"


@pytest.fixture
def shown(cli, put):
    frame = study(np.random.default_rng(7), 400, risk=0.2, clusters=8)[[*"xyz", "clinic"]]
    put("d.csv", pd.concat([frame, frame[:3].assign(y=np.nan)]).to_csv(index=False))

    def run(command, name, *more):
        asked = "-x", "x", "-y", "y", "--data", "d.csv", "--cluster", "clinic", "-f", name
        return cli(command, "-", *asked, *more, stdin="z -> x -> y <- z").stdout

    return run, estimate_effect("d.csv", "x", "y", "z", cluster="clinic")


@pytest.mark.parametrize("command", ["identify", "adjust"])
def test_each_format_holds_them(shown, command):
    (run, one), known = shown, ("--require", "z -> x -> y")
    lines = [
        f"p = {one.p:.2g}, with {one.df:.1f} degrees of freedom. "
        "It uses 400 rows in 8 clusters, and drops 3 more.",
        f"Crude contrast, with no adjustment: {one.crude:.4f}.",
        "Risk ratio {:.3f} (95% interval {:#.4g} to {:#.4g}).".format(
            one.risk_ratio, *one.risk_ratio_interval
        ),
        "Odds ratio {:.3f} (95% interval {:#.4g} to {:#.4g}).".format(
            one.odds_ratio, *one.odds_ratio_interval
        ),
        "As a regression: y ~ x + z",
    ]
    page = run("identify", "html", *known)
    assert [line for line in lines if line not in page] == []
    text = run(command, "text", *known)
    assert f"clustered by clinic, and have only {one.df:.1f} degrees of freedom." in text
    assert "Crude" not in text
    document = json.loads(run(command, "json", *known))
    (entry,) = document["sets"] if command == "adjust" else document["levels"]["drawn"]["effects"]
    row = pd.read_csv(io.StringIO(run(command, "csv", *known))).dropna(subset="p").iloc[0]
    for key in "p", "df", "clusters", "dropped", "crude", "odds_ratio", "formula":
        assert [entry[key], row[key]] == [pytest.approx(getattr(one, key))] * 2
    for key in "risk_ratio", "odds_ratio":
        ends = pytest.approx(getattr(one, f"{key}_interval"))
        assert [entry[f"{key}_interval"], [row[f"{key}_low"], row[f"{key}_high"]]] == [ends] * 2


@pytest.mark.parametrize("among", ["all", "treated"])
def test_overlap_and_balance_by_their_definitions(among):
    frame = study(np.random.default_rng(8), 8000).assign(v=lambda f: 1.0 * (f.v > 0))
    found = estimate_effect(frame, "x", "y", ["g", "v"], among=among).overlap
    chance = smf.logit("x ~ g + v", frame).fit(disp=0).predict()
    weights = (chance if among == "treated" else 1) / np.where(frame.x, chance, 1 - chance)
    arms = frame.x == 0, frame.x == 1
    assert found.rows == tuple(arm.sum() for arm in arms)
    sizes = [weights[arm].sum() ** 2 / (weights[arm] ** 2).sum() for arm in arms]
    assert found.effective == pytest.approx(sizes, rel=0.005)
    for shares, arm in zip(found[:2], arms):
        assert np.arange(0.025, 1, 0.05) @ shares == pytest.approx(chance[arm].mean(), abs=0.012)
    apart = pd.crosstab(frame.g, frame.x, normalize="columns").diff(axis=1)[1].abs()
    assert [one[:2] for one in found.balance] == [("g", apart.idxmax()), ("v", None)]
    for one, values in zip(found.balance, (frame.g == apart.idxmax(), frame.v)):
        spread = np.mean([values[arm].var(ddof=0) for arm in arms]) ** 0.5
        means = [values[arm].mean() for arm in arms]
        assert one[2:5] == pytest.approx((*means, (means[1] - means[0]) / spread))
        assert abs(one.after) < 0.01 < abs(one.before)


def test_a_rare_treatment_in_a_large_table_keeps_its_chances(monkeypatch):
    frame = study(np.random.default_rng(9), 20_000, start=-4)
    wanted = estimate_effect(frame, "x", "y", "z").overlap
    monkeypatch.setattr("cgstrong.estimation.overlap.MOST_ROWS", 2000)
    found = estimate_effect(frame, "x", "y", "z").overlap
    assert found.treated == pytest.approx(wanted.treated, abs=0.05)
    assert found.effective == pytest.approx(wanted.effective, rel=0.1)
    # The untreated were sampled, and must still count as most of the rows that lack a chance.
    frame = study(np.random.default_rng(9), 20_000, start=-6, pull=3)
    assert estimate_effect(frame, "x", "y", "z").withheld == "overlap"


@pytest.mark.parametrize(
    ("bend", "change"),
    [
        (2, 0),
        (0, 4),
        (3, 4),
    ],
)
def test_a_curve_is_told_from_a_modifier_and_both_are_allowed_for(bend, change):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.uniform(-2, 2, (4000, 3)), columns=[*"zvy"]).assign(
        g=rng.choice([*"ab"], 4000)
    )
    frame["x"] = 1 * (rng.logistic(size=4000) < 0.5 * frame.z**2 - 0.7 * frame.v - 2)
    frame["y"] += bend * frame.z**2 + change * frame.x * frame.v
    (found,) = identify(GRAPH, "x", "y", data=frame).conclusion.estimates
    assert found.effect == pytest.approx(change * frame.v.mean(), abs=0.15)
    assert found.varies_with == ("v",) * bool(change)


def test_the_effect_among_the_treated_stands_in_only_if_it_has_overlap():
    rng = np.random.default_rng(2)
    z, noise = rng.normal(size=(2, 600))
    apart = pd.DataFrame({"x": 1 * (z + noise / 9 > 0), "z": z, "y": rng.normal(size=600)})
    for options in {}, {"flexible": True}, {"among": "treated"}:
        found = estimate_effect(apart, "x", "y", "z", **options)
        assert (found.effect, found.withheld, found.instead) == (None, "overlap", None)
    found = estimate_effect(study(rng, 4000, pull=3, start=-6), "x", "y", [*"zvg"])
    assert found.effect is None
    assert found.instead.interval[0] < 1 < found.instead.interval[1]


def by_level(rng, sizes, chances, effects):
    level = np.repeat(np.arange(len(sizes)), sizes)
    x = 1 * (rng.random(len(level)) < np.take(chances, level))
    y = x * np.take(effects, level) + level + rng.normal(size=len(level))
    return pd.DataFrame({"s": [f"s{n}" for n in level], "x": x, "y": y})


def test_a_small_level_without_treated_rows_takes_the_average_effect_of_the_others():
    frame = by_level(np.random.default_rng(0), [11, 500, 900], [0, 0.5, 0.05], [0, 1, 4])
    means = frame.groupby(["s", "x"]).y.mean().unstack()
    wanted = np.average((means[1] - means[0])[1:], weights=[500, 900])
    found = estimate_effect(frame, "x", "y", "s")
    assert (found.effect, found.varies_with) == (pytest.approx(wanted, rel=0.01), ("s",))


@pytest.mark.parametrize("options", [{}, {"cluster": "g"}])
def test_a_level_that_cannot_have_its_own_effect_does_not_leak_into_an_average(options):
    rng = np.random.default_rng(0)
    frame = by_level(rng, [40, 500, 500], [0.5] * 3, [9, 1, 1]).assign(z=rng.random(1040))
    frame["g"] = np.where(frame.s == "s0", 0, rng.integers(1, 30, 1040))
    if not options:  # a third arm, which that level lacks
        frame["x"] = np.where((frame.s != "s0") & (frame.g < 10), "c", frame.x.astype(str))
    graph = cgstrong.loads("s -> x -> y <- s; x <- z -> y")
    found = identify(graph, "x", "y", data=frame, categorical="x", **options).conclusion
    low, high = found.estimates[0].interval
    assert low < (9 * 40 + 1000) / 1040 < high


def test_a_subgroup_without_events_is_no_sign_that_the_effect_varies():
    parts = two_by_two((45, 0), (500, 17)), two_by_two((45, 45), (500, 500))
    frame = pd.concat(parts, keys=["q", "r"], names=["g", None]).reset_index("g")
    found = identify(cgstrong.loads("g -> x -> y <- g"), "x", "y", data=frame, by="g")
    (one,) = found.conclusion.estimates
    assert (one.varies_with, one.p_differ > 0.05, one.subgroups[0].p > 0.05) == ((), True, True)


def test_the_risks_of_a_handful_of_rows_are_possible():
    frame = pd.DataFrame({"z": [0, 1, 2, 3, 9, 4, 6, 7, 8], "x": [0] * 5 + [1] * 4})
    frame["y"] = [0, 0, 0, 0, 0, 1, 1, 0, 0]
    assert estimate_effect(frame, "x", "y", "z", flexible=False).risks is None
    found = estimate_effect(frame, "x", "y", "z")
    low, high = found.risks
    assert 0 <= low < high <= 1
    assert found.effect == pytest.approx(high - low)


def test_a_subgroup_that_is_fitted_exactly_has_no_estimate():
    frame = pd.concat(
        [
            pd.DataFrame({"x": [0, 0, 0, 1, 1, 1], "z": [1, 2, 3] * 2, "g": "a"}).eval(
                "y = 2 * x + z"
            ),
            two_by_two((9, 20), (50, 50)),
        ]
    )
    with pytest.warns(
        cgstrong.CgstrongWarning,
        match="g = a, the effect of x is withheld: its rows are fitted exactly",
    ):
        found = identify(
            cgstrong.loads("x -> y <- z"), "x", "y", data=frame.fillna({"g": "b", "z": 0}), by="g"
        )
    assert [part.withheld for part in found.conclusion.estimates[0].subgroups] == ["data", None]


def test_an_error_of_zero_gets_a_warning():
    frame = pd.DataFrame({"s": ["a"] * 40 + ["b"] * 2, "x": [0, 1] * 20 + [0, 0], "g": range(42)})
    frame["y"] = [*frame.x[:40] * 2.5, 7, 9]
    (caveat,) = estimate_effect(frame, "x", "y", "s", cluster="g").warnings
    assert caveat.message.endswith("give y exactly, so its interval means nothing.")


def test_a_treatment_of_two_amounts_is_said_to_count_by_the_unit():
    frame = two_by_two((9, 20), (50, 50)).assign(x=lambda f: 10 + 5 * f.x)
    note = "the treated have x = 15, and the effect is for one unit; for that of 15 against 10"
    with pytest.warns(cgstrong.CgstrongWarning, match=note):
        assert estimate_effect(frame, "x", "y", among="treated").effect == pytest.approx(0.044)
    found = estimate_effect(frame, "x", "y", among="treated", categorical="x")
    assert found.effect == pytest.approx(0.22)

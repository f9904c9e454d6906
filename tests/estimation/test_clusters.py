"""Clusters that the rows show, two kinds at once, and rows that stand for many."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from causaldata import castle, social_insure

import cgstrong
from cgstrong import DataError, UsageError, estimate_effect, loads
from tests.conftest import csv_rows, noise
from tests.estimation.test_instruments import lead

Z, OWN, NOISE = noise(3, 600)
GROUP = np.random.default_rng(0).integers(30, size=600)
SHIFT, OTHER = noise(2, 30, 1)[:, GROUP]
TIED = pd.DataFrame({"x": SHIFT + OWN / 2, "y": OTHER + NOISE})
FREE = pd.DataFrame({"x": OWN, "y": NOISE})


def found_in(frame, adjust=(), **options):
    return estimate_effect(frame, "x", "y", adjust, **options)


@pytest.mark.parametrize("labels", [GROUP, [f"clinic {number}" for number in GROUP]])
def test_a_column_that_groups_alike_rows_is_clustered_by(labels):
    frame = TIED.assign(where=labels)
    assert found_in(frame) == found_in(frame, cluster="where")
    assert found_in(frame).clustered_by == ("where",)
    assert found_in(frame, cluster=False) == found_in(TIED)
    assert found_in(FREE.assign(where=labels)) == found_in(FREE)


def test_every_format_names_the_clusters(cli, put):
    put("d.csv", TIED.assign(site=GROUP).to_csv(index=False))

    def run(command, *more, code=0):
        asked = command, "-", "-xx", "-yy", "--data", "d.csv", "--require", "x -> y", *more
        return cli(*asked, stdin="x -> y", code=code)

    said = "Standard errors are clustered by site, as the rows within each can be alike."
    for command in "identify", "adjust":
        assert said in run(command, "--strict").stdout.splitlines()
        assert csv_rows(run(command, "-f", "csv").stdout, "clustered_by")[0] == ("{site}",)
        for more, names in ((), ["site"]), (["--no-cluster"], []):
            document = json.loads(run(command, "-f", "json", *more).stdout)
            assert document["conclusion"]["estimates"][0]["clustered_by"] == names
    assert "not both" in run("identify", "--no-cluster", "--cluster", "site", code=2).stderr


def test_a_node_is_not_taken_for_a_label():
    found = cgstrong.identify(loads("x -> site -> y"), "x", "y", data=TIED.assign(site=GROUP))
    assert found.conclusion.estimates[0].clustered_by == ()


def test_rows_that_follow_a_date_are_clustered_in_five_stretches():
    walks = pd.DataFrame({"x": OWN.cumsum(), "y": NOISE.cumsum()})
    dated = walks.assign(when=pd.date_range("2020-01-01", periods=600)).sample(
        frac=1, random_state=0
    )
    found = found_in(dated, flexible=False)
    named = found_in(walks.assign(part=walks.index // 120), cluster="part", flexible=False)
    assert (found.time_blocks, found.interval) == ("when", pytest.approx(named.interval))
    text = repr(cgstrong.identify(loads("x -> y"), "x", "y", data=dated))
    assert text.count("clustered by stretches of when, as the rows within each can be alike.") == 1
    assert found_in(FREE.sort_values("y").assign(row=range(600))).clustered_by == ()


def test_traits_and_independent_rows_are_seldom_clustered():
    clustered = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        age, school, grade = rng.integers([[20], [0], [0]], [[70], [30], [6]], (3, 400))
        x = 1 * (rng.normal(size=400) + grade / 3 + age / 30 > 2.3)
        y = x * age / 20 + grade + rng.normal(size=400)
        columns = {"age": age, "school": school, "grade": grade, "day": range(400)}
        frame = pd.DataFrame({"x": x, "y": y, "points": (y * 4).round(), **columns})
        clustered += bool(found_in(frame).clustered_by)
    assert clustered <= 3


@pytest.mark.parametrize(
    ("name", "count", "is_clustered"),
    [("group", 5, False), ("group", 6, True), ("school", 2, False), ("school", 4, True)],
)
def test_a_treatment_that_goes_to_whole_groups_needs_no_test(name, count, is_clustered):
    frame = FREE.assign(x=GROUP % count % 2, **{name: GROUP % count})
    assert bool(found_in(frame).clustered_by) == is_clustered
    assert found_in(FREE.assign(x=1 * (GROUP > 14), age=GROUP)).clustered_by == ()


def test_ties_are_found_though_one_group_carries_the_estimate():
    frame = TIED.assign(x=1 * (GROUP < 2) * (OWN > -1), where=GROUP * 7 % 30)
    found = found_in(frame)
    assert (found.clustered_by, found.df < 2) == (("where",), True)


def test_the_wider_of_two_nested_groups_counts_only_if_it_adds_ties():
    room, (a, b, c, d) = np.arange(600) // 5, noise(4, 120)
    x = (a > 0)[room] * 1
    frame = pd.DataFrame(
        {"x": x, "y": b[room] + NOISE, "class": room * 7 % 120, "school": room // 4}
    )
    assert found_in(frame).clustered_by == ("class",)
    frame = frame.assign(
        x=(a + 3 * c[np.arange(120) // 4] > 0)[room] * 1, y=frame.y + 2 * d[room // 4]
    )
    assert found_in(frame).clustered_by == ("school",)


def test_two_kinds_of_clusters():
    firm, year = np.divmod(np.arange(3000) % 1500, 30)
    x, y = noise(2, 50)[:, firm] + noise(2, 30, 1)[:, year] + noise(2, 3000, 2)
    frame = pd.DataFrame({"x": x, "y": y, "firm": firm, "wave": [f"w{n}" for n in year]})
    found = found_in(frame, cluster=["firm", "wave"], flexible=False)
    robust = {"cov_type": "cluster", "cov_kwds": {"groups": np.c_[firm, year]}}
    assert found.stderr == pytest.approx(smf.ols("y ~ x", frame).fit(**robust).bse.x, rel=0.03)
    assert found.df == pytest.approx(min(found_in(frame, cluster=c).df for c in ("firm", "wave")))
    own = found_in(frame, flexible=False)
    assert (set(own.clustered_by), own.interval) == ({"firm", "wave"}, found.interval)
    with pytest.raises(UsageError, match="takes one column or two, and was given firm, wave and x"):
        found_in(frame, cluster=["firm", "wave", "x"])
    with pytest.raises(UsageError, match="a resample draws whole clusters"):
        cgstrong.learn(frame, cluster=["firm", "wave"], bootstrap=2)


@pytest.mark.parametrize(("count", "is_panel"), [(19, False), (20, True)])
def test_a_category_in_the_set_is_a_panel_from_20_levels(count, is_panel):
    groups, time = np.divmod(np.arange(count * 30), 30)
    x, y = noise(2, count)[:, groups] * (time - 14.5)
    frame = pd.DataFrame({"x": x, "y": y + noise(1, len(y))[0], "z": groups})
    assert bool(found_in(frame, "z", categorical="z", flexible=False).clustered_by) == is_panel


def panel(units, memory, seed):
    rng, (unit, year) = np.random.default_rng(seed), np.divmod(np.arange(units * 20), 20)
    shocks = rng.normal(size=(units, 20))
    for at in range(1, 20):
        shocks[:, at] += memory * shocks[:, at - 1]
    x = 1 * ((unit % 2 == 1) & (year >= rng.integers(4, 16, units)[unit]))
    return pd.DataFrame({"x": x, "y": shocks.ravel(), "nr": unit, "year": 2000 + year})


@pytest.mark.parametrize(("memory", "least", "most"), [(0.7, 20, 20), (0, 0, 4)])
def test_the_years_of_a_few_units_follow_one_another(memory, least, most):
    found = [found_in(panel(12, memory, seed), ["nr", "year"]) for seed in range(20)]
    assert least <= sum("nr" in one.clustered_by for one in found) <= most


@pytest.mark.parametrize(("time", "copies"), [("year", 1), ("wave", 1), ("year", 3)])
def test_a_difference_in_differences_gets_fixed_effects_and_no_more(time, copies):
    for seed in range(3):
        frame = pd.concat([panel(12, 0.9, seed)] * copies, ignore_index=True)
        frame = frame.assign(y=frame.y + noise(1, len(frame), seed)[0] / 5)
        frame = frame.rename(columns={"nr": "state", "year": time})
        found = found_in(frame, ["state", time])
        wanted = smf.ols(f"y ~ x + C(state) + C({time})", frame).fit().params.x
        assert (found.effect, found.clustered_by[0]) == (pytest.approx(wanted), "state")


@pytest.mark.parametrize(("treated", "withheld"), [(1, "few_units"), (2, None)])
def test_a_policy_in_very_few_units_is_clustered_by_them_untested(treated, withheld):
    frame = panel(12, 0, 0)
    found = found_in(frame.assign(x=frame.x * (frame.nr < 2 * treated)), ["nr", "year"])
    assert (found.withheld, found.clustered_by) == (withheld, ("nr",))


def test_the_untreated_have_no_therapist():
    frame = FREE.assign(x=1 * (GROUP < 18), therapist=np.where(GROUP < 18, GROUP % 4, "none"))
    found = found_in(frame)
    assert (found.withheld, found.clusters) == (None, 4 + (GROUP >= 18).sum())


@pytest.mark.parametrize(
    ("name", "count", "is_clustered"), [("ward", 4, True), ("v", 7, False), ("v", 10, True)]
)
def test_a_few_groups_that_tie_both_treatment_and_outcome(name, count, is_clustered):
    a, b = np.array([[1, -1] * 5, [1, 1, -1, -1, 0] * 2])[:, GROUP % count]
    frame = FREE.assign(x=OWN + a, y=NOISE + b, **{name: [f"g{n}" for n in GROUP % count]})
    assert bool(found_in(frame).clustered_by) == is_clustered


def test_columns_that_follow_from_the_outcome_are_no_clusters():
    frame, bands = FREE.assign(y=OWN + NOISE), [*"qwertyuiop"]
    hours = np.where(GROUP < 20, 40, np.arange(600) * 7 % 97)
    for more in (
        {"y_group": pd.qcut(frame.y, 4, bands[:4]).astype(str)},
        {"band": pd.qcut(frame.y, 10, bands).astype(str)},
        {"is_high": (frame.y + Z > 0).astype(float).mask(GROUP == 0)},
        {"hours": hours, "x": OWN + (hours == 40), "y": NOISE + 2 * (hours == 40) * SHIFT[0]},
    ):
        assert found_in(frame.assign(**more), flexible=False).clustered_by == ()


@pytest.mark.parametrize(
    ("step", "style"),
    [("Q", "%YQ%q"), ("Q", "Q%q %Y"), ("M", "%Ym%m"), ("M", "%m/%Y"), ("M", "%b-%y")],
)
def test_periods_as_people_write_them(step, style):
    walks = pd.DataFrame({"x": OWN[:120].cumsum(), "y": NOISE[:120].cumsum()})
    written = walks.assign(t=pd.period_range("1995", periods=120, freq=step).strftime(style))
    found = found_in(written.sort_values("t"), flexible=False)
    wanted = found_in(walks.assign(t=range(120)), flexible=False)
    assert (found.time_blocks, found.interval) == ("t", pytest.approx(wanted.interval))


def test_subgroups_have_the_clusters_of_all_rows():
    frame = TIED.assign(site=GROUP, half=Z > 0)
    own, named = (
        cgstrong.identify(loads("x -> y"), "x", "y", data=frame, by="half", cluster=cluster)
        for cluster in (None, "site")
    )
    assert own.conclusion.estimates == named.conclusion.estimates


@pytest.mark.parametrize("options", [{}, {"among": "treated"}, {"flexible": False}])
def test_an_effect_that_rests_on_one_cluster_is_withheld(options):
    found = found_in(FREE.assign(x=1 * (GROUP == 3), site=GROUP), **options)
    reason = "it rests on a single cluster of site, so its error is unknown"
    assert (found.effect, found.withheld, found.reason) == (None, "few_units", reason)


def test_only_the_arm_in_one_cluster_is_withheld():
    frame = TIED.assign(x=np.where(GROUP, np.where(GROUP % 2, "a", "b"), "c"), site=GROUP)
    assert [found_in(frame, category=arm).withheld for arm in "bc"] == [None, "few_units"]


def test_errors_agree_with_estimatr():
    """The figures are those of `lm_robust` and `iv_robust` in R's estimatr."""
    panel, fixed = castle.load_pandas().data, ["sid", "year"]
    how = {"cluster": "sid", "weights": "popwt", "flexible": False}
    for adjust, more, figures in (
        ("unemployrt", {}, (0.179992, 0.080683, 5.4761)),
        (fixed, {"categorical": fixed}, (0.075533, 0.036010, 7.1218)),
    ):
        one = estimate_effect(panel, "post", "l_homicide", adjust, **how, **more)
        assert (one.effect, one.stderr, one.df) == pytest.approx(figures, rel=2e-4)
    x, y = "pre_takeup_rate", "takeup_survey"
    one = lead(social_insure.load_pandas().data, f"default -> {x} -> {y}; {x} <-> {y}", x, y)
    assert (one.effect, one.stderr, one.df) == pytest.approx((0.730572, 0.208186, 141.22), rel=2e-3)


COUNTS = pd.DataFrame(
    {
        "z": [0, 0, 0, 0, 1, 1, 1, 1, 1],
        "x": [0, 0, 1, 1, 0, 0, 1, 1, 1],
        "y": [0, 1, 0, 1, 0, 1, 0, 1, 1],
        "n": [300, 90, 80, 50, 60, 70, 120, 260, 0],
    }
)


def test_frequencies_give_what_the_rows_themselves_would():
    found = found_in(COUNTS.assign(id=range(9)), "z", frequencies="n")
    rows = found_in(COUNTS.loc[COUNTS.index.repeat(COUNTS.n), [*"zxy"]].reset_index(drop=True), "z")
    assert (found.samples, found.dropped, found.formula) == (1030, 0, None)
    assert (found.interval, found.risk_ratio_interval) == (rows.interval, rows.risk_ratio_interval)


@pytest.mark.parametrize(
    ("count", "cause"),
    [
        (0.5, "must be whole numbers; for sampling weights, pass"),
        (-1, "must be numbers, with no gaps and none below 0$"),
        (np.nan, "must be numbers, with no gaps and none below 0$"),
        (10**9, "add up to 1,000,001,030, but must give 1 to 20,000,000 rows"),
    ],
)
def test_frequencies_that_are_refused(count, cause):
    with pytest.raises(DataError, match=f"the frequencies in n {cause}"):
        found_in(COUNTS.assign(n=[*COUNTS.n[:8], count]), frequencies="n")


@pytest.mark.parametrize("cluster", [None, "site"])
def test_a_curved_confounder_is_seen_among_few_clusters(cluster):
    site = GROUP % 6
    x, y = Z**2 + OWN + noise(1, 6)[0, site], 2 * Z**2 + NOISE + noise(1, 6, 3)[0, site]
    found = found_in(pd.DataFrame({"z": Z, "x": x, "y": y, "site": site}), "z", cluster=cluster)
    assert (found.clustered_by, "curves" in found.allows) == (("site",), True)
    assert found.interval[0] < 0 < found.interval[1] < found.linear

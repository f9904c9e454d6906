"""Instruments, mediators, indirect parts and tests of independence, on rows."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.sandbox.regression.gmm import IV2SLS
from statsmodels.stats.multitest import multipletests

import cgstrong
from cgstrong import Moments, identify, independences
from tests.graphs import parse

pytestmark = pytest.mark.filterwarnings("ignore::cgstrong.CgstrongWarning")
INSTRUMENTED = parse("z -> x -> y; u -> x; u -> y; w -> z; w -> y")
FRONT_DOOR = parse("x -> m -> y; u -> x; u -> y")


def instrumented(seed, rows=400, strength=1.0):
    z, x, y, u, w = np.random.default_rng(seed).normal(size=(5, rows))
    z += w
    x += strength * z + u
    return pd.DataFrame({"z": z, "x": x, "w": w, "y": 2 * x + 2 * u + w + y * (1 + abs(z))})


def alternative(graph, data, **options):
    found = identify(graph, "x", "y", "drawn", latent="u", data=data, **options)
    return found.levels["drawn"].alternatives[0]


def two_stages(frame, instruments):
    controls = sm.add_constant(frame[["w"]])
    return IV2SLS(
        frame.y, controls.assign(x=frame.x), pd.concat([controls, instruments], axis=1)
    ).fit()


def test_two_stage_least_squares_as_statsmodels():
    frame = instrumented(0)
    theirs = two_stages(frame, frame[["z"]])
    first = sm.OLS(frame.x, sm.add_constant(frame[["z", "w"]]))
    covariance = Moments.from_covariance(list(frame), frame.cov(), len(frame))
    for ours in (
        alternative(INSTRUMENTED, frame, errors="classical"),
        alternative(INSTRUMENTED, covariance),
    ):
        assert (ours.effect, ours.stderr) == pytest.approx((theirs.params.x, theirs.bse.x))
        assert ours.interval == pytest.approx(tuple(theirs.conf_int().loc["x"]))
        assert ours.first_stage_f == pytest.approx(first.fit().tvalues.z ** 2)
    robust = alternative(INSTRUMENTED, frame)
    rest = sm.OLS(frame.y - robust.effect * frame.x, first.exog).fit(cov_type="HC3")
    assert robust.stderr == pytest.approx(rest.bse.iloc[1] / first.fit().params.z)
    assert robust.first_stage_f == pytest.approx(first.fit(cov_type="HC3").tvalues.z ** 2)


def test_an_instrument_of_several_levels():
    frame = instrumented(1)
    frame["z"] = pd.cut(frame.z, [-9, -1, 1, 9], labels=list("abc")).astype(str)
    theirs = two_stages(frame, pd.get_dummies(frame.z, drop_first=True, dtype=float))
    ours = alternative(INSTRUMENTED, frame, errors="classical")
    assert ours.effect == pytest.approx(theirs.params.x)
    assert ours.stderr == pytest.approx(theirs.bse.x, rel=0.01)


def test_weights_and_clusters_apply():
    frame = instrumented(2).assign(k=np.arange(400) % 3 + 1, g=np.arange(400))
    copies = frame.loc[frame.index.repeat(frame.k)]
    weighted = alternative(INSTRUMENTED, frame, weights="k")
    assert weighted.effect == pytest.approx(two_stages(copies, copies[["z"]]).params.x)
    clustered = alternative(INSTRUMENTED, copies, cluster="g")
    assert clustered.stderr == pytest.approx(weighted.stderr, rel=0.05)
    assert alternative(INSTRUMENTED, copies) == clustered
    assert alternative(INSTRUMENTED, copies, cluster=False).stderr < 0.75 * clustered.stderr


def test_intervals_hold_the_truth():
    held = np.zeros(3)
    for seed in range(200):
        x, m, y, u = np.random.default_rng(seed).normal(size=(4, 300))
        m += x + u
        mediated = pd.DataFrame({"x": x + u, "m": m, "y": 2 * m + u + y})
        parts = identify(parse("x -> m -> y <- x"), "x", "y", "drawn", direct=True, data=mediated)
        found = (
            alternative(INSTRUMENTED, instrumented(seed)),
            alternative(FRONT_DOOR, mediated),
            parts.levels["drawn"].indirect,
        )
        held += [one.interval[0] < 2 < one.interval[1] for one in found]
    assert held / 200 == pytest.approx([0.95] * 3, abs=0.03)  # the benchmark has more runs


def test_the_indirect_part_has_sobels_error():
    frame = pd.DataFrame(
        np.random.default_rng(0).normal(size=(5000, 3)).cumsum(axis=1), columns=[*"xmy"]
    )
    a, b = (
        sm.OLS(frame.m, sm.add_constant(frame.x)).fit(),
        sm.OLS(frame.y, sm.add_constant(frame[["x", "m"]])).fit(),
    )
    sobel = np.hypot(a.params.x * b.bse.m, b.params.m * a.bse.x)
    for options in ({}, {"errors": "classical"}):
        found = identify(
            parse("x -> m -> y <- x"), "x", "y", "drawn", direct=True, data=frame, **options
        )
        level = found.levels["drawn"]
        assert level.effects[0].effect == pytest.approx(b.params.x)
        assert level.indirect.effect == pytest.approx(a.params.x * b.params.m)
        assert level.indirect.stderr == pytest.approx(sobel, rel=0.04 if not options else 1e-3)


def test_cards_study_of_schooling():
    from causaldata import close_college

    frame = close_college.load_pandas().data
    controls = ["black", "exper", "married", "smsa", "south"]
    arrows = [(c, other) for c in controls for other in ("nearc4", "educ", "lwage")]
    graph = cgstrong.ChainGraph(
        [], [*arrows, ("nearc4", "educ"), ("educ", "lwage"), ("U", "educ"), ("U", "lwage")]
    )
    found = identify(graph, "educ", "lwage", latent="U", data=frame, errors="classical")
    (one,) = found.levels["drawn"].alternatives
    assert (one.node, list(one.given), one.samples) == ("nearc4", controls, 3003)
    rows = frame.dropna().astype(float)
    fixed = sm.add_constant(rows[controls])
    theirs = IV2SLS(rows.lwage, fixed.assign(educ=rows.educ), fixed.assign(z=rows.nearc4)).fit()
    assert (one.effect, one.stderr) == pytest.approx((theirs.params.educ, theirs.bse.educ))
    assert round(one.effect, 3) == 0.124


def test_partial_correlations_and_holm():
    frame = pd.DataFrame(
        np.random.default_rng(5).normal(size=(80, 4)).cumsum(axis=1), columns=[*"abcd"]
    )
    found = list(independences(parse("a -> b -> d -> c"), frame))
    for one in found:
        regression = sm.OLS(frame[one.y], sm.add_constant(frame[[one.x, *one.given]])).fit()
        t = regression.tvalues[one.x]
        assert one.r == pytest.approx(t / np.sqrt(t**2 + regression.df_resid))
        z = np.arctanh(one.r) * np.sqrt(80 - len(one.given) - 3)
        assert one.p == pytest.approx(2 * stats.norm.sf(abs(z)))
    p = [one.p for one in found]
    assert (len(p), p) == (3, sorted(p))
    assert [one.p_holm for one in found] == pytest.approx(multipletests(p, method="holm")[1])


def test_p_values_are_uniform_under_the_truth():
    graph, found = parse("u -> a; u -> b; b -> c -> d"), {}
    for seed in range(250):
        u, a, b, c, d = np.random.default_rng(seed).normal(size=(5, 90))
        c += b + u
        sites = np.array(["north", "south", "west"])[np.digitize(a + u, [-1, 1])]
        frame = pd.DataFrame({"a": sites, "b": b + u, "c": c, "d": d + c})
        for one in independences(graph, frame, latent="u"):
            found.setdefault((one.x, one.y), []).append(one.p)
    assert found.keys() == {("a", "c"), ("a", "d"), ("b", "d")}
    assert min(stats.kstest(p, "uniform").pvalue for p in found.values()) > 0.01

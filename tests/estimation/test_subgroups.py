"""`by`: each level's effect, the test that they differ, and the columns that it must refuse."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import cgstrong
from benchmarks.subgroups import GRAPH, study
from cgstrong import CgstrongWarning, DataError, GraphError, estimate_effect, identify


def split(frame, graph=GRAPH, by="g", **options):
    return identify(graph, "x", "y", data=frame, by=by, **options).conclusion.estimates[0]


@pytest.mark.parametrize("risk", [0, 0.2])
@pytest.mark.parametrize(
    "options",
    [
        {"flexible": False},
        {"errors": "classical"},
        {"cluster": "clinic", "weights": "w", "flexible": False},
        {"flexible": True},
        {"among": "treated", "flexible": True},
    ],
)
def test_each_effect_is_that_in_the_levels_rows(options, risk):
    frame = study(
        np.random.default_rng(0), 2000, modifier=1, clusters=30, is_weighted=True, risk=risk
    )
    frame["v"] = frame.v.mask(frame.index % 17 == 0)
    options = {"cluster": False, **options}
    found = split(frame, level=0.8, **options)
    assert found.effect == estimate_effect(frame, "x", "y", ["z", "v", "g"], **options).effect
    for part, (level, rows) in zip(found.subgroups, frame.groupby("g"), strict=True):
        one = estimate_effect(rows, "x", "y", ["z", "v"], level=0.8, **options)
        assert (part.level, part.samples) == (level, one.samples)
        assert (*part[1:3], *part.interval) == pytest.approx(
            (one.effect, one.stderr, *one.interval)
        )


@pytest.mark.parametrize("second", [6, 20])
def test_two_subgroups_get_welchs_test_and_interval(second):
    frame = study(np.random.default_rng(1), 40).assign(g=["a"] * (40 - second) + ["b"] * second)
    found = split(frame, errors="classical", level=0.9)
    a, b = (smf.ols("y ~ x + z + v", rows).fit() for _, rows in frame.groupby("g"))
    gap, error = b.params.x - a.params.x, np.hypot(a.bse.x, b.bse.x)
    t = stats.t(error**4 / (a.bse.x**4 / a.df_resid + b.bse.x**4 / b.df_resid), gap, error)
    assert found.p_differ == pytest.approx(2 * min(t.cdf(0), t.sf(0)))
    first, other = (part.difference for part in found.subgroups)
    assert (first, other.effect, *other.interval) == pytest.approx((None, gap, *t.interval(0.9)))


def test_clusters_that_two_subgroups_share_drop_out_of_their_difference():
    rng, clinic = np.random.default_rng(0), np.arange(6000) // 30
    x = rng.integers(2, size=200)[clinic]
    y = x + 2 * rng.normal(size=200)[clinic] + rng.normal(size=6000)
    frame = pd.DataFrame({"x": x, "y": y, "g": np.arange(6000) % 3, "clinic": clinic})
    parts = split(frame, cgstrong.loads("x -> y"), cluster="clinic").subgroups
    fit = smf.ols("y ~ x * C(g)", frame).fit(cov_type="cluster", cov_kwds={"groups": clinic})
    for part in parts[1:]:
        (gap, (low, high)), name = part.difference, f"x:C(g)[T.{part.level}]"
        assert gap == pytest.approx(fit.params[name])
        assert high - low == pytest.approx(np.ptp(fit.conf_int().loc[name]), rel=0.03)
        assert high - low < part.stderr


def test_a_difference_of_rare_events_keeps_the_lopsided_intervals():
    events = {("a", 0): 0, ("a", 1): 1, ("b", 0): 1, ("b", 1): 9}
    rows = [(g, x, int(n < count)) for (g, x), count in events.items() for n in range(60)]
    a, b = split(pd.DataFrame(rows, columns=[*"gxy"]), cgstrong.loads("x -> y")).subgroups
    down = np.hypot(b.effect - b.interval[0], a.interval[1] - a.effect)
    up = np.hypot(b.interval[1] - b.effect, a.effect - a.interval[0])
    assert b.difference.interval == pytest.approx((7 / 60 - down, 7 / 60 + up), abs=2e-3)
    assert abs(up - down) > 2e-3


def test_there_is_no_difference_from_a_first_subgroup_without_a_number():
    frame = study(np.random.default_rng(4), 600)
    for level, has_one in ("a", [False, False, False]), ("b", [False, False, True]):
        parts = split(frame.assign(x=frame.x.where(frame.g != level, 1)), flexible=False).subgroups
        assert [bool(part.difference) for part in parts] == has_one


def test_black_politicians():
    """Broockman (2013) finds that Black legislators answer others' voters 12.8 points more."""
    from causaldata import black_politicians

    graph = cgstrong.loads("treat_out -> responded <- leg_black")
    data = black_politicians.load_pandas().data
    found = identify(graph, "treat_out", "responded", data=data, by="leg_black")
    assert "\n1 minus 0   0.1281    0.02484 to 0.2313  5,593\n" in repr(found)
    row = found.to_frame().iloc[2]
    assert [row.difference, row.difference_low, row.difference_high] == pytest.approx(
        [0.128, 0.025, 0.231], abs=5e-4
    )


@pytest.mark.parametrize("options", [{}, {"cluster": "clinic"}])
def test_the_test_is_near_that_of_a_regression_with_products(options):
    frame = study(np.random.default_rng(2), 9000, modifier=0.15, clusters=300)
    kind = (
        {"cov_type": "cluster", "cov_kwds": {"groups": frame.clinic}}
        if options
        else {"cov_type": "HC3"}
    )
    fit = smf.ols("y ~ g * (x + z + v)", frame).fit(**kind)
    wanted = fit.wald_test("g[T.b]:x = 0, g[T.c]:x = 0", scalar=True).pvalue
    assert 1e-4 < wanted < 0.5
    assert split(frame, flexible=False, **options).p_differ == pytest.approx(wanted, rel=0.1)


def test_with_too_few_clusters_there_is_no_test():
    frame = study(np.random.default_rng(3), 900, clusters=3).assign(k=np.arange(900) % 5)
    found = identify(GRAPH, "x", "y", data=frame, by="k", cluster="clinic")
    assert "too few subgroups, rows or clusters to test" in repr(found)
    assert found.conclusion.estimates[0].p_differ is None


def test_a_column_outside_the_graph_and_levels_without_an_estimate():
    frame = study(np.random.default_rng(4), 600)
    k = np.where(
        frame.index < 9, np.nan, np.where((frame.x == 1) & (frame.index < 60), 7, frame.index % 2)
    )
    with pytest.warns(CgstrongWarning, match="k = 7, the effect of x is withheld: x has only one"):
        found = identify(GRAPH, "x", "y", data=frame.assign(k=k), by="k", numeric="k")
    with pytest.warns(CgstrongWarning, match="the subgroups leave out 9 rows with no k"):
        split(frame.assign(k=k), by="k", numeric="k")
    with pytest.warns(CgstrongWarning, match="g = a, the effect of x is withheld: y has only one"):
        parts = split(frame.assign(y=(frame.y > 0) & (frame.g != "a"))).subgroups
    assert [part.withheld for part in parts] == ["data", None, None]
    (one,) = found.conclusion.estimates
    assert one.samples == 600
    assert {part.level: part.withheld for part in one.subgroups} == {
        "0": None,
        "1": None,
        "7": "overlap",
    }
    assert "k is not in the graph. This assumes that the treatment does not cause it" in repr(found)
    with pytest.raises(DataError, match="takes a column of at most 20 values, and k has more"):
        split(frame.assign(k=frame.index % 21), by="k")
    assert len(split(frame.assign(k=frame.index % 20), by="k").subgroups) == 20


def test_a_thin_subgroup_gets_few_degrees_of_freedom():
    frame = study(np.random.default_rng(5), 600)
    k = (frame.x == 0) & (frame.index < 200) | frame.index.isin(frame.index[frame.x == 1][:4])
    found = identify(cgstrong.loads("x -> y"), "x", "y", data=frame[["x", "y"]].assign(k=k), by="k")
    assert found.conclusion.estimates[0].subgroups[1].df == pytest.approx(3, abs=0.5)


def test_a_treatment_of_three_levels():
    frame = study(np.random.default_rng(6), 900).assign(x=np.resize([*"pqr"], 900))
    found = identify(GRAPH, "x", "y", data=frame, by="G", flexible=False).conclusion.estimates
    for one, (at, level) in itertools.product(found, enumerate("abc")):
        fit = smf.ols("y ~ x + z + v", frame[frame.g == level]).fit()
        assert one.subgroups[at].effect == pytest.approx(fit.params[f"x[T.{one.level}]"])


@pytest.mark.parametrize(
    ("edges", "options", "cause"),
    [
        ("x -> y; x -> v -> g", {}, r"cannot take g, as x causes it \(x -> v -> g\)"),
        ("x -> y -> g", {}, r"x causes it \(x -> y -> g\)"),
        (
            "g -> x -> y <- z",
            {"members": "maximal", "by": "x"},
            "is a treatment, the outcome or latent",
        ),
        (
            "x -> y <- z; g -> x",
            {"members": "maximal"},
            "x causes it in some of the equivalent graphs",
        ),
        ("x -> y; x <- u -> g <- t -> y", {"latent": "u,t"}, "no set is valid within its levels"),
    ],
)
def test_refusals(edges, options, cause):
    with pytest.raises(GraphError, match=cause):
        split(study(np.random.default_rng(7)), cgstrong.loads(edges), **options)


def test_without_an_estimate_by_adjusting_it_has_no_effect():
    with pytest.warns(CgstrongWarning, match="`by` has no effect, as the answer is no single"):
        identify(
            cgstrong.loads("y -> x <- g"), "x", "y", data=study(np.random.default_rng(7)), by="g"
        )


@pytest.mark.parametrize("seed", range(60))
def test_the_set_blocks_every_back_door_together_with_the_column(seed):
    rng = np.random.default_rng(seed)
    order = [*rng.permutation([*"abcgx"]), "y"]
    edges = {("x", "y"), *(pair for pair in itertools.combinations(order, 2) if rng.random() < 0.4)}
    dag = nx.DiGraph(edges)
    dag.add_nodes_from(order)
    frame = pd.DataFrame(rng.normal(size=(60, 6)), columns=order).assign(g=np.arange(60) % 2)
    ask = {"members": "drawn", "data": frame, "by": "g", "flexible": False}
    if "g" in nx.descendants(dag, "x"):
        with pytest.raises(GraphError, match="x causes it"):
            identify(dag, "x", "y", **ask)
        return
    found = identify(dag, "x", "y", **ask).conclusion
    assert set(found.adjust_within).isdisjoint(nx.descendants(dag, "x"))
    dag.remove_edges_from(list(dag.out_edges("x")))
    separates = getattr(nx, "is_d_separator", None) or nx.d_separated  # its name before 3.3
    assert separates(dag, {"x"}, {"y"}, {*found.adjust_within, "g"})
    fit = smf.ols(" + ".join(["y ~ x", *found.adjust_within]), frame[frame.g == 1]).fit()
    assert found.estimates[0].subgroups[1].effect == pytest.approx(fit.params["x"])


def test_a_collider_gets_the_set_that_it_needs():
    graph = cgstrong.loads("x -> y; x <- z -> g <- u -> y")
    found = identify(graph, "x", "y", latent="u", data=study(np.random.default_rng(8)), by="g")
    assert (found.conclusion.adjust, found.conclusion.adjust_within) == ((), ("z",))
    assert "Each is adjusted for z, which is valid in the levels." in repr(found)


def modified(by, size=2, rows=800):
    rng = np.random.default_rng(9)
    frame = pd.DataFrame(rng.normal(size=(rows, 3)), columns=[*"yzv"])
    frame = frame.assign(x=rng.integers(2, size=rows), g=rng.choice([*"ab"], rows))
    return frame.assign(y=frame.y + frame.x * (1 + size * by(frame)) + frame.v**2)


def test_a_modifier_is_named_and_its_suggestion_works():
    frame = modified(lambda f: f.g == "a")
    found = identify(GRAPH, "x", "y", data=frame)
    assert "The effect varies with g, so this estimate is an average." in repr(found)
    step = found.conclusion.next[0]
    assert str(step) == "For the effect at each level of g, pass `by='g'`."
    again = identify(GRAPH, "x", "y", data=frame, **step.options)
    assert again.conclusion.estimates[0].p_differ < 1e-9
    assert "varies with" not in repr(again)
    assert "by=" not in repr(again)


def test_a_number_must_be_cut_and_a_curve_or_a_trifle_is_no_modifier():
    found = identify(GRAPH, "x", "y", data=modified(lambda f: f.z)).conclusion
    assert (
        str(found.next[0])
        == "To see how it varies, cut z into groups, and pass their column to `by`."
    )
    assert split(modified(lambda f: f.z, 0), by=None).varies_with == ()
    for size, named in (0.2, ()), (0.3, ("z",)):
        assert split(modified(lambda f: f.z, size, 20_000), by=None).varies_with == named


def test_the_formats_hold_the_subgroups(cli, ask, put):
    frame = modified(lambda f: f.g == "a")
    put("d.csv", frame.to_csv(index=False))
    asked, graph = ("-x", "x", "-y", "y", "--data", "d.csv", "--by", "g"), "x -> y <- g"
    wanted = split(frame, cgstrong.loads(graph))
    (entry,) = ask("identify", graph, *asked)["levels"]["drawn"]["effects"]
    assert entry["p_differ"] == pytest.approx(wanted.p_differ)
    for shown, part in zip(entry["subgroups"], wanted.subgroups, strict=True):
        assert ("difference" in shown) == (part.level != "a")
        if gap := shown.pop("difference", None):
            assert gap == {k: pytest.approx(v) for k, v in part.difference._asdict().items()}
        assert shown == {
            **{key: pytest.approx(getattr(part, key)) for key in ("effect", "stderr", "interval")},
            "level": part.level,
            "samples": part.samples,
            "df": part.samples - 2,
            "p": pytest.approx(2 * stats.t.sf(abs(part.effect / part.stderr), part.samples - 2)),
        }
    for name in "text", "table", "html":
        text = cli("identify", "-", *asked, "-f", name, stdin=graph).stdout
        assert f"{wanted.subgroups[0].effect:.3f}" in text
        assert "Test that these effects are equal: p " in text
    rows = identify(cgstrong.loads(graph), "x", "y", "drawn", data=frame, by="g").to_frame()
    rows = rows[rows.role == "subgroup"]
    assert list(zip(rows.subgroup, rows.samples)) == [
        (p.level, p.samples) for p in wanted.subgroups
    ]
    assert list(rows.effect) == pytest.approx([part.effect for part in wanted.subgroups])


def test_a_few_treated_rows_in_each_level_do_not_make_the_effects_differ():
    chances = []
    for seed in range(40):
        y = np.random.default_rng(seed).normal(size=400)
        frame = pd.DataFrame({"x": np.arange(400) < 40, "g": np.arange(400) % 10, "y": y})
        chances.append(split(frame, cgstrong.loads("x -> y")).p_differ)
    assert sum(p < 0.05 for p in chances) <= 4


@pytest.mark.parametrize("options", [{}, {"flexible": True}, {"among": "treated"}])
def test_confounders_that_act_together_are_no_modifiers(options):
    frame = study(np.random.default_rng(10), 3000).eval("y = y + 2 * z * v")
    found = estimate_effect(frame, "x", "y", ["z", "v", "g"], **options)
    assert (found.varies_with, found.effect) == ((), pytest.approx(1, abs=0.15))


def test_a_modifier_of_a_dose_is_no_curve_in_it():
    z, own, noise = np.random.default_rng(11).normal(size=(3, 2000))
    frame = pd.DataFrame({"z": z, "x": z + own, "y": (z + own) * (1 + z) + noise})
    found = estimate_effect(frame, "x", "y", "z")
    assert found.varies_with == ("z",)
    assert (found.curve, found.effect) == (None, pytest.approx(1, abs=0.1))


@pytest.mark.parametrize("among", ["all", "treated"])
def test_each_level_gets_its_own_truth_where_a_line_misses_it(among):
    frame = study(np.random.default_rng(13), 4000, curve=2, modifier=1)
    rows = frame[frame.x == 1] if among == "treated" else frame
    truths = (rows.y1 - rows.y0).groupby(rows.g).mean()
    found = split(frame, among=among)
    assert [part.effect for part in found.subgroups] == pytest.approx(list(truths), abs=0.25)
    assert found.p_differ < 1e-3
    lines = split(frame, flexible=False).subgroups
    assert min(abs(part.effect - truths[part.level]) for part in lines) > 0.3
    again = split(frame.sample(frac=1, random_state=0), among=among).subgroups
    assert np.array([part[1:3] for part in again]) == pytest.approx(
        np.array([part[1:3] for part in found.subgroups])
    )


def test_clusters_that_two_subgroups_share_count_once_in_their_difference():
    x, y = np.random.default_rng(0).normal(size=(2, 800))
    k, g = np.arange(800) // 100, np.arange(800) % 2
    frame = pd.DataFrame({"x": x, "y": y + x * g / 5, "g": g, "k": k})
    one = split(frame, cgstrong.loads("x -> y <- g"), cluster="k", flexible=False)
    gap, (_, high) = one.subgroups[1].difference
    error = (high - gap) / stats.t.ppf(0.975, 8 - 1)
    assert one.p_differ == pytest.approx(2 * stats.t.sf(abs(gap) / error, 8 - 1))

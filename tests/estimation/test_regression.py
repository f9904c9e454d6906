"""Estimates and their errors, against statsmodels and against the definitions."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from causaldata import castle, nhefs_complete, nsw_mixtape
from scipy import stats

import cgstrong
from cgstrong import CgstrongWarning, DataError, Moments, UsageError, estimate_effect, loads
from tests.conftest import csv_rows

GRAPH = "x -> y <- z -> x"


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    group = rng.integers(12, size=300)
    z = rng.normal(size=300)
    x = 1.0 * (z + rng.normal(size=300) + rng.normal(size=12)[group] > 0.5)
    y = x + z + rng.normal(size=12)[group] + rng.normal(size=300) * (1 + x)
    return pd.DataFrame({"x": x, "y": y, "z": z, "g": group, "w": rng.uniform(1, 5, 300)})


def figures(effect):
    return pytest.approx((effect.effect, effect.stderr, *effect.interval))


def reference(model, term="x", **options):
    fit = model.fit(use_t=True, **options)
    return fit.params[term], fit.bse[term], *fit.conf_int().loc[term]


def bell_mccaffrey(model, groups, term="x"):
    """CR2 and its degrees of freedom, with the whole hat matrix written out."""
    design, fit, roots = model.exog, model.fit(), np.sqrt(model.weights * np.ones(len(groups)))
    inverse = np.linalg.pinv(model.wexog) * roots
    weights = inverse[model.exog_names.index(term)]
    left = np.eye(len(design)) - design @ inverse
    columns = []
    for group in np.unique(groups):
        own = np.asarray(groups == group)
        values, vectors = np.linalg.eigh(left[own] @ left[own].T)
        root = vectors * np.where(values > 1e-8, abs(values) + 1e-300, np.inf) ** -0.5 @ vectors.T
        columns.append(left[own].T @ root @ weights[own])
    spread = np.linalg.eigvalsh(np.array(columns) @ np.array(columns).T)
    error, freedom = np.linalg.norm(columns @ model.endog), spread.sum() ** 2 / (spread**2).sum()
    reach = stats.t.ppf(0.975, freedom) * error
    return fit.params[term], error, fit.params[term] - reach, fit.params[term] + reach


def test_errors_are_robust_unless_classical_ones_are_asked_for(frame):
    model, frame = smf.ols("y ~ x + z", frame), frame.drop(columns="g")
    assert reference(model, cov_type="HC3") == figures(estimate_effect(frame, "x", "y", "z"))
    assert reference(model) == figures(estimate_effect(frame, "x", "y", "z", errors="classical"))


def test_weights(frame):
    model, frame = smf.wls("y ~ x + z", frame, weights=frame.w), frame.drop(columns="g")
    # statsmodels takes the leverage in HC3 from the weighted rows too.
    assert reference(model, cov_type="HC3") == figures(
        estimate_effect(frame, "x", "y", "z", weights="w")
    )
    at_one = estimate_effect(frame, "x", "y", "z", weights="w", at=1).mean
    assert at_one == pytest.approx(
        np.average(model.fit().predict(frame.assign(x=1)), weights=frame.w)
    )


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("terms", ["z", "z + C(g)"])
def test_clusters(frame, weights, terms):
    model = smf.wls(f"y ~ x + {terms}", frame, weights=frame[weights] if weights else 1.0)
    adjust, options = (["z", "g"], {"categorical": "g"}) if "g" in terms else (["z"], {})
    found = estimate_effect(frame, "x", "y", adjust, cluster="g", weights=weights, **options)
    wanted = bell_mccaffrey(model, frame.g)
    assert (found.effect, found.stderr) == pytest.approx(wanted[:2])
    assert found.interval == pytest.approx(wanted[2:], abs=2e-3)


def test_a_huge_category_is_absorbed(frame):
    frame = frame.assign(pair=np.arange(300) // 2)
    asked = {"adjust": ["z", "pair"], "categorical": "pair"}
    model = smf.ols("y ~ x + z + C(pair)", frame)
    assert reference(model, cov_type="HC3") == figures(
        estimate_effect(frame, "x", "y", cluster=False, **asked)
    )
    assert reference(model) == figures(
        estimate_effect(frame, "x", "y", errors="classical", **asked)
    )
    for clusters, closeness in ((frame.pair // 10, 1e-6), (frame.g, 0.02)):  # nested, and crossed
        found = estimate_effect(frame.assign(c=clusters), "x", "y", cluster="c", **asked)
        assert found.stderr == pytest.approx(bell_mccaffrey(model, clusters)[1], rel=closeness)
    many = pd.DataFrame({"g": np.arange(40_000) // 2, "x": np.resize([0, 1], 40_000)})
    many["y"] = many.g + 2 * many.x + np.resize([1, 0, 0, 1], 40_000)
    assert estimate_effect(many, "x", "y", "g", categorical="g").effect == pytest.approx(2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"errors": "hc1"}, "must be 'robust' or 'classical'"),
        ({"errors": "classical", "cluster": "g"}, "cannot go with `cluster`"),
        ({"weights": "z"}, "the weights in z must be numbers, and none below 0"),
        ({"cluster": "gg"}, "missing column: gg; did you mean g"),
    ],
)
def test_refusals(frame, options, cause):
    with pytest.raises((UsageError, DataError), match=cause):
        estimate_effect(frame, "x", "y", **options)


def test_a_covariance_has_classical_errors_and_no_checks():
    data = Moments.from_covariance(["x", "y"], [[1, 0.6], [0.6, 1]], 66)
    found = estimate_effect(data, "x", "y")
    assert (found.errors, found.warnings) == ("classical", None)
    for options in ({"errors": "robust"}, {"flexible": True}, {"cluster": "x"}):
        with pytest.raises(UsageError, match=r"needs? the rows"):
            estimate_effect(data, "x", "y", **options)


def test_rows_without_a_cluster_or_a_weight_are_dropped(frame):
    gappy = frame.assign(g=frame.g.mask(frame.index < 5), w=frame.w * (frame.index < 290))
    with pytest.warns(CgstrongWarning, match="dropped 15 rows with no cluster or weight above 0"):
        found = estimate_effect(cgstrong.read_data(gappy), "x", "y", cluster="g", weights="w")
    assert found.stderr == pytest.approx(
        estimate_effect(frame[5:290], "x", "y", cluster="g", weights="w").stderr
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"errors": "classical"},
        {"cluster": "g"},
        {"weights": "w"},
        {"flexible": True, "cluster": "g"},
    ],
)
def test_both_commands_take_each_option(ask, put, frame, options):
    put("d.csv", frame.to_csv(index=False))
    flags = [
        word for key, value in options.items() for word in (f"--{key}", value) if word is not True
    ]
    asked = GRAPH, "-x", "x", "-y", "y", "--data", "d.csv", *flags
    wanted = estimate_effect(frame, "x", "y", "z", **options)
    identified, adjusted = ask("identify", *asked), ask("adjust", *asked)
    (first,) = identified["levels"]["drawn"]["effects"]
    (second,) = (entry for entry in adjusted["sets"] if entry["adjust"] == ["z"])
    for document, entry in ((identified, first), (adjusted, second)):
        assert (entry["effect"], entry["stderr"], *entry["interval"]) == figures(wanted)
        assert {"errors": "robust", **options}.items() <= document.items()


def test_resamples_follow_clusters_and_weights():
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(2, 40))
    once = pd.DataFrame(
        {"x": x, "y": x + noise, "g": range(40), "w": np.where(x * noise > 0, 9, 1)}
    )

    def relearned(frame, **options):
        known = [("x", "y")]
        return cgstrong.effect_bounds(
            loads("x -> y"), "x", "y", frame, known=known, relearn=5, **options
        ).relearned

    copies = once.loc[once.index.repeat(25)]
    assert relearned(copies, cluster="g") == pytest.approx(relearned(once), abs=0.05)
    lines = relearned(copies, flexible=False, cluster=False)  # the copies would pass for a curve
    assert np.ptp(lines) < np.ptp(relearned(once)) / 3
    assert relearned(copies, weights="w", flexible=False, cluster=False)[0] > lines[1]


def test_a_two_valued_outcome_says_what_it_counts(cli, put):
    rows = (
        [("drug", "died")] * 30
        + [("drug", "lived")] * 70
        + [("none", "died")] * 10
        + [("none", "lived")] * 90
    )
    put("d.csv", pd.DataFrame(rows, columns=["x", "y"]).to_csv(index=False))

    def shown(command, *more):
        asked = (
            command,
            "-",
            "-x",
            "x",
            "-y",
            "y",
            "--data",
            "d.csv",
            "--known",
            put("k.txt", "x -> y"),
        )
        return cli(*asked, "--reference", "y=lived", *more, stdin="x -> y").stdout

    assert "Effect of x = drug against none on the chance of y = died: 0.2000" in shown("identify")
    for command in ("identify", "adjust"):
        assert "or +20.0 percentage points, from 10.0% to 30.0% (risk ratio 3.00" in shown(command)
        document = json.loads(shown(command, "-f", "json"))
        assert (document["outcome_level"], document["warnings"]) == ("died", [])
        assert '"risks": [0.1, 0.3], "risk_ratio": 3.0' in json.dumps(document)
        columns = (
            "errors",
            "outcome_level",
            "risk_reference",
            "risk_level",
            "risk_ratio",
            "warnings",
        )
        assert csv_rows(shown(command, "-f", "csv"), *columns) == [
            ("robust", "died", "0.1", "0.3", "3.0", "")
        ]


@pytest.mark.parametrize("flexible", [False, True])
def test_risks_are_adjusted(frame, flexible):
    frame = frame.assign(x=frame.x + 1, y=1 + (frame.y > 0.5), z=1.0 * (frame.z > 0))
    fit = smf.ols(f"I(y - 1) ~ x {'*' if flexible else '+'} z", frame).fit()
    found = estimate_effect(frame, "x", "y", "z", flexible=flexible)
    assert found.outcome_level == "2"
    assert found.risks == pytest.approx([fit.predict(frame.assign(x=x)).mean() for x in (1, 2)])


def test_published_results():
    """Hernán and Robins (2020), Dehejia and Wahba (1999), and Cheng and Hoekstra (2013)."""
    nhefs = nhefs_complete.load_pandas().data
    confounders = ["sex", "race", "age", "education", "smokeintensity", "smokeyrs"]
    confounders += ["exercise", "active", "wt71"]
    found = estimate_effect(nhefs, "qsmk", "wt82_71", confounders, flexible=True)
    assert (found.effect, *found.interval) == pytest.approx((3.5, 2.6, 4.5), abs=0.25)
    assert round(estimate_effect(nsw_mixtape.load_pandas().data, "treat", "re78").effect) == 1794
    panel, fixed = castle.load_pandas().data, ["sid", "year"]
    asked = {"x": "post", "y": "l_homicide", "adjust": fixed, "categorical": fixed}
    classical = estimate_effect(panel, errors="classical", **asked)
    assert classical.interval == pytest.approx((0.004, 0.135), abs=0.001)
    assert [(caveat.kind, caveat.columns) for caveat in classical.warnings] == [
        ("dependent_rows", ("sid",))
    ]
    assert estimate_effect(panel, cluster="sid", **asked).interval == pytest.approx(
        (-0.045, 0.184), abs=0.005
    )

"""A hidden confounder: planted at the stated strength, and on the published Darfur study."""

import csv
import json
from importlib.metadata import PackageNotFoundError, distribution

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from cgstrong import Moments, estimate_effect, identify
from tests.conftest import noise
from tests.graphs import parse

TWO = "x -> y; x <- a -> y; x <- b -> y"


def table(rows=300, seed=0, effect=0.5):
    a, b, x, y, w = noise(5, rows, seed)
    x += 0.5 * a + 0.2 * b
    g = np.arange(rows) % 30
    y = effect * x + 0.4 * a - 0.2 * b + y * (1 + 0.3 * abs(a))
    return pd.DataFrame({"a": a, "b": b, "x": x, "y": y, "w": np.exp(w / 2), "g": g})


def with_confounder(covariance, of_x, of_y):
    """Add a last column that explains those shares of x and y, which are the first two."""
    size = len(covariance)
    factor = np.linalg.cholesky(covariance[::-1, ::-1][np.ix_(*[[*range(size - 2), -1, -2]] * 2)])
    x, y = factor[-2:]  # their last two coordinates are what the set leaves of x, and then of y
    hidden = np.zeros(size + 1)
    hidden[-3] = np.sqrt(of_x)
    hidden[-2] = np.sign(y[-2]) * np.sqrt(of_y * (1 - of_x))
    hidden[-1] = np.sqrt(1 - hidden @ hidden)
    rows = np.vstack([np.pad([x, y, *factor[:-2]], ((0, 0), (0, 1))), hidden])
    return rows @ rows.T


def partial(covariance, a, b, given):
    inverse = np.linalg.inv(covariance[np.ix_(*[[a, b, *given]] * 2)])
    return inverse[0, 1] ** 2 / inverse[0, 0] / inverse[1, 1]


def slope(covariance):
    others = [0, *range(2, len(covariance))]
    return np.linalg.solve(covariance[np.ix_(others, others)], covariance[others, 1])[0]


@pytest.mark.parametrize("seed", range(30))
def test_a_confounder_of_the_stated_strength_does_what_is_said(seed):
    size = 2 + seed % 4
    covariance, names = np.cov(noise(size, 14, seed)), [*"xyabc"[:size]]
    found = estimate_effect(Moments.from_covariance(names, covariance, 500), "x", "y", names[2:])
    figures, rest = found.sensitivity, list(range(2, size))
    planted = with_confounder(covariance, figures.to_zero, figures.to_zero)
    shares = partial(planted, 0, size, rest), partial(planted, 1, size, [0, *rest])
    assert (*shares, slope(planted)) == pytest.approx((*[figures.to_zero] * 2, 0), abs=1e-7)
    if figures.to_interval:
        planted = with_confounder(covariance, figures.to_interval, figures.to_interval)
        data = Moments.from_covariance([*names, "u"], planted, 500)
        ends = estimate_effect(data, "x", "y", [*names[2:], "u"]).interval
        assert min(map(abs, ends)) < 0.01 * found.stderr
    else:
        assert found.interval[0] < 0 < found.interval[1]
    bounded = [one for one in figures.like if one.effect is not None]
    for one in bounded:
        assert slope(with_confounder(covariance, *one[2:])) == pytest.approx(one.effect)
    moves = [abs(one.effect - found.effect) for one in bounded]
    assert (moves, figures.like[: len(bounded)]) == (sorted(moves, reverse=True), tuple(bounded))


def test_the_bound_is_reached_by_a_twin_of_a_measured_confounder():
    names = [*"xyau"]  # u is hidden, independent of a, and has the same weights
    paths = np.array([[1, 0, 0.4, 0.4], [0.5, 1, 0.5, 0.5], [0, 0, 1, 0], [0, 0, 0, 1]])
    data = Moments.from_covariance(names, paths @ paths.T)
    figures = estimate_effect(data, "x", "y", "a").sensitivity
    assert figures.like[0].of_treatment == pytest.approx(partial(data.covariance, 0, 3, [2]))
    assert (figures.like[0].effect, figures.to_interval) == (pytest.approx(0.5), None)


def by_refitting(frame, x, members, weights=1.0, others=()):
    """The paper's formulas, from the sums of squares of statsmodels."""

    def left(target, terms):
        formula = f"{target} ~ {' + '.join(['1', *others, *terms])}"
        return smf.wls(formula, frame, weights=weights).fit()

    whole, first = left("y", [x, *members]), left(x, members)
    effect, f = whole.params[x], abs(whole.tvalues[x]) / whole.df_resid**0.5
    like = {}
    for name in members:
        rest = [other for other in members if other != name]
        r_x, r_y = 1 - first.ssr / left(x, rest).ssr, 1 - whole.ssr / left("y", [x, *rest]).ssr
        a, link = r_x / (1 - r_x), r_x**2 / (1 - r_x) ** 2
        b = (1 + link**0.5) ** 2 / (1 - link) * r_y / (1 - r_y)
        bias = whole.bse[x] * (whole.df_resid * max(a * b, 0) / (1 - a)) ** 0.5
        like[name] = effect - np.sign(effect) * bias
    return ((f**4 + 4 * f**2) ** 0.5 - f**2) / 2, like


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
@pytest.mark.parametrize("levels", [4, 120])
@pytest.mark.parametrize("options", [{}, {"weights": "w"}, {"cluster": "g", "weights": "w"}])
def test_categories_weights_and_clusters_against_statsmodels(levels, options):
    frame, site = table(1500, effect=-0.5), np.arange(1500) * 7 // 3 % levels
    frame = frame.assign(site=[f"s{n}" for n in site], y=frame.y + 0.3 * (site % 3))
    frame = frame.assign(half=np.where(site % 2, "odd", "even"), x=frame.x + 0.2 * (site % 4))
    members = ["a", "b", "site", *["half"] * (levels > 100)]  # the sites tell the half
    found = estimate_effect(frame, "x", "y", members, **options)
    to_zero, like = by_refitting(frame, "x", members, frame.w if options else 1.0)
    assert found.sensitivity.to_zero == pytest.approx(to_zero)
    assert dict(one[:2] for one in found.sensitivity.like) == pytest.approx(like, abs=1e-5)
    f = to_zero / (1 - to_zero) ** 0.5 * found.interval[1] / found.effect
    assert found.sensitivity.to_interval == pytest.approx(((f**4 + 4 * f**2) ** 0.5 - f**2) / 2)


def test_each_of_several_treatments_has_its_own_figures():
    frame = table()
    found = identify(parse(f"{TWO}; a -> b"), ["x", "b"], "y", data=frame)
    b, x = found.conclusion.estimates
    for one, other in (x, "b"), (b, "x"):
        to_zero, like = by_refitting(frame, one.treatment, ["a"], others=[other])
        assert (one.sensitivity.to_zero, one.sensitivity.like[0].effect) == pytest.approx(
            (to_zero, like["a"])
        )
    # The weaker estimate is the one to defend, unless its interval holds 0 already.
    for level, one in (0.9, b), (0.99, x):
        left = one.sensitivity.like[0].effect
        how = "reversed, to" if left * one.effect < 0 else "as small as"
        assert (
            f"the estimate of {one.effect:.4f} could be {how} {left:#.4g}. One that explains "
            f"{one.sensitivity.to_zero:.1%} of the remaining variance of both {one.treatment} and "
            "y could remove it."
        ) in repr(identify(found.graph, ["x", "b"], "y", data=frame, level=level))


def test_darfur():
    """Cinelli and Hazlett (2020), on the survey of Hazlett (2020)."""
    try:
        path = distribution("PySensemakr").locate_file("sensemakr/data/darfur.csv")
    except PackageNotFoundError:
        pytest.skip("`make test` installs PySensemakr, which has the table")
    x, y = "directlyharmed", "peacefactor"
    controls = "age farmer_dar herder_dar pastvoted hhsize_darfur female village"
    graph = parse("; ".join(f"{x} <- {z} -> {y} <- {x}" for z in controls.split()))
    found = identify(graph, x, y, data=path, errors="classical")
    to_zero, to_interval, (female, *_, village) = found.conclusion.estimates[0].sensitivity
    assert (to_zero, to_interval) == pytest.approx((0.139, 0.076), abs=5e-4)
    assert female[1:] == pytest.approx((0.0752, 0.0092, 0.1246), abs=5e-5)
    assert found.to_frame(compact=True).unbounded[0] == "{village}"
    assert village == ("village", None, None, None)
    assert repr(identify(graph, x, y, data=path)).splitlines()[3] == (
        "If a hidden confounder were as strong as female, the effect could be as small as 0.07522, "
        "and with one as strong as village there would be no bound. One that explains 13.9% of "
        "the remaining variance of both directlyharmed and peacefactor could remove it."
    )


def said(frame, graph=TWO, **options):
    lines = repr(identify(parse(graph), "x", "y", data=frame, **options)).splitlines()
    return [line for line in lines if "hidden confounder" in line]


def test_an_interval_that_holds_0_has_no_finding_to_defend():
    frame = table(effect=0)
    assert estimate_effect(frame, "x", "y", ["a", "b"]).sensitivity.to_interval == 0
    assert said(frame) == []


def test_the_sentence_without_a_set_and_for_an_effect_that_could_be_reversed():
    to_zero = estimate_effect(table(), "x", "y").sensitivity.to_zero
    assert said(table(), "x -> y") == [
        f"A hidden confounder that explains {to_zero:.1%} of the remaining variance of both x and "
        "y could remove the effect."
    ]
    one = estimate_effect(frame := table(effect=0.25), "x", "y", ["a", "b"])
    assert one.sensitivity.like[0].effect < 0 < one.interval[0]
    assert said(frame)[0].startswith(
        "If a hidden confounder were as strong as a, the effect could be reversed, to "
        f"{one.sensitivity.like[0].effect:#.4g}. "
    )


def test_where_some_graph_gives_0_there_is_nothing_to_remove():
    assert said(table(), "x -- y") == said(table(), "y -> x") == []


@pytest.mark.parametrize("among", ["all", "treated"])
def test_the_bound_of_a_flexible_estimate_covers_a_twin_of_a_measured_confounder(among):
    a, b, u, y = noise(4, 8000, 1)
    x = 1 * (np.random.default_rng(2).logistic(size=8000) < 0.6 * (a + u) + 0.3 * b**2 - 0.5)
    frame = pd.DataFrame({"a": a, "b": b, "x": x, "y": x + 0.5 * (a + u) + b**2 + y})
    found = estimate_effect(frame, "x", "y", ["a", "b"], among=among)
    worst = next(one.effect for one in found.sensitivity.like if one.node == "a")
    assert (found.model, found.interval[0] > 1.15) == ("flexible", True)
    assert 0.85 < worst < 1 + 2 * found.stderr  # it reaches the truth, and is not much wider
    assert len(said(frame, among=among)) == 1
    again = estimate_effect(frame[::-1], "x", "y", ["a", "b"], among=among).sensitivity
    assert again[:2] == pytest.approx(found.sensitivity[:2])


@pytest.mark.parametrize("among", ["all", "treated"])
def test_a_confounder_that_makes_all_of_a_flexible_estimate_is_as_strong_as_said(among):
    b, u, y = noise(3, 8000, 3)
    x = 1 * (np.random.default_rng(4).logistic(size=8000) < u + 0.3 * b**2 - 0.5)
    frame = pd.DataFrame({"b": b, "u": u, "x": x, "y": 0.5 * u + b**2 + y})

    def share(formula):
        return 1 - smf.ols(f"{formula} + u", frame).fit().ssr / smf.ols(formula, frame).fit().ssr

    strength = (share("x ~ I(b**2)") * share("y ~ x + I(b**2)")) ** 0.5
    found = estimate_effect(frame, "x", "y", "b", among=among)
    assert (found.model, found.sensitivity.to_zero) == (
        "flexible",
        pytest.approx(strength, rel=0.2),
    )


@pytest.mark.parametrize("options", [{}, {"flexible": False}, {"flexible": True}])
def test_no_benchmark_of_a_risk_difference_is_impossible(options):
    worst = []
    for pull in np.linspace(1, 2.2, 7):
        rng = np.random.default_rng(0)
        a = rng.choice([-1.0, 1.0], 1000)
        x, y = 1 * (rng.logistic(size=(2, 1000)) < pull * a * [[0.75], [0.7]])
        found = estimate_effect(pd.DataFrame({"a": a, "x": x, "y": y}), "x", "y", "a", **options)
        (one,) = found.sensitivity.like
        if one.effect is not None:
            worst.append(abs(one.effect))
    assert 0.6 < max(worst) <= 1


@pytest.mark.parametrize("command", ["identify", "adjust"])
def test_every_format_has_the_figures(cli, put, command):
    frame = table().assign(c=noise(1, 300, 9)[0])
    put("d.csv", frame.to_csv(index=False))
    graph = "c -> x -> y; x <- a -> y" if command == "identify" else "c -> x -> y; a -> x"
    members = ["a"] if command == "identify" else ["a", "c"]
    to_zero, to_interval, like = estimate_effect(frame, "x", "y", members).sensitivity

    def run(kind):
        return cli(command, "-", "-xx", "-yy", "--data", "d.csv", "-f", kind, stdin=graph).stdout

    entry = json.loads(run("json"))["conclusion"]["estimates"][0]["sensitivity"]
    assert entry.pop("like") == [pytest.approx(one._asdict(), abs=1e-6) for one in like]
    assert entry == pytest.approx({"to_zero": to_zero, "to_interval": to_interval}, rel=1e-5)
    row = next(row for row in csv.DictReader(run("csv").splitlines()) if row["to_zero"])
    cells = [float(row[key]) for key in ("to_zero", "to_interval", "like_effect")]
    assert (cells, row["like"]) == (
        pytest.approx([to_zero, to_interval, like[0].effect], 1e-5),
        "a",
    )
    assert f"One that explains {to_zero:.1%} of" in run("text")
    assert command == "adjust" or (
        f"that explains {to_zero:.1%} of what is left of treatment and outcome can bring it to 0; "
        f"with {to_interval:.1%}, the 95% interval can reach 0." in run("html")
    )

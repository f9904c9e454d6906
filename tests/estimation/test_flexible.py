"""The flexible model: against its definition, in any order of rows, and with curves and risks."""

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong.data.table import Table
from cgstrong.data.variables import Variable
from cgstrong.estimation.flexible import Flexible
from cgstrong.estimation.terms import line_of
from tests.conftest import noise
from tests.estimation import designs
from tests.estimation.designs import coin, drawn, estimated, holds


@pytest.mark.parametrize("among", ["all", "treated"])
@pytest.mark.parametrize("design", [designs.modifier, designs.weighted])
def test_with_strata_it_is_the_standardized_difference(design, among):
    frame = drawn(design)
    w = frame.w if "w" in frame else pd.Series(1.0, frame.index)
    means = frame.groupby(["z", "x"]).y.mean().unstack()  # the weights depend on z alone
    shares = w * (frame.x if among == "treated" else 1)
    shares /= shares.sum()
    each = frame.z.map(means[1] - means[0])
    found = estimated(frame, among=among)
    assert found.effect == pytest.approx(shares @ each)
    # One part of the variance is that of the cells' means, and one that of the strata's shares.
    cells = frame.groupby(["z", "x"]).y.var() / frame.groupby(["z", "x"]).size()
    of_means = cells.groupby("z").sum() @ shares.groupby(frame.z).sum() ** 2
    of_shares = ((shares * (each - shares @ each)) ** 2).sum()
    assert found.stderr == pytest.approx(np.sqrt(of_means + of_shares), rel=0.02)


def test_each_arm_is_standardized_to_all_rows():
    frame = drawn(designs.arms)
    means = frame.groupby(["x", "z"]).y.mean().unstack() @ frame.z.value_counts(normalize=True)
    for arm in "bc":
        assert estimated(frame, category=arm).effect == pytest.approx(means[arm] - means["a"])


@pytest.mark.parametrize("among_treated", [False, True])
@pytest.mark.parametrize("right", ["outcome", "treatment", "neither"])
def test_one_right_model_is_enough(right, among_treated):
    rng = np.random.default_rng(0)
    values = rng.uniform(-1.7, 1.7, 20_000)
    doses = 1.0 * coin(rng, values**2 - 1)
    outcome = doses + values**2 + rng.normal(size=20_000)
    x, z = Variable("x"), Variable("z")
    rows = Table({x: doses, z: values}, 20_000)
    line = line_of(rows, z)
    of_y, of_x = (
        [(line,), *[(line._replace(shape="square"),)] * (right == one)]
        for one in ("outcome", "treatment")
    )
    terms = [(line_of(rows, x),), *of_y]
    model = Flexible(rows, x, [z], outcome, terms, of_x, [0, 1], learns=False)
    untreated, treated = model.of_arms(among_treated)
    bias = treated.value - untreated.value - 1
    assert bias > 0.5 if right == "neither" else abs(bias) < 0.04


@pytest.mark.parametrize(
    ("design", "rows", "change"),
    [
        (designs.curved, 500, {}),
        (designs.clustered, 600, {"w": lambda f: 1 + f.c % 3}),
        (designs.corner, 3000, {}),
        (designs.corner, 1000, {"c": lambda f: f.index % 40}),
        (designs.risks, 1000, {"z": lambda f: f.z.round(1)}),  # rows that are the same
        (designs.risks, 600, {"z": lambda f: f.z.round(1), "c": lambda f: f.index // 2}),
        (designs.risks, 600, {"z": lambda f: f.z.round(1), "w": lambda f: 1 + f.index % 3}),
        (designs.ridge, 600, {}),
        (designs.dose, 500, {}),
        (designs.codes, 500, {}),
        (designs.curved, 32_000, {}),  # of which samples are drawn
    ],
)
def test_the_order_of_the_rows_makes_no_difference(design, rows, change):
    frame = drawn(design, rows).assign(**change)
    first, second = estimated(frame), estimated(frame.sample(frac=1, random_state=0))
    assert (second.model, second.allows) == ("flexible", first.allows)
    assert (second.effect, second.stderr, second.df) == pytest.approx(
        (first.effect, first.stderr, first.df), rel=1e-9
    )


# Risks.


def test_heavy_rows_without_events_still_count_as_noise():
    """The few treated at a low z stand for many rows, and happen to have no event."""
    rng = np.random.default_rng(0)
    values = rng.uniform(-1, 1, 2000)
    doses = 1.0 * coin(rng, 3 * values)
    events = 1.0 * (rng.random(2000) < 0.2) * ~((doses == 1) & (values < -0.6))
    x, z = Variable("x"), Variable("z")
    rows = Table({x: doses, z: values}, 2000)
    terms = [(line_of(rows, x),), (line_of(rows, z),)]
    model = Flexible(rows, x, [z], events, terms, terms[1:], [0, 1], learns=False)
    assert model.residuals == pytest.approx(events - model.fitted, abs=0.01)
    treated = model.of_arms(False)[1]
    binomial = np.sqrt(treated.influence**2 @ (model.fitted * (1 - model.fitted)))
    assert np.linalg.norm(treated.influence * model.residuals) < 0.85 * binomial
    assert np.linalg.norm(model.scores(treated)[0]) == pytest.approx(binomial, rel=0.02)


def test_few_events_leave_few_degrees_of_freedom():
    """Each of 12 rare events gives about two, and the large arm adds a few."""
    z = np.resize(np.linspace(-1, 1, 100), 6000)
    x, y = np.arange(6000) < 600, np.zeros(6000)
    y[:600:50], y[600::51] = 1, 1
    assert estimated({"z": z, "x": 1 * x, "y": y}, flexible=True).df == pytest.approx(33, abs=3)


def test_risks_and_their_e_value():
    found = estimated(drawn(designs.risks, 6000))
    assert found.risks == pytest.approx((0.3, 0.15), abs=0.02)
    assert found.risk_ratio_interval[0] < 0.5 < found.risk_ratio_interval[1]
    # Two links of that strength give just the ratio that was found.
    assert found.e_value**2 / (2 * found.e_value - 1) == pytest.approx(1 / found.risk_ratio)


def test_risks_lie_between_0_and_1_where_a_line_leaves_them():
    outside = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        z = rng.normal(size=800)
        x = coin(rng, z - 1.5)
        columns = {"z": z, "x": x, "y": coin(rng, 2.5 * z - 3.5 - 3 * x)}
        low, high = (found := estimated(columns)).risks
        assert 0 <= high < low <= 1
        assert found.effect == pytest.approx(high - low)
        line = estimated(columns, flexible=False)
        is_outside = np.mean(columns["y"] + line.effect * (1 - x)) < 0
        assert (line.risks is None, line.risk_ratio is None) == (is_outside, is_outside)
        outside += is_outside
    assert outside > 4


# A numeric treatment.


def bowl(rng, rows):
    """The mean outcome at a dose is its square, and the average slope is 2."""
    z, own, error = rng.normal(size=(3, rows))
    x = 1 + z / 2 + own
    return {"z": z, "x": x, "y": x**2 + 2 * z + error}


def test_a_curve_and_its_intervals_hold_the_truth():
    found = [estimated(drawn(bowl, 500, seed)) for seed in range(20)]
    assert sum(holds(one, 2, 0.9) for one in found) >= 17
    points = [point for one in found for point in one.curve]
    assert len(points) == 200
    assert sum(holds(point, point.at**2, 1.5) for point in points) >= 175


def test_a_straight_effect_has_no_curve_though_its_confounder_has():
    assert estimated(drawn(designs.dose)).curve is None


def test_the_outcome_at_one_dose():
    frame = drawn(bowl, 4000)
    found = estimated(frame, at=2)
    assert (found.mean, found.sd) == pytest.approx((4, 5**0.5), abs=0.1)


@pytest.mark.parametrize("at", [0, 1])
def test_the_outcome_in_one_arm(at):
    frame = drawn(designs.modifier, 4000)
    found = estimated(frame, at=at)
    assert found.mean == pytest.approx(
        frame.z.map(frame[frame.x == at].groupby("z").y.mean()).mean()
    )
    assert found.sd == pytest.approx(np.hypot(1, 0.5 + 2 * at), abs=0.05)


@pytest.mark.parametrize("command", ["identify", "adjust"])
def test_a_few_doses_get_an_effect_each_unless_they_make_a_line(ask, put, command):
    z, own, error = noise(3, 1000)
    x = 10 * np.digitize(z / 2 + own, [-0.7, 0, 0.7])
    graph = "z -> x -> y <- z"

    def estimates(y):
        path = put("d.csv", pd.DataFrame({"z": z, "x": x, "y": y}).to_csv(index=False))
        asked = "-x", "x", "-y", "y", "--data", path, "--require", graph
        return ask(command, graph, *asked)["conclusion"]["estimates"]

    found = estimates(2 * (x == 10) + z + error / 9)
    assert [(one["level"], one["reference"], one["effect"]) for one in found] == [
        (level, "0", pytest.approx(effect, abs=0.03))
        for level, effect in (("10", 2), ("20", 0), ("30", 0))
    ]
    (one,) = estimates(x / 10 + z + error / 9)
    assert (one["effect"], one["curve"]) == (pytest.approx(0.1, abs=0.002), None)


# Awkward tables.


@pytest.mark.parametrize(
    "member",
    [
        lambda f: 2 * f.z + 1,
        lambda f: np.where(f.index < 1, "rare", np.where(f.index % 2, "a", "b")),
        lambda f: np.r_[1e6, noise(1, 999)[0]],
        lambda f: (f.index < 20) * f.z,
        lambda f: np.where(f.index % 9, noise(1, 1000)[0], np.nan),
    ],
    ids=["collinear", "a rare level", "an outlier", "nearly constant", "gaps"],
)
def test_an_awkward_member_of_the_set_does_no_harm(member):
    assert holds(estimated(drawn(designs.curved).assign(v=member)), 1, 0.4)


def test_an_outcome_without_noise_is_given_exactly():
    frame = drawn(designs.product).eval("y = x + 3 * z * v")
    assert estimated(frame).effect == pytest.approx(1)


@pytest.mark.parametrize("rows", [6, 12, 25])
def test_a_tiny_table_can_be_forced_to_be_flexible(rows):
    z, error = noise(2, rows)
    x = np.arange(rows) % 2
    frame = pd.DataFrame({"z": z, "x": x, "y": x + z + error / 99})
    assert holds(cgstrong.estimate_effect(frame, "x", "y", "z", flexible=True), 1, 0.5)

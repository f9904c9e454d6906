"""Confounding that is hard to follow, categories of many levels, and outcomes of 0 and 1."""

import numpy as np
import pandas as pd
import pytest

import cgstrong
from tests.conftest import noise
from tests.estimation import designs
from tests.estimation.designs import coin, drawn, estimated, holds


def at_sites(count, size, chances, effects):
    """The sites take turns to have each of some chances of treatment, and of some effects."""
    rng = np.random.default_rng(0)
    site = np.repeat(np.arange(count), size)
    x = 1 * (rng.random(len(site)) < np.take(chances, site, mode="wrap"))
    y = x * np.take(effects, site, mode="wrap") + rng.normal(size=len(site))
    return pd.DataFrame({"s": [f"s{n}" for n in site], "x": x, "y": y})


@pytest.mark.parametrize(("count", "options"), [(30, {"cluster": "s"}), (150, {})])
def test_large_sites_count_by_their_size_however_many_they_are(count, options):
    frame = at_sites(count, 80, [0.5, 0.1], [0, 4])
    assert estimated(frame, **options).effect == pytest.approx(2, abs=0.15)
    among_treated = estimated(frame, among="treated", **options)
    assert among_treated.effect == pytest.approx(4 * 0.1 / 0.6, abs=0.15)


def test_many_sites_that_never_treat_leave_no_number():
    assert estimated(at_sites(150, 20, [0.5, 0], [0, 4])).withheld == "overlap"


@pytest.mark.parametrize("flexible", [None, False])
def test_a_set_of_only_two_categories_with_many_levels(flexible):
    rng = np.random.default_rng(0)
    a, b = rng.integers(40, size=(2, 3000))
    x = coin(rng, (a + b) / 40 - 1)
    columns = {"a": [f"a{n}" for n in a], "b": [f"b{n}" for n in b], "x": x}
    y = x + (a + b) / 10 + rng.normal(size=3000)
    assert holds(estimated(columns | {"y": y}, flexible=flexible), 1, 0.2)


DAYS, HOURS = (pd.date_range("2020-01-06", periods=1500, freq=step) for step in "Dh")


@pytest.mark.parametrize(
    ("time", "cycle"),
    [
        (DAYS, 2.0 * (DAYS.day_of_week > 4)),
        (DAYS, np.sin(DAYS.day_of_year / 58.1)),
        (HOURS, np.sin(HOURS.hour * np.pi / 12)),
        (np.arange(1500), np.sin(np.arange(1500) * np.pi / 6)),
    ],
    ids=["week", "year", "day", "months"],
)
def test_a_cycle_in_time_is_adjusted_for(time, cycle):
    own, error = noise(2, 1500)
    x = np.array(cycle) + own
    found = estimated({"t": time, "x": x, "y": x / 2 + 2 * np.array(cycle) + error})
    assert (holds(found, 0.5, 0.15), found.curve) == (True, None)
    assert found.linear > 0.9


def test_the_distance_between_two_close_confounders_is_adjusted_for():
    a, apart, error = noise(3, 3000)
    x = coin(np.random.default_rng(1), 1.2 * (abs(apart) - 0.8))
    found = estimated({"a": a, "b": a + apart / 5, "x": x, "y": x + 2 * abs(apart) + error})
    assert (found.effect, found.linear > 1.8) == (pytest.approx(1, abs=0.1), True)


@pytest.mark.parametrize(("fixed", "withheld"), [(55, "overlap"), (45, None)])
def test_a_dose_that_never_varies_in_a_group_of_some_size(fixed, withheld):
    own, error = noise(2, 1000)
    is_fixed = np.arange(1000) < fixed
    found = estimated({"k": 1 * is_fixed, "x": np.where(is_fixed, 0, own), "y": own + error})
    reason = withheld and "given k, many rows always have the same x"
    assert (found.withheld, found.reason) == (withheld, reason)


def test_a_policy_by_state_and_year_gets_fixed_effects():
    rng = np.random.default_rng(0)
    state, year = rng.integers(30, size=3000), rng.integers(8, size=3000)
    x = 1 * ((state < 15) & (year > 3))
    y = 2 * x + np.sin(state) + year**2 / 10 + rng.normal(size=3000)
    columns = {"state": state, "year": year, "x": x, "y": y}
    found = estimated(columns)
    wanted = estimated(columns, flexible=False, categorical=["state", "year"])
    assert (found.effect, holds(found, 2, 0.4)) == (pytest.approx(wanted.effect), True)
    assert estimated({**columns, "state": state // 15, "year": year // 4}).withheld == "overlap"


def doses_and_risks(lowest=0):
    rng = np.random.default_rng(0)
    x, z = rng.integers(4, size=4000), rng.normal(size=4000)
    return pd.DataFrame({"z": z, "x": x, "y": lowest + coin(rng, 1.3 * x + z - 4)})


def test_a_risk_that_is_straight_in_its_log_odds_is_a_curve():
    frame = doses_and_risks()
    risks = frame.groupby("x").y.mean()
    found = cgstrong.identify(cgstrong.loads("z -> x -> y <- z"), "x", "y", data=frame)
    effects = {one.level: one.effect for one in found.conclusion.estimates}
    assert effects == pytest.approx({str(x): risks[x] - risks[0] for x in (1, 2, 3)}, abs=0.02)


@pytest.mark.parametrize("lowest", [0, 1])
@pytest.mark.parametrize(("at", "chance"), [(-9, 0), (3, 0.48), (20, 1)])
def test_a_chance_at_some_dose_has_the_spread_that_goes_with_it(lowest, at, chance):
    found = estimated(doses_and_risks(lowest), at=at)
    assert found.mean == pytest.approx(lowest + chance, abs=0.03)
    assert found.sd**2 == pytest.approx((found.mean - lowest) * (lowest + 1 - found.mean))


def test_a_line_does_not_carry_a_chance_past_1():
    x = np.arange(600) % 3
    found = estimated({"x": x, "y": 1 + (np.arange(600) // 3 % 4 <= x)}, at=9)
    assert (found.model, found.mean, found.sd) == ("linear", 2, 0)


def test_an_arm_without_events_has_a_risk_of_0():
    rng = np.random.default_rng(0)
    z = rng.normal(size=1000)
    x = coin(rng, z)
    found = estimated({"z": z, "x": x, "y": (1 - x) * coin(rng, z - 1)}, flexible=True)
    assert (found.risks[1], found.e_value) == (0, None)


def test_a_ranking_starts_with_the_outcomes_that_have_no_number(cli, put):
    z, own, first, second = noise(4, 1000)
    x = 1 * (own > 0) * (z > 0)
    frame = pd.DataFrame({"z": z, "x": x, "y": x + z + first})
    put("d.csv", frame.assign(v=second).to_csv(index=False))
    words = "adjust", "-", "-x", "x", "--data", "d.csv", "--require", "z -> x; x -> y", "-f", "text"
    lines = cli(*words, stdin="z -> x -> y <- z; v", code=1).stdout.splitlines()
    assert lines[0] == (
        "There is no estimate for y: given z, many rows have almost no chance of x = 1."
    )


def test_codes_that_plainly_move_the_treatment_are_labels_however_little_they_move_the_outcome():
    shift, (own, error) = noise(1, 30, 1)[0], noise(2, 900)
    z = np.arange(900) % 30
    found = estimated({"z": z, "x": shift[z] + own, "y": 1.1 * shift[z] + own + error})
    assert (found.labels, holds(found, 1, 0.15)) == (("z",), True)


def test_the_size_of_each_school_is_no_label_in_a_trial_of_schools():
    rng = np.random.default_rng(0)
    school = np.arange(2000) % 40
    size, shared = rng.integers(200, 900, 40)[school], rng.normal(size=40)[school]
    x = school % 2
    y = x + size / 300 + shared + rng.normal(size=2000)
    found = estimated({"size": size, "c": school, "x": x, "y": y})
    assert (found.labels, holds(found, 1, 1.5)) == ((), True)


def test_waves_in_two_of_many_confounders_are_adjusted_for():
    for seed in range(3):
        assert holds(estimated(drawn(designs.waves, 1000, seed)), 1, 0.4)


def test_a_slight_curve_is_allowed_for_where_the_treatment_follows_it_closely():
    """No test finds the curve in the outcome, as the treatment stands in for it."""
    z, own, error = noise(3, 1000)
    found = estimated({"z": z, "x": z**2 + own, "y": z**2 / 10 + error})
    assert (found.allows[0], holds(found, 0, 0.15)) == ("curves", True)
    assert estimated({"z": z, "x": z**2 / 10 + own, "y": error}).model == "linear"


@pytest.mark.parametrize("seed", range(3))
def test_the_logarithm_of_a_skewed_dose(seed):
    frame = drawn(designs.skewed_dose, 2000, seed)
    found = estimated(frame)
    assert holds(found, (1 / frame.x).mean(), 0.35)
    assert [one.mean for one in found.curve] == pytest.approx(
        np.log([one.at for one in found.curve]), abs=0.15
    )


def test_doses_near_0_do_not_decide_the_average_slope():
    rng = np.random.default_rng(0)
    x, (z, error) = rng.exponential(size=2000), noise(2, 2000)
    assert holds(estimated({"z": z, "x": x, "y": x**2 + z + error}), 2, 0.8)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_heap_of_zeros_gets_the_slope_up_to_the_usual_dose(sign):
    """The usual dose is 11, which raises the outcome by 11 * 9. Others have slopes of 20 - 2x."""
    doses, (z, error) = np.r_[np.zeros(1890), np.arange(210) % 21 + 1], noise(2, 2100)
    found = estimated({"z": z, "x": sign * doses, "y": doses * (20 - doses) + z + error})
    assert found.effect == pytest.approx(sign * (0.9 * 9 + 0.1 * -2), abs=0.1)
    at = np.array([abs(one.at) for one in found.curve])
    assert (at.min(), at.max(), len(at)) == (0, 20, 9)
    assert [one.mean for one in found.curve] == pytest.approx(at * (20 - at), abs=0.5)


def test_a_slope_that_starts_at_a_threshold_in_another_confounder(monkeypatch):
    """Without the learners, only a product with a step follows it."""
    monkeypatch.setattr("cgstrong.estimation.trees._FEWEST_ROWS", np.inf)
    v, (z, own, error) = np.arange(1000) % 12, noise(3, 1000)
    shift = 3 * z * (v < 5)
    found = estimated({"z": z, "v": v, "x": shift + own, "y": shift + error / 10})
    assert holds(found, 0, 0.02)

"""Few events and few rows."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.proportion import confint_proportions_2indep

from cgstrong import estimate_effect
from tests.conftest import noise
from tests.estimation.designs import estimated, holds


def arms(treated, others):
    """Each arm is its events and its rows."""
    y = np.concatenate([np.arange(rows) < events for events, rows in (treated, others)])
    return pd.DataFrame({"x": np.repeat([1, 0], [treated[1], others[1]]), "y": 1 * y})


@pytest.mark.parametrize(
    ("treated", "others", "interval"),
    [
        ((56, 70), (48, 80), (0.0524, 0.3339)),
        ((9, 10), (3, 10), (0.1705, 0.8090)),
        ((5, 56), (0, 29), (-0.0381, 0.1926)),
        ((10, 10), (0, 20), (0.6791, 1)),
    ],
)
def test_the_examples_of_newcombe(treated, others, interval):
    """Newcombe (1998), table II, method 10."""
    assert estimated(arms(treated, others)).interval == pytest.approx(interval, abs=6e-5)


@pytest.mark.parametrize("level", [0.8, 0.99])
@pytest.mark.parametrize("events", [0, 3, 14])
def test_the_interval_and_its_p_value(level, events):
    frame = arms((events, 50), (19, 950))
    found = estimated(frame, level=level)
    wanted = confint_proportions_2indep(events, 50, 19, 950, method="newcomb", alpha=1 - level)
    assert found.interval == pytest.approx(wanted)
    level_at_0 = min(1 - found.p, 1 - 1e-9)
    assert (min(map(abs, estimated(frame, level=level_at_0).interval)) < 1e-6) == (events < 14)
    assert found.stderr >= np.ptp(estimated(frame).interval) / 3.92
    for scale in -1, 10:
        assert estimated(frame.assign(y=scale * frame.y), level=level).interval == pytest.approx(
            sorted(scale * np.array(wanted))
        )


def test_fifteen_events_get_the_usual_interval():
    found = estimated(arms((16, 50), (19, 950)))
    assert np.mean(found.interval) == pytest.approx(found.effect)


def test_no_event_is_no_finding_with_counts_weights_clusters_or_a_set():
    frame, rng = arms((0, 50), (19, 950)), np.random.default_rng(0)
    for more in (
        {"y": frame.y * rng.integers(1, 9, 1000)},
        {"w": rng.uniform(1, 3, 1000)},
        {"c": np.arange(1000) % 100},
        {"z": rng.normal(size=1000)},
    ):
        assert estimated(frame.assign(**more)).p > 0.1


def test_events_that_come_in_clusters_count_as_fewer():
    few = arms((3, 40), (6, 60))
    copies = few.loc[few.index.repeat(4)].reset_index(names="c")
    assert estimated(copies).interval == pytest.approx(estimated(few).interval, abs=0.01)


def test_an_interval_for_a_chance_stays_within_its_range():
    found = estimated(arms((0, 3), (290, 300)).assign(c=np.arange(303) // 2))
    assert -1 <= found.interval[0] < found.effect


def test_a_few_rows_borrow_the_noise_of_all_and_few_degrees_of_freedom():
    y = np.r_[1.0, 1.01, 0.99, noise(1, 297)[0]]
    found = estimated({"x": 1 * (np.arange(300) < 3), "y": y})
    error = y[3:].std() * np.sqrt((1 / 3 + 1 / 297) * 4 / 6.06)
    assert (found.stderr, found.df) == pytest.approx((error, 2.06), rel=0.01)
    assert np.ptp(found.interval) == pytest.approx(2 * stats.t.ppf(0.975, found.df) * found.stderr)


@pytest.mark.parametrize(
    ("count", "rows", "freedom"), [(14, 2000, 13.2), (17, 2000, 1998), (6, 12, 10)]
)
def test_how_few_are_few(count, rows, freedom):
    found = estimated({"x": 1 * (np.arange(rows) < count), "y": noise(1, rows)[0]})
    assert found.df == pytest.approx(freedom, abs=0.05)


def test_a_row_with_nearly_all_the_weight_leaves_one_degree_of_freedom():
    x, y = noise(2, 300)
    found = estimated({"x": 1 * (x > 0), "y": y, "w": np.where(x == x.max(), 1e6, 1)})
    assert (found.df, holds(found, 0, np.inf)) == (1, True)


def test_one_row_gives_no_effect():
    frame = pd.DataFrame({"x": ["a", "b"] * 20 + ["c"], "y": noise(1, 41)[0]})
    found = [estimate_effect(frame, "x", "y", category=arm) for arm in "bc"]
    assert [(one.withheld, one.reason) for one in found] == [
        (None, None),
        ("few_units", "only one row has x = c"),
    ]


def skewed(seed, sign=1):
    x = 1 * (np.arange(400) < 20)
    return pd.DataFrame(
        {"x": x, "y": sign * np.random.default_rng(seed).lognormal(size=400) * (1 + x)}
    )


def test_a_small_arm_with_a_skewed_outcome():
    assert sum(holds(estimated(skewed(seed)), np.exp(0.5), 99) for seed in range(200)) >= 183


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("shift", [0, -4])
def test_only_the_long_side_of_its_interval_grows_and_the_p_value_follows(sign, shift):
    frame = skewed(1, sign)
    frame["y"] += sign * shift * frame.x
    found, usual = estimated(frame), smf.ols("y ~ x", frame).fit(cov_type="HC3", use_t=True)
    short, long = found.interval[::sign]
    near, far = usual.conf_int().loc["x"].to_numpy()[::sign]
    skew, critical = stats.skew(usual.resid) * (20**-2 - 380**-2) / (1 / 20 + 1 / 380) ** 1.5, 1.966
    assert short == pytest.approx(near)
    assert long - far == pytest.approx(skew * (2 * critical**2 + 1) / 6 * found.stderr, rel=1e-3)
    assert min(map(abs, estimated(frame, level=1 - found.p).interval)) == pytest.approx(0, abs=1e-6)


def test_a_small_arm_of_unlike_rows_does_not_stand_for_all_rows():
    held = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        z, error = rng.normal(size=(2, 600))
        x = 1 * (rng.logistic(size=600) < z - 3)
        found = estimated(pd.DataFrame({"z": z, "x": x, "y": x * (1 + z / 2) + z + error}))
        held += bool(found.withheld) or holds(found, 1, 9)
    assert held >= 36

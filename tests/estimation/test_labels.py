"""Whole numbers that are labels become categories, and amounts stay amounts."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from tests.conftest import noise
from tests.estimation import designs
from tests.estimation.designs import drawn, estimated, holds


def slope(formula, columns):
    return pytest.approx(smf.ols(formula, pd.DataFrame(columns)).fit().params.x)


def test_the_codes_of_sites():
    frame = drawn(designs.codes)
    found = estimated(frame)
    assert (found.labels, found.model) == (("z",), "flexible")
    assert (found.effect, found.linear) == (slope("y ~ x + C(z)", frame), slope("y ~ x + z", frame))
    assert found.effect == slope(found.formula, frame)
    assert estimated(frame, numeric="z").labels == estimated(frame, flexible=False).labels == ()


@pytest.mark.parametrize("count", [8, 30, 60])
def test_codes_that_the_treatment_follows_closely(count):
    """With two rows to a code, the treatment's slope takes up most of what the codes explain."""
    z, (shift, own, error) = np.arange(120) % count, noise(3, 120)
    columns = {"z": z, "x": shift[z] + own / 2, "y": shift[z] + error / 9}
    assert estimated(columns).effect == slope("y ~ x + C(z)", columns)


@pytest.mark.parametrize("count", [3, 5])
def test_a_curve_goes_through_a_few_codes(count):
    z, (shift, own, error) = np.arange(120) % count, noise(3, 120)
    assert holds(estimated({"z": z, "x": shift[z] + own / 2, "y": shift[z] + error / 9}), 0, 0.1)


def test_a_panel_gets_fixed_effects():
    unit, year = np.divmod(np.arange(1200), 8)
    of_unit, of_year, own, error = noise(4, 1200)
    shift = of_unit[unit] + of_year[year]
    columns = {"id": unit, "year": year + 2001, "x": shift + own, "y": 2 * shift + own + error}
    found = estimated(columns)
    assert found.labels == ("id", "year")
    assert found.effect == slope("y ~ x + C(id) + C(year)", columns)


def test_the_column_of_clusters_is_a_label_whatever_it_explains():
    x, y = noise(2, 600)
    columns = {"z": np.arange(600) % 30, "x": x, "y": y}
    found = estimated(columns, cluster="z")
    assert (estimated(columns).labels, found.labels) == ((), ("z",))
    assert found.effect == slope("y ~ x + C(z)", columns)


@pytest.mark.parametrize(
    "shape",
    [
        lambda age: age / 20,
        lambda age: (age - 45) ** 2 / 200,
        lambda age: abs(age - 60) / 9,
        np.log,
    ],
    ids=["line", "bowl", "kink", "log"],
)
def test_ages_stay_amounts(shape):
    found = []
    for seed in range(8):
        age, (own, error) = (
            np.random.default_rng(seed).integers(20, 70, 600),
            noise(2, 600, seed + 9),
        )
        found.append(estimated({"age": age, "x": shape(age) + own, "y": shape(age) + error}))
    assert [one.labels for one in found] == [()] * 8
    assert sum(holds(one, 0, 0.3) for one in found) >= 6


def test_a_jump_at_one_age_is_adjusted_for_in_either_way():
    age, (own, error) = np.arange(2000) % 50 + 20, noise(2, 2000)
    assert holds(
        estimated({"age": age, "x": 2 * (age >= 60) + own, "y": 2 * (age >= 60) + error}), 0, 0.12
    )


@pytest.mark.parametrize(
    ("of_x", "trend", "labels"), [(0.2, 0, ("z",)), (0.2, 0.1, ()), (0, 0, ())]
)
def test_slight_jags_make_labels_only_if_they_confound_and_have_no_trend(of_x, trend, labels):
    z, (jags, own, error) = np.arange(6000) % 20, noise(3, 6000)
    columns = {"z": z, "x": of_x * jags[z] + own, "y": jags[z] / 5 + trend * z + error}
    assert estimated(columns).labels == labels

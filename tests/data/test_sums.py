"""Gaps, near copies and resamples, each against its definition."""

import numpy as np
import pandas as pd
import pytest

from cgstrong import CgstrongWarning, DataError, Moments, estimate_effect, read_data
from cgstrong.data import missing
from cgstrong.data.collinearity import collinear_text, dependencies, rounding_share
from cgstrong.data.measurements import Measurements
from cgstrong.data.missing import estimate_from_all_rows
from cgstrong.data.sampling import resampled
from cgstrong.data.table import Table
from cgstrong.data.variables import Variable
from cgstrong.support.clock import Budget
from tests.conftest import noise


def table_of(*columns):
    return Table(dict(zip(map(Variable, "abcdef"), columns)), len(columns[0]))


def likeliest(rows):
    """Expectation-maximisation, a row at a time."""
    means, covariance = np.nanmean(rows, axis=0), np.eye(rows.shape[1])
    for _ in range(60):
        filled, left = rows.copy(), np.zeros_like(covariance)
        for row in filled:
            gap = np.isnan(row)
            slopes = covariance[gap][:, ~gap] @ np.linalg.inv(covariance[~gap][:, ~gap])
            row[gap] = means[gap] + slopes @ (row[~gap] - means[~gap])
            left[np.ix_(gap, gap)] += covariance[gap][:, gap] - slopes @ covariance[~gap][:, gap]
        means, covariance = filled.mean(axis=0), np.cov(filled.T, ddof=0) + left / len(rows)
    return means, covariance


def test_moments_from_all_rows_are_the_likeliest():
    a, b, c = noise(3, 200)
    rows = np.array([a + 5, 2 * (a + b), a - b + c]).T
    rows[a > 0.6, 1] = rows[:50, 2] = np.nan
    means, covariance, typical = estimate_from_all_rows(table_of(*rows.T), Budget())
    wanted = likeliest(rows)
    assert means == pytest.approx(wanted[0], abs=0.002)
    assert covariance == pytest.approx(wanted[1], abs=0.005)
    assert typical == (a <= 0.6).sum()


def test_the_estimate_stops_once_it_has_settled(monkeypatch):
    rounds, one_round = [], missing._round
    monkeypatch.setattr(missing, "_round", lambda *given: rounds.append(1) or one_round(*given))
    a, b = noise(2, 200)
    estimate_from_all_rows(table_of(a, np.where(a > 0.6, np.nan, a + b)), Budget())
    assert 3 < len(rounds) < 30


def test_with_few_rows_the_variances_are_raised():
    """By the cube of the columns per row, and by a tenth at most."""
    for rows, ridge in (5, 0.1), (12, 1 / 64):
        columns = noise(3, rows)
        _, covariance, _ = estimate_from_all_rows(table_of(*columns), Budget())
        raised = np.cov(columns, ddof=0) + ridge * np.diag(columns.var(axis=1, ddof=1))
        assert covariance == pytest.approx(raised)
    with pytest.raises(DataError, match=r"^too few rows: a typical pair of columns shares 4$"):
        estimate_from_all_rows(table_of(*noise(3, 4)), Budget())


def test_the_share_of_rounding():
    values = noise(1, 50)[0] * 10
    for decimals in range(7):
        share = rounding_share(np.r_[values.round(decimals), np.nan], 100)
        assert share == pytest.approx(0.01**decimals / 1200, rel=1e-9, abs=0)
    assert rounding_share(values.round(7), 100) == 0
    assert (rounding_share(values.round(), 8.4), rounding_share(values.round(), 8.3)) == (
        pytest.approx(1 / 12 / 8.4),
        0,
    )


@pytest.mark.parametrize(
    ("left", "shares", "is_copy"),
    [
        (0.9e-10, [0, 0], True),
        (1.1e-10, [0, 0], False),
        (0.0059, [0.001, 0.002], True),
        (0.0061, [0.001, 0.002], False),
        (0.0099, [0.005, 0.005], True),
        (0.0101, [0.005, 0.005], False),
    ],
)
def test_a_copy_may_differ_by_twice_the_rounding_and_by_a_hundredth_at_most(left, shares, is_copy):
    r = np.sqrt(1 - left)
    assert dependencies(np.array([[1, r], [r, 1]]), "ab", np.array(shares)) == [[*"ab"]] * is_copy


def test_the_rounding_of_a_sum_is_that_of_its_parts():
    def found(left):
        r = np.sqrt((1 - left) / 2)
        correlation = np.array([[1, 0, r], [0, 1, r], [r, r, 1]])
        return dependencies(correlation, "abc", np.array([0.001, 0.001, 0]))

    assert (found(0.0019), found(0.0021)) == ([[*"abc"]], [])


def test_each_dependency_is_a_least_set():
    a, b, c = noise(3, 50)
    correlation = np.corrcoef([a, a + b, c, b, 3 * c, a - c])
    assert dependencies(correlation, "uvwxyz") == [[*"uvx"], [*"wy"], [*"uwz"]]


def test_five_dependencies_are_named_and_all_are_mended():
    found = [[f"a{n}", f"b{n}"] for n in range(7)]
    five = "the columns a0, b0 are collinear; so are a1, b1; so are a2, b2; so are a3, b3; so are "
    assert collinear_text(found[:5]) == f"{five}a4, b4; leave out b0, b1, b2, b3, b4"
    assert collinear_text(found) == (
        f"{five}a4, b4; and 2 more groups; leave out b0, b1, b2, b3, b4, b5, b6"
    )


@pytest.mark.parametrize(("rows", "is_noted"), [(14, False), (15, True)])
def test_a_rounded_copy_is_noted_with_ten_rows_to_spare(rows, is_noted):
    a, x, y = noise(3, rows)
    data = Measurements(table_of((10 * a).round(1), (3 * a).round(1), x, y))
    data.regressors("abcd")
    assert list(data.notes()) == ["the columns a, b are collinear up to their rounding"] * is_noted


def test_the_rows_that_estimates_used():
    a, b, c = noise(3, 30)
    b[:5] = c[:1] = np.nan
    data = Measurements(table_of(a, b, c))
    assert (data.moments("a").samples, data.dropped, list(data.notes())) == (30, 0, [])
    data = Measurements(table_of(a, b, c))
    data.moments("ac")
    assert list(data.notes()) == ["dropped 1 row with a missing value; 29 remain"]
    data.moments("ab")
    assert (data.samples, data.dropped, *data.notes()) == (
        25,
        5,
        "each estimate dropped the rows that miss a value that it needs; 25 to 29 of 30 remain",
    )


@pytest.mark.parametrize("samples", [3, 4, 9])
def test_a_resampled_covariance_is_a_wishart_matrix(samples):
    covariance = np.array([[4, 1, -1], [1, 1, 0], [-1, 0, 2.0]])
    data = Measurements(Moments.from_covariance(["c", "a", "b"], covariance, samples))
    drawn = np.array([data.resampled([seed]).moments("cab").covariance for seed in range(3000)])
    variances = (covariance**2 + np.outer(*[covariance.diagonal()] * 2)) / (samples - 1)
    assert (abs(drawn.mean(axis=0) - covariance) < 4 * np.sqrt(variances / 3000)).all()
    assert drawn.var(axis=0) == pytest.approx(variances, rel=0.2)
    assert np.linalg.matrix_rank(drawn[0]) == min(3, samples - 1)


def test_a_resample_takes_whole_clusters_and_counts_each_draw():
    table = table_of(np.repeat([0.0, 1, 2, 3], [1, 2, 3, 4]))
    table.clusters = table.column("a").astype(int)
    for seed in range(5):
        drawn = resampled(table, np.random.default_rng(seed))
        groups = [drawn.column("a")[drawn.clusters == at] for at in range(4)]
        assert [list(group) for group in groups] == [[g[0]] * int(g[0] + 1) for g in groups]


def test_weighted_rows_stand_for_their_effective_number():
    table = table_of(np.arange(1000.0) % 2)
    table.weights = 1 + 2 * table.column("a")
    drawn = Measurements(table).unweighted([0]).table
    assert (drawn.size, drawn.column("a").mean()) == (800, pytest.approx(0.75, abs=0.04))


def test_weights_below_one_count_and_those_below_zero_are_refused():
    x, y = noise(2, 30)
    frame = pd.DataFrame({"x": x, "y": y, "w": np.r_[0, np.full(29, 0.5)]})
    with pytest.warns(CgstrongWarning, match="^dropped 1 row with no weight above 0$"):
        assert estimate_effect(frame, "x", "y", weights="w").samples == 29
    with pytest.raises(DataError, match="none below 0"):
        estimate_effect(frame.assign(w=frame.w - 0.25), "x", "y", weights="w")


def test_three_rows_give_moments_and_two_do_not():
    frame = pd.DataFrame({"x": [0.5, 1.5, 2.5], "y": [1.5, 0.5, 2.5]})
    assert read_data(frame).covariance.tolist() == [[1, 0.5], [0.5, 1]]
    with pytest.raises(DataError, match=r"^too few rows: 2 complete rows for x, y$"):
        read_data(frame[:2])


def test_shared_rows_are_counted_in_a_large_table_too():
    a, b = np.zeros((2, 1_100_000))
    a[::2] = b[::5] = np.nan
    assert missing.shared_rows(table_of(a, b)).tolist() == [[550_000, 440_000], [440_000, 880_000]]


def test_the_typical_pair_is_of_two_different_columns():
    a, b = noise(2, 40)
    a[:10] = b[-10:] = np.nan
    assert estimate_from_all_rows(table_of(a, b), Budget())[2] == 20
    assert estimate_from_all_rows(table_of(a), Budget())[2] == 30


def test_one_round_without_gaps_gives_the_moments_from_any_start():
    rows = noise(30, 2)
    means, covariance = missing._round(iter([rows]), np.array([5.0, -3]), np.eye(2))
    assert means == pytest.approx(rows.mean(axis=0))
    assert covariance == pytest.approx(np.cov(rows.T, ddof=0))


def test_a_last_level_that_no_complete_row_has_is_dropped():
    variable = Variable("t", (*"abcd",))
    table = Table({variable: np.array([0, 1, np.nan, 1])}, 4).with_used_levels()
    assert table.variable("t").levels == ("a", "b")

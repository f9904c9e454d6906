"""Trees and the smoother, for confounding that no term of a regression follows."""

import numpy as np
import pytest

from cgstrong.data.sampling import reordered, shuffled
from cgstrong.data.table import Table
from cgstrong.data.variables import Variable
from cgstrong.estimation.learners import learned_after
from cgstrong.estimation.regression import Prediction
from cgstrong.estimation.smoother import smoothed
from cgstrong.estimation.trees import Trees
from tests.conftest import noise
from tests.estimation import designs
from tests.estimation.designs import drawn, estimated, holds


def test_trees_follow_corners_that_no_single_rule_picks(monkeypatch):
    monkeypatch.setattr("cgstrong.estimation.edges._MOST_NUMBERS", 0)
    monkeypatch.setattr("cgstrong.estimation.selection.rule_for", lambda *_: ())
    frame = drawn(designs.corner, 2000)
    found = estimated(frame)
    assert ("trees" in found.allows, found.linear > 1.5, holds(found, 1, 0.25)) == (True,) * 3
    monkeypatch.setattr("cgstrong.estimation.trees._FEWEST_ROWS", np.inf)
    assert estimated(frame).interval[0] > 1.1


def test_a_jump_along_a_round_edge(monkeypatch):
    frame = drawn(designs.ring, 2000)
    assert estimated(frame).effect == pytest.approx(1, abs=0.06)
    monkeypatch.setattr("cgstrong.estimation.edges._MOST_NUMBERS", 0)
    assert estimated(frame).effect > 1.06


def test_only_the_smoother_follows_a_wave_in_a_sum(monkeypatch):
    frame = drawn(designs.ridge, 1000)
    assert estimated(frame).effect == pytest.approx(1, abs=0.12)
    monkeypatch.setattr("cgstrong.estimation.smoother._MOST_NUMBERS", 0)
    assert estimated(frame).effect > 1.2


def test_half_of_what_learners_move_an_estimate_counts_as_error(monkeypatch):
    monkeypatch.setattr("cgstrong.estimation.edges._MOST_NUMBERS", 0)
    frame = drawn(designs.ratio, 1000)
    found = estimated(frame)
    monkeypatch.setattr("cgstrong.estimation.slopes._MOST_DUE", 0.1)
    capped = estimated(frame).stderr
    monkeypatch.setattr("cgstrong.estimation.slopes._STILL_DUE", 0)
    bare = estimated(frame).stderr
    monkeypatch.setattr("cgstrong.estimation.trees._FEWEST_ROWS", np.inf)
    moved = found.effect - estimated(frame).effect
    assert moved < -0.05
    assert (found.stderr, capped) == pytest.approx(np.hypot(bare, [moved / 2, bare / 10]))


def smooth(columns, target, clusters=None, weights=None):
    """Return the smoother's prediction and its target, after a model that has only a mean."""
    given = [Variable(f"z{at}") for at in range(len(columns))]
    rows = Table({**dict(zip(given, columns)), Variable("y"): target}, len(target))
    rows.clusters, rows.weights = clusters, weights
    rows = reordered(rows, shuffled(rows))
    y = rows.column("y")
    return smoothed(rows, given, y, Prediction(rows, np.zeros((0, len(y))), y, None, False)), y


@pytest.mark.parametrize("rows", [1000, 12_000])
def test_the_smoother_finds_a_direction_among_many(rows):
    z = noise(8, rows)
    predicted, y = smooth(z, np.cos(z[0] + z[1] - z[2]))
    assert np.var(y - predicted) < 0.03 * y.var()


def test_the_smoother_minds_neither_units_nor_long_tails():
    z = noise(3, 400)
    own, other = (smooth(one, np.cos(z[0] + z[1]))[0] for one in (z, np.exp(z / 2) * 1e6))
    assert np.corrcoef(np.sort(own), np.sort(other))[0, 1] > 0.99


def test_the_smoother_follows_the_rows_that_weigh_most():
    z = noise(2, 1000)
    signs = np.resize([1, -1], 1000)
    predicted, y = smooth(z, signs * z[0] * z[1], weights=np.where(signs > 0, 1.99, 0.01))
    assert np.median(abs(abs(predicted) - abs(y))) < 0.15


def test_the_smoother_gives_nothing_for_noise_or_for_what_only_a_leak_could_predict():
    clusters, (*z, target) = np.arange(1000) % 50, noise(3, 1000)
    assert smooth(z, target)[0] is None
    z, target = [one[clusters] for one in z], target[clusters]
    assert smooth(z, target)[0] is not None
    assert smooth(z, target, clusters)[0] is None


def test_trees_never_see_the_cluster_that_they_predict():
    """Each cluster has its own z and its own noise, which only a leak could predict."""
    clusters, (z, target) = np.arange(2000) % 50, noise(2, 50)
    rows = Table({Variable("z"): z[clusters], Variable("y"): target[clusters]}, 2000)
    leaked = []
    for rows.clusters in None, clusters:
        mixed = reordered(rows, shuffled(rows))
        y = mixed.column("y")
        leaked.append(Trees(mixed, ["z"], y, np.ones(2000)).predicted() @ y / (y @ y))
    assert leaked[0] > 0.8 > 0.2 > leaked[1]


@pytest.mark.parametrize(("jump", "afresh"), [(0.3, 0), (2, 1)])
def test_trees_start_afresh_only_where_a_regression_misses_much(jump, afresh):
    z, error = noise(2, 4000)
    rows = Table({Variable("z"): z}, 4000)
    model = Prediction(rows, np.zeros((0, 4000)), jump * (z > 0) + error, None, False)
    learned = learned_after(rows, [Variable("z")], model, [])
    assert (learned.kinds, len(learned.afresh)) == ({"trees"}, afresh)

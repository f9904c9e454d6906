"""Which model the rows choose, and that it finds a known effect."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import cgstrong
from tests.conftest import noise
from tests.estimation import designs
from tests.estimation.designs import coin, drawn, estimated, holds


@pytest.mark.parametrize("more", [{}, {"c": np.arange(1000) % 40}, {"w": np.arange(1000) % 4 + 1}])
def test_clean_data_give_least_squares(more):
    frame = drawn(designs.linear).assign(**more)
    found = estimated(frame)
    assert (found.model, found.allows, found.linear) == ("linear", (), pytest.approx(found.effect))
    forced = estimated(frame, flexible=False)
    for name in "effect", "stderr", "interval", "df", "formula", "sensitivity":
        assert getattr(found, name) == getattr(forced, name)


def test_clean_data_seldom_lose_their_line():
    models = [estimated(drawn(designs.linear, 300, seed)).model for seed in range(60)]
    assert models.count("flexible") <= 6


def test_either_model_can_be_forced():
    assert estimated(drawn(designs.linear), flexible=True).model == "flexible"
    frame = drawn(designs.curved)
    line, chosen = estimated(frame, flexible=False), estimated(frame)
    wanted = smf.ols("y ~ x + z", frame).fit().params.x
    assert (line.effect, chosen.linear) == pytest.approx((wanted, wanted))
    assert (line.model, chosen.model, chosen.formula) == ("linear", "flexible", None)


@pytest.mark.parametrize(
    ("design", "options", "truth"),
    [
        (designs.curved, {}, 1),
        (designs.product, {}, 1),
        (designs.modifier, {}, 2),
        (designs.modifier, {"among": "treated"}, 10 / 3),
        (designs.arms, {"category": "b"}, 0),
        (designs.dose, {}, 1),
        (designs.codes, {}, 1),
        (designs.weighted, {}, 2),
        (designs.clustered, {}, 1),
        (designs.risks, {}, -0.15),
    ],
)
def test_intervals_hold_the_truth_and_are_not_too_wide(design, options, truth):
    """An interval that holds 95% gives under 20 of 25 once in 800 tries."""
    found = [estimated(drawn(design, 600, seed), **options) for seed in range(25)]
    misses = np.array([one.effect for one in found]) - truth
    assert sum(holds(one, truth, np.inf) for one in found) >= 20
    assert abs(misses.mean()) < 0.6 * misses.std()
    assert np.median([one.stderr for one in found]) < 1.5 * misses.std()
    assert abs(np.mean([one.linear for one in found]) - truth) > 0.8 * misses.std()


@pytest.mark.parametrize(
    ("design", "kind", "varies_with"),
    [
        (designs.curved, "curves", ()),
        (designs.product, "products", ()),
        (designs.modifier, "modifiers", ("z",)),
    ],
)
def test_the_estimate_says_what_it_allows_for(design, kind, varies_with):
    found = estimated(drawn(design))
    assert (kind in found.allows, found.varies_with, found.warnings) == (True, varies_with, ())


def test_two_treatments_share_a_curved_confounder():
    rng = np.random.default_rng(0)
    z, own, error = rng.normal(size=(3, 2000))
    a, b = coin(rng, np.minimum(z**2, 3) - 1), z**2 + own
    frame = pd.DataFrame({"z": z, "a": a, "b": b, "y": a - 2 * b + 3 * z**2 + error})
    graph = cgstrong.loads("z -> a -> y; z -> b -> y; z -> y")
    first, second = cgstrong.identify(graph, ["a", "b"], "y", data=frame).conclusion.estimates
    assert (holds(first, 1, 0.3), holds(second, -2, 0.15)) == (True, True)
    line = smf.ols("y ~ a + b + z", frame).fit().params
    assert (first.linear, second.linear) == pytest.approx((line.a, line.b))


def test_a_numeric_treatment_with_a_modifier_gets_its_average_slope():
    z, own, error = noise(3, 600)
    x = own * (z + 2)
    assert holds(estimated({"z": z, "x": x, "y": x * z + error}), 0, 0.4)


@pytest.mark.parametrize("rows", [15, 60])
def test_a_plain_curve_is_found_in_few_rows(rows):
    z, (own, error) = np.arange(rows) % 3 - 0.5, noise(2, rows)
    assert holds(estimated({"z": z, "x": z**2 + own / 5, "y": z**2 + error / 99}), 0, 0.15)


def test_the_answer_names_the_model_and_gives_the_line_beside_it(cli, ask, put):
    frame = drawn(designs.curved)
    asked = "-x", "x", "-y", "y", "--data", put("d.csv", frame.to_csv(index=False))
    graph, wanted = "x -> y <- z -> x", estimated(frame)
    said = cli("identify", "-", *asked, stdin=graph).stdout
    assert "The model allows for curves" in said
    assert f"A linear model gives {wanted.linear:.3f}." in said
    for flags, model, effect in (
        ((), "flexible", wanted.effect),
        (["--linear"], "linear", wanted.linear),
    ):
        (one,) = ask("identify", graph, *asked, *flags)["conclusion"]["estimates"]
        assert (one["model"], one["effect"]) == (model, pytest.approx(effect))


def test_linear_data_do_not_import_scikit_learn(put):
    path = put("d.csv", drawn(designs.linear).to_csv(index=False))
    script = (
        "import sys, cgstrong\n"
        "for flexible in None, True:\n"
        "    cgstrong.estimate_effect(sys.argv[1], 'x', 'y', 'z', flexible=flexible)\n"
        "    print('sklearn' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path]).split() == [
        b"False",
        b"True",
    ]

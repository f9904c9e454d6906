"""Rules that keep a group from a treatment, and rules that confound."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

import cgstrong
from tests.conftest import csv_rows, noise
from tests.estimation import designs
from tests.estimation.designs import drawn, estimated, holds

GRAPH = "age -> x -> y <- age; z -> x; z -> y"


def study(rule, rows=2000, seed=0, kept_from=1):
    """The effect is -1 where the rule holds, and 1 elsewhere."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "age": rng.integers(20, 76, rows),
            "z": rng.normal(size=rows).round(1),
            "site": rng.choice([*"abcd"], rows),
        }
    )
    is_out = frame.eval(rule)
    x = np.where(is_out, 1 - kept_from, rng.integers(2, size=rows))
    return frame.assign(x=x, y=x * (1 - 2 * is_out) + rng.normal(size=rows)), is_out


@pytest.mark.parametrize("kept_from", [0, 1])
@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("age > 50 and z > 0", "age > 50 and z > 0"),
        ("age < 45 and site in ['a', 'c']", "age < 45 and site = a or c"),
        ("age > 40 and z < 0.5 and site != 'b'", "age > 40, site = a, c or d and z < 0.5"),
    ],
)
def test_the_rule_is_named_as_it_was_made(rule, words, kept_from):
    frame, is_out = study(rule, kept_from=kept_from)
    first = estimated(frame, flexible=True).assumptions[0]
    share = f"{is_out.mean():.0%}"
    assert first.doubt == f"No row with {words} has x = {kept_from}. Those are {share} of the rows."


def test_the_interval_spans_the_lowest_and_the_highest_outcomes():
    frame, is_out = study("age > 50 and z > 0")
    found = estimated(frame)
    own, low, high = found.assumptions
    assert (own.effect, holds(own, 1, 0.3)) == (found.effect, True)
    assert found.interval == (low.interval[0], high.interval[1])
    ends = frame.y.nsmallest(is_out.sum()).mean(), frame.y.nlargest(is_out.sum()).mean()
    assert high.effect - low.effect == pytest.approx(is_out.mean() * np.ptp(ends))
    assert low.supposing == f"their mean y would be {ends[0]:.4g} under x = 1"
    assert holds(found, 1 - 2 * is_out.mean(), 1.1)
    mirrored = estimated(frame.assign(x=1 - frame.x))
    assert mirrored.interval == pytest.approx((-found.interval[1], -found.interval[0]), abs=0.03)
    assert estimated(frame.assign(x=10 * frame.x)).interval == pytest.approx(
        np.array(found.interval) / 10
    )


def test_only_rows_that_lack_an_untreated_match_widen_the_effect_among_the_treated():
    frame, _ = study("age > 60 and z > 0")
    found = estimated(frame, among="treated")
    assert (found.assumptions, holds(found, 1, 0.3)) == ((), True)
    frame, is_out = study("age > 60 and z > 0", kept_from=0)
    doubt = estimated(frame, among="treated").assumptions[0].doubt
    assert doubt.endswith(f"Those are {is_out.sum() / frame.x.sum():.0%} of the treated rows.")


def test_the_p_value_and_the_ratios_span_the_cases_too():
    frame, is_out = study("age > 50 and z > 0")
    frame["y"] = 1 * (noise(1, len(frame))[0] + 0.3 * frame.x > 0)
    found = estimated(frame)
    assert found.assumptions[0].interval[0] > 0 > found.interval[0]
    assert (found.p > 0.05, found.risk_ratio_interval[0] < 1) == (True, True)
    assert np.ptp([one.effect for one in found.assumptions]) == pytest.approx(is_out.mean())


def test_every_format_gives_the_cases(cli, put):
    frame, _ = study("age > 50 and z > 0")
    found = estimated(frame.drop(columns="site"))
    path = put("d.csv", frame.to_csv(index=False))
    text, document, rows = (
        cli("identify", "-", "-x", "x", "-y", "y", "--data", path, "-f", one, stdin=GRAPH).stdout
        for one in ("text", "json", "csv")
    )
    own = found.assumptions[0]
    assert text.splitlines()[1:3] == [
        f"{own.doubt} So the interval spans these cases.",
        f"If they would respond as similar rows do, the effect is {own.effect:#.4g} "
        f"({own.interval[0]:#.4g} to {own.interval[1]:#.4g}).",
    ]
    (entry,) = json.loads(document)["conclusion"]["estimates"]
    assert [one["effect"] for one in entry["assumptions"]] == pytest.approx(
        [one.effect for one in found.assumptions]
    )
    assert [*map(float, csv_rows(rows, "low", "high")[0])] == pytest.approx(found.interval)


def test_the_cases_of_a_step_reach_the_effect_through_a_mediator():
    frame, _ = study("age > 50 and z > 0")
    frame = frame.assign(m=frame.y, y=2 * frame.y + noise(1, 2000)[0])
    graph = cgstrong.loads("{age z} -> x -> m -> y; {age z} -> m; x <- u -> y")
    (way,) = cgstrong.identify(graph, "x", "y", latent="u", data=frame).conclusion.alternatives[-1:]
    step = cgstrong.estimate_effect(frame, "x", "m", ["age", "z"])
    assert [one.effect / way.effect for one in way.assumptions] == pytest.approx(
        [one.effect / step.effect for one in step.assumptions], abs=0.02
    )
    assert way.interval == pytest.approx(2 * np.array(step.interval), abs=0.15)


def test_an_age_limit_is_found_in_few_rows():
    for seed in range(10):
        assert estimated(study("age > 65", 500, seed)[0]).withheld == "overlap"
    found = [estimated(study("age > 62", 150, seed)[0]) for seed in range(10)]
    assert sum(bool(one.assumptions or one.withheld) for one in found) >= 8


@pytest.mark.parametrize(("rows", "slope"), list(product([300, 2000], [1, 2])))
def test_chances_that_dwindle_smoothly_are_no_rule(rows, slope):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        a, b, y = rng.normal(size=(3, rows))
        x = designs.coin(rng, slope * (a + b) / 2**0.5)
        assert estimated({"a": a, "b": b, "x": x, "y": y}).assumptions == ()


def test_a_rule_that_confounds_a_dose_is_adjusted_for():
    found = [estimated(drawn(designs.corner_dose, 2000, seed)) for seed in range(5)]
    assert np.mean([one.effect for one in found]) == pytest.approx(1, abs=0.02)


def test_the_slope_of_a_curve_with_a_steep_end():
    found = [estimated(drawn(designs.steep_dose, 3000, seed)) for seed in range(8)]
    assert sum(holds(one, 1, 1.3) for one in found) >= 7

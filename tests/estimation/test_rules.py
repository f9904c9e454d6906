"""Rules that keep a group from a treatment, and rules that confound."""

import json
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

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


def test_the_interval_spans_two_standard_deviations_of_the_outcome():
    frame, is_out = study("age > 50 and z > 0")
    found = estimated(frame)
    own, low, high = found.assumptions
    assert (own.effect, holds(own, 1, 0.3)) == (found.effect, True)
    assert found.interval == (low.interval[0], high.interval[1])
    assert high.effect - low.effect == pytest.approx(is_out.mean() * 4 * frame.y.std(ddof=0))
    said = re.fullmatch(r"their mean y would be (\S+) under x = 1", low.supposing)
    assert float(said[1]) == pytest.approx(1 - 2 * frame.y.std(), abs=0.3)
    assert holds(found, 1 - 2 * is_out.mean(), 1.3)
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
    found = [estimated(study("age > 66", 150, seed)[0]) for seed in range(10)]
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


def with_rule(columns, is_out):
    rng = np.random.default_rng(1)
    x = ~is_out * rng.integers(2, size=len(is_out))
    return pd.DataFrame({**columns, "x": x, "y": x + rng.normal(size=len(x))})


def test_rules_by_codes_scores_and_dates():
    rng = np.random.default_rng(0)
    age, site, a, b, d = rng.integers(
        [[20], [1], [0], [0], [0]], [[80], [13], [6], [6], [6]], (5, 2000)
    )
    day = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(2000) // 5, "D")
    for columns, is_out, words in (
        (
            {"age": age, "site": site},
            (age > 55) & (site % 3 == 2),
            "age > 55 and site = 2, 5, 8 or 11",
        ),
        (
            {"age": age, "day": day},
            (age > 55) & (day < "2020-05-20"),
            "age > 55 and day < 2020-05-20",
        ),
        (
            {"a": a, "age": age, "b": b, "d": d},
            a + b + d > 10,
            "a score beyond some limit, made of a, b and d,",
        ),
    ):
        doubt = estimated(with_rule(columns, is_out)).assumptions[0].doubt
        assert doubt.startswith(f"No row with {words} has x = 1. ")


def test_a_few_exceptions_do_not_hide_a_rule():
    frame, is_out = study("age > 50 and z > 0")
    frame.loc[frame.index[is_out][:4], "x"] = 1
    assert estimated(frame).assumptions[0].doubt.startswith("Almost no row with age > 50 and z > 0")


def test_small_groups_add_up():
    assert estimated(study("age > 73 or z > 1.8")[0]).withheld == "overlap"


def test_a_rule_in_two_members_that_fixes_a_dose():
    frame, _ = study("age > 50 and z > 0")
    found = estimated(frame.assign(x=frame.x * np.exp(noise(1, 2000)[0])))
    assert found.reason.endswith(", many rows always have the same x")


def test_the_share_of_a_weighted_group_is_one_of_the_weight():
    frame, is_out = study("age > 50 and z > 0")
    doubt = estimated(frame.assign(w=1 + is_out)).assumptions[0].doubt
    share = 2 * is_out.sum() / (2000 + is_out.sum())
    assert doubt.endswith(f"Those are {share:.0%} of the weight of the rows.")


def test_subgroups_keep_a_rule_that_their_own_rows_are_too_few_to_show():
    frame, is_out = study("age > 60 and z > 0", 900)
    frame["ward"] = np.arange(900) % 9
    found = cgstrong.identify(cgstrong.loads(GRAPH), "x", "y", data=frame, by="ward")
    for part in found.conclusion.estimates[0].subgroups:
        own = frame.ward == int(part.level)
        spanned = np.ptp(part.interval) - 2 * stats.t.ppf(0.975, part.df) * part.stderr
        assert spanned == pytest.approx(4 * frame.y[own].std() * is_out[own].mean(), rel=0.25)


def test_a_step_in_the_slope_of_a_dose():
    """Where the dose varies most it has no effect, so a blurred step would bias the average."""
    z, own, error = noise(3, 4000)
    x = own * np.where(z > 0, 2, 0.4)
    assert holds(estimated({"z": z, "x": x, "y": 2 * x * (z <= 0) + error}), 1, 0.2)

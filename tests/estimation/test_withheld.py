"""An effect that the rows cannot give has no number, in any format."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong import DataError
from tests.conftest import csv_rows, noise
from tests.estimation.designs import coin, estimated, holds

GRAPH = "z -> x -> y <- z"
Z, OWN, ERROR = noise(3, 1000)
X = 1 * (Z > 0) * (OWN > 0)
ONE_SIDED = pd.DataFrame({"z": Z, "x": X, "y": X + Z + ERROR})
FIXED = ONE_SIDED.assign(x=2 * Z)
LACKING = "given z, many rows have almost no chance of x = 1"
CASES = [(ONE_SIDED, "overlap", LACKING), (FIXED, "collinear", "x cannot be told apart from z")]


@pytest.fixture
def run(cli, put):
    def run(command, frame, *more, code=1):
        path = put("d.csv", frame.to_csv(index=False))
        asked = command, "-", "-x", "x", "--data", path, "--require", GRAPH
        return cli(*asked, *more, stdin=GRAPH, code=code)

    return run


@pytest.mark.parametrize("flexible", [None, True])
@pytest.mark.parametrize("x", [1 * (Z > 0), 1 * (abs(Z) > 0.7)], ids=["threshold", "both ends"])
def test_a_treatment_that_a_rule_assigns(x, flexible):
    found = estimated({"z": Z, "x": x, "y": Z**3 + ERROR}, flexible=flexible)
    assert found.withheld == "overlap"
    assert {found.effect, found.stderr, found.interval, found.p, found.linear, found.instead} == {
        None
    }


def test_the_effect_among_the_treated_stands_in():
    found = estimated(ONE_SIDED)
    assert (found.effect, found.reason, holds(found.instead, 1, 0.5)) == (None, LACKING, True)
    assert found.instead.effect == estimated(ONE_SIDED, among="treated").effect
    assert estimated(ONE_SIDED.assign(x=1 - X)).instead is None


def test_a_forced_line_is_withheld_only_if_it_has_no_slope():
    assert holds(estimated(ONE_SIDED, flexible=False), 1, 0.4)
    assert estimated(FIXED, flexible=False).withheld == "collinear"


def test_fair_overlap_is_not_withheld():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        z, y = rng.normal(size=(2, 300))
        for log_odds in 1.5 * z, z / 2 - 2.5:
            assert estimated({"z": z, "x": coin(rng, log_odds), "y": y}).withheld is None


@pytest.mark.parametrize(
    ("cells", "is_withheld"),
    [
        ([(209, 1), (395, 395)], True),
        # A level that has no such row at all needs only a twentieth of the rows.
        ([(51, 0), (475, 474)], True),
        ([(49, 0), (475, 476)], False),
        ([(0, 210), (395, 395)], True),
        # Almost no chance is under a twentieth of the usual one, which is about a quarter here.
        ([(990, 10), (500, 500)], True),
        ([(985, 15), (500, 500)], False),
        # A smaller share is enough, if a few rows must stand in for it.
        ([(599, 1), (4700, 4700)], True),
        ([(595, 5), (4700, 4700)], False),
        ([(399, 1), (4800, 4800)], False),
    ],
)
def test_how_many_rows_may_have_almost_no_chance(cells, is_withheld):
    z = np.repeat(["a", "a", "b", "b"], np.ravel(cells))
    columns = {"z": z, "x": np.repeat([0, 1, 0, 1], np.ravel(cells)), "y": noise(1, len(z))[0]}
    for more in {}, {"w": 2.5}:
        assert estimated(columns | more).withheld == ("overlap" if is_withheld else None)


@pytest.mark.parametrize("rule", ["age <= 30", "age >= 70", "45 <= age < 55"])
def test_a_rule_that_keeps_a_group_from_the_treatment(rule):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"age": rng.integers(20, 81, 2000), "z": rng.normal(size=2000)})
    is_out = frame.eval(rule)
    frame = frame.assign(x=~is_out * rng.integers(2, size=2000), y=rng.normal(2 * is_out))
    found = estimated(frame)
    assert (found.withheld, holds(found.instead, 0, 0.3)) == ("overlap", True)
    assert estimated(frame.assign(x=1 - frame.x)).withheld == "overlap"
    dosed = estimated(frame.assign(x=~is_out * rng.gamma(2, size=2000)))
    assert dosed.reason == "given age, many rows always have the same x"


@pytest.mark.parametrize(
    "rule", ["age > 50 and z > 0.5", "age < 45 and z > 0.2", "age < 45 and z < 0"]
)
@pytest.mark.parametrize("kept_from", [0, 1])
def test_a_rule_in_two_members_is_bridged(rule, kept_from):
    """The outcome jumps where the rule starts, so the model must have its very edges."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"age": rng.uniform(20, 80, 1000), "z": rng.normal(size=1000)})
    is_out = frame.eval(rule)
    x = np.where(is_out, 1 - kept_from, rng.integers(2, size=1000))
    found = estimated(frame.assign(x=x, y=x + rng.normal(4 * is_out)))
    assert found.effect == pytest.approx(1, abs=0.15)


def test_a_rule_for_very_few_rows_withholds_nothing():
    z, own, error = noise(3, 4000)
    found = estimated({"z": z, "x": 1 * (z < 1.9) * (own > 0), "y": error})
    assert (holds(found, 0, 0.3), len(found.assumptions)) == (True, 3)


def test_chances_that_level_off_are_not_taken_to_vanish():
    """No chance is below 0.1, but a smooth fit takes some to be."""
    for seed in range(40):
        rng = np.random.default_rng(seed)
        z = rng.normal(size=(3, 500))
        x = 1 * (rng.random(500) < np.clip(abs(z[0]) + z[1] / 3 - 0.3, 0.1, 0.9))
        assert estimated({**dict(zip("abd", z)), "x": x, "y": z[2]}).withheld is None


def test_one_arm_of_several_can_lack_overlap():
    x = np.where(X, "c", np.where(ERROR > 0, "a", "b"))
    found = estimated({"z": Z, "x": x, "y": OWN}, category="c")
    assert found.reason == "given z, many rows have almost no chance of x = c"


@pytest.mark.parametrize("x", [Z + OWN, Z * OWN, Z**2, abs(Z), np.exp(Z), np.exp(-Z).round()])
def test_only_the_members_that_fix_a_treatment_are_named(x):
    found = estimated({"z": Z, "v": OWN, "u": ERROR, "x": x, "y": noise(1, 1000, 1)[0]})
    named = set(re.findall(r"\b[zvu]\b", found.reason))
    assert (found.withheld, named) == ("collinear", {"z"} if (x >= 0).all() else {"z", "v"})


def test_a_number_that_hardly_varies_has_a_wide_interval():
    low, high = estimated({"z": Z, "x": Z + OWN / 20, "y": ERROR}).interval
    assert low < 0 < high
    assert high - low == pytest.approx(2 * 1.96 * 20 / 1000**0.5, rel=0.1)


@pytest.mark.parametrize("command", ["identify", "adjust"])
@pytest.mark.parametrize(("frame", "kind", "reason"), CASES)
def test_every_format_says_why_and_exits_1(run, command, frame, kind, reason):
    text, table, document, rows = (
        run(command, frame, "-y", "y", "-f", one) for one in ("text", "table", "json", "csv")
    )
    first = f"The effect of x on y cannot be estimated from these data: {reason}."
    assert text.stdout.splitlines()[0] == first
    assert first in " ".join(table.stdout.split())
    assert not re.search(r"\b(drop|omit|leave out|remove z|without z)", text.output, re.IGNORECASE)
    (one,) = json.loads(document.stdout)["conclusion"]["estimates"]
    assert (one["withheld"], one["effect"], one["stderr"], one["interval"]) == (
        kind,
        None,
        None,
        None,
    )
    lines = csv_rows(rows.stdout, "role", "withheld", "effect", "among")
    assert lines[0] == ("estimate", kind, "", "all")
    instead = [("instead", "", str(one["instead"]["effect"]), "treated")] if one["instead"] else []
    assert (lines[1:], bool(instead)) == (instead, kind == "overlap")


@pytest.mark.parametrize("command", ["identify", "adjust"])
def test_the_suggestion_can_be_pasted(run, command):
    lines = run(command, ONE_SIDED, "-y", "y").stdout.splitlines()
    assert lines[1].startswith("Effect of x on y among the treated: ")
    pasted = run(command, ONE_SIDED, "-y", "y", *shlex.split(lines[-1]), code=0)
    assert pasted.stdout.splitlines()[0] == lines[1]


@pytest.mark.parametrize(("frame", "kind", "reason"), CASES)
def test_a_ranking_withholds_too(run, frame, kind, reason):
    assert re.search(r"(?m)^y +withheld", run("adjust", frame).stdout)
    outcomes = json.loads(run("adjust", frame, "-f", "json").stdout)["outcomes"]
    ((one,),) = (entry["sets"] for entry in outcomes if entry["outcome"] == "y")
    assert (one["effect"], one["withheld"], one["reason"]) == (None, kind, reason)
    assert ("y", kind, "") in csv_rows(
        run("adjust", frame, "-f", "csv").stdout, "outcome", "withheld", "effect"
    )


@pytest.mark.parametrize(("frame", "kind", "reason"), CASES)
def test_python_raises_only_if_it_is_strict(frame, kind, reason):
    graph = cgstrong.loads(GRAPH)
    for ask in (
        lambda **more: cgstrong.identify(graph, "x", "y", data=frame, **more),
        lambda **more: cgstrong.effect_bounds(graph, "x", "y", frame, require=GRAPH, **more),
    ):
        assert ask().conclusion.estimates[0].withheld == kind
        with pytest.raises(DataError, match=reason):
            ask(strict=True)


def test_a_rare_group_is_kept_whole_when_a_large_table_is_sampled():
    z, error = noise(2, 30_000)
    found = estimated({"z": z, "x": 1 * (np.arange(30_000) < 101), "y": error})
    in_bins = np.array(found.overlap.treated) * 101
    assert found.overlap.effective[1] == pytest.approx(101, abs=1)
    assert in_bins == pytest.approx(in_bins.round())

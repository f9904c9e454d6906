"""The warnings of an estimate: each comes when it should, says how far, and is silent otherwise."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong import CgstrongWarning, DataError, estimate_effect, loads
from cgstrong.support.wording import figure
from tests.conftest import CORPUS, needs_corpus

RNG = np.random.default_rng(0)
Z, OWN, NOISE = RNG.normal(size=(3, 600))
GROUP = RNG.integers(30, size=600)
SHIFT, OTHER = RNG.normal(size=(2, 30))[:, GROUP]
AGE = RNG.integers(20, 70, 600)
CURVED = pd.DataFrame({"z": Z, "x": Z**2 + OWN, "y": Z**2 + NOISE})


def warnings_of(adjust="z", options=None, **columns):
    return estimate_effect(
        pd.DataFrame({"z": Z, **columns}), "x", "y", adjust, **(options or {})
    ).warnings


def kinds(*arguments, **columns):
    return [(one.kind, *one.columns) for one in warnings_of(*arguments, **columns)]


def test_a_curve_says_how_far_the_estimate_moves():
    plain, flexible = (estimate_effect(CURVED, "x", "y", "z", flexible=on) for on in (False, True))
    moves = f"moves from {figure(plain.effect)} to {figure(flexible.effect)}. Pass `flexible=True`."
    assert [(c.kind, c.columns, c.message.endswith(moves)) for c in plain.warnings] == [
        ("curved", ("y", "z"), True)
    ]
    assert flexible.warnings == ()


def test_a_modifier_and_a_curved_treatment():
    treated = 1.0 * (Z + 2 * OWN > 2)
    assert kinds(x=treated, y=3 * treated * Z + NOISE) == [("curved", "y", "z")]
    (caveat,) = warnings_of(x=OWN, y=abs(OWN - np.median(OWN)) + NOISE / 1e4)
    assert "the slope is about -1.000 below its median, and 1.000 above" in caveat.message


def test_codes_are_told_from_a_curve_in_whole_numbers():
    assert kinds(z=GROUP, x=SHIFT + OWN, y=SHIFT + NOISE) == [("codes", "z")]
    assert kinds("z", {"categorical": "z"}, z=GROUP, x=SHIFT + OWN, y=SHIFT + NOISE) == []
    bend = (AGE - 45) ** 2 / 200
    assert kinds(z=AGE, x=bend + OWN, y=bend + NOISE) == [("curved", "y", "z")]


@pytest.mark.parametrize("flexible", [False, True])
def test_overlap(flexible):
    options = {"flexible": flexible}
    assert kinds("z", options, x=1.0 * (Z > 0), y=Z**3 + NOISE) == [("overlap", "z")]
    assert kinds("z", options, x=Z + OWN / 20, y=NOISE) == [("overlap", "z")]
    assert kinds("z", options, x=1.0 * (Z + OWN > 0), y=NOISE) == []
    assert kinds("z", options, x=1.0 * (OWN > 1.7), y=NOISE) == []


@pytest.mark.parametrize("labels", [GROUP, [f"clinic {number}" for number in GROUP]])
def test_rows_that_repeat_a_subject(labels):
    columns = {"x": SHIFT + OWN / 2, "y": OTHER + NOISE, "where": labels}
    (caveat,) = warnings_of(**columns)
    assert ((caveat.kind, caveat.columns), caveat.message.endswith("Pass `cluster='where'`.")) == (
        ("dependent_rows", ("where",)),
        True,
    )
    assert kinds("z", {"cluster": "where"}, **columns) == []
    assert kinds(**{**columns, "x": OWN, "y": NOISE}) == []


def test_rows_that_follow_a_date_in_any_order_but_not_a_sorted_file():
    walks = pd.DataFrame({"x": OWN.cumsum(), "y": NOISE.cumsum()})
    dated = walks.assign(when=pd.date_range("2020-01-01", periods=600)).sample(
        frac=1, random_state=0
    )
    first = estimate_effect(dated, "x", "y").warnings[0]
    assert (first.kind, first.columns) == ("dependent_rows", ("when",))
    in_order = pd.DataFrame({"x": OWN, "y": NOISE}).sort_values("y").assign(row=range(600))
    assert estimate_effect(in_order, "x", "y").warnings == ()


def test_a_node_is_not_taken_for_a_label():
    frame = pd.DataFrame({"x": SHIFT + OWN / 2, "y": OTHER + NOISE, "site": GROUP})
    assert cgstrong.identify(loads("x -> y"), "x", "y", data=frame).warnings
    assert cgstrong.identify(loads("x -> site -> y"), "x", "y", data=frame).warnings == ()


def test_many_rows_do_not_make_a_trifle_a_warning():
    z, own, noise = np.random.default_rng(1).normal(size=(3, 300_000))
    for bend, wanted in ((0.007, []), (0.05, [("curved", "y", "z")])):
        assert kinds(z=z, x=z**2 + own, y=bend * z**2 + noise) == wanted


def test_warnings_are_part_of_the_result(cli, put):
    put("d.csv", CURVED.to_csv(index=False))
    for command in ("identify", "adjust"):
        asked = command, "-", "-x", "x", "-y", "y", "--data", "d.csv", "-q"
        graph = "x -> y <- z -> x"
        assert "Warning: y is not a straight line in z" in cli(*asked, stdin=graph).stdout
        assert (
            "curved: y is not a straight line in z" in cli(*asked, "-f", "csv", stdin=graph).stdout
        )
        document = json.loads(cli(*asked, "-f", "json", "--strict", stdin=graph, code=1).stdout)
        (entry,) = (entry for entry in document["warnings"] if entry["columns"] == ["y", "z"])
        assert (entry["kind"], entry["message"].endswith("Pass --flexible.")) == ("curved", True)
    cli("identify", *asked[1:], "--strict", "--flexible", stdin=graph)


def test_python_hears_of_them():
    with pytest.warns(CgstrongWarning, match="not a straight line in z"):
        found = cgstrong.effect_bounds(loads("x -> y <- z -> x"), "x", "y", CURVED)
    assert ("curved", ("y", "z")) in [(caveat.kind, caveat.columns) for caveat in found.warnings]
    with pytest.raises(DataError, match="not a straight line in z"):
        cgstrong.identify(loads("x -> y <- z -> x"), "x", "y", data=CURVED, strict=True)


@needs_corpus
@pytest.mark.parametrize(
    ("name", "z", "options", "effect", "warned"),
    [
        ("hetero", None, (), 0.83, []),
        ("cluster", None, (), 0.80, ["dependent_rows"]),
        ("cluster", None, ("--cluster", "clinic"), 0.80, []),
        ("weighted", None, ("--weights", "weight"), 0.31, []),
        ("curved", "z", (), 0.67, ["curved"]),
        ("curved", "z", ("--flexible",), 0.01, []),
        ("modifier", "c", (), 3.45, ["curved"]),
        ("modifier", "c", ("--flexible",), 1.96, []),
        ("no_overlap", "z", (), -3.74, ["overlap"]),
        ("state_code", "z", (), 1.12, ["codes"]),
        ("state_code", "z", ("--categorical", "z"), 0.05, []),
        ("fe600", "z", ("--categorical", "z"), -0.02, []),
    ],
)
def test_the_estimates_that_misled(ask, name, z, options, effect, warned):
    graph = f"x -> y <- {z} -> x" if z else "x -> y"
    path = Path(CORPUS, "failing/estimates", f"{name}.csv")
    found = ask("identify", graph, "-x", "x", "-y", "y", "--data", path, *options)
    assert found["levels"]["drawn"]["effects"][0]["effect"] == pytest.approx(effect, abs=0.006)
    assert [entry["kind"] for entry in found["warnings"]] == warned

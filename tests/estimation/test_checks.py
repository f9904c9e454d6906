"""The warnings of an estimate: each comes when it should, says how far, and is silent otherwise."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong import CgstrongWarning, DataError, estimate_effect, loads
from tests.conftest import CORPUS, needs_corpus

RNG = np.random.default_rng(0)
Z, OWN, NOISE = RNG.normal(size=(3, 600))
GROUP = RNG.integers(30, size=600)
SHIFT, OTHER = RNG.normal(size=(2, 30))[:, GROUP]
TIED = pd.DataFrame({"z": Z, "x": SHIFT + OWN / 2, "y": OTHER + NOISE, "site": GROUP})
ALIKE = "Rows with the same site are alike"


def warnings_of(adjust="z", options=None, **columns):
    return estimate_effect(
        pd.DataFrame({"z": Z, **columns}), "x", "y", adjust, **(options or {})
    ).warnings


def kinds(*arguments, **columns):
    return [(one.kind, *one.columns) for one in warnings_of(*arguments, **columns)]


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


def test_warnings_are_part_of_the_result(cli, put):
    put("d.csv", TIED.to_csv(index=False))
    for command in ("identify", "adjust"):
        asked = command, "-", "-x", "x", "-y", "y", "--data", "d.csv", "-q"
        graph = "x -> y <- z -> x"
        assert f"Warning: {ALIKE}" in cli(*asked, stdin=graph).stdout
        assert f"dependent_rows: {ALIKE}" in cli(*asked, "-f", "csv", stdin=graph).stdout
        document = json.loads(cli(*asked, "-f", "json", "--strict", stdin=graph, code=1).stdout)
        (entry,) = (entry for entry in document["warnings"] if entry["columns"] == ["site"])
        assert (entry["kind"], entry["message"].endswith("Pass --cluster site.")) == (
            "dependent_rows",
            True,
        )
    cli("identify", *asked[1:], "--strict", "--cluster", "site", stdin=graph)


def test_python_hears_of_them():
    with pytest.warns(CgstrongWarning, match=ALIKE):
        found = cgstrong.effect_bounds(loads("x -> y <- z -> x"), "x", "y", TIED)
    assert ("dependent_rows", ("site",)) in [
        (caveat.kind, caveat.columns) for caveat in found.warnings
    ]
    with pytest.raises(DataError, match=ALIKE):
        cgstrong.identify(loads("x -> y <- z -> x"), "x", "y", data=TIED, strict=True)


@needs_corpus
@pytest.mark.parametrize(
    ("name", "z", "options", "effect", "warned"),
    [
        ("hetero", None, (), 0.83, []),
        ("cluster", None, (), 0.80, ["dependent_rows"]),
        ("cluster", None, ("--cluster", "clinic"), 0.80, []),
        ("weighted", None, ("--weights", "weight"), 0.31, []),
        ("curved", "z", ("--linear",), 0.67, []),
        ("modifier", "c", ("--linear",), 3.45, []),
        ("modifier", "c", (), 1.96, []),
        ("no_overlap", "z", ("--linear",), -3.74, []),
        ("state_code", "z", ("--linear",), 1.12, []),
        ("state_code", "z", (), 0.05, []),
        ("fe600", "z", ("--categorical", "z"), -0.02, []),
    ],
)
def test_the_estimates_that_misled(ask, name, z, options, effect, warned):
    graph = f"x -> y <- {z} -> x" if z else "x -> y"
    path = Path(CORPUS, "failing/estimates", f"{name}.csv")
    found = ask("identify", graph, "-x", "x", "-y", "y", "--data", path, *options)
    assert found["levels"]["drawn"]["effects"][0]["effect"] == pytest.approx(effect, abs=0.006)
    assert [entry["kind"] for entry in found["warnings"]] == warned


@needs_corpus
def test_a_curve_and_a_lack_of_overlap_that_misled():
    curved, apart = (
        estimate_effect(Path(CORPUS, "failing/estimates", f"{name}.csv"), "x", "y", "z")
        for name in ("curved", "no_overlap")
    )
    assert -0.15 < curved.interval[0] < 0 < curved.interval[1] < 0.15
    assert (apart.effect, apart.withheld) == (None, "overlap")

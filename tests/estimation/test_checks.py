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


def test_warnings_are_part_of_the_result(cli, put):
    put("d.csv", TIED.to_csv(index=False))
    for command in ("identify", "adjust"):
        asked = command, "-", "-x", "x", "-y", "y", "--data", "d.csv", "-q", "--errors=classical"
        graph = "x -> y <- z -> x"
        assert f"Warning: {ALIKE}" in cli(*asked, stdin=graph).stdout
        assert f"dependent_rows: {ALIKE}" in cli(*asked, "-f", "csv", stdin=graph).stdout
        document = json.loads(cli(*asked, "-f", "json", "--strict", stdin=graph, code=1).stdout)
        (entry,) = (entry for entry in document["warnings"] if entry["columns"] == ["site"])
        assert (entry["kind"], entry["message"].endswith("Pass --errors robust.")) == (
            "dependent_rows",
            True,
        )
    cli("identify", *asked[1:-1], "--strict", "--errors", "robust", stdin=graph)


def test_python_hears_of_them():
    with pytest.warns(CgstrongWarning, match=ALIKE):
        found = cgstrong.effect_bounds(
            loads("x -> y <- z -> x"), "x", "y", TIED, errors="classical"
        )
    assert ("dependent_rows", ("site",)) in [
        (caveat.kind, caveat.columns) for caveat in found.warnings
    ]
    with pytest.raises(DataError, match=ALIKE):
        cgstrong.identify(
            loads("x -> y <- z -> x"), "x", "y", data=TIED, errors="classical", strict=True
        )


@needs_corpus
@pytest.mark.parametrize(
    ("name", "z", "options", "effect", "warned"),
    [
        ("hetero", None, (), 0.83, []),
        ("cluster", None, (), 0.80, []),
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

"""Sets that the graph calls valid must give one effect, or else the data refute the graph."""

import json

import numpy as np
import pandas as pd
import pytest
from causaldata import cps_mixtape, nsw_mixtape

import cgstrong
from cgstrong import Moments, identify
from tests.conftest import noise

pytestmark = pytest.mark.filterwarnings("ignore::cgstrong.CgstrongWarning")
# In each, z is no confounder, so the sets with it and without it are both valid.
GRAPHS = {"identify": "x -> y <- z", "adjust": "z -> x -> y <- a"}
SOURCES = ("--data", "d.csv"), ("--covariance", "d.csv", "--samples=300")


def table(seed, pull, rows=300):
    a, b, z, x, y = noise(5, rows, seed)
    x += a + b + pull * z
    return pd.DataFrame({"a": a, "b": b, "z": z, "x": x, "y": x + z + y})


def refutations(found):
    return [one.message for one in found.warnings or () if one.kind == "sets_disagree"]


def test_lalonde_against_the_cps():
    treated = nsw_mixtape.load_pandas().data.query("treat == 1")
    frame = pd.concat([treated, cps_mixtape.load_pandas().data])
    graph = cgstrong.loads("re78 ~ treat + age + educ + black + hisp + marr + re74 + re75")
    found = identify(graph, "treat", "re78", data=frame)
    (message,) = refutations(found)
    assert "using no controls is valid too, but that gives -8498." in message
    assert "also valid" not in repr(found)


@pytest.mark.parametrize("pull", [0, 1])
@pytest.mark.parametrize("is_covariance", [False, True])
def test_identify_calls_other_sets_valid_only_if_they_agree(cli, put, is_covariance, pull):
    frame = table(0, pull)
    put("d.csv", (frame.cov() if is_covariance else frame).to_csv(index=False))
    asked = "-xx", "-yy", *SOURCES[is_covariance]
    text = cli("identify", "-", *asked, stdin=GRAPHS["identify"]).stdout
    assert ("refute your graph" in text, "also valid" in text) == (bool(pull), not pull)
    crude = np.polyfit(frame.x, frame.y, 1)[0]
    assert (f"but that gives {crude:.4g}." in text) == bool(pull)


@pytest.mark.parametrize("pull", [0, 1])
@pytest.mark.parametrize("is_covariance", [False, True])
def test_adjust_compares_its_sets(cli, put, is_covariance, pull):
    frame = table(0, pull)
    frame = frame.assign(a=noise(1, 300, 9)[0], y=frame.y - frame.z * (1 - pull))
    put("d.csv", (frame.cov() if is_covariance else frame).to_csv(index=False))
    asked = "-xx", "-yy", *SOURCES[is_covariance]
    found = json.loads(cli("adjust", "-", *asked, "-f", "json", stdin=GRAPHS["adjust"]).stdout)
    assert [one["kind"] for one in found["warnings"] or ()] == ["sets_disagree"] * pull


def test_true_graphs_are_seldom_refuted():
    graph, count = cgstrong.loads(GRAPHS["identify"]), 0
    for seed in range(60):
        frame = table(seed, 0)[[*"xyz"]]
        if seed % 4 == 0:  # a modifier makes no set invalid
            frame["y"] += frame.x * frame.z
        for data in frame, Moments.from_covariance([*"xyz"], frame.cov(), 300):
            count += len(refutations(identify(graph, "x", "y", data=data)))
    assert count <= 2


def test_the_order_of_the_rows_changes_nothing():
    frame, graph = table(1, 1, 1000).eval("y = y + z**2"), cgstrong.loads(GRAPHS["identify"])
    one, other = (refutations(identify(graph, "x", "y", data=f)) for f in (frame, frame[::-1]))
    assert (len(one), one) == (1, other)

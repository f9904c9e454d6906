"""The command line seldom collects garbage, so no cycle may hold a table's columns."""

import gc

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong.data.table import Table
from tests.conftest import noise

GRAPH = "z -> x -> m -> y <- w -> x; g -> y"


@pytest.fixture
def tables_left():
    def count():
        return sum(isinstance(one, Table) for one in gc.get_objects())

    gc.collect()
    gc.disable()
    before = count()
    yield lambda: count() - before
    gc.enable()


@pytest.mark.parametrize(
    ("more", "options"),
    [
        ("", {}),
        ("", {"direct": True}),
        ("", {"flexible": True}),
        ("", {"flexible": False}),
        ("", {"among": "treated", "by": "g"}),
        ("; x <-> y", {}),
    ],
)
def test_an_estimate_frees_its_rows_without_the_collector(tables_left, more, options):
    z, w, x, m, y, g = noise(6, 500)
    frame = pd.DataFrame({"z": z, "w": w, "x": 1 * (x + z + w > 0), "g": 1 * (g > 0)})
    frame = frame.assign(m=frame.x + m, y=frame.x + m + w + y)
    graph = cgstrong.loads(GRAPH + more, bidirected_as_hidden=True)
    cgstrong.identify(graph, "x", "y", data=frame, **options)
    assert tables_left() == 0


@pytest.mark.parametrize("shape", ["trees", "labels", "no overlap", "fixed"])
def test_so_does_any_model_that_the_rows_choose(tables_left, shape):
    z, w, own, error = noise(4, 1000)
    site = np.arange(1000) % 30
    columns = {
        "trees": {"x": own > 0, "y": 9 * (z > 0.5) * (w > 0.5) + error},
        "labels": {"z": site, "x": own + z[site], "y": error + z[site]},
        "no overlap": {"x": (z > 0) & (own > 0), "y": error},
        "fixed": {"x": z + w, "y": error},
    }
    frame = pd.DataFrame({"z": z, "w": w, **columns[shape]})
    found = cgstrong.estimate_effect(frame, "x", "y", ["z", "w"])
    assert found.withheld or found.model == "flexible"
    assert tables_left() == 0

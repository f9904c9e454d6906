"""The command line seldom collects garbage, so no cycle may hold a table's columns."""

import gc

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

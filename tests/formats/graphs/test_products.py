"""A product in a formula makes both factors parents, and is remembered."""

import io

import pandas as pd
import pytest

from cgstrong import FormatError, identify, loads, read_document
from cgstrong.graph.mixed import numbered
from tests.conftest import noise


@pytest.mark.parametrize(
    "text",
    [
        "y ~ x:g",
        "y ~ x + g + x : g",
        "y ~ a*x + b*x:g\ntotal := a + b",
        "g <- dagify(y ~ x:g)",
        "g <- dagify(y ~ x * g)",
        "model <- 'y ~ x + x:g'\nfit <- sem(model, data = d)",
    ],
)
def test_both_are_parents(text):
    document = read_document(io.StringIO(text))
    assert document.graph.directed == (("g", "y"), ("x", "y"))
    assert numbered(document.graph).skeleton.about.products == (("y", ("g", "x")),)


@pytest.mark.parametrize("options", [{}, {"input_format": "lavaan"}])
def test_a_star_never_drops_a_variable(options):
    with pytest.raises(FormatError, match="write : in place of"):
        loads("y ~ x*g\nx ~ z", **options)


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("y ~ x + x:g + z:w", ("g",)),
        ("y ~ m; m ~ x:g", ("g",)),
        ("y ~ x:m; m ~ x", ()),
        ("y ~ x; w ~ x:g", ()),
        ("y ~ x + 0*x:g", ()),
    ],
)
def test_identify_names_those_that_can_make_subgroups(text, nodes):
    assert identify(loads(text), "x", "y").products_with == nodes


def test_a_column_of_many_values_makes_none():
    x, y, g, h = noise(4, 100)
    rows = pd.DataFrame({"x": x, "y": y, "g": 1 * (g > 0), "h": h})
    assert identify(loads("y ~ x:g + x:h"), "x", "y", data=rows).products_with == ("g",)

"""Refusals, notes and limits of the public functions, each by its exact value."""

import io
import random
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong import Bounds, CgstrongError, Effect, Moments
from cgstrong.causal.bounds.estimating import ranked
from cgstrong.causal.relearning import resamples
from tests.claims.cases import RECORD
from tests.graphs import parse, random_model

CHAIN = parse("x -> m -> y")
DATA = Moments.from_covariance(["x", "m", "y"], [[1, 2, 6], [2, 5, 15], [6, 15, 46]], 1000)
FORMATS = "the format must be one of "


def notes_of(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        function(*arguments, **options)
    return [str(note.message) for note in heard]


@pytest.mark.parametrize(
    ("name", "arguments", "options", "cause"),
    [
        ("separator", ("x", "x"), {}, "x is named twice: the two and the given nodes must differ"),
        (
            "separator",
            ("x", "y", "y"),
            {},
            "y is named twice: the two and the given nodes must differ",
        ),
        ("members", ("few",), {}, "members must be 'all', 'maximal' or 'minimal', not 'few'"),
        ("plan", ("minimal",), {}, "members must be 'all' or 'maximal', not 'minimal'"),
        ("plan", (), {"x": "x"}, "an effect needs both `x` and `y`"),
        ("plan", (), {"y": "x"}, "an effect needs both `x` and `y`"),
        ("plan", (), {"x": "x", "y": "x"}, "x cannot be both the treatment and the outcome"),
        ("adjust", ("x", "x"), {}, "x cannot be both the treatment and the outcome"),
        ("adjust", (), {}, "name the treatment with `x`"),
        ("identify", ("x",), {}, "name the outcome with `y`"),
        ("identify", (None, "y"), {}, "name the treatment with `x`"),
        ("identify", ("x,m", "y"), {"direct": True}, "`direct` takes one treatment"),
        ("dumps", ("svg",), {}, "svg is a picture; use write"),
        ("simulate", (0,), {}, "`rows` must be at least 1, not 0"),
    ],
)
def test_refusals(name, arguments, options, cause):
    with pytest.raises(CgstrongError) as caught:
        getattr(cgstrong, name)(CHAIN, *arguments, **options)
    assert str(caught.value) == cause


@pytest.mark.parametrize("name", ["table", "text", "nonsense", 3])
def test_each_format_that_a_refusal_lists_can_be_written(tmp_path, name):
    with pytest.raises(CgstrongError, match=f"^{FORMATS}") as caught:
        cgstrong.write(CHAIN, tmp_path / "g", name)
    listed = str(caught.value).removeprefix(FORMATS).split(", ")
    assert ({"dot", "edges", "json"} <= set(listed), "table" in listed) == (True, False)
    for one in set(listed) - {"html", "pdf", "png", "svg"}:
        assert cgstrong.dumps(CHAIN, one)


def test_a_bidirected_edge_of_a_foreign_graph_is_a_hidden_cause():
    graph = nx.DiGraph([("a", "x"), ("b", "y")])
    graph.add_edge("x", "y", dir="both")
    implied = [(one.x, one.y, one.given) for one in cgstrong.independences(graph)]
    assert implied == [("a", "b", ()), ("a", "y", ()), ("b", "x", ())]
    assert cgstrong.simulate(graph, 1).names == ("a", "b", "x", "y")
    assert (cgstrong.separator(graph, "a", "y"), cgstrong.separator(graph, "x", "y")) == ((), None)
    assert not cgstrong.separated(graph, "a", "b", ["x", "y"])


def test_bounds_say_whether_their_graph_was_learned():
    found = (cgstrong.effect_bounds(parse(g + "x -> m"), "x", "m", DATA) for g in ("", RECORD))
    assert [bounds.is_learned for bounds in found] == [False, True]


def bounds_of(*values, answer="several"):
    effects = tuple(Effect(treatment="x", effect=value) for value in values)
    return Bounds(cgstrong.Conclusion(("x",), "y", "all", answer), effects, True)


def test_verdicts_and_ranks_of_bounds():
    found = {
        "a": bounds_of(0, 0.5),
        "b": bounds_of(-0.7, 0),
        "c": bounds_of(0.1, 0.2),
        "d": bounds_of(-0.3, -0.3 - 1e-12, answer="adjust"),
        "e": bounds_of(-0.1, -0.4),
        "f": bounds_of(0.2, 0.2 + 1e-6),
        "g": bounds_of(-0.6, 0.6),
    }
    assert [(name, one.verdict) for name, one in ranked(found).items()] == [
        ("d", "identified"),
        *((name, "sign") for name in "fec"),
        *((name, "neither") for name in "bga"),
    ]


def test_a_list_of_sets_that_is_cut_short_bounds_nothing():
    graph = cgstrong.loads("z -> x -> y <- z")
    found = cgstrong.adjust(graph, "x", "y", data=cgstrong.simulate(graph, 100), limit=1)
    result = found.bounds["y"]
    assert (result.conclusion.answer, result.verdict) == ("unknown", "neither")
    assert result.bounds == result.interval == (float("-inf"), float("inf"))
    assert found.to_frame()[["role", "bound_low"]].to_numpy().tolist() == [["possible", None]]


@pytest.mark.parametrize(("kept", "is_refused"), [(10, False), (9, True)])
def test_half_of_the_resamples_must_give_a_graph(monkeypatch, kept, is_refused):
    monkeypatch.setattr(resamples, "relearned", lambda *_: [CHAIN] * kept)
    if is_refused:
        with pytest.raises(CgstrongError, match=r"most resamples gave no graph.*`relearn=0` takes"):
            cgstrong.effect_bounds(CHAIN, "x", "y", DATA, relearn=20)
    else:
        assert notes_of(cgstrong.effect_bounds, CHAIN, "x", "y", DATA, relearn=20) == [
            "only 10 of 20 resamples gave a graph"
        ]


def test_at_most_32_values_are_estimated():
    def values(count):
        graph = parse("; ".join(f"x -> n{at} -> y" for at in range(count)) + "; x -> y")
        covariance = random_model(graph, random.Random(0))[0]
        data = Moments.from_covariance(graph.nodes, covariance)
        found = cgstrong.identify(graph, "x", "y", "maximal", data=data).conclusion
        return len(found.estimates), found.complete

    assert [values(31), values(32)] == [(32, True), (32, False)]


def test_a_way_without_an_estimate_comes_last():
    i, u, m, y = np.random.default_rng(0).normal(size=(4, 50))
    frame = pd.DataFrame({"i": i, "x": u, "m": m + u, "y": y + m})
    graph = cgstrong.loads("a -> x; i -> x -> m -> y <-> x", bidirected_as_hidden=True)
    ways = cgstrong.identify(graph, "x", "y", data=frame).conclusion.alternatives
    assert [(way.node, way.withheld) for way in ways] == [
        ("m", None),
        ("i", "weak_instrument"),
        ("a", "data"),
    ]


def test_samples_and_columns_get_a_note_where_they_do_nothing():
    def rows():
        return io.StringIO("x,y\n0.5,1\n1.5,0.5\n2.5,3\n4.5,3")

    assert notes_of(cgstrong.estimate_effect, rows(), "x", "y", samples=9, columns="x") == [
        "`samples` has no effect without `covariance=True`",
        "`columns` has no effect here, as the question decides which columns are read",
    ]

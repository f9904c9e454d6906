import shutil

import pytest

import cgstrong
from cgstrong import ChainGraph, Moments
from tests.graphs import parse

LONG = ChainGraph(directed=[(f"n{n}", f"n{n + 1}") for n in range(1200)], undirected=[("a", "b")])


def test_a_large_result_has_a_short_repr():
    assert repr(LONG) == "<ChainGraph: 1,203 nodes, 1,200 arrows, 1 undirected edge>"
    assert repr(cgstrong.label_edges(LONG)) == (
        "<Labelling: 1,203 nodes, 0 arrows, 1,201 undirected edges; 0 strong>"
    )
    assert LONG._repr_html_().count("<tr>") == 22
    many = cgstrong.Bounds(tuple(cgstrong.Effect((), n) for n in range(1, 100)), True)
    assert repr(many) == "The effect is from 1.000 to 99.00."
    star = parse("; ".join(f"x -- n{n}" for n in range(30)))
    assert repr(cgstrong.adjust(star, "x")).count("\n") < 30


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_a_small_graph_is_drawn():
    shown = cgstrong.label_edges(parse("A -> C <- B; C -> D"))._repr_html_()
    assert shown.startswith("<div><svg")
    assert shown.endswith("<p>4 nodes, 3 arrows, 0 undirected edges; 1 strong</p></div>")


def test_a_table_stands_in_for_the_picture_and_names_stay_text():
    shown = cgstrong.label_edges(ChainGraph(LONG.nodes, [("<b>", "y")]))._repr_html_()
    assert "<tr><td>&quot;&lt;b&gt;&quot; -- y</td><td>not strong</td></tr>" in shown


def test_bounds():
    data = Moments.from_covariance(["x", "y"], [[1, 0.6], [0.6, 1]], 66)
    shown = cgstrong.effect_bounds(parse("x -- y"), "x", "y", data)._repr_html_()
    assert "<tr><td>nothing</td><td>0.6000</td><td>0.4002 to 0.7998</td></tr>" in shown
    assert "<p><b>The effect of x on y is 0 or 0.6000.</b>" in shown

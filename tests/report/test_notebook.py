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


def test_keywords_are_set_as_code():
    shown = cgstrong.identify(parse("z -> x -> y <- z"), "x", "y")._repr_html_()
    assert "`" not in shown
    assert "pass <code>data</code>." in shown
    shown = cgstrong.identify(parse("x -- y"), "x", "y")._repr_html_()
    assert "<code>require=&#x27;x -&gt; y&#x27;</code>" in shown


def test_a_compact_frame_has_the_estimates_and_no_empty_column():
    graph = parse("z -> x -> y <- z")
    found = cgstrong.identify(graph, "x", "y", "drawn", data=cgstrong.simulate(graph, 100))
    frame = found.to_frame(compact=True)
    assert list(frame.effect) == pytest.approx([found.conclusion.estimates[0].effect])
    assert (
        {"low", "p", "to_zero"} < set(frame) < set(found.to_frame()) - {"risk_ratio", "conclusion"}
    )
    sets = cgstrong.identify(graph, "x", "y", "drawn").to_frame(compact=True)
    assert (list(sets.role), list(sets.adjust)) == (["minimal", "precise"], ["{z}", "{z}"])


def test_sets_that_hold_the_outcome_share_one_row_of_0():
    graph = parse("y -- x -- z")
    found = cgstrong.adjust(graph, "x", "y", "all", data=cgstrong.simulate(graph, 100), at=1)
    assert sum("y" in nodes for nodes in found.sets) == 2
    assert repr(found).count("(no causal path)") == 1

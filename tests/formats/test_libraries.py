"""The graphs of other libraries, built by those libraries."""

import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pydot
import pygraphviz
import pytest
from scipy import sparse

import cgstrong
from cgstrong import CgstrongWarning, ChainGraph, GraphError, MixedGraph, UsageError, as_graph
from tests.conftest import NETWORKX
from tests.graphs import parse, spelled

pytestmark = pytest.mark.filterwarnings("error::cgstrong.CgstrongWarning")
WITH_CHILD = [("A", "C"), ("B", "C"), ("C", "D")]


@pytest.fixture(scope="module")
def pgmpy():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # It needs a newer numpy than cgstrong does.
        return pytest.importorskip("pgmpy.base")


def test_networkx_both_ways():
    graph = parse("a -> b -- c; d")
    assert set(cgstrong.to_networkx(graph).edges) == {("a", "b"), ("b", "c"), ("c", "b")}
    assert cgstrong.from_networkx(cgstrong.to_networkx(graph)) == graph
    assert cgstrong.from_networkx(nx.path_graph(3)) == parse("0 -- 1 -- 2")
    with pytest.raises(GraphError, match="same name"):
        cgstrong.from_networkx(nx.empty_graph([1, "1"]))


def test_pydot_both_ways():
    graph = ChainGraph(["node"], [("t:0", 'say "hi"')], [("a b", "t:0")])
    assert cgstrong.from_pydot(cgstrong.to_pydot(graph)) == graph
    (parsed,) = pydot.graph_from_dot_data("digraph { a -> b; edge [dir=none]; b -> c }")
    assert cgstrong.from_pydot(parsed) == parse("a -> b -- c")


def test_from_pydot_warns_and_takes_options_as_read_does():
    (parsed,) = pydot.graph_from_dot_data("strict digraph { a -> b -> a }")
    with pytest.warns(UserWarning, match="merged into a -- b"):
        assert len(cgstrong.from_pydot(parsed, pdag=True).directed) == 1


def test_integers_are_nodes_and_arguments():
    graph = nx.DiGraph([(1, 3), (2, 3), (3, 10)])
    assert spelled(cgstrong.strong_edges(graph, known=[(1, 3)])) == "1 -> 3; 3 -> 10"
    assert (cgstrong.separated(graph, 1, 2), cgstrong.separated(graph, [1], 2, 10)) == (True, False)
    assert list(cgstrong.strong_paths(graph, 3, np.int64(10))) == [("3", "10")]
    assert list(cgstrong.adjusting_sets(graph, 10)) == [{"3"}]
    assert (as_graph(graph).parents(3), 3 in as_graph(graph)) == (("1", "2"), True)
    assert cgstrong.separated(nx.grid_2d_graph(2, 2), (0, 0), (1, 1), [(0, 1), (1, 0)])


@pytest.mark.parametrize("build", [ChainGraph, MixedGraph, ChainGraph.from_mixed])
def test_a_constructor_keeps_the_edges_of_a_graph(build):
    assert build(nx.DiGraph(WITH_CHILD)).directed == tuple(WITH_CHILD)
    assert build(cgstrong.label_edges(parse("a -> b"))) == parse("a -- b")
    with pytest.raises(UsageError, match="which way it points"):
        build(pd.DataFrame([[0, 1], [0, 0]], columns=["a", "b"]))


def test_a_graph_can_still_stand_for_its_nodes():
    graph = nx.DiGraph(WITH_CHILD)
    assert ChainGraph(graph, undirected=graph.edges) == parse("A -- C -- B; C -- D")


@pytest.mark.parametrize(
    ("attributes", "wanted"),
    [
        ({"dir": "none"}, "a -- b"),
        ({"dir": '"back"'}, "b -> a"),
        ({"arrowhead": "none"}, "a -- b"),
        ({"directed": False}, "a -- b"),
        ({"edge_type": "undirected"}, "a -- b"),
        ({"label": "<--"}, "b -> a"),
        ({"endpoint1": "ARROW", "endpoint2": "TAIL"}, "b -> a"),
        ({"kind": "directed", "dir": "none"}, "a -- b"),
        ({"kind": "activation", "weight": -2, "label": "-"}, "a -> b"),
    ],
)
def test_what_an_attribute_says_of_direction_is_used(attributes, wanted):
    assert spelled(as_graph(nx.DiGraph([("a", "b", attributes)]))) == wanted


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.DiGraph([("a", "b", {"dir": "both"})]), "two arrowheads"),
        (nx.DiGraph([("a", "b", {"type": "o->"})]), "circle"),
        (nx.DiGraph([("a", "b", {"dir": "back", "kind": "undirected"})]), "both -- and <-"),
        (nx.Graph([("a", "b", {"dir": "forward"})]), "which end is which"),
        (nx.DiGraph([("a", "a")]), "self-loop"),
    ],
)
def test_or_is_refused(graph, cause):
    with pytest.raises(GraphError, match=cause):
        as_graph(graph)


def test_dot_through_networkx_and_pygraphviz():
    text = "digraph { a -> b; edge [dir=none]; b -> c }"
    drawn, (parsed,) = (
        pygraphviz.AGraph(text),
        pydot.graph_from_dot_data("digraph { b -> c [dir=none] }"),
    )
    assert as_graph(drawn) == as_graph(nx.nx_agraph.from_agraph(drawn)) == parse("a -> b -- c")
    if NETWORKX >= (3, 5):  # before, it cannot read this pydot's graphs
        assert as_graph(nx.nx_pydot.from_pydot(parsed)) == parse("b -- c")
    by_default = pygraphviz.AGraph("digraph { edge [dir=none]; b -> c }")
    assert as_graph(nx.nx_agraph.from_agraph(by_default)) == parse("b -- c")


def test_opposite_arcs_are_merged_with_a_warning_that_points_at_the_caller():
    with pytest.warns(CgstrongWarning, match="merged into a -- b") as caught:
        assert spelled(cgstrong.essential_graph(nx.DiGraph(["ab", "ba"]))) == "a -- b"
    assert [warning.filename for warning in caught] == [__file__]


def test_pgmpy(pgmpy):
    assert spelled(cgstrong.strong_edges(pgmpy.DAG(WITH_CHILD))) == "C -> D"
    assert as_graph(pgmpy.DAG([("a", "b")]).to_pdag()) == parse("a -- b")
    roles = pgmpy.DAG([("u", "x"), ("x", "y")], latents={"u"}, exposures={"x"}, outcomes={"y"})
    assert "u [latent]\nx [exposure]\ny [outcome]\n" in cgstrong.dumps(roles, "dagitty")
    confounded = pgmpy.ADMG([("a", "x")], [("x", "y")])
    with pytest.raises(GraphError, match="x <-> y has two arrowheads"):
        cgstrong.strong_edges(confounded)
    assert as_graph(confounded, bidirected_as_undirected=True) == parse("a -> x -- y")
    with pytest.raises(GraphError, match="this is a MAG, whose arrows show ancestry"):
        as_graph(pgmpy.MAG([("a", "b", "-", ">"), ("b", "c", ">", "-")]))


def test_a_pattern_that_is_no_cpdag_is_asked_about(pgmpy):
    pattern = pgmpy.PDAG([("a", "b")], [("b", "c")])
    with pytest.raises(GraphError, match=r"no CPDAG .* pass `pdag=True` to `read` or `as_graph`"):
        cgstrong.strong_edges(pattern)
    assert as_graph(pattern, chain=True) == parse("a -> b -- c")
    assert as_graph(pattern, pdag=True) == cgstrong.loads("pdag { a -> b -- c }", pdag=True)
    assert as_graph(pattern, pdag=True) == parse("a -> b -> c")


def test_causal_learn():
    from causallearn.graph.Dag import Dag
    from causallearn.graph.GraphNode import GraphNode
    from causallearn.search.ConstraintBased.FCI import fci
    from causallearn.search.ConstraintBased.PC import pc
    from causallearn.search.ScoreBased.GES import ges

    a, b, c, d = np.random.default_rng(0).normal(size=(4, 2000))
    rows = np.column_stack([a, b, a + b + c, a + b + c + d])
    wanted = parse("X1 -> X3 <- X2; X3 -> X4")
    found = pc(rows, 0.01, show_progress=False)
    assert as_graph(found) == as_graph(found.G) == as_graph(ges(rows)) == wanted
    nodes = [GraphNode("p"), GraphNode("q")]
    dag = Dag(nodes)
    dag.add_directed_edge(*reversed(nodes))
    assert as_graph(dag) == parse("q -> p")
    with pytest.raises(GraphError, match="circle mark"):
        as_graph(fci(rows, show_progress=False)[0])


def test_adjacency_matrices():
    array = np.array([[0, 0.5, 0], [0, 0, 0], [0, 0, 0]])
    frame = pd.DataFrame(array, index=list("xyz"), columns=list("xyz")).loc[["z", "y", "x"]]
    assert as_graph(array, matrix="row-to-column") == parse("0 -> 1; 2")
    assert as_graph(sparse.csr_array(array), matrix="column-to-row") == parse("1 -> 0; 2")
    assert as_graph(frame, matrix="row-to-column") == parse("x -> y; z")
    assert as_graph([[0, -1], [1, 0]], matrix="causal-learn", nodes=["p", "q"]) == parse("p -> q")
    with pytest.raises(UsageError, match="which way it points"):
        cgstrong.strong_edges(array)
    with pytest.raises(GraphError, match="expected a square"):
        as_graph(array[:2], matrix="row-to-column")
    with pytest.raises(GraphError, match="different names"):
        as_graph(frame.rename(index={"z": "w"}), matrix="row-to-column")


def test_a_labelling_takes_its_labels_to_networkx():
    graph = cgstrong.to_networkx(cgstrong.label_edges(parse("A -> C <- B; C -> D; E -- F")))
    assert sorted(graph.edges(data="strong")) == [
        ("A", "C", False),
        ("B", "C", False),
        ("C", "D", True),
        ("E", "F", False),
        ("F", "E", False),
    ]


def test_a_document_keeps_its_roles(put):
    document = cgstrong.read_document(put("g", "dag { x [exposure] u [latent] u -> x }"))
    assert cgstrong.dumps(document, "dagitty") == "dag {\nu [latent]\nx [exposure]\nu -> x\n}\n"

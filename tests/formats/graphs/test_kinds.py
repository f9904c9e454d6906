"""Each kind of file is read as what it is, or refused by name."""

import gzip
import io
import json
import pickle
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import cgstrong
from cgstrong import FormatError, dumps
from cgstrong.formats.document import ReadOptions
from cgstrong.formats.reading import read_content
from tests.conftest import CORPUS, NETWORKX, corpus_table, needs_corpus
from tests.graphs import parse

ABC = "a -> b; b -- c"
CHAIN = "a -> b; b -> c"
TRIANGLE = "x -> y; c -> x; c -> y"
KEYS = '<graphml><key id="k" attr.name="{}"/><key id="l" attr.name="{}"/>'
PAIR = '<graph edgedefault="{}"><node id="a"/><node id="b"/><edge source="a" target="b">{}</edge>'
GML = "{} graph [ directed {} node [ id a ] node [ id b ] edge [ source a target b {} ] ]"


def read(content, name="g", **options):
    return read_content(content, name, ReadOptions(**options))


def graphml(inside, keys=("", ""), default="directed"):
    return KEYS.format(*keys) + PAIR.format(default, inside) + "</graph></graphml>"


def tetrad_json(first, second):
    nodes = [{"name": "a", "nodeType": {"ordinal": 1}}, {"name": "b", "nodeType": "MEASURED"}]
    edge = {"node1": nodes[0], "node2": nodes[1], "endpoint1": first, "endpoint2": second}
    return json.dumps({"graph": {"nodes": nodes, "edgesSet": [edge]}})


READ = [
    ("x -> y c -> x c -> y", TRIANGLE),
    ("a -> b c -> d", "a -> b; c -> d"),
    ("smoke -> cancer age -> smoke age -> cancer", "smoke -> cancer; age -> smoke; age -> cancer"),
    ("smoke -> lung cancer -> death", 'smoke -> "lung cancer"; "lung cancer" -> death'),
    ("a -> b c -> d\nb c -> e", 'a -> "b c"; "b c" -> d; "b c" -> e'),
    ("- a -> b\n  + b -- c", ABC),
    ("# Edges\n\n• `a -> b`\n• `b -- c`", ABC),
    ("(1) a -> b\n[2] b -- c", ABC),
    ("1 a -> b\n2 b -- c", ABC),
    ("* a\n* b", "a\nb"),
    ("1. a, b\n2. b, c", CHAIN),
    ("a -> b\nb,NA", "a -> b"),
    ("a -> NA", "a -> NA"),
    ("from,to\na,b\nc,NA\nNA,d", "a -> b\nc\nd"),
    ('from,to\na,"NA"', "a -> NA"),
    ("from,to,kind\na,NA,directed", "a -> NA"),
    ("name,x,direction,to\na,0,->,b\nb,1,NA,NA", "a -> b"),
    ("source,target,origin\na,b,expert", "a -> b"),
    ('     from to\n[1,] "a"  "b"\n[2,] "b"  "c"', CHAIN),
    ('     [,1] [,2]\n[1,] "a"  "b"\n[2,] "b"  "c"', CHAIN),
    ("x [exposure]\nc -> {x y}\nx -> y", TRIANGLE),
    ('a [pos="0,1"]\na -> b', "a -> b"),
    ("My model\n\ndag { a -> b }", "a -> b"),
    ("g <- dagitty('dag {\na -> b\n}')\n", "a -> b"),
    ("y ~ x + c # remark\nx ~ c", TRIANGLE),
    ("y~0.5*x +\n  c - 1; x~c, c ~ 1", TRIANGLE),
    ("y + x ~ c\ny ~ x:c + 0*z", f"{TRIANGLE}; z"),
    ("`a, b` ~ c", 'c -> "a, b"'),
    ("a~1,b\nb,c", '"a~1" -> b; b -> c'),
    ("[('a', 'b'), ('b', 'c')]", CHAIN),
    ('edges = [\n  ("a", "b"),  # why\n  ("b", "c", {"kind": "undirected"}),\n]', ABC),
    ("('a', 'b')\n('b', 'c')", CHAIN),
    ("{(1, 2), (2, 3)}", "1 -> 2; 2 -> 3"),
    ("OutEdgeView([(np.str_('a'), 'b'), ('b', 'c')])", CHAIN),
    ("EdgeView([('a', 'b')])", "a -- b"),
    ("{'a': ['b'], 'b': ['it\\'s']}", 'a -> b; b -> "it\'s"'),
    ('[["a", "b", 0.5], ["b", "--", "c"]]', ABC),
    ('[{"source": "a", "target": "b"}, {"source": "b", "target": "c", "dir": "none"}]', ABC),
    ('{"directed_edges": [["a", "b"]], "undirected_edges": [["b", "c"]]}', ABC),
    ('{"edges": [], "arcs": [["a", "b"]]}', "a -> b"),
    ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}', "b -> a"),
    ('{"edges": [{"from": "a", "to": "b", "arrows": "from"}]}', "b -> a"),
    (tetrad_json({"ordinal": 1}, {"ordinal": 0}), "b -> a"),
    (tetrad_json("TAIL", "TAIL"), "a -- b"),
    (
        "<graph><variable>a</variable><variable>b</variable><edge>a &lt;-- b</edge></graph>",
        "b -> a",
    ),
    ("Graph Nodes:\na;b;c\n\nGraph Edges:\n1. a --> b\n2. b ... c [b --> c]:0.1", "a -> b; c"),
    ("Graph Nodes:\na - b;c -- d\n\nGraph Edges:\n1. a - b --- c -- d", '"a - b" -- "c -- d"'),
    ("graph LR; a --> b --- c", ABC),
    ("---\ntitle: t\n---\nflowchart TD\n%% remark\na -- why --> b\nb -.-|50%| c", ABC),
    ("graph TD\nA[x] & B((c)) ==> C{{y}}:::k\nB-.->A\nclassDef k fill:#f9f\nA ~~~ C", TRIANGLE),
    ('flowchart LR\nsubgraph s [S]\nn0["a (b)"] --> n1(c<br>d)\nend', '"a (b)" -> "c d"'),
    ("graph TD\nsmoke[Smoking] --> IL-6", 'smoke -> "IL-6"'),
    ("# Model\n\nText.\n\n```mermaid\ngraph TD\na --> b\n```\n", "a -> b"),
    ("network n { property x; variable a {} probability (a) {} }", "a"),
    ("network n {}\nvariable a//c\n{ property http://x; }\nprobability (a)// c\n{}", "a"),
    ('% c\nclass n { size = (1 2); discrete node a { l = "%}"; } potential (a) {} }', "a"),
    (
        'belief network "n"\nnode a {}\nnode b {}\nprobability (a) {}\nprobability (b|a) {}',
        "a -> b",
    ),
    ("digraph { 0 [name=a] 1 [name=b] 0 -> 1 }", "a -> b"),
    ("digraph { 1 [label=<X<sub>1</sub>>] 2 [label=<a<br/>b>] 1 -> 2 }", 'X1 -> "a b"'),
    ("digraph { a -> b [key=k] a -> b [key=k, dir=back] }", "b -> a"),
    (GML.format("", 1, 'w -Inf graphics [ sourceArrow "standard" ]'), "b -> a"),
    (GML.format("", 0, 'graphics [ arrow "last" ]'), "a -> b"),
    (GML.format("", 1, "graphics [ width 2 ]"), "a -> b"),
    (GML.format('Creator "yFiles"', 1, "graphics [ width 2 ]"), "a -- b"),
    (GML.format("", 1, "directed 0"), "a -- b"),
    (graphml('<data><y:Arrows source="standard" target="none"/></data>'), "b -> a"),
    (graphml('<data key="k">none</data>', ("dir", "")), "a -- b"),
    (
        graphml(
            '<data key="k">line</data><data key="l">arrow</data>',
            ("sourceEndpoint", "targetEndpoint"),
            "undirected",
        ),
        "a -> b",
    ),
    (graphml("").replace('""/>', '"kind"><default>undirected</default></key>', 1), "a -- b"),
]


@pytest.mark.parametrize(("text", "edges"), READ)
def test_read(text, edges):
    assert read(text).graph == parse(edges)
    assert read(gzip.compress(text.encode())).graph == parse(edges)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1", 1, "Git LFS pointer"),
        ("/annex/objects/SHA256E-s1--0.csv", 1, "git-annex pointer"),
        ("% n\n*Vertices 2\n*Arcs\n1 2", 1, "Pajek"),
        ("1 a\n2 b\n#\n1 2\n", 1, "TGF"),
        ("# a\nb 0.5\n# b\nc\n", 1, "LGL"),
        ("%%MatrixMarket matrix\n2 2 1\n1 2 1", 1, "MatrixMarket"),
        ("BAYES\n2\n2 2\n", 1, "UAI"),
        ("c x\np edge 2 1\ne 1 2", 1, "DIMACS"),
        ("@startuml\na --> b", 1, "PlantUML"),
        ("stateDiagram-v2\na --> b", 1, "only flowcharts"),
        ("E E @-2.2,1.5\nD O @1,1\n\nE D", 1, "old syntax"),
        ('<?xml version="1.0"?><gexf/>', 1, "root <gexf>"),
        ("a -> b\nc~d", 2, "cannot tell what"),
        ("a -> b\n**c** -> d", 2, "cannot read"),
        ("smoke -> tar age -> tar sex -> tar", 1, "could be one name"),
        ("y ~ x\nx ~~ z", 2, "covariance"),
        ("f =~ a + b", 1, "latent factor"),
        ("y ~ x\nx ~ a*b", 2, "lavaan a label"),
        ("y ~ log(x)", 1, "expected a variable"),
        ("y ~ .", 1, "expected a variable"),
        ('{"from": ["a"], "to": ["b"]}', 1, "not a graph document"),
        ('[["a", "b"],\n["b", "c", 0]]', 2, "weight of 0"),
        ('{"links": [\n{"source": "a", "target": "b", "direction": "up"}]}', 2, "cannot read"),
        ('{"nodes": [{"id": "a"}],\n"edges": [["a", "b"]]}', 2, "no node has the id b"),
        ('{"directed": false, "edges": [["a", "b", "directed"]]}', 1, "which end is which"),
        ("[[0, 1], [0, 0]]", 1, "which way it points"),
        (tetrad_json({"ordinal": 2}, {"ordinal": 1}), 1, "circle mark"),
        (tetrad_json({"ordinal": 3}, {"ordinal": 1}), 1, "write arrow or tail"),
        ("graph TD\na --o b", 2, "circle mark"),
        ("graph TD\na --x b", 2, "cross"),
        ("graph TD\na <--> b", 2, "two arrowheads"),
        ("graph TD\nsubgraph s\na\nend\ns --> b", 5, "subgraph"),
        ("graph TD\na --> b c", 2, "expected a link"),
        ("net {}\nnode a {}\ndecision d {}", 3, "influence diagram"),
        ("net {}\nnode a {}\nnode b {}\npotential (a b |) {}", 4, "only one variable"),
        ("net {}\nnode a {}", 2, "no potential"),
        ("network n { }\n// variable", 1, "declares no variable"),
        ("<smile><nodes>\n<cpt id='a'><parents>b</parents></cpt></nodes></smile>", 2, "named b"),
        ("<smile><nodes/>\n<dynamic/></smile>", 2, "temporal arcs"),
        ("<BIF>\n<VARIABLE/></BIF>", 2, "needs one <name>"),
        ("<graph><nodes><node/></nodes></graph>", 1, "lists no <variable>"),
        ("graph [\nvertex [ id 1 ] ]", 2, "found vertex"),
        ("<graphml><graph>\n<vertex/></graph></graphml>", 2, "found <vertex>"),
        (graphml('<data><y:Arrows source="circle" target="none"/></data>'), 1, "circle mark"),
        (graphml('<data><y:Arrows source="none" target="diamond"/></data>'), 1, "'diamond'"),
    ],
)
def test_refused(text, line, cause):
    with pytest.raises(FormatError) as caught:
        read(text)
    assert cause in caught.value.cause
    assert (caught.value.path, caught.value.line) == ("g", line)


def test_roles():
    assert read(tetrad_json("TAIL", "ARROW")).roles == {"latent": ("a",)}
    assert read("x [exposure]\nx -> y").roles == {"exposure": ("x",)}


@pytest.mark.parametrize("text", ["smoke -> passive smoke -> death", "x -> y age -> y"])
def test_a_name_between_two_arrows_that_holds_a_node_is_asked_about(text):
    with pytest.raises(FormatError, match="could be one name, or end one edge and start the next"):
        read(text)


def test_our_flowcharts_come_back():
    graph = parse('"a #1" -> "[b]"; "[b]" -- "c & \\"d\\""; " é "; "end"; "<i>"')
    assert read(dumps(graph, "mermaid")).graph == graph
    labelled = cgstrong.label_edges(parse("a -> c <- b; c -> d -- e"))
    assert read(dumps(labelled, "mermaid")).graph == labelled.graph


def node_links(graph, key):
    return nx.node_link_data(graph, **{"edges" if NETWORKX >= (3, 4) else "link": key})


@pytest.mark.parametrize(
    "dump",
    [
        lambda graph: json.dumps(node_links(graph, "links")),
        lambda graph: json.dumps(node_links(graph, "edges"), indent=1),
        lambda graph: json.dumps(nx.adjacency_data(graph)),
        lambda graph: json.dumps(nx.cytoscape_data(graph)),
        lambda graph: json.dumps(nx.to_dict_of_lists(graph)),
        lambda graph: json.dumps(nx.to_dict_of_dicts(graph)),
        lambda graph: repr(nx.to_dict_of_lists(graph)),
        lambda graph: repr(graph.edges(data=True)),
        lambda graph: json.dumps(list(graph.edges)),
    ],
)
@pytest.mark.parametrize("names", ["cba", (3, 1, 2)])
@pytest.mark.parametrize(("kind", "sign"), [(nx.DiGraph, "->"), (nx.Graph, "--")])
def test_what_networkx_writes(dump, names, kind, sign):
    a, b, c = names
    text = dump(kind([(a, b, {"weight": 0.5}), (c, b, {})]))
    if kind is nx.Graph and text.startswith("[["):
        assert read(text).graph == parse(f"{a} -> {b}; {b} -> {c}")  # pairs do not say more
    else:
        assert read(text).graph == parse(f"{a} {sign} {b}; {c} {sign} {b}")


@pytest.mark.parametrize("writer", ["BIFWriter", "NETWriter", "XDSLWriter", "XMLBIFWriter"])
def test_what_pgmpy_writes(writer, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        readwrite = pytest.importorskip("pgmpy.readwrite")
        from pgmpy.models import DiscreteBayesianNetwork

        model = DiscreteBayesianNetwork.get_random(n_nodes=7, edge_prob=0.4, n_states=2, seed=1)
        getattr(readwrite, writer)(model).write(str(tmp_path / "model"))
    graph = cgstrong.read(tmp_path / "model")
    assert len(graph.directed) > 3
    assert (set(graph.nodes), set(graph.directed)) == (set(model), set(model.edges))


def npy(array, **options):
    np.save(stream := io.BytesIO(), array, **options)
    return stream.getvalue()


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("kind", [bool, ">i2", float])
def test_npy(order, kind):
    data = npy(np.array([[0, 1, 0], [0, 0, 1], [0, 1, 0]], kind, order=order))
    assert read(data, matrix="row-to-column").graph == parse("X1 -> X2; X2 -- X3")
    assert read(data, matrix="column-to-row").graph == parse("X2 -> X1; X2 -- X3")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (npy(np.zeros((2, 2))), "which way it points"),
        (npy(np.zeros((2, 3))), r"shape \(2, 3\)"),
        (npy(np.zeros((9, 9)))[:-1], "ends inside the array"),
        (npy(np.zeros((2, 2)))[:20], "header is damaged"),
        (npy(np.array([[{}]]), allow_pickle=True), "objects or text"),
        (pickle.dumps(nx.DiGraph([(1, 2)])), "binary file"),
        (gzip.compress(b"a -> b" * 99)[:-9], "cannot read it"),
    ],
    ids=range(7),
)
def test_bytes_that_are_refused(data, cause):
    with pytest.raises(FormatError, match=cause):
        read(data)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('digraph { edge [dir=none] "a" -> "b"; edge [dir=forward] "c" -> "b" }', []),
        ("from,to\na,b\nb,a\nc,b", []),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,0,0", ["--matrix", "column-to-row"]),
        ('digraph { 0 [label="(0) a"] 1 [label=b] 0 -> 1 [dir=none] 2 -> 1 }', []),
        ("digraph { a -> b [dir=both] c -> b }", ["--bidirected-as-undirected"]),
    ],
    ids=["bnlearn", "arcs", "pcalg", "pyagrum", "rgraphviz"],
)
def test_tools_that_mean_direction_unknown_are_asked_about(cli, text, options):
    assert "this is no CPDAG" in cli("strong", "-", *options, stdin=text, code=2).stderr
    assert "CPDAG" not in cli("strong", "-", *options, "--chain", stdin=text).stderr


def test_our_own_dot_gets_no_such_note(cli):
    assert cli("strong", "-", stdin=dumps(parse("1 -- 2; 2 -> 3"), "dot")).stderr == ""


@pytest.mark.parametrize(("name", "tool"), [("dagitty", "dagitty"), ("tetrad", "Tetrad")])
def test_a_note_when_the_other_tool_will_misread_a_line(cli, name, tool):
    said = cli("convert", "-", "-f", name, stdin="a -> b -- c").stderr
    assert said.startswith(f"<stdin>: note: {tool} will read -- as 'direction unknown', which")
    assert cli("convert", "-", "-f", name, stdin="a -- b -- c").stderr == ""


def test_names_that_other_tools_mistake():
    assert '"%a" [label="%a"];' in dumps(parse('"%a" -> b'), "dot")
    with pytest.raises(FormatError, match="cannot hold the name node"):
        dumps(parse("node -> b"), "dagitty")


@corpus_table("CASES.tsv")
def test_the_corpus_cases(row, cli):
    arguments = "convert", Path(CORPUS, row["file"]), *row["options"].split(), "-f", "json"
    if row["graph"].startswith("refused"):
        assert row["graph"].partition(": ")[2] in cli(*arguments, code=2).stderr
    else:
        assert read(cli(*arguments).stdout).graph == parse(row["graph"].replace("; ", "\n"))


@corpus_table("WILD.tsv")
def test_files_from_public_repositories(row, cli):
    result = cli("convert", Path(CORPUS, row["file"]), *row["options"].split(), "-f", "json")
    graph = read(result.stdout).graph
    counts = [len(graph.nodes), len(graph.directed), len(graph.undirected)]
    assert counts == [int(row[key]) for key in ("nodes", "directed", "undirected")]


@needs_corpus
@pytest.mark.parametrize("name", ["bnlearn_cycle.dot", "pcalg_cycle.csv", "pyagrum_miic.dot"])
def test_the_corpus_files_that_are_no_cpdag(name, cli):
    result = cli("strong", Path(CORPUS, "cases", name), "--matrix", "column-to-row", code=2)
    assert "this is no CPDAG" in result.stderr

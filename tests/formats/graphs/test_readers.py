"""Each dialect but DOT, in small cases of our own."""

import io
from pathlib import Path

import networkx as nx
import pytest

import cgstrong
from cgstrong import CycleError, FormatError
from cgstrong.formats.document import ReadOptions
from cgstrong.formats.reading import read_content
from tests.conftest import CORPUS, corpus_table
from tests.graphs import parse, spelled

ROWS, COLUMNS = {"matrix": "row-to-column"}, {"matrix": "column-to-row"}
ABC = "a -> b; b -- c"


def read(text, **options):
    return read_content(text, "g", ReadOptions(**options))


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("A -> B <- C -- D", "A -> B; C -> B; C -- D"),
        ("a->b\nb - c # remark\nlone", ABC),
        ("a → b;\nb — c", ABC),
        ("1. a --> b\n2. b --- c", ABC),
        ("a\t->\tb\nb – c", ABC),
        ("IL-6 -> blood  pressure", '"IL-6" -> "blood pressure"'),
        ("\"a -> b\" -> 'c#' -> “d e”", '"a -> b" -> "c#"; "c#" -> "d e"'),
        ("[bold] -> age>65", '"[bold]" -> "age>65"'),
        ("a -> b\nb c\nc,d", "a -> b; b -> c; c -> d"),
        ("a b\nb c", "a -> b; b -> c"),
        ("a b {}\nb c {'weight': 2, 'x': 1}", "a -> b; b -> c"),
        ("a b 0.5\nb c 1.5", "a -> b; b -> c"),
        ("node1 node2\nnode3 node4", "node1 -> node2; node3 -> node4"),
        ("cause,effect,0.5\na,effect,1", "a -> effect; cause -> effect"),
        ("from,to\na,b\nfrom,to\nb,c", "a -> b; b -> c"),
        ("digraph g // one\n/* two */ { a -> b }", "a -> b"),
        ("1 2\n2 3", "1 -> 2; 2 -> 3"),
        ("To;FROM\nb;a\nb;c\nc;b", ABC),
        ("My graph, final\n\nsource,target,type\na,b,directed\n,,\nb,c,Undirected", ABC),
        ('"","from","to"\n"1","a","b"', "a -> b"),
        ('"from" "to"\n"1" "a" "b"', "a -> b"),
        ("1,a,b\n2,b,c", "a -> b; b -> c"),
        ("a,->,b\nb,--,c", ABC),
        ("a,b,->\nb,c,--", ABC),
        ("from,to,directed\na,b,TRUE\nb,c,FALSE", ABC),
        ("sep=|\nCause|Effect\na|b", "a -> b"),
        ("Graph of things\na\tb\nb\tc", "a -> b; b -> c"),
        ("from,to\nheart - rate,b", '"heart - rate" -> b'),
        ("Graph Nodes:\na;b;(c)\n\nGraph Edges:\n1. a --> b dd nl\n2. b --- c [b <-- c]:0.8;", ABC),
        ("\nGraph Nodes:\na b\nc\n\nGraph Edges:\n1. b <-- a\n2. b --- c\nGraph Attributes:", ABC),
        ('pdag { bb="0,0" a [exposure,pos="1,2"] a -> b -- c }', ABC),
        ("dag { a -> {b -- c} <- d }", "a -> b; a -> c; b -- c; d -> b; d -> c"),
        ("graph { a [exposure] a -> b }", "a -> b"),
        (
            'graph[directed 1node[id "s" label "s"]node[id "t"]edge[source "s" target "t"]]',
            "s -> t",
        ),
        (
            "network n {}\nvariable a{} variable b{} probability(a){} // x\nprobability(b|a){}",
            "a -> b",
        ),
        ('[1] "[b|a][a][c|a:b]"', "a -> b; a -> c; b -> c"),
        ('{"edges": [{"from": "a", "to": "b", "kind": "directed"}]}', "a -> b"),
        ("```dot\ndigraph { a -> b }\n```\n", "a -> b"),
    ],
)
def test_reading(text, edges):
    assert spelled(read(text).graph) == edges


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        (",a,b,c\na,0,1,0\nb,0,0,1\nc,0,1,0", ROWS, ABC),
        ("Title\n\n;A;B;C\nc;0;1;0\na;0;0,5;0\nb;0;0;1", ROWS, ABC),
        ("a b c\na 0 0 0\nb 1 0 1\nc 0 1 0", COLUMNS, ABC),
        ("a,b,c\nFALSE,TRUE,FALSE\nFALSE,FALSE,TRUE\nFALSE,TRUE,FALSE", ROWS, ABC),
        ("0,1\n0,1\n0,0", ROWS, "0 -> 1"),
        ("0 -1.0e+00 0\n1 0 -1\n0 -1 0", {"matrix": "causal-learn"}, "X1 -> X2; X2 -- X3"),
        ("a <-> b", {"bidirected_as_undirected": True}, "a -- b"),
        ("von,nach\n1,2", {"header": True}, "1 -> 2"),
        ("cause,effect\na,b", {"header": False}, "a -> b; cause -> effect"),
        ("0 1\n2 0", {"input_format": "csv"}, "0 -> 1; 2 -> 0"),
    ],
)
def test_reading_with_options(text, options, edges):
    assert spelled(read(text, **options).graph) == edges


@pytest.mark.parametrize(
    ("text", "options", "line", "cause"),
    [
        ("a -> b\nc ->", {}, 2, "a node at each end"),
        ("a -> b\nb o-> c", {}, 2, "circle"),
        ("a -> b\nc-d", {}, 2, "cannot tell what 'c-d' is"),
        ("My graph\na -> b", {}, 1, "cannot tell what"),
        ("a -> b, c", {}, 1, "double quotes"),
        ("a -> b 0.5", {}, 1, "double quotes"),
        ("a -> b\nc#1 -> d", {}, 2, "# starts a comment"),
        ("a -> b\n\nb -- a", {}, 3, r"contradictory edges: .*\(see line 1\)"),
        ("from,to,kind\na,b,directed\nb,c,", {}, 3, "kind of edge"),
        ("from,to,weight\na,b,0", {}, 2, "weight of 0"),
        ("from,to,strength,direction\na,b,1,0.5", {}, 1, "candidate arcs"),
        ("von,nach\n1,2\n2,3", {}, 1, "`header=True`"),
        ("von,nach\na,b\nb,c", {}, 1, "no other row has these nodes; pass `header=True`"),
        ("from\nz\nx", {}, 1, "one column of an arc table"),
        ("1 5 7\n2 6 8\n3 7 9\n4 9 2", {}, 1, "row numbers"),
        ("a,b\n0,1\n0,0", {}, 2, "`matrix="),
        ("0 -1\n1 0", ROWS, 1, "`matrix='causal-learn'`"),
        ("0 2\n3 0", ROWS, 1, "codes"),
        ("0 1\n0 0", {"matrix": "causal-learn"}, 1, "is `matrix` right"),
        ("0 1 0 0\n0 0 1\n0 0 0 0", ROWS, 2, "not a square"),
        ("Graph Nodes:\nab;c\nGraph Edges:\n1. c --> abb", {}, 4, "did you mean ab"),
        ("dag {\na <-> b }", {}, 2, "two arrowheads"),
        ("dag {\na @-> b }", {}, 2, "circle"),
        ("dag {\nIL-6 -> b }", {}, 2, "hyphen"),
        ("graph [ node [ id 0 ]\nedge [ source 0 target 1 ] ]", {}, 2, "no node has the id 1"),
        ('<graphml><graph>\n<edge source="a" target="b"/></graph></graphml>', {}, 2, "edgedefault"),
        ("<graphml>\n<graph></graphml>", {}, 2, "mismatched tag"),
        ("network n {}\nvariable a {}", {}, 2, "no probability block"),
        ("[a][b|c]", {}, 1, "parent c is not listed"),
        ('{"edges": [\n{"from": "a", "to": "b", "kind": "x"}]}', {}, 2, "kind"),
        ('{"schema": 2, "edges": []}', {}, 1, "schema 1"),
    ],
)
def test_refusals_name_file_line_and_cause(text, options, line, cause):
    with pytest.raises(FormatError, match=f"^g:{line}: .*{cause}"):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("from,to,sign\na,b,inhibits", "ignored: sign"),
        ("Smoke -> x\nsmoke -> y", "differ only in case"),
        ("graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]", "undirected"),
        ("from,to", "no nodes"),
    ],
)
def test_what_was_decided_is_noted(text, note):
    assert note in read(text).notes[0].text


@pytest.mark.parametrize("before", ["\n\n", "```xml\n\n"])
@pytest.mark.parametrize("fault", ['<edge source="a" target="a"/>', "<hyperedge/>", "<<"])
def test_graphml_counts_the_lines_above_its_declaration(before, fault):
    top = '<?xml version="1.0"?>\n<graphml><graph edgedefault="directed"><node id="a"/>'
    with pytest.raises(FormatError, match=r"^g:5: "):
        read(f"{before}{top}\n{fault}</graph></graphml>\n{'```' if '`' in before else ''}")


def test_the_library_warns_of_what_the_command_notes():
    with pytest.warns(UserWarning, match="line 2: opposite arrows"):
        cgstrong.loads("a,b\nb,a")


def test_content_outranks_the_extension():
    assert spelled(read_content("a -> b", "g.dot", ReadOptions()).graph) == "a -> b"
    with pytest.raises(FormatError, match="expected digraph or graph"):
        read_content("digrap { a -> b }", "g.dot", ReadOptions())


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_edgelist])
def test_what_networkx_writes(write):
    graph, stream = parse('"é&" -> b -- c'), io.BytesIO()
    write(cgstrong.to_networkx(graph), stream)
    assert cgstrong.loads(stream.getvalue()) == graph


def test_networkx_reads_our_graphml():
    graph = parse('"<a>" -> b -- c; d')
    assert cgstrong.from_networkx(nx.parse_graphml(cgstrong.dumps(graph, "graphml"))) == graph


ASKED = {
    "chain/lcd_toy.csv": ("--chain",),
    "tetrad/pycausal_cpc_ambiguous.txt": ("--chain",),
    "tetrad/pytetrad_boss_airfoil.txt": ("--pick", "1"),
}


@corpus_table("EXPECTED.tsv")
def test_corpus(row, cli):
    arguments = Path(CORPUS, row["file"]), *row["options"].split()
    if asked := ASKED.get(row["file"]):
        with pytest.raises(cgstrong.CgstrongError, match=asked[0][2:]):
            cgstrong.read(arguments[0], matrix="row-to-column")
        arguments += asked
    result = cli("essential", *arguments, code=0 if row["outcome"] == "chain graph" else 2)
    if row["options"]:
        assert arguments[1] in cli("essential", arguments[0], code=2).stderr
    if row["outcome"] == "refused: edge marks":
        assert "circle" in result.stderr or "two arrowheads" in result.stderr
        return
    converted = cli("convert", *arguments, "-f", "json").stdout
    graph = read(converted).graph
    sizes = len(graph.nodes), len(graph.directed), len(graph.undirected)
    assert sizes == tuple(int(row[key]) for key in ("nodes", "directed", "undirected"))
    if row["outcome"] == "refused: cycle":
        with pytest.raises(CycleError):
            cgstrong.loads(converted)

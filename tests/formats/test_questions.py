"""Graph files that leave something open, hold several graphs, or mark their nodes."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

import cgstrong
from cgstrong import CycleError, FormatError, GraphError, dumps, loads
from tests.conftest import csv_rows

TRIANGLE = loads("c -> x -> y <- c")
FLAG = loads("z -> x -- y")
HELD = ("dot", "edges", "json", "jsonl", "tetrad", "dagitty", "mermaid", "graphml")


@pytest.mark.parametrize(
    "text",
    [
        "x -> y; y -> x",
        "x -> y\n\ny -> x",
        "digraph { x -> y; y -> x }",
        "strict digraph {\n  x -> y;\n  y -> x;\n}",
        "flowchart\nx --> y\ny --> x",
        "y ~ x\nx ~ y",
        "from,to,kind\nx,y,directed\ny,x,directed",
        "pdag { x -> y -> x }",
        "Graph Nodes:\nx;y\nGraph Edges:\n1. x --> y\n2. y --> x",
        '{"schema": 1, "edges": [["x", "y"], ["y", "x"]]}',
    ],
)
def test_opposite_arrows_that_someone_typed_are_a_cycle(text):
    with pytest.raises(
        CycleError, match="cycle x -> y -> x; if you mean an undirected edge, write"
    ):
        loads(text)


@pytest.mark.parametrize(
    "text", ["x,y\ny,x", '[["x", "y"], ["y", "x"]]', "strict digraph {\nx -> y;\ny -> x;\n}"]
)
def test_opposite_arcs_from_a_program_are_one_edge(text):
    assert loads(text) == loads("x -- y")


OLD = {
    "tetrad": "Graph Nodes:\nx;y;z\n\nGraph Edges:\n1. x --- y\n2. z --> x\n",
    "dagitty": "pdag {\nx\ny\nz\nx -- y\nz -> x\n}\n",
}


@pytest.mark.parametrize("name", OLD)
def test_a_file_that_was_stored_without_a_mark_opens_through_convert_or_chain(cli, put, name):
    put("old", OLD[name])
    assert cli("strong", "old", code=2).stderr.partition(": ")[2] == (
        "this is no CPDAG (it has x -- y where its essential graph has y -> x), so the meaning of "
        "-- matters; if it is 'direction unknown', pass --pdag, and if it is correlated noise, as "
        "in a chain graph, --chain\n"
    )
    wanted = cli("strong", "-", stdin="z -> x -- y").stdout
    assert cli("strong", "old", "--chain").stdout == wanted != cli("strong", "old", "--pdag").stdout
    marked = cli("convert", "old", "-f", name).stdout
    assert (marked, cli("strong", "-", stdin=marked).stdout) == (dumps(FLAG, name), wanted)
    assert "not both" in cli("strong", "old", "--chain", "--pdag", code=2).stderr
    cli("convert", "-", "-f", name, "-o", "old", "--check", stdin="z -> x -- y")


def test_nothing_is_asked_about_a_cpdag(cli):
    assert loads("pdag { a -- b; a -- c }") == loads("a -- b; a -- c")
    assert cli("convert", "-", stdin="pdag { a -- b -> c }").stderr == (
        "<stdin>: note: -- is written as a chain graph's edge; if it means 'direction unknown', "
        "pass --pdag\n"
    )
    with pytest.raises(cgstrong.UsageError, match="`pdag` and `chain` are opposites"):
        loads("a -> b", pdag=True, chain=True)


def test_a_known_edge_of_unknown_direction_is_asked_about(cli, put):
    asked = "enumerate", "-", "--count", "--known", put("k", "pdag { a -- b }")
    assert (
        "k:1: here a -- b may mean 'direction unknown'"
        in cli(*asked, stdin="a -> b", code=2).stderr
    )
    assert cli(*asked, "--chain", stdin="a -> b").stdout == "1\n"


@pytest.mark.parametrize(
    "text",
    [
        "c -> x, c -> y, x -> y",
        "{c x} -> y; c -> x",
        "node,parent\nx,c\ny,c\ny,x",
        "exposure,outcome,source\nc,x,a paper\nc,y,a book\nx,y,a talk",
        "flowchart TD\nc-->y\nx-->y\nc-->x",
        "c -> x, c -> y, and x -> y",
        "# first.csv\nc -> x\nc -> y\n\n# second.csv\nx -> y",
        "# blood.pressure\nc -> x\nc -> y\n# heart.rate\nx -> y",
        json.dumps([{"from": a, "to": b} for a, b in ("cx", "cy", "xy")], indent=0),
        "- A list\n\n  ~~~dot\n  digraph { c -> x -> y; c -> y }\n  ~~~\n",
        "exposure_var,outcome_var\nc,x\nc,y\nx,y",
        "outcome,predictor\nx,c\ny,c\ny,x",
        'key,from,to,note\nT,c,x,"- one\n- two -> three"\nT,c,y,\nT,x,y,',
        'Graph Nodes:\n"c";"x";"y"\nGraph Edges:\n1. "c" --> "x"\n2. "c" --> "y"\n3. x --> y',
        "# Notes\ndag {\nc -> x -> y <- c\n}\n\n## Remarks\nSee [this](page).",
        "library(ggm)\ng <- DAG(y ~ x + c, x ~ c, order = FALSE)",
        "m <- '\n x ~ a*c\n y ~ b*x + c\n y ~~ y'\nfit <- sem(m, d)\nsem(model = m, data = e)",
        "x ~ a*c\ny ~ start(1)*x + d*c\nind := a*b\nd > 0",
        "digraph { c -> x -> y; c -> y; y -> c [style=invis] }",
        "```python\nimport os\n```\n```dot\ndigraph { c -> x -> y; c -> y }\n```",
    ],
)
def test_the_triangle(text):
    assert loads(text) == TRIANGLE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a, b -> x, y", "; for several edges, write {a b} -> {x y}"),
        ("a -> b#1", "# starts a comment"),
        ("mag { x -> y }", "this is a MAG, whose arrows show ancestry"),
        ('dagitty("X E\nY O\n\nX Y")', "this is dagitty's old syntax"),
        ("X E\nY O\nZ 1\n\nX Y\nZ X Y", "this is dagitty's old syntax"),
        ("dag {\nx -> y\n}\nc -> x", "expected the end of the file"),
        ("y ~ a*x", "or for lavaan pass `input_format='lavaan'`"),
        ("from,to,include\na,b,yes\nb,c,no", "may tell which rows are arrows of the graph"),
        ("member,from,to,kind\n1,a,b,->\n2,a,b,--\n1,b,c,->", "the column 'member' may tell"),
        ("x -> y\nz -> y (Smith 2019)", "'y (Smith 2019)' may be y with a remark"),
        ("x -> y\nz -> x and y", "'x and y' may be several nodes"),
        ("z + x -> y", "'z + x' may be several nodes"),
        ('from,to\nx,y\nz,"x, y"', "'x, y' may be several nodes"),
        ("u -> x\nu (latent)", "cannot tell what 'u (latent)' is"),
        ("## Model 1\nx -> y\n## Model 2\nz -> y", "'## Model 2' may start another graph"),
        ("a -> {b c}\nb -> lung cancer", "'lung cancer' could be one name or two"),
        ("a -> 1,25-OH D -> b", "put a name like this in double quotes"),
        ("TF,target,source\np,q,db\nr,p,lab", "whether the arrows run from 'source' to 'target'"),
        ("head,relation,tail\np,causes,q", "whether the arrows run from 'tail' to 'head'"),
        ("sem('a ~ x\nb ~ x', d)", "lavaan lets the errors of a and b correlate"),
        ('{"edges": [["a", "b"]], "more_edges": [["b", "c"]]}', "the key more_edges lists edges"),
        ("digraph { a -> b [arrowhead=none, arrowtail=normal] }", "write dir=back for an arrow"),
        ('# cgstrong marks: {"latent": ["u"]}\na -> b', "the latent u is no node"),
        ("# cgstrong marks: {\na -> b", "they are damaged"),
        (f"a -> {'b' * 1001}", "is too long: the limit is 1,000 characters"),
        (f"g <- {'f(' * 100}dagify(y ~ x){')' * 100}", "nested too deeply: the limit is 100"),
        ("flowchart TD\n" + "subgraph s\n" * 101, "nested too deeply: the limit is 100"),
    ],
    ids=range(27),
)
def test_refusals(text, cause):
    with pytest.raises(FormatError) as error:
        loads(text)
    assert cause in error.value.cause


def test_what_is_just_within_the_limits():
    assert loads(f"a -> {'b' * 1000}").nodes[1] == "b" * 1000
    assert loads(f"{'(' * 99}dagify(y ~ x){')' * 99}") == loads("x -> y")
    assert loads(
        "flowchart TD\n" + ("subgraph s\n" * 100 + "end\n" * 100) * 2 + "x --> y"
    ) == loads("x -> y")
    assert loads("y ~ a*x", input_format="lavaan") == loads("x -> y")
    assert loads("sem('a ~ x\nb ~ x\na ~~ 0*b', d)") == loads("a <- x -> b")
    assert len(loads("n1,n2\nn3,n4").edges) == 2


@pytest.mark.parametrize("name", [*HELD[:-1], "csv"])
def test_the_members_of_a_class_are_a_batch(cli, name):
    members = cli("enumerate", "-", "-f", name, stdin="a -> b <- c").stdout
    result = cli("convert", "-", "-f", "jsonl", stdin=members)
    documents = list(map(json.loads, result.stdout.splitlines()))
    assert [one["file"] for one in documents] == ["<stdin>#1", "<stdin>#2", "<stdin>#3"]
    assert [loads(json.dumps(one)) for one in documents] == list(
        cgstrong.members(loads("a -> b <- c"))
    )
    assert result.stderr.endswith("3 graphs: 3 done\n")


@pytest.mark.parametrize("name", [*HELD, "csv"])
def test_the_output_of_a_batch_is_a_batch(cli, put, name):
    put("one.txt", "a [latent]; a -> b"), put("two, too.txt", "c -> d")
    both = cli("convert", "one.txt", "two, too.txt", "-f", name).stdout
    rows = csv_rows(cli("convert", "-", "-f", "csv", stdin=both).stdout, "from", "to")
    assert rows == [("a", "b"), ("c", "d")]
    assert loads(both, pick=2) == loads("c -> d")


NETWORK = (
    "<NETWORK><VARIABLE><NAME>{0}</NAME></VARIABLE><DEFINITION><FOR>{0}</FOR></DEFINITION>"
    "</NETWORK>"
)


@pytest.mark.parametrize(
    "text",
    [
        'graph [ node [ id 0 label "a" ] ]\ngraph [ node [ id 0 label "z" ] ]',
        '<graphml><graph><node id="a"/></graph><graph><node id="z"/></graph></graphml>',
        f'<BIF VERSION="0.3">{NETWORK.format("a")}{NETWORK.format("z")}</BIF>',
        "net { } node a { } potential (a) { }\nnet { } node z { } potential (z) { }",
        'digraph { a [label="} graph {"] } /* } */ strict graph { z }',
        "g <- dagitty('dag { a }')\ng <- dagitty('dag { z }')",
        "```mermaid\nflowchart TD\na\n```\nText.\n```dot\ndigraph { z }\n```",
        "```{r}\ndagitty('dag { a }')\n```\n```dot\ndigraph { z }\n```",
        "```\ndag { a }\n```\n```dot\ndigraph { z }\n```",
    ],
    ids=["gml", "graphml", "xmlbif", "hugin", "dot", "r", "markdown", "chunks", "dagitty"],
)
def test_a_file_of_two_graphs(text):
    assert [loads(text, pick=number).nodes for number in (1, 2)] == [("a",), ("z",)]
    with pytest.raises(FormatError, match="here are 2 graphs; pass `pick='1'` or `pick='2'`"):
        loads(text)


TWO = "digraph old {\n x -> y }\ndigraph final {\n x -> y;\n y -> z;\n z -> x }\n"


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_graph_of_a_file_has_its_own_name_lines_and_result(cli, put, jobs):
    put("in/two.dot", TWO)
    result = cli("essential", "in", "--out-dir", "out", "-j", jobs, code=2)
    first, last = result.stderr.splitlines()
    assert first.startswith(f"{Path('in/two.dot')}:4: not a chain graph")
    assert last == "2 graphs: 1 done, 1 failed"
    assert [path.name for path in Path("out").glob("*.dot")] == ["two.1.dot"]
    put("in/two.dot", TWO.replace("z -> x", "x -> z"))
    cli("essential", "in", "--out-dir", "out")
    assert (
        cli("essential", "in", "--out-dir", "out", "--check").stderr == "2 graphs: 2 up to date\n"
    )


def test_a_command_that_takes_one_graph_asks_which(cli, put):
    asked = "separated", put("two.dot", TWO).name, "x", "y"
    assert (
        cli(*asked, code=2).stderr
        == "two.dot: here are 2 graphs; pass --pick old or --pick final\n"
    )
    assert cli("equivalent", "two.dot", "-", "--pick", "old", stdin="y -> x").stderr == (
        "<stdin>: note: --pick old has no effect on this input\n"
    )
    assert cli(*asked, "--pick", "old", code=1).stdout.startswith("Not separated")


MARKED = "dag { u [latent] s [selected] u -> x -> s <- y }"


@pytest.mark.parametrize("name", HELD)
@pytest.mark.parametrize("command", ["convert", "essential", "strong"])
def test_marks_are_kept_in_a_result(cli, command, name):
    result = cli(command, "-", "-f", name, stdin=MARKED).stdout
    assert dict(loads(result).roles) == {"latent": ("u",), "selected": ("s",)}


@pytest.mark.parametrize("name", HELD[:4])
def test_a_result_that_was_stored_without_marks_is_up_to_date(cli, name):
    asked = "strong", "-", "-f", name, "--out-dir", "stored"
    cli(*asked, stdin="u -> x -> s <- y")
    assert "u is now marked as latent" in cli(*asked, "--check", stdin=MARKED, code=1).stdout
    Path("stored/.cgstrong.json").unlink()  # as an earlier release left the folder
    assert "store it again with --force" in cli(*asked, "--check", stdin=MARKED).stderr
    cli(*asked, "--force", stdin=MARKED)
    Path("stored/.cgstrong.json").unlink()
    cli(*asked, "--check", stdin=MARKED.replace("[latent]", ""), code=1)


@pytest.mark.parametrize("command", ["convert", "enumerate"])
def test_csv_says_that_it_loses_marks(cli, command):
    assert cli(command, "-", "-f", "csv", stdin=MARKED).stderr.count("csv cannot mark a node") == 1


def test_other_libraries_get_the_marks():
    for convert in cgstrong.to_networkx, cgstrong.to_pydot:
        assert cgstrong.as_graph(convert(loads(MARKED))).roles == loads(MARKED).roles


def test_selected_nodes_are_always_given(cli):
    assert cli("separated", "-", "x", "y", stdin=MARKED, code=1).stdout == (
        "Not separated: this route is open between x and y given {s}.\n\nx -> s <- y\n"
    )
    assert not cgstrong.separated(loads(MARKED), "x", "y")


@pytest.mark.parametrize(
    "words", [("adjust", "-x", "x"), ("plan",), ("simulate", "--rows", 9), ("fit", "--data", "d")]
)
def test_a_command_that_cannot_allow_for_selection_refuses(cli, words):
    said = cli(words[0], "-", *words[1:], stdin="dag { s [selected] x -> y -> s }", code=2).stderr
    assert said.startswith("<stdin>: the data are selected by s, and ")
    assert said.endswith("`identify`, `independences` and `separated` can\n")


def test_bounds_never_use_the_column_of_a_latent_node():
    graph = loads("a -> x <- u -> y <- x")
    with pytest.raises(cgstrong.DataError, match="the answer needs the latent u; `identify` looks"):
        cgstrong.effect_bounds(graph, "x", "y", cgstrong.simulate(graph, 50), latent="u")


def test_graphs_that_differ_only_at_a_latent_node_are_not_called_different():
    first, second = loads("dag { u [latent] u -> x -> y }"), loads("u; x -> y")
    assert cgstrong.equivalent(first, loads("u -- x -- y"))
    for question in cgstrong.equivalent, cgstrong.differences:
        with pytest.raises(GraphError, match="with u latent or selected, data may not show that"):
            question(first, second)


def test_a_control_character_gives_a_whole_picture(cli):
    picture = cli("strong", "-", "-f", "svg", stdin='"a\\u0001b" -> "c\\uffff" -> "&#1;"').stdout
    assert {"a\ufffdb", "c\ufffd"} <= set(ElementTree.fromstring(picture).itertext())


@pytest.mark.parametrize("name", ["dot", "edges", "mermaid", "graphml"])
def test_a_long_record_is_written_in_pieces_and_still_opens_in_one(cli, name):
    nodes = [f"a node {at}" for at in range(30)]
    forbidden = [{"from": [a], "to": [b]} for a in nodes for b in nodes if a < b]
    known = {"tiers": [], "required": [], "forbidden": forbidden}
    record = json.dumps({"rows": 9, "warnings": [], "knowledge": known})
    old = f"# cgstrong learned: {record}\n" + "\n".join(map(json.dumps, nodes))
    text = dumps(loads(old), name)
    assert max(map(len, text.splitlines())) < 2**14 < len(record)
    assert (
        json.loads(dumps(loads(text), "json"))["learned"]
        == json.loads(dumps(loads(old), "json"))["learned"]
    )
    assert name != "dot" or "a node 29" in cli("convert", "-", "-f", "svg", stdin=old).stdout


@pytest.mark.parametrize(
    "text",
    [
        "g <- dagify(y ~ x)\n\n\nh <- dagify(y ~ y)",
        '<graphml>\n<graph></graph>\n<graph edgedefault="directed">\n<node/></graph></graphml>',
        '{"edges": [["a", "b"]]}\n\n\n{"edges": [["a", "a"]]}',
        "member,from,to,kind\n1,a,b,->\n2,a,b,--\n2,a,a,->",
    ],
    ids=["r", "graphml", "jsonl", "csv"],
)
def test_an_error_in_a_later_graph_names_the_line_of_the_file(text):
    with pytest.raises(FormatError, match=r"^line 4: "):
        loads(text, pick=2)


def test_names_that_only_look_annotated_and_marks_in_other_words():
    assert len(loads('weight -> "weight (1982)" -> height (cm) -> salt and pepper').nodes) == 4
    assert len(loads("# Model 1\nx -> y\n# Model 2\nz -> y", input_format="edges").edges) == 2
    marked = loads("digraph { u [type=latent] s [selected=true] u -> x -> s y -> s }")
    assert marked.roles == loads(MARKED).roles

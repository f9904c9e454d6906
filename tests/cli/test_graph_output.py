"""The exact output of the commands on graphs. The values were worked out from the definitions."""

import json
from collections import Counter
from itertools import count

import pytest

# A biflag, all strong; a collider, whose arrows are not; a free edge; a lone node.
EVERY_LABEL = "a -> b -- c <- d; p -> r <- q; t -> s; z"
WITH_CHILD = "A -> C <- B; C -> D"
LABELLED = [
    ("a", "b", "directed", True),
    ("b", "c", "undirected", True),
    ("d", "c", "directed", True),
    ("p", "r", "directed", False),
    ("q", "r", "directed", False),
    ("s", "t", "undirected", False),
]
STRONG = {
    "table": """\
label       edge
strong      a -> b
strong      b -- c
strong      d -> c
not strong  p -> r
not strong  q -> r
not strong  s -- t

node without edges
z

Strong: 2 of 4 arrows, 1 of 2 undirected edges.
""",
    "csv": """\
from,to,kind,strong
a,b,directed,true
b,c,undirected,true
d,c,directed,true
p,r,directed,false
q,r,directed,false
s,t,undirected,false
z,,node,
""",
    "edges": """\
a -> b  # strong
b -- c  # strong
d -> c  # strong
p -> r  # not strong
q -> r  # not strong
s -- t  # not strong
z
""",
    "dot": """\
digraph {
  z;
  a -> b [strong=true, style=bold];
  b -> c [dir=none, strong=true, style=bold];
  d -> c [strong=true, style=bold];
  p -> r [strong=false, style=dashed];
  q -> r [strong=false, style=dashed];
  s -> t [dir=none, strong=false, style=dashed];
  {rank=same; b; c}
  {rank=same; s; t}
}
""",
    "mermaid": "flowchart TD\n"
    + "".join(f'  n{number}["{node}"]\n' for number, node in enumerate("abcdpqrstz"))
    + "  n0 ==> n1\n  n1 === n2\n  n3 ==> n2\n  n4 -.-> n6\n  n5 -.-> n6\n  n7 -.- n8\n",
    "tetrad": """\
Graph Nodes:
a;b;c;d;p;q;r;s;t;z

Graph Edges:
1. a --> b
2. b --- c
3. d --> c
4. p --> r
5. q --> r
6. s --- t

Graph Attributes:
Undirected edges: chain graph
Strong edges: 1,2,3
""",
    "dagitty": 'pdag {\nchain="true"\n'
    + "".join(f"{node}\n" for node in "abcdpqrstz")
    + "a -> b [strong=true]\nb -- c [strong=true]\nd -> c [strong=true]\n"
    + "p -> r [strong=false]\nq -> r [strong=false]\ns -- t [strong=false]\n}\n",
}


def graph_json(nodes, *edges):
    keys = "from", "to", "kind", "strong"
    return {"schema": 1, "nodes": list(nodes), "edges": [dict(zip(keys, edge)) for edge in edges]}


@pytest.mark.parametrize("form", STRONG)
def test_strong_as_text(cli, form):
    assert cli("strong", "-", "-f", form, stdin=EVERY_LABEL).stdout == STRONG[form]


@pytest.mark.parametrize(("form", "lines"), [("json", 12), ("jsonl", 1)])
def test_strong_as_json(cli, form, lines):
    output = cli("strong", "-", "-f", form, stdin=EVERY_LABEL).stdout
    assert json.loads(output) == graph_json("abcdpqrstz", *LABELLED)
    assert output.count("\n") == lines


def test_strong_as_graphml(cli):
    import networkx

    graph = networkx.parse_graphml(cli("strong", "-", "-f", "graphml", stdin=EVERY_LABEL).stdout)
    opposite = [(b, a, kind, strong) for a, b, kind, strong in LABELLED if kind == "undirected"]
    found = [(a, b, data["kind"], data["strong"]) for a, b, data in graph.edges(data=True)]
    assert (sorted(found), sorted(graph)) == (sorted(LABELLED + opposite), list("abcdpqrstz"))


def test_unlabelled_mermaid_and_table(cli):
    text = "a -> b -- c; z"
    assert cli("convert", "-", "-f", "mermaid", stdin=text).stdout.endswith("--> n1\n  n1 --- n2\n")
    assert cli("convert", "-", "-f", "table", stdin=text).stdout == (
        "edge\na -> b\nb -- c\n\nnode without edges\nz\n"
    )


def test_reasons(cli):
    assert cli("strong", "-", "--explain", "-f", "csv", stdin=WITH_CHILD).stdout == (
        "from,to,kind,strong,reason\n"
        "A,C,directed,false,Some member has A -- C\n"
        "B,C,directed,false,Some member has B -- C\n"
        'C,D,directed,true,"S1: the triplex (A, C, B) needs A -> C or B -> C, '
        'and either forces C -> D"\n'
    )


def test_deflagged(cli):
    """No triplex needs D -> E, so it can be undirected with B -> D; B -- C makes a flag."""
    text = "A -> B -- C; B -- D; D -> E"
    essential, deflagged = (
        cli("essential", "-", "-f", "edges", *more, stdin=text).stdout
        for more in ((), ("--deflagged",))
    )
    assert essential == "A -> B\nB -- C\nB -- D\nD -> E\n"
    assert deflagged == "A -> B\nB -- C\nB -- D\nD -- E\n"


@pytest.mark.parametrize(
    ("kind", "wanted"),
    [
        ("all", ["A -> C, B -> C", "A -> C, B -- C", "A -- C, B -> C"]),
        ("maximal", ["(none)"]),
        ("minimal", ["A -> C, B -- C", "A -- C, B -> C"]),
    ],
)
def test_members_of_each_kind(cli, kind, wanted):
    lines = cli("enumerate", "-", "--members", kind, stdin=WITH_CHILD).stdout.splitlines()
    rows = lines[lines.index("member  edges that vary") + 1 : -2]
    assert sorted(row[8:] for row in rows) == sorted(wanted)
    counted = cli("enumerate", "-", "--members", kind, "--count", "-f", "csv", stdin=WITH_CHILD)
    assert counted.stdout == f"members,count,lower_bound\n{kind},{len(wanted)},\n"


def test_members_as_a_table_and_as_csv(cli):
    assert cli("enumerate", "-", stdin="a -> b").stdout == (
        "member  edges that vary\n     1  a -> b\n     2  a -- b\n     3  b -> a\n\n3 members.\n"
    )
    assert cli("enumerate", "-", "-f", "csv", stdin="a -> b").stdout == (
        "member,from,to,kind\n1,a,b,directed\n2,a,b,undirected\n3,b,a,directed\n"
    )


def test_the_seed_decides_the_sample(cli):
    def draws(*seed):
        arguments = "enumerate", "-", "--sample", 300, *seed, "-f", "edges"
        return cli(*arguments, stdin="a -> b").stdout.split("\n")[::2]

    assert draws() == draws("--seed", 0) != draws("--seed", 1) == draws("--seed", 1)
    counts = Counter(draws("--seed", 1)[:300])
    assert set(counts) == {"a -> b", "a -- b", "b -> a"}
    assert all(70 < times < 130 for times in counts.values())


def test_adjusting_sets(cli, ask):
    assert cli(
        "adjust", "-", "-x", "A", "-y", "B", "--members", "all", stdin=WITH_CHILD
    ).stdout == (
        "adjust for\n{}\n{B, C} (holds B, so the effect is 0)\n\n2 adjusting sets for A.\n"
        "Assumes that the true graph is a member of the class.\n"
    )
    latent = "dag { u [latent] u -> x -> y }"
    assert cli("adjust", "-", "-x", "x", "-y", "y", "-f", "csv", stdin=latent).stdout == (
        "treatment,outcome,members,adjust,latent\n"
        'x,y,maximal,"{}","{}"\nx,y,maximal,"{u}","{u}"\nx,y,maximal,"{y}","{}"\n'
    )
    loose = ask("adjust", "a -> b -> c -> d", "-x", "a", "--loose")
    assert [entry["adjust"] for entry in loose["sets"]] == [[], ["b"], ["c"], ["b", "c"]]
    assert loose["members"] == "loose"


def test_explain(cli, ask):
    assert cli("explain", "-", "A", "C", stdin=WITH_CHILD).stdout == (
        "A -> C is not strong: observed data cannot confirm that A causes C.\n"
        "C does not cause A in any equivalent graph. But in some, the two only have correlated "
        "noise.\n\none such graph has  and also changes\nA -- C              nothing\n\n"
        "Next: to settle it, set A at random. C still depends on it only if A -> C.\n"
    )
    reason = "S1: the triplex (A, C, B) needs A -> C or B -> C, and either forces C -> D"
    assert cli("explain", "-", "D", "C", "-f", "csv", stdin=WITH_CHILD).stdout == (
        f'from,to,kind,strong,reason\nC,D,directed,true,"{reason}."\n'
    )
    assert ask("explain", WITH_CHILD, "C", "D") == {
        "schema": 1,
        "edge": {"from": "C", "to": "D", "kind": "directed"},
        "strong": True,
        "reason": f"{reason}.",
        "steps": [reason],
        "witnesses": [],
    }


def test_paths(cli, ask, put):
    text = f"{WITH_CHILD} -> E"
    assert cli("paths", "-", "--from", "C", stdin=text).stdout == "C -> D\nC -> D -> E\n"
    assert cli("paths", "-", "--from", "C", "--to", "E", "-f", "csv", stdin=text).stdout == (
        "from,to,arrows,path\nC,E,2,C -> D -> E\n"
    )
    assert cli("paths", "-", "--from", "A", stdin=text).stdout == (
        "No path of strong arrows leads from A.\n"
    )
    found = ask("paths", text, "--from", "A", "--known", put("known", "A -> C"), "--limit", 2)
    assert (found["paths"], found["complete"]) == ([["A", "C"], ["A", "C", "D"]], False)


def test_equivalent(cli, put):
    put("other", "a -> b -> c; x")
    assert cli("equivalent", "-", "other", stdin="a -> b <- c", code=1).stdout == (
        "Not equivalent.\n\nonly in  feature  nodes\n"
        "first    triplex  (a, b, c)\nsecond   node     x\n"
    )
    assert cli("equivalent", "-", "other", "-f", "csv", stdin="a -- b -- c; x").stdout == (
        "equivalent,only_in,feature,nodes\ntrue,,,\n"
    )


def test_separated(cli):
    flag = "a -> b -- c"
    assert cli("separated", "-", "a", "c", stdin=flag).stdout == (
        "Separated: no route is open between a and c given {}.\n"
    )
    assert cli(
        "separated", "-", "c", "a", "--given", "b", "-f", "csv", stdin=flag, code=1
    ).stdout == ('separated,x,y,given,route\nfalse,c,a,"{b}",c -- b <- a\n')


def test_info(cli):
    assert cli("info", "-", "-f", "csv", stdin=EVERY_LABEL).stdout == (
        "nodes,directed,undirected,connected_components,chain_components,triplexes,kind,why\n"
        "10,5,1,4,9,3,chain graph,it has t -> s where its essential graph has s -- t\n"
    )


@pytest.mark.parametrize(
    ("text", "option", "wanted"),
    [
        ("a,b\n0,1\n0,0", ("--matrix", "row-to-column"), "a -> b\n"),
        ("a,b\n0,1\n0,0", ("--matrix", "column-to-row"), "b -> a\n"),
        ("a,b\n0,1\n-1,0", ("--matrix", "causal-learn"), "b -> a\n"),
        ("digraph { 1 [label=a]; 2 [label=b]; 1 -> 2 }", ("--names", "id"), "1 -> 2\n"),
        ("digraph { p [label=a]; q [label=b]; p -> q }", ("--names", "label"), "a -> b\n"),
        ("von,nach\na,b", ("--header",), "a -> b\n"),
        ("from,to\na,b", ("--no-header",), "a -> b\nfrom -> to\n"),
        ("a <-> b", ("--bidirected-as-undirected",), "a -- b\n"),
        ("жар -> b".encode("cp1251"), ("--encoding", "cp1251"), "жар -> b\n"),
        ("a b", ("--input-format", "csv"), "a -> b\n"),
        ("[a]", ("--input-format", "edges"), '"[a]"\n'),
        ("a -> b -- c", ("--pdag",), "a -> b\nb -> c\n"),
    ],
)
def test_options_for_reading(cli, text, option, wanted):
    assert cli("convert", "-", "-f", "edges", *option, stdin=text).stdout == wanted


def test_quiet(cli):
    noted = cli("convert", "-", stdin="a,b\nb,a")
    assert noted.stderr == "<stdin>:2: note: opposite arrows were merged into a -- b\n"
    assert cli("convert", "-", "-q", stdin="a,b\nb,a").stderr == ""


def test_an_error_outranks_a_no_and_that_a_cut_answer(cli, put):
    put("graphs/large.txt", "\n".join(f"x -- n{number}" for number in range(14)))
    command = "adjust", "graphs", "-x", "x", "--loose", "--out-dir", "out"
    cli(*command, code=3)
    put("graphs/new.txt", "x -> y")
    cli(*command, "--check", code=1)
    put("graphs/bad.txt", "x -> x")
    cli(*command, "--check", code=2)
    cli(*command, code=2)


def test_known_edges_narrow_the_listing_and_the_sample(cli, put):
    known = "--known", put("known", "b -> a"), "-f", "edges"
    assert cli("enumerate", "-", *known, stdin="a -- b").stdout == "b -> a\n"
    drawn = cli("enumerate", "-", "--sample", 9, *known, stdin="a -- b").stdout
    assert drawn == "\n".join(["b -> a\n"] * 9)


def test_the_time_limit(cli, monkeypatch):
    monkeypatch.setattr("cgstrong.support.clock.time.monotonic", count(step=100).__next__)
    command = "enumerate", "-", "--count", "--time-limit"
    assert cli(*command, 0, stdin="a -- b -- c").stdout == "6\n"
    assert "the time limit of 7 s" in cli(*command, 7, stdin="a -- b -- c", code=3).stderr

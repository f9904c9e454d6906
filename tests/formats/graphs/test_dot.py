import io
import random
from pathlib import Path

import pydot
import pygraphviz
import pytest

import cgstrong
from cgstrong import FormatError, MixedGraph
from cgstrong.formats.document import ReadOptions
from cgstrong.formats.reading import read_content
from tests.conftest import CORPUS, needs_corpus
from tests.graphs import spelled


def read(text, **options):
    return read_content(text, "g.dot", ReadOptions(**options))


@pytest.mark.parametrize(
    ("body", "edges"),
    [
        ("a -> b -> c", "a -> b; b -> c"),
        ("{a b} -> c", "a -> c; b -> c"),
        ("a, b -> c", "a -> c; b -> c"),
        ("a -> subgraph s { b -> c }", "a -> b; a -> c; b -> c"),
        ("subgraph s { b } a -> subgraph s { c }", "a -> b; a -> c"),
        ("a -- b", "a -- b"),
        ("edge [dir=forward]; a -- b", "a -- b"),
        ("a -> b [dir=back]", "b -> a"),
        ("a -> b [arrowhead=none]", "a -- b"),
        ("a -> b [dir=both, arrowhead=none]", "b -> a"),
        ("a -> b [dir=both][arrowtail=none; arrowhead=open]", "a -> b"),
        ("a -> b; edge [dir=none]; b -> c", "a -> b; b -- c"),
        ("{ edge [dir=none] a -> b } b -> c", "a -- b; b -> c"),
        ("subgraph s { edge [dir=none] } subgraph s { a -> b }", "a -- b"),
        ('"t:0" -> "t:1"; u:p -> v:n:sw', '"t:0" -> "t:1"; u -> v'),
        ('"a" + "b" -> "c\\\nd" -> "\\"e"', 'ab -> cd; cd -> "\\"e"'),
        ("<<b>x</b>> -> -1.5", '"<b>x</b>" -> "-1.5"'),
        ("a /* -> b */ -> c // -> d\n# -> e\n", "a -> c"),
        ('NODE [shape=box]; "node" -> a', "node -> a"),
        ("a → b; b --> c; c — d", "a -> b; b -> c; c -- d"),
        ('0 [label=x]; 1 [label="(1) y"]; 0 [label=z]; 0 -> 1', "z -> y"),
        ("0 [label=x]; 1 [label=x]; 0 -> 1", "0 -> 1"),
        ("a [label=x]; a -> b", "a -> b"),
    ],
)
def test_reading(body, edges):
    assert spelled(read(f"digraph {{ {body} }}").graph) == edges


def test_strict_and_undirected_graphs():
    assert spelled(read("strict digraph { a -> b; a -> b [dir=none] }").graph) == "a -- b"
    assert spelled(read("graph { a -- b; b -- c [dir=forward] }").graph) == "a -- b; b -> c"


def test_names_can_be_chosen():
    text = "digraph { 0 [label=x]; b [label=y]; 0 -> b }"
    assert [spelled(read(text, names=n).graph) for n in ("id", "label")] == ["0 -> b", "x -> y"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("a -> a", "self-loop at a"),
        ("a -> b; a -- b", "contradictory edges"),
        ("a -> b [dir=both]", "`bidirected_as_undirected=True`"),
        ("a -> b [arrowhead=odot]", "circle"),
        ("a -> b [arrowhead=nome]", "no arrow shape"),
        ("a -> b [dir=None]", "write forward"),
        ("a -> ;", "expected a node"),
        ('a -> "b', "quote is never closed"),
        ("EDN1.3 -> b", "'EDN1.3' in double quotes"),
        ("2x -> b", "'2x' in double quotes"),
        ("IL-6 -> b", "'IL-6' in double quotes"),
        ("a <- b; c -> d", "turn the edge round"),
        ("a -> b [color]", "expected ="),
    ],
)
def test_refusals_name_file_line_and_cause(body, cause):
    with pytest.raises(FormatError, match=f"^g.dot:2: .*{cause}"):
        read(f"digraph {{\n{body} }}")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("strict digraph {\na -> b;\nb -> a;\n}", "merged into a -- b"),
        ("digraph { a -> b [style=invis] }", "invisible"),
    ],
)
def test_notes(text, note):
    assert note in read(text).notes[0].text


def by_graphviz(graph):
    """Apply Graphviz's documented rule for the marks at the two ends to what it parsed."""
    pairs = set()
    for edge in graph.edges():
        a, b = map(str, edge)
        way = edge.attr.get("dir") or ("forward" if graph.directed else "none")
        head = way in ("forward", "both") and edge.attr.get("arrowhead") != "none"
        tail = way in ("back", "both") and edge.attr.get("arrowtail") != "none"
        pairs |= {(a, b), (b, a)} if head == tail else {(a, b) if head else (b, a)}
    lines = {pair for pair in pairs if pair[::-1] in pairs}
    return MixedGraph(map(str, graph.nodes()), pairs - lines, lines)


def random_statements(rng, fresh, depth=0):
    def attributes():
        chosen = rng.choice(["dir=none", "dir=back", "dir=forward", "arrowhead=none", "color=red"])
        return f"[{chosen}]"

    def end():
        if depth < 2 and rng.random() < 0.25:
            name = rng.choice(["", "subgraph", f"subgraph s{next(fresh)}"])
            return f"{name} {{ {random_statements(rng, fresh, depth + 1)} }}"
        return rng.choice(["n{}", '"n {}"', "{}", "n{}:p", '"n" + "{}"', "<n{}>"]).format(
            next(fresh)
        )

    statements = []
    for _ in range(rng.randint(1, 3)):
        if rng.random() < 0.4:
            statements.append(f"{rng.choice(['edge', 'EDGE'])} {attributes()}")
        chain = " -> ".join(end() for _ in range(rng.randint(1, 3)))
        statements.append(chain + rng.choice(["", attributes()]))
    return rng.choice([";", "\n", " /* x */ "]).join(statements)


def test_random_files_against_graphviz():
    rng = random.Random(0)
    for _ in range(300):
        text = f"digraph {{ {random_statements(rng, iter(range(10**6)))} }}"
        assert read(text).graph == by_graphviz(pygraphviz.AGraph(string=text))


@needs_corpus
def test_the_grammar_files_against_graphviz():
    paths = sorted(Path(CORPUS, "dot-grammar").iterdir())
    assert paths
    for path in paths:
        theirs = pygraphviz.AGraph(str(path))
        if any(a == b for a, b in theirs.edges()):
            with pytest.raises(FormatError, match="self-loop"):
                cgstrong.read_document(path)
        else:
            encoding = "latin-1" if path.name == "Latin1.dot" else None
            ours = cgstrong.read_document(
                path, names="id", bidirected_as_undirected=True, encoding=encoding, pick=1
            )
            assert ours.graph == by_graphviz(theirs)


AWKWARD = ["node", "Graph", "a b", 'q"q', "b\\s", "end\\", "t:0", "1.5.2", "é", "<b>", "x&y", "-"]


def test_pydot_and_graphviz_read_what_we_write():
    graph = MixedGraph(["lone"], zip(AWKWARD[::2], AWKWARD[1::2]), [("node", "t:0")])
    text = cgstrong.dumps(cgstrong.label_edges(graph))
    (parsed,) = pydot.graph_from_dot_data(text)
    assert len(parsed.get_edges()) == len(graph.edges)
    assert "--" not in text
    assert by_graphviz(pygraphviz.AGraph(string=text)) == cgstrong.essential_graph(graph)


@pytest.mark.parametrize("header", ["digraph {", "strict digraph {", "digraph { edge [dir=back];"])
@pytest.mark.parametrize("styled", ["", " [dir=none]", ' [dir=back, color="red"]', " [key=k]"])
def test_runs_of_edges_read_as_single_ones_do(header, styled):
    lines = [f'  n{at} -> "n{at + 1}"{styled * (at % 3 == 0)};' for at in range(400)]
    text = "\n".join([header, "x -> {", *lines[:20], "};", *lines[20:], "}"])
    run, single = (cgstrong.read_document(io.StringIO(t)) for t in (text, text.replace(";", " ;")))
    assert (run.graph, dict(run.lines), run.styles) == (
        single.graph,
        dict(single.lines),
        single.styles,
    )
    assert len(run.graph.edges) == 421


@pytest.mark.parametrize("start", ["digraph {\n", "\n"])
def test_an_error_in_a_run_has_its_line(start):
    end = ";" * start.count("{")
    lines = [f"n{at} -> n{at + (at != 300)}{end}\n" for at in range(400)]
    with pytest.raises(cgstrong.FormatError, match=r"line 302: self-loop at n300"):
        cgstrong.loads(start + "".join(lines) + "}" * len(end))

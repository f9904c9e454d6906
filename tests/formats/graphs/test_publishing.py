"""DOT for plain `dot`, TikZ, sheets of members, and a user's own networkx graph."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import pytest

import cgstrong
from cgstrong import UsageError, loads
from cgstrong.formats.pictures.graphviz import rendered
from tests.conftest import ASTHMA

HAS_LATEX = shutil.which("pdflatex") or os.environ.get("CGSTRONG_NEEDS_LATEX")
needs_latex = pytest.mark.skipif(not HAS_LATEX, reason="LaTeX is not installed")


@pytest.mark.parametrize("command", ["strong", "essential", "convert"])
def test_plain_dot_puts_a_chain_component_on_one_rank_from_end_to_end(cli, command):
    text = cli(command, "-", "-f", "dot", stdin="d -- b -- a -- c -- e; p -> r <- q").stdout
    nodes = re.findall(r"(?m)^node (\w) (\S+) (\S+)", rendered(text, "plain", "dot").decode())
    places = {name: (float(x), float(y)) for name, x, y in nodes}
    assert len({places[name][1] for name in "abcde"}) == 1
    assert "".join(sorted("abcde", key=places.get)) == "dbace"
    assert places["p"][1] > places["r"][1]
    assert loads(text) == loads("d -- b -- a -- c -- e; p -> r <- q")


def test_a_graph_with_a_cycle_or_with_records_gets_no_ranks(cli):
    assert "rank" not in cli("convert", "-", stdin="a -- b -> c -> a").stdout
    records = "digraph { node [shape=record]; a -> b }"
    assert "rank" not in cli("essential", "-", "--keep-attributes", stdin=records).stdout


def test_tikz_has_each_edge_with_its_label_and_causes_above_effects(cli):
    cli("strong", ASTHMA, "-o", "graph.tex")
    text = Path("graph.tex").read_text()
    nodes = re.findall(r"\((n\d)\) at \((\d+), (\d+)\) \{(.*)\};", text)
    names = {own: name.replace("\\", "") for own, _, _, name in nodes}
    heights = {names[own]: int(y) for own, _, y, _ in nodes}
    drawn = re.findall(r"\\draw\[(->, )?(.*?)\] \((n\d)\) .*\((n\d)\);", text)
    labelling = cgstrong.label_edges(cgstrong.read(ASTHMA))
    assert [(names[a], names[b], bool(head), style) for head, style, a, b in drawn] == [
        (edge.source, edge.target, edge.directed, "strong" if strong else "not strong")
        for edge, strong in zip(labelling.graph.edges, labelling.strong)
    ]
    for a, b, kind in labelling.graph.edges:
        assert heights[a] > heights[b] if kind == "directed" else heights[a] == heights[b]


def test_tikz_draws_no_head_where_a_direction_is_unconfirmed():
    record = '# cgstrong learned: {"rows": 9, "warnings": null, "knowledge": null}\n'
    text = cgstrong.dumps(loads(record + "a -> c <- b"), "tikz")
    assert re.findall(r"\\draw\[(.*?)\]", text) == ["unconfirmed"] * 2


def test_tikz_of_an_effect_has_its_paths_and_its_caption(cli):
    text = cli("identify", "-", "-xx", "-yy", "-ftikz", stdin="e <-> x; e -> y; x -> y").stdout
    styles = ["->, blocked", "->, causal", "hidden cause, blocked"]
    assert re.findall(r"\\draw\[(.*?)\]", text) == styles
    assert "{For the effect of x on y, adjust for e.};" in text


def test_tikz_keeps_the_positions_of_a_file():
    text = cgstrong.dumps(
        loads('dag { a [pos="0,2"] b [pos="0,0"] c [pos="3,0"] a -> b b -> c }'), "tikz"
    )
    (ax, ay), (bx, by), (cx, cy) = (map(int, at) for at in re.findall(r"at \((\d+), (\d+)\)", text))
    assert (ax, cy, ay < by, cx > bx) == (bx, by, True, True)


def test_what_latex_cannot_do_is_said(cli):
    noted = cli("convert", "-", "-f", "tikz", stdin="α -> é").stderr
    assert "pdflatex cannot print α; use lualatex" in noted
    wide = "; ".join(f"node{at}" for at in range(150))
    assert "too large for LaTeX" in cli("convert", "-", "-f", "tikz", stdin=wide, code=2).stderr


@needs_latex
def test_tikz_compiles_alone_and_within_a_document(cli, put):
    names = ["a_b^2", "50% & $3 #1", r"\input{x}", '~{"q"}', "<p>|--`", "Größe", "[z]"]
    arrows = [(a, b) for at, a in enumerate(names) for b in names[at + 1 :: 2]]
    roles = dict(zip(["exposure", "outcome", "latent", "adjusted", "selected"], names))
    cgstrong.write(cgstrong.ChainGraph((), arrows, roles=roles), "names.tex")
    cli("convert", "-", "-o", "hidden.tex", stdin="a -> b <-> a")
    data = ASTHMA.parent / "data/asthma.csv"
    cli("learn", data, "--column", "smog,asthma,genes", "--bootstrap", 2, "-o", "learned.tex")
    confounded = [(a, b) for a in [*names[2:], "*"] for b in "xy"]
    cgstrong.write(cgstrong.ChainGraph((), confounded), "box.tex")
    asked = "-xx", "-yy", "--forbid=y -> z_1", "-ftikz", "-o", "effect.tex"
    cli("identify", "-", *asked, stdin="z_1 -> x -> y <-> x")
    files = "names", "hidden", "learned", "box", "effect"
    inputs = "".join(rf"\input{{{name}}}" for name in files)
    start = r"\documentclass{article}\usepackage{tikz}\begin{document}"
    put("paper.tex", rf"{start}{inputs}\typeout{{the end}}\end{{document}}")
    for name in "names", "paper":
        command = "pdflatex", "-interaction=nonstopmode", "-halt-on-error", name
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", check=False
        )
        assert done.returncode == 0, done.stdout[-2000:]
        assert Path(f"{name}.pdf").read_bytes().startswith(b"%PDF")
    assert "the end" in done.stdout
    assert r"{\textbackslash{}input\{x\}}" in Path("names.tex").read_text("utf-8")


def test_a_sheet_has_each_member_in_the_same_layout(cli):
    picture = cli("enumerate", ASTHMA, "-f", "svg").stdout
    graph = cgstrong.read(ASTHMA)
    texts = re.findall(
        r'<title>m(\d+)n(\d)</title>[^T]*?<text[^>]* x="([-\d.]+)" y="([-\d.]+)"', picture
    )
    edges = re.findall(r"(?s)<title>m(\d+)n(\d)&#45;&gt;m\d+n(\d)</title>(.*?)</g>", picture)
    layouts = []
    for number, member in enumerate(cgstrong.members(graph), 1):
        places = [
            complex(float(x), float(y)) for own, _, x, y in sorted(texts) if own == str(number)
        ]
        layouts.append([place - places[0] for place in places])
        assert layouts[-1] == pytest.approx(layouts[0], abs=0.5)
        own = [
            (graph.nodes[int(a)], graph.nodes[int(b)], drawn)
            for m, a, b, drawn in edges
            if m == str(number)
        ]
        assert {(a, b) for a, b, drawn in own if "<polygon" in drawn} == set(member.directed)
        assert {(a, b) for a, b, drawn in own if "<polygon" not in drawn} == set(member.undirected)
        grey = {(a, b) for a, b, drawn in own if "#888888" in drawn}
        assert grey == {edge[:2] for edge in cgstrong.strong_edges(graph)}
    assert (len(layouts), len(texts), ">15 members.<" in picture) == (15, 15 * 9, True)


def test_a_sheet_in_the_other_formats_and_at_its_limit(cli):
    for name, start in ("m.pdf", b"%PDF"), ("m.png", b"\x89PNG"):
        cli("enumerate", "-", "-o", name, stdin="a -> b")
        assert Path(name).read_bytes().startswith(start)
    result = cli(
        "enumerate", "-", "-f", "svg", stdin="a -> b; c -> d; e -> f; g -> h; i -> j", code=3
    )
    assert "stopped at the default limit of 100 members" in result.stderr
    assert ">100 members listed; the list is cut short.<" in result.stdout


def test_labels_go_back_onto_the_nodes_and_attributes_of_the_user():
    mine = nx.DiGraph(name="study")
    mine.add_node((0, 1), colour="red")
    mine.add_edges_from([(1, 3), (2, 3)], weight=2)
    mine.add_edge(3, 4, weight=5, strong="no", kind="directed")
    mine.add_edge(5, (0, 1), weight=7, dir="forward", type="road")
    found = cgstrong.to_networkx(cgstrong.label_edges(mine), like=mine)
    assert (list(found.nodes(data=True)), found.graph) == (list(mine.nodes(data=True)), mine.graph)
    assert found[3][4] == {"weight": 5, "kind": "directed", "strong": True}
    line = {"weight": 7, "type": "road", "kind": "undirected", "strong": False}
    assert found[5][0, 1] == found[0, 1][5] == line
    assert cgstrong.as_graph(found) == cgstrong.essential_graph(mine)
    found[1][3]["weight"] = 9
    assert mine[1][3] == {"weight": 2}
    with pytest.raises(UsageError, match="`like` must have the graph's nodes, but differs in 2"):
        cgstrong.to_networkx(loads("1 -> 3"), like=nx.DiGraph([(1, 3), (2, 3)]))
    with pytest.raises(UsageError, match="`like` must be a networkx graph, not list"):
        cgstrong.to_networkx(mine, like=[])


def test_tikz_draws_confounders_with_the_same_edges_as_one_box(cli):
    lines = cli("convert", "-", "-ftikz", stdin="{a_1 b c d} -> {x y}").stdout
    assert re.findall(r"\\node\[(.*?)\].*? \{(.*)\};", lines) == [
        ("shared box", r"a\_1\\{}b\\{}c\\{}d"),
        ("box", "x"),
        ("box", "y"),
    ]
    assert lines.count(r"\draw[->]") == 2


@pytest.mark.parametrize(("options", "shared"), [(["--members=maximal"], 2), (["--limit=20"], 0)])
def test_a_sheet_has_a_box_only_if_its_confounders_are_alike_in_all_members(cli, options, shared):
    picture = cli("enumerate", "-", *options, "-fsvg", stdin="{a b c d} -> {x y}; p -> q").stdout
    assert len(re.findall(r">a</text>\s*<text", picture)) == shared

import random

import pytest

import cgstrong
from cgstrong import ChainGraph, FormatError, dumps, loads
from tests.conftest import SAMPLES
from tests.graphs import build, parse, random_pairs

READ_BACK = ("dot", "edges", "json", "jsonl", "csv", "tetrad", "dagitty", "graphml")
PIECES = [
    *"ab01 \"'\\,;:#=+-@<>{}[]()|&%./*\t\n\x1b\x7f\u2028é→—😀",
    *("->", "--", "node", "graph", "from", "to", "//", "\\n", "&amp;", "e\u0301", "directed"),
    *("\ufeff", "Graph Nodes:", "dag", "```"),
]


@pytest.mark.parametrize("name", READ_BACK)
def test_any_names_come_back_or_are_refused(name):
    rng, refused = random.Random(name), 0
    for _ in range(1500):
        names = {"".join(rng.choices(PIECES, k=rng.randint(1, 3))) for _ in range(3)}
        nodes = rng.sample(ChainGraph(names).nodes, len(ChainGraph(names).nodes))
        pairs = list(zip(nodes, nodes[1:]))[: rng.randint(0, 2)]
        graph = ChainGraph(nodes, pairs[:1], pairs[1:])
        try:
            text = dumps(graph, name)
        except FormatError as error:
            refused += "cannot hold the name" in error.cause
        else:
            assert loads(text.encode()) == graph, text
    assert refused == 0 if name in ("edges", "json", "jsonl") else 0 < refused < 1200


@pytest.mark.parametrize("name", READ_BACK)
def test_labelled_graphs_come_back(name):
    rng = random.Random(0)
    for _ in range(30):
        labelling = cgstrong.label_edges(build(random_pairs(rng, 8), ["lone"]))
        assert loads(dumps(labelling, name)) == labelling.graph


@pytest.mark.parametrize("name", [*READ_BACK])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-8"])
def test_files_as_people_save_them(name, ending, encoding):
    graph = parse("Größe -> café -- b")
    assert loads(dumps(graph, name).replace("\n", ending).encode(encoding)) == graph


def test_accents_have_one_spelling():
    assert loads("cafe\u0301 -> a\nb -> café").nodes == ("a", "b", "café")


@pytest.mark.parametrize(("name", "encoding"), [("курение", "cp1251"), ("吸烟", "gbk")])
def test_another_code_page_must_be_named(name, encoding):
    content = f"{name} -> x".encode(encoding)
    with pytest.raises(FormatError, match="`encoding"):
        loads(content)
    assert name in loads(content, encoding=encoding)


def test_names_stay_text_in_spreadsheets_and_mermaid():
    graph = ChainGraph(directed=[("=1+1", '<b>"`x`')])
    assert dumps(graph, "csv").splitlines()[1].startswith("'=1+1,")
    assert '["#60;b#62;#34;#96;x#96;"]' in dumps(graph, "mermaid")


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.dot")), ids=lambda path: path.stem)
def test_each_sample_is_the_same_in_both_formats(path):
    assert cgstrong.read(path) == cgstrong.read(path.with_suffix(".txt"))


def test_write_picks_the_format_by_extension(tmp_path):
    cgstrong.write(parse("a -> b"), tmp_path / "g.csv")
    assert (tmp_path / "g.csv").read_text() == "from,to,kind\na,b,directed\n"

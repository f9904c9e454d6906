import re
import shutil
import sys
from decimal import Decimal
from itertools import count
from pathlib import Path

import pytest

import cgstrong
from tests.conftest import ASTHMA, CLIQUE, CORPUS, SAMPLES, needs_corpus

DATA = SAMPLES / "data" / "asthma.csv"
needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


def test_json_of_graphs(ask):
    edge = {"from": "A", "to": "B", "kind": "undirected"}
    assert ask("essential", "A -> B") == {"schema": 1, "nodes": ["A", "B"], "edges": [edge]}
    assert ask("strong", "A -> B")["edges"] == [{**edge, "strong": False}]
    assert ask("convert", "a -> b -> c -> a")["nodes"] == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a -> b\nb -> c\na -- c", "g:1: not a chain graph: it has the semidirected cycle a -> b"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "g: this is a binary file"),
        ("", "g: the file is empty"),
        (None, "g: cannot read it: no such file"),
    ],
)
def test_bad_input(cli, put, content, message):
    if content is not None:
        put("g", content)
    result = cli("strong", "g", code=2)
    assert (result.stdout, result.stderr.startswith(message)) == ("", True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("adjust", ASTHMA, "-x", "smok"), "did you mean smog?"),
        (("adjust", ASTHMA), "-x"),
        (("adjust", ASTHMA, "-x", "smog", "-y", "smog"), "both"),
        (("adjust", ASTHMA, "-x", "smog", "--data", DATA, "--at", "nan"), "finite"),
        (("adjust", "-", "-x", "smog", "--data", "-"), "only once"),
        (("enumerate", ASTHMA, "--count", "-o", "n.dot"), "cannot be written as dot"),
        (("enumerate", ASTHMA, "-f", "graphml"), "holds one graph"),
        (("strong", ASTHMA, "--check"), "--check"),
        (("convert", ASTHMA, "-o", "g.gml"), ".gml names no format that is written"),
        (("strong", ASTHMA, "-o", "g.jsno"), ".jsno names no format that is written; use -f text|"),
        (("strong", ASTHMA, "-o", "g.md"), "cannot be written as markdown"),
        (("strong", ASTHMA, "--force"), "--force needs --out-dir"),
        (("strong", ASTHMA, "--force", "--out-dir", "out", "--check"), "cannot go with --force"),
        (
            ("adjust", ASTHMA, "--count", "--loose"),
            "--count cannot go with data, --loose or --limit",
        ),
        (("adjust", SAMPLES, "-x", "smog", "--data", "-"), "only once"),
        (("learn", ASTHMA), "table of measurements"),
        (("strng", ASTHMA), "did you mean strong?"),
    ],
)
def test_bad_usage(cli, arguments, message):
    assert message in cli(*arguments, code=2).stderr


def test_the_default_limit_exits_3_and_one_that_was_asked_for_does_not(cli):
    cut = cli("enumerate", "-", "--members", "maximal", stdin=CLIQUE, code=3)
    assert "--limit 0" in cut.stderr
    assert cut.stdout.endswith("10,000 maximal members listed; the list is cut short.\n")
    asked = cli("enumerate", "-", "--limit", 2, "-f", "jsonl", stdin=CLIQUE)
    assert (len(asked.stdout.splitlines()), "note" in asked.stderr) == (2, True)
    assert cli("enumerate", "-", "--limit", 3, stdin="a -> b").stderr == ""


def test_adjusting_sets_are_cut_or_streamed(ask):
    assert ask("adjust", CLIQUE, "-x", 0, code=3)["complete"] is False
    assert len(ask("adjust", CLIQUE, "-x", 0, "--limit", 0)["sets"]) == 2**14


def test_a_count_of_any_length(ask):
    text = "\n".join(f"a{n} -- b{n}" for n in range(9100))
    assert Decimal(ask("enumerate", text, "--count")["count"]) == 3**9100


def test_a_lower_bound_is_never_called_a_count(ask, monkeypatch):
    monkeypatch.setattr("cgstrong.support.clock.time.monotonic", count(step=100).__next__)
    found = ask("enumerate", "a -- b -- c -- a -- d", "--count", code=3)
    assert ("count" in found, found["exact"]) == (False, False)
    assert 1 <= int(found["lower_bound"]) <= 21


def test_the_empty_set_the_assumption_and_the_further_sets(cli):
    result = cli("adjust", "-", "-x", "A", stdin="A -> B <- C")
    assert "\n{}\n" in result.stdout
    assert "Assumes that the true graph is a maximally oriented member" in result.stdout
    assert "--members all" in result.stderr
    assert cli("adjust", "-", "-x", "A", stdin="A -- B").stderr == ""


def test_dagitty_gives_the_defaults_and_marks_latent_nodes(ask):
    found = ask("adjust", "dag { x [exposure] y [outcome] u [latent] u -> x -> y }")
    assert (found["treatment"], found["outcome"]) == ("x", "y")
    assert {"adjust": ["u"], "latent": ["u"]} in found["sets"]


def test_the_two_readings_of_a_pattern(cli):
    noted = cli("essential", "-", stdin="pdag { a -> b -- c }", code=2)
    assert "--pdag" in noted.stderr
    assert cli("essential", "-", stdin="pdag { a -- b -- c }").stderr == ""
    extended = cli("convert", "-", "--pdag", "-f", "edges", stdin="a -> b -> c -- a")
    assert "a -> c" in extended.stdout
    assert "no DAG" in cli("strong", "-", "--pdag", stdin="a -- b -- c -- d -- a", code=2).stderr


def test_known_edges(cli, ask, put):
    put("known", "b -> c")
    path = "a -- b -- c -- d"
    assert (
        ask("enumerate", path, "--count", "--members", "maximal", "--known", "known")["count"]
        == "2"
    )
    labels = [e["strong"] for e in ask("strong", path, "--known", "known", "--explain")["edges"]]
    assert labels == [False, True, True]
    for known, message in (
        ("a -> b\nb -> c\nd -> c", "b -> c, d -> c; without any one of them, the others fit"),
        ("a -> b\n\nd -> c", "(see known:1, known:3)"),
        ("a -> b\nb -> a", "known:1: no member has both"),
        ("a -> bb", "did you mean b? (see known:1)"),
    ):
        put("known", known)
        assert message in cli("strong", "-", "--known", "known", stdin=path, code=2).stderr


def test_no_exits_1_with_the_evidence(ask, put):
    put("other", "q -> p; r -> p; s -> q; s -> r")
    found = ask("equivalent", "p -> q; p -> r; q -> s; r -> s", "other", code=1)
    assert (found["equivalent"], found["only_in_first"]["triplexes"]) == (False, [["q", "s", "r"]])
    found = ask("separated", "a -> b <- c", "a", "c", "--given", "b", code=1)
    assert (found["separated"], found["route"]) == (False, ["a", "b", "c"])


def test_from_data_to_bounds(cli, ask):
    learned = cli("learn", DATA).stdout
    assert cgstrong.equivalent(cgstrong.loads(learned), cgstrong.read(ASTHMA))
    found = ask("adjust", learned, "-x", "smog", "-y", "absence", "--data", DATA)
    assert found["bounds"] == sorted(entry["effect"] for entry in found["sets"])
    low, high = found["sets"][1]["interval"]
    assert (low < 0.6 * 0.5 < high, found["verdict"]) == (True, "sign")


def test_a_cut_list_gives_no_bounds(cli):
    arguments = "adjust", ASTHMA, "-x", "smog", "--data", DATA, "--limit", 1
    for more in (("-y", "absence"), ()):
        assert '"bounds"' not in cli(*arguments, *more, "-f", "json").stdout
        assert "Bounds" not in cli(*arguments, *more).stdout


def test_a_covariance_stands_in_for_data(ask, put):
    put("cov", "x,y\n1,0.6\n0.6,1")
    arguments = "adjust", "x -> y", "-x", "x", "-y", "y", "--covariance", "cov"
    exact, sampled = ask(*arguments), ask(*arguments, "--samples", 66)
    assert (exact["bounds"], exact["sets"][0]["stderr"]) == ([0, 0.6], None)
    assert sampled["sets"][0]["stderr"] == 0.1


def test_a_data_error_names_the_data_file(cli, put):
    put("d.csv", "x,y\n1,2\n1,4\n1,6\n1,10")
    result = cli("adjust", "-", "-x", "x", "-y", "y", "--data", "d.csv", stdin="x -> y", code=2)
    assert result.stderr.splitlines()[-1].startswith("d.csv: constant column: x")


@needs_corpus
def test_sachs(cli, ask):
    data = Path(CORPUS, "sachs", "sachs.2005.continuous.txt")
    learned = cli("learn", data, "--bootstrap", 0).stdout
    found = ask("adjust", learned, "-x", "raf", "-y", "mek", "--data", data, "--linear")
    assert found["samples"] == 7466
    assert found["bounds"][0] <= found["bounds"][1]


STYLED = 'digraph { rankdir=LR; a [label="Age", pos="0,0!"]; b -> a [color=red, dir=back] }'


def test_attributes_are_kept_but_not_the_old_direction(cli):
    assert cli("essential", "-", "--keep-attributes", stdin=STYLED).stdout == (
        'digraph {\n  graph [rankdir=LR];\n  a [label=Age, pos="0,0!"];\n'
        "  a -> b [color=red, dir=none];\n  {rank=same; a; b}\n}\n"
    )


@needs_graphviz
@pytest.mark.parametrize(
    ("kind", "start"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_pictures(cli, kind, start):
    cli("strong", ASTHMA, "-o", f"g.{kind}")
    assert Path(f"g.{kind}").read_bytes().startswith(start)
    cli("strong", ASTHMA, "-o", f"g.{kind}", "--check")


@needs_graphviz
def test_a_picture_has_its_legend_and_its_labels(cli):
    picture = cli("strong", "-", "--keep-attributes", "-f", "svg", stdin=STYLED).stdout
    assert all(text in picture for text in (">Age<", "red", "not strong"))
    assert ">a\\nb<" in cli("convert", "-", "-f", "svg", stdin='"a\\\\nb" -> c').stdout


@needs_graphviz
def test_a_picture_keeps_titles_names_and_curves(cli):
    text = """digraph { label="R &amp; D"; "%a" [pos="0,200"]; b [pos="0,0"];
        "%a" -> b [pos="e,0,18 0,182 300,150 300,50 10,20"] }"""
    picture = cli("convert", "-", "--keep-attributes", "-f", "svg", stdin=text).stdout
    assert ">%a<" in picture
    curve = re.search(r' d="M([\d.]+),[^C]*C([\d.]+),', picture.partition('class="edge"')[2])
    assert float(curve[2]) - float(curve[1]) == pytest.approx(300)
    assert ">R &amp; D<" in cli("strong", "-", "--keep-attributes", "-f", "svg", stdin=text).stdout


def test_without_graphviz_the_error_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setenv("PATH", "nowhere")
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    said = cli("strong", ASTHMA, "-o", "g.svg", code=2).stderr
    assert "apt install graphviz" in said
    assert "pip install 'cgstrong[pictures]'" in said
    assert not list(Path().iterdir())


@pytest.mark.parametrize("path", [pytest.param(None, marks=needs_graphviz), "nowhere"])
def test_lines_stand_side_by_side_with_either_graphviz(cli, monkeypatch, path):
    if path:
        monkeypatch.setenv("PATH", path)
    picture = cli("strong", ASTHMA, "-f", "svg").stdout
    found = re.findall(r'<text[^>]* x="([-\d.]+)" y="([-\d.]+)"[^>]*>(\w+)<', picture)
    x, y = ({name: float(place[axis]) for *place, name in found} for axis in (0, 1))
    assert y["noise"] == y["traffic"] == y["smog"] < y["asthma"] < y["cough"] == y["poor_sleep"]
    assert sorted(["noise", "traffic", "smog"], key=x.get)[1] == "traffic"


def test_a_picture_shows_support(cli):
    text = "a -- b  # support: adjacent 1, shown 0.85, strong 0"
    text += "\nb -- c  # support: adjacent 1, shown 0.2, strong 0"
    picture = cli("strong", "-", "-f", "svg", stdin=text).stdout
    assert "85%<" in picture
    assert re.findall(r'<path fill="none" stroke="(#......)"', picture) == ["#202020", "#acacac"]


def test_help_has_groups_and_puts_a_commands_own_options_first(cli):
    assert re.search(r"\nCausal effects:\n  identify .*\n  adjust ", cli("--help").stdout)
    text = cli("strong", "--help").stdout
    order = ["\nOptions:", "\n  --explain", "\n  --known", "\nOutput:", "\n  --pdag"]
    assert sorted(order, key=text.index) == order

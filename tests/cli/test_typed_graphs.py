"""`-e GRAPH` stands wherever a graph's path can."""

import json

import pytest

GRAPH, OTHER = "{age sex} -> {x y}; x -> y", "age -> x -> y; sex"


@pytest.fixture(autouse=True)
def files(put):
    put("g.txt", GRAPH)
    put("other.txt", OTHER)


@pytest.mark.parametrize(
    "words",
    [
        *(["essential"], ["strong"], ["enumerate"], ["paths"], ["plan"], ["info"], ["convert"]),
        *(["independences"], ["explain", "x", "y"], ["separated", "age", "sex"]),
        *(["identify", "-x", "x", "-y", "y"], ["adjust", "-x", "x"], ["simulate", "--rows", 2]),
    ],
)
def test_it_gives_what_a_file_would(cli, words):
    command, *rest = words
    expected = cli(command, "g.txt", *rest).stdout
    assert cli(command, "-e", GRAPH, *rest).stdout == expected
    assert cli(command, *rest, f"-qe{GRAPH}").stdout == expected


@pytest.mark.parametrize("command", ["diff", "compare", "equivalent"])
def test_two_graphs_keep_their_order(cli, command):
    def answer(*words):
        return cli(command, *words, code=(0, 1)).stdout

    expected = answer("g.txt", "other.txt")
    assert expected != answer("other.txt", "g.txt")
    assert answer("-e", GRAPH, "other.txt") == expected
    assert answer("g.txt", "-e", OTHER) == expected
    assert answer("-e", GRAPH, "-e", OTHER) == expected


@pytest.mark.parametrize("jobs", [1, 2])
def test_several_are_a_batch(cli, jobs):
    lines = cli("info", "-e", GRAPH, "g.txt", "-e", "a", "-f", "jsonl", "-j", jobs).stdout
    files = [json.loads(line)["file"] for line in lines.splitlines()]
    assert files == ["<graph 1>", "g.txt", "<graph 2>"]


def test_a_batch_reads_back(cli):
    stream = cli("convert", "-e", GRAPH, "-e", OTHER, "-f", "edges").stdout
    assert len(cli("info", "-", "-f", "jsonl", stdin=stream).stdout.splitlines()) == 2


def test_a_result_is_stored_and_checked(cli):
    cli("strong", "-e", GRAPH, "-o", "out.json")
    assert cli("strong", "-e", GRAPH, "-o", "out.json", "--check").stdout == ""
    assert "changed" in cli("strong", "-e", OTHER, "-o", "out.json", "--check", code=1).stdout


def test_it_is_text_in_any_encoding_of_the_files(cli):
    assert (
        cli("convert", "-e", "é -> b", "--encoding", "latin-1", "-f", "edges").stdout == "é -> b\n"
    )


def test_the_value_of_another_option_is_no_graph(cli, tmp_path):
    cli("convert", "g.txt", "-o", "-e")
    assert "age -> x" in (tmp_path / "-e").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["strong", "-e", "a -> b\nb -> a -> {"], "<graph>:2: "),
        (["compare", "-e", GRAPH, "-e", "a -> b -> c -> a"], "<graph 2>:1: not a chain graph"),
        (["strong", "-e", ""], "-e is empty"),
        (["strong", "-e", "g.txt"], "leave out -e"),
        (["strong", "-e", r"a -> b\nb -> c"], "semicolon"),
        (["strong", "-e", GRAPH, "--out-dir", "out"], "use -o"),
        (["explain", "g.txt", "x", "y", "-e", GRAPH], "takes one graph"),
        (["diff", "g.txt", "-e", GRAPH, "-e", OTHER], "takes two graphs"),
        (["strong", "a -> b"], "put -e before it"),
    ],
)
def test_errors(cli, words, message):
    assert message in cli(*words, code=2).stderr

import json
import os
from pathlib import Path

import pytest

from cgstrong.cli.batch.table import one_table


@pytest.fixture
def graphs(put):
    put("graphs/g10.txt", "a -> b <- c; b -> d")
    put("graphs/g2.dot", "digraph { a -> b }")
    put("graphs/sub/g.csv", "from,to\nx,y")
    put("graphs/README.md", "Not a graph.")
    put("graphs/.hidden/h.txt", "!")


def files_in(folder):
    files = (p for p in Path(folder).rglob("*") if p.is_file() and p.name != ".cgstrong.json")
    return sorted(p.relative_to(folder).as_posix() for p in files)


def named(result):
    return [json.loads(line).get("file") for line in result.stdout.splitlines()]


pytestmark = pytest.mark.usefixtures("graphs")


def test_directories_are_read_in_order_and_results_name_their_files(cli):
    result = cli("strong", "graphs", "-f", "jsonl")
    assert named(result) == ["graphs/g2.dot", "graphs/g10.txt", "graphs/sub/g.csv"]
    assert result.stderr == "3 files: 3 done; 1 other file ignored\n"
    assert named(cli("strong", "graphs/g2.dot", "-f", "jsonl")) == [None]
    assert "graphs/g10.txt: strong      b -> d\n" in cli("strong", "graphs").stdout
    assert cli("strong", "graphs", "-f", "csv").stdout.count("file,from,to") == 1


def test_measurements_are_skipped_in_a_folder_but_refused_by_name(cli, put):
    put("graphs/data/d.csv", "a,b,c\n" + "".join(f"{n}.5,1.{n},-0.{n}\n" for n in range(40)))
    assert "4 files: 3 done, 1 skipped" in cli("strong", "graphs").stderr
    assert "no graph found" in cli("strong", "graphs/data", code=2).stderr
    assert "measurements" in cli("strong", "graphs/data/d.csv", code=2).stderr


def test_include_and_exclude(cli):
    jsonl = "strong", "graphs", "-f", "jsonl"
    assert named(cli(*jsonl, "--include", "*.dot")) == ["graphs/g2.dot"]
    assert named(cli(*jsonl, "--exclude", "sub", "--exclude", "g2*")) == ["graphs/g10.txt"]
    assert "no graph found" in cli(*jsonl, "--include", "*.gml", code=2).stderr


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_file_is_reported_and_the_rest_go_on(cli, put, jobs):
    put("graphs/bad.txt", "a -> a")
    result = cli("strong", "graphs", "-", "-f", "jsonl", "-j", jobs, stdin="p -> q", code=2)
    assert len(named(result)) == 4
    assert result.stderr.startswith("graphs/bad.txt:1: self-loop")
    assert "5 files: 4 done, 1 failed" in result.stderr


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_gate(cli, put, jobs):
    command = "strong", "graphs", "--out-dir", "expected", "-j", jobs
    assert "3 missing" in cli(*command, "--check", code=1).stderr
    assert not Path("expected").exists()
    cli(*command)
    assert files_in("expected") == ["g10.txt", "g2.txt", "sub/g.txt"]
    assert cli(*command, "--check").stdout == ""
    cli(*command, "--check", "--exclude", "sub")

    put("graphs/g2.dot", "digraph { b -> a }")  # the same class
    cli(*command, "--check")
    put("graphs/g10.txt", "a -> b <- c; d -> b")
    Path("graphs/sub/g.csv").unlink()
    result = cli(*command, "--check", code=1)
    assert result.stdout == (
        "expected/g10.txt: changed\n"
        "  b -> d is no longer strong.\n"
        "  In the essential graph, 1 edge changed. It is now d -> b.\n"
        "  The class grew from 3 members to 4.\n"
        "expected/sub/g.txt: stale: no input gives this result\n"
    )
    assert result.stderr == "2 files: 1 up to date, 1 changed, 1 stale; 1 other file ignored\n"
    put("graphs/bad.txt", "a -> a")
    cli(*command, "--check", code=2)


def test_results_checked_out_with_crlf_are_up_to_date(cli, put):
    put("out.txt", cli("strong", "graphs/g2.dot").stdout.replace("\n", "\r\n"))
    assert cli("strong", "graphs/g2.dot", "-o", "out.txt", "--check").stderr == ""


def test_two_inputs_never_share_an_output(cli, put):
    put("graphs/g2.txt", "p -> q")
    cli("essential", "graphs", "--out-dir", "out")
    assert files_in("out") == ["g10.dot", "g2.dot.dot", "g2.txt.dot", "sub/g.dot"]
    put("other/g2.dot", "digraph { z }")
    cli("essential", "graphs/g2.dot", "other/g2.dot", "--out-dir", "both")
    assert files_in("both") == ["graphs/g2.dot", "other/g2.dot"]


def test_an_output_folder_inside_the_input_is_not_read_back(cli):
    for _ in range(2):
        assert "3 files" in cli("essential", "graphs", "--out-dir", "graphs/out").stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ("graphs/g2.dot", "-o", "graphs/../graphs/g2.dot"),
        ("graphs/g2.dot", "-o", "link.dot"),
        ("graphs/g10.txt", "--out-dir", "graphs"),
        ("graphs", "--out-dir", "graphs"),
        ("graphs", "-o", "graphs/all.txt"),
        ("graphs/g10.txt", "--known", "link.dot", "-o", "graphs/g2.dot"),
    ],
)
def test_an_input_is_never_overwritten(cli, arguments):
    os.symlink("graphs/g2.dot", "link.dot")
    before = {name: Path("graphs", name).read_bytes() for name in files_in("graphs")}
    assert "input" in cli("strong", *arguments, code=2).stderr
    assert {name: Path("graphs", name).read_bytes() for name in files_in("graphs")} == before


def test_a_failed_write_leaves_the_old_result(cli, put):
    put("out/all.tetrad", "old")
    put("graphs/spaced.txt", "a b -> c")
    cli("convert", "graphs/spaced.txt", "-o", "out/all.tetrad", code=2)
    cli("convert", "graphs", "-o", "out/all.tetrad", code=2)
    assert (files_in("out"), Path("out/all.tetrad").read_text()) == (["all.tetrad"], "old")


def test_several_results_in_one_file(cli):
    cli("info", "graphs", "-o", "all.csv")
    assert Path("all.csv").read_text() == cli("info", "graphs", "-f", "csv").stdout
    cli("info", "graphs", "-o", "all.csv", "--check")


def test_a_loop_of_links_is_walked_once(cli):
    os.symlink("..", "graphs/sub/up")
    assert "3 files" in cli("info", "graphs").stderr


def test_tables_with_other_columns_are_joined_cell_for_cell():
    tables = [b'file,b\n"x;=y",-1\n', b"", b'file,a,b\n\'=z,"two\nlines",2\n']
    assert b"".join(one_table(tables)) == b'file,a,b\n"x;=y",,-1\n\'=z,"two\nlines",2\n'


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["-o", "out/bad.txt"], "out/bad.txt: cannot write it: it is read-only"),
        (["--out-dir", "out"], "out/bad.txt: cannot write it: it is read-only"),
        (["-o", "out"], "out: cannot write it: it is a directory"),
        (["-o", "out/bad.txt/g.txt"], "out/bad.txt/g.txt: cannot write it: not a directory"),
    ],
)
def test_an_output_is_refused_before_any_input_is_read(cli, put, words, said):
    put("bad.txt", "a -> a")
    put("out/bad.txt", "old").chmod(0o444)
    assert cli("strong", "bad.txt", *words, code=2).stderr == f"{said}\n"
    assert (files_in("out"), Path("out/bad.txt").read_text()) == (["bad.txt"], "old")


def test_a_read_only_result_can_be_checked(cli, put):
    put("out.txt", cli("strong", "graphs/g2.dot").stdout).chmod(0o444)
    cli("strong", "graphs/g2.dot", "-o", "out.txt", "--check")


def test_on_windows_only_paths_have_their_wildcards_expanded(cli, put, monkeypatch):
    monkeypatch.setattr("cgstrong.cli.command._IS_WINDOWS", True)
    put("g.txt", "a -- b")
    put("known.txt", "b -> a")
    strong = "strong", "g.t*", "-f", "jsonl"
    for facts in (["--tier", "b", "--tier", "*"], ["--known", "kn*"]):
        (edge,) = json.loads(cli(*strong, *facts).stdout)["edges"]
        assert (edge["from"], edge["to"], edge["kind"]) == ("b", "a", "directed")
    assert named(cli("info", "*.txt", "-f", "jsonl")) == ["g.txt", "known.txt"]
    assert named(cli("info", "graphs", "--include", "*.txt", "-f", "jsonl")) == ["graphs/g10.txt"]
    refused = cli("explain", "*.txt", "a", "b", code=2)
    assert refused.stderr == "cgstrong: *.txt matches 2 files, but must name one\n"


def test_a_script_beside_a_graph_does_not_rename_its_result(cli, put):
    put("in/a.dot", "digraph { x -> y }")
    put("in/a.R", "print(1)")
    put("in/b.dot", "digraph { x -> y }")
    put("in/b.R", "dagify(y ~ x)")
    cli("strong", "in", "--out-dir", "out", "-f", "json")
    assert files_in("out") == ["a.json", "b.R.json", "b.json"]
    cli("strong", "in", "--out-dir", "out", "-f", "json", "--check")
    cli("strong", "in", "--out-dir", "asked", "-f", "json", "--include", "b.*")
    assert files_in("asked") == ["b.R.json", "b.dot.json"]

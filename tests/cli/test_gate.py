"""`--check` and `--out-dir`, and the recipes that the manual builds on them."""

import gzip
import json
import re
import shutil
from pathlib import Path

import pytest

from tests.documents import ROOT, shell

OLD, NEW = "a -> c <- b; c -> d; p -- q -- r -- s -- p", "a -> c -> d; b; p -- q -- r -- s -- p"
FORMS = (
    "table",
    "text",
    "dot",
    "edges",
    "json",
    "jsonl",
    "csv",
    "tetrad",
    "dagitty",
    "graphml",
    "mermaid",
)
STORE = "strong", "graphs", "--out-dir", "out"
CHECK = *STORE, "--check"


@pytest.fixture(autouse=True)
def graphs(put):
    put("graphs/g.txt", OLD)
    put("graphs/sub/g.txt", "x -> y")


def results():
    return sorted(path.relative_to("out").as_posix() for path in Path("out").rglob("[!.]*.*"))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("where", [("--out-dir", "out"), ("-o", "all")], ids=["folder", "file"])
def test_a_changed_result_is_explained_as_diff_does(cli, put, form, where):
    asked = "strong", "graphs", "-f", form, *where, "--explain", "-q"
    cli(*asked)
    put("graphs/g.txt", NEW)
    _, *said = cli(*asked, "--check", code=1).stdout.splitlines()
    assert [line.strip().removeprefix("graphs/g.txt: ") for line in said] == [
        "b -> c is gone.",
        "c -> d is no longer strong.",
        "In the essential graph, 2 edges changed. They are now a -- c and c -- d.",
        "The class grew from 3 members to 6.",
    ]


@pytest.mark.parametrize("form", ["table", "dot", "edges", "jsonl", "csv"])
def test_a_list_of_members_is_explained_by_its_class(cli, put, form):
    asked = "enumerate", "graphs", "-f", form, "--out-dir", "out"
    cli(*asked)
    put("graphs/g.txt", NEW)
    assert "  c -> d is no longer strong.\n" in cli(*asked, "--check", code=1).stdout


def test_a_graph_that_one_stored_file_gains_or_loses(cli, put):
    asked = "strong", "graphs", "-o", "all.txt"
    cli(*asked)
    Path("graphs/sub/g.txt").rename("graphs/h.txt")
    assert cli(*asked, "--check", code=1).stdout == (
        "all.txt: changed\n  graphs/sub/g.txt: This graph is gone.\n"
        "  graphs/h.txt: This graph is new.\n"
    )


@pytest.mark.parametrize("form", ["dot", "csv"])
def test_the_record_of_a_learned_graph_counts(cli, put, form):
    record = '# cgstrong learned: {{"rows": {}, "warnings": [], "knowledge": null}}\na -> b'
    asked = "strong", put("g.txt", record.format(9)), "-f", form, "--out-dir", "out"
    cli(*asked)
    put("g.txt", record.format(8))
    assert "--- stored" in cli(*asked, "--check", code=1).stdout


def test_any_other_result_is_compared_line_by_line(cli, put):
    asked = "enumerate", "graphs/g.txt", "--count", "-f", "csv", "-o", "n.csv"
    cli(*asked)
    put("graphs/g.txt", NEW)
    report = cli(*asked, "--check", code=1).stdout
    assert report.startswith("n.csv: changed\n")
    assert report.endswith("  -all,3,\n  +all,6,\n")


@pytest.mark.parametrize(
    ("command", "form", "change"),
    [
        ("strong", "dot", lambda text: re.sub(r" *\{rank.*\n", "", text)),
        ("essential", "dot", lambda text: " ".join(text.split()).replace("{", "{ rankdir=LR; ", 1)),
        ("strong", "json", lambda text: json.dumps(json.loads(text), indent=4, sort_keys=True)),
        ("info", "json", lambda text: json.dumps(json.loads(text))),
        ("strong", "edges", lambda text: "\n".join(text.splitlines()[::-1])),
        ("strong", "table", lambda text: re.sub("  +", "   ", text)),
        ("enumerate", "table", lambda text: text.replace("y -> x", "x <- y")),
    ],
)
def test_another_layout_is_no_change(cli, command, form, change):
    asked = command, "graphs", "-f", form, "--out-dir", "out"
    cli(*asked)
    before = {name: Path("out", name).read_text() for name in results()}
    for name, text in before.items():
        Path("out", name).write_text(change(text))
    assert any(change(text) != text for text in before.values())
    assert cli(*asked, "--check").stdout == ""


@pytest.mark.parametrize("form", FORMS)
def test_a_label_is_compared_as_stored(cli, form):
    asked = "strong", "graphs/g.txt", "-f", form, "--out-dir", "out"
    cli(*asked, "--require", "a -> c")
    assert "\n  a -> c is no longer strong.\n" in cli(*asked, "--check", code=1).stdout


@pytest.mark.parametrize("form", FORMS)
def test_a_direction_that_is_no_longer_confirmed(cli, put, form):
    asked = "strong", "graphs/g.txt", "-f", form, "--out-dir", "out"
    cli(*asked)
    put(
        "graphs/g.txt",
        '# cgstrong learned: {"rows": 9, "warnings": null, "knowledge": null}\n' + OLD,
    )
    assert "r -- s are no longer confirmed.\n" in cli(*asked, "--check", code=1).stdout


def test_attributes_that_were_kept_count(cli, put):
    asked = "essential", put("g.dot", "digraph { a [color=red]; a -> b }"), "--out-dir", "out"
    cli(*asked, "--keep-attributes")
    put("g.dot", "digraph { a [color=blue]; a -> b }")
    assert "+  a [color=blue];" in cli(*asked, "--keep-attributes", "--check", code=1).stdout


@pytest.mark.parametrize("command", ["strong", "essential", "enumerate"])
@pytest.mark.parametrize("where", [("--out-dir", "out"), ("-o", "one.txt")])
def test_a_lone_node_is_a_change(cli, put, command, where):
    asked = command, "graphs/g.txt", "-f", "table", *where
    cli(*asked)
    put("graphs/g.txt", OLD + "; z")
    assert "  The node z is new.\n" in cli(*asked, "--check", code=1).stdout
    cli(*asked)
    put("graphs/g.txt", OLD)
    assert "  The node z is gone.\n" in cli(*asked, "--check", code=1).stdout


def test_a_folder_of_an_earlier_release(cli, put):
    put("graphs/sub/g.txt", "x -> y; z")
    put("out/g.txt", cli("strong", "graphs/g.txt").stdout)
    put("out/sub/g.txt", cli("strong", "-", stdin="x -> y").stdout)  # which had no lone nodes
    assert "store it again with --force" in cli(*CHECK).stderr
    put("out/gone.txt", "anything")
    assert cli(*CHECK, code=1).stdout == "out/gone.txt: stale: no input gives this result\n"
    assert "out/sub/g.txt: left as it is" in cli(*STORE, code=2).stderr
    cli(*STORE, "--force")
    assert results() == ["g.txt", "gone.txt", "sub/g.txt"]


def test_a_file_of_the_user_is_never_replaced(cli, put):
    put("g.txt", "my notes")
    asked = "strong", "graphs/g.txt", "--out-dir", "."
    assert cli(*asked, code=2).stderr == (
        "./g.txt: left as it is, as .cgstrong.json does not list it as a result of cgstrong; "
        "--force replaces it\n"
    )
    assert (Path("g.txt").read_text(), Path(".cgstrong.json").exists()) == ("my notes", False)
    cli(*asked, "--force")
    put("graphs/g.txt", NEW)
    put("g.txt", Path("g.txt").read_text().replace("\n", "\r\n"))
    cli(*asked)
    assert Path("g.txt").read_text() == cli("strong", "graphs/g.txt").stdout
    put("g.txt", "my notes again")
    assert "as it was edited after cgstrong wrote it" in cli(*asked, code=2).stderr


def test_the_manifest(cli):
    cli(*STORE)
    manifest = json.loads(Path("out/.cgstrong.json").read_text())
    assert (manifest["schema"], manifest["inputs"]) == (1, "../graphs")
    inputs = {name: entry["input"] for name, entry in manifest["results"].items()}
    assert inputs == {"g.txt": "../graphs/g.txt", "sub/g.txt": "../graphs/sub/g.txt"}
    Path("out/.cgstrong.json").write_text("<<<<<<< HEAD")
    assert "damaged; store them again with --force" in cli(*CHECK, code=2).stderr
    cli(*STORE, "--force")
    assert json.loads(Path("out/.cgstrong.json").read_text()) == manifest


def test_only_our_own_stale_results_are_removed(cli, put):
    put("graphs/edited.txt", "u -> v")
    put("other/h.txt", "u -> v")
    cli(*STORE)
    cli("essential", "graphs/sub/g.txt", "--out-dir", "out")
    cli("strong", "other", "--out-dir", "out")
    put("out/notes.txt", "my notes")
    put("out/edited.txt", "label  my remarks")
    for path in "graphs/sub/g.txt", "graphs/edited.txt", "other/h.txt":
        Path(path).unlink()
    put("graphs/new.txt", "u -> v")
    assert cli(*CHECK, code=1).stdout == (
        "out/new.txt: missing\n"
        "out/edited.txt: stale: no input gives this result\n"
        "out/h.txt: stale: no input gives this result\n"
        "out/sub/g.txt: stale: no input gives this result\n"
    )
    assert cli(*STORE).stderr.endswith("2 files: 2 done, 2 stale, 1 removed\n")
    assert results() == ["edited.txt", "g.txt", "h.txt", "new.txt", "notes.txt", "sub/g.dot"]


def test_a_graph_that_a_copy_of_the_tree_lacks_is_stale(cli):
    cli(*STORE)
    shutil.copytree("graphs", "copy")
    Path("copy/sub/g.txt").unlink()
    report = cli("strong", "copy", "--out-dir", "out", "--check", code=1).stdout
    assert report == "out/sub/g.txt: stale: no input gives this result\n"
    said = cli("strong", "copy", "--out-dir", "out").stderr
    assert "out/g.txt: note: this replaced the result of another input" in said
    assert results() == ["g.txt", "sub/g.txt"]


def test_a_file_that_is_no_result_is_not_taken_for_an_empty_graph(cli, put):
    put("out/g.txt", "mine\n")
    assert "\n  -mine\n" in cli(*CHECK, code=1).stdout


def test_a_copy_of_a_result_is_stale(cli):
    cli(*STORE)
    shutil.copy("out/g.txt", "out/copy.txt")
    assert cli(*CHECK, code=1).stdout == "out/copy.txt: stale: no input gives this result\n"


def test_a_broken_input_keeps_its_results_and_one_that_is_no_graph_does_not(cli, put):
    put("graphs/two.dot", "digraph { a }\ndigraph { b }\ndigraph { c }")
    put("graphs/t.csv", "from,to\na,b")
    cli(*STORE)
    put("graphs/two.dot", "digraph { a ")
    put("graphs/t.csv", "a,b,c\n" + "".join(f"{n}.5,1.{n},-0.{n}\n" for n in range(40)))
    assert cli(*CHECK, code=2).stdout == "out/t.txt: stale: no input gives this result\n"
    cli(*STORE, code=2)
    assert results() == ["g.txt", "sub/g.txt", "two.1.txt", "two.2.txt", "two.3.txt"]
    put("graphs/two.dot", "digraph { a }\ndigraph { b }")
    cli("strong", "graphs/two.dot", "--out-dir", "out")
    assert results() == ["g.txt", "sub/g.txt", "two.1.txt", "two.2.txt"]


def test_a_part_of_a_tree_finds_its_stored_results(cli, put):
    put("graphs/sub/g.dot", "digraph { m -> n }")
    cli(*STORE)
    stored = results()
    for part in (
        "graphs/sub/g.txt",
        "graphs/sub/g.dot",
        "graphs/sub",
        Path("graphs/g.txt").resolve(),
    ):
        assert cli("strong", part, "--out-dir", "out", "--check").stdout == ""
        cli("strong", part, "--out-dir", "out")
    assert results() == stored == ["g.txt", "sub/g.dot.txt", "sub/g.txt.txt"]
    put("graphs/sub/h.txt", "k -> l")
    put("graphs/g.dot", "digraph { k -> l }")
    asked = "strong", "graphs/sub/h.txt", "graphs/g.dot", "--out-dir", "out", "--check"
    assert cli(*asked, code=1).stdout == "out/sub/h.txt: missing\nout/g.dot.txt: missing\n"


def test_a_checkout_can_move(cli, tmp_path, monkeypatch):
    cli(*STORE)
    for folder in "graphs", "out":
        shutil.move(folder, tmp_path / "elsewhere" / folder)
    monkeypatch.chdir("elsewhere/graphs/sub")
    assert cli("strong", "g.txt", "--out-dir", "../../out", "--check").stdout == ""


def test_no_advice_narrows_the_gate(cli, put):
    put("graphs/z.txt.gz", gzip.compress(b"a -> b"))
    note = "note: ignored graphs/z.txt.gz; to read one, name it after the folder\n"
    assert cli(*STORE).stderr.startswith(note)
    both = cli("strong", "graphs", "graphs/z.txt.gz", "--out-dir", "out")
    assert both.stderr == "3 files: 3 done\n"
    assert "2 up to date; 1 stored result not checked" in cli(*CHECK).stderr
    assert "1 up to date; 2 stored results not checked" in cli(*CHECK, "--include", "sub").stderr


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_repeated_note_is_given_once(cli, put, jobs):
    for name in "abc":
        put(f"marked/{name}.txt", "dag { u [selected]; x -> u }")
    put("marked/d.txt", "dag { v [selected]; x -> v }")
    assert cli("strong", "marked", "-j", jobs).stderr == (
        "marked/a.txt: note: the labels are for all units, not for those selected by u (3 times)\n"
        "marked/d.txt: note: the labels are for all units, not for those selected by v\n"
        "4 files: 4 done\n"
    )


def recipe(holding):
    blocks = re.findall(
        r"(?s)```(?:sh|yaml)\n(.*?)```", (ROOT / "docs/pipelines.md").read_text("utf-8")
    )
    (found,) = (block for block in blocks if holding in block)
    return found


@pytest.fixture
def repository(tmp_path, monkeypatch):
    """Return what runs a script in a repository that has its graphs and results committed."""
    for key in "AUTHOR_NAME", "AUTHOR_EMAIL", "COMMITTER_NAME", "COMMITTER_EMAIL":
        monkeypatch.setenv(f"GIT_{key}", "test")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "no-config"))
    first = "cgstrong strong graphs --out-dir expected; git init -q; git add graphs expected"
    shell(f"set -e; {first}; git commit -qm first", tmp_path).check_returncode()
    return lambda script: shell(script, tmp_path)


def test_the_recipe_for_pre_commit(repository, put):
    hook = dict(re.findall(r"(?m)^ +(entry|files): (.*)", recipe("repo: local")))
    assert re.search(hook["files"], "graphs/sub/g.txt")
    assert repository(f"{hook['entry']} graphs/sub/g.txt").returncode == 0
    put("graphs/sub/g.txt", "x; y")
    result = repository(f"{hook['entry']} graphs/sub/g.txt")
    assert (result.returncode, result.stdout.splitlines()[1]) == (1, "  x -- y is gone.")


def test_the_recipe_for_a_workflow(repository, put, tmp_path):
    _, review, gate = re.findall(r"(?m)run: (?:\|\n)?((?:.+\n)(?: {10}.+\n)*)", recipe("runs-on"))
    put("graphs/g.txt", NEW)
    put("temp/summary.md", "")
    start = "set -e; export RUNNER_TEMP=temp GITHUB_STEP_SUMMARY=temp/summary.md BASE=HEAD\n"
    assert repository(start + review).returncode == 0
    assert "- `c -> d` is no longer strong.\n" in (tmp_path / "temp/summary.md").read_text()
    assert repository(start + gate).returncode == 1
    put("graphs/g.txt", "a -> b -> c -> a")
    assert repository(f"git worktree remove temp/base; {start}{review}").returncode == 0
    assert "semidirected cycle" in (tmp_path / "temp/summary.md").read_text()


def test_the_recipe_for_git_diff_survives_a_cycle(repository, put):
    put("graphs/a.txt", "a -> b")
    put("graphs/g.txt", OLD + "; d -> a")
    put("graphs/sub/g.txt", "y -> x")
    result = repository(recipe("git config") + "git add -N graphs; git diff")
    assert result.returncode == 0
    due = "This graph is new.", "semidirected cycle", f"+{OLD}; d -> a", "No conclusion changed."
    assert sorted(due, key=result.stdout.index) == list(due)

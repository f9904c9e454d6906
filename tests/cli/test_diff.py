import json
import os
import re
from pathlib import Path

import pytest

from tests.conftest import CORPUS, needs_corpus

OLD, NEW = "a -> c <- b; c -> d", "a -> c -> d; b"


@pytest.fixture(autouse=True)
def files(put):
    put("old.txt", OLD)
    put("new.txt", NEW)


@needs_corpus
def test_an_edge_of_alarm_is_deleted(cli, put):
    alarm = Path(CORPUS, "networks/alarm.txt")
    new = put("new.txt", alarm.read_text().replace("DISCONNECT -> VENTTUBE", "DISCONNECT"))
    assert cli("diff", alarm, new, code=1).stdout == (
        "DISCONNECT -> VENTTUBE is gone.\n"
        "VENTTUBE -> PRESS and VENTTUBE -> VENTLUNG are no longer strong.\n"
        "In the essential graph, 1 edge changed. It is now VENTMACH -- VENTTUBE.\n"
        "The class shrank from 1,032,192 members to 940,032.\n"
    )


def test_an_equivalent_redrawing_changes_no_conclusion(cli):
    assert cli("diff", "old.txt", "-", stdin=OLD.replace("a ->", "a --")).stdout == (
        "No conclusion changed.\n1 edge turned. It is now a -- c.\nThe class is the same.\n"
    )
    assert cli("diff", "old.txt", "old.txt").stdout == "No conclusion changed.\n"


def test_json_and_csv(cli):
    def arrow(a, b, kind="directed"):
        return {"from": a, "to": b, "kind": kind}

    asked = "diff", "old.txt", "new.txt", "-x", "c", "-y", "d", "-f"
    found = json.loads(cli(*asked, "json", code=1).stdout)
    effects = found.pop("effects")
    assert {key: value for key, value in found.items() if value} == {
        "schema": 1,
        "removed": [arrow("b", "c")],
        "no_longer_strong": [arrow("c", "d")],
        "redirected": [arrow("a", "c", "undirected"), arrow("c", "d", "undirected")],
        "members": ["3", "6"],
    }
    assert found.keys() >= {"same", "renamed", "added", "turned", "newly_strong"}
    assert [(one["belief"], one["identified"], one["valid"]) for one in effects] == [
        ("drawn", [True, True], True),
        ("maximal", [True, False], False),
        ("all", [True, False], False),
    ]
    assert cli(*asked[:3], "-f", "csv", code=1).stdout == (
        "same,change,what\nfalse,removed,b -> c\nfalse,no_longer_strong,c -> d\n"
        "false,redirected,a -- c\nfalse,redirected,c -- d\nfalse,members,3 to 6\n"
    )
    assert cli("diff", "old.txt", "old.txt", "-f", "csv").stdout == "same,change,what\ntrue,,\n"


def test_markdown_keeps_names_as_text(cli, put):
    put("new.txt", OLD + '; d -> "*b* <i>"; d -> "`x`"')
    cli("diff", "old.txt", "new.txt", "-o", "review.md", code=1)
    assert Path("review.md").read_text() == (
        "**Some conclusions changed.**\n\n"
        '- The nodes `"*b* <i>"` and `` "`x`" `` are new.\n'
        '- `d -> "*b* <i>"` and `` d -> "`x`" `` are new.\n'
        '- `d -> "*b* <i>"` and `` d -> "`x`" `` are now strong.\n'
        "- The class changed, but still has 3 members.\n\n"
    )


def test_a_long_list_is_cut_only_for_a_reader(cli, put, terminal):
    put("new.txt", OLD + "".join(f"; n{at}" for at in range(60)))
    asked = "diff", "old.txt", "new.txt"
    assert "n58 and n59 are new." in cli(*asked, code=1).stdout
    assert "`n49` and 10 more are new." in cli(*asked, "-f", "markdown", code=1).stdout
    with terminal():
        assert "n11 and 48 more are new." in cli(*asked, code=1).stdout


def test_the_picture_has_a_colour_for_each_change(cli, put):
    put("new.txt", "a -> c -> d; b; d -> e")
    picture = cli("diff", "old.txt", "new.txt", "-f", "svg", code=1).stdout
    edges = re.findall(r'(?s)<title>(\w)&#45;&gt;(\w)</title>.*?stroke="([^"]*)"', picture)
    assert {"".join(sorted(ends)): colour for *ends, colour in edges} == {
        "ac": "#8b2fc9",
        "bc": "#c81e1e",
        "cd": "#e08a00",
        "de": "#15803d",
    }
    assert {">gone<", ">no longer strong<", ">a new node<"} <= set(re.findall(">[^<>]*<", picture))


def test_the_picture_of_a_large_graph_shows_what_is_near_the_change(cli, put):
    chain = "".join(f"n{at} -> n{at + 1}\n" for at in range(50))
    put("old.txt", chain)
    put("new.txt", chain.replace("n20 -> n21\n", ""))
    picture = cli("diff", "old.txt", "new.txt", "-f", "svg", code=1).stdout
    assert re.findall(r">(n\d+)</text>", picture) == ["n19", "n20", "n21", "n22"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_two_directories(cli, put, jobs):
    for side, text in ("a", OLD), ("b", NEW):
        put(f"{side}/same.txt", OLD)
        put(f"{side}/sub/edited.txt", text)
        put(f"{side}/only_{side}.txt", "x -> y")
        put(f"{side}/data.csv", "a,b,c\n" + "".join(f"{n}.5,1.{n},-0.{n}\n" for n in range(40)))
    result = cli("diff", "a", "b", "-j", jobs, code=1)
    assert result.stdout.splitlines()[:3] == [
        "b/only_a.txt: This graph is gone.",
        "b/only_b.txt: This graph is new. It has 2 nodes and 1 edge.",
        "b/sub/edited.txt: b -> c is gone.",
    ]
    assert result.stderr.endswith("5 files: 1 with the same conclusions, 3 changed, 1 skipped\n")
    lines = cli("diff", "a", "b", "-f", "jsonl", code=1).stdout.splitlines()
    assert [(d["file"], d["same"], d.get("only_in")) for d in map(json.loads, lines)] == [
        ("b/only_a.txt", False, "old"),
        ("b/only_b.txt", False, "new"),
        ("b/same.txt", True, None),
        ("b/sub/edited.txt", False, None),
    ]
    markdown = cli("diff", "a", "b", "-f", "markdown", "--include", "only_a*", code=1).stdout
    assert markdown == "### `b/only_a.txt`\n\n- This graph is gone.\n\n"
    assert cli("diff", "a", "a").stdout == ""
    assert "is a directory" in cli("diff", "a", "old.txt", code=2).stderr


def test_the_graphs_of_two_files_are_paired_by_name(cli, put):
    put("old.dot", "digraph p { a -> b }\ndigraph q { x -> y }")
    put("new.dot", "digraph r { z }\ndigraph p { b -> a }")
    lines = cli("diff", "old.dot", "new.dot", "-f", "jsonl", code=1).stdout.splitlines()
    assert [(d["file"], d["same"], d.get("only_in")) for d in map(json.loads, lines)] == [
        ("new.dot#r", False, "new"),
        ("new.dot#p", True, None),
        ("new.dot#q", False, "old"),
    ]


def test_a_file_that_git_adds_or_removes(cli):
    assert cli("diff", "old.txt", os.devnull, code=1).stdout == "This graph is gone.\n"
    assert cli("diff", os.devnull, "old.txt", code=1).stdout.startswith("This graph is new.")


@pytest.mark.parametrize("sides", [("bad.txt", "old.txt"), ("old.txt", "bad.txt")])
def test_an_error_names_its_side(cli, put, sides):
    assert cli("diff", *sides, code=2).stderr.startswith("bad.txt: ")
    put("bad.txt", "a -> b\nb -> c -> a")
    assert cli("diff", *sides, code=2).stderr.startswith("bad.txt:1: not a chain graph")

"""What a command can do, its function can, and the other way round."""

import ast
import json
import re

import pandas as pd
import pytest

import cgstrong
from cgstrong import CgstrongWarning, UsageError, loads
from tests.conftest import ASTHMA, ROOT, SAMPLES
from tests.graphs import small_and_random

DATA = SAMPLES / "data/asthma.csv"
STAR = "; ".join(f"x -- n{number}" for number in range(5))


def test_commands_call_only_public_names():
    texts = (path.read_text("utf-8") for path in (ROOT / "cgstrong/cli").rglob("*.py"))
    used = {
        node.attr
        for text in texts
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "cgstrong"
    }
    assert {"adjust", "identify", "learn", "fit"} <= used <= set(cgstrong.__all__)


def test_data_in_the_place_of_members_is_refused_in_plain_words():
    graph, frame = cgstrong.read(ASTHMA), pd.read_csv(DATA)
    for function in (cgstrong.identify, cgstrong.adjust):
        with pytest.raises(
            UsageError, match=re.escape("DataFrame; pass data by name, as data=...")
        ):
            function(graph, "smog", "absence", frame)


def test_bounds_over_loose_sets(cli):
    asked = "adjust", ASTHMA, "-x", "traffic", "-y", "absence", "--data", DATA, "-f", "json"
    shown = json.loads(cli(*asked, "--loose").stdout)
    graph = cgstrong.read(ASTHMA)
    found = cgstrong.effect_bounds(graph, "traffic", "absence", DATA, loose=True)
    assert found.bounds == pytest.approx(shown["bounds"])
    assert len(found.effects) == len(list(cgstrong.loose_adjusting_sets(graph, "traffic")))
    with pytest.raises(UsageError, match="cannot use knowledge"):
        cgstrong.adjust(graph, "traffic", loose=True, known=[])


def test_the_command_leaves_latent_nodes_out_of_a_ranking(cli):
    def outcomes(*more):
        shown = cli("adjust", ASTHMA, "-x", "smog", "--data", DATA, "-f", "json", *more).stdout
        return {entry["outcome"] for entry in json.loads(shown)["outcomes"]}

    assert outcomes() - outcomes("--latent", "cough", "--latent", "grades") == {"cough", "grades"}


def test_a_covariance_file_is_read_by_a_keyword(put):
    path = put("c.csv", "x,y\n1,0.6\n0.6,1")
    found = cgstrong.estimate_effect(path, "x", "y", covariance=True, samples=66)
    assert (found.effect, found.stderr) == pytest.approx((0.6, 0.1))


def test_a_limit_and_a_stream():
    cut = cgstrong.adjust(loads(STAR), "x", limit=2)
    assert (cut.sets, cut.complete) == (((), ("n0",)), False)
    streamed = cgstrong.adjust(loads("x -- a"), "x", stream=True)
    assert (list(streamed.sets), bool(streamed.complete)) == ([(), ("a",)], True)
    assert list(streamed.sets) == []


def test_a_stream_of_sets_is_listed_only_when_it_is_read():
    graph = loads("; ".join(f"a{n} -> x; a{n} -> b{n} -> y" for n in range(4)) + "; x -> y")
    found = cgstrong.identify(graph, "x", "y", "drawn", stream=True)
    assert (bool(found.complete), len(found.conclusion.sets)) == (False, 9)
    assert len(set(found.levels["drawn"].minimal)) == 16
    assert found.complete


def test_the_marked_set_is_tested_on_request():
    graph = loads("dag { x [exposure] y [outcome] m [adjusted] x -> m -> y }")
    with pytest.warns(CgstrongWarning, match="the set marked adjusted, {m}, is tested"):
        found = cgstrong.identify(graph, test=True)
    assert (found.given, found.levels["drawn"].valid) == (("m",), False)


def test_relearning_passes_over_what_is_required_of_a_latent_node(cli, put):
    graph = "dag { u [latent] smog -> absence absence -> u }"
    asked = (
        "adjust",
        "-",
        "-x",
        "smog",
        "-y",
        "absence",
        "--data",
        DATA,
        "--relearn",
        "3",
        "-f",
        "json",
    )
    answers = [
        json.loads(cli(*asked, "--known", put("k.txt", known), stdin=graph).stdout)
        for known in ("smog -> absence", "smog -> absence -> u")
    ]
    assert answers[0]["relearned"] == answers[1]["relearned"]
    assert answers[0]["relearned"][0] > 0


def test_explanations_under_knowledge_against_the_members():
    for graph, _ in small_and_random(count=20):
        known = graph.edges[:1]
        left = [m for m in cgstrong.members(graph) if set(known) <= set(m.edges)]
        for a, b, _ in graph.edges:
            found = cgstrong.explain(graph, a, b, known=known)
            states = {member.edge(a, b) for member in left}
            assert found.strong == (len(states) == 1)
            assert all(witness.graph in left for witness in found.witnesses)
            shown = {witness.edge for witness in found.witnesses}
            assert shown == states - {found.edge}


def test_explain_takes_knowledge(cli, put):
    def steps(known):
        asked = "explain", "-", "b", "c", "--known", put("k.txt", known), "-f", "json"
        return json.loads(cli(*asked, stdin="a -- b -- c").stdout)["steps"]

    assert steps("a -> b") == ["Every member with the known edges has it"]
    assert steps("/knowledge\nforbiddirect\nc b") == [
        "What is known rules out c -> b",
        "Some member has b -- c",
    ]


def test_a_note_names_the_file_that_it_is_about(cli, put):
    put("d.csv", "x,y\n1,2\n2,1\n4,4\nNA,3\n5,7")
    asked = "adjust", "-", "-x", "x", "-y", "y", "--data", "d.csv"
    assert cli(*asked, stdin="x,y\ny,x").stderr.splitlines() == [
        "<stdin>:2: note: opposite arrows were merged into x -- y",
        "d.csv: note: dropped 1 row with a missing value; 4 remain",
    ]
    assert cli(*asked, "-q", stdin="x,y\ny,x").stderr == ""

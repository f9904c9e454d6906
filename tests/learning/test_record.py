"""A learned graph never passes for a known one."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong import (
    CgstrongWarning,
    DataError,
    Edge,
    FormatError,
    Knowledge,
    KnowledgeError,
    dumps,
    learn,
    loads,
)
from tests.conftest import CORPUS, needs_corpus
from tests.graphs import spelled

A, B, C, D = np.random.default_rng(0).normal(size=(4, 800))
CHAIN = pd.DataFrame({"a": A, "b": A + B, "c": A + B + C})
SQUARE = pd.DataFrame({"x": A, "y": A**2 + B / 2, "z": C})
TIERS = "--tier", "a", "--tier", "b", "--tier", "*"
WHOLE = "dot", "json", "jsonl", "edges", "graphml", "mermaid"


def kinds(result):
    return [(one.kind, *one.columns) for one in result.warnings]


def test_a_curve_is_found_between_nodes_that_got_no_edge():
    learned = learn(SQUARE)
    assert (learned.graph.edge("x", "y"), kinds(learned)) == (None, [("curved", "x", "y")])
    assert kinds(cgstrong.fit(loads("x\ny\nz"), SQUARE)) == [("curved", "x", "y")]
    assert kinds(learn(CHAIN)) == kinds(cgstrong.fit(loads("a -> b -> c"), CHAIN)) == []
    with pytest.raises(DataError, match="y bends with x"):
        learn(SQUARE, strict=True)


def test_the_share_that_a_curve_explains():
    hinges = np.maximum(A[:, None] - np.quantile(A, [0.2, 0.4, 0.6, 0.8]), 0)
    straight, bent = (
        np.linalg.lstsq(np.column_stack([np.ones(800), A, *more]), SQUARE.y, rcond=None)[1][0]
        for more in ([], [hinges])
    )
    assert f"y bends with x ({1 - bent / straight:.0%})" in learn(SQUARE).warnings[0].message


def test_a_slight_curve_is_no_warning_in_many_rows():
    x, noise = np.random.default_rng(1).normal(size=(2, 100_000))
    assert learn(pd.DataFrame({"x": x, "y": x + 0.07 * x**2 + noise})).warnings == ()


def test_rows_that_follow_a_date_or_repeat_a_subject():
    walks = pd.DataFrame(
        {"p": A.cumsum(), "q": B.cumsum(), "day": pd.date_range("2020-01-01", periods=800)}
    )
    assert ("dependent_rows", "day") in kinds(learn(walks))
    assert kinds(learn(walks.assign(q=B))) == []
    subject = np.arange(800) // 20
    repeated = pd.DataFrame({"id": subject, "p": C[subject] + A / 9, "q": D[subject] + B / 9})
    assert ("dependent_rows", "id") in kinds(learn(repeated))
    assert ("dependent_rows", "id") in kinds(cgstrong.fit(loads("p\nq"), repeated))
    assert ("dependent_rows", "id") in kinds(learn(repeated, cluster="id"))
    assert ("dependent_rows", "id") not in kinds(learn(repeated, cluster="id", bootstrap=2))


def test_resamples_draw_whole_subjects(cli, put):
    """By chance, the 40 subjects correlate a little. Their 800 rows make that look certain."""
    subject = np.arange(800) // 20
    p, q = (C[:40] - C[:40].mean(), D[:40] - D[:40].mean())
    q = q - p * (p @ q) / (p @ p) + 0.2 * p
    put(
        "d.csv",
        pd.DataFrame({"who": subject, "p": p[subject], "q": q[subject]}).to_csv(index=False),
    )

    def support(*more):
        (edge,) = json.loads(cli("learn", "d.csv", "--bootstrap", 40, "-f", "json", *more).stdout)[
            "edges"
        ]
        return edge["support"]["adjacent"]

    assert support("--cluster", "who") < 0.9 < support("--drop-column", "who")


@pytest.mark.parametrize("name", WHOLE)
def test_the_record_goes_through_a_file(name):
    known = Knowledge([("a", "b")], [("c", "a")], [["a"], ["*"]])
    learned = learn(CHAIN.assign(**{"d --> <e>": A**2}), known=known, bootstrap=2)
    back = loads(dumps(learned, name))
    assert (back, back.learned.rows, back.learned.support) == (learned.graph, 800, learned.support)
    assert (
        [(caveat.kind, caveat.columns) for caveat in back.learned.warnings]
        == [(caveat.kind, caveat.columns) for caveat in learned.warnings]
        != []
    )
    assert json.loads(dumps(back, "json"))["learned"]["knowledge"] == {
        "tiers": [["a"], ["b", "c", "d --> <e>"]],
        "required": [{"from": "a", "to": "b", "kind": "directed"}],
        "forbidden": [{"from": ["c"], "to": ["a"]}],
    }
    assert loads(dumps(learned, name), as_drawn=True).learned is None


@pytest.mark.parametrize("name", ["csv", "tetrad", "dagitty"])
def test_a_format_without_room_for_it_gets_a_note(cli, put, name):
    put("d.csv", CHAIN.to_csv(index=False))
    assert (
        f"{name} cannot record that this graph was learned"
        in cli("learn", "d.csv", "-f", name).stderr
    )


def test_python_says_so_and_applies_the_knowledge():
    learned = learn(CHAIN, known=[("a", "b")])
    for graph in (learned, pickle.loads(pickle.dumps(learned.graph)), cgstrong.ChainGraph(learned)):
        with pytest.warns(CgstrongWarning, match="learned from 800 rows and some knowledge"):
            assert cgstrong.strong_edges(graph) == (Edge("a", "b"), Edge("b", "c"))
    assert spelled(cgstrong.essential_graph(learned)) == "a -> b; b -> c"
    assert cgstrong.strong_edges(cgstrong.as_graph(learned, as_drawn=True)) == ()


def test_the_flags_of_tetrads_tiers_are_recorded(put):
    known = cgstrong.read_knowledge(put("k", "/knowledge\naddtemporal\n1- a\n2* b d\n3 c"))
    recorded = json.loads(dumps(learn(CHAIN.assign(d=D), known=known), "json"))["learned"][
        "knowledge"
    ]
    assert recorded["tiers"] == [["a"], ["b", "d"], ["c"]]
    assert recorded["forbidden"] == [
        {"from": ["a"], "to": ["c"]},
        {"from": ["b", "d"], "to": ["b", "d"]},
    ]


@pytest.mark.parametrize(
    "words",
    [
        "strong",
        "essential",
        "convert",
        "info",
        "enumerate",
        "explain a b",
        "paths --from a",
        "separated a c --given b",
        "equivalent g.dot",
        "compare g.dot",
        "adjust -x a",
        "identify -x a -y c",
        "fit --data d.csv",
    ],
)
def test_every_command_says_so(cli, put, words):
    put("d.csv", CHAIN.to_csv(index=False))
    cli("learn", "d.csv", *TIERS, "-o", "g.dot")
    command, *rest = words.split()
    record = json.loads(cli("learn", "d.csv", *TIERS, "-f", "json").stdout)["learned"]
    assert record == {
        "rows": 800,
        "warnings": [],
        "knowledge": {"tiers": [["a"], ["b"], ["c"]], "required": [], "forbidden": []},
    }
    asked = command, "g.dot", *rest, "-q", "-f"
    assert json.loads(cli(*asked, "jsonl").stdout.splitlines()[0])["learned"] == record
    assert "learned from 800 rows and some knowledge" in cli(*asked, "table").stdout
    assert "learned from 800" not in cli(*asked, "table", "--as-drawn").stdout
    as_csv = cli(command, "g.dot", *rest, "-f", "csv")
    assert "learned from 800 rows" in as_csv.stdout + as_csv.stderr


def test_commands_apply_the_knowledge_and_a_count_stays_a_number(cli, put):
    put("d.csv", CHAIN.to_csv(index=False))
    cli("learn", "d.csv", *TIERS, "-o", "g.dot")
    counts = [
        cli("enumerate", "g.dot", "--count", *more).stdout
        for more in ([], ["--as-drawn"], ["--require", "a -> b"])
    ]
    assert counts == ["3\n", "6\n", "1\n"]


def test_a_warning_comes_before_the_table_with_what_to_pass(cli, put):
    put("d.csv", SQUARE.to_csv(index=False))
    assert "cannot be trusted" in cli("learn", "d.csv", "-o", "g.dot", "--strict", code=1).stderr
    lines = cli("strong", "g.dot", "-q").stdout.splitlines()
    assert lines[0].startswith(
        "Warning: this graph was learned from 800 rows, and its arrows cannot be trusted."
    )
    assert ("y bends with x" in lines[1], "Learn again with --tier" in lines[2]) == (True, True)
    fitted = cli("fit", "g.dot", "--data", "d.csv", "--strict", "--as-drawn", code=1).stdout
    assert fitted.split("\n\n")[1].startswith("Warning: Some relations")


def test_the_tests_leave_no_record():
    assert dumps(learn(CHAIN, method="tests"), "edges") == "a -- b\nb -- c\n"


def test_a_damaged_record_and_one_that_no_longer_fits():
    text = dumps(learn(CHAIN, known=[("a", "b")]), "edges")
    with pytest.raises(
        FormatError, match="line 1: the record that this graph was learned is damaged"
    ):
        loads(text.replace('"rows"', "rows"))
    with pytest.raises(KnowledgeError, match="the graph's record, which `as_drawn=True` ignores"):
        cgstrong.strong_edges(loads(text.replace("a -> b", "a -> c")))


COLLIDER = pd.DataFrame({"a": A, "b": B, "c": A + B + C, "d": A + B + C + D})
FLAGS = pd.DataFrame({"a": A, "b": A + C, "c": B + C + D, "d": B})


@pytest.mark.parametrize(
    ("frame", "tiers", "x", "y", "edge"),
    [
        (COLLIDER, (), "d", "c", "c -> d"),
        (FLAGS, ("--tier", "a,d", "--tier", "b", "--tier", "c"), "b", "c", "b -- c"),
    ],
)
def test_a_zero_says_what_it_rests_on(cli, put, frame, tiers, x, y, edge):
    put("d.csv", frame.to_csv(index=False))
    cli("learn", "d.csv", *tiers, "-o", "g.dot")
    asked, data = ("g.dot", "-x", x, "-y", y), ("--data", "d.csv")
    doubt = f"The 0 holds if {edge} is right."
    for words in ("identify", *data), ("adjust", *data), ("adjust",), ("plan",):
        for name in "text", "table", "csv", "json":
            shown = cli(words[0], *asked, *words[1:], "-f", name).stdout
            # A plan without experiments has no rows.
            assert doubt in shown or (words[0], name, shown.count("\n")) == ("plan", "csv", 1)
            assert "no experiment is needed" not in shown
    found = json.loads(cli("adjust", *asked, *data, "-f", "json").stdout)
    assert found["rests_on"]["from"] == edge[0]
    assert f"0 if {edge} is right" in cli("adjust", *asked[:3], *data).stdout
    as_drawn = cli("adjust", *asked, *data, "--as-drawn").stdout
    assert as_drawn.startswith(f"The effect of {x} on {y} is 0.\n")


def test_a_zero_that_knowledge_gives_rests_on_no_learned_edge():
    learned = learn(CHAIN, known=Knowledge(tiers=["a", "b", "c"]))
    assert cgstrong.effect_bounds(learned, "c", "a", CHAIN).rests_on is None


@needs_corpus
@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("failing/learning/age_curved.csv", "curved"),
        ("failing/learning/square.csv", "curved"),
        ("failing/learning/walks.csv", "dependent_rows"),
        ("real/pima-diabetes.mixed.maximum.2.txt", "curved"),
    ],
)
def test_the_tables_that_misled(name, kind):
    assert kind in [caveat.kind for caveat in learn(Path(CORPUS, name)).warnings]

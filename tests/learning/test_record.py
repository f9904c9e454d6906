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
from cgstrong.learning import learner
from tests.conftest import CORPUS, needs_corpus
from tests.graphs import spelled

A, B, C, D = np.random.default_rng(0).normal(size=(4, 800))
CHAIN = pd.DataFrame({"a": A, "b": A + B, "c": A + B + C})
SQUARE = pd.DataFrame({"x": A, "y": A**2 + B / 2, "z": C})
TIERS = "--tier", "a", "--tier", "b", "--tier", "*"
WHOLE = "dot", "json", "jsonl", "edges", "graphml", "mermaid", "csv", "tetrad", "dagitty"


def kinds(result):
    return [(one.kind, *one.columns) for one in result.warnings]


def test_a_curve_is_found_between_nodes_that_got_no_edge():
    learned = learn(SQUARE)
    assert (learned.graph.edge("x", "y"), kinds(learned)) == (None, [("curved", "x", "y")])
    assert kinds(learn(CHAIN)) == kinds(cgstrong.fit(loads("a -> b -> c"), CHAIN)) == []
    with pytest.raises(DataError, match="between x and y is not a straight line"):
        learn(SQUARE, strict=True)


def test_a_slight_curve_is_no_warning_in_many_rows():
    x, noise = np.random.default_rng(1).normal(size=(2, 100_000))
    assert learn(pd.DataFrame({"x": x, "y": x + 0.04 * x**2 + noise})).warnings == ()


def test_rows_that_follow_a_date_or_repeat_a_subject():
    walks = pd.DataFrame(
        {"p": A.cumsum(), "q": B.cumsum(), "day": pd.date_range("2020-01-01", periods=800)}
    )
    assert ("dependent_rows", "day") in kinds(learn(walks))
    assert kinds(learn(walks.assign(q=B))) == []
    subject = np.arange(800) // 20
    repeated = pd.DataFrame({"id": subject, "p": C[subject] + A / 9, "q": D[subject] + B / 9})
    assert ("dependent_rows", "id") in kinds(learn(repeated))
    assert ("dependent_rows", "id") in kinds(learn(repeated, cluster="id"))
    assert ("dependent_rows", "id") in kinds(learn(repeated, cluster="id", bootstrap=2))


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
    learned = learn(CHAIN.assign(**{'d-->"<e>%7B': A**2}), known=known, bootstrap=2)
    back = loads(dumps(learned, name))
    assert (back, back.learned.rows, back.learned.support) == (learned.graph, 800, learned.support)
    assert (
        [(caveat.kind, caveat.columns) for caveat in back.learned.warnings]
        == [(caveat.kind, caveat.columns) for caveat in learned.warnings]
        != []
    )
    assert json.loads(dumps(back, "json"))["learned"]["knowledge"] == {
        "tiers": [["a"], ["b", "c", 'd-->"<e>%7B']],
        "required": [{"from": "a", "to": "b", "kind": "directed"}],
        "forbidden": [{"from": ["c"], "to": ["a"]}],
    }
    assert loads(dumps(learned, name), as_drawn=True).learned is None


@pytest.mark.parametrize("convert", [cgstrong.to_networkx, cgstrong.to_pydot])
def test_the_record_goes_through_another_library(convert):
    learned = learn(SQUARE.assign(z=A + C), tier=["x", "*"], bootstrap=2)
    assert cgstrong.as_graph(convert(learned)).learned == learned.graph.learned
    assert cgstrong.as_graph(convert(learned), as_drawn=True).learned is None


@pytest.mark.parametrize("name", WHOLE)
def test_a_search_that_was_cut_short_confirms_nothing(monkeypatch, name):
    search = learner.search
    monkeypatch.setattr(learner, "search", lambda *a, **k: search(*a, **k)._replace(complete=False))
    back = loads(dumps(learn(COLLIDER, time_limit=99), name))
    assert (back.learned.warnings, back.learned.complete) == ((), False)
    with pytest.warns(CgstrongWarning, match="unconfirmed, as the search was cut short"):
        assert cgstrong.strong_edges(back) == ()
    assert cgstrong.strong_edges(cgstrong.as_graph(back, as_drawn=True)) == (Edge("c", "d"),)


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


def test_every_learner_leaves_a_record():
    assert dumps(learn(CHAIN, alpha=0.05), "edges").splitlines() == [
        '# cgstrong learned: {"rows": 800, "warnings": [], "knowledge": null, '
        '"options": {"method": "tests", "alpha": 0.05}}',
        "a -- b",
        "b -- c",
    ]
    assert kinds(learn(SQUARE, method="tests")) == [("curved", "x", "y")]
    by_oracle = loads(dumps(cgstrong.learn_from_oracle("ab", lambda *_: False)))
    assert by_oracle.learned == cgstrong.Provenance(None, ())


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
        (FLAGS, ("--tier", "a,d", "--tier", "b,c"), "b", "c", "b -- c"),
    ],
)
def test_a_learned_edge_proves_no_zero(cli, put, frame, tiers, x, y, edge):
    put("d.csv", frame.to_csv(index=False))
    cli("learn", "d.csv", *tiers, "-o", "g.dot")
    asked, data = ("g.dot", "-x", x, "-y", y), ("--data", "d.csv", "--relearn", 0)
    doubt = f"The effect of {x} on {y} is not identified. It is 0 if {edge} is right."
    for words in ("identify", *data), ("adjust", *data), ("adjust",), ("plan",):
        for name in "text", "table", "csv", "json":
            shown = cli(words[0], *asked, *words[1:], "-f", name).stdout
            assert doubt in " ".join(shown.split())
            assert "no experiment is needed" not in shown
    found = json.loads(cli("adjust", *asked, *data, "-f", "json").stdout)
    assert (found["rests_on"]["from"], found["verdict"]) == (edge[0], "neither")
    assert f"no: 0 if {edge} is right" in cli("adjust", *asked[:3], *data).stdout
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

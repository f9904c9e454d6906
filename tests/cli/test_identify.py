import csv
import json
from pathlib import Path

import pytest
from scipy.stats import t

from tests.cli.test_data_output import CONFOUNDED, confounded, table_of
from tests.conftest import CORPUS, csv_rows, needs_corpus

TRIANGLE = "dag { x [exposure] y [outcome] z -> x z -> y x -> y }"
NO_CONTROLS = "The effect of x on y can be estimated with no adjustment."
ZERO = "The effect of x on y is 0, if your graph is right."
NO_SET = "The effect of x on y cannot be estimated by adjusting."


def verdicts(found):
    return [level["verdict"] for level in found["levels"].values()]


def test_the_text(cli):
    assert cli("identify", "-", stdin=TRIANGLE).stdout == (
        """\
To estimate the effect of x on y, adjust for z.
This assumes that x comes before y, that z comes before x, and that no confounder is missing.

Next: for an estimate, pass --data.
"""
    )


@pytest.mark.parametrize(
    ("text", "more", "headline", "by_belief"),
    [
        ("a -> x <- b; x -> y", (), NO_CONTROLS, "adjust adjust adjust"),
        ("a -> y <- b; y -> x", (), ZERO, "zero zero zero"),
        ("y -> x", (), ZERO, "zero open open"),
        ("x <- u -> y <- x", ("--latent", "u"), NO_SET, "open open open"),
        ("x -> y <- w", (), NO_CONTROLS, "adjust adjust open"),
        (
            "x -> y <- w",
            ("--test", "--given", "w"),
            "Adjusting for w gives the effect of x on y.",
            "adjust adjust open",
        ),
        ("a -> x <- b; x -> y", ("--members", "all"), NO_CONTROLS, "adjust"),
    ],
)
def test_headlines(cli, ask, text, more, headline, by_belief):
    asked = "-x", "x", "-y", "y", *more
    assert cli("identify", "-", *asked, stdin=text).stdout.splitlines()[0] == headline
    assert verdicts(ask("identify", text, *asked)) == by_belief.split()


@pytest.mark.parametrize("form", ["json", "jsonl"])
def test_json(cli, form):
    text = "a -> x <- c -> y; b -> x -> y <- p"
    found = json.loads(cli("identify", "-", "-x", "x", "-y", "y", "-f", form, stdin=text).stdout)
    level = {"verdict": "adjust", "minimal": [["c"]], "precise": ["c", "p"]}
    for entry in found["levels"].values():
        assert entry.pop("why").endswith("such as x <- c -> y, and no causal path.")
    conclusion = found.pop("conclusion")
    assert (conclusion["answer"], conclusion["adjust"]) == ("adjust", ["c"])
    levels = dict.fromkeys(("drawn", "maximal", "all"), level)
    assert found == {
        "schema": 1,
        "treatments": ["x"],
        "outcome": "y",
        "levels": levels,
        "complete": True,
    }


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ((), 0),
        (("--test",), 0),
        (("--members", "drawn"), 0),
        (("--members", "maximal"), 1),
        (("--members", "drawn", "--latent", "z"), 1),
        (("--members", "drawn", "--test"), 1),
        (("--members", "drawn", "--test", "--given", "z"), 0),
        (("--given", "z"), 2),
        (("-y", "y", "-y", "z", "-f", "html"), 2),
    ],
)
def test_exit_codes(cli, more, code):
    assert bool(cli("identify", "-", *more, stdin=TRIANGLE, code=code).stdout) == (code != 2)


def test_knowledge_narrows_the_class(ask, put):
    found = ask("identify", TRIANGLE, "--known", put("known", "z -> x -> y"))
    assert [level["minimal"] for level in found["levels"].values()] == [[["z"]]] * 3


@pytest.mark.parametrize(
    "text",
    [
        "dag { u [latent] u -> x u -> y x -> y }",
        'digraph { u [observed="no"]; u -> x -> y; u -> y }',
        'graph [directed 1 node [id "u" observed "no"] node [id "x"] node [id "y"]'
        + "".join(f' edge [source "{a}" target "{b}"]' for a, b in ("ux", "uy", "xy"))
        + "]",
        "Graph Nodes:\n(u);x;y\n\nGraph Edges:\n1. u --> x\n2. u --> y\n3. x --> y",
    ],
)
def test_a_latent_node_is_never_adjusted_for(ask, text):
    drawn = ask("identify", text, "-x", "x", "-y", "y")["levels"]["drawn"]
    assert (drawn["verdict"], drawn["minimal"], drawn["precise"]) == ("open", [], None)
    assert "x <- u -> y is open" in drawn["why"]


def test_two_arrowheads_are_a_hidden_cause(cli, ask):
    text = "dag { x [exposure] y [outcome] x <-> m m <-> y x -> y }"
    found = ask("identify", text)
    assert (verdicts(found), found["unavailable"]) == (["adjust"], ["maximal", "all"])
    assert "are not known" in cli("identify", "-", "--members", "all", stdin=text, code=2).stderr
    lines = ask("identify", "x <-> y", "-x", "x", "-y", "y", "--bidirected-as-undirected")
    assert verdicts(lines) == ["zero", "open", "open"]
    assert ask("separated", "x <-> m <-> y", "x", "y")["separated"]
    shown = cli("separated", "-", "x", "y", "--given", "m", stdin="x <-> m <-> y", code=1).stdout
    assert shown.endswith("\nx <-> m <-> y\n")


def test_a_learned_graph_is_not_mistaken_for_a_drawing(cli, ask):
    words = "identify", "-", "-x", "x", "-y", "y"
    assert cli(*words, stdin="x -- y").stdout.startswith("The effect of x on y is not identified")
    rows = cli(*words, "-f", "csv", stdin="x -- y").stdout
    assert csv_rows(rows, "members", "answer", "effect") == [("maximal", "several", "")]
    noted = cli(*words, "--members", "drawn", stdin="x -- y")
    assert "if this graph was learned or is a CPDAG, pass --pdag" in noted.stderr
    assert "This rests on x -- y being correlated noise" in noted.stdout
    assert verdicts(ask("identify", "x -- y", "-x", "x", "-y", "y", "--pdag")) == ["open"] * 3


def test_the_marked_set_is_the_default_to_test(ask):
    text = TRIANGLE.replace("z -> x", "z [adjusted] z -> x")
    tested = [ask("identify", text, "--test", *given) for given in ((), ("--given", ""))]
    assert [(one["given"], one["levels"]["drawn"]["valid"]) for one in tested] == [
        (["z"], True),
        ([], False),
    ]


def test_the_list_is_cut_or_streamed(ask):
    text = "x -> y\n" + "\n".join(f"x <- a{n} -> b{n} -> y" for n in range(4))
    asked = "identify", text, "-x", "x", "-y", "y", "--members", "drawn", "--limit"
    found = [ask(*asked, limit) for limit in (3, 0)]
    sizes = [(len(one["levels"]["drawn"]["minimal"]), one["complete"]) for one in found]
    assert sizes == [(3, False), (16, True)]


def test_effects_of_two_treatments(cli, ask, put):
    put("cov", confounded(2, -1))
    asked = "-x", "x", "-x", "w", "-y", "y", "--members", "drawn", "--covariance", "cov"
    asked += "--samples", 104, "--level", 0.9
    effects = ask("identify", CONFOUNDED, *asked)["levels"]["drawn"]["effects"]
    reach = t.ppf(0.95, 100) * 0.1  # each variance left is 1, with 100 degrees of freedom
    for entry, (name, effect) in zip(effects, [("w", 1), ("x", 2)], strict=True):
        assert (entry["treatment"], entry["effect"], entry["stderr"]) == (name, effect, 0.1)
        assert entry["interval"] == pytest.approx([effect - reach, effect + reach])
    rows = list(
        csv.DictReader(
            cli("identify", "-", *asked, "-f", "csv", stdin=CONFOUNDED).stdout.splitlines()
        )
    )
    assert [(r["role"], r["adjust"], r["treatment"], r["effect"], r["stderr"]) for r in rows] == [
        ("estimate", "{z}", "w", "1.0", "0.1"),
        ("estimate", "{z}", "x", "2.0", "0.1"),
    ]
    shown = cli("identify", "-", *asked, stdin=CONFOUNDED).stdout
    assert "Effect of x on y (with w held fixed): 2.000 (90% interval 1.834 to 2.166).\n" in shown


@pytest.mark.parametrize(("correlation", "contradicted"), [(0.1, False), (0.3, True)])
def test_the_data_can_contradict_a_zero(cli, put, correlation, contradicted):
    put("cov", table_of("xy", [[1, correlation], [correlation, 1]]))
    for command in ("identify", "adjust"):
        asked = "-x", "x", "-y", "y", "--covariance", "cov", "--samples", 100
        shown = cli(command, "-", *asked, stdin="x\ny").stdout
        assert ("The data disagree." in shown.splitlines()[0]) == contradicted
        rows = cli(command, "-", *asked, "-f", "csv", stdin="x\ny").stdout
        zero, *others = csv_rows(rows, "role", "effect", "contradicted")
        assert zero == ("estimate", "0.0", str(contradicted).lower())
        assert others == ([("against_zero", "0.3", "true")] if contradicted else [])


@needs_corpus
def test_a_latent_parent(cli):
    graph, data = (Path(CORPUS, "cases", f"latent_parent.{kind}") for kind in ("dagitty", "csv"))
    drawn = json.loads(cli("identify", graph, "--data", data, "-f", "json").stdout)["levels"][
        "drawn"
    ]
    assert (drawn["minimal"], drawn["effects"][0]["effect"]) == (
        [["z"]],
        pytest.approx(1, abs=0.05),
    )
    assert "latent u; `identify` looks" in cli("adjust", graph, "--data", data, code=2).stderr

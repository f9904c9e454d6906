"""Instruments, direct effects, selection, independences and `<->`, as users see them."""

import json

import numpy as np
import pandas as pd
import pytest

import cgstrong
from tests.conftest import ASTHMA, csv_rows

HIDDEN = "z1 -> x <- z2; x -> y; u -> x; u -> y"
QUESTION = "-x", "x", "-y", "y"
NOISE = np.random.default_rng(0).normal(size=(4, 500))


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


def test_the_headline_names_the_instrument(cli, ask):
    lines = cli("identify", "-", *QUESTION, "--latent", "u", stdin=HIDDEN).stdout.splitlines()
    assert (
        lines[0]
        == "The effect of x on y cannot be estimated by adjusting, but the instrument z1 gives it."
    )
    assert "The instrument z2 serves too." in lines
    levels = ask("identify", HIDDEN, *QUESTION, "--latent", "u")["levels"]
    assert (levels["drawn"]["verdict"], "alternatives" in levels["all"]) == ("open", False)
    assert levels["drawn"]["alternatives"] == [
        {"method": "instrument", "node": node, "given": []} for node in ("z1", "z2")
    ]
    assert "alternatives" not in ask("identify", HIDDEN, *QUESTION)["levels"]["drawn"]
    rows = cli("identify", "-", *QUESTION, "-f", "csv", stdin="x -> m -> y <-> x").stdout
    assert csv_rows(rows, "answer", "role", "through", "adjust", "then_adjust") == [
        ("alternative", "mediator", "{m}", "{}", "{x}")
    ]


@pytest.mark.parametrize("piped", [False, True])
def test_an_instrument_without_a_column_gets_a_note(cli, put, piped):
    z, u, x, y = NOISE
    table = csv(z1=z, x=z + u + x, y=2 * (z + u + x) + u + y)
    words = "identify", put("g.txt", HIDDEN), *QUESTION, "--latent", "u", "-f", "json", "--data"
    result = cli(*words, "-", stdin=table) if piped else cli(*words, put("d.csv", table))
    first, second = json.loads(result.stdout)["levels"]["drawn"]["alternatives"]
    assert first["interval"][0] < 2 < first["interval"][1] < 2.3
    assert ("first_stage_f" in first, "effect" in second) == (True, False)
    assert "no estimate for the instrument z2: no column is named z2" in result.stderr


def test_direct_with_data_gives_the_indirect_part(cli, ask, put):
    put("cov", "x,m,y\n1,2,7\n2,5,17\n7,17,59\n")  # m = 2x, y = x + 3m
    words = *QUESTION, "--covariance", "cov", "--members", "drawn"
    table = cli("identify", "-", *words, "--direct", stdin="x -> m -> y <- x").stdout
    assert table.startswith("Direct effect of x on y: 1.000.\nAdjusted for m.\n")
    assert "\nTotal effect 7.000: 1.000 direct and 6.000 indirect.\n" in table
    rows = cli("identify", "-", *words, "--direct", "-f", "csv", stdin="x -> m -> y <- x").stdout
    assert csv_rows(rows, "role", "direct", "adjust", "effect") == [
        ("estimate", "true", "{m}", "1.0"),
        ("total", "false", "{}", "7.0"),
        ("indirect", "false", "", "6.0"),
        ("mediated", "false", "", "0.857142857143"),
        ("first_step", "false", "{}", "2.0"),
        ("second_step", "true", "{x}", "3.0"),
    ]
    level = ask("identify", "x -> m -> y <- x", *words, "--direct")["levels"]["drawn"]
    assert [level[key]["effect"] for key in ("total", "indirect")] == [7, 6]
    tested = "--direct", "--test", "--given", ""
    assert not ask("identify", "x -> m -> y <- x", *words, *tested, code=1)["levels"]["drawn"][
        "valid"
    ]


def test_selection(cli, ask):
    bias = "x -> y; a -> x; a -> s <- b; b -> y"
    assert ask("identify", bias, *QUESTION)["levels"]["drawn"]["minimal"] == [[]]
    for text, more in (bias, ("--selected", "s")), (f"dag {{ s [selected] {bias} }}", ()):
        found = ask("identify", text, *QUESTION, *more)
        assert (found["selected"], sorted(found["levels"]["drawn"]["minimal"])) == (
            ["s"],
            [["a"], ["b"]],
        )
        pairs = ask("independences", text, *more)["independences"]
        assert [(one["x"], one["y"]) for one in pairs] == [("a", "y"), ("b", "x")]
    table = cli("identify", "-", *QUESTION, "--selected", "s", stdin="x -> y -> s").stdout
    assert "Selection on s biases the effect: it descends from a node on a causal path" in table


def test_find_a_separator(cli, ask):
    text = "a -> u -> m -> b; a -> c <- d -> b"
    assert cli("separated", "-", "a", "b", "--find", stdin=text).stdout == (
        "Separated: no route is open between a and b given {m}.\n"
    )
    assert ask("separated", text, "a", "b", "--find", "--latent", "m")["given"] == ["u"]
    assert ask("separated", text, "a", "b", "--find", "--given", "c")["given"] == ["c", "d", "m"]
    assert ask("separated", "a <-> b", "a", "b", "--find", code=1)["given"] is None
    marked = cli("separated", "-", "a", "b", stdin="dag { m [adjusted] a -> m -> b }", code=1)
    assert "m is marked adjusted, but conditioned on only if you pass --given" in marked.stderr
    two = "dag { m [adjusted] n [adjusted] a -> m -> n -> b }"
    assert "m, n are marked adjusted" in cli("separated", "-", "a", "b", stdin=two, code=1).stderr
    assert "m, n are marked" in cli("separated", "-", "a", "b", "--find", stdin=two).stderr


def test_the_list_of_independences(cli, ask):
    assert cli("independences", "-", stdin="a -> b <-> c -> d").stdout == (
        "The graph implies 3 independences among its observed variables.\n\n"
        "node  is independent of  given\n"
        "a     c                  {}\n"
        "a     d                  {}\n"
        "b     d                  {c}\n\n"
        "Next: pass --data to test them.\n"
    )
    assert ask("independences", "a -> b -> c -> d", "--latent", "b") == {
        "schema": 1,
        "independences": [{"x": "a", "y": "d", "given": ["c"]}],
        "complete": True,
    }
    assert ask("independences", "a -> b -> c -> d", "--limit", 2)["complete"] is False
    many = "\n".join(f"n{at}" for at in range(150))
    lines = cli("independences", "-", "--limit", 0, stdin=many).stdout.splitlines()
    assert lines[0] == "The graph implies at least 500 independences among its observed variables."
    assert len(lines) == 150 * 149 // 2 + 5
    assert cli("independences", "-", "-f", "csv", stdin=many, code=3).stdout.count("\n") == 10_001


def test_data_reject_an_independence(cli, ask, put):
    a, b, c, _ = NOISE
    put("d.csv", csv(a=a, b=a + b, c=a + b + c + 0.35 * a))
    found = ask("independences", "a -> b -> c", "--data", "d.csv", code=1)
    assert (found["rejected"], [*found["independences"][0]]) == (
        1,
        [
            "x",
            "y",
            "given",
            "r",
            "interval",
            "p",
            "p_holm",
            "samples",
            "model",
            "curved",
            "clustered_by",
        ],
    )
    table = cli(
        "independences", "-", "--data", "d.csv", "--alpha", 1e-12, stdin="a -> b -> c"
    ).stdout
    assert table.startswith("The data reject none of the 1 independence that the graph implies, at")
    data = ASTHMA.parent / "data" / "asthma.csv"
    assert cli("independences", ASTHMA, "--data", data).stdout.startswith("The data reject none")


def test_fit_tells_whether_the_missing_edges_matter(cli, ask, put):
    a, b, x, y = NOISE
    put("d.csv", csv(a=a, b=a + b, x=2 * a + b + x, y=4 * a + 2 * b + x + y))
    both, one = "a -> x <- b; a -> y <- b; x -> y", "a -> x <- b; a -> y; x -> y; a -> b"
    harmless = ask("fit", both, *QUESTION, "--data", "d.csv", code=1)
    assert (harmless["adjust"], harmless["threats"], len(harmless["missing"])) == (
        ["a", "b"],
        [],
        1,
    )
    assert "threats" not in ask("fit", both, "--data", "d.csv", code=1)
    table = cli("fit", "-", *QUESTION, "--data", "d.csv", stdin=one, code=1).stdout
    assert "could change the adjustment set for the effect of x on y. Look at: b and y." in table
    latent = cli("fit", "-", "--data", "d.csv", stdin="dag { u [latent] u -> a }", code=2)
    assert "`independences` tests what the graph implies" in latent.stderr


@pytest.mark.parametrize(
    "name", ["dot", "edges", "json", "csv", "tetrad", "dagitty", "graphml", "mermaid"]
)
def test_two_arrowheads_are_converted(cli, name):
    text = "a -> b\na <-> b\nc <-> d\ne\n"
    written = cli("convert", "-", "-f", name, stdin=text).stdout
    assert "a<->b" not in written
    assert cli("convert", "-", "-f", "edges", stdin=written).stdout == text


def test_two_arrowheads_are_drawn_and_their_error_fits_the_caller(cli):
    picture = cli("convert", "-", "-f", "svg", stdin="a <-> b").stdout
    assert (picture.count('class="node"'), picture.count("stroke-dasharray")) == (2, 1)
    assert "hidden=" not in cli("strong", "-", stdin="a <-> b", code=2).stderr
    with pytest.raises(cgstrong.FormatError, match="`bidirected_as_hidden=True` reads it"):
        cgstrong.loads("a <-> b")

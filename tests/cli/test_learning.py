"""The exact output of learn, fit, compare and simulate."""

import json
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import chi2

import cgstrong
from tests.cli.test_data_output import table_of, with_correlations
from tests.conftest import process

# a -> c <- b and c -> d, with unit weights and noise.
COVARIANCE = [[1, 0, 1, 1], [0, 1, 1, 1], [1, 1, 3, 3], [1, 1, 3, 4]]
WITH_CHILD = table_of("abcd", COVARIANCE)


@pytest.fixture
def learned(cli, put):
    def run(*more, matrix=WITH_CHILD, code=0):
        put("cov", matrix)
        return cli("learn", "cov", "--covariance", "--samples", 1000, *more, code=code)

    return run


def test_a_graph_and_its_note(learned, cli):
    result = learned("-f", "edges")
    record = '# cgstrong learned: {"rows": 1000, "warnings": null, "knowledge": null}'
    assert result.stdout == f"{record}\na -> c\nb -> c\nc -> d\n"
    assert result.stderr == (
        "cov: note: 3 pairs of columns are directly related: a and c; b and c; c and d\n"
        "cov: note: The directions are unconfirmed, as the model cannot be checked without the "
        "rows. Tiers would give directions. Learn again with --tier for each step in time, "
        "earliest first, and '*' for all other columns.\n"
        "cov: note: --bootstrap N shows how stable each edge is\n"
    )
    assert "pass --samples" in cli("learn", "cov", "--covariance", code=2).stderr


def test_the_options_of_the_search(learned, put):
    def edges(*options, **more):
        return learned("-f", "edges", *options, **more).stdout.splitlines()[1:]

    assert edges("--penalty", 500) == ["a", "b", "c", "d"]
    assert edges("--drop-column", "a") == ["b -- c", "c -- d"]
    put("k", "/knowledge\naddtemporal\n1 b\n2 c d")
    assert edges("--drop-column", "a", "--known", "k") == ["b -> c", "c -> d"]
    biflag = table_of("abxy", [[1, 0, 1, 0], [0, 1, 0, 1], [1, 0, 2, 0.6], [0, 1, 0.6, 2]])
    assert edges(matrix=biflag) == ["a -> x", "b -> y", "x -- y"]
    assert len(edges("--dag", matrix=biflag)) == 4
    assert "belong to --method score" in learned("--dag", "--alpha", 0.1, code=2).stderr


@pytest.mark.parametrize(
    ("form", "line"),
    [
        ("edges", "a -> c  # support: adjacent 1, shown 1, strong 0"),
        ("dot", "  a -> c [support_adjacent=1, support_shown=1, support_strong=0];"),
        ("csv", "c,d,directed,1.0,1.0,1.0,"),
        ("table", "a -> c      100%   100%      0%"),
        ("table", "c -> d      100%   100%    100%"),
        ("mermaid", "  n0 -->|100%| n2"),
        (
            "json",
            '    {"from": "a", "to": "c", "kind": "directed", '
            '"support": {"adjacent": 1.0, "shown": 1.0, "strong": 0.0}},',
        ),
    ],
)
def test_support_in_each_format(cli, put, form, line):
    put("d.csv", with_correlations("abcd", COVARIANCE, 1000))
    output = cli("learn", "d.csv", "--bootstrap", 3, "-f", form).stdout
    assert line in output.splitlines()
    if form not in ("table", "mermaid"):
        assert cgstrong.loads(output) == cgstrong.loads("a -> c <- b; c -> d")


def test_a_likely_edge_that_the_graph_lacks(learned):
    weak = table_of("ab", [[1, 0.088], [0.088, 1]])
    found = json.loads(learned("--bootstrap", 20, "--dag", "-f", "json", matrix=weak).stdout)
    (edge,) = found["missing"]
    assert (found["edges"], found["resamples"], edge["from"], edge["to"]) == ([], 20, "a", "b")
    share = f"{edge['support']['adjacent']:.0%}"
    assert (
        f"// Likely, but not in the graph: a and b ({share})"
        in learned("--bootstrap", 20, "--dag", matrix=weak).stdout
    )
    assert f"({share})" not in learned("--bootstrap", 20, "--dag", "--seed", 1, matrix=weak).stdout


def test_the_same_bytes_for_any_jobs_and_hash_seed(put):
    data = put(
        "d.csv", process("simulate", put("g", "a -> c <- b; c -> d -- e"), "--rows", 60).stdout
    )
    runs = [
        process("learn", data, "--bootstrap", 4, "-j", jobs, env={"PYTHONHASHSEED": jobs})
        for jobs in "12"
    ]
    assert runs[0].stdout == runs[1].stdout != b""


def test_the_time_limit_marks_the_graph(learned, monkeypatch):
    monkeypatch.setattr("cgstrong.support.clock.time.monotonic", count().__next__)
    result = learned("--time-limit", 9, code=3)
    assert "  // Incomplete: the time ran out" in result.stdout
    assert "time limit of 9 s was reached, so this is only the best so far" in result.stderr
    assert "--bootstrap" not in learned("--time-limit", 9, "--bootstrap", 5, code=3).stderr
    assert json.loads(learned("--time-limit", 9, "-f", "json", code=3).stdout)["complete"] is False
    assert ">Incomplete: the time ran out" in learned("--time-limit", 9, "-f", "svg", code=3).stdout


def test_bounds_say_whether_they_doubt_the_graph(cli, ask, put):
    put("cov", WITH_CHILD)
    asked = "-x", "c", "-y", "d", "--covariance", "cov", "--samples", 1000
    graph = "a -> c <- b; c -> d"
    assert ask("adjust", graph, *asked)["doubt"].endswith(
        "leave out any doubt about it; --relearn N adds that."
    )
    found = ask("adjust", graph, *asked, "--relearn", 40, "--dag")
    assert found["relearned"] == found["interval"]
    assert found["doubt"] == "The interval includes the doubt about the graph, from 40 resamples."
    noted = cli("adjust", "-", *asked, "--dag", stdin="c -> d")
    assert "--dag has no effect without --relearn\n" in noted.stderr


def test_fit(cli, ask, put):
    put("cov", WITH_CHILD)
    asked = "--covariance", "cov", "--samples", 1000
    true = ask("fit", "a -> c <- b; c -> d", *asked)
    assert (true["deviance"], true["df"], true["p"], true["missing"]) == (
        pytest.approx(0, abs=1e-6),
        3,
        1,
        [],
    )
    errors = [0.031623, 0.031623, 0.018257]  # the roots of 1 / 1000, and of 1 / 3000
    assert [(edge["estimate"], edge["stderr"]) for edge in true["edges"]] == [
        (1, e) for e in errors
    ]
    # Without c -> d, d keeps a variance of 4 instead of 1.
    wrong = ask("fit", "a -> c <- b; d", *asked, code=1)
    assert (wrong["deviance"], wrong["df"]) == (pytest.approx(1000 * np.log(4)), 4)
    assert wrong["missing"][0] == {"from": "c", "to": "d", "kind": "directed", "gain": 1386.29}
    shown = cli("fit", "-", *asked, stdin="a -> c <- b; d", code=1).stdout
    assert shown.splitlines()[:3] == [
        "The data reject the graph: p < 0.0001, from 1,000 rows.",
        "The deviance is 1386 on 4 degrees of freedom.",
        "A graph is rejected if p is below 0.01.",
    ]


def test_the_level_of_fit(cli, put):
    put("cov", table_of("ab", [[1, 0.07], [0.07, 1]]))
    asked = "fit", "-", "--covariance", "cov", "--samples", 1000, "-f", "csv"
    row = cli(*asked, stdin="a\nb").stdout.splitlines()[1].split(",")
    assert float(row[2]) == pytest.approx(chi2.sf(-997.5 * np.log(1 - 0.07**2), 1), rel=1e-5)
    cli(*asked, "--alpha", 0.05, stdin="a\nb", code=1)


def test_compare(cli, ask, put):
    put("truth", "a -> c <- b; c -> d -> e; f")
    found = "a -> c <- b; c -> d <- e; e -> f; a -> d"
    assert cli("compare", "-", "truth", stdin=found).stdout == (
        """\
Distance: the essential graphs differ on 3 pairs of nodes.

feature      precision  recall
adjacencies      66.7%  100.0%
arrows           60.0%   75.0%
strong            0.0%    0.0%

change    found                truth
extra     a -> d (strong)      no edge
label     c -> d (not strong)  c -> d (strong)
reversed  e -> d (not strong)  d -> e (strong)
extra     e -- f (not strong)  no edge
"""
    )
    same = ask("compare", "a -- c <- b; c -> d -> e; f", "truth")
    assert (same["distance"], same["changes"], same["strong"]) == (
        0,
        [],
        {"precision": 1, "recall": 1},
    )
    change = ask("compare", found, "truth")["changes"][1]
    assert (change["change"], change["found"]["strong"], change["truth"]["strong"]) == (
        "label",
        False,
        True,
    )


def test_simulate(cli):
    def rows(*more):
        return cli("simulate", "-", *more, stdin="b <- a").stdout.splitlines()

    assert rows("--rows", 3) == rows("--rows", 5, "--seed", 0)[:4] != rows("--rows", 3, "--seed", 1)
    header, *body = rows("--rows", 20_000, "--model", "model.json")
    model = json.loads(Path("model.json").read_text())
    slope = np.polyfit(*np.loadtxt(body, delimiter=",").T, 1)[0]
    assert (header, len(body)) == ("a,b", 20_000)
    assert model["edges"] == [
        {"from": "a", "to": "b", "kind": "directed", "weight": pytest.approx(slope, abs=0.03)}
    ]
    assert (
        "would overwrite"
        in cli("simulate", "model.json", "--rows", 1, "--model", "model.json", code=2).stderr
    )

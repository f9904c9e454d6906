"""Several outcomes in one table."""

import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong import UsageError, identify, loads
from cgstrong.support.wording import figure
from tests.conftest import csv_rows
from tests.report.test_paper import cells_of

Z, OWN, A, B, GAPS = np.random.default_rng(1).normal(size=(5, 500))
X = Z + OWN
DATA = pd.DataFrame({"z": Z, "x": X, "a": X + Z + A, "b": np.where(GAPS > 2, np.nan, B - X)})
GRAPH = "z -> x -> {a b}; z -> a"


@pytest.fixture
def run(cli):
    def ask(*words, command="identify", graph=GRAPH, code=0, data=DATA):
        asked = command, "-e", graph, "-x", "x", "--data", "-", *words
        return cli(*asked, stdin=data.to_csv(index=False), code=code)

    return ask


def test_the_text_is_one_table_in_the_order_that_was_asked(run):
    result = run("-y", "b", "-y", "a", "--linear")
    first, header, *rows, blank, shared, of_b, of_a = result.stdout.splitlines()
    assert (first, header.split()) == (
        "The effects of x:",
        ["outcome", "effect", "95%", "interval", "rows"],
    )
    for row, (y, adjust) in zip(rows, [("b", []), ("a", ["z"])], strict=True):
        one = cgstrong.estimate_effect(DATA, "x", y, adjust, flexible=False)
        low, high = map(figure, one.interval)
        assert row.split() == [y, figure(one.effect), low, "to", high, str(one.samples)]
    assert [blank, shared, of_b, of_a] == [
        "",
        "This assumes that x comes before a and b, that z comes before x, and that no confounder "
        "is missing.",
        "b: No controls were needed.",
        "a: Adjusted for z.",
    ]
    lost = (GAPS > 2).sum()
    assert f"for b, dropped {lost} rows with a missing value; {500 - lost} remain" in result.stderr
    assert run("-y", "b,a", "-y", "b", "--linear").stdout == result.stdout


@pytest.mark.parametrize("command", ["identify", "adjust"])
def test_rows_and_documents_are_those_of_each_question(run, command):
    def outputs(name):
        asked = ("-y", "a"), ("-y", "b"), ("-y", "a", "-y", "b")
        return [run(*y, "-f", name, command=command).stdout for y in asked]

    a, b, both = outputs("csv")
    assert both == a + b.partition("\n")[2]
    a, b, both = outputs("jsonl")
    assert both == a + b
    assert json.loads(b)["outcome"] == "b"


def test_one_outcome_without_a_number_is_shown_so_and_exits_1(run):
    data = DATA.assign(x=1 * (Z > 0))
    result = run("-y", "a", "-y", "b", data=data, code=1)
    assert result.stdout.splitlines()[2].split() == ["a", "withheld"]
    assert "\na: The effect of x on a cannot be estimated from these data: " in result.stdout
    assert csv_rows(run("-ya", "-yb", "-f", "csv", data=data, code=1).stdout, "withheld")[-1] == (
        "",
    )


def test_the_paper_has_a_part_and_a_paragraph_for_each(run):
    rows, (caption, shared, of_a, of_b) = cells_of(run("-ya", "-yb", "-f", "markdown").stdout)
    assert caption == "Effects of x on a and b"
    assert [row[0] for row in rows if not row[1]] == ["Outcome: a", "Outcome: b"]
    assert "The intervals are not corrected for the number of outcomes." in shared
    assert of_a.startswith("For a: We adjusted for z, which suffices")
    assert of_b.startswith("For b: According to the causal graph, ")


def test_without_data_each_outcome_has_its_answer(cli):
    graph = "z -> x -> {a b c}; z -> a; x <-> c"
    lines = cli("identify", "-e", graph, "-xx", "-y", "a,b,c,z").stdout.splitlines()
    assert lines[1:6] == [
        "outcome  answer",
        "a        adjust for z",
        "b        adjust for nothing",
        "c        use the instrument z",
        "z        0",
    ]


def test_a_list_in_python():
    knowledge = iter([("x", "a"), ("x", "b"), ("z", "x")])
    data = io.StringIO(DATA.to_csv(index=False))
    found = identify(loads(GRAPH), "x", y=["a", "b"], data=data, known=knowledge)
    assert isinstance(found, cgstrong.ByOutcome)
    assert [one.conclusion.relies_on for one in found.values()] == [(), ()]
    assert list(found.to_frame().outcome) == ["a", "b"]
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)
    assert list(identify(loads(GRAPH), "x", ["b"])) == ["b"]
    with pytest.raises(UsageError, match="names no outcome"):
        identify(loads(GRAPH), "x", [])
    with pytest.raises(UsageError, match="several outcomes need `data`"):
        cgstrong.adjust(loads(GRAPH), "x", ["a", "b"])

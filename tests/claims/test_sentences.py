"""What is said in cases where it was once wrong, word for word."""

import csv
import json
import re
import subprocess
from contextlib import nullcontext
from itertools import product

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong.support.suggestions import in_the_shell
from tests.claims.cases import RECORD
from tests.graphs import parse

ASKED = "-x", "x", "-y", "y"
TRIANGLE = "z -> x -> y <- z"
LEARNED_CHAIN = RECORD + "x -- m -- y"
NOISE = np.random.default_rng(0).normal(size=(4, 600))


@pytest.fixture
def say(cli, put):
    put("chain", "x,m,y\n1,2,6\n2,5,15\n6,15,46")  # m = 2x, y = 3m
    put("triangle", "z,x,y\n1,1,3\n1,2,5\n3,5,14")  # x = z, y = 2x + z

    def run(graph, *words, command="identify", name="text", code=0):
        asked = command, "-", *ASKED, *words, "-f", name
        return cli(*asked, stdin=graph, code=code).stdout.splitlines()

    return run


def test_a_learned_graph_leads_with_the_values_of_its_class(say):
    for command in "identify", "adjust":
        for name in "text", "table":
            assert say(LEARNED_CHAIN, "--covariance", "chain", command=command, name=name)[:2] == [
                "The effect of x on y is 0 or 6.000.",
                "The data cannot tell whether x causes m.",
            ]
    rows = list(csv.DictReader(say(LEARNED_CHAIN, "--covariance", "chain", name="csv")))
    assert [row["effect"] for row in rows if row["role"] == "possible"] == ["0.0", "6.0"]
    assert all(row["conclusion"].startswith("The effect of x on y is 0 or 6.000.") for row in rows)


def test_a_learned_drawing_without_a_path_gives_what_its_class_gives(say):
    asked = parse(LEARNED_CHAIN), "x", "y", "drawn"
    assert repr(cgstrong.identify(*asked, data=cgstrong.read_covariance("chain"))).splitlines()[
        :3
    ] == [
        "The effect of x on y is 0 or 6.000.",
        "The data cannot tell whether x causes m.",
        "This assumes that edges are causal wherever they can be, and that no confounder is "
        "missing.",
    ]


def test_knowledge_given_after_learning_counts(say):
    tiers = "--tier", "x", "--tier", "m", "--tier", "y"
    assert say(LEARNED_CHAIN, "--covariance", "chain", *tiers)[:3] == [
        "Effect of x on y: 6.000.",
        "No controls were needed.",
        "This assumes that the order you gave is right, and that no confounder is missing.",
    ]


def test_a_drawing_that_goes_against_what_is_known_is_said_to_first(say, cli):
    known = "--require", "x -> z; x -> y", "--forbid", "z -> y"
    first = "The drawing goes against what is known: it lacks x -> z, and has z -> y."
    for command, name in ("identify", "text"), ("identify", "table"), ("adjust", "table"):
        assert say(TRIANGLE, *known, "--covariance", "triangle", command=command, name=name)[
            :3
        ] == [
            first,
            "This answer is for the equivalent graphs that agree with what is known.",
            "Effect of x on y: 2.500.",
        ]
    assert (
        say(TRIANGLE, *known, name="table")[0] == say(TRIANGLE, *known, command="plan")[0] == first
    )
    assert say(TRIANGLE, *known, "--members", "drawn")[1:3] == [
        "This answer is for the drawing all the same.",
        "To estimate the effect of x on y, adjust for z.",
    ]
    for command, name in ("adjust", "table"), ("plan", "csv"):  # these have no room for it
        stored = cli(
            command, "-", *known, "-f", name, *ASKED[: 4 * (command == "adjust")], stdin=TRIANGLE
        )
        assert (first[1:-1] in stored.stderr, first in stored.stdout) == (True, False)


@pytest.mark.parametrize("more", [(), ("--pdag",)])
def test_a_required_arrow_settles_a_line(say, more):
    assert say("x -- y", "--require", "x -> y", *more)[:2] == [
        "The effect of x on y can be estimated with no adjustment.",
        "This holds in every equivalent graph that agrees with what is known, if no "
        "confounder is missing.",
    ]
    assert "0 as drawn" not in say("x -- y", "--require", "x -> y", *more, name="table")[0]


def test_only_what_was_ruled_out_is_claimed(say):
    graph = "x -> a -> y; x -> b -> y; x <- u -> y"
    lines = say(graph, "--latent", "u", "--require", graph, "--members", "all", code=1)
    assert lines[2].startswith("Only adjustment was ruled out.")
    lines = say(graph, "--latent", "u")
    assert lines[2] == (
        "No single instrument or mediator was found either. Other methods were not tried."
    )
    assert lines[-1] == "Next: to estimate it by adjusting, measure u."


@pytest.mark.parametrize("more", [("--direct",), ("-x", "w")])
def test_it_says_when_no_instrument_was_looked_for(say, more):
    lines = say("i -> x -> y <- w; x <-> y", *more)
    assert "Instruments and mediators were not looked for" in lines[2]
    assert lines[-1].endswith("adjusting, measure the hidden common cause of x and y.")


def test_advice_on_selection(say):
    assert say("i -> x -> y -> s", "--selected", "i,s")[-1].endswith("not selected by s.")
    assert say("i -> x -> y -> s", "--selected", "s")[-1] == (
        "Next: to estimate it by adjusting, use data that were not selected by s."
    )
    assert say("x -> y -> s; x <- u -> y", "--selected", "s", "--latent", "u")[-1].endswith(
        "use data that were not selected by s and measure u."
    )


def test_plan_is_suggested_only_for_a_total_effect(say):
    total = say(TRIANGLE, "--members", "maximal", code=1)
    assert total[0] == (
        "The effect of x on y is not identified: it differs between equivalent graphs."
    )
    assert total[-1] == "  -x x -y y --members maximal"
    assert "plan" not in "".join(say(TRIANGLE, "--members", "maximal", "--direct", code=1))


def test_a_selected_node_is_adjusted_for_if_it_varies(say, put):
    z, x, y, _ = NOISE
    frame = pd.DataFrame({"z": z, "x": z + x, "y": 3 * z + 2 * x + y})
    put("d.csv", frame.to_csv(index=False))
    lines = say(TRIANGLE, "--selected", "z", "--data", "d.csv")
    assert f": {cgstrong.estimate_effect(frame, 'x', 'y', 'z').effect:.3f} (" in lines[0]
    assert (lines[1], lines[5]) == (
        "Adjusted for z.",
        "Every estimate adjusts for the selected z, as the data hold several values.",
    )
    assert say(TRIANGLE, "--selected", "z", "--latent", "z", "--data", "d.csv")[0] == lines[0]
    for other in frame.assign(z=1), frame.assign(z="admitted"), frame.drop(columns="z"):
        put("d.csv", other.to_csv(index=False))
        lines = say(TRIANGLE, "--selected", "z", "--data", "d.csv")
        assert (lines[1], lines[5]) == (
            "No controls were needed.",
            "This assumes that the data hold only units with one value of z.",
        )


def test_the_parts_of_an_effect(say):
    lines = say("x -> m -> y <- x", "--direct", "--covariance", "chain")
    assert "Total effect 6.000: 0 direct and 6.000 indirect." in lines


def test_what_the_total_effect_relies_on_is_said_with_the_rest(say):
    lines = say("x -> m -> y", "--direct", "--covariance", "chain")
    assert [line for line in lines if "This" in line] == [
        "This assumes that x comes before m, and that no confounder is missing."
    ]


def test_a_direct_effect_that_varies_leaves_the_total_and_says_why_not_its_parts(cli, put):
    x, m, y, _ = NOISE
    put("d.csv", pd.DataFrame({"x": x, "m": x + m, "y": x * (2 + m) + y}).to_csv(index=False))
    words = "identify", "-", *ASKED, "--direct", "--data", "d.csv", "-f", "text"
    result = cli(*words, stdin="x -> m -> y <- x")
    assert re.search(r"(?m)^Total effect (1\.[89]|2\.[01])\d+ \([^()]*\)\.$", result.stdout)
    assert result.stderr.count("effects do not add up and there is no indirect part") == 1


def test_adjust_says_what_it_does_not_allow_for(say):
    lines = say(TRIANGLE, "--require", TRIANGLE, "--latent", "z", command="adjust")
    assert lines[-1].endswith("o look for a set of observed nodes, run identify.")
    lines = say(TRIANGLE, "--latent", "y", command="adjust")
    assert "No data can give this effect while y is latent." in lines
    assert say(TRIANGLE, "--latent", "y", command="plan")[1] == (
        "No experiment gives the effect of x on y while y is latent."
    )
    both = "--latent", "x,y"
    assert "No data can give this effect while x and y are latent." in say(
        TRIANGLE, *both, command="adjust"
    )
    assert "No experiment gives the effect of x on y while x and y are latent." in say(
        TRIANGLE, *both, command="plan"
    )


def test_where_a_learned_drawing_yields_to_its_class_the_answer_is_not_called_the_drawings(say):
    asked = "--require", "x -> m -> y"
    lines = say(LEARNED_CHAIN, *asked, "--members", "drawn")
    assert lines[:2] == say(LEARNED_CHAIN, *asked, "--members", "maximal")[:2]
    assert lines[0] == "The effect of x on y can be estimated with no adjustment."


def test_an_imagined_experiment_is_an_assumption_and_lifts_no_doubt(say):
    lines = say(LEARNED_CHAIN, "--experiment", "x")
    assert lines[1] == "The learned graph has no causal path, but a weak one may have been missed."
    assert lines[3:5] == [
        "This assumes that the experiment turns out as in the drawing, which has m -- x.",
        "So it finds no effect along any -- there. For open directions, use plan.",
    ]
    assert say(LEARNED_CHAIN, "--experiment", "x", name="table")[:4] == lines[:4]
    assert say(TRIANGLE, "--experiment", "x")[2:4] == [
        "This assumes that the experiment turns out as in the drawing, which has x -> y and "
        "z -> x.",
        "",
    ]


def test_an_open_line_is_no_conflict_in_a_plan(say):
    graph = "x -- m -- y -- w"
    assert "goes against" not in "".join(say(graph, "--require", "m -> y", command="plan"))
    assert cgstrong.plan(parse(graph), require="m -> y").obstacle == "pattern"


def test_a_contradicted_zero_gives_the_number_and_a_test(say):
    lines = say("x; y; m", "--covariance", "chain", "--samples", 1000)
    assert lines[0] == "Your graph says that x does not affect y. The data disagree."
    assert lines[1].startswith("They give 6.000 (95% interval")
    assert lines[-1] == "Next: to test the graph against the data, run independences."


def test_the_rows_of_each_estimate_are_counted(say, put):
    z, x, y, _ = NOISE
    frame = pd.DataFrame({"z": np.where(np.arange(600) < 50, np.nan, z), "x": z + x, "y": x + y})
    put("d.csv", frame.to_csv(index=False))
    words = TRIANGLE, "--data", "d.csv", "--members", "maximal"
    assert "The estimate uses 550 to 600 rows " in "".join(say(*words, code=1))
    assert "From 550 to 600 rows." in "".join(say(*words, command="adjust"))


def test_the_other_treatments_are_said_to_be_held_fixed(say):
    assert say("x -> m -> y", "-x", "m", "--covariance", "chain")[0] == (
        "Effect of m on y (with x held fixed): 3.000."
    )


def test_a_pattern_names_its_assumption(say):
    assert say("x -- m -- y", "--pdag")[2] == (
        "This assumes that your arrows are right and each -- is an arrow one way or the other, and "
        "that no confounder is missing."
    )


def test_the_text_of_adjust_shows_few_sets_and_estimates_no_more(say, terminal):
    star = "; ".join(f"x -- n{n}" for n in range(20)) + "; x -- y"
    assert sum(line.startswith("n") for line in say(star, command="adjust")) == 21
    with terminal():
        lines = say(star, command="adjust")
    assert lines.index("-f table lists more.") - lines.index("adjust for") == 18
    data = cgstrong.read_covariance("triangle")
    for each_set, count in (True, 2), (False, 1):
        found = cgstrong.adjust(parse(TRIANGLE), "x", "y", data=data, limit=2, each_set=each_set)
        assert len(found.bounds["y"].effects) == count


def test_the_frame_of_bounds_has_the_doubt(say):
    found = cgstrong.effect_bounds(
        parse(RECORD + "y -> x <- z"), "x", "y", cgstrong.read_covariance("triangle")
    )
    assert found.to_frame().conclusion[0].startswith("The effect of x on y is not identified.")


def test_names_keep_their_case(cli):
    shown = cli("adjust", "-", "-x", "X", "-y", "Y", "-f", "text", stdin="A -> Y <- B; Y -> X")
    assert shown.stdout.startswith("The effect of X on Y is 0.\n")


@pytest.mark.parametrize("name", ["school [id]", "pupil's class", "a\tb", "$id `x`"])
def test_a_suggestion_works_when_pasted_into_a_shell(say, put, name):
    frame = pd.DataFrame({"x": NOISE[0], "y": NOISE[1], "n": np.arange(600) % 3})
    put("d.csv", frame.assign(**{name: 0.5}).to_csv(index=False))
    with pytest.raises(cgstrong.DataError) as caught, in_the_shell():
        cgstrong.estimate_effect("d.csv", "x", "y", frequencies=name)
    pasted = re.search(r"--weights .*", caught.value.cause)[0]
    shell = ["bash", "-c", f"printf '%s\\n' {pasted}"]
    words = subprocess.run(shell, capture_output=True, text=True, check=True).stdout.splitlines()
    assert words == ["--weights", name]
    assert "Rows are weighted by" in "".join(say("x -> y", "--data", "d.csv", *words))


def test_knowledge_against_a_learned_edge_says_to_learn_again(cli, put):
    a, b, c, d = NOISE
    put("d.csv", pd.DataFrame({"a": a, "b": a + c, "c": b + c + d, "d": b}).to_csv(index=False))
    cli("learn", "d.csv", "-o", "g.dot")

    def refusal(*known):
        return cli("strong", "g.dot", *known, code=2).stderr.removeprefix("g.dot: ").strip()

    assert refusal("--require", "b -> c") == (
        "the graph was learned with b -- c, and no equivalent graph agrees with what is known; "
        "learn again with --require 'b -> c'"
    )
    assert "b -> c" in cli("learn", "d.csv", "--require", "b -> c", "-f", "edges").stdout
    assert refusal("--require", "a -> d").startswith(
        "the graph was learned with no edge between a and d,"
    )
    assert refusal("--forbid", "a -> b").endswith("learn again with --forbid 'a -> b'")
    assert "learn again" not in refusal("--require", "b -> c; c -> b")


def test_tiers_are_not_advised_once_they_were_given(cli, put):
    x = NOISE[0]
    put("d.csv", pd.DataFrame({"x": x, "y": x**2 + x + NOISE[1]}).to_csv(index=False))
    assert "Learn again with --tier" in cli("learn", "d.csv").stderr
    assert "--tier" not in cli("learn", "d.csv", "--tier", "x", "--tier", "y").stderr


@pytest.mark.parametrize("jobs", [1, 2])
def test_drawn_and_learned_graphs_make_one_table(cli, put, jobs):
    put("a.txt", 'x -> "p,\\"q\\"" -> y')
    put("b.txt", RECORD + "x -- y")
    output = cli("adjust", "a.txt", "b.txt", "-x", "x", "-f", "csv", "--jobs", jobs).stdout
    learned = "This graph was learned from 9 rows, and may be wrong"
    assert list(csv.reader(output.splitlines())) == [
        ["file", "treatment", "outcome", "members", "adjust", "latent", "learned"],
        ["a.txt", "x", "", "maximal", "{}", "{}", ""],
        ["a.txt", "x", "", "maximal", '{"p,\\"q\\""}', "{}", ""],
        ["b.txt", "x", "", "maximal", "{}", "{}", learned],
        ["b.txt", "x", "", "maximal", "{y}", "{}", learned],
    ]


# A page says so once for the belief, and once for each of the nine sets that can be chosen.
@pytest.mark.parametrize(("name", "times"), [("text", 1), ("html", 10)])
def test_only_the_sets_that_are_shown_are_listed(say, terminal, name, times):
    """There are 2 ** 20, so a list would stop at its limit, with exit code 3."""
    graph = "; ".join(f"a{n} -> x; a{n} -> b{n} -> y" for n in range(20)) + "; x -> y"
    with terminal() if name == "text" else nullcontext():
        shown = say(graph, "--members", "drawn", name=name)
    assert "".join(shown).count("-f table lists more") == times


def test_a_pipe_gets_every_valid_set(say):
    graph = "; ".join(f"a{n} -> x; a{n} -> b{n} -> y" for n in range(4)) + "; x -> y"
    lead, *lines = say(graph)
    start = lines.index("It is also valid to adjust for any one of these sets:") + 1
    named = [lead.partition("adjust for ")[2], *lines[start : start + 15]]
    assert {frozenset(re.findall(r"[ab]\d", line)) for line in named} == {
        frozenset(nodes) for nodes in product(*((f"a{n}", f"b{n}") for n in range(4)))
    }
    assert "The list of sets is cut short." not in lines
    assert "The list of sets is cut short." in say(graph, "--limit", 12)
    shown = repr(found := cgstrong.identify(parse(graph), "x", "y"))
    assert "`levels['drawn'].minimal` lists more." in shown
    assert len(found.levels["drawn"].minimal) == 16


def test_a_pipe_names_every_edge_that_an_answer_relies_on(say, terminal):
    graph = "; ".join(f"x -> m{n} -> y" for n in range(10))
    assert "x comes before m0, m1, m2, m3, m4, m5, m6, m7, m8 and m9, and that" in say(graph)[1]
    with terminal():
        assert "m6 and m7, that 2 more edges are as drawn, and that" in say(graph)[1]


def test_the_page_starts_with_the_belief_that_leads(say):
    page = "".join(say(LEARNED_CHAIN, "--covariance", "chain", name="html"))
    assert 'polite"><p><b>The effect of x on y is 0 or 6.000.</b>' in page
    assert json.loads(re.search(r'application/json">(.*?)</script>', page)[1])["lead"] == 1


def test_python_is_told_keywords():
    text = repr(cgstrong.plan(parse("a -> b")))
    assert "If b does, 1 edge is settled. Plan again, adding\n    `require='a -> b'`" in text
    assert "If it does not, 0 edges are settled." in text


def test_no_experiment_is_advised_on_a_latent_node(cli):
    def explained(role):
        graph = f"dag {{ u {role} u -> x }}"
        return cli("explain", "-", "u", "x", "-f", "text", stdin=graph).stdout

    assert ("at random" in explained(""), "at random" in explained("[latent]")) == (True, False)

"""The answer first, in sentences: on a terminal, with `-f text`, and in Python."""

import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import cgstrong
from tests.conftest import ASTHMA
from tests.graphs import parse

CONFOUNDED = "z -> x -> y <- z"
ASKED = "-x", "x", "-y", "y"
Z, X, Y = np.random.default_rng(0).normal(size=(3, 400))
DATA = pd.DataFrame({"z": Z, "x": Z + X, "y": 2 * (Z + X) + Z + Y})


@pytest.fixture
def text(cli, put):
    put("d.csv", DATA.to_csv(index=False))

    def run(command, graph, *words, code=0):
        return cli(command, "-", *words, "-f", "text", stdin=graph, code=code).stdout

    return run


def test_identify_leads_with_the_effect_the_set_and_what_it_relies_on(text):
    one = cgstrong.estimate_effect(DATA, "x", "y", "z")
    low, high = one.interval
    assert text("identify", CONFOUNDED, *ASKED, "--data", "d.csv") == (
        f"""\
Effect of x on y: {one.effect:.3f} (95% interval {low:.3f} to {high:.3f}).
Adjusted for z.
This assumes that x comes before y, that z comes before x, and that no confounder is missing.
If a hidden confounder were as strong as z, there would be no bound on the effect. One that \
explains 84.4% of the remaining variance of both x and y could remove it.

The estimate uses 400 rows and assumes a linear model.
"""
    )


@pytest.mark.parametrize(
    ("graph", "more", "lines"),
    [
        (
            "x -> y <- p",
            (),
            "The effect of x on y can be estimated with no adjustment.\n"
            "This assumes that x comes before y, and that no confounder is missing.",
        ),
        (
            "x -> y <- p",
            ("--require", "x -> y"),
            "The effect of x on y can be estimated with no adjustment.\n"
            "This holds in every equivalent graph that agrees with what is known, if no ",
        ),
        ("y -> x", (), "The effect of x on y is 0, if your graph is right.\nThere is no path"),
        ("x -> y <-> x", (), "The effect of x on y cannot be estimated by adjusting.\n"),
        (
            "i -> x -> y <-> x",
            (),
            "The effect of x on y cannot be estimated by adjusting, but the instrument i gives it.",
        ),
        (
            "x -> m -> y <- x",
            ("--direct",),
            "To estimate the direct effect of x on y, adjust for m.",
        ),
        (
            CONFOUNDED,
            ("--test", "--given", ""),
            "A regression without controls does not give the effect of x on y.\n"
            "{} leaves the route x <- z -> y open.\nAdjust for z instead.",
        ),
    ],
)
def test_each_kind_of_answer(text, graph, more, lines):
    assert text("identify", graph, *ASKED, *more).startswith(lines)


def test_adjust_gives_the_range_and_the_knowledge_that_settles_it(text):
    words = "adjust", "x -> y", *ASKED, "--data", "d.csv"
    effect = f"{cgstrong.estimate_effect(DATA, 'x', 'y').effect:.3f}"
    lines = text(*words).splitlines()
    assert lines[0] == f"The effect of x on y is 0 or {effect}."
    assert lines[7].split() == ["(no", "causal", "path)", "0"]
    assert lines[-4:] == [
        "Next: if you know that x causes y, pass",
        "  --require 'x -> y'",
        "If you know that it does not, pass",
        "  --forbid 'x -> y'",
    ]
    assert text(*words, "--require", "x -> y").startswith(
        f"Effect of x on y: {effect} (95% interval"
    )
    assert text("adjust", "x -> y", "-x", "x").startswith(
        "The effects of x may differ between equivalent graphs."
    )


def test_warnings_follow_the_answer(text, put):
    put("few.csv", DATA.assign(y=DATA.x + DATA.z).to_csv(index=False))
    for command, more in ("identify", ()), ("adjust", ("--require", CONFOUNDED)):
        answer, warning, *_ = text(command, CONFOUNDED, *ASKED, *more, "--data", "few.csv").split(
            "\n\n"
        )
        assert (answer[:17], warning[:9], "give y exactly" in warning) == (
            "Effect of x on y:",
            "Warning: ",
            True,
        )


def test_explain_gives_causal_words_before_any_rule(text):
    graph = "a -> c <- b; c -> d; e -- f"
    strong = text("explain", graph, "c", "d").splitlines()
    assert strong[0] == "c -> d is strong: c is a direct cause of d in every equivalent graph."
    assert (
        strong[4]
        == "  1. S1: the triplex (a, c, b) needs a -> c or b -> c, and either forces c -> d."
    )
    assert text("explain", graph, "a", "c").endswith(
        "Next: to settle it, set a at random. c still depends on it only if a -> c.\n"
    )
    assert text("explain", graph, "e", "f").endswith("If not, set f to tell f -> e from e -- f.\n")
    assert "follows from what is known" in text("explain", graph, "a", "c", "--require", "a -> c")


@pytest.mark.parametrize(
    ("words", "code", "first"),
    [
        (("strong",), 0, "0 of 2 edges are strong: the same in every equivalent graph."),
        (
            ("strong", "--require", "z -> x"),
            0,
            "2 of 2 edges are strong: the same in every equivalent graph that agrees with what is "
            "known.",
        ),
        (
            ("plan",),
            0,
            "The best experiment is to set x at random: it settles 1 to 2 of the 2 open edges.",
        ),
        (("independences",), 0, "The graph implies 1 independence among its observed variables."),
        (("fit", "--data", "d.csv"), 1, "The data reject the graph: p < 0.0001, from 400 rows."),
        (
            ("independences", "--data", "d.csv"),
            1,
            "The data reject 1 of the 1 independence that the graph implies, at the level 0.01.",
        ),
    ],
)
def test_the_first_line_answers(text, words, code, first):
    assert text(words[0], "z -> x -> y", *words[1:], code=code).splitlines()[0] == first


def test_a_pipe_a_file_and_a_terminal_get_the_same_text(cli, terminal, tmp_path):
    words = "identify", ASTHMA, "-x", "smog", "-y", "absence"
    piped = cli(*words).stdout
    assert piped.startswith("To estimate the effect of smog on absence, adjust for noise.\n")
    with terminal():
        assert cli(*words).stdout == piped
        cli(*words, "-o", "stored")
    assert (tmp_path / "stored").read_text() == piped


def test_a_learned_graph_says_so(text):
    record = '# cgstrong learned: {"rows": 9, "warnings": [], "knowledge": null}\n'
    assert "This graph was learned from 9 rows" in text("identify", record + CONFOUNDED, *ASKED)


def results():
    graph = parse(CONFOUNDED)
    return {
        "Effect of x on y: ": cgstrong.identify(graph, "x", "y", data=DATA),
        "The effects of x may differ": cgstrong.adjust(graph, "x"),
        "The effect of x on y is 0, ": cgstrong.rank_outcomes(graph, "x", DATA),
        "The effect of x on y is 0": cgstrong.effect_bounds(graph, "x", "y", DATA),
        "The graph is complete": cgstrong.fit(graph, DATA),
        "The best experiment": cgstrong.plan(graph),
        "The graph implies 1 independence": cgstrong.independences(parse("a -> b -> c")),
        "x -- y is not strong": cgstrong.explain(graph, "x", "y"),
    }


def test_a_result_shows_its_text_in_python_and_in_a_notebook():
    for start, result in results().items():
        assert repr(result).startswith(start)
        assert result._repr_html_().startswith(f"<div><p><b>{start}")
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_a_repr_leaves_a_stream_alone():
    found = cgstrong.adjust(parse("a -> x"), "x", stream=True)
    assert (repr(found), list(found.sets)) == ("<Adjustment, with streams>", [(), ("a",)])


def test_frames_have_the_rows_of_the_csv():
    identified, sets, ranking, bounds, fit, plan, implied, _ = results().values()
    assert list(sets.to_frame().adjust) == ["{}", "{y}", "{z}", "{y, z}"]
    assert list(ranking.to_frame().outcome.unique()) == list(ranking)
    assert list(bounds.to_frame().effect) == pytest.approx([one.effect for one in bounds.effects])
    assert list(identified.to_frame()) == list(bounds.to_frame()) == list(ranking.to_frame())
    assert list(identified.to_frame().role) == ["estimate"]
    assert list(fit.to_frame().role) == ["test", "edge", "edge", "edge"]
    assert list(plan.to_frame().node) == ["x", "y", "z"]
    assert implied.to_frame().to_numpy().tolist() == [["a", "c", "{b}"]]
    labelled = cgstrong.label_edges(parse("a -> c <- b; c -> d")).to_frame()
    assert list(labelled.strong) == [False, False, True]


def test_adjust_shows_the_usual_options_first(cli):
    first = cli("adjust", "--help").stdout.partition("Options:")[2].partition("\n\n")[0]
    assert re.findall(r"(?m)^  (?:-\w, )?(--\w+)", first) == [
        *("--treatment", "--outcome", "--members", "--count", "--data", "--format", "--help")
    ]


def test_the_picture_marks_the_roles_the_set_and_the_paths(cli):
    graph = "z -> x -> y <- z; u -> y; x -> d"
    picture = cli("identify", "-", *ASKED, "--latent", "u", "-f", "svg", stdin=graph).stdout
    shapes = dict(re.findall(r"(?s)<title>(.*?)</title>\s*<\w+ (fill=.*?) (?:d|points)=", picture))
    fills = {node: re.match('fill="(.*?)"', shapes[node])[1] for node in "xyzd"}
    assert fills == {"x": "#0b57a4", "y": "#dcebfa", "z": "#f6c453", "d": "none"}
    assert "dasharray" in shapes["u"]
    strokes = {
        name.replace("&#45;&gt;", ""): re.search('stroke="(.*?)"', shape)[1]
        for name, shape in shapes.items()
        if "&gt;" in name
    }
    assert strokes == {
        "xy": "#0b57a4",
        "zx": "#b45309",
        "zy": "#b45309",
        "uy": "black",
        "xd": "black",
    }


def test_dagittys_positions_and_latent_nodes_show_in_every_drawing(cli):
    graph = 'dag { a [pos="0,2"] b [latent,pos="3,1"] c [pos="1,0"] a -> b -> c }'
    result = cli("strong", "-", "-f", "svg", stdin=graph)
    found = re.findall(r'<text [^>]*x="(.*?)" y="(.*?)"[^>]*>([abc])<', result.stdout)
    across, down = (
        "".join(row[2] for row in sorted(found, key=lambda row: float(row[n]))) for n in (0, 1)
    )
    assert (across, down, "not observed" in result.stdout) == ("acb", "cba", True)
    assert "note: the latent b is taken as observed here" in result.stderr
    page = cli("strong", "-", "-f", "html", stdin=graph).stdout
    content = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    assert (content["places"], content["roles"]) == (
        [[0, 108], [162, 54], [54, 0]],
        {"latent": [1]},
    )


def test_a_0_that_rests_on_a_learned_edge_is_never_called_sure(text):
    record = '# cgstrong learned: {"rows": 9, "warnings": [], "knowledge": null}\n'
    assert text("identify", record + "y -> x <- z", *ASKED).splitlines()[:3] == [
        "The effect of x on y is not identified.",
        "It is 0 if y -> x is right. But that was learned from data, and only knowledge can prove "
        "a 0.",
        "",
    ]


def test_a_product_in_a_formula_suggests_subgroups(cli, put):
    put("d.csv", DATA.assign(g=DATA.index % 2).to_csv(index=False))
    put("model.r", "dagify(y ~ x + x:g + z, x ~ z)")
    asked = "identify", "model.r", *ASKED
    start = "our formula lets the effect vary with g. For its subgroups, "
    assert cli(*asked).stdout.endswith(f"pass --data.\nY{start}also pass\n  --by g\n")
    assert cli(*asked, "--data", "d.csv").stdout.endswith(f"Next: y{start}pass\n  --by g\n")
    after = cli(*asked, "--data", "d.csv", "--by", "g").stdout
    assert ("\n1 minus 0 " in after, "Next" in after) == (True, False)


@pytest.mark.parametrize("command", ["identify", "adjust"])
def test_the_answer_says_how_many_rows_were_kept(text, ask, command):
    more = *ASKED, "--data", "d.csv", "--where", "z < 1", "--derive", "v=z^2"
    if command == "adjust":  # else x causes z in some equivalent graph
        more += "--tier", "z", "--tier", "*"
    kept = int((DATA.z < 1).sum())
    shown = text(command, CONFOUNDED, *more)
    assert f"\nKept {kept} of 400 rows, where z < 1. Derived v = z^2.\n" in shown
    assert "selected" not in shown
    assert ask(command, CONFOUNDED, *more)["preparation"] == {
        "where": ["z < 1"],
        "derived": {"v": "z^2"},
        "rows_before": 400,
        "rows_kept": kept,
    }

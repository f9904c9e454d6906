"""What the page holds, against brute force."""

import json
import re
import shutil

import pandas as pd
import pytest
import statsmodels.formula.api as smf

import cgstrong
from cgstrong import FormatError, MixedGraph, dumps
from cgstrong.formats.page import witnesses
from tests.conftest import ASTHMA, noise
from tests.graphs import parse

GRAPHS = [
    "a -> c <- b; c -> d",
    "a -- b -- c -- a; c -- d",
    "a -> c <- b; a -> d <- b; c -- d; d -> e",
    "a -> b -- c; c -> d <- e; e -- f; b -> d",
]


def content(page):
    return json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', page)[1])


def member_of(data, number):
    states = [edge[2] for edge in data["edges"]]
    for changes in (data["base"], data["members"][number]):
        for edge, state in zip(changes[::2], changes[1::2]):
            states[edge] = state
    ends = [(data["nodes"][a], data["nodes"][b]) for a, b, *_ in data["edges"]]
    arrows = [pair[:: 1 if state == 1 else -1] for pair, state in zip(ends, states) if state < 3]
    lines = [pair for pair, state in zip(ends, states) if state == 3]
    return states, MixedGraph(data["nodes"], arrows, lines)


@pytest.mark.parametrize("small", [0, 100])
@pytest.mark.parametrize("text", GRAPHS)
@pytest.mark.parametrize("known", [None, "first"])
def test_each_witness_is_a_member_in_which_its_edge_differs(
    cli, put, monkeypatch, text, known, small
):
    monkeypatch.setattr(witnesses, "_SMALL_PART", small)
    graph = parse(text)
    members = list(cgstrong.members(graph, "all"))
    options = []
    if known:
        arrow = next(member.directed[0] for member in members if member.directed)
        members = [member for member in members if arrow in member.directed]
        options = ["--known", put("known", " -> ".join(arrow))]
    data = content(cli("strong", "-", "-f", "html", *options, stdin=text).stdout)
    for position, (a, b, state, ways, strong, why, _) in enumerate(data["edges"]):
        pair = data["nodes"][a], data["nodes"][b]
        assert strong == (len({member.edge(*pair) for member in members}) == 1)
        directed = {arrow for member in members for arrow in member.directed}
        assert ways == (pair in directed) + 2 * (pair[::-1] in directed)
        assert bool(why) != any(position in part for part in data["free"])
        for number in () if strong else why:
            states, member = member_of(data, number)
            assert member in members
            assert states[position] != state


def test_equivalent_graphs_give_the_same_bytes():
    assert dumps(parse("a -> b -> c"), "html") == dumps(parse("c -> b -> a"), "html")


def test_the_size_is_bounded_on_a_long_path():
    sizes = [
        len(dumps(parse("\n".join(f"n{at} -> n{at + 1}" for at in range(size))), "html"))
        for size in (500, 2000)
    ]
    assert sizes[1] < 4 * sizes[0]


@pytest.mark.parametrize("name", ["dot", "edges", "json", "csv"])
def test_support_comes_back_from_what_learn_wrote(cli, name):
    data = ASTHMA.parent / "data" / "asthma.csv"
    learn = "learn", data, "--bootstrap", 2, "--column", "smog", "--column", "traffic"
    page = cli("strong", "-", "-f", "html", stdin=cli(*learn, "-f", name).stdout).stdout
    assert [edge[6] for edge in content(page)["edges"]] == [[1, 1, 0]]
    direct = content(cli(*learn, "-f", "html").stdout)
    assert content(page) == direct


def test_the_page_records_whether_there_was_knowledge(cli, put):
    put("cov", "a,b\n1,0.5\n0.5,1\n")
    known = "--known", put("known", "a -> b")
    for command in (
        ("strong", put("graph", "a -> b")),
        ("learn", "cov", "--covariance", "--samples", 1000),
    ):
        pages = [cli(*command, "-f", "html", *more).stdout for more in ((), known)]
        assert [content(page)["known"] for page in pages] == [False, True]


def test_knowledge_is_the_reason_for_just_the_edges_that_need_it(cli, put):
    """c -> d is strong in any case. q -> r follows from p -> q, which only knowledge gives."""
    graph = "a -> c <- b; c -> d; p -> q -> r"
    known = put("known", "c -> d; p -> q")

    def reasons(*more):
        data = content(cli("strong", "-", "-f", "html", *more, stdin=graph).stdout)
        return {
            data["nodes"][a] + data["nodes"][b]: [data["sentences"][at] for at in why]
            for a, b, _, _, strong, why, _ in data["edges"]
            if strong
        }

    given = ["Every member that agrees with your knowledge has it"]
    assert reasons("--known", known) == {"cd": reasons()["cd"], "pq": given, "qr": given}
    assert "knowledge" not in " ".join(reasons()["cd"])


def test_python_draws_labels_under_knowledge_as_the_command_does(cli, put):
    labelled = cgstrong.label_edges(parse("a -- b -- c"), known=[("b", "a")])
    drawn = cli("strong", "-", "--known", put("k.txt", "b -> a"), "-f", "html", stdin="a -- b -- c")
    assert dumps(labelled, "html") == drawn.stdout
    with pytest.raises(FormatError, match="not those of this graph"):
        dumps(cgstrong.Labelling(labelled.graph, labelled.strong), "html")


def test_a_cause_stands_just_above_its_first_effect(cli):
    page = cli("strong", "-", "-f", "html", stdin="a -> c <- b; c -> d -> e <- f").stdout
    assert dict(zip("abcdef", content(page)["row"])) == {
        "a": 0,
        "b": 0,
        "c": 1,
        "d": 2,
        "e": 3,
        "f": 2,
    }


def heights_in(picture):
    found = re.findall(r'<text[^>]* y="([-\d.]+)"[^>]*>([^<]*)<', picture)
    return {name: float(y) for y, name in found}


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
@pytest.mark.parametrize(
    ("tiers", "named"), [(["c", "d", "a,b"], ["Tier 1", "Tier 2", "Tier 3"]), (["c", "d", "a"], [])]
)
def test_a_picture_has_tiers_in_order_and_names_them_if_they_hold_all(cli, tiers, named):
    flags = [f"--tier={tier}" for tier in tiers]
    at = heights_in(cli("strong", "-", *flags, "-f", "svg", stdin="a -> b; c; d").stdout)
    assert at["c"] < at["d"] < at["a"]
    assert [name for name in at if name.startswith("Tier")] == named


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_a_cause_in_no_tier_stands_above_its_effect(cli):
    asked = "-xa", "-yb", "--tier=a", "--tier=b", "-f", "svg"
    at = heights_in(cli("identify", "-", *asked, stdin="p -> a -> b").stdout)
    assert at["p"] < at["a"] < at["b"]


def test_the_page_of_an_effect_leads_with_its_parts_and_sets_warnings_apart(cli, put):
    x, m, y = noise(3, 300)
    frame = pd.DataFrame({"x": x, "m": x + m, "y": (x + m) + x + y})
    put("d.csv", frame.loc[frame.index.repeat(4)].rename_axis("subject").to_csv())
    asked = "-xx", "-yy", "--direct", "--errors=classical", "--data", "d.csv", "-f", "html"
    page = cli("identify", "-", *asked, stdin="x -> m -> y <- x").stdout
    header = page.partition("<header>")[2].partition("</header>")[0]
    assert re.search(r"<p>Total effect [^<]* direct and [^<]* indirect\.</p>", header)
    assert re.search(r'<p class="warning"[^>]*>Warning: Rows with the same subject', header)


@pytest.mark.parametrize("gaps", [0, 100])
def test_a_total_is_split_only_into_figures_that_add_up(cli, put, gaps):
    a, b, x, m, y = noise(5, 300)
    frame = pd.DataFrame({"a": a, "b": a + b, "x": a + x, "m": a + x + m})
    frame["y"] = frame.b + frame.x + frame.m + y
    frame.loc[frame.y.nlargest(gaps).index, "m"] = None
    asked = "-xx", "-yy", "--direct", "--data", put("d.csv", frame.to_csv(index=False))
    graph = "a -> x -> m -> y <- b <- a; x -> y"
    page = cli("identify", "-", *asked, "-f", "html", stdin=graph).stdout
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', page, re.S)[1])
    said = {
        one["name"]: re.search(r"Total effect [^<]*", re.sub(r" \(.*?\)", "", one["answer"]))[0]
        for one in data["levels"][0]["choices"]
    }

    def slope(terms, rows):
        return smf.ols(f"y ~ x + {terms}", rows).fit().params["x"]

    total, direct = slope("b", frame), slope("b + m", frame)
    indirect = slope("b", frame.dropna()) - direct
    apart = f"Total effect {total:.4g}. The indirect part is {indirect:.4g}"
    apart += ", in the 200 rows that both estimates can use" * bool(gaps)
    split = f"Total effect {total:.4g}: {direct:.4g} direct and {indirect:.4g} indirect"
    assert said == {
        "b and m": f"{apart if gaps else split}.",
        "a and m": f"{apart}, if the direct effect is adjusted for b and m.",
    }


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_the_picture_of_an_effect_has_tiers_beside_a_hidden_cause(cli):
    asked = "-xx", "-yy", "--tier=z", "--tier=w", "--tier=x,y", "-f", "svg"
    at = heights_in(cli("identify", "-", *asked, stdin="z -> x -> y <- w; x <-> y").stdout)
    assert at["z"] < at["w"] < at["x"]
    assert at["Tier 2"] == pytest.approx(at["w"], abs=3)


LEARNED = '# cgstrong learned: {"rows": 9, "warnings": [], "knowledge": null}\n'
EITHER = "correlated noise, or of unknown direction"


def leading(cli, text, *options):
    data = content(cli("identify", "-", "-xx", "-yy", *options, "-fhtml", stdin=text).stdout)
    return data["levels"][data["lead"]]


@pytest.mark.parametrize(
    ("text", "options", "meaning"),
    [
        ("a -> x -- y", [], "correlated noise"),
        ("a -> x -- y", ["--pdag"], "of unknown direction"),
        ("x -- y", [], EITHER),
        (f"{LEARNED}a -> x -- y", [], EITHER),
    ],
)
def test_the_page_of_an_effect_says_how_a_line_was_read(cli, text, options, meaning):
    assert leading(cli, text, *options)["line"] == meaning


@pytest.mark.parametrize(
    ("text", "options", "causal"),
    [
        ("x -- y", [], [0]),
        ("x -- y", ["--pdag"], [0]),
        (f"{LEARNED}x -- y", [], [0]),
        (f"{LEARNED}x -- y", ["--members=drawn"], [0]),
        (f"{LEARNED.replace('[]', 'null')}x -- y", [], []),
        (f"{LEARNED.replace('[]', 'null')}y -> x <- z", [], []),
    ],
)
def test_an_open_direction_is_drawn_as_it_is_required(cli, text, options, causal):
    level = leading(cli, text, "--require=x -> y", *options)
    assert (level["states"][0], level["causal"]) == (1, causal)
    assert level["assumedOf"] == [[0, "required", "x → y is required"]]


@pytest.mark.parametrize(("members", "count"), [("maximal", 1), ("all", 0)])
def test_an_arrow_is_marked_as_causal_only_if_all_the_graphs_have_it(cli, members, count):
    asked = "identify", "-", "-xx", "-yy", f"--members={members}", "-fhtml"
    (level,) = content(cli(*asked, stdin="x -> y <- z", code=(0, 1)).stdout)["levels"]
    assert len(level["causal"]) == count


def test_an_experiment_settles_only_the_arrows_from_the_node_that_it_sets(cli):
    """To set y shows that it does not cause x, and leaves x -> y possible."""
    level = leading(cli, "x -- y", "--experiment=y", "--members=maximal")
    assert (level["states"][0], level["causal"]) == (1, [0])


@pytest.mark.parametrize(
    ("text", "given", "nodes", "opened"),
    [
        ("a -> x -> y <- a; x <-> y", "a", [0], 2),
        ("x <- a -> y", "", [], 2),
        ("x <- a -> y", "a", [0], 0),
        ("x -> a -> y", "a", [0], 0),
    ],
)
def test_a_tested_set_is_shown_whatever_the_answer(cli, text, given, nodes, opened):
    first = leading(cli, text, "--test", "--given", given)["choices"][0]
    assert (first["is_tested"], first["nodes"], len(first.get("open", ()))) == (True, nodes, opened)


def page_of(cli, put, frame, graph="z -> x -> y <- z", kind="html", code=0):
    asked = "-xx", "-yy", "--data", put("d.csv", frame.to_csv(index=False)), "-f", kind
    return cli("identify", "-", *asked, stdin=graph, code=code).stdout


def test_a_flag_on_the_page_is_set_as_code(cli, put):
    frame = pd.DataFrame(noise(3, 100).T, columns=[*"zxy"]).rename_axis("subject").reset_index()
    put("d.csv", frame.loc[frame.index.repeat(4)].to_csv(index=False))
    asked = "-xx", "-yy", "--data=d.csv", "--errors=classical", "-fhtml"
    assert "<code>--errors" in cli("identify", "-", *asked, stdin="x -> y").stdout


def test_the_page_of_a_flexible_estimate_has_its_figure_and_no_formula(cli, put):
    z, x, y = noise(3, 300)
    page = page_of(cli, put, pd.DataFrame({"z": z, "x": x + z**2, "y": y + 3 * z**2}))
    (choice,) = content(page)["levels"][0]["choices"]
    low, _, high = choice["estimates"][0]["span"]
    assert -0.3 < low < 0 < high < 0.3
    assert "allows for curves" in choice["basis"]
    assert (choice["curves"], len(choice["confounding"])) == ([], 1)
    assert "As a regression" not in page


def dosed(start=0):
    z, x, y = noise(3, 1500)
    return pd.DataFrame({"z": z, "x": start + x + z, "y": (x + z) ** 2 + z + y})


@pytest.mark.parametrize("start", [0, 20_000])
def test_the_page_holds_the_curve(cli, put, start):
    (choice,) = content(page_of(cli, put, dosed(start)))["levels"][0]["choices"]
    (curve,) = choice["curves"]
    assert (curve["axes"], len(curve["points"])) == (["x set to", "mean of y"], 10)
    for at, mean, low, high in curve["points"]:
        assert low < mean < high
        assert mean == pytest.approx((at - start) ** 2, abs=0.25)
    assert len(set(re.findall(r"<tr><td[^>]*>([^<]*)", curve["table"]))) == 10


def nested():
    """Only rows with a high z are treated, and the effect is z."""
    z, x, y = noise(3, 3000)
    x = 1 * ((z > 0.5) & (x > 0.3))
    return pd.DataFrame({"z": z, "x": x, "y": 3 * z + x * z + y})


@pytest.mark.parametrize("graph", ["z -> x -> y <- z", "x -> y <- z"])
def test_a_withheld_effect_has_no_number_for_all_rows(cli, put, graph):
    page = page_of(cli, put, frame := nested(), graph, code=1)
    data = content(page)
    (choice,) = data["levels"][data["lead"]]["choices"]
    (one,) = choice["estimates"]
    assert one["cause"] == "among the treated"
    assert one["span"][0] < frame.z[frame.x == 1].mean() < one["span"][2]
    assert [plot["effect"] for plot in choice["confounding"]] == [one["span"][1]]
    assert choice["chances"][0][0] > 0.4 > choice["chances"][1][0]
    assert f"{smf.ols('y ~ x + z', frame).fit().params['x']:.4g}" not in choice["basis"]
    assert "Crude" not in choice["details"]


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_a_picture_says_that_the_effect_is_withheld(cli, put):
    picture = page_of(cli, put, nested(), kind="svg", code=1)
    said = " ".join(heights_in(picture))
    assert "cannot be estimated from these data" in said
    assert "adjust for z" not in said


def test_a_warning_has_figures_only_beside_the_estimate_that_it_speaks_of(cli, put):
    a, b, x, m, y = noise(5, 2000)
    frame = pd.DataFrame({"a": a, "b": a + b, "x": a + x, "m": a + x + m})
    frame["y"] = frame.a + frame.b + frame.x + frame.m + y  # the graph lacks a -> y
    asked = "-xx", "-yy", "--direct", "--data", put("d.csv", frame.to_csv(index=False)), "-fhtml"
    data = content(cli("identify", "-", *asked, stdin="a -> x -> m -> y <- b <- a; x -> y").stdout)
    views = [view for level in data["levels"] for view in level["choices"] or [level]]
    first, *others = (re.findall(r"Warning: ([^<]*)", view["answer"]) for view in views)
    assert f"{smf.ols('y ~ x + a + m', frame).fit().params['x']:.4g}" in first[0]
    said = (
        "Sets that should agree give different effects, so the graph may be wrong. "
        "To see which, assume that your graph is right, and adjust for b and m."
    )
    assert others == [[said]] * 4


def tied():
    """The edge between a and c is about as likely as not."""
    a, b, c = noise(3, 300)
    return pd.DataFrame({"a": a, "b": a + b, "c": 1.26 * a + b + c})


@pytest.mark.parametrize("name", ["dot", "json", "csv", "tetrad"])
def test_resamples_and_ties_come_back_from_a_file(name):
    learned = cgstrong.learn(tied(), bootstrap=2)
    data = content(dumps(cgstrong.loads(dumps(learned, name)), "html"))
    assert (data["resamples"], data["ties"]) == (2, [1])


def test_a_tie_that_was_deleted_from_the_file_is_left_out():
    record = '{"rows": 9, "warnings": [], "knowledge": null, "ties": [["a", "z", "directed"]]}'
    graph = cgstrong.loads(f"# cgstrong learned: {record}\na -> b")
    assert content(dumps(graph, "html"))["ties"] == []


def test_a_warning_about_one_set_is_not_shown_beside_another(cli, put):
    a, b, x = noise(3, 300)
    frame = pd.DataFrame({"a": a, "b": a + b, "x": a + x, "y": 2 * a + b + x})  # y is b + x
    choices = content(page_of(cli, put, frame, "a -> x -> y <- b <- a"))["levels"][0]["choices"]
    assert {one["name"]: "give y exactly" in one["answer"] for one in choices} == {
        "b": True,
        "a": False,
    }

"""Pictures, as drawn by the system's Graphviz and by the one that pygraphviz carries."""

import os
import re
import shutil
import sys
from itertools import combinations, dropwhile
from xml.etree import ElementTree

import numpy as np
import pytest

import cgstrong
from cgstrong.graph.precedence import unconfirmed_edges
from tests.conftest import process
from tests.formats.studies import STUDIES, are_apart


@pytest.fixture(params=["system", "pygraphviz"])
def drawn(request, cli, monkeypatch):
    if request.param == "pygraphviz":
        monkeypatch.setenv("PATH", "nowhere")
    elif not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    return lambda *words, **more: cli(*words, "-", "-f", "svg", **more)


def places_in(picture):
    found = re.findall(r'<text[^>]* x="([-\d.]+)" y="([-\d.]+)"[^>]*>([^<]*)<', picture)
    return {name: complex(float(x), float(y)) for x, y, name in found}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('dag { a [pos="0,2"] b [pos="0,0"] c [pos="3,0"] a -> b b -> c }', []),
        (
            'digraph { a [pos="0,0"]; b [pos="0,200"]; c [pos="300,200"]; a -> b -> c }',
            ["--keep-attributes"],
        ),
    ],
)
@pytest.mark.parametrize("words", [["convert"], ["strong", "--tier=a", "--tier=b,c"]])
def test_the_positions_of_a_file_are_kept(drawn, text, options, words):
    at = places_in(drawn(*words, *options, stdin=text).stdout)
    assert "Tier 1" not in at
    assert (at["c"] - at["b"]) / (at["a"] - at["b"]) == pytest.approx(-1.5j, abs=0.02)


@pytest.mark.parametrize(
    ("text", "is_in_tiers"),
    [('a [pos="here"]; b [pos="0,0"]', True), ("layout=neato", False), ("layout=dot", True)],
)
def test_tiers_are_named_only_where_they_are_rows(drawn, text, is_in_tiers):
    asked = "strong", "--keep-attributes", "--tier=a", "--tier=b"
    at = places_in(drawn(*asked, stdin=f"digraph {{ {text}; a -> b }}").stdout)
    assert ("a" in at, "Tier 1" in at) == (True, is_in_tiers)


def test_nodes_have_names_in_the_first_picture_that_pygraphviz_draws():
    asked = "strong", "-", "--tier=early", "--tier=late", "-f", "svg"
    picture = process(*asked, input=b"early -> late", env={"PATH": "nowhere"}).stdout.decode()
    assert places_in(picture).keys() >= {"early", "late", "Tier 1", "Tier 2"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "a [label=<<B>x</I>>]",
            "Error: mismatched tag in line 1 ... x</I> ... in label of node a",
        ),
        ('a [shape=record, label="{x|"]', "Error: bad label format {x|"),
    ],
)
def test_an_error_of_graphviz_gives_no_picture(drawn, capfd, text, cause):
    result = drawn("convert", "--keep-attributes", stdin=f"digraph {{ {text}; a -> b }}", code=2)
    assert result.stdout == ""
    assert result.stderr == f"<stdin>: Graphviz could not draw the graph: {cause}\n"
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    "style",
    [
        *("concentrate=true", "splines=none", 'splines=""', "layout=patchwork"),
        *("edge [samehead=h, sametail=t]", "edge [arrowsize=0.0]", "edge [color=transparent]"),
    ],
)
def test_no_style_of_a_file_hides_or_merges_edges(drawn, style):
    def picture(style):
        text = f"digraph {{ {style}; node [shape=box]; d -> c [dir=none]; {{b; c; d}} -> a }}"
        return drawn("convert", "--keep-attributes", stdin=text).stdout

    assert picture(style) == picture("rankdir=TB")
    assert picture("edge [arrowsize=0.5]") != picture("rankdir=TB")


def test_the_legend_shows_on_a_dark_background(drawn):
    text = "digraph { bgcolor=black; fontcolor=white; a -> b }"
    picture = ElementTree.fromstring(drawn("strong", "--keep-attributes", stdin=text).stdout)
    assert [one.get("fill") for one in picture.iterfind("{*}g/{*}polygon")] == ["black", "white"]
    assert {one.get("fill", "black") for one in picture.iterfind("{*}g/{*}text")} == {"black"}


def test_the_time_limit_stops_graphviz(cli, put, monkeypatch, tmp_path):
    stuck = f"#!{sys.executable}\nimport os, time\n"
    stuck += f"open({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid()))\ntime.sleep(60)\n"
    put("dot", stuck).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    result = cli("strong", "-", "-o", "g.svg", "--time-limit=1", stdin="a -> b", code=3)
    assert "the time limit of 1 s was reached" in result.stderr
    assert not (tmp_path / "g.svg").exists()
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def points_of(shape):
    numbers = re.findall(r"-?[\d.]+", shape.get("d") or shape.get("points"))
    return np.array(numbers, dtype=float).reshape(-1, 2)


def shapes_in(picture):
    """Return each node's text and box, and the points along each edge, by its ends."""
    nodes, edges, t = [], {}, np.linspace(0, 1, 200)[:, None]
    for group in ElementTree.fromstring(picture).iterfind(".//{*}g"):
        path, polygon = group.find("{*}path"), group.find("{*}polygon")
        outline = polygon if path is None else path
        if group.get("class") == "node" and outline is not None:
            points = points_of(outline)
            nodes.append((group.findtext("{*}text"), [*points.min(0), *points.max(0)]))
        elif group.get("class") == "edge":
            points = points_of(path)
            edges[frozenset(group.findtext("{*}title").rsplit("->", 1))] = np.vstack(
                [
                    (1 - t) ** 3 * a + 3 * t * (1 - t) ** 2 * b + 3 * t**2 * (1 - t) * c + t**3 * d
                    for a, b, c, d in zip(points[::3], points[1::3], points[2::3], points[3::3])
                ]
            )
    return nodes, edges


@pytest.mark.parametrize("study", STUDIES)
def test_each_label_lies_on_its_own_edge_and_covers_nothing_else(drawn, study):
    graph, _ = study()
    nodes, edges = shapes_in(drawn("strong", stdin=cgstrong.dumps(graph)).stdout)
    assert all(are_apart(a, b) for (_, a), (_, b) in combinations(nodes, 2))
    found = {}
    for text, box in (node for node in nodes if node[0].endswith("%")):
        low, high = np.array(box[:2]), np.array(box[2:])
        gaps = {
            ends: np.maximum(low - points, points - high).max(axis=1).min()
            for ends, points in edges.items()
        }
        own, other = sorted(gaps, key=gaps.get)[:2]
        assert gaps[own] < 4
        assert gaps[other] > 0
        found[own] = text
    support = graph.learned.support
    # An edge without a direction has the share of any edge there.
    confirmed = {edge: edge not in unconfirmed_edges(graph) for edge in support}
    due = {
        frozenset(edge[:2]): f"{shares[confirmed[edge]]:.0%}" for edge, shares in support.items()
    }
    assert found.items() <= due.items()
    assert len(found) > 0.9 * len(due)


def supported(edges):
    return "".join(f"{edge}  # support: adjacent 1, shown 0.42, strong 0\n" for edge in edges)


def test_a_label_keeps_above_the_middle_of_a_level_edge(drawn):
    nodes, edges = shapes_in(drawn("strong", stdin=supported(["a -- b"])).stdout)
    (left, _, right, bottom), points = dict(nodes)["42%"], edges[frozenset("ab")]
    assert 0 < points[0, 1] - bottom < 4
    assert (left + right) / 2 == pytest.approx(points[:, 0].mean(), abs=3)


@pytest.mark.parametrize("arrow", ["a -> b", "b -> a"])
@pytest.mark.parametrize("options", [[], ["--keep-attributes"]])
def test_an_edge_that_knowledge_changes_loses_its_support(drawn, arrow, options):
    text = """graph { edge [support_adjacent=1, support_strong=0]
        a -- b [support_shown=0.4]; c -- d [support_shown=0.7] }"""
    result = drawn("strong", "--require", arrow, *options, stdin=text)
    assert re.findall(r">(\d+%)<", result.stdout) == ["70%"]
    assert result.stderr.endswith(
        "note: support is left out where the result differs from the file, as for a -- b\n"
    )


@pytest.mark.parametrize("place", ["2,0", "0,2", "-1,1"])
@pytest.mark.parametrize("other", ["", 'a_long_name [pos="0,1"]'])
@pytest.mark.parametrize("words", [["convert"], ["identify", "-xx", "-yy", "--time-limit=20"]])
def test_a_hidden_cause_bends_away_from_an_arrow_between_placed_nodes(drawn, words, place, other):
    text = f'dag {{ x [pos="0,0"] y [pos="{place}"] {other} x -> y x <-> y }}'
    nodes, edges = shapes_in(drawn(*words, stdin=text).stdout)
    arrow, to_x, to_y = (edges[frozenset(e)] for e in ("xy", ["x<->y", "x"], ["x<->y", "y"]))
    bend = to_x[0]
    assert len(edges) == 3
    assert bend == pytest.approx(to_y[0], abs=1)
    assert np.linalg.norm(arrow - bend, axis=1).min() > 10
    assert all(are_apart(box, (*bend, *bend)) for _, box in nodes)


IN_A_ROW = 'a [pos="0,0"] b [pos="1,0"] c [pos="2,0"] d [pos="3,0"]'


def test_two_hidden_causes_with_one_middle_keep_apart(drawn):
    text = f"dag {{ {IN_A_ROW} a -> d a <-> d b -> c b <-> c }}"
    nodes, edges = shapes_in(drawn("convert", stdin=text).stdout)
    outer, inner = (edges[frozenset(ends)][0] for ends in (["a<->d", "a"], ["b<->c", "b"]))
    assert np.linalg.norm(outer - inner) > 20
    for point in edges[frozenset("ad")]:
        assert all(are_apart(dict(nodes)[name], (*point, *point)) for name in "bc")


def test_a_picture_from_learning_counts_its_resamples(drawn):
    rows = "".join(f"{at % 7},{at % 7 + at % 3}\n" for at in range(50))
    picture = drawn("learn", "--bootstrap=3", stdin=f"a,b\n{rows}").stdout
    assert ">Support is from 3 resamples.<" in picture


def test_nodes_that_share_one_position_are_laid_out_anew(drawn):
    text = 'dag { a [pos="0,0"] b [pos="0,0"] a -> b a <-> b }'
    assert drawn("convert", stdin=text).stdout == drawn("convert", stdin="a -> b; a <-> b").stdout


def test_placed_nodes_with_short_names_leave_room_for_their_edge(drawn):
    text = 'dag { x [pos="0,0"] y [pos="1,0"] x -> y }'
    boxes = dict(shapes_in(drawn("convert", stdin=text).stdout)[0])
    assert boxes["y"][0] - boxes["x"][2] == pytest.approx(54, abs=1)


def test_a_note_counts_the_labels_that_find_no_room(drawn):
    pairs = [(a, b) for a in range(5) for b in range(5) if a != b]  # no two causes are alike
    result = drawn("strong", stdin=supported(f"a{a} -> b{b}" for a, b in pairs))
    lost = 20 - result.stdout.count(">42%<")
    assert 1 < lost < 20
    assert result.stderr.endswith(
        f"note: there is no room for the support of {lost} edges in the picture\n"
    )
    assert drawn("strong", stdin=supported(["a -- b"])).stderr == ""


@pytest.mark.parametrize("style", ["layout=circo", "rankdir=LR", 'label="A title"'])
def test_a_label_stays_on_its_edge_under_the_styles_of_a_file(drawn, style):
    support = "[support_adjacent=1, support_shown=0.42, support_strong=0]"
    text = f"digraph {{ {style}; node [shape=box]; a -> c {support}; b -> c }}"
    nodes, edges = shapes_in(drawn("strong", "--keep-attributes", stdin=text).stdout)
    centre = np.reshape(dict(nodes)["42%"], (2, 2)).mean(axis=0)
    assert np.linalg.norm(edges[frozenset("ac")] - centre, axis=1).min() < 10


def test_a_label_lies_on_an_edge_of_several_curves(drawn):
    support = "support_adjacent=1, support_shown=0.42, support_strong=0"
    bends = "0,282 300,282 300,250 300,220 300,120 400,100 400,60 400,30 0,60 0,28"
    text = f"""digraph {{ node [shape=box]; a [pos="0,300"]; b [pos="-99,0"]; c [pos="0,0"]
        a -> c [{support}, pos="e,0,18 {bends}"]; b -> c }}"""
    nodes, edges = shapes_in(drawn("strong", "--keep-attributes", stdin=text).stdout)
    centre = np.reshape(dict(nodes)["42%"], (2, 2)).mean(axis=0)
    assert np.linalg.norm(edges[frozenset("ac")] - centre, axis=1).min() < 2


def test_a_very_long_edge_gets_its_label(drawn):
    support = "support_adjacent=1, support_shown=0.42, support_strong=0"
    text = f'graph {{ a [pos="0,0"]; b [pos="1e8,1e8"]; a -- b [{support}] }}'
    at = places_in(drawn("strong", "--keep-attributes", stdin=text).stdout)
    assert at["42%"] == pytest.approx((at["a"] + at["b"]) / 2, rel=0.01)


def test_a_label_keeps_clear_of_one_that_the_file_has(drawn):
    support = "support_adjacent=1, support_shown=0.42, support_strong=0"
    text = f"digraph {{ a -> c [{support}, label=effect]; b -> c }}"
    at = places_in(drawn("strong", "--keep-attributes", stdin=text).stdout)
    assert abs((at["42%"] - at["effect"]).imag) > 14


@pytest.mark.parametrize("shape", ["record", "Mrecord"])
@pytest.mark.parametrize("style", ["", "layout=dot;"])
def test_records_side_by_side_keep_their_edges_and_labels(drawn, shape, style):
    support = "support_adjacent=1, support_shown=0.42, support_strong=0"
    text = f'graph {{ {style} b [shape={shape}, label="b|more"]; a -- b [{support}]; b -- c }}'
    picture = drawn("strong", "--keep-attributes", stdin=text).stdout
    assert shapes_in(picture)[1].keys() == {frozenset("ab"), frozenset("bc")}
    at = places_in(picture)
    assert at["a"].imag == pytest.approx(at["c"].imag)
    assert at["42%"].real == pytest.approx((at["a"].real + at["b"].real) / 2, abs=25)


@pytest.mark.parametrize(
    ("text", "causal"),
    [("z -- x -- y", []), ("z -- y -- x", []), ("z -> x <- w; x -> m -- y <- x", ["x y"])],
)
def test_no_causal_path_rests_on_an_open_direction(drawn, text, causal):
    picture = drawn("identify", "-xx", "-yy", "--pdag", stdin=text).stdout
    edges = ElementTree.fromstring(picture).iterfind(".//{*}g[@class='edge']")
    blue = (one for one in edges if one.find("{*}path").get("stroke") == "#0b57a4")
    assert [one.findtext("{*}title").replace("->", " ") for one in blue] == causal


NO_SET = "Adjusting alone cannot give the effect of x on y."
SEVERAL = (
    "The effect of x on y differs between the graphs that may be true. "
    "The data cannot tell whether x causes y."
)
REDRAWN = "Redrawn for the graphs that this answer is about"
FORK = "c -> x -> m -> y <- c"


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("x -> y", [], "For the effect of x on y, use no controls."),
        (FORK, [], "For the effect of x on y, adjust for c."),
        (FORK, ["--test", "--given=c"], "Adjusting for c gives the effect of x on y."),
        (
            "x -> y",
            ["--experiment=x", "--members=all"],
            "For the effect of x on y, use no controls. "
            "This assumes that the experiment turns out as in the drawing, which has x -> y.",
        ),
        ("x -> y; x <-> y", [], NO_SET),
        ("z -> x -> y; x <-> y", [], f"{NO_SET} Shown: the instrument z."),
        ("x -- y", ["--pdag"], SEVERAL),
        ("x -> y", ["--members=all"], f"{SEVERAL} {REDRAWN}: x -- y."),
        (
            FORK,
            ["--test", "--given=m"],
            "Adjusting for m does not give the effect of x on y. "
            "For the effect of x on y, adjust for c. Shown: the tested set.",
        ),
        ("x -> y", ["--direct"], "For the direct effect of x on y, use no controls."),
        (FORK, ["--direct"], "The direct effect of x on y is 0, if your graph is right."),
        (
            "x -> y",
            ["--require=y -> x"],
            "The drawing goes against what is known: it lacks y -> x. This answer is for the "
            "equivalent graphs that agree with what is known. The effect of x on y is 0. "
            f"{REDRAWN}: y -> x. Assumed: y -> x.",
        ),
    ],
)
def test_the_picture_of_an_effect_says_what_its_marks_cannot(drawn, text, options, said):
    picture = drawn("identify", "-xx", "-yy", *options, stdin=text, code=(0, 1)).stdout
    texts = [one.text for one in ElementTree.fromstring(picture).iterfind("{*}g/{*}text")]
    assert " ".join(dropwhile(lambda text: not text[0].isupper(), texts)) == said
    assert max(map(len, texts)) <= 72


@pytest.mark.parametrize(("options", "is_marked"), [([], False), (["--members=drawn"], True)])
def test_no_causal_path_is_marked_against_what_is_known(drawn, options, is_marked):
    asked = "identify", "-xx", "-yy", "--tier=y", "--tier=m", "--tier=x", *options
    picture = drawn(*asked, stdin="x -> m -> y").stdout
    assert ('stroke="#0b57a4"' in picture, ">causal path<" in picture) == (is_marked, is_marked)


def edges_with(picture, sign):
    edges = ElementTree.fromstring(picture).iterfind(".//{*}g[@class='edge']")
    found = (one for one in edges if sign in ElementTree.tostring(one, "unicode"))
    return sorted(one.findtext("{*}title") for one in found)


def test_a_causal_path_follows_the_directions_that_knowledge_gives(drawn):
    picture = drawn("identify", "-xx", "-yz", "--require=x -> y", stdin="x -- y -- z").stdout
    assert edges_with(picture, "#0b57a4") == ["x->y", "y->z"]
    assert edges_with(picture, 'polygon fill="none"') == ["x->y"]  # the hollow diamond


def test_a_tested_set_is_drawn_with_the_path_that_it_leaves_open(drawn):
    asked = "identify", "-xx", "-yy", "--test", "--given=a"
    picture = drawn(*asked, stdin="{a b} -> {x y}; x -> y").stdout
    assert (edges_with(picture, "#c81e1e"), edges_with(picture, "#b45309")) == (
        ["b->x", "b->y"],
        [],
    )
    assert picture.count('fill="#f6c453"') == 2  # a, and the legend


def test_a_blocked_path_is_coloured_along_a_hidden_cause(drawn):
    picture = drawn("identify", "-xx", "-yy", stdin="e <-> x; e -> y; x -> y").stdout
    assert edges_with(picture, "#b45309") == ["e->x", "e->y"]


LEARNED = '# cgstrong learned: {"rows": 9, "warnings": [], "knowledge": null}\n'


def test_a_learned_arrow_that_is_not_strong_is_dashed(drawn):
    picture = drawn("convert", stdin=f"{LEARNED}a -> c <- b; c -> d").stdout
    assert (edges_with(picture, "dasharray"), ">not strong<" in picture) == (["a->c", "b->c"], True)
    assert "strong" not in drawn("convert", stdin=f"{LEARNED}a -> b -> c -> a").stdout


@pytest.mark.parametrize(
    "words",
    [
        *(["strong", "-fsvg"], ["enumerate", "-fsvg"], ["diff", "old.txt", "-fsvg"]),
        *(["strong", "-ftikz"], ["identify", "-xa", "-yb", "-ftikz"]),
    ],
)
def test_each_picture_says_that_its_graph_was_learned(cli, put, words):
    put("old.txt", "a -> b")
    picture = cli(*words, "-", stdin=f"{LEARNED}a -- b", code=(0, 1)).stdout
    assert "The graph was learned from 9 rows, and may be wrong." in picture


def test_a_picture_names_what_was_assumed(drawn):
    known = "--forbid=d -> c", "--tier=e", "--tier=f,g"
    texts = ElementTree.fromstring(drawn("strong", *known, stdin="c -> d; e -> f; g").stdout)
    assert [one.text for one in texts.iterfind("{*}g/{*}text")][-2:] == [
        "Assumed absent: d -> c.",
        "Assumed order: e; {f, g}.",
    ]


STRONG = "strong: in every equivalent graph"
LINES = "correlated noise if strong, and otherwise of unknown direction"


@pytest.mark.parametrize(
    ("words", "text", "legend"),
    [
        (["strong"], "a -> c <- b", {"not strong"}),
        (["strong"], "a -> b", {"not strong", "a — b", LINES}),
        (
            ["strong", "--require=a -> b"],
            "a -> b",
            {f"{STRONG} that agrees with what is known", "◊", "assumed: a required edge"}
            | {"Assumed: a -> b."},
        ),
        (["convert"], "a <-> b", {"a ↔ b", "a hidden common cause"}),
        (["convert"], "a -- b", set()),
        (
            ["identify", "-xa", "-yb", "--members=drawn"],
            "a -- b",
            {"treatment", "outcome", "a — b", "correlated noise, or of unknown direction"}
            | {"The effect of a on b is 0, if your graph is right."},
        ),
    ],
)
def test_the_legend_explains_just_what_is_drawn(drawn, words, text, legend):
    texts = ElementTree.fromstring(drawn(*words, stdin=text).stdout).iterfind(".//{*}text")
    assert {one.text for one in texts} - set("abc") == legend


def boxes_in(picture):
    """Return the names in each node that has several, and the number of edges."""
    groups = ElementTree.fromstring(picture).findall(".//{*}g[@class]")
    texts = [[t.text for t in g.iterfind("{*}text")] for g in groups if g.get("class") == "node"]
    return [" ".join(one) for one in texts if one[1:]], sum(
        g.get("class") == "edge" for g in groups
    )


CONFOUNDED = "{a b c d e} -> {x y}; x -> y"


@pytest.mark.parametrize(
    ("words", "text", "boxes", "edges"),
    [
        (["convert"], CONFOUNDED, ["a b c d e"], 3),
        (["strong"], f"{CONFOUNDED}; z -> x", ["a b c d e"], 4),
        (["identify", "-xx", "-yy"], CONFOUNDED, ["a b c d e"], 3),
        (["convert"], "{a b c d} -> {p q r s} -> {x y}", ["a b c d", "p q r s"], 3),
        (["convert"], "{a b c d e f g} -> {x y}", ["a, b, c, d, e, f, g"], 2),
        (["convert"], r'{z "<b>" "&amp;" "\N"} -> {x y}', [r"&amp; <b> \N z"], 2),
        (["convert"], "{a b c} -> {x y}", [], 6),
        (["convert"], "{a b c d} -> x", [], 4),
        (["convert"], f"{CONFOUNDED}; z -> e", ["a b c d"], 6),
        (["convert"], f"{CONFOUNDED}; e <-> y", ["a b c d"], 6),
        (["convert"], "{a b c d e} -> {x y}; {a b c d} -> z; e -- z", ["a b c d"], 6),
        (["identify", "-xx", "-yy", "--latent=e"], CONFOUNDED, ["a b c d"], 5),
        (["strong", "--require=e -> x"], CONFOUNDED, ["a b c d"], 5),
        (["strong", "--tier=e", "--tier=z"], f"{CONFOUNDED}; z", ["a b c d"], 5),
        (
            ["convert", "--keep-attributes"],
            f"digraph {{ {CONFOUNDED}; e [color=red]; f -> x [color=red]; f -> y }}",
            ["a b c d"],
            7,
        ),
    ],
)
def test_confounders_share_a_box_unless_anything_differs(cli, words, text, boxes, edges):
    picture = cli(*words, "-", "-fsvg", stdin=text).stdout
    assert boxes_in(picture) == (boxes, edges)
    assert ("in a shared box" in picture) == bool(boxes)


def test_a_box_keeps_its_tier_its_support_and_its_unconfirmed_edges(drawn):
    record = (
        '# cgstrong learned: {"rows": 9, "warnings": null, "knowledge": {"required": [], '
        '"forbidden": [], "tiers": [["v1", "v2", "v3", "v4", "v5"], ["x", "y"]]}}\n'
    )
    text = supported(["x -> y", "v5 -> x", *(f"v{n} -> {b}" for n in range(1, 5) for b in "xy")])
    text += "\nv5 -> y  # support: adjacent 1, shown 0.9, strong 0"
    picture = drawn("strong", stdin=record + text).stdout
    assert boxes_in(picture)[0] == ["v1 v2 v3 v4"]
    assert (picture.count(">42%<"), picture.count(">90%<")) == (3, 1)
    at = places_in(picture)
    assert at["Tier 1"].imag == pytest.approx(at["v5"].imag, abs=3)
    assert at["v4"].imag < at["Tier 2"].imag
    assert len(re.findall(r'<path[^>]*stroke-dasharray="1,5"', picture)) == 1


def test_positions_and_graph_files_keep_each_confounder(cli):
    places = " ".join(f'{node} [pos="{at},{at // 5}"]' for at, node in enumerate("abcdexy"))
    picture = cli("convert", "-", "-fsvg", stdin=f"dag {{ {places} {CONFOUNDED} }}").stdout
    assert boxes_in(picture) == ([], 11)
    for name in "dot", "json":
        written = cli("convert", "-", "-f", name, stdin=CONFOUNDED).stdout
        assert cgstrong.loads(written) == cgstrong.loads(CONFOUNDED)

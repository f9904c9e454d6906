"""The page in a real browser."""

from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import cgstrong
from tests.conftest import ASTHMA, noise
from tests.estimation.test_instruments import table as instrumented
from tests.estimation.test_sensitivity import TWO
from tests.estimation.test_sensitivity import table as confounded
from tests.formats.page.test_content import dosed, nested
from tests.formats.studies import STUDIES, are_apart


def test_the_graph_with_its_counts_and_a_strong_edge(opened):
    page = opened()
    assert (
        page.one("#counts").text == "9 variables. Strong: 5 of 7 arrows, 1 of 3 undirected edges."
    )
    assert (len(page.texts("#canvas .edge")), len(page.texts("#canvas .strong"))) == (10, 6)
    dashes = [
        page.one(f"#canvas {edge} .stroke").value_of_css_property("stroke-dasharray")
        for edge in (".strong", ".edge:not(.strong)")
    ]
    assert dashes == ["none", "6px, 4px"]
    page.press("asthma → absence")
    assert page.one("#panel h2").text == "asthma → absence is strong"
    assert page.texts("#panel li")[-1].endswith("either forces asthma → absence.")


def test_an_edge_that_is_not_strong_draws_a_member(opened):
    page = opened()
    page.press("noise — traffic")
    page.press("A member with noise → traffic")
    assert page.texts("#canvas .changed title") == [
        "noise — traffic: not strong",
        "smog — traffic: not strong",
    ]
    assert page.texts("#panel .link") == ["traffic → smog"]
    assert page.one("#canvas .changed .head").get_dom_attribute("d")
    page.press("The whole class")
    assert page.texts("#canvas .changed") == []


def test_an_open_edge_names_its_experiments(opened):
    page = opened()
    page.press("smog → asthma")
    assert page.texts("#panel p")[-1] == (
        "Set smog at random: asthma still depends on it only if smog causes asthma."
    )
    page.press("smog — traffic")
    assert "If not, set traffic to tell whether it causes smog" in page.texts("#panel p")[-1]


def test_clicking_a_node_shows_its_effects(opened):
    page = opened()
    page.browser.find_element("xpath", "//*[name()='text' and .='noise']").click()
    assert sorted(page.texts("#canvas .sure text")) == ["absence", "grades", "poor_sleep"]
    assert sorted(page.texts("#canvas .maybe text")) == ["asthma", "cough", "smog", "traffic"]
    assert page.texts("#panel h3") == ["Its edges (2)", "Surely causes (3)", "May cause (4)"]


def test_the_table_is_filtered(opened):
    page = opened()
    page.one("#filter").send_keys("ASTH")
    Select(page.one("#label")).select_by_value("not strong")
    assert page.texts("tbody button") == ["genes → asthma", "smog → asthma"]


def test_keyboard_and_mouse(opened):
    page = opened()
    x, _, width, _ = page.view()
    page.one("#canvas").send_keys(Keys.ARROW_RIGHT)
    assert page.view()[0] > x
    page.one("#canvas").send_keys("+")
    assert page.view()[2] == pytest.approx(width / 1.4)
    page.one("#canvas").send_keys("0")
    ActionChains(page.browser).drag_and_drop_by_offset(page.one("#canvas"), 90, 0).perform()
    assert page.view()[0] < x
    page.one("#canvas").send_keys(Keys.ESCAPE)
    ActionChains(page.browser).send_keys(Keys.TAB, Keys.ENTER).perform()
    assert page.one("#panel h2").text == "asthma → absence is strong"


def test_names_stay_text(opened):
    name = "</script><img src=x onerror=alert(1)>{{data}}"
    page = opened(f'"{name}" -> b')
    page.find("img")
    assert page.one("#panel h2").text == name
    assert page.texts("img") == []


def test_support(opened):
    page = opened("a -- b  # support: adjacent 0.9, shown 0.8, strong 0.1")
    assert page.texts("tbody td") == ["a — b", "not strong", "90%", "80%", "10%"]
    assert "learned from data and may be wrong" in page.one("#basis").text


LEARNED_EDGES = (
    "a -> c  # support: adjacent 1, shown 0.25, strong 0\n"
    "b -> c  # support: adjacent 0.75, shown 0.75, strong 0\n"
    "c -> d  # support: adjacent 1, shown 1, strong 1\n"
)


def opacities(page):
    strokes = page.browser.find_elements("css selector", "#canvas .edge .stroke")
    return [stroke.value_of_css_property("opacity") for stroke in strokes]


def test_a_learned_graph_fades_and_is_never_sure(opened):
    page = opened(
        '# cgstrong learned: {"rows": 9, "knowledge": null, "warnings": []}\n' + LEARNED_EDGES
    )
    assert opacities(page) == ["0.4", "0.8", "1"]
    page.find("c")
    assert page.texts("#panel h3")[1] == "Causes, if the learned graph is right (1)"
    body = page.one("body").text.lower()
    assert ("sure" in body, "unconfirmed" in body) == (False, False)


def test_an_unconfirmed_edge_has_no_arrowhead_and_is_not_strong(opened):
    page = opened(
        '# cgstrong learned: {"rows": 9, "knowledge": {"tiers": [["a"], ["b", "c", "d"]], '
        '"required": [], "forbidden": []}, "warnings": '
        '[{"kind": "curved", "columns": ["a", "c"], "message": "It bends."}]}\n' + LEARNED_EDGES
    )
    first, second, _ = page.texts("#warning p")
    assert ("its other directions are unconfirmed" in first, second) == (True, "It bends.")
    heads = page.browser.find_elements("css selector", "#canvas .edge .head")
    assert [bool(head.get_attribute("d")) for head in heads] == [True, False, False]
    assert opacities(page) == ["0.4", "0.8", "1"]
    assert page.texts("tbody td:nth-child(2)") == ["not strong", "unconfirmed", "unconfirmed"]
    assert page.one("#counts").text.endswith("0 of 0 undirected edges. Unconfirmed: 2 edges.")
    page.find("d")
    assert page.texts("#panel h3")[1:] == [
        "Causes, if the learned graph is right (0)",
        "May cause (2)",
    ]
    page.one("tbody tr:nth-child(3) td :first-child").click()
    assert page.one("#panel h2").text == "c — d is unconfirmed"
    assert "strong" not in page.one("#panel").text


def test_the_page_says_what_rests_on_knowledge(opened):
    page = opened("a -> b -> c", known="a -> b")
    assert page.one("#basis").text == (
        "All that this page says holds only if the given graph is right. "
        "Only members that agree with the assumptions below count."
    )
    page.press("b → c")
    assert page.one("#panel h2").text == "b → c is strong"
    assert page.texts("#panel li") == ["Every member that agrees with your knowledge has it."]
    page.find("a")
    assert "though perhaps no member has them all" in page.one("#panel .remark").text


def test_without_knowledge_the_page_speaks_of_none(opened):
    page = opened("a -> b -> c")
    assert page.one("#basis").text == (
        "All that this page says holds only if the given graph is right."
    )
    page.find("a")
    assert "May: some member has a path of arrows to it." in page.one("#panel .remark").text


@pytest.mark.parametrize(("size", "drawn"), [(1100, 1100), (3000, 12)])
def test_large_graphs(opened, size, drawn):
    page = opened("\n".join(f"n{at // 2} -> n{at}" for at in range(1, size)))
    assert len(page.texts("#canvas .node")) == drawn
    assert len(page.texts("tbody tr")) == 200
    page.find("n777")
    assert page.texts("#canvas .chosen text") == ["n777"]
    assert page.one("#canvas .chosen rect").rect["height"] > 15


def test_a_large_free_part_finds_its_members_in_the_page(opened):
    arrows = [f"n{at - step} -> n{at}" for at in range(70) for step in (1, 2) if at >= step]
    page = opened("\n".join(arrows))
    page.press("n30 — n31")
    for tail, head in (30, 31), (31, 30):
        page.press(f"A member with n{tail} → n{head}")
        page.one("#panel section .link:last-child").click()  # the rest of the list
        others = [tuple(arrow.split(" → ")) for arrow in page.texts("#panel section .link")]
        member = cgstrong.ChainGraph([], [(f"n{tail}", f"n{head}"), *others])
        assert cgstrong.equivalent(member, cgstrong.loads("\n".join(arrows)))


def test_labels_of_support_do_not_overlap(opened):
    support = "  # support: adjacent 1, shown 0.42, strong 0\n"
    page = opened("".join(f"{a} -> {b}{support}" for a in "abcd" for b in "wxyz"))
    page.tick("Confounders share a box")
    boxes = [label.rect for label in page.browser.find_elements("css selector", ".share")]
    assert len(boxes) >= 6
    for one, other in combinations(boxes, 2):
        assert abs(one["x"] - other["x"]) > 20 or abs(one["y"] - other["y"]) > 10


# The boxes of nodes and labels, and for each edge the points along it.
SHAPES = """
const box = (one) => {
  const { x, y, width, height } = one.getBBox();
  return [x, y, x + width, y + height];
};
const along = (path) => Array.from({ length: path.getTotalLength() / 3 }, (_, n) => (
  path.getPointAtLength(3 * n)
));
const all = (selector) => [...document.querySelectorAll(`#canvas ${selector}`)];
const named = (node) => [node.firstChild.textContent, box(node.querySelector("rect"))];
return [
  Object.fromEntries(all(".node").map(named)),
  all(".edge").map((edge) => edge.querySelector(".share") && box(edge.querySelector(".share"))),
  all(".edge .stroke").map((path) => along(path).map(({ x, y }) => [x, y])),
];
"""


def assert_clear(page):
    nodes, labels, edges = page.browser.execute_script(SHAPES)
    for a, b in combinations([*nodes.values(), *filter(None, labels)], 2):
        assert are_apart(a, b)
    inner = [np.add(box, [2, 2, -2, -2]) for box in nodes.values()]
    for at, points in enumerate(edges):
        others = [label for other, label in enumerate(labels) if label and other != at]
        assert all(
            are_apart(box, [*point, *point]) for box in (*inner, *others) for point in points
        )
    for one, other in combinations(map(np.array, edges), 2):
        near = np.linalg.norm(one[:, None] - other, axis=2).min(axis=1) < 2
        assert near.sum() <= 12  # they may cross, but not run together
    return nodes, labels


@pytest.mark.parametrize("study", STUDIES)
def test_a_learned_graph_is_fit_for_a_paper(opened, study):
    graph, tiers = study()
    page = opened(cgstrong.dumps(graph))
    nodes, labels = assert_clear(page)
    assert len(list(filter(None, labels))) > 0.8 * len(labels)
    heights = [[nodes[name][1] for name in tier.split(",")] for tier in tiers]
    assert all(max(early) < min(late) for early, late in pairwise(heights))
    assert page.texts("#canvas .tier") == [f"Tier {n + 1}" for n in range(len(tiers))]


def test_a_tangle_of_lines_is_drawn_apart(opened):
    lines = [f"{a} -- {b}" for a, b in combinations("abcde", 2)]
    assert_clear(opened("; ".join([*lines, "a -- p -- q -- b", "c -- r -- s -- d"])))


def test_an_edge_bends_round_a_node_that_the_file_puts_in_its_way(opened):
    assert_clear(opened('dag { a [pos="0,0"] b [pos="1,0"] c [pos="2,0"] a -> b b -> c a -> c }'))


def test_a_wide_graph_takes_the_whole_width_until_a_choice(opened):
    page = opened("\n".join(f"a_long_name_{at} -> hub" for at in range(8)))
    wide = page.one("#canvas").rect["width"]
    assert wide / page.view()[2] > 0.9
    page.find("hub")
    assert page.one("#canvas").rect["width"] < wide - 300


def test_the_page_of_an_effect(visit):
    data = ASTHMA.parent / "data" / "asthma.csv"
    page = visit("identify", ASTHMA, "-x", "smog", "-y", "absence", "--data", data)
    assert page.one("#answer b").text.startswith("Effect of smog on absence: 0.")
    assert (page.texts("#canvas .exposure text"), page.texts("#canvas .outcome text")) == (
        ["smog"],
        ["absence"],
    )
    assert sorted(page.texts("#canvas .causal title")) == ["asthma → absence", "smog → asthma"]
    sets = ["genes and poor_sleep", "noise", "poor_sleep", "traffic"]
    assert page.texts("#sets label") == page.texts("#forest tbody td:first-child") == sets
    assert page.texts("#forest .axis text") == ["0", "0.2", "0.4", "0.6"]
    page.tick("traffic")
    assert page.texts("#canvas .adjusted text") == ["traffic"]
    assert page.texts("#answer p")[:2] == [
        "Effect of smog on absence: 0.3639 (95% interval 0.2924 to 0.4354).",
        "Adjusted for traffic.",
    ]
    assert page.texts("#forest .current td")[1] == "0.3639 (95% interval 0.2924 to 0.4354)"
    assert sorted(page.texts("#canvas .blocked title")) == [
        *("noise → poor_sleep", "poor_sleep → absence", "traffic → noise", "traffic → smog")
    ]
    dot = page.one("#forest .current circle").get_dom_attribute("cx")
    assert float(dot.removesuffix("%")) == pytest.approx(100 * 0.3639 / 0.6, abs=0.01)
    page.tick("any equivalent graph may be the true one")
    assert page.one("#answer b").text == "The effect of smog on absence is between 0 and 0.4192."
    assert (page.texts("#canvas .adjusted"), page.one("#list").is_displayed()) == ([], False)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("b -> d; a -- d; c", ["--tier=a,b,d", "--tier=*"]),
        ("b -> d; a -- d; c -> e", ["--tier=a,b,d", "--tier=*"]),
        *(
            (f'dag {{ a [pos="0,0"] b [pos="1,0"] {more} a -> d a <-> d b -> c b <-> c }}', [])
            for more in ('c [pos="2,0"] d [pos="3,0"]', 'c [pos="0,1"] d [pos="1,1"]')
        ),
    ],
)
def test_nodes_on_the_page_of_an_effect_are_near_and_apart(visit, browser, text, options):
    page = visit("identify", "-", "-xd", "-yc", *options, stdin=text)
    found = (one.rect for one in browser.find_elements("css selector", "#canvas .node"))
    boxes = [(r["x"], r["y"], r["x"] + r["width"], r["y"] + r["height"]) for r in found]
    assert len(boxes) >= 4
    assert all(are_apart(*pair) for pair in combinations(boxes, 2))
    assert page.view()[2] < 800


def test_the_causal_path_follows_what_is_assumed(visit, browser):
    page = visit("identify", "-", "-xx", "-yy", "--require=y -> x", stdin="x -> y")
    assert page.texts("#canvas .causal title") == []
    browser.find_element("xpath", "//label[.='your graph is right']/input").click()
    assert page.texts("#canvas .causal title") == ["x → y; y → x is required"]


def test_the_picture_is_of_the_graphs_that_the_answer_is_about(visit):
    page = visit("identify", "-", "-xx", "-yz", "--require=x -> y", stdin="x -- y -- z")
    assert page.texts("#canvas .causal title") == ["x → y; x → y is required", "y → z"]
    assert page.legend() == ["causal path", "treatment", "outcome", "assumed: a required edge"]
    assert page.one("#caption").text.endswith("is about: x → y and y → z.")
    page.tick("your graph is right")
    assert page.texts("#canvas .edge title") == ["x — y; x → y is required", "y — z"]
    assert page.legend() == [
        *("undirected edge: correlated noise", "treatment", "outcome"),
        "goes against what is assumed",
    ]


def test_a_tested_set_comes_first_with_the_path_that_it_leaves_open(visit):
    asked = "-xx", "-yy", "--test", "--given=a"
    page = visit("identify", "-", *asked, stdin="{a b} -> {x y}; x -> y")
    assert page.texts("#sets label") == ["a (failed the test)", "a and b"]
    assert page.texts("#canvas .adjusted text") == ["a"]
    assert page.texts("#canvas :is(.open, .blocked) title") == ["b → x", "b → y"]
    assert page.legend()[:2] == ["causal path", "a path that the set leaves open"]
    page.tick("a and b")
    assert (page.texts("#canvas .open"), len(page.texts("#canvas .blocked"))) == ([], 4)


def test_the_page_of_a_direct_effect_has_its_steps_and_names_each_dot(visit):
    graph = "smog -> asthma -> absence <- smog; {genes traffic} -> {smog asthma absence}"
    asked = "-xsmog", "-yabsence", "--direct", "--data", ASTHMA.parent / "data" / "asthma.csv"
    page = visit("identify", "-", *asked, stdin=graph)
    assert page.texts("#answer td")[::2] == [
        "smog on asthma",
        "0.6388",
        "asthma on absence",
        "0.4878",
    ]
    labels = page.texts("#plots .label:not(.value)")
    assert [label.split()[0] for label in labels] == ["asthma", "traffic", "genes"]


def test_the_foot_of_the_page_follows_the_chosen_set(visit, browser, put):
    a, b, x, y = noise(4, 300)
    frame = pd.DataFrame({"a": a, "b": a + b, "x": a + x, "y": a + b + x + y})
    frame.loc[:99, "b"] = None
    asked = "-xx", "-yy", "--data", put("d.csv", frame.to_csv(index=False))
    page = visit("identify", "-", *asked, stdin="a -> x -> y <- b <- a")
    for chosen, other, rows in ("b", "a", 200), ("a", "b", 300):
        browser.find_element("xpath", f"//label[.='{chosen}']/input").click()
        foot = page.one("#basis").text
        assert (f"adjust for {other}." in foot, f"{rows} rows" in foot) == (True, True)


def test_the_page_shows_overlap_and_balance(visit, browser, put):
    rows = ["a,0"] * 60 + ["a,1"] * 20 + ["b,0"] * 20 + ["b,1"] * 60
    put("d.csv", "z,x,y\n" + "".join(f"{row},{at % 7}\n" for at, row in enumerate(rows)))
    asked = "-x", "x", "-y", "y", "--data", "d.csv"
    page = visit("identify", "-", *asked, stdin="z -> x -> y <- z")
    assert page.texts("#balance td")[:4] == ["z = b", "0.7500", "0.2500", "+1.15"]
    assert "As a regression: y ~ x + C(z)" in page.one("#details").text
    bars = browser.find_elements("css selector", "#chances .treated")
    drawn = [[float(bar.get_attribute(key)) for key in ("x", "height")] for bar in bars]
    assert drawn == [[101, pytest.approx(74 / 3)], [281, 74]]
    browser.find_elements("css selector", "#beliefs input")[-1].click()
    assert not page.one("#overlap").is_displayed()


@pytest.mark.parametrize("effect", [0.5, -3])
def test_the_contours_of_a_hidden_confounder(visit, browser, put, effect):
    put("d.csv", (frame := confounded(effect=effect)).to_csv(index=False))
    page = visit("identify", "-", "-xx", "-yy", "--data", "d.csv", stdin=TWO)
    one = cgstrong.estimate_effect(frame, "x", "y", ["a", "b"])
    most = max(float(t[:-1]) for t in page.texts("#plots text") if t.endswith("%")) / 100
    left, top, size = (float(page.one("#plots rect").get_attribute(k)) for k in ("x", "y", "width"))

    def shares(x, y):
        return (float(x) - left) / size * most, (1 - (float(y) - top) / size) * most

    def remaining(a, b):
        to_zero = one.sensitivity.to_zero
        return one.effect * (1 - (a * b / (1 - a) * (1 - to_zero)) ** 0.5 / to_zero)

    points = page.one("#plots .zero").get_attribute("points").split()[:60]
    assert [remaining(*shares(*at.split(","))) for at in points] == pytest.approx(
        [0] * 60, abs=0.02 * abs(effect)
    )
    dots = browser.find_elements("css selector", "#plots circle")
    for dot, like in zip(dots, one.sensitivity.like, strict=True):
        assert shares(*map(dot.get_attribute, ("cx", "cy"))) == pytest.approx(like[2:], rel=1e-4)
    labels = browser.find_elements("css selector", "#plots .value")
    assert len(labels) > 2
    for label in labels:
        place = shares(*map(label.get_attribute, "xy"))
        assert float(label.text) == pytest.approx(remaining(*place), abs=1e-3)
    first = one.sensitivity.like[0]
    assert f"a ({first.effect:.4g})" in page.texts("#plots .label")
    assert page.texts("#plots td")[:3] == ["a", *(f"{share:.1%}" for share in first[2:])]


def test_the_page_follows_the_choice_of_an_instrument(visit, browser, put):
    frame = instrumented()
    put("d.csv", frame.assign(m=frame.x + frame.g % 3).to_csv(index=False))
    graph = "a -> x <- b; x -> m -> y; x <-> y; x <- w -> y"
    page = visit("identify", "-", "-xx", "-yy", "--data", "d.csv", stdin=graph)
    seen = []
    for at in range(4):
        browser.find_elements("css selector", "#sets input")[at].click()
        way, _, value = page.one("#answer b").text.partition(": ")
        assert value == page.texts("#forest .current td")[1] + "."
        marked = (page.texts(f"#canvas .{role} text") for role in ("instrument", "mediator"))
        assert ("mediator" in page.legend()) == ("mediator" in way)
        seen.append((way.partition(" by the ")[2], *map(sorted, marked)))
    assert sorted(seen) == [
        ("instrument a", ["a"], []),
        ("instrument b", ["b"], []),
        ("instruments a and b", ["a", "b"], []),
        ("mediator m", [], ["m"]),
    ]
    assert not page.one("#confounding").is_displayed()


def test_names_stay_text_on_the_page_of_an_effect(visit, browser):
    name = "</script><img src=x>{{data}}"
    page = visit("identify", "-", "-x", name, "-y", "b", stdin=f'"{name}" -> b')
    assert (name in page.one("#answer").text, page.texts("img")) == (True, [])


def test_a_graph_without_nodes(opened):
    assert opened("digraph {}").one("#counts").text.startswith("0 variables.")


@pytest.fixture
def answered(visit, put):
    def open_page(frame, x="x", code=0):
        put("d.csv", frame.rename(columns={"x": x}).to_csv(index=False))
        asked = "-x", x, "-yy", "--data", "d.csv"
        return visit("identify", "-", *asked, stdin=f'z -> "{x}" -> y <- z', code=code)

    return open_page


def test_the_curve_is_drawn_where_its_axes_say(answered, browser):
    page = answered(frame := dosed(), "<img src=x>")

    def read(selector, *keys):
        found = browser.find_elements("css selector", f"#curves {selector}")
        return np.array([[float(one.get_attribute(key)) for key in keys] for one in found])

    across, up = (
        np.poly1d(np.polyfit(read(kind, key)[:, 0], np.float64(page.texts(f"#curves {kind}")), 1))
        for kind, key in ((".dose", "x"), (".mean", "y"))
    )
    curve, dots = cgstrong.estimate_effect(frame, "x", "y", "z").curve, read("circle", "cx", "cy")
    drawn = np.column_stack([across(dots[:, 0]), up(dots[:, 1]), up(read(".interval", "y1", "y2"))])
    assert drawn == pytest.approx(np.array([[*one[:2], *one.interval] for one in curve]), abs=1e-3)
    assert (
        "<img src=x> set to" in page.one("#curves svg").text.replace('"', ""),
        page.texts("img"),
    ) == (True, [])
    browser.find_elements("css selector", "#beliefs input")[-1].click()
    assert not page.one("#doses").is_displayed()


def test_a_withheld_effect_shows_its_overlap_and_the_effect_among_the_treated(answered):
    page = answered(nested(), code=1)
    assert page.texts("#forest tbody td:first-child") == ["z; among the treated"]
    assert page.one("#details").text.startswith("Among the treated")
    assert (page.one("#chances").is_displayed(), page.one("#doses").is_displayed()) == (True, False)

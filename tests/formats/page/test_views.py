"""What the picture on a page shows: all of a variable's edges, legible names, and boxes."""

from itertools import combinations
from pathlib import Path

import pytest
from selenium.webdriver import ActionChains, Keys

from tests.conftest import CORPUS, needs_corpus
from tests.formats.page.test_browser import assert_clear
from tests.formats.studies import are_apart

LEGIBLE = 10.4  # pixels
LONG = "a_variable_with_a_long_name"


def family(children):
    """Two parents make all arrows out of the hub strong, and p -> hub is strong too."""
    others = (f"x{at}" for at in range(80))
    return "\n".join(
        ["p0 -> p <- p1; p -> hub <- z", *(f"hub -> {LONG}{at}" for at in range(children)), *others]
    )


@pytest.mark.parametrize("width", [1200, 420])
def test_a_variable_is_drawn_legibly_with_all_its_edges(opened, width):
    page = opened(family(39), width)
    page.find("hub")
    titles = page.texts("#canvas .edge title")
    assert (len(titles), [one for one in titles if "not" in one]) == (41, ["z → hub: not strong"])
    assert page.size_of_names() > LEGIBLE
    assert len(page.names_in_sight()) == 42
    assert page.texts("#caption span") == [
        "The whole class. 42 of 124 variables, near hub. "
        "Any edges between its neighbours are left out.",
        "",
    ]
    assert page.texts("#panel h3")[0] == "Its edges (41)"
    assert page.texts("#panel .edges > span")[:2] == [
        "not strong: z → hub",
        f"strong: hub → {LONG}0",
    ]


def test_the_edges_of_a_fan_keep_apart_and_stay_when_one_is_chosen(opened):
    page = opened(family(10))
    page.find("hub")
    nodes, _ = assert_clear(page)
    page.one("#panel .edges button").click()
    assert page.texts("#canvas .chosen title") == ["z → hub: not strong"]
    assert page.texts("#canvas .node title") == sorted(
        nodes, key=lambda name: (name != "hub", name)
    )


def test_edges_that_are_left_out_are_counted_and_are_not_those_in_doubt(opened):
    page = opened(family(130))
    page.find("hub")
    assert page.texts("#canvas .edge:not(.strong) title") == ["z → hub: not strong"]
    assert page.texts("#caption span")[0].endswith("Not drawn: 12 of the 132 edges of hub.")
    assert page.texts("#caption span")[1] == " Drag to see the rest, or press Fit."
    assert page.size_of_names() > LEGIBLE
    page.press("Clear")
    page.press(f"hub → {LONG}7")
    shown = len(page.texts("#canvas .edge"))
    assert f"Not drawn: {132 - shown} of the 132 edges of hub." in page.one("#caption").text
    assert page.size_of_names() > LEGIBLE
    assert {"hub", f"{LONG}7"} <= set(page.names_in_sight())


@needs_corpus
@pytest.mark.parametrize(
    ("network", "name", "edges", "in_doubt"),
    [("pigs", "p82140988", 41, 1), ("munin1", "R_LNLBE_MED_PATHO", 15, 15)],
)
def test_a_hub_of_a_published_network(visit, network, name, edges, in_doubt):
    page = visit("strong", Path(CORPUS, "networks", f"{network}.txt"))
    page.find(name)
    assert len(page.texts("#canvas .edge")) == len(page.names_in_sight()) - 1 == edges
    assert page.size_of_names() > LEGIBLE
    statuses = ["not strong: "] * in_doubt + ["strong: "] * (edges - in_doubt)
    assert page.texts("#panel .status") == statuses


@needs_corpus
def test_an_effect_in_a_published_network(visit):
    asked = "-x", "R_LNLW_MED_SEV", "-y", "R_APB_FORCE"
    page = visit("identify", Path(CORPUS, "networks", "munin1.txt"), *asked)
    assert page.one("#caption").text == "20 of 186 variables: those that bear on this estimate."
    assert (len(page.names_in_sight()), page.size_of_names() > LEGIBLE) == (20, True)


def test_an_effect_in_a_large_graph_is_legible_and_has_zoom_and_find(visit):
    others = "\n".join(f"m -> {LONG}{at}" for at in range(60))
    page = visit("identify", "-", "-xx", "-yy", stdin=f"a -> x -> m -> y <- b <- a\n{others}")
    assert page.names_in_sight() == ["a", "b", "m", "x", "y"]
    assert page.one("#caption").text == "5 of 65 variables: those that bear on this estimate."
    size = page.size_of_names()
    page.one("#zoom-in").click()
    assert (size > LEGIBLE, page.size_of_names()) == (True, pytest.approx(1.4 * size))
    page.find(f"{LONG}42")
    assert page.texts("#canvas .found text") == [f"{LONG}42"]
    assert (f"{LONG}42" in page.names_in_sight(), page.size_of_names() > LEGIBLE) == (True, True)
    page.press("Clear")
    assert page.names_in_sight() == ["a", "b", "m", "x", "y"]
    page.tick("Only what bears on the effect")
    assert len(page.names_in_sight()) == 65
    page.find("y")
    assert ("y" in page.names_in_sight(), page.size_of_names() > LEGIBLE) == (True, True)


@pytest.mark.parametrize("words", [["strong"], ["identify", "-xa", "-yc"]])
def test_an_edge_that_is_clicked_or_reached_by_tab_is_the_one_that_glows(visit, words):
    page = visit(*words, "-", stdin="a -> c <- b")

    def glowing():
        glows = "getComputedStyle(e.querySelector('.halo')).stroke !== 'rgba(0, 0, 0, 0)'"
        return page.each("#canvas .edge", f"[{glows}, getComputedStyle(e).outlineStyle]")

    page.one("#canvas").send_keys(Keys.TAB)
    assert glowing() == [[True, "none"], [False, "none"]]
    ActionChains(page.browser).click(page.one("#canvas .edge + .edge .halo")).perform()
    assert glowing() == [[False, "none"], [True, "none"]]


def test_long_names_are_told_apart(opened):
    start, end = "systolic_blood_pressure_measured", "in_the_left_arm_while_seated"
    names = [
        *(f"{start}_at_visit_{visit}" for visit in (1, 2)),
        *(f"{start}_on_day_{day}_{end}" for day in (3, 4)),
        *(
            f"glucose_in_the_blood_{a}_after_a_night_of_fasting_{b}_{end}"
            for a, b in ("AA", "AB", "BA")
        ),
    ]
    assert opened("\n".join(names)).texts("#canvas .node text") == [
        *names[4:6],
        "glucose_…blood_B_after_…e_seated",
        "systolic_blood_…sured_at_visit_1",
        "systolic_blood_…sured_at_visit_2",
        "systolic…n_day_3_in_the…e_seated",
        "systolic…n_day_4_in_the…e_seated",
    ]


CONFOUNDED = "{a b c d e} -> {x y}; x -> y; z -> x; w -> x; w -> y; v -> w"


def boxes(page):
    found = page.each("#canvas .node", "[...e.querySelectorAll('text')].map((t) => t.textContent)")
    return ["".join(names) for names in found if names[1:]]


def test_confounders_share_a_box_until_one_differs(opened):
    page = opened(CONFOUNDED)
    assert (boxes(page), len(page.texts("#canvas .edge"))) == (["abcde"], 7)
    assert page.texts("#canvas .edge title")[0] == "a → x, and 4 like it: not strong"
    assert (len(page.texts("tbody tr")), page.one("#shared-box").is_displayed()) == (15, True)
    page.browser.find_element("xpath", "//*[name()='text' and .='c']").click()
    assert (boxes(page), page.one("#panel h2").text) == (["abde"], "c")
    page.press("b → x")
    assert (boxes(page), page.texts("#canvas .changed title")) == (["acde"], ["b → x: not strong"])
    page.press("Clear")
    page.tick("Confounders share a box")
    assert (boxes(page), len(page.texts("#canvas .edge"))) == ([], 15)
    assert not page.one("#shared-box").is_displayed()


@pytest.mark.parametrize(
    ("words", "comment"),
    [
        (["strong", "--require=e -> y"], ""),
        (["strong", "--tier=e", "--tier=z"], ""),
        (["strong"], "  # support: adjacent 1, shown 1, strong 1"),
        (["identify", "-xx", "-yy", "--latent=e"], ""),
    ],
)
def test_a_confounder_with_a_mark_of_its_own_stays_out_of_the_box(visit, words, comment):
    text = f"e -> y{comment}\ne -> x -> y\nz -> x\n" + "".join(
        f"{a} -> {b}\n" for a in "abcd" for b in "xy"
    )
    assert boxes(visit(*words, "-", stdin=text)) == ["abcd"]


def test_a_large_box_holds_its_names_and_no_edge_crosses_it(visit):
    names = [f"c{at}" for at in range(160)]
    text = f"{{{' '.join(names)}}} -> {{x y}}; x -> y; u -> z -> x; u -> t -> y; t -> x"
    page = visit("identify", "-", "-xx", "-yy", stdin=text)
    assert (boxes(page), page.size_of_names() > LEGIBLE) == (["".join(names)], True)
    assert_clear(page)
    corners = "((b) => [b.x, b.y, b.x + b.width, b.y + b.height])(e.getBBox())"
    frame, *labels = page.each("#canvas .node:not([role]) :is(rect, text)", corners)
    assert all(are_apart(*pair) for pair in combinations(labels, 2))
    assert all(
        frame[0] < a and frame[1] < b and c < frame[2] and d < frame[3] for a, b, c, d in labels
    )

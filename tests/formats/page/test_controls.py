"""Finding, filtering, saving and printing a page, and what it says that it rests on."""

import re
import shutil
import subprocess
from base64 import b64decode

import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from tests.browser import emulate
from tests.conftest import ASTHMA, noise
from tests.formats.page.test_content import dosed, tied


def test_find_lists_all_its_matches(opened):
    page = opened("\n".join(["stage -> Age -> age_squared", *(f"wage{at}" for at in range(70))]))
    page.find("age")
    assert page.one("#found [role=status]").text == "73 variables with “age”:"
    assert page.one("#panel h2").text == "Age"
    page.press("and 13 more")
    wages = [f"wage{at}" for at in range(70)]
    assert page.texts("#found button") == ["Age", "age_squared", "stage", *wages]
    page.press("wage69")
    assert page.one("#panel h2").text == "wage69"
    page.find("height")
    assert page.one("#found").text == "No variable has “height” in its name."


def test_the_filter_takes_an_edge(opened):
    page = opened()
    for typed, edges in {
        "smog -> asthma": ["smog → asthma"],
        "asthma->smog": [],
        "-> asth": ["genes → asthma", "smog → asthma"],
        "asthma ->": ["asthma → absence", "asthma → cough"],
        "cough <- a": ["asthma → cough"],
        "traffic -- noise": ["noise — traffic"],
        "noise → ": ["noise → poor_sleep"],
    }.items():
        page.type("#filter", typed)
        assert page.texts("tbody button") == edges
    page.one("#filter").send_keys(Keys.ENTER)
    assert page.browser.switch_to.active_element.text == "noise → poor_sleep"


TOOLS = ["search", "Find", "clear", "zoom-in", "zoom-out", "fit", "save"]


@pytest.mark.parametrize(
    ("words", "stops"),
    [
        (["strong"], [*TOOLS, "filter", "label"]),
        (["identify", "-xsmog", "-yabsence"], ["beliefs", "sets", *TOOLS]),
    ],
)
def test_tab_reaches_the_controls_before_the_picture(visit, words, stops):
    page, reached = visit(*words, ASTHMA), []
    page.one("h1").click()
    for _ in range(len(stops) + 1):
        ActionChains(page.browser).send_keys(Keys.TAB).perform()
        reached += page.each(":focus", "e.id || e.name || e.textContent")
    assert reached == [*stops, "canvas"]


def marks(page):
    found = page.each("#canvas .edge:has(.mark)", "[e.firstChild.textContent, e.classList.value]")
    return {title: classes.split()[-1] for title, classes in found}


def test_what_was_assumed_is_named_and_marked(visit):
    known = "--require=a -> b", "--forbid=d -> c", "--tier=e", "--tier=f,<i>"
    page = visit("strong", "-", *known, stdin='a -> b; c -> d; e -> f; g -> h; "<i>"')
    assert page.texts("#assumed p") == [
        "What was assumed:",
        "Required: a → b",
        "Forbidden: d → c",
        "Tier 1: e",
        "Tier 2: <i>, f",
        "No arrow leads into an earlier tier.",
    ]
    assert marks(page) == {
        "a → b: strong; a → b is required": "required",
        "c → d: not strong; d → c is ruled out": "limited",
        "e → f: not strong; f → e is ruled out": "limited",
    }
    assert page.legend()[-2:] == [
        "assumed: a required edge",
        "assumed: an arrow is ruled out here",
    ]
    assert page.texts("tbody td:last-child") == [
        *("a → b is required", "d → c is ruled out", "f → e is ruled out", "")
    ]
    page.press("a → b")
    assert page.texts("#panel p")[0] == "Assumed: a → b is required."
    page.find("f")
    assert page.texts("#panel p")[0] == "Assumed to be in tier 2."


def test_the_page_of_an_effect_marks_an_edge_that_goes_against_what_was_assumed(visit):
    known = "--require=y -> x", "--forbid=a -> b", "--require=d -- c"
    page = visit("identify", "-", "-xx", "-yy", *known, stdin="x -> y; a -> b; c -- d")
    assert page.texts("#assumed b") == ["Required: ", "Forbidden: "]
    assert "against" not in marks(page).values()
    page.tick("your graph is right")
    assert marks(page) == {
        "a → b; a → b is ruled out": "against",
        "c — d; c — d is required": "required",
        "x → y; y → x is required": "against",
    }


def test_a_learned_page_gives_its_resamples_and_ties(visit, cli, put):
    learn = "learn", put("d.csv", tied().to_csv(index=False)), "--bootstrap=3"
    said = [
        "The graph was learned again from 3 resamples of the rows.",
        "Ties: a — c",
        "Another graph fits about as well, and differs in these edges.",
    ]
    page = visit(*learn)
    assert page.texts("#learning p") == said
    assert page.texts("tbody td:last-child") == ["", "tied", ""]
    page.one("#learning button").click()
    assert page.texts("#panel p")[0].startswith("Tied: another graph fits about as well")
    graph = cli(*learn, "-f", "dot").stdout
    assert visit("identify", "-", "-xa", "-yb", stdin=graph).texts("#learning p") == said


def texts_in(picture):
    return [one.text for one in picture.iterfind(".//{*}text")]


def test_the_graph_is_saved_whole_on_white_with_its_legend(opened, browser, downloads):
    name = "<b>&amp;</b>"
    if browser.name != "firefox":
        emulate(browser, theme="dark")
    page = opened(f'"{name}" -> c <- b; c -> d')
    page.press("b → c")
    page.one("#canvas").send_keys("++++")
    picture = page.saved("#save", downloads / "graph.svg")
    assert texts_in(picture)[:5] == [name, "b", "c", "d", "strong: in every member"]
    assert texts_in(picture)[-2:] == [
        "changed in this member",
        "One member of the class, with b — c.",
    ]
    left, top, width, height = map(float, picture.get("viewBox").split())
    for text in picture.iterfind(".//{*}text"):
        assert (
            left < float(text.get("x")) < left + width,
            top < float(text.get("y")) < top + height,
        ) == (True, True)
    assert picture.find(".//{*}g[@class='node']/{*}rect").get("fill") == "rgb(255, 255, 255)"
    stroke = picture.find(".//{*}g[@class='edge strong']/{*}path")
    assert (stroke.get("stroke"), stroke.get("stroke-width")) == ("rgb(11, 87, 164)", "3px")


def treated(names="zxy"):
    z, x, y = noise(3, 400)
    x = 1 * (x + z / 2 > 0)
    return pd.DataFrame(dict(zip(names, (z, x, x + z + y))))


@pytest.fixture
def estimated(visit, put):
    def open_page(frame, **more):
        z, x, y = frame.columns
        asked = "-x", x, "-y", y, "--data", put("d.csv", frame.to_csv(index=False))
        return visit("identify", "-", *asked, stdin=f"{z} -> {x} -> {y} <- {z}", **more)

    return open_page


def test_each_plot_is_saved(estimated, downloads):
    def assert_saved(section, name, shapes):
        picture = page.saved(f"{section} .save", downloads / f"{name}.svg")
        assert set(page.texts(f"{section} svg text")) <= set(texts_in(picture))
        found = [one.get("fill") for one in picture.iterfind(f".//{{*}}{shapes}[@stroke]")]
        assert len(found) == len(page.texts(f"{section} svg {shapes}")) > 0
        return texts_in(picture)

    page = estimated(treated())
    row = page.texts("#forest tbody td")[:2]
    assert assert_saved("#list", "estimates", "circle")[:4] == ["With", "Effect", *row]
    assert_saved("#confounding", "hidden-confounder", "polyline")
    assert_saved("#overlap", "overlap", "rect")
    page = estimated(dosed())
    assert_saved("#doses", "curve", "circle")


def test_a_saved_plot_names_its_effect_and_level(estimated, downloads):
    frame = treated()
    page = estimated(frame.assign(x=frame.x.map({0: "a", 1: "b"}).mask(frame.index % 3 == 0, "c")))
    forest = page.saved("#list .save", downloads / "estimates.svg")
    assert texts_in(forest)[-1] == "The effect of x on y"
    for number, level in enumerate("bc", 1):
        name = f"hidden-confounder-x-{level}-against-a.svg"
        picture = page.saved(f"#plots > div:nth-of-type({number}) .save", downloads / name)
        title = f"The effect of x = {level} against a on y. Adjusted for z."
        assert " ".join(texts_in(picture)).endswith(title)


def test_each_saved_figure_says_what_it_rests_on(visit, put, downloads):
    graph = '# cgstrong learned: {"rows": 9, "warnings": [], "knowledge": null}\nz -- x -- y -- z'
    known = "--require=z -> x", "--require=x -> y"
    said = ["Assumed: z → x; x → y.", "The graph was learned from 9 rows, and may be wrong."]
    page = visit("strong", "-", *known, stdin=graph)
    assert texts_in(page.saved("#save", downloads / "graph.svg"))[-2:] == said
    data = "--data", put("d.csv", treated().to_csv(index=False)), "--relearn=0"
    page = visit("identify", "-", "-xx", "-yy", "--direct", *known, *data, stdin=graph)
    picture = page.saved("#list .save", downloads / "estimates.svg")
    assert texts_in(picture)[-3:] == ["The direct effect of x on y", *said]


def test_the_legend_has_just_what_is_drawn(opened):
    page = opened("a -> c <- b")
    arrow = "a direct cause if strong, otherwise a cause or correlated noise"
    assert page.legend() == ["not strong: it differs in some member", arrow]
    page.find("a")
    assert page.legend()[2:] == ["perhaps an effect"]


def test_the_focus_does_not_look_like_a_second_choice(opened):
    page = opened()
    page.one("#canvas").send_keys(Keys.TAB)
    ActionChains(page.browser).send_keys(Keys.ENTER, Keys.TAB).perform()
    dashes = "getComputedStyle(e).strokeDasharray"
    assert page.each("#canvas .chosen .halo", dashes) == ["none"]
    assert page.each("#canvas .edge:focus .halo", dashes) == ["2px, 6px"]


def test_a_narrow_window_needs_no_sideways_scrolling(estimated, opened):
    def overflowing(page):
        return page.each("html, table", "e.scrollWidth - e.clientWidth")

    names = [f"a_long_name_without_any_place_to_break_it_{end}" for end in "zxy"]
    assert set(overflowing(estimated(treated(names), width=420))) == {0}
    learned = f"{names[0]} -> b  # support: adjacent 1, shown 1, strong 0"
    assert set(overflowing(opened(learned, 420, known=f"{names[0]} -> b"))) == {0}


def contrast(*colours):
    def light(colour):
        shares = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
        linear = [((share + 0.055) / 1.055) ** 2.4 for share in shares]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    return max(map(light, colours)) / min(map(light, colours))


def test_the_dark_theme(visit, estimated, browser):
    if browser.name != "firefox":
        emulate(browser, theme="dark")
    for words in ["identify", "-xsmog", "-yabsence"], ["strong"]:
        page = visit(*words, ASTHMA)
        page.find("noise")
        style = "getComputedStyle(e)"
        assert page.each("body", f"[{style}.color, {style}.backgroundColor]") == [
            ["rgb(230, 234, 240)", "rgb(20, 24, 30)"]
        ]
        fills = (page.each(f"#canvas .node {part}", f"{style}.fill") for part in ("rect", "text"))
        assert min(map(contrast, *fills)) > 4.5
    assert estimated(treated()).each("#forest circle", f"{style}.fill") == ["rgb(230, 234, 240)"]


def test_print_names_the_chosen_member_and_the_filter(opened, browser):
    if browser.name == "firefox":
        pytest.skip("Firefox cannot show a page as it would be printed")
    page = opened()
    page.press("noise — traffic")
    page.press("A member with noise → traffic")
    page.type("#filter", "traffic")
    Select(page.one("#label")).select_by_value("not strong")
    emulate(browser, "print", "dark")
    printed = page.one("main").text.split("\n")
    assert "One member of the class, with noise → traffic." in printed
    assert "2 of 10 edges: those that match “traffic” and are not strong." in printed
    assert [line for line in printed if "A member" in line] == ["A member with noise → traffic"]
    shown = [page.one(part).is_displayed() for part in ("#canvas", "table", "#tools", "#filters")]
    assert shown == [True, True, False, False]
    assert page.each("body", "getComputedStyle(e).backgroundColor") == ["rgb(255, 255, 255)"]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_the_picture_is_printed_on_the_first_page(opened, browser):
    opened().press("smog → asthma")
    printed = b64decode(browser.print_page())
    first = subprocess.check_output(["pdftotext", "-l", "1", "-", "-"], input=printed)
    assert b"poor_sleep" in first

"""An answer says which of its parts have no number, and which are slopes of a curve."""

import json

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong import DataError
from cgstrong.support.wording import figure
from tests.conftest import csv_rows, noise

pytestmark = pytest.mark.filterwarnings("ignore::cgstrong.CgstrongWarning")
ROWS = 2000
Z, OWN, ERROR, U, MORE = noise(5, ROWS)
PLAIN = "z -> x -> y <- z"
FRONT_DOOR = "x -> m -> y; x <-> y; x <- z -> m; z -> y"
KNOWN = "--require", PLAIN
ARMS = np.where((Z > 0) & (U > 0), "c", np.where(OWN > 0, "a", "b"))
ONE_ARM_LACKING = {"z": Z, "x": ARMS, "y": (ARMS == "b") + Z + ERROR, "g": np.arange(ROWS) % 2}
NO_C = "given z, many rows have almost no chance of x = c"
NO_1 = "given z, many rows have almost no chance of x = 1"
DOSES = np.digitize(Z / 2 + OWN, [-0.7, 0, 0.7])
HUMP = {"z": Z, "x": DOSES, "y": np.array([0, 3, 3, 0])[DOSES] + Z + ERROR}
BOWL = {"z": Z, "x": Z / 2 + OWN, "y": (Z / 2 + OWN) ** 2 + Z + ERROR}
UNEVEN = "The effect of x on y is no straight line, so each value has its own."


@pytest.fixture
def run(cli, put):
    def run(columns, *more, command="identify", graph=PLAIN, y=("-y", "y"), code=0):
        path = put("d.csv", pd.DataFrame(columns).to_csv(index=False))
        x = () if "-x" in more else ("-x", "x")
        return cli(command, "-", *x, *y, "--data", path, *more, stdin=graph, code=code)

    return run


def concluded(columns, graph=PLAIN, x="x", **options):
    data = pd.DataFrame(columns)
    return cgstrong.identify(
        cgstrong.loads(graph, bidirected_as_hidden=True), x, "y", data=data, **options
    ).conclusion


def is_near(one, truth):
    return one.effect == pytest.approx(truth, abs=min(3 * one.stderr, 0.3))


def test_the_levels_with_overlap_are_given_with_their_subgroups(run):
    b, c = concluded(ONE_ARM_LACKING, by="g").estimates
    assert (is_near(b, 1), len(b.subgroups), c.effect, c.subgroups) == (True, 2, None, ())
    text = run(ONE_ARM_LACKING, "--by", "g", code=1).stdout
    first, second, *_, last = text.splitlines()
    assert (
        first == f"The effect of x = c against a on y cannot be estimated from these data: {NO_C}."
    )
    assert second.startswith(f"Effect of x = b against a on y: {figure(b.effect)} (")
    assert "  effect of x = b against a" in text
    assert last == (
        "Next: to compare two levels of x that lack overlap, keep only the kinds of row in which "
        "both occur, with --where."
    )
    assert not concluded(pd.DataFrame(ONE_ARM_LACKING)[Z > 0]).is_withheld
    with pytest.raises(DataError, match=f"the effect of x = c is withheld: {NO_C}"):
        concluded(ONE_ARM_LACKING, strict=True)


def test_a_reference_without_overlap_withholds_every_level():
    found = concluded(ONE_ARM_LACKING, reference={"x": "c"})
    assert [(one.effect, one.reason) for one in found.estimates] == [(None, NO_C)] * 2


@pytest.mark.parametrize("command", ["identify", "adjust"])
def test_each_level_has_its_own_bounds(run, command):
    def shown(*more):
        more = "--require", "z -> x", "--forbid", "y -> z", *more
        return run(ONE_ARM_LACKING, *more, command=command, code=1).stdout

    rows = csv_rows(shown("-f", "csv"), "level", "effect", "bound_high", "withheld", "reason")
    assert rows[0][1] == rows[0][2] != ""
    assert ("c", "", "", "overlap", NO_C) in rows


def test_the_values_of_a_level_with_overlap_are_given(run):
    first, second, *_ = run(ONE_ARM_LACKING, command="adjust", code=1).stdout.splitlines()
    assert first == f"There are no bounds on the effect of x = c against a on y: {NO_C}."
    assert second.startswith("The effect of x = b against a on y is 0, ")
    document = json.loads(run(ONE_ARM_LACKING, "-f", "json", command="adjust", code=1).stdout)
    b, c = document["levels"]
    assert (b["bounds"], c["bounds"]) == (pytest.approx([0, 1], abs=0.2), None)


def test_a_ranking_goes_by_the_levels_that_have_a_number():
    data, graph = pd.DataFrame(ONE_ARM_LACKING), cgstrong.loads(f"{PLAIN}; g")
    assert next(iter(cgstrong.rank_outcomes(graph, "x", data, require=PLAIN))) == "y"


def through(x, m, y):
    return {"z": Z, "x": x, "m": m, "y": y + U + ERROR}


SIDED, COIN, DOSE = 1 * (Z > 0) * (U > 0), 1 * (U + OWN > 0), (U + OWN) / 2
BENT = DOSE + DOSE**2 + MORE
THREE = np.digitize(U + OWN, [-0.5, 0.5])
PEAK = np.array([0, 2, 1])[THREE] + MORE
NO_PRODUCT = ", so the two steps do not multiply"
WAYS = [
    (through(SIDED, SIDED + MORE, SIDED + MORE), "overlap", NO_1),
    (through(2 * Z, MORE, MORE), "collinear", "x cannot be told apart from z"),
    (
        through(DOSE, BENT, BENT**2),
        "nonlinear",
        f"m is no straight line in x, nor y in m{NO_PRODUCT}",
    ),
    (through(THREE, PEAK, PEAK**2), "nonlinear", f"y is no straight line in m{NO_PRODUCT}"),
    (
        {"z": Z, "a": 2 * Z, "x": DOSE, "y": ERROR},
        "collinear",
        "in these data, a does not move x at all",
    ),
]


@pytest.mark.parametrize(("columns", "kind", "reason"), WAYS)
def test_a_mediator_or_an_instrument_is_withheld_in_every_format(run, columns, kind, reason):
    way, graph = "mediator m", FRONT_DOOR
    if "a" in columns:
        way, graph = "instrument a", "z -> a -> x -> y <- z; x <-> y"
    text, rows, document, page = (
        run(columns, "-q", "-f", name, graph=graph, code=1).stdout
        for name in ("text", "csv", "json", "html")
    )
    first = f"The effect of x on y cannot be estimated by the {way}: {reason}."
    assert text == f"{first}\nAdjusting cannot give it either.\n" + text.split("\n", 2)[2]
    assert ("linear model" in text, first in page) == (False, True)
    assert csv_rows(rows, "effect", "withheld", "reason") == [("", kind, reason)]
    (one,) = json.loads(document)["levels"]["drawn"]["alternatives"]
    assert (one.get("effect"), one["withheld"], one["reason"]) == (None, kind, reason)
    with pytest.raises(DataError, match=reason):
        concluded(columns, graph, strict=True)


@pytest.mark.parametrize("categorical", [(), "x"])
def test_a_mediator_gives_an_effect_for_each_value(categorical):
    found = concluded(through(THREE, PEAK, 2 * PEAK), FRONT_DOOR, categorical=categorical)
    one, two = found.alternatives
    assert (one.level, two.level, two.reference, two.by_value) == ("1", "2", "0", not categorical)
    assert (is_near(one, 4), is_near(two, 2)) == (True, True)


def test_each_value_through_a_mediator_is_in_every_format(run):
    columns = through(THREE, PEAK, 2 * PEAK)
    text, rows, page = (
        run(columns, "-f", name, graph=FRONT_DOOR) for name in ("text", "csv", "html")
    )
    for line, one in zip(text.stdout.splitlines(), concluded(columns, FRONT_DOOR).alternatives):
        start = f"Effect of x = {one.level} against 0 on y, by the mediator m: {figure(one.effect)}"
        assert (line.startswith(start), start in page.stdout) == (True, True)
    assert (UNEVEN in text.stdout, "read as numbers" in text.stderr) == (True, False)
    assert csv_rows(rows.stdout, "role", "level") == [("mediator", "1"), ("mediator", "2")]


def test_a_mediator_withholds_only_the_level_without_overlap(run):
    m = (ARMS == "b") + MORE
    text = run({"z": Z, "x": ARMS, "m": m, "y": 2 * m + ERROR}, graph=FRONT_DOOR, code=1).stdout
    first, second, *_ = text.splitlines()
    assert first == (
        f"The effect of x = c against a on y cannot be estimated by the mediator m: {NO_C}."
    )
    assert second.startswith("Effect of x = b against a on y, by the mediator m: ")


def test_one_curved_step_gives_an_average_slope_and_the_linear_figure(run):
    columns = through(DOSE, BENT, 2 * BENT)
    (one,), (line,) = (
        concluded(columns, FRONT_DOOR, flexible=f).alternatives for f in (None, False)
    )
    assert (is_near(one, 2), one.curved, one.linear) == (True, True, pytest.approx(line.effect))
    lines = run(columns, graph=FRONT_DOOR).stdout.splitlines()
    assert lines[1] == "That is the average slope. The effect is no straight line."
    assert lines[2].endswith(f" With straight lines, the estimate is {figure(line.effect)}.")


def test_a_flexible_instrument_is_compared_with_its_own_linear_estimate(run):
    a = MORE + Z**2
    columns = {"z": Z, "a": a, "x": a + U + OWN, "y": a + 2 * U + OWN + 2 * Z**2 + ERROR}
    graph = "z -> a -> x -> y <- z; x <-> y"
    line = concluded(columns, graph, flexible=False).two_stage.effect
    assert concluded(columns, graph).two_stage.linear_2sls == pytest.approx(line)
    second = run(columns, graph=graph).stdout.splitlines()[2]
    assert second.startswith(f"With straight lines, the estimate is {figure(line)}. Least squares")


@pytest.mark.parametrize(
    ("graph", "options", "is_said"),
    [
        (PLAIN, {}, False),
        (PLAIN, {"direct": True}, True),
        ("a -> z -- x -> y <- z; b -> x", {}, True),
        (FRONT_DOOR, {}, True),
        (FRONT_DOOR, {"data": pd.DataFrame(through(COIN, MORE, MORE)), "among": "treated"}, False),
    ],
)
def test_when_an_answer_without_a_number_assumes_a_linear_model(graph, options, is_said):
    found = cgstrong.identify(cgstrong.loads(graph, bidirected_as_hidden=True), "x", "y", **options)
    assert ("All this assumes a linear model." in repr(found)) == is_said


def test_a_subgroup_without_overlap_is_a_row_with_its_reason(run):
    g = 1 * (np.arange(ROWS) < 150)
    x = np.where(g, SIDED, 1 * (OWN > 0))
    text, rows, document, page = (
        run({"z": Z, "g": g, "x": x, "y": x + Z + ERROR}, "--by", "g", "-f", name, code=1).stdout
        for name in ("text", "csv", "json", "html")
    )
    first, lines = (
        f"The effect of x on y cannot be estimated where g = 1: {NO_1}.",
        text.splitlines(),
    )
    assert (lines[:2], first in page) == ([first, "In all rows together:"], True)
    at = [line.split() for line in lines].index(["1", "withheld", "150"])
    assert lines[at + 1] == (
        "Fewer than two have an estimate, so there is no test of whether they differ."
    )
    assert csv_rows(rows, "subgroup", "effect", "withheld", "reason")[2] == (
        "1",
        "",
        "overlap",
        NO_1,
    )
    part = json.loads(document)["conclusion"]["estimates"][0]["subgroups"][1]
    assert (part["effect"], part["withheld"], part["reason"]) == (None, "overlap", NO_1)


def test_a_subgroup_that_lacks_a_level_keeps_the_others():
    g = 1 * (np.arange(ROWS) < 80)
    x = np.array(["a", "b", "c"])[np.where(g, THREE % 2, THREE)]
    b, c = concluded({"z": Z, "g": g, "x": x, "y": Z + ERROR}, by="g").estimates
    assert [part.reason for part in b.subgroups] == [None, None]
    assert [part.reason for part in c.subgroups] == [None, "no row there has x = c"]


def test_possible_values_that_are_average_slopes(run):
    found = cgstrong.effect_bounds(cgstrong.loads(PLAIN), "x", "y", pd.DataFrame(BOWL))
    low, high = map(figure, sorted(one.effect for one in found.effects if not one.vanishes))
    lines = run(BOWL, command="adjust").stdout.splitlines()
    assert (
        lines[1] == f"{low} and {high} are average slopes, of an effect that is no straight line."
    )
    assert lines[lines.index("Adjusted for z:") + 1].startswith("x set to  mean of y")


def test_a_ranking_marks_a_curve(run):
    text = run(BOWL, *KNOWN, command="adjust", y=()).stdout
    assert "  effect; curved\n" in text
    assert "\nA curved effect is ranked by its average slope, which can be near 0" in text
    rows = run(BOWL, *KNOWN, "-f", "csv", command="adjust", y=()).stdout
    assert csv_rows(rows, "outcome", "curved")[0] == ("y", "true")


def test_a_mean_at_one_dose_keeps_the_effect_of_each():
    plain, at_1 = (
        cgstrong.effect_bounds(
            cgstrong.loads(PLAIN), "x", "y", pd.DataFrame(HUMP), require=PLAIN, **at
        ).effects
        for at in ({}, {"at": 1})
    )
    assert [one.effect for one in at_1] == [one.effect for one in plain]
    assert [one.mean for one in at_1] == pytest.approx([3] * 3, abs=0.15)


@pytest.mark.parametrize("command", ["identify", "adjust"])
def test_an_effect_for_each_value_is_not_called_linear(run, command):
    result = run(HUMP, *KNOWN, command=command)
    assert UNEVEN in result.stdout
    assert "assumes a linear" not in result.stdout


def test_the_curve_of_a_chance_stays_between_0_and_1():
    x = Z + OWN
    (one,) = concluded({"z": Z, "x": x, "y": 1 * (3 * x + Z + 2 * ERROR > 0)}).estimates
    assert (one.curve[0].interval[0], one.curve[-1].interval[1]) == (0, 1)


def test_each_of_two_treatments_has_its_own_modifiers(run):
    columns = {"x": COIN, "w": 1 * (Z > 0), "y": 3 * COIN * (Z > 0) + ERROR}
    assert (
        "The effect of w varies with x, so its estimate is an average.\n"
        "The effect of x varies with w, so its estimate is an average.\n"
    ) in run(columns, "-x", "w", "-x", "x", graph="x -> y <- w").stdout


def test_indicators_that_exclude_each_other_are_best_one_column():
    found = concluded({"w": THREE == 1, "x": THREE == 2, "y": ERROR}, "x -> y <- w", ["w", "x"])
    assert [step.text for step in found.next] == [
        "If w and x mark the levels of one treatment, give them as one column of levels. They "
        "exclude each other, so one cannot change with the others held fixed."
    ]
    assert not concluded({"x": THREE, "y": ERROR}, "x -> y", categorical="x").is_withheld


def test_a_mediator_gets_the_clusters_that_either_step_shows():
    site = np.arange(ROWS) % 40
    x, m = Z + OWN + U[site], MORE + ERROR[site]
    columns = {"z": Z, "x": x, "m": m + x, "y": m + x + ERROR, "site": [f"s{n}" for n in site]}
    graph = cgstrong.loads(FRONT_DOOR, bidirected_as_hidden=True)
    found = cgstrong.identify(graph, "x", "y", data=pd.DataFrame(columns))
    named = cgstrong.identify(graph, "x", "y", data=pd.DataFrame(columns), cluster="site")
    assert found.conclusion.alternatives == named.conclusion.alternatives
    classical = cgstrong.identify(graph, "x", "y", data=pd.DataFrame(columns), errors="classical")
    assert [(one.kind, *one.columns) for one in classical.warnings] == [("dependent_rows", "site")]

"""Tables as people have them, from a file and from a DataFrame alike."""

import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import cgstrong
from cgstrong import CgstrongWarning, DataError, UsageError, estimate_effect, learn, read_data
from tests.conftest import CORPUS, csv_rows, needs_corpus
from tests.graphs import parse, spelled


@pytest.fixture(params=["frame", "file"])
def given(request, put):
    """Hand a DataFrame over as it is, or as a CSV file."""
    return lambda frame: (
        frame if request.param == "frame" else put("d.csv", frame.to_csv(index=False))
    )


@pytest.fixture
def frame():
    """site and treated confound or cause y; x follows the site, and has no effect."""
    rng = np.random.default_rng(0)
    site = rng.integers(3, size=600)
    shift = np.array([0, 3, 1])[site]
    treated = rng.random(600) < 0.2 + 0.2 * shift
    return pd.DataFrame(
        {
            "site": np.array(["north", "south", "west"])[site],
            "treated": treated,
            "x": shift + rng.normal(size=600),
            "y": shift + 3 * treated + rng.normal(size=600),
        }
    )


def figures(effect):
    return pytest.approx((effect.effect, effect.stderr, *effect.interval))


def reference(formula, frame, term):
    fit = smf.ols(formula, frame).fit(cov_type="HC3", use_t=True)
    return fit.params[term], fit.bse[term], *fit.conf_int().loc[term]


def test_a_category_is_adjusted_for_as_indicators(given, frame):
    found = estimate_effect(given(frame), "x", "y", ["site", "treated"])
    assert reference("y ~ x + C(site) + treated", frame, "x") == figures(found)


@pytest.mark.parametrize(
    ("zero", "one"),
    [
        (False, True),
        ("no", "YES"),
        ("placebo", "drug"),
        ("none", "aspirin"),
        ("female", "male"),
        ("-", "+"),
    ],
)
def test_two_values_are_0_and_1(given, frame, zero, one):
    words = frame.assign(treated=[one if treated else zero for treated in frame.treated])
    with pytest.warns(CgstrongWarning, match=r"read as 0 and 1: treated \(") as caught:
        found = estimate_effect(given(words), "treated", "y", "x", flexible=False, cluster=False)
    assert str(caught[0].message).replace('"', "").endswith(f"({zero} = 0, {one} = 1)")
    assert reference("y ~ treated + x", frame, "treated[T.True]") == figures(found)


def test_blanks_make_no_new_level(given, frame):
    messy = frame.assign(site=[(f" {site}", site)[n % 2] for n, site in enumerate(frame.site)])
    assert read_data(given(messy)).names == ("site=south", "site=west", "treated", "x", "y")


def test_a_categorical_treatment_has_an_effect_for_each_level(given, frame):
    graph = parse("site -> y <- treated")
    levels = cgstrong.effect_bounds(graph, "site", "y", given(frame))
    (drawn,) = cgstrong.identify(graph, "site", "y", "drawn", data=given(frame)).levels.values()
    assert (levels.reference, [(e.level, e.reference) for e in drawn.effects]) == (
        "north",
        [("south", "north"), ("west", "north")],
    )
    for level, estimate in zip(("south", "west"), drawn.effects):
        term = f"C(site)[T.{level}]"
        assert reference("y ~ C(site)", frame, term) == figures(levels.levels[level].effects[0])
        assert reference("y ~ C(site) + treated", frame, term) == figures(estimate)
    with pytest.raises(UsageError, match="each of south, west, against north; choose one"):
        estimate_effect(given(frame), "site", "y")
    assert reference("y ~ C(site)", frame, term) == figures(
        estimate_effect(given(frame), "site", "y", category="west")
    )


def test_levels_on_the_command_line(cli, ask, put, frame):
    put("d.csv", frame.to_csv())
    asked, graph = ("-x", "site", "-y", "y", "--data", "d.csv"), "site -> y <- treated"
    effects = [
        reference("y ~ C(site)", frame, f"C(site)[T.{level}]")[0] for level in ("south", "west")
    ]
    found = ask("adjust", graph, *asked)
    assert (found["reference"], [one["level"] for one in found["levels"]]) == (
        "north",
        ["south", "west"],
    )
    assert [one["bounds"][0] for one in found["levels"]] == pytest.approx(effects)
    assert (
        f"Effect of site = west against north on y: {effects[1]:.4}"
        in cli("adjust", "-", *asked, stdin=graph).stdout
    )
    rows = cli("adjust", "-", *asked, "-f", "csv", stdin=graph).stdout
    assert csv_rows(rows, "level", "reference") == [("south", "north"), ("west", "north")]


def test_the_order_of_a_pandas_category_gives_the_reference(frame):
    ordered = frame.assign(
        site=pd.Categorical(frame.site, ["west", "north", "south", "unused"], True)
    )
    assert read_data(ordered).names[:2] == ("site=north", "site=south")


@pytest.mark.parametrize(
    "levels", [(2, 10, 100), (-2, -1, 0), (0.25, 0.5, 10), ("week 2", "week 10", "week 100")]
)
def test_levels_are_in_the_order_of_their_numbers(given, frame, levels):
    names = dict(zip(("north", "south", "west"), levels))
    data = given(frame.assign(site=frame.site.map(names)))
    found = cgstrong.effect_bounds(
        cgstrong.loads("site -> y <- treated"), "site", "y", data, categorical="site"
    )
    assert [found.reference, *found.levels] == list(map(str, levels))
    means = frame.groupby("site").y.mean()
    assert [one.effects[0].effect for one in found.levels.values()] == pytest.approx(
        [means.south - means.north, means.west - means.north]
    )


@pytest.mark.parametrize(
    ("graph", "df"),
    [
        ("site\nward\nx", 2 * 3 + 2 + 3),
        ("site -> x; ward", 2 * 3 + 3),
        ("x -> site; ward", 2 * 3 + 3),
        ("site -- ward; x", 2 + 3),
        ("site -> x <- ward", 2 * 3),
        ("site -- x -- ward -- site", 0),
    ],
)
def test_a_missing_edge_frees_a_degree_for_each_pair_of_columns(given, frame, graph, df):
    """The three sites take two columns, and the four wards three."""
    wards = np.random.default_rng(1).choice(list("abcd"), 600)
    assert cgstrong.fit(cgstrong.loads(graph), given(frame.assign(ward=wards))).df == df


@pytest.mark.parametrize(("deviance", "missing"), [(5.9, []), (6.1, ["site -- y"])])
def test_fit_tests_a_category_of_three_levels_on_two_degrees(given, deviance, missing):
    """The 5% point is 5.99 on two degrees of freedom, and 3.84 on one."""
    # The noise is balanced within each site, so the sites explain exactly 1 - exp(-deviance / n).
    shift = np.sqrt(1.5 * np.expm1(deviance / 600))
    noise = np.random.default_rng(0).normal(size=200)
    y = np.repeat([-shift, 0, shift], 200) + np.tile((noise - noise.mean()) / noise.std(), 3)
    data = pd.DataFrame({"site": np.repeat(["north", "south", "west"], 200), "y": y})
    found = cgstrong.fit(cgstrong.loads("site\ny"), given(data))
    assert (found.df, found.deviance) == (2, pytest.approx(deviance))
    assert found.p == pytest.approx(smf.ols("y ~ C(site)", data).fit().f_pvalue, rel=0.01)
    assert list(map(str, found.missing)) == missing


def test_an_outcome_of_several_categories_is_refused(given, frame):
    with pytest.raises(DataError, match=r"outcome site has 3 categories \(north, south, west\)"):
        estimate_effect(given(frame), "x", "site")
    with pytest.warns(CgstrongWarning, match="cannot be outcomes: site"):
        assert list(cgstrong.rank_outcomes(parse("y -- x\nsite"), "x", given(frame))) == ["y"]


def test_integer_codes_stay_numbers(given, frame):
    coded = frame.assign(site=frame.site.map({"north": 0, "south": 1, "west": 2}))
    found = estimate_effect(given(coded), "x", "y", "site", flexible=False)
    assert reference("y ~ x + site", coded, "x") == figures(found)
    found = estimate_effect(given(coded), "x", "y", "site", categorical="site", flexible=False)
    assert reference("y ~ x + C(site)", coded, "x") == figures(found)
    assert read_data(given(coded), ["site", "x"], numeric="site").notes == ()


def test_learning_from_a_mixed_table(given, frame):
    assert (
        spelled(learn(given(frame)).graph) == "site -- treated; site -- x; site -- y; treated -- y"
    )
    with pytest.raises(DataError, match=r"as site; use .* leave them out with `drop=\['site'\]`"):
        learn(given(frame), method="tests")
    assert learn(given(frame), method="tests", drop=["site"]).graph.nodes == ("treated", "x", "y")


def test_learning_from_categories_sees_an_interaction(given):
    """c follows a where b is on, and its opposite elsewhere: little linear trace is left."""
    rng = np.random.default_rng(0)
    a, b = rng.random((2, 4000)) < [[0.5], [0.58]]
    c = (a == b) ^ (rng.random(4000) < 0.1)
    d = np.where(rng.random(4000) < 0.7, np.where(c, "up", "down"), "flat")
    found = learn(given(pd.DataFrame({"a": a, "b": b, "c": c, "d": d})))
    assert spelled(found.graph) == "a -> c; b -> c; c -> d"


@pytest.mark.parametrize(
    ("complete", "said", "edges"),
    [
        (800, "all columns are categories.* 200 ", ["a -> c", "b -> c"]),
        (799, "values are missing in b; all rows were used", ["a -- c"]),
    ],
)
def test_tables_of_probabilities_need_four_rows_in_five_complete(given, complete, said, edges):
    """c tells whether a equals b. As a is on in half of the rows, b has no linear effect."""
    rng = np.random.default_rng(0)
    a, b = rng.random((2, 1000)) < [[0.5], [0.7]]
    c = (a == b) ^ (rng.random(1000) < 0.1)
    frame = pd.DataFrame({"a": a, "b": b, "c": c}).astype(float)
    with pytest.warns(CgstrongWarning, match=said):
        found = learn(given(frame.assign(b=frame.b.mask(frame.index >= complete))))
    assert list(map(str, found.graph.edges)) == edges


def test_an_estimate_loses_only_the_rows_that_it_needs(given, frame):
    gappy = frame.assign(
        site=frame.site.mask(frame.index < 100), y=frame.y.mask(frame.index % 50 == 0)
    )
    with pytest.warns(CgstrongWarning, match="490 to 588 of 600 remain"):
        found = cgstrong.effect_bounds(
            parse("site -- x -> y <- site; treated -> y"), "x", "y", given(gappy), flexible=False
        )
    assert found.samples == (588, 490)
    for formula, effect in zip(("y ~ x", "y ~ x + C(site)"), found.effects):
        assert reference(formula, gappy, "x") == figures(effect)
    alone = estimate_effect(read_data(given(gappy)), "x", "y", flexible=False, cluster=False)
    assert replace(alone, warnings=None) == replace(found.effects[0], warnings=None)


def test_learning_when_no_row_is_complete(given):
    chain = cgstrong.ChainGraph((), [(f"v{n}", f"v{n + 1}") for n in range(14)])
    data = cgstrong.simulate(chain, 3000)
    rng = np.random.default_rng(0)
    blank = (rng.random(data.rows.shape) < 0.25) | np.eye(15, dtype=bool)[np.arange(3000) % 15]
    gappy = pd.DataFrame(data.rows, columns=data.names).mask(blank)
    with pytest.warns(CgstrongWarning, match="no value is missing because of its own size"):
        assert cgstrong.equivalent(learn(given(gappy)), chain)
    estimated = read_data(given(gappy)).correlation(range(15))
    assert estimated == pytest.approx(np.corrcoef(data.rows.T), abs=0.06)


def test_gaps_that_depend_on_another_column_do_not_bias_the_estimate():
    x, noise = np.random.default_rng(0).normal(size=(2, 20_000))
    frame = pd.DataFrame(
        {"x": x, "y": np.where(x > 0, np.nan, x + noise), "z": np.where(x > 0, noise, np.nan)}
    )
    frame["w"] = np.random.default_rng(1).normal(size=20_000)
    assert read_data(frame).covariance[1:3, 1:3] == pytest.approx(
        np.array([[1, 1], [1, 2]]), abs=0.08
    )


def test_a_column_that_is_mostly_missing_gets_no_false_edge():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(4000, 8))).add_prefix("v")
    assert learn(frame.assign(v0=frame.v0.mask(frame.index > 60))).graph.edges == ()


def test_an_error_names_the_columns_whose_gaps_caused_it(given, frame):
    gappy = frame.assign(x=frame.x.mask(frame.treated))
    with pytest.raises(
        DataError,
        match=r"constant column: treated, in the 314 complete rows; values are missing in x",
    ):
        estimate_effect(given(gappy), "treated", "y", "x")
    with pytest.raises(DataError, match=r"too few rows: .* values are missing in x \(598\)"):
        estimate_effect(given(frame.assign(x=frame.x.mask(frame.index > 1))), "x", "y")


@pytest.mark.parametrize(
    ("values", "what", "option"),
    [
        (np.arange(600) * 3 + 1000, "ids", "numeric"),
        (np.nan, "empty", "numeric"),
        (7, "constant", "numeric"),
        ([f"remark {n % 30}" for n in range(600)], "ids", "categorical"),
    ],
)
def test_what_is_left_out_can_be_kept(given, frame, values, what, option):
    wider = given(frame[["x", "y"]].assign(patient_id=values))
    with pytest.warns(CgstrongWarning, match=f"left out as {what}: patient_id; .* `{option}`"):
        assert learn(wider).graph == parse("x -- y")
    assert learn(wider, **{option: "patient_id"}).graph == parse("x -- y; patient_id")
    assert learn(wider, drop=["x", "patient_id"]).graph.nodes == ("y",)


def test_a_late_label_shows_a_column_to_hold_ids(given, frame):
    families = [*(n // 3 for n in range(599)), "136A"]
    with pytest.warns(CgstrongWarning, match="left out as ids: family"):
        assert learn(given(frame[["x", "y"]].assign(family=families))).graph == parse("x -- y")
    with pytest.raises(DataError, match="family holds 'oops'"):
        learn(given(frame.assign(family=[*families[:-1], "oops"])))


def test_a_dose_is_no_id_for_being_sorted(given, frame):
    counted = frame[["x", "y"]].assign(dose=range(1, 601))
    with pytest.warns(CgstrongWarning, match="left out as row numbers: dose; .* `numeric`"):
        assert "dose" not in learn(given(counted)).graph
    with pytest.warns(CgstrongWarning, match="dose counts up like a row number, but"):
        assert learn(given(counted.assign(y=counted.y + counted.dose / 50))).graph.edge("dose", "y")


def test_a_name_that_is_no_column_is_refused(given, frame):
    with pytest.raises(DataError, match="no column is named sight; did you mean site"):
        learn(given(frame), drop="sight")


def test_each_dependency_is_named_on_its_own(given):
    a, b, c, d = np.random.default_rng(0).normal(size=(4, 200))
    kg = (70 + 12 * c).round(1)
    frame = pd.DataFrame(
        {"a": a, "b": b, "both": a + b, "d": d, "kg": kg, "lb": (kg * 2.20462).round()}
    )
    cause = "the columns a, b, both are collinear; so are kg, lb; leave out both, lb with `drop`"
    with pytest.raises(DataError, match=cause):
        learn(given(frame))
    assert learn(given(frame), drop=["both", "lb"]).graph.edges == ()
    with pytest.warns(CgstrongWarning, match="kg, lb are collinear up to their rounding"):
        estimate_effect(given(frame), "a", "d", ["kg", "lb"])
    assert learn(given(frame[["kg"]].assign(near=(kg + d).round(1)))).graph.edge("kg", "near")


def test_a_matrix_is_not_taken_for_rows(given, frame):
    with pytest.raises(DataError, match="correlation or covariance matrix, not rows"):
        learn(given(frame[["treated", "x", "y"]].corr()))


@needs_corpus
@pytest.mark.parametrize(
    ("name", "graph", "more", "effect"),
    [
        ("cases/site_names.csv", "x <- site -> y <- x", (), pytest.approx(0, abs=0.08)),
        (
            "cases/site_codes.csv",
            "x <- site -> y <- x",
            ("--categorical", "site"),
            pytest.approx(0, abs=0.08),
        ),
        ("cases/true_false.csv", "treat -> y", (), pytest.approx(1, abs=0.2)),
        ("cases/total_knee.csv", "age -> pain", (), None),
        ("cases/thousands.csv", "x -> cost", (), None),
        ("data/nsw_mixtape.csv", "treat -> re78", (), pytest.approx(1794, abs=0.5)),
        (
            "data/nhefs11.csv",
            "".join(
                f"qsmk <- {name} -> wt82_71 <- qsmk\n"
                for name in [
                    "sex",
                    "race",
                    "age",
                    "education",
                    "smokeintensity",
                    "smokeyrs",
                    "exercise",
                    "active",
                    "wt71",
                ]
            ),
            ("--linear",),
            pytest.approx(3.35, abs=0.005),
        ),
    ],
)
def test_published_effects(ask, name, graph, more, effect):
    path = Path(CORPUS, name)
    x, y = next(
        e[:2]
        for e in parse(graph).edges
        if e[0] in ("x", "treat", "qsmk") or graph.startswith("age")
    )
    (found,) = ask("identify", graph, "-x", x, "-y", y, "--data", path, *more)["levels"]["drawn"][
        "effects"
    ]
    assert found["samples"] == len(path.read_text().splitlines()) - 1
    assert effect is None or found["effect"] == effect


@needs_corpus
@pytest.mark.parametrize(
    ("name", "code", "said", "edges"),
    [
        ("correlations", 2, "not rows of measurements; read it with --covariance", None),
        ("kg_and_lb", 2, "the columns kg, lb are collinear; leave out lb with --drop-column", None),
        ("two_sums", 2, "p1, p2, ptotal are collinear; so are q1, q2, qtotal", None),
        ("fifth_missing", 0, "all rows were used", 19),
        ("constant_after_drop", 0, "values are missing in pregnancies", None),
        ("with_id", 0, "left out as ids: patient_id", 3),
        ("empty_column", 0, "left out as empty: comments", None),
        ("thousands", 0, "how stable", 1),
    ],
)
def test_small_cases(cli, name, code, said, edges):
    result = cli("learn", Path(CORPUS, "cases", f"{name}.csv"), "-f", "json", code=code)
    assert said in result.stderr
    assert edges is None or len(json.loads(result.stdout)["edges"]) == edges


@needs_corpus
@pytest.mark.parametrize(
    ("name", "x", "y", "known"),
    [
        ("data/airfoil-self-noise.continuous.txt", "Attack", "Pressure", "airfoil-self-noise"),
        ("data/auto-mpg.data.mixed.max.3.categories.txt", "weight", "mpg", "auto-mpg"),
        ("data/cites.cov.txt", "PUBS", "CITES", "cites"),
        ("sachs/sachs.2005.continuous.txt", "raf", "mek", "sachs.2005"),
        ("data/bnlearn-alarm.csv", "LVV", "HIST", None),
        ("data/bnlearn-gaussian.test.csv", "A", "F", None),
        ("data/galton-stature.mixed.txt", "father", "Height", None),
        ("data/nhefs11.csv", "qsmk", "wt82_71", None),
        ("data/nsw_mixtape.csv", "treat", "re78", None),
        ("data/pcalg-gmG8.csv", "V6", "V7", None),
    ],
)
def test_every_published_table_goes_through(cli, ask, name, x, y, known):
    data = Path(CORPUS, name)
    more = ("--known", Path(CORPUS, "data", f"{known}.knowledge.txt")) if known else ()
    graph = cli("learn", data, *more, "--bootstrap", 0).stdout
    more += "--linear", "--relearn", 1
    assert ask("adjust", graph, "-x", x, "-y", y, "--data", data, *more)["samples"] > 100
    assert len(ask("identify", graph, "-x", x, "-y", y, "--data", data, *more)["levels"]) == 3
    if "alarm" in name:
        assert ask("compare", graph, Path(CORPUS, "modelstring", "alarm.txt"))["distance"] <= 10


@pytest.mark.parametrize("blank", ["\x0c", "\x1e", "\u2003"])
def test_a_strange_blank_parts_no_cells(blank):
    with pytest.raises(cgstrong.DataError, match="line 3: this row has 1 cell"):
        cgstrong.read_data(io.StringIO(f"a b\n1 2\n2{blank}5\n4 3\n"))


def test_a_control_character_in_a_cell_shifts_no_column():
    text = "remark,a,b\nx,1,2\n\n7\x1f9,2,5\nz,6,2\n"
    assert list(cgstrong.read_data(io.StringIO(text), ["a", "b"]).means) == [3, 3]

"""The table for a paper: its figures against statsmodels, its paragraph, and its two formats."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import statsmodels.formula.api as smf
from markdown_it import MarkdownIt

import cgstrong
from cgstrong import UsageError, identify, loads
from tests.formats.graphs.test_publishing import needs_latex

Z, U, OWN, ERROR, MORE = np.random.default_rng(0).normal(size=(5, 1500))
X = 1 * (0.7 * Z + OWN > 0)
CURVED = pd.DataFrame({"z": Z, "x": X, "y": X * (1 + Z) + Z**2 + ERROR, "g": 1 * (MORE > 0)})
STRAIGHT = CURVED.assign(y=2 * X + 0.3 * Z + ERROR)
TRIANGLE = "z -> x -> y <- z"
ASKED = "-x", "x", "-y", "y"
END = "The analysis was made with cgstrong."


def cells_of(text):
    """Return the rows of the table as a reader of Markdown sees them, and the paragraphs."""
    tokens, rows, paragraphs = MarkdownIt().enable(["table", "strikethrough"]).parse(text), [], []
    for token, before in zip(tokens[1:], tokens):
        if token.type == "tr_open":
            rows.append([])
        elif token.type == "inline":
            kinds = {child.type.partition("_")[0] for child in token.children}
            assert kinds <= {"text", "strong", "em"}
            words = "".join(child.content for child in token.children)
            (paragraphs if before.type == "paragraph_open" else rows[-1]).append(words)
    return rows[1:], paragraphs


def paper(graph, data, x="x", y="y", command=identify, **options):
    graph = loads(graph, bidirected_as_hidden=True)
    return cells_of(command(graph, x, y, data=data, side_by_side=True, **options).to_markdown())


def figures(row):
    return [float(n.replace(",", "")) for n in (row[1], *row[2].split(" to "), row[3])]


def by_hand(formula, frame, **how):
    fit = smf.ols(formula, frame).fit(use_t=True, **(how or {"cov_type": "HC2"}))
    return [fit.params["x"], *fit.conf_int().loc["x"], fit.nobs]


def test_the_whole_of_a_plain_table(cli, put):
    put("d.csv", STRAIGHT.to_csv(index=False))
    asked = "identify", "-e", TRIANGLE, *ASKED, "--data", "d.csv"
    main, crude = (
        "{:.2f} | {:.2f} to {:.2f} | 1,500".format(*by_hand(f, STRAIGHT)) for f in ("y~x+z", "y~x")
    )
    to_zero, _, ((_, left, *_),) = cgstrong.estimate_effect(STRAIGHT, "x", "y", "z").sensitivity
    cli(*asked, "-o", "t.md")
    assert Path("t.md").read_text().splitlines() == [
        "**Effect of x on y**",
        "",
        "| Analysis | Estimate | 95% interval | Rows |",
        "|:---|---:|:---:|---:|",
        f"| **Effect, least squares** | **{main.replace(' |', '** |', 1)} |",
        f"| Among the treated | {main} |",
        f"| Unadjusted | {crude} |",
        "",
        "We studied the effect of x on y. We adjusted for z, which suffices according to the "
        "causal graph. An effect is the change in the mean outcome for one unit of the treatment. "
        "We used least squares, as the data did not call for a richer model. Standard errors are "
        "robust to unequal variances. Least squares assumes one effect, so it gives the same for "
        "the treated. For comparison, the table gives the unadjusted contrast in the same rows, "
        "which can be biased. This assumes that x comes before y, that z comes before x, and that "
        "no confounder is missing. If a hidden confounder were as strong as z, the effect could be "
        f"as small as {left:#.4g}. One that explains {to_zero:.1%} of the remaining variance of "
        f"both x and y could remove it. {END}",
    ]
    cli(*asked, "-o", "t.tex")
    found = identify(loads(TRIANGLE), "x", "y", data="d.csv", side_by_side=True)
    assert (found.to_latex(), found.to_markdown()) == tuple(
        Path(name).read_text() for name in ("t.tex", "t.md")
    )
    assert rf"\raggedright Unadjusted & {crude.replace('|', '&')} \\" in found.to_latex()


@pytest.mark.parametrize("command", [identify, cgstrong.adjust])
def test_each_analysis_is_what_asking_for_it_gives_in_the_same_rows(command):
    frame = CURVED.assign(z=CURVED.z.mask(MORE > 1.5))
    rows, (_, said) = paper(TRIANGLE, frame, command=command, require=TRIANGLE)
    main, treated = (
        cgstrong.estimate_effect(frame, "x", "y", "z", among=whom) for whom in ("all", "treated")
    )
    wanted = {
        "Effect, doubly robust": [main.effect, *main.interval, main.samples],
        "Among the treated": [treated.effect, *treated.interval, main.samples],
        "Least squares": by_hand("y ~ x + z", frame),
        "Unadjusted": by_hand("y ~ x", frame.dropna()),
    }
    assert [row[0] for row in rows] == list(wanted)
    assert [figures(row) for row in rows] == [pytest.approx(w, abs=0.006) for w in wanted.values()]
    assert f"We left out {(MORE > 1.5).sum()} rows with missing values." in said
    assert "As the data called for more than least squares, we used a doubly robust" in said


def test_comparisons_have_the_weights_the_clusters_and_the_fixed_effects():
    unit, year = np.divmod(np.arange(1500), 10)
    x = 1 * (U[unit] + year / 5 + OWN > 1)
    frame = pd.DataFrame({"firm": unit, "year": year, "x": x, "w": 1 + np.abs(MORE)})
    frame["y"] = x * (1 + 2 * Z[unit]) + 2 * U[unit] + np.sin(year) + ERROR
    rows, (_, said) = paper("{firm year} -> {x y}; x -> y", frame, weights="w")
    assert [row[0] for row in rows] == ["Effect, least squares with fixed effects", "Unadjusted"]
    for row, formula in zip(rows, ("y ~ x + C(firm) + C(year)", "y ~ x")):
        fit = smf.wls(formula, frame, weights=frame.w)
        fit = fit.fit(cov_type="cluster", cov_kwds={"groups": unit})
        effect, low, high, _ = figures(row)
        assert effect == pytest.approx(fit.params["x"], abs=0.006)
        assert high - low == pytest.approx(np.ptp(fit.conf_int().loc["x"]), rel=0.08)
    assert (
        "Rows were weighted by w. We used least squares, as the data did not call for a richer "
        "model. We took firm and year as categories (fixed effects). Standard errors are clustered "
        "by firm (150 clusters), which was chosen from the data."
    ) in said


@pytest.mark.parametrize(
    ("options", "sentence"),
    [
        ({"flexible": False}, "treatment. We used least squares. Standard errors are robust"),
        ({"flexible": True}, "treatment. We used a doubly robust estimator, with models of both"),
        ({"errors": "classical"}, "Standard errors assume independent rows of equal variance."),
        ({"among": "treated"}, "for one unit of the treatment, among the treated."),
        ({"categorical": "x"}, "for one level of the treatment against its reference."),
        ({"frequencies": "n"}, "Each row was counted as often as n says."),
        ({"cluster": "k"}, "clustered by k (7 clusters), and have only 6 degrees of freedom."),
        ({"where": "z < 1"}, f"We kept {(Z < 1).sum():,} of the 1,500 rows: those where z < 1."),
        ({"derive": {"v": "z^2"}}, "We computed v as z^2."),
        ({"given": []}, "it does not suffice to adjust for nothing. We adjusted for z,"),
        ({"selected": "z"}, "The units were selected by z."),
        ({"by": "g"}, "within each level of g. The model was chosen anew in each."),
        ({"by": "g"}, "That variable is not in the graph, so we assume that it is safe to split"),
    ],
)
def test_the_paragraph_says_what_was_done(options, sentence):
    frame = STRAIGHT.assign(n=2, k=np.arange(1500) % 7)
    assert sentence in paper(TRIANGLE, frame, **options)[1][1]
    assert sentence not in paper(TRIANGLE, frame)[1][1]


def test_with_two_treatments_no_row_is_called_unadjusted():
    frame = STRAIGHT.assign(g=MORE + X)
    rows, (_, said) = paper("z -> {x y}; x -> {g y}; g -> y", frame, ["x", "g"], given=["z"])
    assert [row[0] for row in rows if not row[1]] == ["Treatment: g", "Treatment: x"]
    assert "Unadjusted" not in [row[0] for row in rows]
    found = [figures(row) for row in rows if row[0] == "Adjusted only for the other treatments"]
    assert pytest.approx(by_hand("y ~ x + g", frame), abs=0.006) in found
    assert "the table gives a regression on the treatments alone in the same rows" in said


def test_an_interval_that_gaps_widen_is_explained_wherever_it_stands():
    m = X + MORE
    frame = pd.DataFrame({"x": X, "m": m, "y": np.where(m + U / 2 > 1.5, np.nan, X + m + ERROR)})
    graph, lost = "x -> m -> y <- x", frame.y.isna().sum()
    doubt = f"Missing values remove {lost} rows, and the gaps in y depend on m."
    how = (
        f"{doubt} So we repeated the estimates with each complete row weighted by the inverse of "
        "its chance of being complete. Where the cases give different estimates, an interval "
        "spans them all."
    )
    total, direct = (paper(graph, frame, direct=is_direct)[1][1] for is_direct in (False, True))
    assert f"{how} This assumes" in total
    assert f"its own variables. {how} That does not concern the main estimate." in direct
    text = repr(identify(loads(graph), "x", "y", data=frame, direct=True))
    assert f"{doubt} That widens the intervals of the total effect or its parts." in " ".join(
        text.split()
    )
    steps = [line.split()[-1] for line in text.splitlines() if line[:6] in ("x on m", "m on y")]
    assert steps == ["1,500", f"{1500 - lost:,}"]


def test_gaps_in_the_column_of_subgroups_widen_their_intervals_and_their_test_alike():
    frame = CURVED.assign(g=CURVED.g.mask(Z + U / 2 > 0.3), y=CURVED.y + X * CURVED.g * 0.4)
    found = identify(loads(TRIANGLE), "x", "y", data=frame, by="g", flexible=False)
    (one,), lost = found.conclusion.estimates, frame.g.isna().sum()
    doubt = f"Missing values remove {lost} rows, and the gaps in g depend on"
    assert not one.assumptions
    assert re.search(f"{doubt} [^.]*. Some of these intervals are wider for that.", repr(found))
    said = paper(TRIANGLE, frame, by="g", flexible=False)[1][1]
    assert f"The subgroups leave out {lost} more rows with missing values." in said
    assert re.search(f"{doubt}.*That does not concern the main estimate.", said)
    asked = {"by": "g", "flexible": False, "level": 1 - one.p_differ}
    (edge,) = identify(loads(TRIANGLE), "x", "y", data=frame, **asked).conclusion.estimates
    assert min(map(abs, edge.subgroups[1].difference.interval)) == pytest.approx(0, abs=1e-6)


def test_parts_that_use_fewer_rows_than_the_total_say_so():
    frame = pd.DataFrame({"x": X, "m": X + MORE, "y": 2 * X + MORE + ERROR})
    sentence = "The table's total uses more rows, so the parts need not add up to it."
    assert sentence not in paper("x -> m -> y <- x", frame, direct=True)[1][1]
    said = paper("x -> m -> y <- x", frame.assign(m=frame.m.mask(U > 1)), direct=True)[1][1]
    assert sentence in said
    assert f"For the direct effect, we left out {(U > 1).sum()} rows" in said


def test_instruments_that_disagree_are_each_shown_and_weak_ones_are_not():
    graph, x = "{a b} -> x -> y <-> x", Z + MORE + U
    frame = pd.DataFrame({"a": Z, "b": MORE, "x": x, "y": x + U + Z + ERROR})
    assert [row[1] == "withheld" for row in paper(graph, frame)[0]] == [True, False, False]
    assert [row[1] for row in paper(graph, frame.assign(x=U + OWN))[0]] == ["withheld"]


@pytest.mark.parametrize(("direct", "is_said"), [(1, False), (-3, True), (-0.3, True)])
def test_a_share_outside_0_to_100_is_explained(direct, is_said):
    frame = pd.DataFrame({"x": Z, "m": Z + MORE, "y": direct * Z + Z + MORE + ERROR})
    said = paper("x -> m -> y <- x", frame, direct=True)[1][1]
    assert ("opposite signs, so the share lies outside 0 to 100%." in said) == is_said


@pytest.mark.parametrize(("tiers", "order"), [((), ""), (("z", "*"), "the order we gave is right")])
@pytest.mark.filterwarnings("ignore::cgstrong.CgstrongWarning")
def test_an_order_is_named_only_if_one_was_given(tiers, order):
    graph = cgstrong.learn(CURVED[["z", "x", "y"]], tier=tiers, bootstrap=0).graph
    said = identify(graph, "x", "y", data=CURVED, side_by_side=True).to_markdown()
    assert f"This assumes that {order and order + ', and that '}no confounder is missing." in said


def test_a_chance_has_its_risk_ratio_and_few_events_their_interval():
    frame = pd.DataFrame(
        {"x": np.arange(400) % 2, "y": np.isin(np.arange(400), [0, 2, *range(1, 17, 2)]) * 1}
    )
    rows, (_, said) = paper("x -> y", frame)
    assert [row[:2] for row in rows] == [
        ["Outcome: the chance that y is 1", ""],
        ["Effect, least squares", "0.0300"],
        ["Risk ratio", "4.00"],
    ]
    assert "change in the chance that the outcome is 1 for one unit" in said
    assert "As there are few events, the main interval is Newcombe's score interval." in said
    assert "The E-value of the risk ratio is 7.46." in said


def test_subgroups_and_their_differences():
    rows, (_, said) = paper(f"{TRIANGLE}; g -> y", STRAIGHT, by="g", flexible=False)
    a, b = (by_hand("y ~ x + z", STRAIGHT[STRAIGHT.g == g]) for g in (0, 1))
    assert [row[0] for row in rows[1:4]] == ["g: 0", "g: 1", "g: 1 minus 0"]
    assert [*map(figures, rows[1:3])] == [pytest.approx(one, abs=0.006) for one in (a, b)]
    assert figures(rows[3])[::3] == pytest.approx([b[0] - a[0], 1500], abs=0.006)
    assert "We estimated the effect again within each level of g. The test that these" in said


def test_instruments():
    x = MORE + 0.5 * OWN + Z + U
    frame = pd.DataFrame({"a": MORE, "b": OWN, "z": Z, "x": x, "y": x + 2 * U + Z**2 + ERROR})
    graph = "{a b z} -> x -> y <- z; x <-> y"
    rows, (_, said) = paper(graph, frame.mask((Z > 2)[:, None] & (frame.columns == "y")))
    kept = frame[Z <= 2]
    moved = smf.ols("x ~ a + b + z", kept).fit().fittedvalues
    named = {row[0]: figures(row) for row in rows}
    assert rows[0][0] == "Effect, by the instruments a and b"
    assert named["Two-stage least squares, with straight lines"][0] == pytest.approx(
        by_hand("y ~ x + z", kept.assign(x=moved))[0], abs=0.001
    )
    for name, formula in ("Least squares, with the same controls", "y~x+z"), ("Unadjusted", "y~x"):
        assert named[name] == pytest.approx(by_hand(formula, kept), abs=0.001)
    assert "By the instrument b alone, with no controls" in named
    assert "two-stage least squares with a and b as instruments, and adjusted for z." in said
    assert f"We left out {(Z > 2).sum()} rows with missing values." in said
    assert "This assumes that our graph is right. An instrument must affect the outcome" in said


@pytest.mark.parametrize(
    ("graph", "columns", "first", "sentence"),
    [
        (TRIANGLE, {"x": 1 * (Z > 0)}, ["Effect", "withheld"], "The data give no estimate for x: "),
        (
            "g -> x -> y <-> x",
            {},
            ["Effect, by the instrument g", "withheld"],
            "g moves x so little that the interval has no bounds.",
        ),
        ("x -> y <-> x", {}, ["Effect", "not identified"], "variables cannot give the effect."),
        ("y -> x", {}, ["By the graph", "0"], "The effect is 0 by assumption"),
    ],
)
def test_an_effect_without_a_number_gets_no_figure_beside_it(graph, columns, first, sentence):
    rows, (_, said) = paper(graph, STRAIGHT.assign(**columns))
    assert rows == [[*first, "", ""]]
    assert sentence in said
    assert "We used" not in said


def test_a_range_leads_its_values():
    rows, (_, said) = paper(TRIANGLE, STRAIGHT, members="maximal", flexible=False)
    crude = by_hand("y ~ x", STRAIGHT)
    assert rows[0] == [
        "Range of the possible effects",
        f"0.00 to {crude[0]:.2f}",
        f"0.00 to {crude[2]:.2f}",
        "1,500",
    ]
    assert [row[0] for row in rows[1:]] == [
        "Adjusted for z",
        "With no adjustment",
        "If there is no causal path",
    ]
    assert "The effect is not identified, as the data cannot tell which graph is right." in said


@pytest.mark.parametrize("scale", [1e4, -1e-4])
def test_no_figure_has_an_exponent(scale):
    frame = STRAIGHT.assign(y=scale * STRAIGHT.y)
    effect, low, high, _ = by_hand("y ~ x + z", frame, cov_type="nonrobust")
    spec = ",.0f" if scale > 1 else ".6f"
    wanted = [f"{effect:{spec}}", f"{low:{spec}} to {high:{spec}}"]
    assert paper(TRIANGLE, frame, errors="classical")[0][0][1:3] == wanted


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_variable_labels_name_the_columns(tmp_path, kind):
    labels = ["Age", "Quit smoking", "Weight gain (kg)", "Age"]
    getattr(pyreadstat, f"write_{kind}")(
        STRAIGHT, path := tmp_path / f"d.{kind}", column_labels=labels
    )
    rows, (caption, said) = paper(f"{TRIANGLE}; g -> y", path, by="g")
    assert caption == "Effect of “Quit smoking” on “Weight gain (kg)”"
    assert rows[1][0] == "“Age” (g): 0"
    assert said.startswith(
        "We studied the effect of “Quit smoking” (x) on “Weight gain (kg)” (y). We adjusted for "
        "“Age” (g) and “Age” (z), "
    )


NAMES = ["a_b^2 *c* _d_", "50% & $3 #1$", r"\input{x}`", "<b>|--~~e~~", "[z](http://w.org) :x:"]


def hostile(**more):
    x, y, z, g, level = NAMES
    frame = STRAIGHT.assign(g=np.where(MORE > 0, level, "Größe''")).assign(**more)
    frame = frame.rename(columns={"x": x, "y": y, "z": z, "g": g})
    graph = cgstrong.ChainGraph((), [(z, x), (x, y), (z, y), (g, y)])
    return identify(graph, x, y, data=frame, by=g, side_by_side=True, flexible=False)


def test_names_stay_text_in_markdown():
    rows, (caption, said) = cells_of(hostile().to_markdown())
    assert caption == f"Effect of {NAMES[0]} on {NAMES[1]}"
    assert f"{NAMES[3]}: {NAMES[4]}" in [row[0] for row in rows]
    assert {len(row) for row in rows} == {4}
    assert f"We adjusted for {NAMES[3]} and {NAMES[2]}," in said


@needs_latex
def test_latex_compiles_alone_and_within_a_document(cli, put):
    put("names.tex", hostile().to_latex())
    put("long.tex", hostile(g=np.arange(1500) % 20).to_latex())
    put("d.csv", STRAIGHT.assign(y=-STRAIGHT.y).to_csv(index=False))
    graphs = put("a.txt", TRIANGLE), put("b.txt", "x -> y")
    cli("identify", *graphs, *ASKED, "--data", "d.csv", "-o", "batch.tex")
    inputs = r"\input{names}\input{long}\input{batch}\typeout{the end}"
    put("paper.tex", rf"\documentclass{{article}}\begin{{document}}{inputs}\end{{document}}")
    for name in "names", "paper":
        command = "pdflatex", "-interaction=nonstopmode", "-halt-on-error", name
        log = subprocess.run(command, capture_output=True, errors="replace", check=False).stdout
        assert f"Output written on {name}.pdf" in log, log[-2000:]
        assert "too large" not in log
    assert "the end" in log
    assert r"\textbackslash{}input\{x\}\textasciigrave{}" in Path("names.tex").read_text("utf-8")
    long, batch = (Path(f"{name}.tex").read_text("utf-8") for name in ("long", "batch"))
    assert (long.count("(continued)"), long.count(" minus 0 ")) == (1, 19)
    assert len(re.findall(r"\\textbf\{\$-\$\d\.\d+\}", batch)) == 2


def test_signs_of_comparison_need_no_font(cli, put):
    put("d.csv", STRAIGHT.rename(columns={"y": "a≤b≥c≠d"}).to_csv(index=False))
    asked = "identify", "-e", 'x -> "a≤b≥c≠d"', "-x", "x", "-y", "a≤b≥c≠d", "--data", "d.csv"
    found = cli(*asked, "-f", "latex")
    assert r"a\ensuremath{\leq}b\ensuremath{\geq}c\ensuremath{\neq}d" in found.stdout
    assert found.stderr == ""


def test_a_letter_that_pdflatex_lacks_gets_a_note(cli, put):
    put("d.csv", STRAIGHT.rename(columns={"x": "β"}).to_csv(index=False))
    asked = "identify", "-e", "β -> y", "-x", "β", "-y", "y", "--data", "d.csv", "-f", "latex"
    assert "pdflatex cannot print β; use lualatex" in cli(*asked).stderr


def test_a_table_needs_data_and_its_analyses(cli):
    for more in ("-f", "markdown"), ("-o", "t.tex"):
        error = cli("identify", "-e", TRIANGLE, *ASKED, *more, code=2).stderr
        assert "gives a table of estimates, so it needs --data." in error
    with pytest.raises(UsageError, match="needs `side_by_side=True`"):
        identify(loads(TRIANGLE), "x", "y", data=STRAIGHT).to_latex()
    with pytest.raises(UsageError, match="needs `data`"):
        cgstrong.adjust(loads(TRIANGLE), "x", "y").to_markdown()

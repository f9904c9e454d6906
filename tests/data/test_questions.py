"""What a table settles is used. What it leaves open is asked, with options to paste."""

import io
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest

import cgstrong
from cgstrong import DataError, estimate_effect, read_data
from cgstrong.data.doubts import likely_codes
from tests.conftest import CORPUS, csv_rows, needs_corpus, noise

RNG = np.random.default_rng(0)
COIN, ERROR = noise(2, 400)
TRIAL = pd.DataFrame({"x": 1 * (COIN > 0), "y": 2 * (COIN > 0) + ERROR})


def difference(frame):
    return pytest.approx(frame.y[frame.x == 1].mean() - frame.y[frame.x == 0].mean())


def options_in(message):
    """Return each run of options that a message offers."""
    word = r"(?:'[^']*'|[^\s,;]+)"
    option = rf"--(?:no-)?comments|--[\w-]+ {word}"
    return [shlex.split(run) for run in re.findall(rf"(?:{option})(?: (?:{option}))*", message)]


@pytest.fixture
def run(cli):
    def effect(path, *options, graph="x -> y", code=0):
        asked = "identify", "-", "-x", "x", "-y", "y", "--data", path, "-f", "csv", *options
        result = cli(*asked, stdin=graph, code=code)
        return (
            result.stderr.splitlines()[-1] if code else float(*csv_rows(result.stdout, "effect")[0])
        )

    return effect


def with_codes(values, *codes, rows=20):
    return np.r_[values, np.repeat(codes, rows)].astype(float)


AGES, SCALE, BELL = RNG.integers(18, 86, 600), RNG.integers(1, 6, 600), RNG.normal(size=600)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (with_codes(120 + 10 * BELL, 999, rows=2), [999]),
        (with_codes(BELL, -9, rows=3), [-9]),
        (with_codes(BELL, -99, 999.9), [-99, 999.9]),
        (with_codes(AGES, 98, 99), [98, 99]),
        (with_codes(AGES, 999, 888, 99), [99, 888, 999]),
        (with_codes(AGES - 18, -1), [-1]),
        (with_codes(AGES - 18, -9, -8, -7), [-9, -8, -7]),
        (with_codes(SCALE, 8, 9), [8, 9]),
        (with_codes(SCALE, -1), [-1]),
        (with_codes(SCALE, 8), [8]),
        (with_codes(SCALE % 2, -1), [-1]),
        (with_codes(AGES, -9999, rows=1), [-9999]),
        (with_codes(np.r_[SCALE, 7], 9), [7, 9]),
        (with_codes(BELL, -999.25), [-999.25]),
        (with_codes(SCALE % 2, 9), [9]),
        (with_codes(SCALE % 2, 99, rows=2), [99]),
        # These are ordinary.
        (with_codes(120 + 10 * BELL, 999, rows=1), []),
        (with_codes(120 + 10 * BELL, 0, rows=300), []),
        (with_codes(120 + 10 * BELL, 1000), []),
        (with_codes(AGES + 13, 99), []),
        (with_codes(AGES - 23, 0), []),
        (with_codes(SCALE - 1, -1, rows=100), []),
        (with_codes(SCALE % 2, -1, rows=200), []),
        (with_codes(SCALE % 4, 7), []),
        (with_codes([9, 19, 29] * 50, 99), []),
        (with_codes(SCALE + 3, 9), []),
        (with_codes(SCALE, 9, rows=4), []),
        (with_codes(SCALE, 7), []),
        (with_codes([0, 1, 2, 4] * 50, 8), []),
        (with_codes([0, 1, 3] * 50, 9), []),
        (with_codes([92, 95] * 50, 99), []),
        (with_codes([1] * 50, -1), []),
        (np.full(9, np.nan), []),
    ],
)
def test_what_may_be_a_code_for_a_gap(values, codes):
    assert likely_codes(values) == codes


def test_a_code_is_asked_about(run):
    frame = TRIAL.assign(
        y=TRIAL.y.mask(TRIAL.index % 20 == 3, 999).mask(TRIAL.index % 40 == 9, -99)
    )
    frame.to_csv("d.csv", index=False)
    message = run("d.csv", code=2)
    assert message == (
        "d.csv:5: the column y holds -99 or 999 in 30 rows, apart from its other values; if that "
        "means 'missing', pass --missing y=-99 --missing y=999, and if not, --numeric y"
    )
    as_gaps, as_numbers = options_in(message)
    assert run("d.csv", *as_gaps) == difference(frame[frame.y.abs() < 99])
    assert run("d.csv", *as_numbers, "--linear") == difference(frame)
    with pytest.raises(DataError, match=re.escape("`missing=['y=-99', 'y=999']`")):
        estimate_effect(frame, "x", "y")
    assert estimate_effect(frame, "x", "y", missing=["y=-99", "y=999"]).samples == 370


def saved(frame, kind, **labels):
    write = pyreadstat.write_sav if kind == "sav" else pyreadstat.write_dta
    write(frame, f"d.{kind}", variable_value_labels=labels)
    return f"d.{kind}"


@pytest.mark.parametrize("label", ["Missing", "-9. Don't know/refused", "not applicable (skip)"])
def test_a_label_that_says_missing_is_a_gap(run, label):
    frame = TRIAL.assign(y=TRIAL.y.mask(TRIAL.index < 30, 1))
    assert run(saved(frame, "dta", y={1: label})) == difference(TRIAL[30:])


def test_another_label_on_a_value_apart_is_asked_about(run):
    frame = TRIAL.assign(y=TRIAL.y.mask(TRIAL.index < 30, 50))
    message = run(saved(frame, "dta", y={50: "keine Angabe"}), code=2)
    assert 'y holds 50 in 30 rows, with the label "keine Angabe"; if that means' in message
    assert run("d.dta", *options_in(message)[0]) == difference(TRIAL[30:])
    assert run(saved(frame, "dta", y={50: "50 or more"}), "--linear") == difference(frame)
    scale = TRIAL.assign(y=TRIAL.index % 9 + 1)
    assert run(saved(scale, "dta", y={1: "not at all", 9: "very"})) == difference(scale)


@pytest.mark.parametrize(
    "words",
    [
        *("No/Yes", "no drug/drug", "usual care/intervention", "non-smoker/ex smoker"),
        *("unvaccinated/vaccinated", "inactive/active", "usual/treated", "Control group/Aspirin"),
        *("survived/died", "2. no/1. yes", "drug-free/pill"),
    ],
)
def test_words_tell_which_level_is_the_zero(words):
    levels = tuple(words.split("/"))
    frame = TRIAL.assign(x=np.take(levels, TRIAL.x))
    found = estimate_effect(frame, "x", "y", among="treated")
    assert ((found.reference, found.level), found.effect) == (levels, difference(TRIAL))


def test_the_treated_are_asked_about_if_the_words_do_not_tell(run):
    TRIAL.assign(x=np.take(["pill", "diet"], TRIAL.x)).to_csv("d.csv", index=False)
    message = run("d.csv", "--among", "treated", code=2)
    assert message == (
        "d.csv: --among treated must know which level of x is untreated; pass --reference x=diet "
        "or --reference x=pill"
    )
    assert run("d.csv", "--among", "treated", *options_in(message)[-1]) == difference(TRIAL)
    with pytest.raises(DataError, match="`at` must know which level of x is untreated"):
        estimate_effect("d.csv", "x", "y", at=1)


def test_labels_tell_the_treated_by_their_words_or_by_codes_of_0_and_1(run):
    turned, treated = TRIAL.assign(x=2 - TRIAL.x), ("--among", "treated")
    assert run(saved(turned, "dta", x={1: "Yes", 2: "No"}), *treated) == difference(TRIAL)
    assert run(saved(TRIAL, "dta", x={0: "pill", 1: "diet"}), *treated) == difference(TRIAL)
    assert "--reference x=pill" in run(
        saved(turned, "dta", x={1: "diet", 2: "pill"}), *treated, code=2
    )


def test_an_outcome_of_labels_names_the_option_for_their_numbers(run):
    frame = TRIAL.assign(y=TRIAL.y.round().clip(0, 2).astype(int))
    message = run(saved(frame, "dta", y={0: "never", 1: "often", 2: "always"}), code=2)
    assert message.endswith("; to take its levels as numbers, pass --numeric y")
    assert run("d.dta", *options_in(message)[0]) == difference(frame)


def weighted(frame, width=300):
    """The long text takes several cells, by which SPSS counts the place of the weight."""
    pyreadstat.write_sav(frame.assign(text="t" * width)[["text", *frame]], "d.sav")
    content = bytearray(Path("d.sav").read_bytes())
    records = re.finditer(rb"(?s)\x02\0\0\0.{20}([A-Z0-9 ]{8}|\0{8})", content[176:])
    names = [found[1].strip() for found in records]
    content[76:80] = (names.index(b"N") + 1).to_bytes(4, "little")
    Path("d.sav").write_bytes(content)
    return "d.sav"


@pytest.mark.parametrize("width", [3, 300])
def test_a_declared_weight_is_used(run, width):
    counts = pd.DataFrame({"x": [0, 0, 1, 1], "y": [0, 1, 0, 1], "n": [90, 10, 40, 60]})
    assert run(weighted(counts, width)) == pytest.approx(0.5)
    found = read_data("d.sav")
    assert (found.samples, found.names) == (200, ("x", "y"))


def test_a_declared_weight_that_is_no_count_is_a_sampling_weight(run, cli):
    frame = TRIAL.assign(n=np.exp(TRIAL.x * ERROR / 2))
    wanted = pytest.approx(estimate_effect(frame, "x", "y", weights="n").effect)
    assert run(weighted(frame)) == wanted != difference(TRIAL)
    assert run("d.sav", "--drop-column", "n") == difference(TRIAL)
    assert cli("learn", "d.sav", code=2).stderr.endswith("as they are, pass --drop-column n\n")
    message = run(weighted(frame.assign(n=(1000 * frame.n).round())), code=2)
    assert options_in(message) == [["--frequencies", "n"], ["--weights", "n"]]


def test_an_encoding_that_the_library_spells_otherwise(tmp_path):
    pyreadstat.write_sav(TRIAL.assign(x=np.take(["aaaa", "bbbb"], TRIAL.x)), tmp_path / "d.sav")
    content = (tmp_path / "d.sav").read_bytes()
    content = content.replace(b"aaaa", "대조".encode("euc-kr")).replace(
        b"bbbb", "치료".encode("euc-kr")
    )
    assert read_data(io.BytesIO(content), encoding="euc-kr").variables[0].levels == ("대조", "치료")


def test_a_row_that_may_be_commented_out_is_asked_about(run, put):
    lines = TRIAL.rename(index="p{}".format).to_csv(index_label="id")
    assert run(put("d.csv", lines.replace("\np4,", "\n# p4,"))) == difference(TRIAL.drop(4))
    put("d.csv", lines.replace("\np4,", "\n#p4,"))
    message = run("d.csv", code=2)
    assert message == (
        "d.csv:6: this line starts with #, but has all the cells of a row; pass --comments to "
        "leave such lines out, or --no-comments to read them"
    )
    without, with_it = (run("d.csv", *options) for options in options_in(message))
    assert (without, with_it) == (difference(TRIAL.drop(4)), difference(TRIAL))


def test_a_sheet_is_asked_about_only_if_several_have_the_columns(run):
    def book(**sheets):
        with pd.ExcelWriter("d.xlsx") as writer:
            for name, frame in sheets.items():
                frame.to_excel(writer, sheet_name=name, index=False)
        return "d.xlsx"

    notes = pd.DataFrame({"name": ["x", "y"], "meaning": ["drug", "pain"]})
    assert run(book(notes=notes, other=TRIAL[["x"]], final=TRIAL)) == difference(TRIAL)
    message = run(book(notes=notes, pilot=TRIAL[:50], final=TRIAL), code=2)
    assert message == "d.xlsx: 2 sheets could hold the data; pass --sheet pilot or --sheet final"


@pytest.mark.parametrize(
    ("others", "has_gaps", "is_asked"),
    [
        (["EU", "ASIA"], True, True),
        (["ZA", "BW"], False, True),
        (["ZA", "BW"], True, False),
        (["male", "female"], False, False),
        (["M", "F"], False, False),
    ],
)
def test_na_is_asked_about_beside_other_codes(others, has_gaps, is_asked):
    frame = TRIAL.assign(z=np.resize([*others, "NA"], 400), y=TRIAL.y.mask(TRIAL.index < has_gaps))
    text = frame.to_csv(index=False, na_rep="NA")

    def levels(**options):
        return set(read_data(io.StringIO(text), **options).variables[2].levels)

    if is_asked:
        with pytest.raises(DataError, match=r"line 4: .* `categorical='z'`, .* `missing='z=NA'`"):
            levels()
    assert levels(**{"missing": "z=NA"} if is_asked else {}) == {*others}
    assert levels(categorical="z") == {*others, *["NA"] * is_asked}


@pytest.mark.parametrize(
    ("spelled", "unit"),
    [
        ("{:.1f}%", "%"),
        ("{:.1f} %", "%"),
        ("${:,.1f}", "$"),
        ("{:.1f} €", "€"),
        ("{:.1f} kg", "kg"),
    ],
)
def test_a_number_with_a_unit_is_a_number(spelled, unit):
    amounts = (1000 * TRIAL.y).round(1)
    frame = TRIAL.assign(y=amounts.map(spelled.format))
    for data in frame, io.StringIO(frame.to_csv(index=False)):
        found = read_data(data)
        assert found.means[1] == pytest.approx(amounts.mean())
        assert found.notes == (f"y was read as numbers, with the unit {unit}",)


def test_cells_that_only_look_like_amounts():
    def read(*cells, **options):
        return read_data(TRIAL.assign(x=np.resize(cells, 400)), **options).variables[0].levels

    assert read("5mg", "10mg", "20mg") == ("5mg", "10mg", "20mg")
    assert read("5%", "10%", "20%", categorical="x") == ("5%", "10%", "20%")
    assert read("0", "10%", "20%") == ()
    with pytest.raises(DataError, match=r"holds '0\.3'; its other numbers have %, so write all"):
        read("10%", "20%", "0.3")
    with pytest.raises(DataError, match=r"if it means 0, write that; .* `missing='x=none'`"):
        read("none", "5", "10")


@pytest.mark.parametrize("rows", ['How warm?,"How glad, really?"\n{id 1},{id 2}\n', ",(mm)\n"])
def test_rows_that_describe_the_columns_are_passed_over(run, put, rows):
    assert run(
        put("d.csv", "x,y\n" + rows + TRIAL.to_csv(index=False, header=False))
    ) == difference(TRIAL)


def test_a_first_row_with_a_stray_word_is_no_description(run, put):
    rows = TRIAL.assign(x=np.take(["no", "yes"], TRIAL.x)).to_csv(index=False, header=False)
    assert "holds 'high'" in run(put("d.csv", "x,y\nyes,high\n" + rows), code=2)
    assert "holds '<0.1'" in run(put("d.csv", "x,y\n,<0.1\n" + rows), code=2)


def test_tiny_numbers_keep_their_digits():
    frame = TRIAL.assign(y=TRIAL.y * 1e-16)
    found = estimate_effect(io.StringIO(frame.to_csv(index=False, float_format="%.34f")), "x", "y")
    assert found.effect * 1e16 == difference(TRIAL)


def test_an_arrow_dictionary_keeps_its_order_and_a_duration_names_its_unit():
    levels = pa.DictionaryArray.from_arrays(TRIAL.x.to_numpy(), ["pill", "diet"], ordered=True)
    frame = TRIAL.assign(x=pd.arrays.ArrowExtensionArray(levels), y=pd.to_timedelta(TRIAL.y, "D"))
    assert estimate_effect(frame, "x", "y", among="treated").effect == difference(TRIAL)
    assert read_data(frame).notes[0] == "y was read as numbers, with the unit days"


def test_learning_keeps_a_confounder_of_many_levels_and_asks_if_it_fixes_another_column():
    state, (a, b, shared) = np.arange(1500) % 30, noise(3, 1500)
    columns = {"x": a + shared[state], "y": b + shared[state]}
    frame = pd.DataFrame({"state": [f"s{at}" for at in state], **columns})
    assert cgstrong.learn(frame).graph == cgstrong.loads("x -- state -- y")
    with pytest.raises(DataError) as error:
        cgstrong.learn(wider := frame.assign(tax=shared[state]))
    assert error.value.cause == (
        "state fixes tax, so they cannot all be nodes; pass `drop=['tax']`, or if it confounds "
        "nothing, `drop='state'`"
    )
    assert cgstrong.learn(wider, drop=["tax"]).graph == cgstrong.loads("x -- state -- y")
    assert cgstrong.learn(wider, drop="state").graph == cgstrong.loads("x -- tax -- y")


def test_nodes_that_differ_in_case_are_asked_about_if_the_data_have_one(run):
    TRIAL.assign(age=noise(1, 400, seed=1)[0]).to_csv("d.csv", index=False)
    graph = "Age -> x; age -> y; x -> y"
    message = run("d.csv", graph=graph, code=2)
    assert message == (
        "d.csv: the graph has both Age and age, and the data have one of them; if they are one "
        "node, spell them alike, and if Age was not measured, pass --latent Age"
    )
    assert run("d.csv", *options_in(message)[0], graph=graph) == pytest.approx(2, abs=0.2)


@needs_corpus
@pytest.mark.parametrize(
    ("name", "given", "options", "effect"),
    [
        ("sentinel.sav", "z", (), 1.048),
        ("sentinel_y.csv", "z", ("--missing", "y=999"), 5.470),
        ("yes_no.sav", "c", ("--among", "treated"), 2.622),
        ("na_region.csv", "z", ("--categorical", "z", "--linear"), 2.071),
        ("hashed.csv", "", (), 0.907),
        ("survey.csv", "", (), 0.533),
        ("weighted.sav", "", (), 0.5),
    ],
)
def test_the_tables_of_the_corpus(run, name, given, options, effect):
    graph = f"x <- {given} -> y <- x" if given else "x -> y"
    found = run(Path(CORPUS, "defaults", "tables", name), *options, graph=graph)
    assert found == pytest.approx(effect, abs=0.005)


@pytest.mark.parametrize(
    "words", ["Conventional/No-till", "placebo/no treatment", "Regular diet/No-salt diet"]
)
def test_a_denial_of_something_else_tells_nothing(words):
    with pytest.raises(DataError, match="must know which level of x is untreated"):
        estimate_effect(
            TRIAL.assign(x=np.take(words.split("/"), TRIAL.x)), "x", "y", among="treated"
        )


@pytest.mark.parametrize("labels", [{1: "Yes"}, {2: "Control"}])
def test_one_label_of_two_tells_the_treated(run, labels):
    assert run(saved(TRIAL.assign(x=2 - TRIAL.x), "dta", x=labels)) == difference(TRIAL)


def test_a_label_off_the_scale_is_no_number(run):
    frame = TRIAL.assign(y=TRIAL.y.round().clip(0, 2).mask(TRIAL.index < 9, 8).astype(int))
    labels = {0: "No response", 1: "partial", 2: "complete", 8: "Keine Angabe"}
    message = run(saved(frame, "dta", y=labels), "--numeric", "y", code=2)
    assert (
        message == 'd.dta: the value 8 of y, "Keine Angabe", is off its scale; pass --missing y=8'
    )
    assert run("d.dta", "--numeric", "y", "--missing", "y=8") == difference(frame[9:])


def test_an_ordered_category_can_be_taken_as_numbers():
    ranks = TRIAL.y.round().clip(0, 3).replace(2, 3).astype(int)
    frame = TRIAL.assign(y=pd.Categorical.from_codes(ranks, [*"dcba"], ordered=True))
    with pytest.raises(DataError, match="to take its levels as numbers, pass `numeric='y'`"):
        estimate_effect(frame, "x", "y")
    assert estimate_effect(frame, "x", "y", numeric="y").effect == difference(TRIAL.assign(y=ranks))


def test_a_code_of_another_column_is_asked_about_in_one_row():
    frame = TRIAL.assign(y=TRIAL.y.mask(TRIAL.index == 3, -999), z=np.resize([1, 2, -999], 400))
    with pytest.raises(DataError, match="y holds -999 in 1 row"):
        estimate_effect(frame, "x", "y", "z", missing="z=-999")


def test_a_code_or_a_word_for_no_answer_is_no_reference():
    with pytest.raises(DataError, match=r"holds '-9'; .* `missing='x=-9'`, .* `categorical='x'`"):
        read_data(TRIAL.assign(x=np.resize(["Yes", "No", "-9"], 400)))
    found = read_data(TRIAL.assign(x=np.resize(["Yes", "No", "missing"], 400)))
    assert found.variables[0].levels == ("No", "Yes", "missing")


def test_points_that_may_group_thousands_are_asked_about(run, put):
    frame = TRIAL.assign(y=(1000 + 50 * TRIAL.y).round())
    spelled = frame.assign(y=frame.y.map("{:,.0f}".format).str.replace(",", "."))
    message = run(put("d.tsv", spelled.to_csv(index=False, sep="\t")), code=2)
    assert run("d.tsv", *options_in(message)[-1]) == difference(frame)


@pytest.mark.parametrize(
    ("label", "statistic"), [("Total", "sum"), ("Mean", "mean"), ("SD", "std"), ("N", "count")]
)
def test_a_row_that_sums_up_is_refused_at_either_end(run, put, label, statistic):
    header, rows = TRIAL.to_csv(index_label="id").split("\n", 1)
    summary = "{},{:.3f},{:.3f}\n".format(label, *TRIAL.agg(statistic))
    for text, line in (summary + rows, 2), (rows + summary + "Source: our trial,,\n", 402):
        put("d.csv", f"{header}\n{text}")
        assert run("d.csv", code=2) == f"d.csv:{line}: this row sums up the others; delete it"


@pytest.mark.parametrize(
    "footer", ["Source: our trial\n", "(400 rows)\n\n", "See the notes,\n", "Source: ONS, 2021\n"]
)
def test_a_footer_and_a_hash_before_the_header(run, put, footer):
    assert run(put("d.csv", "#" + TRIAL.to_csv(index=False) + footer)) == difference(TRIAL)


@pytest.mark.parametrize("name", ["d.csv", "d.xlsx"])
def test_rows_whose_label_starts_as_a_note_are_not_lost(run, tmp_path, name):
    path = tmp_path / name
    save = pd.DataFrame.to_csv if name == "d.csv" else pd.DataFrame.to_excel

    def with_sites(last):
        save(TRIAL.assign(site=["Tap"] * 240 + [last] * 160)[["site", "x", "y"]], path, index=False)
        return path

    assert run(with_sites("Source: well"), code=2).endswith(
        f"{name}:401: this row starts as a note does, but has cells as the other rows do; "
        "delete it if it is a note, or else take the colon out of its first cell"
    )
    assert run(with_sites("Source well")) == difference(TRIAL)


def test_a_repeated_header_is_named(run, put):
    assert run(put("d.csv", TRIAL.to_csv(index=False) * 2).name, code=2) == (
        "d.csv:402: the column x holds 'x'; the header is repeated here, so delete this row"
    )


def test_a_labelled_code_beside_a_short_scale_is_asked_about(run):
    frame = TRIAL.assign(y=(TRIAL.index % 5).where(TRIAL.index > 2, 9))
    message = run(saved(frame, "dta", y={0: "nie", 1: "selten", 9: "weiss nicht"}), code=2)
    assert run("d.dta", *options_in(message)[1]) == difference(frame)


def test_subtotals_are_refused_wherever_they_stand(run, put):
    frame = TRIAL.assign(site=np.repeat([*"ABCD"], 100))[["site", "x", "y"]]
    parts = (
        own.to_csv(index=False, header=False) + f"{site} Total,{own.x.sum()},{own.y.sum()}\n"
        for site, own in frame.groupby("site")
    )
    put("d.csv", "site,x,y\n" + "".join(parts))
    assert run("d.csv", code=2) == "d.csv:102: this row sums up the others; delete it"
    frame.assign(site=np.resize(["Total", *"ABCD"], 400)).to_csv("d.csv", index=False)
    assert run("d.csv") == difference(TRIAL)


def test_to_refuse_what_others_accept_is_an_answer(run):
    labels = {1: "Accepted", 2: "Refused", 3: "Pending", 9: "Refused to answer"}
    saved(TRIAL.assign(z=np.resize([*labels], 400)), "dta", z=labels)
    assert read_data("d.dta").variables[2].levels == ("Accepted", "Refused", "Pending")


def test_means_without_a_label_are_refused(run, put):
    summary = TRIAL.agg(["mean", "std"]).round(3).to_csv(index=False, header=False)
    put("d.csv", TRIAL.to_csv(index=False) + summary)
    assert run("d.csv", code=2) == "d.csv:402: this row sums up the others; delete it"


def test_a_whole_day_that_is_commented_out_is_no_label(run, put):
    frame = TRIAL.assign(day=np.repeat([f"2024-01-0{n}" for n in range(1, 9)], 50))
    text = frame[["day", "x", "y"]].to_csv(index=False)
    assert run(put("d.csv", text.replace("2024-01-01", "# 2024-01-01"))) == difference(TRIAL[50:])
    assert "--comments" in run(put("d.csv", text.replace("2024-01-01", "#2024-01-01")), code=2)

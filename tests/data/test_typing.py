"""What a column is taken for: by its declared type, or else by all its cells."""

import datetime
import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

import cgstrong
from cgstrong import (
    CgstrongError,
    CgstrongWarning,
    DataError,
    Moments,
    UsageError,
    estimate_effect,
    read_data,
)
from tests.conftest import CORPUS, needs_corpus

Y = np.random.default_rng(0).normal(size=120).round(3)


def frame_with(cells):
    return pd.DataFrame({"t": np.resize(np.array(cells, dtype=object), 120), "y": Y})


def as_text(frame):
    return io.StringIO(frame.to_csv(index=False))


def levels(data, **options):
    return read_data(data, **options).variables[0].levels


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(stream := io.BytesIO())
    return io.BytesIO(stream.getvalue())


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        (["AA", "Aa", "aa"], ("AA", "Aa", "aa")),
        (["Yes", "yes", "no"], ("no", "Yes")),
        (["M", "m"], ("M", "m")),
        (["M", "m", "f"], ("f", "M")),
        (["North", "NORTH", "south", "West", "west"], ("NORTH", "south", "West")),
    ],
)
def test_words_that_differ_only_in_case(cells, wanted):
    for data in (frame_with(cells), as_text(frame_with(cells))):
        assert levels(data) == wanted


def test_letters_that_differ_only_in_case_are_asked_about():
    frame = frame_with(["A", "a", "b", "c"])
    with pytest.raises(DataError, match=r"holds 'a'; it holds 'A' too; .* `categorical='t'`"):
        levels(frame)
    assert levels(frame, categorical="t") == ("A", "a", "b", "c")


@pytest.mark.parametrize("order", [["yes", "no"], ["Yes", "yes", "no"], ["NA", "EU"], [3, 1, 2]])
def test_a_declared_category_is_believed(order):
    frame = frame_with(order).astype({"t": pd.CategoricalDtype(order, ordered=True)})
    assert levels(frame) == tuple(map(str, order))
    stored = levels(io.BytesIO(frame.to_parquet()))
    assert stored == (("1", "2", "3") if 3 in order else tuple(order))


def test_declared_strings_of_digits_are_codes():
    assert levels(frame_with(["1", "2", "3"])) == ("1", "2", "3")
    assert levels(frame_with(["1", "2", "3"]), numeric="t") == ()
    assert levels(as_text(frame_with(["1", "2", "3"]))) == ()
    assert read_data(frame_with(["1.5", "?", "2.5"])).means[0] == 2


def test_a_reference_is_obeyed(cli, put):
    frame = frame_with(["drug", "placebo"])
    usual = estimate_effect(frame, "t", "y").effect
    assert estimate_effect(frame, "t", "y", reference={"t": "drug"}).effect == pytest.approx(-usual)
    assert levels(frame_with([1, 2, 3]).astype(int), reference={"t": 2}) == ("2", "1", "3")
    put("d.csv", frame.to_csv(index=False))
    assert "t (drug = 0, placebo = 1)" in cli("learn", "d.csv", "--reference", "t=DRUG").stderr
    refused = cli("learn", "d.csv", "--reference", "t=pill", code=2).stderr
    assert refused == "d.csv: t has no level pill; its levels are placebo, drug\n"
    assert "takes a column and a level" in cli("learn", "d.csv", "--reference", "t", code=2).stderr


@pytest.mark.parametrize("cells", [[0.5, 1.5], ["a", "b"], ["a", "b", "c"]])
def test_a_category_that_is_no_level_is_refused(cells):
    with pytest.raises(UsageError, match="`category`"):
        estimate_effect(frame_with(cells), "t", "y", category="bogus")


@pytest.mark.parametrize(
    ("name", "values", "is_kept"),
    [
        ("air_quality_index", np.random.default_rng(1).integers(20, 90, 120), True),
        ("income", np.random.default_rng(1).lognormal(10, 1, 120).round(), True),
        ("record_no", np.random.default_rng(1).permutation(120) * 3 + 1000, False),
        ("ticket", np.random.default_rng(1).integers(1, 9, 120).cumsum(), False),
        ("subject_id", np.arange(120) // 4, False),
    ],
)
def test_ids(name, values, is_kept):
    assert (name in read_data(pd.DataFrame({name: values, "y": Y})).names) == is_kept


@pytest.mark.parametrize(
    "style", [None, "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%Y-%m-%d %H:%M"]
)
def test_dates_are_left_out_or_read_as_days(style):
    dates = pd.date_range("2024-01-01", periods=120)
    frame = pd.DataFrame({"day": dates.strftime(style) if style else dates, "y": Y + range(120)})
    with pytest.warns(CgstrongWarning, match="left out as dates: day"):
        assert read_data(frame).names == ("y",)
    with pytest.warns(
        CgstrongWarning, match="day holds dates, which were read as a number of days"
    ):
        found = estimate_effect(as_text(frame), "day", "y")
    assert found.effect == pytest.approx(np.polyfit(range(120), frame.y, 1)[0])


def test_a_few_dates_are_a_category_and_doubtful_ones_are_refused():
    assert levels(frame_with(["13/01/2024", "02/02/2023"])) == ("02/02/2023", "13/01/2024")
    doubtful = frame_with([f"{1 + n % 12}/{1 + n // 12}/2024" for n in range(120)])
    with pytest.raises(DataError, match=r"line 2: .* day and month could be either way round"):
        estimate_effect(as_text(doubtful), "t", "y")


def test_an_index_is_a_column_only_when_it_is_named():
    frame = pd.DataFrame({"y": Y}, index=pd.Index(Y[::-1], name="year"))
    for data in (lambda: frame, lambda: io.BytesIO(frame.to_parquet())):
        assert read_data(data()).names == ("y",)
        assert read_data(data(), ["year", "y"]).names == ("y", "year")


def test_long_codes_stay_distinct():
    codes = [10**20 + 1, 10**20 + 2, 10**400]
    for data in (frame_with(codes), as_text(frame_with(codes))):
        assert levels(data, categorical="t") == tuple(map(str, codes))


def test_a_level_that_lost_characters_is_refused():
    content = frame_with(["nörth", "south"]).to_csv(index=False).replace("south", "s\ufffdd", 1)
    with pytest.raises(DataError, match=r"line 3: the column t holds .* characters were lost"):
        read_data(io.BytesIO(content.encode()))


def test_bytes_in_a_frame_stay_different_levels():
    assert levels(frame_with([b"a\xf1", b"a\xf2"])) == (r"a\xf1", r"a\xf2")


def test_masked_values_are_missing():
    rows = np.ma.masked_equal([[1, 2], [2, 1], [-99, 5], [3, 6]], -99)
    assert Moments.from_rows(["x", "y"], rows).means.tolist() == [2, 3]


def test_text_in_a_workbook_leaves_its_numbers_alone():
    rows = [
        ["w", "# of kids", "day"],
        *([f"{n},5", n + 0.125, datetime.date(2024, 1, n)] for n in (1, 2, 6)),
    ]
    found = read_data(saved(workbook(rows)))
    assert (found.names, found.means.tolist()) == (("# of kids", "w"), [3.125, 3.5])
    more_numbers = [["w", "x", "y"], *([f"{n},5", n + 0.5, n * n + 0.5] for n in (1, 2, 6, 7))]
    assert read_data(saved(workbook(more_numbers))).means.tolist() == [4.5, 4.5, 23]


def test_a_zero_in_a_sas_transport_file_is_zero(tmp_path):
    pyreadstat.write_xport(
        frame_with([0, 1]).astype(float), tmp_path / "d.xpt", file_format_version=5
    )
    assert levels(tmp_path / "d.xpt", categorical="t") == ("0", "1")


def test_a_level_without_a_complete_row_gets_no_column():
    frame = frame_with(["a", "b", "c", "d"])
    assert read_data(frame.assign(y=frame.y.mask(frame.t == "c"))).names == ("t=b", "t=d", "y")


def test_hidden_sheets_and_merged_labels():
    shown = [["g", "y"], ["a", 1], [None, 2], ["b", 4], [None, 8]]
    book = workbook([["old"], [1], [2], [3]], shown)
    book.worksheets[0].sheet_state = "hidden"
    book.worksheets[1].merge_cells("A2:A3")
    book.worksheets[1].merge_cells("A4:A5")
    book.active = 1
    assert estimate_effect(saved(book), "g", "y").effect == pytest.approx(4.5)


def test_stata_labels():
    frame = pd.DataFrame({"arm": np.resize([1, 2], 120), "age": np.resize([30, 40, 99], 120)})
    labels = {"arm": {1: "treated", 2: "control"}, "age": {99: "refused"}}
    frame.to_stata(stream := io.BytesIO(), write_index=False, value_labels=labels)
    found = read_data(io.BytesIO(stream.getvalue()))
    assert ([v.levels for v in found.variables], found.samples) == (
        [(), ("control", "treated")],
        80,
    )
    assert read_data(io.BytesIO(stream.getvalue()), numeric="arm").means[1] == 1.5


def test_rows_that_start_with_a_hash():
    text = "t,y\nb,?\n#1,1\n#1,2\n# a remark\nb,4\nb,8\n"
    assert estimate_effect(io.StringIO(text), "t", "y").effect == pytest.approx(4.5)
    assert levels(io.StringIO(text + "# 2,5\n# 2,6")) == ("#1", "# 2", "b")


def test_a_short_row_is_refused_though_a_long_one_makes_up_for_it():
    with pytest.raises(DataError, match="line 3: this row has 2 cells, but the header has 3"):
        read_data(io.StringIO("a,b,c\n1,2,3\n1,2\n1,2,3,4\n5,6,7\n7,7,1\n"), ["a", "b"])


def test_a_cell_of_several_lines_may_span_two_blocks(monkeypatch):
    monkeypatch.setattr("cgstrong.data.reading.delimited.BLOCK_BYTES", 100)
    frame = frame_with(["one\ntwo\nthree", "four"])
    assert read_data(as_text(frame)).means == pytest.approx([0.5, Y.mean()])


def test_a_late_cell_shows_the_decimal_mark(monkeypatch):
    monkeypatch.setattr("cgstrong.data.reading.delimited.SAMPLE_ROWS", 4)
    text = "x\ty\n" + "1.000\t1\n3.000\t2\n" * 4 + "2.000\t0,5\n"
    assert read_data(io.StringIO(text)).means[0] == 2000


def test_five_thousand_columns():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(8, 5000))).add_prefix("a long name ")
    found = estimate_effect(as_text(frame), "a long name 1", "a long name 4999")
    assert found.effect == pytest.approx(np.polyfit(frame.iloc[:, 1], frame.iloc[:, -1], 1)[0])


def test_too_many_values_are_refused(monkeypatch):
    monkeypatch.setattr("cgstrong.data.reading.outline.MOST_CELLS", 200)
    frame = frame_with([0.5, 1.5]).astype(float)
    for data in (as_text(frame), io.BytesIO(frame.to_parquet())):
        with pytest.raises(DataError, match="the limit is 200 values"):
            read_data(data)
    assert read_data(as_text(frame), "y").samples == 120


def test_a_row_of_level_counts_is_passed_over():
    codes = "0,2\n1,0\n0,1\n1,1\n" * 5
    with pytest.warns(CgstrongWarning, match="line 2: this row counts the levels"):
        assert read_data(io.StringIO(f"a,b\n2,3\n{codes}")).samples == 20
    assert read_data(io.StringIO(f"a,b\n2,2\n{codes}")).samples == 21


def test_other_wrappings():
    pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n"
    with pytest.raises(CgstrongError, match="a Git LFS pointer"):
        read_data(io.StringIO(pointer))
    table = "| x | y |\n|---|--:|\n| 1 | 2 |\n| 2 | 1 |\n| 6 | 6 |\n"
    assert read_data(io.StringIO(table)).means.tolist() == [3, 3]
    assert read_data(io.StringIO("100\nA B C\n1.0\n.5 1.0\n.2 .4 1.0 ;\n")).samples == 100


def test_a_missing_column_may_be_latent(cli, put):
    put("d.csv", "x,y\n1,2\n2,1\n4,4\n")
    asked = "identify", "-", "-x", "x", "--data", "d.csv", "-y"
    refused = cli(*asked, "y", stdin="u -> x -> y <- u", code=2).stderr
    assert refused.endswith("(if u was not measured, name it with --latent)\n")
    assert "--latent" not in cli(*asked, "u", stdin="x -> u", code=2).stderr


def test_a_dependency_is_found_beside_a_column_with_gaps():
    p, q, h = np.random.default_rng(0).normal(size=(3, 20))
    frame = pd.DataFrame({"p": p, "q": q, "r": 100 - p - q, "h": np.where(h > 0, h, np.nan)})
    with pytest.raises(DataError, match="the columns p, q, r are collinear"):
        cgstrong.learn(frame)


def test_categories_may_share_a_level_but_not_all():
    rng = np.random.default_rng(0)
    first = rng.choice(["wood", "iron", "steel"], 120)
    second = np.where(first == "wood", "wood", rng.choice(["arch", "truss"], 120))
    frame = pd.DataFrame({"a": first, "b": second, "x": Y[::-1], "y": Y})
    assert cgstrong.learn(frame).graph.undirected == (("a", "b"),)
    design = np.column_stack([frame.x, pd.get_dummies(frame[["a", "b"]])]).astype(float)
    wanted = np.linalg.lstsq(design, Y, rcond=None)[0][0]
    assert estimate_effect(frame, "x", "y", ["a", "b"]).effect == pytest.approx(wanted)
    with pytest.raises(DataError, match="the columns a, b are collinear"):
        cgstrong.learn(frame.assign(b=frame.a.str.upper()))


@needs_corpus
def test_the_tables_that_were_misread():
    def read(name, *columns):
        return read_data(Path(CORPUS, "failing/tables", name), columns or None)

    found = read("hash_rows.csv")
    assert (found.samples, round(estimate_effect(found, "x", "y").effect, 3)) == (199, 2.679)
    assert read("hash_header.xlsx").names == ("# of kids", "y")
    assert read("thousandfold.xlsx").means[-2:].round(2).tolist() == [5.09, 5.32]
    for name in ("ordered", "year_names", "index"):
        frame = read_data(pd.read_parquet(Path(CORPUS, f"failing/tables/{name}.parquet")))
        found = read(f"{name}.parquet")
        assert (found.variables, found.means.tolist()) == (frame.variables, frame.means.tolist())
    assert read("list_column.parquet").names == read("list_column.parquet", "x", "y").names
    assert estimate_effect(read("hidden_first.xlsx"), "x", "y").effect > 0
    assert read("merged.xlsx").samples == 200
    assert read("dash_category.csv").dropped == 10
    assert read("none_first.csv").variables[0].levels == ("none", "drug")
    assert read("genotype.csv").variables[0].levels == ("AA", "Aa", "aa")
    assert "air_quality_index" in read("air_quality.csv").names
    with pytest.raises(DataError, match="p, q, r are collinear"):
        cgstrong.learn(read("shares_gap.csv"))
    assert cgstrong.learn(read("shared_level.csv")).graph.edge("material", "type")
    assert read("level_row.csv").samples == 60
    assert read("cov_semicolon.txt").samples == 100

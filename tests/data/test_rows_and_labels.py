"""Every line is accounted for, labels stay as typed, and each column is read on its own."""

import decimal
import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from cgstrong import DataError, FormatError, estimate_effect, read_data
from tests.conftest import CORPUS, needs_corpus
from tests.data.test_typing import Y, as_text, frame_with, levels, saved, workbook


def read(text, *columns, **options):
    return read_data(io.StringIO(text), columns or None, **options)


def test_each_line_that_is_no_row_is_named():
    text = "# new\nx,y\n#\n1,2\n\n,\n# 5,5\n# a, b\n2,1\n#N/A,3\n# it's \"odd\n6,6\n# end,\n"
    found = read(text)
    assert (found.means.tolist(), found.dropped) == ([3, 3], 1)
    assert found.notes[0] == "passed over 7 lines with a remark or no values: 1, 3, 6, 7, 8, 11, 13"
    assert read("x,y\n1,2\n2,1\n6,6\n" + "#\n" * 9).notes[0].endswith("10, 11, 12, ...")


@pytest.mark.parametrize("first", ["# 2", "#2"])
def test_a_hash_before_a_number_makes_a_remark(first):
    text = f"id,x,y\n1,1,2\n{first},2,1\n3,6,6\n4,3,3\n5,3,3\n"
    for names in ("x", "y"), ("id", "x"):
        found = read(text, *names)
        assert found.samples == 4
        assert found.notes[0] == "passed over 1 line with a remark or no values: 3"
    assert read_data(io.StringIO(text), ["x", "y"], comments=False).samples == 5


def test_a_hash_is_part_of_an_id_if_all_rows_start_so():
    rows = "#1,1,2\n#2,2,1\n#3,6,6\n"
    assert read(f"i,x,y\n{rows}# so, there", "x", "y").notes[0].startswith("passed over 1 line")
    assert read(f"i,x,y\n{rows}#4,3,3", "x").samples == 4
    with pytest.raises(DataError, match="line 5: this row has 2 cells, but the header has 3"):
        read(f"i,x,y\n{rows}#4,3\n#5,1,1,1", "x")
    assert read("i x y\n1 1 2\n2 2 1\n# 2021 3\n3 6 6\n", "x", "y").samples == 3


def test_a_quoted_line_is_a_row_only_with_all_its_numbers_in_place():
    text = 'x,y,s\n1,2,"seen\n{}, 80, well"\n2,1,k\n6,6,k\n'
    found = read(text.format("BP 120"), "x", "y")
    assert found.means.tolist() == [3, 3]
    for cell in "120", "NA":
        with pytest.raises(FormatError, match="line 2: a quote is not closed"):
            read(text.format(cell), "x", "y")


def test_rows_between_the_header_and_the_first_plain_row_are_kept():
    assert read("s,x,y\n####,1,2\n####,2,1\nk,6,6\n", "x", "y").means.tolist() == [3, 3]


@pytest.mark.parametrize(
    "cell", ["a, b, c\nd, e, f", "x\n# y\nz", "a\n```\nb\n```", "p;q;r\n" * 40, "w" * 200_000]
)
def test_what_a_quoted_cell_holds_decides_nothing(cell):
    frame = pd.DataFrame({"x": [1, 2, 6], "y": [2, 1, 6], "s": [cell, "k", cell]})
    assert read_data(as_text(frame), ["x", "y"]).means.tolist() == [3, 3]


@pytest.mark.parametrize("last", ["x", "009", "9.0", "100000000000000007"])
def test_a_late_label_has_the_whole_column_read_as_text(last, monkeypatch):
    monkeypatch.setattr("cgstrong.data.reading.delimited.BLOCK_BYTES", 200)
    monkeypatch.setattr("cgstrong.data.reading.delimited.SAMPLE_ROWS", 5)
    cells = [*["7", "8"] * 20, *["a", "b"] * 39, last, last]
    assert set(levels(as_text(frame_with(cells)))) == {"7", "8", "a", "b", last}
    if last.isdecimal():
        assert set(levels(as_text(frame_with([*["7", "8"] * 59, last, last])))) == {"7", "8", last}


@pytest.mark.parametrize(
    "cells", [["01", "02", "10", "NA"], [f"{10**17}", f"{10**17 + 1}", "NA"], ["1,5", "2,5"]]
)
def test_labels_that_look_like_numbers(cells):
    for data in (frame_with(cells), as_text(frame_with(cells))):
        assert levels(data) == tuple(cell for cell in cells if cell != "NA")
    assert levels(as_text(frame_with([*cells, "3"])), numeric="t") == ()


def test_padded_numbers_that_seldom_repeat_are_amounts_if_they_are_asked_for():
    frame = frame_with([f"{n:03}" for n in range(120)])
    assert read_data(as_text(frame), ["t", "y"]).means[0] == 59.5
    assert read_data(as_text(frame)).names == ("y",)


def test_labels_that_are_one_number_are_asked_about():
    frame = frame_with(["1", "01", "2"])
    with pytest.raises(DataError, match=r"'1'; it holds '01' too; .* pass `categorical='t'`"):
        read_data(as_text(frame))
    assert read_data(as_text(frame), categorical="t").variables[0].levels == ("01", "1", "2")


def table(separator, *columns):
    rows = zip(*(np.resize(column, 60) for column in columns))
    return "\n".join(map(separator.join, ["xyz"[: len(columns)], *rows]))


MEASURED = [f"0,{n}" for n in range(60)]
POINTS = [f"{n}.5" for n in range(60)]


@pytest.mark.parametrize(
    ("separator", "x", "y", "is_asked_for", "mean"),
    [
        ("\t", ["1.000", "3.000"], MEASURED, True, 2000),
        ("\t", ["1.000", "3.000"], MEASURED, False, 2),
        ("\t", ["1.000", "3.000"], ["1,5", "north", "south"], True, 2),
        ("\t", ["1.000", "3.000"], ["1,5", "2,5"], True, None),
        (",", ["1.000", "3.000"], ['"1,5"', '"2,5"'], True, 2),
        (",", ['"1,000"', '"3,000"'], POINTS, False, 2000),
        (",", ['"1,000"', '"3,000"'], ["0.5", "1.5"], False, None),
        ("\t", ["1,000", "3,000"], POINTS, False, 2000),
        ("\t", ["1,000", "3,000"], MEASURED, False, None),
        (",", ['"1,000"', '"3,000"'], ['"0,5"', '"1,5"'], False, None),
        (";", ["1.000", "3.000"], MEASURED, True, 2000),
        (";", ["1.000", "3.000"], MEASURED, False, None),
        (";", ["1.000", "3.000"], POINTS, False, 2),
        (";", ["1,000", "3,000"], ["0,5", "1,5"], True, 2),
        (";", ["1,000", "3,000"], POINTS, False, None),
        (";", ["1,000", "3,000"], ["0,5", "a", "b"], False, None),
        (";", POINTS, MEASURED, True, 30),
    ],
)
def test_only_numbers_that_are_asked_for_decide_a_decimal_mark(separator, x, y, is_asked_for, mean):
    text, columns = table(separator, x, y), "xy"[: 1 + is_asked_for]
    if mean is None:
        with pytest.raises(DataError, match="could have a decimal mark or group thousands"):
            read(text, *columns)
    else:
        assert read(text, *columns).means[0] == mean


def test_another_column_confirms_a_decimal_mark():
    found = read(table("\t", ["1,000", "3,000"], POINTS), "x")
    assert (found.means[0], found.notes) == (2000, ())


def test_clusters_that_can_no_longer_be_told_apart_are_refused():
    frame = pd.DataFrame({"x": Y, "y": Y[::-1], "g": 10**17 + np.arange(120) % 12})
    frame.to_excel(sheet := io.BytesIO(), index=False)
    for data in (frame.astype(float), as_text(frame.astype(float)), io.BytesIO(sheet.getvalue())):
        with pytest.raises(DataError, match=r"holds '1e\+17'; so long an id loses its last digits"):
            estimate_effect(data, "x", "y", cluster="g")
    garbled = frame.assign(g=np.resize(["a\ufffd", "b", "c"], 120))
    with pytest.raises(DataError, match="some of its characters were lost"):
        estimate_effect(as_text(garbled), "x", "y", cluster="g")


def test_long_ids_stay_apart_in_data_that_were_read_before():
    frame = pd.DataFrame({"x": Y, "y": Y[::-1], "id": np.arange(120) // 4})
    wanted = estimate_effect(frame, "x", "y", cluster="id").stderr
    long = frame.assign(id=frame.id + 10**17)
    assert estimate_effect(read_data(long), "x", "y", cluster="id").stderr == pytest.approx(wanted)
    stored = long.astype({"id": "Int64"}).reindex(range(121))
    parquet.write_table(
        pa.Table.from_pandas(stored).replace_schema_metadata(), file := io.BytesIO()
    )
    found = estimate_effect(io.BytesIO(file.getvalue()), "x", "y", cluster="id")
    assert found.stderr == pytest.approx(wanted)


def test_an_unordered_category_declares_no_order():
    frame = frame_with(["drug", "placebo"])
    found = read_data(frame.astype({"t": "category"}))
    assert (found.variables[0].levels, len(found.notes)) == (("placebo", "drug"), 1)
    listed = frame_with(["yes", "no"]).astype({"t": pd.CategoricalDtype(["yes", "no"])})
    assert read_data(listed).variables[0].levels == ("no", "yes")


def test_parquet_loses_the_order_of_numbers_and_the_reference_is_named():
    content = frame_with([1, 0]).astype({"t": pd.CategoricalDtype([1, 0], True)}).to_parquet()
    assert read_data(io.BytesIO(content)).notes == ("read as 0 and 1: t (0 = 0, 1 = 1)",)
    assert read_data(io.BytesIO(content), reference="t=1").variables[0].levels == ("1", "0")


def test_decimals_years_and_a_counting_index_are_numbers():
    frame = frame_with([decimal.Decimal(n) for n in (0, 1, 5)])
    assert read_data(io.BytesIO(frame.to_parquet())).means[0] == 2
    years = frame_with(pd.to_datetime(["2001", "2003"])).infer_objects()
    years.to_stata(stream := io.BytesIO(), write_index=False, convert_dates={"t": "ty"})
    assert read_data(io.BytesIO(stream.getvalue())).means[0] == 2002
    counted = frame.set_axis(pd.RangeIndex(10, 250, 2, name="z"))
    assert read_data(io.BytesIO(counted.to_parquet()), ["z"]).means[0] == 129


def test_a_workbook_declares_text_and_may_start_with_a_chart_or_an_empty_sheet():
    book = workbook([], [["t", "y"], *zip(["1", "2", "3"] * 4, Y)])
    chart = openpyxl.chart.BarChart()
    chart.add_data(openpyxl.chart.Reference(book.worksheets[1], 2, 2, 2, 5))
    book.create_chartsheet("Chart", 0).add_chart(chart)
    found = read_data(saved(book))
    assert (found.variables[0].levels, len(found.notes)) == (("1", "2", "3"), 1)


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_merged_labels_on_the_second_sheet(engine):
    frame = pd.DataFrame({"g": np.repeat(list("abc"), 40), "r": range(120), "y": Y})
    with pd.ExcelWriter(stream := io.BytesIO(), engine=engine) as writer:
        frame[30:].set_index(["g", "r"]).to_excel(writer, sheet_name="one")
        frame.set_index(["g", "r"]).to_excel(writer, sheet_name="two", startrow=2, startcol=2)
    found = read_data(io.BytesIO(stream.getvalue()), ["g", "y"], sheet="two")
    assert found.means == pytest.approx([1 / 3, 1 / 3, Y.mean()])


@pytest.mark.parametrize("lower", ["more", "a"])
def test_headings_that_are_merged_over_two_rows(lower):
    book = workbook([["x", "more"], [None, "a"], [1, 2], [2, 1], [6, 6]])
    book.active.merge_cells("A1:A2")
    found = read_data(saved(book), ["x", lower] if lower == "a" else "x")
    assert (found.means[-1], found.samples, found.dropped) == (3, 3, 0)


@needs_corpus
@pytest.mark.parametrize(
    ("name", "options", "effect"),
    [
        *(
            (name, {}, 2.030)
            for name in (
                *("hashes.csv", "fence.csv", "arrow.csv", "empty_int.parquet", "v8.xpt"),
                *("merged_header.xlsx", "chart_first.xlsx"),
            )
        ),
        ("comma_label.csv", {}, 2.213),
        ("merged.ods", {"cluster": "g"}, 2.030),
        ("cluster_NA.dta", {"cluster": "g"}, 2.030),
        ("decimal.parquet", {}, 2.603),
        ("unordered.parquet", {}, 1.038),
        ("year.dta", {"numeric": "x"}, 0.068),
        ("dup_label.dta", {}, 2.496),
    ],
)
def test_the_tables_that_were_misread(name, options, effect):
    found = estimate_effect(Path(CORPUS, "faults/tables", name), "x", "y", ["z"], **options)
    assert round(found.linear, 3) == effect


def test_none_is_a_level_among_words_in_text():
    assert levels(as_text(frame_with(["None", "drug"]))) == ("None", "drug")


def test_parquet_is_searched_for_groups_as_a_frame_is():
    group = np.arange(120) // 10
    frame = pd.DataFrame({"x": group % 2, "y": Y + 3 * Y[group], "ward": group})
    found = estimate_effect(io.BytesIO(frame.to_parquet()), "x", "y")
    assert found.clustered_by == ("ward",)

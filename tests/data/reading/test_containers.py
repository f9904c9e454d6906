"""One table in many wrappings, written by the libraries that people write them with."""

import gzip
import io
import pickle
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from cgstrong import CgstrongError, DataError, estimate_effect, read_data

FRAME = pd.DataFrame(
    {
        "größe": [1.5, 2.25, 1000.125, 4, None, 3, 8],
        "site": ["a,b", "c", "d", "c", "d", "a,b", "c"],
        "ok": [True, False, True, True, False, False, True],
    }
)


def as_excel(engine, **options):
    stream = io.BytesIO()
    FRAME.to_excel(stream, engine=engine, **options)
    return stream.getvalue()


def with_title_and_second_sheet(rows=None):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Notes"])
    sheet = workbook.create_sheet("Data")
    for row in [
        ["Survey of 2024"],
        [],
        list(FRAME),
        *(rows or FRAME.replace({np.nan: None}).values.tolist()),
    ]:
        sheet.append([None, *row])
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


def as_xls():
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Data")
    for at, row in enumerate([list(FRAME), *FRAME.replace({np.nan: None}).values.tolist()]):
        for column, cell in enumerate(row):
            sheet.write(at, column, cell)
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


def numbers_as_text():
    rows = FRAME.assign(größe=["1,5", "2,25", "1.000,125", "4", "", "3", "8"]).values.tolist()
    return with_title_and_second_sheet(rows)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (lambda: gzip.compress(FRAME.to_csv(index=False).encode()), {}),
        (lambda: FRAME.to_csv(sep=";", decimal=",").encode("cp1252"), {"encoding": "cp1252"}),
        (lambda: FRAME.to_csv(sep="\t", na_rep="NA", index=False).encode("utf-16"), {}),
        (lambda: as_excel("openpyxl"), {}),
        (lambda: as_excel("odf", index=False), {}),
        (as_xls, {}),
        (with_title_and_second_sheet, {"sheet": "Data"}),
        (numbers_as_text, {"sheet": 2}),
        (lambda: FRAME.astype({"site": "category"}).set_axis(list("pqrstuv")).to_parquet(), {}),
    ],
)
def test_the_same_table_gives_the_same_result(content, options):
    found = read_data(io.BytesIO(content()), **options)
    wanted = pd.get_dummies(FRAME.dropna(), drop_first=True).astype(float)
    assert (found.names, found.samples) == (("größe", "ok", "site=c", "site=d"), 6)
    assert found.covariance == pytest.approx(wanted.cov().to_numpy())


def zipped(name, content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


def with_a_far_cell():
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (lambda: b"<stata_dta><header>", {}, "cannot read this Stata file"),
        (lambda: FRAME.to_parquet()[:-9], {}, "cannot read this Parquet file"),
        (lambda: b"$FL2@(#) IBM SPSS\0", {}, "cannot read this file"),
        (
            lambda: gzip.compress(b"X\n\0\0\0\3\0\4"),
            {},
            "an R file; export it as CSV, as with write.csv",
        ),
        (lambda: zipped("d.csv", "a,b"), {}, "a zip archive, and no workbook"),
        (
            lambda: zipped("xl/sheet.xml", b"0" * 2**21),
            {},
            "the limit is 1 MiB for a workbook, unpacked",
        ),
        (lambda: zipped("xl/sheet.xml", b"0"), {}, "cannot read this workbook"),
        (
            lambda: gzip.compress(b"a,b\n1,2\n" * 99)[:-20],
            {},
            "cannot read it: compressed file ended",
        ),
        (lambda: gzip.compress(b"1" * 2**23), {}, "it has no line ends"),
        (with_title_and_second_sheet, {"sheet": "Dat"}, "the sheets are 'Sheet', 'Data'"),
        (lambda: b"a,b\n1,2", {"sheet": "Data"}, "`sheet` needs a workbook"),
        (lambda: b"a -> b\nb -> c\na -> c\nc -> d", {}, "looks like a graph"),
        (with_a_far_cell, {}, "this workbook"),
    ],
)
def test_refusals(content, options, cause, monkeypatch):
    monkeypatch.setattr("cgstrong.data.reading.workbooks.MAX_UNPACKED", 2**20)
    monkeypatch.setattr("cgstrong.data.reading.delimited.LONGEST_LINE", 2**20)
    with pytest.raises(CgstrongError, match=cause):
        read_data(io.BytesIO(content()), **options)


def test_an_error_in_a_sheet_names_its_row():
    rows = [[1, "c", True], [2, "d", False], [5, "c", True], ["oops", "d", True]]
    with pytest.raises(DataError, match="line 7: the column größe holds 'oops'"):
        read_data(io.BytesIO(with_title_and_second_sheet(rows)), sheet="Data")


def test_the_sheet_on_the_command_line(cli, put):
    put("d.xlsx", with_title_and_second_sheet())
    assert "site" in cli("learn", "d.xlsx").stdout
    assert cli("learn", "d.xlsx", "--sheet", "Data").stdout == cli("learn", "d.xlsx").stdout
    cli("learn", "d.xlsx", "--sheet", "Sheet", code=2)


def test_parquet_says_how_to_install_its_reader(monkeypatch):
    content = FRAME.to_parquet()
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(DataError, match="pip install pyarrow"):
        read_data(io.BytesIO(content))


def test_moments_with_their_rows_can_be_pickled():
    data = read_data(FRAME)
    assert estimate_effect(pickle.loads(pickle.dumps(data)), "ok", "größe") == estimate_effect(
        data, "ok", "größe"
    )

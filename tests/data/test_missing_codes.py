"""`missing`, and the labels and missing values that a file declares."""

import datetime
import io
import sys
from functools import partial

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from cgstrong import CgstrongWarning, DataError, estimate_effect, read_data

FRAME = pd.DataFrame({"a": [1, -9, 3, 4, 99.9, 8], "b": [-9, 2, 5, 1, 3, 6], "c": list("uvuvuw")})


def containers(tmp_path):
    FRAME.astype({"a": "float32"}).to_stata(tmp_path / "d.dta", write_index=False)
    FRAME.to_excel(tmp_path / "d.xlsx", index=False)
    FRAME.to_csv(tmp_path / "d.csv", index=False, sep=";", decimal=",")
    return FRAME, *(tmp_path / f"d.{kind}" for kind in ("dta", "xlsx", "csv"))


@pytest.mark.parametrize(
    ("missing", "rows"),
    [
        (-9, [2, 3, 4, 5]),
        ("a=-9", [0, 2, 3, 4, 5]),
        (["-9.0", "a=99.9"], [2, 3, 5]),
        ({"a": [-9, 99.9], "b": 6}, [0, 2, 3]),
    ],
)
def test_codes_become_gaps(missing, rows, tmp_path):
    for data in containers(tmp_path):
        found = read_data(data, ["a", "b"], missing=missing)
        assert found.means == pytest.approx(FRAME.loc[rows, ["a", "b"]].mean())
        assert found.dropped == 6 - len(rows)
    assert FRAME.a[1] == -9


def test_a_word_can_be_a_code_among_numbers_or_labels():
    text = "a,c\n1,u\nrefused,v\n3,w\n4,v\n8,u\n6,v\n"
    found = read_data(io.StringIO(text), missing=["refused", "c=w"])
    assert (found.means.tolist(), found.variables[1].levels) == ([4.75, 0.5], ("u", "v"))


def test_the_notes_count_the_codes_and_name_those_that_change_nothing(cli, put):
    put("d.csv", FRAME.to_csv(index=False))
    asked = "identify", "-", "-x", "a", "-y", "b", "--data", "d.csv", "--missing", -9
    notes = cli(*asked, "--missing", "a=7", "--missing", "w", stdin="a -> b").stderr
    assert "note: read -9 as missing in a (1 row), b (1 row)\n" in notes
    assert "--missing changed nothing: a is not used, or does not hold the value 7\n" in notes
    assert "--missing changed nothing: no column in use holds the value w\n" in notes
    assert "no column is named q" in cli(*asked, "--missing", "q=1", stdin="a -> b", code=2).stderr


def test_a_covariance_has_no_codes(cli, put):
    asked = "learn", put("c.csv", "90\na b\n2\n0.5 1"), "--missing", -9
    assert "a covariance has no gaps" in cli(*asked, code=2).stderr


def test_codes_in_clusters_and_weights():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(90, 2)), columns=["x", "y"])
    frame = frame.assign(
        g=np.resize([-9, *range(10**17, 10**17 + 8)], 90), w=np.resize([1, 2, 3, -9], 90)
    )
    kept = frame[(frame.g > 0) & (frame.w > 0)]
    wanted = estimate_effect(kept.assign(g=kept.g % 100), "x", "y", cluster="g", weights="w")
    for data in (frame, io.StringIO(frame.to_csv()), io.BytesIO(frame.to_parquet())):
        found = estimate_effect(data, "x", "y", cluster="g", weights="w", missing=-9)
        assert (found.effect, found.stderr) == pytest.approx((wanted.effect, wanted.stderr))


SURVEY = pd.DataFrame(
    {"arm": [2, 1, 2, 1, -9, 1, 2, 1], "age": [30, 41, -9, 52, 47, 28, 39, 60], "q": [1, 2] * 4}
)
LABELS = {
    "arm": {-9: "Refused", 1: "drug", 2: "control"},
    "age": {-9: "Refused"},
    "q": {1: "m", 2: "m"},
}


@pytest.fixture(params=["dta", "sav", "zsav"])
def survey(request, tmp_path):
    path = tmp_path / f"d.{request.param}"
    if request.param == "dta":
        SURVEY.to_stata(path, write_index=False, value_labels=LABELS)
    else:
        pyreadstat.write_sav(
            SURVEY, path, compress=request.param == "zsav", variable_value_labels=LABELS
        )
    return path


def test_each_column_is_read_by_its_own_labels(survey):
    with pytest.warns(CgstrongWarning, match="read the values labelled Refused as missing in age"):
        found = read_data(survey)
    levels = [(), ("control", "drug"), ("m (1)", "m (2)")]
    assert [variable.levels for variable in found.variables] == levels
    assert read_data(survey, "arm", categorical="arm").variables[0].levels[0] == "Refused"


@pytest.mark.parametrize("code", [-9, "Refused"])
def test_a_code_is_named_by_its_value_or_its_label(survey, code):
    found = read_data(survey, "age,arm", missing=code)
    assert found.means == pytest.approx([250 / 6, 4 / 6])
    assert found.variables[1].levels == ("control", "drug")
    assert not any("labelled" in note for note in found.notes)


def test_spss_declares_its_own_missing_values(tmp_path):
    pyreadstat.write_sav(SURVEY, tmp_path / "d.sav", missing_ranges={"age": [-9]})
    assert read_data(tmp_path / "d.sav", "age").means == pytest.approx([297 / 7])


def test_without_the_extra_the_error_says_what_to_install(tmp_path, monkeypatch):
    pyreadstat.write_sav(SURVEY, tmp_path / "d.sav")
    pyreadstat.write_xport(SURVEY, tmp_path / "d.xpt", file_format_version=8)
    (tmp_path / "pyreadstat.py").write_text("raise ModuleNotFoundError")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    for name in ("d.sav", "d.xpt"):
        with pytest.raises(DataError, match="pip install pyreadstat, or cgstrong's extra 'spss'"):
            read_data(tmp_path / name)


@pytest.mark.parametrize(
    ("cell", "code"),
    [("-99,9", "-99,9"), ("-99,9", -99.9), ("1e+30", "1e30"), ("99.999", 99999), (">=90", ">=90")],
)
def test_a_code_matches_however_it_is_written(cell, code):
    text = f"a;b\n1,5;1\n{cell};2\n2,5;5\n5;4\n"
    assert read_data(io.StringIO(text), missing=code).means[0] == 3


@pytest.mark.parametrize(
    ("cells", "code", "kept"),
    [
        ("1,5 99.000 99 99,00", 99, [1.5, 99_000]),
        ("2,5 1.500 1,500", 1500, [2.5, 1.5]),
        ("1,5 1.500 1500 2", "1.500", [1.5, 2]),
        ("1,50 1,500 1500 2", "1,500", [1500, 2]),
        ("1.5 1,500 1500 2", "1,500", [1.5, 2]),
        ("1,5 -9,999 -9999", -9.999, [1.5, -9999]),
        ("1.5 99.000 99,000", 99, [1.5, 99_000]),
        ("1,5 0,0 2", 0, [1.5, 2]),
        ("1 99999999 100000000", 99_999_999, [1, 10**8]),
        ("1.5 inf 2", "Inf", [1.5, 2]),
    ],
)
def test_a_code_is_compared_with_what_its_column_reads(cells, code, kept):
    text = "a;b\n" + "".join(f"{cell};{at}\n" for at, cell in enumerate(cells.split() * 2))
    found = read_data(io.StringIO(text), "a", missing=code)
    assert (found.means[0], found.samples) == (np.mean(kept), 2 * len(kept))
    gone = 2 * (len(cells.split()) - len(kept))
    assert found.notes[0] == f"read {code} as missing in a ({gone} rows)"


def test_a_code_follows_the_mark_that_another_column_shows():
    text = "a;b\n" + "".join(f"{a};{n},25\n" for n, a in enumerate(["1500", "2", "4"] * 9))
    assert read_data(io.StringIO(text), missing="a=1,500").means[0] == 502
    assert read_data(io.StringIO(text.replace("1500", "99.000")), missing=99).samples == 27


@pytest.mark.parametrize("cells", ["u 99 099", "01 99 099", "u 99 99.00"])
def test_labels_that_nobody_declared_match_first_as_they_are_typed(cells):
    first, _, last = cells.split()
    text = "a,b\n" + "".join(f"{a},{n}\n" for n, a in enumerate([*cells.split(), first] * 5))
    found = read_data(io.StringIO(text), "a", missing=99)
    assert (set(found.variables[0].levels), found.samples) == ({first, last}, 15)


@pytest.mark.parametrize(
    "written",
    [{}, {"sep": ";", "decimal": ","}, {"float_format": "%.2f"}, {"float_format": "%.3f"}],
)
@pytest.mark.parametrize("code", [-9, 99.9])
def test_a_code_among_clusters_and_levels_matches_however_floats_are_written(written, code):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(99, 2)), columns=["x", "y"])
    frame = frame.assign(g=np.resize([code, *range(10)], 99), z=np.resize([1.0, 2, 3, code], 99))
    options = {"adjust": "z", "cluster": "g", "categorical": "z"}
    wanted = estimate_effect(frame[(frame.g != code) & (frame.z != code)], "x", "y", **options)
    narrow = frame.astype({"g": "float32[pyarrow]", "z": "float32"})
    for data in io.StringIO(frame.to_csv(**written)), narrow:
        found = estimate_effect(data, "x", "y", missing=code, **options)
        assert (found.samples, found.clusters) == (wanted.samples, 10)


def test_appended_files_may_spell_a_code_in_two_ways():
    text = "a,b\n" + "".join(f"{a},{n}\n" for n, a in enumerate(["1", "-9", "2", "-9.0"] * 3))
    assert read_data(io.StringIO(text), "a", categorical="a", missing=-9).samples == 6


def test_a_code_has_one_reading_in_all_columns():
    text = "a;b\n1,5;9,999\n9.999;2,5\n2,5;9.999,0\n5;4\n1;1\n"
    assert read_data(io.StringIO(text), missing="9.999").means == pytest.approx([2.5, 4.999667])


def test_a_code_that_is_one_value_and_the_label_of_another_is_refused(tmp_path):
    labels = {"kids": {1: "0", 2: "1", 3: "more"}}
    pd.DataFrame({"kids": [1, 2, 3] * 5}).to_stata(tmp_path / "d.dta", value_labels=labels)
    with pytest.raises(DataError, match=r"the value 1 of kids, or its value 2, .* 1.00 or 2.00$"):
        read_data(tmp_path / "d.dta", "kids", missing=1)
    for code, kept in ("1.00", "1"), ("2.00", "0"), (0, "1"):
        found = read_data(tmp_path / "d.dta", "kids", missing=code)
        assert found.variables[0].levels == (kept, "more")


def test_notes_on_a_list_of_codes_and_on_one_that_needs_no_option():
    assert read_data(FRAME, ["a", "b"], missing=["-9,-8", "NA"]).notes[:2] == (
        "`missing` changed nothing: no column in use holds the value -9,-8; "
        "repeat the option for each value",
        "`missing` changed nothing: NA is read as missing anyway",
    )


def test_a_label_matches_first_as_it_is_typed():
    text = "a,b\n" + "1.1,1\n1.10,2\n1.2,4\n1.2,5\n"
    found = read_data(io.StringIO(text), categorical="a", missing="a=1.10")
    assert (found.variables[0].levels, found.samples) == (("1.1", "1.2"), 3)


WRITERS = {
    "sav": pyreadstat.write_sav,
    "v5": partial(pyreadstat.write_xport, file_format_version=5),
    "v8": pyreadstat.write_xport,
}


@pytest.mark.parametrize("kind", WRITERS)
def test_dates_are_dates_and_durations_are_numbers(kind, tmp_path):
    days = [datetime.date(2020, 1, 1 + n) for n in range(7)] + [datetime.date(1900, 1, 1)]
    frame = SURVEY.assign(day=days, span=np.arange(8) * 36_000.0, odd=1e17)
    formats = {"span": "TIME8", "odd": "DATE11" if kind == "sav" else "DATE9."}
    WRITERS[kind](frame, tmp_path / "d", variable_format=formats)
    found = read_data(tmp_path / "d", "day,span", missing=pd.Timestamp("1900-01-01"))
    assert found.means == pytest.approx([18_265, 108_000])
    assert estimate_effect(tmp_path / "d", "q", "age").effect == pytest.approx(18.5)


def test_a_transport_file_that_is_cut_short_or_in_a_code_page(tmp_path):
    pyreadstat.write_xport(pd.concat([SURVEY] * 9).assign(town="Mxnster"), tmp_path / "d.xpt")
    content = (tmp_path / "d.xpt").read_bytes()
    for cut in (7, 160):
        with pytest.raises(DataError, match="this SAS file is cut short"):
            read_data(io.BytesIO(content[:-cut]))
    content = content.replace(b"Mxnster", b"M\xfcnster")
    assert estimate_effect(io.BytesIO(content), "q", "age", numeric="age").effect == pytest.approx(
        18.5
    )
    with pytest.raises(DataError, match="name its code page, as in `encoding='cp1252'`"):
        read_data(io.BytesIO(content))
    assert read_data(io.BytesIO(content), encoding="latin-1", numeric="arm,age").samples == 72

import io

import numpy as np
import pytest

from cgstrong import CgstrongError, DataError, read_covariance, read_data

VALUES = np.array([[1.5, 2], [2.25, -1], [4, 0.5], [1000.5, 7]])
CLEAN = "x,é\n1.5,2\n2.25,-1\n4,0.5\n1000.5,7\n"


def read(content, columns=("x", "é"), **options):
    content = content.encode() if isinstance(content, str) else content
    return read_data(io.BytesIO(content), columns, **options)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.upper().replace(",", "   ").encode("utf-8-sig"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1000", "1.000"),
        CLEAN.replace("1000.5", '"1,000.5"').replace("\n4", "\n\n,\n 4 "),
        "Results, 2024\n\n" + CLEAN,
        "# " + CLEAN,
        'q,x,é\n"low,\nhigh",1.5,2\nlow,2.25,-1\nlow,4,0.5\naverage,1000.5,7\n',
        '"x" "é"\n"1" 1.5 2\n"2" 2.25 -1\n"3" 4 0.5\n"4" 1000.5 7',
        ',é,note,x\n0,2,"a, b",1.5\n1,-1,,2.25\n2,0.5,c,4\n3,7,NA,1000.5\n',
        "x,é,\n1.5,2,\n2.25,-1,\n4,0.5,\n1000.5,7,\n",
    ],
)
def test_tables_as_people_save_them(content):
    found = read(content)
    assert (found.names, found.samples, found.dropped) == (("x", "é"), 4, 0)
    assert found.covariance == pytest.approx(np.cov(VALUES.T))
    assert found.means == pytest.approx(VALUES.mean(axis=0))


@pytest.mark.parametrize(
    "missing", ["NA", "", "nan", "n/a", "*", "#N/A", "#DIV/0!", "-nan", "-NaN"]
)
def test_rows_with_a_missing_value_are_dropped_and_counted(missing):
    found = read(f"{CLEAN}{missing},3\n9,{missing}\n")
    assert found.covariance == pytest.approx(np.cov(VALUES.T))
    assert found.dropped == 2
    assert "dropped 2 rows" in found.notes[-1]


def test_chunks_add_up_whatever_the_offset(monkeypatch):
    monkeypatch.setattr("cgstrong.data.reading.delimited.BLOCK_BYTES", 301)
    rows = np.random.default_rng(0).normal(size=(500, 2)) + 1e8
    text = "x,é\r\n" + "".join(f"{a},{b}\r\n" for a, b in rows)
    assert read(text).covariance == pytest.approx(np.cov(rows.T), rel=1e-5)
    with pytest.raises(DataError, match="line 502: the column x holds 'oops'"):
        read(text + "oops,1")


def test_without_names_all_measurements_are_read():
    rows = "".join(f"{n},site{n % 2},{n * n},{n % 3}\n" for n in range(1, 9))
    found = read(f"id,site,b,a\n{rows}", None)
    assert found.names == ("a", "b", "site")
    assert found.notes[0] == "left out as ids: id; to keep one, name it with `numeric`"
    assert read("1.5 2\n2.5 1\n3 7\n", None).names == ("X1", "X2")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN + "3,high", "line 6: the column é holds 'high'"),
        (CLEAN + "####,1", "line 6: the column x holds '####'"),
        ('x,é,n\n1,2,"a\n3,4,b\n5,1,c"\n7,7,d', "line 2: a quote is not closed"),
        ("n,x,é\na,1,2\nb,2,1\nc,6,6\nMean,3,3", "line 5: this row sums up"),
        (CLEAN + "inf,1", "line 6: the column x holds 'inf'"),
        (CLEAN + "1,2,3", "line 6: this row has 3 cells"),
        (CLEAN.replace("é", "y"), "missing column: é"),
        ("x,é,x\n1,2,3\n2,1,4\n5,5,5", "duplicate column: x"),
        ("x,é\n1,0.1\n2,0.1\n3,0.1", "constant column: é"),
        ("x,é\n1,NA\n2,NA", "too few rows.* é is missing"),
        ("x,é\n1e200,1\n-1e200,2\n3,5", "values of x are .*too large"),
        ("x\té\n1,234\t1\n2,345\t2\n3\t5", "line 2: .*`decimal="),
        ("n,x,é\na,1,2\nb,2,1\nc,4,4\nTotal,7,7", "line 5: this row sums up"),
        ("x,é\n" + "1,2\n3,1\n" * 6 + "24,18", "line 14: this row sums up"),
    ],
)
def test_refusals_name_the_columns(content, cause):
    with pytest.raises(CgstrongError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("text", "samples"),
    [
        (",a,b\na,2,0.5\nb,0.5,1", None),
        ("B;A\n1;0,5\n0,5;2", None),
        ("90\na\tb\n2\n0.5\t1\n", 90),
    ],
)
def test_covariances(text, samples):
    found = read_covariance(io.BytesIO(text.encode()), ["a", "b"])
    assert (found.covariance.tolist(), found.samples) == ([[2, 0.5], [0.5, 1]], samples)


def test_a_last_row_that_starts_with_total_is_data_unless_it_sums_up():
    assert read("n,x,é\npartial,1,2\ntotal,2,1\npartial,4,4\ntotal knee,9,5").samples == 4


@pytest.mark.parametrize("start", ["a,b\n", "A survey\n\na,b\n", "# made by hand\na,b\n"])
def test_a_table_of_words(start):
    found = read(start + "up,on\ndown,off\n,\n# a remark\nup,off\ndown,off\n", None)
    assert (found.names, found.samples, found.dropped) == (("a", "b"), 4, 0)
    assert read("up,on\ndown,off\nup,off\ndown,on\n", None).names == ("X1", "X2")


def test_other_columns_can_show_the_decimal_mark():
    assert read("x;é;z\n1,234;1;0,5\n2,345;2;1\n3;5;1").means[0] == pytest.approx(2.193)


def test_a_matrix_that_states_its_rows_is_read_as_one():
    found = read("90\na\tb\n2\n0.5\t1\n", None)
    assert (found.covariance.tolist(), found.samples) == ([[2, 0.5], [0.5, 1]], 90)

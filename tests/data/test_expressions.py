"""`where` and `derive` give the rows and the columns that pandas gives by hand."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong import CgstrongError, CgstrongWarning
from cgstrong.data.moments import rows_behind

pytestmark = pytest.mark.filterwarnings("ignore::cgstrong.CgstrongWarning")
NAN = np.nan
TEXT = """\
n,age,site,wage,blood pressure,wt.loss,class,day,smokes
1,17,a,0,120,1.5,1,2020-01-30 08:00,True
2,18,b,10,130,-2,0,2020-01-31 10:00,False
3,,a,20,110,0.5,1,2020-02-01 00:00,True
4,70,,40,150,3,0,2020-03-01 09:30,
5,66,c,5,140,2,1,,False
6,40,b,8,125,-1,1,2021-01-01 00:00,True
7,30,c,12,135,4,0,2019-06-01 12:00,False
8,50,a,30,145,0,1,2020-01-31 00:00,True
"""


def table(source=TEXT, columns="n", **options):
    """Repeat the rows, so that any that are kept are enough to sum up."""
    if isinstance(source, str):
        head, _, body = source.partition("\n")
        source = io.StringIO(f"{head}\n{body * 3}")
    return rows_behind(cgstrong.read_data(source, columns, **options))


def kept(where, source=TEXT, **options):
    return sorted(set(table(source, where=where, **options).column("n").astype(int)))


def derived(text, source=TEXT, **options):
    return table(source, "d", derive={"d": text}, **options).column("d")[:8]


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ('age >= 18 and site != "b"', [5, 7, 8]),
        ('age >= 18 & site != "b"', [5, 7, 8]),
        (["age >= 18", "site != 'b'"], [5, 7, 8]),
        ('site != "b"', [1, 3, 5, 7, 8]),
        ('not site == "b"', [1, 3, 5, 7, 8]),
        ("!(age > 40)", [1, 2, 6, 7]),
        ('age > 65 | site == "a"', [1, 3, 4, 5, 8]),
        ('not (age > 65 and site == "b")', [1, 2, 3, 5, 6, 7, 8]),
        ("18 <= AGE < 50", [2, 6, 7]),
        ('site in ["a", "C"]', [1, 3, 5, 7, 8]),
        ('site %in% c("a", "c")', [1, 3, 5, 7, 8]),
        ('site not in ("a")', [2, 5, 6, 7]),
        ("wt.loss in [-2, -1, 0.5]", [2, 3, 6]),
        ("`blood pressure` > 135", [4, 5, 8]),
        ("class", [1, 3, 5, 6, 8]),
        ("not smokes", [2, 5, 7]),
        ("smokes == True", [1, 3, 6, 8]),
        ('day <= "2020-01-31"', [1, 2, 7, 8]),
        ('"2020-01-31 09:00" < day', [2, 3, 4, 6]),
        ("wage > 0 and log(wage) > 3", [4, 8]),
        ("n % 2 == 0", [2, 4, 6, 8]),
        ("True", [1, 2, 3, 4, 5, 6, 7, 8]),
    ],
)
def test_the_rows_that_are_kept(where, rows):
    assert kept(where) == rows
    assert kept(where, pd.concat([pd.read_csv(io.StringIO(TEXT))] * 3)) == rows


FRAME = pd.read_csv(io.StringIO(TEXT))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("age > 65", [0, 0, NAN, 1, 1, 0, 0, 0]),
        ('site != "b"', [1, 0, 1, NAN, 1, 0, 1, 1]),
        ("1 + 2 * age^2", 1 + 2 * FRAME.age**2),
        ("-age**2", -(FRAME.age**2)),
        ("n + age^0", FRAME.n + 1 + 0 * FRAME.age),
        ("n^30", FRAME.n.astype(float) ** 30),
        (
            "log1p(wage) / sqrt(abs(wt.loss) + 1)",
            np.log1p(FRAME.wage) / (FRAME["wt.loss"].abs() + 1) ** 0.5,
        ),
        ("min(age, 60)", FRAME.age.clip(upper=60)),
        ("(age > 20) + (age > 60)", [0, 0, NAN, 2, 2, 1, 1, 1]),
        ("`blood pressure`", FRAME["blood pressure"]),
    ],
)
def test_the_values_that_are_derived(text, values):
    np.testing.assert_allclose(derived(text), values, rtol=1e-14)


def test_a_column_can_use_an_earlier_one_and_choose_rows():
    found = table(columns="b", derive=["a = wage / 2", "b=log(A)"], where="a > 2")
    np.testing.assert_allclose(found.column("b")[:7], np.log(FRAME.wage[1:] / 2))
    assert found.preparation == cgstrong.Preparation(
        ("a > 2",), {"a": "wage / 2", "b": "log(A)"}, 24, 21
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "agee > 1"}, "no column is named agee; did you mean age"),
        ({"where": "site == b"}, 'put it in quotes: "b"'),
        ({"where": "age = 18"}, "write =="),
        ({"where": "site > 3"}, "site holds text, and cannot be compared with numbers"),
        ({"where": 'age == "18"'}, "age holds numbers"),
        ({"where": 'site < "b"'}, "no order"),
        ({"where": 'site != "d"'}, "site has no level d; its levels are a, b, c"),
        ({"where": "age + 1"}, "age \\+ 1 is no condition"),
        ({"where": "age > 18 and wage"}, "wage is no condition"),
        ({"where": "age > 100"}, "keeps none of 24 rows"),
        ({"where": "wage > 1,5"}, "a comma cannot stand here"),
        ({"where": "day > 2020-01-01"}, "day holds dates"),
        ({"where": 'day > "01/02/2020"'}, "2024-01-31"),
        ({"where": "blood pressure > 1"}, "backticks"),
        ({"where": "(age > 1"}, "brackets"),
        ({"where": ""}, "it is empty"),
        ({"where": "age > age.mean()"}, "age.mean is no function"),
        ({"where": "(age).real > 1"}, "has no meaning"),
        ({"where": "age > @limit"}, "@ has no meaning"),
        ({"where": "__import__('os')"}, "is no function"),
        ({"where": "age[0] > 1"}, "no arithmetic"),
        ({"where": "(age)(1)"}, "no arithmetic"),
        ({"where": "age in wage"}, "takes a list"),
        ({"where": "log(wage) > 1"}, "line 2: .*log\\(wage\\) is infinite or undefined in 3 rows"),
        ({"where": "age" + " + 1" * 300 + " > 0"}, "too long"),
        ({"where": FRAME.age > 1}, "takes text"),
        ({"derive": "d=log(wage) > 1"}, "in 3 rows, as where wage = 0"),
        ({"derive": "d=1 / (1 / wage)"}, "1 / wage is infinite"),
        ({"derive": "d=sqrt(wt.loss)"}, "in 6 rows"),
        ({"derive": "d=n * 9^9^9^9"}, "infinite or undefined in 24 rows"),
        ({"derive": "d=day + n * 1e9"}, "infinite or undefined in 21 rows"),
        ({"derive": "d=log(wage, 10)"}, "takes one value"),
        ({"derive": "d=site * 2"}, "site holds text"),
        ({"derive": "d=1"}, "uses no column"),
        ({"derive": "Wage=age"}, "the table has a column wage"),
        ({"derive": "wage=log(wage)"}, "cannot be replaced"),
        ({"derive": ["d=e + 1", "e=age"]}, "e is derived only later"),
        ({"derive": ["d=age", "d=wage"]}, "defines d twice"),
        ({"derive": "age==1"}, "takes a name and an expression"),
        ({"derive": "d=age", "missing": "d=17"}, "d is derived"),
    ],
)
def test_a_bad_expression_is_refused(options, message):
    with pytest.raises(CgstrongError, match=message):
        table(columns="d" if "derive" in options else "n", **options)


def test_gaps_in_a_condition_are_counted():
    with pytest.warns(CgstrongWarning, match="left out 3 rows in which a gap leaves it open"):
        table(where="age > 20")


def test_codes_are_gaps_before_and_not_after():
    np.testing.assert_array_equal(derived("age - 27", missing=[-9, 70])[:4], [-10, -9, NAN, NAN])
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        assert kept("age > 45", missing="age=70") == [5, 8]
    assert "read 70 as missing in age (3 rows)" in [str(note.message) for note in notes]


def test_a_likely_code_must_be_settled_unless_its_rows_go():
    text = TEXT.replace("4,70", "4,999")
    with pytest.raises(CgstrongError, match="holds 999"):
        kept("age > 45", text)
    assert kept("age < 45", text) == [1, 2, 6, 7]


def test_the_other_columns_are_read_from_the_rows_that_are_kept():
    text = TEXT.replace("b,10,", "b,oops,").replace("c,12,", "c,what,")
    assert table(text, ["site", "n"], where='site != "a"').variable("site").levels == ("b", "c")
    assert table(text, "wage", where='site == "a"').size == 9
    with pytest.raises(CgstrongError, match="line 8: the column wage holds 'what'"):
        table(text, "wage", where='site != "b"')


def test_rows_that_go_still_show_the_decimal_mark():
    text = "n;pay\n1;1.200\n2;2.300\n3;1.400,5\n4;3.100\n"
    assert table(text, "pay", where="n != 3").column("pay")[:3].tolist() == [1200, 2300, 3100]
    assert kept("pay > 1400.25", text) == [2, 3, 4]


def test_a_row_of_totals_is_seen_though_rows_are_left_out():
    rows = "".join(f"{n},{n * n % 7 + 2}\n" for n in range(1, 21))
    total = f"210,{sum(n * n % 7 + 2 for n in range(1, 21))}\n"
    with pytest.raises(CgstrongError, match="sums up the others"):
        cgstrong.read_data(io.StringIO(f"n,v\n{rows}{total}"), "v", where="n > 5")


def test_a_number_that_no_row_has_gets_a_note():
    with pytest.warns(CgstrongWarning, match="no row has age = 19"):
        assert kept("age != 19") == [1, 2, 4, 5, 6, 7, 8]


def test_dates_and_ids():
    text = "n,start,end,id\n" + "".join(
        f"{n},2020-01-0{n},2020-03-0{9 - n},900719925474099{n}\n" for n in range(1, 9)
    )
    assert derived("end - start", text).tolist() == [67 - 2 * n for n in range(8)]
    assert derived('start - "2020-01-03"', text).tolist() == list(range(-2, 6))
    assert kept('id in ["9007199254740992", "9007199254740995"]', text) == [2, 5]
    with pytest.raises(CgstrongError, match="id holds text"):
        kept("id != 9007199254740993", text)
    with pytest.raises(CgstrongError, match="either way round"):
        kept('day > "2020-01-01"', "n,day\n1,01/02/2020\n2,03/04/2020\n")


@pytest.fixture(params=["dta", "sav"])
def survey(request, tmp_path):
    frame = pd.DataFrame(
        {
            "n": np.arange(1, 9),
            "educ": [1, 2, 3, 9, 3, 2, 1, 3],
            "dose": [1, 2, 1, 2, 1, 2, 1, 2],
            "share": np.array([0.1, 0.2, 0.3, 0.1] * 2, "f4" if request.param == "dta" else "f8"),
        }
    )
    values = {"educ": {1: "low", 2: "mid", 3: "high", 9: "Refused"}, "dose": {1: "2", 2: "5"}}
    titles, path = {"n": "Visit number", "educ": "Schooling"}, tmp_path / f"d.{request.param}"
    if request.param == "dta":
        frame.to_stata(path, write_index=False, value_labels=values, variable_labels=titles)
    else:
        write = pytest.importorskip("pyreadstat").write_sav
        write(frame, str(path), variable_value_labels=values, column_labels=titles)
    return path


def test_a_number_is_a_code_and_a_text_is_a_label(survey):
    assert kept("educ >= 2", survey) == [2, 3, 5, 6, 8]
    assert kept('educ >= "mid" and share > 0.1', survey) == [2, 3, 6]
    assert kept('dose == "2"', survey) == [1, 3, 5, 7]
    with pytest.raises(CgstrongError, match="a number could mean either"):
        kept("dose == 2", survey)


def test_the_labels_of_variables_reach_the_result(survey):
    found = cgstrong.identify(cgstrong.loads("N -> share"), "N", "share", data=survey)
    assert found.estimation.variable_labels["N"] == "Visit number"
    assert "share" not in found.estimation.variable_labels


@pytest.mark.parametrize("kind", ["xlsx", "parquet"])
def test_other_files(tmp_path, kind):
    frame, path = pd.concat([FRAME] * 3, ignore_index=True), tmp_path / f"d.{kind}"
    frame.to_excel(path, index=False) if kind == "xlsx" else frame.to_parquet(path)
    assert kept('d > 20 and site != "b"', path, derive={"d": "age / 2"}) == [5, 8]

"""Each rule for reading a column is tried on both sides of its limit, with its exact words."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

from cgstrong import DataError, Moments, estimate_effect, read_data
from cgstrong.data.dates import as_days, days_of
from cgstrong.data.frames import is_covariance, selected
from cgstrong.data.identifiers import label_of
from cgstrong.data.numbers import mark_shown, parse_number
from cgstrong.data.options import Reading, Sampling
from cgstrong.data.table import few_values, gaps_text, is_whole
from cgstrong.data.variables import Variable

KEEP_NUMBER = "to keep one, name it with `numeric`"


def noise(rows, seed=0):
    return np.random.default_rng(seed).normal(size=rows)


def read(frame, *arguments, **options):
    """Return the moments and the notes."""
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        found = read_data(frame, *arguments, **options)
    return found, [str(note.message) for note in heard]


def beside_noise(values, name="t"):
    return pd.DataFrame({name: values, "y": noise(len(values))})


def left_out_as(values, name="t", **options):
    _, notes = read(beside_noise(values, name), **options)
    reasons = [note[12:].partition(":")[0] for note in notes if note.startswith("left out as ")]
    return reasons[0] if reasons else None


def levels(cells, rows=120, **options):
    frame = beside_noise(np.resize(np.array(cells, dtype=object), rows))
    return read(frame, **options)[0].variables[0].levels


def refusal(*arguments, **options):
    with pytest.raises(DataError) as caught:
        read(*arguments, **options)
    return str(caught.value)


def text(*lines):
    return io.StringIO("\n".join(lines) + "\n")


def stepped(count, jump):
    """Whole numbers that count up, but for one jump in the middle."""
    return np.arange(count) + jump * (np.arange(count) >= count // 2)


@pytest.mark.parametrize(
    ("values", "name", "wanted"),
    [
        (np.arange(6), "t", "row numbers"),
        (np.arange(6), "obs", "ids"),
        (np.arange(5), "obs", None),
        (np.arange(1, 31), "t", "row numbers"),
        (np.arange(2, 32), "t", "ids"),
        (np.arange(-1, 29), "t", "ids"),
        (np.arange(0, 60, 2), "t", "ids"),
        (np.arange(30) + 0.5, "t", None),
        # Up to 20 values must be evenly spaced, and more must be within 6% of that.
        (stepped(20, 1), "t", None),
        (stepped(21, 1), "t", "ids"),
        (stepped(100, 13), "t", "ids"),
        (stepped(100, 14), "t", None),
        (stepped(100, 14) + 1000, "t", None),
        (stepped(100, 13) + 1000, "t", "ids"),
        (stepped(100, 500), "obs", "ids"),
        # One row in twenty may repeat another's number.
        (np.arange(100) % 95, "t", "row numbers"),
        (np.arange(100) % 94, "t", None),
        (np.arange(100) % 94, "obs", None),
        (np.r_[np.arange(50), np.full(50, np.nan)], "t", "row numbers"),
        # A name that says id may repeat, if it has more values than a category would.
        (np.arange(100) % 21, "id", "ids"),
        (np.arange(100) % 20, "id", None),
        (np.arange(10) ** 2, "id", "ids"),
        (np.ones(30), "t", "constant"),
        (np.full(30, np.nan), "t", "empty"),
        (np.arange(30) % 2, "t", None),
        # Words.
        ([f"w{n % 100}x" for n in range(300)], "t", None),
        ([f"w{n % 101}x" for n in range(300)], "t", "free text"),
        ([f"w{n % 21}x" for n in range(100)], "patient", "ids"),
        ([f"w{n % 10}x" for n in range(20)], "t", None),
        ([f"w{n % 11}x" for n in range(20)], "t", "free text"),
        (["a", "b", "a"], "t", None),
        (["a", "b", "c", "a"], "t", "free text"),
        ([*map(str, range(21)), "136A"], "t", "ids"),
        (pd.Categorical([f"w{n % 21}" for n in range(100)]), "t", None),
        (pd.Categorical([f"w{n % 501}" for n in range(1002)]), "t", "free text"),
    ],
)
def test_why_a_column_is_left_out(values, name, wanted):
    assert left_out_as(values, name) == wanted


def with_correlation(values, r):
    line = (values - values.mean()) / np.linalg.norm(values - values.mean())
    other = noise(len(values))
    other -= other.mean() + other @ line * line
    return r * line + np.sqrt(1 - r**2) * other / np.linalg.norm(other)


@pytest.mark.parametrize("rows", [7, 40])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_column_that_counts_up_is_kept_if_another_follows_it_by_four_errors(rows, sign):
    def notes(errors):
        r = sign * np.tanh(errors / np.sqrt(rows - 3))
        return read(pd.DataFrame({"t": range(rows), "y": with_correlation(np.arange(rows), r)}))[1]

    assert notes(3.98) == [f"left out as row numbers: t; {KEEP_NUMBER}"]
    assert notes(4.02) == [
        "t counts up like a row number, but other columns vary with it, so it was kept; "
        "if it is an id, name it with `drop`, or else with `numeric`"
    ]


def test_another_id_or_a_few_shared_rows_do_not_keep_a_row_number():
    frame = beside_noise(np.arange(30))
    assert read(frame.assign(u=2 * frame.t + 5))[0].names == ("y",)
    for other in np.r_[np.ones(29), 2], np.r_[np.nan, np.ones(28), 2]:
        apart = frame.assign(t=np.r_[np.arange(29), np.nan], u=other)
        assert read(apart)[1][0] == f"left out as row numbers: t; {KEEP_NUMBER}"
    for shared, is_kept in (3, False), (4, True):
        close = np.r_[np.arange(shared) + noise(shared) / 1e3, np.full(30 - shared, np.nan)]
        assert ("t" in read(frame.assign(u=close))[0].names) == is_kept


def test_the_notes_on_columns_left_out():
    frame = beside_noise([f"w{n}x" for n in range(40)])
    frame = frame.assign(**{f"c{n}": 1 for n in range(40)})
    assert read(frame)[1] == [
        f"left out as constant: {', '.join(f'c{n}' for n in range(30))} and 10 more; {KEEP_NUMBER}",
        "left out as free text: t; to keep one, name it with `categorical`",
    ]
    assert refusal(frame.drop(columns="y")) == (
        "no column holds numbers or categories; is this a table of measurements?"
    )


def test_the_notes_on_categories():
    frame = beside_noise(np.resize([*"abcdefgh"], 48)).assign(
        u=np.resize([*"pqr"], 48), v=np.where(noise(48, 1) > 0, "yes", "no")
    )
    assert read(frame)[1] == [
        "read as 0 and 1: v (no = 0, yes = 1)",
        "read as categories, each against its first level: t (a, b, c, d, e, f and 2 more), "
        "u (p, q, r)",
    ]


@pytest.mark.parametrize(
    ("cells", "options", "wanted"),
    [
        (["none", "some", "much"], {}, ("much", "none", "some")),
        (["true", "false", "none"], {}, ("false", "true")),
        (["+", "-"], {}, ("-", "+")),
        (["a", "b", "-"], {}, ("a", "b")),
        (["1", "2", "none"], {"categorical": "t"}, ("1", "2")),
        (["1.0", "1", "2"], {"categorical": "t"}, ("1", "1.0", "2")),
        (["1.0", "1.5", "2.0"], {"categorical": "t"}, ("1", "1.5", "2")),
        (["high", "low"], {}, ("low", "high")),
        (["high", "low", "mid"], {}, ("high", "low", "mid")),
        (["b", "A", "C"], {}, ("A", "b", "C")),
        (["Yes", "yes", "no"], {}, ("no", "Yes")),
        ([-1, -2, 0.5], {"categorical": "t"}, ("-2", "-1", "0.5")),
        ([1, 2, 3], {"reference": {"t": "2.0"}}, ("2", "1", "3")),
        (["a", "b", "c"], {"reference": {"t": "C"}}, ("c", "a", "b")),
        (["yes", "no"], {"numeric": "t"}, ("no", "yes")),
        (["a", "b", "a", "1", "NA", "NA", "NA", "NA"], {}, ("1", "a", "b")),
        ([b"a", b"b"], {}, ("a", "b")),
        ([True, False], {}, ("False", "True")),
        ([10**15 + 1, 10**15 + 2], {"categorical": "t"}, (f"{10**15 + 1}", f"{10**15 + 2}")),
        # Digits that are declared as text are labels, up to 20 of them.
        ([*map(str, range(20))], {}, (*map(str, range(20)),)),
        ([*map(str, range(21))], {"columns": "t,y"}, ()),
        (["01", *map(str, range(2, 22))], {"columns": "t,y"}, ("01", *map(str, range(2, 22)))),
        ([*map(str, range(100, 121))], {"columns": "t,y"}, ()),
        (["1", "2", "2.5"], {}, ()),
        # So are dates, in the order of time.
        (["3/13/2020", "12/14/2019"], {}, ("12/14/2019", "3/13/2020")),
        (["3/13/2020", "12/14/2019"], {"numeric": "t"}, ()),
    ],
)
def test_levels(cells, options, wanted):
    assert levels(cells, **options) == wanted


@pytest.mark.parametrize(
    ("count", "rows", "options", "is_category"),
    [
        (20, 100, {}, True),
        (21, 100, {}, False),
        (21, 100, {"categorical": "t"}, True),
        (21, 100, {"reference": {"t": "2020-01-02"}}, True),
        (10, 20, {}, True),
        (11, 20, {}, False),
    ],
)
def test_how_many_dates_are_a_category(count, rows, options, is_category):
    dates = [f"2020-01-{day + 1:02}" for day in range(count)]
    assert len(levels(dates, rows, columns=["t", "y"], **options)) == count * is_category


def test_half_words_are_no_category_and_the_first_word_is_named():
    assert refusal(text("t,y", "1,1", "2,3", "a,2", "b,5")) == (
        "line 4: the column t holds 'a'; write a finite number or NA; if it means 'missing', "
        "pass `missing='t=a'`, or if it is a category, pass `categorical='t'`"
    )
    assert f"holds {'w' * 40!r};" in refusal(text("t,y", "1,1", "2,3", f"{'w' * 50},2"))
    assert "holds '136A'" in refusal(beside_noise([*map(str, range(20)), "NA", "136A"]))
    assert "holds '136A'" in refusal(beside_noise([*map(str, range(30)), "0.5", "136A"]))
    assert "holds 'a'" in refusal(beside_noise([*"abc"] * 9), numeric="t")
    assert refusal(text("t,y", "1,1", "2,3", "inf,2", "4,5")) == (
        "line 4: the column t holds 'inf'; write a finite number or NA"
    )
    assert refusal(text("t;y", "1,5;1", "2,5;3", "3.5;2", "4,5;5")) == (
        "line 4: the column t holds '3.5'; is `decimal` right? "
        "Or if it is a category, pass `categorical='t'`"
    )
    assert "t has no level aA" in refusal(
        beside_noise(["aa", "AA", "b", "c"] * 9), reference="t=aA"
    )


@pytest.mark.parametrize(
    ("cells", "days", "is_doubtful"),
    [
        (["1970-01-02", "1970-01-03 12:00"], [1, 2.5], False),
        (["2 Jan 1970", "Feb 1, 1970"], [1, 31], False),
        (["1/13/1970", "2/1/1970"], [12, 31], False),
        (["13/1/1970", "2/1/1970"], [12, 1], False),
        (["1/2/1970", "1/3/1970"], [1, 2], True),
        (["1/1/1970", "2/2/1970"], [0, 32], False),
        (["1970-01-02T01:00+01:00"], [1], False),
    ],
)
def test_dates_as_days(cells, days, is_doubtful):
    found = as_days(cells)
    assert (found.days.tolist(), found.is_doubtful) == (days, is_doubtful)


@pytest.mark.parametrize("cells", [["13/1/1970", "1/13/1970"], ["1970-13-45"], ["1970-01-01", "a"]])
def test_what_are_no_dates(cells):
    assert as_days(cells) is None


def test_spans_of_time_are_days():
    frame = beside_noise(pd.to_timedelta([12, 36, 24, 120], unit="h"))
    assert read(frame, ["t", "y"])[0].means[0] == 2


def test_numbers_as_written():
    assert [parse_number(cell, ",") for cell in ("1.234,5", "−2,5", "1,2,3")] == [
        1234.5,
        -2.5,
        None,
    ]
    assert mark_shown(["1,5", "2,5", "3.5", "1,234", "a.b"]) == ","
    assert mark_shown(["1,234", "1.234", "12"]) is None
    assert refusal(text("t;y", "1;1", "1.234;3", "3;2")) == (
        "line 3: '1.234' could have a decimal mark or group thousands; "
        "pass `decimal='point'` or `decimal='comma'`"
    )


def square(across, back=None):
    return np.array([[4, across, 0], [across if back is None else back, 9, 0], [0, 0, 0.5]])


def test_what_looks_like_a_covariance():
    """Entries may be off by a thousandth of the largest covariance possible, which is 6 here."""
    near = square(6.005), square(-6.005), square(1, 1.005), square(np.nan, 1)
    far = square(6.007), square(1, 1.007), square(1) * [1, 1, 0], -square(1), square(1)[:2, :2]
    assert [is_covariance(matrix) for matrix in near] == [True] * 4
    assert [is_covariance(matrix) for matrix in far] == [False] * 5


def test_a_late_row_counts():
    values = np.r_[np.zeros(2000), np.nan, 0.5]
    assert (few_values(values, 1), few_values(values, 2)) == (None, [0, 0.5])
    assert (is_whole(values), is_whole(values[:-1]), is_whole(-values)) == (False, True, False)


def test_how_many_levels_make_a_category_wide_or_huge():
    sizes = [Variable("t", tuple(map(str, range(count)))) for count in (2, 3, 100, 101)]
    assert [one.is_wide for one in sizes] == [False, True, True, True]
    assert [one.is_huge for one in sizes] == [False, False, False, True]


def test_a_covariance_takes_500_levels_at_most():
    def frame(count):
        return beside_noise(np.arange(1100) % count)

    assert len(read(frame(500), categorical="t")[0].names) == 500
    assert refusal(frame(501), categorical="t") == (
        "t has 501 levels, and a category can have at most 500 here"
    )


def test_eight_columns_with_gaps_are_named():
    def named(count):
        return gaps_text(dict.fromkeys("abcdefghij"[:count], 1000), 2000)

    eight = "; values are missing in " + ", ".join(f"{name} (1,000)" for name in "abcdefgh")
    assert [named(0), named(8), named(9)] == ["", eight, f"{eight} and 1 more"]
    assert named(10) == f"{eight} and 2 more"


def test_the_column_with_most_gaps_is_named_first():
    frame = pd.DataFrame({"x": [1, 2, 4, None, 3], "y": [None, None, 1, 3, 2]})
    with pytest.raises(DataError) as caught:
        estimate_effect(frame, "x", "y")
    assert str(caught.value) == (
        "too few rows: 2 complete rows for x, y; values are missing in y (2), x (1)"
    )


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 0]], "a covariance must be square, with one row for each name"),
        ([[1, 0], [0, 1], [0, 1]], "a covariance must be square, with one row for each name"),
        ([[1, np.nan], [0, 1]], "the covariance of a and b is not a finite number"),
        ([[1, 0], [0, 0]], "the covariance is not positive definite: b has no variance"),
        ([[-1, 0], [0, 0.5]], "the covariance is not positive definite: a has no variance"),
        ([[1e4, 0.011], [0, 1e4]], "the covariance is not symmetric for a and b"),
        ([[1, 1], [1, 1]], "the covariance of a, b is not positive definite"),
        ([[1, 0, 0]], "expected rows of 2 values, one for each name, not (1, 3)"),
    ],
)
def test_what_is_no_covariance(matrix, cause):
    with pytest.raises(DataError) as caught:
        Moments.from_covariance(["a", "b"], matrix)
    assert str(caught.value) == cause


def test_a_nearly_symmetric_covariance_is_made_so():
    found = Moments.from_covariance(["a", "b"], [[1e4, 0.009], [0, 1e4]])
    assert found.covariance.tolist() == [[1e4, 0.0045], [0.0045, 1e4]]
    assert (found.samples, found.dropped, found.means) == (None, 0, None)


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_values_too_extreme_to_square(scale):
    assert refusal(beside_noise(noise(9, 1) * scale)) == (
        "the values of t are infinite, or too large or small to square"
    )
    assert read(beside_noise(noise(9, 1) * scale**0.9), ["t", "y"])[0].names == ("t", "y")


def test_only_the_columns_of_a_dependence_are_named():
    with pytest.raises(DataError, match=r"^the covariance of b, c is not positive definite$"):
        Moments.from_covariance(["a", "b", "c"], [[1, 0.5, 0.5], [0.5, 1, 1], [0.5, 1, 1]])


def test_dates_without_a_zone_are_days_too():
    dates = pd.to_datetime(["1970-01-02", "1970-01-03", "1970-01-07"])
    for column in dates, dates.tz_localize("UTC").tz_convert("+05:00"):
        assert days_of(pd.Series(column)).tolist() == [1, 2, 6]


def test_an_index_does_not_hide_a_column_of_its_name():
    frame = beside_noise([0.5, 1, 3, 3.5])
    for index in pd.Index([9, 8, 7, 5], name="t"), pd.Index([9, 8, 7, 5]):
        assert read(frame.set_axis(index), ["t", "y"])[0].means[0] == 2
    assert "missing column: index" in refusal(frame, ["index", "y"])


def test_the_advice_fits_the_first_cell_that_is_no_number():
    rows = "t;y", "1,5;1", "2,5;3", "4,5;5", "7,5;5"
    assert refusal(text(*rows, "3.5;2", "a;1")).endswith(
        "holds '3.5'; is `decimal` right? Or if it is a category, pass `categorical='t'`"
    )
    assert refusal(text(*rows, "a;1", "3.5;2")).endswith("pass `categorical='t'`")


def test_a_name_given_twice_is_refused():
    with pytest.raises(DataError, match=r"^duplicate column: a$"):
        Moments.from_covariance(["a", "b", "a"], np.eye(3))


def test_whole_numbers_are_numbers_up_to_15_digits():
    def means(top):
        return read(beside_noise(pd.Series([top, 0, 0, 0], dtype=object)), ["t", "y"])[0].means

    assert means(10**15)[0] == 10**15 / 4
    assert label_of("t", pd.Series([2**53 - 1, 1])).values.tolist() == [2**53 - 1, 1]
    assert label_of("t", pd.Series([2**53, 1])).values.tolist() == [1, 0]
    assert levels([10**15, 1.0e15, 1], categorical="t") == ("1", "1000000000000000")


@pytest.mark.parametrize(
    ("cells", "kind", "values"),
    [
        (["b", "NA", "a", "b", None], "words", [1, None, 0, 1, None]),
        (["1970-01-05", "-", "1970-01-02"], "dates", [4, None, 1]),
        (["1/2/1970", "1/3/1970"], "words", [0, 1]),
        (["NA", None], "words", [None, None]),
        ([[1], [2], [1]], "words", [0, 1, 0]),
    ],
)
def test_a_column_beside_the_variables(cells, kind, values):
    found = label_of("t", pd.Series(cells))
    assert (found.kind, [None if np.isnan(v) else v for v in found.values]) == (kind, values)


def test_fifty_other_columns_are_read_and_those_named_as_groups_or_times_first():
    headings = ["x", "", "Node", *(f"c{n}" for n in range(60)), "clinic", "year"]
    reading = Reading(["x"], sampling=Sampling(nodes=["node"]))
    places, chosen = reading.select(headings, None, lambda place: place != 3)
    assert list(places) == ["x", "clinic", "year", *(f"c{n}" for n in range(1, 49))]
    assert chosen.beside == set(places) - {"x"}


def test_a_column_of_floats_may_be_a_label_if_its_first_hundred_are_whole():
    frame = beside_noise(np.ones(200)).assign(
        early=np.where(np.arange(200) == 99, 0.5, 1), late=np.where(np.arange(200) == 100, 0.5, 1)
    )
    chosen, _ = selected(frame, Reading(["y"], sampling=Sampling()))
    assert list(chosen) == ["y", "t", "late"]


def test_two_columns_of_one_name_are_told_by_their_places():
    assert refusal(text("y,T,t ", "1,2,3"), ["y", "tt"]).startswith("line 1: missing column: tt")
    assert refusal(text("y,Tt,tT", "1,2,3"), ["y", "tt"]) == (
        "line 1: duplicate column: tt could be Tt (column 2) and tT (column 3)"
    )


@pytest.mark.parametrize(("count", "levels"), [(100, 99), (101, 101)])
def test_case_is_looked_at_in_a_hundred_spellings_at_most(count, levels):
    frame = beside_noise(["Town0", *(f"town{n}" for n in range(count - 1))] * 3)
    assert len(read_data(frame, categorical="t").variables[0].levels) == levels

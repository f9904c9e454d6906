"""A formula reproduces its estimate in statsmodels on the user's own data, or is None."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import cgstrong
from cgstrong import identify

pytestmark = pytest.mark.filterwarnings(
    "ignore::cgstrong.CgstrongWarning", "ignore:The design matrix is rank"
)
N = np.arange(240)
DAYS = pd.to_datetime("2020-01-01") + pd.to_timedelta(N, "D")


def table():
    rng = np.random.default_rng(0)
    x, (z, y) = rng.choice([*"bac"], len(N)), rng.normal(size=(2, len(N)))
    return pd.DataFrame({"x": x, "z": z, "y": y + z + (x == "b"), "k": N % 30})


def levels(*cells):
    return table().x.map(dict(zip("abc", cells)))


def first(column, cell):
    return table()[column].astype(object).mask(N < 9, cell)


def formula_holds(data, frame, z="z", **options):
    """Tell whether there is a formula. If there is, its first slopes must be the effects."""
    graph = cgstrong.ChainGraph(directed=[("x", "y"), (z, "x"), (z, "y")])
    found = identify(graph, "x", "y", data=data, **options).conclusion.estimates
    if found[0].formula is None:
        return False
    fit = smf.ols(found[0].formula, frame).fit()
    slopes = fit.params[[name.startswith(("x", "C(x")) for name in fit.params.index]]
    slopes = slopes[abs(slopes) > 1e-12]  # a level that no row has
    assert sorted(slopes) == pytest.approx(sorted(one.effect for one in found), rel=1e-5)
    assert fit.nobs == found[0].samples
    return True


# The changed columns, the options, and whether a DataFrame and its file have a formula.
CASES = {
    "Treatment": ({"Treatment": 1}, {}, True, True),
    "Q": ({"Q": 1}, {}, True, True),
    "C, float": ({"C": 1, "float": 1, "y": np.where(table().y > 0, "yes", "no")}, {}, True, True),
    "a quoted name": ({"my z": table().z}, {"z": "my z"}, True, True),
    "Q and a quoted name": ({"my z": table().z, "Q": 1}, {"z": "my z"}, False, False),
    "digits": ({"x": levels("10", "2", "3")}, {"categorical": "x"}, True, True),
    "leading zeros": ({"x": levels("03", "01", "02")}, {"reference": {"x": "02"}}, True, True),
    "zeros that tell levels apart": (
        {"x": levels("01", "1", "2")},
        {"categorical": "x"},
        True,
        False,
    ),
    "an outcome of digits": ({"y": np.where(table().y > 0, "1", "0")}, {}, True, True),
    "amounts as strings": ({"y": table().y.astype(str)}, {}, False, True),
    "an order": ({"x": pd.Categorical(table().x, [*"cdab"], True)}, {}, True, True),
    "an order of numbers": (
        {"x": pd.Categorical(levels(1, 2, 3), [3, 1, 2], True)},
        {},
        True,
        True,
    ),
    "an order and C": ({"x": pd.Categorical(table().x, [*"cab"]), "C": 1}, {}, True, True),
    "dates": ({"z": DAYS}, {}, False, False),
    "waves": ({"z": DAYS[N % 4]}, {}, False, True),
    "gaps": ({"x": first("x", None), "z": table().z.mask(N > 230)}, {}, True, True),
    "a code for a gap": ({"z": table().z.mask(N < 9, -99)}, {"missing": "-99"}, False, False),
    "a level for a gap": ({"x": first("x", "unknown")}, {"missing": "unknown"}, False, False),
    "a mark for a gap": ({"z": first("z", ".")}, {}, False, False),
    "a word for a gap": ({"x": first("x", "n/a")}, {}, False, True),
    "a level that pandas drops": ({"x": levels("None", "some", "much")}, {}, True, False),
    "merged cases": ({"x": levels("yes", "Yes", "no")}, {}, False, False),
    "merged blanks": ({"x": first("x", "a ")}, {}, False, False),
    "blanks throughout": ({"x": " " + table().x}, {}, True, True),
    "decimal commas": ({"z": table().z.astype(str).str.replace(".", ",")}, {}, False, False),
    "nullable": ({"z": pd.array(np.where(N < 9, None, N), "Int64")}, {}, False, True),
    "float32": ({"z": table().z.astype("float32")}, {}, True, True),
    "clusters": ({}, {"cluster": "k"}, True, True),
    "a missing cluster": ({"k": table().k.mask(N < 9)}, {"cluster": "k"}, False, False),
    "labels": ({"z": N % 12, "y": table().y - table().z + 5 * (N % 12 * 7 % 5)}, {}, True, True),
    "doses": ({"x": levels(0, 1.5, 4), "y": table().y + levels(0, 3, 0)}, {}, True, True),
}


@pytest.mark.parametrize("case", CASES)
def test_a_formula_is_given_only_where_it_holds(case):
    columns, options, in_frame, in_file = CASES[case]
    text = (frame := table().assign(**columns)).to_csv(index=False)
    assert formula_holds(frame, frame, **options) == in_frame
    assert formula_holds(io.StringIO(text), pd.read_csv(io.StringIO(text)), **options) == in_file


def test_a_file_that_pandas_reads_otherwise_has_none(tmp_path):
    text = table().to_csv(index=False)
    for other in text.replace(",", ";"), f"A title\n{text}", f"{text}# the end\n":
        assert not formula_holds(io.StringIO(other), None)
    (path := tmp_path / "d.csv.gz").write_bytes(gzip.compress(text.encode()))
    assert formula_holds(path, pd.read_csv(path))


def test_an_index_is_no_column():
    assert not formula_holds(table().set_index("z"), None)


def test_value_labels_may_or_may_not_be_applied(tmp_path):
    frame, path = table().assign(x=levels(1, 2, 3)), tmp_path / "d.dta"
    frame.to_stata(path, value_labels={"x": {1: "low", 2: "mid", 3: "high"}})
    assert not formula_holds(path, None)
    table().to_stata(path)
    assert formula_holds(path, pd.read_stata(path))

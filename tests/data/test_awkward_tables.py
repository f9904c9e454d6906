"""Whatever its labels look like and whatever else it holds, a table gives one clustered estimate.

The right one comes from a frame of plain numbers, in which no label has to be read.
"""

import datetime
import decimal
import gzip
import io
import os
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from pyarrow import parquet

from cgstrong import DataError, estimate_effect

CASES = int(os.environ.get("CGSTRONG_TABLES", "8"))
LABELS = {
    "numbers": ["1,5", "2,5", "1.5", "1.50", "1,234", "1.234", "1e3", "1000", "01", "1", "-0", "0"],
    "commas": [f"{n},5" for n in range(12)],
    "remarks": ["####", "#", "# note", "#1", "## a, b", "#!", "// x", "sep=;", "# 1.5", "%", "k"],
    "numbered": [*map(str, range(11)), "# 20"],
    "edges": ["A->B", "B->A", "a -- b", "a <- b", "y ~ x", "digraph {", "--", "|--|", "x -> y;"],
    "fences": ["```", "a\n```\ncode\n```\nb", "```csv", "~~~", "a\n# b", "p;q\nr;s;t", 'say "x"'],
    "near gaps": [
        "none",
        "N.A.",
        "nil",
        "--",
        "missing",
        "-9",
        "nat",
        "inf",
        "n a",
        "TRUE",
        "true",
    ],
    "padded": [f"{n:03}" for n in range(11)] + ["x"],
    "long": [str(10**17 + n) for n in range(12)],
    "dates": ["2024-1-1", "2024-01-01", "2024-01", "2024-1", "2024-02-01", "2024-03-01"],
}


def unused_columns(rng, rows):
    """A column of each type that pandas has, with a gap where the type allows one."""
    codes = rng.integers(0, 6, rows)
    days = pd.Series(pd.Timestamp("2020-01-01") + pd.to_timedelta(codes, "D"))
    plain = {
        **{kind: codes.astype(kind) for kind in ("int8", "uint64", "float16", "complex", "bool")},
        "sparse": pd.arrays.SparseArray(codes),
        "empty": pd.array([None] * rows, "Int64"),
        "nothing": [None] * rows,
        "infinite": np.where(codes, codes, np.inf),
    }
    gappy = {
        **{kind: pd.Series(codes).astype(kind) for kind in ("Int32", "Float32", "category")},
        "boolean": pd.Series(codes > 2, dtype="boolean"),
        "string": pd.Series(codes).astype("string"),
        "day": days,
        "zoned": days.dt.tz_localize("UTC"),
        "span": days - days.min(),
        "period": days.dt.to_period("M"),
        "interval": pd.Series(pd.arrays.IntervalArray.from_arrays(codes + 0.0, codes + 1.0)),
        "time": pd.Series([datetime.time(code) for code in codes]),
        "far": pd.Series([datetime.date(1 + 1999 * code, 1, 1) for code in codes]),
        "decimal": pd.Series([decimal.Decimal(int(code)) / 4 for code in codes]),
        "bytes": pd.Series([bytes([250 + code]) for code in codes]),
        "list": pd.Series([[code] * code for code in codes]),
        "dict": pd.Series([{"a": code} for code in codes]),
        "mixed": pd.Series(
            [(1, "a", 2.5, b"b", (), 10**400)[code] for code in codes], dtype=object
        ),
    }
    return plain | {name: column.mask(codes == 5) for name, column in gappy.items()}


def arrow_columns(rows):
    values = {
        pa.null(): None,
        pa.int64(): None,
        pa.float32(): 1.5,
        pa.decimal128(38, 0): 10**37,
        pa.decimal256(50, 2): 1,
        pa.date32(): 3_000_000,
        pa.date64(): 0,
        pa.time64("ns"): 1,
        pa.timestamp("ms", "+01:00"): 10**15,
        pa.duration("s"): 10**15,
        pa.binary(2): b"\xff\0",
        pa.large_string(): "a",
        pa.list_(pa.int8()): [1],
        pa.list_(pa.int8(), 1): [1],
        pa.large_list(pa.string()): ["a"],
        pa.struct([("a", pa.int8())]): {"a": 1},
        pa.map_(pa.string(), pa.int8()): [("a", 1)],
        pa.dictionary(pa.int8(), pa.string()): "a",
    }
    return {str(kind): pa.array([value] * rows, kind) for kind, value in values.items()}


def random_table(rng):
    """Return the table, and the same with a number for each label."""
    rows = int(rng.integers(90, 150))
    kinds = rng.choice(list(LABELS), 3)
    codes = {name: rng.integers(len(LABELS[k]), size=rows) for name, k in zip("sgz", kinds)}
    x = rng.uniform(1, 9, rows).round(3)  # with three decimals, these could be thousands
    y = (20 + 2 * x + np.cos(codes["g"]) * x + codes["z"] + rng.normal(size=rows)).round(3)
    plain = pd.DataFrame({**codes, "x": x, "y": y})[rng.permutation(list("sgzxy"))]
    plain["y"] = plain.y.mask(rng.random(rows) < 0.05)
    table = plain.assign(**{n: np.array(LABELS[k], object)[codes[n]] for n, k in zip("sgz", kinds)})
    table["g"] = table.g.mask(gaps := rng.random(rows) < 0.05)
    return table, plain.assign(g=plain.g.mask(gaps))


def as_text(encode=str.encode, **options):
    return lambda frame, _: encode(frame.to_csv(float_format="%.3f", **{"index": False, **options}))


def as_file(write):
    def save(frame, path):
        write(frame, str(path))
        return path.read_bytes()

    return save


def as_arrow(frame, path):
    table = pa.Table.from_pandas(frame)
    for name, column in arrow_columns(len(frame)).items():
        table = table.append_column(name, column)
    parquet.write_table(table, path)
    return path.read_bytes()


def as_workbook(engine):
    def save(frame, _):
        frame.to_excel(stream := io.BytesIO(), index=False, engine=engine)
        return stream.getvalue()

    return save


TEXTS = {
    "csv": as_text(),
    "index": as_text(index=True, na_rep="NA"),
    "quoted": as_text(quoting=1, lineterminator="\r\n"),
    "semicolons": as_text(sep=";"),
    "german": as_text(sep=";", decimal=","),
    "tabs": as_text(lambda text: text.encode("utf-16"), sep="\t"),
    "gzip": as_text(lambda text: gzip.compress(text.encode())),
    "fenced": as_text(lambda text: f"Data:\n````csv\n{text}````\nThe end.\n".encode()),
}
TYPED = {
    "parquet": as_arrow,
    "xlsx": as_workbook("openpyxl"),
    "ods": as_workbook("odf"),
    "dta": as_file(lambda frame, to: frame.fillna({"g": ""}).to_stata(to, version=118)),
    "sav": as_file(pyreadstat.write_sav),
    "xpt": as_file(pyreadstat.write_xport),
}


def estimate(data, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = estimate_effect(data, "x", "y", ["z"], cluster="g", categorical="z,g", **options)
    return found.effect, found.stderr, found.samples


@pytest.mark.parametrize("seed", range(CASES))
def test_each_container_gives_the_estimate_of_the_plain_numbers(seed, monkeypatch, tmp_path):
    monkeypatch.setattr("cgstrong.data.reading.delimited.BLOCK_BYTES", 2000)
    monkeypatch.setattr("cgstrong.data.reading.delimited.SAMPLE_ROWS", 12)
    rng = np.random.default_rng(seed)
    table, plain = random_table(rng)
    wanted = pytest.approx(estimate(plain), rel=1e-9)
    unused = unused_columns(rng, len(table))
    assert estimate(table.assign(**unused)) == wanted
    some = {name: unused[name] for name in rng.choice(list(unused), 3)}
    slow = rng.choice(list(TYPED), 2, replace=False)  # each of these starts a process
    for kind, save in (TEXTS | {kind: TYPED[kind] for kind in slow}).items():
        whole = table.assign(**some) if kind in TEXTS else table
        ordered = whole.sort_values(rng.choice(list(table)), ascending=rng.random() < 0.5)
        content = save(ordered, tmp_path / f"data.{kind}")
        try:
            found = estimate(io.BytesIO(content))
        except DataError as error:
            # Between semicolons, nothing shows whether 1.234 is a fraction.
            cause = error.cause
            assert kind in ("semicolons", "german"), (kind, cause)
            assert "could have a decimal mark or group thousands" in cause
            found = estimate(io.BytesIO(content), decimal="comma" if kind == "german" else "point")
        assert found == wanted, kind


def test_an_unused_column_of_any_type_changes_nothing_in_parquet():
    rng = np.random.default_rng(0)
    table, plain = random_table(rng)
    unused = unused_columns(rng, len(table))
    storable = {
        name: unused[name] for name in unused.keys() - {"complex", "sparse", "mixed", "float16"}
    }
    content = table.assign(**storable).to_parquet()
    assert estimate(io.BytesIO(content)) == pytest.approx(estimate(plain))
    twice = table.set_index([table.x.rename("k"), table.y.rename("k")])
    for data in (twice, io.BytesIO(twice.to_parquet())):
        assert estimate(data) == pytest.approx(estimate(plain))

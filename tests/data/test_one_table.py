"""One table gives one answer, whatever it is saved as, and in any order of its rows."""

import gzip
import io
import string

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import cgstrong
from cgstrong import read_data

AWKWARD = ["# of kids", "größe", "a b", "a,b", 'say "x"', "2019", "p;q", "#1", "NA", "x|y", "-d"]
WORDS = [("no", "yes"), ("drug", "none"), ("AA", "Aa", "aa"), ("#1", "#2", "a, b"), ("-", "+")]


def random_frame(rng):
    """Numbers of any size, whole numbers, truths and words, most of them with gaps."""
    rows = int(rng.integers(60, 200))
    columns = [
        (rng.normal(size=rows) * 10.0 ** rng.integers(-2, 6)).round(rng.integers(2, 6)),
        rng.integers(-5, 30, rows).astype(float),
        rng.random(rows) < 0.5,
        *(rng.choice(WORDS[at], rows) for at in rng.choice(len(WORDS), 2, replace=False)),
    ]
    names = rng.choice(AWKWARD, len(columns), replace=False).tolist()
    frame = pd.DataFrame({names[at]: columns[at] for at in rng.permutation(len(columns))})
    for name in names[:2] + names[3:]:
        frame[name] = frame[name].mask(rng.random(rows) < rng.choice([0, 0.1]))
    return frame


def written(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


SAVERS = {
    "csv": lambda frame: frame.to_csv(index=False).encode(),
    "index": lambda frame: frame.to_csv(na_rep="?").encode(),
    "quoted": lambda frame: frame.to_csv(index=False, quoting=2, na_rep="NA").encode(),
    "german": lambda frame: frame.to_csv(sep=";", decimal=",", index=False).encode(),
    "utf16": lambda frame: frame.to_csv(sep="\t", index=False).encode("utf-16"),
    "gzip": lambda frame: gzip.compress(frame.to_csv(index=False).encode()),
    "fence": lambda frame: f"Data:\n```csv\n{frame.to_csv(index=False)}```\n".encode(),
    "parquet": lambda frame: frame.to_parquet(),
    "xlsx": lambda frame: written(lambda to: frame.to_excel(to, index=False)),
    "ods": lambda frame: written(lambda to: frame.to_excel(to, engine="odf")),
}


def assert_same(found, wanted):
    assert (found.names, found.samples, found.dropped) == (
        wanted.names,
        wanted.samples,
        wanted.dropped,
    )
    assert found.variables == wanted.variables
    assert found.covariance == pytest.approx(wanted.covariance, rel=1e-9)
    assert found.means == pytest.approx(wanted.means, rel=1e-9)


@pytest.mark.parametrize("seed", [*range(5), 40])  # the last ends its SAS file with an empty string
def test_every_format_and_order_gives_the_moments_of_the_frame(seed, monkeypatch, tmp_path):
    # Small blocks and a small sample, so that a column's first rows say little of it.
    monkeypatch.setattr("cgstrong.data.reading.delimited.SAMPLE_ROWS", 8)
    monkeypatch.setattr("cgstrong.data.reading.workbooks.SAMPLE_ROWS", 8)
    rng = np.random.default_rng(seed)
    frame = random_frame(rng)
    wanted = read_data(frame)
    numbers = frame.dropna().select_dtypes("number")
    assert [wanted.means[wanted.position(name)] for name in numbers] == pytest.approx(
        list(numbers.mean())
    )
    assert wanted.samples == len(numbers)
    for kind, save in SAVERS.items():
        block = 2**22 if kind == "fence" else 1500
        monkeypatch.setattr("cgstrong.data.reading.delimited.BLOCK_BYTES", block)
        by = frame.columns[rng.integers(frame.shape[1])]
        for ordered in (
            frame.sort_values(by, na_position="first"),
            frame.sample(frac=1, random_state=seed),
        ):
            assert_same(read_data(io.BytesIO(save(ordered))), wanted)
    # These two take only plain names, and have no truths.
    plain = frame.select_dtypes(exclude=bool).set_axis(list(string.ascii_uppercase[:4]), axis=1)
    plain.fillna(dict.fromkeys(plain.select_dtypes(exclude="number"), "")).to_stata(
        tmp_path / "d.dta", write_index=False
    )
    pyreadstat.write_xport(plain, tmp_path / "d.xpt", file_format_version=5)
    for name in ("d.dta", "d.xpt"):
        assert_same(read_data(tmp_path / name), read_data(plain))


@pytest.mark.parametrize(
    "names",
    [
        ["10", "20", "35"],
        ["1", "2"],
        ["7"],
        ["blood pressure"],
        ["a;b"],
        ["# of kids", "y"],
        ["#", "# x", "#y"],
        ["-x", "=y", "'z"],
        ["NA", "id"],
        ["a -> b", "c"],
        ["x", "X"],
        ["Total", "sep=;"],
        ['say "x"', "two\nlines"],
    ],
)
@pytest.mark.parametrize("rows", [3, 40])
def test_what_simulate_writes_reads_back(cli, put, names, rows):
    graph = cgstrong.ChainGraph(names, zip(names, names[1:]))
    put("g.json", cgstrong.dumps(graph, "json"))
    cli("simulate", "g.json", "--rows", rows, "-o", "d.csv")
    for found in (read_data("d.csv"), read_data("d.csv", names)):
        assert (found.names, found.samples) == (graph.nodes, rows)
        assert found.means == pytest.approx(cgstrong.simulate(graph, rows).rows.mean(0), abs=1e-5)

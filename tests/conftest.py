import csv
import json
import os
import subprocess
import sys
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from cgstrong.cli.main import main

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_graphs"
ASTHMA = SAMPLES / "asthma.dot"
CLIQUE = "\n".join(f"{a} -- {b}" for a in range(15) for b in range(a))
NETWORKX = tuple(map(int, version("networkx").split(".")[:2]))
CORPUS = os.environ.get("CGSTRONG_CORPUS")
needs_corpus = pytest.mark.skipif(not CORPUS, reason="CGSTRONG_CORPUS is not set")


def noise(columns, rows, seed=0):
    return np.random.default_rng(seed).normal(size=(columns, rows))


def csv_rows(text, *columns):
    """Return some columns of a result in CSV."""
    return [tuple(row[key] for key in columns) for row in csv.DictReader(text.splitlines())]


def corpus_rows(table):
    if not CORPUS:
        return [{}]
    with Path(CORPUS, table).open() as stream:
        return list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))


def corpus_table(table):
    rows = corpus_rows(table)
    ids = [next(iter(row.values()), "none") for row in rows]
    return lambda test: needs_corpus(pytest.mark.parametrize("row", rows, ids=ids)(test))


def process(*arguments, env=None, **options):
    """Run the real program, for what only a process shows."""
    command = [sys.executable, "-m", "cgstrong", *map(str, arguments)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.run(command, env={**os.environ, **(env or {})}, check=False, **options)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in an empty folder, and check its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=None, code=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)
        assert result.exit_code in (code if isinstance(code, tuple) else (code,)), result.output
        return result

    return run


@pytest.fixture
def terminal(monkeypatch):
    """Return a context in which commands write to a wide terminal without colours."""

    def is_output(stream):
        return stream.name == "<stdout>"

    @contextmanager
    def context():
        with monkeypatch.context() as patch:
            patch.setattr("click.testing._NamedTextIOWrapper.isatty", is_output, raising=False)
            patch.setenv("COLUMNS", "2000")
            patch.setenv("TTY_COMPATIBLE", "0")
            yield

    return context


@pytest.fixture
def ask(cli):
    def run(command, text, *arguments, code=0):
        return json.loads(cli(command, "-", *arguments, "-f", "json", stdin=text, code=code).stdout)

    return run


@pytest.fixture
def put(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write

"""Each option of each command changes the result or gets a note, and means the same in Python."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import click
import pandas as pd
import pytest

import cgstrong
import cgstrong.learning.bootstrap  # so that it keeps the real `in_order`
from cgstrong.api.options import groups
from cgstrong.api.options.keywords import options_of
from cgstrong.cli.main import COMMANDS, main
from cgstrong.support import workers
from tests.data.test_questions import weighted
from tests.options.cases import CALLS, CASES, KEYWORDS, NODES, files, table

READING = options_of(groups.GraphReading)


def flags_of(command):
    parameters = main.get_command(None, command).params
    return {
        one.name: one for one in parameters if isinstance(one, click.Option) and one.expose_value
    }


def words_for(command, path, options):
    options, flags = dict(options), flags_of(command)
    if command == "learn":
        path = options.pop("data", "plain.csv")
    elif options.pop("covariance", False):
        options["covariance"] = options.pop("data")
    words = [command, path, *CALLS[command].arguments]
    if command == "random":
        words = [command]
    elif command == "diff" and path == "folder":
        words[-1] = "older"
    for name, value in options.items():
        flag = flags[name]
        if isinstance(value, bool):
            words.append((flag.opts if value else flag.secondary_opts)[0])
        else:
            values = value if isinstance(value, list) else [value]
            words += [word for one in values for word in (flag.opts[0], one)]
    return words


def in_python(command, path, options):
    call = CALLS[command]
    options = {KEYWORDS.get(name, name): value for name, value in options.items()}
    if command == "learn":
        return cgstrong.learn(options.pop("data", "plain.csv"), **options)
    if command == "random":
        return cgstrong.random_graphs(**options)
    reading = {name: options.pop(name) for name in READING if name in options}
    if "data" in options and "encoding" in reading:
        options["encoding"] = reading["encoding"]
    arguments = [cgstrong.read(one, **reading) if "." in one else one for one in call.arguments]
    graph = cgstrong.read(path, **reading)
    if command in ("identify", "adjust") and reading.pop("pdag", False):
        graph, options["pdag"] = cgstrong.read_document(path, **reading), True
    return getattr(cgstrong, call.function)(graph, *arguments, **options)


def listed(result):
    return list(result) if isinstance(result, Iterator) else result


def digest(result):
    """Return all that a result holds, in a form that compares."""
    if isinstance(result, cgstrong.Simulation):
        return result.rows.tolist()
    return repr(result), result.to_frame().to_csv() if hasattr(result, "to_frame") else None


@pytest.fixture
def run(cli, put, monkeypatch, tmp_path):
    """Run a command in a fresh folder. Return all that it did, and what its function returned."""
    monkeypatch.setattr("cgstrong.causal.experiments.outcomes._PATIENCE", 1)  # to meet a limit
    monkeypatch.setattr("cgstrong.learning.bootstrap._USUAL_RESAMPLES", 1)  # only for speed
    returned, pools = [], []

    def in_order(tasks, jobs):
        pools.append(jobs)
        yield from (task() for task in tasks)

    monkeypatch.setattr(workers, "in_order", in_order)

    def run(command, path, options, encoding, *, is_watched):
        for old in tmp_path.iterdir():
            shutil.rmtree(old) if old.is_dir() else old.unlink()
        given = {put(name, text.encode(encoding)) for name, text in files().items()}
        if options.get("data") == "ebcdic.csv":
            given.add(put("ebcdic.csv", files()["plain.csv"].encode("cp500")))
        if options.get("data") == "book.xlsx":
            with pd.ExcelWriter("book.xlsx") as book:
                table()[list(NODES)][:40].astype(float).to_excel(book, sheet_name="a", index=False)
                table()[list(NODES)].astype(float).to_excel(book, sheet_name="second", index=False)
            given.add(tmp_path / "book.xlsx")
        if options.get("data") == "typed.parquet":
            given.add(put("typed.parquet", table().astype({"z": "category"}).to_parquet()))
        if options.get("data") == "d.sav":
            given.add(
                tmp_path / weighted(table()[list(NODES)].assign(n=1 + table().z).astype(float))
            )
        if path == "two.R":
            put("other.txt", files()[path])
        name = CALLS[command].function
        function = getattr(cgstrong, name)

        def watched(*arguments, **keywords):
            whole = {key: value for key, value in keywords.items() if key != "stream"}
            returned.append(listed(function(*arguments, **whole)))
            return function(*arguments, **keywords)

        with monkeypatch.context() as patch:
            patch.setattr(cgstrong, name, watched if is_watched else function)
            result = cli(*words_for(command, path, options), code=(0, 1, 2, 3))
        written = {p: p.read_bytes() for p in tmp_path.rglob("*") if p.is_file() and p not in given}
        return result, (result.exit_code, result.stdout, written, len(pools)), returned[-1:]

    return run


@pytest.mark.parametrize(
    ("command", "name"), [(command, name) for command in COMMANDS for name in flags_of(command)]
)
def test_an_option_is_obeyed_or_noted(run, command, name):
    case = CASES.get((command, name)) or CASES[name]
    path, encoding = case.path or "g.txt", case.value if name == "encoding" else "utf-8"
    without = {**CALLS[command].options, **case.beside}
    without = {key: value for key, value in without.items() if key != name}
    other = without if case.instead is None else {**without, name: case.instead}
    options = {**without, name: case.value}
    plain, before, _ = run(command, path, other, encoding, is_watched=False)
    result, after, returned = run(command, path, options, encoding, is_watched=not case.shell_only)

    assert result.exit_code != 2, result.output
    if name == "quiet":
        assert (bool(plain.stderr), result.stderr) == (True, "")
    elif after == before:
        assert f"{flags_of(command)[name].opts[-1]} has no effect" in result.stderr
    if command == "convert" and not case.shell_only:
        assert cgstrong.dumps(in_python(command, path, options)) == result.stdout
    elif not case.shell_only:
        assert digest(listed(in_python(command, path, options))) == digest(*returned)


def test_each_declared_option_has_a_case_and_a_flag():
    declared = options_of(*(one for one in vars(groups).values() if hasattr(one, "__total__")))
    flags = {name for command in COMMANDS for name in flags_of(command)}
    assert declared.keys() - flags == {"bidirected_as_hidden", "progress"}
    assert {key[1] if isinstance(key, tuple) else key for key in CASES} == flags


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (command, name)
        for command in ("identify", "adjust", "independences")
        for name in flags_of(command)
        if name in options_of(groups.BoundsOptions).keys() - options_of(groups.ClassOptions).keys()
        if name not in ("covariance", "encoding", "jobs")  # these have another use too
    ],
)
def test_without_data_an_option_for_data_gets_a_note(run, command, name):
    plain, value = CALLS[command].options, CASES[name].value
    _, before, _ = run(command, "g.txt", plain, "utf-8", is_watched=False)
    result, after, _ = run(command, "g.txt", {**plain, name: value}, "utf-8", is_watched=False)
    assert after == before
    flag, keyword = flags_of(command)[name].opts[0], name
    if name == "flexible":
        flag, keyword = "--linear", "flexible=False"
    assert f"note: {flag} has no effect" in result.stderr
    with pytest.warns(cgstrong.CgstrongWarning, match=f"`{keyword}` has no effect without `data`"):
        in_python(command, Path("g.txt"), {**plain, name: value})

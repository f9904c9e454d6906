"""--time-limit stops work that would never end."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from threading import Event

import pytest

import cgstrong
from cgstrong.cli.timer import within
from tests.conftest import ASTHMA, CLIQUE, process

STOPPED = (
    "the time limit of 0.2 s was reached; raise it with --time-limit, or lift it with "
    "--time-limit 0\n"
)
needs_pipes = pytest.mark.skipif(sys.platform == "win32", reason="it makes a named pipe")


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr("cgstrong.cli.timer._GRACE", 0)


def forever():
    while True:
        Event().wait(0.01)


@needs_pipes
@pytest.mark.parametrize(
    ("words", "place"),
    [
        (["convert", "pipe"], "pipe"),
        (["learn", "pipe"], "pipe"),
        (["fit", "g.txt", "--data", "pipe"], "g.txt"),
        (["strong", "g.txt", "--known", "pipe"], "cgstrong"),
        (["strong", "g.txt", "-o", "pipe"], "g.txt"),
    ],
)
def test_a_pipe_that_blocks_is_given_up(cli, put, words, place):
    put("g.txt", "a -> b")
    os.mkfifo("pipe")
    result = cli(*words, "--time-limit", 0.2, code=3)
    assert (result.stdout, result.stderr) == ("", f"{place}: {STOPPED}")


@needs_pipes
@pytest.mark.parametrize("jobs", [1, 2])
def test_each_input_of_a_batch_has_its_own_time(put, tmp_path, jobs):
    os.mkfifo(tmp_path / "pipe")
    put("g.txt", "a -> b")
    words = "convert", "pipe", "g.txt", "-f", "csv", "-j", jobs, "--time-limit", 0.2
    done = process(*words, cwd=tmp_path, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (3, "file,from,to,kind\ng.txt,a,b,directed\n")
    assert done.stderr == f"pipe: {STOPPED}2 files: 1 done, 1 cut short\n"


@pytest.mark.parametrize("output", ["-", "out/old.txt"])
def test_a_result_that_is_stopped_halfway_is_not_written(cli, put, monkeypatch, output):
    def render(*_, **__):
        yield b"the first half\n"
        forever()

    monkeypatch.setattr("cgstrong.cli.batch.task.render", render)
    put("out/old.txt", "old")
    assert cli("strong", ASTHMA, "-o", output, "--time-limit", 0.2, code=3).stdout == ""
    assert {path.name: path.read_text() for path in Path("out").iterdir()} == {"old.txt": "old"}


def test_a_listing_has_the_time_to_end_by_itself(put):
    done = process(
        "enumerate", put("g.txt", CLIQUE), "--limit", 0, "--time-limit", 1, "-f", "jsonl"
    )
    assert done.returncode == 3
    assert f"reached after {len(done.stdout.splitlines()):,} members;" in done.stderr.decode()


def swallows_the_alarm():
    with suppress(BaseException):
        forever()
    forever()


def makes_an_error_of_the_alarm():
    try:
        forever()
    except BaseException:
        raise ValueError("the file is damaged") from None


@pytest.mark.parametrize("work", [swallows_the_alarm, makes_an_error_of_the_alarm])
def test_code_that_catches_everything_is_stopped_too(work):
    with pytest.raises(cgstrong.TimeLimitError, match=r"^the time limit of 0\.01 s was reached$"):
        within(0.01, work)


def test_an_import_is_never_left_half_done(put, monkeypatch):
    module = put("slow_to_import.py", "import time\ntime.sleep(0.1)")
    monkeypatch.syspath_prepend(module.parent)
    with pytest.raises(cgstrong.TimeLimitError):
        within(0.01, lambda: (__import__("slow_to_import"), forever()))
    assert sys.modules.pop("slow_to_import").__file__ == str(module)


def test_a_limit_too_long_for_a_timer_is_taken(cli):
    assert cli("strong", ASTHMA, "--time-limit", "1e300").stdout == cli("strong", ASTHMA).stdout

"""What only a real process shows: its environment, signals, pipes and terminals."""

import os
import random
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cgstrong
from tests.conftest import ASTHMA, CLIQUE, SAMPLES, process

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these use POSIX facilities")


@pytest.mark.parametrize(
    "command",
    [
        ("essential",),
        ("strong", "--explain"),
        ("enumerate",),
        ("adjust", "-x", "é", "--members", "all"),
    ],
)
def test_equivalent_graphs_give_the_same_bytes(command, put):
    rng = random.Random(0)
    members = list(cgstrong.members(cgstrong.loads("é -> b <- X10 -- X2 -- X1 -- X10; b -> d")))
    outputs = set()
    for number, (name, locale) in enumerate([("edges", "C"), ("dot", "C.UTF-8"), ("csv", "tr_TR")]):
        lines = cgstrong.dumps(rng.choice(members), name).splitlines()
        lines[1:-1] = rng.sample(lines[1:-1], len(lines) - 2)
        environment = {"PYTHONHASHSEED": str(number), "LC_ALL": locale, "COLUMNS": str(9 + number)}
        environment |= {"PYTHONIOENCODING": "ascii", "FORCE_COLOR": "1"}
        result = process(*command, put("g", "\n".join(lines)), env=environment)
        assert result.returncode == 0
        outputs.add(result.stdout)
    assert len(outputs) == 1


def test_output_is_the_same_for_any_number_of_jobs():
    results = [process("enumerate", SAMPLES, "-j", jobs) for jobs in (1, 3)]
    assert len({(r.returncode, r.stdout, r.stderr) for r in results}) == 1
    assert b"asthma.dot" in results[0].stdout


def test_a_pipe_gets_its_answer_without_the_heavy_libraries():
    imports = process("strong", ASTHMA, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr.decode()
    modules = {line.split("|")[-1].strip() for line in imports.splitlines()}
    assert "click" in modules
    assert modules.isdisjoint({"networkx", "numpy", "pydot", "rich"})


def endless(*arguments):
    command = [sys.executable, "-m", "cgstrong", "enumerate", "--limit", "0", *map(str, arguments)]
    return subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: [
            signal.signal(number, signal.SIG_DFL) for number in (signal.SIGINT, signal.SIGHUP)
        ],
    )


def test_a_closed_pipe_ends_quietly(put):
    with endless(put("g.txt", CLIQUE)) as running:
        running.stdout.readline()
        running.stdout.close()
        assert (running.stderr.read(), running.wait()) == (b"", 141)


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    ("send", "name", "said", "code"),
    [
        ("killpg", "SIGINT", b"cgstrong: interrupted\n", 130),
        ("kill", "SIGTERM", b"", 143),
        ("killpg", "SIGTERM", b"", 143),
        ("killpg", "SIGHUP", b"", 129),
    ],
)
def test_a_signal_leaves_nothing_behind(put, tmp_path, jobs, send, name, said, code):
    inputs, out = [put(f"{name}.txt", CLIQUE) for name in "abc"], tmp_path / "out"
    with endless(*inputs, "--out-dir", out, "-j", jobs) as running:
        while running.poll() is None and sum(p.stat().st_size > 0 for p in out.glob(".*")) < jobs:
            time.sleep(0.01)
        getattr(os, send)(running.pid, getattr(signal, name))
        # A worker that lived on would keep the pipe open.
        assert (running.communicate(timeout=60)[1], running.returncode) == (said, code)
    assert not list(out.iterdir())


def test_a_signal_ends_graphviz_and_removes_its_folder(put, tmp_path):
    os.mkfifo(started := tmp_path / "started")
    # It fills the pipe first, and so goes on only once the command waits for it.
    script = f"#!/bin/sh\nhead -c 200000 /dev/zero\necho $$ $PWD > {started}\nexec sleep 600"
    put("bin/dot", script).chmod(0o755)
    environment = {**os.environ, "PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
    command = [sys.executable, "-m", "cgstrong", "convert", ASTHMA, "-o", tmp_path / "g.svg"]
    with subprocess.Popen(command, env=environment) as running:
        graphviz, folder = started.read_text().split()
        running.terminate()
    assert (running.returncode, Path(folder).exists()) == (143, False)
    with pytest.raises(ProcessLookupError):
        os.kill(int(graphviz), 0)


def test_nohup_keeps_a_run_going(tmp_path):
    os.mkfifo(path := tmp_path / "g.txt")
    command = ["nohup", sys.executable, "-m", "cgstrong", "convert", path, "-f", "edges"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        with path.open("w") as graph:
            running.send_signal(signal.SIGHUP)
            graph.write("a -> b")
        assert (running.communicate()[0], running.returncode) == (b"a -> b\n", 0)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "wb") as full:
        asked = ["strong", ASTHMA], ["--help"], ["--version"], ["strong", "--help"]
        results = [process(*words, stdout=full, env={"PYTHONUNBUFFERED": ""}) for words in asked]
    results.append(process("strong", ASTHMA, "-o", "/dev/full"))
    for result in results:
        assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)
        assert result.stderr.endswith(b": no space left on device\n")


@pytest.mark.parametrize(("closed", "path"), [(0, "-"), (1, ASTHMA)])
def test_a_closed_stream_is_an_error(closed, path):
    result = process("strong", path, preexec_fn=lambda: os.close(closed))
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)


def on_terminal(*arguments, stream="stdout", **environment):
    import pty

    ours, theirs = pty.openpty()
    process(*arguments, **{stream: theirs}, env={"TERM": "xterm", "NO_COLOR": "", **environment})
    os.close(theirs)
    with open(ours, "rb", buffering=0) as screen:
        return screen.read(2**16).decode()


def test_a_terminal_gets_colour_but_names_stay_text(put):
    path = put(
        "g.json", cgstrong.dumps(cgstrong.loads('"[red]" -> c <- "\\u001b[2J"; c -> d'), "json")
    )
    screen = on_terminal("strong", path)
    assert all(text in screen for text in ("32mstrong", '"[red]"', "\\u001b[2J"))
    assert "\x1b[2J" not in screen + on_terminal("convert", path)
    assert "32m" not in on_terminal("strong", path, NO_COLOR="1")


def test_notes_on_a_terminal_break_between_words(put):
    path = put("g.txt", "a -- b -- c")
    asked = "identify", path, "-xa", "-yc", "--members", "drawn", "--level", 0.9
    lines = on_terminal(*asked, stream="stderr", TERM="dumb").splitlines()
    plain = process(*asked).stderr.decode()
    assert (" ".join(lines).split(), max(map(len, plain.splitlines())) > 160) == (
        plain.split(),
        True,
    )
    assert all(len(line) <= 80 or " " not in line for line in lines)


def test_a_terminal_gets_a_forest_plot():
    data = SAMPLES / "data" / "asthma.csv"
    assert (
        on_terminal("adjust", ASTHMA, "-x", "smog", "-y", "absence", "--data", data).count("●") == 2
    )


def test_version_and_completion():
    assert process("--version").stdout.decode() == f"cgstrong {cgstrong.__version__}\n"
    words = {"_CGSTRONG_COMPLETE": "bash_complete", "COMP_WORDS": "cgstrong str", "COMP_CWORD": "1"}
    assert process(env=words).stdout == b"plain,strong\n"


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
@pytest.mark.parametrize("megabytes", [300, 400, 500])
def test_running_out_of_memory_is_exit_2(put, megabytes):
    import resource

    zeros = np.zeros(30_000_000, dtype=np.int8)  # 240 MB for each column, as numbers
    path = put("d.parquet", pd.DataFrame({"x": zeros, "y": zeros}).to_parquet())
    done = process(
        "learn",
        path,
        env={"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes * 2**20,) * 2),
    )
    assert done.returncode == 2
    assert done.stderr.decode().startswith(f"{path}: ")
    assert "memory" in done.stderr.decode()


def test_only_a_terminal_gets_the_best_experiments_so_far(put):
    import pty

    name = "煙" * 17
    path = put("g.txt", f"{name} -> b\nc -> d -> e")
    at_once = "import cgstrong.support.clock as b, cgstrong.cli.messages as m; "
    at_once += "import cgstrong.cli.main as c; b._REPORT_EVERY = m._EVERY = -1; c.main()"

    def run(stderr):
        command = [sys.executable, "-c", at_once, "plan", path]
        environment = {**os.environ, "TERM": "xterm", "PYTHONUTF8": "1"}
        return subprocess.run(
            command, stdout=subprocess.PIPE, stderr=stderr, env=environment, check=True
        )

    ours, theirs = pty.openpty()
    live, piped = run(theirs), run(subprocess.PIPE)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as screen:
        shown = screen.read(2**16).decode()
    lines = [line.strip() for line in re.split(r"\x1b\[\??\d*[a-zA-Z]", shown)]
    assert "best so far: b (settles 0 to 1); 1 of 5 candidates ranked" in lines
    # A wide character takes two of the line's 77 columns.
    assert f"best so far: b (settles 0 to 1), {name}; 2 of 5 …" in lines
    assert shown.endswith("\x1b[2K")  # which wipes the line
    assert (piped.stderr, live.stdout) == (b"", piped.stdout)

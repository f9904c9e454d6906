"""Scripts that ask for workers, where a new process first runs the script again."""

import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

import pytest

import cgstrong

SCRIPT = """
import multiprocessing, cgstrong
multiprocessing.set_start_method({method!r}, force=True)
data = cgstrong.Moments.from_covariance(["a", "b"], [[1, 0.1], [0.1, 1]], 1000)
if {condition}:
    print(dict(cgstrong.learn(data, bootstrap=8, jobs=2).support))
"""
METHODS = sorted({"spawn", "forkserver"}.intersection(multiprocessing.get_all_start_methods()))


def run(folder, method, condition):
    script = folder / "script.py"
    script.write_text(SCRIPT.format(method=method, condition=condition))
    environment = {**os.environ, "PYTHONPATH": str(Path(cgstrong.__file__).parent.parent)}
    done = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, env=environment, timeout=120
    )
    data = cgstrong.Moments.from_covariance(["a", "b"], [[1, 0.1], [0.1, 1]], 1000)
    alone = dict(cgstrong.learn(data, bootstrap=8).support)
    assert (done.returncode, done.stdout) == (0, f"{alone}\n")
    return done.stderr.splitlines()


@pytest.mark.parametrize("method", METHODS)
def test_a_script_without_a_guard_gets_one_warning_and_its_answer(tmp_path, method):
    assert run(tmp_path, method, "True") == [
        f"{tmp_path / 'script.py'}:6: CgstrongWarning: no worker could start, so one process does "
        "the work; for `jobs` above 1, put the code of your script under "
        '`if __name__ == "__main__":`',
        "  print(dict(cgstrong.learn(data, bootstrap=8, jobs=2).support))",  # Python's own echo
    ]


@pytest.mark.parametrize("method", METHODS)
def test_a_script_with_a_guard_gets_no_warning(tmp_path, method):
    assert run(tmp_path, method, '__name__ == "__main__"') == []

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
    return subprocess.run(
        [sys.executable, script], capture_output=True, text=True, env=environment, timeout=120
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_script_without_a_guard_is_told_to_add_one(tmp_path, method):
    done = run(tmp_path, method, "True")
    assert (done.returncode, done.stdout) == (1, "")
    assert 'or put the code of your script under `if __name__ == "__main__":`\n' in done.stderr


@pytest.mark.parametrize("method", METHODS)
def test_a_script_with_a_guard_gets_the_answer_of_one_process(tmp_path, method):
    done = run(tmp_path, method, '__name__ == "__main__"')
    data = cgstrong.Moments.from_covariance(["a", "b"], [[1, 0.1], [0.1, 1]], 1000)
    alone = dict(cgstrong.learn(data, bootstrap=8).support)
    assert (done.returncode, done.stdout, done.stderr) == (0, f"{alone}\n", "")

"""Plant small faults in a copy of the package, and count those that the tests catch.

`make mutants` runs this. cosmic-ray supplies the faults. Each is tried only on the tests that run
its line, the quickest first.
"""

import argparse
import difflib
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

ROOT = Path(__file__).parent.parent
FOLDERS = [f"cgstrong/{name}" for name in ("api", "causal", "estimation", "data")]
# Of cosmic-ray's operators on signs, those that a slip of the pen could give. Most others crash.
SLIPS = {
    *("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "FloorDiv_Mul", "Pow_Mul", "BitOr_BitAnd"),
    *("BitAnd_BitOr", "Eq_NotEq", "NotEq_Eq", "Lt_LtE", "LtE_Lt", "Gt_GtE", "GtE_Gt", "Lt_Gt"),
    *("Gt_Lt", "Is_IsNot", "IsNot_Is", "Delete_Not", "Delete_USub", "Delete_Invert"),
}
OTHERS = {
    *("AddNot", "NumberReplacer", "ReplaceAndWithOr", "ReplaceOrWithAnd", "ReplaceTrueWithFalse"),
    *("ReplaceFalseWithTrue", "ReplaceBreakWithContinue", "ZeroIterationForLoop"),
}
MOST_SECONDS = 60  # of tests for one fault; slower ones are left out, which only lowers the score


class Mutant(NamedTuple):
    path: str
    line: int
    operator: str
    occurrence: int


def is_in_a_type(node):
    """An annotation is never run."""
    parent = node.parent
    if parent is None:
        return False
    if parent.type == "funcdef":
        return node is parent.annotation
    is_declared = parent.type == "annassign" and node is parent.children[1]
    return is_declared or parent.type == "tfpdef" or is_in_a_type(parent)


def all_mutants(paths):
    from cosmic_ray import plugins
    from cosmic_ray.ast import ast_nodes, get_ast_from_path

    names = sorted(
        name
        for name in plugins.operator_names()
        if name.partition("/")[2] in OTHERS or name.partition("Operator_")[2] in SLIPS
    )
    files = (ROOT / path for path in paths)
    for file in sorted(
        f for path in files for f in ([path] if path.is_file() else path.rglob("*.py"))
    ):
        nodes = list(ast_nodes(get_ast_from_path(file)))
        for name in names:
            operator = plugins.get_operator(name)()
            places = ((node, at) for node in nodes for at in operator.mutation_positions(node))
            for occurrence, (node, (start, _)) in enumerate(places):
                if node.parent.type != "parameters" and not is_in_a_type(node):
                    yield Mutant(str(file.relative_to(ROOT)), start[0], name, occurrence)


def copy_project(folder):
    ignored = shutil.ignore_patterns(".*", "__pycache__")
    return Path(shutil.copytree(ROOT, Path(folder, "project"), ignore=ignored))


def pytest_in(folder, *words, timeout=None):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *words]
    env = {**os.environ, "PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, timeout=timeout)


def tests_by_line(project, paths):
    """Run all tests once. Return for each file and line those that run it, and each test's time."""
    import coverage

    folders = {Path(path).parent if path.endswith(".py") else path for path in paths}
    traced = [f"--cov={folder}" for folder in folders]
    words = "-n", "auto", *traced, "--cov-context=test", "--cov-report=", "--junitxml=t.xml"
    if (done := pytest_in(project, *words, "tests")).returncode:
        sys.exit(f"the tests must pass first:\n{done.stdout.decode()[-2000:]}")
    seconds = {
        f"{case.get('classname').replace('.', '/')}.py::{case.get('name')}": float(case.get("time"))
        for case in ElementTree.parse(project / "t.xml").iter("testcase")
    }
    data = coverage.CoverageData(project / ".coverage")
    data.read()
    found = defaultdict(dict)
    for file in data.measured_files():
        for line, contexts in data.contexts_by_lineno(file).items():
            tests = {context.rpartition("|")[0] for context in contexts} & seconds.keys()
            found[os.path.relpath(file, project)][line] = tests
    return found, seconds


def chosen_tests(mutant, by_line, seconds):
    """A constant's line is run on import, so the tests of its whole file stand in."""
    lines = by_line[mutant.path]
    tests = lines.get(mutant.line) or set().union(*lines.values())
    yield "tests/api/test_signatures.py"  # it checks defaults, and runs no line
    spent = 0
    for test in sorted(tests, key=lambda test: (seconds[test], test)):
        if (spent := spent + seconds[test]) < MOST_SECONDS:
            yield test


def survivor(mutant, tests, original):
    """Return the change if the tests pass with it, and else None."""
    from cosmic_ray import plugins
    from cosmic_ray.mutating import mutate_code

    with tempfile.TemporaryDirectory() as folder:
        project = Path(shutil.copytree(original, Path(folder, "project")))
        before = (project / mutant.path).read_text("utf-8")
        after = mutate_code(before, plugins.get_operator(mutant.operator)(), mutant.occurrence)
        (project / mutant.path).write_text(after, "utf-8")
        (project / "chosen").write_text("\n".join(tests), "utf-8")
        try:
            done = pytest_in(project, "-x", "@chosen", timeout=4 * MOST_SECONDS)
        except subprocess.TimeoutExpired:
            return None
    if b"ERROR: not found" in done.stderr and b" error" not in done.stdout:
        sys.exit(f"a test was not found, which must not count as a catch:\n{done.stderr.decode()}")
    changed = difflib.unified_diff(before.splitlines(), after.splitlines(), n=0, lineterm="")
    return None if done.returncode else "\n".join(list(changed)[3:])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", default=FOLDERS)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    possible = list(all_mutants(asked.paths))
    sample = random.Random(asked.seed).sample(possible, min(asked.count, len(possible)))
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        project = copy_project(folder)
        by_line, seconds = tests_by_line(project, asked.paths)
        (project / ".coverage").unlink()

        def attempt(mutant):
            change = survivor(mutant, list(chosen_tests(mutant, by_line, seconds)), project)
            if change:
                print(f"{mutant.path}:{mutant.line} survived\n{change}", flush=True)
            return change is None

        caught = sum(pool.map(attempt, sample))
    print(f"{caught} of {len(sample)} caught, out of {len(possible):,} possible faults.")


if __name__ == "__main__":
    main()

"""Run the system's Graphviz, or else the one that the wheels of pygraphviz carry."""

from __future__ import annotations

import os
import re
import shutil
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from subprocess import PIPE, Popen, TimeoutExpired

from cgstrong.budget import budget_of, checkpoint
from cgstrong.errors import FormatError
from cgstrong.names import printable
from cgstrong.processes import child_environment

_SOURCE = "graph.dot"
# pygraphviz only prints most errors, from C. So it too gets a process, whose output we can read.
_BY_LIBRARY = f"""import sys, pygraphviz
sys.tracebacklimit = 0
sys.stdout.buffer.write(pygraphviz.AGraph("{_SOURCE}").draw(None, *sys.argv[1:]))"""
# Seconds between looks at the clock. A result that has used up the time still gets that long.
_PATIENCE = 2
_NO_GRAPHVIZ = (
    "pictures need Graphviz; get it with pip install 'cgstrong[pictures]', or from your system "
    "('apt install graphviz', 'brew install graphviz', 'winget install graphviz'); "
    "the formats dot and html need neither"
)


def rendered(text: str, kind: str, engine: str) -> bytes:
    """Return DOT in one of Graphviz's formats, unless it had an error such as a lost edge."""
    command, environment = _command(kind, engine), child_environment()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, _SOURCE).write_bytes(text.encode())
        with Popen(command, stdout=PIPE, stderr=PIPE, cwd=folder, env=environment) as process:
            picture, complaint = _output_in_time(process)
    said = re.sub(r"(?m)^Fontconfig .*", "", complaint.decode(errors="replace"))
    if process.returncode or re.search(r"(?m)^Error: ", said):
        # 300 characters, a rough choice, show the first complaints without filling the screen.
        cause = printable(" ".join(said.split())[:300]) or "it crashed"
        raise FormatError(f"Graphviz could not draw the graph: {cause}")
    return picture


def _command(kind: str, engine: str) -> list[str]:
    if program := shutil.which("dot"):
        return [os.path.abspath(program), f"-T{kind}", f"-K{engine}", _SOURCE]
    if not find_spec("pygraphviz"):
        raise FormatError(_NO_GRAPHVIZ)
    return [sys.executable, "-c", _BY_LIBRARY, kind, engine]


def _output_in_time(process: Popen[bytes]) -> tuple[bytes, bytes]:
    try:
        with budget_of({}).in_force():
            while True:
                try:
                    return process.communicate(timeout=_PATIENCE)
                except TimeoutExpired:
                    checkpoint("drawing")
    finally:
        process.kill()

"""Run the system's Graphviz, or else the one that the wheels of pygraphviz carry."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pydot

from cgstrong.errors import FormatError
from cgstrong.names import printable

_SOURCE = "graph.dot"
_BY_LIBRARY = f"""import sys, pygraphviz
sys.tracebacklimit = 0
sys.stdout.buffer.write(pygraphviz.AGraph("{_SOURCE}").draw(None, *sys.argv[1:]))"""
_NO_GRAPHVIZ = (
    "pictures need Graphviz; get it with pip install 'cgstrong[pictures]', or from your system "
    "('apt install graphviz', 'brew install graphviz', 'winget install graphviz'); "
    "the formats dot and html need neither"
)


def rendered(text: str, kind: str, engine: str) -> bytes:
    """Return DOT in one of Graphviz's formats, unless it had an error such as a lost edge."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, _SOURCE).write_bytes(text.encode())
        run = _run_program if shutil.which("dot") else _run_library
        picture, complaint, status = run(folder, kind, engine)
    said = re.sub(r"(?m)^Fontconfig .*", "", complaint.decode(errors="replace"))
    if status or re.search(r"(?m)^Error: ", said):
        # 300 characters, a rough choice, show the first complaints without filling the screen.
        cause = printable(" ".join(said.split())[:300]) or "it crashed"
        raise FormatError(f"Graphviz could not draw the graph: {cause}")
    return picture


def _run_program(folder: str, kind: str, engine: str) -> tuple[bytes, bytes, int]:
    *said, process = pydot.core.call_graphviz("dot", [f"-T{kind}", f"-K{engine}", _SOURCE], folder)
    # pydot returns bytes, though it declares text.
    picture, complaint = (one.encode() if isinstance(one, str) else one for one in said)
    return picture, complaint, process.returncode


def _run_library(folder: str, kind: str, engine: str) -> tuple[bytes, bytes, int]:
    """pygraphviz only prints most errors, from C. So it gets a process whose output we can read."""
    if not find_spec("pygraphviz"):
        raise FormatError(_NO_GRAPHVIZ)
    done = subprocess.run(
        [sys.executable, "-c", _BY_LIBRARY, kind, engine],
        capture_output=True,
        cwd=folder,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        check=False,
    )
    return done.stdout, done.stderr, done.returncode

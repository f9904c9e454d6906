"""Files that are not read, but whose lines could pass for nodes or edges."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from cgstrong.errors import FormatError

_POINTER = "not the file itself; fetch that with"
_CONVERT = "which is not read; export it as GraphML, GML or DOT"
# What a file starts with, in lower case; the pattern that must then match; and what it is.
_POINTERS = (
    ("version http", r"version https?://\S*git-lfs", f"a Git LFS pointer, {_POINTER} git lfs pull"),
    ("/annex/", "/annex/objects/", f"a git-annex pointer, {_POINTER} git annex get"),
)
_OPENINGS = (
    (("*", "%"), r"(?:%.*\n\s*)*\*(?:vertices|network)\b", f"a Pajek network, {_CONVERT}"),
    ("%%matrix", "%%matrixmarket", "a MatrixMarket file; save the matrix as CSV or .npy"),
    (("bayes", "markov"), r"(?:bayes|markov)\s+\d+\s+\d+\s+\d", f"a UAI model, {_CONVERT}"),
    (("c ", "c\n", "p "), r"(?:c\b.*\n)*p \w+ \d+ \d+\n", f"a DIMACS graph, {_CONVERT}"),
    ("dl", r"dl[\s,]+n[rc]?\s*=", f"a UCINET file, {_CONVERT}"),
    ("// ~->", r"// ~->\[dnet", "a Netica network; save it as Hugin's .net"),
    ("@startuml", "", f"a PlantUML diagram, {_CONVERT}"),
    (
        ("statediagram", "sequencediagram", "classdiagram", "erdiagram"),
        r"[\w-]+\n",
        "a Mermaid diagram, of which only flowcharts are read",
    ),
    ("#", r"#.*\n# gmt .*\n#.*\n\S+ \d+\n\S+ \{", f"a multiline adjacency list, {_CONVERT}"),
)
# These formats show in their first lines, so only this many characters are looked at. A rough
# choice.
_WINDOW = 2**12


def refuse_opening(text: str, openings: Sequence[tuple[Any, str, str]] = _POINTERS) -> str:
    """Name a file by its start, which is returned: by default, one that only points to another."""
    start = text[:_WINDOW].lstrip().lower()
    for first, pattern, what in openings:
        if start.startswith(first) and re.match(pattern, start):
            raise FormatError(f"this is {what}", line=1)
    return start


def refuse_foreign(text: str, extension: str) -> None:
    """Raise an error that names the format, if it is one of these."""
    start = refuse_opening(text, (*_POINTERS, *_OPENINGS))
    if "->" in start or "--" in start:
        return
    if extension == ".tgf" or _is_tgf(text):
        raise FormatError(f"this is the Trivial Graph Format (TGF), {_CONVERT}", line=1)
    if extension == ".lgl" or _is_lgl(start):
        raise FormatError(f"this is the Large Graph Layout format (LGL), {_CONVERT}", line=1)
    if " @" in start and re.match(r"\S+ [1eoau]+ @-?[\d.]+,", start):
        raise FormatError("this is dagitty's old syntax; open it there, and copy its code", line=1)


def _is_tgf(text: str) -> bool:
    """Nodes with their ids, a line with only #, then edges between those ids."""
    nodes, _, edges = text.partition("\n#\n")
    if not edges.strip() or "#" in nodes:
        return False
    ids = {line.split()[0] for line in nodes.split("\n") if line.strip()}
    # The first 20 edges, a rough choice, are enough to judge by.
    rows = [line.split()[:2] for line in edges[:_WINDOW].split("\n")[:20] if line.strip()]
    return all(len(row) == 2 and ids.issuperset(row) for row in rows)


def _is_lgl(start: str) -> bool:
    """Each node after a #, then one neighbour to a line, perhaps with a weight."""
    if not start.startswith("# "):
        return False
    lines = start.split("\n")[:-1]
    if not all(re.fullmatch(r"# \S+|[^\s#,;]+(?: [-+.e\d]+)?|", line) for line in lines):
        return False
    return any(below[:1] == "#" != line[:1] != "" for line, below in zip(lines, lines[1:]))

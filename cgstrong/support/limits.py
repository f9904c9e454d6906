"""Limits on graph files, far above real use, so that a hostile or broken one is refused quickly."""

from __future__ import annotations

from collections.abc import Iterable

from cgstrong.support.errors import FormatError
from cgstrong.support.lines import excerpt

# All are rough choices. Higher values admit larger files, and let a bad one take more time and
# memory before it is refused.
MAX_BYTES = 256 * 2**20
MAX_EDGES = 5_000_000  # also the most nodes, and the most rows of a table
MAX_DEPTH = 100  # levels of nesting, well below Python's default of 1,000 nested calls
MAX_ATTRIBUTES = 1_000  # on one DOT statement
MAX_NAME = 1_000  # characters; Graphviz fails on a name of 16 KB


def check_count(count: int, what: str = "edges", line: int | None = None) -> None:
    """Refuse more than MAX_EDGES of something."""
    if count > MAX_EDGES:
        raise FormatError(f"too large: the limit is {MAX_EDGES:,} {what}", line=line)


def check_names(names: Iterable[str], line: int | None = None) -> None:
    """Refuse a name that is longer than MAX_NAME."""
    if len(name := max(names, key=len, default="")) > MAX_NAME:
        cause = f"the name {excerpt(name)} is too long: the limit is {MAX_NAME:,} characters"
        raise FormatError(cause, line=line)


def check_depth(depth: int, line: int | None) -> None:
    """Refuse nesting past MAX_DEPTH."""
    if depth > MAX_DEPTH:
        raise FormatError(f"nested too deeply: the limit is {MAX_DEPTH} levels", line=line)


def check_spellings(text: str, *spellings: str) -> None:
    """Refuse text that spells an edge too often, before any memory is spent on parsing it."""
    if len(text) > MAX_EDGES:
        check_count(max(map(text.count, spellings)))

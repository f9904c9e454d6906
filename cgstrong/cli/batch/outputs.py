"""Stored results: guard the inputs from them, compare with them, and find the stale ones."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Iterable, Iterator

from cgstrong.cli.batch.discovery import Inputs
from cgstrong.formats.writing import PICTURES
from cgstrong.support.errors import UsageError
from cgstrong.support.names import natural_order
from cgstrong.support.streams import unreadable
from cgstrong.support.wording import printable

# Results that were stored without marks have not changed by getting them.
_MARKS = (
    rb'(?m)^.{0,7}cgstrong marks[:,].*\n|^  "marks": .*\n|"marks": \{.*?\]\}, |^chain="true"\n'
    rb"|^Undirected edges: chain graph\n(?=Strong)"
    rb"|^\nGraph Attributes:\nUndirected edges: .*\n(?!Strong)"
)


def _identity(path: str) -> object:
    """Return what is equal for two names of one file, through links of either kind."""
    try:
        found = os.fstat(0) if path == "-" else os.stat(path)
    except (OSError, ValueError):
        return os.path.realpath(path)
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else object()


def guard_inputs(inputs: Iterable[str], targets: Iterable[str]) -> None:
    """Refuse to go on if any result would land on an input, or two on one file."""
    owners = {_identity(path): f"the input {path}" for path in inputs}
    for target in targets:
        if (identity := _identity(target)) in owners:
            raise UsageError(f"writing {target} would overwrite {owners[identity]}")
        owners[identity] = f"the result {target}"


def guard_folders(inputs: Inputs, output: str) -> None:
    """Refuse an output file that the next run would take for an input."""
    real = os.path.realpath(output)
    for folder in map(os.path.realpath, inputs.folders):
        if real.startswith(os.path.join(folder, "")) and inputs.wants(real, folder):
            raise UsageError(
                f"{output} would be read as an input; put it elsewhere or --exclude it"
            )


def difference(target: str, fresh: bytes, format_name: str) -> tuple[str, bytes] | None:
    """Return "missing" or "changed" and a unified diff, or None if `target` is up to date."""
    try:
        with open(target, "rb") as stream:
            stored = stream.read()
        state = "changed"
    except FileNotFoundError:
        stored, state = b"", "missing"
    except OSError as error:
        raise unreadable(error, target) from None
    if format_name in PICTURES and format_name != "svg":
        return None if stored == fresh else (state, b"")
    # Git on Windows checks text out with CRLF, which is no change in the result.
    same = {stored, stored.replace(b"\r\n", b"\n")}
    if state == "changed" and (fresh in same or re.sub(_MARKS, b"", fresh) in same):
        return None
    from difflib import unified_diff

    before, after = (text.decode(errors="replace").split("\n") for text in (stored, fresh))
    before, after = (
        lines[:-1] if not lines[-1] else [*lines, "(no line end)"] for lines in (before, after)
    )
    diff = unified_diff(before, after, target if stored else os.devnull, target, lineterm="")
    return state, "".join(f"{printable(line)}\n" for line in diff).encode()


def stale_results(out_dir: str, extension: str, accounted: Iterable[str]) -> Iterator[str]:
    """Yield the files under `out_dir` that look like results but belong to no input."""
    known = set(map(_identity, accounted))
    for folder, subfolders, names in os.walk(out_dir):
        subfolders[:] = natural_order(name for name in subfolders if not name.startswith("."))
        for name in natural_order(names):
            path = os.path.join(folder, name)
            if (
                name.endswith(extension)
                and not name.startswith(".")
                and _identity(path) not in known
            ):
                yield path

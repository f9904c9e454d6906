"""Stored results: write or check them, and guard other files from them."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Iterable
from typing import NamedTuple

from cgstrong.cli.batch.discovery import Inputs
from cgstrong.cli.batch.manifest import NAME, digest_of
from cgstrong.cli.options import Settings
from cgstrong.support.atomic import write_atomically
from cgstrong.support.errors import FormatError, UsageError
from cgstrong.support.streams import unreadable
from cgstrong.support.wording import printable

Write = Callable[[bytes], None]
_NOT_OURS = f"{NAME} does not list it as a result of cgstrong"


class Stored(NamedTuple):
    """Under --check, whether a result is "changed" or "missing". Otherwise, its digest."""

    state: str | None = None
    digest: str | None = None


def identity(path: str) -> object:
    """Return what is equal for two names of one file, through links of either kind."""
    try:
        found = os.fstat(0) if path == "-" else os.stat(path)
    except (OSError, ValueError):
        return os.path.realpath(path)
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else object()


def guard_inputs(inputs: Iterable[str], targets: Iterable[str]) -> None:
    """Refuse to go on if any result would land on an input, or two on one file."""
    owners = {identity(path): f"the input {path}" for path in inputs}
    for target in targets:
        if (own := identity(target)) in owners:
            raise UsageError(f"writing {target} would overwrite {owners[own]}")
        owners[own] = f"the result {target}"


def guard_folders(inputs: Inputs, output: str) -> None:
    """Refuse an output file that the next run would take for an input."""
    real = os.path.realpath(output)
    for folder in map(os.path.realpath, inputs.folders):
        if real.startswith(os.path.join(folder, "")) and inputs.wants(real, folder):
            raise UsageError(f"{output} would be read as an input; put it outside that folder")


def store(
    target: str, chunks: Iterable[bytes], settings: Settings, listed: str | None = None
) -> Stored:
    """Write a result. Under --out-dir, a file is replaced only if it has the `listed` digest."""
    if not settings.out_dir:
        write_atomically(target, chunks)
        return Stored()
    found = None if settings.force else digest_at(target)
    if found not in (None, listed):
        if found == digest_of(chunks):
            return Stored(digest=found)
        cause = "it was edited after cgstrong wrote it" if listed else _NOT_OURS
        raise FormatError(f"left as it is, as {cause}; --force replaces it", path=target)
    write_atomically(target, chunks)
    return Stored(digest=digest_at(target))


def digest_at(path: str) -> str | None:
    """Return the digest of a file, or None if there is none."""
    if not os.path.isfile(path):
        return None
    try:
        with open(path, "rb") as stream:
            return digest_of(stream)
    except OSError as error:
        raise unreadable(error, path) from None


def check(
    target: str,
    chunks: Iterable[bytes],
    settings: Settings,
    write: Write,
    *,
    listed: str | None = None,
    names_files: bool = False,
) -> Stored:
    """Report how the stored result differs, if it does."""
    fresh = b"".join(chunks)
    try:
        with open(target, "rb") as stream:
            stored = stream.read()
    except FileNotFoundError:
        write(report(target, "missing"))
        return Stored("missing")
    except OSError as error:
        raise unreadable(error, target) from None
    if stored == fresh:
        return Stored()
    from cgstrong.cli.batch.checking import changes

    is_unlisted = bool(settings.out_dir) and listed is None
    said = changes(stored, fresh, settings, names_files=names_files, is_unlisted=is_unlisted)
    if said is None:
        return Stored()
    write(report(target, "changed", said))
    return Stored("changed")


def report(target: str, state: str, lines: Iterable[str] = ()) -> bytes:
    """Return one entry in the report of --check."""
    text = "".join([f"{printable(target)}: {state}\n", *(f"  {line}\n" for line in lines)])
    return text.encode(errors="backslashreplace")

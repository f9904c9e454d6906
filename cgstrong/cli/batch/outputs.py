"""Stored results: write or check them, guard other files from them, and find the stale ones."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from cgstrong.cli.batch.discovery import Inputs
from cgstrong.cli.batch.manifest import NAME, Manifest, digest_of, is_within
from cgstrong.cli.options import Settings
from cgstrong.support.atomic import write_atomically
from cgstrong.support.errors import FormatError, UsageError
from cgstrong.support.names import natural_order
from cgstrong.support.streams import unreadable
from cgstrong.support.wording import printable

Write = Callable[[bytes], None]
_NOT_OURS = f"{NAME} does not list it as a result of cgstrong"


class Stored(NamedTuple):
    """Under --check, whether a result is "changed" or "missing". Otherwise, its digest."""

    state: str | None = None
    digest: str | None = None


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
            raise UsageError(f"{output} would be read as an input; put it outside that folder")


def store(
    target: str, chunks: Iterable[bytes], settings: Settings, listed: str | None = None
) -> Stored:
    """Write a result. Under --out-dir, a file is replaced only if it has the `listed` digest."""
    if not settings.out_dir:
        write_atomically(target, chunks)
        return Stored()
    found = None if settings.force else _digest_at(target)
    if found not in (None, listed):
        if found == digest_of(chunks):
            return Stored(digest=found)
        cause = "it was edited after cgstrong wrote it" if listed else _NOT_OURS
        raise FormatError(f"left as it is, as {cause}; --force replaces it", path=target)
    write_atomically(target, chunks)
    return Stored(digest=_digest_at(target))


def _digest_at(path: str) -> str | None:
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


class Leftovers:
    """The files under --out-dir that have the results' extension, and that this run did not give.

    The `own` ones are stale, and safe to remove. The `others` look stale, but are not known to be
    ours to remove. The `unread` ones have an input in the folders that was passed over.
    """

    def __init__(
        self,
        manifest: Manifest,
        inputs: Inputs,
        extension: str,
        accounted: Sequence[str],
        answered: Container[str],
        failed: Container[str],
    ) -> None:
        """Inputs that were `answered` have only `accounted` results, and `failed` ones keep all."""
        self.own, self.others, self.unread = list[str](), list[str](), list[str]()
        known = set(map(_identity, accounted))
        starts = cache(lambda: set(map(_first_word, manifest.entries)))
        # Only a directory says which inputs there are, and so which results have lost theirs.
        found = _files_in(inputs.scope) if inputs.folders else _listed_in(manifest, inputs.scope)
        for path in (one for one in found if one.endswith(extension)):
            entry = manifest.entries.get(os.path.abspath(path))
            if _identity(path) in known:
                continue
            if entry is None:  # without a manifest, any such file may be an old result
                if not manifest.existed or _first_word(path) in starts():
                    self.others.append(path)
                continue
            is_file = os.path.isabs(entry.input)
            is_inside = is_file and any(is_within(entry.input, one) for one in inputs.folders)
            is_gone = is_file and not os.path.lexists(entry.input)
            if entry.input in answered or (is_gone and is_inside):
                (self.own if _digest_at(path) == entry.digest else self.others).append(path)
            elif is_gone and inputs.folders:
                self.others.append(path)
            elif is_inside and entry.input not in failed:
                self.unread.append(path)


def _first_word(path: str) -> bytes | None:
    with suppress(OSError), open(path, "rb") as stream:
        return b"".join(stream.read(100).split()[:1])
    return None


def _listed_in(manifest: Manifest, folder: str) -> Iterator[str]:
    inside = (path for path in manifest.entries if is_within(path, folder) and os.path.isfile(path))
    return (os.path.join(folder, os.path.relpath(path, folder)) for path in inside)


def _files_in(folder: str) -> Iterator[str]:
    for below, subfolders, names in os.walk(folder):
        subfolders[:] = natural_order(name for name in subfolders if not name.startswith("."))
        shown = natural_order(name for name in names if not name.startswith("."))
        yield from filter(os.path.isfile, (os.path.join(below, name) for name in shown))

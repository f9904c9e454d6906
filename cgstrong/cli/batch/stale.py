"""The results under --out-dir that no input gives any more."""

from __future__ import annotations

import os
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from functools import cache

from cgstrong.cli.batch.discovery import Inputs
from cgstrong.cli.batch.manifest import Manifest, is_within
from cgstrong.cli.batch.outputs import digest_at, identity
from cgstrong.support.names import natural_order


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
        known = set(map(identity, accounted))
        starts = cache(lambda: set(map(_first_word, manifest.entries)))
        # Only a directory says which inputs there are, and so which results have lost theirs.
        found = _files_in(inputs.scope) if inputs.folders else _listed_in(manifest, inputs.scope)
        for path in (one for one in found if one.endswith(extension)):
            entry = manifest.entries.get(os.path.abspath(path))
            if identity(path) in known:
                continue
            if entry is None:  # without a manifest, any such file may be an old result
                if not manifest.existed or _first_word(path) in starts():
                    self.others.append(path)
                continue
            is_file = os.path.isabs(entry.input)
            is_inside = is_file and any(is_within(entry.input, one) for one in inputs.folders)
            is_gone = is_file and not os.path.lexists(entry.input)
            if entry.input in answered or (is_gone and is_inside):
                (self.own if digest_at(path) == entry.digest else self.others).append(path)
            elif inputs.folders and not is_inside:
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

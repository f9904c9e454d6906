"""The list of what cgstrong wrote into an --out-dir, and from which inputs."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import NamedTuple

from cgstrong.support.atomic import write_atomically
from cgstrong.support.errors import FormatError
from cgstrong.support.names import natural_order
from cgstrong.support.streams import unreadable

NAME = ".cgstrong.json"


class Entry(NamedTuple):
    """The absolute path of a result's input, or else its name; and the result's digest."""

    input: str
    digest: str
    is_numbered: bool = False


def digest_of(chunks: Iterable[bytes]) -> str:
    """Return a short digest. It is the same after Git has checked a file out with CRLF."""
    from hashlib import sha256

    found = sha256()
    for chunk in chunks:
        found.update(chunk.replace(b"\r", b""))
    return found.hexdigest()[:16]


def is_within(path: str, folder: str) -> bool:
    """Tell whether a path is a folder, or lies below it."""
    return os.path.join(os.path.abspath(path), "").startswith(
        os.path.join(os.path.abspath(folder), "")
    )


class Manifest:
    """Its `entries` are by each result's absolute path. The folder mirrors the tree at `root`.

    In the file, paths are relative to the folder, so that a checkout can lie anywhere.
    """

    def __init__(self, folder: str, *, force: bool) -> None:
        """With `force`, one that is damaged is started anew."""
        self.path = os.path.join(folder, NAME)
        self._folder = os.path.abspath(folder)
        self.entries: dict[str, Entry] = {}
        self.root: str | None = None
        self._text = b""
        try:
            with open(self.path, "rb") as stream:
                self._text = stream.read()
            self._read(json.loads(self._text))
        except (FileNotFoundError, NotADirectoryError):
            pass
        except OSError as error:
            raise unreadable(error, self.path) from None
        except (ValueError, LookupError, TypeError, AttributeError):
            if not force:
                cause = "this list of results is damaged; store them again with --force"
                raise FormatError(cause, path=self.path) from None
        self.existed = bool(self.entries)

    def _read(self, stored: dict[str, dict[str, dict[str, str]]]) -> None:
        self.entries = {
            self._absolute(result): Entry(
                self._absolute(entry["input"]) if "input" in entry else entry["from"],
                entry["sha256"],
                "numbered" in entry,
            )
            for result, entry in stored["results"].items()
        }
        self.root = self._absolute(str(stored["inputs"])) if "inputs" in stored else None

    def _absolute(self, path: str) -> str:
        return os.path.normpath(os.path.join(self._folder, path))

    def _relative(self, path: str) -> str:
        is_near = os.path.splitdrive(path)[0] == os.path.splitdrive(self._folder)[0]
        return (os.path.relpath(path, self._folder) if is_near else path).replace(os.sep, "/")

    def digest(self, result: str) -> str | None:
        """Return the digest of a result as it was written, if it is listed."""
        entry = self.entries.get(os.path.abspath(result))
        return entry.digest if entry else None

    def stems(self, extension: str) -> dict[str, str]:
        """Return where each input's results of one kind lie, less their number and extension."""
        found = {}
        for result, entry in self.entries.items():
            if result.endswith(extension) and is_within(result, self._folder):
                stem = os.path.relpath(result, self._folder).removesuffix(extension)
                found[entry.input] = os.path.splitext(stem)[0] if entry.is_numbered else stem
        return found

    def save(self) -> None:
        """Write it if it has changed. Each digest has its own line, so that Git can merge two."""
        results = {}
        for result in natural_order(filter(os.path.lexists, self.entries)):
            source, digest, is_numbered = self.entries[result]
            entry = {"input": self._relative(source)} if os.path.isabs(source) else {"from": source}
            numbered = {"numbered": True} if is_numbered else {}
            results[self._relative(result)] = {**entry, **numbered, "sha256": digest}
        inputs = {"inputs": self._relative(self.root)} if self.root else {}
        text = json.dumps({"schema": 1, **inputs, "results": results}, indent=1).encode() + b"\n"
        if (results or self._text) and text != self._text.replace(b"\r", b""):
            write_atomically(self.path, [text])

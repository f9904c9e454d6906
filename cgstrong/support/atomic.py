"""Write a file whole or not at all."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable
from contextlib import suppress

from cgstrong.support.errors import FormatError

_DRAFTS: set[str] = set()


def write_atomically(path: str | os.PathLike[str], chunks: Iterable[bytes]) -> None:
    """Write beside `path`, then rename. A link is followed, and the old permissions are kept."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe has no "beside"
            with open(path, "wb") as stream:
                stream.writelines(chunks)
        else:
            _replace(os.path.realpath(path), chunks)
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot write it: {(error.strerror or str(error)).lower()}"
        raise FormatError(cause, path=os.fspath(path)) from None


def _replace(path: str, chunks: Iterable[bytes]) -> None:
    folder = os.path.dirname(path)
    os.makedirs(folder, exist_ok=True)
    # With 64 random bits, two writers will not pick the same name in practice.
    draft = os.path.join(folder, f".cgstrong-{os.urandom(8).hex()}.tmp")
    _DRAFTS.add(draft)
    try:
        with open(draft, "xb") as stream:
            stream.writelines(chunks)
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
        os.replace(draft, path)
    finally:
        with suppress(OSError):
            os.unlink(draft)
        _DRAFTS.discard(draft)


def remove_drafts() -> None:
    """Remove the files that are half written, for a process that must stop at once."""
    for draft in list(_DRAFTS):
        with suppress(OSError):
            os.unlink(draft)

"""Write a file whole or not at all."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from cgstrong.support.errors import FormatError


def write_atomically(path: str | os.PathLike[str], chunks: Iterable[bytes]) -> None:
    """Write beside `path`, then rename. A link is followed, and the old permissions are kept."""
    with _naming(path):
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe has no "beside"
            with open(path, "wb") as stream:
                stream.writelines(chunks)
            return
        target = os.path.realpath(path)
        os.makedirs(os.path.dirname(target), exist_ok=True)
        with _draft_in(os.path.dirname(target)) as draft:
            with open(draft, "xb") as stream:
                stream.writelines(chunks)
            with suppress(FileNotFoundError):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(draft, target)


def check_writable(path: str) -> None:
    """Refuse a path that cannot be written, or is read-only, and change nothing."""
    with _naming(path):
        with suppress(FileNotFoundError):
            mode = os.stat(path).st_mode
            if stat.S_ISDIR(mode):
                raise OSError("it is a directory")
            if not (mode & 0o222 and os.access(path, os.W_OK)):  # root has access to any file
                raise OSError("it is read-only")
            if not stat.S_ISREG(mode):
                return
        folder = os.path.dirname(os.path.realpath(path))
        while not os.path.exists(folder) and folder != os.path.dirname(folder):
            folder = os.path.dirname(folder)
        with _draft_in(folder) as draft:
            open(draft, "xb").close()


@contextmanager
def _draft_in(folder: str) -> Iterator[str]:
    # `tempfile` would make a file that only its owner can read.
    draft = os.path.join(folder, f".cgstrong-{os.urandom(8).hex()}.tmp")
    try:
        yield draft
    finally:
        with suppress(OSError):
            os.unlink(draft)


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot write it: {(error.strerror or str(error)).lower()}"
        raise FormatError(cause, path=os.fspath(path)) from None

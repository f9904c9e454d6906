"""Notes: what cgstrong had to decide or leave out.

Any code can give one with `warn`. In Python it becomes a warning. The command line listens for
notes, and prints them.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from cgstrong.support.errors import CgstrongError, CgstrongWarning, DataError, FormatError

# It gets a note's text, and the line and the file that the note is about, if those are known.
Listener = Callable[[str, int | None, str | None], None]


def _as_warning(text: str, line: int | None, path: str | None) -> None:
    """Give a Python warning, on the line of the nearest caller outside the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "cgstrong":
        level, frame = level + 1, frame.f_back
    warnings.warn(str(CgstrongError(text, path=path, line=line)), CgstrongWarning, stacklevel=level)


_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=_as_warning)


def warn(text: str, line: int | None = None, path: str | None = None) -> None:
    """Give a note to whoever listens."""
    if listener := _LISTENER.get():
        listener(text, line, path)


def warn_in_python(text: str) -> None:
    """Give a note on something that the command line shows in the result itself."""
    if _LISTENER.get() is _as_warning:
        warn(text)


def is_heard() -> bool:
    """Tell whether anyone listens. If not, the work that only a note needs can be skipped."""
    return _LISTENER.get() is not None


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send the notes within this context to `listener`, or with None drop them."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


@contextmanager
def about_rows(where: str) -> Iterator[None]:
    """Say of each note within this context which rows it is about."""
    outer = _LISTENER.get()
    with listening(outer and (lambda text, *place: outer(f"where {where}, {text}", *place))):
        yield


@contextmanager
def about_data(path: str | None) -> Iterator[list[str]]:
    """Name a file of data in the notes and the errors within this context, and list the notes."""
    outer, notes = _LISTENER.get(), []

    def pass_on(text: str, line: int | None, other: str | None) -> None:
        notes.append(text)
        if outer:
            outer(text, line, other or path)

    try:
        with listening(pass_on):
            yield notes
    except (DataError, FormatError) as error:
        error.path = error.path or path
        raise

"""Options in messages. Each is a name and a value, and is spelled for whoever reads it.

The reader is a Python caller, unless the command line has said otherwise with `in_the_shell`.
"""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from cgstrong.support.results import FrozenDict

# The flags that are not spelled as their keywords are.
_SHORT_FLAGS = {
    "format": "-f",
    "x": "-x",
    "y": "-y",
    "drop": "--drop-column",
    "columns": "--column",
}
_OPPOSITES = {"flexible": "--linear"}
_IS_SHELL = ContextVar("is_shell", default=False)


class Suggestion(NamedTuple):
    """Something to do next.

    Attributes:
        text: The sentence. If there are options, they are its last words.
        options: Keywords to add to the call. One that is None needs a value that only you have.
        command: The function that takes them, if it is not the one that was called.
        in_place_of: A keyword to take out of the call, as it cannot go with them.

    >>> print(Suggestion("Pass", {"cluster": "school"}))
    Pass `cluster='school'`.
    """

    text: str
    options: Mapping[str, Any] = FrozenDict()
    command: str | None = None
    in_place_of: str | None = None

    def __str__(self) -> str:
        other = f" in place of {option(self.in_place_of)}" if self.in_place_of else ""
        return f"{self.text} {spelled(self.options)}{other}." if self.options else self.text

    def entry(self) -> dict[str, Any]:
        """Return it as JSON, which names no flag."""
        entry = {**self._asdict(), "options": dict(self.options)}
        return {key: value for key, value in entry.items() if value is not None}


def suggestion(text: str, command: str | None = None, /, **options: Any) -> Suggestion:
    """Return a suggestion that cannot be changed."""
    return Suggestion(text, FrozenDict(options), command)


def option(name: str, value: object = None) -> str:
    """Spell one option.

    >>> with in_the_shell():
    ...     print(option("header", False), option("cluster", "school [id]"))
    --no-header --cluster 'school [id]'
    """
    return spelled({name: value})


def spelled(options: Mapping[str, object]) -> str:
    """Spell some options so that they can be pasted into a command, or into a call."""
    if _IS_SHELL.get():
        return " ".join(_flag(name, value) for name, value in options.items())
    keywords = (name if value is None else f"{name}={value!r}" for name, value in options.items())
    return f"`{', '.join(keywords)}`"


def is_shell() -> bool:
    """Tell whether the reader is at the command line."""
    return _IS_SHELL.get()


@contextmanager
def in_the_shell(is_so: bool = True) -> Iterator[None]:
    """Spell the options within this context as flags."""
    token = _IS_SHELL.set(is_so)
    try:
        yield
    finally:
        _IS_SHELL.reset(token)


def flag_of(name: str) -> str:
    """Return the flag for a keyword."""
    return _SHORT_FLAGS.get(name, f"--{name.replace('_', '-')}")


def negated(name: str) -> str:
    """Return the flag that turns an option off."""
    return _OPPOSITES.get(name) or flag_of(name).replace("--", "--no-")


def _flag(name: str, value: object) -> str:
    flag = flag_of(name)
    if isinstance(value, list):
        return " ".join(_flag(name, one) for one in value)
    if value is False:
        return negated(name)
    return flag if value is None or value is True else f"{flag} {_quoted(str(value))}"


def _quoted(text: str) -> str:
    """A message spells out a line break or a tab, so those need the shell's own escapes."""
    if text.isprintable():
        return shlex.quote(text)
    pieces = (
        c if c.isprintable() and c not in "\\'" else "".join(f"\\{b:03o}" for b in c.encode())
        for c in text
    )
    return f"$'{''.join(pieces)}'"

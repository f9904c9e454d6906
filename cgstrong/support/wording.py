"""How names, lists and numbers are written in messages."""

from __future__ import annotations

import re
from collections.abc import Iterable

_PLAIN = re.compile(r"\w[\w.]*")
_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"}


def show(name: str) -> str:
    """Write a name as an edge list does: bare if it is one word, quoted otherwise.

    >>> print(show("smoke"), show("blood pressure"))
    smoke "blood pressure"
    """
    if _PLAIN.fullmatch(name):
        return name
    return '"' + printable(name.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def show_set(names: Iterable[str]) -> str:
    """Write names as a set, so that the empty set is never a blank."""
    return "{" + ", ".join(map(show, names)) + "}"


def show_list(names: Iterable[str], most: int = 8) -> str:
    """Write names for a message, cutting a long list short."""
    shown = [show(name) for name in names]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def listed(names: Iterable[str], empty: str = "nothing") -> str:
    """Name all of some nodes."""
    return in_words(map(show, names)) or empty


def in_words(items: Iterable[object], last: str = "and") -> str:
    """Write all of some things as a sentence does.

    >>> in_words([1, 2, 3], "or")
    '1, 2 or 3'
    """
    *first, final = [*map(str, items)] or [""]
    return f"{', '.join(first)} {last} {final}" if first else final


def suggest(name: str, names: Iterable[str]) -> str:
    """Return the end of a message that offers the nearest of `names`, or lists some."""
    from difflib import get_close_matches

    names = list(names)
    folded = {other.casefold(): other for other in names}
    nearest = get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    if nearest:
        return f"; did you mean {show(folded[nearest[0]])}?"
    return f"; the names are {show_list(names)}" if names else ""


def plural(count: int, noun: str) -> str:
    """Write a count with its noun: ``1 edge``, ``1,200 edges``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def all_digits(count: int) -> str:
    """Write a count of any size, as `str` refuses more than 4,300 digits."""
    from decimal import Decimal

    return str(Decimal(count))


def roughly(count: int) -> str:
    """Write a count in full, or to three digits if it is too long to read.

    >>> roughly(1032192), roughly(2**69)
    ('1,032,192', 'about 5.90e20')
    """
    from decimal import Decimal

    return f"{count:,}" if count < 10**15 else f"about {Decimal(count):.2e}".replace("+", "")


def is_or_are(count: int) -> str:
    """Return the verb for so many things."""
    return "is" if count == 1 else "are"


def figure(value: float) -> str:
    """Write an estimate to four digits."""
    return f"{value:#.4g}".removesuffix(".") if value else "0"


def p_value(p: float) -> str:
    """Write a p-value."""
    return f"p = {p:.2g}" if p >= 1e-4 else "p < 0.0001"


def kind_of(thing: object) -> str:
    """Name the type of an argument, for a message."""
    kind = type(thing)
    package = kind.__module__.partition(".")[0]
    return kind.__name__ if package == "builtins" else f"{package}.{kind.__name__}"


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey or hide."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else _escape(c) for c in text)


def _escape(character: str) -> str:
    code = ord(character)
    return _ESCAPES.get(character) or (f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}")

"""Node names: their order, how they are shown, and what a mistyped one may have meant."""

from __future__ import annotations

import re
import sys
import unicodedata
from collections.abc import Iterable

_DIGITS = re.compile("[0-9]+")
_PLAIN = re.compile(r"\w[\w.]*")
_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"}


def _by_value(number: re.Match[str]) -> str:
    digits = number[0].lstrip("0")
    return f"\0{chr(min(len(digits), sys.maxunicode))}{digits}"


def natural_order(names: Iterable[str]) -> list[str]:
    """Sort by code point, but runs of digits by value, whatever the locale.

    >>> natural_order(["X10", "X2", "A"])
    ['A', 'X2', 'X10']
    """
    # The inner sort breaks ties such as X01 and X1.
    return sorted(sorted(names), key=lambda name: _DIGITS.sub(_by_value, name))


def normalize(name: str) -> str:
    """Give accents one spelling (NFC), so that names that look equal are equal."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey or hide."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else _escape(c) for c in text)


def _escape(character: str) -> str:
    code = ord(character)
    return _ESCAPES.get(character) or (f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}")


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

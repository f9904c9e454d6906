"""Node names: their order, how they are shown, and what a mistyped one may have meant."""

from __future__ import annotations

import csv
import re
import sys
import unicodedata
from collections.abc import Callable, Hashable, Iterable

from cgstrong.errors import ArgumentTypeError

# Other libraries have nodes and columns that are numbers. Each stands for its text.
Name = Hashable
Names = Name | Iterable[Name]
NodeNames = tuple[str, ...]  # some nodes, as results give them
_DIGITS = re.compile("[0-9]+")
_PLAIN = re.compile(r"\w[\w.]*")
_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"}


def _by_value(number: re.Match[str]) -> str:
    digits = number[0].lstrip("0")
    return f"\0{chr(min(len(digits), sys.maxunicode))}{digits}"


def _natural_key(name: str) -> str:
    stem = name.rstrip("0123456789")
    if not stem.isalpha() or len(stem) == len(name) or len(name) > 1000:
        return _DIGITS.sub(_by_value, name)
    digits = name[len(stem) :].lstrip("0")  # the usual name, as X10, at a third of the cost
    return f"{stem}\0{chr(len(digits))}{digits}"


def natural_order(names: Iterable[str]) -> list[str]:
    """Sort by code point, but runs of digits by value, whatever the locale.

    >>> natural_order(["X10", "X2", "A"])
    ['A', 'X2', 'X10']
    """
    # The inner sort breaks ties such as X01 and X1.
    return sorted(sorted(names), key=_natural_key)


def normalize(name: str) -> str:
    """Give accents one spelling (NFC), so that names that look equal are equal."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def as_name(name: Name) -> str:
    """Return the text that a caller's node or column stands for."""
    if name is None or not isinstance(name, Hashable) or isinstance(name, frozenset):
        raise ArgumentTypeError(f"expected one name, as text or a number, not {kind_of(name)}")
    return normalize(str(name))


def as_names(names: Names, is_name: Callable[[str], bool]) -> list[str]:
    """Return one name or several as a list.

    A string is one name. Only if it is none, while each of its letters is one, does it spell them.

    >>> known = {"age", "a", "b"}.__contains__
    >>> as_names("age", known), as_names("ab", known), as_names([1, "a"], known)
    (['age'], ['a', 'b'], ['1', 'a'])
    """
    if isinstance(names, str):
        name = as_name(names)
        return list(name) if not is_name(name) and all(map(is_name, name)) else [name]
    if not isinstance(names, Iterable) or (isinstance(names, tuple) and is_name(str(names))):
        return [as_name(names)]
    return list(map(as_name, names))


def split_names(names: Iterable[str], is_name: Callable[[str], bool]) -> list[str]:
    """Split names at commas, unless the whole is a name. Quotes keep a comma, as in CSV.

    >>> split_names(["a, b", "c,d", '"c,d",e'], {"c,d"}.__contains__)
    ['a', 'b', 'c,d', 'c,d', 'e']
    """
    found = []
    for name in names:
        if is_name(name) or not name.isprintable():
            found.append(name)
        else:
            (row,) = csv.reader([name], skipinitialspace=True)
            found += filter(None, map(str.strip, row)) if any(row) else [name]
    return found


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


def in_words(items: Iterable[object], last: str = "and") -> str:
    """Write all of some things as a sentence does.

    >>> in_words([1, 2, 3], "or")
    '1, 2 or 3'
    """
    *first, final = [*map(str, items)] or [""]
    return f"{', '.join(first)} {last} {final}" if first else final


def listed(names: Iterable[str], empty: str = "nothing") -> str:
    """Name all of some nodes."""
    return in_words(map(show, names)) or empty


def is_or_are(count: int) -> str:
    """Return the verb for so many things."""
    return "is" if count == 1 else "are"


def suggest(name: str, names: Iterable[str]) -> str:
    """Return the end of a message that offers the nearest of `names`, or lists some."""
    from difflib import get_close_matches

    names = list(names)
    folded = {other.casefold(): other for other in names}
    nearest = get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    if nearest:
        return f"; did you mean {show(folded[nearest[0]])}?"
    return f"; the names are {show_list(names)}" if names else ""


def figure(value: float) -> str:
    """Write an estimate to four digits."""
    return f"{value:#.4g}".removesuffix(".") if value else "0"


def p_value(p: float) -> str:
    """Write a p-value."""
    return f"p = {p:.2g}" if p >= 1e-4 else "p < 0.0001"


def plural(count: int, noun: str) -> str:
    """Write a count with its noun: ``1 edge``, ``1,200 edges``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

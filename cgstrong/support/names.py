"""Names of nodes and columns: their order, their normal form, and the ways to pass them."""

from __future__ import annotations

import csv
import re
import sys
import unicodedata
from collections.abc import Callable, Hashable, Iterable

from cgstrong.support.errors import ArgumentTypeError
from cgstrong.support.wording import kind_of

# Other libraries have nodes and columns that are numbers. Each stands for its text.
Name = Hashable
Names = Name | Iterable[Name]
NodeNames = tuple[str, ...]  # some nodes, as results give them
_DIGITS = re.compile("[0-9]+")


def natural_order(names: Iterable[str]) -> list[str]:
    """Sort by code point, but runs of digits by value, whatever the locale.

    >>> natural_order(["X10", "X2", "A"])
    ['A', 'X2', 'X10']
    """
    # The inner sort breaks ties such as X01 and X1.
    return sorted(sorted(names), key=_natural_key)


def _natural_key(name: str) -> str:
    stem = name.rstrip("0123456789")
    if not stem.isalpha() or len(stem) == len(name) or len(name) > 1000:
        return _DIGITS.sub(_by_value, name)
    digits = name[len(stem) :].lstrip("0")  # the usual name, as X10, at a third of the cost
    return f"{stem}\0{chr(len(digits))}{digits}"


def _by_value(number: re.Match[str]) -> str:
    digits = number[0].lstrip("0")
    return f"\0{chr(min(len(digits), sys.maxunicode))}{digits}"


def normalize(name: str) -> str:
    """Give accents one spelling (NFC), so that names that look equal are equal."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def plain_name(name: str) -> str:
    """Return what names share that differ only in case or blanks."""
    return " ".join(name.casefold().split())


def as_name(name: Name) -> str:
    """Return the text that a caller's node or column stands for."""
    if name is None or not isinstance(name, Hashable) or isinstance(name, frozenset):
        raise ArgumentTypeError(f"expected one name, as text or a number, not {kind_of(name)}")
    return normalize(str(name))


def as_names(names: Names, is_name: Callable[[str], bool] | None = None) -> list[str]:
    """Return one name or several as a list.

    A string is one name. So is a tuple whose text `is_name`, as networkx's nodes may be tuples.

    >>> known = {"(0, 1)"}.__contains__
    >>> as_names("ab", known), as_names([1, "a"], known), as_names((0, 1), known)
    (['ab'], ['1', 'a'], ['(0, 1)'])
    """
    if isinstance(names, str) or not isinstance(names, Iterable):
        return [as_name(names)]
    if isinstance(names, tuple) and is_name and is_name(str(names)):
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

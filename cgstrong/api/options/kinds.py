"""The kinds of option. Each has one parser, for Python and for the shell."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, SupportsFloat, cast

from cgstrong.support.choices import Cluster
from cgstrong.support.errors import ArgumentTypeError, UsageError
from cgstrong.support.names import as_name, as_names
from cgstrong.support.suggestions import is_shell, option
from cgstrong.support.wording import in_words, kind_of, show

_Parse = Callable[[Any, str], Any]  # it gets a value, and the name of its option


def _unchanged(value: object, name: str) -> object:
    """Leave a value for the code that knows the graph or the file."""
    return value


class Option(NamedTuple):
    """What an option means, and how its value is checked. Parsing twice changes nothing.

    `shell_type` is what the shell's text is turned into first. For `bool` the option is a flag, and
    for `list` it can be repeated.
    """

    help: str
    metavar: str | None = None
    parse: _Parse = _unchanged
    shell_type: type = str
    default: Any = None
    choices: Sequence[str] = ()


def flag(text: str, default: bool | None = False) -> Option:
    """With a default of None, the shell has a flag for each of True and False."""
    return Option(text, None, lambda value, _: bool(value), bool, default)


def choice(text: str, choices: Sequence[str], default: str | None = None) -> Option:
    """One of some words."""
    return Option(text, None, partial(_chosen, choices), str, default, choices)


def count(text: str, metavar: str, default: int | None = None, least: int = 0) -> Option:
    """A whole number."""
    return Option(text, metavar, partial(whole_number, least=least), int, default)


def real(text: str, metavar: str, parse: _Parse, default: float | None = None) -> Option:
    """A real number, of which `parse` checks the range."""
    return Option(text, metavar, parse, float, default)


def repeated(text: str, metavar: str, parse: _Parse = _unchanged, default: Any = None) -> Option:
    """Several values, for which the shell repeats the flag."""
    return Option(text, metavar, parse, list, default)


def column(text: str) -> Option:
    """The name of one column."""
    return repeated(text, "COLUMN", _one_column)


def columns(text: str) -> Option:
    """The names of columns. Commas split them later, once the headings are known."""
    return repeated(text, "NAME", column_list, ())


def column_list(value: Any, _: str) -> tuple[str, ...]:
    """Check the name of a column, or several."""
    return tuple(as_names(value))


def _chosen(choices: Sequence[str], value: object, name: str) -> object:
    if not (isinstance(value, str) and value in choices):
        raise UsageError(
            f"{option(name)} must be {in_words(map(repr, choices), 'or')}, not {value!r}"
        )
    return value


def _one_column(value: object, name: str) -> str:
    names = list(dict.fromkeys(map(as_name, value if isinstance(value, list) else [value])))
    if len(names) != 1:
        given = in_words(map(show, names)) or "none"
        raise UsageError(f"{option(name)} takes one column, and was given {given}")
    return names[0]


def two_columns_or_off(value: object, name: str) -> Cluster:
    """Check the name of one column or two, or False."""
    if value is False:
        return False
    if value is True:
        raise ArgumentTypeError(f"{option(name)} takes one column or two, or False")
    names = tuple(dict.fromkeys(as_names(cast(Any, value))))
    if len(names) not in (1, 2):
        given = in_words(map(show, names)) or "none"
        raise UsageError(f"{option(name)} takes one column or two, and was given {given}")
    return names if names[1:] else names[0]


def levels_by_column(value: object, name: str) -> dict[str, str]:
    """Take a mapping, or texts such as "arm=placebo"."""
    texts = [value] if isinstance(value, str) else value
    pairs: Iterable[Sequence[Any]]
    if isinstance(value, Mapping):
        pairs = value.items()
    elif isinstance(texts, list | tuple) and all(isinstance(t, str) and "=" in t for t in texts):
        pairs = (pair.split("=", 1) for text in texts for pair in _pairs_in(text))
    else:
        example = option(name, "arm=placebo" if is_shell() else {"arm": "placebo"})
        raise ArgumentTypeError(f"{option(name)} takes a column and a level, as in {example}")
    found: dict[str, str] = {}
    for key, level in (map(as_name, pair) for pair in pairs):
        if found.setdefault(key, level) != level:
            both = f"{show(found[key])} and {show(level)}"
            raise UsageError(f"{option(name)} takes one level of {show(key)}, and was given {both}")
    return found


def values_by_column(value: object, name: str) -> dict[str, tuple[str, ...]]:
    """Take values, texts such as "age=99", or a mapping. The column "" stands for all."""
    pairs: list[Sequence[Any]]
    if isinstance(value, Mapping):
        pairs = [(key, one) for key, values in value.items() for one in as_names(values)]
    else:
        texts = as_names(cast(Any, value))
        pairs = [text.split("=", 1) if "=" in text.lstrip("<>!=") else ("", text) for text in texts]
    found: dict[str, tuple[str, ...]] = {}
    for key, one in dict.fromkeys((as_name(key), one.strip()) for key, one in pairs):
        found[key] = (*found.get(key, ()), one)
    return found


def conditions(value: object, name: str) -> tuple[str, ...]:
    """Take one expression, or several."""
    texts = _texts(value)
    if texts is None:
        example = option(name, "age >= 18")
        raise ArgumentTypeError(f"{option(name)} takes text, as in {example}, not {kind_of(value)}")
    return tuple(dict.fromkeys(text.strip() for text in texts))


def definitions(value: object, name: str) -> dict[str, str]:
    """Take a mapping from names to expressions, or texts such as "logwage=log(wage)"."""
    usage = f"{option(name)} takes a name and an expression, as in {option(name, 'z=log(x)')}"
    if isinstance(value, Mapping) and all(isinstance(text, str) for text in value.values()):
        pairs = [(as_name(key), text) for key, text in value.items()]
    elif not isinstance(value, Mapping) and (texts := _texts(value)) is not None:
        found = [re.fullmatch(r"(?s)\s*(?:`([^`]+)`\s*|([^=<>!`]+))=(?!=)(.*)", t) for t in texts]
        if not all(found):
            raise UsageError(f"{usage}, and was given {texts[found.index(None)]!r}")
        pairs = [(one[1] or one[2], one[3]) for one in found if one]
    else:
        raise ArgumentTypeError(usage)
    defined: dict[str, str] = {}
    for key, text in ((key.strip(), text.strip()) for key, text in pairs):
        if not (key and text):
            raise UsageError(usage)
        if defined.setdefault(key, text) != text:
            raise UsageError(f"{option(name)} defines {show(key)} twice; give each its own name")
    return defined


def _texts(value: object) -> list[str] | None:
    texts: list[Any] = [value]
    if isinstance(value, Iterable) and not isinstance(value, str):
        texts = list(value)
    return texts if all(isinstance(text, str) for text in texts) else None


def _pairs_in(text: str) -> list[str]:
    """A comma splits pairs, unless it is part of a column or a level."""
    pieces = [piece.strip() for piece in text.split(",")]
    return pieces if pieces[1:] and all("=" in piece for piece in pieces) else [text]


def no_file(value: object, name: str) -> bool:
    """Check a flag that some commands spell with a file."""
    if isinstance(value, str | os.PathLike):
        raise ArgumentTypeError(f"pass the file as `data`, with {option(name, True)}")
    return bool(value)


def whole_number(value: object, name: str, least: int | None = 0) -> int:
    """Check a count."""
    if not hasattr(value, "__index__"):
        raise ArgumentTypeError(f"{option(name)} must be a whole number, not {kind_of(value)}")
    number: int = value.__index__()
    if least is not None and number < least:
        raise UsageError(f"{option(name)} must be at least {least}, not {number}")
    return number


def real_number(value: object, name: str) -> float:
    """Check a number."""
    if isinstance(value, str) or not isinstance(value, SupportsFloat):
        raise ArgumentTypeError(f"{option(name)} must be a number, not {kind_of(value)}")
    if not math.isfinite(number := float(value)):
        raise UsageError(f"{option(name)} must be a finite number, not {number}")
    return number


def probability(value: object, name: str) -> float:
    """Check a number that lies strictly between 0 and 1."""
    if not 0 < (number := real_number(value, name)) < 1:
        raise UsageError(f"{option(name)} must lie between 0 and 1, not {number}")
    return number


def factor(value: object, name: str) -> float:
    """Check a number that multiplies a cost."""
    if not 0 < (number := real_number(value, name)) < 1e6:
        raise UsageError(f"{option(name)} must lie between 0 and a million, not {number}")
    return number

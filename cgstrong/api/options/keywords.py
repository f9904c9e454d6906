"""Groups of options as the keywords of functions."""

from __future__ import annotations

import inspect
import re
import textwrap
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast

from cgstrong.api.options.groups import FileReading
from cgstrong.api.options.kinds import Option
from cgstrong.support.errors import ArgumentTypeError
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import in_words

if TYPE_CHECKING:
    from typing_extensions import Unpack as Unpack
else:  # Python 3.10 lacks it, and it stands only in annotations, which are postponed
    Unpack = getattr(typing, "Unpack", None)

_P = ParamSpec("_P")
_R = TypeVar("_R")
_KEYWORDS = {"treatment": "x", "outcome": "y", "drop_column": "drop"}  # for flags spelled otherwise
_LEAST_ALIKE = 0.7  # below this, the nearest keyword is seldom the one meant


def options_of(*groups: type) -> dict[str, Option]:
    """Return the options of some groups, by name."""
    return {
        name: annotation.__metadata__[0]
        for group in groups
        for name, annotation in group.__annotations__.items()
    }


def parsed(declared: Mapping[str, Option], given: Mapping[str, Any]) -> dict[str, Any]:
    """Check the values of options. None, or the default, is as if it had not been given."""
    values = {
        name: declared[name].parse(value, name)
        for name, value in given.items()
        if value is not None
    }
    return {
        name: value
        for name, value in values.items()
        if declared[name].default is None or value != declared[name].default
    }


def spell_checked(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Have a function name the keyword that is nearest to one that it lacks."""
    parameters = inspect.signature(function).parameters.values()
    names = [one.name for one in parameters if one.kind != one.VAR_KEYWORD]

    @wraps(function)
    def checked(*arguments: _P.args, **keywords: _P.kwargs) -> _R:
        for name in sorted(keywords.keys() - names):
            hint = _hint(name, names) or f"help({function.__name__}) lists those that there are"
            raise ArgumentTypeError(f"there is no option {name!r}; {hint}")
        return function(*arguments, **keywords)

    return checked


def _hint(name: str, names: Sequence[str]) -> str | None:
    from difflib import get_close_matches

    if name in options_of(FileReading):
        return "it belongs to `read` and `as_graph`"
    nearest = get_close_matches(_KEYWORDS.get(name, name), names, 1, _LEAST_ALIKE)
    return f"did you mean {nearest[0]}?" if nearest else None


def takes(group: type) -> Callable[[Callable[_P, _R]], Callable[_P, _R]]:
    """Have a function's last parameter take a group: parsed, and shown in `help()`."""
    declared = options_of(group)

    def decorate(function: Callable[_P, _R]) -> Callable[_P, _R]:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()

        @wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> _R:
            shared = {name: keywords.pop(name) for name in declared if name in keywords}
            return function(*arguments, **keywords, **parsed(declared, shared))

        further = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=one.default,
                annotation=group.__annotations__[name].__origin__,
            )
            for name, one in declared.items()
        ]
        checked.__dict__["__signature__"] = signature.replace(parameters=[*own, *further, rest])
        checked.__doc__ = _described(function.__doc__ or "", declared)
        return spell_checked(cast(Callable[_P, _R], checked))

    return decorate


def _described(text: str, declared: Mapping[str, Option]) -> str:
    """Add a line for each option to the arguments, which end before "Raises:"."""
    lines = "\n".join(f"{name}: {one.help}" for name, one in declared.items())
    return re.sub(
        r"\n\n( *)Raises:", lambda end: f"\n{textwrap.indent(lines, end[1] + '    ')}{end[0]}", text
    )


def record(kind: type[_R], options: Mapping[str, Any]) -> _R:
    """Return a named tuple with those options that are its fields."""
    return kind(**{name: options[name] for name in cast(Any, kind)._fields if name in options})


def given_of(group: type, options: Mapping[str, Any]) -> list[str]:
    """Return the names of a group's options that were given."""
    return [name for name in group.__annotations__ if name in options]


def note_unused(names: Iterable[str], why: str, values: Mapping[str, Any] | None = None) -> None:
    """Say that some options have no effect. The answer is still right, so this is no error."""
    off = {name: False for name, value in (values or {}).items() if value is False}
    if spelled := [option(name, off.get(name)) for name in names]:
        warn(f"{in_words(spelled)} {'have' if spelled[1:] else 'has'} no effect {why}")

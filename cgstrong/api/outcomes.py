"""Ask one question for several outcomes."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from functools import partial, wraps
from typing import Any, ParamSpec, Protocol, cast, overload

from cgstrong.api.arguments import nodes_named
from cgstrong.causal.bounds.results import Adjustment
from cgstrong.causal.by_outcome import ByOutcome, Result
from cgstrong.formats.conversion import GraphLike, as_document
from cgstrong.formats.document import ReadOptions
from cgstrong.support.clock import budget_of, sharing
from cgstrong.support.errors import UsageError
from cgstrong.support.notes import listening, warn
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.wording import listed

_P = ParamSpec("_P")
_Note = tuple[str, int | None, str | None]


class Asking(Protocol[_P, Result]):
    """A function whose `y` may be a list."""

    @overload
    def __call__(  # type: ignore[overload-overlap]  # the function's own `y` is no list
        self, graph: GraphLike, x: Any, y: list[Any], *rest: Any, **options: Any
    ) -> ByOutcome[Result]: ...

    @overload
    def __call__(self, *arguments: _P.args, **keywords: _P.kwargs) -> Result: ...


def for_each_outcome(function: Callable[_P, Result]) -> Asking[_P, Result]:
    """Have a function answer a list of outcomes with a `ByOutcome`."""
    positional = list(inspect.signature(function).parameters)[:4]

    @wraps(function)
    def asking(*arguments: Any, **keywords: Any) -> Any:
        y = arguments[2] if arguments[2:] else keywords.get("y")
        if not isinstance(y, list) or len(arguments) > len(positional):
            return function(*arguments, **keywords)
        return _each(function, dict(**dict(zip(positional, arguments)), **keywords))

    return cast(Asking[_P, Result], asking)


def _each(function: Callable[..., Result], asked: dict[str, Any]) -> ByOutcome[Result]:
    for key, value in asked.items():  # the first question would use it up
        if isinstance(value, Iterator) and not hasattr(value, "read"):
            asked[key] = list(value)
    with listening(None):  # each question gives these notes itself
        graph = as_document(asked["graph"], ReadOptions(bidirected_as_hidden=True)).graph
    if not (outcomes := dict.fromkeys(nodes_named(graph, asked["y"]))):
        raise UsageError(f"{option('y')} names no outcome")
    if asked.get("data") is not None:
        from cgstrong.api.sources import rereadable

        asked["data"] = rereadable(asked["data"])
    results, notes = {}, dict[_Note, dict[str, None]]()

    def keep(y: str, text: str, line: int | None, path: str | None) -> None:
        notes.setdefault((text, line, path), {})[y] = None

    try:
        with sharing(budget_of(asked)):
            for y in outcomes:
                with listening(partial(keep, y)):
                    results[y] = function(**asked | {"y": y})
                if isinstance(results[y], Adjustment) and asked.get("data") is None:
                    raise UsageError(
                        f"several outcomes need {option('data')}; `identify` takes them without"
                    )
    finally:
        for (text, line, path), own in notes.items():
            warn(text if len(own) == len(outcomes) else f"for {listed(own)}, {text}", line, path)
    return ByOutcome(FrozenDict(results))

"""Checks that several public functions make of their arguments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, SupportsFloat, TypeVar, get_args

from cgstrong.budget import Budget, Progress
from cgstrong.equivalence.states import Kind
from cgstrong.errors import ArgumentTypeError, UsageError
from cgstrong.graph import MixedGraph
from cgstrong.graph.mixed import node_named
from cgstrong.names import Name, Names, as_names, kind_of, show
from cgstrong.suggestions import option

# Seconds. The command line passes its own budget instead, to cover all its calls for one input.
TimeLimit = float | Budget | None


_Choice = TypeVar("_Choice", bound=str)


def budget_of(time_limit: TimeLimit, progress: Progress | None) -> Budget:
    """Start the clock for one call."""
    return time_limit if isinstance(time_limit, Budget) else Budget(time_limit, progress)


def member_kind(members: _Choice, kinds: Sequence[str] = get_args(Kind)) -> _Choice:
    """Check the kind of member."""
    choices = f"{', '.join(map(repr, kinds[:-1]))} or {kinds[-1]!r}"
    if not isinstance(members, str):
        raise ArgumentTypeError(
            f"members must be {choices}, not {kind_of(members)}; pass data by name, as data=..."
        )
    if members not in kinds:
        raise UsageError(f"members must be {choices}, not {members!r}")
    return members


def list_limit(limit: object) -> int | None:
    """Check the most results to list."""
    return None if limit is None else whole_number(limit, "limit")


def nodes_named(graph: MixedGraph, names: Names) -> list[str]:
    """Return one node or several, as the graph spells them."""
    return [node_named(graph, name) for name in as_names(names, graph.__contains__)]


def whole_number(value: object, parameter: str, least: int | None = 0) -> int:
    """Check a count."""
    if not hasattr(value, "__index__"):
        raise ArgumentTypeError(f"{option(parameter)} must be a whole number, not {kind_of(value)}")
    number: int = value.__index__()
    if least is not None and number < least:
        raise UsageError(f"{option(parameter)} must be at least {least}, not {number}")
    return number


def real_number(value: object, parameter: str) -> float:
    """Check a number."""
    if isinstance(value, str) or not isinstance(value, SupportsFloat):
        raise ArgumentTypeError(f"{option(parameter)} must be a number, not {kind_of(value)}")
    return float(value)


def probability(value: object, parameter: str) -> float:
    """Check a number that lies strictly between 0 and 1."""
    if not 0 < (number := real_number(value, parameter)) < 1:
        raise UsageError(f"{option(parameter)} must lie between 0 and 1, not {number}")
    return number


def level_and_at(level: object, at: object) -> tuple[float, float | None]:
    """Check the level of an interval, and the value that a treatment is set to."""
    return probability(level, "level"), None if at is None else real_number(at, "at")


def for_reading(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options of an estimate less those that only the regression needs."""
    return {
        key: value for key, value in options.items() if key not in ("errors", "flexible", "strict")
    }


def effect_named(graph: MixedGraph, x: Name | None, y: Name | None) -> tuple[str, str] | None:
    """Check a treatment and an outcome that can be left out together."""
    if x is None and y is None:
        return None
    if x is None or y is None:
        raise UsageError(f"an effect needs both {option('x')} and {option('y')}")
    x, y = node_named(graph, x), node_named(graph, y)
    if x == y:
        raise UsageError(f"{show(x)} cannot be both the treatment and the outcome")
    return x, y

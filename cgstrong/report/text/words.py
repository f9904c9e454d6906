"""The phrases that the texts share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from cgstrong.caveats import Caveat
from cgstrong.graph import Edge
from cgstrong.names import figure, show
from cgstrong.report.numbers import interval_name
from cgstrong.report.tables import Section
from cgstrong.suggestions import option


def listed(nodes: Sequence[str], empty: str = "nothing") -> str:
    """Name all of some nodes.

    >>> listed(["a", "b", "c"])
    'a, b and c'
    """
    names = list(map(show, nodes))
    return f"{', '.join(names[:-1])} and {names[-1]}" if names[1:] else "".join(names) or empty


def estimated(effect: float, interval: tuple[float, float] | None, level: float | None) -> str:
    """Write an estimate with its interval."""
    if interval is None:
        return figure(effect)
    return f"{figure(effect)} ({interval_name(level)} {between(interval)})"


def between(interval: tuple[float, float]) -> str:
    """Write the ends of an interval."""
    return f"{figure(interval[0])} to {figure(interval[1])}"


def warnings_of(caveats: Iterable[Caveat] | None) -> Iterator[str]:
    """Yield each warning."""
    return (f"Warning: {caveat}" for caveat in caveats or ())


def requiring(edges: Iterable[Edge]) -> str:
    """Name the option that requires some edges."""
    return option("require", "; ".join(map(str, edges)))


def in_blocks(*blocks: Iterable[Section]) -> Iterator[Section]:
    """Put a blank line between the blocks that are not empty."""
    for number, block in enumerate(filter(None, map(list, blocks))):
        yield from [""] * bool(number)
        yield from block

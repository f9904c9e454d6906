"""What a check of the model found. Unlike a note, it is part of the result."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from cgstrong.errors import DataError
from cgstrong.flags import with_flags
from cgstrong.names import NodeNames
from cgstrong.notes import warn_in_python

CaveatKind = Literal["curved", "overlap", "codes", "dependent_rows", "weak_instrument"]


class Caveat(NamedTuple):
    """One of the `warnings` of a result: the data go against something that it assumes.

    Attributes:
        kind: "curved", "overlap", "codes", "dependent_rows" or "weak_instrument".
        columns: The columns that it is about.
        message: What was seen, how far it moves the answer, and what to pass.

    >>> data = Moments.from_rows("zxy", [[z, z**3 + z % 7, z**3 + z % 5] for z in range(-99, 99)])
    >>> [caveat.kind for caveat in estimate_effect(data, "x", "y", "z").warnings]
    ['overlap']
    """

    kind: CaveatKind
    columns: NodeNames
    message: str


def distinct(caveats: Iterable[Caveat]) -> tuple[Caveat, ...]:
    """Keep the first warning of each kind on the same columns."""
    found: dict[object, Caveat] = {}
    for caveat in caveats:
        found.setdefault((caveat.kind, caveat.columns), caveat)
    return tuple(found.values())


def warning_entries(warnings: Sequence[Caveat] | None) -> list[dict[str, Any]] | None:
    """Return warnings as JSON. They are None where nothing could be checked."""
    if warnings is None:
        return None
    return [{**caveat._asdict(), "message": with_flags(caveat.message)} for caveat in warnings]


def announce(caveats: Iterable[Caveat] | None, strict: bool = False) -> None:
    """Give the warnings of a result to a Python caller, who may never look at that attribute."""
    for caveat in caveats or ():
        if strict:
            raise DataError(caveat.message)
        warn_in_python(caveat.message)

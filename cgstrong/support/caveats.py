"""What a check of the model found. Unlike a note, it is part of the result."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames
from cgstrong.support.notes import warn, warn_in_python
from cgstrong.support.suggestions import Suggestion, in_the_shell, option

CaveatKind = Literal[
    "curved", "not_continuous", "unequal_variances", "dependent_rows", "few_units", "sets_disagree"
]


@dataclass(frozen=True)
class Caveat:
    """One of the `warnings` of a result: the data go against something that it assumes.

    Attributes:
        kind: "dependent_rows", "few_units" or "sets_disagree"; from `learn` also "curved",
            "not_continuous" or "unequal_variances".
        columns: The columns that it is about.
        message: What was seen, how far it moves the answer, and what to pass.
        finding, suggestion: If an option would help, the two halves of that message.

    >>> data = Moments.from_rows(["x", "y"], [[n % 7, n % 7 * 2] for n in range(99)])
    >>> [caveat.kind for caveat in estimate_effect(data, "x", "y").warnings]
    ['few_units']
    """

    kind: CaveatKind
    columns: NodeNames
    message: str
    finding: str | None = field(default=None, repr=False)
    suggestion: Suggestion | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return f"{self.finding} {self.suggestion}" if self.suggestion else self.message

    def entry(self) -> dict[str, Any]:
        """Return it as JSON that names no flag, so that it can be stored."""
        entry = {"kind": self.kind, "columns": self.columns, "message": self.message}
        if self.suggestion is None:
            return entry
        return {**entry, "message": self.finding, "suggestion": self.suggestion.entry()}


def advised(kind: CaveatKind, columns: NodeNames, finding: str, step: Suggestion) -> Caveat:
    """Return a warning with a suggestion. Its `message` is that for a Python caller."""
    with in_the_shell(False):
        return Caveat(kind, columns, f"{finding} {step}", finding, step)


def distinct(caveats: Iterable[Caveat]) -> tuple[Caveat, ...]:
    """Keep the first warning of each kind on the same columns."""
    found: dict[object, Caveat] = {}
    for caveat in caveats:
        found.setdefault((caveat.kind, caveat.columns), caveat)
    return tuple(found.values())


def warning_entries(warnings: Sequence[Caveat] | None) -> list[dict[str, Any]] | None:
    """Return the warnings of a result as JSON. They are None where nothing could be checked."""
    if warnings is None:
        return None
    return [{**caveat.entry(), "message": str(caveat)} for caveat in warnings]


def fails(caveats: Sequence[Caveat] | None, strict: bool) -> bool:
    """Tell whether a result fails under `strict`. `caveats` is None if nothing was checked."""
    if strict and caveats is None:
        warn(f"{option('strict')} has no effect, as nothing was checked against rows of data")
    return strict and bool(caveats)


def announce(caveats: Sequence[Caveat] | None, strict: bool) -> None:
    """Give the warnings of a result to a Python caller, who may never look at that attribute."""
    if fails(caveats, strict) and caveats:
        raise DataError(str(caveats[0]))
    for caveat in caveats or ():
        warn_in_python(str(caveat))

"""What a graph remembers of having been learned from data, and how that is said."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from cgstrong.graph.edge import Edge
from cgstrong.graph.knowledge import Knowledge, has_tiers
from cgstrong.support.caveats import Caveat
from cgstrong.support.preparation import Preparation
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.wording import plural, printable

EdgeShares = tuple[float, float, float]  # of the resamples: adjacent, shown and strong
# What a result takes from a learned graph: unconfirmed directions, only which edges there are, or
# nothing but the knowledge.
Uses = Literal["directions", "edges", "knowledge"]


@dataclass(frozen=True)
class Provenance:
    """The record of a learned graph. It goes into files, and comes back.

    Every function that takes the graph says that it was learned, and applies the knowledge.

    Attributes:
        rows: The rows that it was learned from. None for `learn_from_oracle`.
        warnings: A `Caveat` for each check of the model that failed. None for a covariance.
        knowledge: The `Knowledge` that it was learned with, if any.
        support: After resampling, the three shares of each edge, as in `Support`.
        complete: False if the time ran out in the search.
        options: Those options of `learn` that change the search, such as `dag`, if any were given.
        resamples, ties: As in `Learned`.
        preparation: With `where` or `derive`, their `Preparation`. Later functions apply it too.

    >>> learn(simulate(loads("A -> B"), 100)).graph.learned
    Provenance(rows=100, warnings=(), knowledge=None, complete=True)
    """

    rows: int | None
    warnings: tuple[Caveat, ...] | None = None
    knowledge: Knowledge | None = None
    support: Mapping[Edge, EdgeShares] = field(default_factory=FrozenDict, repr=False)
    complete: bool = True
    options: Mapping[str, Any] = field(default_factory=FrozenDict, repr=False)
    resamples: int = field(default=0, repr=False)
    ties: tuple[Edge, ...] = field(default=(), repr=False)
    preparation: Preparation | None = field(default=None, repr=False)

    @property
    def confirmed(self) -> bool:
        """Whether all its directions are: the search ended, and the table passed the check."""
        return self.complete and self.warnings == ()


def why_unconfirmed(learned: Provenance) -> str:
    """Say why the data confirm no direction, as a clause."""
    if not learned.complete:
        return "the search was cut short"
    if learned.warnings is None:
        return "the model cannot be checked without the rows"
    return "the table failed the check of the model"


def _origin(learned: Provenance) -> str:
    source = "a test of your own" if learned.rows is None else plural(learned.rows, "row")
    if learned.preparation and learned.preparation.where:
        source += f" (where {printable(learned.preparation.condition)})"
    knowledge = "" if learned.knowledge is None else " and some knowledge"
    return f"graph was learned from {source}{knowledge}"


def in_one_sentence(learned: Provenance, start: str = "This") -> str:
    """Say what a graph was learned from, and how far to trust it. There is no full stop."""
    if learned.confirmed:
        return f"{start} {_origin(learned)}, and may be wrong"
    which = "its directions" if learned.knowledge is None else "its other directions"
    origin = _origin(learned) + ("" if learned.knowledge is None else " of directions")
    return f"{start} {origin}, and {which} are unconfirmed, as {why_unconfirmed(learned)}"


def said_of(learned: Provenance, uses: Uses = "directions", *, as_note: bool = False) -> list[str]:
    """Return what a reader of any result must see: one line, or perhaps a warning of several."""
    start = "this" if as_note else "This"
    if learned.confirmed:
        return [f"{in_one_sentence(learned, start)}. Every result holds only within it."]
    if uses != "directions":
        doubt = f" An edge may be missing or false, as {why_unconfirmed(learned)}."
        origin = f"{start} {_origin(learned)}.{doubt if uses == 'edges' else ''}"
        return [f"{origin} The result uses no direction that is unconfirmed."]
    first = in_one_sentence(learned, start if as_note else "Warning: this")
    return [f"{first}.", *map(str, learned.warnings or ()), how_to_confirm(learned)]


def how_to_confirm(learned: Provenance) -> str:
    """Say what would give the directions that are unconfirmed."""
    if not learned.complete:
        return f"Learn again with a higher {option('time_limit')}."
    if learned.knowledge and has_tiers(learned.knowledge):
        return f"Finer tiers would give more directions, and so would {option('require')}."
    search = "" if learned.options.get("method") != "tests" else " by score,"
    return (
        f"Tiers would give directions. Learn again{search} with {option('tier')} for each step in "
        "time, earliest first, and '*' for all other columns."
    )

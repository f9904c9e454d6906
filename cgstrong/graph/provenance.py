"""What a graph remembers of having been learned from data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from cgstrong.graph.edge import Edge
from cgstrong.graph.knowledge import Knowledge, has_tiers
from cgstrong.support.caveats import Caveat
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.wording import plural

EdgeShares = tuple[float, float, float]  # of the resamples: adjacent, shown and strong


@dataclass(frozen=True)
class Provenance:
    """The record of a graph that was learned by score. It goes into files, and comes back.

    Every function that takes the graph says that it was learned, and applies the knowledge.

    Attributes:
        rows: The rows that it was learned from.
        warnings: A `Caveat` for each check of the model that failed. None for a covariance.
        knowledge: The `Knowledge` that it was learned with, if any.
        support: With `bootstrap`, the three shares of each edge, as in `Support`.

    >>> learn(simulate(loads("A -> B"), 100)).graph.learned
    Provenance(rows=100, warnings=(), knowledge=None)
    """

    rows: int
    warnings: tuple[Caveat, ...] | None = None
    knowledge: Knowledge | None = None
    support: Mapping[Edge, EdgeShares] = field(default_factory=FrozenDict, repr=False)


def in_one_sentence(learned: Provenance, *, as_note: bool = False) -> str:
    """Say what a graph was learned from, and how far to trust it. There is no full stop."""
    knowledge = "" if learned.knowledge is None else " and some knowledge"
    start = "this" if as_note else "Warning: this" if learned.warnings else "This"
    doubt = "its arrows cannot be trusted" if learned.warnings else "may be wrong"
    return f"{start} graph was learned from {plural(learned.rows, 'row')}{knowledge}, and {doubt}"


def said_of(learned: Provenance, *, as_note: bool = False) -> list[str]:
    """Return what a reader of any result must see: one line, or with warnings several."""
    first = in_one_sentence(learned, as_note=as_note)
    if not learned.warnings:
        return [f"{first}. Every result holds only within it."]
    said = [
        f"{first}. The data go against the model that the learner assumes:",
        *map(str, learned.warnings),
    ]
    if not (learned.knowledge and has_tiers(learned.knowledge)):
        said.append(
            f"What helps most is the order in time. Learn again with {option('tier')} for each "
            "step, earliest first, and '*' for all other columns."
        )
    return said

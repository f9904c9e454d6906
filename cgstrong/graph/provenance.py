"""What a graph remembers of having been learned from data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from cgstrong.caveats import Caveat
from cgstrong.graph.edge import Edge
from cgstrong.graph.knowledge import Knowledge
from cgstrong.names import plural
from cgstrong.records import FrozenDict

Shares = tuple[float, float, float]  # of the resamples: adjacent, shown and strong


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
    support: Mapping[Edge, Shares] = field(default_factory=FrozenDict, repr=False)


def said_of(learned: Provenance) -> list[str]:
    """Return what a reader of any result must see: one line, or with warnings several."""
    how = f"learned from {plural(learned.rows, 'row')}"
    if learned.knowledge is not None:
        how += " and some knowledge"
    if not learned.warnings:
        return [f"This graph was {how}, and may be wrong. Every result holds only within it."]
    return [
        f"Warning: this graph was {how}, and its arrows cannot be trusted. The data go against "
        "the model that the learner assumes:",
        *(caveat.message for caveat in learned.warnings),
        "What helps most is the order in time. Learn again with `tier` for each step, earliest "
        "first, and '*' for all other columns.",
    ]

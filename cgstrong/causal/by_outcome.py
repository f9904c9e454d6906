"""What `identify` and `adjust` return for several outcomes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from cgstrong.causal.bounds.results import Adjustment
from cgstrong.causal.identification.results import Identification
from cgstrong.graph.provenance import Provenance
from cgstrong.support.results import Publishable

Result = TypeVar("Result", Identification, Adjustment)


@dataclass(frozen=True, repr=False)
class ByOutcome(Publishable, Mapping[str, Result], Generic[Result]):
    """The result for each outcome, in the order that was asked. It shows as one table.

    >>> found = identify(loads("Z -> X -> A <- Z; X -> B"), "X", ["A", "B"])
    >>> {outcome: one.conclusion.adjust for outcome, one in found.items()}
    {'A': ('Z',), 'B': ()}
    """

    results: Mapping[str, Result]

    def __getitem__(self, outcome: str) -> Result:
        return self.results[outcome]

    def __iter__(self) -> Iterator[str]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    @property
    def learned(self) -> Provenance | None:
        """If the graph was learned, its `Provenance`."""
        return next(iter(self.values())).learned

"""What `adjust` returns: the adjusting sets of a treatment, and the bounds that they give."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from cgstrong.causal.conclusion import Conclusion, Members
from cgstrong.estimation.options import Estimation
from cgstrong.estimation.results import Estimate, Interval, value_of
from cgstrong.graph import Edge, MixedGraph
from cgstrong.graph.provenance import Provenance
from cgstrong.support.caveats import Caveat
from cgstrong.support.listing import Completion
from cgstrong.support.names import NodeNames
from cgstrong.support.results import FromConclusion, Publishable, Shown


@dataclass(frozen=True, repr=False)
class Bounds(Shown):
    """The effects of X on Y over the members of a class, as `effect_bounds` gives them.

    Attributes:
        conclusion: The `Conclusion`.
        effects: An `Estimate` for each adjusting set.
        directed_path: Whether any member has a directed path from X to Y.
        contradictions: The effects that the graph makes 0, and the data do not.
        if_arrow: If the effect is 0 as X and Y share an undirected edge, the `Estimate` if that
            were X -> Y.
        levels: If X has more than two levels, `Bounds` for each but the reference. The `effects`
            and `bounds` here then span them all.
        relearned: The `interval`, if the graph was learned again to add the doubt about it.
        outcome_level, warnings, learned: Those of the conclusion.

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 0.5], [0.5, 1]])
    >>> result = effect_bounds(loads("X -- Y"), "X", "Y", data)
    >>> result.bounds, result.verdict
    ((0.0, 0.5), 'neither')
    """

    conclusion: Conclusion
    effects: tuple[Estimate, ...]
    directed_path: bool
    contradictions: tuple[Estimate, ...] = ()
    if_arrow: Estimate | None = None
    levels: Mapping[str, Bounds] | None = None
    relearned: Interval | None = None

    outcome_level = FromConclusion[str | None]()
    warnings = FromConclusion[tuple[Caveat, ...] | None]()
    learned = FromConclusion[Provenance | None]()

    @property
    def is_zero(self) -> bool:
        """Whether the graph makes the effect 0, whatever the data."""
        return self.conclusion.answer == "zero"

    @property
    def agreed(self) -> bool:
        """Whether the graph shows that all the sets estimate one effect."""
        return self.conclusion.is_identified

    @property
    def bounds(self) -> Interval:
        """The least and the greatest effect, with 0 for each that the graph makes 0.

        If the list of sets was cut short, or an estimate is withheld, there is no bound.
        """
        if self.is_zero:
            return 0.0, 0.0
        if self.conclusion.withheld or not self.conclusion.complete:
            return -math.inf, math.inf
        return extremes(one for one in self.effects if not one.withheld)

    implied = bounds

    @property
    def interval(self) -> Interval | None:
        """The bounds with sampling error, and with any doubt about the graph."""
        if self.relearned:
            return self.relearned
        ends = [end for entry in self.effects for end in entry.interval or ()]
        if not ends:
            return None
        if not (self.is_zero and self.contradictions):
            ends += self.bounds
        return min(ends), max(ends)

    @property
    def verdict(self) -> Literal["identified", "sign", "neither"]:
        """Whether the members agree on the effect, only on its sign, or on neither."""
        # A learned graph gives estimates where a drawn one gives 0, and noise has a sign too.
        low, high = (self.learned and self.interval) or self.bounds
        return "identified" if self.agreed else "sign" if low > 0 or high < 0 else "neither"

    @property
    def rests_on(self) -> Edge | None:
        """If only edges that were learned would make the effect 0, the first of those."""
        return next(iter(self.conclusion.doubts), None)

    @property
    def is_learned(self) -> bool:
        """Whether the graph was learned, so that all this holds only within it."""
        return self.learned is not None

    @property
    def samples(self) -> tuple[int | None, ...]:
        """The rows that each effect was estimated from."""
        return tuple(one.samples for one in self.effects)

    @property
    def reference(self) -> str | None:
        """If X is a category, the level that the others are compared with."""
        return self.effects[0].reference


def extremes(effects: Iterable[Estimate]) -> Interval:
    """Return the least and the greatest effect, with 0 for each that the graph makes 0.

    One that is withheld could be anything.
    """
    effects = list(effects)
    if any(one.withheld for one in effects):
        return -math.inf, math.inf
    values = list(map(value_of, effects))
    return min(values), max(values)


def by_level(result: Bounds) -> Iterable[Bounds]:
    """Return the bounds for each level of the treatment, or else these alone."""
    return result.levels.values() if result.levels else [result]


@dataclass(frozen=True, repr=False)
class Adjustment(Publishable):
    """The adjusting sets of a treatment, and with data its effects, as `adjust` gives them.

    Attributes:
        conclusion: The `Conclusion`. Of a ranking, it is that for the first outcome.
        outcome: The outcome that was asked about, if any.
        graph: The graph as drawn.
        sets: The sets, smallest first.
        complete: Whether all are listed.
        bounds: With data, the `Bounds` of the outcome, or without one of every other node, ranked.
        samples, dropped: The fewest rows that an estimate used, and the most that one lost.
        levels: If the treatment is a category, its levels. The first is the reference.
        relearn: The number of resamples that the graph was learned from again.
        warnings: A `Caveat` for each check that failed, for any outcome. None without rows.
        latent, narrowed, learned, estimation, level, at: Those of the conclusion.

    >>> adjust(loads("A -> X"), "X").sets
    ((), ('A',))
    """

    conclusion: Conclusion
    outcome: str | None
    graph: MixedGraph
    sets: Iterable[NodeNames]
    complete: bool | Completion
    bounds: Mapping[str, Bounds] | None = None
    samples: int | None = None
    dropped: int = 0
    levels: tuple[str, ...] = ()
    relearn: int = 0
    warnings: tuple[Caveat, ...] | None = None

    latent = FromConclusion[NodeNames]()
    narrowed = FromConclusion[bool]()
    learned = FromConclusion[Provenance | None]()
    estimation = FromConclusion[Estimation | None]()
    level = FromConclusion[float]()
    at = FromConclusion[float | None]()

    @property
    def treatment(self) -> str:
        """The treatment."""
        return self.conclusion.treatments[0]

    @property
    def members(self) -> Members:
        """The kind of member that the sets come from, or "loose"."""
        return self.conclusion.belief


@dataclass(frozen=True, repr=False)
class Ranking(Shown, Mapping[str, Bounds]):
    """The `Bounds` of each outcome of an `adjustment`, the surest effect first."""

    adjustment: Adjustment

    def __getitem__(self, outcome: str) -> Bounds:
        return (self.adjustment.bounds or {})[outcome]

    def __iter__(self) -> Iterator[str]:
        return iter(self.adjustment.bounds or ())

    def __len__(self) -> int:
        return len(self.adjustment.bounds or ())

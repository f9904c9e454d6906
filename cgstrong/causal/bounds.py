"""The bounds of a causal effect over the members of a class."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from cgstrong.causal.conclusion import Conclusion
from cgstrong.graph import Edge
from cgstrong.models.effect import Effect, Interval
from cgstrong.support.caveats import Caveat
from cgstrong.support.results import Record, Shown

Verdict = Literal["identified", "sign", "neither"]


class _Fields(NamedTuple):
    effects: tuple[Effect, ...]
    directed_path: bool


class Bounds(Shown, Record, _Fields):
    """The effects of X on Y over the members of a class, as `effect_bounds` gives them.

    It unpacks as its first two attributes.

    Attributes:
        effects: An `Effect` for each adjusting set.
        directed_path: Whether any member has a directed path from X to Y.
        agreed: Whether the graph shows that all the sets estimate one effect.
        contradictions: The effects that the graph makes 0, and the data do not.
        is_learned: Whether the graph was learned, so that all this holds only within it.
        rests_on: If the effect is 0 only through an edge that was learned, that edge.
        if_arrow: If it is 0 as X and Y share an undirected edge, the `Effect` if that were X -> Y.
        samples: The rows that each effect was estimated from.
        reference: If X is a category, the level that the others are compared with.
        levels: If X has more than two levels, `Bounds` for each but the reference. The `effects`
            and `bounds` here then span them all.
        relearned: With `relearn`, an interval that includes the doubt about the graph.
        outcome_level, warnings: As for an `Effect`, over all the sets.
        conclusion: The `Conclusion`.

    >>> data = Moments.from_covariance(["X", "Y"], [[1, 0.5], [0.5, 1]])
    >>> result = effect_bounds(loads("X -- Y"), "X", "Y", data)
    >>> result.bounds, result.verdict
    ((0.0, 0.5), 'neither')
    """

    agreed: bool | None = None
    contradictions: tuple[Effect, ...] = ()
    is_learned: bool = False
    rests_on: Edge | None = None
    if_arrow: Effect | None = None
    samples: tuple[int | None, ...] = ()
    reference: str | None = None
    levels: Mapping[str, Bounds] | None = None
    relearned: Interval | None = None
    outcome_level: str | None = None
    warnings: tuple[Caveat, ...] | None = None
    conclusion: Conclusion | None = None

    @property
    def is_zero(self) -> bool:
        """Whether the graph makes the effect 0, whatever the data."""
        return not self.directed_path or all(entry.vanishes for entry in self.effects)

    @property
    def bounds(self) -> Interval:
        """The least and the greatest effect, with 0 for each that the graph makes 0."""
        values = [0.0 if self.is_zero or entry.vanishes else entry.effect for entry in self.effects]
        return min(values), max(values)

    @property
    def implied(self) -> Interval:
        """The same as `bounds`."""
        return self.bounds

    @property
    def interval(self) -> Interval | None:
        """The bounds with sampling error added: the span of the confidence intervals, if any."""
        ends = [end for entry in self.effects for end in entry.interval or ()]
        if not ends:
            return None
        if not (self.is_zero and self.contradictions):
            ends += self.bounds
        return min(ends), max(ends)

    @property
    def verdict(self) -> Verdict:
        """Whether the members agree on the effect, only on its sign, or on neither."""
        low, high = self.bounds
        # Only bounds that were built by hand have no word from the graph.
        if math.isclose(low, high, rel_tol=1e-9) if self.agreed is None else self.agreed:
            return "identified"
        return "sign" if low > 0 or high < 0 else "neither"


def ranked(results: Mapping[str, Bounds]) -> dict[str, Bounds]:
    """Sort by the effect that is sure, the bound nearest 0, and then by the one possible."""

    def strength(y: str) -> tuple[float, float]:
        # The last digits vary with the machine, and must not break ties.
        low, high = (float(f"{bound:.12g}") for bound in results[y].bounds)
        return -max(low, -high, 0), -max(-low, high)

    return {y: results[y] for y in sorted(results, key=strength)}


def by_level(result: Bounds, levels: Sequence[str] = ()) -> list[tuple[str | None, Bounds]]:
    """Return the bounds for each of the treatment's `levels` but the first, or for a number."""
    return (
        list(result.levels.items()) if result.levels else [(levels[1] if levels else None, result)]
    )

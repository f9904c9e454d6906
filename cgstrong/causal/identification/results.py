"""What `identify` returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.question import Belief
from cgstrong.estimation.options import Estimation
from cgstrong.estimation.results import Alternative, Estimate, TwoStage
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.knowledge import Knowledge
from cgstrong.graph.provenance import Provenance
from cgstrong.support.caveats import Caveat
from cgstrong.support.listing import Completion
from cgstrong.support.names import NodeNames
from cgstrong.support.results import FromConclusion, Publishable


@dataclass(frozen=True)
class Level:
    """The answer under one belief about the true graph.

    Attributes:
        conclusion: The `Conclusion` under this belief.
        minimal: If adjusting gives the effect, the valid sets with no valid proper subset,
            smallest first.
        precise: Then, the set to estimate with.
        complete: Whether all the minimal sets are listed.
        by_set: With `each_set`, an `Estimate` for each of the first eight minimal sets.
        unsettled: If the graphs disagree on an edge that starts a causal path, that edge as drawn.
        why, valid, contradicted, indirect, two_stage: Those of the conclusion.

    >>> identify(loads("Z -> X -> Y <- Z"), "X", "Y").levels["drawn"].minimal
    (('Z',),)
    """

    conclusion: Conclusion
    minimal: Iterable[NodeNames] = ()
    precise: NodeNames | None = None
    complete: bool | Completion = True
    by_set: tuple[Estimate, ...] = ()
    unsettled: Edge | None = None

    why = FromConclusion[str]()
    valid = FromConclusion[bool | None]()
    contradicted = FromConclusion[bool]()
    indirect = FromConclusion[Estimate | None]()
    two_stage = FromConclusion[TwoStage | None]()

    @property
    def verdict(self) -> Literal["zero", "adjust", "open"]:
        """The conclusion's answer if that is "zero" or "adjust", and otherwise "open"."""
        answer = self.conclusion.answer
        return answer if answer in ("zero", "adjust") else "open"

    @property
    def effects(self) -> tuple[Estimate, ...]:
        """For "adjust" with data, an `Estimate` for each treatment, or each of its levels."""
        return self.conclusion.estimates if self.conclusion.answer == "adjust" else ()

    @property
    def rests_on(self) -> Edge | None:
        """If only edges that were learned would make the effect 0, the first of those."""
        return next(iter(self.conclusion.doubts), None)

    @property
    def otherwise(self) -> tuple[Estimate, ...]:
        """Then, an `Estimate` for each effect that there may be if those are wrong."""
        found = self.conclusion
        return tuple(one for one in found.estimates if found.doubts and not one.vanishes)

    @property
    def alternatives(self) -> tuple[Alternative, ...]:
        """If no set is valid as drawn, each `Alternative`: instruments and mediators."""
        return self.conclusion.alternatives or ()

    @property
    def total(self) -> Estimate | None:
        """With `direct` and data, the `Estimate` of the total effect, if there is one."""
        return self.conclusion.total.estimates[0] if self.conclusion.total else None


@dataclass(frozen=True, repr=False)
class Identification(Publishable):
    """Whether an effect is identified by adjustment, as `identify` gives it.

    Attributes:
        levels: A `Level` for "drawn", "maximal" and "all", or those that are asked or available.
        belief: The one that leads. That is "drawn", unless the graph was learned, looks like a
            CPDAG or goes against what is known: then it is "maximal".
        graph: The graph as drawn.
        given: The set that was tested, if any.
        unavailable: The beliefs that have no answer, since the graph has a ``<->``.
        selected: The nodes by which the units were chosen.
        varying: Those of them that vary in the data, which every estimate adjusts for.
        filtered: Those of them that only `where` names.
        known: The `Knowledge` that was stated or recorded, if any.
        by_experiment: With `experiment`, the `Knowledge` that it was taken to give.
        products_with: The nodes that a formula multiplies with a treatment, and that `by` can take.
        treatments, outcome, direct, latent, narrowed, learned: Those of the conclusion.
        estimation, level, outcome_level, warnings: Likewise.

    >>> levels = identify(loads("Z -> X -> Y <- Z"), "X", "Y").levels
    >>> {belief: level.verdict for belief, level in levels.items()}
    {'drawn': 'adjust', 'maximal': 'open', 'all': 'open'}
    """

    levels: Mapping[Belief, Level]
    belief: Belief
    graph: ChainGraph
    given: NodeNames | None = None
    unavailable: tuple[Belief, ...] = ()
    selected: NodeNames = ()
    varying: NodeNames = ()
    known: Knowledge | None = None
    products_with: NodeNames = ()
    filtered: NodeNames = ()
    by_experiment: Knowledge | None = None

    treatments = FromConclusion[NodeNames]()
    outcome = FromConclusion[str]()
    direct = FromConclusion[bool]()
    latent = FromConclusion[NodeNames]()
    narrowed = FromConclusion[bool]()
    learned = FromConclusion[Provenance | None]()
    estimation = FromConclusion[Estimation | None]()
    level = FromConclusion[float]()
    outcome_level = FromConclusion[str | None]()
    warnings = FromConclusion[tuple[Caveat, ...] | None]()

    @property
    def conclusion(self) -> Conclusion:
        """The `Conclusion` under the belief that leads: the one answer to go by."""
        return self.levels[self.belief].conclusion

    @property
    def complete(self) -> bool:
        """Whether all the minimal sets are listed. Streams must be gone through first."""
        return all(level.complete for level in self.levels.values())

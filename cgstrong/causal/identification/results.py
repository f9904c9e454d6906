"""What `identify` returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.findings import LevelVerdict
from cgstrong.causal.identification.levels import Belief
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.provenance import Provenance
from cgstrong.models.effect import (
    Alternative,
    Estimate,  # old pickles look for it here
    Estimation,
    TwoStage,
)
from cgstrong.support.caveats import Caveat
from cgstrong.support.listing import Completion
from cgstrong.support.names import NodeNames
from cgstrong.support.results import Shown


@dataclass(frozen=True)
class Level:
    """The answer under one belief about the true graph.

    Attributes:
        verdict: "zero" if no graph of the level has a causal path, "adjust" if some observed set
            is valid in all of them, and otherwise "open".
        minimal: For "adjust", the valid sets with no valid proper subset, smallest first.
        precise: For "adjust", the set to estimate with.
        why: The reason for the verdict, or for `valid` if a set was tested.
        valid: Whether the set that was tested is valid in every graph of the level.
        effects: For "adjust" with data, an `Estimate` for each treatment, or each of its levels.
        contradicted: Whether the data reject a 0 that the graphs imply.
        rests_on: For "zero", if that holds only through an edge that was learned, that edge.
        otherwise: Then, with data, an `Estimate` for each other effect that equivalent graphs give.
        alternatives: For "open" as drawn, each `Alternative`: instruments and mediators.
        total, indirect: With `direct` and data, an `Estimate` of any total effect, and of
            the part of it that passes other nodes.
        unsettled: If the graphs disagree on an edge that starts a causal path, that edge as drawn.
        by_set: With `each_set`, an `Estimate` for each of the first eight minimal sets.
        conclusion: The `Conclusion` under this belief.
        two_stage: With data and instruments, the `TwoStage` that uses them together.

    >>> identify(loads("Z -> X -> Y <- Z"), "X", "Y").levels["drawn"].minimal
    (('Z',),)
    """

    verdict: LevelVerdict
    minimal: Iterable[NodeNames]
    precise: NodeNames | None
    why: str
    valid: bool | None = None
    effects: tuple[Estimate, ...] = ()
    contradicted: bool = False
    rests_on: Edge | None = None
    otherwise: tuple[Estimate, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    total: Estimate | None = None
    indirect: Estimate | None = None
    unsettled: Edge | None = field(default=None, compare=False)
    by_set: tuple[Estimate, ...] = ()
    conclusion: Conclusion | None = field(default=None, compare=False, repr=False)
    two_stage: TwoStage | None = None


@dataclass(frozen=True, repr=False)
class Identification(Shown):
    """Whether an effect is identified by adjustment, as `identify` gives it.

    Attributes:
        treatments, outcome: The question.
        levels: A `Level` for "drawn", "maximal" and "all", or those that are asked or available.
        complete: Whether all the minimal sets are listed.
        given: The set that was tested, if any.
        latent: The nodes that cannot be adjusted for.
        unavailable: The beliefs that have no answer, since the graph has a ``<->``.
        narrowed: Whether knowledge narrowed the class.
        level: That of the confidence intervals.
        estimation: With data, the `Estimation`.
        outcome_level: If the outcome has two values, the one whose chance the effects change.
        warnings: A `Caveat` for each check that failed. None without rows to check.
        learned: If the graph was learned, its `Provenance`.
        direct: Whether the question is about the weight of the arrow alone.
        selected: The nodes by which the units were chosen.
        graph: The graph as drawn.
        conclusion: The `Conclusion` under the belief that leads. That is the drawing, unless it
            was learned, looks like a CPDAG or goes against what is known: then it is "maximal".
        varying: The `selected` nodes that vary in the data, which every estimate adjusts for.

    >>> levels = identify(loads("Z -> X -> Y <- Z"), "X", "Y").levels
    >>> {belief: level.verdict for belief, level in levels.items()}
    {'drawn': 'adjust', 'maximal': 'open', 'all': 'open'}
    """

    treatments: NodeNames
    outcome: str
    levels: Mapping[Belief, Level]
    complete: bool | Completion
    given: NodeNames | None = None
    latent: NodeNames = ()
    unavailable: tuple[Belief, ...] = ()
    narrowed: bool = False
    level: float = 0.95
    estimation: Estimation | None = None
    outcome_level: str | None = None
    warnings: tuple[Caveat, ...] | None = None
    learned: Provenance | None = None
    direct: bool = False
    selected: NodeNames = ()
    graph: ChainGraph | None = field(default=None, compare=False)
    conclusion: Conclusion | None = field(default=None, compare=False)
    varying: NodeNames = ()

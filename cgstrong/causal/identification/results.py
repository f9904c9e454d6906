"""What `identify` returns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from cgstrong.causal.adjustment import smallest_first
from cgstrong.causal.identification.findings import Agreement, Disagreement, Finding, LevelVerdict
from cgstrong.causal.identification.levels import Belief, Question
from cgstrong.causal.zeros import doubtful_edge, set_otherwise
from cgstrong.caveats import Caveat
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.provenance import Provenance
from cgstrong.graph.skeleton import NodeSet
from cgstrong.hooks import Shown
from cgstrong.listing import Completion, Listing
from cgstrong.models.effect import (
    Alternative,
    Estimate,  # old pickles look for it here
    Estimation,
)
from cgstrong.names import NodeNames

if TYPE_CHECKING:
    from cgstrong.models.regression import Estimator

Findings = Mapping[Belief, Finding]
MOST_SETS_SHOWN = 8  # minimal sets in a text or on a page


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
        otherwise: Then, with data, an `Estimate` for the case that the treatment is a cause.
        alternatives: For "open" as drawn, each `Alternative`: instruments and mediators.
        total, indirect: With `direct` and data, an `Estimate` of any total effect, and of
            the part of it that passes other nodes.
        unsettled: If the graphs disagree on an edge that starts a causal path, that edge as drawn.
        by_set: With `each_set`, an `Estimate` for each of the first eight minimal sets.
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


def levels_of(
    question: Question, findings: Findings, given: NodeSet | None, limit: int | None
) -> tuple[dict[Belief, Level], Completion]:
    """Name the nodes of each finding. The minimal sets come as a stream of at most `limit`."""
    levels, listings = {}, []
    for belief, finding in findings.items():
        valid, why = (None, finding.why) if given is None else finding.test(given)
        levels[belief] = Level(finding.verdict, (), None, why, valid)
        if isinstance(finding, Disagreement):
            levels[belief] = replace(levels[belief], unsettled=finding.unsettled)
        if belief == "drawn" and (others := question.alternatives(finding)):
            levels[belief] = replace(levels[belief], alternatives=tuple(others))
        if doubt := _doubt(question, finding):
            levels[belief] = replace(levels[belief], rests_on=doubt[0])
        if isinstance(finding, Agreement) and finding.verdict == "adjust":
            noun = f"minimal sets in the {belief} row"
            listings.append(Listing(finding.minimal(), noun, limit, question.members.budget))
            levels[belief] = replace(
                levels[belief],
                minimal=smallest_first(question.members.drawn, map(question.named, listings[-1])),
                precise=question.named(finding.precise or ()),
            )
    return levels, Completion(listings)


def columns_for(
    question: Question, findings: Findings, levels: Mapping[Belief, Level], given: NodeSet | None
) -> list[str]:
    """Return the nodes for which `with_effects` needs data."""
    sets = (adjust for _, _, adjust in _plans(question, findings, levels, given))
    doubts = filter(None, (_doubt(question, finding) for finding in findings.values()))
    return sorted({*question.treatments, question.outcome}.union(*sets, *(d[1] for d in doubts)))


def with_effects(
    question: Question,
    findings: Findings,
    levels: Mapping[Belief, Level],
    given: NodeSet | None,
    estimator: Estimator,
) -> dict[Belief, Level]:
    """Add the estimates to the levels, and check each 0 against the data."""
    estimated = dict(levels)
    for belief, causes, adjust in _plans(question, findings, levels, given):
        effects, contradicted = estimates_of(question, adjust, causes, estimator)
        estimated[belief] = replace(
            levels[belief], effects=effects if causes else (), contradicted=contradicted
        )
    for belief, finding in findings.items():
        if doubt := _doubt(question, finding):
            otherwise, _ = estimates_of(question, doubt[1], question.treatments, estimator)
            estimated[belief] = replace(estimated[belief], otherwise=otherwise)
    return estimated


def _doubt(question: Question, finding: Finding) -> tuple[Edge, NodeNames] | None:
    """If a 0 rests on a learned edge, return that, and the set to adjust for otherwise."""
    if isinstance(finding, Agreement) and finding.verdict == "zero":
        if question.direct:
            return _direct_doubt(question, finding)
        graph, y = finding.backdoor.graph, question.outcome
        for x in question.treatments:
            if edge := doubtful_edge(graph, question.members.known, x, y):
                barred = {*question.treatments, *question.latent}
                return edge, tuple(
                    node for node in set_otherwise(graph, x, y) if node not in barred
                )
    return None


def _direct_doubt(question: Question, finding: Agreement) -> tuple[Edge, NodeNames] | None:
    """Only an edge between the two could have been the arrow."""
    graph, (x,), y = finding.backdoor.graph, question.treatments, question.outcome
    half = graph.skeleton.adjacent[graph.skeleton.node(x)].get(finding.backdoor.outcome)
    known = question.members.known
    if half is None or not graph.skeleton.learned or (known and known.forbids(x, y)):
        return None
    parents = question.named(graph.links.parents[finding.backdoor.outcome])
    return graph.edge_of(half), tuple(node for node in parents if node not in question.latent)


def _plans(
    question: Question, findings: Findings, levels: Mapping[Belief, Level], given: NodeSet | None
) -> Iterator[tuple[Belief, NodeNames, NodeNames]]:
    """Yield the treatments that are causes, and the set tested if valid or else the precise one."""
    for belief, finding in findings.items():
        if isinstance(finding, Agreement):
            nodes = given if levels[belief].valid else finding.precise
            if nodes is not None:
                yield belief, question.named(finding.backdoor.causes), question.named(nodes)


def estimates_of(
    question: Question, adjust: NodeNames, causes: NodeNames, estimator: Estimator
) -> tuple[tuple[Estimate, ...], bool]:
    """Return the estimates, and whether the data reject a 0 for a treatment that is no cause."""
    from cgstrong.models.regression import rejects_zero

    found = estimator.effects(question.treatments, question.outcome, adjust)
    estimates = tuple(
        Estimate(
            x,
            effect.effect,
            effect.stderr,
            effect.interval,
            adjust,
            x not in causes,
            effect.samples,
            level,
            level and estimator.data.variable(x).levels[0],
            effect.risks,
            effect.risk_ratio,
        )
        for (x, level), effect in found.items()
    )
    zeros = [effect for (x, _), effect in found.items() if x not in causes]
    return estimates, any(rejects_zero(zero, estimator.level, len(zeros)) for zero in zeros)

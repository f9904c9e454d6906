"""What a question about an effect comes to. Every format shows this, and decides nothing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from cgstrong.estimation.options import Estimation
from cgstrong.estimation.results import (
    Alternative,
    Estimate,
    Mediated,
    Mediator,
    Subgroup,
    TwoStage,
)
from cgstrong.graph import Edge
from cgstrong.graph.knowledge import Fact
from cgstrong.graph.provenance import Provenance
from cgstrong.support.caveats import Caveat
from cgstrong.support.choices import Among
from cgstrong.support.names import NodeNames
from cgstrong.support.suggestions import Suggestion

MOST_SETS_SHOWN = 8  # in a text or on a page
Members = Literal["drawn", "maximal", "minimal", "all", "loose"]
Answer = Literal["zero", "adjust", "alternative", "no_set", "several", "unknown"]


@dataclass(frozen=True)
class Conclusion:
    """The answer under one belief, all that it relies on, and what to do next.

    Attributes:
        treatments, outcome, direct, at: The question. `adjust` and `plan` may leave out parts.
        belief: Which graphs may be the true one: the one "drawn", its "maximal" or "minimal"
            members, or "all". For "loose" it is all, with sets that may belong to none.
        answer: "zero"; "adjust" if a set gives the effect; "alternative" if only an instrument or
            a mediator does; "no_set" if the graphs agree on it, but no observed set is valid;
            "several" if they give different effects; "unknown" if that was not worked out.
        why: The reason, if there is one in the graph. If a set was tested, that for `valid`.
        against: What is known and the drawing goes against, as (source, target, kind): an edge
            that it lacks, or a "forbidden" arrow that it has.
        supposed: The edges that an `experiment` was taken to show as they are drawn.
        selected: The nodes marked as selected, if the answer does not allow for them.
        pattern: Whether the drawing's undirected edges were read as "direction unknown".
        adjust: For "adjust", the set to use.
        sets: The first nine sets. For "adjust" each is valid, and otherwise at most one is.
        given, valid: A set that was tested, and whether it is valid.
        estimates: With data, each `Estimate`. For "several" they are the values that the graphs
            give. For a 0 that is `contradicted` they are what the data give.
        complete: Whether no value is missing from those.
        alternatives: Each `Alternative`, the strongest first. None if none was looked for.
        two_stage: With data and instruments, the `TwoStage` estimate, which leads.
        unsettled: For "several", an arrow that only some of the graphs have.
        doubts: For "several", the learned edges that would make the effect 0 if they are right.
        by_knowledge: Whether the graph was learned, and the answer uses only what is known.
        unordered: Then, the nodes whose place in the order is needed, and not known.
        pathless: Whether a learned graph has no causal path, which is no proof of a 0.
        resamples: How many were learned from again, to add the doubt about the graph to intervals.
        contradicted: Whether the data reject a 0 that the graph implies.
        relies_on: Edges that data cannot confirm. All equivalent graphs that have them give this
            answer. It is None if the answer relies on the belief as a whole.
        total: With `direct`, the `Conclusion` on the total effect, if that is estimated too.
        indirect: Then the `Estimate` of the part that passes other nodes.
        mediated: Then that part's share of the total, as a `Mediated`. It is None if the data
            cannot tell the total from 0.
        mediators: Then a `Mediator` for each cause of the outcome that the treatment acts through.
        comparisons: With `side_by_side`, further estimates by their kind: "treated", "linear_2sls",
            "least_squares" and "unadjusted", as they apply.
        next: Each `Suggestion` of what to do next.
        warnings: A `Caveat` for each check that failed. None without rows to check.
        estimation: With data, the `Estimation`.
        level: That of the confidence intervals.
        outcome_level: If the outcome has two values, the one whose chance the effects change.
        by, adjust_within, by_is_outside: The column of any subgroups, the set that is adjusted for
            within them, and whether the graph lacks the column, so that it could not be checked.
        latent: The nodes that have no data.
        narrowed: Whether knowledge narrowed the class.
        learned: If the graph was learned, its `Provenance`.

    >>> found = identify(loads("Z -> X -> Y <- Z"), "X", "Y").conclusion
    >>> found.answer, found.adjust, [str(edge) for edge in found.relies_on]
    ('adjust', ('Z',), ['X -> Y', 'Z -> X'])
    """

    treatments: NodeNames
    outcome: str | None
    belief: Members
    answer: Answer
    direct: bool = False
    at: float | None = None
    why: str = ""
    against: tuple[Fact, ...] = ()
    supposed: tuple[Edge, ...] = ()
    selected: NodeNames = ()
    pattern: bool = False
    adjust: NodeNames | None = None
    sets: tuple[NodeNames, ...] = ()
    given: NodeNames | None = None
    valid: bool | None = None
    estimates: tuple[Estimate, ...] = ()
    complete: bool = True
    alternatives: tuple[Alternative, ...] | None = None
    unsettled: Edge | None = None
    doubts: tuple[Edge, ...] = ()
    contradicted: bool = False
    relies_on: tuple[Edge, ...] | None = None
    total: Conclusion | None = None
    indirect: Estimate | None = None
    next: tuple[Suggestion, ...] = ()
    warnings: tuple[Caveat, ...] | None = None
    latent: NodeNames = ()
    narrowed: bool = False
    level: float = 0.95
    outcome_level: str | None = None
    estimation: Estimation | None = None
    by: str | None = None
    adjust_within: NodeNames = ()
    by_is_outside: bool = False
    two_stage: TwoStage | None = None
    by_knowledge: bool = False
    unordered: NodeNames = ()
    pathless: bool = False
    resamples: int = 0
    mediated: Mediated | None = None
    mediators: tuple[Mediator, ...] = ()
    comparisons: Mapping[str, tuple[Estimate | TwoStage, ...]] | None = None
    learned: Provenance | None = field(default=None, repr=False)

    @property
    def among(self) -> Among:
        """Whose effect it is: "all" or "treated"."""
        return self.estimation.among if self.estimation else "all"

    @property
    def other_ways(self) -> list[TwoStage | Alternative]:
        """The instruments together, and then each instrument or mediator that differs from that."""
        ways = self.alternatives or ()
        if (lead := self.two_stage) is None:
            return list(ways)
        same = lead.instruments, lead.adjust
        return [lead, *(one for one in ways if ((one.node,), one.given) != same)]

    @property
    def withheld(self) -> tuple[Estimate, ...]:
        """Those of the `estimates` that have no number."""
        return tuple(one for one in self.estimates if one.withheld)

    @property
    def withheld_ways(self) -> tuple[TwoStage | Alternative, ...]:
        """The instruments or the mediator that lead, for each level that has no number."""
        if self.two_stage:
            return (self.two_stage,) if self.two_stage.withheld else ()
        ways = self.alternatives or ()
        return tuple(one for one in ways if one.withheld and one.node == ways[0].node)

    @property
    def withheld_subgroups(self) -> tuple[tuple[Estimate, Subgroup], ...]:
        """The subgroups that have no number, each after its estimate in all rows."""
        made = (one for one in self.estimates if not one.vanishes)
        return tuple((one, part) for one in made for part in one.subgroups if part.withheld)

    @property
    def is_withheld(self) -> bool:
        """Whether any effect that was asked for has no number, as the data cannot give it."""
        return bool(self.withheld or self.withheld_ways or self.withheld_subgroups)

    @property
    def sets_disagree(self) -> bool:
        """Whether sets that the graph calls valid give different effects."""
        return any(one.kind == "sets_disagree" for one in self.warnings or ())

    @property
    def is_identified(self) -> bool:
        """Whether the effect is 0, or adjusting gives it."""
        return self.answer in ("zero", "adjust")

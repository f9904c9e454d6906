"""The estimates of `identify`: the one asked for, and the further ones that the data can give."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Conclusion
from cgstrong.causal.identification.findings import Agreement, Finding
from cgstrong.causal.identification.levels import Belief, Question
from cgstrong.causal.identification.other_ways import OtherWays, or_a_note
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.causal.identification.splitting import set_within
from cgstrong.causal.identification.values import one_for_each_value
from cgstrong.data.table import few_values
from cgstrong.models.combined import Combined
from cgstrong.models.effect import (
    MOST_SUBGROUPS,
    Effect,
    Estimate,
    as_estimate,
    figures_of,
)
from cgstrong.models.regression import Estimator, rejects_zero
from cgstrong.models.subgroups import Subgroups, subgroups
from cgstrong.support.errors import DataError, GraphError
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.notes import warn
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import Suggestion, option, suggestion
from cgstrong.support.wording import show, show_set


class Regressions:
    """The sets to estimate with, chosen before any data are read.

    The `needed` columns give the main estimates. The `wanted` ones give further estimates, which
    must never keep those from being made.
    """

    def __init__(
        self,
        question: Question,
        findings: Mapping[Belief, Finding],
        found: Identification,
        *,
        each_set: bool,
        by: str | None,
    ) -> None:
        self.main: dict[Belief, tuple[NodeNames, NodeNames]] = {}  # the causes, and the set
        self.total: dict[Belief, NodeNames] = {}
        self.each: dict[Belief, tuple[NodeNames, ...]] = {}
        self.values: dict[Belief, tuple[list[Agreement], bool]] = {}
        self.wanted, self.instrumental = set(question.selected), set[str]()
        for belief, finding in findings.items():
            level = found.levels[belief]
            assert level.conclusion
            if isinstance(finding, Agreement) and (level.valid or finding.precise is not None):
                nodes = found.given if level.valid else question.named(finding.precise or ())
                self.main[belief] = question.named(finding.backdoor.causes), nodes or ()
            if question.direct and level.verdict != "open":
                total = question.but(direct=False).finding(belief)
                if isinstance(total, Agreement) and total.verdict == "adjust":
                    self.total[belief] = question.named(total.precise or ())
            if each_set:
                self.each[belief] = level.conclusion.sets[:MOST_SETS_SHOWN]
            is_shown = each_set or level.conclusion is found.conclusion
            if is_shown and level.conclusion.answer == "several":
                self.values[belief] = one_for_each_value(question, belief)
            elif belief == "drawn" and level.conclusion.doubts and not level.conclusion.against:
                self.values[belief] = one_for_each_value(question, "maximal")
            for one in level.alternatives:
                self.wanted.update((one.node, *one.given, *(one.then_given or ())))
            if level.alternatives:
                self.instrumental.update(*question.instruments())
        graphs = chain.from_iterable(graphs for graphs, _ in self.values.values())
        self.wanted.update(*(question.named(one.precise or ()) for one in graphs))
        self.wanted.update(
            self.instrumental, *self.total.values(), *chain.from_iterable(self.each.values())
        )
        self.within = {} if by is None else self._sets_within(question, found, by)
        sets = [nodes for _, nodes in self.main.values()]
        sets += [(by, *nodes) for nodes in self.within.values() if by is not None]
        self.needed = sorted({*question.treatments, question.outcome}.union(*sets))

    def _sets_within(
        self, question: Question, found: Identification, by: str
    ) -> dict[Belief, NodeNames]:
        """Only the belief that leads can refuse the column. Any other just has no subgroups."""
        assert found.conclusion
        sets, lead = {}, found.conclusion.belief
        for belief, (causes, nodes) in self.main.items():
            try:
                sets.update({belief: set_within(question, belief, by, nodes)} if causes else {})
            except GraphError:
                if belief == lead:
                    raise
        if lead not in sets:
            warn(f"{option('by')} has no effect, as the answer is no single estimate by adjusting")
        return sets if lead in sets else {}


class Estimates:
    """Runs those regressions."""

    def __init__(self, question: Question, regressions: Regressions, estimator: Estimator) -> None:
        self._question, self._regressions, self._estimator = question, regressions, estimator
        self._subgroups: dict[NodeNames, Subgroups] = {}  # beliefs often share a set
        self._varying = tuple(z for z in question.selected if estimator.data.varies(z))

    def added_to(self, found: Identification) -> Identification:
        """Return an identification with its estimates."""
        estimator, levels = self._estimator, dict(found.levels)
        for belief, (causes, nodes) in self._regressions.main.items():
            effects, contradicted = self._adjusted(nodes, causes)
            level = replace(
                levels[belief], effects=effects * bool(causes), contradicted=contradicted
            )
            if contradicted and level.conclusion and not level.conclusion.doubts:
                level = replace(level, conclusion=replace(level.conclusion, estimates=effects))
            levels[belief] = level
        levels = {belief: self._with_further(belief, one) for belief, one in levels.items()}
        if not estimator.how.is_linear and self._regressions.total:
            asked = option("flexible" if estimator.how.among == "all" else "among")
            warn(f"with {asked}, effects need not add up, so there is no indirect part")
        outcome_level = estimator.outcome_level(found.outcome)
        # Equivalent graphs imply the same independences, so data that reject one reject them all.
        is_rejected = any(one.contradicted for one in levels.values())
        for belief, level in levels.items():
            assert level.conclusion
            conclusion = replace(
                level.conclusion,
                contradicted=is_rejected,
                warnings=estimator.warnings,
                outcome_level=outcome_level,
                among=estimator.how.among,
            )
            levels[belief] = replace(level, conclusion=conclusion)
        return replace(
            found,
            levels=FrozenDict(levels),
            estimation=estimator.how,
            outcome_level=outcome_level,
            warnings=estimator.warnings,
            varying=self._varying,
        )

    def _with_further(self, belief: Belief, level: Level) -> Level:
        regressions, conclusion = self._regressions, level.conclusion
        assert conclusion
        ways = OtherWays(self._question, self._estimator, self._in_full)
        others = tuple(map(ways.estimated, level.alternatives))
        together = ways.together(regressions.instrumental)
        each = tuple(self._with_each(regressions.each.get(belief, ()), level))
        level = replace(level, alternatives=others, by_set=each, two_stage=together)
        if belief in regressions.total:
            with or_a_note("the indirect part"):
                level = self._split(level, regressions.total[belief])
        if belief in regressions.within:
            level, conclusion = self._with_subgroups(level, conclusion, regressions.within[belief])
        if level.effects:
            steps = tuple(self._to_subgroups(belief, level.effects))
            adjust = level.effects[0].adjust
            conclusion = replace(conclusion, estimates=level.effects, adjust=adjust, next=steps)
        if self._varying:
            sets = tuple(map(self._in_full, conclusion.sets))
            given = None if conclusion.given is None else self._in_full(conclusion.given)
            conclusion = replace(conclusion, sets=sets, given=given)
        if others:
            ranked = sorted(others, key=lambda one: (one.effect is None, -(one.first_stage_f or 0)))
            conclusion = replace(conclusion, alternatives=tuple(ranked), two_stage=together)
        if belief in regressions.values:
            conclusion = self._with_values(conclusion, *regressions.values[belief])
            level = replace(level, otherwise=conclusion.estimates if conclusion.doubts else ())
        return replace(level, conclusion=conclusion)

    def _with_subgroups(
        self, level: Level, found: Conclusion, nodes: NodeNames
    ) -> tuple[Level, Conclusion]:
        question, by = self._question, self._estimator.how.by or ""
        nodes = tuple(node for node in self._in_full(nodes) if node != by)
        if nodes not in self._subgroups:
            self._subgroups[nodes] = subgroups(
                self._estimator, question.treatments, question.outcome, nodes, by
            )
        effects = []
        for one in level.effects:
            parts, p = self._subgroups[nodes].get((one.treatment, one.level), ((), None))
            effects.append(replace(one, subgroups=parts, p_differ=p))
        is_outside = by not in question.members.graph
        return replace(level, effects=tuple(effects)), replace(
            found, by=by, adjust_within=nodes, by_is_outside=is_outside
        )

    def _to_subgroups(self, belief: Belief, effects: Sequence[Estimate]) -> Iterator[Suggestion]:
        """Suggest subgroups by the first modifier that allows them."""
        table, names = self._estimator.data.table, effects[0].varies_with
        if not table or self._estimator.how.by:
            return
        is_few = {
            name: few_values(table.column(name), MOST_SUBGROUPS) is not None for name in names
        }
        for name in sorted(names, key=lambda name: not is_few[name]):
            try:
                set_within(self._question, belief, name, effects[0].adjust)
            except GraphError:
                continue
            if is_few[name]:
                yield suggestion(f"For the effect at each level of {show(name)}, pass", by=name)
            else:
                text = (
                    f"To see how it varies, cut {show(name)} into groups, and pass their column to"
                )
                yield suggestion(text, by=None)
            return

    def _with_values(
        self, found: Conclusion, graphs: list[Agreement], complete: bool
    ) -> Conclusion:
        question, groups = self._question, []
        for one in graphs:
            nodes, causes = question.named(one.precise or ()), question.named(one.backdoor.causes)
            with or_a_note(f"the set {show_set(nodes)}"):
                groups.append(self._adjusted(nodes, causes)[0] if causes else self._zeros())
        values = [one for group in groups for one in group if not (found.doubts and one.vanishes)]
        return replace(
            found,
            estimates=tuple(sorted(values, key=lambda one: 0 if one.vanishes else one.effect)),
            complete=complete and len(groups) == len(graphs),
        )

    def _zeros(self) -> tuple[Estimate, ...]:
        """A graph without a causal path gives 0 for each treatment and level, with no data."""
        variables = map(self._estimator.data.variable, self._question.treatments)
        return tuple(
            Estimate(x.name, 0.0, None, None, (), True, None, level, level and x.levels[0])
            for x in variables
            for level in x.levels[1:] or [None]
        )

    def _in_full(self, nodes: NodeNames) -> NodeNames:
        """Every set is valid only beside the selected nodes, so one that varies must be in it."""
        return tuple(natural_order({*nodes, *self._varying}))

    def _adjusted(self, nodes: NodeNames, causes: NodeNames) -> tuple[tuple[Estimate, ...], bool]:
        """Return the estimates, and whether the data reject the 0 of any that is no cause."""
        question, estimator = self._question, self._estimator
        found = estimator.effects(question.treatments, question.outcome, self._in_full(nodes))
        estimates = tuple(
            as_estimate(
                effect._replace(vanishes=x not in causes),
                x,
                level,
                level and estimator.data.variable(x).levels[0],
            )
            for (x, level), effect in found.items()
        )
        zeros = [effect for (x, _), effect in found.items() if x not in causes]
        return estimates, any(rejects_zero(zero, estimator.level, len(zeros)) for zero in zeros)

    def _with_each(self, sets: Iterable[NodeNames], level: Level) -> Iterator[Estimate]:
        causes = tuple(one.treatment for one in level.effects if not one.vanishes)
        for nodes in sets:
            with or_a_note(f"the set {show_set(nodes)}"):
                yield from self._adjusted(nodes, causes)[0]

    def _split(self, level: Level, nodes: NodeNames) -> Level:
        (x,), y, estimator = self._question.treatments, self._question.outcome, self._estimator
        if estimator.data.variable(x).is_wide:
            raise DataError(f"{show(x)} has more than two levels")
        (total,), _ = self._adjusted(nodes, (x,))
        if not estimator.how.is_linear:
            return replace(level, total=total)
        part = Effect((), **figures_of(total), p=total.p, df=total.df)
        if level.effects:
            steps = (x, y, total.adjust), (x, y, level.effects[0].adjust)
            part = Combined(estimator, *steps).difference()
        indirect = as_estimate(part._replace(adjust=total.adjust), x, total.level, total.reference)
        return replace(level, total=total, indirect=indirect)

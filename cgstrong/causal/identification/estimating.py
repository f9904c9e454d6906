"""The estimates of `identify`: the one asked for, and the further ones that the data can give."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Conclusion
from cgstrong.causal.extremes import sets_to_estimate
from cgstrong.causal.identification.findings import Agreement
from cgstrong.causal.identification.mediation import Steps, step_estimate
from cgstrong.causal.identification.other_ways import OtherWays, or_a_note
from cgstrong.causal.identification.question import Belief, Question
from cgstrong.causal.identification.regressions import Regressions, set_within, values_with
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.causal.orders import Orders
from cgstrong.data.table import few_values
from cgstrong.estimation.agreement import check_agreement
from cgstrong.estimation.combined import Combined
from cgstrong.estimation.estimator import Estimator, rejects_zero
from cgstrong.estimation.gaps import costly_among, note_left_out
from cgstrong.estimation.results import (
    MOST_SUBGROUPS,
    Alternative,
    Estimate,
    Mediated,
    Mediator,
    as_zero,
    figures_of,
    value_of,
)
from cgstrong.estimation.subgroups import Subgroups, subgroups
from cgstrong.support.errors import DataError, GraphError
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.notes import listening, warn
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import Suggestion, option, suggestion
from cgstrong.support.wording import listed, show, show_set


class Estimates:
    """Runs those regressions."""

    def __init__(self, question: Question, regressions: Regressions, estimator: Estimator) -> None:
        self._question, self._regressions, self._estimator = question, regressions, estimator
        self._subgroups: dict[NodeNames, Subgroups] = {}  # beliefs often share a set
        self._left_out: set[str] = set()
        self._varying = tuple(z for z in question.selected if estimator.data.varies(z))

    def added_to(self, found: Identification) -> Identification:
        """Return an identification with its estimates."""
        estimator, levels = self._estimator, dict(found.levels)
        # Equivalent graphs imply the same independences, so data that reject one reject them all.
        is_rejected = False
        for belief, (causes, nodes) in self._regressions.main.items():
            if finding := self._regressions.findings.get((belief, False)):
                nodes = self._fullest(finding)
            estimates, contradicted = self._adjusted(nodes, causes)
            is_rejected |= contradicted
            conclusion = levels[belief].conclusion
            if causes:
                conclusion = replace(conclusion, estimates=estimates, adjust=estimates[0].adjust)
            elif contradicted:
                conclusion = replace(conclusion, estimates=estimates)
            levels[belief] = replace(levels[belief], conclusion=conclusion)
        levels = {belief: self._with_further(belief, one) for belief, one in levels.items()}
        self._compare_sets(levels[found.belief].conclusion)
        for belief, level in levels.items():
            conclusion = replace(
                level.conclusion,
                contradicted=is_rejected,
                warnings=estimator.warnings,
                outcome_level=estimator.outcome_level(found.outcome),
                estimation=estimator.how,
            )
            levels[belief] = replace(level, conclusion=conclusion)
        return replace(found, levels=FrozenDict(levels), varying=self._varying)

    def _fullest(self, finding: Agreement) -> NodeNames:
        """Return the set to estimate with, which has no column with gaps that it can do without."""
        question, table = self._question, self._estimator.table
        ends, best = [*question.treatments, question.outcome], question.named(finding.precise or ())
        if not (table and all(z in table for z in best) and costly_among(table, best, ends)):
            return best
        number, nodes = question.members.drawn.skeleton.node, question.members.graph.nodes
        finding = finding.without(number(z) for z in nodes if z not in table and z not in ends)
        others = [z for z in nodes if z in table and z not in (*ends, *question.selected)]
        needed = [*ends, *self._varying]
        while costly := costly_among(table, others, needed):
            others.remove(costly[0])
            if (fewer := finding.without([number(costly[0])])).precise is None:
                needed.append(costly[0])
            else:
                finding = fewer
        fullest = question.named(finding.precise or ())
        left_out = costly_among(table, set(best).difference(fullest), needed)
        if not self._left_out.issuperset(left_out):
            note_left_out(left_out)
            self._left_out.update(left_out)
        return fullest

    def _compare_sets(self, found: Conclusion) -> None:
        """The answer is about to call other sets valid too, so they must give the same effect."""
        if found.answer == "adjust" and found.given is None:
            present = set(self._estimator.data.names)
            sets = [
                z for z in found.sets[:MOST_SETS_SHOWN] if z != found.adjust and present >= {*z}
            ]
            check_agreement(
                self._estimator, found.estimates, self._question.outcome, sets, len(sets)
            )

    def _with_further(self, belief: Belief, level: Level) -> Level:
        regressions = self._regressions
        found = self._with_alternatives(level.conclusion)
        by_set = tuple(self._with_each(regressions.each.get(belief, ()), level.effects))
        if belief in regressions.total:
            with or_a_note("the indirect part"):
                nodes = self._fullest(regressions.findings[belief, True])
                found = self._with_total(found, replace(regressions.total[belief], adjust=nodes))
        if found.indirect:
            steps = regressions.steps.get(belief, ())
            found = replace(found, mediators=tuple(self._mediators(steps)))
        if belief in regressions.within and not all(one.withheld for one in found.estimates):
            found = self._with_subgroups(found, self._within(belief, found.adjust or ()))
        if found.withheld:
            found = replace(found, next=tuple(self._to_one_column(found)))
        elif level.effects:
            found = replace(found, next=tuple(self._to_subgroups(belief, level.effects)))
        if self._varying:
            sets = tuple(map(self._in_full, found.sets))
            given = None if found.given is None else self._in_full(found.given)
            found = replace(found, sets=sets, given=given)
        if belief in regressions.values:
            found = self._with_values(found, *regressions.values[belief])
        if belief in regressions.orders:
            found = self._with_values(found, *self._of_orders(regressions.orders[belief]))
        return replace(level, conclusion=found, by_set=by_set)

    def _of_orders(self, orders: Orders) -> tuple[list[Agreement], bool]:
        question, sets = self._question, []
        if not question.treatments[1:]:
            with or_a_note("the range of the effect"):
                asked = question.treatments[0], question.outcome, self._estimator.data
                sets = sets_to_estimate(orders, *asked)
        return values_with(question, sets, bool(sets))

    def _with_alternatives(self, found: Conclusion) -> Conclusion:
        if not found.alternatives:
            return found
        ways = OtherWays(self._question, self._estimator, self._in_full)
        others = list(map(ways.estimated, found.alternatives))
        others.sort(key=_rank)
        together = ways.together()
        mediated = (one for own in others for one in own if one.method == "mediator")
        is_lacking = together and together.withheld in ("weak_instrument", "few_units")
        if is_lacking and any(one.effect is not None for one in mediated):
            others.sort(key=lambda own: own[0].method != "mediator")
            together = None
        return replace(found, alternatives=tuple(chain(*others)), two_stage=together)

    def _within(self, belief: Belief, used: NodeNames) -> NodeNames:
        """Return the set for the subgroups: the one that was `used` in all rows, if it is valid."""
        if used == self._in_full(self._regressions.main[belief][1]):
            return self._regressions.within[belief]
        return set_within(self._question, belief, self._estimator.how.by or "", used)

    def _with_subgroups(self, found: Conclusion, nodes: NodeNames) -> Conclusion:
        question, by = self._question, self._estimator.how.by or ""
        nodes = tuple(node for node in self._in_full(nodes) if node != by)
        if nodes not in self._subgroups:
            self._subgroups[nodes] = subgroups(
                self._estimator, found.estimates, question.outcome, nodes, by
            )
        estimates = []
        for one in found.estimates:
            parts, p = self._subgroups[nodes].get((one.treatment, one.level), ((), None))
            estimates.append(replace(one, subgroups=parts, p_differ=p))
        is_outside = by not in question.members.graph
        return replace(
            found, estimates=tuple(estimates), by=by, adjust_within=nodes, by_is_outside=is_outside
        )

    def _to_one_column(self, found: Conclusion) -> Iterator[Suggestion]:
        """Indicators of one category cannot each change while the others are held fixed."""
        names = self._estimator.exclusive(found.treatments)
        if any(one.treatment in names for one in found.withheld):
            yield suggestion(
                f"If {listed(names)} mark the levels of one treatment, give them as one column of "
                "levels. They exclude each other, so one cannot change with the others held fixed."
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
        groups = self._values(graphs, ())
        if uneven := self._estimator.uneven(chain.from_iterable(groups)):
            with listening(None):
                groups = self._values(graphs, uneven)
        values = [one for group in groups for one in group]
        values.sort(key=lambda one: math.inf if one.withheld else value_of(one))
        return replace(
            found, estimates=tuple(values), complete=complete and len(groups) == len(graphs)
        )

    def _values(
        self, graphs: list[Agreement], by_level: Sequence[str]
    ) -> list[tuple[Estimate, ...]]:
        question, groups = self._question, []
        for one in graphs:
            nodes, causes = self._fullest(one), question.named(one.backdoor.causes)
            with or_a_note(f"the set {show_set(nodes)}"):
                groups.append(
                    self._adjusted(nodes, causes, by_level)[0] if causes else self._zeros(by_level)
                )
        return groups

    def _zeros(self, by_level: Sequence[str]) -> tuple[Estimate, ...]:
        """A graph without a causal path gives 0 for each treatment and level, with no data."""
        estimator = self._estimator
        return tuple(
            estimator.zero(x, level)
            for x in self._question.treatments
            for level in (
                estimator.doses(x) if x in by_level else estimator.data.variable(x).levels
            )[1:]
            or [None]
        )

    def _in_full(self, nodes: NodeNames) -> NodeNames:
        """Every set is valid only beside the selected nodes, so one that varies must be in it."""
        return tuple(natural_order({*nodes, *self._varying}))

    def _adjusted(
        self, nodes: NodeNames, causes: NodeNames, by_level: Sequence[str] | None = None
    ) -> tuple[tuple[Estimate, ...], bool]:
        """Return the estimates, and whether the data reject the 0 of any that is no cause.

        Unless the treatments `by_level` are named, the rows tell which need an effect by value.
        """
        question, estimator = self._question, self._estimator
        asked = question.treatments, question.outcome, self._in_full(nodes)
        found = estimator.effects(*asked, by_level or ()).values()
        if by_level is None and (uneven := estimator.uneven(found)):
            found = estimator.effects(*asked, uneven).values()
        estimates = [one if one.treatment in causes else as_zero(one) for one in found]
        zeros = [one for one in estimates if one.vanishes]
        is_rejected = any(rejects_zero(zero, estimator.level, len(zeros)) for zero in zeros)
        return tuple(estimates), is_rejected

    def _with_each(
        self, sets: Iterable[NodeNames], effects: Sequence[Estimate]
    ) -> Iterator[Estimate]:
        causes = tuple(one.treatment for one in effects if not one.vanishes)
        for nodes in sets:
            with or_a_note(f"the set {show_set(nodes)}"):
                yield from self._adjusted(nodes, causes)[0]

    def _with_total(self, direct: Conclusion, whole: Conclusion) -> Conclusion:
        """Add the total effect to a direct one, and their difference."""
        (x,), y, estimator = self._question.treatments, self._question.outcome, self._estimator
        (total, *others), _ = self._adjusted(whole.adjust or (), (x,))
        if others or direct.estimates[1:]:
            raise DataError(f"{show(x)} has more than two levels")
        if total.reason:
            raise DataError(total.reason)
        found = replace(direct, total=replace(whole, estimates=(total,), adjust=total.adjust))
        is_contradicted = direct.answer == "zero" and direct.estimates
        if direct.withheld or is_contradicted:
            return found
        if estimator.how.among == "treated":
            warn(f"with {option('among')}, effects need not add up, so there is no indirect part")
            return found
        if any(one.varies_with or one.curve for one in direct.estimates):
            warn("the direct effect varies, so effects do not add up and there is no indirect part")
            return found
        if direct.answer == "adjust":
            steps = (x, y, total.adjust), (x, y, direct.estimates[0].adjust)
            both = Combined(estimator, *steps)
            part, mediated = both.difference(), both.share()
        else:
            mediated = Mediated(1.0)
            part = Estimate(
                treatment=x,
                **figures_of(total),
                errors=total.errors,
                outcome_level=total.outcome_level,
            )
        indirect = replace(part, adjust=total.adjust, level=total.level, reference=total.reference)
        return replace(found, indirect=indirect, mediated=mediated)

    def _mediators(self, steps: Iterable[Steps]) -> Iterator[Mediator]:
        (x,), y, estimator = self._question.treatments, self._question.outcome, self._estimator
        for node, first, second in steps:
            with or_a_note(f"the steps through {show(node)}"):
                if first is None or second is None:
                    cause, end = map(show, (x, node) if first is None else (node, y))
                    raise DataError(f"adjusting does not give the effect of {cause} on {end}")
                yield Mediator(
                    node,
                    step_estimate(estimator, x, node, self._in_full(first)),
                    step_estimate(estimator, node, y, self._in_full(second)),
                )


def _rank(levels: Sequence[Alternative]) -> tuple[float, float]:
    """The ways that leave the least without a number come first, and of those the strongest."""
    lacking = sum(one.effect is None for one in levels) / len(levels)
    return lacking, -(levels[0].first_stage_f or 0)

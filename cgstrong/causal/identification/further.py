"""Estimates beyond the one asked for: by an instrument or a mediator, and the indirect part."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

from cgstrong.causal.identification.findings import Agreement
from cgstrong.causal.identification.levels import Belief, Question
from cgstrong.causal.identification.results import (
    MOST_SETS_SHOWN,
    Findings,
    Level,
    estimates_of,
)
from cgstrong.errors import DataError
from cgstrong.models.combined import Combined
from cgstrong.models.effect import Alternative, Estimate
from cgstrong.models.regression import Estimator
from cgstrong.names import NodeNames, show, show_set
from cgstrong.notes import warn
from cgstrong.suggestions import option


class Further:
    """What else the data can give. None of it may keep the main estimate from being made."""

    def __init__(
        self, question: Question, levels: Mapping[Belief, Level], each_set_of: Findings
    ) -> None:
        self._question = question
        self._total_sets: dict[Belief, NodeNames] = {}
        for belief, level in levels.items():
            if question.direct and level.verdict != "open":
                total = question.total().findings(belief)[belief]
                if isinstance(total, Agreement) and total.verdict == "adjust":
                    self._total_sets[belief] = question.named(total.precise or ())
        others = [one for level in levels.values() for one in level.alternatives]
        sets = [(one.node, *one.given, *(one.then_given or ())) for one in others]
        self._each: dict[Belief, list[NodeNames]] = {
            belief: list(map(question.named, islice(finding.minimal(), MOST_SETS_SHOWN)))
            for belief, finding in each_set_of.items()
            if isinstance(finding, Agreement) and finding.verdict == "adjust"
        }
        sets += [nodes for listed in self._each.values() for nodes in listed]
        self.columns = set[str]().union(*sets, *self._total_sets.values())

    def added(self, levels: Mapping[Belief, Level], estimator: Estimator) -> dict[Belief, Level]:
        """Return the levels with those estimates."""
        found = {}
        for belief, level in levels.items():
            others = tuple(self._estimated(one, estimator) for one in level.alternatives)
            each = tuple(self._with_each(self._each.get(belief, ()), level, estimator))
            found[belief] = level = replace(level, alternatives=others, by_set=each)
            if belief in self._total_sets:
                with _or_a_note("the indirect part"):
                    found[belief] = self._split(level, self._total_sets[belief], estimator)
        return found

    def _with_each(
        self, sets: Iterable[NodeNames], level: Level, estimator: Estimator
    ) -> Iterator[Estimate]:
        causes = tuple(one.treatment for one in level.effects if not one.vanishes)
        for nodes in sets:
            with _or_a_note(f"the set {show_set(nodes)}"):
                yield from estimates_of(self._question, nodes, causes, estimator)[0]

    def _estimated(self, one: Alternative, estimator: Estimator) -> Alternative:
        (x,), y = self._question.treatments, self._question.outcome
        with _or_a_note(f"the {one.method} {show(one.node)}"):
            if one.then_given is None:
                both = Combined(estimator, (one.node, x, one.given), (one.node, y, one.given))
                effect, strength = both.instrumented()
            else:
                both = Combined(estimator, (x, one.node, one.given), (one.node, y, one.then_given))
                effect, strength = both.product(), None
            return replace(
                one,
                effect=effect.effect,
                stderr=effect.stderr,
                interval=effect.interval,
                samples=effect.samples,
                first_stage_f=strength,
            )
        return one

    def _split(self, level: Level, adjust: NodeNames, estimator: Estimator) -> Level:
        (x,), y = self._question.treatments, self._question.outcome
        if estimator.how.flexible:
            raise DataError(f"with {option('flexible')}, effects need not add up")
        if estimator.data.variable(x).is_wide:
            raise DataError(f"{show(x)} has more than two levels")
        (total,), _ = estimates_of(self._question, adjust, (x,), estimator)
        indirect = total
        if level.effects:
            part = Combined(estimator, (x, y, adjust), (x, y, level.effects[0].adjust)).difference()
            indirect = replace(
                total,
                effect=part.effect,
                stderr=part.stderr,
                interval=part.interval,
                samples=part.samples,
            )
        return replace(level, total=total, indirect=replace(indirect, risks=None, risk_ratio=None))


@contextmanager
def _or_a_note(what: str) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        warn(f"there is no estimate for {what}: {error.cause}")

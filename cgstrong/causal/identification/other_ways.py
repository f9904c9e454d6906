"""The estimates by each instrument and mediator, and by the instruments together."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Set
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain

from cgstrong.causal.identification.levels import Question
from cgstrong.errors import DataError
from cgstrong.models.combined import Combined
from cgstrong.models.effect import Alternative, TwoStage, figures_of
from cgstrong.models.regression import Estimator
from cgstrong.models.two_stage import Instruments
from cgstrong.names import NodeNames, listed, show, show_set
from cgstrong.notes import warn


class OtherWays:
    """Each set is first made `in_full`, with the selected nodes that it must hold."""

    def __init__(
        self, question: Question, estimator: Estimator, in_full: Callable[[NodeNames], NodeNames]
    ) -> None:
        self._question, self._estimator, self._in_full = question, estimator, in_full
        self._x, self._y = question.treatments[0], question.outcome
        self._alone: list[Instruments] = []

    def estimated(self, one: Alternative) -> Alternative:
        """Return an instrument or a mediator with its figures, if the data give any."""
        x, y, given = self._x, self._y, self._in_full(one.given)
        with or_a_note(f"the {one.method} {show(one.node)}"):
            if one.then_given is None:
                self._alone.append(Instruments(self._estimator, (one.node,), x, y, given))
                own = self._alone[-1].estimate
                return replace(one, **figures_of(own), given=given, first_stage_f=own.first_stage_f)
            then = self._in_full(one.then_given)
            both = Combined(self._estimator, (x, one.node, given), (one.node, y, then))
            return replace(one, **figures_of(both.product()), given=given, then_given=then)
        return one

    def together(self, wanted: Set[str]) -> TwoStage | None:
        """Use the `wanted` columns that the data allow. If that fails, the strongest one leads."""
        if not (alone := self._alone):
            return None
        question, estimator = self._question, self._estimator
        unusable = [z for z in question.members.graph.nodes if not estimator.data.varies(z)]
        instruments, given = question.instruments([*unusable, *self._costly(wanted)])
        asked = instruments, self._in_full(given)
        made = {(one.estimate.instruments, one.estimate.adjust): one for one in alone}
        lead = made.get(asked) or max(alone, key=lambda one: one.estimate.first_stage_f or 0)
        if instruments and asked not in made:
            with or_a_note(f"{listed(instruments)}, adjusting for {show_set(asked[1])}"):
                lead = Instruments(estimator, instruments, self._x, self._y, asked[1])
        others = (one for one in alone if one.estimate.instruments != lead.estimate.instruments)
        for caveat in chain(lead.warnings(), *(one.doubts(lead.estimate) for one in others)):
            estimator.add_warning(caveat)
        return lead.estimate

    def _costly(self, wanted: Set[str]) -> list[str]:
        """Return the columns whose gaps would cost over half the rows of the fullest instrument."""
        if not (table := self._estimator.data.table):
            return []
        fullest = max((one.estimate for one in self._alone), key=lambda one: one.samples or 0)
        kept, costly = [self._x, self._y, *fullest.instruments, *fullest.adjust], list[str]()
        for name in reversed(table.gaps(name for name in table.names if name in wanted)):
            is_cheap = 2 * table.complete([*kept, name]).size >= (fullest.samples or 0)
            (kept if is_cheap else costly).append(name)
        if costly:
            warn(
                f"the estimate leaves out {listed(costly)}, whose gaps would cost most of the rows"
            )
        return costly


@contextmanager
def or_a_note(what: str) -> Iterator[None]:
    """A further estimate that fails must not keep the others from being made."""
    try:
        yield
    except DataError as error:
        warn(f"there is no estimate for {what}: {error.cause}")

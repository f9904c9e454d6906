"""The estimates by each instrument and mediator, and by the instruments together."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence, Set
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain

from cgstrong.causal.identification.question import Question
from cgstrong.estimation.combined import Combined
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.figures import kind_of_lack
from cgstrong.estimation.results import Alternative, TwoStage, figures_of
from cgstrong.estimation.two_stage import Instruments
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.notes import warn
from cgstrong.support.wording import listed, show, show_set

# The share of the rows that further columns must leave. Gaps can bias an estimate, and a control
# that no instrument needs only makes it a little more precise.
_KEPT, _KEPT_BY_INSTRUMENTS = 0.9, 0.5
_OF_A_PRODUCT = "level", "reference", "curved", "by_value", "linear", "withheld", "reason"


class OtherWays:
    """Each set is first made `in_full`, with the selected nodes that it must hold."""

    def __init__(
        self, question: Question, estimator: Estimator, in_full: Callable[[NodeNames], NodeNames]
    ) -> None:
        self._question, self._estimator, self._in_full = question, estimator, in_full
        self._x, self._y = question.treatments[0], question.outcome
        self._alone: list[Instruments] = []

    def estimated(self, one: Alternative) -> list[Alternative]:
        """Return an instrument or a mediator with each level's figures, or why it has none."""
        try:
            return self._by_instrument(one) if one.then_given is None else self._by_mediator(one)
        except DataError as error:
            if (kind := kind_of_lack(error)) == "data":  # such as a column that was misnamed
                warn(f"there is no estimate for the {one.method} {show(one.node)}: {error.cause}")
            if self._estimator.how.among == "treated":  # no data could give that
                return [one]
            return [replace(one, withheld=kind, reason=error.cause)]

    def _by_instrument(self, one: Alternative) -> list[Alternative]:
        given = self._in_full(one.given)
        self._alone.append(Instruments(self._estimator, (one.node,), self._x, self._y, given))
        own = self._alone[-1].estimate
        one = replace(one, given=given, first_stage_f=own.first_stage_f, linear=own.linear_2sls)
        return [replace(one, **figures_of(own))]

    def _by_mediator(self, one: Alternative) -> list[Alternative]:
        given, then = self._in_full(one.given), self._in_full(one.then_given or ())
        both = Combined(self._estimator, (self._x, one.node, given), (one.node, self._y, then))
        one = replace(one, given=given, then_given=then)
        return [
            replace(one, **figures_of(own), **{key: getattr(own, key) for key in _OF_A_PRODUCT})
            for own in both.products()
        ]

    def together(self, wanted: Set[str]) -> TwoStage | None:
        """Use the `wanted` columns that the data allow, but for weak ones that spoil the rest."""
        if not (alone := self._alone):
            return None
        data, nodes = self._estimator.data, self._question.members.graph.nodes
        strong = [one for one in alone if not one.is_doubtful]
        fullest = max(strong or alone, key=lambda one: one.estimate.samples or 0).estimate
        unusable = [*(z for z in nodes if not data.varies(z)), *self._costly(wanted, fullest)]
        lead = self._without(unusable)
        weak = {one.estimate.instruments[0] for one in alone if one.is_doubtful}
        if strong and lead.is_doubtful and (weak := weak.intersection(lead.estimate.instruments)):
            names = listed(natural_order(weak))
            warn(f"the estimate leaves out {names}, which would make it unreliable")
            lead = self._without([*unusable, *weak])
        others = (one for one in alone if one.estimate.instruments != lead.estimate.instruments)
        for caveat in chain(lead.warnings(), *(one.doubts(lead.estimate) for one in others)):
            self._estimator.add_warning(caveat)
        return lead.estimate

    def _without(self, barred: Sequence[str]) -> Instruments:
        """Use all other instruments together. If that fails, the strongest one leads."""
        instruments, given = self._question.instruments(barred)
        asked = instruments, self._in_full(given)
        made = {(one.estimate.instruments, one.estimate.adjust): one for one in self._alone}
        if instruments and asked not in made:
            with or_a_note(f"{listed(instruments)}, adjusting for {show_set(asked[1])}"):
                return Instruments(self._estimator, instruments, self._x, self._y, asked[1])
        return made.get(asked) or max(self._alone, key=lambda one: one.estimate.first_stage_f or 0)

    def _costly(self, wanted: Set[str], fullest: TwoStage) -> list[str]:
        """Return the columns whose gaps would cost an estimate too many of its rows."""
        if not (table := self._estimator.data.table):
            return []
        own = {z for one in self._alone for z in (*one.estimate.instruments, *one.estimate.adjust)}
        kept, costly = [self._x, self._y, *fullest.instruments, *fullest.adjust], list[str]()
        rows = fullest.samples or 0
        for name in reversed(table.gaps(name for name in table.names if name in wanted)):
            left = table.complete([*kept, name]).size
            least = _KEPT_BY_INSTRUMENTS * (fullest.samples or 0) if name in own else _KEPT * rows
            (kept if left >= least else costly).append(name)
            rows = left if name in own and left >= least else rows
        if costly:
            warn(f"the estimate leaves out {listed(costly)}, whose gaps would cost too many rows")
        return costly


@contextmanager
def or_a_note(what: str) -> Iterator[None]:
    """A further estimate that fails must not keep the others from being made."""
    try:
        yield
    except DataError as error:
        warn(f"there is no estimate for {what}: {error.cause}")

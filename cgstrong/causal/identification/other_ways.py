"""The estimates by each instrument and mediator, and by the instruments together."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from cgstrong.causal.identification.question import Question
from cgstrong.estimation.combined import Combined
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.figures import kind_of_lack
from cgstrong.estimation.gaps import costly_among, note_left_out
from cgstrong.estimation.results import Alternative, TwoStage, figures_of
from cgstrong.estimation.two_stage import by_instruments
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames
from cgstrong.support.notes import warn
from cgstrong.support.wording import listed, show, show_set

_KEPT = 0.5  # the share of the rows that the gaps of further instruments must leave
_OF_AN_INSTRUMENT = "first_stage_f", "weak", "model", "withheld", "reason"
_OF_A_PRODUCT = "level", "reference", "curved", "by_value", "linear", "withheld", "reason"


class OtherWays:
    """Each set is first made `in_full`, with the selected nodes that it must hold."""

    def __init__(
        self, question: Question, estimator: Estimator, in_full: Callable[[NodeNames], NodeNames]
    ) -> None:
        self._question, self._estimator, self._in_full = question, estimator, in_full
        self._x, self._y = question.treatments[0], question.outcome
        self._alone: list[TwoStage] = []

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
        own = by_instruments(self._estimator, (one.node,), self._x, self._y, given)
        self._alone.append(own)
        figures = figures_of(own) | {key: getattr(own, key) for key in _OF_AN_INSTRUMENT}
        return [replace(one, given=given, linear=own.linear_2sls, **figures)]

    def _by_mediator(self, one: Alternative) -> list[Alternative]:
        given, then = self._in_full(one.given), self._in_full(one.then_given or ())
        both = Combined(self._estimator, (self._x, one.node, given), (one.node, self._y, then))
        one = replace(one, given=given, then_given=then)
        return [
            replace(one, **figures_of(own), **{key: getattr(own, key) for key in _OF_A_PRODUCT})
            for own in both.products()
        ]

    def together(self) -> TwoStage | None:
        """Use all the instruments that the data have. If that fails, the strongest one leads."""
        if not self._alone:
            return None
        data, nodes = self._estimator.data, self._question.members.graph.nodes
        absent = [node for node in nodes if not data.varies(node)]
        instruments, given = self._question.instruments([*absent, *self._costly(absent)])
        asked = instruments, self._in_full(given)
        made = {(one.instruments, one.adjust): one for one in self._alone}
        if self._question.chosen and instruments != self._question.chosen:
            unusable = listed(set(self._question.chosen).difference(instruments))
            raise DataError(f"{unusable} cannot serve as an instrument in these data")
        if instruments and asked not in made:
            with or_a_note(f"{listed(instruments)}, adjusting for {show_set(asked[1])}"):
                return by_instruments(self._estimator, instruments, self._x, self._y, asked[1])
        return made.get(asked) or max(self._alone, key=lambda one: one.first_stage_f or 0)

    def _costly(self, absent: Sequence[str]) -> list[str]:
        """Return the spare controls that have gaps, and the instruments that have many."""
        if not (table := self._estimator.data.table):
            return []
        instruments, given = self._question.instruments(absent)
        needed = {*instruments, *(z for one in self._alone for z in one.adjust)}
        bounded = [one for one in self._alone if not one.withheld] or self._alone
        fullest = max(bounded, key=lambda one: one.samples or 0)
        kept, costly = [self._x, self._y, *fullest.instruments, *fullest.adjust], list[str]()
        for name in reversed(table.gaps(needed)):
            is_kept = table.complete([*kept, name]).size >= _KEPT * (fullest.samples or 0)
            (kept if is_kept or self._question.chosen else costly).append(name)
        spare = costly_among(table, [name for name in table.names if name not in needed], kept)
        if left_out := [name for name in (*costly, *spare) if name in (*instruments, *given)]:
            note_left_out(left_out)
        return [*costly, *spare]


@contextmanager
def or_a_note(what: str) -> Iterator[None]:
    """A further estimate that fails must not keep the others from being made."""
    try:
        yield
    except DataError as error:
        warn(f"there is no estimate for {what}: {error.cause}")

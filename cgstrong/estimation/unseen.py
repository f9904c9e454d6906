"""Rows that a rule keeps from one arm. What they would do in it is assumed, and not seen."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.least_squares import weights_of
from cgstrong.estimation.rules import Arm, level_text, picked_by, rule_text
from cgstrong.estimation.slopes import Case, Slope
from cgstrong.estimation.terms import Term
from cgstrong.support.wording import figure, show

Rules = Mapping[float, Sequence[Term]]  # for each arm, those that keep rows from it


class Unseen:
    """The groups that lack an arm of a treatment, among the rows whose effect is `asked` for."""

    def __init__(self, rows: Table, x: Variable, rules: Rules, asked: Arm) -> None:
        self._rows, self._x, self._rules = rows, x, rules
        self._shares = weights_of(rows) * asked / (weights_of(rows) @ asked)

    def added_to(
        self,
        slope: Slope,
        arms: tuple[float, float],
        y: str,
        outcome: Matrix,
        under: Callable[[float], Matrix],
    ) -> Slope:
        """Add the extreme cases to a contrast of two arms. A model gave the outcomes `under` each.

        A group could have the lowest outcomes in the data, or the highest.
        """
        doubts, phrases = [], (list[str](), list[str]())
        moves = np.zeros((2, 2))  # of each arm's mean, in the case of the least and greatest effect
        for at, arm in enumerate(arms):
            shares = self._shares * self._group(arm)
            if not shares.any():
                continue
            assumed, count = np.average(under(arm), weights=shares), np.count_nonzero(shares)
            ordered = np.sort(outcome)
            ends = min(ordered[:count].mean(), assumed), max(ordered[-count:].mean(), assumed)
            doubts.append(self._doubt(arm, float(shares.sum())))
            for case, end in enumerate(ends if at else ends[::-1]):
                moves[case, at] = shares.sum() * (end - assumed)
                phrases[case].append(f"{figure(end)} under {self._named(arm)}")
        if not doubts:
            return slope
        doubt, step = " ".join(doubts), 1 if self._x.levels else arms[1] - arms[0]
        cases = [Case(doubt, "they would respond as similar rows do", slope)]
        for (of_reference, of_arm), means in zip(moves.tolist(), phrases):
            moved = slope._replace(
                effect=slope.effect + (of_arm - of_reference) / step,
                base=slope.base and (slope.base[0] + of_reference, slope.base[1]),
            )
            cases.append(Case(doubt, f"their mean {show(y)} would be {' and '.join(means)}", moved))
        return slope._replace(cases=tuple(cases))

    def _named(self, arm: float) -> str:
        return f"{show(self._x.name)} = {show(level_text(self._x, arm))}"

    def _group(self, arm: float) -> Arm:
        is_in = np.zeros(self._rows.size, dtype=bool)
        for rule in self._rules.get(arm, ()):
            is_in |= picked_by(rule, self._rows)
        return is_in

    def _doubt(self, arm: float, share: float) -> str:
        rows = self._rows
        groups = ", or with ".join(rule_text(rule, rows) for rule in self._rules[arm])
        # Rules are sought in a sample of a large table, which can miss a row at the very edge.
        none = "Almost no" if (rows.column(self._x.name)[self._group(arm)] == arm).any() else "No"
        size = f"Those are {share:.0%} of the {'rows' if self._shares.all() else 'treated rows'}."
        return f"{none} row with {groups} has {self._named(arm)}. {size}"

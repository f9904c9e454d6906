"""Rows that a rule keeps from one arm. What they would do in it is assumed, and not seen."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from cgstrong.data.table import Barred, Table
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.eligibility import Rule
from cgstrong.estimation.least_squares import weights_of
from cgstrong.estimation.rules import Arm, level_text
from cgstrong.estimation.slopes import Case, Slope
from cgstrong.support.wording import figure, show

_REACH = 2  # standard deviations of the outcome


def arm_named(x: Variable, arm: float) -> str:
    """Name one value of a treatment."""
    return f"{show(x.name)} = {show(level_text(x, arm))}"


def barred_by(rules: Sequence[Rule], rows: Table, x: Variable, arm: float) -> Barred:
    """Return the rows that some rules keep from an arm."""
    group = np.any([rule.picks(rows) for rule in rules], axis=0)
    none = "Almost no" if (rows.column(x.name)[group] == arm).any() else "No"
    kinds = ", or with ".join(rule.text(rows) for rule in rules).replace(",,", ",")
    return Barred(group, f"{none} row with {kinds} has {arm_named(x, arm)}.")


class Unseen:
    """The groups that are `barred` from some arms, among the rows that are `asked` about."""

    def __init__(self, rows: Table, x: Variable, barred: dict[str, Barred], asked: Arm) -> None:
        self._x, self._barred = x, barred
        self._shares = weights_of(rows) * asked / (weights_of(rows) @ asked)
        whose = "rows" if asked.all() else "treated rows"
        self._whose = whose if rows.weights is None else f"weight of the {whose}"

    def added_to(
        self,
        slope: Slope,
        arms: tuple[float, float],
        y: Variable,
        outcome: Matrix,
        under: Callable[[float], Matrix],
    ) -> Slope:
        """Add two far cases to a contrast of two arms. A model gave the outcomes `under` each."""
        doubts, phrases = [], (list[str](), list[str]())
        moves = np.zeros((2, 2))  # of each arm's mean, in the case of the least and greatest effect
        for at, arm in enumerate(arms):
            barred = self._barred.get(named := arm_named(self._x, arm))
            if not (barred and (shares := self._shares * barred.rows).any()):
                continue
            doubts.append(f"{barred.said} Those are {shares.sum():.0%} of the {self._whose}.")
            assumed = float(np.average(under(arm), weights=shares))
            ends = assumed + _REACH * outcome.std() * np.array([-1, 1] if at else [1, -1])
            ends = np.clip(ends, min(outcome.min(), assumed), max(outcome.max(), assumed))
            moves[:, at] = shares.sum() * (ends - assumed)
            for own, end in zip(phrases, ends):
                own.append(f"{figure(end)} under {named}")
        if not doubts:
            return slope
        doubt, step = " ".join(doubts), 1 if self._x.levels else arms[1] - arms[0]
        mean = f"chance of {arm_named(y, 1)}" if y.levels[1:] else f"mean {show(y.name)}"
        cases = [Case(doubt, "they would respond as similar rows do", slope)]
        for (of_reference, of_arm), means in zip(moves.tolist(), phrases):
            moved = slope._replace(
                effect=slope.effect + (of_arm - of_reference) / step,
                base=slope.base and (slope.base[0] + of_reference, slope.base[1]),
            )
            cases.append(Case(doubt, f"their {mean} would be {' and '.join(means)}", moved))
        return slope._replace(cases=tuple(cases))

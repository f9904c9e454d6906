"""Rows that are not independent: they repeat a subject, or follow one another in time.

Only a column can show that. The order of a file cannot, as many files are merely sorted.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.options import GROUP_NAME, TIME_NAME
from cgstrong.data.table import Label, is_whole, numbered_groups
from cgstrong.data.variables import Matrix
from cgstrong.gaussian.distributions import f_tail
from cgstrong.support.suggestions import Suggestion, suggestion
from cgstrong.support.wording import show

_FEWEST_GROUPS = 5  # fewer are a category to adjust for, and too few to cluster by
_EVEN_SIZES = 0.5  # the sizes of groups vary by less than this share; a bell curve's counts by 0.9
_LEAST_FACTOR = 1.25  # errors that much too small cut a 95% interval's coverage to 88%
_CLEARLY = 3.3  # standard errors, or one chance in 2,000, as many columns may be tried
_LIKELY = 2.0  # enough for the subjects of a panel, whose rows are seldom independent


class Dependence(NamedTuple):
    """A column that ties rows together, and about how much larger errors are for it."""

    column: str
    is_time: bool
    factor: float

    def seen(self) -> str:
        """Say what was seen."""
        if self.is_time:
            return f"Rows that follow one another in {show(self.column)} are alike"
        return f"Rows with the same {show(self.column)} are alike"

    def advice(self, **further: object) -> Suggestion:
        """Say what to pass. The `further` options are those that `cluster` needs."""
        if self.is_time:
            text = "Use the changes from row to row, or add a column of longer periods, and pass"
            return suggestion(f"{text} its name to", **further, cluster=None)
        return suggestion("Pass", cluster=self.column, **further)


class Ties:
    """The columns of a table that might tie its rows together."""

    def __init__(self, labels: Mapping[str, Label], fixed: Collection[str] = ()) -> None:
        """The regression has taken out the mean of each group of the `fixed` columns."""
        self._fixed = fixed
        self._groups: dict[str, NDArray[np.intp]] = {}
        self._numbers: dict[str, Matrix] = {}  # of each group, where only a name speaks of groups
        self._orders: dict[str, NDArray[np.intp]] = {}
        for name, (kind, values) in labels.items():
            is_gap = np.isnan(values)
            if 2 * is_gap.sum() > len(values) or not (kind == "dates" or is_whole(values)):
                continue
            # A row without a label is a group of its own.
            groups = numbered_groups(np.where(is_gap, np.nanmax(values) + is_gap.cumsum(), values))
            sizes = np.bincount(groups)
            is_time = kind == "dates" or (kind == "numbers" and TIME_NAME.fullmatch(name))
            if 3 * len(sizes) > 2 * len(values):  # few rows share a value
                self._orders.update({name: np.argsort(groups, kind="stable")} if is_time else {})
            elif len(sizes) >= _FEWEST_GROUPS:
                if is_time or kind == "words" or sizes.std() < _EVEN_SIZES * sizes.mean():
                    self._groups[name] = groups
                elif GROUP_NAME.fullmatch(name):
                    self._groups[name], self._numbers[name] = groups, np.unique(values[~is_gap])

    def strongest(self, scores: Matrix, among: int = 1) -> Dependence | None:
        """Return the column that most clearly ties some scores, which are one of `among` such."""
        if not ((self._groups or self._orders) and scores.any()):
            return None
        squares, found = scores**2, []
        total = squares.sum()
        bar, low_bar = (math.sqrt(z**2 + 2 * math.log(among)) for z in (_CLEARLY, _LIKELY))
        for name, groups in self._groups.items():
            # Taking out a small group's mean ties its scores, which is allowed for here.
            kept = 1 - 1 / np.bincount(groups) if name in self._fixed else 1.0
            sums = kept * np.bincount(groups, scores)
            if name in self._numbers and _is_an_amount(
                self._numbers[name], sums, np.bincount(groups)
            ):
                continue
            ratio = sums @ sums / total
            pairs = np.square(np.bincount(groups, squares)).sum() - squares @ squares
            # For independent rows the ratio is about a chi-square over its degrees of freedom,
            # whose cube root is about normal (Wilson and Hilferty, 1931).
            variance = 2 * pairs / total**2 / 9
            if ratio ** (1 / 3) - 1 + variance > (
                low_bar if name in self._fixed else bar
            ) * math.sqrt(max(variance, 0)):
                found.append(Dependence(name, False, math.sqrt(ratio)))
        for name, order in self._orders.items():
            products = scores[order][1:] * scores[order][:-1]
            if products.sum() > bar * math.sqrt(products @ products):
                correlation = min(products.sum() / total, 0.99)
                found.append(
                    Dependence(name, True, math.sqrt((1 + correlation) / (1 - correlation)))
                )
        worst = max(found, key=lambda dependence: dependence.factor, default=None)
        return worst if worst and worst.factor > _LEAST_FACTOR else None


def _is_an_amount(values: Matrix, sums: NDArray[Any], sizes: NDArray[np.intp]) -> bool:
    """Tell whether the groups' means follow their numbers, which those of codes do not.

    Years of schooling do, though the column is called school. That is a trait, and no cluster.
    """
    roots, count = np.sqrt(sizes[: len(values)]), len(values)
    if count < _FEWEST_GROUPS:
        return False
    means = sums[:count] / roots
    curve = np.vander((values - values.mean()) / values.std(), 3) * roots[:, None]
    left = np.square(means - curve @ np.linalg.lstsq(curve, means, rcond=None)[0]).sum()
    explained = means @ means - left
    return bool(
        explained > left
        and f_tail(explained / 2 / (left or 1e-300) * (count - 3), 2, count - 3) < 0.01
    )

"""The columns that only repeat a variable, as wage repeats log(wage).

Left in, they would pass for groups of rows or for causes of gaps, and `learn` would find the
definition in place of a graph.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np

from cgstrong.data.expressions.plan import Plan
from cgstrong.data.options import is_named_like_ties
from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix
from cgstrong.support.names import plain_name


class Copies:
    """What the derived columns of a table are made of."""

    def __init__(self, table: Table) -> None:
        self._plan = Plan((), table.preparation.derived if table.preparation else {})

    def sources_among(self, names: Iterable[str], of: Iterable[str]) -> list[str]:
        """Return those `names` from which any `of` some columns is computed."""
        sources = self._plan.sources(of)
        return [name for name in names if plain_name(name) in sources]

    def no_groups(self, names: Collection[str], nodes: Iterable[str], y: str | None) -> set[str]:
        """Return those `names` that must not be taken for groups of rows, unless the user asks.

        A source of the outcome `y` never is one. That of another node may be: if a treatment is
        ``state in ["NJ", "PA"]``, it was given by state.
        """
        definitions = self._plan.definitions.values()
        labels = {plain_name(name) for one in definitions for name in one.labels()}
        amounts = (
            name
            for name in self.sources_among(names, nodes)
            if not (plain_name(name) in labels or is_named_like_ties(name))
        )
        derived = filter(self._plan.definition, names)
        return {*derived, *amounts, *self.sources_among(names, [y] if y else [])}


def are_in_step(a: Matrix, b: Matrix) -> bool:
    """Tell whether one column is a rising or a falling function of the other."""
    is_known = ~np.isnan(a + b)
    for sign in 1, -1:
        order = np.lexsort((sign * b[is_known], a[is_known]))
        steps = np.diff([a[is_known][order], sign * b[is_known][order]])
        first, second = steps > 0
        if steps.size and steps.min() >= 0 and first.any() and second.any():
            return bool((first >= second).all() or (second >= first).all())
    return False

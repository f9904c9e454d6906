"""Further columns for a regression, from learners that need no shape to be named."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from cgstrong.data.table import Table
from cgstrong.data.variables import Matrix, Variable
from cgstrong.estimation.edges import along_an_edge
from cgstrong.estimation.regression import Prediction
from cgstrong.estimation.smoother import smoothed
from cgstrong.estimation.terms import Term, names_in
from cgstrong.estimation.trees import Trees

_MUCH_FOR_TREES = 0.05  # of what a regression leaves; with less, it has the shape about right


class Learned(NamedTuple):
    """Held-out predictions: by `trees` of what a regression leaves, and `afresh` from the set."""

    trees: Trees
    afresh: list[Matrix]
    kinds: set[str]

    @property
    def columns(self) -> list[Matrix]:
        """All the predictions, with that of the trees first."""
        return [self.trees.predicted(), *self.afresh] if self.trees else self.afresh


def learned_after(
    rows: Table,
    given: Sequence[Variable],
    model: Prediction,
    terms: Sequence[Term],
    of_set: Matrix | None = None,
    x: str | None = None,
) -> Learned:
    """Learn what a `model` with some `terms` misses, in shuffled rows.

    With a treatment, only a part of its index is `of_set`. Trees can split on the arms of `x`.
    """
    names, index = [one.name for one in given], model.index if of_set is None else of_set
    pairs = [
        names_in(term)
        for term in terms
        if [factor.shape for factor in term] == ["line"] * 2 and names_in(term) <= set(names)
    ]
    split_on = [*names, x] if x and names else names
    trees = Trees(rows, split_on, model.working, model.weights, pairs, index)
    learned = Learned(trees, [], {"trees"} if trees else set())
    # Curves that were fitted to a sharp edge leave ripples, which a learner is slow to undo.
    whole = index + model.working
    left = model.weights @ (model.working - trees.predicted()) ** 2
    if left < (1 - _MUCH_FOR_TREES) * model.weights @ model.working**2:
        centred = whole - model.weights @ whole / model.weights.sum()
        if anew := Trees(rows, names, centred, model.weights):
            learned.afresh.append(anew.predicted())
    if (smooth := smoothed(rows, given, whole, model)) is not None:
        learned.afresh.append(smooth)
        learned.kinds.add("surfaces")
    if not model.is_logistic and (sides := along_an_edge(rows, given, whole, model)) is not None:
        learned.afresh.append(sides)
        learned.kinds.add("surfaces")
    return learned

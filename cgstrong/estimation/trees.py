"""Boosted trees for what a regression leaves. Each row is predicted by trees that never saw it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from cgstrong.data.table import Table, few_values
from cgstrong.data.variables import Matrix
from cgstrong.estimation.least_squares import Groups
from cgstrong.support.clock import checkpoint

FOLDS = 5
_FEWEST_ROWS = 200
_MOST_ROWS = 50_000  # to grow trees on; more would take long, and add little
_BINS = 255
_FIRST_TREES, _MOST_TREES = 10, 160
_LEAST_GAIN = 1.0  # standard errors of the gain in held-out rows
_SHAPE = {"learning_rate": 0.15, "max_leaf_nodes": 8, "min_samples_leaf": 20, "max_bins": _BINS}


class Trees:
    """Trees for one target, or none if they predict held-out rows no better than 0 does.

    The rows must be shuffled, with the rows of a cluster together.
    """

    def __init__(
        self,
        rows: Table,
        names: Sequence[str],
        target: Matrix,
        weights: Matrix,
        pairs: Iterable[set[str]] = (),
        index: Matrix | None = None,
    ) -> None:
        """Trees also see the products of some `pairs` of the variables, and a regression's `index`.

        A split is along one column, so trees are slow to find what runs across several.
        """
        self._rows, self._names = rows, names
        self._models: list[Any] = []
        if not names or (folds := folds_of(rows)) is None:
            return
        self._folds = folds
        self._cuts = {name: _cuts_of(rows.column(name)) for name in names}
        features = [self._binned(name, rows.column(name)) for name in names]
        for pair in pairs:
            ranks = (features[names.index(name)] for name in sorted(pair))
            product = np.prod([one - one.mean() for one in ranks], axis=0)
            features.append(_in_bins(product))
        if index is not None:
            features.append(_in_bins(np.round((index - index.mean()) / (index.std() or 1), 6)))
        self._features = np.column_stack(features)
        self._target, self._weights = target, weights / weights.mean()
        self._models = self._grown()

    def __bool__(self) -> bool:
        return bool(self._models)

    def predicted(self, instead: Mapping[str, Matrix] | None = None) -> Matrix:
        """Return the prediction for each row. Some variables can have other values `instead`."""
        if not self._models:
            return np.zeros(self._rows.size)
        if not instead:
            return self._as_they_are
        features = self._features.copy()
        for name, values in instead.items():
            features[:, self._names.index(name)] = self._binned(name, values)
        is_changed = (features != self._features).any(axis=1)
        return np.where(is_changed, self._from(features, is_changed), self._as_they_are)

    @cached_property
    def _as_they_are(self) -> Matrix:
        return self._from(self._features, np.ones(self._rows.size, dtype=bool))

    def _from(self, features: Any, is_wanted: Any) -> Matrix:
        predicted = np.zeros(self._rows.size)
        for fold, model in enumerate(self._models):
            if len(own := np.flatnonzero(is_wanted & (self._folds == fold))):
                with _one_thread():
                    predicted[own] = model.predict(features[own])
        return predicted

    def _binned(self, name: str, values: Matrix) -> Any:
        return np.searchsorted(self._cuts[name], values).astype(np.uint8)

    def _grown(self) -> list[Any]:
        """The first fold tells how many trees help, and the others get as many."""
        count, first = _FIRST_TREES, self._fitted(0, _FIRST_TREES)
        held_out = np.flatnonzero(self._folds == 0)[:_MOST_ROWS]
        target, weights = self._target[held_out], self._weights[held_out]
        while True:
            with _one_thread():
                stages = first.staged_predict(self._features[held_out])
                gains = [weights * (2 * target - one) * one for one in stages]
            best = int(np.argmax([gain.sum() for gain in gains]))
            if gains[best].sum() <= 0 or best < 0.7 * count or count == _MOST_TREES:
                break
            count = min(4 * count, _MOST_TREES)
            first = self._fitted(0, count)
        gain = gains[best]
        if gain.sum() <= _LEAST_GAIN * gain.std() * np.sqrt(len(gain)):
            return []
        others = [self._fitted(fold, best + 1) for fold in range(1, FOLDS)]
        return [first if best >= 0.7 * count else self._fitted(0, best + 1), *others]

    def _fitted(self, fold: int, count: int) -> Any:
        from sklearn.ensemble import HistGradientBoostingRegressor

        checkpoint(f"growing trees, for fold {fold + 1} of {FOLDS}")
        own = np.flatnonzero(self._folds != fold)[:_MOST_ROWS]
        weights = self._weights[own]
        model = HistGradientBoostingRegressor(
            max_iter=count, l2_regularization=5.0, early_stopping=False, random_state=0, **_SHAPE
        )
        with _one_thread():
            return model.fit(
                self._features[own], self._target[own], weights if np.ptp(weights) else None
            )


def folds_of(rows: Table) -> Groups | None:
    """Return the fold of each shuffled row, or None if they are too few to learn from."""
    units = np.arange(rows.size) if rows.clusters is None else rows.clusters
    return None if rows.size < _FEWEST_ROWS or units.max() < FOLDS else units % FOLDS


def _cuts_of(values: Matrix) -> Matrix:
    """Return the upper ends of a column's bins. Its units then make no difference."""
    if few := few_values(values, _BINS):
        return np.array(few[:-1])
    return np.unique(np.quantile(values[:_MOST_ROWS], np.arange(1, _BINS) / _BINS, method="lower"))


def _in_bins(values: Matrix) -> Any:
    return np.searchsorted(_cuts_of(values), values).astype(np.uint8)


def _one_thread() -> Any:
    """Small trees gain nothing from threads, whose number would change the last digits."""
    return _threads().limit(limits=1, user_api="openmp")


@cache
def _threads() -> Any:
    return ThreadpoolController()

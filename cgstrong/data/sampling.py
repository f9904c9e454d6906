"""Clusters and sampling weights: taken from their columns, and followed in resamples."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.options import Sampling, no_column
from cgstrong.data.table import Label, Table, numbered_groups
from cgstrong.data.variables import Matrix
from cgstrong.support.errors import DataError
from cgstrong.support.notes import warn
from cgstrong.support.wording import plural, show


def as_sampled(table: Table, sampling: Sampling, needed: Sequence[str] | None) -> Table:
    """Return the columns `needed`, with clusters and weights. Rows that lack those are dropped."""
    cluster, weights, nodes = sampling
    columns = {
        name: Label("words" if levels else "numbers", table.column(name))
        for name, levels in table.variables
    }
    # A column may be both: long ids that are read as numbers are no longer distinct.
    columns.update(
        {n: label for n, label in table.labels.items() if n != weights or n not in columns}
    )
    for name in (*(needed or ()), *filter(None, (cluster, weights))):
        if name not in (table.names if name in (needed or ()) else columns):
            raise no_column(name, table.names)
    names = needed or [name for name in table.names if name not in (cluster, weights)]
    sampled, is_kept = table.only(names), np.ones(table.size, dtype=bool)
    in_use = {*names, *nodes, weights}
    sampled.labels = {name: label for name, label in columns.items() if name not in in_use}
    if weights:
        kind, sampled.weights = columns[weights]
        if kind != "numbers" or (sampled.weights < 0).any():
            raise DataError(f"the weights in {show(weights)} must be numbers, and none below 0")
        is_kept &= sampled.weights > 0
    if cluster:
        is_kept &= ~np.isnan(columns[cluster].values)
        sampled.clusters = numbered_groups(columns[cluster].values)
    if is_kept.all():
        return sampled
    lacking = " or ".join(filter(None, (cluster and "cluster", weights and "weight above 0")))
    sampled = sampled.take(np.flatnonzero(is_kept))
    sampled.dropped = table.size - sampled.size
    warn(f"dropped {plural(sampled.dropped, 'row')} with no {lacking}")
    return sampled


def resampled(table: Table, rng: np.random.Generator) -> Table:
    """Draw as many rows with replacement, or as many whole clusters."""
    if table.clusters is None:
        return table.take(rng.integers(table.size, size=table.size))
    members = rows_by_group(table.clusters)
    drawn = [members[at] for at in rng.integers(len(members), size=len(members))]
    resample = table.take(np.concatenate(drawn))
    # A cluster that is drawn twice counts as two.
    resample.clusters = np.repeat(np.arange(len(drawn)), list(map(len, drawn)))
    return resample


def sample_of(rows: Table, most: int) -> NDArray[np.intp] | None:
    """Choose some rows of a large table at random, and whole clusters if those are many."""
    if rows.size <= most:
        return None
    rng, share = np.random.default_rng(0), most / rows.size
    if rows.clusters is not None and rows.clusters.max() * share > 100:
        return np.flatnonzero((rng.random(rows.clusters.max() + 1) < share)[rows.clusters])
    return np.flatnonzero(rng.random(rows.size) < share)


def effective_size(weights: Matrix) -> float:
    """Return how many rows of equal weight some weighted ones are worth (Kish, 1965)."""
    return float(weights.sum() ** 2 / (weights @ weights))


def unweighted(table: Table, rng: np.random.Generator) -> Table:
    """Draw rows in proportion to their weights, for a method that takes none."""
    if table.weights is None:
        return table
    shares = table.weights / table.weights.sum()
    return table.take(rng.choice(table.size, round(effective_size(shares)), p=shares))


def rows_by_group(groups: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """Return the rows of each group."""
    return np.split(np.argsort(groups, kind="stable"), np.bincount(groups).cumsum()[:-1])

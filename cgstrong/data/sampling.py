"""Clusters, weights and frequencies: taken from their columns, and followed in resamples."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cgstrong.data.options import Sampling, cluster_columns, no_column
from cgstrong.data.table import Label, Table, is_whole, numbered_groups
from cgstrong.data.variables import Matrix
from cgstrong.support.errors import DataError, UsageError
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import plural, show

_MANY_CLUSTERS = 5_000
_FEW_ROWS, _FEW_COPIES = 100, 10  # many rows that each stand for many are likely a survey
_MOST_COUNTED = 20_000_000  # rows; each is held in memory


def with_declared(table: Table, sampling: Sampling, takes_weights: bool) -> Sampling:
    """Use the weight that a file declares. SPSS means frequencies, but surveys use it too."""
    if not (name := table.declared_weight):
        return sampling
    values = table.column(name)
    are_counts = is_whole(values)
    if are_counts and (table.size <= _FEW_ROWS or np.nanmean(values) <= _FEW_COPIES):
        warn(f"the file is weighted by {show(name)}, so each row stands for that many")
        return sampling._replace(frequencies=name)
    if not takes_weights:
        raise DataError(
            f"the file is weighted by {show(name)}, but only an effect can use such weights; "
            f"to take the rows as they are, pass {option('drop', name)}"
        )
    if are_counts:
        raise DataError(
            f"the file is weighted by {show(name)}; if each row was observed that many times, pass "
            f"{option('frequencies', name)}, and for a sample, {option('weights', name)}"
        )
    warn(f"the file is weighted by {show(name)}, which was taken as a sampling weight")
    return sampling._replace(weights=name)


def as_sampled(table: Table, sampling: Sampling, needed: Sequence[str] | None) -> Table:
    """Return the columns `needed`, with clusters and weights. Rows that lack those are dropped."""
    clusters, weights = cluster_columns(sampling.cluster), sampling.weights
    columns = {
        name: Label("words" if levels else "numbers", table.column(name))
        for name, levels in table.variables
    }
    # A column may be both: long ids that are read as numbers are no longer distinct.
    amounts = set(sampling.amounts).intersection(columns)
    columns.update({name: label for name, label in table.labels.items() if name not in amounts})
    for name in (*(needed or ()), *sampling.columns):
        if name not in (table.names if name in (needed or ()) else columns):
            raise no_column(name, table.names)
    names = needed or [name for name in table.names if name not in sampling.columns]
    sampled, is_kept = table.only(names), np.ones(table.size, dtype=bool)
    in_use = {*names, *sampling.nodes, *sampling.amounts}
    sampled.labels = {name: label for name, label in columns.items() if name not in in_use}
    if weights:
        kind, sampled.weights = columns[weights]
        if kind != "numbers" or (sampled.weights < 0).any():
            raise DataError(f"the weights in {show(weights)} must be numbers, and none below 0")
        is_kept &= sampled.weights > 0
    for name in clusters:
        is_kept &= ~np.isnan(columns[name].values)
        sampled = sampled.with_clusters(name, numbered_groups(columns[name].values))
    counts = np.ones(table.size, dtype=np.intp)
    if sampling.frequencies:
        counts = _counts_in(sampling.frequencies, columns[sampling.frequencies])
        # A column that tells the source's rows apart would put just their copies into groups.
        sampled.labels = {n: one for n, one in sampled.labels.items() if has_groups(one.values)}
    elif is_kept.all():
        return sampled
    sampled = sampled.take(np.repeat(np.arange(table.size), counts * is_kept))
    sampled.dropped = int(counts @ ~is_kept)
    sampled.spellings = {}  # no column of the source has just the rows that are used
    if sampled.dropped:
        kinds = ("cluster", clusters), ("weight above 0", weights)
        lacking = " or ".join(noun for noun, is_named in kinds if is_named)
        warn(f"dropped {plural(sampled.dropped, 'row')} with no {lacking}")
    return sampled


def _counts_in(name: str, column: Label) -> NDArray[np.intp]:
    counts, named = column.values, f"the frequencies in {show(name)}"
    if column.kind != "numbers" or not (counts >= 0).all():
        raise DataError(f"{named} must be numbers, with no gaps and none below 0")
    if not is_whole(counts):
        advice = f"for sampling weights, pass {option('weights', name)}"
        raise DataError(f"{named} must be whole numbers; {advice}")
    if not 0 < (total := counts.sum()) <= _MOST_COUNTED:
        raise DataError(
            f"{named} add up to {total:,.0f}, but must give 1 to {_MOST_COUNTED:,} rows"
        )
    return counts.astype(np.intp)


def has_groups(values: Matrix) -> bool:
    """Tell whether many rows share their value with another."""
    return 3 * len(np.unique(values[~np.isnan(values)])) <= 2 * int(np.isfinite(values).sum())


def resampled(table: Table, rng: np.random.Generator) -> Table:
    """Draw as many rows with replacement, or as many whole clusters."""
    if table.crossed is not None:
        raise UsageError(f"a resample draws whole clusters, so it takes one {option('cluster')}")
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


def shuffled(rows: Table) -> NDArray[np.intp]:
    """Return a random order that depends only on what the rows hold. Clusters stay together."""
    ranks = np.zeros(rows.size, dtype=np.intp)
    columns = [*map(rows.column, rows.names), *([] if rows.weights is None else [rows.weights])]
    for column in columns:
        ranks = numbered_groups(ranks * rows.size + numbered_groups(column))
        if ranks.max() + 1 == rows.size:
            break
    rng = np.random.default_rng(0)
    if rows.clusters is None:
        return np.argsort(ranks, kind="stable")[rng.permutation(rows.size)]
    # Whole numbers add up to the same in any order.
    keys = np.zeros(rows.clusters.max() + 1, dtype=np.int64)
    np.add.at(keys, rows.clusters, rng.integers(2**32, size=rows.size)[ranks])
    return np.lexsort((ranks, rows.clusters, keys[rows.clusters]))


def reordered(rows: Table, order: NDArray[np.intp]) -> Table:
    """Return rows that have been `shuffled`, with their clusters numbered as they now come."""
    rows = rows.take(order)
    if rows.clusters is not None:
        rows.clusters = np.r_[0, np.diff(rows.clusters) != 0].cumsum()
    return rows


def lots_of(rows: Table) -> Matrix:
    """Draw a number between 0 and 1 for each row, to sample by. The rows' order has no part in it.

    If the clusters are many, the rows of one get numbers that are close together.
    """
    if rows.lots is not None:
        return rows.lots
    if rows.clusters is not None and rows.clusters.max() < _MANY_CLUSTERS:
        rows = rows.only(rows.names)
        rows.clusters = None
    lots = np.empty(rows.size)
    lots[shuffled(rows)] = (np.arange(rows.size) + 0.5) / rows.size
    return lots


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

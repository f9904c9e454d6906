"""Columns that are linear functions of others, exactly or up to their rounding."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from cgstrong.data.variables import Matrix
from cgstrong.support.wording import show_list

_EXACT = 1e-10  # the share of a column's variance that the others may leave
_NEARLY = 1e-2  # rounding that adds more than this share is a coding, and no copy
_MOST_NAMED = 5  # dependencies in one message


def dependencies(
    correlation: Matrix, names: Sequence[str], rounding: Matrix | None = None
) -> list[list[str]]:
    """Return least dependent sets. Without the last name of each, no dependency is left.

    `rounding` is the share of each column's variance that comes from its rounding. A column that
    the others explain but for that counts too. Categories that only share some levels do not.
    """
    size = len(names)
    noise = np.zeros(size) if rounding is None else rounding
    factor = np.zeros((size, size))  # Cholesky's, with a row for each column kept
    kept: list[int] = []
    found: Counter[tuple[str, ...]] = Counter()
    for column in range(size):
        done = factor[: len(kept)]
        rest = correlation[column] - done[:, column] @ done
        if rest[column] < _NEARLY and (others := _explaining(correlation, kept, column, noise)):
            found[tuple(dict.fromkeys(names[at] for at in (*others, column)))] += 1
        elif rest[column] > _EXACT:
            factor[len(kept)] = rest / np.sqrt(rest[column])
            kept.append(column)
    widths = Counter(names)
    return [
        list(group)
        for group, count in found.items()
        if count >= min(map(widths.__getitem__, group))
    ]


def _explaining(correlation: Matrix, others: list[int], column: int, noise: Matrix) -> list[int]:
    """Return a least set of `others` that explains a column, or none."""

    def fit(chosen: list[int]) -> tuple[bool, Matrix]:
        across = correlation[chosen, column]
        weights = np.linalg.solve(correlation[np.ix_(chosen, chosen)], across)
        allowance = min(2 * (noise[column] + weights**2 @ noise[chosen]), _NEARLY)
        return bool(1 - weights @ across <= _EXACT + allowance), np.abs(weights)

    explained, weights = fit(others)
    if not explained:
        return []
    by_weight = [others[at] for at in np.argsort(-weights.round(9), kind="stable")]
    count = next(count for count in range(1, len(others) + 1) if fit(by_weight[:count])[0])
    chosen = by_weight[:count]
    for other in by_weight[: count - 1]:
        fewer = [at for at in chosen if at != other]
        chosen = fewer if fit(fewer)[0] else chosen
    return sorted(chosen)


def rounding_share(values: Matrix, variance: float) -> float:
    """Return the share of a column's variance that rounding to its decimals adds."""
    for decimals in range(7):
        scaled = np.nan_to_num(values) * 10**decimals
        if (abs(scaled - scaled.round()) < 1e-6).all():
            share = 10.0 ** (-2 * decimals) / 12 / variance
            # A column of few values, such as 0 and 1, is no rounded measurement.
            return share if share < _NEARLY else 0
    return 0


def collinear_text(found: Sequence[Sequence[str]]) -> str:
    """Name each dependency, and a least set of columns to leave out."""
    named = [show_list(names) for names in found[:_MOST_NAMED]]
    more = f"; and {len(found) - len(named):,} more groups" if found[len(named) :] else ""
    others = "".join(f"; so are {names}" for names in named[1:])
    drop = show_list(dict.fromkeys(names[-1] for names in found), most=len(found))
    return f"the columns {named[0]} are collinear{others}{more}; leave out {drop}"

"""Of the many sets that open orders give, those with the least and the greatest effect."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cgstrong.causal.orders import Orders, first_sets
from cgstrong.data.measurements import Measurements
from cgstrong.data.moments import columns_of
from cgstrong.data.variables import Matrix
from cgstrong.support.clock import checkpoint
from cgstrong.support.names import NodeNames, natural_order

_FEW_SETS = 8  # so many are all estimated
_MOST_CELLS = 2**22  # of the covariances that all the sets leave: 20 open nodes, or 32 MB
_DEPENDENT = 1e-10  # a column of which the others leave less than this share adds nothing


def sets_to_estimate(orders: Orders, x: str, y: str, data: Measurements) -> list[NodeNames]:
    """Return the sets that span the effect, or none if there are too many to go through.

    Least squares is quick enough to try every set. It picks the extremes, which the caller then
    estimates with, beside the smallest set and the largest. A set that holds y stands for a 0.
    """
    zero = [orders.with_earlier([y])] if orders.may_be_zero else []
    few, are_all = first_sets(orders.sets(but=y), _FEW_SETS)
    if are_all:
        return few + zero
    nodes = natural_order(n for n in orders.open if n != y and y not in orders.needs[n])
    if 2 ** len(nodes) * (len(data.variable(x).columns) + 1) ** 2 > _MOST_CELLS:
        return []
    # Each node doubles the number of covariances, so the wide ones go while those are few.
    nodes.sort(key=lambda node: -len(data.variable(node).columns))
    slopes = _slopes(data, natural_order(orders.earlier), nodes, x, y)
    numbers, bits = np.arange(len(slopes)), {node: 1 << at for at, node in enumerate(nodes)}
    for node in nodes:
        if needed := sum(bits[other] for other in orders.needs[node]):
            slopes[(numbers & bits[node] > 0) & (numbers & needed != needed)] = np.nan
    chosen = {0, len(slopes) - 1, *np.nanargmin(slopes, 0), *np.nanargmax(slopes, 0)}
    sets = (orders.with_earlier(n for n in nodes if number & bits[n]) for number in chosen)
    return first_sets(sets, len(chosen))[0] + zero


def _slopes(
    data: Measurements, earlier: Sequence[str], nodes: Sequence[str], x: str, y: str
) -> Matrix:
    """Return the slopes of x for each subset of `nodes`, whose bits number the rows."""
    names = [*earlier, *nodes, x, y]
    moments = data.only(names).moments(names)  # a copy, as no estimate loses these rows
    covariances = moments.correlation(columns_of(moments, names))[None]
    covariances = _given_first(covariances, len(columns_of(moments, earlier)))
    for node in nodes:
        checkpoint("trying the orders that are left open")
        width = len(columns_of(moments, [node]))
        without = covariances[:, width:, width:]
        covariances = np.concatenate([without, _given_first(covariances, width)])
    own = covariances[:, :-1, :-1] + _DEPENDENT * np.eye(covariances.shape[1] - 1)
    slopes = np.linalg.solve(own, covariances[:, :-1, -1:])[:, :, 0].astype(float)
    return slopes.round(9)  # so that the last digits break no tie


def _given_first(covariances: Matrix, count: int) -> Matrix:
    """Return the covariances that are left of the other columns, given the first few."""
    for _ in range(count):
        pivot = covariances[:, :1, :1]
        shared = covariances[:, 1:, :1] * covariances[:, :1, 1:]
        covariances = covariances[:, 1:, 1:] - shared / np.where(pivot > _DEPENDENT, pivot, np.inf)
    return covariances

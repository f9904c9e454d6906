"""Checks of what `learn` and the tests of a graph assume: straight lines, independent rows.

On real tables, learned arrows often point the wrong way where these fail, and
neither ranks nor resampling mends that. So a failed check is a warning about the whole graph.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from functools import cache
from itertools import islice

import numpy as np

from cgstrong.data.options import is_named_like_ties
from cgstrong.data.sampling import sample_of
from cgstrong.data.table import Label, Table
from cgstrong.data.variables import Matrix
from cgstrong.estimation.dependence import Bar, Dependence, Signs, Ties, groups_of
from cgstrong.estimation.least_squares import score_test
from cgstrong.estimation.regression import Regression
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import numbered
from cgstrong.graph.traversal import breadth_first
from cgstrong.support.caveats import Caveat, advised
from cgstrong.support.clock import checkpoint
from cgstrong.support.errors import DataError
from cgstrong.support.suggestions import suggestion
from cgstrong.support.wording import show

_CHANCE = 0.01  # of a false warning of a curve, over all the pairs of columns
_LEAST_SHARE = 0.02  # of what a node's parents leave; a slighter curve is in any real table
_CHANCE_OF_A_TIE = 0.0005  # for each column, as many may be tried
_LEAST_FACTOR = 1.25  # errors that much too small cut a 95% interval's coverage to 88%
_EVEN_SIZES = 0.5  # the sizes of groups vary by less than this share; a bell curve's counts by 0.9
_MOST_CELLS, _FEWEST_ROWS = 10**6, 2000  # a sample of that many shows such a curve
_MOST_TESTED = 40  # pairs, of those that look most curved
_MOST_NAMED = 3
_RESAMPLES = 40  # enough to tell a stable edge from one that is chance
_MANY_CLUSTERS = 100  # with fewer, a test by clusters could never reach such a small p-value
_IN_TIME = "Use the changes from row to row."
_IN_GROUPS = "Keep one row of each group, or use the groups' averages."


def check_model(table: Table, member: ChainGraph, *, is_learned: bool) -> tuple[Caveat, ...]:
    """Check a table against one maximal member of a class. It may lack some of the nodes."""
    table = table.only(node for node in member.nodes if node in table)
    sample = sample_of(table, max(_FEWEST_ROWS, _MOST_CELLS // len(table.names)))
    rows = table if sample is None else table.take(sample)
    if rows.clusters is not None and rows.clusters.max() < _MANY_CLUSTERS:
        rows = copy(rows)
        rows.clusters = None
    residuals = _residuals(rows, member)
    found = []
    if curves := list(islice(_curves(rows, member, residuals), _MOST_NAMED)):
        listed = ", ".join(
            f"{show(v)} bends with {show(u)} ({share:.0%})" for u, v, share in curves
        )
        harm = (
            "Such curves make false edges and turn arrows round"
            if is_learned
            else "The test sees only straight lines"
        )
        message = (
            f"Some relations are curved: {listed}. In brackets is the share of the unexplained "
            f"variance that the curve explains. {harm}. A log or a square of a column may help."
        )
        found.append(
            Caveat(
                "curved",
                tuple(dict.fromkeys(name for curve in curves for name in curve[:2])),
                message,
            )
        )
    if table.clusters is None:
        # A sample would break the order in time, so all rows are used.
        ties = _ties(table, lambda: residuals if sample is None else _residuals(table, member))
        if ties:
            harm = (
                "Chance then looks like an edge, even in most resamples"
                if is_learned
                else "The p-value is then too low"
            )
            step = suggestion(_IN_TIME if ties.is_time else _IN_GROUPS)
            if is_learned and not ties.is_time:
                text = "To see which edges may be chance, learn again with"
                step = suggestion(text, "learn", cluster=ties.column, bootstrap=_RESAMPLES)
            finding = f"{ties.seen()}. {harm}."
            found.append(advised("dependent_rows", (ties.column,), finding, step))
    return tuple(found)


def _parents(rows: Table, member: ChainGraph, node: str) -> list[str]:
    return [parent for parent in member.parents(node) if parent in rows]


def _residuals(rows: Table, member: ChainGraph) -> dict[str, Matrix]:
    """Return what its parents leave of each node that is a number, with 0 for each gap."""
    found = {}
    for node in (variable.name for variable in rows.variables if not variable.is_wide):
        parents = _parents(rows, member, node)
        is_complete = ~np.isnan(sum(map(rows.column, (node, *parents))))
        complete, left = rows.complete([node, *parents]), np.zeros(rows.size)
        if complete.size < 3:
            continue
        with suppress(DataError):
            values = complete.column(node)
            if parents:
                model = Regression(complete, list(map(complete.variable, parents)), [])
                values = model.design.residuals(values)
            left[is_complete] = values - values.mean()
        if left.any():
            found[node] = left / np.linalg.norm(left)
    return found


def _curves(
    rows: Table, member: ChainGraph, residuals: Mapping[str, Matrix]
) -> Iterator[tuple[str, str, float]]:
    """Yield each node U, a node V that bends in it, and the share of V's residual that it explains.

    U need not be a parent, nor even adjacent. It only must not descend from V. One product of
    matrices ranks all the pairs, and the likeliest are then tested one by one.
    """
    nodes, matrix = list(residuals), np.array(list(residuals.values()))
    ranked = []
    for u in (variable.name for variable in rows.variables if nodes and not variable.levels):
        checkpoint("checking the model")
        shares = np.square(matrix @ _bends(rows.column(u))).sum(axis=1)
        # Chance alone gives a share of about 4 / rows.
        likely = np.flatnonzero(shares > max(_LEAST_SHARE / 4, 10 / rows.size))
        ranked += [(-shares[at], u, nodes[at]) for at in likely if nodes[at] != u]
    graph = numbered(member)
    below = cache(
        lambda v: set(graph.skeleton.named(breadth_first([graph.skeleton.node(v)], graph.children)))
    )
    for _, u, v in islice(
        (pair for pair in sorted(ranked) if pair[1] not in below(pair[2])), _MOST_TESTED
    ):
        given = [parent for parent in _parents(rows, member, v) if parent != u]
        complete = rows.complete([u, v, *given])
        with suppress(DataError):
            model = Regression(
                complete, [complete.variable(u)], list(map(complete.variable, given))
            )
            left = model.design.residuals(complete.column(v))
            chance, share = score_test(model.design, left, _hinges(complete.column(u)))
            if chance < _CHANCE / len(rows.names) ** 2 and share > _LEAST_SHARE:
                yield u, v, share


def _hinges(values: Matrix) -> Matrix:
    """Return the columns that let a line bend at each quintile."""
    knots = np.unique(np.quantile(values, (0.2, 0.4, 0.6, 0.8)))
    hinges: Matrix = np.maximum(values - knots[:, None], 0)
    return hinges


def _bends(values: Matrix) -> Matrix:
    """Return orthonormal columns for what the hinges add to a line, with 0 for each gap."""
    is_seen = ~np.isnan(values)
    seen = values[is_seen]
    if len(seen) < 10 or not seen.std():
        return np.zeros((len(values), 0))
    line = (seen - seen.mean()) / seen.std()
    hinges = _hinges(line)
    hinges -= hinges.mean(axis=1)[:, None] + np.outer(hinges @ line / len(line), line)
    sizes, directions = np.linalg.eigh(hinges @ hinges.T)
    bends = np.zeros((len(values), (sizes > 1e-6).sum()))
    bends[is_seen] = hinges.T @ (directions[:, sizes > 1e-6] / np.sqrt(sizes[sizes > 1e-6]))
    return bends


def _ties(table: Table, residuals: Callable[[], Mapping[str, Matrix]]) -> Dependence | None:
    """Return a column that ties the rows of two or more nodes. One alone misleads no test."""
    numbers = (variable.name for variable in table.variables if not variable.levels)
    named = [name for name in numbers if is_named_like_ties(name)]
    labels = {**table.labels, **{name: Label("numbers", table.column(name)) for name in named}}
    labels = {name: label for name, label in labels.items() if _may_be_groups(name, label)}
    if not labels:
        return None
    ties, chance = Ties(labels), _CHANCE_OF_A_TIE / len(table.variables)
    bar = Bar(chance, chance, _LEAST_FACTOR)
    found = [ties.strongest(Signs(left), bar) for n, left in residuals().items() if n not in named]
    counts = Counter(one.column for one in found if one)
    return next((one for one in found if one and counts[one.column] > 1), None)


def _may_be_groups(name: str, label: Label) -> bool:
    """Any trait goes with several nodes, so unnamed numbers count only if their groups are even."""
    if label.kind != "numbers" or is_named_like_ties(name):
        return True
    sizes = np.bincount(groups_of(label.values))
    return bool(sizes.std() < _EVEN_SIZES * sizes.mean())

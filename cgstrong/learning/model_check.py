"""The check of what `learn` assumes: straight lines, bell-shaped noise and independent rows.

On real tables, learned arrows often point the wrong way where these fail, and neither ranks nor
resampling mends that. So a table that fails confirms no direction.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice

import numpy as np

from cgstrong.data.numbers import number_text
from cgstrong.data.options import is_named_like_ties
from cgstrong.data.sampling import sample_of
from cgstrong.data.table import Label, Table, few_values, is_whole
from cgstrong.data.variables import Matrix
from cgstrong.equivalence.essential import essential_graph
from cgstrong.estimation.dependence import Bar, Dependence, Signs, Ties, groups_of
from cgstrong.estimation.least_squares import Design, score_test
from cgstrong.estimation.regression import Regression
from cgstrong.gaussian.distributions import chi_square_tail
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import numbered, wrapped
from cgstrong.graph.traversal import breadth_first
from cgstrong.support.caveats import Caveat
from cgstrong.support.clock import checkpoint
from cgstrong.support.errors import DataError
from cgstrong.support.names import natural_order
from cgstrong.support.wording import in_words, listed, show

_CHANCE = 0.01  # that a linear Gaussian table shows a curve; and the same for unequal variances
_LEAST_SHARE = 0.005  # of what a node's parents leave, for either to count
_CHANCE_OF_A_TIE = 0.0005  # for each column, as many may be tried
_LEAST_FACTOR = 1.25  # errors that much too small cut a 95% interval's coverage to 88%
_EVEN_SIZES = 0.5  # the sizes of groups vary by less than this share; a bell curve's counts by 0.9
_MOST_CELLS, _FEWEST_ROWS = 10**6, 2000  # a sample of that many shows such a curve
_MOST_TESTED = 40  # pairs, of those that look most curved
_MOST_NAMED, _FEWEST_IDS = 3, 20
_HEAP, _FEWEST_HEAPED = 0.15, 10  # a share and a number of rows; a bell curve's ends have fewer
_LEAST_SKEW, _SURE_SKEW = 0.5, 4  # the second is in standard errors


def check_model(
    table: Table, member: ChainGraph, *, is_gaussian: bool = True
) -> tuple[Caveat, ...]:
    """Check a table against one maximal member of the class that was learned from it.

    A model that is not Gaussian has a table of probabilities for each node, which fits any shape.
    """
    table = table.only(member.nodes)
    table.clusters = table.crossed = None  # the search took the rows as independent
    sample = sample_of(table, max(_FEWEST_ROWS, _MOST_CELLS // len(table.names)))
    rows = table if sample is None else table.take(sample)
    residuals = _residuals(rows, member)
    found = []
    if is_gaussian:
        found += [
            _curved(list(islice(_curves(rows, member, residuals), _MOST_NAMED))),
            _not_continuous(rows, member),
            _unequal_variances(rows, member, residuals),
        ]
    # A sample would break the order in time, so all rows are used.
    if ties := _ties(table, lambda: residuals if sample is None else _residuals(table, member)):
        step = "Use the changes from row to row" if ties.is_time else "Keep one row of each group"
        message = f"{ties.seen()}, so chance can look like an edge. {step}."
        found.append(Caveat("dependent_rows", (ties.column,), message))
    return tuple(filter(None, found))


def _curved(pairs: Sequence[tuple[str, str]]) -> Caveat | None:
    if not pairs:
        return None
    between = list(dict.fromkeys(f"between {listed(sorted(pair))}" for pair in pairs))
    columns = tuple(dict.fromkeys(name for pair in pairs for name in pair))
    if len(between) == 1:
        return Caveat("curved", columns, f"The relation {between[0]} is not a straight line.")
    each = f"{', '.join(between[:-1])}, and {between[-1]}"
    return Caveat("curved", columns, f"The relations {each} are not straight lines.")


def _not_continuous(rows: Table, member: ChainGraph) -> Caveat | None:
    """Name the columns that no sum of their parents and bell-shaped noise could give."""
    essential = wrapped(ChainGraph, essential_graph(numbered(member)))
    faults = {}
    for name, levels in rows.variables:
        values = rows.column(name)[~np.isnan(rows.column(name))]
        if not member.adjacents(name):
            continue
        if levels or few_values(values, 2):  # a cause may have any values
            if essential.parents(name):
                faults[name] = "is a category" if levels[2:] else "has only two values"
        elif fault := _shape_of(values):
            faults[name] = fault
    if not faults:
        return None
    named = natural_order(faults)[:_MOST_NAMED]
    said = in_words(f"{show(name)} {faults[name]}" for name in named)
    message = f"The learner assumes measurements with a bell-shaped spread, but {said}."
    return Caveat("not_continuous", tuple(named), message)


def _shape_of(values: Matrix) -> str | None:
    distinct, counts = np.unique(values, return_counts=True)
    if 2 * counts.max() > len(values):
        return f"is mostly {number_text(distinct[counts.argmax()])}"
    for end in 0, -1:
        if counts[end] >= max(_HEAP * len(values), _FEWEST_HEAPED):
            return f"is {number_text(distinct[end])} in {counts[end] / len(values):.0%} of the rows"
    skew = np.mean(((values - values.mean()) / values.std()) ** 3)
    is_skewed = abs(skew) > max(_LEAST_SKEW, _SURE_SKEW * math.sqrt(6 / len(values)))
    return "is a skewed count" if is_skewed and is_whole(values) else None


def _unequal_variances(
    rows: Table, member: ChainGraph, residuals: Mapping[str, Matrix]
) -> Caveat | None:
    """Test whether the size of each residual goes with the parents (Glejser, 1969)."""
    found = []
    for node in natural_order(node for node in residuals if member.parents(node)):
        checkpoint("checking the model")
        parents = member.parents(node)
        complete = rows.complete([node, *parents])
        with suppress(DataError):
            given = list(map(complete.variable, parents))
            line = Regression(complete, given, []).design
            left = line.residuals(complete.column(node))
            fitted = line.centred(complete.column(node)) - left
            sizes = Design(complete, line.basis[:0], [*line.basis, fitted**2])
            share = 1 - np.square(sizes.residuals(abs(left))).sum() / (abs(left).var() * len(left))
            chance = chi_square_tail(share * len(left), len(sizes.basis))
            if chance < _CHANCE / len(residuals) and share > _LEAST_SHARE:
                found.append(node)
    if not (named := found[:_MOST_NAMED]):
        return None
    message = f"The noise of {listed(named)} does not have the same variance in all rows."
    return Caveat("unequal_variances", tuple(named), message)


def _residuals(rows: Table, member: ChainGraph) -> dict[str, Matrix]:
    """Return what its parents leave of each node that is a number, with 0 for each gap."""
    found = {}
    for node in (variable.name for variable in rows.variables if not variable.is_wide):
        parents = member.parents(node)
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
) -> Iterator[tuple[str, str]]:
    """Yield each node U with a node V whose residual is curved in it.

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
        given = [parent for parent in member.parents(v) if parent != u]
        complete = rows.complete([u, v, *given])
        with suppress(DataError):
            model = Regression(
                complete, [complete.variable(u)], list(map(complete.variable, given))
            )
            left = model.design.residuals(complete.column(v))
            chance, share = score_test(model.design, left, _hinges(complete.column(u)))
            if chance < _CHANCE / len(rows.names) ** 2 and share > _LEAST_SHARE:
                yield u, v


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
    named = [name for name in numbers if is_named_like_ties(name) or _may_be_ids(table, name)]
    labels = {**table.labels, **{name: Label("numbers", table.column(name)) for name in named}}
    labels = {name: label for name, label in labels.items() if _may_be_groups(name, label)}
    if not labels:
        return None
    ties, chance = Ties(labels), _CHANCE_OF_A_TIE / len(table.variables)
    bar = Bar(chance, chance, _LEAST_FACTOR)
    found = [ties.strongest(Signs(left), bar) for n, left in residuals().items() if n not in named]
    counts = Counter(one.column for one in found if one)
    return next((one for one in found if one and counts[one.column] > 1), None)


def _may_be_ids(table: Table, name: str) -> bool:
    """Tell whether many whole numbers each have the same few rows, as the ids of a panel do."""
    values = table.column(name)
    if np.isnan(values).any() or not is_whole(values):
        return False
    sizes = np.unique(values, return_counts=True)[1]
    return len(sizes) >= _FEWEST_IDS and sizes.mean() >= 2 and sizes.std() < sizes.mean() / 4


def _may_be_groups(name: str, label: Label) -> bool:
    """Any trait goes with several nodes, so unnamed numbers count only if their groups are even."""
    if label.kind != "numbers" or is_named_like_ties(name):
        return True
    sizes = np.bincount(groups_of(label.values))
    return bool(sizes.std() < _EVEN_SIZES * sizes.mean())

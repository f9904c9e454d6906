"""The test of a whole graph where the deviance does not hold: one for each edge that it lacks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import numpy as np

from cgstrong.data.measurements import Measurements
from cgstrong.data.sampling import sample_of
from cgstrong.data.table import Table, indicators
from cgstrong.estimation.independence import Claim, RowTests
from cgstrong.estimation.least_squares import NotEstimableError
from cgstrong.estimation.regression import Regression
from cgstrong.gaussian.distributions import chi_square_of
from cgstrong.gaussian.goodness import MOST_MISSING, WORTH_NAMING, Fit, Weight
from cgstrong.graph import ChainGraph, Edge
from cgstrong.support.names import natural_order
from cgstrong.support.results import FrozenDict

_MOST_TESTED = 300  # pairs, of those that look most related; the correction is for all
_MOST_RANKED = 20_000  # rows, in that first look


def with_tests_of_rows(
    fit: Fit, graph: ChainGraph, data: Measurements, matters: Callable[[str, str], bool] | None
) -> Fit:
    """Keep the deviance test if the rows agree with what it assumes, and else replace it."""
    assert data.table
    rows = data.table.complete(graph.nodes)
    claims = list(_claims(graph))
    sampled = Measurements(rows, data.sampling)
    tests = RowTests(sampled, _likeliest(claims, rows), len(claims), 0.95)
    found = {}
    for claim, tested in tests.results().items():
        a, b = natural_order(claim[1:])
        found[Edge(a, b, "undirected")] = tested
    is_linear = all(one.model == "linear" and not one.curved for one in found.values())
    if is_linear and rows.clusters is None:
        return replace(fit, warnings=())
    rows = tests.table or rows
    # Rounded, so that rounding error does not decide between equal tests.
    ranked = sorted(
        found, key=lambda edge: (float(f"{found[edge].p:.8g}"), -round(abs(found[edge].r), 8))
    )
    gains = {edge: chi_square_of(found[edge].p) for edge in ranked if found[edge].p < WORTH_NAMING}
    threats = matters and [pair for pair in gains.items() if matters(*pair[0][:2])]
    return replace(
        fit,
        p=min(1.0, len(claims) * found[ranked[0]].p) if ranked else 1.0,
        pairs=len(claims),
        clustered_by=rows.clustered_by,
        edges=tuple(_with_robust_errors(fit.edges, graph, rows)),
        missing=FrozenDict([*gains.items()][:MOST_MISSING]),
        threats=None if threats is None else FrozenDict(threats[:MOST_MISSING]),
        warnings=tests.warnings,
    )


def _around(graph: ChainGraph, node: str) -> set[str]:
    """Return the neighbors of a node, and the parents of it and of those."""
    near = graph.neighbors(node)
    return {*near, *(parent for one in (node, *near) for parent in graph.parents(one))}


def _claims(graph: ChainGraph) -> Iterator[Claim]:
    """Yield the local Markov property (Andersson, Madigan and Perlman, 2001), a pair at a time."""
    earlier: list[str] = []
    for nodes in graph.components:
        for at, node in enumerate(nodes):
            parents, around = graph.parents(node), tuple(natural_order(_around(graph, node)))
            yield from (Claim(parents, node, other) for other in earlier if other not in parents)
            yield from (Claim(around, node, other) for other in nodes[:at] if other not in around)
        earlier += nodes


def _likeliest(claims: Sequence[Claim], rows: Table) -> Sequence[Claim]:
    """Keep the claims with the largest partial correlations, of the columns or of their squares."""
    if len(claims) <= _MOST_TESTED:
        return claims
    drawn = sample_of(rows, _MOST_RANKED)
    rows = rows if drawn is None else rows.take(drawn)
    columns, lines, shapes = list[np.ndarray](), {}, {}
    for variable in rows.variables:
        own = [*indicators(variable, rows.column(variable.name))]
        lines[variable.name] = range(len(columns), len(columns) + len(own))
        columns += own if variable.levels else [own[0], (own[0] - own[0].mean()) ** 2]
        shapes[variable.name] = slice(lines[variable.name].start, len(columns))
    centred = np.array([(column - column.mean()) / (column.std() or 1) for column in columns])
    correlation = centred @ centred.T / rows.size
    sizes = []
    for (given, node), own_claims in groupby(claims, lambda claim: claim[:2]):
        held = [at for name in given for at in lines[name]]
        slopes = np.linalg.pinv(correlation[np.ix_(held, held)]) @ correlation[held]
        spreads = np.sqrt(np.maximum(1 - (correlation[held] * slopes).sum(axis=0), 1e-6))
        left = correlation[shapes[node]] - correlation[shapes[node], held] @ slopes
        largest = abs(left / spreads / spreads[shapes[node], None]).max(axis=0).round(9)
        sizes += [-largest[shapes[claim.y]].max() for claim in own_claims]
    return [claims[at] for at in sorted(np.argsort(sizes, kind="stable")[:_MOST_TESTED])]


def _with_robust_errors(
    weights: Sequence[Weight], graph: ChainGraph, rows: Table
) -> Iterator[Weight]:
    """Scale each error as that of the like regression changes. With no such regression, drop it."""
    factors: dict[Edge, float] = {}
    for a, b, kind in graph.edges:
        others = set(graph.parents(b)) if kind == "directed" else _around(graph, b)
        if rows.variable(b).is_wide or rows.variable(a).is_huge:
            continue
        with suppress(NotEstimableError):
            given = list(map(rows.variable, natural_order(others - {a})))
            design = Regression(rows, [rows.variable(a)], given).design
            _, scores, left = design.solve(rows.column(b))
            classical = np.linalg.norm(design.influence, axis=1) * design.spread(left)
            for name, factor in zip(rows.variable(a).columns, design.errors(scores) / classical):
                factors[Edge(name, b, kind)] = float(factor)
    for one in weights:
        factor = factors.get(one.edge)
        yield replace(one, stderr=one.stderr * factor if factor and one.stderr else None)

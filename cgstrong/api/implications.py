"""What a graph implies, and whether data agree."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from cgstrong.api.arguments import latent_named, list_limit, nodes_named, reading_of
from cgstrong.api.options.groups import IndependenceOptions, Testing, Timed
from cgstrong.api.options.keywords import Unpack, given_of, note_unused, record, takes
from cgstrong.api.options.kinds import probability
from cgstrong.causal.independences import Independences, implied, minimal_separator
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.estimation.options import EstimateOptions
from cgstrong.formats.conversion import GraphLike, as_chain_graph
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import node_named, numbered
from cgstrong.support.caveats import announce
from cgstrong.support.clock import budget_of
from cgstrong.support.errors import UsageError
from cgstrong.support.listing import Completion, Listing
from cgstrong.support.names import Name, Names, natural_order
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import is_or_are, show, show_list

_ALPHA = 0.01


@takes(IndependenceOptions)
def independences(
    graph: GraphLike,
    data: Any = None,
    *,
    latent: Names = (),
    selected: Names = (),
    alpha: float = _ALPHA,
    limit: int | None = 10_000,
    stream: bool = False,
    **reading: Unpack[IndependenceOptions],
) -> Independences:
    """List the conditional independences that a graph implies, and with data test each.

    Unlike `fit`, it takes latent nodes and ``<->``. Equivalent graphs give the same list. With
    rows, the tests allow for curves, clusters and unequal variances.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        data: A DataFrame, a file, or `Moments` with their number of `samples`.
        latent, selected: As for `identify`.
        alpha: The chance, if the graph is true, that any of the tests rejects.
        limit: The most to list, or None for all.
        stream: Without data, give them as an iterator, for a list that is too long to hold.
        reading: Options for a DataFrame or a file, as for `read_data`: `categorical` and others.

    Raises:
        DataError: For a missing, constant or collinear column, or too few rows.
        TimeLimitError: If the time runs out.

    Cost: For each pair of nodes, about linear in their ancestors.

    Reference: docs/theory.md, "Other questions"; Holm (1979).

    >>> [(found.x, found.y, found.given) for found in independences(loads("A -> C <- B"))]
    [('A', 'B', ())]
    """
    budget, level = budget_of(reading), record(EstimateOptions, reading).level
    alpha = probability(alpha, "alpha")
    if data is None:
        unused = list(given_of(Testing, reading))
        if alpha != _ALPHA:
            unused.append("alpha")
        note_unused(unused, f"without {option('data')}")
    with budget.in_force():
        chain = as_chain_graph(graph, hidden=True)
    hidden, held = _unobserved(chain, latent, selected)
    varying: set[str] = set()  # the nodes by which the rows are chosen, to be in every set
    if data is not None:
        from cgstrong.api.filters import Filter, as_learned

        reading = as_learned(reading, chain, data)
        chosen = Filter(chain, reading, data)
        constant, harmful = chosen.for_tests(budget)
        data = chosen.data
        varying = set(harmful).difference(constant)
        held = tuple(natural_order({*held, *constant} - varying))
    members = GraphClass(chain, None, budget)
    essential = members.essential_and_blocks[0]
    numbers = (set(map(essential.skeleton.node, names)) for names in (hidden, {*held, *varying}))
    found = implied(essential, next(numbers), next(numbers), budget)
    if varying:
        found = (replace(one, given=tuple(natural_order({*one.given, *varying}))) for one in found)
    listing = Listing(found, "independences", list_limit(limit), budget)
    result = Independences(listing, Completion([listing]), hidden, held, None, level, chain.learned)
    if stream and data is None:
        return result
    listed = tuple(listing)
    result = replace(result, independences=listed, complete=listing.is_complete)
    if data is None:
        return result
    from cgstrong.api.sources import data_from
    from cgstrong.estimation.independence import Claim, RowTests
    from cgstrong.gaussian.independence import holm

    columns = natural_order({name for one in listed for name in (one.x, one.y, *one.given)})
    with data_from(data, reading_of(reading), budget, chain.nodes, columns) as load:
        claims = [Claim(one.given, one.x, one.y) for one in listed]
        measured = load(columns or None)
        with budget.in_force():
            rows = RowTests(measured, claims, len(claims), level)
            tested = rows.results()
    tests = [replace(one, **tested[claim]._asdict()) for one, claim in zip(listed, claims)]
    # Rounded, so that rounding error does not decide between equal tests.
    tests.sort(key=lambda one: (float(f"{one.p:.8g}"), -round(abs(one.r or 0), 8)))
    corrected = holm([one.p or 0 for one in tests])
    listed = tuple(replace(one, p_holm=p) for one, p in zip(tests, corrected))
    warnings = rows.warnings
    announce(warnings, reading.get("strict", False))
    done = measured.preparation
    return replace(result, independences=listed, alpha=alpha, warnings=warnings, preparation=done)


@takes(Timed)
def separator(
    graph: GraphLike,
    x: Name,
    y: Name,
    given: Names = (),
    *,
    latent: Names = (),
    **options: Unpack[Timed],
) -> tuple[str, ...] | None:
    """Return observed nodes that separate `x` from `y`, or None if no set does.

    The set holds those that are `given` or marked selected. No other node of it can be spared.

    Args:
        graph: A chain graph, or anything that `as_graph` takes.
        x, y: The two nodes.
        given: Nodes that the set must hold.
        latent: Nodes that it cannot, besides those that the graph marks.
        options: How long it may take, and where to report.

    Raises:
        UnknownNodeError: For a name that is no node.
        UsageError: If a node is named twice.

    Cost: Linear on a DAG. With undirected edges and latent nodes it can be exponential.

    Reference: docs/theory.md, "Identification".

    >>> separator(loads("A -> B -> C"), "A", "C"), separator(loads("A -> B"), "A", "B")
    (('B',), None)
    """
    budget = budget_of(options)
    with budget.in_force():
        chain = as_chain_graph(graph, hidden=True)
    ends = node_named(chain, x), node_named(chain, y)
    hidden, marked = _unobserved(chain, latent, ())
    held = {*nodes_named(chain, given), *set(marked).difference(ends)}
    if ends[0] == ends[1] or not held.isdisjoint(ends):
        twice = min(held.intersection(ends), default=ends[0])
        raise UsageError(f"{show(twice)} is named twice: the two and the given nodes must differ")
    if adjusted := natural_order(set(chain.roles.get("adjusted", ())).difference(held, ends)):
        warn(
            f"{show_list(adjusted)} {is_or_are(len(adjusted))} marked adjusted, but kept in the "
            f"set only if you pass {option('given')}"
        )
    essential = GraphClass(chain, None, budget).essential_and_blocks[0]
    number = numbered(chain).skeleton.node
    sets = set(map(number, hidden)), set(map(number, held))
    found = minimal_separator(essential, number(ends[0]), number(ends[1]), *sets, budget)
    return None if found is None else essential.skeleton.named(sorted(found | sets[1]))


def _unobserved(
    graph: ChainGraph, latent: Names, selected: Names
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the latent nodes, and the selected ones."""
    held = set(nodes_named(graph, selected) or graph.roles.get("selected", ()))
    return latent_named(graph, latent), tuple(natural_order(held))

"""Rows for a drawing: tiers in order, causes above effects, and what lines join side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from graphlib import TopologicalSorter
from itertools import combinations, count, islice
from typing import NamedTuple

from cgstrong.formats.document import Annotated
from cgstrong.graph import MixedGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.hidden import hidden_causes
from cgstrong.graph.knowledge import statements_of
from cgstrong.graph.mixed import numbered
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import is_line
from cgstrong.graph.traversal import breadth_first, strong_groups
from cgstrong.support.errors import CgstrongError
from cgstrong.support.notes import listening

# The most nodes of a component to draw side by side in one row. A rough choice: a row keeps its
# lines level, but a long one makes the picture wide.
_WIDEST_RUN = 5
_DEEPEST = 8  # rows for one clique; Graphviz takes long over edges that pass many rows
_MOST_PLACED = 500  # nodes, as each pair is looked at
_SHORTEST = 6  # letters; the box of a shorter name is just as wide
_WIDEST = 20_000  # points
_HIDDEN_BOX, _MARGIN = 110 + 30j, 50 + 50j  # width and height, in points


class _Rows(NamedTuple):
    """Each node's row from the top, and the runs of nodes that stand next to each other.

    Each of any `tiers` has its first row, and a name if every observed node was given a tier.
    """

    row: list[int]
    runs: list[list[int]]
    tiers: list[tuple[int, str]]


def rows_of(annotated: Annotated) -> _Rows:
    """Stack the tiers, and within each its chain components.

    A component that is too wide or tangled for a row takes several.
    """
    graph, (tier, are_stated) = numbered(annotated.graph), _tier_of_each(annotated)
    nodes = range(len(graph.nodes))
    group = strong_groups(nodes, lambda a: [b for b in graph.onward(a) if tier[a] == tier[b]])
    components: dict[int, list[int]] = defaultdict(list)
    arrows_in: dict[int, list[tuple[int, int]]] = defaultdict(list)
    arrows_out: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for a in nodes:
        components[group[a]].append(a)
        for b in graph.children(a):
            if group[a] != group[b] and tier[a] == tier[b]:
                arrows_in[group[b]].append((a, b))
                arrows_out[group[a]].append((a, b))

    row, runs = [0] * len(nodes), []

    def shift(number: int, by: int) -> None:
        for node in components[number]:
            row[node] += by

    above = {number: [group[a] for a, _ in arrows_in[number]] for number in components}
    order = list(TopologicalSorter(above).static_order())
    for number in order:
        if run := _as_run(graph, components[number]):
            runs.append(run)
        else:
            _spread(graph, components[number], [b for _, b in arrows_in[number]], row)
        shift(number, max([0, *(row[a] + 1 - row[b] for a, b in arrows_in[number])]))
    for number in reversed(order):  # moving down shortens more arrows than it lengthens
        if len(arrows_out[number]) > len(arrows_in[number]):
            shift(number, min(row[b] - 1 - row[a] for a, b in arrows_out[number]))
    used = sorted(set(zip(tier, row)))
    stacked = {pair: at for at, pair in enumerate(used)}
    starts = [
        (at, f"Tier {own + 1}" if are_stated else "")
        for at, (own, _) in enumerate(used)
        if not at or own != used[at - 1][0]
    ]
    rows = [stacked[pair] for pair in zip(tier, row)]
    return _Rows(rows, [run for run in runs if run[1:]], starts if starts[1:] else [])


def constraints_of(annotated: Annotated) -> Constraints | None:
    """Return what is known of a graph's nodes, as stated or as its record has it."""
    learned = annotated.graph.learned
    if known := annotated.known or (learned and learned.knowledge):
        with suppress(CgstrongError), listening(None):  # a drawing is no place to check knowledge
            return Constraints(known, annotated.graph.nodes)
    return None


def stated_tiers(annotated: Annotated) -> list[Sequence[str]]:
    """Return the nodes of each tier, earliest first."""
    if (known := constraints_of(annotated)) is None:
        return []
    (stated,) = statements_of(known.spelled_out())
    return [tier.nodes for tier in stated.tierings[0]]


def _tier_of_each(annotated: Annotated) -> tuple[list[int], bool]:
    """Return those, and whether each was stated. A node in none joins that of its latest cause.

    If arrows go against the tiers, all nodes are drawn as one.
    """
    graph = numbered(annotated.graph)
    found = [0] * len(graph.nodes)
    own = [list(map(graph.skeleton.node, nodes)) for nodes in stated_tiers(annotated)]
    for number, nodes in enumerate(own):
        for node in breadth_first(nodes, graph.children):
            found[node] = number
    is_kept = all(found[node] == number for number, nodes in enumerate(own) for node in nodes)
    unseen = *hidden_causes(annotated.graph), *annotated.graph.roles.get("latent", ())
    covered = len(set(map(graph.skeleton.node, unseen)).union(*own))
    return found if is_kept else [0] * len(found), covered >= len(found)


def _as_run(graph: NumberedGraph, component: list[int]) -> list[int] | None:
    """Return the nodes in order if they make a short path or a triangle of lines."""
    if len(component) > _WIDEST_RUN:
        return None
    adjacent = graph.skeleton.adjacent
    near = {a: [b for b in component if b in adjacent[a]] for a in component}
    if not all(is_line(graph.marks, adjacent[a][b]) for a in near for b in near[a]):
        return None
    degrees = sorted(map(len, near.values()))
    if len(component) > 3 and (degrees[0] > 1 or degrees[-1] > 2):
        return None
    return list(breadth_first([min(component, key=lambda a: len(near[a]))], near.__getitem__))


def _spread(graph: NumberedGraph, component: list[int], entries: list[int], row: list[int]) -> None:
    """Work down from the node that arrows enter, or the hub. Joined nodes get different rows."""
    adjacent, inside = graph.skeleton.adjacent, set(component)
    top = max(entries or component, key=lambda a: len(adjacent[a]))
    below = breadth_first([top], lambda a: [b for b in adjacent[a] if b in inside])
    placed = {top}
    for node, before in islice(below.items(), 1, None):
        taken, first = {row[b] for b in adjacent[node] if b in placed}, row[before] + 1
        row[node] = min(set(range(first, first + _DEEPEST)) - taken, default=first)
        placed.add(node)


def places_of(graph: MixedGraph) -> list[tuple[int, int]] | None:
    """Return the positions that the graph's file gives, in points, if it gives them all.

    They are spread until no two names overlap. A hidden cause stands beside its ends.
    """
    given = numbered(graph).skeleton.about.positions or {}
    hidden = hidden_causes(graph)
    named = [node for node in graph.nodes if node not in hidden]
    is_few = len(named) > 1 and max(len(named), len(hidden)) <= _MOST_PLACED
    if not (is_few and given.keys() >= set(named)):
        return None
    scale = 0.0
    for a, b in combinations(named, 2):
        across, down = (abs(p - q) or 1e-9 for p, q in zip(given[a], given[b]))
        letters = max(len(a), _SHORTEST) + max(len(b), _SHORTEST)
        scale = max(scale, min((4 * letters + 60) / across, 70 / down))
    xs, ys = zip(*map(given.__getitem__, named))
    span = scale * max(max(xs) - min(xs), max(ys) - min(ys))
    if not 0 < span <= _WIDEST:  # two coincide, or nearly
        return None
    places = {n: (scale * (given[n][0] - min(xs)), scale * (given[n][1] - min(ys))) for n in named}
    pairs = map(graph.children, hidden)
    places |= dict(zip(hidden, places_beside(places, pairs, _HIDDEN_BOX)))
    return [(round(places[node][0]), round(places[node][1])) for node in graph.nodes]


def places_beside(
    places: Mapping[str, tuple[float, float]], pairs: Iterable[Sequence[str]], size: complex = 0
) -> Iterator[tuple[float, float]]:
    """Yield a free place beside the middle of each pair, for a box of some `size` or a point."""
    centres = {node: complex(*place) for node, place in places.items()}
    taken = [(at, complex(10 * max(len(node), _SHORTEST), 40)) for node, at in centres.items()]

    def is_free(point: complex) -> bool:
        gaps = ((point - at, (other + size + _MARGIN) / 2) for at, other in taken)
        return all(
            abs(gap.real) >= least.real or abs(gap.imag) >= least.imag for gap, least in gaps
        )

    for a, b in pairs:
        middle, way = (centres[a] + centres[b]) / 2, centres[b] - centres[a]
        up = way / abs(way) * (-1j if way.real > 0 else 1j)
        tried = (middle + side * 40 * 1.25**step * up for step in count() for side in (1, -1))
        point = next(filter(is_free, tried))
        taken.append((point, size))
        yield point.real, point.imag

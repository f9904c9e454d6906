"""Labels of support in a picture: each on its own edge, where it covers nothing else.

Graphviz sets a label beside its edge, where other edges may cross it or seem to own it. So a graph
is laid out without labels, and they are then added as nodes with fixed positions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from cgstrong.formats.graphs.dot.parser import DotParser, EdgeGroup
from cgstrong.formats.graphs.dot.writer import unused_prefix
from cgstrong.support.notes import warn
from cgstrong.support.wording import plural

# Places and sizes are complex numbers, in points.
_ROOM = 32 + 15j  # a little more than "100%" takes
_LETTER = 8 + 18j  # of Graphviz's usual font
_ARROWHEAD = 10 + 10j
_STEP = 3  # between the points of an edge
_MOST_STEPS = 10_000  # in one curve, since a file's positions can be any distance apart
_CLEAR_OF_ENDS = 3  # steps, so that some of the edge shows on both sides of its label
_STYLE = "shape=plain, style=filled, fillcolor=white, fontcolor=black, fontsize=10"


def label_nodes(laid_out: str) -> Iterator[str]:
    """Yield the lines to add to Graphviz's DOT output. A label that finds no room is left out."""
    graph, taken = next(DotParser(laid_out).graphs()), _Taken()
    for node in map(graph.node_attributes, graph.defaults):
        taken.add(point(node["pos"]), 72 * complex(float(node["width"]), float(node["height"])))
    stated = ({**edge.defaults, **edge.own} for edge in graph.edges if isinstance(edge, EdgeGroup))
    edges = [edge for edge in stated if edge.get("pos")]
    courses = [taken.add_edge(edge["pos"], number) for number, edge in enumerate(edges)]
    for edge in (edge for edge in edges if edge.get("lp")):  # a label from the user's file
        taken.add(point(edge["lp"]), complex(_LETTER.real * len(edge["label"]), _LETTER.imag))
    labelled = [number for number, edge in enumerate(edges) if edge.get("support_shown")]
    prefix = unused_prefix(graph.defaults)
    left_out = 0
    yield "outputorder=edgesfirst;"
    # Short edges have the least choice, so they choose first.
    for number in sorted(labelled, key=lambda number: len(courses[number])):
        spots = _spots_on(courses[number])
        place = next((spot for spot in spots if taken.has_room(spot, number)), None)
        if place is None:
            left_out += 1
            continue
        taken.add(place, _ROOM)
        label, at = float(edges[number]["support_shown"]), f"{place.real:.1f},{place.imag:.1f}"
        yield f'"{prefix}{number}" [{_STYLE}, label="{label:.0%}", pos="{at}"];'
    if left_out:
        warn(f"there is no room for the support of {plural(left_out, 'edge')} in the picture")


class _Taken:
    """Boxes, and points of edges, filed by the cells of a grid that they touch."""

    def __init__(self) -> None:
        self._cells = defaultdict[tuple[int, int], list[tuple[complex, complex, int | None]]](list)

    def add(self, centre: complex, size: complex, edge: int | None = None) -> None:
        for cell in _cells(centre, size):
            self._cells[cell].append((centre, size, edge))

    def add_edge(self, spline: str, edge: int) -> list[complex]:
        """Return its points. Graphviz gives the tip of any arrowhead, as "e,x,y", then curves."""
        words = spline.replace(";", " ").split()
        controls = [point(word) for word in words if word[0] not in "se"]
        for tip in (point(word) for word in words if word[0] == "e"):
            self.add((controls[-1] + tip) / 2, _ARROWHEAD)
        points = list(_along(controls))
        for place in points:
            self.add(place, 0, edge)
        return points

    def has_room(self, place: complex, edge: int) -> bool:
        """Tell whether a label there would touch nothing but the line of its own edge."""
        for cell in _cells(place, _ROOM):
            for centre, size, owner in self._cells[cell]:
                gap, reach = centre - place, (size + _ROOM) / 2
                if owner != edge and abs(gap.real) < reach.real and abs(gap.imag) < reach.imag:
                    return False
        return True


def _cells(centre: complex, size: complex) -> Iterator[tuple[int, int]]:
    low, high = ((centre + side * size / 2) / _ROOM.real for side in (-1, 1))
    across = range(round(low.real), round(high.real) + 1)
    return product(across, range(round(low.imag), round(high.imag) + 1))


def point(text: str) -> complex:
    """Read a place as Graphviz writes it."""
    x, y = text.removeprefix("e,").removesuffix("!").split(",")[:2]
    return complex(float(x), float(y))


def _along(controls: list[complex]) -> Iterator[complex]:
    """Yield points of a chain of cubic Bézier curves."""
    for a, b, c, d in zip(controls[::3], controls[1::3], controls[2::3], controls[3::3]):
        steps = min(int((abs(b - a) + abs(c - b) + abs(d - c)) / _STEP) + 1, _MOST_STEPS)
        for t in (step / steps for step in range(steps)):
            yield (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d


def _spots_on(course: list[complex]) -> Iterator[complex]:
    """Start from the middle. Keep above a level stretch, whose dashes would read as a minus."""
    inner = range(_CLEAR_OF_ENDS, len(course) - _CLEAR_OF_ENDS)
    for at in sorted(inner, key=lambda at: abs(2 * at + 1 - len(course))):
        is_level = abs((course[at + 1] - course[at - 1]).imag) < _STEP / 3
        yield course[at] + is_level * 0.6j * _ROOM.imag

"""Where Graphviz puts the nodes and the edges, for drawings that we then make ourselves."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import pydot

from cgstrong.formats.document import Annotated
from cgstrong.formats.pictures.boxes import Boxes, label_of
from cgstrong.formats.pictures.graphviz import AS_PLACED, rendered
from cgstrong.formats.pictures.labels import point
from cgstrong.formats.pictures.layout import places_of, rows_of

NODE_STYLE = {"shape": "box", "fontname": "Helvetica", "fontsize": "11", "height": "0.3"}


class Course(NamedTuple):
    """An edge from border to border. Its Bézier curves leave room for an arrowhead at each tip."""

    start: complex
    controls: Sequence[complex]
    end: complex

    def backwards(self) -> Course:
        """Return the same edge from its other end."""
        return Course(self.end, self.controls[::-1], self.start)


class Placement(NamedTuple):
    """Places are complex numbers, in points, with y growing upwards.

    `courses` has one for each edge, and then one for each ``<->``.
    """

    size: complex
    centres: Mapping[str, complex]
    sizes: Mapping[str, complex]
    courses: Sequence[Course]


def placed(annotated: Annotated, boxes: Boxes) -> Placement:
    """Lay a graph out in the rows of our pictures, or at the positions that its file gives."""
    nodes, places = annotated.graph.nodes, places_of(annotated.graph)
    pairs = [*(edge[:2] for edge in annotated.graph.edges), *annotated.bidirected]
    drawing = pydot.Dot(nodesep=0.4, ranksep=0.45, splines=True, newrank=True)
    for number, node in enumerate(nodes):
        own: dict[str, Any] = {**NODE_STYLE, "label": label_of(node, boxes)}
        if places:
            own["pos"] = f'"{places[number][0]},{-places[number][1]}"'
        drawing.add_node(pydot.Node(f"n{number}", **own))
    rank = _ranked(annotated, drawing) if nodes and not places else {}
    number_of = {node: number for number, node in enumerate(nodes)}
    for number, pair in enumerate(pairs):
        a, b = sorted(map(number_of.__getitem__, pair), key=lambda node: rank.get(node, (0, 0)))
        is_level = bool(rank) and rank[a][0] == rank[b][0]
        own = {"dir": "both", "id": f"e{number}", "minlen": 2 if is_level else 1}
        drawing.add_edge(pydot.Edge(f"n{a}", f"n{b}", **own))
    layout = json.loads(rendered(drawing.to_string(), "json0", AS_PLACED if places else "dot"))
    found = {one["name"]: one for one in layout.get("objects", ())}
    found |= {one.get("id"): one for one in layout.get("edges", ())}
    left, bottom, right, top = map(float, layout["bb"].split(","))
    corner = complex(left, bottom)
    centres, sizes = {}, {}
    for node, number in number_of.items():
        one = found[f"n{number}"]
        centres[node] = point(one["pos"]) - corner
        sizes[node] = 72 * complex(float(one["width"]), float(one["height"]))
    courses = []
    for number, (tail, head) in enumerate(pairs):
        one = found[f"e{number}"]
        course = _course(one.get("pos", ""), corner, centres[tail], centres[head])
        is_turned = "pos" in one and one["tail"] != found[f"n{number_of[tail]}"]["_gvid"]
        courses.append(course.backwards() if is_turned else course)
    return Placement(complex(right, top) - corner, centres, sizes, courses)


def _ranked(annotated: Annotated, drawing: pydot.Dot) -> dict[int, tuple[int, int]]:
    """Hold each node to its row. Return that row, with the node's place in any run."""
    rows = rows_of(annotated)
    ranks = [pydot.Subgraph(rank="same") for _ in range(max(rows.row) + 1)]
    for number, rank in enumerate(ranks):
        rank.add_node(pydot.Node(f"row{number}", shape="point", width=0, style="invis"))
        drawing.add_subgraph(rank)
    for above, below in pairwise(range(len(ranks))):
        drawing.add_edge(pydot.Edge(f"row{above}", f"row{below}", style="invis"))
    for node, row in enumerate(rows.row):
        ranks[row].add_node(pydot.Node(f"n{node}"))
    for number, run in enumerate(rows.runs):  # an unseen cluster keeps other nodes out
        cluster = pydot.Subgraph(f"cluster{number}", style="invis", margin=0)
        for node in run:
            cluster.add_node(pydot.Node(f"n{node}"))
        drawing.add_subgraph(cluster)
    place = {node: at for run in rows.runs for at, node in enumerate(run)}
    return {node: (row, place.get(node, 0)) for node, row in enumerate(rows.row)}


def _course(spline: str, corner: complex, a: complex, b: complex) -> Course:
    """Graphviz gives the tips as "s,x,y" and "e,x,y". An edge that it lost is drawn straight."""
    words = spline.split()
    tips = {word[0]: point(word[2:]) - corner for word in words if word[0] in "se"}
    controls = [point(word) - corner for word in words if word[0] not in "se"] or [a, a, b, b]
    return Course(tips.get("s", controls[0]), controls, tips.get("e", controls[-1]))

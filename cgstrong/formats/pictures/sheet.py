"""The members of a class on one sheet, all in the same layout."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence

from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.dot.writer import literal, quote
from cgstrong.formats.pictures.basis import notes_of
from cgstrong.formats.pictures.boxes import EXPLAINED, Boxes, boxes_of, label_of, with_boxes
from cgstrong.formats.pictures.graphviz import AS_PLACED, picture
from cgstrong.formats.pictures.placing import NODE_STYLE, Course, Placement, placed
from cgstrong.graph import Edge

_GAP = 40 + 50j  # points between two members, with room for a number
_WIDER = 1.4  # than tall, as a page on its side is
_SHARED, _VARYING = 'color="#888888"', 'color="#0b57a4", penwidth=2'


def draw_sheet(
    members: Sequence[Annotated], common: Collection[Edge], caption: Sequence[str], kind: str
) -> bytes:
    """Return a picture of some graphs on one skeleton, in which the edges that vary stand out."""
    caption = [*caption, *notes_of(members[0])]
    if boxes := boxes_of(*members):
        members, caption = [with_boxes(one, boxes) for one in members], [*caption, EXPLAINED]
    first = members[0]
    placement = placed(first, boxes)
    courses = {}
    for (a, b, _), course in zip(first.graph.edges, placement.courses):
        courses[a, b], courses[b, a] = course, course.backwards()
    cell = placement.size + _GAP
    columns = min(math.ceil(math.sqrt(_WIDER * len(members) * cell.imag / cell.real)), len(members))
    style = ", ".join(f"{key}={value}" for key, value in NODE_STYLE.items())
    text = quote(r"\n".join(["", *map(literal, caption)]))
    lines = [
        f"digraph {{ graph [fontname=Helvetica, fontsize=11, pad=0.2, label={text}];",
        f"node [{style}, style=rounded];",
    ]
    for number, member in enumerate(members):
        row, column = divmod(number, columns)
        corner = complex(column * cell.real, -row * cell.imag)
        lines += _panel(member, number + 1, placement, corner, courses, common, boxes)
    return picture("\n".join([*lines, "}"]), kind, AS_PLACED)


def _panel(
    member: Annotated,
    number: int,
    placement: Placement,
    corner: complex,
    courses: dict[tuple[str, str], Course],
    common: Collection[Edge],
    boxes: Boxes,
) -> Iterator[str]:
    def spelled(places: Iterable[complex]) -> str:
        return " ".join(f"{(corner + at).real:.1f},{(corner + at).imag:.1f}" for at in places)

    title = spelled([complex(placement.size.real / 2, placement.size.imag + 14)])
    yield f'm{number} [shape=plain, label="member {number}", fontcolor="#666666", pos="{title}"];'
    ids = {node: f"m{number}n{at}" for at, node in enumerate(member.graph.nodes)}
    for node, centre in placement.centres.items():
        label, box = label_of(node, boxes), placement.sizes[node] / 72
        size = f"width={box.real:.3f}, height={box.imag:.3f}"
        yield f'{ids[node]} [label={label}, {size}, pos="{spelled([centre])}"];'
    unconfirmed = member.unconfirmed()
    for edge in member.graph.edges:
        start, controls, end = courses[edge.source, edge.target]
        course = spelled([start, start, controls[0], *controls])
        if edge.directed and edge not in unconfirmed:
            shape = f'pos="e,{spelled([end])} {course}"'
        else:
            shape = f'dir=none, pos="{course} {spelled([controls[-1], end, end])}"'
        look = "style=dotted" if edge in unconfirmed else _SHARED if edge in common else _VARYING
        yield f"{ids[edge.source]} -> {ids[edge.target]} [{shape}, {look}];"

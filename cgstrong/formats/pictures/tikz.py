"""A graph for LaTeX. The file compiles on its own, and also within a document."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat

from cgstrong.formats.document import Annotated
from cgstrong.formats.latex import escaped, note_fonts
from cgstrong.formats.pictures.basis import notes_of, with_labels
from cgstrong.formats.pictures.boxes import boxes_of, label_lines, path_through, with_boxes
from cgstrong.formats.pictures.placing import Course, placed
from cgstrong.graph.skeleton import ROLES
from cgstrong.support.errors import FormatError

_LARGEST = 8_000  # points; TeX's own limit is twice that, and TikZ adds lengths
_STRAIGHT = 6  # points; an edge that strays less from the straight line is drawn as that
_NARROWEST_CAPTION = 240  # points
_STYLES = {
    "box": "draw, rounded corners, minimum height=18bp, text height=1.6ex, text depth=.3ex",
    "shared box": "draw, rounded corners, align=center",
    "exposure": "fill=blue!25",
    "outcome": "double",
    "latent": "dashed, text=gray",
    "adjusted": "fill=orange!35",
    "selected": "fill=gray!25, sharp corners",
    "instrument": "fill=green!25",
    "mediator": "fill=violet!20",
    "strong": "very thick",
    "not strong": "dashed",
    "unconfirmed": "dotted, thick",
    "hidden cause": "<->, dashed",
    "causal": "blue, very thick",
    "blocked": "orange!70!black, dashed",
    "open": "red, thick",
    "support": r"midway, fill=white, inner sep=1pt, font=\scriptsize",
    "caption": r"below=6bp, align=flush left, font=\footnotesize",
}
_START = (
    r"% Compile this file, or \input it in a document that has \usepackage{tikz}.",
    r"\ifdefined\tikzpicture\def\cgstrongend{}\else",
    r"\documentclass[tikz, border=4pt]{standalone}\def\cgstrongend{\end{document}}\begin{document}",
    r"\fi",
)


def write(annotated: Annotated) -> Iterator[str]:
    """Write a picture with a named style for each label and role, so that it is easy to restyle."""
    annotated = with_labels(annotated)
    names, boxes = annotated.graph.nodes, boxes_of(annotated)
    caption = " ".join([*annotated.remarks, *notes_of(annotated)])
    annotated = with_boxes(annotated, boxes)
    graph, placement = annotated.graph, placed(annotated, boxes)
    if max(placement.size.real, placement.size.imag) > _LARGEST:
        raise FormatError("the graph is too large for LaTeX; draw it as pdf, and include that")
    note_fonts(names)
    ids = {node: f"n{number}" for number, node in enumerate(graph.nodes, 1)}
    used, body, paths = set(), [], annotated.paths or {}
    for node, centre in placement.centres.items():
        styles = ["shared box" if node in boxes else "box"]
        styles += [role for role in ROLES if node in graph.roles.get(role, ())]
        styles += [mark for mark, nodes in annotated.marks.items() if node in nodes]
        used.update(styles)
        # The braces keep a name that starts with [ or * from being read as part of the break.
        label = r"\\{}".join(map(escaped, label_lines(node, boxes)))
        body.append(rf"\node[{', '.join(styles)}] ({ids[node]}) at {_at(centre)} {{{label}}};")
    unconfirmed = annotated.unconfirmed()
    rows = zip(graph.edges, annotated.labels() or repeat(""), annotated.shares(), placement.courses)
    for edge, label, shares, course in rows:
        styles = [style for style in ("->" if edge.directed else "", label) if style]
        if edge in unconfirmed:
            styles = ["unconfirmed"]
        if kind := paths.get(frozenset(edge[:2])):
            styles.append(kind)
        used.update(styles, ["support"] if shares else [])
        share = shares.get("adjacent" if edge in unconfirmed else "shown")
        note = "" if share is None else rf" node[support] {{{100 * share:.0f}\%}}"
        way = _way(course, placement.centres[edge.source], placement.centres[edge.target])
        body.append(
            rf"\draw[{', '.join(styles)}] ({ids[edge.source]}) {way} ({ids[edge.target]}){note};"
        )
    for (a, b), course in zip(annotated.bidirected, placement.courses[len(graph.edges) :]):
        styles = [*filter(None, ["hidden cause", path_through(annotated, a, b)])]
        used.update(styles)
        way = _way(course, placement.centres[a], placement.centres[b])
        way = way.replace("--", "to[bend left]")
        body.append(rf"\draw[{', '.join(styles)}] ({ids[a]}) {way} ({ids[b]});")
    if caption:
        used.add("caption")
        body.append(_caption(caption, max(placement.size.real, _NARROWEST_CAPTION)))
    yield from _START
    yield r"\begin{tikzpicture}[x=1bp, y=1bp, >=stealth,"
    yield from (
        f"    {name}/.style={{{style}}}," for name, style in _STYLES.items() if name in used
    )
    yield "  ]"
    yield from (f"  {line}" for line in body)
    yield from (r"\end{tikzpicture}%", r"\cgstrongend")


def _caption(text: str, width: float) -> str:
    words = r" $\to$ ".join(map(escaped, text.split(" -> ")))
    return rf"\node[caption, text width={width:.0f}bp] at (current bounding box.south) {{{words}}};"


def _at(place: complex) -> str:
    return f"({place.real:.0f}, {place.imag:.0f})"


def _way(course: Course, a: complex, b: complex) -> str:
    """Return the path between two nodes. TikZ finds their borders, as its font differs."""
    ahead = (b - a) / (abs(b - a) or 1)
    if all(abs(((at - a) * ahead.conjugate()).imag) < _STRAIGHT for at in course.controls):
        return "--"
    points = list(map(_at, course.controls))
    curves = zip(points[1::3], points[2::3], [*points[3:-1:3], ""])
    return " ".join(f".. controls {p} and {q} .. {end}" for p, q, end in curves).rstrip()

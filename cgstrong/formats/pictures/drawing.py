"""One graph as SVG, PNG or PDF, with its roles and a legend."""

from __future__ import annotations

import html
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from textwrap import wrap

from cgstrong.formats.document import NO_ATTRIBUTES, Annotated, Attributes, Styles
from cgstrong.formats.graphs.dot import writer as dot_writer
from cgstrong.formats.graphs.dot.parser import Html
from cgstrong.formats.pictures.basis import notes_of, required_edges, with_labels
from cgstrong.formats.pictures.boxes import EXPLAINED, boxes_of, label_of, path_through, with_boxes
from cgstrong.formats.pictures.graphviz import AS_PLACED, picture, rendered
from cgstrong.formats.pictures.labels import label_nodes
from cgstrong.formats.pictures.layout import places_beside, places_of, rows_of
from cgstrong.graph import Edge
from cgstrong.graph.hidden import hidden_cause
from cgstrong.support.lines import unescape

_STAY = f"layout={AS_PLACED};"  # a file's own `layout` would outrank the engine that is asked for
# Graphviz's own default, which pygraphviz lacks until it has drawn once.
_NAMES_AS_LABELS = r'node [label="\N"];'
_POSITION = r"\s*[-+]?\.?\d[-+.\deE]*,\s*[-+]?\.?\d"
# A file's attributes that hide an edge or its arrowhead, or merge edges that may differ.
_HIDING = (
    r"(?i)(concentrate|samehead|sametail)=.*|splines=(none)?|layout=patchwork|arrowsize=[0.]+"
    r"|color=(transparent|none|invis)|style=.*invis.*"
)
_FONT = "Helvetica"
_HOUSE_STYLE = (
    f"graph [fontname={_FONT}, pad=0.2, nodesep=0.4];"
    f" node [fontname={_FONT}, shape=box, style=rounded]; edge [fontname={_FONT}];"
)
_TIER_STYLE = f'shape=plaintext, style=solid, fontname={_FONT}, fontsize=11, fontcolor="#666666"'
_TIER_LINE = 'dir=none, weight=100, color="#bbbbbb"'
_UNSEEN = "shape=point, width=0, style=invis"
_FAINTEST = 215  # the grey of an edge with no support, which still shows on white
# Each differs in lightness or in outline too, so that it also shows in grey.
_ROLES = {
    "latent": ("not observed", 'style="rounded,dashed", color="#666666", fontcolor="#666666"'),
    "adjusted": ("adjusted for", 'style=filled, fillcolor="#f6c453", penwidth=2'),
    "selected": ("selected on", 'shape=hexagon, style=filled, fillcolor="#e4e4e4"'),
    "exposure": ("treatment", 'style="rounded,filled", fillcolor="#0b57a4", fontcolor=white'),
    "outcome": ("outcome", 'style="rounded,filled", fillcolor="#dcebfa", peripheries=2'),
    "instrument": ("instrument", 'shape=ellipse, style=filled, fillcolor="#bfe6cf", penwidth=2'),
    "mediator": ("mediator", 'shape=octagon, style=filled, fillcolor="#e3d4f4", penwidth=2'),
    "new node": ("a new node", 'color="#15803d", fontcolor="#15803d", penwidth=3'),
    "removed node": ("a node that is gone", 'style="rounded,dotted", color="#c81e1e", penwidth=2'),
    "renamed node": ("a renamed node", 'style="rounded,filled", fillcolor="#e3d4f4"'),
}
_SWATCHES = {
    "latent": 'BORDER="1" STYLE="dashed"',
    "adjusted": 'BORDER="2" BGCOLOR="#f6c453"',
    "selected": 'BORDER="1" BGCOLOR="#e4e4e4"',
    "exposure": 'BORDER="1" BGCOLOR="#0b57a4"',
    "outcome": 'BORDER="1" BGCOLOR="#dcebfa"',
    "instrument": 'BORDER="2" BGCOLOR="#bfe6cf"',
    "mediator": 'BORDER="2" BGCOLOR="#e3d4f4"',
    "new node": 'BORDER="3" COLOR="#15803d"',
    "removed node": 'BORDER="2" STYLE="dotted" COLOR="#c81e1e"',
    "renamed node": 'BORDER="1" BGCOLOR="#e3d4f4"',
}
_PATHS = {
    "causal": ("causal path", {"color": "#0b57a4", "penwidth": "3"}),
    "blocked": ("a path that the set blocks", {"color": "#b45309", "style": "dashed"}),
    "open": ("a path that the set leaves open", {"color": "#c81e1e", "penwidth": "2"}),
    "added": ("new", {"color": "#15803d", "penwidth": "3"}),
    "removed": ("gone", {"color": "#c81e1e", "penwidth": "2", "style": "dotted"}),
    "no_longer_strong": ("no longer strong", {"color": "#e08a00", "penwidth": "3"}),
    "newly_strong": ("now strong", {"color": "#0b57a4", "penwidth": "3"}),
    "redirected": ("changed in the essential graph", {"color": "#8b2fc9", "penwidth": "2"}),
    "turned": ("changed only as drawn", {"color": "#0e9aa7", "penwidth": "2"}),
}
_SAMPLE = (
    '<TR><TD><TABLE BORDER="0" CELLSPACING="0"><TR><TD WIDTH="36" SIDES="B" {}></TD></TR>'
    '<TR><TD></TD></TR></TABLE></TD><TD ALIGN="LEFT">{}</TD></TR>'
)
_KEY = '<TR><TD>{}</TD><TD ALIGN="LEFT">{}</TD></TR>'
_SWATCH = '<TR><TD WIDTH="36" {}></TD><TD ALIGN="LEFT">{}</TD></TR>'
_WIDTH = 72  # letters in a line of the legend
_ANY_LINE = "correlated noise, or of unknown direction"
_LABELLED_LINE = "correlated noise if strong, and otherwise of unknown direction"


def draw(annotated: Annotated, kind: str) -> bytes:
    """Return a picture, with a legend if the edges are labelled or have support."""
    annotated = annotated._replace(styles=annotated.styles and _with_edges_shown(annotated.styles))
    annotated = with_labels(annotated)
    boxes, styles = boxes_of(annotated), annotated.styles or Styles(NO_ATTRIBUTES, {}, {})
    legend = _legend(annotated, styles.graph.get("label"), has_boxes=bool(boxes))
    required, annotated = required_edges(annotated), with_boxes(annotated, boxes)
    graph = annotated.graph
    engine = _engine(annotated, styles)
    arrangement = _Arrangement(annotated, required)
    first, *lines, last = dot_writer.write(annotated._replace(bidirected=()), arrangement.arrange)
    places = dict(zip(graph.nodes, places_of(graph) or ())) if engine == "dot" else {}
    lines += _hidden_causes(annotated, places)
    if annotated.styles is None:
        lines.insert(0, _HOUSE_STYLE)
    if annotated.support and "ranksep" not in styles.graph:
        lines.append("ranksep=0.75;")  # room for the labels
    for role, nodes in _marked(annotated).items():
        lines += [f"{dot_writer.quote(node)} [{_ROLES[role][1]}];" for node in nodes]
    lines += [f"{dot_writer.quote(node)} [label={label_of(node, boxes)}];" for node in boxes]
    if places:
        engine = AS_PLACED
        lines.append("splines=true;")
        for node, (x, y) in places.items():
            lines.append(f'{dot_writer.quote(node)} [pos="{x},{-y}"];')
    elif engine == "dot":  # no other engine has rows
        lines = arrangement.arranged(lines)
    if legend:
        lines.append(f"graph [labelloc=b, fontsize=11, fontcolor=black, label=<{legend}>];")
    text = "\n".join([first, _NAMES_AS_LABELS, *lines, last])
    if engine == "dot" and dot_writer.has_records(styles):  # then it only places the nodes
        laid_out = rendered(_extended(text, ["splines=none;"]), "dot", engine).decode()
        text, engine = _extended(laid_out, [_STAY, "splines=true;"]), AS_PLACED
    if annotated.support:
        laid_out = rendered(text, "dot", engine).decode()
        text, engine = _extended(laid_out, [_STAY, *label_nodes(laid_out)]), AS_PLACED
    return picture(text, kind, engine)


def _with_edges_shown(styles: Styles) -> Styles:
    def kept(attributes: Attributes) -> Attributes:
        return {k: v for k, v in attributes.items() if not re.fullmatch(_HIDING, f"{k}={v}")}

    edges = {ends: kept(attributes) for ends, attributes in styles.edges.items()}
    return styles._replace(graph=kept(styles.graph), edges=edges)


def _extended(text: str, lines: Sequence[str]) -> str:
    return "\n".join([text.rstrip().removesuffix("}"), *lines, "}"])


def _hidden_causes(annotated: Annotated, places: Mapping[str, tuple[int, int]]) -> Iterator[str]:
    """Yield a dashed edge for each ``<->``. Between placed nodes, it bends around their other edge.

    Some builds of Graphviz would draw the two on one line. Others hang if ports keep them apart.
    """
    doubled = [pair for pair in annotated.bidirected if places and annotated.graph.edge(*pair)]
    bends = dict(zip(doubled, places_beside(places, doubled)))
    for a, b in annotated.bidirected:
        tail, bend, head = map(dot_writer.quote, (a, hidden_cause(a, b), b))
        kind = path_through(annotated, a, b)
        look = {"style": "dashed", **(_PATHS[kind][1] if kind else {})}
        style = ", ".join(f'{key}="{value}"' for key, value in look.items())
        if at := bends.get((a, b)):
            yield f'{bend} [{_UNSEEN}, pos="{at[0]:.0f},{-at[1]:.0f}"];'
            yield f"{bend} -> {{{tail}; {head}}} [{style}, tailclip=false];"
        else:
            yield f"{tail} -> {head} [dir=both, {style}, constraint=false];"


def _marked(annotated: Annotated) -> dict[str, Sequence[str]]:
    marked = {**annotated.graph.roles, **annotated.marks}
    return {role: marked[role] for role in _ROLES if marked.get(role)}


class _Arrangement:
    """Graphviz ranks the ends of a line as those of an arrow, so each line must be aimed."""

    def __init__(self, annotated: Annotated, required: Collection[Edge]) -> None:
        graph, rows = annotated.graph, rows_of(annotated)
        self._paths, self._tiers = annotated.paths or {}, dict(rows.tiers)
        self._unconfirmed, self._required = annotated.unconfirmed(), required
        self._support = dict(zip(graph.edges, annotated.support or ()))
        self._row = dict(zip(graph.nodes, rows.row))
        self._runs = [[graph.nodes[node] for node in run] for run in rows.runs]
        self._is_pair = {node: len(run) == 2 for run in self._runs for node in run}
        self._place = {node: at for run in self._runs for at, node in enumerate(run)}

    def arranged(self, body: list[str]) -> list[str]:
        """Tiers hold each node to its row, beside a column of labels at the edge of the picture."""
        if not self._tiers:
            return body + self._clusters()
        rows: list[list[str]] = [[] for _ in range(max(self._row.values()) + 1)]
        for node, row in self._row.items():
            rows[row].append(dot_writer.quote(node))
        prefix = dot_writer.unused_prefix(self._row)
        anchors = [f'"{prefix}{row}"' for row in range(len(rows))]
        lines = ["newrank=true;"]
        for row, anchor in enumerate(anchors):
            label = self._tiers.get(row)
            lines.append(
                f'{anchor} [{_TIER_STYLE}, label="{label}"];' if label else f"{anchor} [{_UNSEEN}];"
            )
            if row:  # a line runs down from the name of a tier to its last row
                style = "solid" if self._tiers[0] and row not in self._tiers else "invis"
                lines.append(f"{anchors[row - 1]} -> {anchor} [{_TIER_LINE}, style={style}];")
        ranks = (f"{{rank=same; {'; '.join([at, *row])}}}" for at, row in zip(anchors, rows))
        return [*lines, *body, *self._clusters(), *ranks]

    def _clusters(self) -> list[str]:
        """An unseen cluster keeps other nodes out of a run."""
        named = ("; ".join(map(dot_writer.quote, run)) for run in self._runs)
        return [
            f'subgraph cluster{number} {{label=""; style=invis; margin=0; {{rank=same; {nodes}}}}}'
            for number, nodes in enumerate(named)
        ]

    def arrange(self, edge: Edge, attributes: dict[str, str]) -> bool:
        if not self._support.get(edge):  # a file's attributes may be those of another direction
            attributes.pop("support_shown", None)
        if edge in self._unconfirmed:
            attributes.update(dot_writer.UNCONFIRMED, dir="none")
            if "support_shown" in attributes:  # with no direction, any edge there is the same
                attributes["support_shown"] = attributes["support_adjacent"]
        if shown := attributes.get("support_shown"):
            grey = round(_FAINTEST * (1 - float(shown)))
            attributes.setdefault("color", "#" + f"{grey:02x}" * 3)
        if kind := self._paths.get(frozenset(edge[:2])):
            attributes.update(_PATHS[kind][1])
        if edge in self._required:
            # Hollow, and at both ends of a line, so that nobody takes it for an arrowhead.
            head = "normal" if edge.directed else "odiamond"
            attributes.update(dir="both", arrowtail="odiamond", arrowhead=head)
        if edge.directed:
            return False
        if edge.source in self._place and self._row[edge.source] == self._row[edge.target]:
            attributes.setdefault("minlen", "2")
            if self._is_pair[edge.source]:  # which may stand either way round
                attributes.setdefault("constraint", "false")
            return self._place[edge.source] > self._place[edge.target]
        if self._row[edge.source] == self._row[edge.target]:
            attributes.setdefault("constraint", "false")
        return self._row[edge.source] > self._row[edge.target]


def _legend(annotated: Annotated, title: str | None, *, has_boxes: bool) -> str | None:
    """The legend takes the place of the graph's label, so it carries that along."""
    rows, unconfirmed = [], annotated.unconfirmed()
    labels = zip(annotated.graph.edges, annotated.strong or ())
    drawn = {is_strong for edge, is_strong in labels if edge not in unconfirmed}
    if True in drawn:
        graphs = "equivalent graph"
        if annotated.known:
            graphs += " that agrees with what is known"
        rows.append(_SAMPLE.format('BORDER="2"', f"strong: in every {graphs}"))
    if False in drawn:
        rows.append(_SAMPLE.format('BORDER="1" STYLE="dashed"', "not strong"))
    if unconfirmed:
        meaning = "unconfirmed: directly related, in a direction that is not known"
        rows.append(_SAMPLE.format('BORDER="1" STYLE="dotted"', meaning))
    for kind in sorted(set((annotated.paths or {}).values())):
        name, style = _PATHS[kind]
        line = f'BORDER="{style.get("penwidth", 1)}"'
        if "style" in style:
            line += f' STYLE="{style["style"]}"'
        rows.append(_SAMPLE.format(f'{line} COLOR="{style["color"]}"', name))
    if required_edges(annotated):
        rows.append(_KEY.format("&loz;", "assumed: a required edge"))
    if annotated.bidirected:
        rows.append(_KEY.format("a &harr; b", "a hidden common cause"))
    for role in _marked(annotated):
        rows.append(_SWATCH.format(_SWATCHES[role], _ROLES[role][0]))
    if annotated.support:
        rows.append(_KEY.format("%", "resamples with the same edge"))
    sentences = [*annotated.remarks, *notes_of(annotated)]
    has_lines = any(not edge.directed and edge not in unconfirmed for edge in annotated.graph.edges)
    if has_lines and (rows or sentences):  # a bare graph gets no legend
        meaning = _ANY_LINE if annotated.strong is None else _LABELLED_LINE
        rows.append(_KEY.format("a &mdash; b", meaning))
    if has_boxes:
        sentences.append(EXPLAINED)
    lines = (line for one in sentences for line in wrap(one, _WIDTH, break_on_hyphens=False))
    rows += [_KEY.format("", html.escape(line)) for line in lines]
    if title and not isinstance(title, Html):
        title = re.sub(r"\\[nlr]", "<BR/>", html.escape(unescape(title)))
    top = f'<TR><TD HEIGHT="14" COLSPAN="2">{title or ""}</TD></TR>'
    table = '<TABLE BORDER="0" CELLSPACING="2" BGCOLOR="white">{}</TABLE>'  # on any background
    return table.format(top + "".join(rows)) if rows else None


def _engine(annotated: Annotated, styles: Styles) -> str:
    """dot ignores positions. They are in inches when they are pinned with !, or else in points."""
    if stated := styles.graph.get("layout"):
        return stated
    given = (styles.nodes.get(node, NO_ATTRIBUTES).get("pos", "") for node in annotated.graph.nodes)
    places = [place.strip() if re.match(_POSITION, place) else "" for place in given]
    if any(place.endswith("!") for place in places):
        return "neato"
    return AS_PLACED if places and all(places) else "dot"

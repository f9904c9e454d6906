"""Read the ends of an edge, and the role of a node, from their attributes.

DOT, GML, GraphML, JSON and networkx all let a tool say there whether an edge is directed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import Attributes
from cgstrong.formats.graphs.arrows import read_arrow
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import excerpt

_SHAPES = (
    "(?:[oe]?[lr]?(?:normal|vee|open|halfopen|empty|inv|tee|box|crow|diamond|i?curve|none)){1,4}"
)
_SIDES = {
    "forward": (False, True),
    "back": (True, False),
    "both": (True, True),
    "none": (False, False),
}
KINDS = {
    **dict.fromkeys(("directed", "arrow", "arc", "forward"), Mark.FORWARD),
    **dict.fromkeys(("back", "backward", "reverse", "reversed"), Mark.BACKWARD),
    **dict.fromkeys(("undirected", "line", "none"), Mark.LINE),
    **dict.fromkeys(("bidirected", "both"), Mark.BOTH),
}
TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# These count under any key that may name an edge's ends. The other KINDS count only under some.
PLAIN_KINDS = ("directed", "undirected", "bidirected")
# A key does so only if all its words do: edge_type does, but not legend or blood_type.
_OF_ENDS = "kind|type|direction|orientation|arrow|mark|end|edge|link|interaction|relation"
_MAY_NAME_ENDS = f"(?:{_OF_ENDS}|arc|causal|connection|relationship|shared)*(?:{_OF_ENDS})s?"
_KIND_KEYS = ("kind", "direction", "orientation", "arrow", "arrows", "mark")
# GML's `arrow`, and vis.js's `arrows`.
_ARROW_ENDS = {
    "last": Mark.FORWARD,
    "to": Mark.FORWARD,
    "first": Mark.BACKWARD,
    "from": Mark.BACKWARD,
}
_FLAGS = {
    **dict.fromkeys(("directed", "isdirected"), (Mark.LINE, Mark.FORWARD)),
    **dict.fromkeys(("undirected", "isundirected"), (Mark.FORWARD, Mark.LINE)),
    **dict.fromkeys(("bidirected", "bidirectional"), (None, Mark.BOTH)),
}
_DRAWING = ("dir", "arrowhead", "arrowtail")
_END_KEY = r"(?:end(?:point|mark)?s?|marks?|arrow(?:shape|type|style)?)"
_FIRST_END = rf"{_END_KEY}(?:1|source|from)|(?:source|from|start){_END_KEY}"
_SECOND_END = rf"{_END_KEY}(?:2|target|to)|(?:target|to|end){_END_KEY}"
_HAS_HEAD = {
    **dict.fromkeys(("arrow", "head", ">", "<", "standard", "delta", "white_delta"), True),
    **dict.fromkeys(("t_shape", "plain", "short", "concave", "convex", "normal", "triangle"), True),
    **dict.fromkeys(("tail", "line", "-", "none", "0"), False),
    "3": True,  # Cytoscape's GML
}
_OF_DIRECTION = "(?:end(?:point|mark)|mark|arrow|direction|orientation)s?[0-9]?"
_UNORDERED = (
    "this edge is marked as an arrow, but an undirected graph does not keep which end is which; "
    "use a DiGraph, or a directed graph"
)
_ROLE_NAMES = {"latent": "latent", "unobserved": "latent", "selected": "selected"}
_ROLE_IF = {
    "observed": (False, "latent"),
    **dict.fromkeys(("latent", "unobserved"), (True, "latent")),
    "selection": (True, "selected"),
}


def edge_mark(
    attributes: Mapping[str, object], default: Mark, line: int | None, builder: Builder
) -> Mark:
    """Return the mark from source to target that the attributes state, or else `default`."""
    if not attributes:
        return default
    marks = set(_stated_marks(_plain_attributes(attributes), default, line, builder))
    # "directed" adds nothing to attributes that say more.
    if len(marks) > 1 and default is Mark.FORWARD:
        marks.discard(Mark.FORWARD)
    if len(marks) > 1:
        spelled = " and ".join(sorted(mark.value for mark in marks))
        raise FormatError(f"the attributes of this edge say both {spelled}; keep one", line=line)
    return marks.pop() if marks else default


def _stated_marks(
    attributes: dict[str, str], default: Mark, line: int | None, builder: Builder
) -> Iterator[Mark]:
    if any(attributes.get(key) for key in _DRAWING):
        yield drawn_mark(default.value, attributes, line, builder)
    ends: dict[int, str] = {}
    for key, value in attributes.items():
        if key in _DRAWING or not value:
            continue
        if re.fullmatch(_FIRST_END, key) or re.fullmatch(_SECOND_END, key):
            ends[0 if re.fullmatch(_FIRST_END, key) else 1] = value
        elif key in _FLAGS and value in TRUTH:
            yield from filter(None, [_FLAGS[key][TRUTH[value]]])
        elif key in ("arrow", "arrows") and value in _ARROW_ENDS:
            yield _ARROW_ENDS[value]
        elif key == "label" and value.strip("<>") != value and (drawn := read_arrow(value)):
            yield drawn  # a label that is an arrow with its heads, unlike --, means nothing else
        elif not (key in _FLAGS or may_name_ends(key)):
            if value in PLAIN_KINDS or (len(value) > 1 and read_arrow(value)):
                builder.note(
                    f"the attribute {key} was not used; to set an edge's ends, call it kind", line
                )
        elif value in PLAIN_KINDS or (key in _KIND_KEYS and value in KINDS):
            if default is Mark.LINE and KINDS[value] in (Mark.FORWARD, Mark.BACKWARD):
                raise FormatError(_UNORDERED, line=line)
            yield KINDS[value]
        elif len(value) > 1 and (mark := read_arrow(value)):
            yield mark
        elif re.fullmatch(_OF_DIRECTION, key) or key in _FLAGS:
            cause = f"cannot read {key} = {excerpt(value)}; give each edge one kind, -> or --"
            raise FormatError(cause, line=line)
    if ends:
        builder.is_pattern |= any("endpoint" in key for key in attributes)  # as Tetrad's edges have
        yield mark_of_ends(ends.get(0, "tail"), ends.get(1, "tail"), line)


def drawn_mark(operator: str, attributes: Attributes, line: int | None, builder: Builder) -> Mark:
    """Return the mark of an edge written with ``->`` or ``--``, given `dir` and its arrows."""
    direction = attributes.get("dir") or ("forward" if operator == "->" else "none")
    if direction not in _SIDES:
        cause = f"dir is {excerpt(direction)}; write forward, back, both or none"
        raise FormatError(cause, line=line)
    if "invis" in attributes.get("style", ""):
        return Mark.INVISIBLE
    shapes = [attributes.get(end) or "normal" for end in ("arrowtail", "arrowhead")]
    drawn = [shape if shown else "none" for shape, shown in zip(shapes, _SIDES[direction])]
    for shape in drawn:
        if "dot" in shape:
            return Mark.CIRCLE
        if shape not in ("normal", "none") and not re.fullmatch(_SHAPES, shape):
            raise FormatError(f"{excerpt(shape)} is no arrow shape of Graphviz", line=line)
    mark = Mark.of(*(bool(shape.replace("none", "")) for shape in drawn))
    if mark is Mark.LINE and shapes == ["none", "none"]:
        builder.is_pattern = True  # how Tetrad and causal-learn write an unknown direction
    elif mark is Mark.BOTH and builder.options.bidirected_as_undirected:
        builder.is_pattern = True  # and how Rgraphviz does for pcalg
    elif mark is Mark.LINE and direction == "forward" and shapes[0] == attributes.get("arrowtail"):
        cause = "arrowtail is not drawn without dir; write dir=back for an arrow, or dir=none"
        raise FormatError(cause, line=line)
    return mark


def may_name_ends(key: str) -> bool:
    """Tell whether a name, in lower case and without signs, may speak of an edge's ends."""
    return re.fullmatch(f"dir|{_MAY_NAME_ENDS}|{_OF_DIRECTION}", key) is not None


def mark_of_ends(first: str, second: str, line: int | None) -> Mark:
    """Return the mark of an edge whose two ends are named, as ``tail`` and ``arrow``."""
    ends = first.lower(), second.lower()
    if any(end == "o" or "circle" in end for end in ends):
        return Mark.CIRCLE
    for end in ends:
        if end not in _HAS_HEAD:
            raise FormatError(
                f"an end of this edge is marked {excerpt(end)}; write arrow or tail", line=line
            )
    return Mark.of(_HAS_HEAD[ends[0]], _HAS_HEAD[ends[1]])


def node_role(attributes: Mapping[str, object]) -> str | None:
    """Return the role that a node's attributes give it, as DoWhy's ``observed="no"`` does."""
    if attributes.keys().isdisjoint(_ROLE_IF):
        named = (str(attributes.get(key)).lower() for key in ("type", "kind", "role"))
        return next(filter(None, map(_ROLE_NAMES.get, named)), None) if attributes else None
    found = _plain_attributes(attributes)
    roles = (
        role for key, (truth, role) in _ROLE_IF.items() if TRUTH.get(found.get(key, "")) is truth
    )
    return next(roles, None)


def _plain_attributes(attributes: Mapping[str, object]) -> dict[str, str]:
    """Put keys and values in lower case, without signs or the quotes that pydot leaves on."""
    return {
        re.sub(r"[\W_]", "", str(key)).lower(): str(value).strip('" ').lower()
        for key, value in attributes.items()
        if isinstance(value, str | int) or type(value).__name__.startswith("bool")
    }

"""An edge of DOT is what Graphviz would draw at its two ends."""

from __future__ import annotations

import re

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import Attributes
from cgstrong.formats.text.lines import excerpt

_SHAPES = (
    "(?:[oe]?[lr]?(?:normal|vee|open|halfopen|empty|inv|tee|box|crow|diamond|i?curve|none)){1,4}"
)
_SIDES = {
    "forward": (False, True),
    "back": (True, False),
    "both": (True, True),
    "none": (False, False),
}


def drawn_mark(operator: str, attributes: Attributes, line: int | None, builder: Builder) -> Mark:
    """Return the mark of an edge written with ``->`` or ``--``, given `dir` and its arrows."""
    direction = attributes.get("dir") or ("forward" if operator == "->" else "none")
    if direction not in _SIDES:
        cause = f"dir is {excerpt(direction)}; write forward, back, both or none"
        raise FormatError(cause, line=line)
    if "invis" in attributes.get("style", ""):
        builder.note("an invisible edge was read as an edge; remove it if it is for layout", line)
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
    elif mark is Mark.LINE and direction == "forward" and attributes.get("arrowtail"):
        builder.note("arrowtail is not drawn without dir=back, so the edge is undirected", line)
    return mark

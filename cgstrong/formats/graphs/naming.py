"""Choose between ids and labels as the names of nodes."""

from __future__ import annotations

import re
from collections.abc import Mapping

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder
from cgstrong.names import normalize, show
from cgstrong.suggestions import option

NUMBERED = "-?[0-9]+"


def choose_names(
    labels: Mapping[str, str | None],
    builder: Builder,
    serial: str = NUMBERED,
    are_shown: bool = False,
) -> dict[str, str]:
    """Map each id to its name. Ids that all match `serial` are a program's, so labels win.

    If the file's own tool shows only the labels, they `are_shown`, and ids get a note.
    """
    ids = {node: node for node in labels}
    naming = builder.use("names")
    if naming == "id" or not any(labels.values()):
        return ids
    if naming == "auto" and not all(re.fullmatch(serial, node) for node in labels):
        if are_shown and any(label and label != node for node, label in labels.items()):
            builder.note(
                "the nodes are named by their ids; for their labels, pass "
                f"{option('names', 'label')}"
            )
        return ids
    names = {node: normalize(label or node) for node, label in labels.items()}
    owner: dict[str, str] = {}
    for node, name in names.items():
        if owner.setdefault(name, node) != node:
            clash = f"{show(owner[name])} and {show(node)} have the same label, {show(name)}"
            if naming == "label":
                raise FormatError(f"{clash}; pass {option('names', 'id')}")
            builder.note(f"{clash}, so the nodes are named by their ids")
            return ids
    return names

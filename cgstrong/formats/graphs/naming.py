"""Name the nodes of a file that gives each both an id and a label.

`choose_names` decides between them. `Declared` holds nodes and edges until that can be decided.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import Attributes
from cgstrong.formats.graphs.attributes import node_role
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import excerpt
from cgstrong.support.names import normalize
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show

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


def refuse_annotated(typed: Mapping[str, int], builder: Builder, advice: str) -> None:
    """Refuse a name that is another node with a remark, or a list of nodes. Each has its line."""
    nodes = builder.names()
    for name, line in typed.items():
        bare = re.sub(r" +[(\[].*[)\]]$|[?!.]+$", "", name)
        first, *others = re.split(r" *[+,&] +| +and +", bare)
        are_nodes = [normalize(part) in nodes for part in (first, *others)]
        if " + " in name or ((others or bare != name) and all(are_nodes)):
            what = "several nodes" if others else f"{show(first)} with a remark"
            raise FormatError(
                f"{excerpt(name)} may be {what}; write one node at each end of an edge, or if it "
                f"is one name, {advice}",
                line=line,
            )


class Declared:
    """Collects nodes and edges by their ids, in any order, until the names can be chosen."""

    def __init__(self) -> None:
        self.labels: dict[str, str | None] = {}
        self._roles: dict[str, str | None] = {}
        self.edges: list[tuple[str, Mark, str, int]] = []

    def node(self, node: str | None, label: str | None, attributes: Attributes, line: int) -> None:
        """Declare a node."""
        if not node:
            raise FormatError("this node has no id", line=line)
        if node in self.labels:
            raise FormatError(f"two nodes have the id {show(node)}", line=line)
        self.labels[node] = label
        self._roles[node] = node_role(attributes)
        limits.check_count(len(self.labels), "nodes", line)

    def edge(self, source: str | None, mark: Mark, target: str | None, line: int) -> None:
        """Declare an edge."""
        if source is None or target is None:
            raise FormatError("this edge lacks a source or a target", line=line)
        self.edges.append((source, mark, target, line))
        limits.check_count(len(self.edges), line=line)

    def hand_over(self, builder: Builder, serial: str, are_shown: bool = False) -> None:
        """Name the nodes and pass everything on. Ids that all match `serial` yield to labels."""
        names = choose_names(self.labels, builder, serial, are_shown)
        for node, name in names.items():
            builder.node(name, role=self._roles.get(node))
        for source, mark, target, line in self.edges:
            for end in (source, target):
                if end not in names:
                    raise FormatError(f"no node has the id {show(end)}", line=line)
            builder.edge(names[source], mark, names[target], line)

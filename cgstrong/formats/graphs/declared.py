"""What GML, GraphML and Mermaid share: nodes declared with ids, and edges that cite those."""

from __future__ import annotations

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import Attributes
from cgstrong.formats.graphs.attributes import node_role
from cgstrong.formats.graphs.naming import choose_names
from cgstrong.formats.text import limits
from cgstrong.names import show


class Declared:
    """Nodes and edges in any order, until all are known."""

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

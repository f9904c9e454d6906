"""An edge between two named nodes."""

from __future__ import annotations

from typing import Literal, NamedTuple

from cgstrong.support.wording import show


class Edge(NamedTuple):
    """An edge. An undirected one that cgstrong returns has its ends in natural order.

    Attributes:
        source, target: The names of its ends.
        kind: "directed" or "undirected".

    >>> print(Edge("A", "B"), Edge("B", "C", "undirected"), sep="; ")
    A -> B; B -- C
    """

    source: str
    target: str
    kind: Literal["directed", "undirected"] = "directed"

    @property
    def directed(self) -> bool:
        """Whether the edge is an arrow."""
        return self.kind == "directed"

    @property
    def symbol(self) -> str:
        """``->`` or ``--``."""
        return "->" if self.kind == "directed" else "--"

    def __str__(self) -> str:
        return f"{show(self.source)} {self.symbol} {show(self.target)}"

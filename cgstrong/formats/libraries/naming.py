"""The nodes of other libraries can be any object. Ours are their text."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from cgstrong.support.errors import GraphError
from cgstrong.support.names import as_name


def distinct_names(nodes: Iterable[Any]) -> dict[Any, str]:
    """Map the nodes of a foreign graph to their text."""
    listed = list(nodes)
    names = {node: as_name(str(node)) for node in listed}
    if len(set(names.values())) < len(listed):
        raise GraphError("two nodes have the same name as text; relabel one")
    return names

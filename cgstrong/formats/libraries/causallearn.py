"""Graphs of causal-learn, and the results of its searches."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cgstrong.formats.builder import Builder
from cgstrong.formats.libraries import arrays


def read(thing: Any, builder: Builder) -> None:
    """Read the matrix of end marks. PC keeps its graph as ``.G``, and GES under the key "G"."""
    graph = thing["G"] if isinstance(thing, Mapping) else getattr(thing, "G", thing)
    nodes = graph.get_nodes()
    builder.options = builder.options._replace(matrix="causal-learn")
    arrays.read(graph.graph, [node.get_name() for node in nodes], builder)
    for node in nodes:
        if node.get_node_type().name == "LATENT":
            builder.node(str(node.get_name()), role="latent")

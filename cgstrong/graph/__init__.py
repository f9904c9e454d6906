"""Graphs, their numbered form, and what can be read off one graph."""

from cgstrong.graph.edge import Edge
from cgstrong.graph.mixed import ChainGraph, MixedGraph

__all__ = ["ChainGraph", "Edge", "MixedGraph"]

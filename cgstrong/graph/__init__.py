"""Graphs, their numbered form, and what can be read off one graph."""

from cgstrong.graph.chain import ChainGraph
from cgstrong.graph.edge import Edge
from cgstrong.graph.mixed import MixedGraph

__all__ = ["ChainGraph", "Edge", "MixedGraph"]

"""Reading and writing graphs, and converting those of other libraries."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import IO, TYPE_CHECKING, Any

from cgstrong.api.options.groups import Converting, FileReading, GraphReading, TimedReading
from cgstrong.api.options.keywords import Unpack, record, spell_checked, takes
from cgstrong.formats import reading
from cgstrong.formats.conversion import GraphLike, as_annotated, as_chain_graph, as_document
from cgstrong.formats.document import Document, Part, ReadOptions
from cgstrong.formats.reading import read_content
from cgstrong.formats.writing import FORMATS, PICTURES, format_of, graph_bytes
from cgstrong.graph import ChainGraph, MixedGraph
from cgstrong.graph.knowledge import Knowledge
from cgstrong.support.atomic import write_atomically
from cgstrong.support.clock import budget_of
from cgstrong.support.errors import ArgumentTypeError, UsageError
from cgstrong.support.names import Names
from cgstrong.support.suggestions import option
from cgstrong.support.wording import kind_of

if TYPE_CHECKING:
    import networkx
    import pydot

Path = str | os.PathLike[str]


@takes(TimedReading)
def read(path: Path | IO[Any], **options: Unpack[TimedReading]) -> ChainGraph:
    """Read a chain graph from a file in any format. The reader's notes become warnings.

    Args:
        path: A file's path, or an open file.
        options: What the file leaves open.

    Raises:
        FormatError: With the file, the line and the cause.
        CycleError: If the file holds no chain graph.
        TimeLimitError: If the time runs out.

    Cost: Linear in the file, but for sorting.

    Reference: docs/formats.md.

    >>> import io
    >>> read(io.StringIO("digraph { A -> B }")).directed
    (('A', 'B'),)
    """
    with budget_of(options).in_force():
        document = read_content(*reading.content_and_name(path), record(ReadOptions, options))
        return as_chain_graph(document, pdag=_is_pdag(options))


@takes(FileReading)
def read_document(path: Path | IO[Any], **options: Unpack[FileReading]) -> Document:
    """Read a file whether or not it holds a chain graph, with its notes and the roles of nodes.

    Args:
        path: A file's path, or an open file.
        options: As for `read`.

    Raises:
        FormatError: With the file, the line and the cause.

    Cost: Linear in the file, but for sorting.

    Reference: docs/formats.md.

    >>> import io
    >>> read_document(io.StringIO("from,to\\nA,B\\nB,A")).notes[0].text
    'opposite arrows were merged into A -- B'
    """
    if isinstance(path, Part):  # from a batch
        return read_content(path, path.path, record(ReadOptions, options))
    return read_content(*reading.content_and_name(path), record(ReadOptions, options))


@takes(FileReading)
def read_knowledge(
    path: Path | IO[Any], *, forbidden: bool = False, **options: Unpack[FileReading]
) -> Knowledge:
    """Read one of Tetrad's knowledge files, or a graph file whose edges are all required.

    Args:
        path: A file's path, or an open file.
        forbidden: Forbid the arrows of a graph file instead, as those of bnlearn's blacklist.
        options: As for `read`.

    Raises:
        FormatError: With the file, the line and the cause.

    Cost: Linear in the file.

    Reference: docs/formats.md.

    >>> import io
    >>> read_knowledge(io.StringIO("/knowledge\\naddtemporal\\n1 age sex\\n2 x*"))
    <Knowledge: 0 required, 0 forbidden, 2 tiers>
    """
    return reading.knowledge_in(
        *reading.content_and_name(path), record(ReadOptions, options), forbidden
    )


@takes(GraphReading)
def loads(content: str | bytes, **options: Unpack[GraphReading]) -> ChainGraph:
    """Read a chain graph from text in any format. The reader's notes become warnings.

    Args:
        content: What a file would hold.
        options: As for `read`.

    Raises:
        FormatError: With the line and the cause.
        CycleError: If the text is no chain graph.

    Cost: Linear in the text, but for sorting.

    Reference: docs/formats.md.

    >>> loads("A -> B -- C").directed
    (('A', 'B'),)
    """
    if not isinstance(content, str | bytes | bytearray):
        raise ArgumentTypeError(f"`content` must be text or bytes, not {kind_of(content)}")
    document = read_content(content, None, record(ReadOptions, options))
    return as_chain_graph(document, pdag=_is_pdag(options))


@spell_checked
def dumps(
    graph: GraphLike, format: str = "dot", *, roles: Mapping[str, Names] | None = None
) -> str:
    """Write a graph as text. A `Labelling` keeps its labels.

    Args:
        graph: Any graph, chain graph or not.
        format: "dot", "edges", "json", "jsonl", "csv", "tetrad", "dagitty", "graphml", "mermaid",
            "tikz", or "html" for the page that explores its class.
        roles: Further nodes to mark, as for `MixedGraph`. dagitty and Tetrad show the roles.

    Raises:
        FormatError: For a name that the format cannot hold.
        UsageError: For any other format.

    Cost: Linear in the graph.

    Reference: docs/formats.md.

    >>> dumps(loads("B <- A"), "dagitty", roles={"exposure": "A"})
    'dag {\\nA [exposure]\\nB\\nA -> B\\n}\\n'
    """
    if format in PICTURES:
        raise UsageError(f"{format} is a picture; use write")
    return _content(graph, format, roles).decode()


@spell_checked
def write(
    graph: GraphLike,
    path: Path,
    format: str | None = None,
    *,
    roles: Mapping[str, Names] | None = None,
) -> None:
    """Write or draw a graph. The file is replaced whole or not at all.

    Args:
        graph, roles: As for `dumps`.
        path: Where to write.
        format: One of those of `dumps`, or "svg", "png" or "pdf". By default the extension's.

    Raises:
        FormatError: If the file cannot be written, or a picture lacks Graphviz.
        UsageError: If the format is not known.

    Cost: Linear in the graph, but for Graphviz's layout.

    Reference: docs/formats.md.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write(loads("A -> B"), f"{folder}/graph.json")
    ...     read(f"{folder}/graph.json").directed
    (('A', 'B'),)
    """
    by_extension = format_of(reading.path_text(path))
    name = format or ("edges" if by_extension == "table" else by_extension)
    write_atomically(path, [_content(graph, name, roles)])


def _content(graph: GraphLike, name: str | None, roles: Mapping[str, Names] | None) -> bytes:
    known = [other for other, entry in FORMATS.items() if entry.writer or other in PICTURES]
    if name is None or name not in known:
        raise UsageError(f"the format must be one of {', '.join(known)}")
    annotated = as_annotated(graph)
    if roles is not None:
        annotated = annotated._replace(graph=MixedGraph(annotated.graph, roles=roles))
    return graph_bytes(annotated, name)


@takes(Converting)
def as_graph(graph: GraphLike, **options: Unpack[Converting]) -> ChainGraph:
    """Convert the graph that you hold. Every function that takes a graph does this for you.

    Each node is named by its text, so the node 1 is "1", and either can be passed for it. What had
    to be decided comes as a warning.

    Args:
        graph: A cgstrong graph, `Document`, `Labelling` or `Learned`; a graph of networkx, pydot,
            pygraphviz, pgmpy or causal-learn; or an adjacency matrix, which needs `matrix`.
        options: `matrix` is "row-to-column" if ``M[a, b]`` stands for ``a -> b``, "column-to-row",
            or "causal-learn". `bidirected_as_undirected`, `names` and `as_drawn` are as
            for `read`.

    Raises:
        GraphError: For a cycle, or an edge that no chain graph has, such as ``x <-> y``.
        UsageError: For any other type, or a matrix without `matrix`.

    Cost: Linear in the graph or matrix, but for sorting.

    Reference: docs/python.md.

    >>> as_graph([[0, 1], [0, 0]], matrix="row-to-column", nodes=["x", "y"]).directed
    (('x', 'y'),)
    """
    document = as_document(graph, record(ReadOptions, options), options.get("nodes"))
    return as_chain_graph(document, pdag=_is_pdag(options))


@takes(Converting)
def from_networkx(graph: networkx.Graph[Any], **options: Unpack[Converting]) -> ChainGraph:
    """Return the chain graph of a networkx graph.

    An edge is undirected if the graph is, if its opposite is there too, or if its attributes say
    so, as ``kind="undirected"`` and ``dir="none"`` do.

    Args:
        graph: Any networkx graph.
        options: As for `as_graph`.

    Raises:
        GraphError: If it is no chain graph, or two nodes have the same text.

    Cost: Linear in the graph, but for sorting.

    Reference: docs/python.md.

    >>> import networkx
    >>> from_networkx(networkx.DiGraph([(1, 2)])).directed
    (('1', '2'),)
    """
    return as_graph(graph, **options)


@takes(Converting)
def from_pydot(graph: pydot.Graph, **options: Unpack[Converting]) -> ChainGraph:
    """Return the chain graph that Graphviz would draw.

    Args:
        graph: A pydot graph.
        options: As for `as_graph`.

    Raises:
        FormatError: For an edge that no chain graph has.
        CycleError: If `graph` is no chain graph.

    Cost: Linear in the graph, but for sorting.

    Reference: docs/formats.md.

    >>> from_pydot(to_pydot(ChainGraph(undirected=[("A", "B")]))).undirected
    (('A', 'B'),)
    """
    return as_graph(graph, **options)


@spell_checked
def to_networkx(
    graph: GraphLike, *, like: networkx.Graph[Any] | None = None
) -> networkx.DiGraph[Any]:
    """Return a DiGraph whose edges have a ``kind``. An undirected edge is two opposite arcs.

    Args:
        graph: Any graph. The edges of a `Labelling` get ``strong`` too.
        like: Your own networkx graph. The result then has its nodes, and not their names as text.
            It keeps the attributes too, but for those that state an edge's direction.

    Raises:
        UsageError: If `graph` is no graph, or `like` has other nodes.

    Cost: Linear in the graph.

    Reference: docs/python.md.

    >>> to_networkx(label_edges(loads("A -> C <- B; C -> D")))["C"]["D"]
    {'kind': 'directed', 'strong': True}
    """
    from cgstrong.formats import libraries

    if like is None:
        return libraries.to_networkx(as_annotated(graph))
    return libraries.to_networkx_like(as_annotated(graph), like)


def to_pydot(graph: GraphLike) -> pydot.Dot:
    """Return a pydot digraph, with ``dir=none`` on the undirected edges.

    Args:
        graph: Any graph. The edges of a `Labelling` get ``strong`` and a style.

    Raises:
        FormatError: For a name that DOT cannot hold.

    Cost: Linear in the graph.

    Reference: docs/formats.md.

    >>> to_pydot(ChainGraph(undirected=[("A", "B")])).get_edges()[0].get("dir")
    'none'
    """
    from cgstrong.formats import libraries

    return libraries.to_pydot(as_annotated(graph))


def _is_pdag(options: Mapping[str, Any]) -> bool:
    """Tell whether -- is to be read as "direction unknown"."""
    if options.get("pdag") and options.get("chain"):
        raise UsageError(f"{option('pdag')} and {option('chain')} are opposites; pass one")
    return bool(options.get("pdag"))

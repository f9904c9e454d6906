"""Reading and writing graphs."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import IO, Any

from cgstrong.budget import budget_of
from cgstrong.errors import ArgumentTypeError, UsageError
from cgstrong.formats import reading
from cgstrong.formats.document import Document, ReadOptions
from cgstrong.formats.reading import read_content
from cgstrong.formats.text.atomic import write_atomically
from cgstrong.formats.writing import FORMATS, PICTURES, format_of, graph_bytes
from cgstrong.graph import ChainGraph, MixedGraph
from cgstrong.graph.knowledge import Knowledge
from cgstrong.interop.door import GraphLike, as_annotated, as_chain_graph
from cgstrong.names import Names, kind_of
from cgstrong.options.groups import FileReading, GraphReading, TimedReading
from cgstrong.options.keywords import Unpack, record, spell_checked, takes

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
        document = read_content(*reading.opened(path), record(ReadOptions, options))
        return as_chain_graph(document, pdag=options.get("pdag", False))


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
    >>> read_document(io.StringIO("A -> B -> A")).notes[0].text
    'opposite arrows were merged into A -- B'
    """
    return read_content(*reading.opened(path), record(ReadOptions, options))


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
    return reading.read_knowledge(*reading.opened(path), record(ReadOptions, options), forbidden)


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
    return as_chain_graph(document, pdag=options.get("pdag", False))


@spell_checked
def dumps(
    graph: GraphLike, format: str = "dot", *, roles: Mapping[str, Names] | None = None
) -> str:
    """Write a graph as text. A `Labelling` keeps its labels.

    Args:
        graph: Any graph, chain graph or not.
        format: "dot", "edges", "json", "jsonl", "csv", "tetrad", "dagitty", "graphml", "mermaid",
            or "html" for the page that explores its class.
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

"""Reading and writing graphs."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import IO, Any, BinaryIO, cast

from cgstrong.api.arguments import TimeLimit, budget_of
from cgstrong.budget import Progress
from cgstrong.errors import ArgumentTypeError, UsageError
from cgstrong.formats import reading
from cgstrong.formats.document import Document
from cgstrong.formats.reading import Content, content_of, read_content, read_options
from cgstrong.formats.text.atomic import write_atomically
from cgstrong.formats.text.streams import name_of
from cgstrong.formats.writing import FORMATS, PICTURES, format_of, graph_bytes
from cgstrong.graph import ChainGraph, MixedGraph
from cgstrong.graph.knowledge import Knowledge
from cgstrong.interop.door import GraphLike, as_annotated, as_chain_graph
from cgstrong.names import Names, kind_of

Path = str | os.PathLike[str]


def read(
    path: Path | IO[Any],
    *,
    pdag: bool = False,
    time_limit: TimeLimit = None,
    progress: Progress | None = None,
    **options: Any,
) -> ChainGraph:
    """Read a chain graph from a file in any format. The reader's notes become warnings.

    Args:
        path: A file's path, or an open file.
        pdag: Read ``--`` as "direction unknown": first extend the graph to a DAG.
        time_limit: Seconds for the whole call, or None for no limit.
        progress: Called now and then with a line of text.
        options: `input_format`, `matrix`, `names`, `header`, `encoding`, `pick` and
            `bidirected_as_undirected`, which settle what a file leaves open. With
            `bidirected_as_hidden`, each ``a <-> b`` becomes a node "a<->b" that causes both. With
            `as_drawn`, the record that the graph was learned is ignored.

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
    with budget_of(time_limit, progress).in_force():
        return as_chain_graph(read_document(path, **options), pdag=pdag)


def read_document(path: Path | IO[Any], **options: Any) -> Document:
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
    return read_content(*_opened(path), read_options(options))


def read_knowledge(path: Path | IO[Any], *, forbidden: bool = False, **options: Any) -> Knowledge:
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
    return reading.read_knowledge(*_opened(path), read_options(options), forbidden)


def loads(content: str | bytes, *, pdag: bool = False, **options: Any) -> ChainGraph:
    """Read a chain graph from text in any format. The reader's notes become warnings.

    Args:
        content: What a file would hold.
        pdag, options: As for `read`.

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
    return as_chain_graph(read_content(content, None, read_options(options)), pdag=pdag)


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
    by_extension = format_of(_checked(path))
    name = format or ("edges" if by_extension == "table" else by_extension)
    write_atomically(path, [_content(graph, name, roles)])


def _opened(path: Path | IO[Any]) -> tuple[Content, str | None]:
    if hasattr(path, "read") and name_of(path) is None:
        return path.read(), None
    name = name_of(path) or _checked(path)
    return content_of(cast(BinaryIO, path) if hasattr(path, "read") else name, name), name


def _checked(path: Any) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise ArgumentTypeError(f"`path` must be text or a Path, not {kind_of(path)}")
    return os.fsdecode(path)


def _content(graph: GraphLike, name: str | None, roles: Mapping[str, Names] | None) -> bytes:
    if not isinstance(name, str) or name == "table" or name not in FORMATS:
        known = ", ".join(other for other in FORMATS if other != "table")
        raise UsageError(f"the format must be one of {known}")
    annotated = as_annotated(graph)
    if roles is not None:
        annotated = annotated._replace(graph=MixedGraph(annotated.graph, roles=roles))
    return graph_bytes(annotated, name)

"""From a graph to lines or to a picture, in whichever format is asked for."""

from __future__ import annotations

import os
from collections.abc import Iterator
from importlib import import_module
from typing import NamedTuple

from cgstrong.formats.document import Annotated
from cgstrong.support.notes import warn


class Format(NamedTuple):
    """An output format. `writer` is "module.function", imported only when it is needed."""

    extensions: tuple[str, ...]
    writer: str | None = None
    comment: str | None = None  # how a batch names the file above its graph


FORMATS = {
    "table": Format((".txt",)),
    "text": Format(()),
    "dot": Format((".dot", ".gv"), "graphs.dot.writer.write", "// {}"),
    "edges": Format((".edges", ".edgelist"), "graphs.edgelist.write", "# {}"),
    "json": Format((".json",), "graphs.jsontext.write"),
    "jsonl": Format((".jsonl",), "graphs.jsontext.write_line"),
    "csv": Format((".csv",), "graphs.tabular.arcs.write"),
    "tetrad": Format((".tetrad",), "graphs.tetrad.write", "==> {} <=="),
    "dagitty": Format((".dagitty",), "graphs.dagitty.write", "==> {} <=="),
    "graphml": Format((".graphml",), "graphs.graphml.write", "==> {} <=="),
    "mermaid": Format((".mmd", ".mermaid"), "graphs.mermaid.write", "%% {}"),
    "html": Format((".html", ".htm"), "page.writer.write"),
    "svg": Format((".svg",)),
    "png": Format((".png",)),
    "pdf": Format((".pdf",)),
}
PICTURES = ("svg", "png", "pdf")


def format_of(path: str | os.PathLike[str]) -> str | None:
    """Return the format that a file's extension stands for."""
    extension = os.path.splitext(path)[1].lower()
    return next((name for name, entry in FORMATS.items() if extension in entry.extensions), None)


def graph_lines(annotated: Annotated, name: str) -> Iterator[str]:
    """Write a graph in a text format. A name that it cannot hold is refused before any line."""
    if annotated.graph.learned and name in ("csv", "tetrad", "dagitty"):
        warn(no_room_for_record(name))
    module, _, function = (FORMATS[name].writer or "").rpartition(".")
    write = getattr(import_module(f"cgstrong.formats.{module}"), function)
    lines: Iterator[str] = write(annotated if name == "html" else annotated.with_bidirected())
    return lines


def no_room_for_record(name: str) -> str:
    """Say that a format forgets that a graph was learned."""
    return (
        f"{name} cannot record that this graph was learned, nor its warnings and knowledge; "
        "dot, json, edges, graphml and mermaid can"
    )


def graph_bytes(annotated: Annotated, name: str) -> bytes:
    """Write a graph in a text format, or draw it."""
    if name in PICTURES:
        from cgstrong.formats.pictures.drawing import draw

        return draw(annotated.with_bidirected(), name)
    return "".join(f"{line}\n" for line in graph_lines(annotated, name)).encode()

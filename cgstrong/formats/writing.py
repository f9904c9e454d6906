"""From a graph to lines or to a picture, in whichever format is asked for."""

from __future__ import annotations

import os
from collections.abc import Iterator

from cgstrong.formats.document import Annotated
from cgstrong.formats.registry import REGISTRY, function_named
from cgstrong.support import limits
from cgstrong.support.notes import warn

# The formats that results can have.
FORMATS = {
    name: entry
    for name, entry in REGISTRY.items()
    if entry.writer or entry.is_report or entry.is_picture
}
PICTURES = tuple(name for name, entry in FORMATS.items() if entry.is_picture)


def format_of(path: str | os.PathLike[str]) -> str | None:
    """Return the format that a file's extension stands for."""
    extension = os.path.splitext(path)[1].lower()
    return next((name for name, entry in FORMATS.items() if extension in entry.extensions), None)


def extension_for(name: str) -> str:
    """Return the extension that a result in some format gets."""
    return (FORMATS[name].extensions or FORMATS["table"].extensions)[0]


def graph_lines(annotated: Annotated, name: str) -> Iterator[str]:
    """Write a graph in a text format. A name that it cannot hold is refused before any line."""
    if name == "csv":
        note_lost_marks(annotated)
    limits.check_names(annotated.graph.nodes)
    write = function_named(FORMATS[name].writer or "")
    lines: Iterator[str] = write(annotated if name == "html" else annotated.with_bidirected())
    return lines


def note_lost_marks(annotated: Annotated) -> Annotated:
    """Say so if a graph that goes into CSV has latent or selected nodes."""
    if annotated.with_bidirected().binding_marks():
        warn("csv cannot mark a node as latent or selected; the other formats can")
    return annotated


def graph_bytes(annotated: Annotated, name: str) -> bytes:
    """Write a graph in a text format, or draw it."""
    if name in PICTURES:
        from cgstrong.formats.pictures.drawing import draw

        return draw(annotated.with_bidirected(), name)
    return "".join(f"{line}\n" for line in graph_lines(annotated, name)).encode()

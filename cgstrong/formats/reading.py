"""From a path or bytes to a document, in whichever format they are."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO

from cgstrong.formats.builder import Builder
from cgstrong.formats.detection import (
    announced_format,
    check_plain_list,
    detect,
    extension_of,
    is_knowledge,
)
from cgstrong.formats.document import Document, ReadOptions, Styles
from cgstrong.formats.record import MARKER, comment_in, provenance_of
from cgstrong.formats.registry import REGISTRY, function_named
from cgstrong.formats.unsupported import other_kind
from cgstrong.graph.mixed import with_record
from cgstrong.support import limits
from cgstrong.support.collector import resting_collector
from cgstrong.support.decoding import decode, tidy
from cgstrong.support.errors import ArgumentTypeError, CgstrongError, FormatError
from cgstrong.support.lines import without_fence
from cgstrong.support.notes import warn
from cgstrong.support.streams import GZIP, gunzipped, name_of, open_input
from cgstrong.support.suggestions import option
from cgstrong.support.wording import kind_of

if TYPE_CHECKING:
    from cgstrong.graph.knowledge import Knowledge

Content = bytes | bytearray | str
READERS = {name: entry.reader for name, entry in REGISTRY.items() if entry.reader}
_ANY_TABLE = "graphs.tabular.either.read"  # which tells an arc table from a matrix
_NPY = b"\x93NUMPY"
_TOO_LARGE = f"too large: the limit is {limits.MAX_BYTES // 2**20} MiB for a graph file"


def _content_of(source: str | os.PathLike[str] | BinaryIO, path: str) -> bytearray:
    """Read a file or a stream to its end, or to the limit."""
    if isinstance(source, str | os.PathLike):
        with open_input(source) as stream:
            if os.fstat(stream.fileno()).st_size > limits.MAX_BYTES:
                raise FormatError(_TOO_LARGE, path=path)
            return _content_of(stream, path)
    data = bytearray()
    try:
        while chunk := source.read(2**16):
            data += chunk
            if len(data) > limits.MAX_BYTES:
                raise FormatError(_TOO_LARGE, path=path)
    except OSError as error:
        raise FormatError(f"cannot read it: {error.strerror}", path=path) from None
    return data


def content_and_name(source: Any) -> tuple[Content, str | None]:
    """Return what a path or an open file holds, and its name if it has one."""
    is_stream, name = hasattr(source, "read"), name_of(source)
    if is_stream and name is None:
        return source.read(), None
    name = name or path_text(source)
    return _content_of(source if is_stream else name, name), name


def path_text(path: object) -> str:
    """Check a path."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise ArgumentTypeError(f"`path` must be text or a Path, not {kind_of(path)}")
    return os.fsdecode(path)


def read_content(content: Content, path: str | None, options: ReadOptions) -> Document:
    """Read the graph that a file holds."""
    builder = Builder(options)
    with _naming(path), resting_collector():
        text = _text(content, builder)
        if isinstance(text, str) and is_knowledge(text) and not options.input_format:
            raise FormatError(
                f"this is a Tetrad knowledge file, not a graph; pass it as {option('known')}"
            )
        return _document(text, path, builder)


def knowledge_in(
    content: Content, path: str | None, options: ReadOptions, forbidden: bool = False
) -> Knowledge:
    """Read Tetrad's knowledge or a graph, whose format is detected on its own."""
    from cgstrong.formats import knowledge_files

    builder = Builder(options._replace(input_format=None, bidirected_as_hidden=False, pick=None))
    with _naming(path):
        text = _text(content, builder)
        if isinstance(text, str) and is_knowledge(text):
            if forbidden:
                raise FormatError(f"this is a Tetrad knowledge file; pass it as {option('known')}")
            known = knowledge_files.from_tetrad(text, path)
        else:
            read = knowledge_files.forbidding if forbidden else knowledge_files.from_graph
            known = read(_document(text, path, builder, forbidden))
    for note in builder.notes():
        if not note.text.startswith("opposite arrows"):
            warn(*note, path)
    return known


@contextmanager
def _naming(path: str | None) -> Iterator[None]:
    try:
        yield
    except CgstrongError as error:
        error.path = path
        raise


def _text(content: Content, builder: Builder) -> Content:
    """Unpack and decode. Only a numpy array stays as bytes."""
    if isinstance(content, str):
        text = tidy(content)
    else:
        if content.startswith(GZIP):
            content = _content_of(gunzipped(io.BytesIO(content)), "")
        if content.startswith(_NPY):
            return content
        text = decode(content, builder.options.encoding)
    if not text or text.isspace():
        raise FormatError("the file is empty")
    return (
        text if "```" not in text or announced_format(text) else without_fence(text, builder.note)
    )


def _document(
    text: Content, path: str | None, builder: Builder, is_a_list: bool = False
) -> Document:
    name, extension = "npy", extension_of(path or "")
    if isinstance(text, str):
        name = builder.options.input_format or detect(text, extension)
        if name == "npy":
            raise FormatError("this is text, and no .npy file")
        if name == "dagitty" and "(" in text and announced_format(text) == "r":
            name = "r"
    if builder.options.pick is not None and name != "r":
        raise FormatError(
            f"{option('pick')} chooses among the graphs of an R script, and this file is not one"
        )
    is_guessed = name in ("edges", "table", "formulas") and not builder.options.input_format
    try:
        function_named(READERS.get(name, _ANY_TABLE))(text, builder)
        if isinstance(text, str) and name in ("edges", "table"):
            check_plain_list(text, name, builder)
    except FormatError as error:
        if is_guessed and isinstance(text, str) and (kind := other_kind(text, extension)):
            error.cause, error.line = f"this is {kind}", 1
        raise
    document = builder.finish(is_a_list)
    if not document.graph.nodes and name == "edges":
        raise FormatError("there is no graph here, only blank lines and comments")
    record = builder.record or (
        comment_in(text) if isinstance(text, str) and MARKER in text else None
    )
    if record and not builder.options.as_drawn:
        styles = document.styles or Styles({}, {}, {})
        found = ((edge, styles.support(*edge[:2])) for edge in document.graph.edges)
        learned = provenance_of(*record, {edge: shares for edge, shares in found if shares})
        document = document._replace(graph=with_record(document.graph, learned))
    return document._replace(path=path)

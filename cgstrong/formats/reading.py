"""From a path or bytes to a document, in whichever format they are."""

from __future__ import annotations

import io
import os
import re
from collections import Counter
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
from cgstrong.formats.document import Document, Part, ReadOptions, Styles, UnusedOption
from cgstrong.formats.parts import parts_of
from cgstrong.formats.record import LEARNED, MARKS, comment_in, provenance_of
from cgstrong.formats.registry import REGISTRY, function_named
from cgstrong.formats.unsupported import other_kind
from cgstrong.graph.mixed import with_record
from cgstrong.support import limits
from cgstrong.support.collector import resting_collector
from cgstrong.support.decoding import decode, tidy
from cgstrong.support.errors import ArgumentTypeError, CgstrongError, FormatError
from cgstrong.support.lines import fenced
from cgstrong.support.notes import warn
from cgstrong.support.streams import GZIP, TypedGraph, gunzipped, name_of, open_input
from cgstrong.support.suggestions import option
from cgstrong.support.wording import kind_of

if TYPE_CHECKING:
    from cgstrong.graph.knowledge import Knowledge

Content = bytes | bytearray | str
_GRAPH_SIGNS = r'->|--|→|~|(?i:from\W+to)|\A\s*(?:\{\s*"|flowchart|(?:di)?graph|p?dag)'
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
    if isinstance(source, TypedGraph):
        return source.text, str(source)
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


def graphs_in(content: Content, path: str | None, options: ReadOptions) -> list[Part]:
    """Return each graph that a file holds, yet to be read, under a name that no other has."""
    with _naming(path):
        text = _text(content, options)
        if not isinstance(text, str):
            return [Part(text, "1", format="npy", path=path)]
        if text.startswith("==> "):  # a batch names each graph so, in a format without comments
            text = re.sub(r"(?m)^==> .* <==$", "", text)
        parts = [
            part._replace(above=above + part.above)
            for above, block in _texts(text, extension_of(path or ""))
            for part in _parts(block, above, extension_of(path or ""), options)
        ]
    uses = Counter(part.name for part in parts)
    are_named = "" not in uses and len(uses) == len(parts)
    return [
        part._replace(
            name=part.name if are_named else str(number),
            path=path,
            is_one_of_several=len(parts) > 1,
        )
        for number, part in enumerate(parts, 1)
    ]


def _texts(text: str, extension: str) -> list[tuple[int, str]]:
    """Return the text, or the Markdown fences in it that hold graphs, with the lines above each."""
    if not ("```" in text or "~~~" in text) or not (blocks := fenced(text)):
        return [(0, text)]
    if (whole := announced_format(text)) == "r":  # its chunks are one script
        drawn = ("dot", "mermaid")
        return [(0, text), *(one for one in blocks if announced_format(one[1]) in drawn)]
    if whole not in (None, "dagitty") and extension not in (".md", ".markdown"):
        return [(0, text)]
    return [one for one in blocks if blocks[1:] and _may_be_a_graph(one[1])] or blocks[:1]


def _may_be_a_graph(text: str) -> bool:
    return bool(re.search(_GRAPH_SIGNS, text)) and not other_kind(text, "")


def _parts(text: str, above: int, extension: str, options: ReadOptions) -> list[Part]:
    if is_knowledge(text) and not options.input_format:
        return [Part(text, format="knowledge")]
    with _naming(None, above):
        name = options.input_format or detect(text, extension)
        if name == "npy":
            raise FormatError("this is text, and no .npy file")
        if name == "dagitty" and "(" in text and announced_format(text) == "r":
            name = "r"
        if options.input_format == "edges":  # then no comment or empty line parts anything
            return [Part(text, format=name)]
        return parts_of(text, name)


def read_content(content: Content | Part, path: str | None, options: ReadOptions) -> Document:
    """Read the graph that a file holds, or the one that is picked."""
    with resting_collector():
        if isinstance(content, Part):
            part = content
        else:
            part = _picked(graphs_in(content, path, options), options.pick)
        with _naming(path, part.above):
            if part.format == "knowledge":
                raise FormatError(
                    f"this is a Tetrad knowledge file, not a graph; pass it as {option('known')}"
                )
            return _document(part, path, Builder(options, part))


def _picked(parts: list[Part], pick: str | int | None) -> Part:
    numbered = {str(number): part for number, part in enumerate(parts, 1)}
    if found := {part.name: part for part in parts}.get(str(pick)) or numbered.get(str(pick)):
        return found
    if not parts[1:] or (pick is not None and parts[0].format == "r"):
        return parts[0]._replace(call=None)  # a script knows the names of copies too
    choices = " or ".join(option("pick", part.name) for part in parts[:2])
    more = f", and so on up to {len(parts):,}" if parts[2:] else ""
    cause = f"no graph here is {pick}" if pick is not None else f"here are {len(parts):,} graphs"
    raise FormatError(f"{cause}; pass {choices}{more}", path=parts[0].path)


def knowledge_in(
    content: Content, path: str | None, options: ReadOptions, forbidden: bool = False
) -> Knowledge:
    """Read Tetrad's knowledge or a graph, whose format is detected on its own."""
    from cgstrong.formats import knowledge_files

    options = options._replace(input_format=None, bidirected_as_hidden=False, pick=None)
    part, *others = graphs_in(content, path, options)
    if others:
        raise FormatError(f"here are {len(others) + 1:,} graphs; keep only one", path=path)
    if part.format == "knowledge":
        with _naming(path):
            if forbidden:
                raise FormatError(f"this is a Tetrad knowledge file; pass it as {option('known')}")
            return knowledge_files.from_tetrad("\n" * part.above + str(part.content), path)
    with _naming(path, part.above):
        document = _document(part, path, Builder(options, part), is_a_list=True)
    for note in document.notes:
        if not (note.text.startswith("opposite arrows") or isinstance(note, UnusedOption)):
            warn(*note, path)
    with _naming(path):
        return (knowledge_files.forbidding if forbidden else knowledge_files.from_graph)(document)


@contextmanager
def _naming(path: str | None, above: int = 0) -> Iterator[None]:
    try:
        yield
    except CgstrongError as error:
        error.path, error.line = path, error.line and error.line + above
        raise


def _text(content: Content, options: ReadOptions) -> Content:
    """Unpack and decode. Only a numpy array stays as bytes."""
    if isinstance(content, str):
        text = tidy(content)
    else:
        if content.startswith(GZIP):
            content = _content_of(gunzipped(io.BytesIO(content)), "")
        if content.startswith(_NPY):
            return content
        text = decode(content, options.encoding)
    if not text or text.isspace():
        raise FormatError("the file is empty")
    return text


def _document(part: Part, path: str | None, builder: Builder, is_a_list: bool = False) -> Document:
    text, name, extension = part.content, part.format or "", extension_of(path or "")
    if name == "r" or str(builder.options.pick) == "1" or part.is_one_of_several:
        builder.use("pick")
    is_guessed = name in ("edges", "table", "formulas") and not builder.options.input_format
    try:
        function_named(READERS.get(name, _ANY_TABLE))(text, builder)
        if isinstance(text, str) and name in ("edges", "table"):
            check_plain_list(text, builder)
    except FormatError as error:
        if is_guessed and isinstance(text, str) and (kind := other_kind(text, extension)):
            error.cause, error.line = f"this is {kind}", 1
        raise
    if isinstance(text, str) and (marks := comment_in(text, MARKS)):
        builder.mark(*marks)
    document = builder.finish(is_a_list)
    if not document.graph.nodes and name == "edges":
        raise FormatError("there is no graph here, only blank lines and comments")
    record = builder.record or (comment_in(text, LEARNED) if isinstance(text, str) else None)
    document = with_its_record(document, None if builder.options.as_drawn else record)
    return document._replace(path=path)


def with_its_record(document: Document, record: tuple[Any, int | None] | None) -> Document:
    """Give a graph the record that was found beside it: its JSON, and its line."""
    if record is None:
        return document
    styles = document.styles or Styles({}, {}, {})
    found = ((edge, styles.support(*edge[:2])) for edge in document.graph.edges)
    learned = provenance_of(*record, {edge: shares for edge, shares in found if shares})
    return document._replace(graph=with_record(document.graph, learned))

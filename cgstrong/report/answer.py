"""What a command returns, and how that becomes bytes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from cgstrong.formats.document import Annotated
from cgstrong.formats.patterns import why_no_cpdag
from cgstrong.formats.record import record_entry
from cgstrong.formats.writing import (
    FORMATS,
    PICTURES,
    graph_bytes,
    graph_lines,
    note_lost_marks,
)
from cgstrong.graph.provenance import Provenance, Uses, in_one_sentence, said_of
from cgstrong.report.tables import Section, Warned, in_full, plain_lines
from cgstrong.support.errors import FormatError
from cgstrong.support.notes import is_heard, warn
from cgstrong.support.wording import printable

_PATTERN_TOOLS = {"dagitty": "dagitty", "tetrad": "Tetrad"}


class Answer(NamedTuple):
    """The forms of one result. Only the one that is asked for is called, and only once.

    `rows` starts with its header. If `documents` or `rows` is None, the `graphs` stand in. A
    result `is_bare` if programs read its text or its rows as they are, so nothing may be added.
    A list of edges or sets has a `table` without sentences, which a pipe gets by default.
    """

    text: Callable[[], Iterable[Section]]
    documents: Callable[[], Iterable[Mapping[str, Any]]] | None = None
    rows: Callable[[], Iterable[Sequence[object]]] | None = None
    graphs: Callable[[], Iterable[Annotated]] = tuple
    is_bare: bool = False
    table: Callable[[], Iterable[Section]] | None = None
    page: Callable[[], Iterable[str]] | None = None  # its lines, if it is not that of `graphs`
    markdown: Callable[[str | None], Iterable[str]] | None = None  # given any file to name
    latex: Callable[[str | None], Iterable[str]] | None = None  # the same
    picture: Callable[[str], bytes] | None = None  # in a format, if it is not that of `graphs`
    uses: Uses = "directions"  # of a learned graph
    tells_of_learning: bool = False  # whether its own text and notes say all that the record would


def with_column(
    rows: Iterable[Sequence[object]], name: str, value: object
) -> Iterator[Sequence[object]]:
    """Add a last column, with one value in all rows."""
    for number, row in enumerate(rows):
        yield *row, value if number else name


def of_learned_graph(answer: Answer, learned: Provenance, name: str) -> Answer:
    """Have an answer say, in the format `name`, that its graph was learned.

    A graph that is written carries the record itself, but nobody reads that.
    """
    is_in_result = name in ("json", "jsonl", "html", "latex", "markdown") or (
        name in ("text", "table") and not answer.is_bare
    )
    if answer.tells_of_learning:
        return answer
    if not is_in_result:
        warn(" ".join(said_of(learned, answer.uses, as_note=True)))
    return marked_as_learned(answer, learned)


def marked_as_learned(answer: Answer, learned: Provenance) -> Answer:
    """Add the record of a learned graph to each form that has room for it."""
    text, table, documents, rows = answer.text, answer.table, answer.documents, answer.rows
    if documents:
        answer = answer._replace(
            documents=lambda: ({"learned": record_entry(learned), **one} for one in documents())
        )
    if answer.is_bare:
        return answer
    if rows:
        answer = answer._replace(
            rows=lambda: with_column(rows(), "learned", in_one_sentence(learned))
        )
    if table:
        answer = answer._replace(table=lambda: with_record(table(), learned, answer.uses))
    return answer._replace(text=lambda: with_record(text(), learned, answer.uses))


def with_record(
    sections: Iterable[Section], learned: Provenance | None, uses: Uses = "directions"
) -> Iterator[Section]:
    """Say that a graph was learned. A warning comes first, as the rest means little beside it."""
    said = said_of(learned, uses) if learned else []
    if said[1:]:
        yield from (Warned(said[0]), *(Warned(f"  {line}") for line in said[1:]), "")
    yield from sections
    yield from () if said[1:] else said


def render(answer: Answer, name: str, file: str | None, *, terminal: bool) -> Iterator[bytes]:
    """Yield the result in a format, naming `file` in it unless that is None."""
    if name == "html" and answer.page:
        yield "".join(f"{line}\n" for line in answer.page()).encode()
        return
    if name in PICTURES and answer.picture:
        yield answer.picture(name)
        return
    if name in (*PICTURES, "html"):
        yield from (graph_bytes(graph, name) for graph in _single(answer.graphs(), name))
        return
    if name in ("text", "table"):
        lines = _text_lines(answer, name, file, terminal=terminal)
    else:
        lines = _lines(answer, name, file)
        if terminal:
            lines = map(printable, lines)
    # The first lines go out alone, so that a slow listing shows at once.
    size = 1
    while chunk := list(islice(lines, size)):
        yield ("\n".join(chunk) + "\n").encode(errors="backslashreplace")
        size = 1 if terminal else max(1, min(2 * size, 2**16 // (len(chunk[-1]) + 32)))


def _text_lines(answer: Answer, name: str, file: str | None, *, terminal: bool) -> Iterator[str]:
    """Only `text` on a terminal shortens long lists."""
    write = answer.table if name == "table" and answer.table else answer.text
    with in_full(name == "table" or not terminal):
        if terminal:
            from cgstrong.report.terminal import rich_lines

            yield from rich_lines(write(), file)
        elif file is None:
            yield from plain_lines(write())
        else:
            yield from map(f"{printable(file)}: ".__add__, filter(None, plain_lines(write())))


def _lines(answer: Answer, name: str, file: str | None) -> Iterator[str]:
    if name == "markdown" and answer.markdown:
        return iter(answer.markdown(file))
    if name == "latex" and answer.latex:
        return iter(answer.latex(file))
    if name in ("json", "jsonl"):
        from cgstrong.formats.graphs.jsontext import graph_document, indented, one_line

        documents = answer.documents() if answer.documents else map(graph_document, answer.graphs())
        named = documents if file is None else ({"file": file, **doc} for doc in documents)
        return chain.from_iterable(map(indented if name == "json" else one_line, named))
    if name == "csv":
        from cgstrong.formats.graphs.tabular.arcs import csv_line, table_with_record

        graphs = () if answer.rows else map(note_lost_marks, answer.graphs())
        rows = answer.rows() if answer.rows else chain.from_iterable(map(table_with_record, graphs))
        if file is not None:
            rows = ((file if number else "file", *row) for number, row in enumerate(rows))
        return map(csv_line, rows)
    return _graph_lines(answer.graphs(), name, file)


def _graph_lines(graphs: Iterable[Annotated], name: str, file: str | None) -> Iterator[str]:
    if name in _PATTERN_TOOLS and is_heard():
        graphs = _noting_lines(graphs, _PATTERN_TOOLS[name])
    if name in ("graphml", "tikz"):
        graphs = _single(graphs, name)
    for number, graph in enumerate(graphs):
        lines = graph_lines(graph, name)
        first = list(islice(lines, 1))  # a refusal comes before anything is written
        if number:
            yield ""
        if file is not None:
            yield (FORMATS[name].comment or "{}").format(printable(file))
        yield from chain(first, lines)


def _noting_lines(graphs: Iterable[Annotated], tool: str) -> Iterator[Annotated]:
    """Say once if the tool that we write for will take a graph's ``--`` for something else."""
    is_said = False
    for annotated in graphs:
        if not is_said and (why := why_no_cpdag(annotated.graph)):
            is_said = True
            warn(
                f"{tool} will read -- as 'direction unknown', "
                f"which changes the model, since this is no CPDAG ({why})"
            )
        yield annotated


def _single(graphs: Iterable[Annotated], name: str) -> list[Annotated]:
    found = list(islice(graphs, 2))
    if len(found) > 1:
        raise FormatError(
            f"{name} holds one graph, but there are several; use -f dot, or --limit 1"
        )
    return found

"""Read back results that are graphs, with their labels, so that they compare by what they mean."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from cgstrong.formats.document import Document, Part, ReadOptions, label_of
from cgstrong.formats.reading import graphs_in, read_content
from cgstrong.formats.registry import REGISTRY
from cgstrong.graph import Edge, MixedGraph
from cgstrong.support.errors import CgstrongError, FormatError
from cgstrong.support.lines import SHOWN_NAME

_EDGE = rf"{SHOWN_NAME} +(?:<->|->|<-|--) +{SHOWN_NAME}"
_LABEL = "strong|not strong|unconfirmed"
# By its heading, the pattern of each row in one of our tables.
_TABLES = {
    "label edge( reason)?": rf"(?P<label>{_LABEL}) +(?P<edges>{_EDGE})(?:  .*)?",
    r"edge|in every (\w+ )?member": rf"(?P<edges>{_EDGE})",
    "node without edges": rf"(?P<edges>{SHOWN_NAME})",
    "member edges that vary": rf"\d+ +(?P<member>\(none\)|{_EDGE}(?:, {_EDGE})*)",
}
# Where a format has an edge's label on that edge's line: the signs of strong and of unconfirmed.
_SIGNS = {
    "edges": (rf"^{_EDGE} +# *strong", rf"^{_EDGE} +# *unconfirmed"),
    "dagitty": (r"\[[^\]]*strong=true[^\]]*\]$", r"\[[^\]]*confirmed=false[^\]]*\]$"),
    "graphml": ('key="strong">true<', 'key="confirmed">false<'),
    "mermaid": (" ==[=>]", r"unconfirmed\|"),
    "csv": (r",(?:un)?directed,true\b", r",(?:un)?directed,false,false\b"),
}
_HAS_LABELS = {
    "edges": rf"(?m)^{_EDGE} +# *(?:{_LABEL})",
    "dagitty": r"(?m)strong=(?:true|false)[^\]]*\]$",
    "graphml": 'key="strong">',
    "mermaid": r"(?m)^ *\w+ (?:==|-\.)",
    "csv": r"\A.*,kind,strong\b",
    "tetrad": "(?m)^Strong edges: ",
}
_OF_A_GRAPH = {"schema", "file", "nodes", "edges", "marks", "learned"}


class Result(NamedTuple):
    """One graph of a result, with any label of each edge, and whatever else was said with it."""

    document: Document
    labels: tuple[str, ...] | None
    rest: str = ""


def results_in(text: str, name: str, *, names_files: bool) -> dict[str, list[Result]] | None:
    """Return the graphs for each input, or None if the text cannot be read as such a result."""
    is_table = name in ("table", "text")
    if not (is_table or REGISTRY[name].reader):
        return None
    try:
        texts = _by_file(text, name) if names_files else {"": text}
        return {
            file: list(_from_table(own) if is_table else _from_graphs(own, name))
            for file, own in texts.items()
        }
    except (CgstrongError, ValueError, LookupError, TypeError):
        return None


def json_documents(text: str) -> list[object]:
    """Return the documents that follow one another in some text."""
    found, at, decoder, blanks = [], 0, json.JSONDecoder(), re.compile(r"\s*")
    while (at := blanks.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        document, at = decoder.raw_decode(text, at)
        found.append(document)
    return found


def _by_file(text: str, name: str) -> dict[str, str]:
    """Undo the ways in which a batch names its inputs in one stream."""
    found: dict[str, list[str]] = defaultdict(list)
    if name in ("table", "text"):
        for line in filter(None, text.split("\n")):
            file, own = line.split(": ", 1)
            found[file].append(own)
    elif comment := REGISTRY[name].comment:
        heading = re.escape(comment).replace(r"\{\}", "(?!cgstrong )(.*)")
        before, *pieces = re.split(f"(?m)^{heading}$", text)
        if before.strip():
            raise FormatError("a graph has no name")
        for file, own in zip(pieces[::2], pieces[1::2]):
            found[file].append(own)
    else:
        for part in graphs_in(text, None, ReadOptions(input_format=name)):
            own = str(part.content)
            file = own.split("\n")[1].split(",")[0] if name == "csv" else json.loads(own)["file"]
            has_header = name == "csv" and file in found
            found[file].append(own.partition("\n")[2] if has_header else own)
    return {file: "\n".join(lines) for file, lines in found.items()}


def _from_table(text: str) -> Iterator[Result]:
    """The cells of our tables are edge lists. Lines that are no rows are sentences."""
    labelled, shared, members, rest, row = [], [], [], [], None
    for line in filter(None, map(str.strip, text.split("\n"))):
        words = " ".join(line.split())
        if heading := next((one for one in _TABLES if re.fullmatch(one, words)), None):
            row = re.compile(_TABLES[heading])
        elif not (cells := row and row.fullmatch(line)):
            rest.append(words)
        elif member := cells.groupdict().get("member"):
            members.append(re.findall(_EDGE, member))
        elif label := cells.groupdict().get("label"):
            labelled.append(f"{cells['edges']}  # {label}")
        else:
            shared.append(cells["edges"])
    if row is None:
        raise FormatError("this is none of our tables")
    for own in members or [[]]:
        if lines := [*labelled, *shared, *own]:
            (found,) = _from_graphs("\n".join(lines) + "\n", "edges", is_one=True)
        else:
            found = Result(Document(MixedGraph(), (), {}, {}), None)
        yield found._replace(rest="\n".join(rest))


def _from_graphs(text: str, name: str, *, is_one: bool = False) -> Iterator[Result]:
    by_id = name in ("dot", "graphml")  # a label that was kept must not become the name
    options = ReadOptions(name, names="id" if by_id else "auto", bidirected_as_hidden=True)
    # Members in an edge list are told apart only if its format is left to be detected.
    cutting = ReadOptions() if name == "edges" else options
    for part in [Part(text, format=name)] if is_one else graphs_in(text, None, cutting):
        document, own = read_content(part, None, options), str(part.content)
        label = _labeller(document, own, name, part.above)
        labels = None if label is None else tuple(map(label, document.graph.edges))
        rest = json.loads(own) if name in ("json", "jsonl") else {}
        further = {key: value for key, value in rest.items() if key not in _OF_A_GRAPH}
        yield Result(document, labels or None, json.dumps(further, sort_keys=True))


def _labeller(document: Document, text: str, name: str, above: int) -> Callable[[Edge], str] | None:
    """Return what gives the label of an edge, if the edges have labels."""
    if name in ("json", "jsonl", "dot"):
        if name == "dot":
            entries = document.styles.edges if document.styles else {}
        else:
            entries = {(one["from"], one["to"]): one for one in json.loads(text)["edges"]}
        flags = {
            frozenset(ends): label_of(_is_true(one["strong"]), _is_true(one.get("confirmed", True)))
            for ends, one in entries.items()
            if "strong" in one
        }
        return (lambda edge: flags[frozenset(edge[:2])]) if flags else None
    if not re.search(_HAS_LABELS[name], text):
        return None
    lines = [line.strip() for line in text.split("\n")]
    numbers = {edge: document.line_of(*edge[:2]) or 0 for edge in document.graph.edges}
    if any(a == b for a, b in pairwise([0, *sorted(numbers.values())])):
        raise FormatError("each edge needs a line of its own")
    line_of = {edge: lines[number - above - 1] for edge, number in numbers.items()}
    if name == "tetrad":
        listed = dict(re.findall(r"(?m)^(Strong|Unconfirmed) edges: (.*)", text))
        strong, doubted = (set(listed.get(key, "").split(",")) for key in ("Strong", "Unconfirmed"))
        place = {edge: line.partition(".")[0] for edge, line in line_of.items()}
        return lambda edge: label_of(place[edge] in strong, place[edge] not in doubted)
    is_strong, is_doubted = (re.compile(sign).search for sign in _SIGNS[name])
    return lambda edge: label_of(bool(is_strong(line_of[edge])), not is_doubted(line_of[edge]))


def _is_true(value: object) -> bool:
    return value in (True, "true")

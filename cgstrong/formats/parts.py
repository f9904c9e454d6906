"""A file or a stream of several graphs, cut into one text for each."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, pairwise
from operator import itemgetter

from cgstrong.formats.detection import EXTENSIONS, extension_of
from cgstrong.formats.document import Part
from cgstrong.support.lines import QUOTED, LineCounter
from cgstrong.support.streams import STDIN, TypedGraph

_HEADING = r"(?m)^# (.+)\n(?!\n|#(?! cgstrong))"
_CHAINED = r"(?m)^[^#\"\n]*(?:<-(?!>)|[;,]|-[->].* -[->] )"  # a line that we would not write
_Cuts = Iterable[tuple[int, str]]  # where each graph starts, and any name that it has


def parts_of(text: str, name: str) -> list[Part]:
    """Return the graphs of a text in some format. Most texts are one."""
    if name in ("table", "csv"):
        return _by_first_columns(text, name)
    if name == "r" and len(names := _graphs_of_script(text)) > 1:
        return [Part(text, own, 0, name, at) for at, own in enumerate(names)]
    cuts = list(_CUTTERS[name](text)) if name in _CUTTERS else []
    if not cuts[1:]:
        documents = _elements(text, *_ELEMENTS[name]) if name in _ELEMENTS else [Part(text)]
        return [one._replace(format=name) for one in documents]
    first = cuts[0][0] if text[: cuts[0][0]].isspace() else 0  # XML allows nothing before its start
    lines, starts = LineCounter(text), [first, *(start for start, _ in cuts[1:]), len(text)]
    return [
        Part(text[start:end], own, lines.at(start) - 1, name)
        for (start, end), (_, own) in zip(pairwise(starts), cuts)
    ]


def _graphs_of_script(text: str) -> list[str]:
    from cgstrong.formats.graphs.r.script import graph_names

    return graph_names(text)


def _blocks(head: str, skipped: str, brackets: str = "{}") -> Callable[[str], _Cuts]:
    """Cut after each outermost pair of brackets, if the `head` of another graph comes later."""
    opening, closing = brackets[0], brackets[1]

    def cuts(text: str) -> Iterator[tuple[int, str]]:
        first = text.find(closing)
        if first < 0 or text.find(opening, first) < 0:
            return
        if not re.compile(rf"(?im)(?:^|\{closing})[ \t]*{head}").search(text, first):
            return
        depth = start = 0
        for sign in re.finditer(rf"(?s){skipped}|[\{opening}\{closing}]", text):
            if sign[0] == opening and not depth:
                before = text[start : sign.end()]
                if found := re.compile(rf"(?i){head}\Z").search(before, len(before) - 2000):
                    yield start, (found.groupdict().get("name") or "").strip('"')
            depth += (sign[0] == opening) - (sign[0] == closing)
            if sign[0] == closing and not depth:
                start = sign.end()

    return cuts


def _documents(text: str) -> _Cuts:
    """Each JSON document starts a line. Within one, an object follows a comma, a colon or a [."""
    starts = (found.start() for found in re.finditer(r"(?m)^\{", text if "\n{" in text else ""))
    return [(at, "") for at in starts if text[max(at - 9, 0) : at].rstrip()[-1:] not in list(",:[")]


def _at_lines(pattern: str) -> Callable[[str], _Cuts]:
    return lambda text: ((found.start(), "") for found in re.finditer(f"(?m)^{pattern}", text))


def _edge_lists(text: str) -> _Cuts:
    """A batch names each list in a comment. The members of a class have the same names."""
    if text.startswith("# ") and "\n# " in text:
        named = [one for one in re.finditer(_HEADING, text) if _is_input(one[1])]
        # People part sections by an empty line. A batch does that only between members.
        is_parted = any(
            text.endswith("\n\n", 0, b.start()) and a[1] != b[1] for a, b in pairwise(named)
        )
        if named[1:] and not (named[0].start() or is_parted or re.search(_CHAINED, text)):
            return [(found.start(), found[1]) for found in named]
    if "\n\n" not in text.strip():
        return []
    starts = [found.end() for found in re.finditer(r"\A\s*|\n\n+(?=\S)", text)]
    blocks = (text[start:end] for start, end in pairwise([*starts, len(text)]))
    words = (sorted(re.sub("->|--|(?m:^#.*)", " ", block).split()) for block in blocks)
    first = next(words)
    is_a_cycle = len(first) == len(starts) == 2  # x -> y, and further down y -> x
    are_members = first and not is_a_cycle and all(one == first for one in words)
    return [(start, "") for start in starts] if are_members else []


def _is_input(name: str) -> bool:
    path = name.partition("#")[0]
    is_typed = re.fullmatch(TypedGraph.NAMES, path) is not None
    return path == STDIN or is_typed or extension_of(path) in EXTENSIONS


def _by_first_columns(text: str, name: str) -> list[Part]:
    """Our own tables tell the graphs apart in columns before ``from``."""
    whole = [Part(text, format=name)]
    if not (header := re.match(r"(file,|member,|file,member,)from,to,kind.*\n", text)):
        return whole
    lines, parts = text.split("\n"), []
    key = re.compile(rf'(?:(?:"[^"]*")+,|[^,]*,){{{header[1].count(",")}}}')
    rows = ((found[0], at) for at, line in enumerate(lines) if at and (found := key.match(line)))
    for own, group in groupby(rows, itemgetter(0)):
        places = [at for _, at in group]
        body = "\n".join(lines[places[0] : places[-1] + 1])
        parts.append(Part(header[0] + body, own[:-1].replace(",", "#"), places[0] - 1, "csv"))
    # If the rows have been sorted otherwise, the reader refuses them.
    return parts if parts and len({part.name for part in parts}) == len(parts) else whole


def _elements(text: str, start: str, end: str) -> list[Part]:
    """Each graph of an XML document gets a copy of it, without the others."""
    tags = list(re.finditer(rf"(?is)<!--.*?-->|(?P<start>{start})|(?P<end>{end})", text))
    tags = [tag for tag in tags if tag.lastgroup]
    if len(tags) < 4 or [tag.lastgroup for tag in tags] != ["start", "end"] * (len(tags) // 2):
        return [Part(text)]
    head, tail = text[: tags[0].start()], text[tags[-1].end() :]
    lines, parts = LineCounter(text), []
    for first, last in zip(tags[::2], tags[1::2]):
        above = lines.at(first.start()) - 1 - head.count("\n")
        parts.append(Part(head + text[first.start() : last.end()] + tail, "", above))
    return parts


_NAME = rf"(?:\s+(?P<name>{QUOTED}|[\w.]+))?\s*\{{"
_XML = _at_lines(r"<\?xml ")
_CUTTERS: dict[str, Callable[[str], _Cuts]] = {
    "dot": _blocks(
        rf"(?:strict\s+)?\b(?:di)?graph{_NAME}", rf"{QUOTED}|<[^<>]*>|(?://|#)[^\n]*|/\*.*?\*/"
    ),
    "dagitty": _blocks(rf"\b(?:p?dag|[mp]ag){_NAME}", QUOTED),
    "json": _documents,
    "jsonl": _documents,
    "gml": _blocks(r"\bgraph\s*\[", r'"[^"]*"|#[^\n]*', "[]"),
    "tetrad": _at_lines(r"(?i:[ \t]*graph\s+nodes\s*:)"),
    "mermaid": _at_lines(
        r"(?:%% .*\n)?[ \t]*(?:flowchart(?:-elk)?|graph)(?:[ \t]+\w\w)?[ \t]*(?:;|$)"
    ),
    "hugin": _at_lines(r"(?i:net)\s*\{"),
    "edges": _edge_lists,
    "graphml": _XML,
    "xmlbif": _XML,
}
_ELEMENTS = {
    "graphml": (r"<graph[\s>]", r"</graph>"),
    "xmlbif": (r"<network[\s>]", r"</network>"),
}

"""Read and write Mermaid flowcharts. An id cannot hold every name, so names go into labels."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.naming import Declared
from cgstrong.formats.unsupported import second_graph
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import LineCounter, unescape, unexpected, without, without_tags
from cgstrong.support.wording import printable

# As in Mermaid's grammar, & is part of an id unless a blank stands beside it.
_ID = r"""\w(?:[\w!"#$%'*+.`?\\/]|&(?!\s)|-(?=[^\s>.-])|=(?![=>])|:(?!::))*"""
_STRING = r'"[^"]*"'
_TEXT = rf'(?:{_STRING}|[^"\n])*?'
_NODE = (
    rf"[ \t]*(?P<id>{_ID})[ \t]*(?:@\{{(?P<settings>[^{{}}]*)\}}"
    rf"|(?:\[[\[(/\\]?|\({{1,3}}\[?|\{{{{1,2}}|>)(?P<label>{_TEXT})"
    r"(?:[\])/\\]?\]\)?|\){1,3}|\}{1,2})(?=[ \t]*(?:[-=~<&:;\n]|[ox][-=]|\w+@|\Z)))?"
    r"(?::::[\w-]+)?[ \t]*"
)
# A link is a bare one, or has its text in the middle. Text may also follow it between bars.
_LINK = (
    r"(?!\n\s*[ox])"  # a line that starts so names a node
    r"\s*(?:(?P<id>[\w-]+)@)?(?:(?P<hidden>~~~+)|(?P<first>[<ox]?)(?:(?:--+|==+|-\.+-)(?=[>ox])|---+|===+|-\.+-"
    rf"|(?:--|==|-\.){_TEXT}(?:(?:--+|==+)(?=[>ox])|---+|===+|\.+-))(?P<second>[>ox]?))"
    rf"(?:[ \t]*\|{_TEXT}\|)?\s*"
)
_HEADER = r"(?:flowchart(?:-elk)?|graph)(?:[ \t]+(?:T[BD]|B[TR]|RL|LR|[<>^v]))?[ \t]*(?=[;\n]|\Z)"
_DECORATION = (
    r"(?:style|classDef|class|linkStyle|click|direction)[ \t]+\w[^\n;]*|end[ \t]*(?=[;\n]|\Z)"
    rf"|acc(?:Title|Descr)[ \t]*(?::[^\n]*|\{{[^{{}}]*\}})"
    # A title of several words is no id, and a ; within its brackets or quotes ends nothing.
    rf"|subgraph\b[ \t]*(?:(?P<group>{_ID})(?=[ \t]*[\[;\n]))?(?:{_STRING}|\[[^\]\n]*\]|[^\n;])*"
)
_PREAMBLE = r"\A\s*---\n(?s:.*?)\n---|%%\{(?s:.*?)\}%%|%%[^\n]*"
# By label (none, strong, not strong): the links for an undirected and a directed edge.
_LINKS = {None: ("---", "-->"), True: ("===", "==>"), False: ("-.-", "-.->")}


def read(text: str, builder: Builder) -> None:
    """Read a flowchart. Ids such as ``n0`` or ``A`` yield to labels."""
    limits.check_spellings(text, "\n", "-->", "&")
    _Parser(without(_PREAMBLE, text, r'"[^"\n]*"'), builder).flowchart()


class _Parser:
    def __init__(self, text: str, builder: Builder) -> None:
        self._text = text
        self._position = 0
        self._lines = LineCounter(text)
        self._builder = builder
        self._declared = Declared()
        self._link_ids: set[str] = set()

    def flowchart(self) -> None:
        self._accept(r"\s*")
        self._expect(_HEADER, "flowchart or graph")
        groups, depth = set(), 0
        while self._accept(r"[\s;]*") and self._position < len(self._text):
            if self._accept(_HEADER):
                raise second_graph(self._line())
            if decoration := self._accept(_DECORATION):
                groups.add(decoration["group"])
                depth += decoration[0].startswith("subgraph") - decoration[0].startswith("end")
                limits.check_depth(depth, self._line())
            else:
                self._statement()
        for source, _, target, line in self._declared.edges:
            if source in groups or target in groups:
                raise FormatError("this link ends at a subgraph; link its nodes", line=line)
        self._declared.hand_over(self._builder, "n?[0-9]+|[A-Z]", are_shown=True)

    def _statement(self) -> None:
        tails = self._nodes()
        while link := self._accept(_LINK):
            line, heads = self._line(), self._nodes()
            ends = link["first"], link["second"]
            self._link_ids.add(link["id"])
            if ends[0] and not ends[1]:
                cause = (
                    "Mermaid draws nothing at the start of this link; write it as -->, turned round"
                )
                raise FormatError(cause, line=line)
            if "x" in ends:
                raise FormatError("a link that ends in a cross is no edge", line=line)
            mark = Mark.CIRCLE if "o" in ends else Mark.of(*map(bool, ends))
            limits.check_count(len(tails) * len(heads), line=line)
            for source, target in () if link["hidden"] else product(tails, heads):
                self._declared.edge(source, mark, target, line)
            tails = heads
        self._expect(r"[;\n]|\Z", "a link such as --> or ---")

    def _nodes(self) -> list[str]:
        nodes: list[str] = []
        while not nodes or self._accept("&"):
            node = self._expect(_NODE, "a node")
            named = re.search(rf"label:\s*({_STRING})", node["settings"] or "")
            label = named[1] if named else node["label"]
            if node["settings"] and node["id"] in self._link_ids:
                return []  # the style of a link
            if label or node["id"] not in self._declared.labels:
                self._declared.labels[node["id"]] = label and _shown(label)
            nodes.append(node["id"])
        return nodes

    def _accept(self, pattern: str) -> re.Match[str] | None:
        if found := re.compile(pattern).match(self._text, self._position):
            self._position = found.end()
        return found

    def _expect(self, pattern: str, wanted: str) -> re.Match[str]:
        if found := self._accept(pattern):
            return found
        # A little more than the 40 characters that the message quotes, so that it can show a cut.
        rest = self._text[self._position :][:50].partition("\n")[0]
        raise unexpected(rest, wanted, self._line())

    def _line(self) -> int:
        return self._lines.at(self._position)


def _shown(label: str) -> str:
    """Return the text that a label shows, on one line."""
    text = label.strip().strip('"')
    if text.startswith("`"):  # Markdown
        text = re.sub(r"(?<!\w)([*_]{1,3})(\S.*?)\1(?!\w)", r"\2", text.strip("`"))
    text = " ".join(without_tags(re.sub(r"\bfa[bklrs]?:fa-[\w-]+", "", text)).split())
    # Mermaid also writes an entity as #name;. The bound of 10 is that of `lines.unescape`.
    return re.sub(r"&#?\w{1,10};|#\w{1,10};", _character, text)


def _character(entity: re.Match[str]) -> str:
    """Mermaid has #38; and #amp; beside the entities of HTML."""
    if entity[0].startswith("&"):
        return unescape(entity[0])
    return unescape(f"&{entity[0]}" if entity[0][1].isdigit() else f"&{entity[0][1:]}")


def write(annotated: Annotated) -> Iterator[str]:
    """Write strong edges thick, and the others dotted."""
    ids = {node: f"n{number}" for number, node in enumerate(annotated.graph.nodes)}
    yield "flowchart TD"
    yield from (f'  {short}["{_escaped(node)}"]' for node, short in ids.items())
    yield from (f"  %% {comment}" for comment in annotated.comments(has_support=False))
    for (edge, flags, _), shares in zip(annotated.rows(), annotated.shares()):
        words = [f"{shares['shown']:.0%}"] if shares else []
        if flags.get("confirmed") is False:
            words.append("unconfirmed")
        label = f"|{' '.join(words)}|" if words else ""
        link = _LINKS[flags.get("strong")][edge.directed]
        yield f"  {ids[edge.source]} {link}{label} {ids[edge.target]}"
    yield from (f"  {ids[a]} <--> {ids[b]}" for a, b in annotated.bidirected)


def _escaped(name: str) -> str:
    """Write as an entity code all that could be taken for HTML, Markdown or Mermaid."""
    characters = printable(name)

    def is_safe(at: int) -> bool:
        inside_word = (
            0 < at < len(characters) - 1 and (characters[at - 1] + characters[at + 1]).isalnum()
        )
        return characters[at].isalnum() or (characters[at] in " _.-" and inside_word)

    return "".join(c if is_safe(at) else f"#{ord(c)};" for at, c in enumerate(characters))

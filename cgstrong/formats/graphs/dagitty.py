"""dagitty's language, which looks like DOT but has more arrows, and flags without values."""

from __future__ import annotations

import re
from collections.abc import Iterator

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.arrows import mark_of
from cgstrong.formats.graphs.cursor import END, ID, Cursor, Token
from cgstrong.formats.patterns import why_no_cpdag
from cgstrong.formats.record import ATTRIBUTE, entry_in, record_text
from cgstrong.formats.registry import TITLED_DAGITTY
from cgstrong.formats.unsupported import no_causes, refuse_unsupported
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import LineCounter, excerpt, refuse_names, unexpected

_TOKEN = (
    r"[\s;]*(?:(?P<arrow>@-[>@-]|<-[>@]|--[@>]|->|--|<-|[→←↔—–])|(?P<bare>-?[\w.\u0300-\u036f]+)"
    r'|"(?P<quoted>[^"\\]*(?:(?:\\"|\\(?!"))[^"\\]*)*)"|(?P<sign>[{}\[\]=,+])|(?P<other>.)|\Z)'
)
# Without its header, this may be an edge list, in which a name can have blanks.
_TWO_WORDS = r"(?m)^[ \t]*(\w+ \w+) *(?:->|<-)|(?:->|<-) *(\w+ \w+)[ \t]*$"
_TYPES = ("dag", "pdag", "mag", "pag", "graph", "digraph")
_FLAGS = {
    "exposure": ("exposure", "e", "source"),
    "outcome": ("outcome", "o", "target"),
    "latent": ("latent", "l", "u", "unobserved"),
    "adjusted": ("adjusted", "a"),
    "selected": ("selected", "s"),
}
_ROLES = {flag: role for role, flags in _FLAGS.items() for flag in flags}


def read(text: str, builder: Builder) -> None:
    """Read one graph, with the roles of its nodes. It may lack its braces, or have a title."""
    limits.check_spellings(text, "->", "--", "<-")
    titled = re.match(TITLED_DAGITTY, text)
    if titled:
        text = "\n" * titled[0].count("\n") + text[titled.end() :]
    elif not re.match(r"(?i)\s*(?:strict\s+)?(?:p?dag|[mp]ag|(?:di)?graph)\b[^{>\n]*\s*\{", text):
        refuse_unsupported(text)
        if words := re.search(_TWO_WORDS, text):
            cause = "could be one name or two; put a name in double quotes, or a ; between two"
            line = LineCounter(text).at(words.start())
            raise FormatError(f"{excerpt(words[1] or words[2])} {cause}", line=line)
        text = f"dag {{{text.rstrip()}}}"
    _Parser(_without_prose(text), builder).graph()


def _without_prose(text: str) -> str:
    """Leave out the lines after the graph's last brace, unless they could belong to it."""
    graph, brace, rest = text.rpartition("}")
    is_prose = rest.lstrip(" \t").startswith("\n") and not re.search(
        r"->|<-|\w -- \w|\[\w+\](?!\()", rest
    )
    return graph + brace if brace and is_prose else text


def _tokens(text: str) -> Iterator[Token]:
    word, start = "", 0
    for token in re.finditer(_TOKEN, text):
        if not (kind := token.lastgroup):
            break
        before, word, start = word, token[kind], token.start(kind)
        if kind == "quoted":
            word = word.replace("\\\n", "").replace('\\"', '"')
        elif kind == "bare" and token[0].startswith("-") and before[-1:].isalnum():
            wanted = "a blank; put a name with a hyphen in double quotes"
            raise unexpected(word, wanted, LineCounter(text).at(start))
        yield {"bare": ID, "quoted": ID, "sign": word}.get(kind, kind), word, start
    while True:
        yield END, "", start


class _Parser(Cursor):
    def __init__(self, text: str, builder: Builder) -> None:
        super().__init__(text, _tokens(text))
        self._builder = builder
        self._edges: list[tuple[list[str], Mark, list[str], int]] = []

    def graph(self) -> None:
        if self._text.lower() == "strict":
            self._take()
        kind = self._text.lower()
        if kind not in _TYPES:
            raise self._unexpected("dag or pdag")
        if kind in ("mag", "pag"):
            raise FormatError(no_causes(kind.upper()), line=self._line())
        self._builder.is_pattern = kind == "pdag"
        self._take()
        if self._kind == ID:
            self._take()
        self._group(0)
        self._expect(END)
        for tails, mark, heads, line in self._edges:
            for a in tails:
                for b in heads:
                    self._builder.edge(a, mark, b, line)

    def _group(self, depth: int) -> list[str]:
        """Read ``{ statements }`` and return the nodes in it."""
        limits.check_depth(depth, self._line())
        self._expect("{")
        nodes: dict[str, None] = {}
        while not self._accept("}"):
            name = self._name() if self._kind != "{" else None
            if name is not None and self._accept("="):
                line, value = self._line(), self._name()  # an option of the graph, such as bb
                if name == ATTRIBUTE:
                    self._builder.record = entry_in(value), line
                self._builder.is_pattern &= name != "chain"
                continue
            tails = self._group(depth + 1) if name is None else [name]
            mentioned, is_edge = list(tails), self._kind == "arrow"
            while self._kind == "arrow":
                line, mark = self._line(), mark_of(self._take())
                heads = self._group(depth + 1) if self._kind == "{" else [self._name()]
                self._count_edges(len(tails) * len(heads), line)
                self._edges.append((tails, mark, heads, line))
                mentioned += heads
                tails = heads
            line, flags = self._line(), self._flags()
            if "beta" in flags:
                self._builder.note("the weights (beta) were not read; simulate draws its own", line)
            if name == "graph" and flags and not is_edge:
                continue
            for node in mentioned:
                nodes[node] = None
                if "pos" in flags and not is_edge:
                    self._builder.position(node, *flags["pos"].partition(",")[::2])
                for flag in [""] if is_edge else ["", *flags]:
                    self._builder.node(node, line, _ROLES.get(flag.lower()))
        return list(nodes)

    def _flags(self) -> dict[str, str]:
        flags = {}
        if self._accept("["):
            while not self._accept("]"):
                flag = self._name()
                flags[flag] = self._name() if self._accept("=") else ""
                self._accept(",")
        return flags

    def _name(self) -> str:
        pieces: list[str] = []
        while not pieces or self._accept("+"):
            if self._kind != ID:
                raise self._unexpected("a name or }" if self._kind == END else ID)
            pieces.append(self._take())
        return "".join(pieces)


def _quote(name: str) -> str:
    return name if re.fullmatch("[0-9a-zA-Z_.]+", name) else '"' + name.replace('"', '\\"') + '"'


def write(annotated: Annotated) -> Iterator[str]:
    """Write a dag, or a pdag if there are undirected edges, keeping the roles of nodes."""
    graph = annotated.graph
    refuse_names(graph.nodes, r"[\x00-\x1f\x7f]|\\\Z|^(?:graph|node)\Z", "dagitty")
    flags: dict[str, list[str]] = {node: [] for node in graph.nodes}
    for role in _FLAGS:
        for node in annotated.graph.roles.get(role, ()):
            flags[node].append(role)
    yield "pdag {" if graph.undirected else "dag {"
    if why_no_cpdag(graph):
        yield 'chain="true"'  # an option of the graph, which marks our own meaning of --
    if graph.learned:
        yield f'{ATTRIBUTE}="{record_text(graph.learned)}"'
    for node, roles in flags.items():
        yield _quote(node) + (f" [{','.join(roles)}]" if roles else "")
    for edge, own, _ in annotated.rows():
        said = ",".join(f"{key}={str(value).lower()}" for key, value in own.items())
        label = f" [{said}]" if said else ""
        yield f"{_quote(edge.source)} {edge.symbol} {_quote(edge.target)}{label}"
    yield from (f"{_quote(a)} <-> {_quote(b)}" for a, b in annotated.bidirected)
    yield "}"

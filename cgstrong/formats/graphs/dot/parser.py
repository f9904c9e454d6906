"""Parse DOT into a `DotGraph`, with Graphviz's rules for defaults and subgraphs.

The tokens come first, and then the grammar. What the attributes mean is left to reader.py.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from itertools import filterfalse
from typing import NamedTuple

from cgstrong.formats.document import NO_ATTRIBUTES, Attributes
from cgstrong.formats.graphs.cursor import END, ID, Cursor, Token
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import QUOTED, LineCounter, excerpt, unexpected

KEYWORDS = frozenset(("strict", "graph", "digraph", "subgraph", "node", "edge"))
_EDGE_RUN = "whole statements"  # a further kind of token
# To Graphviz a typed arrow or a no-break space is a letter, and `a → b` three nodes.
_LETTER = r"[^\x00-\x40\x5b-\x5e\x60\x7b-\x7f\s→⟶←⟵↔—–“”]"
_AFTER_WORD = " \n;=,]"
_PATTERN = (
    rf"\s*(?:(?P<name>{_LETTER}(?:\w+|{_LETTER})*)|(?P<arrow>--?>|[—–]>|[→⟶])"
    r"|(?P<sign>[;,=\[\]{}:+])|(?P<line>---?|[—–])"
    rf"|(?P<quoted>{QUOTED})|(?P<number>-?(?:[0-9]+\.?[0-9]*|\.[0-9]+))"
    r"|(?P<comment>//[^\n]*|#[^\n]*|/\*.*?\*/)|(?P<other>.)|\Z)"
)
# Programs write one edge to a line. A run of such lines is one token, which is read in bulk.
_PLAIN_ID = r'(?!(?i:node|edge|graph|digraph|subgraph|strict)\b)[A-Za-z_]\w*|\d+|"[\w.]+"'
_PLAIN_PAIR = r'[a-z]\w*=(?:[A-Za-z_]\w*|\d+|"[\w.]+")'
_PLAIN_LIST = rf" \[{_PLAIN_PAIR}(?:, {_PLAIN_PAIR})*\]"
# A run has 8 to 2,000 lines. Both are rough choices: a shorter run saves little, and the upper
# bound limits the memory of one match.
_RUN = rf"(?a)(?:\n[ \t]*(?:{_PLAIN_ID}) -> (?:{_PLAIN_ID})(?:{_PLAIN_LIST})?;){{8,2000}}"
# Runs are not sought in a text with fewer characters than this, a rough estimate of where compiling
# the pattern costs more than it saves.
_WORTH_RUNS = 2**12
_LINES_ONLY = "--, as this is a graph and not a digraph"


class Html(str):
    """The text between the brackets of an HTML string."""

    __slots__ = ()


class _Quoted(str):
    """The text of a quoted string, which alone may be joined with +."""

    __slots__ = ()


def _tokens_of(text: str) -> Iterator[Token]:
    """Yield the tokens of `text`, and then END for ever."""
    match = re.compile(_PATTERN, re.DOTALL).match
    match_run = re.compile(_RUN).match if len(text) > _WORTH_RUNS else None
    position, in_list = 0, False
    while (found := match(text, position)) and (kind := found.lastgroup):
        word, position = found[kind], found.end()
        if kind == "name" or kind == "number":
            if text[position : position + 1] not in _AFTER_WORD:
                _check_whole(text, found.start(kind), position)
            keyword = word.lower()
            yield keyword if keyword in KEYWORDS else ID, word, position
        elif kind == "sign":
            yield word, word, position
            in_list = word == "[" or (in_list and word != "]")
            while match_run and word in ";{" and not in_list and (run := match_run(text, position)):
                yield _EDGE_RUN, run[0], position + 1
                position = run.end()
        elif kind == "arrow":
            yield "->", word, position
        elif kind == "quoted":
            yield ID, _Quoted(_unescape(word[1:-1])), position
        elif kind == "line":
            yield "--", word, position
        elif kind == "other":
            start, position = position, _html_end(text, position - 1)
            yield ID, Html(text[start : position - 1]), position
    while True:
        yield END, "", len(text.rstrip())


def _check_whole(text: str, start: int, end: int) -> None:
    """Graphviz silently reads EDN1.3, IL-6 and 2x as two nodes each."""
    if re.compile(rf"{_LETTER}|\.|-[0-9.]").match(text, end):
        # The message quotes 40 characters at most, so there is no need to look further.
        whole = re.split(r"[^\w.-]|-[->]", text[start : end + 40])[0]
        cause = f"put {excerpt(whole)} in double quotes; Graphviz would cut it in two"
        raise _error(text, end, cause)


def _unescape(body: str) -> str:
    """DOT knows two escapes: of a quote and of a line end. Other backslashes stay."""
    if "\\" not in body:
        return body
    return re.sub(r"(?s)\\.", lambda pair: {'\\"': '"', "\\\n": ""}.get(pair[0], pair[0]), body)


def _html_end(text: str, start: int) -> int:
    """Return the end of the HTML string at `start`; anything else that is there is an error."""
    if text.startswith(("<-", "←", "⟵", "↔"), start):
        raise _error(text, start, "DOT has only -> and --; turn the edge round, or use dir=back")
    if text[start] != "<":
        unclosed = {'"': "this quote is never closed", "/": "this comment is never closed"}
        cause = unclosed.get(text[start]) if text.startswith(('"', "/*"), start) else None
        advice = "; put a name with such characters in double quotes"
        raise _error(text, start, cause or f"unexpected {excerpt(text[start])}{advice}")
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if not depth:
            return bracket.end()
    raise _error(text, start, "this < is never closed")


def _error(text: str, position: int, cause: str) -> FormatError:
    return FormatError(f"syntax error: {cause}", line=LineCounter(text).at(position))


class EdgeGroup(NamedTuple):
    """All the edges from some tails to some heads, not yet spelled out."""

    tails: Collection[str]
    heads: Collection[str]
    operator: str
    defaults: Attributes
    own: Attributes
    line: int


class Run(NamedTuple):
    """Arrows on consecutive lines. `ends` has each tail and its head in turn."""

    ends: list[str]
    defaults: Attributes
    own: list[Attributes]
    line: int


class DotGraph:
    """One parsed graph. Each node has the defaults at its first mention, and its own attributes."""

    def __init__(self, *, directed: bool, strict: bool) -> None:
        self.directed = directed
        self.strict = strict
        self.attributes: dict[str, str] = {}
        self.defaults: dict[str, Attributes] = {}
        self.own: dict[str, dict[str, str]] = {}
        self.edges: list[EdgeGroup | Run] = []

    def node_attributes(self, node: str) -> Attributes:
        """Return all that applies to a node."""
        own = self.own.get(node)
        return {**self.defaults[node], **own} if own else self.defaults[node]


class _Scope:
    """A graph or subgraph. A named one keeps its nodes and defaults when it is opened again."""

    def __init__(self) -> None:
        self.nodes: dict[str, None] = {}
        self.subgraphs: dict[str, _Scope] = {}
        self.declared: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.defaults: dict[str, Attributes] = {"node": NO_ATTRIBUTES, "edge": NO_ATTRIBUTES}


class DotParser(Cursor):
    """Recursive descent. It recurses only into subgraphs, whose depth is limited."""

    def __init__(self, text: str) -> None:
        super().__init__(text, _tokens_of(text))
        self._scopes: list[_Scope] = []

    def graphs(self) -> Iterator[DotGraph]:
        """Yield each graph in the file; there must be one."""
        while True:
            strict = self._accept("strict")
            if self._kind not in ("graph", "digraph"):
                raise self._unexpected("digraph or graph")
            self._graph = DotGraph(directed=self._take().lower() == "digraph", strict=strict)
            if self._kind == ID:
                self._name()
            self._body(_Scope())
            yield self._graph
            self._accept(";")
            if self._kind == END:
                return

    def _body(self, scope: _Scope) -> None:
        limits.check_depth(len(self._scopes), self._line())
        self._expect("{")
        self._scopes.append(scope)
        while not self._accept("}"):
            if self._kind in ("node", "edge", "graph"):
                self._defaults()
            elif self._kind == _EDGE_RUN:
                self._run()
            elif self._kind != ";":
                self._statement()
            self._accept(";")
        self._scopes.pop()

    def _run(self) -> None:
        if not self._graph.directed:
            raise unexpected("->", _LINES_ONLY, self._line())
        line, text = self._line(), self._take().replace('"', "")
        lists = re.findall(r"(?: \[(.*)\])?;", text) if "[" in text else [""] * text.count(";")
        ends = re.sub(r" \[.*", "", text).replace(";", "").replace("->", "").split()
        parsed = {
            listed: dict(pair.split("=") for pair in listed.split(", "))
            if listed
            else NO_ATTRIBUTES
            for listed in set(lists)
        }
        for attributes in parsed.values():
            self._limited(attributes)
        own = list(map(parsed.__getitem__, lists))
        self._count_edges(len(lists), line)
        defaults, known = self._scopes[-1].defaults, self._graph.defaults
        known.update(dict.fromkeys(filterfalse(known.__contains__, ends), defaults["node"]))
        for scope in self._scopes[1:]:
            scope.nodes.update(dict.fromkeys(ends))
        self._graph.edges.append(Run(ends, defaults["edge"], own, line))

    def _defaults(self) -> None:
        kind, scope = self._kind, self._scopes[-1]
        self._take()
        if self._kind != "[":
            raise self._unexpected(f'[ after {kind}; a node of that name is written "{kind}"')
        attributes = self._attributes()
        if kind == "graph":
            self._set_graph_attributes(attributes)
        else:
            scope.declared[kind].update(attributes)
            scope.defaults[kind] = self._limited({**scope.defaults[kind], **attributes})

    def _set_graph_attributes(self, attributes: Attributes) -> None:
        if len(self._scopes) == 1:
            self._graph.attributes.update(attributes)

    def _statement(self) -> None:
        first = self._name() if self._kind == ID else None
        if first is not None and self._accept("="):
            self._set_graph_attributes({first: self._name()})
            return
        ends = [self._subgraph() if first is None else self._node_list(first)]
        operators = []
        while self._kind in ("->", "--"):
            if self._kind == "->" and not self._graph.directed:
                raise self._unexpected(_LINES_ONLY)
            operators.append((self._kind, self._line()))
            self._take()
            ends.append(self._node_list(self._name()) if self._kind == ID else self._subgraph())
        own = self._attributes() if self._kind == "[" else NO_ATTRIBUTES
        if own and not operators and first is not None:
            for node in ends[0]:
                self._graph.own.setdefault(node, {}).update(own)
        defaults = self._scopes[-1].defaults["edge"]
        for tails, (operator, line), heads in zip(ends, operators, ends[1:]):
            if tails and heads:
                self._count_edges(len(tails) * len(heads), line)
                self._graph.edges.append(
                    EdgeGroup(tuple(tails), tuple(heads), operator, defaults, own, line)
                )

    def _node_list(self, node: str) -> Collection[str]:
        nodes = []
        while True:
            nodes.append(node)
            if node not in self._graph.defaults:
                self._graph.defaults[node] = self._scopes[-1].defaults["node"]
                limits.check_count(len(self._graph.defaults), "nodes")
            for scope in self._scopes[:0:-1]:
                if node in scope.nodes:
                    break
                scope.nodes[node] = None
            if self._kind == ":":  # a port, and perhaps a compass point, which only place the edge
                for _ in range(2):
                    if self._accept(":"):
                        self._name()
            if not self._accept(","):
                return tuple(nodes)
            node = self._name()

    def _subgraph(self) -> Collection[str]:
        outer, scope = self._scopes[-1], _Scope()
        if self._accept("subgraph"):
            if self._kind == ID:
                scope = outer.subgraphs.setdefault(self._name(), scope)
        elif self._kind != "{":
            raise self._unexpected("a node or }" if self._kind == END else "a node")
        for kind, declared in scope.declared.items():
            inherited = outer.defaults[kind]
            scope.defaults[kind] = {**inherited, **declared} if declared else inherited
        self._body(scope)
        return scope.nodes

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._name()
                self._expect("=")
                attributes[key] = self._name()
                self._limited(attributes)
                if self._kind in (",", ";"):
                    self._take()
        return attributes

    def _limited(self, attributes: Attributes) -> Attributes:
        if len(attributes) > limits.MAX_ATTRIBUTES:
            cause = f"too many attributes: the limit is {limits.MAX_ATTRIBUTES:,}"
            raise FormatError(cause, line=self._line())
        return attributes

    def _name(self) -> str:
        if self._kind != ID:
            raise self._unexpected(ID)
        name = self._take()
        if self._kind != "+":
            return name
        pieces = [name]
        while self._accept("+"):
            if not (isinstance(name, _Quoted) and isinstance(self._text, _Quoted)):
                raise self._unexpected("quoted strings on both sides of +")
            pieces.append(self._take())
        return "".join(pieces)

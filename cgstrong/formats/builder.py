"""Build a graph from the nodes and edges that a reader finds.

The rules that hold in every format are applied here, such as those for self-loops and opposite
arrows. Each edge keeps its line, so that an error can name it.
"""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, KeysView, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from functools import cached_property
from itertools import compress, count
from operator import eq
from typing import Any

from cgstrong.formats.document import (
    BINDING,
    NO_ATTRIBUTES,
    SUPPORT,
    Attributes,
    Document,
    Note,
    Part,
    ReadOptions,
    Styles,
    UnusedOption,
)
from cgstrong.graph.hidden import hidden_cause
from cgstrong.graph.mixed import MixedGraph, packed_graph, with_positions, with_products, wrapped
from cgstrong.support import limits
from cgstrong.support.errors import CycleError, FormatError, GraphError
from cgstrong.support.names import Names, natural_order, normalize, plain_name
from cgstrong.support.suggestions import is_shell, option
from cgstrong.support.wording import plural, show

_Pair = tuple[str, str]
_Lines = dict[_Pair, int | None]  # the line of the file on which each edge first stands


class Mark(Enum):
    """What the two ends of an edge look like, from the first node written to the second."""

    FORWARD = "->"
    BACKWARD = "<-"
    LINE = "--"
    BOTH = "<->"
    CIRCLE = "o-"
    INVISIBLE = ""  # only for a drawing's layout

    @classmethod
    def of(cls, head_at_first: bool, head_at_second: bool) -> Mark:
        """Return the mark with arrowheads at these ends."""
        if head_at_first:
            return cls.BOTH if head_at_second else cls.BACKWARD
        return cls.FORWARD if head_at_second else cls.LINE


class Builder:
    """A graph in the making, which knows the line that each edge came from."""

    def __init__(self, options: ReadOptions, part: Part | None = None) -> None:
        self.options = options
        self.call, self._above = (part.call, part.above) if part else (None, 0)
        self.is_pattern = False
        self.is_typed = False  # whether people type this format, and so mistype names
        self.merges_opposites = False  # whether this format writes -- as two opposite arrows
        self.styles: Styles | None = None
        self.record: tuple[Any, int | None] | None = None  # of learning, as JSON, with its line
        self.positions: dict[str, tuple[float, float]] = {}
        self._products: dict[tuple[str, tuple[str, ...]], None] = {}
        self._edges = _EdgeLog()
        # The options that only some formats have.
        self._unused = {"matrix", "names", "header", "chain", "pick"}
        self.roles: dict[str, set[str]] = {}
        self._support: dict[tuple[str, str], Attributes] = {}
        self._notes: dict[str, int | None] = {}

    def note(self, text: str, line: int | None = None) -> None:
        """Tell the user something, once."""
        self._notes.setdefault(text, line and line + self._above)

    def notes(self) -> tuple[Note, ...]:
        """Return the notes so far."""
        return tuple(Note(*note) for note in self._notes.items())

    def use(self, name: str) -> Any:
        """Return an option that only some formats have, and remember that this one does."""
        self._unused.discard(name)
        return getattr(self.options, name)

    def _on_unused_options(self) -> Iterator[Note]:
        for name in sorted(self._unused):
            if (value := getattr(self.options, name)) != getattr(ReadOptions(), name):
                yield UnusedOption(f"{option(name, value)} has no effect on this input")

    def mark(self, marks: Any, line: int) -> None:
        """Take the latent and selected nodes that one of our files lists."""
        is_whole = isinstance(marks, dict) and all(isinstance(v, list) for v in marks.values())
        for role in BINDING:
            for name in marks.get(role, ()) if is_whole else [""]:
                if str(name) not in self.names():
                    what = (
                        f"the {role} {show(str(name))} is no node" if name else "they are damaged"
                    )
                    raise FormatError(f"cannot read the marks of the nodes: {what}", line=line)
                self.node(str(name), line, role)

    def node(self, name: str, line: int | None = None, role: str | None = None) -> None:
        """Add a node."""
        if not name:
            raise FormatError("a node has an empty name", line=line)
        limits.check_count(self._edges.numbers[normalize(name)] + 1, "nodes", line)
        if role:
            self.roles.setdefault(role, set()).add(normalize(name))

    def edge(self, a: str, mark: Mark, b: str, line: int | None = None) -> None:
        """Add an edge. Saying it twice does no harm."""
        if not (a and b):
            raise FormatError("a node has an empty name", line=line)
        a, b = normalize(a), normalize(b)
        if a == b:
            raise FormatError(f"self-loop at {show(a)}: a chain graph has none", line=line)
        if mark is Mark.FORWARD:
            self._edges.add(a, b, False, line)
        elif mark is Mark.BACKWARD:
            self._edges.add(b, a, False, line)
        elif mark is Mark.INVISIBLE:
            self.note("an invisible edge was taken for layout, and left out", line)
            self.node(a, line)
            self.node(b, line)
        elif mark is Mark.BOTH and self._hides_causes():
            cause = hidden_cause(a, b)
            self._edges.add(cause, a, False, line)
            self._edges.add(cause, b, False, line)
        else:
            self._check_ends(a, mark, b, line)
            self._edges.add(a, b, True, line)

    def edges(self, ends: list[str], are_lines: Sequence[bool], lines: Sequence[int]) -> None:
        """Add many edges between normalised names. `ends` has each tail and its head in turn."""
        for at in compress(count(), map(eq, ends[::2], ends[1::2])):
            self.edge(ends[2 * at], Mark.LINE, ends[2 * at], lines[at])  # to refuse the self-loop
        self._edges.extend(ends, are_lines, lines)

    def position(self, name: str, x: str, y: str) -> None:
        """Keep where a node is drawn. A position is only a hint, so a bad one is passed over."""
        with suppress(ValueError):
            if math.isfinite(float(x) + float(y)):
                self.positions[normalize(name)] = float(x), float(y)

    def product(self, child: str, factors: Iterable[str]) -> None:
        """Remember that a formula multiplies some parents of a node, which no edge can show."""
        if (names := tuple(natural_order(set(map(normalize, factors)))))[1:]:
            self._products[normalize(child), names] = None

    def names(self) -> KeysView[str]:
        """Return the nodes so far."""
        return self._edges.numbers.keys()

    def support(self, a: str, b: str, shares: Iterable[object]) -> None:
        """Keep what `learn` wrote of an edge's support, in the attributes that DOT has for it."""
        self._support[normalize(a), normalize(b)] = {
            f"support_{name}": str(share) for name, share in zip(SUPPORT, shares)
        }

    def _hides_causes(self) -> bool:
        return self.options.bidirected_as_hidden and not self.options.bidirected_as_undirected

    def _check_ends(self, a: str, mark: Mark, b: str, line: int | None) -> None:
        if mark is Mark.CIRCLE:
            raise FormatError(
                f"the edge between {show(a)} and {show(b)} has a circle mark, as in a PAG; "
                "a chain graph has only -> and --",
                line=line,
            )
        if mark is Mark.BOTH and not self.options.bidirected_as_undirected:
            in_python = "; in Python, `bidirected_as_hidden=True` reads it as a hidden cause"
            raise FormatError(
                f"{show(a)} <-> {show(b)} has two arrowheads, but a chain graph has only -> and --;"
                " `identify`, `independences`, `separated` and `diff` can read it as a hidden "
                "cause; if it means an undirected edge instead, pass "
                f"{option('bidirected_as_undirected', True)}{'' if is_shell() else in_python}",
                line=line,
            )

    def _note_lookalikes(self, names: Sequence[str]) -> None:
        together = "\0".join(names)
        if len(together.split()) == 1 and len(set(together.casefold().split("\0"))) == len(names):
            return
        seen: dict[str, str] = {}
        for name in names:
            other = seen.setdefault(plain_name(name), name)
            if other is not name and len(name) > 1:
                alike = f"{show(other)} and {show(name)} differ only in case or blanks"
                self.note(f"{alike}, and were read as two nodes")
                return

    def finish(self, is_a_list: bool = False) -> Document:
        """Merge opposite arrows, refuse contradictions, and build the graph.

        In a mere list of arrows, such as the forbidden ones, opposite arrows are never a cycle.
        """
        self.merges_opposites |= is_a_list
        limits.check_names(self.names())
        merged: list[tuple[str, str]] = []
        self.roles = {role: nodes for role, nodes in self.roles.items() if nodes}
        try:
            graph = self._edges.graph(self.roles)
        except GraphError:  # some pair has two edges
            arrows, lines = self._edges.places().by_kind()
            merged = self._merged(arrows, lines)
            directed = [(a, b) for a, b in arrows if (b, a) not in arrows]
            graph = MixedGraph(list(self.names()), directed, [*lines, *merged], self.roles)
        graph = with_positions(graph, self.positions or None)
        if self._products:
            graph = with_products(graph, tuple(self._products))
        if self.is_typed:
            self._note_lookalikes(graph.nodes)
        if not graph.nodes:
            self.note("the graph has no nodes")
        # bnlearn and pcalg write an open direction as two arcs.
        is_pattern = (self.is_pattern or bool(merged)) and not self.use("chain")
        return Document(
            graph,
            (*self.notes(), *self._on_unused_options()),
            self._edges.places(self._above),
            dict(graph.roles),
            tuple(merged),
            is_pattern,
            Styles(NO_ATTRIBUTES, {}, self._support) if self._support else self.styles,
        )

    def _merged(self, arrows: _Lines, lines: _Lines) -> list[tuple[str, str]]:
        merged = [(a, b) for a, b in arrows if a < b and (b, a) in arrows]
        for (a, b), line in lines.items():
            if ((a, b) in arrows) != ((b, a) in arrows):
                arrow = (a, b) if (a, b) in arrows else (b, a)
                first, last = sorted([line or 0, arrows[arrow] or 0])
                other = f" (see line {first + self._above})" if first else ""
                raise FormatError(
                    f"contradictory edges: {show(arrow[0])} -> {show(arrow[1])} and "
                    f"{show(a)} -- {show(b)}{other}; keep one",
                    line=last or None,
                )
        if merged:
            a, b = merged[0]
            line = max(arrows[a, b] or 0, arrows[b, a] or 0) or None
            if not self.merges_opposites:
                route = " -> ".join(map(show, (a, b, a)))
                advice = f"if you mean an undirected edge, write {show(a)} -- {show(b)}"
                error = CycleError(f"not a chain graph: it has the cycle {route}; {advice}", (a, b))
                error.line = line
                raise error
            others = f", and so for {plural(len(merged) - 1, 'more pair')}" if merged[1:] else ""
            self.note(f"opposite arrows were merged into {show(a)} -- {show(b)}{others}", line)
        return merged


class _EdgeLog:
    """The edges so far, in compact arrays. Looking a name up in `numbers` makes it a node."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = defaultdict(count().__next__)
        self._ends = array("i")
        self._is_line = bytearray()
        self._lines = array("i")

    def add(self, a: str, b: str, is_line: bool, line: int | None) -> None:
        """Log one edge."""
        self._ends.extend((self.numbers[a], self.numbers[b]))
        self._is_line.append(is_line)
        self._lines.append(line or 0)
        if len(self._lines) > limits.MAX_EDGES:
            limits.check_count(len(self._lines), line=line)

    def extend(self, ends: list[str], are_lines: Sequence[bool], lines: Sequence[int]) -> None:
        """Log many edges. `ends` has each tail and its head in turn."""
        self._ends.extend(map(self.numbers.__getitem__, ends))
        self._is_line.extend(are_lines)
        self._lines.extend(lines)
        limits.check_count(len(self._lines), line=self._lines[-1] if lines else None)

    def graph(self, roles: Mapping[str, Names]) -> MixedGraph:
        """Return the graph, or raise `GraphError` if one pair has two different edges."""
        names = natural_order(self.numbers)
        # One zero for each name: an item of type "i" has 4 bytes.
        node = array("i", bytes(4 * len(names)))
        for position, number in enumerate(map(self.numbers.__getitem__, names)):
            node[number] = position
        return wrapped(
            MixedGraph, packed_graph(names, map(node.__getitem__, self._ends), self._is_line, roles)
        )

    def places(self, above: int = 0) -> _Places:
        """Return where each edge stands, in a text with so many lines `above` it."""
        lines = [line and line + above for line in self._lines] if above else self._lines
        return _Places(list(self.numbers), self._ends, self._is_line, lines)


class _Places(Mapping[_Pair, int | None]):
    """The line of each edge, by its ends as written. It is worked out only if an error needs it."""

    def __init__(
        self, names: list[str], ends: Sequence[int], is_line: bytearray, lines: Sequence[int]
    ) -> None:
        self._log = names, ends, is_line, lines

    def by_kind(self) -> tuple[_Lines, _Lines]:
        """Return the places of the arrows, and those of the undirected edges."""
        names, ends, is_line, lines = self._log
        kinds: tuple[_Lines, _Lines] = {}, {}
        for a, b, kind, line in zip(ends[::2], ends[1::2], is_line, lines):
            kinds[kind].setdefault((names[a], names[b]), line or None)
        return kinds

    @cached_property
    def _all(self) -> _Lines:
        arrows, lines = self.by_kind()
        return arrows | lines

    def __getitem__(self, pair: _Pair) -> int | None:
        return self._all[pair]

    def __iter__(self) -> Iterator[_Pair]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

"""The edges of a file as they were written, in a few bytes each."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count

from cgstrong.formats.text import limits
from cgstrong.graph.mixed import MixedGraph, packed_graph, wrapped
from cgstrong.names import Names, natural_order

Pair = tuple[str, str]
Lines = dict[Pair, int | None]  # the line of the file on which each edge first stands


class EdgeLog:
    """Looking a name up in `numbers` makes it a node."""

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
        """Log many."""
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

    def places(self) -> Places:
        """Return where each edge stands."""
        return Places(list(self.numbers), self._ends, self._is_line, self._lines)


class Places(Mapping[Pair, int | None]):
    """The line of each edge, by its ends as written. It is worked out only if an error needs it."""

    def __init__(
        self, names: list[str], ends: Sequence[int], is_line: bytearray, lines: Sequence[int]
    ) -> None:
        self._log = names, ends, is_line, lines

    def by_kind(self) -> tuple[Lines, Lines]:
        """Return the places of the arrows, and those of the undirected edges."""
        names, ends, is_line, lines = self._log
        kinds: tuple[Lines, Lines] = {}, {}
        for a, b, kind, line in zip(ends[::2], ends[1::2], is_line, lines):
            kinds[kind].setdefault((names[a], names[b]), line or None)
        return kinds

    @cached_property
    def _all(self) -> Lines:
        arrows, lines = self.by_kind()
        return arrows | lines

    def __getitem__(self, pair: Pair) -> int | None:
        return self._all[pair]

    def __iter__(self) -> Iterator[Pair]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

"""Knowledge applied to some nodes: its names are looked up, and each fact keeps its line."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from itertools import product

from cgstrong.errors import KnowledgeError, UnknownNodeError
from cgstrong.graph.edge import Edge
from cgstrong.graph.knowledge import Fact, Forbidden, Knowledge, Tier, statements_of
from cgstrong.graph.mixed import MixedGraph
from cgstrong.names import natural_order, show, show_list, suggest
from cgstrong.notes import warn

Line = int | None
# How alike two names must be for one to be taken as a typo: about one wrong letter in five.
_NEAR_MISS = 0.8


class Constraints:
    """The `required` edges among some nodes, and a test for forbidden arrows."""

    def __init__(self, knowledge: Knowledge, nodes: Sequence[str]) -> None:
        self.knowledge = knowledge
        rules, tierings, self._path, self._has_patterns = statements_of(knowledge)
        self._nodes = dict.fromkeys(nodes)
        self._dotted = {node.replace(" ", "."): node for node in nodes if " " in node}
        self._mentioned: set[str] = set()
        self._absent: dict[str, Line] = {}
        self.required: dict[Edge, Line] = {}
        self._barred: dict[str, list[tuple[frozenset[str], Line]]] = {}  # heads, by tail
        for kind, tails, heads, line in rules:
            sources, targets = (self._find(names, line) for names in (tails, heads))
            if kind == "forbidden":
                barred = frozenset(targets), line
                for tail in sources:
                    self._barred.setdefault(tail, []).append(barred)
                continue
            for name in (*tails, *heads):
                if name in self._absent:
                    raise self._unknown(name, line)
            is_group = len(sources) * len(targets) > 1
            for a, b in product(sources, targets):
                if a != b or not is_group:
                    self.required.setdefault(Edge(a, b, kind), line)
        self._tierings = list(map(self._by_node, tierings))
        self._report_absent()

    def among(self, nodes: Iterable[str]) -> Constraints:
        """Return the constraints without the required edges that leave some of the nodes."""
        kept, narrower = set(nodes), copy(self)
        narrower.required = {e: n for e, n in self.required.items() if kept.issuperset(e[:2])}
        return narrower

    def forbids(self, tail: str, head: str) -> bool:
        """Tell whether an arrow is forbidden."""
        return any(True for _ in self._lines_against(tail, head))

    def facts_about(self, graph: MixedGraph) -> list[Fact]:
        """Return the required edges, and the forbidden arrows between nodes that are adjacent."""
        facts: list[Fact] = list(self.required)
        if self._barred or any(self._tierings):
            arrows = (pair for a, b, _ in graph.edges for pair in ((a, b), (b, a)))
            facts += [Forbidden(a, b) for a, b in arrows if self.forbids(a, b)]
        return facts

    @contextmanager
    def naming_lines(self) -> Iterator[None]:
        """Have a conflict name the lines of its facts."""
        try:
            yield
        except KnowledgeError as error:
            error.cause += self._where(map(self._line_of, error.conflict))
            raise

    def _line_of(self, fact: tuple[str, str, str]) -> Line:
        if fact[2] == "forbidden":
            return next(self._lines_against(*fact[:2]))
        return self.required[Edge._make(fact)]

    def _lines_against(self, tail: str, head: str) -> Iterator[Line]:
        yield from (line for heads, line in self._barred.get(tail, ()) if head in heads)
        for tiers in self._tierings:
            if tail in tiers and head in tiers:
                tier, ahead = tiers[tail], tiers[head].number - tiers[tail].number
                skips = ahead > 1 and tier.causes_only_next
                if ahead < 0 or skips or (ahead == 0 and tier.no_arrows_within):
                    yield tier.line

    def _by_node(self, tiers: Iterable[Tier]) -> dict[str, Tier]:
        found: dict[str, Tier] = {}
        for tier in tiers:
            for node in self._find(tier.nodes, tier.line):
                if found.setdefault(node, tier) is not tier:
                    where = self._where([found[node].line, tier.line])
                    raise KnowledgeError(f"{show(node)} is in two tiers{where}")
        return found

    def _find(self, names: Iterable[str], line: Line) -> list[str]:
        nodes = []
        for name in names:
            found = [name] if name in self._nodes else self._matching(name)
            if not found:
                self._absent.setdefault(name, line)
            nodes += found
        self._mentioned.update(nodes)
        return nodes

    def _matching(self, name: str) -> list[str]:
        if not self._has_patterns:
            return []
        if "*" not in name:
            return [self._dotted[name]] if name in self._dotted else []
        pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", name))), re.DOTALL)
        return [node for node in self._nodes if pattern.fullmatch(node)]

    def _report_absent(self) -> None:
        """Knowledge may cover more than the graph does. A near miss is more likely a typo."""
        if not self._absent:
            return
        from difflib import get_close_matches

        others = [node.casefold() for node in self._nodes if node not in self._mentioned]
        for name, line in self._absent.items():
            if not self._mentioned or get_close_matches(name.casefold(), others, 1, _NEAR_MISS):
                raise self._unknown(name, line)
        names = show_list(natural_order(self._absent))
        warn(f"what is known of {names} was not used, as no node has such a name")

    def _unknown(self, name: str, line: Line) -> UnknownNodeError:
        hint = suggest(name, self._nodes)
        return UnknownNodeError(f"no node is named {show(name)}{hint}{self._where([line])}")

    def _where(self, lines: Iterable[Line]) -> str:
        if self._path is None:
            return ""
        return f" (see {', '.join(f'{self._path}:{n}' if n else self._path for n in lines)})"

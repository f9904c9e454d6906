"""Knowledge applied to some nodes: its names are looked up, and each fact keeps its place."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from itertools import islice, product
from typing import NamedTuple

from cgstrong.graph.edge import Edge
from cgstrong.graph.knowledge import (
    Fact,
    Forbidden,
    Knowledge,
    Rule,
    Statements,
    Tier,
    knowledge_of,
    statements_of,
)
from cgstrong.graph.mixed import MixedGraph
from cgstrong.support.errors import KnowledgeError, UnknownNodeError
from cgstrong.support.names import natural_order, split_names
from cgstrong.support.notes import warn
from cgstrong.support.wording import show, show_list, suggest

_Place = str | None  # the file and the line that state a fact
# How alike two names must be for one to be taken as a typo: about one wrong letter in five.
_NEAR_MISS = 0.8
_MOST_COMPARED = 200_000  # pairs of names in the search for typos, which then takes under a second
_MOST_REQUIRED = 1_000_000  # edges, which take about 150 MB


class _Placed(NamedTuple):
    tier: Tier
    place: _Place


class Constraints:
    """The `required` edges among some nodes, and a test for forbidden arrows."""

    def __init__(self, knowledge: Knowledge, nodes: Sequence[str]) -> None:
        self.knowledge = knowledge
        self.required: dict[Edge, _Place] = {}
        self._nodes = dict.fromkeys(nodes)
        self._barred: dict[str, list[tuple[frozenset[str], _Place]]] = {}  # heads, by tail
        self._groups: list[Rule] = []  # the same, as they were stated
        self._tierings: list[dict[str, _Placed]] = []
        for statements in statements_of(knowledge):
            if statements.path and not (statements.rules or any(statements.tierings)):
                warn(f"{statements.path} names no edge and no tier, so it changes nothing")
            names = _Names(self._nodes, statements)
            for rule in statements.rules:
                self._add(rule, names)
            self._tierings += filter(None, map(names.by_node, statements.tierings))
            names.report_absent()

    def among(self, nodes: Iterable[str]) -> Constraints:
        """Return the constraints without the required edges that leave some of the nodes."""
        kept, narrower = set(nodes), copy(self)
        narrower.required = {e: at for e, at in self.required.items() if kept.issuperset(e[:2])}
        return narrower

    def __add__(self, other: Constraints) -> Constraints:
        both = copy(self)
        both.knowledge = self.knowledge + other.knowledge
        both.required = other.required | self.required
        both._barred = {
            tail: self._barred.get(tail, []) + other._barred.get(tail, [])
            for tail in self._barred | other._barred
        }
        both._groups, both._tierings = (
            self._groups + other._groups,
            self._tierings + other._tierings,
        )
        return both

    def earlier_than(self, nodes: Collection[str]) -> set[str]:
        """Return the nodes that the tiers put before any of some others."""
        found: set[str] = set()
        for tiers in self._tierings:
            if last := max((tiers[node].tier.number for node in nodes if node in tiers), default=0):
                found.update(node for node, placed in tiers.items() if placed.tier.number < last)
        return found

    def forbids(self, tail: str, head: str) -> bool:
        """Tell whether an arrow is forbidden."""
        return any(True for _ in self._places_against(tail, head))

    def facts_about(self, graph: MixedGraph) -> list[Fact]:
        """Return the required edges, and the forbidden arrows between nodes that are adjacent."""
        facts: list[Fact] = list(self.required)
        if self._barred or self._tierings:
            edges = graph.edges
            arrows = (pair for a, b, _ in edges for pair in ((a, b), (b, a)))
            facts += [Forbidden(a, b) for a, b in arrows if self.forbids(a, b)]
        return facts

    def spelled_out(self) -> Knowledge:
        """Return the same knowledge with every node named, and only one plain list of tiers."""
        rules = [Rule(kind, [a], [b]) for a, b, kind in self.required] + self._groups
        plain: list[Tier] = []
        for tiering in self._tierings:
            members: dict[int, list[str]] = {}
            for node, (tier, _) in tiering.items():
                members.setdefault(tier.number, []).append(node)
            for tail, head in product(sorted(members), repeat=2):
                is_implied = not plain and head < tail
                if not is_implied and _bars(tiering[members[tail][0]].tier, head):
                    rules.append(Rule("forbidden", members[tail], members[head]))
            plain = plain or [Tier(members[n], at) for at, n in enumerate(sorted(members))]
        return knowledge_of(Statements(rules, [plain]))

    @contextmanager
    def naming_lines(self) -> Iterator[None]:
        """Have a conflict name the lines of its facts."""
        try:
            yield
        except KnowledgeError as error:
            error.cause += _see(map(self._place_of, error.conflict))
            raise

    def _add(self, rule: Rule, names: _Names) -> None:
        kind, place = rule.kind, names.place(rule.line)
        is_required = kind != "forbidden"
        sources, targets = (
            names.find(side, rule.line, is_required) for side in (rule.tails, rule.heads)
        )
        if not is_required:
            barred = frozenset(targets), place
            for tail in sources:
                self._barred.setdefault(tail, []).append(barred)
            self._groups += [Rule(kind, sources, targets)] if sources and targets else []
            return
        count = len(sources) * len(targets)
        if count + len(self.required) > _MOST_REQUIRED:
            raise KnowledgeError(
                f"too large: the limit is {_MOST_REQUIRED:,} required edges{_see([place])}"
            )
        for a, b in product(sources, targets):
            if a != b or count == 1:  # a group may name a node on both sides
                self.required.setdefault(Edge._make((a, b, kind)), place)

    def _place_of(self, fact: tuple[str, str, str]) -> _Place:
        if fact[2] == "forbidden":
            return next(self._places_against(*fact[:2]))
        return self.required[Edge._make(fact)]

    def _places_against(self, tail: str, head: str) -> Iterator[_Place]:
        yield from (place for heads, place in self._barred.get(tail, ()) if head in heads)
        for tiers in self._tierings:
            if tail in tiers and head in tiers and _bars(tiers[tail].tier, tiers[head].tier.number):
                yield tiers[tail].place


def _bars(tier: Tier, other: int) -> bool:
    """Tell whether a tier may have no arrow into the tier with another number."""
    ahead = other - tier.number
    return (
        ahead < 0 or (ahead > 1 and tier.causes_only_next) or (ahead == 0 and tier.no_arrows_within)
    )


def _see(places: Iterable[_Place]) -> str:
    named = ", ".join(dict.fromkeys(filter(None, places)))
    return f" (see {named})" if named else ""


class _Names:
    """Looks up the names of one source of knowledge among the nodes."""

    def __init__(self, nodes: Mapping[str, None], statements: Statements) -> None:
        self._nodes = nodes
        self._path, self._has_patterns = statements.path, statements.has_patterns
        self._dotted = {n.replace(" ", "."): n for n in nodes if " " in n or "." in n}
        self._mentioned: set[str] = set()
        self._absent: dict[str, int | None] = {}

    def place(self, line: int | None) -> _Place:
        return f"{self._path}:{line}" if self._path and line else self._path

    def find(self, names: Iterable[str], line: int | None, must_exist: bool = False) -> list[str]:
        nodes = []
        for name in names:
            found = [name] if name in self._nodes else self._matching(name)
            if not found:
                if must_exist:
                    raise self._unknown(name, line)
                self._absent.setdefault(name, line)
            nodes += found
        self._mentioned.update(nodes)
        return nodes

    def by_node(self, tiers: Iterable[Tier]) -> dict[str, _Placed]:
        found: dict[str, _Placed] = {}
        rest = None
        for tier in tiers:
            placed, names = _Placed(tier, self.place(tier.line)), tier.nodes
            if not self._has_patterns:
                names = split_names(filter(None, names), self._nodes.__contains__)
            if "*" in names and "*" not in self._nodes and not self._has_patterns:
                if rest:
                    raise KnowledgeError("only one tier can hold *, which is all the other nodes")
                rest, names = placed, [name for name in names if name != "*"]
            for node in self.find(names, tier.line):
                if found.setdefault(node, placed) is not placed:
                    where = _see([found[node].place, placed.place])
                    raise KnowledgeError(f"{show(node)} is in two tiers{where}")
        return {node: found.get(node, rest) for node in self._nodes} if rest else found

    def report_absent(self) -> None:
        """Knowledge may cover more than the graph does. A near miss is more likely a typo."""
        if not self._absent:
            return
        from difflib import get_close_matches

        others = [node.casefold() for node in self._nodes if node not in self._mentioned]
        for name, line in islice(self._absent.items(), 1 + _MOST_COMPARED // (1 + len(others))):
            if not self._mentioned or get_close_matches(name.casefold(), others, 1, _NEAR_MISS):
                raise self._unknown(name, line)
        names = show_list(natural_order(self._absent))
        warn(f"what is known of {names} was not used, as no node has such a name")

    def _matching(self, name: str) -> list[str]:
        if not self._has_patterns:
            return []
        name = name.replace(" ", ".")
        if "*" not in name:
            return [self._dotted[name]] if name in self._dotted else []
        pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", name))), re.DOTALL)
        return [node for node in self._nodes if pattern.fullmatch(node.replace(" ", "."))]

    def _unknown(self, name: str, line: int | None) -> UnknownNodeError:
        hint = suggest(name, self._nodes)
        return UnknownNodeError(f"no node is named {show(name)}{hint}{_see([self.place(line)])}")

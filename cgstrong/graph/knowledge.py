"""Background knowledge: edges that are required, arrows that are forbidden, and tiers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any, Literal, NamedTuple

from cgstrong.graph.edge import Edge
from cgstrong.support.errors import ArgumentTypeError, UsageError
from cgstrong.support.names import Names, as_name, as_names
from cgstrong.support.wording import kind_of, show


class Forbidden(NamedTuple):
    """An arrow that no member may have. Its reverse and a line stay possible."""

    source: str
    target: str
    kind: Literal["forbidden"] = "forbidden"

    def __str__(self) -> str:
        return f"no {show(self.source)} -> {show(self.target)}"


Fact = Edge | Forbidden


class Rule(NamedTuple):
    """One kind of fact about each pair of a tail and a head, and where a file states it."""

    kind: Literal["directed", "undirected", "forbidden"]
    tails: Sequence[str]
    heads: Sequence[str]
    line: int | None = None


class Tier(NamedTuple):
    """Nodes into which no later tier has an arrow."""

    nodes: Sequence[str]
    number: int
    no_arrows_within: bool = False
    causes_only_next: bool = False
    line: int | None = None


class Statements(NamedTuple):
    """What a `Knowledge` holds. Each list of tiers stands on its own."""

    rules: Sequence[Rule]
    tierings: Sequence[Sequence[Tier]] = ()
    path: str | None = None
    # Whether names are as in Tetrad's files: with * for any text, and . for a blank.
    has_patterns: bool = False


class Knowledge:
    """What you know of the true graph. Pass it wherever `known` is taken. `+` joins two.

    A forbidden arrow leaves an undirected edge possible, since noise can be correlated across time.
    If both arrows of a pair are forbidden, `learn` gives the pair no edge.

    Args:
        required: Edges that the graph has, as `Edge` or as (tail, head) pairs.
        forbidden: Arrows that it lacks, as (tail, head) pairs.
        tiers: Lists of nodes, or texts such as "a,b", earliest first. No arrow leads into an
            earlier tier. The tier "*" is all the nodes that no other names.

    Raises:
        UsageError: For anything else.

    >>> known = Knowledge(tiers=[["A"], ["B", "C"]], forbidden=[("C", "B")])
    >>> count_members(loads("A -- B -- C"), known=known)
    3
    """

    _added: tuple[Knowledge, ...] = ()

    def __init__(
        self,
        required: Iterable[Edge | tuple[Any, Any]] = (),
        forbidden: Iterable[tuple[Any, Any]] = (),
        tiers: Iterable[Names] = (),
    ) -> None:
        self._rules: Sequence[Rule] = [
            *(Rule(kind, [a], [b]) for a, b, kind in _edges(required, "required")),
            *(Rule("forbidden", [a], [b]) for a, b, _ in _edges(forbidden, "forbidden")),
        ]
        named = [as_names(tier) for tier in _listed(tiers, "tiers")]
        self._tierings: Sequence[Sequence[Tier]] = [
            [Tier(nodes, number) for number, nodes in enumerate(named)]
        ]
        self._path: str | None = None
        self._has_patterns = False

    def __add__(self, other: Knowledge) -> Knowledge:
        if not isinstance(other, Knowledge):
            return NotImplemented
        both = copy(self)
        both._added = (*self._added, other)
        return both

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Knowledge) and self._stated() == other._stated()

    def __hash__(self) -> int:
        return hash(self._stated())

    def _stated(self) -> tuple[object, ...]:
        """Return what it says, without the files and lines that say it."""
        stated = []
        for part in statements_of(self):
            rules = frozenset((r.kind, tuple(r.tails), tuple(r.heads)) for r in part.rules)
            tierings = tuple(
                tuple(tier._replace(nodes=tuple(tier.nodes), line=None) for tier in tiers)
                for tiers in part.tierings
                if tiers
            )
            stated.append((rules, tierings, part.has_patterns))
        return tuple(stated)

    def __repr__(self) -> str:
        kinds = [rule.kind for part in statements_of(self) for rule in part.rules]
        tiers = sum(len(tiers) for part in statements_of(self) for tiers in part.tierings)
        forbidding = kinds.count("forbidden")
        return (
            f"<Knowledge: {len(kinds) - forbidding} required, {forbidding} forbidden, {tiers} "
            "tiers>"
        )


def statements_of(known: Knowledge) -> list[Statements]:
    """Return what some knowledge holds, from each of its sources."""
    own = Statements(known._rules, known._tierings, known._path, known._has_patterns)
    return [own, *(part for other in known._added for part in statements_of(other))]


def has_tiers(known: Knowledge) -> bool:
    """Tell whether some knowledge gives an order in time."""
    return any(tiers[1:] for part in statements_of(known) for tiers in part.tierings)


def knowledge_of(statements: Statements) -> Knowledge:
    """Wrap what a reader found."""
    known = Knowledge()
    known._rules, known._tierings, known._path, known._has_patterns = statements
    return known


def _listed(items: Iterable[Any], parameter: str) -> list[Any]:
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise ArgumentTypeError(f"`{parameter}` must be a list, not {kind_of(items)}")
    return list(items)


def _edges(edges: Iterable[Any], parameter: str) -> Iterable[Edge]:
    for edge in [edges] if isinstance(edges, Edge) else _listed(edges, parameter):
        if not isinstance(edge, Sequence) or len(edge) not in (2, 3):
            raise ArgumentTypeError(f"a known edge is an Edge or a (tail, head) pair, not {edge!r}")
        checked = Edge(as_name(edge[0]), as_name(edge[1]), *edge[2:])
        if checked.kind not in ("directed", "undirected"):
            raise UsageError(f"an edge is directed or undirected, not {checked.kind!r}")
        if parameter == "forbidden" and not checked.directed:
            raise UsageError(only_arrows(checked))
        yield checked


def only_arrows(line: Edge) -> str:
    """Say why an undirected edge cannot be forbidden."""
    return f"only arrows can be forbidden, not {line}; for no edge at all, forbid both"

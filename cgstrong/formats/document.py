"""What readers are told, what they return, and what writers are given."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import repeat
from types import MappingProxyType
from typing import TYPE_CHECKING, Literal, NamedTuple

from cgstrong.graph import ChainGraph, Edge, MixedGraph
from cgstrong.graph.hidden import hidden_causes
from cgstrong.graph.knowledge import Knowledge
from cgstrong.graph.mixed import numbered, with_positions
from cgstrong.graph.precedence import unconfirmed_edges
from cgstrong.graph.provenance import EdgeShares
from cgstrong.support.errors import CycleError
from cgstrong.support.results import FrozenDict
from cgstrong.support.wording import printable

if TYPE_CHECKING:
    from cgstrong.equivalence.graphclass import GraphClass

MatrixLayout = Literal["row-to-column", "column-to-row", "causal-learn"]
Naming = Literal["auto", "id", "label"]
Attributes = Mapping[str, str]
SUPPORT = ("adjacent", "shown", "strong")
BINDING = ("latent", "selected")
NO_ATTRIBUTES: Attributes = MappingProxyType({})


class ReadOptions(NamedTuple):
    """The choices that settle what a file leaves open. docs/formats.md describes each."""

    input_format: str | None = None
    matrix: MatrixLayout | None = None
    names: Naming = "auto"
    bidirected_as_undirected: bool = False
    bidirected_as_hidden: bool = False
    header: bool | None = None
    encoding: str | None = None
    as_drawn: bool = False
    pick: str | int | None = None
    chain: bool = False


class Part(NamedTuple):
    """One graph of a file, with so many lines `above` it. A script is whole, with one `call`."""

    content: bytes | bytearray | str
    name: str = ""
    above: int = 0
    format: str | None = None
    call: int | None = None
    is_one_of_several: bool = False
    path: str | None = None


class Note(NamedTuple):
    """Something that a reader decided, and that its user should know."""

    text: str
    line: int | None = None


class UnusedOption(Note):
    """A note that an option for reading had nothing to settle in a file."""


class Styles(NamedTuple):
    """DOT's attributes, or support. An edge's are keyed by its ends in the order written."""

    graph: Attributes
    nodes: Mapping[str, Attributes]
    edges: Mapping[tuple[str, str], Attributes]

    def support(self, a: str, b: str) -> EdgeShares | None:
        """Return the support that a learned graph's file gives an edge, if all of it is there."""
        found = self.edges.get((a, b)) or self.edges.get((b, a)) or NO_ATTRIBUTES
        try:
            adjacent, shown, strong = (float(found[f"support_{name}"]) for name in SUPPORT)
        except (KeyError, ValueError):
            return None
        return (adjacent, shown, strong) if 0 <= strong <= shown <= adjacent <= 1 else None


class Document(NamedTuple):
    """A graph as read, chain graph or not, and what else its file says.

    It can be passed wherever a graph goes.

    Attributes:
        graph: The `MixedGraph`.
        notes: What the reader had to decide, each with a `text` and a `line`.
        roles: The nodes that are "exposure", "outcome", "latent", "adjusted" or "selected".
        lines, merged, is_pattern, styles, path: Internal.

    >>> import io
    >>> read_document(io.StringIO("dag { u [latent] u -> x }")).roles
    {'latent': ('u',)}
    """

    graph: MixedGraph
    notes: tuple[Note, ...]
    # The line on which each edge was first written, keyed by its ends in the order written.
    lines: Mapping[tuple[str, str], int | None]
    roles: Mapping[str, tuple[str, ...]]
    # The arrows that were merged with their opposites into undirected edges.
    merged: tuple[tuple[str, str], ...] = ()
    # Whether the tool that wrote it means "direction unknown" by an undirected edge.
    is_pattern: bool = False
    styles: Styles | None = None
    path: str | None = None

    def line_of(self, a: str, b: str) -> int | None:
        """Return the line of the edge between two nodes."""
        return self.lines.get((a, b)) or self.lines.get((b, a))

    def chain_graph(self) -> ChainGraph:
        """Return the graph, or raise a `CycleError` that names the file and line."""
        try:
            return ChainGraph.from_mixed(self.graph)
        except CycleError as error:
            error.path, error.line = self.path, self.line_of(*error.cycle[:2])
            raise


def label_of(strong: bool, confirmed: bool = True) -> str:
    """Return the label of an edge in words."""
    if not confirmed:
        return "unconfirmed"
    return "strong" if strong else "not strong"


class Annotated(NamedTuple):
    """A graph to write. `strong`, `reasons` and `support` run parallel to its edges.

    `remarks` become comments, or part of a legend. The fields after it are for drawings.
    """

    graph: MixedGraph
    strong: Sequence[bool] | None = None
    reasons: Sequence[str] | None = None
    confirmed: Sequence[bool] | None = None  # beside `strong`, if only knowledge confirms an edge
    styles: Styles | None = None
    support: Sequence[EdgeShares | None] | None = None
    remarks: Sequence[str] = ()
    title: str | None = None
    members: Callable[[], GraphClass] | None = None  # gives the class that the graph stands for
    bidirected: Sequence[tuple[str, str]] = ()  # the ends of each <->, which `graph` then lacks
    paths: Mapping[frozenset[str], str] | None = None  # what to colour an edge as, by its ends
    known: Knowledge | None = None  # whose tiers order a drawing
    marks: Mapping[str, Sequence[str]] = FrozenDict()  # further roles, such as "instrument"

    def comments(self, *, has_support: bool = True) -> Iterator[str]:
        """Yield a learned graph's record, with any support that edges lack, marks and remarks."""
        if (learned := self.graph.learned) or self.binding_marks():
            from cgstrong.formats.record import LEARNED, MARKS, comments_of, record_entry

            if learned:
                with_support = not (has_support and self.support)
                yield from comments_of(LEARNED, record_entry(learned, with_support=with_support))
            if marks := self.binding_marks():
                yield from comments_of(MARKS, marks)
        yield from map(printable, self.remarks)

    def binding_marks(self) -> dict[str, Sequence[str]]:
        """Return the latent and the selected nodes, without which a later answer would be wrong."""
        return {role: nodes for role in BINDING if (nodes := self.graph.roles.get(role))}

    def shares(self) -> Iterator[Mapping[str, float]]:
        """Yield the support of each edge by name, to three digits. It may be empty."""
        for found in self.support or repeat(None, len(numbered(self.graph).marks) // 2):
            yield {name: round(share, 3) for name, share in zip(SUPPORT, found or ())}

    def rows(self) -> Iterator[tuple[Edge, Mapping[str, bool], str | None]]:
        """Yield each edge with its `flags` and its reason, where there are any."""
        return zip(self.graph.edges, self.flags(), self.reasons or repeat(None))

    def labels(self) -> list[str]:
        """Return each edge's label in words, if there are labels."""
        return list(map(label_of, self.strong or (), self.confirmed or repeat(True)))

    def flags(self) -> Iterator[Mapping[str, bool]]:
        """Yield each edge's label as attributes, which are empty if there are no labels."""
        if self.strong is None:
            return repeat({}, len(numbered(self.graph).marks) // 2)
        if self.confirmed is None:
            return map(({"strong": False}, {"strong": True}).__getitem__, self.strong)
        return ({"strong": a, "confirmed": b} for a, b in zip(self.strong, self.confirmed))

    def flag_names(self) -> tuple[str, ...]:
        """Return the keys of those."""
        if self.strong is None:
            return ()
        return ("strong",) if self.confirmed is None else ("strong", "confirmed")

    def unconfirmed(self) -> set[Edge]:
        """Return the edges for which a drawing shows no direction, with labels or without."""
        if self.confirmed is None:
            return set(unconfirmed_edges(self.graph, self.known))
        return {edge for edge, is_so in zip(self.graph.edges, self.confirmed) if not is_so}

    def lone_nodes(self) -> list[str]:
        """Return the nodes that no edge mentions."""
        skeleton = numbered(self.graph).skeleton
        ends = {end for pair in self.bidirected for end in pair}
        near = zip(skeleton.names, skeleton.adjacent)
        return [name for name, others in near if not others and name not in ends]

    def with_bidirected(self) -> Annotated:
        """Turn each node that stands for a ``<->`` into that edge again."""
        graph = self.graph
        if self.strong is not None or self.support or not (hidden := hidden_causes(graph)):
            return self
        gone = set(hidden)
        nodes = [node for node in graph.nodes if node not in gone]
        arrows = [arrow for arrow in graph.directed if arrow[0] not in gone]
        roles = {role: [n for n in named if n not in gone] for role, named in graph.roles.items()}
        pairs = [(a, b) for a, b in map(graph.children, hidden)]
        observed = MixedGraph(nodes, arrows, graph.undirected, roles)
        observed = with_positions(observed, numbered(graph).skeleton.about.positions)
        return self._replace(graph=observed, bidirected=pairs)

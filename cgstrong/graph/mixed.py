"""The graphs that users hold: `MixedGraph`, and `ChainGraph`, which has no semidirected cycle.

Both are immutable and speak of nodes by name. The functions below them let the rest of the package
reach the `NumberedGraph` inside, without adding public methods.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import chain
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar

from cgstrong.graph.edge import Edge
from cgstrong.graph.numbered import NumberedGraph, pack
from cgstrong.graph.skeleton import ROLES, Marks, Roles, Skeleton
from cgstrong.graph.traversal import Successors, breadth_first
from cgstrong.support import hooks
from cgstrong.support.collector import resting_collector
from cgstrong.support.errors import ArgumentTypeError, GraphError, UsageError
from cgstrong.support.names import Name, Names, as_name, as_names, natural_order, normalize
from cgstrong.support.suggestions import option
from cgstrong.support.wording import kind_of, plural, show_list

if TYPE_CHECKING:
    from cgstrong.graph.provenance import Provenance

_G = TypeVar("_G", bound="MixedGraph")
_MOST_SHOWN = 40  # nodes or edges; a repr or a picture of more would fill the screen


class MixedGraph:
    """Named nodes, with at most one arrow or undirected edge between two of them.

    Graphs are immutable, and equal if their nodes and edges are. Names are kept in Unicode NFC.

    Args:
        nodes: Names. The ends of edges need not be listed. Or, alone, any graph that `as_graph`
            takes, which is converted.
        directed: Pairs of tail and head.
        undirected: Pairs.
        roles: The nodes that are "exposure", "outcome", "latent", "adjusted" or "selected". The
            members of a class inherit them, and equality ignores them.

    Raises:
        GraphError: For a self-loop, two edges on one pair, or a name that is empty or no text.

    >>> graph = MixedGraph(directed=[("A", "B")], undirected=[("C", "B")])
    >>> [str(edge) for edge in graph.edges]
    ['A -> B', 'B -- C']
    """

    _numbered: NumberedGraph

    def __init__(
        self,
        nodes: Iterable[str] | Any = (),
        directed: Iterable[tuple[str, str]] = (),
        undirected: Iterable[tuple[str, str]] = (),
        roles: Mapping[str, Names] | None = None,
    ) -> None:
        arrows, lines = _pairs(directed, "directed"), _pairs(undirected, "undirected")
        # A graph that is passed as `nodes` would otherwise lose its edges in silence.
        may_be_graph = not (arrows or lines or type(nodes) in (str, set, list, tuple))
        other = hooks.converted_if_graph(nodes) if may_be_graph else None
        if other is not None:
            nodes, arrows, lines = other.nodes, list(other.directed), list(other.undirected)
            if not roles or isinstance(roles, Mapping):
                roles = {**other.roles, **(roles or {})}
        named = {*chain.from_iterable(arrows), *chain.from_iterable(lines)}
        named.update(_listed(nodes))
        checked = list(map(_checked, named))
        names = natural_order(set(checked))
        index = dict(zip(names, range(len(names))))
        index.update(
            {name: index[normal] for name, normal in zip(named, checked) if name != normal}
        )
        ends = map(index.__getitem__, chain.from_iterable(chain(arrows, lines)))
        is_line = bytes(len(arrows)) + b"\1" * len(lines)
        with resting_collector():
            graph = packed_graph(names, ends, is_line, roles)
        learned = None if other is None else other.learned
        object.__setattr__(self, "_numbered", _with_about(graph, learned=learned))

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes in natural order: X2 before X10."""
        return self._numbered.skeleton.names

    @property
    def roles(self) -> Roles:
        """The nodes that have each role, as a file or another library marked them."""
        return self._numbered.skeleton.about.roles

    @property
    def learned(self) -> Provenance | None:
        """If the graph was learned from data, the record of that. Its members inherit it."""
        return self._numbered.skeleton.about.learned

    @property
    def edges(self) -> tuple[Edge, ...]:
        """The edges, sorted by source and then by target."""
        return self._numbered.edges

    @property
    def directed(self) -> tuple[tuple[str, str], ...]:
        """The arrows, as sorted pairs of tail and head."""
        return tuple(edge[:2] for edge in self.edges if edge.directed)

    @property
    def undirected(self) -> tuple[tuple[str, str], ...]:
        """The undirected edges, as sorted pairs."""
        return tuple(edge[:2] for edge in self.edges if not edge.directed)

    def edge(self, a: Name, b: Name) -> Edge | None:
        """Return the edge between two nodes, whichever way it points, or None."""
        skeleton = self._numbered.skeleton
        half = skeleton.adjacent[skeleton.node(a)].get(skeleton.node(b))
        return None if half is None else self._numbered.edge_of(half)

    def parents(self, node: Name) -> tuple[str, ...]:
        """Pa: the nodes with an arrow into `node`."""
        return self._near(node, self._numbered.links.parents.__getitem__)

    def children(self, node: Name) -> tuple[str, ...]:
        """Ch: the nodes that `node` has an arrow into."""
        return self._near(node, self._numbered.children)

    def neighbors(self, node: Name) -> tuple[str, ...]:
        """Ne: the nodes that share an undirected edge with `node`."""
        return self._near(node, self._numbered.links.neighbors.__getitem__)

    def adjacents(self, node: Name) -> tuple[str, ...]:
        """Ad: the nodes that share any edge with `node`."""
        return self._near(node, self._numbered.skeleton.adjacent.__getitem__)

    def _near(self, node: Name, relation: Successors) -> tuple[str, ...]:
        skeleton = self._numbered.skeleton
        return skeleton.named(relation(skeleton.node(node)))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("graphs are immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("graphs are immutable")

    def __contains__(self, node: object) -> bool:
        return as_name(str(node)) in self._numbered.skeleton.index

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MixedGraph):
            return NotImplemented
        return self._numbered == other._numbered

    def __hash__(self) -> int:
        return hash(self._numbered)

    def __reduce__(self) -> tuple[Any, ...]:
        plain = type(self), (self.nodes, self.directed, self.undirected, dict(self.roles))
        return (*plain, self.learned) if self.learned else plain

    def __setstate__(self, learned: Provenance) -> None:
        object.__setattr__(self, "_numbered", _with_about(self._numbered, learned=learned))

    def __repr__(self) -> str:
        name = type(self).__name__
        if is_large(self):
            return f"<{name}: {size_of(self)}>"
        return (
            f"{name}(nodes={list(self.nodes)}, "
            f"directed={list(self.directed)}, undirected={list(self.undirected)})"
        )

    def _repr_html_(self) -> str:
        return hooks.html_of(self)


class ChainGraph(MixedGraph):
    """A mixed graph without a semidirected cycle: one that has an arrow, and none against it.

    Args:
        nodes, directed, undirected, roles: As for `MixedGraph`.

    Raises:
        CycleError: With a shortest such cycle through one arrow.

    >>> ChainGraph(directed=[("a", "b"), ("b", "c")], undirected=[("a", "c")])
    Traceback (most recent call last):
    cgstrong.support.errors.CycleError: not a chain graph: it has the semidirected cycle a -> b ...
    """

    def __init__(
        self,
        nodes: Iterable[str] | Any = (),
        directed: Iterable[tuple[str, str]] = (),
        undirected: Iterable[tuple[str, str]] = (),
        roles: Mapping[str, Names] | None = None,
    ) -> None:
        super().__init__(nodes, directed, undirected, roles)
        _ = numbered(self).layers

    @classmethod
    def from_mixed(cls, graph: MixedGraph) -> ChainGraph:
        """Return `graph` as a chain graph, or raise `CycleError`."""
        if isinstance(graph, ChainGraph):
            return graph
        if not isinstance(graph, MixedGraph):
            return cls(graph)
        _ = numbered(graph).layers
        return wrapped(cls, numbered(graph))

    @property
    def components(self) -> tuple[tuple[str, ...], ...]:
        """The chain components, in an order that every arrow follows."""
        graph = numbered(self)
        return tuple(graph.skeleton.named(sorted(nodes)) for nodes in graph.layers.components)


def numbered(graph: MixedGraph) -> NumberedGraph:
    """Return the numbered form of a graph."""
    return graph._numbered


def as_given(graph: MixedGraph) -> MixedGraph:
    """Return the pattern that a DAG was extended from, or else the graph itself."""
    return getattr(graph, "_pattern", graph)


def wrapped(kind: type[_G], graph: NumberedGraph) -> _G:
    """Wrap a numbered graph for a user, without a check for cycles."""
    wrapper = kind.__new__(kind)
    object.__setattr__(wrapper, "_numbered", graph)
    return wrapper


def with_record(graph: _G, learned: Provenance | None) -> _G:
    """Return the same graph with another record of learning, or with none."""
    return wrapped(type(graph), _with_about(numbered(graph), learned=learned))


def with_positions(graph: _G, positions: Mapping[str, tuple[float, float]] | None) -> _G:
    """Return the same graph with the places at which its nodes are drawn."""
    return wrapped(type(graph), _with_about(numbered(graph), positions=positions))


def with_products(graph: _G, products: tuple[tuple[str, tuple[str, ...]], ...]) -> _G:
    """Return the same graph with the products that its formulas have."""
    return wrapped(type(graph), _with_about(numbered(graph), products=products))


def with_roles(graph: _G, roles: Mapping[str, Names]) -> _G:
    """Return the same graph with other roles."""
    checked = _checked_roles(roles, numbered(graph).skeleton)
    return wrapped(type(graph), _with_about(numbered(graph), roles=checked))


def packed_graph(
    names: list[str], ends: Iterable[int], is_line: Marks, roles: Mapping[str, Names] | None
) -> NumberedGraph:
    """Return a graph on `names` in natural order. `ends` has each tail and its head in turn."""
    skeleton, marks = pack(names, ends, is_line)
    if roles:
        skeleton = skeleton.with_about(roles=_checked_roles(roles, skeleton))
    return NumberedGraph(skeleton, marks)


def node_named(graph: MixedGraph, name: Name) -> str:
    """Return a node as the graph spells it, or raise an error that suggests the nearest."""
    return graph.nodes[numbered(graph).skeleton.node(name)]


def causes_of(graph: MixedGraph, node: str) -> tuple[str, ...]:
    """Return the other nodes from which a directed path leads to one."""
    skeleton, parents = numbered(graph).skeleton, numbered(graph).links.parents
    return skeleton.named(list(breadth_first([skeleton.node(node)], parents.__getitem__))[1:])


def marked_node(graph: MixedGraph, role: str, parameter: str) -> str | None:
    """Return the one node that has a role, if any does."""
    nodes = graph.roles.get(role, ())
    if len(nodes) > 1:
        several = ", or use `identify` for all at once" if role == "exposure" else ""
        raise UsageError(
            f"{show_list(nodes)} are all marked {role}; choose one with "
            f"{option(parameter)}{several}"
        )
    return nodes[0] if nodes else None


def is_large(graph: MixedGraph) -> bool:
    """Tell whether a graph is too large to print whole."""
    return max(len(graph.nodes), len(numbered(graph).marks) // 2) > _MOST_SHOWN


def size_of(graph: MixedGraph) -> str:
    """Count a graph's nodes and edges, in words."""
    lines = sum(map(len, numbered(graph).links.neighbors)) // 2
    arrows = len(numbered(graph).marks) // 2 - lines
    counts = (len(graph.nodes), "node"), (arrows, "arrow"), (lines, "undirected edge")
    return ", ".join(plural(count, noun) for count, noun in counts)


def _with_about(graph: NumberedGraph, **changes: Any) -> NumberedGraph:
    return NumberedGraph(graph.skeleton.with_about(**changes), graph.marks)


def _pairs(edges: Iterable[tuple[str, str]], parameter: str) -> list[tuple[str, str]]:
    try:
        pairs = list(edges)
        if set(map(len, pairs)) <= {2}:
            return pairs
    except TypeError:
        pass
    raise ArgumentTypeError(f"`{parameter}` must hold pairs of names, as in [('A', 'B')]")


def _listed(nodes: Iterable[str]) -> Iterable[str]:
    """A string is one name."""
    if not isinstance(nodes, Iterable):
        raise ArgumentTypeError(f"`nodes` must hold names, or be a graph, not {kind_of(nodes)}")
    return [nodes] if isinstance(nodes, str) else nodes


def _checked_roles(roles: Mapping[str, Names], skeleton: Skeleton) -> Roles:
    if not isinstance(roles, Mapping) or not roles.keys() <= set(ROLES):
        raise UsageError(f"`roles` must map some of {', '.join(ROLES)} to nodes")
    checked = {}
    for role, names in roles.items():
        nodes = map(skeleton.node, as_names(names, skeleton.index.__contains__))
        checked[role] = skeleton.named(sorted(set(nodes)))
    return MappingProxyType(checked)


def _checked(name: object) -> str:
    if isinstance(name, str) and name and name.isascii():
        return name
    if not isinstance(name, str) or not name or any("\ud800" <= c <= "\udfff" for c in name):
        raise GraphError(f"a node's name must be text that is not empty, not {name!r}")
    return normalize(name)

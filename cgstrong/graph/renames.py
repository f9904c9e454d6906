"""Which nodes of one graph have only another name in a second.

No file says so. A node that is gone is taken for one that is new if their names differ only in case
or punctuation, if they have the same edges, or if they share most of their edges.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import islice, product

from cgstrong.graph.hidden import is_hidden_cause
from cgstrong.graph.mixed import MixedGraph, numbered
from cgstrong.graph.traversal import connected_components

# Rough choices, which keep the search short where a large part of a graph has new names.
_MOST_SEARCHED = 500  # nodes that are joined to one another
_MOST_TRIED = 100  # matchings that fit the edges, of which the spelling picks one

_Link = tuple[str, int, int]  # the other end of an edge, and the marks there and back
_Links = Mapping[str, frozenset[_Link]]


def renames(old: MixedGraph, new: MixedGraph) -> dict[str, str]:
    """Return the new name of each node that seems to have been renamed."""
    before, after = numbered(old).skeleton.index.keys(), numbered(new).skeleton.index.keys()
    gone = [node for node in old.nodes if node not in after]
    come = [node for node in new.nodes if node not in before]
    found: dict[str, str] = {}
    for step in _by_spelling, _by_edges, _by_most_edges:
        if gone and come:
            pairs = step(_links(old, gone, found), _links(new, come, {})).items()
            found |= {a: b for a, b in pairs if is_hidden_cause(old, a) == is_hidden_cause(new, b)}
            taken = set(found.values())
            gone, come = [n for n in gone if n not in found], [n for n in come if n not in taken]
    return {node: found[node] for node in old.nodes if node in found}


def _links(graph: MixedGraph, nodes: Iterable[str], renamed: Mapping[str, str]) -> _Links:
    skeleton, marks = numbered(graph).skeleton, numbered(graph).marks
    names = [renamed.get(name, name) for name in graph.nodes]
    return {
        node: frozenset(
            (names[other], marks[half], marks[half ^ 1])
            for other, half in skeleton.adjacent[skeleton.index[node]].items()
        )
        for node in nodes
    }


def _by_spelling(gone: _Links, come: _Links) -> dict[str, str]:
    def by_letters(names: Iterable[str]) -> dict[str, str]:
        letters = {name: "".join(filter(str.isalnum, name.casefold())) for name in names}
        uses = Counter(letters.values())
        return {key: name for name, key in letters.items() if key and uses[key] == 1}

    old, new = by_letters(gone), by_letters(come)
    return {old[key]: new[key] for key in old.keys() & new.keys()}


def _by_edges(gone: _Links, come: _Links) -> dict[str, str]:
    """Match whole groups of adjacent nodes. Among groups that are alike, the spelling decides."""
    found: dict[str, str] = {}
    new_groups = _groups(come)
    for shape, olds in _groups(gone).items():
        news = new_groups.get(shape, [])
        pairs = product(olds, news) if len(olds) * len(news) <= _MOST_SEARCHED else zip(olds, news)
        matchings = [one for old, new in pairs for one in _matchings(old, new, gone, come)]
        if matchings[1:]:
            matchings.sort(key=_likeness, reverse=True)
        taken: set[str] = set()
        for one in matchings:
            if found.keys().isdisjoint(one) and taken.isdisjoint(one.values()):
                found |= one
                taken.update(one.values())
    return found


def _place(links: _Links, node: str) -> Hashable:
    """Describe a node by its edges, naming only the neighbors that both graphs have."""
    inner = [link for link in links[node] if link[0] in links]
    return links[node].difference(inner), tuple(sorted(link[1:] for link in inner))


def _groups(links: _Links) -> dict[Hashable, list[list[str]]]:
    """Sort the groups of adjacent nodes by their shape. A lone node has none."""
    names = [node for node in links if links[node]]
    number = {name: at for at, name in enumerate(names)}

    def near(at: int) -> list[int]:
        return [number[other] for other, _, _ in links[names[at]] if other in links]

    found: dict[Hashable, list[list[str]]] = defaultdict(list)
    for numbers in connected_components(range(len(names)), near):
        nodes = [names[at] for at in sorted(numbers)]
        found[frozenset(Counter(_place(links, node) for node in nodes).items())].append(nodes)
    return found


def _matchings(
    old: Sequence[str], new: Sequence[str], gone: _Links, come: _Links
) -> Iterator[dict[str, str]]:
    """Yield ways to match two groups that keep every edge. A prefix keeps their order too."""
    one = dict(zip(old, new))
    if all({(one.get(b, b), *marks) for b, *marks in gone[a]} == come[one[a]] for a in old):
        yield one
    if 1 < len(old) <= _MOST_SEARCHED:
        import networkx

        graphs: list[networkx.DiGraph[str]] = [networkx.DiGraph(), networkx.DiGraph()]
        for graph, nodes, links in zip(graphs, (old, new), (gone, come)):
            graph.add_nodes_from((node, {"place": _place(links, node)}) for node in nodes)
            arcs = ((a, b) for a in nodes for b, there, _ in sorted(links[a]) if there)
            graph.add_edges_from((a, b) for a, b in arcs if b in links)
        first, second = graphs
        yield from islice(networkx.vf2pp_all_isomorphisms(first, second, "place"), _MOST_TRIED)


def _likeness(matching: Mapping[str, str]) -> float:
    pairs = islice(matching.items(), _MOST_TRIED)
    return sum(SequenceMatcher(None, a.casefold(), b.casefold()).ratio() for a, b in pairs)


def _by_most_edges(gone: _Links, come: _Links) -> dict[str, str]:
    """Match two nodes that share over half of their edges, if neither does so with a third."""
    having = defaultdict(list)
    for node, links in come.items():
        for link in links:
            having[link].append(node)
    pairs = []
    for old, links in gone.items():
        shared = Counter(new for link in links for new in having[link][:_MOST_TRIED])
        pairs += [(old, new) for new, n in shared.items() if 2 * n > len(links | come[new])]
    uses = Counter(node for pair in pairs for node in pair)
    return {old: new for old, new in pairs if uses[old] == uses[new] == 1}

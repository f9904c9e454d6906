"""The definitions, by brute force. Imports nothing from cgstrong and shares no logic with it.

A graph is a frozenset of ordered pairs: an arrow is one pair, and an undirected edge is both.
"""

from collections import defaultdict
from functools import cache
from itertools import combinations, product


def arrows(graph):
    return frozenset((a, b) for a, b in graph if (b, a) not in graph)


def lines(graph):
    return frozenset((a, b) for a, b in graph if (b, a) in graph and a < b)


def skeleton(graph):
    return frozenset((min(pair), max(pair)) for pair in graph)


def reachable(pairs, starts):
    seen = set(starts)
    while more := {b for a, b in pairs if a in seen} - seen:
        seen |= more
    return seen


def is_chain_graph(graph):
    return all(a not in reachable(graph, [b]) for a, b in arrows(graph))


def triplexes(graph):
    into = defaultdict(list)
    for a, b in sorted(graph):
        into[b].append(a)
    return frozenset(
        (a, b, c)
        for b, ends in into.items()
        for a, c in combinations(ends, 2)
        if (a, c) not in graph and (c, a) not in graph
        if (b, a) not in graph or (b, c) not in graph
    )


def states(a, b):
    return [{(a, b)}, {(b, a)}, {(a, b), (b, a)}]


@cache
def chain_graphs(nodes):
    """Every chain graph: each is a ranking of the nodes, with ties, seen through some edges."""
    pairs = list(combinations(nodes, 2))
    rankings = {
        tuple(frozenset(p for p in ((a, b), (b, a)) if rank[p[0]] <= rank[p[1]]) for a, b in pairs)
        for ranks in product(range(len(nodes)), repeat=len(nodes))
        for rank in [dict(zip(nodes, ranks))]
    }
    found = []
    for present in product((False, True), repeat=len(pairs)):
        kept = [i for i, here in enumerate(present) if here]
        seen = {tuple(ranking[i] for i in kept) for ranking in rankings}
        found += sorted((frozenset().union(*edges) for edges in seen), key=sorted)
    return found


@cache
def classes(nodes):
    """Every Markov equivalence class on `nodes`, each as a list of its members."""
    found = defaultdict(list)
    for graph in chain_graphs(nodes):
        found[skeleton(graph), triplexes(graph)].append(graph)
    return list(found.values())


def class_of(graph):
    """Try all three states of each edge, dropping a choice once it differs in a triplex."""
    wanted, edges = triplexes(graph), skeleton(graph)
    partial = [frozenset()]
    decided = set()
    for a, b in sorted(edges, key=lambda pair: pair[::-1]):
        decided |= {(a, b), (b, a)}
        due = {(x, y, z) for x, y, z in wanted if (x, y) in decided and (z, y) in decided}
        partial = [
            longer
            for graph in partial
            for state in states(a, b)
            for longer in [graph | state]
            if {t for t in triplexes(longer) if (t[0], t[2]) not in edges} == due
            if is_chain_graph(longer)
        ]
    return partial


def essential(members):
    somewhere = frozenset().union(*map(arrows, members))
    kept = {(a, b) for a, b in somewhere if (b, a) not in somewhere}
    both_ways = {pair for a, b in members[0] for pair in ((a, b), (b, a))}
    return frozenset(both_ways - {(b, a) for a, b in kept})


def strong(members):
    """The pairs of the edges that every member has."""
    return frozenset(
        (a, b)
        for a, b in members[0]
        if len({((a, b) in member, (b, a) in member) for member in members}) == 1
    )


def of_kind(members, kind):
    """All members, or those whose arrows are no proper subset, or superset, of another's."""
    if kind == "all":
        return list(members)
    sets = {member: arrows(member) for member in members}
    kept = []
    for member in sorted(members, key=lambda m: len(sets[m]), reverse=kind == "maximal"):
        if not any(sets[member] < sets[other] or sets[member] > sets[other] for other in kept):
            kept.append(member)
    return kept


def largest_deflagged(members):
    def flags(graph):
        return {(a, b, c) for a, b, c in triplexes(graph) if (b, a) in graph or (b, c) in graph}

    unavoidable = set.intersection(*map(flags, members))
    (largest,) = of_kind([m for m in members if flags(m) == unavoidable], "minimal")
    return largest


def adjusting_set(graph, x):
    neighbors = {a for a, b in graph if b == x and (b, a) in graph}
    return frozenset(neighbors | {a for a, b in arrows(graph) if b == x or b in neighbors})


def directed_paths(pairs, start):
    paths = [(start,)]
    for path in paths:
        paths += [(*path, b) for a, b in pairs if a == path[-1]]
    return paths[1:]


def separated(graph, x, y, given):
    """The augmentation criterion of Andersson, Madigan and Perlman (2001), not the route one."""
    directed = arrows(graph)
    undirected = graph - directed
    ancestors = reachable({(b, a) for a, b in directed}, {x, y, *given})
    joined = reachable(undirected, ancestors)
    extended = {p for p in directed if p[1] in ancestors} | {
        p for p in undirected if p[0] in joined
    }
    augmented = set(extended) | {(a, c) for a, _, c in triplexes(extended)}
    for (a, b), (d, c) in product(arrows(extended), repeat=2):
        if (b, c) in undirected:
            augmented.add((a, d))
    open_pairs = {p for a, b in augmented for p in ((a, b), (b, a)) if not set(p) & set(given)}
    return y not in reachable(open_pairs, [x])

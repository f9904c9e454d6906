"""One adjustment set against ciflypy."""

from __future__ import annotations

from functools import partial

import ciflypy

import cgstrong
from benchmarks import shapes
from benchmarks.timing import fastest

_HEAD = "EDGES --> <--\nSETS {}\nSTART {} AT X\nOUTPUT ...\n"
_UP = _HEAD.format("X, W", "<--") + "... | <-- | next not in W"
_DOWN = _HEAD.format("X", "-->") + "... | --> | true"
# The walk of a moral graph among the ancestors A, up to the nodes Z, without arrows from T to C.
_STEP = "next in A and not (current in T and next in C) and not (current in C and next in T)"
_NEAR = _HEAD.format("X, Z, A, T, C", "<--") + (
    f"--> | <-- | {_STEP}\n... | ... | current not in Z and {_STEP}"
)
Arrows = list[tuple[str, str]]


def _theirs(arrows: Arrows, x: str, y: str) -> set[str]:
    """Take the separator nearest to the outcome, and of that the part nearest to the treatment."""
    number: dict[str, int] = {}
    edges = [
        (number.setdefault(a, len(number)), number.setdefault(b, len(number))) for a, b in arrows
    ]
    up, down, near = (ciflypy.Ruletable(text, table_as_string=True) for text in (_UP, _DOWN, _NEAR))
    graph, start, end = ciflypy.Graph({"-->": edges}, up), number[x], number[y]
    causal = set(ciflypy.reach(graph, {"X": end, "W": start}, up))
    causal &= set(ciflypy.reach(graph, {"X": start}, down))
    forbidden = ciflypy.reach(graph, {"X": list(causal)}, down)
    ancestors = ciflypy.reach(graph, {"X": [start, end], "W": []}, up)
    found = set(ancestors).difference(forbidden, [start])
    for side in (end, start):
        sets = {"X": side, "Z": list(found), "A": ancestors, "T": start, "C": list(causal)}
        found.intersection_update(ciflypy.reach(graph, sets, near))
    names = list(number)
    return {names[node] for node in found}


def _ours(arrows: Arrows, x: str, y: str, **options: object) -> cgstrong.Level:
    graph = cgstrong.ChainGraph((), arrows)
    return cgstrong.identify(graph, x, y, "drawn", limit=1, **options).levels["drawn"]


def times(size: int) -> list[float]:
    """Return our time and ciflypy's, from a list of named arrows to the answer."""
    arrows, _ = shapes.named("sparse", size)
    graph = cgstrong.ChainGraph((), arrows)
    x, y = max(
        arrows, key=lambda arrow: len(graph.parents(arrow[0])) * len(graph.parents(arrow[1]))
    )
    arrows += [(other, y) for other in graph.parents(x)[:2] if not graph.edge(other, y)]
    given = _theirs(arrows, x, y)
    assert given
    assert _ours(arrows, x, y, given=given).valid
    return fastest(partial(_ours, arrows, x, y), partial(_theirs, arrows, x, y), rounds=5)

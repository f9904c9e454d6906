"""Put one reason into words, in the user's own node names."""

from __future__ import annotations

from collections.abc import Sequence

from cgstrong.equivalence.reasons import (
    R1,
    R2,
    R3,
    R4,
    S1,
    S2,
    S3,
    S4,
    S5,
    S6,
    Cycle,
    Reason,
    Trial,
)
from cgstrong.names import show

# A longer path is shown by its first and last four nodes, to keep a sentence to about two lines.
LONGEST_PATH = 12


def sentence(reason: Reason, names: Sequence[str]) -> str:
    """Say what a reason shows, without a full stop."""

    def say(template: str, nodes: Sequence[int]) -> str:
        return template.format(*(show(names[node]) for node in nodes))

    def along(template: str, path: Sequence[int]) -> str:
        """{a} and {b} are the first two nodes of the path, and {y} and {z} the last two."""
        a, b, y, z = (show(names[node]) for node in (*path[:2], *path[-2:]))
        return template.format(path=_listed(path, names), a=a, b=b, y=y, z=z)

    match reason:
        case R1(a=a, b=b, c=c):
            return say("R1: ({0}, {1}, {2}) is a triplex, which rules out {1} -> {0}", (a, b, c))
        case R2(path=path):
            return along(
                "R2: {b} -> {a} is ruled out and no triplex lies along {path}, "
                "which rules out {z} -> {y}",
                path,
            )
        case R3(path=path):
            return along(
                "R3: no arrow points back along {path}, "
                "so {z} -> {a} would close a semidirected cycle",
                path,
            )
        case R4(a=a, b=b, c=c, d=d):
            return say(
                "R4: {1} -> {2} and {1} -> {3} are ruled out and ({2}, {0}, {3}) is no triplex, "
                "which rules out {1} -> {0}",
                (a, b, c, d),
            )
        case Cycle(nodes=nodes):
            return along(
                "Line 5: the chordless cycle {path} has no triplex, "
                "so none of its edges is directed",
                nodes,
            )
        case S1(a=a, b=b, c=c, d=d):
            return say(
                "S1: the triplex ({0}, {2}, {1}) needs {0} -> {2} or {1} -> {2}, "
                "and either forces {2} -> {3}",
                (a, b, c, d),
            )
        case S2(a=a, b=b, c=c):
            return say(
                "S2: {1} -- {2} is strong, so the triplex ({0}, {1}, {2}) needs {0} -> {1}",
                (a, b, c),
            )
        case S3(path=path):
            return along(
                "S3: with {a} -- {z}, the triplex ({a}, {z}, {y}) needs {y} -> {z}, "
                "which closes a semidirected cycle along {path}",
                path,
            )
        case S4(path=path):
            return along(
                "S4: {a} -> {b} is strong and no triplex lies along {path}, "
                "which forces {y} -> {z}",
                path,
            )
        case S5(a=a, b=b, c=c):
            return say(
                "S5: {2} -> {1} is strong and {2} -> {0} is ruled out, which forces {0} -> {1}",
                (a, b, c),
            )
        case S6(a=a, b=b, c=c):
            return say(
                "S6: {0} -> {2} is strong and {1} -> {2} is ruled out, which forces {0} -> {1}",
                (a, b, c),
            )
        case Trial(lost=tuple() as triplex):
            return say("trial: undirecting it would lose the triplex ({0}, {1}, {2})", triplex)
        case Trial(undirected=tuple() as arrow):
            return say("trial: undirecting it would undirect the strong {0} -> {1}", arrow)
    return "trial: undirecting it would lose a triplex"


def _listed(path: Sequence[int], names: Sequence[str]) -> str:
    if len(path) <= LONGEST_PATH:
        return f"({', '.join(show(names[node]) for node in path)})"
    shown = [show(names[node]) for node in (*path[:4], *path[-4:])]
    shown.insert(4, f"... {len(path) - 8:,} more ...")
    return f"({', '.join(shown)})"

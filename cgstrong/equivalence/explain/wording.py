"""Put one reason into words, in the user's own node names."""

from __future__ import annotations

from collections.abc import Sequence

from cgstrong.equivalence import reasons
from cgstrong.names import show

# A longer path is shown by its first and last four nodes, to keep a sentence to about two lines.
LONGEST_PATH = 12
# The letters stand for nodes, as in `reasons.PLACES`, and {path} for all of them.
_SENTENCES = {
    reasons.R1: "R1: {path} is a triplex, which rules out {b} -> {a}",
    reasons.R2: (
        "R2: {b} -> {a} is ruled out and no triplex lies along {path}, which rules out {z} -> {y}"
    ),
    reasons.R3: (
        "R3: no arrow points back along {path}, so {z} -> {a} would close a semidirected cycle"
    ),
    reasons.R4: (
        "R4: {b} -> {c} and {b} -> {d} are ruled out and ({c}, {a}, {d}) is no triplex, "
        "which rules out {b} -> {a}"
    ),
    reasons.Cycle: (
        "Line 5: the chordless cycle {path} has no triplex, so none of its edges is directed"
    ),
    reasons.S1: (
        "S1: the triplex ({a}, {c}, {b}) needs {a} -> {c} or {b} -> {c}, "
        "and either forces {c} -> {d}"
    ),
    reasons.S2: "S2: {b} -- {c} is strong, so the triplex {path} needs {a} -> {b}",
    reasons.S3: (
        "S3: with {a} -- {z}, the triplex ({a}, {z}, {y}) needs {y} -> {z}, "
        "which closes a semidirected cycle along {path}"
    ),
    reasons.S4: (
        "S4: {a} -> {b} is strong and no triplex lies along {path}, which forces {y} -> {z}"
    ),
    reasons.S5: "S5: {c} -> {b} is strong and {c} -> {a} is ruled out, which forces {a} -> {b}",
    reasons.S6: "S6: {a} -> {c} is strong and {b} -> {c} is ruled out, which forces {a} -> {b}",
    reasons.Trial: "trial: undirecting it would lose a triplex",
    reasons.LosesTriplex: "trial: undirecting it would lose the triplex {path}",
    reasons.UndirectsArrow: "trial: undirecting it would undirect the strong {a} -> {b}",
}


def sentence(reason: reasons.Reason, names: Sequence[str]) -> str:
    """Say what a reason shows, without a full stop."""
    template, nodes = _SENTENCES[type(reason)], reason.nodes
    used = ((letter, at) for letter, at in reasons.PLACES.items() if f"{{{letter}}}" in template)
    named = {letter: show(names[nodes[at]]) for letter, at in used}
    if "{path}" in template:
        named["path"] = _listed(nodes, names)
    return template.format_map(named)


def _listed(path: Sequence[int], names: Sequence[str]) -> str:
    if len(path) <= LONGEST_PATH:
        return f"({', '.join(show(names[node]) for node in path)})"
    shown = [show(names[node]) for node in (*path[:4], *path[-4:])]
    shown.insert(4, f"... {len(path) - 8:,} more ...")
    return f"({', '.join(shown)})"

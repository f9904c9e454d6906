"""Chain the rules' reasons into an argument, premises first, in the user's own node names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from cgstrong.equivalence import reasons
from cgstrong.equivalence.essential import essential_and_blocks
from cgstrong.equivalence.reasons import (
    R2,
    R3,
    S3,
    S4,
    Reason,
    Reasons,
    Supposed,
    Trial,
    blocks_needed,
    strong_arrows_needed,
)
from cgstrong.equivalence.rules_r import Blocks
from cgstrong.equivalence.strong.halves import label_halves
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import both_halves, opposite
from cgstrong.graph.traversal import shortest_path
from cgstrong.graph.triplexes import Triple, is_triplex
from cgstrong.support.wording import show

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


class _Claim(NamedTuple):
    """That a half is blocked, or that it is a strong arrow."""

    half: int
    strong: bool = False


def _without_repeats(steps: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(steps))


class Proofs:
    """The arguments for all the strong edges of one essential graph."""

    def __init__(self, essential: NumberedGraph) -> None:
        self._graph = essential
        self._adjacent = essential.skeleton.adjacent
        self._blocks: Reasons = {}
        self._arrows: Reasons = {}
        _, self._blocked = essential_and_blocks(essential, self._blocks)
        self.labels = label_halves(essential, self._blocked, self._arrows)

    def one_line(self, half: int) -> str:
        """Give the last step of the argument for a strong edge."""
        if half in self._arrows:
            return self._sentence(self._arrows[half])
        return "; ".join(
            _without_repeats(self._sentence(self._blocks[side]) for side in both_halves(half))
        )

    def steps(self, half: int) -> list[str]:
        """Give the whole argument for a strong edge, premises first."""
        if half not in self._arrows:
            return _without_repeats(self._argue([*map(_Claim, both_halves(half))], self._blocks))
        steps = _without_repeats(self._argue([_Claim(half, strong=True)], self._blocks))
        # Replaying the trial can give a shorter argument than a chain of S rules. It costs a pass
        # over the graph, so it is not tried on arguments of under 5 steps, which are easy to read
        # as they are.
        if len(steps) < 5:
            return steps
        return min(steps, _without_repeats(self._replay_trial(half)), key=len)

    def ruled_out(self, half: int) -> list[str]:
        """Give the argument for one block."""
        return _without_repeats(self._argue([_Claim(half)], self._blocks))

    def _argue(self, claims: Sequence[_Claim], blocks: Reasons) -> Iterator[str]:
        """Yield a sentence for each claim, after those for its premises."""
        seen: set[_Claim] = set()
        stack: list[_Claim | str] = list(reversed(claims))
        while stack:
            item = stack.pop()
            if isinstance(item, str):
                yield item
            elif item not in seen:
                seen.add(item)
                reason = self._joined_reason(item, self._arrows if item.strong else blocks, seen)
                if isinstance(reason, Trial):
                    yield from self._replay_trial(item.half)
                elif not isinstance(reason, Supposed):
                    stack += self._sentence(reason), *reversed(self._premises(reason))

    def _joined_reason(self, claim: _Claim, reasons: Reasons, seen: set[_Claim]) -> Reason:
        """Return the reason for a claim. Repeated uses of R2, or of S4, become one along a path."""
        reason = reasons[claim.half]
        if not isinstance(reason, R2 | S4):
            return reason
        backwards = list(reversed(reason.nodes))
        while True:
            half = self._adjacent[backwards[-1]][backwards[-2]]
            earlier = reasons[half]
            if not isinstance(earlier, type(reason)) or _Claim(half, claim.strong) in seen:
                return type(reason)(backwards[::-1])
            backwards.append(earlier.nodes[0])

    def _premises(self, reason: Reason) -> list[_Claim]:
        blocks = [self._adjacent[a][b] for a, b in blocks_needed(reason)]
        if isinstance(reason, R3) and len(reason.nodes) > LONGEST_PATH:
            # The essential graph shows these blocks; a step for each would bury the argument.
            blocks = [half for half in blocks if not self._blocked[half]]
        arrows = [self._adjacent[a][b] for a, b in strong_arrows_needed(reason)]
        return [*(_Claim(half, strong=True) for half in arrows), *map(_Claim, blocks)]

    def _replay_trial(self, half: int) -> Iterator[str]:
        """Replay the paper's trial of an arrow, keeping the steps that lose the first triplex."""
        graph = self._graph
        a, b = graph.skeleton.ends(half)
        yield from self._argue([_Claim(half)], self._blocks)
        if path := self._s3_path(a, b):
            yield from self._argue(self._premises(R3(path)), self._blocks)
            yield self._sentence(S3(path))
            return

        reasons = dict(self._blocks)
        everything = b"\1" * len(self._blocked)
        trial = Blocks(graph.skeleton, partial(is_triplex, graph), everything, reasons)
        trial.blocked[:] = self._blocked
        trial.add(opposite(half), Supposed, ())
        trial.close()
        first, centre, last = self._first_lost_triplex(reasons)
        names = [show(graph.nodes[node]) for node in (a, b, first, centre, last)]
        yield "Trial: suppose {0} -- {1}, which rules out {0} -> {1}".format(*names)
        claims = [_Claim(self._adjacent[centre][end]) for end in (first, last)]
        yield from self._argue(claims, reasons)
        yield (
            "That leaves the triplex ({2}, {3}, {4}) with no arrow, so {0} -> {1} is strong"
        ).format(*names)

    def _s3_path(self, a: int, b: int) -> list[int] | None:
        """Find the pattern of S3: a path of blocks from a to a parent of b not adjacent to a."""
        goals = set(self._graph.links.parents[b]).difference(self._adjacent[a])

        def onward(node: int) -> list[int]:
            near = self._adjacent[node].items()
            return [other for other, half in near if self._blocked[half] and other != b]

        path = shortest_path(a, goals.__contains__, onward)
        return path and [*path, b]

    def _first_lost_triplex(self, reasons: Reasons) -> Triple:
        """Return the first triplex whose two edges the blocks, taken in order, turn into lines."""
        blocked_to: dict[int, list[int]] = {}
        for half in reasons:
            centre, last = self._graph.skeleton.ends(half)
            if self._graph.marks[opposite(half)]:
                for first in blocked_to.setdefault(centre, []):
                    apart = first not in self._adjacent[last]
                    if apart and is_triplex(self._graph, first, centre, last):
                        return first, centre, last
                blocked_to[centre].append(last)
        raise AssertionError("the trial of a strong arrow loses a triplex")

    def _sentence(self, reason: Reason) -> str:
        return sentence(reason, self._graph.nodes)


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

"""Background knowledge narrows a class to the members that agree with it, and changes its labels.

A half stays OPEN only if one member that agrees with the knowledge marks it and another does not.
One extension test for each half would take quadratic time. Two things save most of the tests:

1. One member shows that many edge marks are possible, so those need no test. We ask for members
   with many untested marks at once.
2. The labelling of strong/halves.py can be run with the ALWAYS halves as its blocks. It is exact
   if they give a chain graph in which no chain component has both free and settled edges, and the
   ends of each free line have strong arrows from the same parents. If they do not, we assume some
   marks of a member until they do. That narrows the class further, so a half that is OPEN then is
   OPEN without those assumptions too.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import compress, product
from random import Random

from cgstrong.equivalence.essential import orient
from cgstrong.equivalence.members.assumptions import Assumptions
from cgstrong.equivalence.members.extension import extend
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.states import ALWAYS, MARK_IF_ALWAYS, NEVER, OPEN, Kind, Labels
from cgstrong.equivalence.strong.halves import label_halves
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.knowledge import Fact, Forbidden, Knowledge
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import both_halves, opposite
from cgstrong.graph.traversal import strong_components
from cgstrong.support.clock import Budget, checkpoint
from cgstrong.support.errors import CycleError, KnowledgeError
from cgstrong.support.suggestions import spelled
from cgstrong.support.wording import in_words, show

_Stated = tuple[Fact, int]  # a fact, and the half from its source to its target
_Mark = tuple[int, int]  # a half, and whether it is marked
# With this few marks left, testing them is taken to be cheaper than a labelling (step 2).
_FEW_UNTESTED = 16
# The most marks asked of one member. A larger batch saves tests, but is likelier to hold a
# conflict. Both numbers are rough choices, which affect only speed.
_LARGEST_BATCH = 4096


def with_knowledge(labels: Labels, facts: Iterable[Fact], drawn: bytes, budget: Budget) -> Labels:
    """Return the labels across the members that agree, or raise `KnowledgeError`.

    `drawn` has the marks of one member. If it agrees, no other has to be sought.
    """
    by_half: dict[int, list[Fact]] = {}
    for fact in sorted(set(facts)):
        by_half.setdefault(_half(labels, fact), []).append(fact)
    marks = [mark for h, said in by_half.items() for f in said for mark in _required_marks(f, h)]
    if all(drawn[half] == marked for half, marked in marks):
        return narrowed(labels, marks, "all", drawn)
    values = bytearray(labels.values)
    for part in budget.over(split(labels, by_half)):
        stated = sorted(
            (fact, own) for own, half in enumerate(part.halves) for fact in by_half.get(half, ())
        )
        search = _agreeing(part, stated)
        if search is None:
            raise _conflict(part, stated)
        part.paste(tighten(search), values)
    return Labels(labels.essential, values)


def _required_marks(fact: Fact, half: int) -> list[tuple[int, bool]]:
    """Return the halves that a fact settles. Without ``a -> b``, b comes no later than a."""
    if fact.kind == "forbidden":
        return [(opposite(half), True)]
    return [(half, True), (opposite(half), fact.kind == "undirected")]


def _half(labels: Labels, fact: Fact) -> int:
    """Return the half from source to target of a fact that holds in some member."""
    skeleton, values = labels.essential.skeleton, labels.values
    half = skeleton.adjacent[skeleton.node(fact.source)].get(skeleton.node(fact.target))
    if half is None:
        why = f"{show(fact.source)} and {show(fact.target)} are not adjacent"
    elif any(
        values[h] == (NEVER if marked else ALWAYS) for h, marked in _required_marks(fact, half)
    ):
        why = f"the essential graph has {labels.essential.edge_of(half)}"
    else:
        return half
    if fact.kind == "forbidden":
        arrow = Edge(fact.source, fact.target)
        raise KnowledgeError(f"every member has the forbidden arrow {arrow}", [fact])
    raise KnowledgeError(f"no member has the known edge {fact}: {why}", [fact])


def _agreeing(part: Part, stated: Sequence[_Stated]) -> Assumptions | None:
    """Return the part with the facts assumed, or None if no member agrees with them all."""
    search = Assumptions(part)
    required = (mark for fact, half in stated for mark in _required_marks(fact, half))
    holds = all(search.assume(half, marked) for half, marked in required)
    return search if holds and extend(part.graph, search.values, in_any_order=True) else None


def _conflict(part: Part, stated: list[_Stated]) -> KnowledgeError:
    """Find a minimal set of conflicting facts, by dropping each that the conflict does not need."""
    for entry in list(stated):
        rest = [other for other in stated if other != entry]
        if _agreeing(part, rest) is None:
            stated = rest
    return conflict_error([fact for fact, _ in stated], "member")


def conflict_error(facts: Sequence[Fact], noun: str) -> KnowledgeError:
    """Return the error for a minimal set of facts that no graph of some kind agrees with."""
    return KnowledgeError(
        f"no {noun} has all of these known edges: {', '.join(map(str, facts))}; "
        "without any one of them, the others fit",
        facts,
    )


def required_graph(names: Sequence[str], known: Constraints) -> ChainGraph:
    """Return the graph of the required edges, or raise an error that names those in conflict."""
    by_pair: dict[frozenset[str], Edge] = {}
    with known.naming_lines():
        for edge in known.required:
            a, b, _ = edge
            other = by_pair.setdefault(frozenset((a, b)), edge)
            if a == b:
                raise KnowledgeError(f"no chain graph has the known edge {edge}", [edge])
            if other != edge and (other.directed or edge.directed):
                raise conflict_error([other, edge], "chain graph")
            if edge.directed and known.forbids(a, b):
                raise conflict_error([edge, Forbidden(a, b)], "chain graph")
        arrows, lines = (
            [e[:2] for e in by_pair.values() if e.directed is kind] for kind in (True, False)
        )
        try:
            return ChainGraph(list(names), arrows, lines)
        except CycleError as error:
            steps = zip(error.cycle, error.cycle[1:] + error.cycle[:1])
            raise conflict_error(
                [by_pair[frozenset(step)] for step in steps], "chain graph"
            ) from None


def learned_otherwise(
    error: KnowledgeError, graph: ChainGraph, known: Constraints
) -> KnowledgeError:
    """Return the error for facts that go against a learned graph, which is likelier to be wrong."""
    assert graph.learned
    required_graph(graph.nodes, known)  # if the facts contradict each other, learning cannot help
    recorded = Constraints(graph.learned.knowledge or Knowledge(), graph.nodes).facts_about(graph)
    facts = [fact for fact in sorted(error.conflict) if fact not in recorded]
    if not facts:  # the file was edited
        return error
    learned = (graph.edge(a, b) or f"no edge between {show(a)} and {show(b)}" for a, b, _ in facts)
    options: dict[str, list[str]] = {}
    for a, b, kind in facts:
        name, edge = (
            ("forbid", (a, b, "directed")) if kind == "forbidden" else ("require", (a, b, kind))
        )
        options.setdefault(name, []).append(str(Edge._make(edge)))
    again = spelled({name: "; ".join(edges) for name, edges in options.items()})
    return KnowledgeError(
        f"the graph was learned with {in_words(dict.fromkeys(learned))}, and no equivalent graph "
        f"agrees with what is known; learn again with {again}",
        error.conflict,
    )


def narrowed(
    labels: Labels, seen: Iterable[_Mark], kind: Kind, member: bytes | None = None
) -> Labels:
    """Return the labels once some halves are seen to be marked or not, as some member has them.

    The `labels` must be those `among` that kind of member.
    """
    assumed = Assumptions(
        Part(labels.essential, bytes(labels.values), []), maximal=kind == "maximal"
    )
    for half, marked in seen:
        assumed.assume(half, marked)
    return Labels(labels.essential, tighten(assumed, member)).among(kind)


def tighten(assumed: Assumptions, member: bytes | None = None) -> bytearray:
    """Return the labels across the members that agree with `assumed`. There must be one.

    Passing such a `member` only saves the search for a first. In a sparse graph none is needed, as
    one labelling is nearly always exact.
    """
    values, drawn = bytearray(assumed.values), _drawn(assumed)
    if not _halves_to_assume(drawn, values):
        return _labelled(drawn, values)
    for part in split(Labels(assumed.part.graph, values), assumed.trail):
        if not part.is_free():
            first = member and bytes(map(member.__getitem__, part.halves))
            part.paste(_Tightening(part).run(first), values)
    return values


def _drawn(assumed: Assumptions) -> NumberedGraph:
    """Return the graph that has the ALWAYS halves as its blocks."""
    return assumed.part.graph.with_marks(orient(assumed.values.translate(MARK_IF_ALWAYS)))


def _labelled(drawn: NumberedGraph, values: bytearray) -> bytearray:
    """Step 2: label that graph, with the known arrows as strong."""
    fixed = [half ^ 1 for half, value in enumerate(values) if value == NEVER]
    return label_halves(drawn, values.translate(MARK_IF_ALWAYS), fixed=fixed).values


def _halves_to_assume(drawn: NumberedGraph, values: bytearray) -> list[int]:
    """Return OPEN halves that keep the labelling from being exact, or none if it is exact."""
    adjacent = drawn.skeleton.adjacent
    groups: Iterable[Sequence[int]]
    try:
        groups = drawn.layers.components  # the labelling needs these anyway
    except CycleError:
        groups = strong_components(range(len(adjacent)), drawn.onward)
    lines: list[int] = []
    on_cycles: list[int] = []
    for group in (set(group) for group in groups if len(group) > 1):
        # The trials take one node of a free component for all, so its nodes must be alike.
        strong_parents = {
            node: [a for a in drawn.links.parents[node] if values[adjacent[node][a]] == NEVER]
            for node in group
        }
        for node in group:
            inner = {other: half for other, half in adjacent[node].items() if other in group}
            free = {b: h for b, h in inner.items() if values[h] == values[h ^ 1] == OPEN}
            if len(free) < len(inner):
                lines += free.values()
                on_cycles += [half for half in inner.values() if values[half] == OPEN]
            else:
                lines += [h for b, h in free.items() if strong_parents[b] != strong_parents[node]]
    # With no free line left in it, a cycle of blocks is undirected in the member.
    return [side for half in lines for side in both_halves(half)] or on_cycles


class _Tightening(Assumptions):
    """The work of `tighten` on one part."""

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        # ``_seen[marked][half]`` is set once some member is known to give the half that mark.
        self._seen = bytearray(len(part.values)), bytearray(len(part.values))

    def run(self, first: bytes | None) -> bytearray:
        if first and self.values.count(OPEN) > _FEW_UNTESTED:
            self._record_open_halves(first)
        untested_marks = list(filter(self._is_untested, product(range(len(self.values)), (0, 1))))
        # Marks that are far apart seldom conflict, so mix them. The result does not depend on it.
        Random(0).shuffle(untested_marks)
        batch = 1
        while untested_marks := list(filter(self._is_untested, untested_marks)):
            checkpoint(f"applying the knowledge: {len(untested_marks):,} cases left")
            member = self._member_with(untested_marks, batch)
            # Grow the batch after a success and shrink it after a failure. With a factor of 4, six
            # steps lead from 1 to the largest.
            batch = max(batch // 4, 1) if member is None else min(4 * batch, _LARGEST_BATCH)
            if member is None:
                continue
            for half, marked in enumerate(member):
                self._seen[marked][half] = 1
            if len(untested_marks) > _FEW_UNTESTED:
                self._record_open_halves(member)
        return self.values

    def _is_untested(self, mark: _Mark) -> bool:
        half, marked = mark
        return self.values[half] == OPEN and not self._seen[marked][half]

    def _member_with(self, untested_marks: list[_Mark], batch: int) -> bytes | None:
        """Return a member with up to `batch` of the marks, or None if those tried conflict.

        If a mark is impossible by itself, its half is settled the other way for good.
        """
        assumed: list[_Mark] = []
        start, tried = len(self.trail), 0
        for half, marked in filter(self._is_untested, untested_marks):
            length = len(self.trail)
            if self.assume(half, marked):
                assumed.append((half, marked))
            else:
                self.undo(length)
                if not assumed:
                    self.assume(half, not marked)
                    start = len(self.trail)
            tried += bool(assumed)
            if tried == batch:
                break
        member = extend(self.part.graph, self.values, in_any_order=True)
        self.undo(start)
        if member is None and len(assumed) == 1:
            self.assume(assumed[0][0], not assumed[0][1])
        return member

    def _record_open_halves(self, member: bytes) -> None:
        """Label, and record both marks as seen on each half that is left OPEN."""
        start = len(self.trail)
        while halves := _halves_to_assume(drawn := _drawn(self), self.values):
            for half in halves:
                self.assume(half, member[half])
        values = _labelled(drawn, self.values)
        is_exact = len(self.trail) == start
        self.undo(start)
        if is_exact:
            self.values[:] = values
        for half in compress(range(len(values)), map(OPEN.__eq__, values)):
            self._seen[0][half] = self._seen[1][half] = 1

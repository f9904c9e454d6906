"""Background knowledge: the class shrinks to the members that agree with some facts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from cgstrong.budget import Budget
from cgstrong.equivalence.members.assumptions import Assumptions
from cgstrong.equivalence.members.extension import extend
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.members.tightening import tighten
from cgstrong.equivalence.states import ALWAYS, NEVER, Labels
from cgstrong.errors import KnowledgeError
from cgstrong.graph import Edge
from cgstrong.graph.knowledge import Fact
from cgstrong.graph.skeleton import opposite
from cgstrong.names import show

_Stated = tuple[Fact, int]  # a fact, and the half from its source to its target


def with_knowledge(labels: Labels, facts: Iterable[Fact], drawn: bytes, budget: Budget) -> Labels:
    """Return the labels across the members that agree, or raise `KnowledgeError`.

    `drawn` has the marks of one member. If it agrees, no other has to be sought.
    """
    by_half: dict[int, list[Fact]] = {}
    for fact in sorted(set(facts)):
        by_half.setdefault(_half(labels, fact), []).append(fact)
    marks = [mark for h, said in by_half.items() for f in said for mark in _required_marks(f, h)]
    if all(drawn[half] == marked for half, marked in marks):
        whole = Assumptions(Part(labels.essential, bytes(labels.values), []))
        for half, marked in marks:
            whole.assume(half, marked)
        return Labels(labels.essential, tighten(whole, drawn))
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

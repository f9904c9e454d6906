"""Background knowledge: the class shrinks to the members that agree with some facts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from cgstrong.budget import Budget
from cgstrong.equivalence.members.assumptions import Assumptions
from cgstrong.equivalence.members.extension import extend
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.members.tightening import narrowed, tighten
from cgstrong.equivalence.states import ALWAYS, NEVER, Labels
from cgstrong.errors import CycleError, KnowledgeError
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.knowledge import Fact, Forbidden, Knowledge
from cgstrong.graph.skeleton import opposite
from cgstrong.names import in_words, show
from cgstrong.suggestions import spelled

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

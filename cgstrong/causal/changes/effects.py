"""Whether an effect is still identified after a change, and by the same sets."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import islice

from cgstrong.causal.adjustment import smallest_first
from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Answer
from cgstrong.causal.identification.drawing import leading_belief
from cgstrong.causal.identification.findings import Agreement
from cgstrong.causal.identification.learned import kind_of_question
from cgstrong.causal.identification.question import BELIEFS, Belief, checked_question
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.graph.hidden import latent_nodes
from cgstrong.graph.mixed import as_given
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.wording import is_or_are, listed


@dataclass(frozen=True)
class EffectChange:
    """One effect in the old and in the new graph, under one belief. Nodes have their new names.

    Attributes:
        treatments, outcome: The question.
        belief: Which graphs may be the true one: the one "drawn", its "maximal" members, or "all".
        answers: The old and the new answer, as in a `Conclusion`. One is None if its graph lacks
            a treatment or the outcome, or does not observe it.
        adjust: The old set, if one was valid: that which the graph marks, or that of `identify`.
        valid: Whether that set is still valid, or None if there was none.
        why: If it is not, the reason.
        invalid: Other sets that `identify` gave, and that are no longer valid.
        instead: If the old set will not do, one that is valid now.
        lost: The instruments and mediators that no longer give the effect as they did.

    >>> (effect, *_) = diff(loads("X -> Y; Z -> Y"), loads("Z -> X -> Y <- Z"), "X", "Y").effects
    >>> effect.answers, effect.adjust, effect.valid, effect.instead
    (('adjust', 'adjust'), (), False, ('Z',))
    """

    treatments: NodeNames
    outcome: str
    belief: Belief
    answers: tuple[Answer | None, Answer | None]
    adjust: NodeNames | None = None
    valid: bool | None = None
    why: str = ""
    invalid: tuple[NodeNames, ...] = ()
    instead: NodeNames | None = None
    lost: NodeNames = ()

    @property
    def identified(self) -> tuple[bool, bool]:
        """Whether the effect was 0 or could be estimated, and whether that is so now."""
        before, after = (answer in ("zero", "adjust", "alternative") for answer in self.answers)
        return before, after

    @property
    def same(self) -> bool:
        """Whether all that held of the effect still does."""
        is_lost = self.valid is False or bool(self.invalid or self.lost)
        return self.answers[0] == self.answers[1] and not is_lost


class _Asked:
    """One question of one graph, which may be unable to answer it."""

    def __init__(self, members: GraphClass, treatments: NodeNames, outcome: str) -> None:
        graph, pattern = members.graph, as_given(members.graph)
        unseen = {*latent_nodes(graph), *graph.roles.get("selected", ())}
        self.graph, self.question = graph, None
        if all(node in graph and node not in unseen for node in (*treatments, outcome)):
            asked = kind_of_question(members), members, treatments, outcome, (), ()
            drawn = None if pattern is graph else pattern
            self.question = checked_question(*asked, direct=False, pattern=drawn)
            self._finding = cache(self.question.finding)

    def answer(self, belief: Belief) -> Answer | None:
        if self.question is None:
            return None
        return "alternative" if self.ways(belief) else self._finding(belief).answer

    def ways(self, belief: Belief) -> set[tuple[str, str, frozenset[str], frozenset[str]]]:
        found = self.question and self.question.alternatives(self._finding(belief))
        return {
            (one.node, one.method, frozenset(one.given), frozenset(one.then_given or ()))
            for one in found or ()
        }

    def sets(self, belief: Belief, most: int) -> list[NodeNames]:
        """Return the valid sets that a user may have taken, the likeliest first."""
        if self.question is None or self.answer(belief) != "adjust":
            return []
        finding, named = self._finding(belief), self.question.named
        assert isinstance(finding, Agreement)
        first = map(named, islice(finding.minimal(), most))
        minimal = list(smallest_first(self.question.members.drawn, first))
        precise = named(finding.precise or ())
        found = [precise, *minimal] if self.graph.learned else [*minimal, precise]
        if (marked := self.graph.roles.get("adjusted")) and self.test(belief, marked)[0]:
            found.insert(0, marked)
        return list(dict.fromkeys(found))

    def test(self, belief: Belief, nodes: NodeNames) -> tuple[bool, str]:
        if self.question is None:
            return False, ""
        if gone := [node for node in nodes if node not in self.graph]:
            return False, f"{listed(gone)} {is_or_are(len(gone))} no longer in the graph."
        skeleton = self.question.members.drawn.skeleton
        return self._finding(belief).test(frozenset(map(skeleton.node, nodes)))


def effect_changes(
    old: GraphClass, new: GraphClass, renamed: Mapping[str, str], treatments: NodeNames, y: str
) -> Iterator[EffectChange]:
    """Answer under each belief that both graphs allow, and first under the one that leads."""
    former = {now: name for name, now in renamed.items()}
    before = _Asked(old, tuple(former.get(x, x) for x in treatments), former.get(y, y))
    after = _Asked(new, treatments, y)
    questions = [one for one in (after.question, before.question) if one]
    beliefs: list[Belief] = ["drawn"]
    if questions and all(one.has_class for one in questions):
        lead = leading_belief(questions[0])
        beliefs = [lead, *(other for other in BELIEFS[1:] if other != lead)]

    def now(nodes: NodeNames | frozenset[str]) -> NodeNames:
        return tuple(natural_order(renamed.get(node, node) for node in nodes))

    for belief in beliefs:
        most = MOST_SETS_SHOWN + 1 if belief == beliefs[0] else 1
        sets = list(map(now, before.sets(belief, most)))
        usual = next(iter(sets), None)
        valid, why = (None, "") if usual is None else after.test(belief, usual)
        kept = after.ways(belief)
        lost = [
            renamed.get(node, node)
            for node, method, *sets in before.ways(belief)
            if (renamed.get(node, node), method, *(frozenset(now(s)) for s in sets)) not in kept
        ]
        yield EffectChange(
            treatments,
            y,
            belief,
            (before.answer(belief), after.answer(belief)),
            usual,
            valid,
            "" if valid else why,
            tuple(one for one in sets[1:] if not after.test(belief, one)[0]),
            None if valid else next(iter(after.sets(belief, most)), None),
            tuple(natural_order(lost)),
        )

"""The experiments that are worth a run, the best first."""

from __future__ import annotations

from bisect import insort
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.experiments.confirming import confirming, is_member
from cgstrong.causal.experiments.effects import Identifiers
from cgstrong.causal.experiments.outcomes import Tallies, watched
from cgstrong.causal.identification.concluding import conclusion_of, unknown_in
from cgstrong.causal.identification.drawing import against_class
from cgstrong.causal.identification.findings import Agreement
from cgstrong.causal.identification.learned import kind_of_question
from cgstrong.causal.identification.steps import to_settle
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.members.markings import markings
from cgstrong.equivalence.members.narrowing import narrowed
from cgstrong.equivalence.members.parts import Part, split
from cgstrong.equivalence.states import OPEN, Kind
from cgstrong.graph.mixed import as_given, numbered
from cgstrong.graph.provenance import Provenance
from cgstrong.support.clock import Budget
from cgstrong.support.errors import TimeLimitError
from cgstrong.support.names import NodeNames
from cgstrong.support.results import FromConclusion, Shown
from cgstrong.support.wording import plural, show

BEST_FEW = 3
MOST_LISTED = 8  # outcomes; past that, the rule for recording one is shorter than their list
# Why no experiments are named that confirm the drawing.
Obstacle = Literal["pattern", "knowledge", "not maximal", "candidates", "time"]


class Experiment(NamedTuple):
    """What setting one node at random would settle.

    Attributes:
        node: The node.
        outcomes: The number of ways in which the experiment can turn out.
        least: The open edges that it settles in its worst outcome.
        most: Those in its best.
        identifies: With `x` and `y`, whether each outcome leaves members that agree on the effect.

    >>> plan(loads("A -> B")).experiments[0]
    Experiment(node='A', outcomes=2, least=0, most=1, identifies=None)
    """

    node: str
    outcomes: int
    least: int
    most: int
    identifies: bool | None = None


class Advice(NamedTuple):
    """What to look for in one experiment.

    Attributes:
        node: The node to set at random.
        watch: The nodes that may or may not depend on it then. Record one that does by requiring
            the arrow from `node` to it, and one that does not by forbidding that arrow.
        outcomes: For each outcome, the watched nodes that depend on it, and the open edges that
            this settles. It is empty if there are more than eight, or the time ran out.

    >>> plan(loads("A -> B")).advice[0]
    Advice(node='A', watch=('B',), outcomes=((('B',), 1), ((), 0)))
    """

    node: str
    watch: NodeNames
    outcomes: tuple[tuple[NodeNames, int], ...]


@dataclass(frozen=True, repr=False)
class Plan(Shown):
    """The experiments that would settle open edges, as `plan` gives them.

    Attributes:
        members: The kind of member that is thought possible.
        open: The number of edges on which those members differ.
        experiments: An `Experiment` for each candidate that could teach something, the best first.
        confirm: Nodes whose experiments, one at a time, leave only the graph as drawn, and of which
            none can be spared.
        obstacle: Why `confirm` is None: the drawing is a "pattern", goes against the "knowledge"
            or is "not maximal"; the "candidates" cannot; or the "time" ran out.
        advice: An `Advice` for each of the best three.
        unranked: The candidates for which the time ran out, or that have too many outcomes.
        effect: The treatment and the outcome, if they were given.
        identified: With those, whether the members agree on the effect already.
        latent: The nodes that cannot be measured.
        noise: The open edges that the drawing has as ``--``, which `confirm` takes as true.
        learned: The record of a learned graph.
        unseen: The latent nodes that share an open edge with a candidate. Experiments show nothing
            of them, so one may settle more than is counted.
        conclusion: The `Conclusion` on the effect, before any experiment.

    >>> plan(loads("A -> B -> C")).confirm
    ('A',)
    """

    conclusion: Conclusion
    members: Kind
    open: int
    experiments: tuple[Experiment, ...]
    confirm: NodeNames | None
    obstacle: Obstacle | None = None
    advice: tuple[Advice, ...] = ()
    unranked: NodeNames = ()
    effect: tuple[str, str] | None = None
    identified: bool | None = None
    noise: int = 0
    unseen: NodeNames = ()

    latent = FromConclusion[NodeNames]()
    learned = FromConclusion[Provenance | None]()

    @property
    def complete(self) -> bool:
        """Whether no limit cut it short."""
        return not self.unranked and self.obstacle != "time"


def _so_far(done: int, total: int, best: Sequence[Experiment]) -> str:
    """Write the line of progress. The best candidates come first, as a terminal cuts its end."""
    status = f"{done:,} of {plural(total, 'candidate')} ranked"
    if not best:
        return status
    lead = f"{show(best[0].node)} (settles {edges_settled(best[0])})"
    return f"best so far: {', '.join([lead, *(show(one.node) for one in best[1:])])}; {status}"


def edges_settled(one: Experiment) -> str:
    """Write how many edges an experiment settles: ``2``, or ``1 to 3``."""
    return f"{one.least:,}" + (f" to {one.most:,}" if one.most > one.least else "")


def before_experiments(
    members: GraphClass, kind: Kind, effect: tuple[str, str] | None, latent: NodeNames
) -> Conclusion:
    """Return the conclusion on an effect, as things stand."""
    assert kind != "minimal"
    if effect is None:
        return replace(unknown_in(members, kind, (), None), latent=latent)
    asked = members, effect[:1], effect[1], set(latent).difference(effect)
    question = kind_of_question(members)(*asked)
    finding = question.finding(kind)
    found = conclusion_of(question, kind, finding, knows_class=False)
    if isinstance(finding, Agreement) and finding.answer == "adjust":
        found = replace(found, adjust=question.named(next(finding.minimal())))
    steps = tuple(to_settle(found, members)) if found.doubts or found.unordered else ()
    return replace(found, latent=latent, next=steps)


class Planner:
    """Works out a plan, part by part."""

    def __init__(
        self, members: GraphClass, kind: Kind, candidates: Collection[str], latent: NodeNames
    ) -> None:
        self._candidates, self._latent = candidates, latent
        self._members, self._kind, self._budget = members, kind, members.budget
        self._labels = members.labels.among(kind)
        self._number = members.drawn.skeleton.node
        self._parts_at: dict[str, list[Part]] = defaultdict(list)
        with self._budget.in_force():
            parts = split(self._labels)
        for part in parts:
            own = part.labels
            for node, name in enumerate(part.graph.nodes):
                if name in candidates and watched(own, node, latent):
                    self._parts_at[name].append(part)

    def plan(self, effect: tuple[str, str] | None, limit: int | None) -> Plan:
        """Rank the candidates, as far as the time allows."""
        labels, budget, drawn = self._labels, self._budget, self._members.drawn
        conclusion = before_experiments(self._members, self._kind, effect, self._latent)
        identifiers = None
        if effect:
            x, y = map(self._number, effect)
            identifiers = Identifiers(labels, self._kind, x, y, self._latent, budget)
            if conclusion.doubts or conclusion.by_knowledge:
                identifiers.overrule(agree_now=not conclusion.doubts)
            if effect[0] in self._candidates and not identifiers.agree_now:
                # If its open edges all lead to latent nodes, it settles none, and still identifies.
                self._parts_at.setdefault(effect[0], [])
        confirm = self._confirm()
        ranked: list[Experiment] = []
        has_time = True
        try:
            self._rank(ranked, identifiers, limit)
        except TimeLimitError as error:
            has_time = False
            left = plural(len(self._parts_at) - len(ranked), "candidate")
            budget.out_of_time(f"{error}, so the ranking lacks {left}")
        else:
            if confirm == "time":
                budget.out_of_time("the time ran out in the search for experiments that confirm")
        unranked = self._parts_at.keys() - {experiment.node for experiment in ranked}
        lines = (half for half in drawn.halves if drawn.marks[half ^ 1])
        return Plan(
            conclusion,
            self._kind,
            labels.open_edges(),
            tuple(ranked),
            None if isinstance(confirm, str) else self._in_order(confirm),
            confirm if isinstance(confirm, str) else None,
            tuple(self._advice(one, has_time) for one in ranked[:BEST_FEW] if one.outcomes > 1),
            self._in_order(unranked),
            effect,
            identifiers.agree_now if identifiers else None,
            sum(not labels.is_strong(half) for half in lines),
            tuple(filter(self._is_unseen, self._latent)),
        )

    def _is_unseen(self, latent: str) -> bool:
        names = self._members.drawn.nodes
        near = self._members.drawn.skeleton.adjacent[self._number(latent)].items()
        values = self._labels.values
        return any(names[node] in self._candidates and values[half] == OPEN for node, half in near)

    def _in_order(self, names: Collection[str]) -> NodeNames:
        return tuple(sorted(names, key=self._number))

    def _confirm(self) -> set[str] | Obstacle:
        members, labels = self._members, self._labels
        if numbered(as_given(members.graph)) != members.drawn:
            return "pattern"
        if not is_member(members.drawn, members.labels, "all"):
            # The open lines of a learned graph or a CPDAG go against nothing.
            return "knowledge" if against_class(members) else "pattern"
        if not is_member(members.drawn, labels, self._kind):
            return "not maximal"
        # A third of the time at most, so that a huge part leaves some for the ranking.
        seconds = self._budget.left()
        share = Budget(seconds and seconds / 3, self._budget.report)
        share.status = "seeking the experiments that confirm the drawing"
        try:
            found = confirming(
                members.drawn, labels, self._kind, self._parts_at, self._latent, share
            )
        except TimeLimitError:
            return "time"
        return "candidates" if found is None else found

    def _rank(
        self, ranked: list[Experiment], identifiers: Identifiers | None, limit: int | None
    ) -> None:
        """Fill in the ranking. The quick candidates go first, so that no huge part holds it up."""
        halves = {
            name: len(watched(self._labels, self._number(name), self._latent))
            for name in self._parts_at
        }

        def cost(name: str) -> tuple[int, int]:
            largest = max((len(part.values) for part in self._parts_at[name]), default=0)
            return largest * halves[name], self._number(name)

        def place(one: Experiment) -> tuple[int, ...]:
            return not one.identifies, -one.least, -one.most, self._number(one.node)

        if limit and 2 ** max(halves.values(), default=0) <= limit:
            limit = None  # no candidate can reach it, which allows larger steps
        tallies = Tallies(self._kind, self._latent, limit, self._budget)
        for done, name in enumerate(sorted(self._parts_at, key=cost)):
            self._budget.status = _so_far(done, len(halves), ranked[:BEST_FEW])
            self._budget.tick()
            if tally := tallies.of(name, self._parts_at[name]):
                identifies = identifiers.agree_after(name) if identifiers else None
                insort(ranked, Experiment(name, *tally, identifies), key=place)
            else:
                self._budget.at_limit(limit or 0, f"outcomes of {show(name)}")

    def _advice(self, experiment: Experiment, has_time: bool) -> Advice:
        labels, parts = self._labels, self._parts_at[experiment.node]
        skeleton = labels.essential.skeleton
        halves = watched(labels, self._number(experiment.node), self._latent)
        name_at = {half: skeleton.names[skeleton.ends(half)[0]] for half in halves}
        outcomes = []
        if has_time and experiment.outcomes <= MOST_LISTED:
            for marked in markings(labels, halves, self._kind, Budget()):
                changed = self._in_order([name_at[half] for half in halves if half not in marked])
                settled = sum(self._settled(part, halves, marked) for part in parts)
                outcomes.append((changed, settled))
        outcomes.sort(key=lambda found: (-len(found[0]), [*map(self._number, found[0])]))
        return Advice(experiment.node, self._in_order(name_at.values()), tuple(outcomes))

    def _settled(self, part: Part, halves: Sequence[int], marked: Collection[int]) -> int:
        seen = ((half, part.halves[half] in marked) for half in part.local(halves))
        return part.labels.open_edges() - narrowed(part.labels, seen, self._kind).open_edges()

"""What `where` means for a graph: to choose rows by a node is to condition on that node."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from typing import Any, TypeVar, cast

from cgstrong.api.arguments import reading_of
from cgstrong.api.sources import DataLike, data_from, rereadable
from cgstrong.causal.identification.drawing import leading_belief
from cgstrong.causal.identification.question import Question
from cgstrong.causal.identification.regressions import set_within
from cgstrong.causal.paths import possible_descendants
from cgstrong.data.expressions.plan import Plan
from cgstrong.data.measurements import Measurements
from cgstrong.data.moments import Moments, rows_behind
from cgstrong.data.preparing.copies import are_in_step
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.gaussian.simulation import Simulation
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import causes_of, numbered
from cgstrong.graph.traversal import breadth_first
from cgstrong.support.clock import Budget, budget_of
from cgstrong.support.errors import DataError, GraphError, UsageError
from cgstrong.support.names import natural_order, plain_name
from cgstrong.support.notes import listening, warn
from cgstrong.support.preparation import Preparation
from cgstrong.support.suggestions import option
from cgstrong.support.wording import listed, show

_Options = TypeVar("_Options", bound=Mapping[str, Any])


def as_learned(options: _Options, graph: ChainGraph, data: DataLike) -> _Options:
    """Add the conditions and the columns that a graph was learned with. The user's own prevail."""
    record = graph.learned.preparation if graph.learned else None
    if record is None or data is None:
        return options
    is_read = isinstance(data, Moments | Simulation)
    where, derive = _asked(options, data)
    if record.where and set(where) != set(record.where):
        learned = f"the graph was learned from the rows where {record.condition}"
        if where or is_read:
            warn(f"{learned}, and may not hold in these")
        else:
            warn(f"{learned}, so only those are used; for all, pass {option('where', 'True')}")
    if is_read:
        return options
    own = set(map(plain_name, derive))
    for name in (n for n, text in derive.items() if record.derived.get(n, text) != text):
        warn(f"the graph was learned with {show(name)} = {record.derived[name]}, which differs")
    # In the record's order, as a later column may use one that the user defines anew.
    merged = {
        n: text for n, text in record.derived.items() if n in derive or plain_name(n) not in own
    }
    recorded = {*merged.keys() - derive.keys(), *(() if where else record.where)}
    added = {"where": where or record.where, "derive": {**merged, **derive}, "recorded": recorded}
    return cast(_Options, {**options, **added})


def _asked(options: Mapping[str, Any], data: DataLike) -> tuple[Sequence[str], Mapping[str, str]]:
    """Return `where` and `derive`. `Moments` remember those that they were read with."""
    if isinstance(data, Moments):
        table = rows_behind(data)
        done = (table and table.preparation) or Preparation()
        return done.where, done.derived
    return options.get("where", ()), options.get("derive", {})


class Filter:
    """The `nodes` by which the rows are chosen, and the `others` columns, which are no nodes.

    Its checks may read the data, so a caller goes on with its `data`, which can be read again.
    """

    def __init__(
        self, graph: ChainGraph, options: Mapping[str, Any], data: DataLike, y: str | None = None
    ) -> None:
        self._graph, self._options, self._outcome = graph, options, y
        self.data = rereadable(data) if options.get("where") else data
        self._where, derive = _asked(options, data)
        self._plan = Plan(self._where, derive)
        self._alike = {plain_name(node): node for node in graph.nodes}
        self._others: set[str] = set()
        self._clauses = [
            {node for name in clause for node in self._nodes_behind(name)}
            for one in self._plan.conditions
            for clause in one.clauses()
        ]
        self.nodes = natural_order(set[str]().union(*self._clauses))
        self.others = tuple(natural_order(self._others))

    def _nodes_behind(self, name: str) -> set[str]:
        """Return the nodes that stand for a column: itself, its sources, or those made of it."""
        plan, outcome = self._plan, self._outcome
        if node := name if name in self._graph else self._alike.get(plain_name(name)):
            is_of_outcome = outcome and plain_name(outcome) in plan.sources([name])
            return {node, outcome} if outcome and is_of_outcome else {node}
        made = {
            node: plan.sources([node])
            for node in filter(None, map(self._alike.get, map(plain_name, plan.definitions)))
            if plain_name(name) in plan.sources([node])
        }
        # Where log(x) is a node, it stands for x, though x may be a part of others too.
        found = {node for node, sources in made.items() if len(sources) == 1} or set(made)
        if one := plan.definition(name):
            return found.union(*map(self._nodes_behind, one.names()))
        if not found:
            self._others.add(name)
        return found

    def _refusal(self, node: str, cause: str) -> GraphError:
        return GraphError(f"{option('where')} chooses the rows by {show(node)}, {cause}")

    def refuse_outcome(self, y: str, earlier: Iterable[str]) -> None:
        """Refuse to choose the rows by the outcome, or to derive an `earlier` node from it."""
        if y in self.nodes:
            advice = f"If some of its values mean 'missing', name them with {option('missing')}"
            if self._plan.definition(y):
                advice += ". If the column is measured before the treatment, draw it in the graph"
            raise self._refusal(y, f"the outcome, which would bias the effect. {advice}")
        for name in (name for name in self.others if self._follows(name, y)):
            raise self._refusal(
                name,
                f"which rises or falls exactly with the outcome {show(y)}, and that would bias "
                "the effect. If it is measured before the treatment, draw it in the graph",
            )
        if nodes := self._made_of_outcome(y, earlier):
            raise GraphError(
                f"{listed(nodes)} must come before the outcome {show(y)}, but {option('derive')} "
                "uses the outcome's own columns there, which would bias the effect. If that only "
                "recovers an earlier value, add the column to the table itself"
            )

    def _follows(self, name: str, y: str) -> bool:
        """Tell whether a column is the outcome on another scale, as wage is for its logarithm."""
        # All rows show that best, but a derived outcome may be undefined in some.
        for where in (), self._options.get("where", ()):
            with suppress(DataError, UsageError):
                table = self._loaded([name, y], where, budget_of(self._options)).table
                return bool(table and are_in_step(table.column(name), table.column(y)))
        return False

    def _loaded(self, names: Sequence[str], where: Sequence[str], budget: Budget) -> Measurements:
        reading = reading_of(cast(Any, {**self._options, "where": where}))
        with listening(None), data_from(self.data, reading, budget, self._graph.nodes) as load:
            return load(names)

    def _made_of_outcome(self, y: str, earlier: Iterable[str]) -> list[str]:
        """Return the nodes that are derived from the outcome, or use up the columns behind it.

        To share some is harmless: deaths / people may be adjusted for log(people).
        """
        plan, key = self._plan, plain_name(y)
        behind = {name for name in plan.sources([y]) if not plan.definition(name)}
        own = behind.difference(self._alike) or {key}
        used = {node: plan.sources([node]) & own for node in earlier}
        if set[str]().union(*used.values()) == own:
            return natural_order(node for node, names in used.items() if names)
        return []

    def _check_effect(self, treatments: Sequence[str], latent: Collection[str]) -> None:
        if y := self._outcome:
            causes = (cause for node in (*treatments, y) for cause in causes_of(self._graph, node))
            self.refuse_outcome(y, {*treatments, *causes} - {y, *latent})
        for node in (node for node in self.nodes if node in latent):
            raise self._refusal(node, "which is latent, so that it should have no column")

    def allowed_for(self, question: Question) -> Question:
        """Return the question with these nodes as selected.

        To choose by a treatment does no harm to a regression on it, but it does to instruments.
        """
        self._check_effect(question.treatments, question.latent)
        if held := set(self.nodes).difference(question.treatments, question.selected):
            held -= _sole_instrument(question, held)
            question = _holding(question, held)
        for x in (x for x in question.treatments if x in self.nodes):
            if question.alternatives(question.finding("drawn")):
                raise self._refusal(
                    x, "the treatment, which would bias an estimate by instruments or mediators"
                )
        self._check_subgroups(question)
        return question

    def _check_subgroups(self, question: Question) -> None:
        """A column that is no node is taken to be harmless, unless a definition shows otherwise."""
        by = self._options.get("by")
        if by is None or plain_name(by) in self._alike or not self._plan.definitions:
            return
        nodes = self._nodes_behind(by)
        if not self._plan.definition(by):  # a source of the treatment comes before it
            nodes.difference_update(question.treatments)
        for node in natural_order(nodes):
            try:
                set_within(question, leading_belief(question), node, ())
            except GraphError as error:
                error.cause += f"; so it cannot take {show(by)}, which stands for that node"
                raise

    def check_bounds(self, members: GraphClass, x: str, latent: Collection[str]) -> None:
        """Refuse a node that `x` may cause. Given its set, `x` is unrelated to any other."""
        self._check_effect([x], latent)
        nodes = [node for node in self.nodes if node != x]
        possible = possible_descendants(members, x, nodes) if nodes else set()
        for node in natural_order(possible):
            if not self._graph.learned and x in causes_of(self._graph, node):
                raise self._refusal(node, f"an effect of {show(x)}, which would bias the estimate")
            raise self._refusal(
                node,
                f"which {show(x)} may cause, and that would bias the effect; if it comes "
                f"earlier, say so with {option('tier')}",
            )

    def for_tests(self, budget: Budget) -> tuple[list[str], list[str]]:
        """Return the nodes that the rows leave constant, and any others that change the model.

        A condition changes only how its nodes and their causes are spread. If those are all
        adjacent, the graph claims nothing about that.
        """
        learned = self._graph.learned
        record = learned.preparation if learned else None
        if not self.nodes or (record and set(record.where) == set(self._where)):
            return [], []
        measured = self._loaded(self.nodes, self._options.get("where", ()), budget)
        constant = [node for node in self.nodes if not measured.varies(node)]
        return constant, natural_order(
            {node for nodes in self._clauses if not self._is_harmless(nodes) for node in nodes}
        )

    def _is_harmless(self, nodes: Collection[str]) -> bool:
        graph = numbered(self._graph)
        parents, neighbors = graph.links.parents, graph.links.neighbors
        found = breadth_first(
            map(graph.skeleton.node, nodes), lambda v: (*parents[v], *neighbors[v])
        )
        return all(b in graph.skeleton.adjacent[a] for a, b in combinations(found, 2))

    def graph_to_fit(self, budget: Budget) -> ChainGraph:
        """Return the graph without the nodes that are constant, or refuse if it no longer holds."""
        graph, (constant, harmful) = self._graph, self.for_tests(budget)
        for node in harmful:
            raise self._refusal(
                node,
                "which can make nodes depend on each other that the graph keeps apart, and a fit "
                "cannot allow for that; `independences` can",
            )
        if caused := [node for node in self.nodes if graph.parents(node) and node not in constant]:
            warn(f"the weights of the arrows into {listed(caused)} hold only in these rows")
        if not constant:
            return graph
        warn(f"left out, as constant in the rows that are kept: {listed(constant)}")
        arrows, lines = (
            [pair for pair in pairs if set(pair).isdisjoint(constant)]
            for pairs in (graph.directed, graph.undirected)
        )
        return ChainGraph([node for node in graph.nodes if node not in constant], arrows, lines)


def _holding(question: Question, nodes: Collection[str]) -> Question:
    return question.but(selected={*question.selected, *nodes}, chosen=question.chosen)


def _sole_instrument(question: Question, nodes: set[str]) -> set[str]:
    """Return that one of some nodes which is the only way to the effect. It stays valid."""
    for node in natural_order(nodes) if leading_belief(question) == "drawn" else ():
        without = _holding(question, nodes - {node})
        ways = without.alternatives(without.finding("drawn")) or ()
        if ways and node in (instruments := without.instruments()[0]):
            if {*instruments, *(one.node for one in ways)} == {node}:
                return {node}
            if node in question.chosen:
                raise GraphError(
                    f"{option('where')} chooses the rows by {show(node)}, so that can be an "
                    "instrument only if it is the only one"
                )
            warn(f"as {option('where')} chooses the rows by {show(node)}, it is no instrument here")
    return set()

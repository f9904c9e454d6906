"""One run of a learner: sum up the data, search, and have the graph record how it came about."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from cgstrong.data.measurements import Measurements
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.strong.labelling import labelling_of, settled_edges
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.mixed import with_record, wrapped
from cgstrong.graph.provenance import Provenance
from cgstrong.learning.independence.orientation import learn_by_tests
from cgstrong.learning.learned import Learned
from cgstrong.learning.model_check import check_model
from cgstrong.learning.scores.choosing import counted_rows, score_for
from cgstrong.learning.scores.multinomial import MultinomialScore
from cgstrong.learning.search.permitted import EdgeKnowledge
from cgstrong.learning.search.stages import QUICK, THOROUGH, Found, search
from cgstrong.support.choices import Method
from cgstrong.support.clock import Budget
from cgstrong.support.errors import DataError, TimeLimitError, UsageError
from cgstrong.support.names import natural_order
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show_list

PreparedSearch = Callable[[Budget], Learned]  # it must pickle, to run in another process
_ALPHA = 0.01  # the usual level for PC: many tests are run, so 0.05 would keep too many edges


class Learner(NamedTuple):
    """The options of `learn`. `alpha` or `max_conditioning` selects the tests."""

    method: Method | None = None
    alpha: float | None = None
    max_conditioning: int | None = None
    dag: bool = False
    penalty: float = 1.0
    seed: int = 0

    @property
    def uses_tests(self) -> bool:
        """Whether the method is "tests"."""
        return self.method == "tests" or (self.alpha, self.max_conditioning) != (None, None)

    def changed_options(self) -> dict[str, Any]:
        """Return what a record must keep, for the search to be run again."""
        own = self._replace(method="tests" if self.uses_tests else None, seed=0)._asdict()
        return {name: value for name, value in own.items() if value != self._field_defaults[name]}

    def check(self, *, has_knowledge: bool) -> None:
        """Refuse options that the method would have to ignore."""
        if self.method == "score" and self.uses_tests:
            raise UsageError(
                f"{option('alpha')} and {option('max_conditioning')} belong to "
                f"{option('method', 'tests')}"
            )
        if self.uses_tests and (self.dag or self.penalty != 1 or has_knowledge):
            raise UsageError(
                f"the tests take no {option('dag')}, {option('penalty')} or knowledge; those "
                f"belong to {option('method', 'score')}"
            )

    def prepare(
        self,
        data: Measurements,
        known: Constraints | None,
        budget: Budget,
        *,
        is_resample: bool = False,
        hint: ChainGraph | None = None,
    ) -> PreparedSearch:
        """Sum up the data, and return the search that is left to do.

        The score search of a resample is a quick one, which tries the graph `hint` as well.
        """
        names = natural_order(data.names)
        if not self.uses_tests:
            score = score_for(data, names, self.penalty, budget, is_resample=is_resample)
            dag = self.dag or isinstance(score, MultinomialScore)
            if dag and known and not all(edge.directed for edge in known.required):
                raise UsageError("an undirected edge is required, but only DAGs are searched")
            effort = QUICK if is_resample else THOROUGH
            find = partial(search, names, score, seed=self.seed, dag=dag, effort=effort, hint=hint)
            return partial(_by_score, find, names, known)
        wide = [name for name in names if data.variable(name).is_wide]
        if wide:
            without = (
                "" if wide == list(names) else f", or leave them out with {option('drop', wide)}"
            )
            raise DataError(
                f"the tests take no category of more than two values, as {show_list(wide)}; use "
                f"{option('method', 'score')}{without}"
            )
        moments = data.regressors(names)
        return partial(learn_by_tests, moments, self.alpha or _ALPHA, self.max_conditioning)


def _by_score(
    find: Callable[..., Found], names: Sequence[str], known: Constraints | None, budget: Budget
) -> Learned:
    found = find(EdgeKnowledge(names, known), budget=budget)
    members = GraphClass(found.graph, known)
    graph = wrapped(ChainGraph, members.shown)
    try:
        tied, complete = _differing(members, found.rivals, budget), found.complete
    except TimeLimitError:
        tied, complete = set(), False
    return Learned(
        graph,
        (),
        0,
        complete=complete,
        method="score",
        known=known.knowledge if known else None,
        ties=tuple(edge for edge in graph.edges if edge in tied),
    )


def _differing(members: GraphClass, rivals: Sequence[ChainGraph], budget: Budget) -> set[Edge]:
    """Return the edges that a rival lacks or draws otherwise, or that are strong only here."""
    if not rivals:
        return set()
    shown, strong = set(_shown_edges(members)), set(settled_edges(members.labels))
    differing: set[Edge] = set()
    for graph in budget.over(rivals):
        rival = GraphClass(graph, members.known)
        differing |= shown.difference(_shown_edges(rival))
        differing |= strong.difference(settled_edges(rival.labels))
    return differing


def _shown_edges(members: GraphClass) -> Sequence[Edge]:
    return wrapped(ChainGraph, members.shown).edges


def unsettled_arrows(graph: ChainGraph, known: Constraints | None) -> list[Edge]:
    """Return the arrows of a learned graph that only keep it free of semidirected cycles."""
    if known is None:
        return []
    settled = set(labelling_of(GraphClass(graph, known).labels, known).graph.edges)
    return [edge for edge in graph.edges if edge not in settled]


def recorded(
    learned: Learned, learner: Learner, data: Measurements, known: Constraints | None
) -> Learned:
    """Check the model, and give the graph its record."""
    warnings = None
    if data.table:
        member = wrapped(ChainGraph, GraphClass(learned.graph, known).some_member("maximal"))
        is_gaussian = learner.uses_tests or counted_rows(data.table) is None
        warnings = check_model(data.table, member, is_gaussian=is_gaussian)
    record = Provenance(
        data.table.size if data.table else data.samples or 0,
        warnings,
        None if known is None else known.spelled_out(),
        complete=learned.complete,
        options=FrozenDict(learner.changed_options()),
        preparation=data.preparation,
        ties=learned.ties,
    )
    return replace(learned, graph=with_record(learned.graph, record))

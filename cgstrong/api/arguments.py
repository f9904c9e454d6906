"""What several public functions make of their arguments: nodes, readings of data, and a class."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from cgstrong.api.options.groups import DataReading, Facts
from cgstrong.api.options.keywords import note_unused, record
from cgstrong.api.options.kinds import whole_number
from cgstrong.api.options.known import joined, stated_knowledge
from cgstrong.data.options import Reading, Sampling
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.formats.conversion import GraphLike, as_chain_graph
from cgstrong.graph import MixedGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.hidden import latent_nodes
from cgstrong.graph.knowledge import Knowledge
from cgstrong.graph.mixed import node_named
from cgstrong.graph.precedence import is_unconfirmed
from cgstrong.support.caveats import Caveat, announce
from cgstrong.support.clock import Budget
from cgstrong.support.errors import ArgumentTypeError, DataError, UsageError
from cgstrong.support.names import Name, Names, NodeNames, as_names, split_names
from cgstrong.support.notes import warn_in_python
from cgstrong.support.suggestions import is_shell, option
from cgstrong.support.wording import kind_of, show

if TYPE_CHECKING:
    from cgstrong.causal.conclusion import Conclusion
    from cgstrong.estimation.results import Alternative, Estimate, TwoStage

_Choice = TypeVar("_Choice", bound=str)


def member_kind(members: _Choice, kinds: Sequence[str] = get_args(Kind)) -> _Choice:
    """Check the kind of member."""
    choices = f"{', '.join(map(repr, kinds[:-1]))} or {kinds[-1]!r}"
    if not isinstance(members, str):
        raise ArgumentTypeError(
            f"members must be {choices}, not {kind_of(members)}; pass data by name, as data=..."
        )
    if members not in kinds:
        raise UsageError(f"members must be {choices}, not {members!r}")
    return members


def list_limit(limit: object) -> int | None:
    """Check the most results to list."""
    return None if limit is None else whole_number(limit, "limit")


def nodes_named(graph: MixedGraph, names: Names) -> list[str]:
    """Return one node or several, as the graph spells them."""
    listed = split_names(as_names(names, graph.__contains__), graph.__contains__)
    return [node_named(graph, name) for name in listed]


def latent_named(graph: MixedGraph, names: Names) -> NodeNames:
    """Return the nodes without data: those named, and those that the graph marks."""
    return latent_nodes(graph, nodes_named(graph, names))


def reading_of(options: DataReading, *, by_graph: bool = True) -> Reading:
    """Return how to read data. The columns to read are chosen `by_graph`, or by the options."""
    reading = record(Reading, options)._replace(sampling=record(Sampling, options))
    if reading.samples is not None and not reading.covariance:
        note_unused(["samples"], f"without {option('covariance', True)}")
        reading = reading._replace(samples=None)
    if by_graph and reading.columns is not None:
        note_unused(["columns"], "here, as the question decides which columns are read")
        reading = reading._replace(columns=None)
    return reading


def effect_named(graph: MixedGraph, x: Name | None, y: Name | None) -> tuple[str, str] | None:
    """Check a treatment and an outcome that can be left out together."""
    if x is None and y is None:
        return None
    if x is None or y is None:
        raise UsageError(f"an effect needs both {option('x')} and {option('y')}")
    x, y = node_named(graph, x), node_named(graph, y)
    if x == y:
        raise UsageError(f"{show(x)} cannot be both the treatment and the outcome")
    return x, y


def class_of(graph: GraphLike, facts: Facts, budget: Budget, latent: Names = ()) -> GraphClass:
    """Return the class of any graph, narrowed by its record and by the facts."""
    with budget.in_force():
        chain = as_chain_graph(graph)
        shown = _shown(chain, facts.get("experiment"), latent)
        if shown is not None and is_unconfirmed(chain):
            raise UsageError(
                f"{option('experiment')} takes the arrows as true, but those of this learned graph "
                f"are unconfirmed; state a result with {option('require')} and {option('forbid')}"
            )
        recorded = chain.learned.knowledge if chain.learned else None
        known = joined([recorded, stated_knowledge(facts)])
        members = GraphClass(chain, constraints_on(chain.nodes, known), budget)
        return members if shown is None else members.supposing(Constraints(shown, chain.nodes))


def constraints_on(nodes: Sequence[str], known: Knowledge | None) -> Constraints | None:
    """Apply knowledge, if there is any, to some nodes."""
    return None if known is None else Constraints(known, nodes)


def _shown(graph: MixedGraph, experiment: Any, latent: Names) -> Knowledge | None:
    """Each experiment sets one node or several."""
    if experiment is None:
        return None
    from cgstrong.graph.experiments import shown_by

    is_list = isinstance(experiment, Iterable) and not isinstance(experiment, str)
    listed = experiment if is_list else [experiment]
    experiments = [nodes_named(graph, [one] if isinstance(one, str) else one) for one in listed]
    return shown_by(graph, experiments, latent_named(graph, latent)) if experiments else None


def withholding(x: str, one: Estimate | Alternative | TwoStage) -> str:
    """Say that the effect of a treatment, or of one of its levels, has no number."""
    own = getattr(one, "level", None)  # instruments take no treatment of several levels
    level = "" if own is None else f" = {show(own)}"
    return f"the effect of {show(x)}{level} is withheld: {one.reason}"


def withheld_in(found: Conclusion) -> Iterator[str]:
    """Say the same of each effect that a conclusion withholds."""
    yield from (withholding(one.treatment, one) for one in found.withheld)
    yield from (withholding(found.treatments[0], one) for one in found.withheld_ways)
    for one, part in found.withheld_subgroups:
        where = f"where {show(found.by or '')} = {show(part.level)}"
        yield f"{where}, {withholding(one.treatment, replace(one, reason=part.reason))}"


def announce_estimates(
    warnings: Sequence[Caveat] | None, withheld: Sequence[str], strict: bool
) -> None:
    """Tell a Python caller of the warnings of a result, and of an estimate that it withholds."""
    for cause in withheld[:1]:
        if strict and not is_shell():
            raise DataError(cause)
        warn_in_python(cause)
    announce(warnings, strict)

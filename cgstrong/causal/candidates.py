"""What `adjust` returns: the adjusting sets of a treatment, one of which is right."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from cgstrong.causal.adjustment import has_further_sets
from cgstrong.causal.conclusion import Conclusion
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.states import Kind
from cgstrong.graph import MixedGraph
from cgstrong.graph.mixed import marked_node, node_named
from cgstrong.graph.provenance import Provenance
from cgstrong.models.effect import Estimation
from cgstrong.support.caveats import Caveat
from cgstrong.support.errors import UsageError
from cgstrong.support.listing import Completion
from cgstrong.support.names import Name, NodeNames
from cgstrong.support.notes import is_heard, warn
from cgstrong.support.results import Shown
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show, show_list

if TYPE_CHECKING:
    from cgstrong.causal.bounds import Bounds


@dataclass(frozen=True, repr=False)
class Adjustment(Shown):
    """The adjusting sets of a treatment, and with data its effects, as `adjust` gives them.

    Attributes:
        treatment, outcome: The question. There may be no outcome.
        members: The kind of member that the sets come from, or "loose".
        sets: The sets, smallest first.
        complete: Whether all are listed.
        latent: The nodes without data.
        narrowed: Whether knowledge narrowed the class.
        bounds: With data, the `Bounds` of the outcome, or without one of every other node, ranked.
        samples, dropped: The fewest rows that an estimate used, and the most that one lost.
        levels: If the treatment is a category, its levels. The first is the reference.
        level, at, relearn: As they were passed.
        estimation: With data, the `Estimation`.
        warnings: A `Caveat` for each check that failed. None without rows to check.
        learned: If the graph was learned, its `Provenance`.
        graph: The graph as drawn.
        conclusion: The `Conclusion`. Of a ranking, it is that for the first outcome.

    >>> adjust(loads("A -> X"), "X").sets
    ((), ('A',))
    """

    treatment: str
    outcome: str | None
    members: Kind | Literal["loose"]
    sets: Iterable[NodeNames]
    complete: bool | Completion
    latent: NodeNames = ()
    narrowed: bool = False
    bounds: Mapping[str, Bounds] | None = None
    samples: int | None = None
    dropped: int = 0
    levels: tuple[str, ...] = ()
    level: float = 0.95
    at: float | None = None
    relearn: int = 0
    estimation: Estimation | None = None
    warnings: tuple[Caveat, ...] | None = None
    learned: Provenance | None = None
    graph: MixedGraph | None = field(default=None, compare=False)
    conclusion: Conclusion | None = field(default=None, compare=False)


class Ranking(Shown, dict[str, "Bounds"]):
    """The `Bounds` of each outcome, the surest effect first. It shows as a table."""

    adjustment: Adjustment


def treatment_and_outcome(
    graph: MixedGraph, x: Name | None, y: Name | None
) -> tuple[str, str | None]:
    """Return the nodes that the user names, or else those that the graph marks."""
    treatment = marked_node(graph, "exposure", "x") if x is None else node_named(graph, x)
    if treatment is None:
        raise UsageError(f"name the treatment with {option('x')}")
    outcome = marked_node(graph, "outcome", "y") if y is None else node_named(graph, y)
    if outcome == treatment and y is not None:
        raise UsageError(f"{show(treatment)} cannot be both the treatment and the outcome")
    return treatment, None if outcome == treatment else outcome


def give_advice(found: Adjustment, members: GraphClass, count: int, *, is_dag: bool) -> None:
    """Note what a reader of the `count` sets listed so far may take them for, and they are not."""
    # With knowledge, the look for further sets lists the maximal ones again.
    is_affordable = is_heard() and (members.known is None or found.complete)
    if found.members == "maximal" and is_affordable and has_further_sets(members, found.treatment):
        warn(
            "if edges may be correlated noise, other sets are possible; see "
            f"{option('members', 'all')}"
        )
    is_open = found.conclusion and found.conclusion.answer in ("several", "unknown")
    if found.outcome and count > 1 and is_open and is_dag and not members.graph.learned:
        warn(
            "one of these rows is right, and we cannot tell which, as equivalent graphs "
            "differ; if you trust the arrows as drawn, `identify` answers for the drawing"
        )
    roles = members.graph.roles
    if conditioned := [*roles.get("adjusted", ()), *roles.get("selected", ())]:
        warn(f"the marks adjusted and selected, on {show_list(conditioned)}, are not used")

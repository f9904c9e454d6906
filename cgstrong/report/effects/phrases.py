"""The names of an effect and of its set, which all sentences about it share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from cgstrong.causal.conclusion import Conclusion
from cgstrong.estimation.results import Estimate
from cgstrong.graph import Edge
from cgstrong.report.figures import (
    contrast,
    counted,
)
from cgstrong.report.tables import Lead, room_for
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import (
    in_words,
    listed,
    plural,
    show,
)

MOST_EDGES = 8  # on a screen
AVERAGE = "That is the average slope. The effect is no straight line."
NO_SHARE = "The total effect may be 0, so the share that is mediated cannot be estimated."


def effect_named(found: Conclusion, one: Estimate | None = None) -> str:
    """Name the effect that was asked for, or that of one treatment and level."""
    causes = contrast(one.treatment, one.level, one.reference) if one else listed(found.treatments)
    whose = " among the treated" if found.among == "treated" else ""
    if whose and one and one.level is not None:
        whose += f" ({show(one.level)})"
    if found.outcome is None:
        return f"effects of {causes}{whose}"
    outcome = counted(found.outcome, found.outcome_level)
    fixed = [x for x in found.treatments if one and x != one.treatment]
    held = f" (with {listed(fixed)} held fixed)" if fixed else ""
    return f"{'direct effect' if found.direct else 'effect'} of {causes} on {outcome}{whose}{held}"


def headed(text: str) -> Lead:
    """`capitalize` would put the names in lower case."""
    return Lead(text[0].upper() + text[1:])


def adjusting_for(found: Conclusion, nodes: NodeNames) -> str:
    """Name a set, and those of its nodes that have no data."""
    hidden = [node for node in nodes if node in found.latent]
    return listed(nodes) + (f" (latent: {listed(hidden)})" if hidden else "")


def controls_used(found: Conclusion, nodes: NodeNames) -> str:
    """Say what was adjusted for."""
    return f"Adjusted for {adjusting_for(found, nodes)}." if nodes else "No controls were needed."


def some_edges(edges: Sequence[Edge]) -> str:
    """List as many edges as there is room for."""
    shown = edges[: room_for(MOST_EDGES)]
    rest = len(edges) - len(shown)
    return in_words([*shown, plural(rest, "more edge")] if rest else shown)


def shared_and_own(said: Mapping[str, Sequence[str]]) -> tuple[list[str], dict[str, list[str]]]:
    """Split the sentences on some outcomes into those that all have, and the rest of each."""
    first, *others = said.values()
    shared = [line for line in first if all(line in lines for lines in others)]
    own = {key: [line for line in lines if line not in shared] for key, lines in said.items()}
    return shared, {key: lines for key, lines in own.items() if lines}

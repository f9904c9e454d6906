"""The names of an effect and of its set, which all sentences about it share."""

from __future__ import annotations

from cgstrong.causal.conclusion import Conclusion
from cgstrong.estimation.results import Estimate
from cgstrong.report.figures import (
    contrast,
    counted,
)
from cgstrong.report.tables import Lead
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import (
    listed,
    show,
)

AVERAGE = "That is the average slope. The effect is no straight line."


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

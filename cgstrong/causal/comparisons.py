"""Which further analyses can stand beside a conclusion."""

from __future__ import annotations

from dataclasses import replace

from cgstrong.causal.conclusion import Conclusion
from cgstrong.estimation.comparisons import (
    Compared,
    among_the_treated,
    beside_adjusting,
    beside_instruments,
)
from cgstrong.estimation.estimator import Estimator
from cgstrong.support.notes import listening
from cgstrong.support.results import FrozenDict


def with_comparisons(found: Conclusion, estimator: Estimator) -> Conclusion:
    """Add them. An effect that has no number gets none, as a reader would take one for it."""
    x, y, compared = found.treatments[0], found.outcome or "", Compared()
    made = [one for one in found.estimates if not (one.withheld or one.vanishes)]
    with listening(None):  # the main estimate has given the notes on these rows
        if found.answer == "adjust" and made:
            is_plain = not (found.direct or found.treatments[1:] or found.among == "treated")
            # Its interval would lack the doubt about the graph.
            if is_plain and not found.resamples:
                compared |= among_the_treated(estimator, made[0], y)
            compared |= beside_adjusting(estimator, found.estimates, y)
        elif found.two_stage and not found.two_stage.withheld:
            compared |= beside_instruments(estimator, found.two_stage, x, y)
    return replace(found, comparisons=FrozenDict(compared))

"""Which options of an estimate can go together, and with a covariance."""

from __future__ import annotations

from cgstrong.estimation.results import EstimateOptions, Estimation
from cgstrong.support.choices import Errors
from cgstrong.support.errors import UsageError
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import in_words


def estimation_of(options: EstimateOptions, *, has_rows: bool) -> Estimation:
    """Return how to estimate, or refuse the options."""
    errors, cluster, weights, flexible, *_ = options
    richer = [option("flexible")] * flexible
    richer += [option("among", "treated")] * (options.among == "treated")
    of_rows = [*richer, *[option("errors", errors)] * (errors == "robust")]
    of_rows += [option("by")] * bool(options.by)
    if of_rows and not has_rows:
        raise UsageError(f"{of_rows[0]} needs the rows, and a covariance has none")
    robust = [option(name) for name in ("cluster", "weights") if getattr(options, name)] + richer
    if errors == "classical" and robust:
        raise UsageError(f"{option('errors', errors)} cannot go with {in_words(robust, 'or')}")
    if options.at is not None and richer:
        raise UsageError(
            f"{option('at')} takes the effect to be the same in all rows, so it cannot go with "
            f"{richer[0]}"
        )
    if richer[1:]:
        warn(f"{richer[0]} has no effect with {richer[1]}, which allows for curves already")
    usual: Errors = "robust" if has_rows else "classical"
    return Estimation(errors or usual, cluster, weights, flexible, options.among, options.by)

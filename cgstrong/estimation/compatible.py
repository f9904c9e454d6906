"""Which options of an estimate can go together, and with a covariance."""

from __future__ import annotations

from cgstrong.estimation.results import EstimateOptions, Estimation
from cgstrong.support.errors import UsageError
from cgstrong.support.suggestions import option
from cgstrong.support.wording import in_words


def estimation_of(options: EstimateOptions, *, has_rows: bool) -> Estimation:
    """Return how to estimate, or refuse the options."""
    errors, cluster, weights, flexible, *_ = options
    richer = [option("flexible")] if flexible else []
    if options.among == "treated":
        richer.append(option("among", "treated"))
    of_rows = list(richer)
    if errors == "robust":
        of_rows.append(option("errors", errors))
    if options.by:
        of_rows.append(option("by"))
    if of_rows and not has_rows:
        raise UsageError(f"{of_rows[0]} needs the rows, and a covariance has none")
    robust = [option(name) for name in ("cluster", "weights") if getattr(options, name)] + richer
    if errors == "classical" and robust:
        raise UsageError(f"{option('errors', errors)} cannot go with {in_words(robust, 'or')}")
    if options.at is not None and options.among == "treated":
        raise UsageError(f"{option('at')} is for all rows, so it cannot go with {richer[-1]}")
    errors = errors or ("robust" if has_rows else "classical")
    flexible = False if errors == "classical" else flexible
    asked = options.among, options.by, options.frequencies, options.where_outside
    return Estimation(errors, cluster, weights, flexible, *asked)

"""The options of an estimate: as they were asked, which go together, and as they were used."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cgstrong.support.choices import Among, Cluster, Errors
from cgstrong.support.errors import UsageError
from cgstrong.support.names import NodeNames
from cgstrong.support.preparation import Preparation
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.wording import in_words


class EstimateOptions(NamedTuple):
    """What a caller asked of the estimates."""

    errors: Errors | None = None
    cluster: Cluster = None
    weights: str | None = None
    flexible: bool | None = None
    level: float = 0.95
    at: float | None = None
    numeric: tuple[str, ...] = ()
    among: Among = "all"
    by: str | None = None
    frequencies: str | None = None
    where_outside: NodeNames = ()


@dataclass(frozen=True)
class Estimation:
    """How the effects of one result were estimated.

    Attributes:
        errors: "robust" or "classical".
        cluster, weights, frequencies: The columns that were named. Two clusters are a tuple, and
            False means that the rows were taken as independent.
        flexible: Whether that model or least squares was forced. None if the rows chose.
        among, by: Whose effect it is, "all" or "treated", and the column of any subgroups.
        preparation: With `where` or `derive`, their `Preparation`.
        where_outside: The columns in `where` that the graph lacks. Treatment and outcome are
            assumed not to affect them.
        variable_labels: The label of each column, if a file of Stata or SPSS gives it one.

    >>> graph = loads("Z -> X -> Y <- Z")
    >>> how = identify(graph, "X", "Y", data=simulate(graph, 100), flexible=True).estimation
    >>> how.errors, how.among, how.flexible
    ('robust', 'all', True)
    """

    errors: Errors
    cluster: Cluster = None
    weights: str | None = None
    flexible: bool | None = None
    among: Among = "all"
    by: str | None = None
    frequencies: str | None = None
    where_outside: NodeNames = ()
    preparation: Preparation | None = None
    variable_labels: Mapping[str, str] = field(default_factory=FrozenDict, repr=False)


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

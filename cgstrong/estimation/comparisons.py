"""The further analyses that a table sets beside the main estimate."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from cgstrong.data.measurements import Measurements
from cgstrong.estimation.clusters import Clustering
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.labels import as_labels
from cgstrong.estimation.results import Estimate, Estimated, TwoStage
from cgstrong.estimation.two_stage import by_instruments
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames

Compared = dict[str, tuple[Estimate | TwoStage, ...]]


def beside_adjusting(estimator: Estimator, main: Sequence[Estimate], y: str) -> Compared:
    """Return least squares and the unadjusted contrast, where they differ from the `main` ones."""
    treatments, first = list(dict.fromkeys(one.treatment for one in main)), main[0]
    plain = _plain(estimator, first, [*treatments, y, *first.adjust])
    by_level = {one.treatment for one in main if one.by_value}
    standing = [(one.treatment, one.level) for one in main if not (one.withheld or one.vanishes)]
    sets: dict[str, NodeNames] = {}
    if any(one.allows for one in main):
        sets["least_squares"] = first.adjust
    if first.adjust:
        sets["unadjusted"] = ()
    found = Compared()
    for kind, adjust in sets.items():
        with suppress(DataError):
            made = plain.effects(treatments, y, adjust, by_level)
            found[kind] = tuple(made[key] for key in standing if key in made)
    return found


def among_the_treated(estimator: Estimator, main: Estimate, y: str) -> Compared:
    """Return what asking for the treated alone gives, if it can differ from the `main` estimate."""
    # Fixed effects have no chances of treatment, and so cannot tell whose effect they give.
    if main.overlap is None or estimator.how.flexible is False:
        return {}
    with suppress(DataError):  # two words may leave open who is treated
        own = Estimator(estimator.data, estimator.options._replace(among="treated", at=None))
        return {"treated": (*own.effects([main.treatment], y, main.adjust).values(),)}
    return {}


def beside_instruments(estimator: Estimator, main: TwoStage, x: str, y: str) -> Compared:
    """Return the usual two stages if the `main` estimate is richer, and what ignores the cause."""
    plain, found = _plain(estimator, main, [*main.instruments, x, y, *main.adjust]), Compared()
    with suppress(DataError):
        if main.allows:
            found["linear_2sls"] = (by_instruments(plain, main.instruments, x, y, main.adjust),)
    with suppress(DataError):
        if main.adjust:
            found["least_squares"] = (*plain.effects([x], y, main.adjust).values(),)
        found["unadjusted"] = (*plain.effects([x], y, ()).values(),)
    return found


def _plain(estimator: Estimator, main: Estimated, names: Sequence[str]) -> Estimator:
    """Return least squares in the rows of an estimate, with its clusters and its fixed effects."""
    options = estimator.options._replace(flexible=False, among="all", at=None, by=None)
    if estimator.table is None:
        return Estimator(estimator.data, options)
    rows = estimator.table.complete(names, along=estimator.table.names)
    rows = Clustering(main.clustered_by, main.time_blocks).applied(rows)
    rows = as_labels(rows.only(names, with_labels=False), main.labels)
    return Estimator(Measurements(rows), options._replace(cluster=options.cluster or False))

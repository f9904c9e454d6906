"""``cgstrong adjust``."""

from __future__ import annotations

import os
from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import TEXT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.effects.sets import ShownSets

_GROUPS = {
    "Less common": ("covariance", "latent", "at", "loose", "limit"),
    "Doubt about the graph": ("relearn", *options.LEARNING),
}


@options.one_node("treatment", "`identify` takes several treatments at once")
@options.one_node("outcome", "with data and no -y, every outcome is ranked; see also `identify`")
@options.members("maximal")
@click.option("--loose", is_flag=True, help="Try every set of the nodes within two edges of X.")
@options.latent
@options.known
@options.sources
@options.declared("at", *options.ESTIMATING, "relearn", *options.LEARNING)
@options.limit
@options.time_limit
@options.on_graphs(TEXT_FORMATS, "table")
def answer(source: Source, *, resampling_jobs: int | None = None, **asked: Any) -> Answer:
    """Give the range of an effect over all equivalent graphs.

    Each graph has its own set to adjust for. One of them is right, and observed data cannot tell
    which. If you trust your graph as drawn, use identify. With data but no -y, rank all outcomes.
    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong adjust sample_graphs/asthma.dot -x smog --members all
      cgstrong adjust sample_graphs/asthma.dot -x smog -y absence \\
        --data sample_graphs/data/asthma.csv
    """
    source.budget.allow_searches(1 + asked.get("relearn", 0))
    asked.update(each_set=source.settings.format != "text", jobs=resampling_jobs)
    found = cgstrong.adjust(source.document, **source.streaming(), **asked)
    source.pass_on_warnings(found.warnings)
    if found.bounds is None:
        return ShownSets(found).answer(source.settings.format)
    from cgstrong.report.effects.bounds import EffectsReport

    return EffectsReport(found).answer(source.settings.format)


def _settle(given: dict[str, Any]) -> None:
    if given["loose"] and given["members"]:
        raise click.UsageError("--loose does not look at members: drop --members.")
    # Workers go to the files of a batch if there are several, and else to the resamples.
    first, *others = given["paths"]
    if given["relearn"] and not (others or os.path.isdir(first)):
        given["resampling_jobs"] = given["jobs"]


command = as_command(answer, _settle, groups=_GROUPS)

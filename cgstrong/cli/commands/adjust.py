"""``cgstrong adjust``."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from typing import Any

import click

import cgstrong
from cgstrong.cli import measured, options
from cgstrong.cli.batch.runner import run
from cgstrong.cli.help import Command
from cgstrong.cli.known import known
from cgstrong.cli.options import TEXT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.cli.status import Status
from cgstrong.report.answer import Answer
from cgstrong.report.effects.sets import ShownSets

_GROUPS = {
    "Less common": ("--covariance", "--latent", "--at", "--loose", "--limit"),
    "Doubt about the graph": (
        "--relearn",
        *("--method", "--dag", "--penalty", "--seed", "--alpha", "--max-conditioning"),
    ),
}


@click.command("adjust", cls=Command, groups=_GROUPS)
@options.one_node("treatment", "`identify` takes several treatments at once")
@options.one_node("outcome", "with data and no -y, every outcome is ranked; see also `identify`")
@options.members("maximal")
@click.option("--loose", is_flag=True, help="Try every set of the nodes within two edges of X.")
@options.latent
@known
@measured.sources
@options.declared("at")
@measured.estimating
@options.declared("relearn")
@options.learner
@options.limit
@options.time_limit
@options.writing(TEXT_FORMATS, "table")
@options.batch
@options.reading
def command(paths: Sequence[str], **given: Any) -> Status:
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
    measured.settle(given, paths)
    if given["loose"] and given["members"]:
        raise click.UsageError("--loose does not look at members: drop --members.")
    # Workers go to the files of a batch if there are several, and else to the resamples.
    if given["relearn"] and not (paths[1:] or os.path.isdir(paths[0])):
        return run(partial(answer, jobs=given["jobs"]), paths, given)
    return run(answer, paths, given)


def answer(source: Source, **asked: Any) -> Answer:
    """Return the sets, or the effects if there are measurements."""
    source.budget.allow_searches(1 + asked.get("relearn", 0))
    asked["each_set"] = source.settings.format != "text"
    found = cgstrong.adjust(source.document, **source.streaming(), **asked)
    source.pass_on_warnings(found.warnings)
    if found.bounds is None:
        return ShownSets(found).answer(source.settings.format)
    from cgstrong.report.effects.bounds import EffectsReport

    return EffectsReport(found).answer(source.settings.format)

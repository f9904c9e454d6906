"""``cgstrong adjust``."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from typing import Any

import click

import cgstrong
from cgstrong.cli import learning, measured, options
from cgstrong.cli.batch.runner import run
from cgstrong.cli.help import Command
from cgstrong.cli.known import known
from cgstrong.cli.options import REPORT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.cli.status import Status
from cgstrong.report.answer import Answer
from cgstrong.report.sets import ShownSets


@click.command("adjust", cls=Command)
@options.one_node("treatment", "`identify` takes several treatments at once")
@options.one_node("outcome", "with data and no -y, every outcome is ranked; see also `identify`")
@options.members("maximal")
@click.option("--loose", is_flag=True, help="Take all subsets of Ad(X) and Ad(Ad(X)) instead.")
@options.latent
@known
@measured.sources
@click.option(
    "--at",
    type=float,
    callback=options.finite,
    metavar="VALUE",
    help="Add the mean and standard deviation of Y under do(X = VALUE).",
)
@measured.estimating
@click.option(
    "--relearn",
    type=click.IntRange(2, 10**6),
    metavar="N",
    help="Learn and bound again on N resamples, for an interval that doubts the graph too.",
)
@learning.learner
@options.limit
@options.time_limit
@options.writing(REPORT_FORMATS, "table")
@options.batch
@options.reading
def command(paths: Sequence[str], **given: Any) -> Status:
    """Give the adjusting sets of X, and with data the bounds of its effect.

    One of the sets is right, and the class does not tell which; for sets that are each valid, see
    identify. With data but without -y, give the bounds for every other node, ranked.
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
    source.allow_searches(1 + asked.get("relearn", 0))
    found = cgstrong.adjust(source.document, **source.streaming(), **asked)
    source.heed(found.warnings)
    if found.bounds is None:
        return ShownSets(found).answer()
    from cgstrong.report.effects import EffectsReport

    return EffectsReport(found).answer(source.settings.format)

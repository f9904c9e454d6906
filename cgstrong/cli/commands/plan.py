"""``cgstrong plan``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.batch.runner import run
from cgstrong.cli.help import Command
from cgstrong.cli.options import TEXT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.cli.status import Status
from cgstrong.report.answer import Answer
from cgstrong.report.effects.plans import plan_answer


@click.command("plan", cls=Command)
@click.option(
    "--members",
    type=click.Choice(("all", "maximal")),
    help="All equivalent graphs (the default), or only those with the most arrows.",
)
@options.repeatable("--candidate", metavar="X", text="A node that can be set (default: any).")
@options.repeatable("--not", "not_", metavar="X", text="A node that cannot be set.")
@options.effect("With -y, tell which experiments identify its effect.")
@options.latent
@options.known
@click.option(
    "--limit",
    type=click.IntRange(0),
    metavar="N",
    help="Skip a node with more outcomes, if they are hard to count (default 10,000; 0: never).",
)
@options.time_limit
@options.writing(TEXT_FORMATS, "table")
@options.batch
@options.reading
def command(paths: Sequence[str], **given: Any) -> Status:
    """Rank the experiments that would settle open edges.

    An experiment sets one node at random, and shows which adjacent nodes it causes.
    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong plan sample_graphs/asthma.dot
      cgstrong plan sample_graphs/asthma.dot -x smog -y absence --not smog
    """
    return run(answer, paths, given)


def answer(source: Source, **asked: Any) -> Answer:
    """Return the ranking."""
    found = cgstrong.plan(source.graph, limit=source.limit, **asked)
    return plan_answer(found, source.settings.format)

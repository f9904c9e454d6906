"""``cgstrong plan``."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import TEXT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.effects.plans import plan_answer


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
@options.whole_number(
    "--limit",
    "N",
    "Skip a node with more outcomes, if they are hard to count (default 10,000; 0: never).",
)
@options.time_limit
@options.on_graphs(TEXT_FORMATS, "table")
def answer(source: Source, **asked: Any) -> Answer:
    """Rank the experiments that would settle open edges.

    An experiment sets one node at random, and shows which adjacent nodes it causes.
    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong plan sample_graphs/asthma.dot
      cgstrong plan sample_graphs/asthma.dot -x smog -y absence --not smog
    """
    found = cgstrong.plan(source.graph, limit=source.limit, **asked)
    return plan_answer(found, source.settings.format)


command = as_command(answer)

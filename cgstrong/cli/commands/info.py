"""``cgstrong info``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.batch.runner import run
from cgstrong.cli.help import Command
from cgstrong.cli.options import REPORT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.cli.status import Status
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import summary_answer


@click.command("info", cls=Command)
@options.writing(REPORT_FORMATS, "table")
@options.batch
@options.reading
def command(paths: Sequence[str], **given: Any) -> Status:
    """Give a graph's size, components, triplexes and kind.

    The kind is DAG, CPDAG, essential graph, chain graph, or none, with the reason.

    \b
    Example:
      cgstrong info sample_graphs -f csv
    """
    return run(answer, paths, given)


def answer(source: Source) -> Answer:
    """Return the summary."""
    return summary_answer(cgstrong.summarize(source.mixed))

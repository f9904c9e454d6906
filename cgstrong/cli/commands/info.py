"""``cgstrong info``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from cgstrong.cli import options
from cgstrong.cli.batch.runner import run
from cgstrong.cli.help import Command
from cgstrong.cli.options import REPORT_FORMATS, settings_from
from cgstrong.cli.source import Source
from cgstrong.cli.status import Status
from cgstrong.equivalence.summary import summarize
from cgstrong.graph.mixed import numbered
from cgstrong.report.answer import Answer
from cgstrong.report.tables import Table


@click.command("info", cls=Command)
@options.writing(REPORT_FORMATS, "table")
@options.batch
@options.reading
def command(paths: Sequence[str], **shared: Any) -> Status:
    """Give a graph's size, components, triplexes and kind.

    The kind is DAG, CPDAG, essential graph, chain graph, or none, with the reason.

    \b
    Example:
      cgstrong info sample_graphs -f csv
    """
    return run(answer, paths, settings_from(shared, REPORT_FORMATS, "table"))


def answer(source: Source) -> Answer:
    """Return the summary."""
    facts = summarize(numbered(source.mixed))._asdict()
    rows = [
        (key.replace("_", " "), f"{value:,}" if isinstance(value, int) else value)
        for key, value in facts.items()
    ]
    return Answer(
        lambda: [Table(("property", "value"), rows)],
        lambda: [facts],
        lambda: [tuple(facts), tuple(facts.values())],
    )

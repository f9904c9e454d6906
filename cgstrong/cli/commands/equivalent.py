"""``cgstrong equivalent``."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.batch.runner import run_one
from cgstrong.cli.help import Command
from cgstrong.cli.options import FILE, REPORT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.cli.status import Status
from cgstrong.report.answer import Answer
from cgstrong.report.classes.comparisons import differences_answer


@click.command("equivalent", cls=Command)
@click.argument("first", type=FILE)
@click.argument("second", type=FILE)
@options.writing(REPORT_FORMATS, "table")
@options.reading
def command(first: str, **given: Any) -> Status:
    """Tell whether two graphs are Markov equivalent.

    If not, list the nodes, adjacencies and triplexes that differ, and exit 1.

    \b
    Example:
      cgstrong equivalent sample_graphs/flag.dot sample_graphs/collider.txt
    """
    return run_one(answer, first, given, [given["second"]])


def answer(source: Source, *, second: str) -> Answer:
    """Return the verdict and the evidence."""
    found = cgstrong.differences(source.graph, source.other_graph(second))
    source.answer_is(found.equivalent)
    return differences_answer(found)

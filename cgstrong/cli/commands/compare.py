"""``cgstrong compare``."""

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
from cgstrong.report.classes.comparisons import comparison_answer


@click.command("compare", cls=Command)
@click.argument("found", type=FILE)
@click.argument("truth", type=FILE)
@options.writing(REPORT_FORMATS, "table")
@options.reading
def command(found: str, **given: Any) -> Status:
    """Tell how far apart the classes of two graphs are.

    List the edges of their essential graphs that differ in kind or in label.

    \b
    Example:
      cgstrong compare sample_graphs/collider.txt sample_graphs/collider_with_child.txt
    """
    return run_one(answer, found, given, [given["truth"]])


def answer(source: Source, *, truth: str) -> Answer:
    """Return the comparison."""
    return comparison_answer(cgstrong.compare(source.graph, source.other_graph(truth)))

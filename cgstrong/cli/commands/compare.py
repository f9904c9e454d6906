"""``cgstrong compare``."""

from __future__ import annotations

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import FILE, REPORT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.classes.comparisons import comparison_answer


@click.argument("path", metavar="FOUND", type=FILE)
@click.argument("other", metavar="TRUTH", type=FILE)
@options.on_one_graph(REPORT_FORMATS, "table")
def answer(source: Source, *, other: str) -> Answer:
    """Tell how far apart the classes of two graphs are.

    List the edges of their essential graphs that differ in kind or in label.

    \b
    Example:
      cgstrong compare sample_graphs/collider.txt sample_graphs/collider_with_child.txt
    """
    return comparison_answer(cgstrong.compare(source.graph, source.other_graph(other)))


command = as_command(answer)

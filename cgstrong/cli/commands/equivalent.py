"""``cgstrong equivalent``."""

from __future__ import annotations

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import FILE, REPORT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.classes.comparisons import differences_answer


@click.argument("path", metavar="FIRST", type=FILE)
@click.argument("other", metavar="SECOND", type=FILE)
@options.on_one_graph(REPORT_FORMATS, "table")
def answer(source: Source, *, other: str) -> Answer:
    """Tell whether two graphs are Markov equivalent.

    If not, list the nodes, adjacencies and triplexes that differ, and exit 1.

    \b
    Example:
      cgstrong equivalent sample_graphs/flag.dot sample_graphs/collider.txt
    """
    found = cgstrong.differences(source.graph, source.other_graph(other))
    source.answer_is(found.equivalent)
    return differences_answer(found)


command = as_command(answer)

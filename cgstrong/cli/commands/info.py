"""``cgstrong info``."""

from __future__ import annotations

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import REPORT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import summary_answer


@options.on_graphs(REPORT_FORMATS, "table")
def answer(source: Source) -> Answer:
    """Give a graph's size, components, triplexes and kind.

    The kind is DAG, CPDAG, essential graph, chain graph, or none, with the reason.

    \b
    Example:
      cgstrong info sample_graphs -f csv
    """
    return summary_answer(cgstrong.summarize(source.mixed))


command = as_command(answer)

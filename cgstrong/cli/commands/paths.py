"""``cgstrong paths``."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import FILE, REPORT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.classes.routes import paths_answer


@click.argument("path", type=FILE)
@click.option("--from", "start", required=True, metavar="X", help="Where the paths start.")
@click.option("--to", "end", metavar="Y", help="Where they end.")
@options.limit
@options.known
@options.time_limit
@options.on_one_graph(REPORT_FORMATS, "table")
def answer(source: Source, *, start: str, end: str | None = None, **asked: Any) -> Answer:
    """List the causal paths that every member has.

    All their arrows are strong. Without --to, give a shortest one to each node reached.

    \b
    Example:
      cgstrong paths sample_graphs/asthma.dot --from asthma
    """
    paths = cgstrong.strong_paths(source.graph, start, end, **asked)
    return paths_answer(source.listing(paths, "paths"), start, end)


command = as_command(answer)

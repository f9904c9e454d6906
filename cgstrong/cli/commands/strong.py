"""``cgstrong strong``."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import CLASS_FORMATS
from cgstrong.cli.source import Source
from cgstrong.notes import warn
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import graph_answer

# The formats that have no room for reasons, and the page, which always has them.
_NO_REASONS = ("tetrad", "dagitty", "mermaid", "html", "svg", "png", "pdf")


@click.option("--explain", is_flag=True, help="Give a one-line reason for each edge.")
@options.known
@options.time_limit
@options.keep_attributes
@options.on_graphs(("text", *CLASS_FORMATS), "table")
def answer(source: Source, **asked: Any) -> Answer:
    """Label each edge of the essential graph strong or not.

    An edge is strong if every member of the class has it.
    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong strong sample_graphs/asthma.dot --explain
      cgstrong strong sample_graphs/asthma.dot -o report.html
      cgstrong strong sample_graphs --out-dir expected
      cgstrong strong sample_graphs --out-dir expected --check
    """
    if asked["explain"] and (name := source.settings.format) in _NO_REASONS:
        warn(f"--explain has no effect on {name}")
    labelling = cgstrong.label_edges(source.graph, **asked)
    return graph_answer(source.origin(with_support=True).annotated(labelling))


command = as_command(answer)

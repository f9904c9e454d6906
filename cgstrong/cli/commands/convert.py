"""``cgstrong convert``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from cgstrong.cli import options
from cgstrong.cli.batch.runner import run
from cgstrong.cli.help import Command
from cgstrong.cli.options import GRAPH_FORMATS
from cgstrong.cli.source import Source
from cgstrong.cli.status import Status
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import graph_answer


@click.command("convert", cls=Command)
@options.keep_attributes
@options.writing(GRAPH_FORMATS, "dot")
@options.batch
@options.reading
def command(paths: Sequence[str], **given: Any) -> Status:
    """Write the graph as read, chain graph or not.

    \b
    Example:
      cgstrong convert sample_graphs/asthma.dot -f tetrad
    """
    return run(answer, paths, {**given, "bidirected_as_hidden": True})


def answer(source: Source) -> Answer:
    """Return the graph."""
    return graph_answer(source.origin().annotated(source.mixed))

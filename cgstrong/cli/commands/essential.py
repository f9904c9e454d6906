"""``cgstrong essential``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.batch.runner import run
from cgstrong.cli.help import Command
from cgstrong.cli.known import experiment
from cgstrong.cli.options import GRAPH_FORMATS
from cgstrong.cli.source import Source
from cgstrong.cli.status import Status
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import graph_answer


@click.command("essential", cls=Command)
@click.option(
    "--deflagged",
    is_flag=True,
    help="Give the equivalent graph with the fewest patterns a -> b -- c instead.",
)
@experiment
@options.time_limit
@options.keep_attributes
@options.writing(GRAPH_FORMATS, "dot")
@options.batch
@options.reading
def command(paths: Sequence[str], **given: Any) -> Status:
    """Build the essential graph of the class.

    It has A -> B where some member has that arrow and none has B -> A. For a DAG it is the CPDAG.
    PATHS are files, directories, or - for standard input.

    \b
    Example:
      cgstrong essential sample_graphs/flag.dot -f edges
    """
    if given["deflagged"] and given["experiment"]:
        raise click.UsageError("--deflagged is of the whole class, so it takes no --experiment.")
    return run(answer, paths, given)


def answer(source: Source, *, deflagged: bool, **asked: Any) -> Answer:
    """Return the graph that stands for the class."""
    build = cgstrong.largest_deflagged_graph if deflagged else cgstrong.essential_graph
    return graph_answer(source.origin().annotated(build(source.graph, **asked)))

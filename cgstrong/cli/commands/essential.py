"""``cgstrong essential``."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import GRAPH_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import graph_answer


@click.option(
    "--deflagged",
    is_flag=True,
    help="Give the equivalent graph with the fewest patterns a -> b -- c instead.",
)
@options.declared("experiment")
@options.time_limit
@options.keep_attributes
@options.on_graphs(GRAPH_FORMATS, "dot")
def answer(source: Source, *, deflagged: bool, **asked: Any) -> Answer:
    """Build the essential graph of the class.

    It has A -> B where some member has that arrow and none has B -> A. For a DAG it is the CPDAG.
    PATHS are files, directories, or - for standard input.

    \b
    Example:
      cgstrong essential sample_graphs/flag.dot -f edges
    """
    build = cgstrong.largest_deflagged_graph if deflagged else cgstrong.essential_graph
    return graph_answer(source.origin().annotated(build(source.graph, **asked)))


def _settle(given: dict[str, Any]) -> None:
    if given["deflagged"] and given["experiment"]:
        raise click.UsageError("--deflagged is of the whole class, so it takes no --experiment.")


command = as_command(answer, _settle)

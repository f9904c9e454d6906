"""``cgstrong essential``."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import click

from cgstrong.cli import options
from cgstrong.cli.batch.runner import run
from cgstrong.cli.help import Command
from cgstrong.cli.options import GRAPH_FORMATS, settings_from
from cgstrong.cli.source import Source
from cgstrong.cli.status import Status
from cgstrong.equivalence.essential import essential_graph
from cgstrong.equivalence.strong.deflagged import largest_deflagged_graph
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import numbered, wrapped
from cgstrong.report.answer import Answer, graph_answer


@click.command("essential", cls=Command)
@click.option("--deflagged", is_flag=True, help="Give the largest deflagged graph instead.")
@options.time_limit
@options.keep_attributes
@options.writing(GRAPH_FORMATS, "dot")
@options.batch
@options.reading
def command(paths: Sequence[str], deflagged: bool, **shared: Any) -> Status:
    """Build the essential graph of the class.

    It has A -> B where some member has that arrow and none has B -> A. For a DAG it is the CPDAG.
    PATHS are files, directories, or - for standard input.

    \b
    Example:
      cgstrong essential sample_graphs/flag.dot -f edges
    """
    settings = settings_from(shared, GRAPH_FORMATS, "dot")
    return run(partial(answer, deflagged=deflagged), paths, settings)


def answer(source: Source, *, deflagged: bool) -> Answer:
    """Return the graph that stands for the class."""
    build = largest_deflagged_graph if deflagged else essential_graph
    with source.budget.in_force():
        return graph_answer(source.annotate(wrapped(ChainGraph, build(numbered(source.graph)))))

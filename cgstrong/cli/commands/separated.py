"""``cgstrong separated``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import FILE, REPORT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.names import split_names
from cgstrong.report.answer import Answer
from cgstrong.report.classes.routes import route_answer, separator_answer


@click.argument("path", type=FILE)
@click.argument("x")
@click.argument("y")
@options.repeatable("--given", metavar="Z", text="A node to condition on.")
@click.option(
    "--find", is_flag=True, help="Find a minimal set of observed nodes that separates them."
)
@options.latent
@options.on_one_graph(REPORT_FORMATS, "table")
def answer(
    source: Source, *, x: str, y: str, find: bool, given: Sequence[str] = (), **more: Any
) -> Answer:
    """Tell whether X and Y are separated.

    If not, show an open route, and exit 1. A <-> is read as a hidden common cause.

    \b
    Example:
      cgstrong separated sample_graphs/asthma.dot genes cough --given asthma --given smog
    """
    graph = source.graph
    graph.edge(x, y)  # refuses a list, as each is one node
    given = split_names(given, graph.__contains__)
    if find:
        found = cgstrong.separator(graph, x, y, given, **more)
        source.answer_is(found is not None)
        return separator_answer(found, x, y)
    route = cgstrong.open_route(graph, x, y, given)
    source.answer_is(route is None)
    return route_answer(graph, route, x, y, given)


def _settle(given: dict[str, Any]) -> None:
    if given["latent"] and not given["find"]:
        raise click.UsageError("--latent needs --find.")


command = as_command(answer, _settle, takes_hidden_causes=True)

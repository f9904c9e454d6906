"""``cgstrong separated``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.batch.runner import run_one
from cgstrong.cli.help import Command
from cgstrong.cli.options import FILE, REPORT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.cli.status import Status
from cgstrong.names import split_names
from cgstrong.report.answer import Answer
from cgstrong.report.classes.routes import route_answer, separator_answer


@click.command("separated", cls=Command)
@click.argument("path", type=FILE)
@click.argument("x")
@click.argument("y")
@options.repeatable("--given", metavar="Z", text="A node to condition on.")
@click.option(
    "--find", is_flag=True, help="Find a minimal set of observed nodes that separates them."
)
@options.latent
@options.writing(REPORT_FORMATS, "table")
@options.reading
def command(path: str, **given: Any) -> Status:
    """Tell whether X and Y are separated.

    If not, show an open route, and exit 1. A <-> is read as a hidden common cause.

    \b
    Example:
      cgstrong separated sample_graphs/asthma.dot genes cough --given asthma --given smog
    """
    if given["latent"] and not given["find"]:
        raise click.UsageError("--latent needs --find.")
    return run_one(answer, path, {**given, "bidirected_as_hidden": True})


def answer(
    source: Source, *, x: str, y: str, find: bool, given: Sequence[str] = (), **more: Any
) -> Answer:
    """Return the verdict and the evidence."""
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

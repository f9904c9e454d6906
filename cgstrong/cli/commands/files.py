"""The commands on graph files.

A report that only one command needs is imported there, so that the others start faster.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import FILE, GRAPH_FORMATS, REPORT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import graph_answer, summary_answer
from cgstrong.support.names import split_names


@as_command()
@click.option("--count", is_flag=True, help="Also count the strong edges and the members.")
@options.time_limit
@options.on_graphs(REPORT_FORMATS, "table")
def info(source: Source, *, count: bool) -> Answer:
    """Give a graph's size, components, triplexes and kind.

    The kind is DAG, CPDAG, essential graph, chain graph, or none, with the reason.

    \b
    Example:
      cgstrong info sample_graphs --count -f csv
    """
    graph = source.document if count and not source.settings.pdag else source.mixed
    return summary_answer(cgstrong.summarize(graph, count=count), with_counts=count)


@as_command()
@click.argument("path", metavar="FIRST", type=FILE)
@click.argument("other", metavar="SECOND", type=FILE)
@options.on_one_graph(REPORT_FORMATS, "table")
def equivalent(source: Source, *, other: str) -> Answer:
    """Tell whether two graphs are Markov equivalent.

    If not, list the nodes, adjacencies and triplexes that differ, and exit 1.

    \b
    Example:
      cgstrong equivalent sample_graphs/flag.dot sample_graphs/collider.txt
    """
    from cgstrong.report.classes.comparisons import differences_answer

    found = cgstrong.differences(source.graph, source.other_graph(other))
    source.answer_is(found.equivalent)
    return differences_answer(found)


def _settle_separated(given: dict[str, Any]) -> None:
    if given["latent"] and not given["find"]:
        raise click.UsageError("--latent needs --find.")


@as_command(_settle_separated, takes_hidden_causes=True)
@click.argument("path", type=FILE)
@click.argument("x")
@click.argument("y")
@options.repeatable("--given", metavar="Z", text="A node to condition on.")
@click.option(
    "--find", is_flag=True, help="Find a minimal set of observed nodes that separates them."
)
@options.latent
@options.on_one_graph(REPORT_FORMATS, "table")
def separated(
    source: Source, *, x: str, y: str, find: bool, given: Sequence[str] = (), **asked: Any
) -> Answer:
    """Tell whether X and Y are separated.

    If not, show an open route, and exit 1. A <-> is read as a hidden common cause.

    \b
    Example:
      cgstrong separated sample_graphs/asthma.dot genes cough --given asthma --given smog
    """
    from cgstrong.report.classes.routes import route_answer, separator_answer

    graph = source.graph
    graph.edge(x, y)  # refuses a list, as each is one node
    given = split_names(given, graph.__contains__)
    if find:
        found = cgstrong.separator(graph, x, y, given, **asked)
        source.answer_is(found is not None)
        return separator_answer(found, x, y)
    route = cgstrong.open_route(graph, x, y, given)
    source.answer_is(route is None)
    given += set(graph.roles.get("selected", ())) - {x, y}
    return route_answer(graph, route, x, y, given)


@as_command(takes_hidden_causes=True, gives_graphs=True)
@options.time_limit
@options.keep_attributes
@options.on_graphs(GRAPH_FORMATS, "dot")
def convert(source: Source) -> Answer:
    """Write the graph as read, chain graph or not.

    \b
    Example:
      cgstrong convert sample_graphs/asthma.dot -f tetrad
    """
    return graph_answer(source.origin().annotated(source.converted()))


def _settle_random(given: dict[str, Any]) -> None:
    asked = {name: given.pop(name) for name in ("nodes", "degree", "undirected", "count", "seed")}
    given.update(paths=[], made=(cgstrong.random_graphs(**asked), "random"))


@as_command(_settle_random, gives_graphs=True)
@options.whole_number("--nodes", "N", "How many nodes each graph has.", least=1, required=True)
@click.option(
    "--degree", default=2.0, metavar="D", help="The mean number of edges at a node (default 2)."
)
@click.option(
    "--undirected",
    default=0.25,
    metavar="SHARE",
    help="The share of edges that are undirected; 0 gives DAGs (default 0.25).",
)
@options.whole_number("--count", "K", "How many graphs to draw (default 1).", least=1, default=1)
@options.whole_number("--seed", "S", "The same seed gives the same graphs (default 0).", default=0)
@options.writing([name for name in GRAPH_FORMATS if name != "table"], "dot")
@options.out_dir
def random(source: Source) -> Answer:
    """Draw chain graphs at random.

    They come as one stream, which the other commands read, or with --out-dir as numbered files.

    \b
    Example:
      cgstrong random --nodes 10 --count 5 | cgstrong info - --count -f csv
    """
    return graph_answer(source.origin().annotated(source.graph))

"""``cgstrong enumerate``."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import GRAPH_FORMATS, REPORT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.errors import TimeLimitError
from cgstrong.report.answer import Answer
from cgstrong.report.classes.members import NOUNS, count_answer, members_answer


@options.members("all")
@options.limit
@click.option("--count", is_flag=True, help="Give only the number of members, exactly.")
@options.whole_number("--sample", "K", "Draw K members uniformly and independently.", least=1)
@options.whole_number("--seed", "S", "For --sample (default 0).")
@options.known
@options.time_limit
@options.keep_attributes
@options.on_graphs(GRAPH_FORMATS, "table")
def answer(
    source: Source, *, count: bool, members: Any = "all", sample: int = 0, **asked: Any
) -> Answer:
    """List, count or sample the members of the class.

    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong enumerate sample_graphs/collider.dot
      cgstrong enumerate sample_graphs/asthma.dot --count --members maximal
      cgstrong enumerate sample_graphs/asthma.dot --sample 3 --seed 1 -f jsonl
    """
    if count:
        return _count(source, members, **asked)
    graph = source.graph
    if sample:
        asked.setdefault("seed", 0)
        found = cgstrong.sample_members(graph, sample, members, **asked)
    else:
        found = cgstrong.members(graph, members, **asked)
    listing, styles = source.listing(found, f"{NOUNS[members]}s"), source.origin().styles
    return members_answer(graph, listing, found.common_edges, members, asked.get("seed"), styles)


def _count(source: Source, members: Any, **asked: Any) -> Answer:
    """Return the number of members, or at the time limit a lower bound."""
    graph = source.graph
    try:
        count = cgstrong.count_members(graph, members, **asked)
    except TimeLimitError as error:
        source.budget.out_of_time(f"{error}, so this is only a lower bound")
        return count_answer(error.lower_bound or 1, members, exact=False)
    return count_answer(count, members, exact=True)


def _settle(given: dict[str, Any]) -> None:
    if given["count"] + (given["sample"] is not None) + (given["limit"] is not None) > 1:
        raise click.UsageError("Use only one of --count, --sample and --limit.")
    if given["seed"] is not None and given["sample"] is None:
        raise click.UsageError("--seed needs --sample.")
    if given["count"]:
        given["format"] = given["format"]._replace(formats=REPORT_FORMATS)
    if given["sample"]:
        given["limit"] = 0


command = as_command(answer, _settle)

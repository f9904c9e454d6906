"""``cgstrong fit``."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import TEXT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.data.checks import fit_answer


@options.effect("With -y, tell whether the missing edges matter to its effect.")
@options.sources
@options.alpha("Exit 1 if the p-value is below this")
@options.declared("strict")
@options.on_graphs(TEXT_FORMATS, "table")
def answer(source: Source, *, alpha: float, **asked: Any) -> Answer:
    """Test whether data fit a graph.

    Also give the weight of each edge, and the missing edges that would help most.
    PATHS are files, directories, or - for standard input.

    \b
    Example:
      cgstrong fit sample_graphs/asthma.dot --data sample_graphs/data/asthma.csv
    """
    found = cgstrong.fit(source.graph, **asked)
    source.answer_is(found.p >= alpha)
    source.pass_on_warnings(found.warnings)
    return fit_answer(found, alpha)


def _settle(given: dict[str, Any]) -> None:
    if not given["data"]:
        raise click.UsageError("Name the data with --data or --covariance.")


command = as_command(answer, _settle)

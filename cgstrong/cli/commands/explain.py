"""``cgstrong explain``."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import FILE, TEXT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.classes.explanations import explanation_answer


@click.argument("path", type=FILE)
@click.argument("a")
@click.argument("b")
@options.known
@options.time_limit
@options.on_one_graph(TEXT_FORMATS, "table")
def answer(source: Source, **asked: Any) -> Answer:
    """Say why the edge between A and B is or is not strong.

    A strong edge gets an argument from the paper's rules. Any other gets a member for each other
    state that it can take.

    \b
    Example:
      cgstrong explain sample_graphs/asthma.dot asthma absence
    """
    return explanation_answer(cgstrong.explain(source.graph, **asked))


command = as_command(answer)

"""``cgstrong learn``."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.caveats import fails
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import CLASS_FORMATS, FILE
from cgstrong.cli.source import Source, opened
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import Origin
from cgstrong.report.data.learning import learned_answer


@click.argument("path", metavar="DATA", type=FILE)
@options.declared(*options.LEARNING, "tier", "require", "forbid", "known")
@options.declared("bootstrap", "cluster", "strict", "jobs", "columns", "drop", "covariance")
@options.declared(*options.SPELLING, "encoding")
@options.time_limit
@options.writing(CLASS_FORMATS, "dot")
def answer(source: Source, **asked: Any) -> Answer:
    """Learn the essential graph from data.

    DATA is a table with a column for each variable, or - for standard input. The result is an
    estimate, under a linear Gaussian model. On real data many of its arrows point the wrong way,
    unless --tier gives the order in time. --bootstrap tells how stable it is.

    \b
    Examples:
      cgstrong learn sample_graphs/data/asthma.csv --tier genes,traffic --tier '*' -f edges
      cgstrong learn sample_graphs/data/asthma.csv --dag --bootstrap 10 -f table
    """
    source.budget.allow_searches(1 + asked.get("bootstrap", 0))
    settings = source.settings
    asked.update(jobs=settings.jobs, encoding=settings.read.get("encoding"))
    learned = cgstrong.learn(opened(source.path), **asked)
    source.learned = learned.graph.learned
    source.answer_is(not fails(learned.warnings, settings.strict))
    return learned_answer(learned, Origin(source.title, budget=source.budget), settings.format)


command = as_command(answer)

"""``cgstrong independences``."""

from __future__ import annotations

from typing import Any

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import TEXT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.data.independences import independences_answer


@options.latent
@options.selected
@options.sources
@options.alpha("Exit 1 if a corrected p-value is below this")
@options.declared("level", "strict")
@options.limit
@options.time_limit
@options.on_graphs(TEXT_FORMATS, "table")
def answer(source: Source, **asked: Any) -> Answer:
    """List the independences that a graph implies, and test them.

    Each pair that observed nodes can separate gets one minimal set. A <-> is a hidden common cause.
    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong independences sample_graphs/collider.dot
      cgstrong independences sample_graphs/asthma.dot --data sample_graphs/data/asthma.csv
    """
    found = cgstrong.independences(source.graph, limit=source.limit, stream=True, **asked)
    source.answer_is(not found.rejected)
    source.pass_on_warnings(found.warnings)
    return independences_answer(found)


command = as_command(answer, takes_hidden_causes=True)

"""``cgstrong convert``."""

from __future__ import annotations

from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import GRAPH_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import graph_answer


@options.keep_attributes
@options.on_graphs(GRAPH_FORMATS, "dot")
def answer(source: Source) -> Answer:
    """Write the graph as read, chain graph or not.

    \b
    Example:
      cgstrong convert sample_graphs/asthma.dot -f tetrad
    """
    return graph_answer(source.origin().annotated(source.mixed))


command = as_command(answer, takes_hidden_causes=True)

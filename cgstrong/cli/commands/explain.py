"""``cgstrong explain``."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import click

from cgstrong.cli import options
from cgstrong.cli.batch.runner import run_one
from cgstrong.cli.help import Command
from cgstrong.cli.options import FILE, REPORT_FORMATS, settings_from
from cgstrong.cli.source import Source
from cgstrong.cli.status import Status
from cgstrong.equivalence.explain.explanation import Explanation, explain
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.jsontext import edge_entry, graph_document
from cgstrong.report.answer import Answer
from cgstrong.report.tables import Section, Table

_STEPS_AT_EACH_END = 10


@click.command("explain", cls=Command)
@click.argument("path", type=FILE)
@click.argument("a")
@click.argument("b")
@options.writing(REPORT_FORMATS, "table")
@options.reading
def command(path: str, a: str, b: str, **shared: Any) -> Status:
    """Say why the edge between A and B is or is not strong.

    A strong edge gets an argument from the paper's rules. Any other gets a member for each other
    state that it can take.

    \b
    Example:
      cgstrong explain sample_graphs/asthma.dot asthma absence
    """
    return run_one(partial(answer, a=a, b=b), path, settings_from(shared, REPORT_FORMATS, "table"))


def answer(source: Source, *, a: str, b: str) -> Answer:
    """Return the explanation."""
    found = explain(GraphClass(source.graph), a, b)
    edge = edge_entry(found.edge)
    witnesses = [
        {**graph_document(Annotated(witness.graph)), "changes": list(map(str, witness.changes))}
        for witness in found.witnesses
    ]
    verdict = {"strong": found.strong, "reason": found.reason}
    return Answer(
        partial(_table, found),
        lambda: [{"edge": edge, **verdict, "steps": found.steps, "witnesses": witnesses}],
        lambda: [(*edge, *verdict), (*edge.values(), *verdict.values())],
    )


def _table(found: Explanation) -> Iterator[Section]:
    yield f"{found.edge} is {'strong: every member has it' if found.strong else 'not strong'}."
    yield ""
    steps = [f"{number}. {step}." for number, step in enumerate(found.steps, 1)]
    if len(steps) > 3 * _STEPS_AT_EACH_END:
        between = slice(_STEPS_AT_EACH_END, -_STEPS_AT_EACH_END)
        steps[between] = [f"... {len(steps[between]):,} more steps, which -f json lists ..."]
    yield from steps
    if found.witnesses:
        rows = [
            (str(witness.edge), ", ".join(map(str, witness.changes)) or "nothing else")
            for witness in found.witnesses
        ]
        yield from ("", Table(("a member has", "and differs from the essential graph in"), rows))

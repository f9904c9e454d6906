"""``cgstrong identify``."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import TEXT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.effects.identification import IdentificationReport


@options.repeatable(
    "-x", "--treatment", "x", metavar="X", text="A cause (default: dagitty's exposures)."
)
@options.one_node("outcome", "ask about one outcome at a time")
@click.option(
    "--members",
    type=click.Choice(("drawn", "maximal", "all")),
    help="Answer only for these graphs. Exit 1 if no set is valid, or the one tested is not.",
)
@click.option("--direct", is_flag=True, help="Ask for the weight of the arrow X -> Y alone.")
@options.declared("by")
@options.latent
@options.selected
@click.option("--test", is_flag=True, help="Tell whether the --given nodes are a valid set.")
@click.option(
    "--given",
    multiple=True,
    metavar="Z",
    help="A node of the set to test (default: dagitty's adjusted nodes; '' for none).",
)
@options.known
@options.sources
@options.declared(*options.ESTIMATING)
@options.limit
@options.time_limit
@options.on_graphs((*TEXT_FORMATS, "html", "svg", "png", "pdf"), "table")
def answer(source: Source, **asked: Any) -> Answer:
    """Tell whether an effect is identified, and what to adjust for.

    It answers for your graph, and tells whether the answer holds in the equivalent graphs, which
    observed data cannot tell from it. Each set shown is valid on its own.
    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong identify sample_graphs/asthma.dot -x smog -y absence
      cgstrong identify sample_graphs/asthma.dot -x asthma -y absence --test --given smog
      cgstrong identify sample_graphs/asthma.dot -x smog -y absence -o report.html
    """
    if source.settings.format == "html" and "data" in asked:
        asked["each_set"] = True
    found = cgstrong.identify(source.document, **source.streaming(), **asked)
    source.pass_on_warnings(found.warnings)
    if "members" in asked:
        level = found.levels[asked["members"]]
        source.answer_is(level.verdict != "open" if level.valid is None else level.valid)
    return IdentificationReport(found).answer(
        source.settings.format, source.title, asked.get("known")
    )


def _settle(given: dict[str, Any]) -> None:
    if given["given"] and not given["test"]:
        raise click.UsageError("--given needs --test.")
    given["given"] = [name for name in given["given"] if name] if given["given"] else None


command = as_command(answer, _settle, takes_hidden_causes=True)

"""``cgstrong simulate``."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.batch.outputs import guard_inputs
from cgstrong.cli.batch.task import save_json
from cgstrong.cli.command import as_command
from cgstrong.cli.options import FILE
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.data.checks import model_answer, simulation_answer


@click.argument("path", type=FILE)
@options.whole_number("--rows", "N", "How many to draw.", least=1, required=True)
@options.whole_number("--seed", "S", "For the model and the rows (default 0).", default=0)
@click.option(
    "--model", type=click.Path(), metavar="FILE", help="Save the model's weights there, as JSON."
)
@options.on_one_graph(("csv",), "csv")
def answer(source: Source, *, rows: int, seed: int, model: str | None = None) -> Answer:
    """Draw data from a random linear Gaussian model of a graph.

    Latent nodes, and the hidden cause behind each <->, get no column.

    \b
    Example:
      cgstrong simulate sample_graphs/asthma.dot --rows 5 --seed 1
    """
    found = cgstrong.simulate(source.graph, rows, seed=seed, stream=True)
    if model:
        save_json(model_answer(found.model, seed), model)
    return simulation_answer(found)


def _settle(given: dict[str, Any]) -> None:
    if given["model"] and given["check"]:
        raise click.UsageError("--check writes nothing, so it cannot go with --model.")
    targets = [name for name in (given["output"], given["model"]) if name and name != "-"]
    guard_inputs([given["path"]], targets)


command = as_command(answer, _settle, takes_hidden_causes=True)

"""The commands that learn from data, check a graph against them, or draw them."""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.batch.outputs import guard_inputs
from cgstrong.cli.batch.task import save_json
from cgstrong.cli.command import as_command
from cgstrong.cli.options import CLASS_FORMATS, FILE, REPORT_FORMATS, TEXT_FORMATS
from cgstrong.cli.source import Source, opened
from cgstrong.report.answer import Answer
from cgstrong.report.classes.comparisons import comparison_answer
from cgstrong.report.classes.graphs import Origin
from cgstrong.report.data.checks import fit_answer, model_answer, simulation_answer
from cgstrong.report.data.independences import independences_answer
from cgstrong.report.data.learning import learned_answer
from cgstrong.support.atomic import check_writable
from cgstrong.support.caveats import fails

_LEARN_HELP = {"Less common": ("method", "alpha", "max_conditioning", "seed", "covariance")}


@as_command(groups=_LEARN_HELP, gives_graphs=True)
@click.argument("path", metavar="DATA", type=FILE)
@options.declared(*options.LEARNING, "tier", "require", "forbid", "known")
@options.declared("bootstrap", "cluster", "strict", "jobs", "columns", "covariance")
@options.declared(*options.SPELLING, "encoding")
@options.time_limit
@options.writing(("text", *CLASS_FORMATS), "dot")
def learn(source: Source, **asked: Any) -> Answer:
    """Learn the essential graph from data.

    DATA is a table with a column for each variable, or - for standard input. The result is an
    estimate, under a linear Gaussian model. Most real tables fail the check of that model. Their
    directions are then unconfirmed, but for those that --tier gives by the order in time.

    \b
    Examples:
      cgstrong learn sample_graphs/data/asthma.csv --tier genes,traffic --tier '*' -f edges
      cgstrong learn sample_graphs/data/asthma.csv --dag --bootstrap 10 -f table
    """
    settings = source.settings
    asked.update(jobs=settings.jobs, encoding=settings.read.get("encoding"))
    learned = cgstrong.learn(opened(source.path), **asked)
    source.learned = learned.graph.learned
    source.answer_is(not fails(learned.warnings, settings.strict))
    return learned_answer(learned, Origin(source.title, budget=source.budget), settings.format)


def _settle_fit(given: dict[str, Any]) -> None:
    if not given["data"]:
        raise click.UsageError("Name the data with --data or --covariance.")


@as_command(_settle_fit)
@options.effect("With -y, tell whether the missing edges matter to its effect.")
@options.sources
@options.alpha("Exit 1 if the p-value is below this")
@options.clustering
@options.declared("strict")
@options.time_limit
@options.on_graphs(TEXT_FORMATS, "table")
def fit(source: Source, *, alpha: float, **asked: Any) -> Answer:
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


@as_command(takes_hidden_causes=True)
@options.latent
@options.selected
@options.sources
@options.alpha("Exit 1 if a corrected p-value is below this")
@options.clustering
@options.declared("level", "strict")
@options.limit
@options.time_limit
@options.on_graphs(TEXT_FORMATS, "table")
def independences(source: Source, **asked: Any) -> Answer:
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


@as_command()
@click.argument("path", metavar="FOUND", type=FILE)
@click.argument("other", metavar="TRUTH", type=FILE)
@options.on_one_graph(REPORT_FORMATS, "table")
def compare(source: Source, *, other: str) -> Answer:
    """Tell how far apart the classes of two graphs are.

    List the edges of their essential graphs that differ in kind or in label.

    \b
    Example:
      cgstrong compare sample_graphs/collider.txt sample_graphs/collider_with_child.txt
    """
    return comparison_answer(cgstrong.compare(source.graph, source.other_graph(other)))


def _settle_simulate(given: dict[str, Any]) -> None:
    if given["model"] and given["check"]:
        raise click.UsageError("--check writes nothing, so it cannot go with --model.")
    targets = [name for name in (given["output"], given["model"]) if name and name != "-"]
    guard_inputs([given["path"]], targets)
    if given["model"]:
        check_writable(given["model"])


@as_command(_settle_simulate, takes_hidden_causes=True)
@click.argument("path", type=FILE)
@options.whole_number("--rows", "N", "How many to draw.", least=1, required=True)
@options.whole_number("--seed", "S", "For the model and the rows (default 0).", default=0)
@click.option(
    "--model", type=click.Path(), metavar="FILE", help="Save the model's weights there, as JSON."
)
@options.on_one_graph(("csv",), "csv")
def simulate(source: Source, *, rows: int, seed: int, model: str | None = None) -> Answer:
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

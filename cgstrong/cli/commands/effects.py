"""The commands on causal effects."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import click

import cgstrong
from cgstrong.api.options.keywords import note_unused
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import PAPER_FORMATS, TEXT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.effects.answers import (
    adjustment_answer,
    identification_answer,
    outcomes_answer,
)
from cgstrong.report.effects.plans import plan_answer
from cgstrong.support.errors import UsageError
from cgstrong.support.names import split_names

_DOUBT = {"Doubt about the graph": ("relearn", *options.LEARNING)}
_IDENTIFY_HELP = {
    "Less common": ("covariance", "direct", "by", "instrument", "latent", "selected", "limit"),
    **_DOUBT,
}
_ADJUST_HELP = {
    "Less common": ("covariance", "latent", "at", "loose", "limit"),
    **_DOUBT,
}


def _share_workers(given: dict[str, Any]) -> None:
    """Workers go to the files of a batch if there are several, and else to the resamples."""
    first, *others = given["paths"]
    has_data = given["data"] or given["covariance"]
    if has_data and given["relearn"] != 0 and not (others or os.path.isdir(first)):
        given["resampling_jobs"] = given["jobs"]


def _settle_outcomes(source: Source, asked: dict[str, Any]) -> None:
    """The library takes one outcome as a name, and several as a list."""
    name = source.settings.format
    if name in PAPER_FORMATS:
        asked["side_by_side"] = True
    if "y" in asked:
        names = list(dict.fromkeys(split_names(asked["y"], source.document.graph.__contains__)))
        asked["y"] = names if names[1:] else names[0] if names else asked["y"][0]
        if names[1:] and name not in (*TEXT_FORMATS, *PAPER_FORMATS):
            raise UsageError("a picture or a page shows one effect, so give -y once")


def _each(found: Any) -> list[Any]:
    """Return the result for each outcome that was named."""
    return list(found.values()) if isinstance(found, cgstrong.ByOutcome) else [found]


def _check_orders(source: Source, conclusions: Iterable[cgstrong.Conclusion]) -> None:
    ranges = (one for one in conclusions if one.by_knowledge and not one.treatments[1:])
    if any(one.estimation and not one.complete for one in ranges):
        source.budget.cut_short(
            "there are no bounds; they need data for each node whose place in the order is open, "
            "and at most about 20 such nodes, so give more of them a --tier"
        )


def _settle_identify(given: dict[str, Any]) -> None:
    if given["given"] and not given["test"]:
        raise click.UsageError("--given needs --test.")
    given["given"] = [name for name in given["given"] if name] if given["given"] else None
    _share_workers(given)


@as_command(_settle_identify, groups=_IDENTIFY_HELP, takes_hidden_causes=True)
@options.treatments
@options.outcomes
@click.option(
    "--members",
    type=click.Choice(("drawn", "maximal", "all")),
    help="Answer only for these graphs. Exit 1 if no set is valid, or the one tested is not.",
)
@click.option("--direct", is_flag=True, help="Ask for the weight of the arrow X -> Y alone.")
@options.declared("by", "instrument")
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
@options.estimating
@options.declared("relearn", *options.LEARNING)
@options.limit
@options.time_limit
@options.on_graphs((*TEXT_FORMATS, *PAPER_FORMATS, "html", "tikz", "svg", "png", "pdf"), "table")
def identify(source: Source, *, resampling_jobs: int | None = None, **asked: Any) -> Answer:
    """Tell whether an effect is identified, and what to adjust for.

    It answers for your graph, and tells whether the answer holds in the equivalent graphs, which
    observed data cannot tell from it. Each set shown is valid on its own.
    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong identify sample_graphs/asthma.dot -x smog -y absence
      cgstrong identify -e '{age sex} -> {x y}; x -> y' -x x -y y
      cgstrong identify sample_graphs/asthma.dot -x asthma -y absence --test --given smog
      cgstrong identify sample_graphs/asthma.dot -x smog -y absence -o report.html
      cgstrong identify sample_graphs/asthma.dot -x smog -y absence -y grades \\
        --data sample_graphs/data/asthma.csv -o table.tex
    """
    if source.settings.format == "html" and "data" in asked:
        asked["each_set"] = True
    asked["jobs"] = resampling_jobs
    _settle_outcomes(source, asked)
    found = cgstrong.identify(source.document, **source.streaming(), **asked)
    for lead in (one.conclusion for one in _each(found)):
        source.pass_on_warnings(lead.warnings)
        source.answer_is(not lead.is_withheld)
        _check_orders(source, [lead])
        if "members" in asked:
            source.answer_is(lead.is_identified if lead.valid is None else lead.valid)
    if isinstance(found, cgstrong.ByOutcome):
        return outcomes_answer(found, source.settings.format)
    return identification_answer(found, source.title)


def _count_sets(
    source: Source, x: str | None = None, members: Any = "maximal", **asked: Any
) -> Answer:
    from cgstrong.report.classes.members import set_counts_answer

    facts = {name: asked.pop(name) for name in options.KNOWN if name in asked}
    if unused := [name for name, value in asked.items() if value is not False]:
        note_unused(unused, "with --count")
    found = cgstrong.count_adjusting_sets(source.graph, x, members, **facts)
    return set_counts_answer(found, members, is_one=x is not None)


def _settle_adjust(given: dict[str, Any]) -> None:
    if given["loose"] and given["members"]:
        raise click.UsageError("--loose does not look at members: drop --members.")
    if given["count"] and (given["data"] or given["loose"] or given["limit"] is not None):
        raise click.UsageError("--count cannot go with data, --loose or --limit.")
    _share_workers(given)


@as_command(_settle_adjust, groups=_ADJUST_HELP)
@options.one_node("treatment", "`identify` takes several treatments at once")
@options.outcomes
@options.members("maximal")
@click.option("--count", is_flag=True, help="Only count the sets: of X, or else of every node.")
@click.option("--loose", is_flag=True, help="Try every set of the nodes within two edges of X.")
@options.latent
@options.known
@options.sources
@options.declared("at")
@options.estimating
@options.declared("relearn", *options.LEARNING)
@options.limit
@options.time_limit
@options.on_graphs((*TEXT_FORMATS, *PAPER_FORMATS), "table")
def adjust(
    source: Source, *, count: bool, resampling_jobs: int | None = None, **asked: Any
) -> Answer:
    """List the adjusting sets, and with data bound the effect.

    It goes through the equivalent graphs with the most arrows, unless you pass --members all. One
    of their sets is right, and observed data cannot tell which. If you trust your graph as drawn,
    use identify. With data but no -y, rank all outcomes.
    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong adjust sample_graphs/asthma.dot -x smog --members all
      cgstrong adjust sample_graphs/asthma.dot -x smog -y absence \\
        --data sample_graphs/data/asthma.csv
    """
    if count:
        return _count_sets(source, **asked)
    asked.update(each_set=source.settings.format not in ("text", "table"), jobs=resampling_jobs)
    _settle_outcomes(source, asked)
    found = cgstrong.adjust(source.document, **source.streaming(), **asked)
    for result in _each(found):
        source.pass_on_warnings(result.warnings)
        conclusions = [one.conclusion for one in (result.bounds or {}).values()]
        source.answer_is(not any(one.withheld for one in conclusions))
        _check_orders(source, conclusions)
    if isinstance(found, cgstrong.ByOutcome):
        return outcomes_answer(found, source.settings.format)
    return adjustment_answer(found, source.settings.format)


@as_command()
@click.option(
    "--members",
    type=click.Choice(("all", "maximal")),
    help="All equivalent graphs (the default), or only those with the most arrows.",
)
@options.repeatable("--candidate", metavar="X", text="A node that can be set (default: any).")
@options.repeatable("--not", "not_", metavar="X", text="A node that cannot be set.")
@options.effect("With -y, tell which experiments identify its effect.")
@options.latent
@options.known
@options.whole_number(
    "--limit",
    "N",
    "Skip a node with more outcomes, if they are hard to count (default 10,000; 0: never).",
)
@options.time_limit
@options.on_graphs(TEXT_FORMATS, "table")
def plan(source: Source, **asked: Any) -> Answer:
    """Rank the experiments that would settle open edges.

    An experiment sets one node at random, and shows which adjacent nodes it causes.
    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong plan sample_graphs/asthma.dot
      cgstrong plan sample_graphs/asthma.dot -x smog -y absence --not smog
    """
    found = cgstrong.plan(source.graph, limit=source.limit, **asked)
    return plan_answer(found, source.settings.format)

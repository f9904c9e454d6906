"""The commands on what a graph's class leaves open.

A report that only one command needs is imported there, so that the others start faster.
"""

from __future__ import annotations

from typing import Any

import click

import cgstrong
from cgstrong.cli import options
from cgstrong.cli.command import as_command
from cgstrong.cli.options import CLASS_FORMATS, FILE, GRAPH_FORMATS, REPORT_FORMATS, TEXT_FORMATS
from cgstrong.cli.source import Source
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import graph_answer
from cgstrong.support.errors import TimeLimitError
from cgstrong.support.notes import warn

# The formats that have no room for reasons, and the page, which always has them.
_NO_REASONS = ("tetrad", "dagitty", "mermaid", "html", "tikz", "svg", "png", "pdf")


def _settle_essential(given: dict[str, Any]) -> None:
    if given["deflagged"] and given["experiment"]:
        raise click.UsageError("--deflagged is of the whole class, so it takes no --experiment.")


@as_command(_settle_essential, gives_graphs=True)
@click.option(
    "--deflagged",
    is_flag=True,
    help="Give the equivalent graph with the fewest patterns a -> b -- c instead.",
)
@options.declared("experiment")
@options.time_limit
@options.keep_attributes
@options.on_graphs(GRAPH_FORMATS, "dot")
def essential(source: Source, *, deflagged: bool, **asked: Any) -> Answer:
    """Build the essential graph of the class.

    It has A -> B where some member has that arrow and none has B -> A. For a DAG it is the CPDAG.
    PATHS are files, directories, or - for standard input.

    \b
    Example:
      cgstrong essential sample_graphs/flag.dot -f edges
    """
    build = cgstrong.largest_deflagged_graph if deflagged else cgstrong.essential_graph
    return graph_answer(source.origin().annotated(build(source.graph, **asked)))


@as_command(gives_graphs=True)
@click.option("--explain", is_flag=True, help="Give a one-line reason for each edge.")
@options.known
@options.time_limit
@options.keep_attributes
@options.on_graphs(("text", *CLASS_FORMATS), "table")
def strong(source: Source, **asked: Any) -> Answer:
    """Label each edge of the essential graph strong or not.

    An edge is strong if every member of the class has it.
    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong strong sample_graphs/asthma.dot --explain
      cgstrong strong -e '{age sex} -> {x y}'
      cgstrong strong sample_graphs/asthma.dot -o report.html
      cgstrong strong sample_graphs --out-dir expected
      cgstrong strong sample_graphs --out-dir expected --check
    """
    if asked["explain"] and (name := source.settings.format) in _NO_REASONS:
        warn(f"--explain has no effect on {name}")
    labelling = cgstrong.label_edges(source.graph, **asked)
    return graph_answer(source.origin(with_support=True).annotated(labelling))


def _count(source: Source, members: Any, **asked: Any) -> Answer:
    """Return the number of members, or at the time limit a lower bound."""
    from cgstrong.report.classes.members import count_answer

    graph = source.graph
    try:
        count = cgstrong.count_members(graph, members, **asked)
    except TimeLimitError as error:
        source.budget.out_of_time(f"{error}, so this is only a lower bound")
        return count_answer(error.lower_bound or 1, members, exact=False)
    return count_answer(count, members, exact=True)


def _settle_enumerate(given: dict[str, Any]) -> None:
    if given["count"] + (given["sample"] is not None) + (given["limit"] is not None) > 1:
        raise click.UsageError("Use only one of --count, --sample and --limit.")
    if given["seed"] is not None and given["sample"] is None:
        raise click.UsageError("--seed needs --sample.")
    if given["count"]:
        given["format"] = given["format"]._replace(formats=REPORT_FORMATS)
        given["gives_graphs"] = False
    if given["sample"]:
        given["limit"] = 0


@as_command(_settle_enumerate, gives_graphs=True)
@options.members("all")
@options.limit
@click.option("--count", is_flag=True, help="Give only the number of members, exactly.")
@options.whole_number("--sample", "K", "Draw K members uniformly and independently.", least=1)
@options.whole_number("--seed", "S", "For --sample (default 0).")
@options.known
@options.time_limit
@options.keep_attributes
@options.on_graphs(GRAPH_FORMATS, "table")
def enumerate_(
    source: Source, *, count: bool, members: Any = "all", sample: int = 0, **asked: Any
) -> Answer:
    """List, count or sample the members of the class.

    A picture is a sheet of up to 100 members, all in one layout.
    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong enumerate sample_graphs/collider.dot
      cgstrong enumerate sample_graphs/asthma.dot -o members.pdf
      cgstrong enumerate sample_graphs/asthma.dot --count --members maximal
      cgstrong enumerate sample_graphs/asthma.dot --sample 3 --seed 1 -f jsonl
    """
    from cgstrong.report.classes.members import NOUNS, members_answer

    if count:
        return _count(source, members, **asked)
    graph = source.graph
    if sample:
        asked.setdefault("seed", 0)
        found = cgstrong.sample_members(graph, sample, members, **asked)
    else:
        found = cgstrong.members(graph, members, **asked)
    if source.settings.limit is None and source.settings.format in ("svg", "png", "pdf"):
        source.limit = options.MOST_DRAWN
    listing, styles = source.listing(found, f"{NOUNS[members]}s"), source.origin().styles
    return members_answer(graph, listing, found.common_edges, members, asked.get("seed"), styles)


@as_command()
@click.argument("path", type=FILE)
@click.argument("a")
@click.argument("b")
@options.known
@options.time_limit
@options.on_one_graph(TEXT_FORMATS, "table")
def explain(source: Source, **asked: Any) -> Answer:
    """Say why the edge between A and B is or is not strong.

    A strong edge gets an argument from the paper's rules. Any other gets a member for each other
    state that it can take.

    \b
    Example:
      cgstrong explain sample_graphs/asthma.dot asthma absence
    """
    from cgstrong.report.classes.explanations import explanation_answer

    return explanation_answer(cgstrong.explain(source.graph, **asked))


@as_command()
@click.argument("path", type=FILE)
@click.option("--from", "start", metavar="X", help="Where the paths start.")
@click.option("--to", "end", metavar="Y", help="Where they end.")
@options.limit
@options.known
@options.time_limit
@options.on_one_graph(REPORT_FORMATS, "table")
def paths(
    source: Source, *, start: str | None = None, end: str | None = None, **asked: Any
) -> Answer:
    """List the causal paths that every member has.

    All their arrows are strong. With --from alone, give only a shortest one to each node reached.

    \b
    Examples:
      cgstrong paths sample_graphs/asthma.dot
      cgstrong paths sample_graphs/asthma.dot --from asthma
    """
    from cgstrong.report.classes.routes import paths_answer

    found = cgstrong.strong_paths(source.graph, start, end, **asked)
    return paths_answer(source.listing(found, "paths"), start, end)


def _settle_diff(given: dict[str, Any]) -> None:
    given["paths"] = [given.pop("path")]


@as_command(_settle_diff, takes_hidden_causes=True)
@click.argument("old", type=FILE)
@click.argument("path", metavar="NEW", type=FILE)
@options.treatments
@options.one_node("outcome", "ask about one outcome at a time")
@options.declared("tier", "require", "forbid", "known")
@options.time_limit
@options.on_one_graph((*TEXT_FORMATS, "markdown", "svg", "png", "pdf"), "table")
@options.folders
def diff(source: Source, **asked: Any) -> Answer:
    """Say what a change to a graph means.

    Tell which edges were edited, which are strong now, how the class has changed, and whether an
    effect is still identified by the same set. Exit 1 if a conclusion has changed.
    OLD and NEW are two files, or two directories.

    \b
    Examples:
      cgstrong diff sample_graphs/flag.dot sample_graphs/collider.dot
      cgstrong diff sample_graphs/asthma.dot sample_graphs/asthma.txt -x smog -y absence -f markdown
    """
    from cgstrong.report.classes.changes import diff_answer

    old, new = source.versions()
    only_in: Any = "new" if old is None else "old" if new is None else None
    nothing = cgstrong.ChainGraph()
    found = cgstrong.diff(old or nothing, new or nothing, **({} if only_in else asked))
    source.answer_is(found.same and not only_in)
    is_one_of_many = source.settings.is_batch
    return diff_answer(found, only_in, is_one_of_many=is_one_of_many, title=source.title)

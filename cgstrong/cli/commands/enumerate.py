"""``cgstrong enumerate``."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

import click

from cgstrong.cli import options
from cgstrong.cli.batch.runner import run
from cgstrong.cli.help import Command
from cgstrong.cli.known import KnownFile
from cgstrong.cli.options import GRAPH_FORMATS, REPORT_FORMATS, settings_from
from cgstrong.cli.source import MORE_TIME, Listing, Source
from cgstrong.cli.status import Status
from cgstrong.equivalence.members.listing import list_members, shared_edges
from cgstrong.equivalence.states import Kind
from cgstrong.errors import TimeLimitError
from cgstrong.formats.document import Annotated
from cgstrong.graph import ChainGraph
from cgstrong.graph.mixed import wrapped
from cgstrong.names import plural
from cgstrong.report.answer import Answer
from cgstrong.report.graphs import varying_edges
from cgstrong.report.tables import Section, Table

_NOUNS = {"all": "member", "maximal": "maximal member", "minimal": "minimal member"}


@click.command("enumerate", cls=Command)
@options.members("all")
@options.limit
@click.option("--count", is_flag=True, help="Give only the number of members, exactly.")
@click.option(
    "--sample",
    type=click.IntRange(1),
    metavar="K",
    help="Draw K members uniformly and independently.",
)
@click.option("--seed", type=click.IntRange(0), metavar="S", help="For --sample (default 0).")
@options.known
@options.time_limit
@options.keep_attributes
@options.writing(GRAPH_FORMATS, "table")
@options.batch
@options.reading
def command(
    paths: Sequence[str],
    kind: Kind | None,
    limit: int | None,
    count: bool,
    sample: int | None,
    seed: int | None,
    known: str | None,
    **shared: Any,
) -> Status:
    """List, count or sample the members of the class.

    PATHS are files, directories, or - for standard input.

    \b
    Examples:
      cgstrong enumerate sample_graphs/collider.dot
      cgstrong enumerate sample_graphs/asthma.dot --count --members maximal
      cgstrong enumerate sample_graphs/asthma.dot --sample 3 --seed 1 -f jsonl
    """
    if count + (sample is not None) + (limit is not None) > 1:
        raise click.UsageError("Use only one of --count, --sample and --limit.")
    if seed is not None and sample is None:
        raise click.UsageError("--seed needs --sample.")
    settings = settings_from(shared, REPORT_FORMATS if count else GRAPH_FORMATS, "table")
    job = count_answer if count else partial(answer, limit=limit, sample=sample, seed=seed or 0)
    knowledge = KnownFile.read(known, settings)
    return run(partial(job, kind=kind or "all", knowledge=knowledge), paths, settings, [known])


def count_answer(source: Source, *, kind: Kind, knowledge: KnownFile) -> Answer:
    """Return the number of members, or at the time limit a lower bound under another name."""
    from cgstrong.equivalence.counting.methods import count

    exact = True
    members = knowledge.class_of(source)
    try:
        number = count(members.labels_among(kind), kind, source.budget)
    except TimeLimitError as error:
        exact, number = False, error.lower_bound or 1
        source.cut_short(f"{error}, so this is only a lower bound; {MORE_TIME}")
    digits = str(Decimal(number))  # str() of an int refuses more than 4,300 digits
    return Answer(
        lambda: [digits if exact else f"at least {digits} (a lower bound, not the count)"],
        lambda: [{"members": kind, "count" if exact else "lower_bound": digits, "exact": exact}],
        lambda: [
            ("members", "count", "lower_bound"),
            (kind, digits, None) if exact else (kind, None, digits),
        ],
    )


def answer(
    source: Source,
    *,
    kind: Kind,
    knowledge: KnownFile,
    limit: int | None,
    sample: int | None,
    seed: int,
) -> Answer:
    """Return the members, as a stream."""
    listing = Listing(source, 0 if sample else limit, f"{_NOUNS[kind]}s")
    members = knowledge.class_of(source)
    labels = members.labels_among(kind)
    if sample:
        from cgstrong.equivalence.counting.methods import sample as draw

        found = draw(labels, kind, sample, seed, source.budget)
    else:
        found = list_members(labels, kind, source.budget)

    def table() -> Iterator[Section]:
        common = shared_edges(labels, kind, source.budget)
        if common:
            yield from (Table((f"in every {_NOUNS[kind]}",), [(str(e),) for e in common]), "")
        yield Table(
            ("member", "edges that vary"),
            varying_edges(
                source.graph, common, listing.take(map(partial(wrapped, ChainGraph), found))
            ),
            (0,),
        )
        counted = plural(listing.count, _NOUNS[kind])
        yield ""
        if sample:
            yield f"{counted}, drawn uniformly with seed {seed}."
        else:
            yield (
                f"{counted}."
                if listing.is_complete
                else f"{counted} listed; the list is cut short."
            )

    def graphs() -> Iterator[Annotated]:
        return map(source.annotate, listing.take(map(partial(wrapped, ChainGraph), found)))

    return Answer(table, rows=lambda: _rows(graphs()), graphs=graphs)


def _rows(graphs: Iterable[Annotated]) -> Iterator[Sequence[object]]:
    from cgstrong.formats.graphs.tabular.arcs import table

    yield "member", "from", "to", "kind"
    for number, graph in enumerate(graphs, 1):
        _, *rows = table(graph)
        yield from ((number, *row) for row in rows)

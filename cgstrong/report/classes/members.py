"""The members of a class: listed, drawn at random, or counted."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal

from cgstrong.formats.document import Annotated, Styles
from cgstrong.formats.writing import note_lost_marks
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.mixed import numbered
from cgstrong.report.answer import Answer
from cgstrong.report.tables import Section, TextTable
from cgstrong.support.listing import Listing
from cgstrong.support.wording import plural, show

NOUNS = {"all": "member", "maximal": "maximal member", "minimal": "minimal member"}


def count_answer(count: int, kind: str, *, exact: bool) -> Answer:
    """Return the number of members, or a lower bound under another name."""
    digits = str(Decimal(count))  # str() of an int refuses more than 4,300 digits
    return Answer(
        lambda: [digits if exact else f"at least {digits} (a lower bound, not the count)"],
        lambda: [{"members": kind, "count" if exact else "lower_bound": digits, "exact": exact}],
        lambda: [
            ("members", "count", "lower_bound"),
            (kind, digits, None) if exact else (kind, None, digits),
        ],
        is_bare=True,
    )


def members_answer(
    graph: ChainGraph,
    listing: Listing[ChainGraph],
    common_edges: Callable[[], Sequence[Edge]],
    kind: str,
    seed: int | None,
    styles: Styles | None,
) -> Answer:
    """Return the members of the class of `graph`, as a stream. Only a sample has a `seed`."""

    def table() -> Iterator[Section]:
        if common := common_edges():
            yield from (TextTable((f"in every {NOUNS[kind]}",), [(str(e),) for e in common]), "")
        yield TextTable(("member", "edges that vary"), _varying_edges(graph, common, listing), (0,))
        yield ""
        counted = plural(listing.count, NOUNS[kind])
        if seed is not None:
            yield f"{counted}, drawn uniformly with seed {seed}."
        else:
            yield counted + ("." if listing.is_complete else " listed; the list is cut short.")

    def graphs() -> Iterator[Annotated]:
        return (Annotated(member, styles=styles) for member in listing)

    return Answer(table, rows=lambda: _rows(graphs()), graphs=graphs)


def _rows(graphs: Iterable[Annotated]) -> Iterator[Sequence[object]]:
    from cgstrong.formats.graphs.tabular.arcs import table

    yield "member", "from", "to", "kind"
    for number, graph in enumerate(graphs, 1):
        _, *rows = table(note_lost_marks(graph) if number == 1 else graph)
        yield from ((number, *row) for row in rows)


def _varying_edges(
    graph: ChainGraph, common: Sequence[Edge], found: Iterable[ChainGraph]
) -> Iterator[tuple[str, str]]:
    """Keep each edge in one place and one direction of writing, so that rows can be compared."""
    skeleton, shared = numbered(graph).skeleton, {frozenset(edge[:2]) for edge in common}
    spellings = []
    for half in skeleton.rising_halves():
        a, b = skeleton.named(skeleton.ends(half))
        if frozenset((a, b)) not in shared:
            spellings.append((half, [f"{show(a)} {sign} {show(b)}" for sign in ("<-", "->", "--")]))
    for number, member in enumerate(found, 1):
        marks = numbered(member).marks
        states = [words[marks[half] and 1 + marks[half + 1]] for half, words in spellings]
        yield str(number), ", ".join(states) or "(none)"

"""The members of a class: listed, drawn at random, or counted."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from cgstrong.formats.document import Annotated, Styles
from cgstrong.formats.writing import graph_bytes, note_lost_marks
from cgstrong.graph import ChainGraph, Edge
from cgstrong.graph.mixed import numbered
from cgstrong.report.answer import Answer
from cgstrong.report.classes.graphs import lone_nodes_table
from cgstrong.report.tables import Section, TextTable
from cgstrong.support.errors import TimeLimitError
from cgstrong.support.listing import Listing
from cgstrong.support.wording import all_digits, plural, show

NOUNS = {"all": "member", "maximal": "maximal member", "minimal": "minimal member"}


def count_answer(count: int, kind: str, *, exact: bool) -> Answer:
    """Return the number of members, or a lower bound under another name."""
    digits = all_digits(count)
    return Answer(
        lambda: [digits if exact else f"at least {digits} (a lower bound, not the count)"],
        lambda: [{"members": kind, "count" if exact else "lower_bound": digits, "exact": exact}],
        lambda: [
            ("members", "count", "lower_bound"),
            (kind, digits, None) if exact else (kind, None, digits),
        ],
        is_bare=True,
    )


def set_counts_answer(counts: Mapping[str, int | None], kind: str, *, is_one: bool) -> Answer:
    """Return the number of adjusting sets of each node. For just one, the text is that number."""
    rows = [(node, count and all_digits(count)) for node, count in counts.items()]
    cells = [(show(node), count or "not counted") for node, count in rows]
    entries = [{"treatment": node, "count": count} for node, count in rows]
    return Answer(
        lambda: [
            cells[0][1] if is_one else TextTable(("treatment", "adjusting sets"), cells, (1,))
        ],
        lambda: [{"members": kind, "complete": all(counts.values()), "counts": entries}],
        lambda: [("treatment", "count"), *rows],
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
        yield from (*lone_nodes_table(Annotated(graph)), "")
        yield counted()

    def counted() -> str:
        members = plural(listing.count, NOUNS[kind])
        if seed is not None:
            return f"{members}, drawn uniformly with seed {seed}."
        return members + ("." if listing.is_complete else " listed; the list is cut short.")

    def picture(name: str) -> bytes:
        from cgstrong.formats.pictures.sheet import draw_sheet

        members, common = list(graphs()), set(common_edges())
        if not members:
            raise TimeLimitError("the time ran out before any member was found")
        if styles and not members[1:]:  # a sheet has no room for a file's own attributes
            return graph_bytes(members[0], name)
        caption = [counted(), f"Grey edges are in every {NOUNS[kind]}, and blue ones vary."]
        if members[0].unconfirmed():
            caption.append("Dotted edges were learned, and their directions are unconfirmed.")
        return draw_sheet(members, common, caption, name)

    def graphs() -> Iterator[Annotated]:
        return (Annotated(member, styles=styles) for member in listing)

    return Answer(table, rows=lambda: _rows(graphs()), graphs=graphs, picture=picture)


def _rows(graphs: Iterable[Annotated]) -> Iterator[Sequence[object]]:
    from cgstrong.formats.graphs.tabular.arcs import table

    yield "member", "from", "to", "kind"
    for number, graph in enumerate(graphs, 1):
        _, *rows = table(note_lost_marks(graph) if number == 1 else graph)
        yield from ((number, *row) for row in rows)


def _varying_edges(
    graph: ChainGraph, common: Sequence[Edge], found: Iterable[ChainGraph]
) -> Iterator[tuple[str, str]]:
    """Keep each edge in one place, so that rows can be compared."""
    skeleton, shared = numbered(graph).skeleton, {frozenset(edge[:2]) for edge in common}
    spellings = []
    for half in skeleton.rising_halves():
        a, b = skeleton.named(skeleton.ends(half))
        if frozenset((a, b)) not in shared:
            spellings.append(
                (half, [*map(str, (Edge(b, a), Edge(a, b), Edge(a, b, "undirected")))])
            )
    for number, member in enumerate(found, 1):
        marks = numbered(member).marks
        states = [words[marks[half] and 1 + marks[half + 1]] for half, words in spellings]
        yield str(number), ", ".join(states) or "(none)"

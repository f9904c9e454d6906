"""The independences that a graph implies, and their tests."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any

from cgstrong.causal.independences import Independence, Independences
from cgstrong.report.answer import Answer, with_column
from cgstrong.report.figures import interval_name, rounded, warning_cell, warnings_of
from cgstrong.report.tables import Lead, Section, TextTable, first_rows, some_of
from cgstrong.support.caveats import warning_entries
from cgstrong.support.suggestions import option
from cgstrong.support.wording import figure, listed, plural, show, show_set

_WORST_FEW = 8  # tests on a screen
_OF_TESTS = "model", "curved", "clustered_by"
_MOST_ALIGNED = 500  # rows; a longer list streams


def independences_answer(found: Independences) -> Answer:
    """Return the list. With data, the verdict comes first."""
    is_tested = found.alpha is not None

    def entry(one: Independence) -> dict[str, Any]:
        plain = {"x": one.x, "y": one.y, "given": one.given}
        tested = ("r", "interval", "p", "p_holm", "samples", *_OF_TESTS) if is_tested else ()
        return {**plain, **{key: rounded(getattr(one, key), 8) for key in tested}}

    def rows() -> Iterator[Sequence[object]]:
        yield "x", "y", "given", *(("r", "low", "high", "p", "p_holm") if is_tested else ())
        for one in found:
            figures = one.r, *(one.interval or (None, None)), one.p, one.p_holm
            yield one.x, one.y, show_set(one.given), *(rounded(figures, 8) if is_tested else ())

    document: dict[str, Any] = {"selected": found.selected} if found.selected else {}
    if is_tested:
        document.update(alpha=found.alpha, rejected=len(found.rejected))
        document["warnings"] = warning_entries(found.warnings)
    if found.preparation:
        document["preparation"] = found.preparation.entry()
    document.update(independences=map(entry, found), complete=lambda: bool(found.complete))
    cell = warning_cell(found.warnings)
    all_rows = (lambda: with_column(rows(), "warnings", cell)) if is_tested else rows
    return Answer(partial(_tested if is_tested else _listed, found), lambda: [document], all_rows)


def _named(one: Independence) -> tuple[str, ...]:
    return show(one.x), show(one.y), show_set(one.given)


def _listed(found: Independences) -> Iterator[Section]:
    rest = map(_named, found)
    first = list(islice(rest, _MOST_ALIGNED))
    if not first and found.complete:
        yield "The graph implies no independence among its observed nodes."
        return
    is_short = len(first) < _MOST_ALIGNED
    if first:
        count = plural(len(first), "independence")
        count = count if is_short and found.complete else f"at least {count}"
        yield from (Lead(f"The graph implies {count} among its observed variables."), "")
    yield TextTable(
        ("node", "is independent of", "given"), first if is_short else chain(first, rest)
    )
    yield from _limits(found)
    yield from ("", f"Next: pass {option('data')} to test them.")


def _tested(found: Independences) -> Iterator[Section]:
    rows = [
        (*_named(one), figure(one.r or 0), _interval(one), f"{one.p_holm:.3g}") for one in found
    ]
    if not rows:
        yield (
            "The graph implies no independence among its observed nodes: there is nothing to test."
        )
        return
    count = f"{len(found.rejected):,}" if found.rejected else "none"
    implied = f"{plural(len(rows), 'independence')} that the graph implies"
    yield Lead(f"The data reject {count} of the {implied}, at the level {found.alpha:g}.")
    if found.preparation:
        yield from found.preparation.sentences()
    yield from warnings_of(found.warnings)
    columns = "node", "and", "given", "correlation", interval_name(found.level), "corrected p"
    table = TextTable(columns, rows, (3, 4, 5))
    yield from ("", *first_rows(table, _WORST_FEW), "")
    yield "Each correlation should be 0. The correction is Holm's, for the number of tests."
    yield from _methods(found)
    yield from _limits(found)
    if found.rejected:
        yield ""
        yield "Next: add an edge, or a common cause, between the first pair, and test again."


def _methods(found: Independences) -> Iterator[str]:
    if curved := [listed((one.x, one.y)) for one in found if one.curved]:
        yield f"The p-value is that of a curved relation for {'; '.join(curved)}."
    if tied := dict.fromkeys(name for one in found for name in one.clustered_by):
        yield f"Rows are clustered by {listed(tied)}."
    scope = "allow for curves and unequal variances"
    if found.warnings is None:
        scope = "assume linear relations and independent rows"
    yield f"The tests {scope}. Passing them proves no graph."


def _interval(one: Independence) -> str:
    return "{:.2f} to {:.2f}".format(*one.interval) if one.interval else ""


def _limits(found: Independences) -> Iterator[str]:
    if found.selected:
        yield f"Each holds among units with one value of {some_of(found.selected)}."
    if not found.complete:
        yield "The list is cut short."

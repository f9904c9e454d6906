"""Two graphs side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from cgstrong.equivalence.comparison import Change, Comparison, Differences
from cgstrong.formats.document import label_of
from cgstrong.formats.graphs.jsontext import edge_entry
from cgstrong.graph import Edge
from cgstrong.report.answer import Answer
from cgstrong.report.figures import rounded
from cgstrong.report.tables import Section, TextTable
from cgstrong.support.wording import plural, show

_FEATURES = ("adjacencies", "arrows", "strong")
_SPELLING = {"node": "{}", "adjacency": "{} and {}", "triplex": "({}, {}, {})"}


def differences_answer(found: Differences) -> Answer:
    """Return whether the graphs are equivalent, and the evidence."""
    same, only = found.equivalent, {"first": found.only_in_first, "second": found.only_in_second}
    rows = [
        (side, feature, _SPELLING[feature].format(*map(show, nodes)))
        for side, (names, *others) in only.items()
        for feature, entries in zip(_SPELLING, ([(name,) for name in names], *others))
        for nodes in entries
    ]
    evidence = {f"only_in_{side}": features._asdict() for side, features in only.items()}
    table: list[Section] = ["Not equivalent.", "", TextTable(("only in", "feature", "nodes"), rows)]
    return Answer(
        lambda: ["Equivalent: the adjacencies and triplexes are the same."] if same else table,
        lambda: [{"equivalent": same, **evidence}],
        lambda: [
            ("equivalent", "only_in", "feature", "nodes"),
            *((same, *row) for row in rows or [("", "", "")]),
        ],
    )


def comparison_answer(found: Comparison) -> Answer:
    """Return the distance, the accuracies and the changes."""
    shares = {name: asdict(getattr(found, name)) for name in _FEATURES}
    stored = {name: {key: rounded(v) for key, v in both.items()} for name, both in shares.items()}
    changes = [
        (
            _what(change),
            _side(change.found, change.found_strong, change.found_confirmed),
            _side(change.truth, change.truth_strong, change.truth_confirmed),
        )
        for change in found.changes
    ]

    def table() -> Iterator[Section]:
        yield f"Distance: the essential graphs differ on {plural(found.distance, 'pair')} of nodes."
        rows = [
            (name, *("-" if share is None else f"{share:.1%}" for share in both.values()))
            for name, both in shares.items()
        ]
        yield from ("", TextTable(("feature", "precision", "recall"), rows, (1, 2)))
        if changes:
            yield from ("", TextTable(("change", "found", "truth"), changes))

    def rows() -> Iterator[Sequence[object]]:
        figures = {f"{name}_{key}": v for name, both in stored.items() for key, v in both.items()}
        yield "distance", *figures, "change", "found", "truth"
        yield from ((found.distance, *figures.values(), *row) for row in changes or [("", "", "")])

    document = {
        "distance": found.distance,
        **stored,
        "changes": [
            {
                "change": _what(c),
                "found": _entry(c.found, c.found_strong, c.found_confirmed),
                "truth": _entry(c.truth, c.truth_strong, c.truth_confirmed),
            }
            for c in found.changes
        ],
    }
    return Answer(table, lambda: [document], rows)


def _what(change: Change) -> str:
    if change.found is None or change.truth is None:
        return "extra" if change.found else "missing"
    if change.found == change.truth:
        return "label"
    return "reversed" if change.found.kind == change.truth.kind else "kind"


def _side(edge: Edge | None, strong: bool | None, confirmed: bool) -> str:
    return "no edge" if edge is None else f"{edge} ({label_of(bool(strong), confirmed)})"


def _entry(edge: Edge | None, strong: bool | None, confirmed: bool) -> dict[str, Any] | None:
    if edge is None:
        return None
    return {**edge_entry(edge), "strong": strong, **({} if confirmed else {"confirmed": False})}

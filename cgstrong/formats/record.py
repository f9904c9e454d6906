"""The record of a learned graph in a file: a key in JSON, and elsewhere that JSON in a comment.

A comment that any format can hold needs just one reader, and other tools pass over it. A format
without comments has it as an attribute. Latent and selected nodes are marked in the same way.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from cgstrong.graph import Edge
from cgstrong.graph.knowledge import Knowledge, Rule, Statements, knowledge_of, statements_of
from cgstrong.graph.provenance import EdgeShares, Provenance
from cgstrong.support.caveats import Caveat, advised
from cgstrong.support.errors import FormatError
from cgstrong.support.names import as_name
from cgstrong.support.preparation import Preparation
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option, suggestion

LEARNED, MARKS = "cgstrong learned", "cgstrong marks"
ATTRIBUTE = "cgstrong_learned"
_COMMENT = r"(?m)^[ \t]*(?:(?://|#|%%|<!--) )?{}: (.*?)(?: -->)?[ \t]*$"
_CONTINUED = ", continued"
_PIECE = r".{1,16000}(?<! )"  # Graphviz cannot read a comment of 16 KB


def record_entry(learned: Provenance, *, with_support: bool = False) -> dict[str, Any]:
    """Return the record as JSON. The support is left out where the edges carry it themselves."""
    warnings = learned.warnings
    entry: dict[str, Any] = {
        "rows": learned.rows,
        "warnings": None if warnings is None else [caveat.entry() for caveat in warnings],
        "knowledge": None if learned.knowledge is None else _knowledge_entry(learned.knowledge),
    }
    if not learned.complete:
        entry["complete"] = False
    if learned.options:
        entry["options"] = dict(learned.options)
    if learned.resamples:
        entry["resamples"] = learned.resamples
    if learned.ties:
        entry["ties"] = list(map(list, learned.ties))
    if learned.preparation:
        entry["preparation"] = learned.preparation.entry()
    if with_support and learned.support:
        entry["support"] = [
            [*edge, *(round(s, 3) for s in shares)] for edge, shares in learned.support.items()
        ]
    return entry


def comments_of(marker: str, entry: Mapping[str, Any]) -> Iterator[str]:
    """Yield the lines of a comment, with nothing in them that could end one or pass for an edge."""
    text = re.sub("(?<=-)-|[<>`]", lambda sign: f"\\u{ord(sign[0]):04x}", json.dumps(entry))
    for at, piece in enumerate(re.findall(_PIECE, text)):
        yield f"{marker}{_CONTINUED if at else ''}: {piece}"


def record_text(learned: Provenance) -> str:
    """Return the record for an attribute: escaped as in a URL, so it has no quote or bracket."""
    from urllib.parse import quote

    return quote(json.dumps(record_entry(learned, with_support=True)), safe=" :,")


def entry_in(text: object) -> Any:
    """Read JSON, or such a text. If it is damaged, return None, which is refused as a record."""
    from urllib.parse import unquote

    text = str(text).strip('"')
    try:
        return json.loads(unquote(text) if text.startswith("%") else text)
    except (ValueError, RecursionError):
        return None


def comment_in(text: str, marker: str) -> tuple[Any, int] | None:
    """Return the first record of some kind among a file's comments, and its line."""
    if marker in text and (found := re.search(_COMMENT.format(marker), text)):
        line = text.count("\n", 0, found.start()) + 1
        rest = re.findall(_COMMENT.format(marker + _CONTINUED), text)
        return entry_in("".join([found[1], *rest])), line
    return None


def provenance_of(entry: Any, line: int | None, support: Mapping[Edge, EdgeShares]) -> Provenance:
    """Read a record. The `support` is what the file's edges carry."""
    try:
        warnings, known = entry["warnings"], entry["knowledge"]
        listed = {
            Edge(*row[:3]): (float(row[3]), float(row[4]), float(row[5]))
            for row in entry.get("support", ())
        }
        return Provenance(
            None if entry["rows"] is None else int(entry["rows"]),
            None if warnings is None else tuple(map(_caveat, warnings)),
            None if known is None else _knowledge(known),
            FrozenDict(listed or support),
            entry.get("complete", True) is True,
            FrozenDict(entry.get("options", {})),
            int(entry.get("resamples", 0)),
            tuple(Edge(as_name(a), as_name(b), kind) for a, b, kind in entry.get("ties", ())),
            _preparation(entry["preparation"]) if "preparation" in entry else None,
        )
    except (LookupError, TypeError, ValueError, OverflowError):
        cause = (
            "the record that this graph was learned is damaged; delete it, or pass "
            f"{option('as_drawn', True)}"
        )
        raise FormatError(cause, line=line) from None


def _preparation(entry: Mapping[str, Any]) -> Preparation:
    derived = FrozenDict({str(name): str(text) for name, text in dict(entry["derived"]).items()})
    counts = int(entry["rows_before"]), int(entry["rows_kept"])
    return Preparation(tuple(map(str, entry["where"])), derived, *counts)


def _caveat(entry: Mapping[str, Any]) -> Caveat:
    """In the records of earlier releases, any advice is part of the message."""
    found = entry["kind"], tuple(entry["columns"]), str(entry["message"])
    if "suggestion" not in entry:
        return Caveat(*found)
    step = entry["suggestion"]
    return advised(*found, suggestion(str(step["text"]), step.get("command"), **step["options"]))


def _knowledge_entry(known: Knowledge) -> dict[str, Any]:
    """The knowledge has been spelled out, so it has one source and one list of tiers."""
    ((rules, tierings, _, _),) = statements_of(known)
    return {
        "tiers": [list(tier.nodes) for tiers in tierings for tier in tiers],
        "required": [
            {"from": r.tails[0], "to": r.heads[0], "kind": r.kind}
            for r in rules
            if r.kind != "forbidden"
        ],
        "forbidden": [
            {"from": list(r.tails), "to": list(r.heads)} for r in rules if r.kind == "forbidden"
        ],
    }


def _knowledge(entry: Mapping[str, Any]) -> Knowledge:
    required = [(edge["from"], edge["to"], edge["kind"]) for edge in entry["required"]]
    ((rules, tierings, _, _),) = statements_of(
        Knowledge(map(Edge._make, required), tiers=entry["tiers"])
    )
    groups = [
        Rule("forbidden", list(map(as_name, group["from"])), list(map(as_name, group["to"])))
        for group in entry["forbidden"]
    ]
    return knowledge_of(
        Statements(
            [*rules, *groups],
            tierings,
            f"the graph's record, which {option('as_drawn', True)} ignores",
        )
    )

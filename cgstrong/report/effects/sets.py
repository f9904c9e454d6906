"""Adjusting sets, as `adjust` shows them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from cgstrong.causal.candidates import Adjustment
from cgstrong.report.answer import Answer
from cgstrong.report.effects import sentences
from cgstrong.report.effects.stored import note_against, with_conclusion
from cgstrong.report.effects.texts import sets_text
from cgstrong.report.tables import Section, TextTable
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import plural, show, show_set

_ASSUMPTIONS = {
    "maximal": "the true graph is a maximally oriented member: no further edge can be directed",
    "all": "the true graph is a member of the class",
    "minimal": "the true graph is a minimally oriented member: no further edge can be undirected",
    "loose": "the true graph is a member of the class; some of these sets belong to no member",
}


class ShownSets:
    """The sets of an `Adjustment`, which may be a stream."""

    def __init__(self, found: Adjustment) -> None:
        self._found = found
        self._latent = frozenset(found.latent)
        self._assumption = _ASSUMPTIONS[found.members] + "; it has the known edges" * found.narrowed

    def heading(self) -> dict[str, Any]:
        """Return the keys that every JSON document of `adjust` starts with."""
        return {
            "treatment": self._found.treatment,
            "outcome": self._found.outcome,
            "members": self._found.members,
            "assumption": self._assumption,
        }

    def entry(self, nodes: NodeNames) -> dict[str, Any]:
        """Return a set as JSON."""
        hidden = self._hidden(nodes)
        return {"adjust": nodes, "latent": hidden} if hidden else {"adjust": nodes}

    def spelled(self, nodes: NodeNames) -> str:
        """Return a set as a table shows it."""
        hidden = self._hidden(nodes)
        return show_set(nodes) + (f" (latent: {', '.join(map(show, hidden))})" if hidden else "")

    def closing(self, count: int) -> Iterator[str]:
        """Yield the lines under a table of `count` sets."""
        counted, x = plural(count, "adjusting set"), show(self._found.treatment)
        if self._found.complete:
            yield f"{counted} for {x}."
        else:
            yield f"{counted} listed for {x}; the list is cut short."
        yield f"Assumes that {self._assumption}."

    def answer(self, format_name: str) -> Answer:
        """Return the sets alone."""
        found, count = self._found, 0
        x, y = found.treatment, found.outcome
        doubted = found.conclusion if found.conclusion and found.conclusion.doubts else None

        def cells() -> Iterator[Sequence[str]]:
            nonlocal count
            zero = f" (holds {show(y)}, so the effect is 0)" if y else ""
            for nodes in found.sets:
                count += 1
                yield (self.spelled(nodes) + zero * (y in nodes),)

        def table() -> Iterator[Section]:
            yield from (*sentences.answer(doubted), "") if doubted else ()
            yield from (TextTable(("adjust for",), cells()), "")
            yield from self.closing(count)

        def rows() -> Iterator[Sequence[object]]:
            yield "treatment", "outcome", "members", "adjust", "latent"
            for nodes in found.sets:
                yield x, y, found.members, show_set(nodes), show_set(self._hidden(nodes))

        sets = {"sets": map(self.entry, found.sets), "complete": lambda: bool(found.complete)}
        text = partial(sets_text, found) if found.conclusion else table
        answer = Answer(table, lambda: [{**self.heading(), **sets}], rows, text=text)
        note_against(found.conclusion, format_name)
        return with_conclusion(answer, doubted) if doubted else answer

    def _hidden(self, nodes: NodeNames) -> list[str]:
        return [node for node in nodes if node in self._latent]

"""The adjusting sets that `adjust` asks about, and how they are shown without data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from cgstrong.causal.adjustment import has_further_sets, loose_sets, sets_among, smallest_first
from cgstrong.cli.known import KnownFile
from cgstrong.cli.measured import Measured
from cgstrong.cli.source import Listing, Source
from cgstrong.equivalence.states import Kind
from cgstrong.errors import UsageError
from cgstrong.graph.mixed import node_named, numbered
from cgstrong.names import plural, show, show_list, show_set
from cgstrong.report.answer import Answer
from cgstrong.report.tables import Section, Table

Nodes = tuple[str, ...]
_ASSUMPTIONS = {
    "maximal": "the true graph is a maximally oriented member: no further edge can be directed",
    "all": "the true graph is a member of the class",
    "minimal": "the true graph is a minimally oriented member: no further edge can be undirected",
    "loose": "the true graph is a member of the class; some of these sets belong to no member",
}


class Question(NamedTuple):
    """The options of `adjust` that are its own."""

    x: str | None
    y: str | None
    kind: Kind
    loose: bool
    knowledge: KnownFile
    limit: int | None
    measured: Measured
    at: float | None
    level: float
    relearn: int | None
    learner: dict[str, Any]
    jobs: int


class Sets:
    """The adjusting sets of one input, which can be gone through once."""

    def __init__(self, source: Source, question: Question) -> None:
        graph, roles = source.graph, source.graph.roles
        x = _role(source, question.x, "exposure", "-x")
        if x is None:
            raise UsageError("name the treatment with -x")
        self.x = x
        self.y: str | None = _role(source, question.y, "outcome", "-y")
        if self.y == x and question.y is not None:
            raise UsageError(f"{show(x)} cannot be both the treatment and the outcome")
        self.y = None if self.y == x else self.y
        self.members: str = "loose" if question.loose else question.kind
        self.latent = frozenset(roles.get("latent", ()))
        self.listing = Listing(source, question.limit, "adjusting sets")
        self.graph_class = question.knowledge.class_of(source)
        if question.loose:
            found = loose_sets(numbered(graph), x)
        else:
            found = sets_among(self.graph_class, x, question.kind)
        self.found: Iterable[Nodes] = smallest_first(numbered(graph), self.listing.take(found))

        may_note = self.members == "maximal" and not source.settings.quiet
        affordable = self.graph_class.known is None or self.listing.is_complete
        if may_note and affordable and has_further_sets(self.graph_class, x):
            source.note("other members of the class have further sets; see --members all")
        if (
            self.y
            and self.listing.count > 1
            and not (source.settings.quiet or source.document.graph.undirected)
        ):
            source.note(
                "one of these rows is right, and we cannot tell which, as equivalent graphs "
                "differ; if you trust the arrows as drawn, `identify` answers for the drawing"
            )
        if conditioned := [*roles.get("adjusted", ()), *roles.get("selected", ())]:
            source.note(
                f"the marks adjusted and selected, on {show_list(conditioned)}, are not used"
            )

    @property
    def is_complete(self) -> bool:
        """Whether all the sets have been listed."""
        return self.listing.is_complete

    @property
    def assumption(self) -> str:
        """What the sets rest on."""
        known = "" if self.graph_class.known is None else "; it has the known edges"
        return _ASSUMPTIONS[self.members] + known

    def hidden(self, nodes: Nodes) -> list[str]:
        """Return the latent nodes of a set."""
        return [node for node in nodes if node in self.latent]

    def heading(self) -> dict[str, Any]:
        """Return the keys that every JSON document of `adjust` starts with."""
        return {
            "treatment": self.x,
            "outcome": self.y,
            "members": self.members,
            "assumption": self.assumption,
        }

    def entry(self, nodes: Nodes) -> dict[str, Any]:
        """Return a set as JSON."""
        hidden = self.hidden(nodes)
        return {"adjust": nodes, "latent": hidden} if hidden else {"adjust": nodes}

    def spelled(self, nodes: Nodes) -> str:
        """Return a set as a table shows it."""
        hidden = self.hidden(nodes)
        return show_set(nodes) + (f" (latent: {', '.join(map(show, hidden))})" if hidden else "")

    def closing(self) -> Iterator[str]:
        """Yield the lines under a table, once the sets have been gone through."""
        counted = plural(self.listing.count, "adjusting set")
        if self.listing.is_complete:
            yield f"{counted} for {show(self.x)}."
        else:
            yield f"{counted} listed for {show(self.x)}; the list is cut short."
        yield f"Assumes that {self.assumption}."

    def answer(self) -> Answer:
        """Return the sets alone."""

        def table() -> Iterator[Section]:
            zero = f" (holds {show(self.y)}, so the effect is 0)" if self.y else ""
            rows = ((self.spelled(nodes) + zero * (self.y in nodes),) for nodes in self.found)
            yield from (Table(("adjust for",), rows), "")
            yield from self.closing()

        def rows() -> Iterator[Sequence[object]]:
            yield "treatment", "outcome", "members", "adjust", "latent"
            for nodes in self.found:
                yield self.x, self.y, self.members, show_set(nodes), show_set(self.hidden(nodes))

        sets = {"sets": map(self.entry, self.found), "complete": lambda: self.listing.is_complete}
        return Answer(table, lambda: [{**self.heading(), **sets}], rows)


def _role(source: Source, given: str | None, role: str, option: str) -> str | None:
    """Return the node that an option names, or else the one that the file marks."""
    if given is not None:
        return node_named(source.graph, given)
    marked = source.document.roles.get(role, ())
    if len(marked) > 1:
        several = ", or use `identify` for all at once" if role == "exposure" else ""
        raise UsageError(
            f"{show_list(marked)} are all marked {role}; choose one with {option}{several}"
        )
    return marked[0] if marked else None

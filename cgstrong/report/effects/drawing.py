"""A picture or a page of one effect, with an adjustment set and the paths that it blocks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from html import escape
from itertools import groupby
from typing import Any, cast

from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Conclusion
from cgstrong.causal.identification.backdoor import BackDoor
from cgstrong.causal.identification.question import Belief
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.estimation.results import Alternative, Estimate, Estimated, TwoStage
from cgstrong.formats.document import Annotated
from cgstrong.formats.page.basis import basis_of
from cgstrong.formats.page.witnesses import BACKWARD, FORWARD, state_of
from cgstrong.formats.page.writer import filled, nodes_of
from cgstrong.graph import MixedGraph
from cgstrong.graph.mixed import as_given, numbered, with_roles
from cgstrong.graph.precedence import is_unconfirmed, unconfirmed_edges
from cgstrong.report.answer import with_record
from cgstrong.report.effects import sentences
from cgstrong.report.effects.confounding import (
    benchmark_sections,
    sensitivity_entry,
)
from cgstrong.report.effects.details import (
    balance_sections,
    curve_headings,
    curve_sections,
    detail_lines,
    subgroup_sections,
)
from cgstrong.report.effects.identify_text import basis, headline, values_table
from cgstrong.report.effects.passages import curves
from cgstrong.report.effects.ways import by_way_of
from cgstrong.report.figures import contrast, rounded, with_shape
from cgstrong.report.tables import Lead, Section, as_html
from cgstrong.support.caveats import Caveat
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.wording import listed, printable, show

_BELIEVED = {
    "drawn": "your graph is right",
    "maximal": "any equivalent graph with the most arrows may be the true one",
    "all": "any equivalent graph may be the true one",
}
_MOST_ROWS = 32
_MOST_WAYS = 21  # the instruments together, and each that is listed
_MOST_PLOTS = 6
_MOST_TRACED = 100  # nodes of a set, each of which takes a search for the path that it blocks


class Drawing:
    """The graph of an `Identification`. Edges go by their number in the skeleton."""

    def __init__(self, found: Identification, title: str | None) -> None:
        self._found, self._title, self._known = found, title, found.known
        self._lead = list(found.levels).index(found.belief)
        self._graph, self._skeleton = as_given(found.graph), numbered(found.graph).skeleton
        self._backdoor = self._backdoor_of(found.graph)

    def picture(self) -> Annotated:
        """Return the graph with the set that comes first, ready to be drawn."""
        level = list(self._found.levels.values())[self._lead]
        nodes = next(iter(self._sets(level)), ())
        kinds = dict.fromkeys(self._blocked(nodes), "blocked")
        kinds |= dict.fromkeys(self._causal(level.conclusion), "causal")
        has_no_number = _is_withheld(level.conclusion) or level.conclusion.withheld_ways
        say = sentences.answer if has_no_number else sentences.caption
        remarks, marks = list(say(level.conclusion)), {}
        for way in _ways(level.conclusion)[:1]:  # the others may need other controls
            method, own, nodes = _parts(way)
            marks[method] = own
            remarks.append(f"Shown: {by_way_of(way)}.")
        skeleton = self._skeleton
        paths = {frozenset(skeleton.named(skeleton.ends(2 * n))): kind for n, kind in kinds.items()}
        graph = self._marked(nodes)
        return Annotated(graph, remarks=remarks, paths=paths, marks=marks, known=self._known)

    def page(self) -> Iterator[str]:
        """Yield the lines of a page that has each belief and each set."""
        found, marks, skeleton = self._found, numbered(self._graph).marks, self._skeleton
        levels = list(map(self._level, found.levels))
        edges = [
            [*skeleton.ends(h), state_of(marks, h), 0, 0, [], []] for h in skeleton.rising_halves()
        ]
        unconfirmed = [
            skeleton.adjacent[skeleton.node(a)][skeleton.node(b)] // 2
            for a, b, _ in unconfirmed_edges(self._graph, self._known)
        ]
        for number in unconfirmed:
            edges[number][2] = FORWARD + BACKWARD
        annotated = Annotated(self._marked(()), known=self._known)
        content = {
            **({"unconfirmed": unconfirmed} if unconfirmed else {}),
            **nodes_of(annotated),
            **basis_of(annotated),
            "edges": edges,
            "levels": levels,
            "lead": self._lead,
        }
        kind = "direct effect" if found.direct else "effect"
        title = f"The {kind} of {listed(found.treatments)} on {show(found.outcome)}"
        source = f" from {escape(printable(self._title))}" if self._title else ""
        return filled(
            "question",
            content,
            title=escape(title),
            answer=levels[self._lead]["answer"],
            source=source,
            line="correlated noise" if found.graph is self._graph else "an unknown direction",
        )

    def _numbers(self, names: Iterable[str]) -> list[int]:
        return list(map(self._skeleton.node, names))

    def _backdoor_of(self, graph: MixedGraph) -> BackDoor:
        found = self._found
        ends = self._numbers(found.treatments), self._skeleton.node(found.outcome)
        held = set(self._numbers(found.selected))
        return BackDoor(numbered(graph), *ends, held, direct=found.direct)

    def _marked(self, adjusted: NodeNames) -> MixedGraph:
        found = self._found
        roles = {
            "exposure": found.treatments,
            "outcome": (found.outcome,),
            "latent": found.latent,
            "adjusted": adjusted,
            "selected": found.selected,
        }
        return with_roles(self._graph, {role: nodes for role, nodes in roles.items() if nodes})

    def _sets(self, level: Level) -> list[NodeNames]:
        """Return the valid sets, first the one that the text names."""
        found = level.conclusion
        if found.adjust is None or level.precise is None:
            return []
        if _is_withheld(found):  # another set would give the number that cannot be had
            return [found.adjust]
        precise = tuple(natural_order({*level.precise, *self._found.varying}))
        return list(dict.fromkeys([found.adjust, *found.sets[:MOST_SETS_SHOWN], precise]))

    def _causal(self, found: Conclusion) -> list[int]:
        """Return the arrows to mark as causal: none if the answer is for other graphs."""
        is_other = (found.against and found.belief != "drawn") or is_unconfirmed(self._graph)
        return [] if is_other else self._causal_as_drawn

    @cached_property
    def _causal_as_drawn(self) -> list[int]:
        """The arrows on causal paths, but on none that needs an open direction."""
        backdoor, adjacent = self._backdoor_of(self._graph), self._skeleton.adjacent
        return sorted(
            adjacent[tail][head] // 2
            for head in backdoor.causal
            for tail in backdoor.graph.links.parents[head]
            if tail in backdoor.causal or tail in backdoor.causes
        )

    def _blocked(self, names: NodeNames) -> list[int]:
        """Return the edges of the shortest route that each node of a set keeps closed."""
        nodes, adjacent = self._numbers(names), self._skeleton.adjacent
        # The set may serve other graphs than the one drawn.
        if is_unconfirmed(self._graph) or not self._backdoor.is_valid(set(nodes)):
            return []
        plain = self._plain_routes(names)
        others = [node for node in nodes if node not in plain][:_MOST_TRACED]
        routes = [*plain.values()]
        routes += [self._backdoor.open_route(set(nodes) - {node}) or [] for node in others]
        if nodes:
            routes.append(self._backdoor.open_route(set()) or [])
        return sorted({adjacent[a][b] // 2 for route in routes for a, b in zip(route, route[1:])})

    def _plain_routes(self, names: NodeNames) -> dict[int, Sequence[int]]:
        """A parent of both a treatment and the outcome needs no search, and there may be many."""
        found, routes = self._found, dict[int, Sequence[int]]()
        for name in set(names).intersection(found.graph.parents(found.outcome)):
            treated = [x for x in found.graph.children(name) if x in found.treatments]
            if treated and name not in found.selected:
                routes[self._skeleton.node(name)] = self._numbers([treated[0], name, found.outcome])
        return routes

    def _level(self, belief: Belief) -> dict[str, Any]:
        level = self._found.levels[belief]
        conclusion, choices = level.conclusion, []
        for nodes in self._sets(level):
            ours = [one for one in level.effects if one.adjust == nodes]
            ours = ours or [one for one in level.by_set if one.adjust == nodes]
            estimates = [
                self._estimate(one.instead or one, _cause(one, bool(ours[1:])))
                for one in ours
                if one.instead or not one.withheld
            ]
            chosen = replace(conclusion, adjust=nodes, estimates=tuple(ours))
            choices.append(self._choice(listed(nodes, "no adjustment"), nodes, estimates, chosen))
            choices[-1].update(blocked=self._blocked(nodes), **self._details(conclusion, ours))
        ways = [list(own) for _, own in groupby(_ways(conclusion), _parts)][:_MOST_WAYS]
        made = [own for own in ways if any(one.effect is not None for one in own)]
        if conclusion.two_stage and conclusion.two_stage.withheld:
            made = ways[:1]  # a single instrument would give the number that cannot be had
        for levels in made or ways:
            way, chosen = levels[0], conclusion
            estimates = [
                self._estimate(one, _level_of(conclusion, one))
                for one in levels
                if one.effect is not None
            ]
            if choices and (alone := [one for one in levels if isinstance(one, Alternative)]):
                chosen = replace(conclusion, alternatives=tuple(alone), two_stage=None)
            method, own, controls = _parts(way)
            choices.append(self._choice(by_way_of(way), controls, estimates, chosen))
            choices[-1][method] = self._numbers(own)
        return {
            "name": _BELIEVED[belief],
            "causal": self._causal(conclusion),
            **self._sentences(conclusion),
            "choices": choices,
        }

    def _details(self, found: Conclusion, estimates: Sequence[Estimate]) -> dict[str, Any]:
        """Return the further figures of one set's estimates, and the overlap if they have one."""
        lines: list[Section] = []
        for one in estimates:
            own = list(detail_lines(_bare(one).instead or one, found.level))
            if own and (cause := _cause(one, bool(estimates[1:]))):
                lines.append(Lead(cause if estimates[1:] else cause.capitalize()))
            lines += own
        shown = [one.instead or one for one in estimates if not one.vanishes]
        plotted = [one for one in shown if one.sensitivity]
        details: dict[str, Any] = {
            "details": _markup([*lines, *subgroup_sections(found, estimates)]),
            "confounding": list(map(self._contours, plotted[:_MOST_PLOTS])),
            "curves": [self._curve(found, one) for one in shown if one.curve],
        }
        if not (estimates and (overlap := (estimates[0].instead or estimates[0]).overlap)):
            return details
        balance = as_html(balance_sections(overlap), len(overlap.balance))
        return {**details, "balance": balance, "chances": rounded(overlap[:2], 3)}

    def _curve(self, found: Conclusion, one: Estimate) -> dict[str, Any]:
        """Return what the plot of the mean outcome against the dose needs."""
        return {
            "axes": curve_headings(found, one),
            "points": [[point.at, point.mean, *point.interval] for point in one.curve or ()],
            "table": _markup(curve_sections(found, [one])),
        }

    def _contours(self, one: Estimate) -> dict[str, Any]:
        """Return what the plot of an estimate against a hidden confounder needs."""
        assert one.sensitivity
        x, y = one.treatment, self._found.outcome
        return {
            "cause": contrast(x, one.level, one.reference),
            "axes": [show(x), show(y)],
            "effect": rounded(one.effect, 6),
            "is_risk": bool(one.outcome_level and (one.level or one.risks)),
            **(sensitivity_entry(one.sensitivity) or {}),
            "table": _markup(benchmark_sections(one.sensitivity, x, y)),
        }

    def _choice(
        self, name: str, nodes: NodeNames, estimates: Sequence[Any], chosen: Conclusion
    ) -> dict[str, Any]:
        """Return one way to estimate, with the conclusion for a reader who has `chosen` it."""
        own = {"name": name, "nodes": self._numbers(nodes), **self._sentences(chosen)}
        return {**own, "blocked": [], "estimates": estimates}

    def _sentences(self, found: Conclusion) -> dict[str, str]:
        """Return what stands above the graph, and what stands at the foot of the page."""
        level = self._found.levels[cast(Belief, found.belief)]
        estimates, warnings = tuple(map(_bare, found.estimates)), self._warnings(found)
        found = replace(found, estimates=estimates, warnings=warnings)
        others = () if found.answer == "adjust" else curves(found)  # those of a set are plotted
        said = *headline(found, level), *sentences.warnings(found)
        return {
            "answer": _markup(with_record(said, self._found.learned, "knowledge")),
            "basis": _markup([*values_table(found), *others, *basis(found, level, self._found)]),
        }

    def _warnings(self, found: Conclusion) -> tuple[Caveat, ...] | None:
        """All beliefs and sets share one list, but some warnings speak of particular estimates."""
        lead = self._found.conclusion
        if not found.warnings or (found.belief, found.adjust) == (lead.belief, lead.adjust):
            return found.warnings
        shown = [*found.estimates, *(found.total.estimates if found.total else ())]
        own = {caveat for one in shown for caveat in (one.instead or one).warnings or ()}
        way = f"adjust for {listed(lead.adjust)}" if lead.adjust else "use no adjustment"
        without_figures = (
            "Sets that should agree give different effects, so the graph may be wrong. "
            f"To see which, assume that {_BELIEVED[lead.belief]}, and {way}."
        )
        return tuple(
            replace(one, message=without_figures) if one.kind == "sets_disagree" else one
            for one in found.warnings
            if one.kind != "few_units" or one in own
        )

    def _estimate(self, one: Estimated, cause: str) -> dict[str, Any]:
        low, high = one.interval or (one.effect, one.effect)
        text = with_shape(one, self._found.level)
        return {"cause": cause, "text": text, "span": rounded((low, one.effect, high), 6)}


def _is_withheld(found: Conclusion) -> bool:
    return bool(found.withheld) and found.answer != "zero"


def _bare(one: Estimate) -> Estimate:
    """Leave out the figures that a reader could take for an effect that is withheld."""
    return replace(one, instead=one.instead and replace(one.instead, linear=None, crude=None))


def _cause(one: Estimate, has_others: bool) -> str:
    """Tell an estimate from the others of its set, or from the one that it stands in for."""
    if one.instead:
        return "among the treated"
    return contrast(one.treatment, one.level, one.reference) if has_others else ""


def _level_of(found: Conclusion, way: TwoStage | Alternative) -> str:
    if isinstance(way, TwoStage) or way.level is None:
        return ""
    return contrast(found.treatments[0], way.level, way.reference)


def _ways(found: Conclusion) -> list[TwoStage | Alternative]:
    """No instrument or mediator gives the effect among the treated."""
    return [] if found.among == "treated" else found.other_ways


def _parts(way: TwoStage | Alternative) -> tuple[str, NodeNames, NodeNames]:
    """Return the method of an estimate, its instruments or its mediator, and its controls."""
    if isinstance(way, TwoStage):
        return "instrument", way.instruments, way.adjust
    return way.method, (way.node,), way.given


def _markup(sections: Iterable[Section]) -> str:
    return as_html(sections, _MOST_ROWS)

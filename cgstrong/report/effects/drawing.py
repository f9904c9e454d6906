"""A picture or a page of one effect, with an adjustment set and the paths that it blocks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape
from itertools import groupby
from typing import Any, cast

from cgstrong.causal.conclusion import MOST_SETS_SHOWN, Conclusion
from cgstrong.causal.identification.question import Belief
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.estimation.results import Alternative, Estimate, Estimated, TwoStage
from cgstrong.formats.document import Annotated
from cgstrong.formats.page.basis import assumed_of_edges, basis_of
from cgstrong.formats.page.witnesses import BACKWARD, FORWARD, state_of
from cgstrong.formats.page.writer import filled, nodes_of
from cgstrong.graph.mixed import numbered, with_roles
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
    steps_table,
    subgroup_sections,
)
from cgstrong.report.effects.identify_text import basis, headline, values_table
from cgstrong.report.effects.passages import curves
from cgstrong.report.effects.phrases import controls_used, effect_named
from cgstrong.report.effects.shown import Shown, question_of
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


class Drawing:
    """The graph of an `Identification`. Edges go by their number in the skeleton."""

    def __init__(self, found: Identification, title: str | None) -> None:
        self._found, self._title, self._question = found, title, question_of(found)
        self._skeleton = numbered(found.graph).skeleton

    def picture(self) -> Annotated:
        """Return the graph with the set that was tested or comes first, ready to be drawn."""
        found, skeleton = self._found.conclusion, self._skeleton
        shown = Shown(self._found, self._question, self._found.belief)
        has_no_number = _is_withheld(found) or found.withheld_ways
        say = sentences.answer if has_no_number else sentences.caption
        remarks, marks = [*say(found), *shown.remarks()], {}
        if (nodes := _tested(found)) is not None:
            kinds = shown.of_tested_set()
            remarks.append("Shown: the tested set.")
        else:
            nodes = next(iter(self._sets(self._found.levels[self._found.belief])), ())
            kinds = {"blocked": shown.blocked(nodes)}
            for way in _ways(found)[:1]:  # the others may need other controls
                method, own, nodes = _parts(way)
                marks[method] = own
                remarks.append(f"Shown: {by_way_of(way)}.")
        paths = {
            frozenset(skeleton.named(skeleton.ends(2 * number))): kind
            for kind, numbers in {**kinds, "causal": shown.causal}.items()
            for number in numbers
        }
        return self._annotated(shown, nodes)._replace(remarks=remarks, paths=paths, marks=marks)

    def page(self) -> Iterator[str]:
        """Yield the lines of a page that has each belief and each set."""
        found, skeleton = self._found, self._skeleton
        shown = {belief: Shown(found, self._question, belief) for belief in found.levels}
        levels = [self._level(*pair) for pair in shown.items()]
        lead, annotated = list(shown).index(found.belief), self._annotated(shown[found.belief])
        rows = zip(skeleton.rising_halves(), levels[lead]["states"])
        content = {
            **nodes_of(annotated),
            **basis_of(annotated),
            "edges": [[*skeleton.ends(half), state, 0, 0, [], []] for half, state in rows],
            "levels": levels,
            "lead": lead,
        }
        kind = "direct effect" if found.direct else "effect"
        title = f"The {kind} of {listed(found.treatments)} on {show(found.outcome)}"
        source = f" from {escape(printable(self._title))}" if self._title else ""
        answer = levels[lead]["answer"]
        return filled("question", content, title=escape(title), answer=answer, source=source)

    def _numbers(self, names: Iterable[str]) -> list[int]:
        return list(map(self._skeleton.node, names))

    def _annotated(self, shown: Shown, adjusted: NodeNames = ()) -> Annotated:
        found = self._found
        roles = {
            "exposure": found.treatments,
            "outcome": (found.outcome,),
            "latent": found.latent,
            "adjusted": adjusted,
            "selected": found.selected,
        }
        graph = with_roles(shown.graph, {role: nodes for role, nodes in roles.items() if nodes})
        return Annotated(graph, known=found.known)

    def _sets(self, level: Level) -> list[NodeNames]:
        """Return the valid sets, first the one that the text names."""
        found = level.conclusion
        if found.adjust is None or level.precise is None:
            return []
        if _is_withheld(found):  # another set would give the number that cannot be had
            return [found.adjust]
        precise = tuple(natural_order({*level.precise, *self._found.varying}))
        return list(dict.fromkeys([found.adjust, *found.sets[:MOST_SETS_SHOWN], precise]))

    def _edges(self, shown: Shown) -> dict[str, Any]:
        """Return how the edges are drawn under one belief."""
        skeleton, marks = self._skeleton, numbered(shown.graph).marks
        states = [state_of(marks, half) for half in skeleton.rising_halves()]
        ends = (self._numbers(edge[:2]) for edge in shown.unconfirmed)
        unconfirmed = [skeleton.adjacent[a][b] // 2 for a, b in ends]
        for number in unconfirmed:
            states[number] = FORWARD + BACKWARD
        return {
            "states": states,
            "unconfirmed": unconfirmed,
            "assumedOf": assumed_of_edges(shown.graph, self._question.members.stated),
            "causal": shown.causal,
            "line": shown.line_means,
            "remarks": shown.remarks(),
        }

    def _level(self, belief: Belief, shown: Shown) -> dict[str, Any]:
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
            choices[-1].update(blocked=shown.blocked(nodes), **self._details(conclusion, ours))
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
        if (tested := _tested(conclusion)) is not None:
            verdict = "tested" if conclusion.valid else "failed the test"
            name = f"{listed(tested, 'no adjustment')} ({verdict})"
            choices.insert(0, self._choice(name, tested, [], conclusion))
            choices[0].update(shown.of_tested_set(), is_tested=True)
        return {
            "name": _BELIEVED[belief],
            "title": _title(conclusion),
            **self._edges(shown),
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
        shown = [(one.instead or one, _title(found, one)) for one in estimates if not one.vanishes]
        plotted = [(one, title) for one, title in shown if one.sensitivity]
        details: dict[str, Any] = {
            "details": _markup([*lines, *subgroup_sections(found, estimates)]),
            "confounding": [self._contours(*pair) for pair in plotted[:_MOST_PLOTS]],
            "curves": [self._curve(found, one, title) for one, title in shown if one.curve],
        }
        if not (estimates and (overlap := (estimates[0].instead or estimates[0]).overlap)):
            return details
        balance = as_html(balance_sections(overlap), len(overlap.balance))
        return {**details, "balance": balance, "chances": rounded(overlap[:2], 3)}

    def _curve(self, found: Conclusion, one: Estimate, title: str) -> dict[str, Any]:
        """Return what the plot of the mean outcome against the dose needs."""
        return {
            "title": title,
            "cause": show(one.treatment),
            "axes": curve_headings(found, one),
            "points": [[point.at, point.mean, *point.interval] for point in one.curve or ()],
            "table": _markup(curve_sections(found, [one])),
        }

    def _contours(self, one: Estimate, title: str) -> dict[str, Any]:
        """Return what the plot of an estimate against a hidden confounder needs."""
        assert one.sensitivity
        x, y = one.treatment, self._found.outcome
        return {
            "title": title,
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
        said: list[Section] = [*headline(found, level), *sentences.warnings(found)]
        said += steps_table(found)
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


def _tested(found: Conclusion) -> NodeNames | None:
    """Return the set that was tested, unless it is the one to estimate with."""
    return None if found.valid and found.adjust is not None else found.given


def _title(found: Conclusion, one: Estimate | None = None) -> str:
    """Name the effect in a saved figure, with the set of an estimate."""
    if one is None:
        return f"The {effect_named(found)}"
    if one.instead and found.estimation:
        found = replace(found, estimation=replace(found.estimation, among="treated"))
    return f"The {effect_named(found, one)}. {controls_used(found, one.adjust)}"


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

"""The answers of `identify`, for people and for programs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from cgstrong.causal.identification.levels import Belief
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.formats.graphs.jsontext import Nested, edge_entry
from cgstrong.formats.writing import PICTURES
from cgstrong.graph import Edge
from cgstrong.models.effect import Alternative, Estimate, Estimated
from cgstrong.names import NodeNames, figure, show, show_list, show_set
from cgstrong.report.answer import Answer
from cgstrong.report.effects import sentences
from cgstrong.report.effects.figures import (
    ESTIMATION_COLUMNS,
    counted,
    estimate_cells,
    estimate_entry,
    estimated,
    estimation_cells,
    estimation_keys,
    in_points,
    method,
    warning_lines,
)
from cgstrong.report.effects.stored import note_against, with_conclusion
from cgstrong.report.effects.texts import identification_text, selection
from cgstrong.report.numbers import contrast, rounded
from cgstrong.report.tables import Section, TextTable

if TYPE_CHECKING:
    from cgstrong.report.effects.drawing import Drawing

_BELIEFS = {
    "drawn": "the one drawn",
    "maximal": "any equivalent one with the most arrows",
    "all": "any equivalent one",
}
# Users store the table, so it keeps the released wording.
_ASSUMES = {
    **sentences.NEEDS,
    "instrument": (
        "An instrument must affect the outcome only through the treatment, and share no hidden "
        "cause with the outcome. If the effect varies, it gives that in the units which it moves."
    ),
}
_CONTRADICTED = "The data contradict the graph: they reject an effect of 0 that it implies."


class IdentificationReport:
    """The levels of one question. Their minimal sets may be streams."""

    def __init__(self, found: Identification) -> None:
        self._found = found
        self._tested = found.given
        self._levels = dict(found.levels)
        self._smallest: dict[Belief, list[NodeNames]] = {}
        # The conclusion, if the formats that users store show it.
        self._shown = found.conclusion if found.estimation or _would_mislead(found) else None

    def answer(self, format_name: str, title: str | None = None) -> Answer:
        """Return the report in each format."""
        found = self._found

        def drawing() -> Drawing:
            from cgstrong.report.effects.drawing import Drawing

            return Drawing(found, title)

        answer = Answer(
            self._table,
            lambda: [self._document()],
            self._rows,
            lambda: [drawing().picture()],
            text=partial(identification_text, found) if found.conclusion else self._table,
            page=lambda: drawing().page(),
        )
        if self._shown and format_name not in PICTURES:
            return with_conclusion(answer, self._shown)
        note_against(found.conclusion, format_name)
        return answer

    def _table(self) -> Iterator[Section]:
        found, levels = self._found, self._levels
        for belief, level in found.levels.items():
            sets = iter(level.minimal)
            self._smallest[belief] = list(islice(sets, 2))
            levels[belief] = replace(level, minimal=chain(self._smallest[belief], sets))
        if any(level.contradicted for level in levels.values()):
            yield from (_CONTRADICTED, "")
        yield from warning_lines(found.warnings)
        if self._shown:
            yield from sentences.answer(self._shown)
        else:
            asked = (
                f"{show_list(found.treatments)} on {counted(found.outcome, found.outcome_level)}"
            )
            yield f"{'Direct effect' if found.direct else 'Effect'} of {asked}: {self._headline()}."
        columns = ["members", "if the true graph is", "then"]
        rows = [(belief, _BELIEFS[belief], self._in_short(belief)) for belief in levels]
        yield from ("", TextTable(columns, rows))
        # Beliefs with the same answer for the same reason are told together.
        alike: dict[object, list[Belief]] = {}
        for belief, level in levels.items():
            key = level.verdict, level.why, level.precise, _possible(level)
            alike.setdefault(key, []).append(belief)
        for beliefs in alike.values():
            yield from ("", f"{' and '.join(beliefs)}: {levels[beliefs[0]].why}")
            yield from self._details(levels[beliefs[0]])
        yield from self._assumptions()

    def _headline(self) -> str:
        levels = self._levels
        first = next(iter(levels.values()))
        if first.rests_on and self._tested is None:
            return f"the two are associated, so {_resting_on(first.rests_on)}"
        if len(levels) == 1 and "drawn" not in levels:
            (belief,) = levels
            return f"{self._in_short(belief)}, if the true graph is {_BELIEFS[belief]}"
        drawn = levels["drawn"]
        if self._tested is not None:
            words = f"{show_set(self._tested)} is {'valid' if drawn.valid else 'not valid'}"
        elif drawn.verdict == "adjust":
            smallest = self._smallest["drawn"]
            words = "no adjustment is needed" if smallest == [()] else self._sets("drawn")
        else:
            words = "0" if drawn.verdict == "zero" else "no valid set exists"
        words += f" as {'learned' if self._found.learned else 'drawn'}"
        if drawn.alternatives and self._tested is None:
            one = drawn.alternatives[0]
            return (
                f"not identified by adjustment, but as drawn by the {one.method} {show(one.node)}"
            )
        return words + (f"; {self._from_the_data()}" if "all" in levels else "")

    def _from_the_data(self) -> str:
        every, maximal = self._levels["all"], self._levels["maximal"]
        alone = "and what is known" if self._found.narrowed else "alone"
        if self._tested is not None:
            if every.valid:
                return "valid in every equivalent graph"
            return (
                "valid in those with the most arrows"
                if maximal.valid
                else "not in every equivalent graph"
            )
        if every.verdict == "zero":
            return "0 in every equivalent graph"
        if every.verdict == "adjust":
            if self._found.latent or self._found.learned:  # the data cannot confirm those
                return "identified in every equivalent graph"
            return f"identified from the data {alone}"
        if every.conclusion and every.conclusion.answer == "no_set":
            return "no set is valid in any equivalent graph, but only adjustment was ruled out"
        if maximal.verdict != "open":
            return (
                f"not identified from the data {alone}, unless every edge that can be an arrow is"
            )
        return f"not identified from the data {alone}"

    def _in_short(self, belief: Belief) -> str:
        level = self._levels[belief]
        if self._tested is not None:
            return f"{show_set(self._tested)} is {'valid' if level.valid else 'not valid'}"
        if level.verdict == "zero":
            return f"0, if {level.rests_on} is right" if level.rests_on else "the effect is 0"
        if level.verdict == "open":
            return "no set is valid" + ("" if belief == "drawn" else " in all of them")
        if self._smallest[belief] == [()]:
            return "adjust for nothing: {} is valid"
        return f"adjust for {self._sets(belief)}"

    def _sets(self, belief: Belief) -> str:
        smallest = self._smallest[belief] or [self._levels[belief].precise or ()]
        return show_set(smallest[0]) + (" or another set" if smallest[1:] else "")

    def _details(self, level: Level) -> Iterator[Section]:
        if level.precise is not None:
            yield "  Minimal sets, each valid on its own:"
            yield from (f"    {show_set(nodes)}" for nodes in level.minimal)
            yield f"  To estimate with: {show_set(level.precise)}"
        name = "Direct effect" if self._found.direct else "Effect"
        others = [one for one in (*level.otherwise, *_possible(level)) if not one.vanishes]
        for estimate in level.effects:
            yield from self._estimate_lines(name, estimate)
        for estimate in others:
            yield from self._estimate_lines(f"In some equivalent graphs, {name.lower()}", estimate)
        if level.total:
            yield from self._estimate_lines("Total effect", level.total)
        if level.indirect:
            yield f"  Indirect part, through other nodes: {self._figures(level.indirect)}"
        for one in level.alternatives:
            strength = f"; first-stage F {figure(one.first_stage_f)}" if one.first_stage_f else ""
            estimate_text = "" if one.effect is None else f": {self._figures(one)}{strength}"
            yield f"  By {_by_way_of(one)}{estimate_text}"
        for way in dict.fromkeys(one.method for one in level.alternatives):
            yield f"  {_ASSUMES[way]}"

    def _estimate_lines(self, name: str, estimate: Estimate) -> Iterator[str]:
        zero = "; the graph makes it 0" if estimate.vanishes else ""
        yield (
            f"  {name} of {contrast(estimate.treatment, estimate.level, estimate.reference)}, "
            f"adjusting for {show_set(estimate.adjust)}: {self._figures(estimate)}{zero}"
        )
        if self._found.outcome_level is not None:
            yield f"    That is {in_points(estimate)}."

    def _figures(self, estimate: Estimated) -> str:
        return estimated(estimate, self._found.level, stderr=True)

    def _assumptions(self) -> Iterator[str]:
        found, levels = self._found, self._levels
        yield ""
        if not found.complete:
            yield "The list of minimal sets is cut short."
        if found.unavailable:
            yield "Each <-> is a hidden common cause, so the rows for the class are not available."
        elif levels.keys() != {"drawn"}:
            known = ", and agree with what is known" * found.narrowed
            yield f"Equivalent graphs fit the same data{known}. A -- in one is correlated noise."
            if found.latent:
                yield "Graphs with other latent nodes may fit the data too, and are not considered."
        if found.estimation:
            yield from selection(found)
        elif found.selected:
            yield f"The data hold only units with one value of {show_list(found.selected)}."
        placed = " but the latent ones" if found.latent else ""
        linear = "" if found.estimation and found.estimation.flexible else "a linear model, and "
        yield f"Assumes {linear}no hidden cause{placed}."
        made = (one.effects or one.alternatives or _possible(one) for one in levels.values())
        if found.estimation and any(made):
            yield method(found.estimation)
            yield "The intervals take the graph as given, and leave out any doubt about it."

    def _document(self) -> dict[str, Any]:
        found = self._found
        document: dict[str, Any] = {"treatments": found.treatments, "outcome": found.outcome}
        if self._tested is not None:
            document["given"] = self._tested
        if found.direct:
            document["direct"] = True
        if found.selected:
            document["selected"] = found.selected
        if found.varying:
            document["varying"] = found.varying
        if found.unavailable:
            document["unavailable"] = found.unavailable
        if found.estimation:
            document.update(estimation_keys(found.estimation, found.outcome_level, found.warnings))
        levels = Nested({belief: _entry(level) for belief, level in self._levels.items()})
        return {**document, "levels": levels, "complete": lambda: bool(found.complete)}

    def _rows(self) -> Iterator[Sequence[object]]:
        """One row for each minimal set, the precise set and each estimate, or else just one."""
        figures = "treatment", "level", "reference", "effect", "stderr", "low", "high"
        found, how = self._found, self._found.estimation
        start_columns = "treatments", "outcome", "members", "verdict", "valid", "role", "set"
        yield *start_columns, *figures, "why", *(ESTIMATION_COLUMNS if how else ())

        def end(level: Level, estimate: Estimate | None = None) -> tuple[object, ...]:
            cells = (
                estimation_cells(how, found.outcome_level, estimate, found.warnings) if how else ()
            )
            doubt = f" But {_resting_on(level.rests_on)}." if level.rests_on else ""
            return level.why + doubt, *cells

        asked = show_set(self._found.treatments), self._found.outcome
        blank = (None,) * len(figures)
        for belief, level in self._levels.items():
            start = *asked, belief, level.verdict, level.valid
            if level.precise is None:
                yield *start, None, None, *blank, *end(level)
            else:
                for nodes in level.minimal:
                    yield *start, "minimal", show_set(nodes), *blank, *end(level)
                yield *start, "precise", show_set(level.precise), *blank, *end(level)
            roles = {
                "estimate": level.effects,
                "possible": _possible(level),
                "total": [level.total],
                "indirect": [level.indirect],
            }
            for role, estimates in roles.items():
                for e in filter(None, estimates):
                    cells = (
                        show_set(e.adjust),
                        e.treatment,
                        e.level,
                        e.reference,
                        *estimate_cells(e),
                    )
                    yield *start, role, *cells, *end(level, e)
            for one in level.alternatives:
                cells = show_set(one.given), found.treatments[0], None, None, *estimate_cells(one)
                yield *start, one.method, *cells, f"By {_by_way_of(one)}.", *end(level)[1:]


def _would_mislead(found: Identification) -> bool:
    """Tell whether the levels, which start with the drawing, need the conclusion before them."""
    lead, drawn = found.conclusion, found.levels.get("drawn")
    if not (lead and drawn and drawn.conclusion):
        return False
    own = drawn.conclusion
    differs = len({(c.answer, c.sets, c.valid, bool(c.doubts)) for c in (own, lead)}) > 1
    return bool(
        lead.against
        or (found.learned and lead.supposed)
        or (differs and (found.learned or own.against))
    )


def _possible(level: Level) -> tuple[Estimate, ...]:
    """Return the values that the graphs of a level give, if they disagree."""
    found = level.conclusion
    return found.estimates if found and found.answer == "several" else ()


def _resting_on(edge: Edge) -> str:
    if edge.directed:
        return f"an effect of 0 rests on the learned direction of {edge}"
    return f"an effect of 0 rests on the learned {edge} being correlated noise, and no arrow"


def _by_way_of(one: Alternative) -> str:
    text = f"the {one.method} {show(one.node)}"
    if one.then_given is not None:
        return f"{text}, adjusting for {show_set(one.given)} and then {show_set(one.then_given)}"
    return f"{text}, adjusting for {show_set(one.given)}" if one.given else text


def _entry(level: Level) -> Nested:
    entry = Nested(
        verdict=level.verdict, minimal=level.minimal if level.precise is not None else []
    )
    entry.update(precise=level.precise, why=level.why)
    if level.valid is not None:
        entry["valid"] = level.valid
    if level.effects:
        entry["effects"] = list(map(estimate_entry, level.effects))
    if level.rests_on:
        entry["rests_on"] = edge_entry(level.rests_on)
    if level.otherwise:
        entry["otherwise"] = list(map(estimate_entry, level.otherwise))
    if level.total:
        entry["total"] = estimate_entry(level.total)
    if level.indirect:
        entry["indirect"] = estimate_entry(level.indirect)
        del entry["indirect"]["adjust"]
    if level.alternatives:
        entry["alternatives"] = [
            {key: rounded(value) for key, value in asdict(one).items() if value is not None}
            for one in level.alternatives
        ]
    if level.contradicted:
        entry["contradicted"] = True
    return entry

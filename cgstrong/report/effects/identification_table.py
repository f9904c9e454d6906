"""The table of `identify`: a row for each belief, with its reason and its sets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.levels import Belief
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.graph import Edge
from cgstrong.models.effect import Alternative, Estimate, Estimated, TwoStage
from cgstrong.report.effects import sentences
from cgstrong.report.effects.confounding import in_one_sentence
from cgstrong.report.effects.details import detail_lines, subgroup_sections
from cgstrong.report.effects.figures import (
    counted,
    estimated,
    in_points,
    method,
    warning_lines,
)
from cgstrong.report.effects.texts import selection
from cgstrong.report.numbers import contrast
from cgstrong.report.tables import Section, TextTable
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import figure, show, show_list, show_set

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


class IdentificationTable:
    """It starts with a conclusion if one is `shown`, and else with the released headline."""

    def __init__(self, found: Identification, shown: Conclusion | None) -> None:
        self._found, self._shown, self._tested = found, shown, found.given
        self._levels = dict(found.levels)
        self._smallest: dict[Belief, list[NodeNames]] = {}

    def sections(self) -> Iterator[Section]:
        """Yield the whole table. This goes through the minimal sets."""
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
            yield from in_one_sentence(self._shown)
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
            key = level.verdict, level.why, level.precise, possible(level)
            alike.setdefault(key, []).append(belief)
        for beliefs in alike.values():
            yield from ("", f"{' and '.join(beliefs)}: {levels[beliefs[0]].why}")
            yield from self._details(levels[beliefs[0]])
        yield from self._assumptions()

    def _headline(self) -> str:
        levels = self._levels
        first = next(iter(levels.values()))
        if first.rests_on and self._tested is None:
            return f"the two are associated, so {resting_on(first.rests_on)}"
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
        others = [one for one in (*level.otherwise, *possible(level)) if not one.vanishes]
        for estimate in level.effects:
            yield from self._estimate_lines(name, estimate)
            yield from (f"    {line}" for line in detail_lines(estimate, self._found.level))
        yield from subgroup_sections(level.conclusion, level.effects) if level.conclusion else ()
        for estimate in others:
            yield from self._estimate_lines(f"In some equivalent graphs, {name.lower()}", estimate)
        if level.total:
            yield from self._estimate_lines("Total effect", level.total)
        if level.indirect:
            yield f"  Indirect part, through other nodes: {self._figures(level.indirect)}"
        for one in ways_of(level):
            strength = f"; first-stage F {figure(one.first_stage_f)}" if one.first_stage_f else ""
            estimate_text = "" if one.effect is None else f": {self._figures(one)}{strength}"
            yield f"  By {by_way_of(one)}{estimate_text}"
        for way in dict.fromkeys(one.method for one in level.alternatives):
            yield f"  {_ASSUMES[way]}"

    def _estimate_lines(self, name: str, estimate: Estimate) -> Iterator[str]:
        zero = "; the graph makes it 0" if estimate.vanishes else ""
        how = self._found.estimation
        whose = " among the treated" * bool(how and how.among == "treated")
        cause = contrast(estimate.treatment, estimate.level, estimate.reference)
        yield (
            f"  {name} of {cause}{whose}, "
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
        linear = (
            "" if found.estimation and not found.estimation.is_linear else "a linear model, and "
        )
        yield f"Assumes {linear}no hidden cause{placed}."
        made = (one.effects or one.alternatives or possible(one) for one in levels.values())
        if found.estimation and any(made):
            yield method(found.estimation)
            yield "The intervals take the graph as given, and leave out any doubt about it."


def possible(level: Level) -> tuple[Estimate, ...]:
    """Return the values that the graphs of a level give, if they disagree."""
    found = level.conclusion
    return found.estimates if found and found.answer == "several" else ()


def resting_on(edge: Edge) -> str:
    """Say what a 0 in a learned graph rests on."""
    if edge.directed:
        return f"an effect of 0 rests on the learned direction of {edge}"
    return f"an effect of 0 rests on the learned {edge} being correlated noise, and no arrow"


def ways_of(found: Level | Conclusion) -> list[TwoStage | Alternative]:
    """Return the instruments together, and then each other instrument or mediator."""
    if (lead := found.two_stage) is None:
        return list(found.alternatives or ())
    same = lead.instruments, lead.adjust
    return [lead, *(one for one in found.alternatives or () if ((one.node,), one.given) != same)]


def by_way_of(one: TwoStage | Alternative) -> str:
    """Name instruments or a mediator, with what is adjusted for."""
    if isinstance(one, TwoStage):
        text, sets = sentences.instruments_of(one), [one.adjust] * bool(one.adjust)
    elif one.then_given is None:
        text, sets = f"the instrument {show(one.node)}", [one.given] * bool(one.given)
    else:
        text, sets = f"the mediator {show(one.node)}", [one.given, one.then_given]
    return f"{text}, adjusting for {' and then '.join(map(show_set, sets))}" if sets else text

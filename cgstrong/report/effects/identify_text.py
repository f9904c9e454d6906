"""The text of `identify`: the answer, then warnings, then its basis, then the next steps."""

from __future__ import annotations

from collections.abc import Iterator

from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.estimation.results import Estimate, value_of
from cgstrong.report.effects import sentences
from cgstrong.report.effects.analyses import parts_of
from cgstrong.report.effects.confounding import hidden_confounder
from cgstrong.report.effects.details import steps_table, subgroup_sections
from cgstrong.report.effects.passages import (
    curves,
    departures,
    is_cut,
    other_sets,
    rows_kept,
    rows_used,
    table_of_sets,
    with_numbers,
)
from cgstrong.report.effects.phrases import NO_SHARE
from cgstrong.report.effects.reliance import reliance
from cgstrong.report.effects.ways import beside_two_stage
from cgstrong.report.figures import (
    doubts_in,
    interval_name,
    method,
    percent,
    with_shape,
)
from cgstrong.report.tables import Section, TextTable, in_blocks
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.wording import figure, listed


def identification_text(found: Identification) -> Iterator[Section]:
    """Yield the text of `identify`."""
    lead, level = found.conclusion, found.levels[found.belief]
    return in_blocks(
        headline(lead, level),
        sentences.warnings(lead),
        subgroup_sections(lead, lead.estimates),
        steps_table(lead),
        values_table(lead),
        curves(lead),
        basis(lead, level, found),
        sentences.next_steps(lead),
    )


def headline(found: Conclusion, level: Level) -> Iterator[str]:
    """Yield the answer, how strong a hidden confounder must be, and the parts of the effect.

    On a page, `found` may be for another set than the conclusion of its `level`.
    """
    said = list(sentences.answer(found))
    yield from said
    yield from hidden_confounder(found)
    if level.total:
        parts = _parts(found, level, level.indirect) if level.indirect else ""
        yield f"Total effect {with_shape(level.total, found.level)}{parts}."
    if found.total and reliance(found) not in said:
        yield reliance(found.total)
    yield from mediated_share(found)
    if (doubts := doubts_in(parts_of(found))) and not doubts_in(found.estimates):
        yield f"{doubts} That widens the intervals of the total effect or its parts."


def mediated_share(found: Conclusion) -> Iterator[str]:
    """Say how much of the total effect is indirect, or why that cannot be said."""
    if found.answer != "adjust" or not found.indirect:
        return
    if not found.mediated:
        yield NO_SHARE
        return
    share, interval = found.mediated
    text = f"The share that is mediated is {percent(share)}"
    if interval:
        text += f" ({interval_name(found.level)} {' to '.join(map(percent, interval))})"
    if not 0 <= round(share, 3) <= 1:
        text += ", as the direct and the indirect part have opposite signs"
    yield f"{text}."


def _parts(found: Conclusion, level: Level, indirect: Estimate) -> str:
    """The figures that are shown add up only if they come from the same rows and the same set."""
    limits, part = [], with_shape(indirect, found.level)
    if any(one.samples != indirect.samples for one in (level.total, *level.effects) if one):
        limits.append(f"in the {rows_used([indirect.samples])} that both estimates can use")
    if level.effects and found.adjust != level.effects[0].adjust:
        limits.append(f"if the direct effect is adjusted for {listed(level.effects[0].adjust)}")
    if limits:
        return f". The indirect part is {part}, {', '.join(limits)}"
    return (
        f": {figure(value_of(level.effects[0]) if level.effects else 0)} direct and {part} indirect"
    )


def basis(found: Conclusion, level: Level, asked: Identification) -> Iterator[Section]:
    """Yield the other sets, and the assumptions."""
    sets = (tuple(natural_order({*nodes, *asked.varying})) for nodes in level.minimal)
    yield from other_sets(found, sets, f"`levels[{found.belief!r}].minimal`")
    if (
        found.answer == "adjust"
        and found.given is None
        and not level.complete
        and not is_cut(found)
    ):
        yield "The list of sets is cut short."
    if found.given is None and not found.estimates and level.precise not in (None, found.adjust):
        yield f"Adjusting for {listed(level.precise or ())} tends to be more precise."
    further = filter(None, [level.total, found.two_stage])
    made = [
        one
        for one in (
            *with_numbers(found.estimates),
            *(() if found.two_stage and found.two_stage.withheld else beside_two_stage(found)),
            *further,
        )
        if one.effect is not None and (one.samples or not getattr(one, "vanishes", False))
    ]
    yield from rows_kept(found)
    if made or not asked.varying:
        yield from _selection(asked)
    if made and (how := found.estimation):
        models = departures(found, made)
        is_line = not any(one.allows or one.by_value for one in made)
        shape = " and assumes a linear model" if is_line else ""
        if rows := rows_used(one.samples for one in made):
            errors = method(how, made, with_clusters=bool(how.cluster))
            yield " ".join([f"The estimate uses {rows}{shape}.", *errors, *models])
        else:
            yield f"The estimate takes the covariance as exact{shape}."
    elif found.estimation is None and _needs_lines(found, asked):
        yield "All this assumes a linear model."


def _needs_lines(found: Conclusion, asked: Identification) -> bool:
    """In a DAG, a valid set gives the total effect whatever its shape."""
    if found.answer != "adjust":
        return found.answer == "alternative"
    return found.direct or not all(edge.directed for edge in asked.graph.edges)


def stated_selection(found: Identification) -> tuple[NodeNames, NodeNames]:
    """Return the nodes that were named as selected: those that are constant, and the others."""
    stated = [node for node in found.selected if node not in found.filtered]
    varying = tuple(node for node in stated if node in found.varying)
    return tuple(node for node in stated if node not in varying), varying


def _selection(found: Identification) -> Iterator[str]:
    constant, others = stated_selection(found)
    if constant:
        yield f"This assumes that the data hold only units with one value of {listed(constant)}."
    if varying := listed(others, ""):
        yield f"Every estimate adjusts for the selected {varying}, as the data hold several values."


def values_table(found: Conclusion) -> list[TextTable]:
    """Return the values that the graphs give, with their sets, if they disagree."""
    if found.answer != "several" or not found.estimates:
        return []
    return [table_of_sets(found, found.estimates)]

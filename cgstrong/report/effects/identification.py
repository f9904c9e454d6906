"""The answers of `identify`, for people and for programs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

from cgstrong.causal.identification.results import Identification, Level
from cgstrong.formats.graphs.jsontext import Nested, edge_entry
from cgstrong.formats.writing import PICTURES
from cgstrong.graph.knowledge import Knowledge
from cgstrong.models.effect import Alternative, Estimate, Estimated, TwoStage
from cgstrong.report.answer import Answer
from cgstrong.report.effects.details import (
    DETAIL_COLUMNS,
    detail_cells,
    estimate_entry,
    two_stage_entry,
)
from cgstrong.report.effects.figures import (
    ESTIMATION_COLUMNS,
    estimate_cells,
    estimation_cells,
    estimation_keys,
)
from cgstrong.report.effects.identification_table import (
    IdentificationTable,
    by_way_of,
    possible,
    resting_on,
)
from cgstrong.report.effects.stored import note_against, with_conclusion
from cgstrong.report.effects.texts import identification_text
from cgstrong.report.numbers import rounded
from cgstrong.support.names import NodeNames
from cgstrong.support.wording import show_set

if TYPE_CHECKING:
    from cgstrong.report.effects.drawing import Drawing

_OF_SUBGROUPS = "by", "subgroup", "p_differ"
_OF_INSTRUMENTS = "first_stage_f", "p_agree"


class IdentificationReport:
    """The levels of one question. Their minimal sets may be streams."""

    def __init__(self, found: Identification) -> None:
        self._found = found
        # The conclusion, if the formats that users store show it.
        self._shown = found.conclusion if found.estimation or _would_mislead(found) else None
        self._further: tuple[str, ...] = ()
        if how := found.estimation:
            self._further = *DETAIL_COLUMNS, "samples", "among", *_OF_SUBGROUPS * bool(how.by)
            self._further += _OF_INSTRUMENTS

    def answer(
        self, format_name: str, title: str | None = None, known: Knowledge | None = None
    ) -> Answer:
        """Return the report in each format. The tiers that are `known` order a drawing."""
        found = self._found

        def drawing() -> Drawing:
            from cgstrong.report.effects.drawing import Drawing

            return Drawing(found, title, known)

        table = IdentificationTable(found, self._shown).sections
        answer = Answer(
            table,
            lambda: [self._document()],
            self._rows,
            lambda: [drawing().picture()],
            text=partial(identification_text, found) if found.conclusion else table,
            page=lambda: drawing().page(),
        )
        if self._shown and format_name not in PICTURES:
            return with_conclusion(answer, self._shown, len(self._further))
        note_against(found.conclusion, format_name)
        return answer

    def _document(self) -> dict[str, Any]:
        found = self._found
        document: dict[str, Any] = {"treatments": found.treatments, "outcome": found.outcome}
        if found.given is not None:
            document["given"] = found.given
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
        levels = Nested({belief: _entry(level) for belief, level in found.levels.items()})
        return {**document, "levels": levels, "complete": lambda: bool(found.complete)}

    def _rows(self) -> Iterator[Sequence[object]]:
        """One row for each minimal set, the precise set and each estimate, or else just one."""
        figures = "treatment", "level", "reference", "effect", "stderr", "low", "high"
        found, how = self._found, self._found.estimation
        start_columns = "treatments", "outcome", "members", "verdict", "valid", "role", "set"
        yield *start_columns, *figures, "why", *(ESTIMATION_COLUMNS if how else ()), *self._further

        def end(
            level: Level,
            one: Estimate | None = None,
            subgroup: str | None = None,
            way: Estimated | None = None,
        ) -> tuple[object, ...]:
            doubt = f" But {resting_on(level.rests_on)}." if level.rests_on else ""
            if not how:
                return (level.why + doubt,)
            cells = *detail_cells(one), getattr(one or way, "samples", None), how.among
            split = (how.by, subgroup, one and rounded(one.p_differ)) * bool(how.by)
            shared = estimation_cells(how, found.outcome_level, one, found.warnings)
            tests = (rounded(getattr(way, name, None)) for name in _OF_INSTRUMENTS)
            return level.why + doubt, *shared, *cells, *split, *tests

        def named(one: Estimate) -> tuple[object, ...]:
            compared = one.treatment, one.level, one.reference
            return show_set(one.adjust), *compared, *estimate_cells(one)

        asked = show_set(self._found.treatments), self._found.outcome
        blank = (None,) * len(figures)
        for belief, level in found.levels.items():
            start = *asked, belief, level.verdict, level.valid
            if level.precise is None:
                yield *start, None, None, *blank, *end(level)
            else:
                for nodes in level.minimal:
                    yield *start, "minimal", show_set(nodes), *blank, *end(level)
                yield *start, "precise", show_set(level.precise), *blank, *end(level)
            roles = {
                "estimate": level.effects,
                "possible": possible(level),
                "total": [level.total],
                "indirect": [level.indirect],
            }
            for role, estimates in roles.items():
                for e in filter(None, estimates):
                    yield *start, role, *named(e), *end(level, e)
                    for part in e.subgroups:
                        assert level.conclusion
                        own = Estimate(
                            e.treatment,
                            *part[1:4],
                            level.conclusion.adjust_within,
                            False,
                            part.samples,
                            e.level,
                            e.reference,
                            p=part.p,
                            df=part.df,
                            p_differ=e.p_differ,
                        )
                        yield *start, "subgroup", *named(own), *end(level, own, part.level)
            ways: list[tuple[str, NodeNames, TwoStage | Alternative]] = [
                *(("two_stage", one.adjust, one) for one in [level.two_stage] if one),
                *((one.method, one.given, one) for one in level.alternatives),
            ]
            for role, nodes, way in ways:
                cells = show_set(nodes), found.treatments[0], None, None, *estimate_cells(way)
                yield *start, role, *cells, f"By {by_way_of(way)}.", *end(level, way=way)[1:]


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
    if level.two_stage:
        entry["two_stage"] = two_stage_entry(level.two_stage)
    if level.alternatives:
        entry["alternatives"] = [
            {key: rounded(value) for key, value in asdict(one).items() if value is not None}
            for one in level.alternatives
        ]
    if level.contradicted:
        entry["contradicted"] = True
    return entry

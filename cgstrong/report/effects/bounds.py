"""What `adjust` shows when it has data: effects, bounds, and what follows from them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from cgstrong.causal.bounds import Bounds, by_level
from cgstrong.causal.candidates import Adjustment
from cgstrong.formats.graphs.jsontext import edge_entry
from cgstrong.models.effect import Effect
from cgstrong.report.answer import Answer
from cgstrong.report.effects import sentences
from cgstrong.report.effects.bounds_table import contradiction, in_short, summary
from cgstrong.report.effects.details import (
    DETAIL_COLUMNS,
    detail_cells,
    detail_keys,
    detail_lines,
    details_table,
)
from cgstrong.report.effects.figures import (
    ESTIMATION_COLUMNS,
    counted,
    estimate_cells,
    estimation_cells,
    estimation_keys,
    method,
    warning_lines,
)
from cgstrong.report.effects.sets import ShownSets
from cgstrong.report.effects.stored import conclusion_entry, in_one_cell
from cgstrong.report.effects.texts import bounds_lines, effects_text
from cgstrong.report.numbers import contrast, interval_name, rounded, span
from cgstrong.report.tables import Section, TextTable
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import figure, plural, show, show_set

_STARRED = "* The graph makes this effect 0; any other value is sampling error or misfit."


class EffectsReport:
    """The bounds on one outcome, or on each. A treatment of several levels has bounds for each."""

    def __init__(self, found: Adjustment) -> None:
        self._found = found
        self._x, self._y, self._level, self._at = (
            found.treatment,
            found.outcome,
            found.level,
            found.at,
        )
        assert found.estimation is not None
        self._how = found.estimation
        self._sets = ShownSets(found)
        self._listed = tuple(found.sets)
        self._results = found.bounds or {}
        self._resamples = found.relearn if any(r.relearned for r in self._results.values()) else 0
        # An outcome, a level of the treatment if it has any, and their bounds.
        self._cases = [
            (y, category, bounds)
            for y, result in self._results.items()
            for category, bounds in by_level(result, found.levels)
        ]

    def answer(self, format_name: str) -> Answer:
        """Return the report. What a format has no room for is given as a note."""
        for sentence in self._contradictions() if format_name not in ("table", "text") else ():
            warn(sentence)
        if format_name == "csv":
            warn(self._doubt())
        rows = self._rows_for_one if self._y else self._rows_for_all
        text = self._text if self._found.conclusion else self._table
        return Answer(self._table, lambda: [self._document()], rows, text=text)

    def _text(self) -> Iterator[Section]:
        return effects_text(
            self._found, None if self._y else self._ranking(), self._contradictions()
        )

    def _contradictions(self) -> list[str]:
        """Say where the data reject a 0 that the graph implies."""
        found = (contradiction(r, self._x, y, self._level) for y, r in self._results.items())
        return list(filter(None, found))

    def _doubt(self) -> str:
        """Say whether the figures include doubt about the graph."""
        if not self._resamples:
            return (
                "The bounds and intervals take the graph's class as given, and leave out any doubt "
                f"about it; {option('relearn', 'N')} adds that."
            )
        resamples = plural(self._resamples, "resample")
        return (
            f"Only the relearned interval, from {resamples}, includes doubt about the graph itself."
        )

    def _cause(self, category: str | None) -> str:
        return contrast(self._x, category, next(iter(self._found.levels), None))

    def _document(self) -> dict[str, Any]:
        sets, data = self._sets, self._found
        document = {
            **sets.heading(),
            "samples": data.samples,
            "dropped": data.dropped,
            "level": self._level,
            **estimation_keys(
                self._how, self._y and self._results[self._y].outcome_level, data.warnings
            ),
        }
        if self._at is not None:
            document["at"] = self._at
        if self._found.levels:
            document["reference"] = self._found.levels[0]
        if self._y:
            document.update(self._findings(self._results[self._y]))
        else:
            document["sets"] = list(map(sets.entry, self._listed))
            document["outcomes"] = [
                {"outcome": y, "outcome_level": r.outcome_level, **self._findings(r)}
                for y, r in self._results.items()
            ]
        return {**document, "complete": self._found.complete, "doubt": self._doubt()}

    def _findings(self, result: Bounds) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if result.conclusion:
            found["conclusion"] = conclusion_entry(result.conclusion)
        if result.levels:
            levels = result.levels.items()
            found["sets"] = list(map(self._sets.entry, self._listed))
            found["levels"] = [{"level": level, **self._findings(one)} for level, one in levels]
        else:
            entries = zip(map(self._entry, result.effects), result.samples)
            found["sets"] = [{**entry, "samples": rows} for entry, rows in entries]
            if self._found.complete:
                found.update(bounds=rounded(result.bounds), interval=rounded(result.interval))
                found["verdict"] = result.verdict
            if result.relearned:
                found["relearned"] = rounded(result.relearned)
        if result.rests_on:
            found["rests_on"] = edge_entry(result.rests_on)
        if result.if_arrow:
            found["if_arrow"] = self._entry(result.if_arrow)
        return {
            **found,
            "directed_path": result.directed_path,
            "contradicted": bool(result.contradictions),
        }

    def _entry(self, effect: Effect) -> dict[str, Any]:
        keys = ["effect", "stderr", "interval"] + ["mean", "sd"] * (effect.mean is not None)
        figures = {key: rounded(getattr(effect, key)) for key in keys} | detail_keys(effect)
        return {**self._sets.entry(effect.adjust), **figures, "vanishes": effect.vanishes}

    def _further_columns(self, category: str | None, result: Bounds) -> dict[str, object]:
        """Return the columns of CSV that only some questions have."""
        columns: dict[str, object] = {}
        if category is not None:
            columns.update(level=category, reference=result.reference)
        if result.relearned:
            columns["relearned_low"], columns["relearned_high"] = rounded(result.relearned)
        return columns

    @cached_property
    def _cells(self) -> dict[str, str]:
        """The conclusion for each outcome."""
        return {
            y: in_one_cell(r.conclusion) if r.conclusion else "" for y, r in self._results.items()
        }

    def _rows(
        self, columns: Sequence[str], rows: Iterable[Sequence[object]]
    ) -> Iterator[Sequence[object]]:
        further = self._further_columns(*self._cases[0][1:]) if self._cases else {}
        yield (
            "treatment",
            "outcome",
            "members",
            *columns,
            *further,
            *ESTIMATION_COLUMNS,
            "conclusion",
            *(DETAIL_COLUMNS if self._y else ()),
            "among",
        )
        yield from ((*row, self._how.among) for row in rows)

    def _rows_for_one(self) -> Iterator[Sequence[object]]:
        rows = (
            (
                *(self._x, y, self._found.members, show_set(e.adjust)),
                *estimate_cells(e),
                *rounded((e.mean, e.sd)),
                e.vanishes,
                *self._further_columns(category, result).values(),
                *estimation_cells(self._how, result.outcome_level, e, e.warnings),
                self._cells[y],
                *detail_cells(e),
            )
            for y, category, result in self._cases
            for e in result.effects
        )
        return self._rows(
            ("adjust", "effect", "stderr", "low", "high", "mean", "sd", "vanishes"), rows
        )

    def _rows_for_all(self) -> Iterator[Sequence[object]]:
        rows = (
            (
                *(self._x, y, self._found.members, *rounded(result.bounds)),
                *(result.verdict, result.directed_path),
                *self._further_columns(category, result).values(),
                *estimation_cells(self._how, result.outcome_level, None, result.warnings),
                self._cells[y],
            )
            for y, category, result in self._cases
        )
        return self._rows(("low", "high", "verdict", "directed_path"), rows)

    def _table(self) -> Iterator[Section]:
        if rejected := self._contradictions():
            yield from (*rejected, "")
        yield from warning_lines(self._found.warnings)
        yield from self._table_for_one() if self._y else self._table_for_all()
        if self._found.samples is not None:
            yield method(self._how)
        yield self._doubt()
        yield from self._sets.closing(len(self._listed))

    def _table_for_one(self) -> Iterator[Section]:
        if self._found.conclusion:
            yield from (*bounds_lines(self._results[self._y or ""]), "")
        for y, category, result in self._cases:
            if len(self._found.levels) > 2:
                yield f"{self._cause(category)}:"
            yield self._effects_table(result)
            if any(entry.vanishes for entry in result.effects):
                yield _STARRED
            yield ""
            if self._found.complete:
                yield from summary(result, self._x, self._cause(category), y, self._level)
            else:
                yield "No bounds: the sets that are not listed could give other effects."
            yield ""
            made = [one for one in result.effects if one.p is not None]
            if made[1:]:
                yield details_table(made, self._sets.spelled)
            elif made:
                yield from detail_lines(made[0], self._level)
            yield from [""] * bool(made)

    def _effects_table(self, result: Bounds) -> TextTable:
        effects = result.effects
        columns = {
            "adjust for": [self._sets.spelled(e.adjust) for e in effects],
            "effect": [figure(e.effect) + "*" * e.vanishes for e in effects],
        }
        if self._found.samples is not None:
            columns["stderr"] = ["" if e.stderr is None else figure(e.stderr) for e in effects]
            columns[interval_name(self._level)] = [_span(e.interval) for e in effects]
        if any(e.risks for e in effects):
            columns["risks"] = [
                "{:.1%} to {:.1%}".format(*e.risks) if e.risks else "" for e in effects
            ]
            columns["ratio"] = [
                "" if e.risk_ratio is None else f"{e.risk_ratio:.2f}" for e in effects
            ]
        if len(set(result.samples)) > 1:
            columns["rows"] = [f"{rows:,}" for rows in result.samples]
        if self._at is not None:
            columns[f"mean at {self._at:g}"] = [figure(e.mean or 0) for e in effects]
            columns["sd"] = [figure(e.sd or 0) for e in effects]
        spans = [(*(e.interval or (e.effect, e.effect)), e.effect, e.effect) for e in effects]
        return TextTable(
            tuple(columns), list(zip(*columns.values())), range(1, len(columns)), spans
        )

    def _table_for_all(self) -> Iterator[Section]:
        yield from sentences.against(self._found.conclusion) if self._found.conclusion else ()
        yield self._ranking()
        yield ""
        yield "The bounds span the equivalent graphs; an interval adds sampling error."
        yield from ["Each effect is that among the treated."] * (self._how.among == "treated")

    def _ranking(self) -> TextTable:
        results = [result for _, _, result in self._cases]
        columns = {
            "outcome": [
                counted(y, result.outcome_level).removeprefix("the ")
                for y, _, result in self._cases
            ]
        }
        if self._found.levels:
            heading = f"{show(self._x)}, against {show(self._found.levels[0])}"
            columns[heading] = [show(category or "") for _, category, _ in self._cases]
        first_number = len(columns)
        columns["bounds"] = [span(result.bounds) for result in results]
        if self._found.samples is not None:
            columns[interval_name(self._level)] = [_span(result.interval) for result in results]
        if self._resamples:
            columns["relearned"] = [_span(result.relearned) for result in results]
        if self._at is not None:
            for key, heading in (("mean", f"mean at {self._at:g}"), ("sd", "sd")):
                values = [[getattr(e, key) for e in r.effects] for r in results]
                columns[heading] = [span((min(each), max(each))) for each in values]
        numeric = range(first_number, len(columns))
        columns["identified"] = [in_short(self._results[y], one) for y, _, one in self._cases]
        spans = [(*(r.interval or r.bounds), *r.bounds) for r in results]
        return TextTable(tuple(columns), list(zip(*columns.values())), numeric, spans)


def _span(interval: tuple[float, float] | None) -> str:
    return span(interval) if interval else ""

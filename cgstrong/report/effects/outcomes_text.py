"""The text for several outcomes: one table, and then what must be said of each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cgstrong.causal.conclusion import Conclusion
from cgstrong.report.effects import sentences
from cgstrong.report.effects.analyses import NOT_IDENTIFIED, analyses_of
from cgstrong.report.effects.details import subgroup_remarks
from cgstrong.report.effects.passages import departures, rows_kept, with_numbers
from cgstrong.report.effects.phrases import adjusting_for, shared_and_own
from cgstrong.report.effects.reliance import reliance, relying_on_all
from cgstrong.report.effects.ways import by_way_of
from cgstrong.report.figures import between, contrast, counted, interval_name, method, percent
from cgstrong.report.tables import Lead, Section, TextTable, Warned, in_blocks
from cgstrong.support.wording import figure, listed, show


def outcomes_text(results: Sequence[Conclusion]) -> Iterator[Section]:
    """Yield the text of `identify` or `adjust`, given the conclusion on each outcome."""
    first = results[0]
    whose = " among the treated" if first.among == "treated" else ""
    effects = "direct effects" if first.direct else "effects"
    lead = Lead(f"The {effects} of {listed(first.treatments)}{whose}:")
    table = _estimates(results) if first.estimation else _answers(results)
    warned = [
        Warned(f"{show(one.outcome or '')}: {line}")
        for one in results
        for line in sentences.warnings(one)
    ]
    shared, own = shared_and_own({one.outcome or "": list(_remarks(one)) for one in results})
    if plain := [one for one in results if _is_plain(one)]:
        shared.append(reliance(relying_on_all([one.total or one for one in plain] + plain)))
    remarks = (" ".join([f"{show(outcome)}:", *said]) for outcome, said in own.items())
    return in_blocks([lead, table], warned, [*rows_kept(first), *shared, *remarks])


def _answers(results: Sequence[Conclusion]) -> TextTable:
    return TextTable(
        ("outcome", "answer"), [(show(r.outcome or ""), _in_short(r)) for r in results]
    )


def _in_short(found: Conclusion) -> str:
    if found.answer == "adjust":
        return f"adjust for {adjusting_for(found, found.adjust or ())}"
    if found.answer == "alternative":
        return f"use {by_way_of(found.other_ways[0])}"
    return {"zero": "0", "no_set": "no set is valid"}.get(found.answer, NOT_IDENTIFIED)


def _estimates(results: Sequence[Conclusion]) -> TextTable:
    """A column that tells no rows apart is left out."""
    rows = []
    for found in results:
        outcome = counted(found.outcome or "", found.outcome_level).removeprefix("the ")
        for cause, analyses in analyses_of(found, show).items():
            for number, (name, value, interval, samples, scale) in enumerate(analyses):
                is_one_set = found.answer in ("several", "unknown") and scale == "effect" and number
                if scale == "ratio" or is_one_set:
                    continue
                write = percent if scale == "share" else figure
                if not isinstance(value, str):
                    value = between(value) if isinstance(value, tuple) else write(value)
                ends = " to ".join(map(write, interval or ()))
                count = f"{samples:,}" if samples else ""
                rows.append([outcome, contrast(*cause), name if number else "", value, ends, count])
    columns = ["outcome", "of", "analysis", "effect", interval_name(results[0].level), "rows"]
    kept = [at for at in range(6) if at in (0, 3) or any(row[at] for row in rows)]
    if {row[1] for row in rows} == {show(results[0].treatments[0])}:
        kept.remove(1)
    numeric = range(kept.index(3), len(kept))
    return TextTable(
        [columns[at] for at in kept], [[row[at] for at in kept] for row in rows], numeric
    )


def _is_plain(found: Conclusion) -> bool:
    """Tell whether the table has the whole of the first sentence."""
    return found.answer == "adjust" and not (
        found.is_withheld or found.against or found.given is not None
    )


def _remarks(found: Conclusion) -> Iterator[str]:
    said = sentences.answer(found)
    if _is_plain(found):
        said = (line for line in said if not isinstance(line, Lead) and line != reliance(found))
    yield from said
    yield from subgroup_remarks(found, found.estimates)
    made = [*with_numbers(found.estimates), *found.other_ways[:1]]
    if found.estimation and found.answer != "zero":
        yield from method(found.estimation, made, with_clusters=bool(found.estimation.cluster))
        yield from departures(found, made)

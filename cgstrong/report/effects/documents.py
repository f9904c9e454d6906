"""The JSON of `identify` and `adjust`."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from cgstrong.causal.bounds.results import Adjustment, Bounds
from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.results import Identification, Level
from cgstrong.estimation.results import Alternative, Estimate, Estimated, Subgroup, TwoStage
from cgstrong.formats.graphs.jsontext import Nested, edge_entry
from cgstrong.graph import Edge
from cgstrong.report.effects import sentences
from cgstrong.report.effects.confounding import sensitivity_entry
from cgstrong.report.figures import rounded
from cgstrong.support.caveats import warning_entries
from cgstrong.support.names import NodeNames
from cgstrong.support.suggestions import option
from cgstrong.support.wording import plural

_ASSUMPTIONS = {
    "maximal": "the true graph is a maximally oriented member: no further edge can be directed",
    "all": "the true graph is a member of the class",
    "minimal": "the true graph is a minimally oriented member: no further edge can be undirected",
    "loose": "the true graph is a member of the class; some of these sets belong to no member",
}
_OF_EVERY_ESTIMATE = (
    *("treatment", "effect", "stderr", "interval", "adjust", "vanishes", "samples"),
    *("p", "df", "dropped", "crude", "formula", "model", "linear", "withheld", "clustered_by"),
)
_OF_LEARNED = "by_knowledge", "unordered", "pathless", "resamples"  # there only if they are set
_FLAGS = "curved", "by_value"  # there only if they are set
_IF_SET = "allows", "labels", "assumptions", "clustered_by", "weak", *_FLAGS  # of an alternative
# Each group of keys is there only if its first has a value.
_OF_SOME_ESTIMATES = (
    ("level", "reference"),
    ("mean", "sd"),
    ("clusters",),
    ("time_blocks",),
    ("risks", "risk_ratio", "risk_ratio_interval", "odds_ratio", "odds_ratio_interval", "e_value"),
    ("reason",),
    ("allows",),
    ("labels",),
    ("varies_with",),
)


def conclusion_entry(found: Conclusion, text: str | None = None) -> dict[str, Any]:
    """Return a conclusion as JSON, with its own sentences or another `text`."""
    edges = found.relies_on
    return {
        "belief": found.belief,
        "answer": found.answer,
        "text": text or sentences.in_one_line(found),
        "against": [edge_entry(Edge._make(fact)) for fact in found.against],
        "supposed": list(map(edge_entry, found.supposed)),
        "adjust": found.adjust,
        "estimates": list(map(_estimate_entry, found.estimates)),
        **({"two_stage": _two_stage_entry(found.two_stage)} if found.two_stage else {}),
        "complete": found.complete,
        "unsettled": found.unsettled and edge_entry(found.unsettled),
        "doubts": list(map(edge_entry, found.doubts)),
        **{key: value for key in _OF_LEARNED if (value := getattr(found, key))},
        "relies_on": None if edges is None else list(map(edge_entry, edges)),
        "next": [step.entry() for step in found.next],
    }


def _estimate_entry(one: Estimate) -> dict[str, Any]:
    keys = list(_OF_EVERY_ESTIMATE)
    for group in _OF_SOME_ESTIMATES:
        if getattr(one, group[0]) not in (None, ()):
            keys += group
    entry = {key: rounded(getattr(one, key)) for key in keys}
    entry.update({key: True for key in _FLAGS if getattr(one, key)})
    entry["sensitivity"] = sensitivity_entry(one.sensitivity)
    entry["instead"] = one.instead and _estimate_entry(one.instead)
    entry["curve"] = one.curve and [dict(zip(at._fields, rounded(at))) for at in one.curve]
    entry.update(_assumptions_of(one))
    if one.subgroups:
        entry["subgroups"] = [
            _subgroup_entry(part, not at) for at, part in enumerate(one.subgroups)
        ]
        entry["p_differ"] = rounded(one.p_differ)
    return entry


def _assumptions_of(one: Estimated | Subgroup) -> dict[str, Any]:
    cases = [dict(zip(case._fields, rounded(case))) for case in one.assumptions]
    return {"assumptions": cases} if cases else {}


def _subgroup_entry(part: Subgroup, is_first: bool) -> dict[str, Any]:
    entry = dict(zip(part._fields, rounded(part)))
    del entry["assumptions"]
    entry |= _assumptions_of(part)
    if not part.withheld:
        del entry["withheld"], entry["reason"]
    if is_first:
        del entry["difference"]
    elif part.difference:
        entry["difference"] = dict(zip(part.difference._fields, rounded(part.difference)))
    return entry


def _two_stage_entry(one: TwoStage) -> dict[str, Any]:
    entry = {key: rounded(value) for key, value in asdict(one).items() if key != "assumptions"}
    return entry | _assumptions_of(one)


def _alternative_entry(one: Alternative) -> dict[str, Any]:
    entry = {
        key: rounded(value)
        for key, value in asdict(one).items()
        if value is not None and (value or key not in _IF_SET)
    }
    return entry | _assumptions_of(one)


def _estimation_keys(
    found: Identification | Adjustment, outcome_level: str | None
) -> dict[str, Any]:
    if found.estimation is None:
        return {}
    how = found.estimation
    chosen = {key: value for key, value in vars(how).items() if value and key != "variable_labels"}
    if how.preparation:
        chosen["preparation"] = how.preparation.entry()
    return {**chosen, "outcome_level": outcome_level, "warnings": warning_entries(found.warnings)}


def identification_document(found: Identification) -> dict[str, Any]:
    """Return the document of `identify`. The minimal sets may be streams."""
    document: dict[str, Any] = {
        "conclusion": conclusion_entry(found.conclusion),
        "treatments": found.treatments,
        "outcome": found.outcome,
    }
    if found.given is not None:
        document["given"] = found.given
    for key in ("direct", "selected", "varying", "unavailable"):
        if value := getattr(found, key):
            document[key] = value
    return {
        **document,
        **_estimation_keys(found, found.outcome_level),
        "levels": Nested({belief: _level_entry(level) for belief, level in found.levels.items()}),
        "complete": lambda: found.complete,
    }


def _level_entry(level: Level) -> Nested:
    entry = Nested(verdict=level.verdict, minimal=level.minimal or [])
    entry.update(precise=level.precise, why=level.why)
    if level.valid is not None:
        entry["valid"] = level.valid
    if level.effects:
        entry["effects"] = list(map(_estimate_entry, level.effects))
    if level.rests_on:
        entry["rests_on"] = edge_entry(level.rests_on)
    if level.otherwise:
        entry["otherwise"] = list(map(_estimate_entry, level.otherwise))
    if level.total:
        entry["total"] = _estimate_entry(level.total)
    if level.indirect:
        entry["indirect"] = _estimate_entry(level.indirect)
        del entry["indirect"]["adjust"]
        mediated = level.conclusion.mediated
        entry["mediated"] = mediated and dict(zip(mediated._fields, rounded(mediated)))
        entry["mediators"] = [
            {"node": node, "first": _estimate_entry(first), "second": _estimate_entry(second)}
            for node, first, second in level.conclusion.mediators
        ]
    if level.two_stage:
        entry["two_stage"] = _two_stage_entry(level.two_stage)
    if level.alternatives:
        entry["alternatives"] = list(map(_alternative_entry, level.alternatives))
    if level.contradicted:
        entry["contradicted"] = True
    return entry


def assumption(found: Adjustment) -> str:
    """Say what the sets of `adjust` take the true graph to be."""
    if found.conclusion.by_knowledge:
        return "what is known is right; no learned edge is used"
    return _ASSUMPTIONS[found.members] + ("; it has the known edges" if found.narrowed else "")


def _question(found: Adjustment) -> dict[str, Any]:
    return {
        "treatment": found.treatment,
        "outcome": found.outcome,
        "members": found.members,
        "assumption": assumption(found),
    }


def _set_entry(nodes: NodeNames, latent: Collection[str]) -> dict[str, Any]:
    hidden = [node for node in nodes if node in latent]
    return {"adjust": nodes, "latent": hidden} if hidden else {"adjust": nodes}


def sets_document(found: Adjustment) -> dict[str, Any]:
    """Return the document of `adjust` without data. The sets may be a stream."""
    latent = set(found.latent)
    sets = (_set_entry(nodes, latent) for nodes in found.sets)
    return {**_question(found), "sets": sets, "complete": lambda: bool(found.complete)}


def bounds_document(found: Adjustment) -> dict[str, Any]:
    """Return the document of `adjust` with data."""
    results, y, latent = found.bounds or {}, found.outcome, set(found.latent)
    document = {
        "conclusion": conclusion_entry(found.conclusion),
        **_question(found),
        "samples": found.samples,
        "dropped": found.dropped,
        "level": found.level,
        **_estimation_keys(found, y and results[y].outcome_level),
    }
    if found.at is not None:
        document["at"] = found.at
    if found.levels:
        document["reference"] = found.levels[0]
    document["sets"] = [_set_entry(nodes, latent) for nodes in found.sets]
    if y:
        document.update(_bounds_entry(results[y], latent))
    else:
        document["outcomes"] = [
            {"outcome": name, "outcome_level": one.outcome_level, **_bounds_entry(one, latent)}
            for name, one in results.items()
        ]
    complete = found.complete and found.conclusion.complete
    return {**document, "complete": complete, "doubt": _doubt(found)}


def _bounds_entry(result: Bounds, latent: Collection[str]) -> dict[str, Any]:
    def with_set(one: Estimate) -> dict[str, Any]:
        return {**_set_entry(one.adjust, latent), **_estimate_entry(one)}

    entry: dict[str, Any] = {"conclusion": conclusion_entry(result.conclusion)}
    if result.levels:
        sets = dict.fromkeys(one.adjust for one in result.effects)
        entry["sets"] = [_set_entry(nodes, latent) for nodes in sets]
        entry["levels"] = [
            {"level": level, **_bounds_entry(one, latent)} for level, one in result.levels.items()
        ]
    else:
        entry["sets"] = list(map(with_set, result.effects))
        if result.conclusion.withheld:
            entry.update(bounds=None, interval=None, verdict=result.verdict)
        elif result.conclusion.complete:
            entry.update(bounds=rounded(result.bounds), interval=rounded(result.interval))
            entry["verdict"] = result.verdict
        if result.relearned:
            entry["relearned"] = rounded(result.relearned)
    if result.rests_on:
        entry["rests_on"] = edge_entry(result.rests_on)
    if result.if_arrow:
        entry["if_arrow"] = with_set(result.if_arrow)
    entry.update(directed_path=result.directed_path, contradicted=bool(result.contradictions))
    return entry


def _doubt(found: Adjustment) -> str:
    """Say whether the figures include doubt about the graph."""
    if found.relearn:
        resamples = plural(found.relearn, "resample")
        return f"The interval includes the doubt about the graph, from {resamples}."
    if found.conclusion.by_knowledge:
        return "The bounds and intervals use only what is known, and no learned edge."
    return (
        "The bounds and intervals take the graph's class as given, and leave out any doubt "
        f"about it; {option('relearn', 'N')} adds that."
    )

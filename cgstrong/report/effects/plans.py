"""The ranking of experiments, and what to look for in the best."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from cgstrong.causal.experiments.plan import Advice, Experiment, Plan, edges_settled
from cgstrong.graph import Edge
from cgstrong.report.answer import Answer, with_column
from cgstrong.report.effects import sentences
from cgstrong.report.effects.documents import conclusion_entry
from cgstrong.report.tables import Lead, Options, Section, TextTable, first_rows, in_blocks, some_of
from cgstrong.support.suggestions import option, spelled
from cgstrong.support.wording import is_or_are, listed, plural, show

_OBSTACLES = {
    "pattern": "The drawing leaves directions unknown, so there is no one graph to confirm.",
    "knowledge": "The drawing goes against what is known, so no experiment can confirm it.",
    "not maximal": "The drawing has a -- that could be an arrow, so it is none of these graphs.",
    "candidates": "Experiments on the candidates cannot confirm every edge of the drawing.",
    "time": "Incomplete: the time ran out in the search for experiments that confirm the drawing.",
}
_UNSURE = "Experiments on the candidates are not sure to confirm every edge of the drawing."
_MEMBERS = {"all": "equivalent graphs", "maximal": "equivalent graphs with the most arrows"}
_MOST_RANKED = 10  # on a screen


def plan_answer(plan: Plan, format_name: str) -> Answer:
    """Return the ranking."""
    keys = Experiment._fields if plan.effect else Experiment._fields[:-1]
    rows = [(e.node, _count(e.outcomes), *e[2 : len(keys)]) for e in plan.experiments]
    said = " ".join([*sentences.against(plan.conclusion), *_verdict(plan)])

    def csv() -> Iterator[Sequence[object]]:
        yield (*keys, "confirms", "complete")
        for row in rows:
            yield (*row, plan.confirm and row[0] in plan.confirm, plan.complete)

    document: dict[str, Any] = {
        "conclusion": conclusion_entry(plan.conclusion, said),
        "members": plan.members,
        "open": plan.open,
        "complete": plan.complete,
        "confirm": plan.confirm,
        "experiments": [dict(zip(keys, row)) for row in rows],
        "advice": list(map(_advice_entry, plan.advice)),
    }
    if plan.effect:
        document.update(treatment=plan.effect[0], outcome=plan.effect[1])
        document["identified"] = plan.identified
    if plan.unranked:
        document["unranked"] = plan.unranked
    if format_name == "csv":
        sentences.note_against(plan.conclusion)
    all_rows = (lambda: with_column(csv(), "conclusion", said)) if plan.effect else csv
    return Answer(lambda: _text(plan), lambda: [document], all_rows, uses="edges")


def _count(number: int) -> int | str:
    """Python refuses to write or read a number of more than 4,300 digits."""
    return number if number < 10**4000 else str(Decimal(number))


def _arrows(advice: Advice, changed: Sequence[str]) -> dict[str, list[str]]:
    """Return the arrows that record an outcome."""
    found: dict[str, list[str]] = {"require": [], "forbid": []}
    for node in advice.watch:
        found["require" if node in changed else "forbid"].append(str(Edge(advice.node, node)))
    return found


def _advice_entry(advice: Advice) -> dict[str, Any]:
    outcomes = [
        {"changed": changed, "settles": settled, **_arrows(advice, changed)}
        for changed, settled in advice.outcomes
    ]
    return {"node": advice.node, "watch": advice.watch, "outcomes": outcomes}


def _text(plan: Plan) -> Iterator[Section]:
    lead, *others = _verdict(plan)
    # There is nothing to confirm in a drawing that is none of the graphs.
    if plan.obstacle not in ("pattern", "not maximal") and (plan.open or plan.obstacle):
        others += _about_drawing(plan)
    return in_blocks(
        sentences.against(plan.conclusion),
        [Lead(lead), *others],
        _limits(plan),
        first_rows(_ranking(plan), _MOST_RANKED) if plan.experiments else [],
        *map(_what_to_look_for, plan.advice),
        sentences.next_steps(plan.conclusion),
    )


def _verdict(plan: Plan) -> list[str]:
    """Return which experiment to run, and what it does for the effect that was asked about."""
    members, about = _MEMBERS[plan.members], list(_about_effect(plan))
    if plan.experiments:
        best = plan.experiments[0]
        gain = f"settles {edges_settled(best)} of the {plural(plan.open, 'open edge')}"
        is_measured = set(plan.latent).isdisjoint(plan.effect or ())
        if best.identifies and is_measured and not plan.identified:
            gain = f"identifies the effect, and {gain}"
        among = " of those ranked" if plan.unranked else ""
        choice = [f"The best experiment{among} is to set {show(best.node)} at random: it {gain}."]
    elif plan.open:
        choice = [f"The {members} differ on {plural(plan.open, 'edge')}."]
        if not plan.unranked:
            verb = "is sure to" if plan.unseen else "would"
            choice.append(f"No experiment on a candidate {verb} settle any of them.")
    elif plan.conclusion.answer == "several":
        choice = [f"No edge is open: all {members} agree."]
    else:
        return [f"No edge is open: all {members} agree, so no experiment is needed."]
    # An effect that needs no experiment is the answer to the question.
    return [*about, *choice] if plan.identified else [*choice, *about]


def _limits(plan: Plan) -> Iterator[str]:
    if plan.learned and not plan.learned.confirmed and plan.experiments:
        yield (
            "Each edge whose direction is unconfirmed counts as open. These counts are only of the "
            "edges at the node that is set, so an experiment may settle more."
        )
    if plan.unseen:
        yield (
            f"No experiment can observe the latent {some_of(plan.unseen)}. These counts use only "
            "the observed nodes next to the one that is set, so an experiment may settle more."
        )
    if plan.unranked:
        left = f"{plural(len(plan.unranked), 'candidate')}: {some_of(plan.unranked)}"
        yield f"Incomplete: a limit was reached, and the ranking lacks {left}."


def _ranking(plan: Plan) -> TextTable:
    columns = "set at random", "outcomes", "settles at worst", "at best", "identifies"
    width = len(columns) - (plan.effect is None)
    return TextTable(columns[:width], [_row(one)[:width] for one in plan.experiments], (1, 2, 3))


def _row(found: Experiment) -> tuple[str, ...]:
    count = f"{found.outcomes:,}" if found.outcomes < 10**12 else f"{Decimal(found.outcomes):.2e}"
    settles = f"{found.least:,}", f"{found.most:,}"
    return show(found.node), count, *settles, "yes" if found.identifies else "no"


def _about_effect(plan: Plan) -> Iterator[str]:
    if plan.effect is None:
        return
    effect = f"the effect of {show(plan.effect[0])} on {show(plan.effect[1])}"
    if unseen := [node for node in plan.effect if node in plan.latent]:
        verb = is_or_are(len(unseen))
        yield f"No experiment gives {effect} while {listed(unseen)} {verb} latent."
        return
    if plan.conclusion.doubts or plan.conclusion.unordered:
        yield from sentences.not_identified(plan.conclusion)
    if plan.identified and plan.conclusion.by_knowledge:
        yield f"What is known identifies {effect} already."
    elif plan.identified:
        yield f"The {_MEMBERS[plan.members]} agree on {effect} already."
    elif useful := [found.node for found in plan.experiments if found.identifies]:
        which = f"any one of {some_of(useful)}" if useful[1:] else show(useful[0])
        yield f"To identify {effect}, however the experiment turns out, set {which}."
    else:
        ranked = "ranked " if plan.unranked else ""
        yield f"No single {ranked}candidate identifies {effect} in every outcome."
    if plan.latent:
        yield (
            "Even if the graphs agree, latent nodes may prevent an estimate. "
            "Check that with identify."
        )


def _about_drawing(plan: Plan) -> Iterator[str]:
    if plan.obstacle:
        is_unsure = plan.obstacle == "candidates" and plan.unseen
        yield _UNSURE if is_unsure else _OBSTACLES[plan.obstacle]
        return
    nodes = ", ".join(map(show, plan.confirm or ()))
    yield f"To confirm every edge as drawn, set each of these in an experiment of its own: {nodes}."
    if plan.noise:
        yield "That takes each -- of the drawing as correlated noise, not as an open direction."


def _what_to_look_for(advice: Advice) -> Iterator[str]:
    """Give the options of each outcome a line of their own, so that they can be copied."""
    yield from _instructions(advice)
    for changed, settled in advice.outcomes:
        only = "only " if len(changed) < len(advice.watch) else ""
        seen = f"{only}{listed(changed)} {'do' if changed[1:] else 'does'}"
        if not changed:
            seen = "none of them does" if advice.watch[1:] else "it does not"
        result = f"{plural(settled, 'edge')} {is_or_are(settled)} settled"
        yield f"  If {seen}, {result}. Plan again, adding"
        yield Options(f"    {_options(advice, changed)}")


def _instructions(advice: Advice) -> Iterator[str]:
    node, watch = show(advice.node), some_of(advice.watch)
    if advice.watch[1:]:
        yield f"Set {node} at random, and see which of {watch} still depend on it."
    else:
        yield f"Set {node} at random, and see whether {watch} still depends on it."
    if not advice.outcomes:
        yes, no = (option(name, f"{node} -> NODE") for name in ("require", "forbid"))
        yield f"Pass {yes} for each that does, and {no} for each other."


def _options(advice: Advice, changed: Sequence[str]) -> str:
    arrows = _arrows(advice, changed).items()
    return spelled({name: "; ".join(edges) for name, edges in arrows if edges})

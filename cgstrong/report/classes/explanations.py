"""Why an edge is strong, or not."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from cgstrong.equivalence.explain.explanation import BY_KNOWLEDGE, Explanation
from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.jsontext import edge_entry, graph_document
from cgstrong.graph.hidden import latent_nodes
from cgstrong.report.answer import Answer
from cgstrong.report.tables import Lead, Section, TextTable, in_blocks
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show

_STEPS_AT_EACH_END = 10  # a longer argument would fill the screen, so its middle is left out
_TRIPLEX = (
    "A triplex (a, b, c) is a -> b <- c, a -> b -- c or a -- b <- c, with no edge between a and c. "
    "Equivalent graphs have the same ones."
)


def explanation_answer(found: Explanation) -> Answer:
    """Return the verdict, the steps and the witnesses."""
    edge = edge_entry(found.edge)
    witnesses = [
        {**graph_document(Annotated(witness.graph)), "changes": list(map(str, witness.changes))}
        for witness in found.witnesses
    ]
    verdict = {"strong": found.strong, "reason": found.reason}
    return Answer(
        partial(_table, found),
        lambda: [{"edge": edge, **verdict, "steps": found.steps, "witnesses": witnesses}],
        lambda: [(*edge, *verdict), (*edge.values(), *verdict.values())],
        text=lambda: _text(found),
    )


def _steps(found: Explanation) -> list[str]:
    steps = [f"{number}. {step}." for number, step in enumerate(found.steps, 1)]
    if len(steps) > 3 * _STEPS_AT_EACH_END:
        between = slice(_STEPS_AT_EACH_END, -_STEPS_AT_EACH_END)
        steps[between] = [
            f"... {len(steps[between]):,} more steps, which {option('format', 'json')} lists ..."
        ]
    return steps


def _text(found: Explanation) -> Iterator[Section]:
    """Yield the verdict in causal words, and only then the numbered steps of the argument."""
    edge, a, b = found.edge, show(found.edge.source), show(found.edge.target)
    if found.strong:
        claim = f"{a} is a direct cause of {b}"
        if not edge.directed:
            claim = f"{a} and {b} have correlated noise, and neither causes the other,"
        answer = [Lead(f"{edge} is strong: {claim} in every equivalent graph.")]
        if found.steps == (BY_KNOWLEDGE,):
            return iter([*answer, "This follows from what is known, and not from data alone."])
        why = "Any other edge there would change which variables are independent, or make a cycle."
        argument = _steps(found)
        terms = [_TRIPLEX] * any("triplex" in step for step in argument)
        heading = "The argument, with the rules of Peña (2018):"
        return in_blocks([*answer, why], [heading, *(f"  {step}" for step in argument)], terms)
    step = f"Next: to settle it, set {a} at random. {b} still depends on it only if {a} -> {b}."
    if edge.directed:
        lead = f"{edge} is not strong: observed data cannot confirm that {a} causes {b}."
        why = (
            f"{b} does not cause {a} in any equivalent graph. But in some, the two only have "
            "correlated noise."
        )
    else:
        lead = f"{edge} is not strong: observed data cannot tell its direction."
        why = f"In some equivalent graphs {a} causes {b}, and in others {b} causes {a}."
        step += f" If not, set {b} to tell {b} -> {a} from {edge}."
    table = TextTable(("one such graph has", "and also changes"), _witnesses(found, "nothing"))
    is_observed = set(edge[:2]).isdisjoint(latent_nodes(found.witnesses[0].graph))
    return in_blocks([Lead(lead), why], [table], [step] * is_observed)


def _table(found: Explanation) -> Iterator[Section]:
    yield f"{found.edge} is {'strong: every member has it' if found.strong else 'not strong'}."
    yield ""
    yield from _steps(found)
    if found.witnesses:
        columns = "a member has", "and differs from the essential graph in"
        yield from ("", TextTable(columns, _witnesses(found, "nothing else")))


def _witnesses(found: Explanation, no_change: str) -> list[tuple[str, str]]:
    return [(str(w.edge), ", ".join(map(str, w.changes)) or no_change) for w in found.witnesses]

"""Why an edge is strong, or not."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from cgstrong.equivalence.explain.explanation import BY_KNOWLEDGE, Explanation
from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.jsontext import edge_entry, graph_document
from cgstrong.graph.hidden import latent_nodes
from cgstrong.report.answer import Answer
from cgstrong.report.tables import Lead, Section, TextTable, in_blocks, room_for
from cgstrong.support.suggestions import is_shell, option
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
    if not found.confirmed:
        verdict["confirmed"] = False
    return Answer(
        partial(_text, found),
        lambda: [{"edge": edge, **verdict, "steps": found.steps, "witnesses": witnesses}],
        lambda: [(*edge, *verdict), (*edge.values(), *verdict.values())],
    )


def _steps(found: Explanation) -> list[str]:
    steps = [f"{number}. {step}." for number, step in enumerate(found.steps, 1)]
    if room_for(_STEPS_AT_EACH_END) and len(steps) > 3 * _STEPS_AT_EACH_END:
        between = slice(_STEPS_AT_EACH_END, -_STEPS_AT_EACH_END)
        whole = option("format", "table") if is_shell() else "`steps`"
        steps[between] = [f"... {len(steps[between]):,} more steps, which {whole} lists ..."]
    return steps


def _text(found: Explanation) -> Iterator[Section]:
    """Yield the verdict in causal words, and only then the numbered steps of the argument."""
    edge, a, b = found.edge, show(found.edge.source), show(found.edge.target)
    if not found.confirmed:
        lead = f"The edge between {a} and {b} is unconfirmed: it may point either way."
        return iter([Lead(lead), found.reason])
    if found.strong:
        claim = f"{a} is a direct cause of {b}"
        if not edge.directed:
            claim = f"{a} and {b} have correlated noise, and neither causes the other,"
        answer = [Lead(f"{edge} is strong: {claim} in every equivalent graph.")]
        if found.steps == (BY_KNOWLEDGE,):
            return iter([*answer, "This follows from what is known, and not from data alone."])
        why = "Any other edge there would change which variables are independent, or make a cycle."
        argument = _steps(found)
        terms = [_TRIPLEX] if any("triplex" in step for step in argument) else []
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
    rows = [(str(w.edge), ", ".join(map(str, w.changes)) or "nothing") for w in found.witnesses]
    table = TextTable(("one such graph has", "and also changes"), rows)
    is_observed = set(edge[:2]).isdisjoint(latent_nodes(found.witnesses[0].graph))
    return in_blocks([Lead(lead), why], [table], [step] if is_observed else [])

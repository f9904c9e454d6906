"""`explain` in sentences."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from cgstrong.equivalence.explain.explanation import BY_KNOWLEDGE, Explanation
from cgstrong.names import show
from cgstrong.report.tables import Lead, Section, TextTable
from cgstrong.report.text.words import in_blocks

_TRIPLEX = (
    "A triplex (a, b, c) is a -> b <- c, a -> b -- c or a -- b <- c, with no edge between a and c. "
    "Equivalent graphs have the same ones."
)


def explanation_text(found: Explanation, steps: Iterable[str]) -> Iterator[Section]:
    """Yield the verdict in causal words, and only then the numbered `steps` of the argument."""
    edge, a, b = found.edge, show(found.edge.source), show(found.edge.target)
    if found.strong:
        claim = f"{a} is a direct cause of {b}"
        if not edge.directed:
            claim = f"{a} and {b} have correlated noise, and neither causes the other,"
        answer = [Lead(f"{edge} is strong: {claim} in every equivalent graph.")]
        if found.steps == (BY_KNOWLEDGE,):
            return iter([*answer, "This follows from what is known, and not from data alone."])
        why = "Any other edge there would change which variables are independent, or make a cycle."
        argument = [re.sub(r"^(\d+\. )([RS]\d|Line \d+): (.*)\.$", _rule_last, s) for s in steps]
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
    rows = [(str(w.edge), ", ".join(map(str, w.changes)) or "nothing") for w in found.witnesses]
    table = TextTable(("one such graph has", "and also changes"), rows)
    return in_blocks([Lead(lead), why], [table], [step])


def _rule_last(step: re.Match[str]) -> str:
    number, rule, reason = step.groups()
    return f"{number}{re.sub('^the ', 'The ', reason)} (rule {rule})."

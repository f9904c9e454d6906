"""What to do next. Each suggestion is a promise, so none is made unless it is sure to work."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.drawing import looks_like_cpdag
from cgstrong.causal.identification.findings import Agreement
from cgstrong.causal.identification.question import Question
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.estimation.results import Estimate
from cgstrong.graph import Edge, MixedGraph
from cgstrong.graph.hidden import is_hidden_cause
from cgstrong.support.names import NodeNames
from cgstrong.support.suggestions import Suggestion, suggestion
from cgstrong.support.wording import in_words, listed, show

_MOST_NAMED = 100  # nodes in one option
DATA = suggestion("For an estimate, pass", data=None)


def to_settle(found: Conclusion, members: GraphClass) -> Iterator[Suggestion]:
    """Yield the knowledge that would remove a doubt or a disagreement."""
    if found.belief == "drawn" and found.against:  # further knowledge might leave no graph
        return
    if found.by_knowledge or found.doubts:
        yield from _to_order(found, members) if found.answer == "several" else ()
    elif found.unsettled:
        arrow = found.unsettled
        yield suggestion(f"If you know that {_causes(arrow)}, pass", require=str(arrow))
        yield suggestion("If you know that it does not, pass", forbid=str(arrow))


def _to_order(found: Conclusion, members: GraphClass) -> Iterator[Suggestion]:
    """Yield the tiers that would settle an effect from a learned graph."""
    (x, *others), y = found.treatments, found.outcome
    if found.doubts:
        text = f"If you know that {show(y or '')} comes before {show(x)}, pass"
        yield suggestion(text, tier=[y, x])
        text = f"If you know that {show(x)} comes first, learn again with"
        yield suggestion(text, "learn", tier=[x, y])
    elif not found.unordered:
        yield suggestion("If edges are causal wherever they can be, pass", members="maximal")
    else:
        yield suggestion(
            "Say what comes first in time. For each step, earliest first, name its columns with",
            tier=None,
        )
        if y and not (others or found.direct):
            yield from _an_order(found.unordered, x, y, members)


def _an_order(unordered: NodeNames, x: str, y: str, members: GraphClass) -> Iterator[Suggestion]:
    """Yield an example of tiers that agrees with what is known."""
    earlier = members.precedence.earlier_than
    first = [node for node in unordered if node != y and y not in earlier(node)]
    if len(first) > _MOST_NAMED or any("," in node for node in first):
        return
    tiers, order = [x, y], f"{show(x)} comes before {show(y)}"
    if first:
        is_rest = len(first) == len(members.graph.nodes) - 2
        tiers.insert(0, "*" if is_rest else ",".join(first))
        names = "all other columns" if is_rest else listed(first)
        verb = "come" if is_rest or first[1:] else "comes"
        order = f"{names} {verb} before {show(x)}, and {show(y)} after it"
    yield suggestion(f"For example, if {order}, pass", tier=tiers)


def _causes(arrow: Edge) -> str:
    return f"{show(arrow.source)} causes {show(arrow.target)}"


def without_a_number(found: Conclusion) -> Iterator[Suggestion]:
    """Yield what can be done if an estimate is withheld, which is never to drop a confounder."""
    first = found.withheld[0]
    if first.instead:
        yield suggestion("For the effect among the treated alone, pass", among="treated")
    elif first.withheld == "gaps":
        yield suggestion("For the effect in the complete rows alone, keep only those.")
    elif first.withheld == "overlap" and _has_several_levels(found, first):
        yield suggestion(
            f"To compare two levels of {show(first.treatment)} that lack overlap, keep only the "
            "kinds of row in which both occur, with",
            where=None,
        )
    elif first.withheld == "overlap":
        x = show(first.treatment)
        yield suggestion(
            f"If {x} varies within some kinds of row, keep only those, with", where=None
        )


def _has_several_levels(found: Conclusion, one: Estimate) -> bool:
    return any(e.treatment == one.treatment and e.level != one.level for e in found.estimates)


def after_identify(
    found: Conclusion, question: Question, *, is_chosen: bool
) -> Iterator[Suggestion]:
    """Yield the steps after `identify`. A belief `is_chosen` if the user named it."""
    members = question.members
    if found.withheld and not found.unordered:
        if not found.next:  # the rows showed no better step
            yield from without_a_number(found)
        return
    if found.answer in ("adjust", "alternative") and found.estimation is None:
        yield DATA
    if found.answer == "no_set":
        yield from _better_data(found, question)
    yield from to_settle(found, members)
    is_plain = not (question.direct or question.selected or question.treatments[1:])
    if found.answer == "several" and is_plain and found.belief != "drawn" and not found.unordered:
        same = ["graph"]
        if found.narrowed:
            same.append("knowledge")
        if found.latent:
            same.append("latent nodes")
        text = (
            f"To see which experiment would identify it, run plan on the same {in_words(same)} with"
        )
        yield suggestion(text, "plan", x=found.treatments[0], y=found.outcome, members=found.belief)
    may_be_noise = not (is_chosen or members.graph.learned or found.narrowed)
    if found.answer == "several" and may_be_noise and looks_like_cpdag(members):
        yield suggestion("If each -- that you drew means correlated noise, pass", members="drawn")
    rows = found.estimates[0].samples if found.estimates else None
    if rows and found.contradicted and found.is_identified and _can_be_tested(question):
        yield suggestion("To test the graph against the data, run independences.", "independences")


def _can_be_tested(question: Question) -> bool:
    """A learned graph was chosen to pass the tests."""
    graph = question.members.graph
    pairs = len(graph.nodes) * (len(graph.nodes) - 1) // 2
    return not (graph.learned or question.latent or question.selected) and len(graph.edges) < pairs


def _better_data(found: Conclusion, question: Question) -> Iterator[Suggestion]:
    """Yield the least change to the data after which some set is valid, if there is one."""
    assert found.belief in ("drawn", "maximal", "all")
    belief = found.belief

    def valid_set(latent: NodeNames, selected: Iterable[str]) -> NodeNames | None:
        finding = question.but(latent=latent, selected=selected).finding(belief)
        if isinstance(finding, Agreement) and finding.answer == "adjust":
            return question.named(next(finding.minimal()))
        return None

    for latent, kept in ((), question.selected), (question.latent, ()), ((), ()):
        if valid_set(latent, kept) is None:
            continue
        for node in (node for node in question.selected if node not in kept):
            if valid_set(latent, (*kept, node)) is not None:
                kept += (node,)
        harmful = [node for node in question.selected if node not in kept]
        hidden = [node for node in valid_set(latent, kept) or () if node in question.latent]
        described = in_words(_described(question.members.graph, node) for node in hidden)
        steps = [f"use data that were not selected by {listed(harmful)}"] if harmful else []
        if hidden:
            steps.append(f"measure {described}")
        yield suggestion(f"To estimate it by adjusting, {in_words(steps)}.")
        return


def _described(graph: MixedGraph, node: str) -> str:
    if is_hidden_cause(graph, node):
        return f"the hidden common cause of {listed(graph.children(node))}"
    return show(node)


def to_products(found: Conclusion, nodes: NodeNames) -> Iterator[Suggestion]:
    """Suggest subgroups by a node that a formula multiplies with the treatment."""
    is_suggested = any(step.options.get("by") in nodes for step in found.next)
    if nodes and not (found.by or found.withheld or is_suggested):
        verb = "pass" if found.estimation else "also pass"
        text = f"Your formula lets the effect vary with {show(nodes[0])}. For its subgroups, {verb}"
        yield suggestion(text, by=nodes[0])

"""The mediators beside a direct effect, and the two steps through each.

In a linear model, the indirect part is a sum over the causes of the outcome: the total effect of
the treatment on each, times its direct effect on the outcome.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from cgstrong.causal.identification.findings import Agreement
from cgstrong.causal.identification.question import Belief, Question
from cgstrong.causal.paths import possible_descendants
from cgstrong.estimation.estimator import Estimator
from cgstrong.estimation.results import Estimate
from cgstrong.graph.traversal import breadth_first
from cgstrong.support.errors import DataError
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.wording import show

_MOST_MEDIATORS = 8  # each takes two more estimates


class Steps(NamedTuple):
    """A mediator, and the set for each step, or None where adjusting does not give that step."""

    node: str
    first: NodeNames | None
    second: NodeNames | None


def questions_through(question: Question, node: str) -> tuple[Question, Question]:
    """Return the questions that the two steps answer."""
    return question.but(outcome=node, direct=False), question.but(treatments=[node], direct=True)


def steps_of(question: Question, belief: Belief) -> list[Steps]:
    """Return the first few mediators of a question about a direct effect."""
    return list(islice(_steps(question, belief), _MOST_MEDIATORS))


def _steps(question: Question, belief: Belief) -> Iterator[Steps]:
    (x,), drawn = question.treatments, question.members.drawn
    near = {*question.members.graph.adjacents(question.outcome)} - {x, *question.selected}
    if belief == "drawn" and not (question.pattern or question.members.graph.learned):
        later = set(question.named(breadth_first(question.starts, drawn.children)))
    else:
        later = possible_descendants(question.graphs(belief)[0], x, near)
    for node in natural_order(near.intersection(later).difference(question.latent)):
        findings = [one.finding(belief) for one in questions_through(question, node)]
        if all(one.answer != "zero" for one in findings):
            first, second = (
                question.named(one.precise)
                if isinstance(one, Agreement) and one.precise is not None
                else None
                for one in findings
            )
            yield Steps(node, first, second)


def step_estimate(estimator: Estimator, cause: str, outcome: str, adjust: NodeNames) -> Estimate:
    """Estimate one step, or raise the reason why it has no single number."""
    found, *others = estimator.effects([cause], outcome, adjust).values()
    if others:
        raise DataError(f"{show(cause)} has more than two levels")
    if found.reason:
        raise DataError(found.reason)
    return found

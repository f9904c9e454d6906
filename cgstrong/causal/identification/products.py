"""The nodes that a formula multiplies with the treatment, as g is in ``y ~ x + x:g``."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cgstrong.causal.identification.question import Question
from cgstrong.causal.identification.results import Identification
from cgstrong.estimation.results import MOST_SUBGROUPS
from cgstrong.graph.mixed import causes_of, numbered
from cgstrong.support.errors import GraphError
from cgstrong.support.names import NodeNames, natural_order

if TYPE_CHECKING:
    from cgstrong.data.measurements import Measurements


def products_with(found: Identification, question: Question) -> NodeNames:
    """Return those of them on the way to the outcome, within whose levels the effect can be had."""
    graph, lead = question.members.graph, found.conclusion
    products = numbered(graph).skeleton.about.products
    if not products or lead.answer != "adjust":
        return ()
    from cgstrong.causal.identification.regressions import set_within

    reached = {question.outcome, *(() if question.direct else causes_of(graph, question.outcome))}
    nodes = {
        node
        for child, factors in products
        if child in reached and not set(factors).isdisjoint(question.treatments)
        for node in factors
    }

    def can_split(node: str) -> bool:
        try:
            set_within(question, found.belief, node, lead.adjust or ())
        except GraphError:
            return False
        return True

    return tuple(filter(can_split, natural_order(nodes)))


def few_among(nodes: NodeNames, data: Measurements) -> NodeNames:
    """Leave out the nodes of which the data show that they make no subgroups."""
    from cgstrong.data.table import few_values

    if (table := data.table) is None:
        return ()
    return tuple(
        node
        for node in nodes
        if node not in table or (few_values(table.column(node), MOST_SUBGROUPS) or [])[1:]
    )

"""Check the model behind a learned graph, and have the graph remember how it came about."""

from __future__ import annotations

from copy import copy

from cgstrong.data.measurements import Measurements
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.graph import ChainGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.mixed import with_record, wrapped
from cgstrong.graph.provenance import Provenance
from cgstrong.learning.learned import Learned
from cgstrong.models.model_checks import check_model
from cgstrong.notes import warn
from cgstrong.records import FrozenDict


def recorded(learned: Learned, data: Measurements, known: Constraints | None) -> Learned:
    """Give a result of the score search its record. The tests keep the output that they had."""
    if learned.method == "tests":
        warn(
            "a graph from the tests is not marked as learned, so later results take it as drawn "
            "and leave out any doubt about it"
        )
        return learned
    warnings = None
    if data.table:
        member = GraphClass(learned.graph, known).some_member("maximal")
        table = copy(data.table)
        if learned.support is None:  # only the resamples allow for clusters
            table.clusters = None
        warnings = check_model(table, wrapped(ChainGraph, member), is_learned=True)
    rows = data.table.size if data.table else data.samples or 0
    knowledge = None if known is None else known.spelled_out()
    record = Provenance(rows, warnings, knowledge, FrozenDict(learned.support or {}))
    return learned._replace(graph=with_record(learned.graph, record))

"""What an edge must gain to be learned, on data just either side of that."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import gammaln

import cgstrong
from cgstrong import CgstrongWarning, Moments, learn

ROWS = 1000


def exact(graph, changed):
    """Give each arrow a weight of 1 and each line a partial correlation of 0.3, or as `changed`."""
    size, at = len(graph.nodes), graph.nodes.index
    weights, precision = np.zeros((size, size)), np.eye(size)
    for tail, head in graph.directed:
        weights[at(head), at(tail)] = changed.get((tail, head), 1)
    for a, b in graph.undirected:
        precision[at(a), at(b)] = precision[at(b), at(a)] = -changed.get((a, b), 0.3)
    total = np.linalg.inv(np.eye(size) - weights)
    return Moments.from_covariance(graph.nodes, total @ np.linalg.inv(precision) @ total.T, ROWS)


def share_for(gain):
    """Return the squared partial correlation that is worth `gain` in twice the log likelihood."""
    return 1 - math.exp(-gain / (ROWS - 3))


@pytest.mark.parametrize(("others", "arrows"), [("", 2), ("p -> r <- q; r -> s", 5)])
def test_a_line_costs_more_than_an_arrow_the_rarer_strong_lines_are(others, arrows):
    """The surcharge on the only line is 3 log(arrows + 1) - 1.4."""
    line, arrow = (cgstrong.loads(f"a -> b {edge} c <- d; {others}") for edge in ("--", "->"))
    surcharge = 3 * math.log(arrows + 1) - 1.4

    def learned(lead):
        # The arrow fits worse by the partial correlation of a and c given b and d. For noises
        # with a correlation of r, and a weight of w on a -> b, its square is w²r² / (1 + w²).
        ratio = share_for(lead) / 0.2**2
        weight = math.sqrt(ratio / (1 - ratio))
        return learn(exact(line, {("a", "b"): weight, ("b", "c"): 0.2})).graph

    assert cgstrong.equivalent(learned(surcharge + 0.1), line)
    assert cgstrong.equivalent(learned(surcharge - 0.1), arrow)


def test_among_many_strong_lines_a_weak_one_is_kept():
    """With no arrows at all, a line costs 2 less than an arrow would."""
    ring = "a -- b -- c -- d -- e -- f -- a"
    with_chord = cgstrong.loads(f"{ring}; a -- d")
    cost = math.log(ROWS) + 2 * math.log(6) - 2
    above, below = (
        learn(exact(with_chord, {("a", "d"): math.sqrt(share_for(cost + by))})).graph
        for by in (0.1, -0.1)
    )
    assert (above, below) == (with_chord, cgstrong.loads(ring))


def bdeu(counts):
    """Return the log marginal likelihood of a table, with one prior row spread over its cells."""
    prior = 1 / counts.size
    return (gammaln(counts + prior) - gammaln(prior)).sum() - gammaln(counts.sum() + 1)


@pytest.mark.parametrize(
    "counts",
    [
        pytest.param([[300, 200], [200, 300]], id="lost above 1"),
        pytest.param([[270, 230], [230, 270]], id="won below 1"),
    ],
)
def test_the_penalty_scales_the_cost_of_an_edge_between_categories(counts):
    """The marginal likelihood already holds one log n of that cost."""
    counts = np.array(counts)
    rows = [cell for cell, count in np.ndenumerate(counts) for _ in range(count)]
    frame = pd.DataFrame(rows, columns=["a", "b"])
    gain = 2 * (bdeu(counts) - bdeu(counts.sum(axis=0)) - bdeu(counts.sum(axis=1)))
    even = (gain + math.log(ROWS)) / (math.log(ROWS) + 2 * math.log(2))
    with pytest.warns(CgstrongWarning, match="all columns are categories"):
        found = [learn(frame, penalty=even * factor).graph for factor in (0.99, 1.01)]
    assert [len(graph.edges) for graph in found] == [1, 0]

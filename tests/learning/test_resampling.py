"""Knowledge, in what is learned again from resamples."""

import numpy as np
import pytest

import cgstrong
from cgstrong import Edge, Knowledge, Moments

ROWS = 1000


@pytest.mark.parametrize(
    ("known", "support"),
    [
        (None, {Edge("x", "y", "undirected"): (1, 1, 0)}),
        ([("x", "y")], {Edge("x", "y"): (1, 1, 1)}),
        ([Edge("x", "y", "undirected")], {Edge("x", "y", "undirected"): (1, 1, 1)}),
        # Tiers rule out y -> x, but leave correlated noise possible.
        (Knowledge(tiers=[["x"], ["y"]]), {Edge("x", "y"): (1, 1, 0)}),
    ],
)
def test_an_edge_is_strong_in_a_resample_if_knowledge_makes_it_so(known, support):
    rows = cgstrong.simulate(cgstrong.loads("x -> y"), ROWS)
    assert cgstrong.learn(rows, known=known, bootstrap=4).support == support


def test_what_follows_from_knowledge_is_strong_only_if_the_model_was_checked():
    """Given a -> b, anything but b -> c would make a triplex that the data lack."""
    rows = cgstrong.simulate(cgstrong.loads("a -> b -> c"), ROWS)
    covariance = Moments.from_covariance(rows.names, np.cov(rows.rows.T), ROWS)
    for data, share in (rows, 1), (covariance, 0):
        assert cgstrong.learn(data, require="a -> b", bootstrap=4).support == {
            Edge("a", "b"): (1, 1, 1),
            Edge("b", "c"): (1, 1, share),
        }

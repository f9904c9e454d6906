"""The shortcuts that make a resample quick."""

from itertools import combinations

import numpy as np
import pytest

import cgstrong
from cgstrong import Knowledge
from cgstrong.learning.scores.gaussian import GaussianScore
from cgstrong.learning.scores.grouped import GroupedScore
from cgstrong.learning.search import stages
from cgstrong.learning.search.permitted import EdgeKnowledge
from cgstrong.support.clock import Budget
from tests.graphs import parse, random_classes
from tests.learning.test_search import exact


@pytest.mark.parametrize("kind", [GaussianScore, GroupedScore])
def test_the_formula_for_chordal_lines_agrees_with_the_iterated_fit(kind):
    """With no parents, the quick fit has no weights to hold fixed, so the two must be equal."""
    rng = np.random.default_rng(0)
    for _ in range(40):
        widths = rng.integers(1, 3 if kind is GroupedScore else 2, 5).tolist()
        rows = rng.normal(size=(300, sum(widths))) + rng.normal(size=(300, 1))
        score = kind(np.corrcoef(rows.T), widths, 300, 1)
        lines = [(a, b) for a, b in combinations(range(5), 2) if b == a + 1 or rng.random() < 0.4]
        families = [(node, ()) for node in range(5)]
        quick, fitted = (score.line_cost(families, lines, exact=flag) for flag in (False, True))
        assert quick == pytest.approx(fitted, abs=1e-5)


def searched(truth, hint, dag=False):
    """Search with no perturbations, so that only the climbs and the hint count."""
    names = list(truth.nodes)
    correlation = exact(truth).correlation(range(len(names)))
    score = GaussianScore(correlation, [1] * len(names), 10**8, 1)
    effort = stages.QUICK._replace(dag=0, chain_graph=0)
    knowledge = EdgeKnowledge(names, None)
    return stages.search(
        names, score, knowledge, 0, Budget(), dag=dag, effort=effort, hint=hint
    ).graph


def test_a_good_hint_is_taken_where_climbing_alone_fails():
    truths = [graph for graph, _ in random_classes(2, 16, (5, 8))]
    assert not all(cgstrong.equivalent(searched(truth, None), truth) for truth in truths)
    assert all(cgstrong.equivalent(searched(truth, truth), truth) for truth in truths)


def test_a_hint_that_leads_to_a_worse_graph_is_dropped(monkeypatch):
    """Without climbing, the first order gives the chain, and the hint's needs a third edge."""
    monkeypatch.setattr(stages._LocalSearch, "_climb", lambda *_: None)
    truth = parse("a -> b -> c")
    assert cgstrong.equivalent(searched(truth, parse("a -> b <- c"), dag=True), truth)


def test_a_hint_brings_no_line_into_a_search_among_dags():
    biflag = parse("a -> b -- c <- d")
    assert not searched(biflag, biflag, dag=True).undirected


def test_resamples_are_quick_and_every_second_has_the_graph_of_all_the_rows(monkeypatch):
    calls = []

    def spy(*arguments, **options):
        calls.append((options["effort"], options["hint"]))
        return stages.search(*arguments, **options)

    monkeypatch.setattr("cgstrong.learning.learner.search", spy)
    truth = parse("a -> b -> c")
    data, known = exact(truth), Knowledge(["ab"])
    cgstrong.learn(data, known=known, bootstrap=2)
    cgstrong.effect_bounds(parse("a -> b <- c"), "a", "c", data, known=known, relearn=2)
    assert calls == 2 * [(stages.THOROUGH, None), (stages.QUICK, truth), (stages.QUICK, None)]

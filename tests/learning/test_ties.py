"""The edges that differ in another class of about the same score."""

import math
from itertools import combinations

import numpy as np

import cgstrong
from cgstrong import Edge, Knowledge, Moments, learn
from tests import oracle
from tests.graphs import pairs_of, parse, spelled
from tests.learning.test_edge_costs import ROWS, exact, share_for


def pair(lead):
    """Give the edge between two columns this lead in score over no edge."""
    r = math.sqrt(share_for(math.log(ROWS) + 2 * math.log(2) + lead))
    return Moments.from_covariance(["a", "b"], [[1, r], [r, 1]], ROWS)


def line_with_lead(lead):
    """Give a -> b -- c <- d this lead in score over a -> b -> c <- d."""
    ratio = share_for(3 * math.log(3) - 1.4 + lead) / 0.2**2
    weights = {("a", "b"): math.sqrt(ratio / (1 - ratio)), ("b", "c"): 0.2}
    return exact(parse("a -> b -- c <- d"), weights)


def test_a_class_ties_only_within_the_margin():
    """The other class draws d -> c too, but it is not strong there."""
    near, far = learn(line_with_lead(3.7)), learn(line_with_lead(4))
    assert near.graph == far.graph == parse("a -> b -- c <- d")
    assert (spelled(near.ties), far.ties) == ("a -> b; b -- c; d -> c", ())


def test_a_line_from_an_early_stage_is_judged_with_its_final_cost():
    """The line fits better by 2.5, but among 16 other edges it costs 3 log 17 - 1.4 = 7.1 more."""
    ratio = share_for(2.5) / 0.2**2
    weights = {("a", "b"): math.sqrt(ratio / (1 - ratio)), ("b", "c"): 0.2}
    others = " -> ".join(f"p{number}" for number in range(14))
    found = learn(exact(cgstrong.loads(f"a -> b -- c <- d; {others}"), weights))
    assert (Edge("b", "c") in found.graph.edges, found.ties) == (True, ())


def test_an_edge_that_barely_pays_is_a_tie():
    assert [learn(pair(lead)).ties for lead in (3.7, 4)] == [(Edge("a", "b", "undirected"),), ()]


def test_what_knowledge_requires_is_no_tie():
    assert learn(pair(1), known=Knowledge(["ab"])).ties == ()


def test_classes_of_the_very_same_score_tie():
    """By symmetry, a DAG for a ring of four lines can have its chord on either diagonal."""
    found = learn(exact(parse("a -- b -- c -- d -- a"), {}), dag=True)
    chords = [edge for edge in found.graph.edges if set(edge[:2]) in ({"a", "c"}, {"b", "d"})]
    assert len(chords) == 1
    assert chords[0] in found.ties


def test_clear_data_and_the_tests_give_no_ties():
    data = exact(parse("a -> b -- c <- d; c -> e"), {})
    assert (learn(data).ties, learn(pair(1), method="tests").ties) == ((), ())


def dag_cost(dag, rows):
    count, size = rows.shape
    cost = len(dag) * (math.log(count) + 2 * math.log(size))
    for node in range(size):
        given = np.column_stack(
            [np.ones(count), *(rows[:, int(a)] for a, b in dag if int(b) == node)]
        )
        residual = rows[:, node] - given @ np.linalg.lstsq(given, rows[:, node], rcond=None)[0]
        cost += (count - 3) * math.log(residual.var())
    return cost


def test_ties_agree_with_the_scores_of_all_dags():
    names = tuple("0123")
    dags = [
        (dag, members)
        for members in oracle.classes(names)
        for dag in [member for member in members if not oracle.lines(member)][:1]
    ]
    listed = possible = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        rows = rng.normal(size=(100, 4)) @ (np.eye(4) + np.triu(rng.uniform(0, 0.7, (4, 4)), 1))
        found = learn(Moments.from_rows(names, rows), dag=True)
        costs = [dag_cost(dag, rows) for dag, _ in dags]
        close = [members for (_, members), cost in zip(dags, costs) if cost < min(costs) + 3.84]
        best = dags[np.argmin(costs)][1]
        assert pairs_of(found.graph) == oracle.essential(best)

        def look(members, ends):
            """Return the edge that is drawn, and whether all members have it."""
            marks = {ends, ends[::-1]}
            return marks & oracle.essential(members), len({m & marks for m in members}) == 1

        differing = {
            frozenset(ends)
            for ends in combinations(names, 2)
            for (drawn, strong), (other, also) in ((look(best, ends), look(m, ends)) for m in close)
            if drawn and (drawn != other or strong > also)
        }
        assert {frozenset(edge[:2]) for edge in found.ties} <= differing
        listed, possible = listed + len(found.ties), possible + len(differing)
    assert listed >= 0.8 * possible > 10

import random
import re

import pytest

import cgstrong
from benchmarks import shapes
from cgstrong import ChainGraph, GraphError, explain
from tests import oracle
from tests.graphs import build, pairs_of, parse, random_pairs, small_and_random

ARROW = r"(\w+) -> (\w+)"


def test_witnesses_cover_each_other_state():
    for graph, members in small_and_random():
        essential = cgstrong.essential_graph(graph)
        for edge in essential.edges:
            found = explain(graph, edge.target, edge.source)
            states = {build(member).edge(*edge[:2]) for member in members}
            assert found.strong == (len(states) == 1)
            assert sorted(witness.edge for witness in found.witnesses) == sorted(states - {edge})
            for witness in found.witnesses:
                assert pairs_of(witness.graph) in members
                changed = set(witness.graph.edges) - set(essential.edges)
                assert changed == {witness.edge, *witness.changes}


def test_what_the_steps_claim_is_true():
    checked = set()
    for graph, members in small_and_random():
        somewhere = frozenset().union(*map(oracle.arrows, members))
        triplexes = {t for a, b, c in oracle.triplexes(members[0]) for t in ((a, b, c), (c, b, a))}
        for edge in cgstrong.strong_edges(graph):
            steps = explain(graph, *edge[:2]).steps
            for step in steps:
                for triple in re.findall(r"(?:triplex|R1:) \((\w+), (\w+), (\w+)\)", step):
                    assert triple in triplexes
            # After a supposition, the claims hold only under it.
            for step in re.split("Trial:", "\n".join(steps))[0].splitlines():
                checked.add(step[:2])
                for arrow in re.findall(f"rules out {ARROW}", step):
                    assert arrow not in somewhere
                for arrow in re.findall(f"forces {ARROW}", step):
                    assert arrow in oracle.strong(members)
    assert checked >= {"R1", "R2", "S1", "S2", "Li"}


def test_every_strong_edge_of_larger_graphs_has_an_argument():
    rng, rules = random.Random(0), set()
    for _ in range(250):
        graph = build(random_pairs(rng, rng.randint(6, 12)))
        reasons = cgstrong.edge_reasons(graph)
        for edge in cgstrong.strong_edges(graph):
            steps = explain(graph, *edge[:2]).steps
            assert not reasons[edge].startswith("Some member")
            rules.update(step.partition(":")[0] for step in steps)
    assert rules >= {"R1", "R2", "R3", "R4", "Line 5", "S1", "S2", "S3", "S4", "S5", "S6", "Trial"}


def test_a_trial_in_words():
    assert explain(parse("A -> C <- B; C -> D <- B"), "B", "D").steps[-1] == (
        "That leaves the triplex (B, C, A) with no arrow, so B -> D is strong"
    )


def test_a_long_argument_stays_short():
    arrows, _ = shapes.named("path", 2000)
    steps = explain(ChainGraph((), [*arrows, ("w", "v1")]), "v1998", "v1999").steps
    assert [step[:2] for step in steps] == ["S1", "S4"]
    assert len(steps[1]) < 200


def test_no_edge_is_an_error():
    with pytest.raises(GraphError, match="no edge between a and c"):
        explain(parse("a -> b -> c"), "a", "c")


def test_an_edge_at_a_hub_gets_its_nearest_members():
    leaves = [f"n{number}" for number in range(50)]
    star = cgstrong.ChainGraph(undirected=[("hub", leaf) for leaf in leaves])
    outward, inward = cgstrong.explain(star, "hub", "n7").witnesses
    assert (str(outward.edge), outward.changes) == ("hub -> n7", ())
    assert str(inward.edge) == "n7 -> hub"
    assert list(map(str, inward.changes)) == [f"hub -> {leaf}" for leaf in leaves if leaf != "n7"]

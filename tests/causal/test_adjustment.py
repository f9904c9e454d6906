import pytest

import cgstrong
from cgstrong.api.arguments import class_of
from cgstrong.causal.adjustment import has_further_sets
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.support.clock import Budget
from tests import oracle
from tests.graphs import KINDS, build, parse, small_and_random


@pytest.mark.parametrize("kind", KINDS)
def test_just_the_sets_that_some_member_has_each_once(kind):
    for graph, members in small_and_random():
        chosen = oracle.of_kind(members, kind)
        for x in graph.nodes:
            wanted = {oracle.adjusting_set(member, x) for member in chosen}
            found = cgstrong.adjusting_sets(graph, x, kind)
            assert sorted(map(sorted, found)) == sorted(map(sorted, wanted))


def test_whether_the_whole_class_has_further_sets():
    for graph, members in small_and_random():
        for x in graph.nodes:
            every, maximal = (
                {oracle.adjusting_set(m, x) for m in oracle.of_kind(members, kind)}
                for kind in ("all", "maximal")
            )
            assert (
                has_further_sets(GraphClass(graph), x)
                == has_further_sets(class_of(graph, {"known": []}, Budget()), x)
                == (every != maximal)
            )


def test_the_set_of_one_graph_and_the_loose_bound():
    for graph, members in small_and_random(count=10):
        x, member = graph.nodes[0], members[-1]
        own = oracle.adjusting_set(member, x)
        assert cgstrong.adjusting_set(build(member, graph.nodes), x) == own
        near = {b for a in graph.adjacents(x) for b in (a, *graph.adjacents(a))} - {x}
        loose = list(cgstrong.loose_adjusting_sets(graph, x))
        assert own in loose
        assert len(set(loose)) == len(loose) == 2 ** len(near)
        assert all(nodes <= near for nodes in loose)


def test_sets_that_are_no_clique_are_left_out():
    graph = parse("a -- x -- b; a -> y; x -> y; w -> y")
    assert [sorted(s) for s in cgstrong.adjusting_sets(graph, "x")] == [[], ["a"], ["b"]]


def test_paths():
    for graph, members in small_and_random():
        x = graph.nodes[0]
        each = [set(oracle.directed_paths(oracle.arrows(member), x)) for member in members]
        everywhere, somewhere = set.intersection(*each), set.union(*each)
        shortest = {path[-1]: path for path in cgstrong.strong_paths(graph, x)}
        for y in graph.nodes[1:]:
            wanted = sorted(path for path in everywhere if path[-1] == y)
            assert sorted(cgstrong.strong_paths(graph, x, y)) == wanted
            assert len(shortest.get(y, ())) == min(map(len, wanted), default=0)
            assert cgstrong.may_cause(graph, x, y) == any(path[-1] == y for path in somewhere)
        assert set(shortest.values()) <= everywhere

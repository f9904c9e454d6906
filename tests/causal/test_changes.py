"""`diff`, against the definitions by brute force."""

# ruff: noqa: E501

import random
from itertools import combinations

import numpy as np
import pytest

import cgstrong
from cgstrong import ChainGraph, UnknownNodeError, UsageError, diff, loads
from tests import oracle
from tests.graphs import build, pairs_of, random_classes, random_model


def edited(pairs, nodes, rng):
    """Set one or two pairs of nodes to any state, or to no edge."""
    while True:
        other = set(pairs)
        for a, b in rng.sample(list(combinations(nodes, 2)), rng.choice([1, 1, 2])):
            other = other - {(a, b), (b, a)} | rng.choice([set(), *oracle.states(a, b)])
        if oracle.is_chain_graph(other):
            return frozenset(other)


def versions(seed, count, size):
    rng = random.Random(seed)
    for graph, members in random_classes(seed, count, (size - 1, size)):
        for other in edited(pairs_of(graph), graph.nodes, rng), rng.choice(members):
            yield graph, members, build(other, graph.nodes), oracle.class_of(other)


def as_edges(pairs):
    return {tuple(edge) for edge in build_mixed(pairs).edges}


def build_mixed(pairs):
    return cgstrong.MixedGraph((), oracle.arrows(pairs), oracle.lines(pairs))


def on(edges, pairs):
    return {edge for edge in edges if tuple(sorted(edge[:2])) in pairs}


def test_each_list_and_count_is_that_of_the_members():
    outcomes = set()
    for old, olds, new, news in versions(1, 60, 5):
        found = diff(old, new)
        before, after = oracle.skeleton(olds[0]), oracle.skeleton(news[0])
        assert set(found.added) == on(new.edges, after - before)
        assert set(found.removed) == on(old.edges, before - after)
        assert set(found.turned) == on(set(new.edges) - set(old.edges), before)
        were, are = as_edges(oracle.strong(olds)), as_edges(oracle.strong(news))
        assert (set(found.no_longer_strong), set(found.newly_strong)) == (were - are, are - were)
        were, are = as_edges(oracle.essential(olds)), as_edges(oracle.essential(news))
        assert set(found.redirected) == on(are - were, before)
        assert found.members == (len(olds), len(news))
        assert found.same == (set(olds) == set(news))
        outcomes.add((found.same, bool(found.turned), bool(found.newly_strong)))
    assert outcomes >= {(True, True, False), (False, True, True), (False, False, False)}


def slope(covariance, nodes, x, y, given):
    at = [nodes.index(node) for node in (x, *given)]
    return np.linalg.solve(covariance[np.ix_(at, at)], covariance[at, nodes.index(y)])[0]


def test_an_old_set_is_valid_exactly_if_it_gives_the_new_effect():
    rng, seen = random.Random(0), set()
    old, new = loads("a -> c <- b; c -> d"), loads("a -> c -> d; b")
    by_hand = old, oracle.class_of(pairs_of(old)), new, oracle.class_of(pairs_of(new))
    for old, olds, new, news in by_hand, *versions(2, 50, 5):
        covariance, total = random_model(new, rng)
        nodes = list(new.nodes)
        certain = sorted(oracle.arrows(oracle.strong(olds)))
        for x, y in [*certain, *rng.sample(old.directed, min(2, len(old.directed)))]:
            found = diff(old, new, x, y)
            for one in (one for one in found.effects if one.adjust is not None):
                kind = one.belief
                graphs = [pairs_of(new)] if kind == "drawn" else oracle.of_kind(news, kind)
                sets = {oracle.adjusting_set(graph, x) for graph in graphs}
                effects = [0 if y in z else slope(covariance, nodes, x, y, z) for z in sets]
                if kind == "drawn":
                    assert effects == [pytest.approx(total[nodes.index(y), nodes.index(x)])]
                own = slope(covariance, nodes, x, y, one.adjust)
                assert one.valid == np.allclose(effects, own)
                assert one.identified[1] == np.allclose(effects, effects[0])
                if one.instead is not None:
                    assert np.allclose(effects, slope(covariance, nodes, x, y, one.instead))
                assert one.valid or not found.same
                seen.add((kind, one.valid))
    assert len(seen) == 6


def renamed(graph, names):
    def now(pairs):
        return [(names.get(a, a), names.get(b, b)) for a, b in pairs]

    nodes = [names.get(node, node) for node in graph.nodes]
    return ChainGraph(nodes, now(graph.directed), now(graph.undirected))


def test_any_renaming_is_told_as_just_that():
    rng = random.Random(0)
    for graph, members in random_classes(3, 40):
        chosen = rng.sample(graph.nodes, rng.choice([1, 2, 3, len(graph.nodes)]))
        other = renamed(graph, dict(zip(chosen, rng.sample("pqrstuvwxyz", len(chosen)))))
        found = diff(graph, other)
        assert set(found.renamed) == set(chosen)
        assert renamed(graph, found.renamed) == other
        assert not any([found.same, found.added, found.removed, found.turned, found.redirected])
        assert not any([found.no_longer_strong, found.newly_strong, found.added_nodes])
        assert found.members == (len(members), len(members))


@pytest.mark.parametrize(
    ("old", "new", "names"),
    [
        (
            "age -> y <- sex",
            "years_of_age -> y <- own_sex",
            {"age": "years_of_age", "sex": "own_sex"},
        ),
        ("a -> age; a -> sex", "b -> zage; b -> asex", {"a": "b", "age": "zage", "sex": "asex"}),
        ("my_age -> x; y", "MyAge -> y; x", {"my_age": "MyAge"}),
        ("a_b -> x; ab -> y", "AB -> z; x; y", {}),
        ("z -> x; z -> y; w", "u -> x; u -> y; u -> w", {"z": "u"}),
        ("z -> x; w", "u -> x; u -> w", {}),
        ("z -> x; z -> y; v; w", "u -> x; u -> y; u -> w; t -> x; t -> y; t -> v", {}),
        ("z -> x -> y <- z", "x -> m -> y <- x", {}),
        ("a -> b; c", "a -> b; d", {}),
    ],
)
def test_which_nodes_count_as_renamed(old, new, names):
    assert diff(loads(old), loads(new)).renamed == names


def test_a_long_chain_that_gets_a_prefix():
    old = ChainGraph((), [(f"n{at}", f"n{at + 1}") for at in range(600)])
    names = {node: f"new_{node}" for node in old.nodes}
    assert diff(old, renamed(old, names)).renamed == names


def hidden(text):
    return loads(text, bidirected_as_hidden=True)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            "x -> y",
            "y -> x",
            """1 edge turned. It is now y -> x.
            The class is the same.
            The effect of x on y is now 0, as no causal path is there. It was identified by adjusting.
            The old adjustment set was empty, and that is no longer valid.""",
        ),
        (
            "z -> x -> y <- z",
            "age -> x -> y <- age",
            """Renamed: z to age.
            The class is the same, but for the names.
            The effect of x on y is still identified by adjusting.
            The old adjustment set, {age}, is still valid.""",
        ),
        (
            "z -> x -> y <- z",
            "x -> y",
            """The node z is gone.
            z -> x and z -> y are gone.
            The class shrank from 13 members to 3.
            The effect of x on y is still identified by adjusting.
            The old adjustment set, {z}, is no longer valid.
            z is no longer in the graph.
            Now nothing has to be adjusted for.""",
        ),
        (
            "dag { z -> x -> y; z -> y }",
            "dag { z [latent]; z -> x -> y; z -> y }",
            """z is now marked as latent.
            The effect of x on y is no longer identified, as no observed set is valid.
            The old adjustment set, {z}, is no longer valid.""",
        ),
        (
            "z -> x -> y",
            "z -> x -> y <-> x",
            """x <-> y is new.
            The effect of x on y is now identified only by an instrument or a mediator. It was identified by adjusting.
            The old adjustment set was empty, and that is no longer valid.""",
        ),
        (
            "z -> x -> y <-> x; w -> x",
            "z -> x -> y <-> x; w -> x; w -> y",
            """w -> y is new.
            The effect of x on y is still identified only by an instrument or a mediator.
            The old use of w as an instrument or a mediator is no longer valid.""",
        ),
        (
            "a -> b; x -> y <-> x",
            "b -> a; x -> y <-> x",
            """1 edge turned. It is now b -> a.
            With <->, it is not known which graphs are equivalent.
            The effect of x on y is still not identified, as no observed set is valid.""",
        ),
        (
            "x -> y; v",
            "x -> v",
            """The node y is gone.
            x -> y is gone.
            x -> v is new.
            The class changed, but still has 3 members.
            The effect of x on y has no answer now, as one of these nodes is gone or hidden.""",
        ),
    ],
)
def test_what_is_said_of_an_effect(old, new, said):
    found = diff(hidden(old), hidden(new), "x", "y")
    assert (found.same, repr(found).split("\n")) == (False, [*map(str.strip, said.split("\n"))])


def test_the_marks_ask_the_question_and_give_the_old_set():
    marked = "dag {{ x [exposure]; y [outcome]; b [adjusted]; x <- a -> b -> y <- x; {} }}"
    old, new = loads(marked.format("")), loads(marked.format("a -> y"))
    lead = diff(old, new).effects[0]
    assert (lead.adjust, lead.valid, lead.invalid, lead.instead) == (("b",), False, (), ("a",))
    old, new = (loads(marked.replace("b [adjusted];", "").format(one)) for one in ("", "a -> y"))
    lead = diff(old, new).effects[0]
    assert (lead.adjust, lead.valid, lead.invalid, lead.same) == (("a",), True, (("b",),), False)
    assert repr(diff(old, new)).split("\n")[-1] == "Of the other old sets, {b} is no longer valid."
    assert diff(old, old).same


def test_a_node_can_be_asked_for_by_either_name():
    old, new = loads("a -> y <- z"), loads("b -> y <- z")
    assert diff(old, new, "a", "y") == diff(old, new, "b", "y")
    assert diff(old, new, "a", "y").effects[0].treatments == ("b",)
    with pytest.raises(UnknownNodeError):
        diff(old, new, "c", "y")
    with pytest.raises(UsageError, match="an effect needs both"):
        diff(old, new, "a")
    with pytest.raises(UsageError, match="b cannot be both"):
        diff(old, new, "a", "b")


def test_a_hidden_cause_follows_a_rename():
    found = diff(hidden("z -> x <-> y; q -> y"), hidden("z -> w <-> y; q -> y"))
    assert (found.renamed, found.confounded, found.unconfounded) == ({"x": "w"}, (), ())
    assert (found.added, found.removed, found.has_class, found.members) == ((), (), False, None)


def test_a_confounder_that_becomes_a_hidden_cause_is_no_rename():
    old, new = hidden("age -> x -> y <- age"), hidden("x -> y <-> x")
    found, back = diff(old, new, "x", "y"), diff(new, old)
    assert (found.renamed, found.removed_nodes, len(found.removed)) == ({}, ("age",), 2)
    assert (found.effects[0].adjust, back.added_nodes, len(back.added)) == (("age",), ("age",), 2)


def test_each_sentence_holds_beside_the_others():
    assert repr(diff(loads("a"), loads("a; b"))).endswith("changed, but still has 1 member.")
    assert repr(diff(loads("a; b"), loads("a -> b"))).endswith("grew from 1 member to 3.")
    found = diff(loads("a -> b -> c -> d"), loads("a -> b -> c -> d; e -> b"))
    assert "In the essential graph, 1 other edge changed. It is now a -> b." in repr(found)
    text = "dag {{ z [latent]; i -> x; z -> x -> y; z -> y; {} }}"
    found = diff(loads(text.format("")), loads(text.format("i -> y")), "x", "y")
    assert repr(found).endswith(
        "is still not identified, now as the graphs give different effects."
    )


def test_knowledge_holds_for_both_and_labels_are_taken_as_given():
    old, new = loads("a -> b -> c"), loads("a -> b -> c -> d")
    assert [str(edge) for edge in diff(old, new, require="a -> b").newly_strong] == ["c -> d"]
    known = cgstrong.label_edges(old, require="a -> b")
    assert diff(known, cgstrong.label_edges(old)).members == (1, 6)
    stored = cgstrong.Labelling(known.graph, known.strong)  # as a file has it, without the cause
    found = diff(stored, cgstrong.label_edges(old))
    assert (len(found.no_longer_strong), found.members, found.same) == (2, None, False)


def test_no_unconfirmed_edge_is_called_strong():
    text = "a -> c <- b; c -> d"
    learned = loads('# cgstrong learned: {"rows": 9, "warnings": null, "knowledge": null}\n' + text)
    found = diff(loads(text), learned)
    assert ([*map(str, found.no_longer_strong)], len(found.no_longer_confirmed)) == (["c -> d"], 3)
    assert (found.same, len(diff(learned, loads(text)).newly_confirmed)) == (False, 3)
    assert diff(loads("a -> c -> d; b"), learned).newly_strong == ()


@pytest.mark.parametrize(("limit", "value"), [("_MOST_NODES", 2), ("_MOST_SECONDS", 1e-9)])
def test_a_count_that_would_take_long_is_left_out(monkeypatch, limit, value):
    monkeypatch.setattr(f"cgstrong.causal.changes.diff.{limit}", value)
    found = diff(loads("a -> b -> c"), loads("a -> b; c"))
    assert (found.members, repr(found)) == (None, "b -> c is gone.")

"""Experiments, against brute force over members and against exact covariances."""

import random
from collections import defaultdict
from itertools import combinations, count

import numpy as np
import pytest

import cgstrong
from cgstrong import CgstrongWarning, GraphError, Knowledge, MixedGraph, plan
from cgstrong.causal.experiments import outcomes as tallying
from tests import oracle
from tests.graphs import all_classes, build, pairs_of, parse, random_classes, random_model

pytestmark = pytest.mark.filterwarnings("ignore:the drawing has")
CLASSES = [*all_classes(3), *all_classes(4), *random_classes(22, 40)]


def result(member, targets, latent=()):
    unseen = {*targets, *latent}
    return frozenset((a, b) for a, b in oracle.arrows(member) if a in targets and b not in unseen)


def by_outcome(members, node, latent=()):
    groups = defaultdict(list)
    for member in members:
        groups[result(member, [node], latent)].append(member)
    return groups


def open_edges(members):
    return len(oracle.skeleton(members[0])) - len(oracle.skeleton(oracle.strong(members)))


def left_by(members, truth, experiments, latent=()):
    def results(member):
        return [result(member, targets, latent) for targets in experiments]

    return [member for member in members if results(member) == results(truth)]


def some_latent(rng, graph):
    return rng.sample(graph.nodes, rng.choice([0, 0, 1, 2]))


def cases(seed):
    """Yield a drawing, knowledge that half the time is none, and the members that are left."""
    rng = random.Random(seed)
    for graph, members in CLASSES:
        if graph.edges:
            truth, arrow = rng.choice(members), rng.choice(graph.edges)[:2]
            known = None
            if rng.random() < 0.5:
                has = arrow in oracle.arrows(truth)
                known = Knowledge([arrow]) if has else Knowledge(forbidden=[arrow])
                members = [m for m in members if (arrow in oracle.arrows(m)) == has]
            yield rng, build(truth, graph.nodes), known, members


def test_an_experiment_leaves_the_members_with_the_same_results():
    for rng, graph, known, members in cases(0):
        experiments = [rng.sample(graph.nodes, rng.randint(1, 3)) for _ in range(rng.randint(1, 2))]
        found = cgstrong.members(graph, known=known, experiment=experiments)
        assert set(map(pairs_of, found)) == set(left_by(members, pairs_of(graph), experiments))


def interventional_covariance(member, covariance, targets):
    """Fit a member to a covariance that it holds, cut the arrows into some nodes, and set them."""
    nodes, size = list(member.nodes), len(member.nodes)
    weights = np.zeros((size, size))
    for component in member.components:
        inside = [nodes.index(node) for node in component]
        above = sorted({nodes.index(p) for node in component for p in member.parents(node)})
        weights[np.ix_(inside, above)] = np.linalg.solve(
            covariance[np.ix_(above, above)], covariance[np.ix_(above, inside)]
        ).T
    noise = (np.eye(size) - weights) @ covariance @ (np.eye(size) - weights).T
    for at in map(nodes.index, targets):
        weights[at], noise[at], noise[:, at] = 0, 0, 0
        noise[at, at] = 1
    total = np.linalg.inv(np.eye(size) - weights)
    return total @ noise @ total.T


def test_those_are_the_members_with_the_same_interventional_covariance():
    told_apart = 0
    for rng, graph, known, members in cases(1):
        if known is None and len(members) < 80:
            covariance, targets = (
                random_model(graph, rng)[0],
                rng.sample(graph.nodes, rng.randint(1, 2)),
            )
            seen = interventional_covariance(graph, covariance, targets)
            alike = {
                member
                for member in members
                if np.allclose(
                    interventional_covariance(build(member, graph.nodes), covariance, targets), seen
                )
            }
            assert set(map(pairs_of, cgstrong.members(graph, experiment=[targets]))) == alike
            told_apart += len(members) - len(alike)
    assert told_apart > 500


@pytest.mark.parametrize("few", [0, 1, tallying._FEW_HALVES])
@pytest.mark.parametrize("kind", ["all", "maximal"])
def test_the_ranking_and_the_advice(kind, few, monkeypatch):
    monkeypatch.setattr(tallying, "_FEW_HALVES", few)
    monkeypatch.setattr(tallying, "_SMALL_PART", 0)
    for rng, graph, known, members in cases(2):
        members, latent = oracle.of_kind(members, kind), some_latent(rng, graph)
        found, now, expected = (
            plan(graph, kind, known=known, latent=latent),
            open_edges(members),
            [],
        )
        for node in (node for node in graph.nodes if node not in latent):
            groups = by_outcome(members, node, latent)
            settled = [now - open_edges(group) for group in groups.values()]
            if len(settled) > 1:
                expected.append((node, len(settled), min(settled), max(settled), None))
        expected.sort(key=lambda row: (-row[2], -row[3]))
        assert (found.open, list(found.experiments), found.complete) == (now, expected, True)
        assert [advice.node for advice in found.advice] == [row[0] for row in expected[:3]]
        for node, watch, outcomes in found.advice:
            groups = by_outcome(members, node, latent)
            always = frozenset.intersection(*groups)
            told = [
                (tuple(sorted(b for _, b in arrows - always)), now - open_edges(group))
                for arrows, group in groups.items()
            ]
            assert set(watch) == {b for changed, _ in told for b in changed}
            assert sorted(outcomes) == (sorted(told) if len(told) <= 8 else [])


@pytest.mark.parametrize("kind", ["all", "maximal"])
def test_confirm_is_minimal_and_for_a_dag_least(kind):
    seen = set()
    for rng, graph, known, members in cases(3):
        members = oracle.of_kind(members, kind)
        if rng.random() < 0.7:
            graph = build(rng.choice(members), graph.nodes)
        truth, latent = pairs_of(graph), some_latent(rng, graph)
        candidates = [node for node in graph.nodes if node not in latent and rng.random() < 0.85]
        found = plan(graph, kind, known=known, candidate=candidates, latent=latent)
        seen.add(found.obstacle)

        def confirms(nodes, members=members, truth=truth, latent=latent):
            return left_by(members, truth, [[node] for node in nodes], latent) == [truth]

        assert (found.confirm is not None) == confirms(candidates)
        if found.confirm:
            assert confirms(found.confirm)
            assert set(found.confirm) <= set(candidates)
            is_least = kind == "maximal" and not (graph.undirected or latent)
            among = candidates if is_least else found.confirm
            assert not any(map(confirms, combinations(among, len(found.confirm) - 1)))
    assert seen == {None, "candidates", *(["not maximal"] if kind == "maximal" else [])}


@pytest.mark.parametrize("kind", ["all", "maximal"])
def test_an_experiment_identifies_if_each_outcome_leaves_one_effect(kind):
    answers = defaultdict(int)
    for rng, graph, known, members in cases(4):
        if len(members) > 150:
            continue
        members, (x, y) = oracle.of_kind(members, kind), rng.sample(graph.nodes, 2)
        covariance, at = random_model(graph, rng)[0], (graph.nodes.index(x), graph.nodes.index(y))
        effect = {
            member: interventional_covariance(build(member, graph.nodes), covariance, [x])[at]
            for member in members
        }

        def agree(group, effect=effect):
            return bool(np.ptp([effect[member] for member in group]) < 1e-9)

        latent = [node for node in some_latent(rng, graph) if node not in (x, y)]
        found = plan(graph, kind, known=known, x=x, y=y, latent=latent)
        assert found.identified or found.experiments[0].identifies
        assert found.identified == agree(members)
        for one in found.experiments:
            groups = by_outcome(members, one.node, latent).values()
            assert one.identifies == (one.node == x or all(map(agree, groups)))
            answers[one.identifies] += one.node != x and not found.identified
        flags = [one.identifies for one in found.experiments]
        assert flags == sorted(flags, reverse=True)
    assert answers[False] > 20
    # With correlated noise allowed, no other node does in these graphs.
    assert answers[True] > 20 if kind == "maximal" else answers[True] == 0


def test_an_experiment_rules_out_no_member_that_gives_the_same_observations():
    checked = 0
    for rng, graph, known, members in cases(6):
        if known is None and len(members) < 80:
            hidden, *targets = rng.sample(graph.nodes, rng.randint(2, 3))
            covariance, at = random_model(graph, rng)[0], graph.nodes.index(hidden)

            def observed(member, covariance=covariance, targets=targets, at=at, graph=graph):
                whole = interventional_covariance(build(member, graph.nodes), covariance, targets)
                return np.delete(np.delete(whole, at, 0), at, 1)

            seen = observed(pairs_of(graph))
            alike = {member for member in members if np.allclose(observed(member), seen)}
            marked = cgstrong.ChainGraph(graph, roles={"latent": [hidden]})
            left = set(map(pairs_of, cgstrong.members(marked, experiment=[targets])))
            assert alike <= left == set(left_by(members, pairs_of(graph), [targets], [hidden]))
            checked += len(left) < len(members)
    assert checked > 30


@pytest.mark.parametrize("function", [cgstrong.identify, cgstrong.adjust, plan])
def test_a_latent_node_cannot_be_set(function):
    with pytest.raises(cgstrong.UsageError, match="a latent node cannot be set: u"):
        function(parse("x <- u -> y"), x="x", y="y", latent="u", experiment="u")


def test_a_dag_gets_its_interventional_essential_graph():
    for rng, graph, _, members in cases(5):
        members = oracle.class_of(pairs_of(graph))
        if dags := [member for member in members if not oracle.lines(member)]:
            truth, experiments = rng.choice(dags), [rng.sample(graph.nodes, rng.randint(1, 2))]
            union = frozenset().union(*left_by(dags, truth, experiments))
            found = cgstrong.essential_graph(build(truth, graph.nodes), experiment=experiments)
            assert pairs_of(found) == union


def test_the_outcomes_at_a_hub_are_counted_not_listed():
    star = parse("\n".join(f"hub -> leaf{n}" for n in range(70)))
    assert plan(star, candidate="hub").experiments == (("hub", 2**70, 69, 70, None),)


def test_a_drawing_that_goes_against_the_knowledge_cannot_be_confirmed():
    found = plan(parse("a -> b -> c"), forbid="a -> b")
    assert (found.confirm, found.obstacle, found.open) == (None, "knowledge", 2)


def test_out_of_time_the_cheap_candidates_are_ranked(monkeypatch):
    graph = parse("a -> b\n" + "\n".join(f"hub -> leaf{n}" for n in range(40)))
    monkeypatch.setattr("cgstrong.support.clock.time.monotonic", count().__next__)
    with pytest.warns(CgstrongWarning, match=r"so the ranking lacks \d+ candidates"):
        found = plan(graph, time_limit=60)
    ranked = {one.node for one in found.experiments}
    assert (found.complete, found.obstacle, "hub" in found.unranked) == (False, "time", True)
    assert {"a", "b"} <= ranked == set(graph.nodes) - set(found.unranked)


def test_no_direction_is_guessed_for_a_pattern():
    dag = cgstrong.extend_to_dag(MixedGraph([], [("c", "d")], [("a", "b")]))
    with pytest.raises(GraphError, match="depends on the direction of a -- b, which is not given"):
        cgstrong.strong_edges(dag, experiment="a")
    assert cgstrong.count_members(dag, experiment="c") == 3
    assert plan(dag).obstacle == "pattern"


def test_each_option_for_knowledge_is_a_keyword():
    path = parse("a -> b -> c")
    for facts, members in [
        ({}, 6),
        ({"require": "b -> c"}, 3),
        ({"require": ["b -> c", "b -> a"]}, 1),
        ({"forbid": [("b", "c")]}, 3),
        ({"tier": ["a", "*"]}, 3),
        ({"experiment": "a,b"}, 3),
        ({"experiment": ["a", "b"]}, 1),
        ({"experiment": "c", "known": [("b", "a")]}, 2),
    ]:
        assert cgstrong.count_members(path, **facts) == members, facts
    with pytest.raises(TypeError, match="no option 'experimnt'"):
        cgstrong.count_members(path, experimnt="a")


def test_the_progress_names_the_best_candidates_so_far(monkeypatch):
    monkeypatch.setattr("cgstrong.support.clock._REPORT_EVERY", -1)
    lines = []
    plan(parse('a -> b -> c -> d; "e\\tf" -> g'), "maximal", progress=lines.append)
    assert [line for line in dict.fromkeys(lines) if "ranked" in line] == [
        "0 of 6 candidates ranked",
        'best so far: "e\\tf" (settles 1); 1 of 6 candidates ranked',
        'best so far: "e\\tf" (settles 1), g; 2 of 6 candidates ranked',
        'best so far: a (settles 1 to 3), "e\\tf", g; 3 of 6 candidates ranked',
        'best so far: a (settles 1 to 3), d, "e\\tf"; 4 of 6 candidates ranked',
        "best so far: b (settles 2 to 3), a, d; 5 of 6 candidates ranked",
    ]

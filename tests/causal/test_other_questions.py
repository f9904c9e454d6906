"""Direct effects, selection, instruments, mediators and independences, by brute force."""

import json
import random
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from cgstrong import ChainGraph, Moments, identify, independences, separator
from tests import oracle
from tests.conftest import CORPUS, needs_corpus
from tests.graphs import (
    all_classes,
    build,
    pairs_of,
    parse,
    random_classes,
    random_model,
    random_pairs,
)

pytestmark = pytest.mark.filterwarnings("ignore::cgstrong.CgstrongWarning")


def subsets(nodes):
    return [set(chosen) for size in range(len(nodes) + 1) for chosen in combinations(nodes, size)]


def minimal(sets):
    return {frozenset(one) for one in sets if not any(other < one for other in sets)}


def slope(graph, covariance, x, y, given):
    at = [graph.nodes.index(node) for node in (x, *given)]
    return np.linalg.solve(covariance[np.ix_(at, at)], covariance[at, graph.nodes.index(y)])[0]


def questions(seed, count, sizes=(4, 7)):
    rng = random.Random(seed)
    for _ in range(count):
        graph = build(random_pairs(rng, rng.randint(*sizes)))
        if graph.directed and len(graph.nodes) > 3:
            x, y = rng.choice(graph.directed) if rng.random() < 0.7 else rng.sample(graph.nodes, 2)
            yield rng, graph, x, y, [node for node in graph.nodes if node not in (x, y)]


def test_the_sets_for_a_direct_effect_in_each_row():
    rng, seen = random.Random(0), Counter()
    for graph, members in [*all_classes(4), *random_classes(23, 150, (5, 7))]:
        if not graph.directed or len(members) > 80:
            continue
        covariance = random_model(graph, rng)[0]
        for x, y in rng.sample(graph.directed, min(len(graph.directed), 2)):
            others = [node for node in graph.nodes if node not in (x, y)]

            def weight(member, graph=graph, covariance=covariance, x=x, y=y):
                parents = {a for a, b in oracle.arrows(member) if b == y}
                return slope(graph, covariance, x, y, parents - {x}) if x in parents else 0

            for belief, level in identify(graph, x, y, direct=True).levels.items():
                chosen = [pairs_of(graph)] if belief == "drawn" else oracle.of_kind(members, belief)
                weights = list(map(weight, chosen))
                valid = [
                    given
                    for given in subsets(others)
                    if np.allclose(weights, slope(graph, covariance, x, y, given), 0, 1e-9)
                ]
                assert level.verdict == ("adjust" if valid else "open")
                assert set(map(frozenset, level.minimal)) == minimal(valid)
                assert not valid or set(level.precise) in valid
                seen[belief, "its weight differs" in level.why, level.verdict] += 1
    assert min(seen[belief, False, "adjust"] for belief in ("drawn", "maximal", "all")) > 30
    assert seen["all", True, "open"] > 5


def test_without_the_arrow_the_direct_effect_is_0():
    level = identify(parse("x -> m -> y"), "x", "y", direct=True).levels["all"]
    assert (level.verdict, level.why) == ("zero", "None of these graphs has an arrow from x to y.")


def test_a_selected_node_is_conditioned_on():
    seen = Counter()
    for rng, graph, x, y, others in questions(1, 500):
        covariance, total = random_model(graph, rng)
        truth, held = total[graph.nodes.index(y), graph.nodes.index(x)], others.pop()
        level = identify(graph, x, y, "drawn", selected=held).levels["drawn"]
        if abs(truth) > 1e-9:
            valid = [
                given
                for given in subsets(others)
                if abs(slope(graph, covariance, x, y, {*given, held}) - truth) < 1e-9
            ]
            assert set(map(frozenset, level.minimal)) == minimal(valid)
            assert set(level.precise) in valid if valid else level.verdict == "open"
            seen[level.verdict] += 1
    assert min(seen["open"], seen["adjust"]) > 30


def test_each_alternative_gives_the_effect_and_no_instrument_is_overlooked():
    seen = Counter()
    for rng, plain, x, y, others in questions(2, 1200):
        if rng.random() < 0.5 and (far := [b for a, b in plain.directed if a == y]):
            others, y = [y if node == far[0] else node for node in others], far[0]
        if x == y:
            continue
        graph = ChainGraph(plain.nodes, [*plain.directed, ("u", x), ("u", y)], plain.undirected)
        covariance, total = random_model(graph, rng)
        truth = total[graph.nodes.index(y), graph.nodes.index(x)]
        data = Moments.from_covariance(graph.nodes, covariance)
        level = identify(graph, x, y, "drawn", latent="u", data=data).levels["drawn"]
        for one in level.alternatives:
            assert one.effect == pytest.approx(truth), (graph, one)
            seen[one.method, bool(one.given), bool(graph.undirected)] += 1
        if level.verdict == "open":
            exists = any(
                abs(first := slope(graph, covariance, node, x, given)) > 1e-9
                and abs(slope(graph, covariance, node, y, given) / first - truth) < 1e-9
                for node in others
                for given in subsets([other for other in others if other != node])
            )
            assert exists == any(one.method == "instrument" for one in level.alternatives), graph
    assert len(seen) == 8


def test_instruments_together_are_valid_and_no_further_one_could_join():
    seen = Counter()
    for rng, plain, x, y, others in questions(4, 2500, (5, 8)):
        links = [("u", node) for node in (x, y, *others[: rng.randint(0, 1)])]
        graph = ChainGraph(plain.nodes, [*plain.directed, *links], plain.undirected)
        latent = ["u", *(others.pop() for _ in range(rng.random() < 0.3))]
        held = {others.pop() for _ in range(rng.random() < 0.4)}
        covariance, total = random_model(graph, rng)
        truth = total[graph.nodes.index(y), graph.nodes.index(x)]
        data = Moments.from_covariance(graph.nodes, covariance, 10**12)  # so that none is weak
        level = identify(graph, x, y, "drawn", latent=latent, selected=held, data=data).levels[
            "drawn"
        ]
        alone = {one.node for one in level.alternatives if one.method == "instrument"}
        found = level.two_stage
        assert bool(alone) == bool(found)
        if not found:
            continue

        def are_valid(nodes, given, asked=(graph, covariance), x=x, y=y, truth=truth):
            slopes = [[slope(*asked, node, end, given) for end in (x, y)] for node in nodes]
            return all(abs(a) > 1e-9 and abs(b - truth * a) < 1e-9 for a, b in slopes)

        used, controls = set(found.instruments), set(found.adjust)
        assert are_valid(used, controls), graph
        assert (found.effect, found.p_agree or 1) == pytest.approx((truth, 1), abs=1e-5)
        assert held <= controls <= {*others, *held} - used
        for node in alone - used:
            rest = [other for other in others if other not in (*used, node)]
            assert not any(are_valid({*used, node}, held | given) for given in subsets(rest)), graph
        for node in set(graph.parents(y)).intersection(others) - used - controls:
            is_mediator = total[graph.nodes.index(node), graph.nodes.index(x)]
            assert is_mediator or not are_valid(used, {*controls, node}), graph
        seen[len(used) > 1, bool(held), bool(controls - held), bool(graph.undirected)] += 1
        seen["left out"] += bool(alone - used)
    assert (len(+seen) > 14, seen["left out"] > 0) == (True, True), seen


def test_independences_against_the_definition():
    for rng, graph, _, _, others in questions(3, 250):
        latent = others[: rng.randint(0, 2)]
        observed, pairs = [node for node in graph.nodes if node not in latent], pairs_of(graph)
        found = {
            (one.x, one.y): frozenset(one.given) for one in independences(graph, latent=latent)
        }
        for x, y in combinations(observed, 2):
            rest = [node for node in observed if node not in (x, y)]
            valid = [given for given in subsets(rest) if oracle.separated(pairs, x, y, given)]
            assert found.get((x, y)) in (minimal(valid) or [None])
            holding = separator(graph, x, y, rest[:1], latent=latent)
            expected = minimal([given for given in valid if given >= set(rest[:1])])
            assert frozenset(holding) in expected if expected else holding is None


def test_equivalent_graphs_imply_the_same_list():
    for graph, members in random_classes(23, 150, (5, 7))[:40]:
        lists = {tuple(independences(build(member, graph.nodes))) for member in members[:12]}
        assert len(lists) == 1


@needs_corpus
def test_against_dagitty():
    for case in json.loads(Path(CORPUS, "dagitty-answers.json").read_text())["graphs"]:
        graph = ChainGraph(
            case["nodes"], map(tuple, case["edges"]), roles={"latent": case["latents"]}
        )
        asked = graph, case["exposure"], case["outcome"], "drawn"
        direct = identify(*asked, direct=True).levels["drawn"]
        if direct.verdict != "zero":
            assert sorted(map(list, direct.minimal)) == sorted(case["direct_effect_minimal_sets"])
        if (total := identify(*asked).levels["drawn"]).verdict == "open":
            ours = {one.node for one in total.alternatives if one.method == "instrument"}
            assert ours >= {one["instrument"] for one in case["instruments"]}
        theirs = {
            (*sorted((i["x"], i["y"])), tuple(i["given"])) for i in case["implied_independences"]
        }
        ours = {(one.x, one.y, one.given) for one in independences(graph)}
        assert ours <= theirs
        assert {one[:2] for one in ours} == {one[:2] for one in theirs}

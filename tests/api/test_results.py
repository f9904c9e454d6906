"""The result of each question is a frozen dataclass, which compares on all its fields."""

import copy
import dataclasses
import pickle

import pytest

import cgstrong
from cgstrong import Knowledge, Moments, loads

DATA = Moments.from_covariance(["x", "y"], [[1, 0.5], [0.5, 1]], 1000)
GRAPH = loads("x -> y")
QUESTIONS = {
    "learn": lambda: cgstrong.learn(DATA, bootstrap=2, tier=["x", "y"]),
    "effect_bounds": lambda: cgstrong.effect_bounds(GRAPH, "x", "y", DATA, relearn=2),
    "rank_outcomes": lambda: cgstrong.rank_outcomes(GRAPH, "x", DATA),
    "adjust": lambda: cgstrong.adjust(GRAPH, "x", "y", data=DATA),
    "identify": lambda: cgstrong.identify(QUESTIONS["learn"](), "x", "y", data=DATA),
    "estimate_effect": lambda: cgstrong.estimate_effect(cgstrong.simulate(GRAPH, 50), "x", "y"),
    "label_edges": lambda: cgstrong.label_edges(GRAPH, explain=True, require="x -> y"),
    "explain": lambda: cgstrong.explain(GRAPH, "x", "y"),
    "plan": lambda: cgstrong.plan(GRAPH, x="x", y="y"),
    "fit": lambda: cgstrong.fit(loads("x; y"), DATA, x="x", y="y"),
    "independences": lambda: cgstrong.independences(loads("x; y"), DATA),
    "compare": lambda: cgstrong.compare(GRAPH, loads("x; y")),
    "differences": lambda: cgstrong.differences(GRAPH, loads("x; y")),
    "summarize": lambda: cgstrong.summarize(GRAPH),
    "simulate": lambda: cgstrong.simulate(GRAPH, 5),
}


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_a_result_equals_its_copies_and_differs_if_any_field_does(ask):
    found = ask()
    assert found == ask() == copy.deepcopy(found) == pickle.loads(pickle.dumps(found))
    for field in dataclasses.fields(found):
        assert dataclasses.replace(found, **{field.name: "changed"}) != found, field.name
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(found, field.name, None)


def test_no_public_class_leaves_a_field_out_of_comparisons():
    kinds = filter(dataclasses.is_dataclass, (getattr(cgstrong, name) for name in cgstrong.__all__))
    assert [f.name for kind in kinds for f in dataclasses.fields(kind) if not f.compare] == []


def test_every_question_gives_one_class_of_estimate():
    identified = cgstrong.identify(GRAPH, "x", "y", data=DATA).conclusion.estimates[0]
    bounded = cgstrong.effect_bounds(GRAPH, "x", "y", DATA).effects[0]
    assert cgstrong.estimate_effect(DATA, "x", "y") == identified == bounded
    assert type(identified) is cgstrong.Effect is cgstrong.Estimate


def test_effect_bounds_is_what_adjust_gives():
    whole = cgstrong.adjust(GRAPH, "x", "y", data=DATA)
    alone = cgstrong.effect_bounds(GRAPH, "x", "y", DATA)
    assert (alone, repr(alone)) == (whole.bounds["y"], repr(whole))
    assert alone.to_frame().equals(whole.to_frame())


def test_knowledge_compares_by_what_it_says():
    known = Knowledge([("a", "b")], [("c", "d")], ["a", "b"])
    assert {known, Knowledge([("a", "b")], [("c", "d")], ["a", "b"])} == {known}
    assert known != Knowledge([("b", "a")], [("c", "d")], ["a", "b"])
    assert known != Knowledge([("a", "b")], [], ["a", "b"])
    assert known != Knowledge([("a", "b")], [("c", "d")], ["b", "a"])


def test_mappings_cannot_be_changed_either():
    with pytest.raises(TypeError, match="immutable"):
        cgstrong.learn(DATA, bootstrap=2).support.clear()
    with pytest.raises(TypeError, match="immutable"):
        del cgstrong.identify(GRAPH, "x", "y").levels["all"]

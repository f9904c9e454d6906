"""The reasons that `identify` gives, and the details of plans and bounds, by their exact values."""

import numpy as np
import pytest
from scipy import stats

import cgstrong
from cgstrong import CgstrongWarning, Moments, UsageError

TRIANGLE = "z -> x -> y <- z"
SETTLED = "a -> x <- b; b -> y; x -> m -> y; m -> d; a -> y"
CHAIN = Moments.from_covariance(["x", "m", "y"], [[1, 2, 6], [2, 5, 15], [6, 15, 46]], 1000)


def graph_of(text):
    return cgstrong.loads(text, bidirected_as_hidden=True)


@pytest.mark.parametrize(
    ("graph", "options", "valid", "why"),
    [
        (
            TRIANGLE,
            {"given": "z"},
            True,
            "{z} blocks every non-causal route, and holds no forbidden node.",
        ),
        (
            TRIANGLE,
            {"given": "z", "direct": True},
            True,
            "{z} blocks every other route, and holds no forbidden node.",
        ),
        (
            TRIANGLE,
            {"given": "z", "latent": "z"},
            False,
            "z is latent, so it cannot be adjusted for.",
        ),
        (TRIANGLE, {"given": []}, False, "{} leaves the route x <- z -> y open."),
        (SETTLED, {"given": "m"}, False, "m is forbidden: it lies on a causal path to y (x -> m)."),
        (
            SETTLED,
            {"given": "d"},
            False,
            "d is forbidden: it descends from a node on a causal path to y (x -> m -> d).",
        ),
        (
            SETTLED,
            {"given": "a", "members": "maximal"},
            False,
            "{a} leaves the route x <- b -> y open in one of these graphs.",
        ),
        (
            SETTLED,
            {"given": "m", "members": "maximal"},
            False,
            "m is forbidden: it lies on a causal path to y in one of these graphs (x -> m).",
        ),
        (
            SETTLED,
            {"given": "a,b", "selected": "m"},
            False,
            "Selection on m biases the effect: it lies on a causal path to y (x -> m).",
        ),
        (
            SETTLED,
            {"members": "maximal"},
            None,
            "Every causal path starts with an arrow that all have. Each set blocks every "
            "non-causal route, such as x <- a -> y, and no causal path.",
        ),
        (
            "x -> y <- w",
            {"members": "maximal", "direct": True},
            None,
            "All have the arrow, with the same weight. No other route is open, so nothing has to "
            "be adjusted for.",
        ),
        (
            TRIANGLE,
            {"direct": True},
            None,
            "Each set blocks every other route, such as x <- z -> y.",
        ),
        (
            TRIANGLE,
            {"latent": "z"},
            None,
            "No set of observed nodes blocks every non-causal route: x <- z -> y is open, and "
            "blocking it is not possible or opens another.",
        ),
        (
            "x -> y",
            {"members": "all", "given": []},
            False,
            "The edge between x and y is not settled: some of these graphs have x -> y and others "
            "do not, so their effects differ.",
        ),
        (
            "x -> m -> y",
            {"members": "all"},
            None,
            "The edge between x and m is not settled: some of these graphs have x -> m, and so "
            "the causal path x -> m -> y, and others do not, so their effects differ.",
        ),
        ("x -> m -> y", {"direct": True}, None, "There is no arrow from x to y."),
        (
            "x -> m -> y",
            {"direct": True, "members": "all"},
            None,
            "None of these graphs has an arrow from x to y.",
        ),
        (
            "y -> x <- a",
            {"members": "all"},
            None,
            "None of these graphs has a path of arrows from x to y.",
        ),
        (
            "x -- y",
            {},
            None,
            "There is no path of arrows from x to y. This rests on x -- y being correlated noise, "
            "and no arrow.",
        ),
    ],
)
def test_why(graph, options, valid, why):
    found = cgstrong.identify(graph_of(graph), "x", "y", **{"members": "drawn", **options})
    (level,) = found.levels.values()
    assert (level.valid, level.why) == (valid, why)


@pytest.mark.parametrize(
    ("test", "end"), [(False, "not used; `test=True` tells whether it is valid"), (True, "tested")]
)
def test_a_marked_set_is_tested_only_if_asked(test, end):
    graph = graph_of("dag { z [adjusted] z -> x -> y <- z }")
    with pytest.warns(CgstrongWarning, match=rf"^the set marked adjusted, \{{z\}}, is {end}$"):
        assert cgstrong.identify(graph, "x", "y", test=test).conclusion.valid is (test or None)


@pytest.mark.parametrize(
    ("more", "wanted"),
    [
        ("", [("m", (), ("x",))]),
        ("a -> x; a -> m", [("m", ("a",), ("a", "x"))]),
        ("b -> m; b -> y", [("m", ("b",), ("b", "x"))]),
        ("x -> b -> m", [("m", (), ("x",))]),
        ("x -> y", []),
    ],
)
def test_a_mediator_has_the_usual_front_door_sets(more, wanted):
    found = cgstrong.identify(graph_of(f"x -> m -> y <-> x; {more}"), "x", "y").conclusion
    ways = [way for way in found.alternatives if way.method == "mediator"]
    assert [(way.node, way.given, way.then_given) for way in ways] == wanted


def experiments(graph, **options):
    found = cgstrong.plan(graph_of(graph), **options)
    return {one.node: one.identifies for one in found.experiments}, found


def test_a_trial_is_offered_though_it_settles_no_edge_but_only_if_it_is_needed():
    asked = {"x": "x", "y": "y", "latent": "u"}
    ranked, found = experiments("x -> u -> y", **asked)
    assert (ranked, found.advice) == ({"x": True}, ())
    assert experiments("x -> u -> y", **asked, not_="y")[0] == {"x": True}
    assert experiments("x -> u -> y", **asked, not_="x")[0] == {}
    assert experiments("x -> u; y", **asked)[0] == {}


def test_a_latent_node_is_unseen_if_an_open_edge_joins_it_to_a_candidate():
    assert experiments("a -> u", latent="u")[1].unseen == ("u",)
    assert experiments("a -> u", latent="u", not_="a")[1].unseen == ()
    assert experiments("a -> u", latent="u", require="a -> u")[1].unseen == ()


@pytest.mark.parametrize(("count", "is_listed"), [(8, True), (9, False)])
def test_the_best_three_get_advice_with_up_to_eight_outcomes(count, is_listed):
    star = "; ".join(f"h -> n{at}" for at in range(count - 1))
    advice = experiments(star, members="maximal")[1].advice
    assert [(one.node, len(one.outcomes)) for one in advice] == [
        ("h", count * is_listed),
        ("n0", 2),
        ("n1", 2),
    ]


@pytest.mark.parametrize(("count", "steps"), [(7, ["data"]), (8, [])])
def test_data_are_suggested_only_if_no_set_can_hold_a_latent_node(count, steps):
    graph = graph_of("u; " + "; ".join(f"x -> n{at}" for at in range(count)))
    found = cgstrong.adjust(graph, "x", latent="u").conclusion
    assert [name for step in found.next for name in step.options] == steps


def test_a_list_that_is_cut_short_gives_bounds_for_each_set_and_no_conclusion():
    found = cgstrong.adjust(graph_of("x -> m -> y; x -> y"), "x", "y", data=CHAIN, limit=2)
    assert len(found.bounds["y"].effects) == 2
    assert (found.conclusion.answer, found.conclusion.estimates) == ("unknown", ())


def test_the_tests_cannot_relearn_with_knowledge():
    graph, options = graph_of("x -> m -> y"), {"relearn": 1, "method": "tests"}
    assert cgstrong.effect_bounds(graph, "x", "y", CHAIN, **options).relearned
    with pytest.raises(UsageError, match="the tests take no"):
        cgstrong.effect_bounds(graph, "x", "y", CHAIN, require="x -> m", **options)


@pytest.mark.parametrize(("p", "is_rejected"), [(0.0249, True), (0.0251, False)])
def test_only_the_zeros_that_are_estimated_share_the_level(p, is_rejected):
    """There are four: a and b, each with the sets {} and {c}."""
    graph = graph_of("x -> c; a; b")
    t = stats.t.isf(p / 2 / 2, 98)
    matrix = np.eye(4)
    matrix[0, 1] = matrix[1, 0] = t / np.sqrt(t**2 + 98)
    found = cgstrong.rank_outcomes(
        graph, "x", Moments.from_covariance(["x", "a", "b", "c"], matrix, 100)
    )
    assert found["a"].conclusion.contradicted == is_rejected


def test_a_covariance_gives_no_mean():
    with pytest.raises(cgstrong.UsageError, match="`at` needs the rows, as a covariance has no"):
        cgstrong.effect_bounds(graph_of("x -> y"), "x", "y", CHAIN, at=1)


def test_tiers_say_nothing_of_a_hidden_cause():
    graph = graph_of("x -> y <-> x; w")
    for tiers in (["x", "y", "*"], ["*", "x", "y"]):
        assert cgstrong.identify(graph, "x", "y", tier=tiers).conclusion.against == ()

"""Knowledge and the level, in what is learned again from resamples."""

import warnings

import pytest
from scipy.stats import norm

import cgstrong
from cgstrong import Edge, Knowledge, Moments

ROWS = 1000


def pair(correlation):
    return Moments.from_covariance(["x", "y"], [[1, correlation], [correlation, 1]], ROWS)


def error_of_slope(correlation):
    return ((1 - correlation**2) / (ROWS - 2)) ** 0.5


def relearned(correlation, **options):
    graph, data = cgstrong.loads("x -> y"), pair(correlation)
    options = {"known": [("x", "y")], "dag": True, **options}
    return cgstrong.effect_bounds(graph, "x", "y", data, **options).relearned


@pytest.fixture
def adjusted(ask, put):
    def run(correlation, *more):
        put("cov", f"x,y\n1,{correlation}\n{correlation},1\n")
        asked = "-x", "x", "-y", "y", "--covariance", "cov", "--samples", ROWS
        return ask("adjust", "x -> y", *asked, "--dag", *more)["relearned"]

    return run


def test_every_resample_is_learned_with_a_required_edge_that_the_data_would_drop(adjusted, put):
    """No edge pays at this penalty, so without the knowledge each resample would give 0."""
    found = adjusted(0.5, "--relearn", 9, "--penalty", 500, "--known", put("known", "x -> y"))
    assert found == pytest.approx([0.5, 0.5], abs=4 * error_of_slope(0.5))
    assert adjusted(0.5, "--relearn", 9, "--penalty", 500) == [0, 0]


def test_every_resample_is_bounded_among_the_members_that_agree_with_knowledge(adjusted, put):
    """The data leave the direction open, so the bounds of a resample are 0 and its slope."""
    low, high = adjusted(0.5, "--relearn", 9)
    along = adjusted(0.5, "--relearn", 9, "--known", put("known", "x -> y"))
    against = adjusted(0.5, "--relearn", 9, "--known", put("known", "y -> x"))
    assert (low, against) == (0, [0, 0])
    assert along == [pytest.approx(0.5, abs=4 * error_of_slope(0.5)), high]


def test_the_relearned_interval_of_a_known_edge_is_that_of_its_slope():
    """A quartile of 100 draws is off by about a seventh of their spread."""
    error = error_of_slope(0.5)
    quartiles = norm.interval(0.5, 0.5, error)
    assert relearned(0.5, relearn=100, level=0.5) == pytest.approx(quartiles, abs=0.4 * error)


def test_each_end_of_the_relearned_interval_leaves_out_half_of_the_rest():
    """Of 19 values, the least is the 5% quantile and the greatest the 95%."""
    whole, at_90, at_89 = (relearned(0.5, relearn=19, level=level) for level in (0.999, 0.9, 0.89))
    assert at_90 == pytest.approx(whole)
    assert whole[0] < at_89[0] < at_89[1] < whole[1]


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
    assert cgstrong.learn(pair(0.5), known=known, bootstrap=4).support == support


def test_the_command_counts_what_follows_from_knowledge_as_strong(cli, put):
    """Given a -> b, anything but b -> c would make a triplex that the data lack."""
    put("cov", "a,b,c\n1,1,1\n1,2,2\n1,2,3\n")
    learn = "learn", "cov", "--covariance", "--samples", ROWS, "--bootstrap", 4, "-f", "edges"
    assert cli(*learn, "--known", put("known", "a -> b")).stdout.splitlines()[1:] == [
        f"{edge}  # support: adjacent 1, shown 1, strong 1" for edge in ("a -> b", "b -> c")
    ]


@pytest.mark.parametrize(
    ("count", "level", "note"),
    [
        (20, 0.95, "95% interval: the range of 20 has a level of 90.4%; set `relearn` to 39"),
        (38, 0.95, "95% interval: the range of 38 has a level of 94.8%; set `relearn` to 39"),
        (18, 0.9, "90% interval: the range of 18 has a level of 89.4%; set `relearn` to 19"),
        (5, 0.7, "70% interval: the range of 5 has a level of 66.6%; set `relearn` to 6"),
        (39, 0.95, None),
        (19, 0.9, None),
    ],
)
def test_too_few_resamples_for_the_level_get_a_note(count, level, note):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        relearned(0.5, relearn=count, level=level)
    expected = [f"too few resamples for a {note} or more"] if note else []
    assert [str(warning.message) for warning in caught] == expected

"""Small faults that were once planted, and that no other test noticed."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import cgstrong
from cgstrong import Moments
from tests.claims.cases import RECORD
from tests.conftest import noise
from tests.graphs import parse


def test_independences_are_rejected_on_the_corrected_p():
    covariance = np.eye(4)
    covariance[0, 1] = covariance[1, 0] = 0.27
    found = cgstrong.independences(
        parse("a; b; c; d"), Moments.from_covariance(["a", "b", "c", "d"], covariance, 100)
    )
    worst = next(iter(found))
    assert worst.p < 0.01 < worst.p_holm
    assert found.rejected == ()


def test_each_outcome_is_estimated_on_its_own_rows():
    x, a, b, c = noise(4, 60)
    frame = pd.DataFrame({"x": x, "a": x + a, "b": x + b, "c": x + c})
    frame.loc[:19, "b"], frame.loc[40:, "c"] = np.nan, np.nan
    graph = "x -> a; x -> b; x -> c"
    for y, bounds in cgstrong.rank_outcomes(parse(graph), "x", frame, require=graph).items():
        wanted = smf.ols(f"{y} ~ x", frame).fit()
        assert (bounds.effects[0].effect, bounds.samples) == (
            pytest.approx(wanted.params.x),
            (wanted.nobs,),
        )


def bent(rows, bend, of_x=1):
    z, x, y = noise(3, rows)
    return pd.DataFrame({"z": z, "x": x + of_x * z**2, "y": y + bend * z**2})


def test_the_choice_of_a_model_is_corrected_for_many_estimates():
    """The curve is just beyond chance for one estimate."""
    others = {f"n{number}": column for number, column in enumerate(noise(60, 400, 1))}
    frame = bent(400, 0.12, 0.1).assign(**others)
    known = "z -> x -> y <- z"
    graph = parse("; ".join([known, *others]))
    alone = cgstrong.effect_bounds(graph, "x", "y", frame, require=known)
    ranked = cgstrong.rank_outcomes(graph, "x", frame, require=known)["y"]
    assert (alone.effects[0].model, ranked.effects[0].model) == ("flexible", "linear")


def test_a_small_bias_is_removed_where_many_rows_show_it():
    found = cgstrong.estimate_effect(bent(40_000, 0.2, 0.05), "x", "y", "z")
    assert found.interval[0] < 0 < found.interval[1] < found.linear


def ways(graph, **options):
    return cgstrong.identify(
        cgstrong.loads(graph, bidirected_as_hidden=True), "x", "y", **options
    ).conclusion.alternatives


def test_the_first_stage_f_of_a_category_is_for_each_degree_of_freedom():
    u, x, y = noise(3, 400)
    level = np.arange(400) % 4
    frame = pd.DataFrame({"i": np.array([*"abcd"])[level], "x": level + u + x, "y": level + u + y})
    (way,) = ways("i -> x -> y <-> x", data=frame)
    assert way.first_stage_f == pytest.approx(smf.ols("x ~ i", frame).fit(cov_type="HC3").fvalue)


def test_selection_decides_whether_an_instrument_is_relevant():
    assert [way.node for way in ways("i -> s -> x -> y <-> x")] == ["s", "i"]
    assert ways("i -> s -> x -> y <-> x", selected="s") == ()
    assert [way.node for way in ways("i -> s <- w -> x -> y <-> x", selected="s")] == [*"wi"]


def test_the_strongest_instrument_comes_first():
    a, b, c, u, y = noise(5, 500)
    x = a + 3 * b + 2 * c + u
    frame = pd.DataFrame({"a": a, "b": b, "c": c, "x": x, "y": x + u + y})
    assert [way.node for way in ways("a -> x; b -> x; c -> x -> y <-> x", data=frame)] == [*"bca"]


def test_a_zero_that_tiers_guarantee_is_not_doubted():
    graph = parse(RECORD + "y -> m <- w; m -> x")
    assert cgstrong.identify(graph, "x", "y").conclusion.answer == "adjust"
    assert cgstrong.identify(graph, "x", "y", tier=["y", "x"]).conclusion.answer == "zero"


def test_require_adds_to_the_recorded_knowledge():
    a, b, c, d = noise(4, 500)
    learned = cgstrong.learn(
        pd.DataFrame({"a": a, "b": a + b, "c": c, "d": c + d}), require="a -> b"
    )
    assert list(map(str, cgstrong.strong_edges(learned, require="d -> c"))) == ["a -> b", "d -> c"]


def test_roles_set_after_an_r_variable_is_assigned_again_are_not_read():
    script = 'g <- dagitty("dag { a -> b }")\nexposures(g) <- "a"\ng <- other\noutcomes(g) <- "b"'
    assert dict(cgstrong.loads(script, pick="g").roles) == {"exposure": ("a",)}


def test_zero_padded_codes_stay_labels():
    x, y = noise(2, 600)
    for spelled, count in ("{:03}", 60), ("{}", 0):
        frame = pd.DataFrame({"code": [spelled.format(n % 60 + 1) for n in range(600)], "y": x + y})
        (code, _) = cgstrong.read_data(frame, ["code", "y"]).variables
        assert len(code.levels) == count

"""Gaps: in a column that can be spared, and in one that is needed."""

import os
from threading import Thread

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import cgstrong
from cgstrong import CgstrongWarning, loads
from tests.conftest import noise
from tests.estimation import designs
from tests.estimation.designs import coin, drawn, estimated, holds
from tests.estimation.test_instruments import lead

WHOLE = drawn(designs.linear, 3000)


def without(frame, name, log_odds):
    return frame.assign(**{name: frame[name].mask(coin(np.random.default_rng(1), log_odds) == 1)})


def trial():
    x, lab, error = noise(3, 1000)
    frame = pd.DataFrame({"x": 1 * (x > 0), "lab": lab, "half": np.arange(1000) % 2})
    frame["y"] = frame.x + lab / 3 + error
    return without(frame, "lab", 3 * (1 - frame.y))


@pytest.mark.parametrize("options", [{}, {"by": "half"}, {"direct": True}])
def test_a_spare_column_costs_no_row(options):
    with pytest.warns(CgstrongWarning, match="does without lab, whose gaps would cost rows"):
        found = cgstrong.identify(loads("x -> y <- lab"), "x", "y", data=trial(), **options)
    (one,) = found.conclusion.estimates
    assert (one.adjust, one.samples, holds(one, 1, 0.3), found.warnings) == ((), 1000, True, ())
    assert sum(part.samples for part in one.subgroups) == 1000 * ("by" in options)


def test_a_set_that_is_tested_is_used_as_given():
    found = cgstrong.identify(loads("x -> y <- lab"), "x", "y", data=trial(), given="lab")
    assert found.conclusion.estimates[0].samples == trial().lab.count()


def test_a_complete_column_stands_in_for_one_with_gaps():
    z, v, own, error = noise(4, 1000)
    frame = pd.DataFrame({"z": z, "v": z + v, "x": z + own, "y": 2 * z + own + v + error})
    graph = loads("x <- z -> v -> y <- x")
    for gappy, used in ((), "v"), (["v"], "z"), (["z"], "v"):
        data = frame.assign(**{name: frame[name][:900] for name in gappy})
        (one,) = cgstrong.identify(graph, "x", "y", data=data).conclusion.estimates
        assert (one.adjust, one.samples) == ((used,), 1000)
    data = frame.assign(z=frame.z[:900], v=frame.v[:500])
    assert cgstrong.identify(graph, "x", "y", data=data).conclusion.estimates[0].samples == 900


def test_gaps_in_rows_that_are_lost_anyway_cost_nothing():
    frame = trial().assign(y=lambda f: f.y.mask(f.lab.isna()))
    found = cgstrong.identify(loads("x -> y <- lab"), "x", "y", data=frame)
    assert found.conclusion.adjust == ("lab",)


def test_bounds_do_without_a_parent_that_confounds_nothing():
    graph = "lab -> x <- z -> y <- x"
    frame = without(WHOLE.assign(lab=noise(1, 3000)[0]), "lab", WHOLE.y)
    (one,) = cgstrong.effect_bounds(loads(graph), "x", "y", frame, require=graph).effects
    assert (one.adjust, one.samples) == (("z",), 3000)


def test_gaps_that_go_with_the_outcome_give_both_estimates():
    frame = without(WHOLE, "z", 1.5 * WHOLE.y - 2)
    found = estimated(frame, flexible=False)
    plain, weighted = found.assumptions
    assert plain.effect == found.effect == pytest.approx(smf.ols("y ~ x + z", frame).fit().params.x)
    chances = (
        smf.logit("seen ~ x + y", frame.assign(seen=1 * frame.z.notna())).fit(disp=0).predict()
    )
    theirs = smf.wls("y ~ x + z", frame, weights=1 / chances).fit().params.x
    assert weighted.effect == pytest.approx(theirs, abs=0.05)
    assert (holds(plain, 1, 9), holds(weighted, 1, 0.9)) == (False, True)
    assert found.interval == (min(plain.interval + weighted.interval), weighted.interval[1])
    lines = repr(cgstrong.identify(loads("x <- z -> y <- x"), "x", "y", data=frame)).splitlines()
    assert [line.partition(", the effect is")[0] for line in lines[1:4]] == [
        f"Missing values remove {frame.z.isna().sum():,} rows, and the gaps in z depend on y. "
        "So the interval spans "
        "these cases.",
        "If the gaps go with y only through the other columns and the missing values",
        "If the gaps do not depend on the missing values themselves",
    ]


@pytest.mark.parametrize(
    ("name", "cause"), [("z", "0 * z"), ("y", "z + x - 1"), ("z", "2 * x - 1")]
)
def test_harmless_gaps_widen_nothing(name, cause):
    assert estimated(without(WHOLE, name, WHOLE.eval(cause))).assumptions == ()


def test_gaps_in_the_outcome_that_leave_other_kinds_of_row():
    frame = drawn(designs.modifier, 3000)
    found = estimated(without(frame, "y", 3 * frame.z - 2))
    assert (found.effect < 1.5, holds(found.assumptions[1], 2, 0.7)) == (True, True)
    assert found.assumptions[0].supposing == "the rows with gaps have the same effect as the others"


def test_the_outcome_predicts_gaps_though_it_has_some_of_its_own():
    frame = without(WHOLE, "z", WHOLE.y - 1.5)
    assert holds(estimated(frame.assign(y=frame.y.mask(frame.index % 20 == 0))), 1, 0.6)


def test_subgroups_and_instruments_span_both_too():
    frame = without(WHOLE.assign(half=WHOLE.index % 2), "z", 1.5 * WHOLE.y - 2)
    found = cgstrong.identify(loads("x <- z -> y <- x"), "x", "y", data=frame, by="half")
    assert [holds(part, 1, 1) for part in found.conclusion.estimates[0].subgroups] == [True, True]
    a, u, own, error = noise(4, 4000)
    frame = pd.DataFrame({"a": a, "x": a + u + own, "y": a + 2 * u + own + error})
    one = lead(without(frame, "a", frame.y / 2), "a -> x -> y; x <-> y")
    assert (holds(one.assumptions[0], 1, 9), holds(one, 1, 0.4)) == (False, True)


def with_dropouts():
    """Those who do well at an early visit stay away from the last one."""
    coins, own, error = noise(3, 3000)
    frame = pd.DataFrame({"x": 1 * (coins > 0), "m": (coins > 0) + own})
    return without(frame.assign(y=frame.m + error / 2), "y", 1.5 * frame.m - 1.5)


@pytest.mark.parametrize("graph", ["x -> m -> y", "x -> m -> y -> twin; m -> came"])
def test_a_node_that_the_estimate_does_not_use_predicts_the_gaps(cli, put, graph):
    frame = with_dropouts()
    frame = frame.assign(came=frame.y.notna(), twin=frame.y + 1)  # these only restate the gaps
    (found,) = cgstrong.identify(loads(graph), "x", "y", data=frame).conclusion.estimates
    plain, weighted = found.assumptions
    chances = smf.logit("seen ~ x + m", frame.assign(seen=1 * frame.came)).fit(disp=0).predict()
    theirs = smf.wls("y ~ x", frame, weights=1 / chances).fit().params.x
    assert weighted.effect == pytest.approx(theirs, abs=0.06)
    assert (holds(plain, 1, 9), holds(weighted, 1, 0.9)) == (False, True)
    assert plain.supposing == (
        "the rows with gaps have the same effect as the others, and m would not tell more about "
        "them"
    )
    asked = "identify", put("g.txt", graph), "-xx", "-yy", "--data", "-"
    said = cli(*asked, stdin=frame.to_csv(index=False)).stdout.splitlines()[1]
    lost = frame.y.isna().sum()
    assert said.startswith(f"Missing values remove {lost:,} rows, and the gaps in y depend on m.")


def dropouts_in(frame, graph="x -> m -> y", **options):
    return cgstrong.identify(loads(graph), "x", "y", data=frame, **options).conclusion.estimates[0]


def test_any_column_is_read_for_the_gaps_but_that_of_a_latent_node():
    frame = with_dropouts()
    assert dropouts_in(frame, latent="m").assumptions == ()
    spanned = dropouts_in(frame).interval
    assert dropouts_in(frame, "x -> y").interval == spanned
    assert cgstrong.estimate_effect(frame, "x", "y").interval == spanned


def test_columns_that_were_computed_from_the_one_with_gaps_predict_nothing():
    frame = with_dropouts()
    computed = frame.assign(
        responder=np.where(frame.y > 1, "yes", "no"),
        grade=pd.cut(frame.y.fillna(0), [-9, -1, 0.5, 2, 9], labels=[*"cadb"]).astype(str),
        carried=frame.y.fillna(frame.m),
        filler=(frame.y + noise(1, 3000, seed=1)[0]).fillna(0),
    )
    assert dropouts_in(computed, "x -> y").interval == dropouts_in(frame, "x -> y").interval


def test_a_column_that_may_have_been_filled_in_is_tried_both_ways():
    frame = with_dropouts()
    found = dropouts_in(frame.assign(better=frame.y > noise(1, 3000, seed=1)[0]), "x -> y")
    _, with_it, without_it = found.assumptions
    assert (with_it.effect < without_it.effect - 0.1, holds(without_it, 1, 0.9)) == (True, True)
    assert without_it.supposing == "the gaps depend on just m"
    assert without_it.effect == dropouts_in(frame).assumptions[1].effect


def test_words_and_wild_numbers_predict_gaps_too():
    frame = with_dropouts()
    words = pd.qcut(frame.m, 8, [*"qwertyui"]).astype(str).mask(frame.index < 60)
    for values in words, frame.m.mask(frame.index == 5, 99999):
        assert holds(dropouts_in(frame.assign(m=values)).assumptions[1], 1, 0.9)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe_is_opened_only_once(tmp_path):
    os.mkfifo(pipe := tmp_path / "rows")
    Thread(target=with_dropouts().to_csv, args=[pipe], daemon=True).start()
    assert holds(dropouts_in(pipe).assumptions[1], 1, 0.9)


def test_a_column_of_many_levels_predicts_gaps():
    frame = with_dropouts()
    assert holds(dropouts_in(frame.assign(m=pd.qcut(frame.m, 30).astype(str))), 1, 0.9)


@pytest.mark.parametrize("stray", [np.inf, "n.d.", "<0.1"])
def test_a_stray_cell_is_a_gap_in_a_column_that_only_predicts_gaps(tmp_path, stray):
    frame = with_dropouts()
    expected = dropouts_in(frame.assign(m=frame.m.mask(frame.index == 5))).interval
    frame = frame.assign(m=frame.m.astype(object).mask(frame.index == 5, stray))
    frame.to_csv(path := tmp_path / "rows.csv", index=False, sep=";")
    for data in frame, path:
        assert dropouts_in(data).interval == pytest.approx(expected)


def test_an_effect_is_withheld_if_all_who_do_well_drop_out():
    coins, own, error = noise(3, 3000)
    frame = pd.DataFrame({"x": 1 * (coins > 0), "m": (coins > 0) + own})
    found = dropouts_in(frame.assign(y=(frame.m + error / 2).mask(frame.m > 1.2)))
    assert (found.withheld, found.effect) == ("gaps", None)


def test_two_steps_share_their_assumption_about_the_gaps():
    frame = with_dropouts().rename(columns={"m": "v"})
    found = cgstrong.identify(loads("x -> y -> v"), "x", "y", data=frame, direct=True).conclusion
    assert (len(found.estimates[0].assumptions), found.indirect.interval) == (2, (0, 0))


def test_a_spare_column_is_kept_if_it_predicts_greater_gaps():
    coins, b, error = noise(3, 1500)
    frame = pd.DataFrame({"x": 1 * (coins > 0), "b": b, "y": (coins > 0) + b + error / 2})
    frame = without(frame, "y", 1.5 * frame.x * b - 1.5).assign(b=frame.b.mask(frame.index < 9))
    found = cgstrong.identify(loads("x -> y <- b"), "x", "y", data=frame)
    (one,) = found.conclusion.estimates
    assert (one.adjust, holds(one, 1, 0.2)) == (("b",), True)
    crude = smf.ols("y ~ x", frame.dropna()).fit().params.x
    assert [warning.message for warning in found.warnings] == [
        "Your graph says that using no controls is valid too, but in the complete rows that "
        f"gives {crude:.4f}. The gaps may be why, or else the graph."
    ]


def sites(variation):
    site, (coins, error) = np.arange(1500) % 5, noise(2, 1500)
    y = (coins > 0) * (1 + variation * site) + error
    columns = {"z": np.array([*"abcde"])[site], "x": 1 * (coins > 0)}
    return pd.DataFrame({**columns, "y": np.where(site == 4, np.nan, y)})


def test_an_effect_that_varies_is_withheld_if_a_whole_kind_of_row_is_lost():
    graph = loads("x <- z -> y <- x")
    assert repr(cgstrong.identify(graph, "x", "y", data=sites(1))).splitlines() == [
        "The effect of x on y cannot be estimated from these data: it varies with z, and at some "
        "values of that every row has a gap.",
        "",
        "Next: for the effect in the complete rows alone, keep only those.",
    ]
    assert holds(estimated(sites(1).dropna()), 2.5, 0.4)
    (found,) = cgstrong.identify(graph, "x", "y", data=sites(0), by="z").conclusion.estimates
    assert holds(found, 1, 0.4)
    lost = found.subgroups[-1]
    assert (lost.level, lost.withheld, lost.reason) == ("e", "gaps", "every row there has a gap")


@pytest.mark.parametrize("codes", [str, lambda site: "cdeab".index(site)])
def test_a_lost_kind_of_row_counts_though_its_column_is_no_node(codes):
    varying, same = (frame.assign(z=frame.z.map(codes)) for frame in (sites(1), sites(0)))
    assert dropouts_in(varying, "x -> y").reason == (
        "it varies with z, and at some values of that every row has a gap"
    )
    assert holds(dropouts_in(same, "x -> y"), 1, 0.4)


def visits(log_odds):
    """A trial whose effect of 1 runs through an early visit. The odds are those of dropping out."""
    coins, own, error = noise(3, 3000, seed=2)
    frame = pd.DataFrame({"x": 1 * (coins > 0), "m": (coins > 0) + own})
    return without(frame.assign(y=frame.m + error / 2), "y", frame.eval(log_odds))


@pytest.mark.parametrize("odds", ["(2 * x - 1) * (m - 0.5) - 1.5", "0.7 * (m - 0.5) ** 2 - 2.5"])
def test_gaps_that_follow_no_straight_line_are_predicted(odds):
    plain, weighted = dropouts_in(visits(odds), "x -> y").assumptions
    assert (holds(plain, 1, 9), holds(weighted, 1, 0.9)) == (False, True)


def test_a_rule_that_costs_one_arm_its_best_rows_withholds_the_effect():
    assert dropouts_in(visits("99 * x * (m > 1.5) - 3"), "x -> y").withheld == "gaps"


@pytest.mark.parametrize("total", ["sum", "mean", "max"])
def test_a_total_that_skips_gaps_predicts_nothing(total):
    frame = visits("1.5 * m - 1.5")
    wider = frame.assign(total=frame[["m", "y"]].agg(total, axis=1))
    assert dropouts_in(wider).interval == dropouts_in(frame).interval


def test_a_column_that_tells_nothing_of_the_missing_values_predicts_nothing():
    frame = visits("1.5 * m - 1.5")
    attended = np.random.default_rng(0).binomial(5, np.where(frame.y.isna(), 0.5, 0.9))
    assert dropouts_in(frame.assign(attended=attended)).interval == dropouts_in(frame).interval


def test_a_code_is_a_gap_in_a_column_that_only_predicts_gaps():
    frame = visits("1.5 * m - 1.5")
    coded, gappy = (frame.assign(m=frame.m.mask(frame.index < 40, v)) for v in (-999, np.nan))
    assert dropouts_in(coded).interval == dropouts_in(gappy).interval


def test_a_flag_that_costs_all_its_rows_withholds_the_effect_if_it_may_be_a_cause():
    exact, partial = (
        frame.assign(m=frame.m > 1.5)
        for frame in (visits("199 * (m > 1.5) - 99"), visits("99 * (m > 1.5) - 3"))
    )
    reason = "the treatment goes with m, and at some values of that every row has a gap"
    assert dropouts_in(exact).reason == dropouts_in(partial, "x -> y").reason == reason
    assert dropouts_in(exact, "x -> y").withheld is None  # it may just record who dropped out


def test_many_lost_sites_count_together():
    site, (coins, error) = np.arange(2400) % 60, noise(2, 2400)
    y = np.where(site < 45, (coins > 0) * site / 20 + error, np.nan)
    frame = pd.DataFrame({"place": [f"s{at}" for at in site], "x": 1 * (coins > 0), "y": y})
    assert dropouts_in(frame, "x -> y").withheld == "gaps"


def test_a_rule_in_one_arm_is_seen_beside_a_confounder():
    frame = visits("99 * x * (m > 1.5) - 3").assign(z=noise(1, 3000, seed=5)[0])
    assert dropouts_in(frame, "x <- z -> y <- x").withheld == "gaps"


def test_having_no_word_in_a_column_can_predict_gaps():
    frame = visits("3 * (m > 1) - 2")
    words = pd.Series(np.resize(["a", "b"], 3000)).mask((frame.m > 1) & (frame.index % 2 == 0))
    plain, weighted = dropouts_in(frame.assign(m=words), "x -> y").assumptions
    assert weighted.effect > plain.effect

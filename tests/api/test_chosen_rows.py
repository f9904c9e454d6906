"""What `where` and `derive` do to an estimate, a test and a learned graph."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import cgstrong
from cgstrong import CgstrongError, CgstrongWarning, GraphError, identify, loads
from cgstrong.api.sources import data_from
from cgstrong.data.options import Reading
from cgstrong.support.clock import Budget
from tests.conftest import noise

pytestmark = pytest.mark.filterwarnings("ignore::cgstrong.CgstrongWarning")
GRAPH = loads("{age sex} -> {x y}; x -> m -> y")
PLAIN = {"errors": "classical"}


@pytest.fixture(scope="module")
def rows():
    age, sex, x, m, y, site, w = noise(7, 400)
    sex = 1 * (sex > 0)
    x = x + age + sex
    m = m + x
    y = y + m + age + sex
    site = np.array(["a", "b", "c"])[np.digitize(site, [-0.5, 0.5])]
    columns = {"age": age, "sex": sex, "x": x, "m": m, "y": y, "site": site, "w": abs(w)}
    return pd.DataFrame(columns)


def lead(found):
    return found.conclusion.estimates[0]


@pytest.mark.parametrize(
    ("where", "formula"),
    [
        ('age > -1 and site != "b"', "y ~ x + age + sex"),
        ("sex == 1", "y ~ x + age"),
        ("x < 2", "y ~ x + age + sex"),
    ],
)
def test_an_estimate_is_that_of_the_rows_kept(rows, where, formula):
    some = rows.query(where)
    expected = smf.ols(formula, some).fit()
    found = identify(GRAPH, "x", "y", data=rows, where=where, **PLAIN)
    single = cgstrong.estimate_effect(rows, "x", "y", ["age", "sex"], where=where, **PLAIN)
    known = {"tier": ["age,sex", "x", "m", "y"]}
    bounds = cgstrong.adjust(GRAPH, "x", "y", data=rows, where=where, **known, **PLAIN)
    for one in lead(found), single, lead(bounds):
        assert (one.effect, one.stderr) == pytest.approx((expected.params.x, expected.bse.x))
        assert (one.samples, one.formula) == (len(some), None)
    assert found.estimation.preparation == cgstrong.Preparation((where,), {}, 400, len(some))


def test_derived_columns_are_nodes_subgroups_clusters_and_weights(rows):
    table = rows.assign(wage=np.exp(rows.y), house=np.arange(400)).drop(columns="y")
    derive = {"Y": "log(wage)", "old": "age > 0", "g": "house // 10", "v": "1 + w"}
    by_hand = rows.assign(old=1 * (rows.age > 0), g=np.arange(400) // 10, v=1 + rows.w)
    asked = {"by": "old", "cluster": "g", "weights": "v", "flexible": False}
    found = lead(identify(GRAPH, "x", "y", data=table, derive=derive, **asked))
    expected = lead(identify(GRAPH, "x", "y", data=by_hand, **asked))
    assert found.effect == pytest.approx(
        smf.wls("y ~ x + age + sex", rows, weights=1 + rows.w).fit().params.x
    )
    assert found.interval == pytest.approx(expected.interval)
    assert [s.effect for s in found.subgroups] == pytest.approx(
        [s.effect for s in expected.subgroups]
    )


def test_a_formula_is_given_only_if_it_works_on_the_file(rows, put):
    path = put("d.csv", rows.rename(columns={"age": "years"}).to_csv(index=False))
    assert lead(identify(GRAPH, "x", "y", data=path, derive="age=years", **PLAIN)).formula is None
    found = lead(identify(GRAPH, "x", "y", data=rows, where="age > -100", **PLAIN))
    assert smf.ols(found.formula, rows).fit().params.x == pytest.approx(found.effect)


def test_the_source_of_the_outcome_makes_no_groups_and_predicts_no_gaps(rows):
    table = pd.DataFrame({"x": rows.x.mask(rows.m > 2), "group": rows.y.round(), "site": rows.site})
    reading = Reading(derive={"y": "group / 4", "high": "y > 0"})
    with data_from(table, reading, Budget(), ["x", "y"], observed=(), outcome="y") as load:
        found = load(["x", "y"]).table
    assert (list(found.labels), found.witnesses.names) == (["site"], ["site"])


def test_the_groups_to_which_a_treatment_was_given_stay_clusters():
    region, (y, shared) = np.arange(400) // 10, noise(2, 400)
    table = pd.DataFrame({"region": region, "y": y + 2 * shared[region]})
    derive = {"x": f"region in {list(range(0, 40, 2))}"}
    assert lead(identify(loads("x -> y"), "x", "y", data=table, derive=derive)).clustered_by == (
        "region",
    )


def test_gaps_are_predicted_from_the_same_rows(rows):
    hint = rows.y - rows.x - rows.age - rows.sex + rows.w / 5
    table = rows.assign(hint=hint, y=rows.y.mask((hint + rows.x > 1) & (rows.index % 9 > 0)))
    found = identify(GRAPH, "x", "y", data=table, where='site != "b"')
    expected = identify(GRAPH, "x", "y", data=table.query('site != "b"'))
    assert lead(found).interval == pytest.approx(lead(expected).interval)
    assert lead(found).interval != pytest.approx(
        lead(identify(GRAPH, "x", "y", data=table.query('site != "b"').dropna())).interval
    )


@pytest.mark.parametrize("ask", [identify, cgstrong.adjust])
@pytest.mark.parametrize(
    "options",
    [{"where": "Y > 0"}, {"where": "high", "derive": "high=y > 0"}],
)
def test_rows_cannot_be_chosen_by_the_outcome(rows, ask, options):
    with pytest.raises(GraphError, match="by y, the outcome"):
        ask(GRAPH, "x", "y", data=rows, **options)
    with pytest.raises(GraphError, match="by y, the outcome"):
        ask(GRAPH, "x", "y", data=cgstrong.read_data(rows, list(GRAPH.nodes), **options))


def test_nor_by_the_source_of_the_outcome_unless_the_graph_has_that(rows):
    table = rows.assign(after=rows.y + rows.age).drop(columns="y")
    with pytest.raises(GraphError, match="the outcome"):
        identify(GRAPH, "x", "y", data=table, derive="y=after - age", where="after > 0")
    found = identify(GRAPH, "x", "y", data=table, derive="y=after - age", where="age > 0", **PLAIN)
    expected = smf.ols("y ~ x + age + sex", rows.query("age > 0")).fit().params.x
    assert lead(found).effect == pytest.approx(expected)


@pytest.mark.parametrize(
    ("derive", "named"),
    [
        ({"y": "after - age", "k": "after / w"}, "k"),
        ({"y": "log(after + 99)", "k": "y > 4"}, "k"),
        ({"y": "after / w", "k": "log(w)", "x": "after > 0"}, "k and x"),
    ],
)
def test_a_cause_cannot_be_derived_from_the_outcome(rows, derive, named):
    table = rows.assign(after=rows.y + rows.age).drop(columns=["y", *derive], errors="ignore")
    graph, cause = loads("{age k} -> {x y}; x -> y"), f"^{named} must come before the outcome y,"
    for ask in identify, cgstrong.adjust:
        with pytest.raises(GraphError, match=cause):
            ask(graph, "x", "y", data=table, derive=derive)
    with pytest.raises(GraphError, match=cause):
        cgstrong.estimate_effect(table, "x", "y", ["age", "k"], derive=derive)


def test_a_cause_may_share_a_column_with_the_outcome_and_an_effect_may_come_from_it(rows):
    table = rows.assign(deaths=rows.y * (1 + rows.w), people=1 + rows.w).drop(columns="y")
    derive = {"y": "deaths / people", "k": "log(people)", "high": "y > 0"}
    graph = loads("{age k} -> {x y}; x -> y -> high")
    found = identify(graph, "x", "y", data=table, derive=derive, **PLAIN)
    expected = smf.ols("y ~ x + age + k", rows.assign(k=np.log(1 + rows.w))).fit().params.x
    assert lead(found).effect == pytest.approx(expected)
    with pytest.raises(GraphError, match=r"^k must come before"):
        identify(graph, "x", "y", data=rows, derive={"k": "y > 1", "high": "y > 0"})


@pytest.mark.parametrize("ask", [identify, cgstrong.adjust])
def test_the_answer_says_what_it_assumes_of_a_column_outside_the_graph(rows, ask):
    said = "the choice of rows depends. This assumes that neither the treatment nor the outcome"
    found = ask(GRAPH, "x", "y", data=rows, where="w > 0.1 and age > -1", side_by_side=True)
    for text in repr(found), found.to_markdown(), found.to_frame().conclusion[0]:
        assert f"The graph lacks w, on which {said} affects it." in " ".join(text.split())
    assert "lacks" not in repr(ask(GRAPH, "x", "y", data=rows, where="age > -1"))


@pytest.mark.parametrize(
    ("copy", "where"),
    [(np.exp, "k > 1"), (np.negative, "k < 0"), (np.floor, "k > 0"), (np.sign, "k == 1")],
)
def test_nor_by_a_column_of_the_table_that_is_the_outcome_on_another_scale(rows, copy, where):
    table = rows.assign(k=copy(rows.y)).mask(rows.w > 2.5)
    cause = "by k, which rises or falls exactly with the outcome y,"
    for ask in identify, cgstrong.adjust:
        with pytest.raises(GraphError, match=cause):
            ask(GRAPH, "x", "y", data=io.StringIO(table.to_csv(index=False)), where=where)
    with pytest.raises(GraphError, match=cause):
        cgstrong.estimate_effect(table, "x", "y", where=where)


def test_a_column_that_merely_goes_with_the_outcome_can_choose_rows(rows):
    """Everyone who died was in hospital, but that is no function of death."""
    table = rows.assign(y=1 * (rows.y > 2), k=1 * (rows.y > -2), year=1990)
    text = io.StringIO(table.to_csv(index=False))
    found = identify(GRAPH, "x", "y", data=text, where="k == 1 and year == 1990", **PLAIN)
    assert lead(found).samples == table.k.sum()


def test_a_learned_graph_says_if_a_column_is_derived_in_another_way(rows):
    table = rows[["x", "m"]]
    graph = cgstrong.learn(table, derive="y=2 * m", bootstrap=0).graph
    with pytest.warns(CgstrongWarning, match=r"learned with y = 2 \* m, which differs"):
        cgstrong.fit(graph, table, derive="y=3 * m")


def test_rows_chosen_by_a_mediator_give_no_number(rows):
    found = identify(GRAPH, "x", "y", data=rows, where="m > 0")
    assert (found.conclusion.answer, found.conclusion.estimates) == ("no_set", ())
    with pytest.raises(GraphError, match="by m, an effect of x"):
        cgstrong.adjust(GRAPH, "x", "y", data=rows, where="m > 0")


def test_bounds_refuse_rows_chosen_by_an_effect_in_an_equivalent_graph(rows):
    graph, asked = loads("age -> x -> y <- age"), {"data": rows, "where": "age > 0", **PLAIN}
    with pytest.raises(GraphError, match=r"by age, which x may cause.*say so with `tier`"):
        cgstrong.adjust(graph, "x", "y", **asked)
    found = cgstrong.adjust(graph, "x", "y", tier=["age", "*"], **asked)
    expected = smf.ols("y ~ x + age", rows.query("age > 0")).fit().params.x
    assert found.bounds["y"].bounds == pytest.approx((0, expected))


def test_instruments_cannot_take_rows_chosen_by_the_treatment(rows):
    with pytest.raises(GraphError, match="by x, the treatment"):
        identify(
            loads("age -> x -> y; x <- u -> y"), "x", "y", latent="u", data=rows, where="x > 0"
        )


def test_rows_can_be_chosen_by_the_instrument(rows):
    graph = loads("age -> x -> y; x <- u -> y")
    found = identify(graph, "x", "y", latent="u", data=rows, where="age > -1", flexible=False)
    moments = rows.query("age > -1")[["age", "x", "y"]].cov().age
    assert found.conclusion.two_stage.effect == pytest.approx(moments.y / moments.x)


@pytest.mark.parametrize("source", ["x", "m", "y"])
def test_subgroups_cannot_be_derived_from_what_follows_the_treatment(rows, source):
    with pytest.raises(GraphError, match=f"cannot take {source}.*cannot take high"):
        identify(GRAPH, "x", "y", data=rows, derive={"high": f"{source} > 0"}, by="high")


def test_a_confounder_with_one_value_and_gaps_is_no_constant(rows):
    table = rows.assign(sex=rows.sex.mask(rows.index < 50), w=1 * (rows.index < 50))
    with pytest.raises(CgstrongError, match="only one value and gaps"):
        identify(GRAPH, "x", "y", data=table, where="sex == 1 or w")


def test_a_fit_takes_rows_chosen_by_first_causes(rows):
    found = cgstrong.fit(GRAPH, rows, where="age > -1 and sex == 1")
    expected = cgstrong.fit(loads("age -> {x y}; x -> m -> y"), rows.query("age > -1 and sex == 1"))
    assert (found.deviance, found.df) == pytest.approx((expected.deviance, expected.df))
    assert f"Kept {found.samples} of 400 rows, where age > -1 and sex == 1." in repr(found)
    with pytest.raises(GraphError, match="`independences` can"):
        cgstrong.fit(GRAPH, rows, where="x > 0")


def test_independences_allow_for_rows_chosen_by_a_common_effect(rows):
    found = cgstrong.independences(GRAPH, rows, where="x > 0")
    assert {(one.x, one.y, one.given) for one in found} == {
        ("age", "m", ("x",)),
        ("m", "sex", ("x",)),
    }
    assert f"Kept {(rows.x > 0).sum()} of 400 rows" in repr(found)
    chosen = cgstrong.independences(GRAPH, rows, where="age > 0")
    assert list(chosen) == list(cgstrong.independences(GRAPH, rows.query("age > 0")))


def test_a_learned_graph_brings_its_rows_and_columns_along(rows, cli, put):
    put("d.csv", rows.assign(wage=np.exp(rows.y)).drop(columns=["y", "w"]).to_csv(index=False))
    put("by_hand.csv", rows.query("site == 'a'").drop(columns=["site", "w"]).to_csv(index=False))
    asked, tiers = (
        ("--where", "site == 'a'", "--derive", "y=log(wage)"),
        ("--tier", "age,sex", "--tier", "*"),
    )
    cli("learn", "d.csv", *asked, *tiers, "-o", "g.dot")
    graph, count = cgstrong.read("g.dot"), (rows.site == "a").sum()
    assert graph.edges == cgstrong.learn("by_hand.csv", tier=["age,sex", "*"]).graph.edges
    result = cli("fit", "g.dot", "--data", "d.csv", "-f", "json", code=(0, 1))
    assert "so only those are used; for all, pass --where True" in result.stderr
    assert json.loads(result.stdout)["preparation"] == {
        "where": ["site == 'a'"],
        "derived": {"y": "log(wage)"},
        "rows_before": 400,
        "rows_kept": count,
    }
    with pytest.warns(CgstrongWarning, match="may not hold in these"):
        assert cgstrong.fit(graph, "d.csv", where="True").samples == 400
    assert cgstrong.fit(graph, rows.query("site == 'a'")).samples == count
    question = {"x": "age", "y": "y", "relearn": 2}
    assert lead(identify(graph, data="d.csv", **question)).interval == pytest.approx(
        lead(identify(graph, data="by_hand.csv", where="True", **question)).interval
    )


@pytest.mark.parametrize("asked", [("--where", "x > 0"), ("--derive", "z=x")])
def test_a_covariance_has_no_rows(cli, put, asked):
    put("c.csv", "x,y\n1,0.5\n0.5,1")
    words = "identify", "-e", "x -> y", "-x", "x", "-y", "y", "--covariance", "c.csv"
    assert f"{asked[0]} needs the rows" in cli(*words, *asked, code=2).stderr

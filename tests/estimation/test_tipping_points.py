"""Where each warning sets in.

A fault is turned up until the warning comes. The statistic behind it, worked out here from its
definition, must then stand at its limit.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cgstrong
from cgstrong import estimate_effect
from cgstrong.data.sampling import sample_of
from cgstrong.data.table import Label, Table
from cgstrong.data.variables import Variable
from cgstrong.estimation.dependence import Bar, Signs, Ties
from cgstrong.learning import model_check
from cgstrong.learning.model_check import check_model
from tests.conftest import noise
from tests.graphs import parse


def tipping_point(is_warned, quiet, loud):
    assert (bool(is_warned(quiet)), bool(is_warned(loud))) == (False, True)
    for _ in range(16):
        middle = (quiet + loud) / 2
        quiet, loud = (quiet, middle) if is_warned(middle) else (middle, loud)
    return loud


def near(value, share=1e-3):
    return pytest.approx(value, rel=share)


def with_constant(columns):
    return np.column_stack([*columns, np.ones(len(columns[0]))])


def left_of(y, *columns):
    design = with_constant(columns)
    return y - design @ np.linalg.lstsq(design, y, rcond=None)[0]


def score_p(y, columns, further):
    """Wooldridge's test: the rows, less the squares left by regressing 1 on the products."""
    products = np.column_stack([left_of(one, *columns) * left_of(y, *columns) for one in further])
    squares = np.linalg.lstsq(products, np.ones(len(y)), rcond=None)[1][0]
    return stats.chi2.sf(len(y) - squares, len(further))


# Rows that are tied together.


def strongest(ties, scores, chance=0.0005):
    return ties.strongest(Signs(scores), Bar(chance, chance, 1.25))


def tied(values, kind="numbers", name="v"):
    """Return whether a column is taken for groups or for a time, if the scores follow it."""
    values = np.asarray(values, dtype=float)
    ranks = stats.rankdata(np.nan_to_num(values, nan=-1), "dense")
    found = strongest(Ties({name: Label(kind, values)}), 1 + ranks * 7 % 5 / 1e4)
    return found and ("time" if found.is_time else "groups")


def uneven(small, large):
    return np.repeat(np.arange(10), [small, large] * 5)


@pytest.mark.parametrize(
    ("values", "kind", "name", "wanted"),
    [
        (np.arange(100) % 5, "words", "v", "groups"),
        (np.arange(100) % 4, "words", "v", None),
        (np.arange(100) % 3, "words", "site", "groups"),
        (np.arange(100) % 2, "words", "site", None),
        (np.arange(100) % 5 / 2, "numbers", "v", None),
        (np.arange(100) % 5 / 2, "dates", "v", "groups"),
        (uneven(10, 30), "numbers", "year", "groups"),
        (np.arange(300) % 14, "dates", "v", "groups"),
        (np.arange(300) % 15, "dates", "v", "time"),
        (np.arange(300) % 200, "words", "v", "groups"),
        (np.arange(300) % 201, "words", "v", None),
        (np.arange(300), "numbers", "year", "time"),
        (np.arange(300), "words", "year", None),
        (np.arange(300), "numbers", "v", None),
        (np.r_[np.arange(100) % 5, np.full(100, np.nan)], "words", "v", "groups"),
        (np.r_[np.arange(100) % 5, np.full(101, np.nan)], "words", "v", None),
    ],
)
def test_which_columns_can_tie_rows(values, kind, name, wanted):
    assert tied(values, kind, name) == wanted


def test_neighbors_within_a_unit_allow_for_the_mean_that_was_taken_out():
    unit, year = np.divmod(np.arange(4000.0), 4)
    ties = Ties({"v": Label("words", unit), "year": Label("numbers", year)}, fixed=["v"])
    # Of the squares 5 of a straight line, neighbors share 1.25. The mean took a third of 2.75.
    correlation = (1.25 + 2.75 / 3) / 5
    found = strongest(ties, noise(1, 1000)[0].repeat(4) * (year - 1.5))
    assert (found.column, found.factor) == (
        "v",
        near(np.sqrt((1 + correlation) / (1 - correlation))),
    )
    free = noise(1, 4000)[0].reshape(-1, 4)
    assert strongest(ties, (free - free.mean(axis=1)[:, None]).ravel()) is None


def test_years_of_school_are_no_schools():
    years, own = np.arange(1200) % 12, noise(1, 1200)[0]
    ties = Ties({"school": Label("numbers", 1.0 * years)})
    assert strongest(ties, own + years - 5.5) is None
    assert strongest(ties, own + years * 5 % 12 - 5.5).column == "school"


def test_a_row_without_a_label_is_a_group_of_its_own():
    ties = Ties({"v": Label("words", np.r_[np.arange(100) % 5, np.full(20, np.nan)])})
    assert strongest(ties, np.ones(120)).factor == near(np.sqrt((5 * 20**2 + 20) / 120))
    assert strongest(ties, np.zeros(120)) is None


@pytest.mark.parametrize(
    ("count", "chance", "fixed"),
    [(20, 0.01, ()), (20, 0.0005, ()), (20, 0.01, ("v",)), (900, 0.01, ())],
)
def test_groups_tie_rows_if_that_is_clear_and_widens_errors_by_a_quarter(count, chance, fixed):
    groups, (own, shift) = np.arange(count * 8) // 8, noise(2, count * 8)
    ties = Ties({"v": Label("words", groups * 1.0)}, fixed)

    def scores(size):
        return own + size * shift[groups]

    at = scores(tipping_point(lambda size: strongest(ties, scores(size), chance), 0, 9))
    ratio = sum(at[groups == one].sum() ** 2 for one in range(count)) / (at @ at)
    ratio *= 7 / 8 if fixed else 1
    assert strongest(ties, at, chance).factor == near(np.sqrt(ratio))
    if count == 20:
        is_pair = (groups == groups[:, None]) & ~np.eye(len(at), dtype=bool)
        freedom = (at @ at) ** 2 / np.outer(at**2, at**2)[is_pair].sum()
        reached = stats.norm.isf(stats.chi2.sf(ratio * freedom, freedom))
        assert reached == near(stats.norm.isf(chance), 0.015)
    else:
        assert np.sqrt(ratio) == near(1.25)


@pytest.mark.parametrize("rows", [60, 3000])
def test_a_date_ties_rows_on_the_same_terms(rows):
    days, own = np.random.default_rng(0).permutation(rows), noise(1, rows)[0]
    ties = Ties({"v": Label("dates", days * 1.0)})

    def in_order(size):
        return own + size * np.sin(np.arange(rows) * 0.63)

    at = in_order(tipping_point(lambda size: strongest(ties, in_order(size)[days]), 0, 9))
    products = np.array([at[row] * at[row + 1] for row in range(rows - 1)])
    r = products.sum() / (at @ at)
    factor = np.sqrt((1 + r) / (1 - r))
    assert strongest(ties, at[days]).factor == near(factor)
    assert min(
        products.sum() / np.linalg.norm(products) / stats.norm.isf(0.00025), factor / 1.25
    ) == near(1)


def test_the_column_that_ties_most_is_named():
    rows = np.arange(2000.0)
    labels = {"a": Label("words", rows // 4), "b": Label("words", rows // 8)}
    assert strongest(Ties(labels), np.ones(2000)) == ("b", False, near(8**0.5), False)
    dates = {"c": Label("dates", rows)}
    assert strongest(Ties(labels | dates), np.ones(2000)).column == "b"
    assert strongest(Ties(dates), np.ones(2000))[:2] == ("c", True)


# Samples of large tables.


@pytest.mark.parametrize(("count", "is_whole"), [(None, False), (1001, False), (1002, True)])
def test_a_sample_takes_whole_clusters_if_it_gets_over_a_hundred(count, is_whole):
    table = Table({Variable("a"): np.zeros(20_000)}, 20_000)
    table.clusters = count and np.arange(20_000) % count
    drawn = sample_of(table, 2000)
    assert len(drawn) == near(2000, 0.2 if is_whole else 0.05)
    assert (drawn.tolist() == sample_of(table, 2000).tolist(), sample_of(table, 20_000)) == (
        True,
        None,
    )
    if count:
        assert (np.isin(table.clusters, table.clusters[drawn]).sum() == len(drawn)) == is_whole


# The checks of a whole graph.


def misfits(graph, **columns):
    """Return the curves and the ties that the check of the model finds."""
    variables = {Variable(n): np.array(v, float) for n, v in columns.items() if n in parse(graph)}
    labels = {n: Label("numbers", np.array(v, float)) for n, v in columns.items()}
    labels = {name: label for name, label in labels.items() if name not in parse(graph)}
    table = Table(variables, len(next(iter(variables.values()))), labels)
    found = check_model(table, cgstrong.ChainGraph(parse(graph)))
    return tuple(one for one in found if one.kind in ("curved", "dependent_rows"))


def hinges(values):
    return [np.maximum(values - knot, 0) for knot in np.quantile(values, [0.2, 0.4, 0.6, 0.8])]


def bend_of(u, v, *given):
    straight, bent = left_of(v, u, *given), left_of(v, u, *given, *hinges(u))
    return 1 - bent.var() / straight.var(), score_p(v, [u, *given], hinges(u))


@pytest.mark.parametrize("rows", [150, 4000])
@pytest.mark.parametrize("gaps", [0, 30])
def test_a_relation_bends_if_that_explains_a_fiftieth_and_is_beyond_chance(rows, gaps):
    u, w, error = noise(3, rows)
    u = 3 * u + 7

    def outcome(bend):
        return u + w + bend * (u - 7) ** 2 + error

    def found(bend):
        seen = np.r_[np.full(gaps, np.nan), u[gaps:]]
        return misfits("u -> v <- w", u=seen, v=outcome(bend), w=w)

    bend = tipping_point(found, 0, 0.3)
    share, p = bend_of(u[gaps:], outcome(bend)[gaps:], w[gaps:])
    assert min(share / 0.005, 0.01 / 3**2 / p) == near(1, 0.005)
    assert found(bend)[0].message == "The relation between u and v is not a straight line."


def test_the_three_strongest_bends_are_named_and_none_in_a_descendant():
    u, *errors = noise(5, 500)
    bent = {name: size * u**2 + e for name, size, e in zip("abcd", (0.3, 1, 0.5, 2), errors)}
    (caveat,) = misfits("u -> a; u -> b; u -> c; u -> d; w -> u", u=u, w=errors[0][::-1], **bent)
    assert caveat.columns[:2] == ("u", "d")
    assert caveat.message.count("between") == 3
    assert misfits("d -> u <- w", u=u, d=bent["d"], w=errors[0]) == ()
    assert [one.columns for one in misfits("u; d", u=u, d=bent["d"])] == [("u", "d")]


def test_rows_are_tied_for_a_graph_if_two_nodes_are():
    groups, (a, b, c, d) = np.arange(400) // 10, noise(4, 400)
    assert misfits("a; b", a=a + c[groups], b=b, site=groups) == ()
    columns = {"a": a + c[groups], "b": b + d[groups], "site": groups}
    assert misfits("a; b", **columns)[-1].message == (
        "Rows with the same site are alike, so chance can look like an edge. Keep one row of each "
        "group."
    )
    assert misfits("a; b", a=a.cumsum(), b=b.cumsum(), day=range(400))[-1].message == (
        "Rows that follow one another in day are alike, so chance can look like an edge. Use the "
        "changes from row to row."
    )


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_a_bend_is_found_in_any_unit(unit):
    x, error = noise(2, 300)
    assert estimate_effect(pd.DataFrame({"x": x * unit, "y": abs(x) + error / 9}), "x", "y").curve
    assert [one.kind for one in misfits("x -> y", x=x * unit, y=abs(x) + error / 9)] == ["curved"]


@pytest.mark.parametrize(("nodes", "most"), [(2, 500_000), (100, 10_000), (501, 2000)])
def test_a_graph_is_checked_on_a_million_cells_and_2000_rows_at_least(monkeypatch, nodes, most):
    asked = []
    monkeypatch.setattr(model_check, "sample_of", lambda table, most: asked.append(most))
    columns = {Variable(f"v{at}"): column for at, column in enumerate(noise(nodes, 5))}
    check_model(Table(columns, 5), parse("; ".join(v.name for v in columns)))
    assert asked == [most]


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_columns_that_rank_bends_are_orthonormal_and_leave_out_the_line(unit):
    values = np.r_[np.nan, noise(1, 99)[0] * unit]
    bends = model_check._bends(values)
    assert bends.T @ bends == pytest.approx(np.eye(4))
    assert np.nan_to_num([values / unit, values * 0 + 1]) @ bends == pytest.approx(0, abs=1e-9)


def test_ties_in_time_are_sought_in_all_rows_of_a_sampled_table(monkeypatch):
    monkeypatch.setattr(model_check, "_MOST_CELLS", 0)
    a, b = noise(2, 2500).cumsum(axis=1)
    last = misfits("a; b", a=a, b=b, day=range(2500))[-1]
    assert (last.kind, last.columns) == ("dependent_rows", ("day",))

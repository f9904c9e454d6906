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
from cgstrong.estimation import model_checks
from cgstrong.estimation.dependence import Ties
from cgstrong.estimation.model_checks import check_model
from cgstrong.support.wording import figure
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


def slope_and_scores(y, *columns):
    """Return the first column's slope, and each row's term of its HC3 variance."""
    design = with_constant(columns)
    inverse = np.linalg.pinv(design)
    leverage = (design * inverse.T).sum(axis=1)
    return inverse[0] @ y, inverse[0] * left_of(y, *columns) / (1 - leverage)


def score_p(y, columns, further):
    """Wooldridge's test: the rows, less the squares left by regressing 1 on the products."""
    products = np.column_stack([left_of(one, *columns) * left_of(y, *columns) for one in further])
    squares = np.linalg.lstsq(products, np.ones(len(y)), rcond=None)[1][0]
    return stats.chi2.sf(len(y) - squares, len(further))


def warnings_of(adjust=(), options=None, **columns):
    return estimate_effect(pd.DataFrame(columns), "x", "y", adjust, **(options or {})).warnings


def kinds(*arguments, **columns):
    return [caveat.kind for caveat in warnings_of(*arguments, **columns)]


# Rows that are tied together.


def tied(values, kind="numbers", name="v"):
    """Return whether a column is taken for groups or for a time, if the scores follow it."""
    values = np.asarray(values, dtype=float)
    ranks = stats.rankdata(np.nan_to_num(values, nan=-1), "dense")
    found = Ties({name: Label(kind, values)}).strongest(1 + ranks / 1e4)
    return found and ("time" if found.is_time else "groups")


def uneven(small, large):
    return np.repeat(np.arange(10), [small, large] * 5)


@pytest.mark.parametrize(
    ("values", "kind", "name", "wanted"),
    [
        (np.arange(100) % 5, "numbers", "v", "groups"),
        (np.arange(100) % 4, "numbers", "v", None),
        (np.arange(100) % 5 / 2, "numbers", "v", None),
        (np.arange(100) % 5 / 2, "dates", "v", "groups"),
        (uneven(11, 29), "numbers", "v", "groups"),
        (uneven(10, 30), "numbers", "v", None),
        (uneven(10, 30), "words", "v", "groups"),
        (uneven(10, 30), "dates", "v", "groups"),
        (uneven(10, 30), "numbers", "school", None),  # here the scores climb with its numbers
        (uneven(10, 30), "numbers", "year", "groups"),
        (np.arange(300) % 200, "dates", "v", "groups"),
        (np.arange(300) % 201, "dates", "v", "time"),
        (np.arange(300), "numbers", "year", "time"),
        (np.arange(300), "words", "year", None),
        (np.arange(300), "numbers", "v", None),
        (np.r_[np.arange(100) % 5, np.full(100, np.nan)], "words", "v", "groups"),
        (np.r_[np.arange(100) % 5, np.full(101, np.nan)], "words", "v", None),
    ],
)
def test_which_columns_can_tie_rows(values, kind, name, wanted):
    assert tied(values, kind, name) == wanted


def test_a_row_without_a_label_is_a_group_of_its_own():
    ties = Ties({"v": Label("words", np.r_[np.arange(100) % 5, np.full(20, np.nan)])})
    assert ties.strongest(np.ones(120)).factor == near(np.sqrt((5 * 20**2 + 20) / 120))
    assert ties.strongest(np.zeros(120)) is None


@pytest.mark.parametrize(
    ("count", "among", "fixed", "errors"),
    [(20, 1, (), 3.3), (20, 30, (), 3.3), (20, 1, ("v",), 2), (20, 30, ("v",), 2), (900, 1, (), 0)],
)
def test_groups_tie_rows_if_that_is_clear_and_widens_errors_by_a_quarter(
    count, among, fixed, errors
):
    groups, (own, shift) = np.arange(count * 8) // 8, noise(2, count * 8)
    ties = Ties({"v": Label("words", groups * 1.0)}, fixed)

    def scores(size):
        return own + size * shift[groups]

    at = scores(tipping_point(lambda size: ties.strongest(scores(size), among), 0, 9))
    ratio = sum(at[groups == one].sum() ** 2 for one in range(count)) / (at @ at)
    ratio *= (7 / 8) ** 2 if fixed else 1
    assert ties.strongest(at, among).factor == near(np.sqrt(ratio))
    if errors:
        is_pair = (groups == groups[:, None]) & ~np.eye(len(at), dtype=bool)
        freedom = (at @ at) ** 2 / np.outer(at**2, at**2)[is_pair].sum()
        reached = stats.norm.isf(stats.chi2.sf(ratio * freedom, freedom))
        assert reached == near(np.sqrt(errors**2 + 2 * np.log(among)), 0.015)
    else:
        assert np.sqrt(ratio) == near(1.25)


@pytest.mark.parametrize("rows", [60, 3000])
def test_a_date_ties_rows_on_the_same_terms(rows):
    days, own = np.random.default_rng(0).permutation(rows), noise(1, rows)[0]
    ties = Ties({"v": Label("dates", days * 1.0)})

    def in_order(size):
        return own + size * np.sin(np.arange(rows) / 5)

    at = in_order(tipping_point(lambda size: ties.strongest(in_order(size)[days]), 0, 9))
    products = np.array([at[row] * at[row + 1] for row in range(rows - 1)])
    r = products.sum() / (at @ at)
    factor = np.sqrt((1 + r) / (1 - r))
    assert ties.strongest(at[days]).factor == near(factor)
    assert min(products.sum() / np.linalg.norm(products) / 3.3, factor / 1.25) == near(1)


def test_the_column_that_ties_most_is_named():
    rows = np.arange(2000.0)
    labels = {"a": Label("words", rows // 4), "b": Label("words", rows // 8)}
    assert Ties(labels).strongest(np.ones(2000)) == ("b", False, near(8**0.5))
    labels["c"] = Label("dates", rows)
    assert Ties(labels).strongest(np.ones(2000)) == ("c", True, near(199**0.5))


def test_the_words_for_tied_rows():
    groups, (x, y, z) = np.arange(200) // 10, noise(3, 200)
    columns = {"x": x[groups], "y": y[groups] + z / 9, "site": groups}
    scores = slope_and_scores(columns["y"], columns["x"])[1]
    factor = np.linalg.norm(np.bincount(groups, scores)) / np.linalg.norm(scores)
    said = (
        "Rows with the same site are alike, so the standard error of the effect of x on y may be "
        f"{factor:.1f} times that shown. Pass `cluster='site'"
    )
    assert warnings_of(**columns)[0].message == f"{said}`."
    (caveat,) = warnings_of((), {"errors": "classical"}, **columns)
    assert caveat.message == f"{said}, errors='robust'`."
    (caveat,) = warnings_of(x=x.cumsum(), y=y.cumsum(), day=range(200))
    assert caveat.message.startswith("Rows that follow one another in day are alike, so")
    assert caveat.message.endswith(
        "add a column of longer periods, and pass its name to `cluster`."
    )


@pytest.mark.parametrize(("count", "is_panel"), [(19, False), (20, True)])
def test_a_category_in_the_set_is_a_panel_from_20_levels(count, is_panel):
    groups, time = np.divmod(np.arange(count * 30), 30)
    x, y = noise(2, count)[:, groups] * (time - 14.5)
    found = kinds("z", {"categorical": "z"}, x=x, y=y + noise(1, len(y))[0], z=groups)
    assert ("dependent_rows" in found) == is_panel


# Overlap.


def test_a_number_must_keep_a_hundredth_of_its_variance():
    z, (own, y) = np.arange(200) % 2, noise(2, 200)
    x = z + own * tipping_point(lambda size: kinds("z", x=z + size * own, y=y, z=z), 1, 0.01)
    assert left_of(x, z).var() / x.var() == near(0.01)
    assert warnings_of("z", x=x, y=y, z=z)[0].message == (
        "Only 1.00% of the variance of x is left, given z. So the estimate depends "
        "on the shape of the model, and could be off by any amount. Keep only the rows where the "
        "treatment varies."
    )


@pytest.mark.parametrize(
    ("cells", "lacking"),
    [
        ([(210, 0), (395, 395)], "21%"),
        ([(190, 0), (405, 405)], None),
        ([(0, 210), (395, 395)], "21%"),
        # Almost no chance is under a twentieth of the usual one, which is about a quarter here.
        ([(990, 10), (500, 500)], "50%"),
        ([(985, 15), (500, 500)], None),
        # A smaller share is enough, if a few rows must stand in for it.
        ([(599, 1), (4700, 4700)], "6%"),
        ([(595, 5), (4700, 4700)], None),
        ([(399, 1), (4800, 4800)], None),
    ],
)
def test_how_many_rows_may_have_almost_no_chance(cells, lacking):
    rows = [
        (f"g{z}", x) for z, counts in enumerate(cells) for x in (0, 1) for _ in range(counts[x])
    ]
    z, x = zip(*rows)
    for options in {}, {"weights": "w"}, {"flexible": True}:
        found = warnings_of("z", options, x=x, y=noise(1, len(x))[0], z=z, w=2.5)
        said = [caveat.message.partition(" of the rows")[0] for caveat in found]
        assert said == [f"Given z, {lacking}"] * bool(lacking)


# Curves and codes.


def curve_checks(x, y, z):
    """For each richer model, yield the move in standard errors and the least of two p-values."""
    slope, scores = slope_and_scores(y, x, z)
    line, bend = z - z.mean(), z**2 - (z**2).mean()
    for further in [bend, x * line, x * bend], [bend]:
        richer, others = slope_and_scores(y, x, z, *further)
        if further[1:]:  # the rows that the effect is averaged over are a sample too
            slopes = np.linalg.pinv(with_constant([x, z, *further])) @ y
            others = others + (slopes[3] * line + slopes[4] * bend) / len(y)
        t = abs(richer - slope) / np.linalg.norm(others - scores)
        p = min(2 * stats.t.sf(t, len(y) - 3 - len(further)), score_p(y, [x, z], further))
        yield abs(richer - slope) / np.linalg.norm(scores), p


@pytest.mark.parametrize(("rows", "seed"), [(60, 0), (60, 1), (300, 2), (300, 3)])
@pytest.mark.parametrize("turned_up", ["bend", "confounding", "modifier"])
def test_a_curve_must_move_the_estimate_by_an_error_and_beyond_chance(rows, seed, turned_up):
    z, (own, error) = np.arange(rows) % 3 - 0.5, noise(2, rows, seed)
    own, error = left_of(own, z, z**2), left_of(error, own, z, z**2)

    def columns(size):
        if turned_up == "modifier":
            x = own * (z + 0.8)
            return {"x": x, "y": error + size * x * z, "z": z}
        of_x, of_y = (2, size) if turned_up == "bend" else (size, 3)
        return {"x": own + of_x * z**2, "y": error + of_y * z**2, "z": z}

    def is_warned(size):
        return ("curved", ("y", "z")) in [
            (one.kind, one.columns) for one in warnings_of("z", **columns(size))
        ]

    checks = curve_checks(**columns(tipping_point(is_warned, 0, 3)))
    assert max(min(move, 0.01 / p) for move, p in checks) == near(1, 0.005)


@pytest.mark.parametrize(("rows", "wanted"), [(14, []), (15, ["curved"])])
def test_a_richer_model_needs_five_rows_for_each_term(rows, wanted):
    z, (own, error) = np.arange(rows) % 3 - 0.5, noise(2, rows)
    assert kinds("z", x=z**2 + own / 5, y=z**2 + error / 99, z=z) == wanted


@pytest.mark.parametrize(("slope", "spread"), [(0, 1), (3, 0.1), (-3, 0.1)])
def test_a_treatment_bends_if_its_slopes_differ_by_half_and_beyond_chance(slope, spread):
    x, error = noise(2, 400)
    x += 5
    hinge = np.maximum(x - np.median(x), 0)

    def outcome(change):
        return slope * x + change * hinge + spread * error

    y = outcome(tipping_point(lambda change: kinds(x=x, y=outcome(change)), 0, 9))
    below, change, _ = np.linalg.pinv(with_constant([x, hinge])) @ y
    average, scores = slope_and_scores(y, x)
    knots = np.quantile(x, [0.05, 0.275, 0.5, 0.725, 0.95])
    cubes = [
        (np.maximum(x - knot, 0) ** 3 - np.maximum(x - knots[4], 0) ** 3) / (knots[4] - knot)
        for knot in knots[:4]
    ]
    p = score_p(y, [x], [cube - cubes[3] for cube in cubes[:3]])
    least = max(abs(average) / 2, 4 * np.linalg.norm(scores))
    assert min(abs(change) / least, 0.01 / p) == near(1, 0.005)
    assert warnings_of(x=x, y=y)[0].message == (
        f"y is not a straight line in x: the slope is about {figure(below)} below its median, and "
        f"{figure(below + change)} above. The estimate is an average. Transform x, or cut it into "
        "groups."
    )


def test_a_rare_jump_in_a_treatment_needs_four_errors():
    """With three values the test of the curve is sharp, so the size of the bend decides."""
    x, error = np.repeat([0.5, 1.5, 9.5], [500, 980, 20]), noise(1, 1500)[0]
    error *= np.where(x > 9, 9, 0.01)
    hinge = np.maximum(x - 1.5, 0)
    error = left_of(error, x, hinge)

    def outcome(change):
        return change * left_of(hinge, x) + error

    change = tipping_point(lambda change: kinds(x=x, y=outcome(change)), 0, 9)
    assert change == near(4 * np.linalg.norm(slope_and_scores(outcome(change), x)[1]))


@pytest.mark.parametrize(("count", "wanted"), [(3, ["codes"]), (60, ["codes"]), (61, [])])
def test_whole_numbers_can_be_codes_if_they_repeat(count, wanted):
    z, (shift, own, error) = np.arange(120) % count, noise(3, 120)
    assert kinds("z", x=shift[z] + own / 2, y=shift[z] + error / 9, z=z) == wanted


@pytest.mark.parametrize(("count", "wanted"), [(5, "codes"), (6, "curved")])
def test_a_smooth_bend_in_more_than_five_values_is_a_curve(count, wanted):
    z, (own, error) = np.arange(300) % count, noise(2, 300)
    assert kinds("z", x=(z - 2) ** 2 + own, y=(z - 2) ** 2 + error, z=z) == [wanted]


def test_the_words_for_codes():
    z, (shift, own, error) = np.arange(120) % 5, noise(3, 120)
    x, y = shift[z] + own / 2, shift[z] + error / 9
    before = slope_and_scores(y, x, z)[0]
    after = slope_and_scores(y, x, *(z == code for code in range(1, 5)))[0]
    said = (
        "z holds whole numbers, which were read as amounts. As labels of groups, the effect of x "
        f"on y moves from {figure(before)} to {figure(after)}. If they are labels, pass "
        "`categorical='z'`"
    )
    assert warnings_of("z", x=x, y=y, z=z)[0].message == f"{said}."
    assert warnings_of("z", {"numeric": "z"}, x=x, y=y, z=z)[0].message == (
        f"{said} in place of `numeric`."
    )


@pytest.mark.parametrize(
    ("rows", "width", "is_sampled"),
    [(100_000, 5, False), (100_001, 1, True), (25_000, 6, False), (25_001, 6, True)],
)
def test_a_large_table_is_checked_on_a_sample(rows, width, is_sampled):
    own, error, z = noise(3, rows)
    others = {f"v{at}": column > 0 for at, column in enumerate(noise(width - 1, rows, 1))}
    (caveat,) = warnings_of(["z", *others], x=z**2 + own, y=z**2 + error, z=z, **others)
    assert (" to about " in caveat.message) == is_sampled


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
    return cgstrong.fit(parse(graph), pd.DataFrame(columns)).warnings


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
    assert min(share / 0.02, 0.01 / 3**2 / p) == near(1, 0.005)
    assert found(bend)[0].message == (
        f"Some relations are curved: v bends with u ({share:.0%}). In brackets is the share of the "
        "unexplained variance that the curve explains. The test sees only straight lines. A log or "
        "a square of a column may help."
    )


def test_the_three_strongest_bends_are_named_and_none_in_a_descendant():
    u, *errors = noise(5, 500)
    bent = {name: size * u**2 + e for name, size, e in zip("abcd", (0.3, 1, 0.5, 2), errors)}
    (caveat,) = misfits("u -> a; u -> b; u -> c; u -> d; w -> u", u=u, w=errors[0][::-1], **bent)
    assert caveat.columns[:2] == ("u", "d")
    assert caveat.message.count("bends with") == 3
    assert misfits("d -> u <- w", u=u, d=bent["d"], w=errors[0]) == ()
    assert [one.columns for one in misfits("u; d", u=u, d=bent["d"])] == [("u", "d")]


@pytest.mark.parametrize(("count", "is_warned"), [(100, True), (101, False)])
def test_a_bend_is_tested_by_clusters_only_if_they_are_over_a_hundred(count, is_warned):
    groups = np.arange(count * 20) // 20
    u, error = noise(2, count)[:, groups]
    table = Table({Variable("u"): u, Variable("v"): error + 0.15 * u**2}, len(u))
    table.clusters = groups
    assert bool(check_model(table, parse("u -> v"), is_learned=True)) == is_warned


def test_rows_are_tied_for_a_graph_if_two_nodes_are():
    groups, (a, b, c, d) = np.arange(400) // 10, noise(4, 400)
    assert misfits("a; b", a=a + c[groups], b=b, site=groups) == ()
    columns = {"a": a + c[groups], "b": b + d[groups], "site": groups}
    alike = "Rows with the same site are alike."
    assert misfits("a; b", **columns)[-1].message == (
        f"{alike} The p-value is then too low. Keep one row of each group, or use the groups' "
        "averages."
    )
    learned = cgstrong.learn(pd.DataFrame(columns))
    assert learned.warnings[-1].message == (
        f"{alike} Chance then looks like an edge, even in most resamples. To see which edges may "
        "be chance, learn again with `cluster='site', bootstrap=40`."
    )
    assert misfits("a; b", a=a.cumsum(), b=b.cumsum(), day=range(400))[-1].message == (
        "Rows that follow one another in day are alike. The p-value is then too low. Use the "
        "changes from row to row."
    )


def test_overlap_is_judged_on_a_curve_in_the_set():
    z, y = noise(2, 400)
    assert kinds("z", x=1.0 * (abs(z) > 0.7), y=y, z=z) == ["overlap"]


def test_an_instrument_is_weak_below_an_f_of_10():
    i, u, y = noise(3, 200)
    graph = cgstrong.loads("i -> x -> y <-> x", bidirected_as_hidden=True)

    def found(strength):
        frame = pd.DataFrame({"i": i, "x": strength * i + u, "y": y})
        return cgstrong.identify(graph, "x", "y", data=frame).warnings

    strength = tipping_point(found, 1, 0.1)
    slope, scores = slope_and_scores(strength * i + u, i)
    assert slope**2 / (scores @ scores) == near(10)
    assert found(strength)[0].message == (
        "i is a weak instrument for x: its first-stage F is 9.999, below 10. Its estimate may be "
        "biased, and its interval too narrow."
    )


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_a_bend_is_found_in_any_unit(unit):
    x, error = noise(2, 300)
    assert kinds(x=x * unit, y=abs(x) + error / 9) == ["curved"]
    assert [one.kind for one in misfits("x -> y", x=x * unit, y=abs(x) + error / 9)] == ["curved"]


@pytest.mark.parametrize(("nodes", "most"), [(2, 500_000), (100, 10_000), (501, 2000)])
def test_a_graph_is_checked_on_a_million_cells_and_2000_rows_at_least(monkeypatch, nodes, most):
    asked = []
    monkeypatch.setattr(model_checks, "sample_of", lambda table, most: asked.append(most))
    columns = {Variable(f"v{at}"): column for at, column in enumerate(noise(nodes, 5))}
    check_model(Table(columns, 5), parse("; ".join(v.name for v in columns)), is_learned=True)
    assert asked == [most]


def test_codes_that_move_the_estimate_only_by_chance_are_not_said_to_move_it():
    """The levels explain much of y, but the move is within two of its own errors."""
    z, (shift, own, error) = np.arange(240) % 40, noise(3, 240, 0)
    x, y = own + shift[z], error + 3 * shift[::-1][z]
    before, scores = slope_and_scores(y, x, z)
    after, others = slope_and_scores(y, x, *(z == code for code in range(1, 40)))
    assert np.linalg.norm(scores) < abs(after - before) < 2 * np.linalg.norm(others - scores)
    assert not any("As labels of groups" in w.message for w in warnings_of("z", x=x, y=y, z=z))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_columns_that_rank_bends_are_orthonormal_and_leave_out_the_line(unit):
    values = np.r_[np.nan, noise(1, 99)[0] * unit]
    bends = model_checks._bends(values)
    assert bends.T @ bends == pytest.approx(np.eye(4))
    assert np.nan_to_num([values / unit, values * 0 + 1]) @ bends == pytest.approx(0, abs=1e-9)


def test_ties_in_time_are_sought_in_all_rows_of_a_sampled_table(monkeypatch):
    monkeypatch.setattr(model_checks, "_MOST_CELLS", 0)
    a, b = noise(2, 2500).cumsum(axis=1)
    last = misfits("a; b", a=a, b=b, day=range(2500))[-1]
    assert (last.kind, last.columns) == ("dependent_rows", ("day",))


def test_flexible_is_never_advised_once_it_is_passed():
    z, own, error = noise(3, 600)
    x = own * (z + 2)
    assert kinds("z", x=x, y=x * z + error, z=z)[0] == "curved"
    assert warnings_of("z", {"flexible": True}, x=x, y=x * z + error, z=z) == ()

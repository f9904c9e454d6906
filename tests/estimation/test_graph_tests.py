"""`fit` and `independences` on rows with curves, clusters and unequal variances."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import cgstrong
from cgstrong import DataError, Moments, fit, independences, loads
from cgstrong.gaussian import goodness
from tests.conftest import CORPUS, needs_corpus, noise

FORK = loads("x <- z -> y")
SCHOOL = np.arange(1000) // 25


def curved(seed):
    z, x, y = noise(3, 1000, seed)
    return pd.DataFrame({"z": z, "x": z**2 + x, "y": np.cos(2 * z) + y})


def clustered(seed):
    z, x, y = noise(3, 1000, seed) + noise(3, 40, seed + 99)[:, SCHOOL]
    return pd.DataFrame({"z": z, "x": z + x, "y": z + y, "school": SCHOOL})


def uneven(seed):
    z, x, y = noise(3, 1000, seed)
    return pd.DataFrame({"z": z, "x": z + x * np.exp(z), "y": z + y * np.exp(z)})


def straight(seed, edge=lambda x, z: 0):
    z, x, y = noise(3, 1000, seed)
    return pd.DataFrame({"z": z, "x": z + x, "y": z + y + edge(z + x, z)})


def as_covariance(frame):
    return Moments.from_covariance(frame.columns, frame.cov(), len(frame))


@pytest.mark.parametrize("design", [curved, clustered, uneven])
def test_a_true_graph_stands_where_the_lines_would_reject_it(design):
    frames = list(map(design, range(20, 40)))
    assert sum(fit(FORK, as_covariance(frame[[*"xyz"]])).p < 0.05 for frame in frames) >= 7
    found = [fit(FORK, frame) for frame in frames]
    assert {one.pairs for one in found} == {1}
    assert sum(one.p < 0.01 for one in found) <= 1
    assert [one.p for one in independences(FORK, frames[0])] == [pytest.approx(found[0].p)]


@pytest.mark.parametrize(
    ("parents", "shape"),
    [
        ("uv", lambda u: 2 * np.exp(1.5 * u[0]) + u[1]),
        ("u", lambda u: np.sin(2 * u[0])),
        ("uvw", lambda u: u.prod(axis=0)),
        ("uvw", lambda u: 2 * u.max(axis=0)),
    ],
)
def test_a_sharp_curve_that_two_nodes_share_is_no_edge_but_hides_none(parents, shape):
    graph, rejected = loads("; ".join(f"x <- {one} -> y" for one in parents)), []
    for seed, slope in (8, 0), (12, 0), (23, 0), (1, 0.5):
        *causes, x, y = noise(len(parents) + 2, 800, seed)
        shared = shape(np.array(causes))
        columns = {"x": shared + 0.4 * x, "y": shared + 0.4 * (y + slope * x)}
        found = independences(graph, pd.DataFrame({**dict(zip(parents, causes)), **columns}))
        rejected += [one.p < 0.01 for one in found if (one.x, one.y) == ("x", "y")]
    assert rejected == [False, False, False, True]


@pytest.mark.parametrize(
    "edge", [lambda x, z: 0.3 * x**2, lambda x, z: np.cos(x), lambda x, z: 0.4 * (x - z) * z]
)
def test_a_curved_edge_is_found(edge):
    for seed in range(3):
        frame = straight(seed, edge)
        found, (one,) = fit(FORK, frame, x="z", y="y"), independences(FORK, frame).rejected
        assert (found.p < 1e-4, one.curved, [*map(str, found.missing)]) == (True, True, ["x -- y"])


def test_where_the_line_holds_the_tests_are_those_of_the_covariance():
    graph = loads("a -> b -- c <- d; c -> e")
    for lacking in graph, loads("a -> b; d -> c -> e"):
        frame = pd.DataFrame(cgstrong.simulate(graph, 1000).rows, columns=graph.nodes)
        ours, plain = (fit(lacking, data) for data in (frame, as_covariance(frame)))
        assert (ours.pairs, ours.p) == (None, pytest.approx(plain.p))
        ours, plain = (
            [one.p for one in independences(lacking, d)] for d in (frame, as_covariance(frame))
        )
        assert ours == pytest.approx(plain)


def test_a_true_chain_graph_stands_with_clusters():
    """Its claims are those of a component too, which take the neighbors' parents."""
    graph = loads("a -> b -- c -- d <- e; c -> f")
    frame = pd.DataFrame(cgstrong.simulate(graph, 1000).rows, columns=graph.nodes).assign(g=SCHOOL)
    found = fit(graph, frame, cluster="g")
    assert (found.pairs, found.clustered_by, found.p > 0.05) == (10, ("g",), True)
    assert fit(loads("a -> b -> c -> d <- e; c -> f"), frame, cluster="g").p < 0.01


def test_the_interactions_of_categories_are_no_edge():
    a, b, c = noise(3, 3000) > 0
    x, y = (a ^ b ^ c) ^ (noise(2, 3000, 1) > 1)
    frame = pd.DataFrame({"a": a, "b": b, "c": c, "x": x, "y": y})
    assert fit(loads("{a b c} -> {x y}"), frame).p > 0.05


def test_a_category_is_tested_with_unequal_variances():
    """The rare levels come with the noisy rows."""

    def frame(seed):
        z, (draw, y) = np.arange(1000) < 200, noise(2, 1000, seed)
        levels = np.where(z & (draw > 0), np.where(draw > 0.7, "p", "q"), "r")
        return pd.DataFrame({"z": z, "g": levels, "y": y * np.where(z, 5, 1)})

    graph, frames = loads("g <- z -> y"), list(map(frame, range(20)))
    assert sum(fit(graph, one).p < 0.01 for one in frames) <= 1
    assert fit(graph, frames[0].assign(y=frames[0].y + 5 * (frames[0].g == "p"))).p < 1e-3


def test_clusters_are_named_found_or_turned_off_and_the_errors_follow():
    frame = clustered(0)
    found = fit(FORK, frame)
    assert (found.clustered_by, found.p) == (("school",), fit(FORK, frame, cluster="school").p)
    assert fit(FORK, frame, cluster=False).clustered_by == ()
    theirs = smf.ols("x ~ z", frame).fit(cov_type="cluster", cov_kwds={"groups": SCHOOL})
    assert found.edges[0].stderr == pytest.approx(theirs.bse["z"], rel=0.06)


def test_few_clusters_are_a_warning():
    frame = straight(0).assign(g=np.arange(1000) % 9, h=np.arange(1000) % 10)
    assert independences(FORK, frame, cluster="h").warnings == ()
    for function in fit, independences:
        with pytest.raises(DataError, match="only 9 clusters by g, so the tests can miss"):
            function(FORK, frame, cluster="g", strict=True)


def test_of_many_pairs_the_likeliest_are_tested_and_all_are_corrected_for(monkeypatch):
    columns = dict(zip("abcdefgh", noise(8, 500)))
    frame, graph = (
        pd.DataFrame({**columns, "h": columns["h"] + columns["f"] ** 2}),
        loads("\n".join(columns)),
    )
    whole = fit(graph, frame)
    monkeypatch.setattr("cgstrong.estimation.fit_of_rows._MOST_TESTED", 1)
    part = fit(graph, frame)
    assert (part.p, part.pairs, [*map(str, part.missing)]) == (whole.p, 28, ["f -- h"])


def test_the_text_says_how_it_tested(cli, put):
    put("d.csv", clustered(0).to_csv(index=False))
    put("g.txt", "z -> x\ny")
    assert cli("fit", "g.txt", "--data", "d.csv", code=1).stdout.splitlines()[1:3] == [
        "Each pair without an edge was tested, in a way that allows for curves, unequal variances "
        "and clusters by school.",
        "The p-value is the least of 2, with Bonferroni's correction.",
    ]
    found = json.loads(cli("fit", "g.txt", "--data", "d.csv", "-f", "json", code=1).stdout)
    assert (found["pairs"], found["clustered_by"]) == (2, ["school"])
    put("d.csv", straight(0, lambda x, z: x**2).to_csv(index=False))
    lines = cli("independences", "-", "--data", "d.csv", stdin="x <- z -> y", code=1).stdout
    assert "The p-value is that of a curved relation for x and y." in lines.splitlines()


@pytest.mark.parametrize("edges", ["g -> x -> y <- z", "z -> g -- x <- y", "z -> g -- x -- y"])
def test_a_node_at_a_time_gives_the_same_fit(monkeypatch, edges):
    z, g, x, y = noise(4, 500)
    levels = np.digitize(z + g, [-1, 0, 1])
    frame = pd.DataFrame({"z": z, "g": levels, "x": x + levels + y, "y": y + z / 5})
    data = cgstrong.read_data(frame, categorical="g")
    data = Moments(data.names, data.covariance, samples=500, variables=data.variables)
    newton = fit(loads(edges), data)
    monkeypatch.setattr(goodness, "_MOST_FOR_NEWTON", 0)
    blocks = fit(loads(edges), data)
    assert blocks.deviance == pytest.approx(newton.deviance, abs=1e-5)
    for ours, theirs in zip(blocks.edges, newton.edges, strict=True):
        assert ours.estimate == pytest.approx(theirs.estimate, abs=1e-4)
        assert 0.99 * theirs.stderr < ours.stderr < 1.5 * theirs.stderr


def test_a_category_of_500_levels():
    site, (x, y) = np.arange(3000) % 500, noise(2, 3000)
    x += noise(1, 500, 1)[0][site]
    frame = pd.DataFrame({"site": [f"s{n}" for n in site], "x": x, "y": x + y})
    found = fit(loads("site -> x -> y"), frame)
    assert (found.df, len(found.edges), found.p > 0.01) == (499, 500, True)


@needs_corpus
@pytest.mark.parametrize(("name", "code"), [("curved", 0), ("clu", 0), ("missed", 1)])
@pytest.mark.parametrize("command", ["fit", "independences"])
def test_the_tables_that_misled(cli, command, name, code):
    data = Path(CORPUS, f"defaults/learned/fit_{name}.csv")
    lead = cli(command, "-", "--data", data, stdin="x <- z -> y", code=code).stdout
    assert ("not reject" in lead or "reject none" in lead) == (code == 0)

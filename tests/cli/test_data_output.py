"""The exact output of the commands on data, from covariances whose effects are known."""

import json

import numpy as np
import pytest
from scipy.stats import t

from tests.conftest import csv_rows

# z -> x -> y <- z and w -> y. The class leaves x -- z open, so the sets are {} and {z}.
CONFOUNDED = "z -> x -> y <- z; w -> y"


def table_of(names, rows):
    return "\n".join(",".join(map(str, row)) for row in [names, *rows])


def confounded(x_on_y, z_on_y):
    """With unit noise, adjusting for z gives `x_on_y`, and not doing so adds half `z_on_y`."""
    z, noise, w, own = np.eye(4)
    x = z + noise
    loadings = np.array([w, x, x_on_y * x + z_on_y * z + w + own, z])
    return table_of("wxyz", loadings @ loadings.T)


def with_correlations(names, correlations, rows):
    """Return a table whose sample correlations are exactly those given."""
    noise = np.random.default_rng(0).normal(size=(rows, len(names)))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0] * (rows - 1) ** 0.5
    return table_of(names, white @ np.linalg.cholesky(correlations).T)


@pytest.fixture
def bound(cli, put):
    def run(x_on_y, z_on_y, *more):
        put("cov", confounded(x_on_y, z_on_y))
        return cli("adjust", "-", "-x", "x", "--covariance", "cov", *more, stdin=CONFOUNDED).stdout

    return run


@pytest.mark.parametrize(
    ("weights", "bounds", "verdict", "words"),
    [
        ((1, 1), [1, 1.5], "sign", "1.000 or 1.500"),
        ((-1, -1), [-1.5, -1], "sign", "-1.500 or -1.000"),
        ((1, -4), [-1, 1], "neither", "-1.000 or 1.000"),
    ],
)
def test_verdicts(bound, weights, bounds, verdict, words):
    found = json.loads(bound(*weights, "-y", "y", "-f", "json"))
    assert (found["bounds"], found["verdict"], found["directed_path"]) == (bounds, verdict, True)
    assert bound(*weights, "-y", "y").startswith(f"The effect of x on y is {words}.\n")


@pytest.mark.parametrize(("sign", "word"), [(1, "0 or 0.6000"), (-1, "-0.6000 or 0")])
def test_zero_or_a_sign(cli, put, sign, word):
    put("cov", table_of("xy", [[1, 0.6 * sign], [0.6 * sign, 1]]))
    shown = cli("adjust", "-", "-x", "x", "-y", "y", "--covariance", "cov", stdin="x -- y").stdout
    assert shown.startswith(f"The effect of x on y is {word}.\n")


@pytest.mark.parametrize("level", [0.95, 0.5])
def test_effects_as_csv(bound, level):
    output = bound(1, 1, "-y", "y", "--samples", 103, "--level", level, "-f", "csv")
    rows = csv_rows(
        output, "treatment", "outcome", "members", "adjust", "effect", "stderr", "low", "high"
    )
    # The variances of y and of x that the set leaves.
    for row, (nodes, effect, y_left, x_left, freedom) in zip(
        rows, [("{}", 1.5, 2.5, 2, 101), ("{z}", 1, 2, 1, 100)], strict=True
    ):
        stderr = (y_left / x_left / freedom) ** 0.5
        reach = t.ppf((1 + level) / 2, freedom) * stderr
        wanted = effect, stderr, effect - reach, effect + reach
        assert row[:4] == ("x", "y", "maximal", nodes)
        assert list(map(float, row[4:10])) == pytest.approx(wanted, rel=1e-9)


def test_effects_as_a_table(bound):
    lines = bound(1, 1, "-y", "y", "--samples", 103, "--level", 0.9).splitlines()
    assert lines[:11] == [
        "The effect of x on y is 1.000 or 1.500.",
        "With sampling error, it is from 0.7652 to 1.685.",
        "The data cannot tell whether x causes z.",
        "This assumes that edges are causal wherever they can be, and that no confounder is "
        "missing.",
        "If a hidden confounder were as strong as z, there would be no bound on the estimate of "
        "1.000. One that explains 50.0% of the remaining variance of both x and y could remove it.",
        "",
        "adjust for  effect     90% interval",
        "nothing      1.500   1.315 to 1.685",
        "z            1.000  0.7652 to 1.235",
        "",
        "From 103 rows. Standard errors assume equal variances.",
    ]


def test_outcomes_are_ranked_by_the_sure_effect_and_then_the_possible_one(bound):
    output = bound(-1, -1, "-f", "csv")
    columns = "outcome", "answer", "role", "adjust", "effect", "bound_low", "bound_high"
    assert csv_rows(output, *columns) == [
        ("y", "several", "possible", "{}", "-1.5", "-1.5", "-1.0"),
        ("y", "several", "possible", "{z}", "-1.0", "-1.5", "-1.0"),
        ("z", "several", "possible", "{}", "0.5", "0.0", "0.5"),
        ("z", "several", "possible", "{z}", "0.0", "0.0", "0.5"),
        ("w", "zero", "estimate", "{}", "0.0", "0.0", "0.0"),
        ("w", "zero", "other_set", "{z}", "0.0", "", ""),
    ]
    assert [text.partition(". ")[0] for (text,) in csv_rows(output, "conclusion")[::2]] == [
        "The effect of x on y is -1.500 or -1.000",
        "The effect of x on z is 0 or 0.5000",
        "The effect of x on w is 0",
    ]


def test_known_edges_narrow_the_bounds(bound, put):
    found = json.loads(bound(1, 1, "-y", "y", "--known", put("known", "z -> x"), "-f", "json"))
    assert (found["bounds"], found["verdict"]) == ([1, 1], "identified")


def test_the_decimal_mark(ask, put):
    put("d.csv", "x;y\n1;1,002\n2;2,001\n3;3,003")
    for mark, effect in (("comma", 1.0005), ("point", 1000.5)):
        found = ask("adjust", "x -> y", "-x", "x", "-y", "y", "--data", "d.csv", "--decimal", mark)
        assert found["sets"][0]["effect"] == pytest.approx(effect)


def test_alpha(cli, put):
    put("d.csv", with_correlations("ab", [[1, 0.2], [0.2, 1]], 100))  # Fisher's z has p = 0.046
    learned = [cli("learn", "d.csv", "--alpha", a, "-f", "edges").stdout for a in (0.04, 0.05)]
    assert [text.partition("\n")[2] for text in learned] == ["a\nb\n", "a -- b\n"]


def test_max_conditioning_and_columns(cli, put):
    put("d.csv", with_correlations("abc", [[1, 0.6, 0.36], [0.6, 1, 0.6], [0.36, 0.6, 1]], 500))

    def learned(*options):
        return cli("learn", "d.csv", "-f", "edges", "--alpha", 0.01, *options).stdout.partition(
            "\n"
        )[2]

    assert learned("--max-conditioning", 0) == "a -- b\na -- c\nb -- c\n"
    assert learned("--max-conditioning", 1) == "a -- b\nb -- c\n"
    assert learned("--column", "a", "--column", "c") == "a -- c\n"


def test_an_outcome_that_no_path_reaches(bound):
    assert "\nNone of these graphs has a path of arrows from x to w.\n" in bound(1, 1, "-y", "w")
    rows = bound(1, 1).splitlines()[-3:]
    assert [row.split("]  ")[1] for row in rows] == ["sign only", "neither", "0: no path"]


def test_options_for_reading_data(cli, ask, put):
    rows = "1;1,002\n2;2,001\n3;3,003\n4;4,001\n5;5,004\n6;6,001\n9;"
    put("d.csv", f"жар;y\n{rows}".encode("cp1251"))
    options = "--encoding", "cp1251", "--decimal", "comma"
    assert cli("learn", "d.csv", "-f", "edges", "--alpha", 0.01, *options).stdout.endswith(
        "}\ny -- жар\n"
    )
    found = ask("adjust", "жар -> y".encode("cp1251"), "-x", "жар", "--data", "d.csv", *options)
    assert (found["samples"], found["dropped"]) == (6, 1)


def test_overruled_tests_are_listed(cli, put):
    """Neighbors on a path alone are correlated, so the tests find three triplexes in a row."""
    correlations = np.eye(5) + np.diag([0.5, 0.5, 0.4, 0.2], 1) + np.diag([0.5, 0.5, 0.4, 0.2], -1)
    put("d.csv", with_correlations("abcde", correlations, 2000))
    result = cli("learn", "d.csv", "--alpha", 0.01, "-f", "json")
    assert json.loads(result.stdout)["conflicts"] == [["c", "d", "e"]]
    assert "they were overruled on (c, d, e)\n" in result.stderr


def test_an_identified_effect_does_not_depend_on_how_close_the_estimates_are(cli, put):
    u, w, x, y = np.random.default_rng(0).normal(size=(4, 200))
    put("d.csv", table_of("twxy", np.column_stack([u, w, u + x, u + x + w + y])))
    asked = "adjust", "-", "-x", "x", "-y", "y", "--data", "d.csv"
    assert "Each set estimates that same effect. The estimates differ by sampling error.\n" in (
        cli(*asked, stdin="t -> x -> y <- w").stdout
    )


def test_a_proven_zero_is_zero_in_every_format(cli, ask, put):
    put("cov", table_of("xy", [[1, 0.05], [0.05, 1]]))
    asked = "-x", "x", "--covariance", "cov", "--samples", 100
    found = ask("adjust", "x\ny", *asked, "-y", "y")
    assert (found["bounds"], found["sets"][0]["effect"], found["contradicted"]) == (
        [0, 0],
        0.05,
        False,
    )
    for command in "adjust", "identify":
        words = command, "-", *asked, "-y", "y"
        assert cli(*words, stdin="x\ny").stdout.startswith("The effect of x on y is 0")
        rows = cli(*words, "-f", "csv", stdin="x\ny").stdout
        assert csv_rows(rows, "answer", "effect", "stderr", "p") == [("zero", "0.0", "", "")]


def test_a_zero_that_rests_on_a_line(cli, ask, put):
    put("cov", table_of("abxy", [[1, 0, 1, 0], [0, 1, 0, 1], [1, 0, 2, 0.6], [0, 1, 0.6, 2]]))
    asked, graph = (
        ("-x", "x", "-y", "y", "--covariance", "cov", "--samples", 103),
        "a -> x -- y <- b",
    )
    found = ask("adjust", graph, *asked)
    assert (found["interval"], found["sets"][0]["interval"], found["sets"][0]["stderr"]) == (
        None,
    ) * 3
    assert (found["if_arrow"]["adjust"], found["if_arrow"]["effect"]) == (["a"], 0.6)
    assert cli("adjust", "-", *asked, stdin=graph).stdout.splitlines() == [
        "The effect of x on y is 0.",
        "This holds in every equivalent graph, if no confounder is missing.",
        "None of these graphs has a path of arrows from x to y. This rests on x -- y being "
        "correlated noise, and no arrow.",
        "If the edge were x -> y, the effect would be 0.6000 (95% interval 0.3459 to 0.8541).",
        "",
        "From 103 rows. Standard errors assume equal variances.",
    ]


def test_adjust_points_to_identify(cli):
    for repeated in (("-x", "x", "-x", "z"), ("-x", "x", "-y", "y", "-y", "z")):
        assert "`identify`" in cli("adjust", "-", *repeated, stdin=CONFOUNDED, code=2).stderr
    noted = cli("adjust", "-", "-x", "x", "-y", "y", stdin=CONFOUNDED).stderr
    assert "one of these rows is right, and we cannot tell which" in noted
    assert "identify" not in cli("adjust", "-", "-x", "x", "-y", "y", stdin="x -- y").stderr


def test_an_effect_of_0_leaves_the_outcome_as_it_is(cli, put):
    put("d.csv", "x,y\n" + "-1,-2\n1,2\n-1,0\n1,0\n" * 25)
    asked = "-x", "x", "-y", "y", "--data", "d.csv", "--linear", "--at", 2, "-f", "csv"
    rows = cli("adjust", "-", *asked, stdin="x; y").stdout
    zero, against = csv_rows(rows, "role", "effect", "mean", "sd")
    assert (zero[:3], float(zero[3]) ** 2) == (("estimate", "0.0", "0.0"), pytest.approx(200 / 99))
    assert (against[0], float(against[1]), against[2:]) == (
        "against_zero",
        pytest.approx(1),
        ("", ""),
    )


def test_a_ranking_that_is_cut_short_lists_its_sets_and_no_number(bound):
    assert csv_rows(bound(1, 1, "--limit", 1, "-f", "csv"), "answer", "adjust", "effect") == [
        ("unknown", "{}", "")
    ]


def test_the_data_against_a_0_name_their_levels(cli, put):
    put("d.csv", "x,y\n" + "".join(f"{'abc'[n % 3]},{n % 3 * 9 + n % 2}\n" for n in range(60)))
    asked = "-x", "x", "-y", "y", "--data", "d.csv"
    lines = cli("identify", "-", *asked, stdin="x; y").stdout.splitlines()
    assert [line.partition(" (")[0] for line in lines[1:3]] == [
        "For x = b against a, they give 9.000",
        "For x = c against a, they give 18.00",
    ]
    assert (
        "the slope of x = c against a is 18.00" in cli("adjust", "-", *asked, stdin="x; y").stdout
    )


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le"])
def test_the_advice_on_a_tables_encoding_leaves_the_graph_alone(cli, put, encoding):
    put(
        "d.csv",
        ("größe,y\n" + "".join(f"{n},{2 * n + n % 2}\n" for n in range(40))).encode(encoding),
    )
    words, graph = ("identify", "-", "-x", "größe", "-y", "y", "--data", "d.csv"), "größe -> y"
    refused = cli(*words, stdin=graph, code=2).stderr
    assert refused.endswith(" (--encoding would hold for the graph too)\n")
    assert f"--data-encoding {encoding}" in refused
    shown = cli(*words, "--data-encoding", encoding, stdin=graph).stdout
    assert shown.startswith("Effect of größe on y: 2.002")

"""What the options mean, in the cases where Python and the shell once differed or said nothing."""

import inspect
import pydoc
import warnings

import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong import CgstrongError, CgstrongWarning, Edge, Knowledge, UsageError
from cgstrong.api.options import groups
from cgstrong.api.options.keywords import options_of
from cgstrong.data.options import Reading
from cgstrong.estimation.options import EstimateOptions
from cgstrong.formats.document import ReadOptions
from cgstrong.learning.learner import Learner
from tests.graphs import parse
from tests.options.cases import table

CHAIN = parse("a -> b -> c")
DATA = table()
ASKED = "-x", "x", "-y", "y"


def notes_of(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments, **options)
    return [str(one.message) for one in caught if "no effect" in str(one.message)]


def test_knowledge_is_text_a_file_a_graph_or_edges(put):
    path = put("k.txt", "a -> b")
    for edges in "a -> b", str(path), path, [path], parse("a -> b"), [("a", "b")], Edge("a", "b"):
        counts = [
            cgstrong.count_members(CHAIN, **{key: edges}) for key in ("known", "require", "forbid")
        ]
        assert counts == [1, 1, 5]
    assert cgstrong.count_members(CHAIN, require=["b -> a", ("b", "c")]) == 1


def test_a_name_is_no_knowledge(cli):
    with pytest.raises(
        UsageError, match="`require` takes edges such as 'a -> b', or a file; 'ab' is"
    ):
        cgstrong.count_members(CHAIN, require="ab")
    refused = cli("strong", "-", "--require", "ab", stdin="a -> b", code=2).stderr
    assert (
        refused == "cgstrong: --require takes edges such as 'a -> b', or a file; 'ab' is neither\n"
    )


@pytest.mark.parametrize("line", ["a -- b", parse("a -- b"), [Edge("a", "b", "undirected")]])
def test_a_line_cannot_be_forbidden(line):
    with pytest.raises(CgstrongError, match="only arrows can be forbidden, not a -- b"):
        cgstrong.count_members(CHAIN, forbid=line)


def test_a_comma_splits_names_unless_the_whole_is_one():
    for tiers in ["a,b", "c"], [["a", "b"], "c"], [["a, b"], ["c"]]:
        assert cgstrong.count_members(CHAIN, "maximal", tier=tiers) == 2
    assert cgstrong.count_members(CHAIN, "maximal", known=Knowledge(tiers=["a,b", "c"])) == 2
    graph = parse('"a,b" -> x -> y; a -> x; b -> x')
    for latent, wanted in ("a,b", ("a,b",)), ("b,a", ("a", "b")), ('"a,b",a', ("a", "a,b")):
        assert cgstrong.identify(graph, "x", "y", latent=latent).latent == wanted
    with pytest.raises(cgstrong.UnknownNodeError):
        cgstrong.identify(graph, [""], "y")


def test_a_comma_splits_columns_unless_the_whole_is_one(put):
    def levels(frame, **options):
        return {one.name for one in cgstrong.read_data(frame, **options).variables if one.is_wide}

    frame = pd.DataFrame({"a": DATA.z, "b": DATA.group % 3, "a,b": DATA.group % 4})
    for source in frame, put("d.csv", frame.to_csv(index=False)), put("p", frame.to_parquet()):
        assert levels(source, categorical="a,b") == {"a,b"}
        assert levels(source, categorical="b,a") == {"a", "b"}
    with pytest.raises(UsageError, match="a cannot be both categorical and numeric"):
        levels(frame, categorical="b,a", numeric="a")
    path = put("e.csv", DATA.assign(**{"v,z": DATA.w}).to_csv(index=False))
    assert cgstrong.estimate_effect(path, "x", "y", "z,v").adjust == ("v", "z")
    assert cgstrong.estimate_effect(path, "x", "y", "v,z").adjust == ("v,z",)


@pytest.mark.parametrize("name", ["frequencies", "weights"])
def test_two_columns_for_one_option_are_refused(cli, put, name):
    put("d.csv", DATA.to_csv(index=False))
    words = "identify", "-", *ASKED, "--data", "d.csv", f"--{name}", "group", f"--{name}"
    refused = cli(*words, "z", stdin="x -> y", code=2).stderr
    assert refused == f"cgstrong: --{name} takes one column, and was given group and z\n"
    assert cli(*words, "group", stdin="x -> y").stdout == cli(*words[:-1], stdin="x -> y").stdout
    with pytest.raises(UsageError, match="takes one column, and was given group and z"):
        cgstrong.estimate_effect(DATA, "x", "y", **{name: ["group", "z"]})


def test_two_references_for_one_column_are_refused():
    with pytest.raises(UsageError, match="takes one level of z, and was given 0 and 1"):
        cgstrong.read_data(DATA, reference=["z=0", "z=1"])


def test_the_last_format_wins_with_a_note(cli):
    words = "convert", "-", "-f", "json", "-f", "edges"
    result = cli(*words, stdin="a -> b")
    assert (result.stdout, result.stderr) == (
        "a -> b\n",
        "note: --format is given more than once, and only the last counts\n",
    )
    assert cli(*words, "-q", stdin="a -> b").stderr == ""


def test_a_misspelt_keyword_is_named_with_the_nearest():
    with pytest.raises(TypeError, match=r"there is no option 'lattent'; did you mean latent\?"):
        cgstrong.adjust(CHAIN, "a", lattent="c")
    with pytest.raises(TypeError, match=r"there is no option 'clusters'; did you mean cluster\?"):
        cgstrong.identify(CHAIN, "a", "b", clusters="c")


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("treatment", "did you mean x?"),
        ("drop_column", "did you mean drop?"),
        ("matrix", "it belongs to `read` and `as_graph`"),
        ("alpha", "help(fit) lists those that there are"),
    ],
)
def test_a_keyword_that_is_no_slip_gets_no_wild_guess(name, hint):
    with pytest.raises(TypeError) as caught:
        cgstrong.fit(CHAIN, DATA, **{name: 1})
    assert str(caught.value) == f"there is no option {name!r}; {hint}"


def test_every_function_with_options_names_the_nearest():
    for function in filter(inspect.isfunction, map(cgstrong.__getattr__, cgstrong.__all__)):
        parameters = inspect.signature(function).parameters.values()
        for name in [p.name for p in parameters if p.default is not p.empty][-1:]:
            with pytest.raises(TypeError, match=f"did you mean {name}"):
                function(**{f"{name}s": 1})


def test_a_covariance_file_is_passed_as_data():
    with pytest.raises(TypeError, match="pass the file as `data`, with `covariance=True`"):
        cgstrong.identify(CHAIN, "a", "b", covariance="cov.csv")


def test_several_known_files_add_up(cli, put):
    put("1.txt", "b -> a")
    put("2.csv", ",b,c\nb,0,1\nc,0,0")
    words = "enumerate", "-", "--count", "--known", "1.txt", "--known", "2.csv"
    result = cli(*words, "--matrix", "row-to-column", stdin="a -> b -> c")
    assert (result.stdout, result.stderr) == ("1\n", "")
    with pytest.raises(CgstrongError, match="`read_knowledge` takes options for reading"):
        cgstrong.count_members(CHAIN, known=["1.txt", "2.csv"])


def test_commas_in_references_and_in_the_set_of_separated(ask):
    found = cgstrong.read_data(DATA, ["t", "z"], reference="z=2,t=True").variables
    assert [one.levels[0] for one in found] == ["True", "2"]
    assert ask("separated", "a -> b -> c -> d", "a", "d", "--given", "b,c")["given"] == ["b", "c"]


def test_reasons_that_a_format_has_no_room_for(cli):
    for name in "tetrad", "dagitty", "mermaid", "html", "dot", "csv", "edges", "graphml":
        plain, result = (
            cli("strong", "-", "-f", name, *more, stdin="a -> b") for more in ((), ["--explain"])
        )
        assert (plain.stdout == result.stdout) == ("--explain has no effect" in result.stderr)


def test_keywords_show_in_help_with_their_types_and_defaults():
    parameters = inspect.signature(cgstrong.identify).parameters
    assert (parameters["level"].default, parameters["level"].annotation) == (0.95, float)
    assert "cluster: Rows that share a value" in pydoc.render_doc(cgstrong.identify)


@pytest.mark.parametrize("kind", [Reading, ReadOptions, Learner, EstimateOptions])
def test_the_records_have_the_declared_defaults(kind):
    declared = options_of(groups.BoundsOptions, groups.GraphReading)
    own = {name: value for name, value in kind._field_defaults.items() if name in declared}
    assert own == {name: declared[name].default for name in own}
    assert len(own) > 5


def test_an_option_that_is_off_is_named_as_it_was_typed(cli):
    result = cli("identify", "-", "-x", "a", "-y", "b", "--linear", stdin="a -> b")
    assert "<stdin>: note: --linear has no effect without --data\n" in result.stderr


def test_a_default_is_no_option_given():
    assert notes_of(cgstrong.identify, CHAIN, "a", "b", flexible=None, level=0.95, sheet=None) == []


COVARIANCE = cgstrong.Moments.from_covariance(["x", "y"], [[1, 0.5], [0.5, 1]])
LINE = parse("x -- y")


@pytest.mark.parametrize(
    ("function", "arguments", "options", "note"),
    [
        (
            "identify",
            (LINE, "x", "y"),
            {"data": DATA, "columns": ["no"]},
            "`columns` has no effect here",
        ),
        (
            "identify",
            (LINE, "x", "y"),
            {"each_set": True},
            "`each_set` has no effect without `data`",
        ),
        (
            "identify",
            (LINE, "x", "y"),
            {"level": 0.9, "flexible": 1},
            "`level` and `flexible` have no",
        ),
        (
            "adjust",
            (LINE, "x", "y", "all"),
            {"loose": True},
            "`members` has no effect with `loose=True`",
        ),
        ("independences", (LINE,), {"alpha": 0.1}, "`alpha` has no effect without `data`"),
        (
            "estimate_effect",
            (DATA, "x", "y"),
            {"samples": 9},
            "`samples` has no effect without `cov",
        ),
        ("estimate_effect", (DATA, "x", "y"), {"sheet": 1}, "`sheet` has no effect on a DataFrame"),
        (
            "estimate_effect",
            (DATA, "x", "y"),
            {"categorical": "z"},
            "`categorical` has no effect on z,",
        ),
        (
            "estimate_effect",
            (COVARIANCE, "x", "y"),
            {"level": 0.9},
            "`level` has no effect without `sam",
        ),
        ("estimate_effect", (COVARIANCE, "x", "y"), {"strict": True}, "`strict` has no effect, as"),
        ("learn", (DATA[["x", "y"]], 0.1), {"seed": 1}, "`seed` has no effect without `bootstrap`"),
        (
            "count_members",
            (LINE,),
            {"tier": np.array([["x", "y"]])},
            "`tier` has no effect with only",
        ),
        ("loads", ("a -> b",), {"header": False}, "`header=False` has no effect on this input"),
        ("loads", ("a -> b",), {"names": "id"}, "`names='id'` has no effect on this input"),
        ("as_graph", (LINE,), {"nodes": "ab"}, "`nodes` has no effect, as this is no matrix"),
    ],
)
def test_an_option_without_effect_gets_one_note(function, arguments, options, note):
    (said,) = notes_of(getattr(cgstrong, function), *arguments, **options)
    assert said.startswith(note)


def test_an_option_for_reading_is_noted_for_a_file_but_not_within_a_folder(cli, put):
    put("in/a.txt", "a -> b")
    words = "--matrix", "row-to-column"
    assert (
        "--matrix row-to-column has no effect on this input"
        in cli("info", "in/a.txt", *words).stderr
    )
    assert "no effect" not in cli("info", "in", *words).stderr
    assert "no effect without a directory" in cli("info", "in/a.txt", "--include", "*").stderr


def test_a_learned_graph_has_the_same_warnings_once_it_is_stored():
    group, (p, q, a, b) = np.arange(800) // 20, np.random.default_rng(0).normal(size=(4, 800))
    frame = pd.DataFrame({"id": group, "p": a[group] + p / 9, "q": b[group] + q / 9})
    with pytest.warns(CgstrongWarning, match="Rows with the same id are alike"):
        learned = cgstrong.learn(frame)
    stored = cgstrong.dumps(learned)
    assert cgstrong.loads(stored).learned.warnings == learned.warnings


def test_a_cluster_without_resamples_says_what_it_does():
    with pytest.warns(
        CgstrongWarning, match="without `bootstrap`, `cluster` only leaves its column out"
    ):
        assert cgstrong.learn(DATA[["x", "y", "group"]], cluster="group").graph.nodes == ("x", "y")

"""What holds for every public name."""

import ast
import inspect
import re
from itertools import count

import networkx as nx
import pytest

import cgstrong
from cgstrong import CgstrongError, Moments, TimeLimitError, UsageError
from cgstrong.cli.main import main
from cgstrong.support.suggestions import in_the_shell, option
from tests.conftest import ROOT
from tests.graphs import parse

PUBLIC = {name: getattr(cgstrong, name) for name in cgstrong.__all__}
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if inspect.isfunction(thing)}
EDGES = [("A", "C"), ("B", "C"), ("C", "D")]
COVARIANCE = [[1, 0, 1, 2], [0, 1, 1, 2], [1, 1, 3, 6], [2, 2, 6, 13]]
# A good value for each required parameter, by its name.
GOOD = {
    **dict.fromkeys(
        ("graph", "pattern", "first", "second", "found", "truth", "old", "new"),
        cgstrong.ChainGraph((), EDGES),
    ),
    **dict.fromkeys(("x", "a", "source", "upper"), "A"),
    **dict.fromkeys(("y", "b", "target", "lower"), "C"),
    "data": Moments.from_covariance(["A", "B", "C", "D"], COVARIANCE, 1000),
    "size": 2,
    "rows": 2,
}


def required(function):
    parameters = inspect.signature(function).parameters.values()
    return [p.name for p in parameters if p.default is p.empty and p.kind != p.VAR_KEYWORD]


def call(function, **changed):
    needed = [
        *required(function),
        *(["x", "y"] if function in (cgstrong.identify, cgstrong.adjust) else []),
    ]
    arguments = {name: GOOD.get(name) for name in needed}
    result = function(**{**arguments, **changed})
    return list(result) if hasattr(result, "__next__") else result


def taking(*parameters):
    chosen = [
        pytest.param(function, parameter, id=f"{name}-{parameter}")
        for name, function in FUNCTIONS.items()
        for parameter in inspect.signature(function).parameters
        if parameter in parameters
        if set(required(function)) <= {*GOOD, parameter}
        if name not in ("split", "read_data", "read_covariance")
    ]
    return pytest.mark.parametrize(("function", "parameter"), chosen)


@taking("graph", "pattern", "first", "second", "found", "truth", "old", "new")
def test_a_foreign_graph_gives_the_same_answer(function, parameter):
    ours, theirs = call(function), call(function, **{parameter: nx.DiGraph(EDGES)})
    if function.__name__.startswith("to_"):
        ours, theirs = cgstrong.as_graph(ours), cgstrong.as_graph(theirs)
    elif function is cgstrong.simulate:
        ours, theirs = ours.rows.tolist(), theirs.rows.tolist()
    assert ours == theirs


@taking(
    *GOOD, "known", "members", "time_limit", "progress", "path", "content", "level", "at", "seed"
)
def test_a_wrong_type_raises_our_own_error(function, parameter):
    with pytest.raises(CgstrongError):
        call(function, **{parameter: {"not": [object()]}})


def test_the_error_says_what_is_accepted():
    with pytest.raises(UsageError, match=r"networkx, pydot, pgmpy .* not str; use read for a file"):
        cgstrong.strong_edges("graph.dot")
    with pytest.raises(TypeError, match="no option 'matrx'"):
        cgstrong.loads("a -> b", matrx="row-to-column")
    with pytest.raises(UsageError, match="pairs of names"):
        cgstrong.ChainGraph(directed=[("a", "b", "c")])


@taking("time_limit")
def test_the_time_limit_covers_the_whole_call(function, parameter, monkeypatch):
    monkeypatch.setattr("cgstrong.support.clock.time.monotonic", count(step=100).__next__)
    with pytest.raises(TimeLimitError):
        call(function, time_limit=50)


def test_one_limit_is_shared_by_the_steps_of_effect_bounds(monkeypatch):
    clock = count()
    monkeypatch.setattr("cgstrong.support.clock.time.monotonic", clock.__next__)  # a second a tick
    call(cgstrong.effect_bounds, members="all", time_limit=10**6)
    ticks = next(clock) - 1
    call(cgstrong.effect_bounds, members="all", time_limit=ticks)
    with pytest.raises(TimeLimitError):
        call(cgstrong.effect_bounds, members="all", time_limit=ticks - 1)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_gives_parameters_errors_cost_a_reference_and_an_example(name):
    text = FUNCTIONS[name].__doc__
    assert re.findall(r"(?m)^ +(Args|Raises|Cost|Reference):", text) == [
        "Args",
        "Raises",
        "Cost",
        "Reference",
    ]
    assert f"{name}(" in text.partition(">>>")[2]
    arguments = text.partition("Args:")[2].partition("Raises:")[0]
    described = re.findall(
        r"\w+", " ".join(re.findall(r"(?m)^(?: {4}| {8})(\w[\w, ]*):", arguments))
    )
    assert sorted(described) == sorted(inspect.signature(FUNCTIONS[name]).parameters)


def test_classes_have_an_example_and_errors_share_a_base():
    for kind in filter(inspect.isclass, PUBLIC.values()):
        if not issubclass(kind, Exception):
            assert ">>>" in kind.__doc__
        elif not issubclass(kind, Warning):
            assert issubclass(kind, CgstrongError)


def nodes_in(folder):
    for path in (ROOT / "cgstrong" / folder).rglob("*.py"):
        yield from ((path, node) for node in ast.walk(ast.parse(path.read_text("utf-8"))))


def test_the_command_line_reads_no_private_attribute():
    private = [
        (path.name, node.attr)
        for path, node in nodes_in("cli")
        if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr)
        if node.attr not in ("_replace", "_asdict", "_fields", "_make", "_exit")
        if ast.unparse(node.value) != "self"
    ]
    assert private == []


def test_only_the_command_line_names_flags():
    flags = [
        (path.name, node.value)
        for path, node in nodes_in("")
        if isinstance(node, ast.Constant) and re.search(r"(?:^| )--[a-z]{2}", str(node.value))
        if "cli" not in path.relative_to(ROOT).parts
        and path.name != "suggestions.py"
        and "report" not in path.relative_to(ROOT).parts
    ]
    assert flags == []


def test_each_option_in_a_message_is_a_flag():
    commands = [main.get_command(None, name) for name in main.list_commands(None)]
    flags = {flag for one in commands for p in one.params for flag in (*p.opts, *p.secondary_opts)}
    named = set()
    for _, node in nodes_in(""):
        called = ast.unparse(node.func) if isinstance(node, ast.Call) else None
        if called == "option" and isinstance(node.args[0], ast.Constant):
            named.add((node.args[0].value, ast.unparse(node.args[-1]) == "False"))
        if called == "suggestion":
            named.update((word.arg, False) for word in node.keywords if word.arg)
    with in_the_shell():
        spelled = {option(name, False if is_off else None) for name, is_off in named}
    assert len(spelled) > 20
    assert spelled <= flags


def test_the_same_message_names_a_parameter_or_a_flag(cli):
    with pytest.raises(CgstrongError, match=r"pass `bidirected_as_undirected=True`; in Python"):
        parse("a <-> b")
    refused = cli("strong", "-", stdin="a <-> b", code=2)
    assert refused.stderr.endswith("pass --bidirected-as-undirected\n")

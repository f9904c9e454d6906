"""Programs rely on the order and the defaults of arguments, so a change to one must be meant."""

import dataclasses
import inspect
from pathlib import Path

import pytest

import cgstrong
from cgstrong import Moments, loads

PUBLIC = {name: getattr(cgstrong, name) for name in cgstrong.__all__}
DATA = Moments.from_covariance(["x", "y"], [[1, 0.5], [0.5, 1]], 1000)


def line_for(name, thing):
    """Keywords may come in any order, and those whose default is empty are left out."""
    parameters = inspect.signature(thing).parameters.values()
    shown = [
        p.name if p.default is p.empty else f"{p.name}={p.default!r}"
        for p in parameters
        if p.kind == p.POSITIONAL_OR_KEYWORD
    ]
    keywords = sorted(
        f"{p.name}={p.default!r}"
        for p in parameters
        if p.kind == p.KEYWORD_ONLY and p.default not in (None, ())
    )
    return f"{name}({', '.join([*shown, *['*'] * bool(keywords), *keywords])})"


def signatures():
    for name, thing in sorted(PUBLIC.items()):
        is_record = dataclasses.is_dataclass(thing) or hasattr(thing, "_fields")
        if inspect.isfunction(thing) or is_record:
            yield line_for(name, thing)


def test_the_order_and_the_defaults_of_arguments():
    stored = Path(__file__).with_name("signatures.txt").read_text("utf-8")
    assert list(signatures()) == stored.splitlines()


@pytest.mark.parametrize("kind", [*filter(dataclasses.is_dataclass, PUBLIC.values())])
def test_no_result_can_be_changed(kind):
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(object.__new__(kind), dataclasses.fields(kind)[0].name, None)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("identify", ("-x", "x", "-y", "y", "-f", "text")),
        ("adjust", ("-x", "x", "-y", "y", "-f", "text")),
        ("plan", ("-f", "text")),
        ("independences", ()),
        ("fit", ("--covariance", "c.csv", "--samples", 1000)),
    ],
)
def test_a_result_shows_itself_as_the_command_does(cli, put, command, words):
    put("c.csv", "x,y\n1,0.5\n0.5,1")
    asked = {"x": "x", "y": "y"} if "-x" in words else {"data": DATA} if command == "fit" else {}
    shown = repr(getattr(cgstrong, command)(loads("x -> y"), **asked))
    assert shown.splitlines()[0] in cli(command, "-", *words, stdin="x -> y").stdout.splitlines()

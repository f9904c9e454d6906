"""The options that commands share."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeVar

import click

from cgstrong.api.options.groups import (
    BoundsOptions,
    Facts,
    GraphReading,
    IdentifyOptions,
    Learning,
    LearnOptions,
)
from cgstrong.api.options.keywords import options_of, parsed
from cgstrong.api.options.kinds import probability
from cgstrong.formats.document import ReadOptions
from cgstrong.formats.writing import FORMATS, PICTURES, format_of
from cgstrong.support.suggestions import flag_of, negated

_F = TypeVar("_F", bound=Callable[..., Any])
_Decorator = Callable[[_F], _F]

PAPER_FORMATS = ("latex", "markdown")
GRAPH_FORMATS = tuple(name for name in FORMATS if name not in ("html", "text", *PAPER_FORMATS))
CLASS_FORMATS = (*GRAPH_FORMATS, "html")  # the page explores the class that a result stands for
REPORT_FORMATS = ("table", "json", "jsonl", "csv")
TEXT_FORMATS = ("text", *REPORT_FORMATS)  # text is the default on a terminal
# More results than anyone reads, and longer than most wait. Each can be lifted.
DEFAULT_LIMIT = 10_000
DEFAULT_SECONDS = 60
MOST_DRAWN = 100  # members on a sheet, by default
_DECLARED = options_of(GraphReading, BoundsOptions, LearnOptions, IdentifyOptions)
# The declared options that commands take together, and `--help` lists together.
KNOWN = tuple(options_of(Facts))
READING = tuple(name for name in options_of(GraphReading) if name != "bidirected_as_hidden")
LEARNING = tuple(name for name in options_of(Learning) if name != "jobs")
SPELLING = (
    "samples",
    "categorical",
    "numeric",
    "reference",
    "missing",
    "drop",
    "sheet",
    "decimal",
    "comments",
    "derive",
    "where",
)
_MODEL = ("weights", "frequencies", "flexible", "among", "level")
ESTIMATING = ("errors", "cluster", "no_cluster", *_MODEL, "strict")
# Inputs are not checked here: in a batch, a bad one is reported and the rest go on.
FILE = click.Path(allow_dash=True, readable=False)


class Settings(NamedTuple):
    """The shared options of one run. Those that a command lacks keep these defaults."""

    format: str
    read: Mapping[str, Any]  # the options for reading a graph file
    output: str | None = None
    out_dir: str | None = None
    check: bool = False
    force: bool = False
    jobs: int = 1
    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    quiet: bool = False
    pdag: bool = False
    keep_attributes: bool = False
    time_limit: float | None = None
    limit: int | None = None
    strict: bool = False
    gives_graphs: bool = False  # whether --check can read the results back as graphs
    is_batch: bool = False
    has_knowledge_files: bool = False
    data_name: str | None = None  # what messages call the data that go with a graph


class FormatChoice(NamedTuple):
    """What `-f` gives: the format that the user named, if any, and those of the command."""

    named: str | None
    formats: Sequence[str]
    default: str


def settings_from(given: Mapping[str, Any]) -> tuple[Settings, dict[str, Any]]:
    """Return the shared options, checked, and those of the command's own that were used."""
    own = {key: value for key, value in given.items() if value not in (None, ())}
    if own.pop("no_cluster", False):
        if "cluster" in own:
            raise click.UsageError("Use --cluster or --no-cluster, not both.")
        own["cluster"] = False
    if own.get("pdag") and own.get("chain"):
        raise click.UsageError("Use --pdag or --chain, not both.")
    read = {key: own.pop(key) for key in ReadOptions._fields if key in own}
    options = {key: own.pop(key) for key in Settings._fields if key in own}
    named, formats, default = options.pop("format")
    if options.get("output") == "-":
        options["output"] = None
    output, out_dir = options.get("output"), options.get("out_dir")
    if output and out_dir:
        raise click.UsageError("Use -o or --out-dir, not both.")
    if "" in (output, out_dir):
        raise click.UsageError("The output path is empty.")
    if options.get("check") and not (output or out_dir):
        raise click.UsageError("--check compares with files, so it needs -o or --out-dir.")
    if options.get("force") and not out_dir:
        raise click.UsageError("--force needs --out-dir.")
    if options.get("force") and options.get("check"):
        raise click.UsageError("--check writes nothing, so it cannot go with --force.")
    extension, implied = os.path.splitext(output or "")[1], format_of(output or "")
    if extension and not (implied or named):
        raise click.UsageError(
            f"{extension} names no format that is written; use -f {'|'.join(formats)}."
        )
    if implied == "table" and default != "table":
        implied = "edges"  # a graph saved as .txt should read back
    if extension.lower() == ".tex" and "latex" in formats:
        implied = "latex"
    if "text" in formats and not (output or out_dir) and sys.stdout.isatty():
        default = "text"
    name = named or implied or default
    if name not in formats:
        raise click.UsageError(
            f"This answer cannot be written as {name}; use -f {'|'.join(formats)}."
        )
    if name in PAPER_FORMATS and "latex" in formats and not own.keys() & {"data", "covariance"}:
        raise click.UsageError(f"{name} gives a table of estimates, so it needs --data.")
    if options.get("keep_attributes") and name not in ("dot", *PICTURES):
        raise click.UsageError("--keep-attributes needs -f dot, svg, png or pdf.")
    return Settings(name, read, **options), own


def finite(_context: click.Context, _option: click.Parameter, value: float | None) -> float | None:
    """Refuse nan and inf, which click takes for numbers."""
    if value is not None and not math.isfinite(value):
        raise click.BadParameter(f"{value} is not a finite number.")
    return value


def together(*decorators: _Decorator[Any]) -> _Decorator[Any]:
    """Make one decorator of several, which `--help` lists in this order."""

    def apply(function: _F) -> _F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def repeatable(*names: str, metavar: str, text: str) -> _Decorator[Any]:
    """An option that can be given several times."""
    return click.option(*names, multiple=True, metavar=metavar, help=f"{text} Can be repeated.")


def whole_number(
    flag: str, metavar: str, text: str, least: int = 0, **more: Any
) -> _Decorator[Any]:
    """An option that takes a count, or a seed."""
    return click.option(flag, type=click.IntRange(least), metavar=metavar, help=text, **more)


def declared(*names: str) -> _Decorator[Any]:
    """The flags for some options that the library declares, with its parsers."""
    return together(*map(_flag, names))


def _flag(name: str) -> _Decorator[Any]:
    one, flag = _DECLARED[name], flag_of(name)

    def checked(_context: click.Context, _option: click.Parameter, value: Any) -> Any:
        value = (list(value) or None) if isinstance(value, tuple) else value
        return parsed(_DECLARED, {name: value}).get(name)

    text, kind = one.help, dict[str, Any](type=one.shell_type, metavar=one.metavar)
    if one.shell_type is bool:
        if one.default is None:
            flag += f"/{negated(name)}"
        kind = {"is_flag": True, "default": None}
    elif one.shell_type is list:
        if one.metavar != "COLUMN":
            text += " Can be repeated."
        kind.update(type=str, multiple=True)
    elif one.choices:
        kind["type"] = click.Choice(one.choices)
        if one.choices[2:]:  # too long for the left column
            text, kind["metavar"] = f"{text[:-1]}: {', '.join(one.choices)}.", "NAME"
    elif one.default:
        text += f" By default {one.default:g}."
    flags = ("-j", flag) if name == "jobs" else (flag,)
    return click.option(*flags, name, callback=checked, help=text, **kind)


def writing(formats: Sequence[str], default: str) -> _Decorator[Any]:
    """The options for one result."""
    usual = f"text on a terminal, else {default}" if "text" in formats else default
    return together(
        click.option(
            "-f",
            "--format",
            type=click.Choice(formats),
            metavar="NAME",
            help=f"Output format (default {usual}): {', '.join(formats)}.",
            callback=lambda _context, _option, named: FormatChoice(named, formats, default),
        ),
        click.option(
            "-o",
            "--output",
            type=FILE,
            metavar="FILE",
            help="Write to this file. Its extension picks the format, unless -f does.",
        ),
        click.option(
            "--check",
            is_flag=True,
            help="Write nothing; say what has changed since the stored results, and exit 1.",
        ),
        click.option("-q", "--quiet", is_flag=True, help="No notes and no progress."),
    )


out_dir = together(
    click.option(
        "--out-dir",
        type=click.Path(file_okay=False),
        metavar="DIR",
        help="Write one result for each graph, in the same folders as the inputs.",
    ),
    click.option(
        "--force", is_flag=True, help="With --out-dir, replace files that cgstrong did not write."
    ),
)
folders = together(
    repeatable("--include", metavar="GLOB", text="In directories, read just the files that match."),
    repeatable(
        "--exclude", metavar="GLOB", text="In directories, skip the files and folders that match."
    ),
    declared("jobs"),
)
_batch = together(click.argument("paths", nargs=-1, required=True, type=FILE), out_dir, folders)
# `cli/typed.py` turns it into an argument before click sees it.
_typed = click.option(
    "-e",
    "typed",
    multiple=True,
    expose_value=False,
    metavar="GRAPH",
    help="A graph in place of a path, as in '{age sex} -> {x y}; x -> y'.",
)
known = declared(*KNOWN)
clustering = together(
    declared("cluster"),
    click.option(
        "--no-cluster",
        is_flag=True,
        default=None,
        help="Take the rows as independent, though a column puts alike rows into groups.",
    ),
)
estimating = together(declared("errors"), clustering, declared(*_MODEL, "strict"))
sources = together(
    click.option("--data", type=FILE, metavar="FILE", help="A table of measurements."),
    click.option(
        "--covariance", type=FILE, metavar="FILE", help="A covariance matrix, in place of --data."
    ),
    click.option(
        "--data-encoding", metavar="NAME", help="The data's encoding, if the graph has another."
    ),
    declared(*SPELLING),
)
keep_attributes = click.option(
    "--keep-attributes",
    is_flag=True,
    help="Carry a DOT input's labels, positions and styles into DOT and pictures.",
)
treatments = repeatable(
    "-x", "--treatment", "x", metavar="X", text="A cause (default: dagitty's exposures)."
)
outcomes = repeatable("-y", "--outcome", "y", metavar="Y", text="An outcome (default: dagitty's).")
latent = repeatable("--latent", metavar="U", text="A node without data.")
selected = repeatable(
    "--selected", metavar="S", text="The data hold only units chosen by S (default: dagitty's)."
)
limit = whole_number(
    "--limit",
    "N",
    f"Stop after N results; 0 for all. By default, stop after {DEFAULT_LIMIT:,} and exit 3.",
)
time_limit = click.option(
    "--time-limit",
    type=click.FloatRange(0),
    callback=finite,
    metavar="SECONDS",
    help="The most time for each input; 0 for no limit. By default, searches stop after 60.",
)


def on_graphs(formats: Sequence[str], default: str) -> _Decorator[Any]:
    """The inputs and the options of a command that takes any number of graphs."""
    return together(_typed, writing(formats, default), _batch, declared(*READING))


def on_one_graph(formats: Sequence[str], default: str) -> _Decorator[Any]:
    """The options of a command that takes one, as its argument `path`."""
    return together(_typed, writing(formats, default), declared(*READING))


def alpha(text: str) -> _Decorator[Any]:
    """The level of a test of the graph."""
    return click.option(
        "--alpha",
        type=float,
        default=0.01,
        callback=lambda _context, _option, value: probability(value, "alpha"),
        metavar="A",
        help=f"{text} (default 0.01).",
    )


def members(default: str) -> _Decorator[Any]:
    """The option for the kind of member."""
    return click.option(
        "--members",
        type=click.Choice(("all", "maximal", "minimal")),
        help=f"All equivalent graphs, or those with the most or fewest arrows (default {default}).",
    )


def one_node(role: Literal["treatment", "outcome"], advice: str, text: str = "") -> _Decorator[Any]:
    """-x or -y. It is refused if repeated, where click would keep the last in silence."""

    def only(
        _context: click.Context, _option: click.Parameter, values: Sequence[str]
    ) -> str | None:
        if len(set(values)) > 1:
            raise click.BadParameter(f"it is given more than once; {advice}.")
        return values[0] if values else None

    letter, marked = ("x", "exposure") if role == "treatment" else ("y", "outcome")
    text = text or f"The {role} (default: dagitty's {marked})."
    names = f"-{letter}", f"--{role}", letter
    return click.option(*names, multiple=True, callback=only, metavar=letter.upper(), help=text)


def effect(text: str) -> _Decorator[Any]:
    """-x and -y, for a command that needs neither."""
    advice = "ask about one effect at a time"
    return together(
        one_node("treatment", advice, text),
        one_node("outcome", advice, "The outcome of that effect."),
    )

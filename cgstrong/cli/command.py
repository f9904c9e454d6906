"""Make a command of the function that answers for one input, and arrange its `--help`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial, wraps
from importlib import import_module
from typing import Any

import click

from cgstrong.cli.batch.runner import KNOWLEDGE_FILES, run
from cgstrong.cli.options import ESTIMATING, KNOWN, READING, SPELLING
from cgstrong.cli.status import Status
from cgstrong.cli.typed import with_typed_graphs
from cgstrong.report.answer import Answer
from cgstrong.support.errors import UsageError
from cgstrong.support.streams import TypedGraph

# By the option's keyword. `make docs` gives these once, not under each command.
SHARED = {
    "What you know": KNOWN,
    "Reading data": ("data_encoding", *SPELLING),
    "Estimates": ESTIMATING,
    "Output": ("output", "keep_attributes", "check", "quiet"),
    "Many files, and time": ("out_dir", "force", "include", "exclude", "jobs", "time_limit"),
    "Reading files": READING,
}
OWN = "Options"
# Of the shared options, those that `-h` shows.
_MAIN = ("tier", "require", "output", "out_dir", "check")
_IS_WINDOWS = os.name == "nt"


class Command(click.Command):
    """A command whose options stand under headings: its own `groups` too, if it has many.

    `--help` shows them all, and `-h` only those under the first heading, with a few shared ones.
    """

    def __init__(
        self, *args: Any, groups: Mapping[str, Sequence[str]] | None = None, **more: Any
    ) -> None:
        super().__init__(*args, **more)
        self._groups = {OWN: (), **(groups or {}), **SHARED}
        text = "Show only the main options."
        brief = {"is_flag": True, "is_eager": True, "expose_value": False, "help": text}
        self._brief = click.Option(["-h"], callback=self._show_main_options, **brief)  # type: ignore[arg-type]

    def get_help_option_names(self, ctx: click.Context) -> list[str]:
        """Leave `-h` to the short help."""
        return ["--help"]

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        """Return the options, with both kinds of help last."""
        return [*super().get_params(ctx), self._brief]

    def _show_main_options(self, ctx: click.Context, _option: click.Parameter, is_on: bool) -> None:
        if not is_on or ctx.resilient_parsing:
            return
        formatter = ctx.make_formatter()
        self.format_usage(ctx, formatter)
        self.format_help_text(ctx, formatter)
        others = {name for names in self._groups.values() for name in names}.difference(_MAIN)
        main = (p for p in self.params if isinstance(p, click.Option) and p.name not in others)
        with formatter.section("Main options"):
            formatter.write_dl([*filter(None, (option.get_help_record(ctx) for option in main))])
        formatter.write_paragraph()
        formatter.write_text(f"{ctx.command_path} --help lists all options.")
        click.echo(formatter.getvalue().rstrip("\n"))
        ctx.exit()

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Note each option that takes one value and got several, as click keeps only the last."""
        if not ctx.resilient_parsing:
            args = with_typed_graphs(args, self.params)
        given = Counter(self.make_parser(ctx).parse_args(list(args))[2])
        rest = super().parse_args(ctx, args)
        for option, times in given.items() if not ctx.params.get("quiet") else ():
            if (
                times > 1
                and isinstance(option, click.Option)
                and not (option.multiple or option.is_flag)
            ):
                flag = max(option.opts, key=len)
                click.echo(
                    f"note: {flag} is given more than once, and only the last counts", err=True
                )
        return rest

    def option_groups(self, ctx: click.Context) -> Iterator[tuple[str, list[tuple[str, str]]]]:
        """Yield each heading that has options, with their names and texts."""
        groups: dict[str, list[tuple[str, str]]] = {heading: [] for heading in self._groups}
        headings = {name: heading for heading, names in self._groups.items() for name in names}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                groups[headings.get(option.name or "", OWN)].append(record)
        return ((heading, records) for heading, records in groups.items() if records)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the groups."""
        for heading, records in self.option_groups(ctx):
            with formatter.section(heading):
                formatter.write_dl(records)


def as_command(
    settle: Callable[[dict[str, Any]], None] | None = None,
    *,
    groups: Mapping[str, Sequence[str]] | None = None,
    takes_hidden_causes: bool = False,
    gives_graphs: bool = False,
) -> Callable[[Callable[..., Answer]], Command]:
    """Return a decorator that makes a command with a function's name, options and docstring.

    Its inputs are the argument `paths`, or else the one file `path`. Before any is read, `settle`
    checks the options against each other, and may change them. `groups` are headings for `--help`.
    """

    def decorate(answer: Callable[..., Answer]) -> Command:
        @wraps(answer)
        def callback(**given: Any) -> Status:
            if _IS_WINDOWS:
                _expand_paths(given)
            if "data" in given:
                _settle_data(given)
            given["gives_graphs"] = gives_graphs
            if settle:
                settle(given)
            if takes_hidden_causes:
                given["bidirected_as_hidden"] = True
            takes_one = "paths" not in given
            paths = [_one_file(given.pop("path"))] if takes_one else given.pop("paths")
            job = partial(_answer, answer.__module__, answer.__name__)
            return run(job, paths, given, takes_one)

        name = answer.__name__.rstrip("_")
        return click.command(name, cls=Command, groups=groups)(callback)

    return decorate


def _answer(module: str, name: str, *arguments: Any, **asked: Any) -> Answer:
    """Call a command's function. It cannot be pickled itself, as the command took its name."""
    answer: Answer = getattr(import_module(module), name).callback.__wrapped__(*arguments, **asked)
    return answer


def _expand_paths(given: dict[str, Any]) -> None:
    """Expand ~, variables and wildcards in paths, which Windows' shells leave to the program."""
    for parameter in click.get_current_context().command.params:
        name = parameter.name or ""
        if not (
            given.get(name) and (isinstance(parameter.type, click.Path) or name in KNOWLEDGE_FILES)
        ):
            continue
        if not isinstance(given[name], str):
            given[name] = [path for pattern in given[name] for path in _matches(pattern)]
        elif len(paths := _matches(given[name])) == 1:
            given[name] = paths[0]
        else:
            raise UsageError(f"{given[name]} matches {len(paths):,} files, but must name one")


def _matches(pattern: str) -> list[str]:
    from glob import glob

    if isinstance(pattern, TypedGraph):
        return [pattern]
    path = os.path.expandvars(os.path.expanduser(pattern))
    return sorted(glob(path, recursive=True)) or [path]


def _one_file(path: str) -> str:
    if path != "-" and os.path.isdir(path):
        raise UsageError(f"{path} is a directory, but this command takes one file")
    return path


def _settle_data(given: dict[str, Any]) -> None:
    """Check --data and --covariance against each other, and spell them as the library does.

    `data` then names the file, of either kind, and `covariance` tells whether it is a matrix.
    """
    if given["data"] and given["covariance"]:
        raise click.UsageError("Use --data or --covariance, not both.")
    path, graphs = given["data"] or given["covariance"], given["paths"]
    if path == "-" and (graphs[1:] or any(map(os.path.isdir, graphs))):
        raise click.UsageError("Standard input can be read only once, not for several graphs.")
    given.update(data=path or None, covariance=bool(given["covariance"]) or None)

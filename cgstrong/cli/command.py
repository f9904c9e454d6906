"""Make a command of the function that answers for one input."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial, wraps
from importlib import import_module
from typing import Any

import click

from cgstrong.cli.batch.runner import KNOWLEDGE_FILES, run
from cgstrong.cli.help import Command
from cgstrong.cli.status import Status
from cgstrong.report.answer import Answer
from cgstrong.support.errors import UsageError

_IS_WINDOWS = os.name == "nt"


def as_command(
    settle: Callable[[dict[str, Any]], None] | None = None,
    *,
    groups: Mapping[str, Sequence[str]] | None = None,
    takes_hidden_causes: bool = False,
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
            if settle:
                settle(given)
            if takes_hidden_causes:
                given["bidirected_as_hidden"] = True
            paths = given.pop("paths") if "paths" in given else [_one_file(given.pop("path"))]
            return run(partial(_answer, answer.__module__, answer.__name__), paths, given)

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

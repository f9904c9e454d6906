"""Make a command of the function that answers for one input."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any

import click

from cgstrong.cli.batch.runner import run
from cgstrong.cli.help import Command
from cgstrong.cli.status import Status
from cgstrong.errors import UsageError
from cgstrong.report.answer import Answer


def as_command(
    answer: Callable[..., Answer],
    settle: Callable[[dict[str, Any]], None] | None = None,
    *,
    groups: Mapping[str, Sequence[str]] | None = None,
    takes_hidden_causes: bool = False,
) -> Command:
    """Return the command that has the options and the docstring of `answer`, and its module's name.

    Its inputs are the argument `paths`, or else the one file `path`. Before any is read, `settle`
    checks the options against each other, and may change them. `groups` are headings for `--help`.
    """

    @wraps(answer)
    def callback(**given: Any) -> Status:
        if "data" in given:
            _settle_data(given)
        if settle:
            settle(given)
        if takes_hidden_causes:
            given["bidirected_as_hidden"] = True
        paths = given.pop("paths") if "paths" in given else [_one_file(given.pop("path"))]
        return run(answer, paths, given)

    name = answer.__module__.rpartition(".")[2]
    return click.command(name, cls=Command, groups=groups)(callback)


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

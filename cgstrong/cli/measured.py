"""The options that give measurements."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import click

from cgstrong.cli import options
from cgstrong.cli.options import FILE

spelling = options.declared(
    "samples", "categorical", "numeric", "reference", "missing", "sheet", "decimal"
)
sources = options.together(
    click.option("--data", type=FILE, metavar="FILE", help="A table of measurements."),
    click.option(
        "--covariance", type=FILE, metavar="FILE", help="A covariance matrix, in place of --data."
    ),
    spelling,
)
estimating = options.declared(
    "errors", "cluster", "weights", "flexible", "among", "level", "strict"
)


def settle(given: dict[str, Any], graphs: Sequence[str] = ()) -> None:
    """Check these options against each other, and spell them as the library does.

    `data` then names the file, of either kind, and `covariance` tells whether it is a matrix.
    """
    if given["data"] and given["covariance"]:
        raise click.UsageError("Use --data or --covariance, not both.")
    path = given["data"] or given["covariance"]
    if path == "-" and (graphs[1:] or any(map(os.path.isdir, graphs))):
        raise click.UsageError("Standard input can be read only once, not for several graphs.")
    given.update(data=path or None, covariance=bool(given["covariance"]) or None)

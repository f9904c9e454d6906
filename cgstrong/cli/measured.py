"""The options that give measurements."""

from __future__ import annotations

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

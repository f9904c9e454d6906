"""The options that give measurements."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import click

from cgstrong.cli import options
from cgstrong.cli.options import FILE

samples = click.option(
    "--samples",
    type=click.IntRange(1, 10**15),
    metavar="N",
    help="The number of rows behind --covariance.",
)
spelling = options.together(
    options.repeatable("--categorical", metavar="NAME", text="Read this column as categories."),
    options.repeatable(
        "--numeric", metavar="NAME", text="Read this column as numbers, and never leave it out."
    ),
    options.repeatable(
        "--reference", metavar="COLUMN=LEVEL", text="The level that counts as 0 in that column."
    ),
    click.option("--sheet", metavar="NAME", help="A workbook's sheet, by name or number."),
    click.option(
        "--decimal",
        type=click.Choice(("point", "comma")),
        help="The decimal mark of the numbers, if they do not show it.",
    ),
)
sources = options.together(
    click.option("--data", type=FILE, metavar="FILE", help="A table of measurements."),
    click.option(
        "--covariance", type=FILE, metavar="FILE", help="A covariance matrix, in place of --data."
    ),
    samples,
    spelling,
)
level = options.probability(
    "--level", 0.95, "P", "The level of the confidence intervals (default 0.95)."
)


cluster = click.option(
    "--cluster", metavar="COLUMN", help="Rows that share a value in this column may be dependent."
)
strict = click.option("--strict", is_flag=True, default=None, help="Exit 1 if there is a warning.")
estimating = options.together(
    click.option(
        "--errors",
        type=click.Choice(("robust", "classical")),
        help="Allow unequal variances (the default with rows), or do not.",
    ),
    cluster,
    click.option("--weights", metavar="COLUMN", help="A column of sampling weights."),
    click.option(
        "--flexible",
        is_flag=True,
        default=None,
        help="Allow curves and effect modifiers, and give the average effect.",
    ),
    level,
    strict,
)


def settle(given: dict[str, Any], graphs: Sequence[str] = ()) -> None:
    """Check these options against each other, and spell them as the library does.

    `data` then names the file, of either kind, and `covariance` tells whether it is a matrix.
    """
    if given["data"] and given["covariance"]:
        raise click.UsageError("Use --data or --covariance, not both.")
    if given["samples"] and not given["covariance"]:
        raise click.UsageError("--samples needs --covariance.")
    path = given["data"] or given["covariance"]
    if not path and (
        given["sheet"] or given["categorical"] or given["numeric"] or given["reference"]
    ):
        raise click.UsageError("--categorical, --numeric, --reference and --sheet need --data.")
    if path == "-" and (graphs[1:] or any(map(os.path.isdir, graphs))):
        raise click.UsageError("Standard input can be read only once, not for several graphs.")
    if not all("=" in pair for pair in given["reference"]):
        raise click.UsageError("--reference takes COLUMN=LEVEL, as in --reference arm=placebo.")
    given["reference"] = dict(pair.split("=", 1) for pair in given["reference"]) or None
    given.update(data=path or None, covariance=bool(given["covariance"]) or None)
    if not path:
        given["decimal"] = None

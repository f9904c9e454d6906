"""The options of the learner, which `learn` and `adjust --relearn` share."""

from __future__ import annotations

import click

from cgstrong.cli import options

learner = options.together(
    click.option(
        "--method",
        type=click.Choice(("score", "tests")),
        help="Search for the graph that fits best (the default), or test for independence.",
    ),
    click.option(
        "--dag", is_flag=True, default=None, help="Allow no correlated noise: learn a CPDAG."
    ),
    click.option(
        "--penalty",
        type=click.FloatRange(0, 1000, min_open=True),
        callback=options.finite,
        metavar="F",
        help="A factor on the cost of an edge (default 1). A higher one keeps fewer edges.",
    ),
    click.option(
        "--seed",
        type=click.IntRange(0),
        metavar="S",
        help="For the search and the resamples (default 0).",
    ),
    options.probability(
        "--alpha",
        None,
        "A",
        "Use tests, each at this level (default 0.01). A higher one keeps more edges.",
    ),
    click.option(
        "--max-conditioning",
        type=click.IntRange(0),
        metavar="N",
        help="Use tests that condition on at most N variables.",
    ),
)

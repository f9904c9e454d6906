"""The options that say what is known, and the one `Knowledge` that they add up to."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Mapping
from typing import Any

import click

import cgstrong
from cgstrong import Knowledge
from cgstrong.cli import options
from cgstrong.cli.messages import Messages
from cgstrong.cli.options import Settings
from cgstrong.cli.source import notes_on, opened
from cgstrong.errors import CgstrongError, UsageError
from cgstrong.notes import listening

stated = options.together(
    options.repeatable(
        "--tier",
        metavar="A,B",
        text="The nodes of one step in time, earliest first; '*' is all the others.",
    ),
    options.repeatable(
        "--require",
        metavar="EDGES",
        text="Edges that the graph has, as in 'a -> b', or a graph file.",
    ),
    options.repeatable(
        "--forbid",
        metavar="EDGES",
        text="Arrows that the graph lacks, as in 'a -> b', or a graph file.",
    ),
    click.option(
        "--known",
        type=options.FILE,
        metavar="FILE",
        help="A graph file of required edges, or Tetrad's knowledge file.",
    ),
)
experiment = options.repeatable(
    "--experiment",
    metavar="X",
    text="Add what setting X at random would show, if the drawing is true. X,Y sets both at once.",
)
known = options.together(stated, experiment)


def files_named(own: Mapping[str, Any]) -> list[str]:
    """Return the files that these options name."""
    listed = filter(_is_file, (*own.get("require", ()), *own.get("forbid", ())))
    return [*listed, *([own["known"]] if "known" in own else [])]


def take_knowledge(own: dict[str, Any], settings: Settings) -> None:
    """Replace these options by one `known`, if any was used. It is read once for a whole batch."""
    parts = [_read(own.pop("known"), "--known", settings)] if "known" in own else []
    for key in ("require", "forbid"):
        parts += [_read(value, f"--{key}", settings) for value in own.pop(key, ())]
    if tiers := own.pop("tier", None):
        rows = csv.reader(tiers, skipinitialspace=True)
        parts.append(Knowledge(tiers=[[name.strip() for name in row if name] for row in rows]))
    if parts:
        own["known"] = sum(parts[1:], parts[0])


def _is_file(value: str) -> bool:
    return value == "-" or os.path.exists(value)


def _read(value: str, option: str, settings: Settings) -> Knowledge:
    forbidden = option == "--forbid"
    with listening(notes_on(value, settings, Messages(quiet=True).say)):
        if option == "--known" or _is_file(value):
            return cgstrong.read_knowledge(opened(value), forbidden=forbidden, **settings.read)
        if not re.search("->|<-|--", value):
            raise UsageError(
                f"{option} takes edges such as 'a -> b', or a file; {value!r} is neither"
            )
        try:
            return cgstrong.read_knowledge(io.StringIO(value), forbidden=forbidden)
        except CgstrongError as error:
            raise UsageError(f"{option} {value!r}: {error.cause}") from None

"""The options that say what is known. Their files are read once for a whole batch."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, cast

from cgstrong.cli import options
from cgstrong.cli.messages import Messages
from cgstrong.cli.options import Settings
from cgstrong.cli.source import notes_on, opened
from cgstrong.notes import listening
from cgstrong.options.groups import Stated
from cgstrong.options.keywords import given_of, options_of
from cgstrong.options.knowledge import stated_knowledge

stated = options.declared(*options_of(Stated))
experiment = options.declared("experiment")
known = options.together(stated, experiment)


def files_named(own: Mapping[str, Any]) -> list[str]:
    """Return the files that these options name."""
    values = *own.get("require", ()), *own.get("forbid", ()), *own.get("known", ())
    return [value for value in values if value == "-" or os.path.exists(value)]


def take_knowledge(own: dict[str, Any], settings: Settings) -> None:
    """Replace these options by one `known`, if any was used."""
    given = {name: own.pop(name) for name in given_of(Stated, own)}
    for name in given.keys() - {"tier"}:
        given[name] = list(map(opened, given[name]))
    if given:
        with listening(notes_on("cgstrong", settings, Messages(quiet=True).say)):
            own["known"] = stated_knowledge(cast(Stated, {**settings.read, **given}))

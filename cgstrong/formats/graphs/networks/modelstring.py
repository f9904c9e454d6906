"""bnlearn's model strings, such as ``[A][B|A][C|A:B]``: each node, then its parents."""

from __future__ import annotations

import re

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.text import limits
from cgstrong.formats.text.lines import LineCounter, unexpected
from cgstrong.names import normalize, show, suggest


def read(text: str, builder: Builder) -> None:
    """Read a model string, bare or as R prints it."""
    limits.check_spellings(text, "[", ":")
    text = re.sub(r'^(\s*)\[1\] (?=")', r"\1", text)
    lines = LineCounter(text)
    families: dict[str, tuple[list[str], int]] = {}
    # The last group takes a little more stray text than the 40 characters that an error quotes.
    for found in re.finditer(r'\[([^\[\]|]*)(?:\|([^\[\]|]*))?\]|(?m:^#.*)|([^\s"].{0,40})', text):
        line = lines.at(found.start())
        if found[3]:
            raise unexpected(found[3], "[node] or [node|parents]", line)
        if found[1] is not None:
            parents = [] if found[2] is None else found[2].split(":")
            child, *parents = (normalize(name.strip()) for name in (found[1], *parents))
            if child in families:
                raise FormatError(f"{show(child)} is listed twice", line=line)
            families[child] = parents, line
    if not families:
        raise FormatError("there is no model string here")
    for child, (parents, line) in families.items():
        builder.node(child, line)
        for parent in parents:
            if parent not in families:
                cause = f"the parent {show(parent)} is not listed{suggest(parent, families)}"
                raise FormatError(cause, line=line)
            builder.edge(parent, Mark.FORWARD, child, line)

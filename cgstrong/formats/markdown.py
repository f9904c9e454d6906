"""Users' text in Markdown."""

from __future__ import annotations

import re

from cgstrong.support.wording import printable

# An underscore within a word is no markup. GitHub also makes links of addresses, and emoji of :x:.
_MARKUP = re.compile(r"[\\`*\[\]<>|~&#$@^]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=[wW]{3})\.")


def escaped(text: str) -> str:
    """Return Markdown that shows some text as it is, within a line or a cell."""
    return _MARKUP.sub(r"\\\g<0>", printable(text))


def as_code(text: str) -> str:
    """Return text as code. Within enough backticks, Markdown takes nothing for markup."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if "`" in text else f"{fence}{text}{fence}"

"""How a user's object shows itself.

The code for that lies in a higher layer. So these few imports point upwards, as exceptions that
pyproject.toml declares.
"""

from __future__ import annotations

from typing import Any


def as_html(result: object) -> str:
    """Show a graph or a result in a notebook."""
    from cgstrong.report.notebook import html_of

    return html_of(result)


def as_text(result: object) -> str:
    """Show a result at the prompt."""
    from cgstrong.report.notebook import text_of

    return text_of(result)


class Tabular:
    """A result that shows in a notebook, and has rows."""

    def _repr_html_(self) -> str:
        return as_html(self)

    def to_frame(self, *, compact: bool = False) -> Any:
        """Return a pandas DataFrame, with the rows that the command gives as CSV.

        A `compact` one is for reading: it has no empty column, and not the conclusion. If any
        rows have an estimate, it has just those.
        """
        from cgstrong.report.notebook import frame_of

        return frame_of(self, compact)


class Shown(Tabular):
    """One whose repr is its text: the answer first, in sentences."""

    def __repr__(self) -> str:
        return as_text(self)

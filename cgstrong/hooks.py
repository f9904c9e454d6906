"""What a user's object must do for itself, though the code for it lies in a higher layer.

The package's `__init__`, which stands above all layers, fills these in.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

# Converts a graph of another library to a `MixedGraph`. For anything else it returns None.
as_graph: Callable[[object], Any]
# Shows a graph or a result as "html", "text" or a "frame".
shown_as: Callable[[str, object], Any]


def as_html(result: object) -> str:
    """Show a graph or a result in a notebook."""
    return str(shown_as("html", result))  # noqa: F821


def as_text(result: object) -> str:
    """Show a result at the prompt."""
    return str(shown_as("text", result))  # noqa: F821


class Tabular:
    """A result that shows in a notebook, and has rows."""

    def _repr_html_(self) -> str:
        return as_html(self)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame, with the rows that the command gives as CSV."""
        return shown_as("frame", self)  # noqa: F821


class Shown(Tabular):
    """One whose repr is its text: the answer first, in sentences."""

    def __repr__(self) -> str:
        return as_text(self)

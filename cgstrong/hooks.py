"""What a user's object must do for itself, though the code for it lies in a higher layer."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any


def _later(module: str, name: str) -> Callable[[object], Any]:
    """Return a function that is imported only when it is called."""
    return lambda thing: getattr(import_module(f"cgstrong.{module}"), name)(thing)


# Converts a graph of another library to a `MixedGraph`. For anything else it returns None.
as_graph = _later("interop.door", "converted_if_graph")
# Each shows a graph or a result: in a notebook, as text, or as a DataFrame.
as_html: Callable[[object], str] = _later("report.notebook", "html_of")
as_text: Callable[[object], str] = _later("report.notebook", "text_of")
as_frame = _later("report.notebook", "frame_of")


class Tabular:
    """A result that shows in a notebook, and has rows."""

    def _repr_html_(self) -> str:
        return as_html(self)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame, with the rows that the command gives as CSV."""
        return as_frame(self)


class Shown(Tabular):
    """One whose repr is its text: the answer first, in sentences."""

    def __repr__(self) -> str:
        return as_text(self)

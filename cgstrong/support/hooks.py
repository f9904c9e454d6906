"""What the objects that users hold need from the folders above their own.

A result shows itself through `report/`, and a graph is built from another library's through
`formats/`. They call these functions, which the package's `__init__` supplies.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

text_of: Callable[[object], str]
html_of: Callable[[object], str]
frame_of: Callable[[object, bool], Any]
paper_of: Callable[[object, str], str]
converted_if_graph: Callable[[object], Any]

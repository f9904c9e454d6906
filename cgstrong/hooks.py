"""What a user's object must do for itself, though the code for it lies in a higher layer.

The package's `__init__`, which stands above all layers, fills these in.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

# Converts a graph of another library to a `MixedGraph`. For anything else it returns None.
as_graph: Callable[[object], Any]
# Shows a graph or a result in a notebook.
as_html: Callable[[object], str]

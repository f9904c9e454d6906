"""The words that an option takes, where both the options and the mathematics need their type."""

from typing import Literal

Among = Literal["all", "treated"]
Errors = Literal["robust", "classical"]
Method = Literal["score", "tests"]
Cluster = str | tuple[str, ...] | Literal[False] | None  # with None, the rows tell

"""Every error that cgstrong raises on purpose."""

from __future__ import annotations

from collections.abc import Sequence


class CgstrongError(Exception):
    """Base class. Prints as ``path:line: cause``, leaving out what is not known."""

    def __init__(self, cause: str, *, path: str | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path = path
        self.line = line

    def __str__(self) -> str:
        if self.path is None:
            return self.cause if self.line is None else f"line {self.line}: {self.cause}"
        place = self.path if self.line is None else f"{self.path}:{self.line}"
        return f"{place}: {self.cause}"


class GraphError(CgstrongError):
    """The graph is not what the operation needs."""


class CycleError(GraphError):
    """A semidirected cycle. ``cycle`` lists its nodes once each, and starts along an arrow."""

    def __init__(self, cause: str, cycle: Sequence[str] = ()) -> None:
        super().__init__(cause)
        self.cycle = tuple(cycle)


class UnknownNodeError(GraphError):
    """A name that is not a node of the graph."""


class KnowledgeError(CgstrongError):
    """No member agrees with what is known.

    ``conflict`` is a minimal set of facts that none agrees with: triples of a source, a target and
    a kind, "directed", "undirected" or "forbidden".
    """

    def __init__(self, cause: str, conflict: Sequence[tuple[str, str, str]] = ()) -> None:
        super().__init__(cause)
        self.conflict = tuple(conflict)


class FormatError(CgstrongError):
    """A file cannot be read, or a graph cannot be written in the format asked for."""


class NotAGraphError(FormatError):
    """A file is plainly something else than a graph, so a walk through a folder passes it over."""


class DataError(CgstrongError):
    """Measurements or a covariance matrix cannot give the answer."""


class MissingColumnError(DataError):
    """The data lack the columns in ``names``."""

    def __init__(self, cause: str, names: Sequence[str] = (), line: int | None = None) -> None:
        super().__init__(cause, line=line)
        self.names = tuple(names)


class UsageError(CgstrongError, ValueError):
    """An argument has a value that the operation does not take."""


class TimeLimitError(CgstrongError):
    """A search ran out of time. A count leaves a proven ``lower_bound``."""

    def __init__(self, cause: str, lower_bound: int | None = None) -> None:
        super().__init__(cause)
        self.lower_bound = lower_bound


class ArgumentTypeError(UsageError, TypeError):
    """An argument is of a type that the operation does not take."""


class CgstrongWarning(UserWarning):
    """Something that cgstrong had to decide or leave out: what the command line gives as a note."""

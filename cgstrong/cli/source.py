"""One input, as a command sees it: its graph, its limits, and its part of the exit code."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, BinaryIO, Final, Literal, TypeVar

import cgstrong
from cgstrong import ChainGraph, Document, MixedGraph, Provenance
from cgstrong.cli.messages import Messages
from cgstrong.cli.options import DEFAULT_LIMIT, DEFAULT_SECONDS, Settings
from cgstrong.cli.status import MORE_TIME, Status
from cgstrong.formats.document import Part, UnusedOption
from cgstrong.formats.patterns import note_kept
from cgstrong.formats.writing import PICTURES
from cgstrong.report.classes.graphs import Origin
from cgstrong.support.caveats import Caveat, fails
from cgstrong.support.clock import Budget, Progress
from cgstrong.support.errors import CgstrongError, NotAGraphError
from cgstrong.support.listing import Listing
from cgstrong.support.notes import Listener, warn
from cgstrong.support.streams import STDIN, TypedGraph

_T = TypeVar("_T")
# What a first look at an input gave, if that must be kept; or a graph that is in no file.
Taken = Part | Document | CgstrongError | Literal["absent"] | None
ABSENT: Final = "absent"  # a version that one of two folders lacks


def display_name(path: str) -> str:
    """Return what messages call an input."""
    return STDIN if path == "-" else path


def opened(path: str) -> str | BinaryIO:
    """Return a path as the library takes it: ``-`` is standard input."""
    return sys.stdin.buffer if path == "-" else path


def notes_on(path: str, settings: Settings, messages: Messages) -> Listener | None:
    """Return what prints the library's notes on one input, unless the run is quiet."""

    def note(text: str, line: int | None, other: str | None) -> None:
        messages.note(f"{other or display_name(path)}{f':{line}' if line else ''}", text)

    return None if settings.quiet else note


class Limits(Budget):
    """The one clock of all calls for an input. It says how to lift a limit that is reached.

    Only searches stop by it. The default limit spares other work, and --time-limit has a timer.
    """

    keeps_partial_lists = True

    def __init__(
        self, settings: Settings, say: Callable[[str], None], progress: Progress | None
    ) -> None:
        super().__init__(settings.time_limit, progress)
        self._settings, self._say = settings, say
        self.is_cut_short = False
        self.allow_searches(1)

    def allow_searches(self, count: int) -> None:
        """Unless the user set a limit, give the default time to each of some searches."""
        if self._settings.time_limit is None:
            self.seconds = DEFAULT_SECONDS * count

    def over(self, items: Iterable[_T]) -> Iterator[_T]:
        """Yield the items. Under the default limit, a listing takes as long as it needs."""
        return iter(items) if self._settings.time_limit is None else super().over(items)

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """Run a pass that only reports its progress, and takes none of the default time."""
        start, entered = self._start, time.monotonic()
        try:
            with Budget(None, self._progress).in_force():
                yield
        finally:
            if self._settings.time_limit is None:
                self._start = start + time.monotonic() - entered

    def out_of_time(self, text: str) -> None:
        """Say that the time ran out, and how to get more."""
        self.cut_short(f"{text}; {MORE_TIME}")

    def at_limit(self, limit: int, noun: str) -> None:
        """Say that a listing stopped. A limit that the user chose leaves the exit code alone."""
        if self._settings.limit is None:
            self.cut_short(
                f"stopped at the default limit of {limit:,} {noun}; "
                "raise it with --limit N, or lift it with --limit 0"
            )
        else:
            warn(f"stopped at --limit {limit}; there are more {noun}")

    def cut_short(self, text: str) -> None:
        """Say which limit was reached, and exit 3."""
        self._say(text)
        self.is_cut_short = True


class Source:
    """An input, which is read when it is first needed. It `is_named`, or was found in a folder."""

    def __init__(
        self, path: str, part: Taken, settings: Settings, budget: Limits, *, is_named: bool
    ) -> None:
        self._part = part
        self.path, self.settings, self.budget = path, settings, budget
        self.limit = DEFAULT_LIMIT if settings.limit is None else settings.limit
        self.learned: Provenance | None = None  # the record of an input, once it is read
        self.old: Source | None = None  # an earlier version of the same input
        self._is_named = is_named
        self.is_absent = part == ABSENT
        self._is_yes = True

    @property
    def exit_code(self) -> Status:
        """Its part of the exit code."""
        if not self._is_yes:
            return Status.NO
        return Status.CUT_SHORT if self.budget.is_cut_short else Status.DONE

    @cached_property
    def document(self) -> Document:
        """The file as read."""
        if isinstance(self._part, CgstrongError):
            raise self._part
        if isinstance(self._part, Document):
            return self._part
        return self._read(self._part or opened(self.path))

    @cached_property
    def graph(self) -> ChainGraph:
        """The chain graph."""
        return self._chain_graph(self.document)

    @property
    def mixed(self) -> MixedGraph:
        """The graph, chain graph or not."""
        return self.graph if self.settings.pdag else self.document.graph

    def converted(self) -> MixedGraph:
        """Return the graph to be written in another format."""
        if not self.settings.pdag:
            note_kept(self.document)
        return self.mixed

    def versions(self) -> tuple[ChainGraph | None, ChainGraph | None]:
        """Return the old graph and the new one. A side has none if only the other is a graph."""
        assert self.old
        graphs, refusal = [], CgstrongError("both files are absent")
        for source in self.old, self:
            try:
                graphs.append(None if source.is_absent else source.graph)
            except CgstrongError as error:
                error.path = error.path or display_name(source.path)
                if self._is_named or not isinstance(error, NotAGraphError):
                    raise
                graphs, refusal = [*graphs, None], error
        old, new = graphs
        if old is None and new is None:
            raise refusal
        return old, new

    def other_graph(self, path: str) -> ChainGraph:
        """Return the graph of a second input of the same run."""
        try:
            return self._chain_graph(self._read(opened(path)))
        except CgstrongError as error:
            error.path = error.path or display_name(path)
            raise

    @property
    def title(self) -> str | None:
        """The file's name without its folders, which differ from machine to machine."""
        is_file = self.path != "-" and not isinstance(self.path, TypedGraph)
        return os.path.basename(self.path) if is_file else None

    def origin(self, *, with_support: bool = False) -> Origin:
        """Return what this file adds to a result. Its support is only ever drawn."""
        is_drawn = with_support and self.settings.format in ("html", *PICTURES)
        kept = self.document.styles if self.settings.keep_attributes else None
        return Origin(self.title, kept, self.document if is_drawn else None, self.budget)

    def listing(self, results: Iterable[_T], noun: str) -> Listing[_T]:
        """Apply --limit and the time limit to a stream of results."""
        return Listing(results, noun, self.limit, self.budget)

    def streaming(self) -> dict[str, Any]:
        """Return the keywords for a function that takes `document`, and lists sets as a stream."""
        return {"pdag": self.settings.pdag, "limit": self.limit, "stream": True}

    def answer_is(self, yes: bool) -> None:
        """Exit 1 if the answer to the command's question is no."""
        self._is_yes &= bool(yes)

    def pass_on_warnings(self, warnings: Sequence[Caveat] | None) -> None:
        """With --strict, exit 1 for a warning. A result that goes to a file has them said too."""
        self.answer_is(not fails(warnings, self.settings.strict))
        if self.settings.output or self.settings.out_dir:
            for caveat in warnings or ():
                warn(str(caveat))

    def _read(self, source: Any) -> Document:
        document = cgstrong.read_document(source, **self.settings.read)
        if self.settings.time_limit:  # no work starts once reading has used up the time
            self.budget.check()
        # Otherwise an option for reading may be meant for another file.
        is_alone = self._is_named and not self.settings.has_knowledge_files
        for note in document.notes:
            if is_alone or not isinstance(note, UnusedOption):
                warn(*note, document.path)
        self.learned = self.learned or document.graph.learned
        return document._replace(notes=())

    def _chain_graph(self, document: Document) -> ChainGraph:
        with self.budget.in_force():
            return cgstrong.as_graph(document, pdag=self.settings.pdag)

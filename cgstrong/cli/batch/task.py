"""Answer for one input, in this process or in a worker."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from cgstrong.cli.batch.outputs import Stored, Write, check, store
from cgstrong.cli.messages import Messages
from cgstrong.cli.options import Settings
from cgstrong.cli.source import Limits, Source, Taken, display_name, notes_on
from cgstrong.cli.status import Status, worst
from cgstrong.cli.timer import within
from cgstrong.report.answer import Answer, of_learned_graph, render
from cgstrong.support.atomic import write_atomically
from cgstrong.support.clock import sharing
from cgstrong.support.errors import CgstrongError, NotAGraphError, TimeLimitError
from cgstrong.support.notes import listening, warn
from cgstrong.support.suggestions import in_the_shell

# It must pickle, for the workers: a function of a module, or a partial of one.
Job = Callable[[Source], Answer]
_ENCODING = re.compile("--encoding(?! cannot| has no)")  # where a message advises it


class Task(NamedTuple):
    """One input, its own file for the result if it has one, and whether the user named it.

    Under --out-dir, `origin` is the file that holds it, and `listed` is the digest of the result
    that was stored. `old` is an earlier version to compare it with.
    """

    path: str
    target: str | None
    is_named: bool
    part: Taken = None
    origin: str = ""
    listed: str | None = None
    old: tuple[str, Taken] | None = None


class Outcome(NamedTuple):
    """How a task ended: whether it was "skipped", "changed" or "missing", and what it stored."""

    status: Status
    state: str | None = None
    digest: str | None = None


class Recording(Messages):
    """A worker's messages and output for a task, kept so that any --jobs gives the same order."""

    def __init__(self) -> None:
        super().__init__(quiet=True)
        self.events: list[str | bytes | tuple[str, str]] = []
        self.outcome = Outcome(Status.DONE)

    def say(self, text: str) -> None:
        """Keep a message."""
        self.events.append(text)

    def note(self, place: str, text: str) -> None:
        """Keep a note."""
        self.events.append((place, text))

    def replay(self, messages: Messages, write: Write) -> Outcome:
        """Pass on all that the task said and wrote."""
        for event in self.events:
            if isinstance(event, str):
                messages.say(event)
            elif isinstance(event, tuple):
                messages.note(*event)
            else:
                write(event)
        return self.outcome


class Performer(NamedTuple):
    """Performs tasks, with what is the same for them all."""

    job: Job
    settings: Settings
    names_files: bool
    terminal: bool

    def record(self, tasks: Sequence[Task]) -> list[Recording]:
        """Perform some tasks in a worker."""
        recordings = [Recording() for _ in tasks]
        for task, recording in zip(tasks, recordings):
            recording.outcome = self.perform(task, recording, recording.events.append)
        return recordings

    def perform(self, task: Task, messages: Messages, write: Write) -> Outcome:
        """Answer for one input. An error in it is reported, and ends only this task."""
        progress = messages.progress if messages.is_live else None
        name = display_name(task.path)
        limits = Limits(self.settings, lambda text: messages.say(f"{name}: {text}"), progress)
        source = Source(task.path, task.part, self.settings, limits, is_named=task.is_named)
        if task.old:
            source.old = Source(*task.old, self.settings, limits, is_named=task.is_named)
        notes = notes_on(task.path, self.settings, messages)
        # A worker that was not forked has a context of its own.
        with in_the_shell(), listening(notes), sharing(limits):
            return self._perform(task, source, messages, write)

    def _perform(self, task: Task, source: Source, messages: Messages, write: Write) -> Outcome:
        settings, stored = self.settings, Stored()
        # The timer could stop a result halfway, so it is held back until it is whole. A listing
        # with a --limit of the user's own may be too long for that.
        is_held = settings.time_limit and (self.names_files or settings.limit is None)
        held: list[bytes] = []
        try:
            answer = partial(self._answer, task, source, held.append if is_held else write)
            stored = within(settings.time_limit, answer)
            for chunk in held:
                write(chunk)
        except TimeLimitError as error:
            source.budget.out_of_time(str(error))
        except CgstrongError as error:
            if isinstance(error, NotAGraphError) and not task.is_named:
                warn(f"skipped: {error.cause}")
                return Outcome(Status.DONE, "skipped")
            error.path = error.path or display_name(task.path)
            if error.path == settings.data_name and _ENCODING.search(error.cause):
                error.cause = _ENCODING.sub("--data-encoding", error.cause)
                error.cause += " (--encoding would hold for the graph too)"
            if "no such file" in error.cause and re.search("->|<-| -- |~ ", error.path):
                error.cause += "; to give a graph as an argument, put -e before it"
            messages.say(str(error))
            return Outcome(Status.ERROR)
        except (MemoryError, ImportError) as error:
            # A library that finds no room is reported as one that cannot be imported.
            if isinstance(error, ImportError) and "failed to map segment" not in str(error):
                raise
            messages.say(f"{display_name(task.path)}: out of memory")
            return Outcome(Status.ERROR)
        status = worst([source.exit_code, Status.NO if stored.state else Status.DONE])
        return Outcome(status, *stored)

    def _answer(self, task: Task, source: Source, write: Write) -> Stored:
        """Work out the result and send it on."""
        answer = self.job(source)
        if source.learned:
            answer = of_learned_graph(answer, source.learned, self.settings.format)
        file = task.path if self.names_files else None
        chunks = render(answer, self.settings.format, file, terminal=self.terminal)
        if task.target is None:
            for chunk in chunks:
                write(chunk)
            return Stored()
        if self.settings.check:
            return check(task.target, chunks, self.settings, write, listed=task.listed)
        return store(task.target, chunks, self.settings, task.listed)


def save_json(answer: Answer, target: str) -> None:
    """Write a second result of a command to a file of its own."""
    write_atomically(target, render(answer, "json", None, terminal=False))

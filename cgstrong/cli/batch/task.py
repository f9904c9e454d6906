"""Answer for one input, in this process or in a worker."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from cgstrong.cli.batch.outputs import difference
from cgstrong.cli.messages import Messages
from cgstrong.cli.options import Settings
from cgstrong.cli.source import Limits, Source, display_name, notes_on
from cgstrong.cli.status import Status, worst
from cgstrong.report.answer import Answer, of_learned_graph, render
from cgstrong.support.atomic import write_atomically
from cgstrong.support.clock import sharing
from cgstrong.support.errors import CgstrongError, NotAGraphError, TimeLimitError
from cgstrong.support.notes import listening, warn
from cgstrong.support.suggestions import in_the_shell

# It must pickle, for the workers: a function of a module, or a partial of one.
Job = Callable[[Source], Answer]


class Task(NamedTuple):
    """One input, its own file for the result if it has one, and whether the user named it."""

    path: str
    target: str | None
    is_named: bool


class Outcome(NamedTuple):
    """How a task ended: its status, and whether it was "skipped", "changed" or "missing"."""

    status: Status
    state: str | None = None


# Performs a task, or replays one, given where its messages and its output go.
Step = Callable[[Messages, Callable[[bytes], None]], Outcome]


class Plan(NamedTuple):
    """What is the same for every task."""

    job: Job
    settings: Settings
    names_files: bool
    terminal: bool

    def perform(self, task: Task, messages: Messages, write: Callable[[bytes], None]) -> Outcome:
        """Answer for one input. An error in it is reported, and ends only this task."""
        progress = messages.progress if messages.is_live else None
        name = display_name(task.path)
        limits = Limits(self.settings, lambda text: messages.say(f"{name}: {text}"), progress)
        source = Source(task.path, self.settings, limits, is_named=task.is_named)
        notes = notes_on(task.path, self.settings, messages.say)
        # A worker that was not forked has a context of its own.
        with in_the_shell(), listening(notes), sharing(limits):
            return self._perform(task, source, messages, write)

    def _perform(
        self, task: Task, source: Source, messages: Messages, write: Callable[[bytes], None]
    ) -> Outcome:
        file = task.path if self.names_files else None
        state = None
        try:
            answer = self.job(source)
            if source.learned:
                answer = of_learned_graph(answer, source.learned, self.settings.format)
            chunks = render(answer, self.settings.format, file, terminal=self.terminal)
            if task.target is None:
                for chunk in chunks:
                    write(chunk)
            else:
                state = store(task.target, chunks, self.settings, messages, write)
        except TimeLimitError as error:
            source.budget.out_of_time(str(error))
        except CgstrongError as error:
            if isinstance(error, NotAGraphError) and not task.is_named:
                warn(f"skipped: {error.cause}")
                return Outcome(Status.DONE, "skipped")
            error.path = error.path or display_name(task.path)
            messages.say(str(error))
            return Outcome(Status.ERROR)
        except (MemoryError, ImportError) as error:
            # A library that finds no room is reported as one that cannot be imported.
            if isinstance(error, ImportError) and "failed to map segment" not in str(error):
                raise
            messages.say(f"{display_name(task.path)}: out of memory")
            return Outcome(Status.ERROR)
        return Outcome(worst([source.exit_code, Status.NO if state else Status.DONE]), state)


def store(
    target: str,
    chunks: Iterable[bytes],
    settings: Settings,
    messages: Messages,
    write: Callable[[bytes], None],
) -> str | None:
    """Write a result, or with --check show how the stored one differs and return its state."""
    if not settings.check:
        write_atomically(target, chunks)
    elif found := difference(target, b"".join(chunks), settings.format):
        messages.say(f"{target}: {found[0]}")
        write(found[1])
        return found[0]
    return None


def save_json(answer: Answer, target: str) -> None:
    """Write a second result of a command to a file of its own."""
    write_atomically(target, render(answer, "json", None, terminal=False))

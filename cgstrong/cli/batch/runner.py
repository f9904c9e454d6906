"""Run a command on its inputs, send the results where they belong, and decide the exit code."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import chain
from typing import Any, cast

from cgstrong.api.options.groups import Stated
from cgstrong.api.options.keywords import given_of, note_unused
from cgstrong.api.options.known import stated_knowledge
from cgstrong.cli.batch.discovery import Inputs, graphs_of
from cgstrong.cli.batch.outputs import guard_folders, guard_inputs, stale_results
from cgstrong.cli.batch.task import Job, Outcome, Performer, Task, Write, store
from cgstrong.cli.messages import Messages
from cgstrong.cli.options import Settings, settings_from
from cgstrong.cli.source import Taken, display_name, notes_on, opened
from cgstrong.cli.status import Status, worst
from cgstrong.cli.timer import within
from cgstrong.formats.document import Part, ReadOptions
from cgstrong.formats.writing import FORMATS, PICTURES
from cgstrong.report.answer import Answer
from cgstrong.support.atomic import check_writable
from cgstrong.support.errors import CgstrongError, UsageError
from cgstrong.support.notes import listening
from cgstrong.support.wording import plural

KNOWLEDGE_FILES = ("require", "forbid", "known")  # options whose values may be files
# Performs a task, or replays one, given where its messages and its output go.
_Step = Callable[[Messages, Write], Outcome]
_MOST_AT_ONCE = 16  # tasks that a worker is sent together, as each message has a cost


def run(
    answer: Callable[..., Answer], paths: Sequence[str], given: Mapping[str, Any], takes_one: bool
) -> Status:
    """Call `answer` on each input in `paths`, with those options `given` that are its own.

    Among those, `other` names a second graph and `data` a table, which no result may overwrite.
    Each graph of a file is an input, unless the command `takes_one`.
    """
    settings, own = settings_from(given)
    facts = [value for name in KNOWLEDGE_FILES for value in own.get(name, ())]
    fact_files = [value for value in facts if value == "-" or os.path.exists(value)]
    others = [*fact_files, *(own[name] for name in ("other", "data") if name in own)]
    if [*paths, *others].count("-") > 1:
        raise UsageError("standard input can be read only once")
    settings = settings._replace(has_knowledge_files=bool(fact_files))
    _take_knowledge(own, settings)
    encoding = own.pop("data_encoding", None)
    if "data" in own:
        settings = settings._replace(data_name=display_name(own["data"]))
        own.update(data=opened(own["data"]), encoding=encoding or settings.read.get("encoding"))
    elif encoding:
        with listening(notes_on("cgstrong", settings, Messages(quiet=True).say)):
            note_unused(["data_encoding"], "without --data")
    return _Batch(partial(answer, **own), paths, settings, others, takes_one).run()


def _take_knowledge(own: dict[str, Any], settings: Settings) -> None:
    """Replace the options that say what is known by one `known`, read once for a whole batch."""
    given = {name: own.pop(name) for name in given_of(Stated, own)}
    for name in given.keys() - {"tier"}:
        given[name] = list(map(opened, given[name]))
    if given:
        with listening(notes_on("cgstrong", settings, Messages(quiet=True).say)):
            read = partial(stated_knowledge, cast(Stated, {**settings.read, **given}))
            own["known"] = within(settings.time_limit, read)


class _Batch:
    def __init__(
        self,
        job: Job,
        paths: Sequence[str],
        settings: Settings,
        also_read: list[str],
        takes_one: bool,
    ) -> None:
        self.settings = settings
        self.named = set(paths)
        self.messages = Messages(quiet=settings.quiet)
        self.inputs = inputs = Inputs(paths, settings)
        self.read = [*inputs.files, *inputs.filtered, *also_read]
        self.targets = inputs.targets(settings.out_dir) if settings.out_dir else {}
        self.tasks = [task for path in inputs.files for task in self._tasks_of(path, takes_one)]
        self.is_batch = len(paths) > 1 or bool(inputs.folders) or len(self.tasks) > 1
        if settings.data_name == display_name("-") and self.tasks[1:]:
            raise UsageError("standard input can be read only once, not for several graphs")
        if settings.output and not self.is_batch:
            self.tasks = [self.tasks[0]._replace(target=settings.output)]
        to_stdout = not (settings.output or settings.out_dir)
        names_files = self.is_batch and not settings.out_dir
        self.performer = Performer(job, settings, names_files, to_stdout and sys.stdout.isatty())

        if settings.format in (*PICTURES, "html") and names_files:
            raise UsageError("a picture or a page holds one graph; use --out-dir for several")
        if settings.format in ("png", "pdf") and self.performer.terminal:
            raise UsageError(f"a terminal cannot show {settings.format}; use -o FILE")
        if settings.output:
            guard_inputs([*inputs.files, *also_read], [settings.output])
            guard_folders(inputs, settings.output)
        elif settings.out_dir:
            guard_inputs(self.read, self._own_targets())
        if not (to_stdout or settings.check):
            for target in [settings.output] if settings.output else self._own_targets():
                check_writable(target)

    def _tasks_of(self, path: str, takes_one: bool) -> Iterator[Task]:
        """The results of several graphs in a file are numbered, as their names may be any text."""
        parts: Sequence[Taken] = [None]
        target = self.targets.get(path)
        if not takes_one:
            parts = graphs_of(path, ReadOptions(**self.settings.read), self.settings.time_limit)
        if not parts[1:]:
            yield Task(path, target, path in self.named, parts[0])
            return
        stem, extension = os.path.splitext(self.targets.pop(path, ""))
        for number, part in enumerate(parts, 1):
            assert isinstance(part, Part)
            name = f"{display_name(path)}#{part.name}"
            yield Task(name, target and f"{stem}.{number}{extension}", path in self.named, part)

    def _own_targets(self) -> list[str]:
        return [task.target or "" for task in self.tasks]

    def run(self) -> Status:
        inputs, settings = self.inputs, self.settings
        for error in inputs.errors:
            self.messages.say(error)
        if inputs.gzipped and not (settings.quiet or settings.include):
            endings = sorted(inputs.gzipped)
            self.messages.say(
                f"note: files that end in {', '.join(endings)} were ignored, but may hold graphs; "
                f"--include '*{endings[0]}' reads them"
            )
        if (settings.include or settings.exclude) and not (inputs.folders or settings.quiet):
            self.messages.say("note: --include and --exclude have no effect without a directory")
        if not inputs.files:
            raise self._no_graph()
        try:
            if settings.output and self.is_batch:
                outcomes, extra = self._to_one_file(settings.output)
            else:
                outcomes, extra = self._perform_all(self._to_stdout), self._stale()
        finally:
            self.messages.clear()
        extra += [Outcome(Status.ERROR)] * len(inputs.errors)
        if self.is_batch and not settings.quiet:
            self.messages.say(self._summary(outcomes, extra))
        return worst(outcome.status for outcome in (*outcomes, *extra))

    def _perform_all(self, write: Write) -> list[Outcome]:
        is_one_table = self.settings.format == "csv" and self.performer.names_files
        outcomes, tables = [], []
        with closing(self._steps()) as steps:
            for step in steps:
                chunks: list[bytes] = []
                outcomes.append(step(self.messages, chunks.append if is_one_table else write))
                tables.append(b"".join(chunks))
                if self.is_batch:
                    self.messages.batch(len(outcomes), len(self.tasks))
        if all(outcome.state == "skipped" for outcome in outcomes):
            raise self._no_graph()
        if is_one_table:
            from cgstrong.cli.batch.table import one_table

            for chunk in one_table(tables):
                write(chunk)
        return outcomes

    def _steps(self) -> Generator[_Step, None, None]:
        """Yield a step for each input, in order."""
        performer, tasks = self.performer, self.tasks
        if self.settings.jobs == 1 or len(tasks) == 1:
            yield from (partial(performer.perform, task) for task in tasks)
            return
        from cgstrong.support.workers import in_order, worker_count

        def is_own(task: Task) -> bool:
            """No worker has standard input, and an error has nothing left to do."""
            return task.path == "-" or isinstance(task.part, CgstrongError)

        sent = [task for task in tasks if not is_own(task)]
        workers = max(1, min(worker_count(self.settings.jobs), len(sent)))
        size = max(1, min(_MOST_AT_ONCE, len(sent) // (8 * workers)))
        work = (partial(performer.record, sent[at : at + size]) for at in range(0, len(sent), size))
        with closing(in_order(work, workers)) as groups:
            recordings = chain.from_iterable(groups)
            for task in tasks:
                if is_own(task):
                    yield partial(performer.perform, task)
                else:
                    yield next(recordings).replay

    def _no_graph(self) -> UsageError:
        advice = "; name other extensions with --include" if self.inputs.others else ""
        return UsageError(f"no graph found in {', '.join(self.inputs.folders)}{advice}")

    def _to_stdout(self, chunk: bytes) -> None:
        self.messages.clear()
        sys.stdout.buffer.write(chunk)
        sys.stdout.buffer.flush()

    def _to_one_file(self, output: str) -> tuple[list[Outcome], list[Outcome]]:
        from tempfile import SpooledTemporaryFile

        with SpooledTemporaryFile(2**24) as spool:
            outcomes = self._perform_all(lambda chunk: spool.writelines([chunk]))
            if any(outcome.status == Status.ERROR for outcome in outcomes):
                self.messages.say(f"{output}: left as it was, as some results would be missing")
                return outcomes, []
            spool.seek(0)
            state = store(output, spool, self.settings, self.messages, self._to_stdout)
        return outcomes, [Outcome(Status.NO, state)] if state else []

    def _stale(self) -> list[Outcome]:
        """Only a directory says which inputs there are, and so which results have lost theirs."""
        settings = self.settings
        if not (settings.out_dir and self.inputs.folders):
            return []
        extension = FORMATS[settings.format].extensions[0]
        accounted = [*self.targets.values(), *self._own_targets(), *self.read]
        stale = list(stale_results(settings.out_dir, extension, accounted))
        for path in stale if settings.check or not settings.quiet else ():
            self.messages.say(f"{path}: stale: no input gives this result; delete it")
        return [Outcome(Status.NO if settings.check else Status.DONE, "stale")] * len(stale)

    def _summary(self, outcomes: list[Outcome], extra: list[Outcome]) -> str:
        words = {Status.ERROR: "failed", Status.CUT_SHORT: "cut short"}
        fine = "up to date" if self.settings.check and self.settings.out_dir else "done"
        counts = Counter(o.state or words.get(o.status, fine) for o in (*outcomes, *extra))
        order = (fine, "changed", "missing", "stale", "cut short", "failed", "skipped")
        tally = ", ".join(f"{counts[word]:,} {word}" for word in order if counts[word])
        others = (
            f"; {plural(self.inputs.others, 'other file')} ignored" if self.inputs.others else ""
        )
        noun = "file" if len(self.tasks) == len(self.inputs.files) else "graph"
        return f"{plural(len(outcomes), noun)}: {tally}{others}"

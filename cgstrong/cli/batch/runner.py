"""Run a command on its inputs, send the results where they belong, and decide the exit code."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing, nullcontext
from functools import partial
from itertools import chain
from typing import Any, cast

from cgstrong.api.options.groups import Stated
from cgstrong.api.options.keywords import given_of, note_unused
from cgstrong.api.options.known import stated_knowledge
from cgstrong.cli.batch.manifest import Entry, Manifest
from cgstrong.cli.batch.outputs import (
    Write,
    check,
    guard_folders,
    guard_inputs,
    report,
    store,
)
from cgstrong.cli.batch.stale import Leftovers
from cgstrong.cli.batch.task import Job, Outcome, Performer, Task
from cgstrong.cli.batch.work import Work, on_files, on_made, on_pairs
from cgstrong.cli.messages import Messages
from cgstrong.cli.options import Settings, settings_from
from cgstrong.cli.source import display_name, notes_on, opened
from cgstrong.cli.status import Status, worst
from cgstrong.cli.timer import within
from cgstrong.formats.writing import PICTURES, extension_for
from cgstrong.report.answer import Answer
from cgstrong.support.atomic import check_writable
from cgstrong.support.errors import CgstrongError, UsageError
from cgstrong.support.names import natural_order
from cgstrong.support.notes import listening
from cgstrong.support.streams import TypedGraph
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
    `old` names the earlier version of the input. `made` gives graphs in place of any input.
    """
    settings, own = settings_from(given)
    facts = [value for name in KNOWLEDGE_FILES for value in own.get(name, ())]
    fact_files = [value for value in facts if value == "-" or os.path.exists(value)]
    others = [*fact_files, *(own[name] for name in ("other", "data", "old") if name in own)]
    if [*paths, *others].count("-") > 1:
        raise UsageError("standard input can be read only once")
    if settings.out_dir and any(isinstance(path, TypedGraph) for path in paths):
        raise UsageError("--out-dir names each result after its file, and -e has none; use -o")
    settings = settings._replace(has_knowledge_files=bool(fact_files))
    with listening(notes_on("cgstrong", settings, Messages(quiet=True))):
        _take_knowledge(own, settings)
        encoding = own.pop("data_encoding", None)
        if "data" in own:
            settings = settings._replace(data_name=display_name(own["data"]))
            own.update(data=opened(own["data"]), encoding=encoding or settings.read.get("encoding"))
        elif encoding:
            note_unused(["data_encoding"], "without --data")
        manifest = Manifest(settings.out_dir, force=settings.force) if settings.out_dir else None
        if "made" in own:
            graphs, name = own.pop("made")
            work = on_made(graphs, name, settings)
        elif "old" in own:
            work = on_pairs(own.pop("old"), paths[0], settings)
        else:
            work = on_files(paths, settings, manifest, takes_one=takes_one)
    return _Batch(partial(answer, **own), work, settings, others, manifest).run()


def _take_knowledge(own: dict[str, Any], settings: Settings) -> None:
    """Replace the options that say what is known by one `known`, read once for a whole batch."""
    given = {name: own.pop(name) for name in given_of(Stated, own)}
    for name in given.keys() - {"tier"}:
        given[name] = list(map(opened, given[name]))
    if given:
        read = partial(stated_knowledge, cast(Stated, {**settings.read, **given}))
        own["known"] = within(settings.time_limit, read)


class _Batch:
    def __init__(
        self,
        job: Job,
        work: Work,
        settings: Settings,
        also_read: list[str],
        manifest: Manifest | None,
    ) -> None:
        self.messages = Messages(quiet=settings.quiet)
        self.inputs, self.tasks, self.is_batch, self.spared = work
        self.settings = settings = settings._replace(is_batch=self.is_batch)
        self.manifest, inputs = manifest, self.inputs
        self.read = [*inputs.files, *inputs.filtered, *also_read]
        self.has_pairs = any(task.old for task in self.tasks)
        if manifest:
            self.tasks = [t._replace(listed=manifest.digest(t.target or "")) for t in self.tasks]
        if settings.data_name == display_name("-") and self.tasks[1:]:
            raise UsageError("standard input can be read only once, not for several graphs")
        if settings.output and not self.is_batch:
            self.tasks = [self.tasks[0]._replace(target=settings.output)]
        to_stdout = not (settings.output or settings.out_dir)
        names_files = self.is_batch and not settings.out_dir
        self.performer = Performer(job, settings, names_files, to_stdout and sys.stdout.isatty())

        if settings.format in (*PICTURES, "html", "tikz") and names_files:
            advice = "name one file of each" if self.has_pairs else "use --out-dir for several"
            raise UsageError(f"a picture or a page holds one graph; {advice}")
        if settings.format in ("png", "pdf") and self.performer.terminal:
            raise UsageError(f"a terminal cannot show {settings.format}; use -o FILE")
        if settings.output:
            guard_inputs([*inputs.files, *also_read], [settings.output])
            guard_folders(inputs, settings.output)
        elif manifest:
            guard_inputs(self.read, [manifest.path, *self._own_targets()])
        if not (to_stdout or settings.check):
            for target in [settings.output] if settings.output else self._own_targets():
                check_writable(target)
            if manifest:
                check_writable(manifest.path)

    def _own_targets(self) -> list[str]:
        return [task.target or "" for task in self.tasks]

    def run(self) -> Status:
        inputs, settings = self.inputs, self.settings
        for error in inputs.errors:
            self.messages.say(error)
        if inputs.gzipped and not (settings.quiet or settings.include):
            first, *others = natural_order(inputs.gzipped)
            more = f" and {plural(len(others), 'other gzipped file')}" if others else ""
            self.messages.say(f"note: ignored {first}{more}; to read one, name it after the folder")
        if (settings.include or settings.exclude) and not (inputs.folders or settings.quiet):
            self.messages.say("note: --include and --exclude have no effect without a directory")
        if not self.tasks:
            raise self._no_graph()
        try:
            with self.messages.each_note_once() if self.is_batch else nullcontext():
                if settings.output and self.is_batch:
                    outcomes, extra = self._to_one_file(settings.output)
                else:
                    outcomes = self._perform_all(self._to_stdout)
                    extra = self._leftovers(outcomes)
        finally:
            self.messages.clear()
            if self.manifest and not settings.check:
                self.manifest.save()
        extra += [Outcome(Status.ERROR)] * len(inputs.errors)
        is_told = inputs.named or settings.out_dir  # a stream of graphs that were made says enough
        if self.is_batch and is_told and not settings.quiet:
            self.messages.say(self._summary(outcomes, extra))
        return worst(outcome.status for outcome in (*outcomes, *extra))

    def _perform_all(self, write: Write) -> list[Outcome]:
        is_one_table = self.settings.format == "csv" and self.performer.names_files
        outcomes, tables = list[Outcome](), []
        with closing(self._steps()) as steps:
            for task, step in zip(self.tasks, steps):
                chunks: list[bytes] = []
                outcomes.append(step(self.messages, chunks.append if is_one_table else write))
                tables.append(b"".join(chunks))
                if digest := outcomes[-1].digest:
                    self._list(task, digest)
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
            sides = (task.path, task.part), task.old or ("", None)
            return any(path == "-" or isinstance(part, CgstrongError) for path, part in sides)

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
        has_others = self.inputs.others and not self.inputs.filtered
        advice = "; name other extensions with --include" if has_others else ""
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
            if self.settings.check:
                state = check(output, spool, self.settings, self._to_stdout, names_files=True).state
            else:
                state = store(output, spool, self.settings).state
        return outcomes, [Outcome(Status.NO, state)] if state else []

    def _list(self, task: Task, digest: str) -> None:
        """Enter a result in the manifest."""
        assert self.manifest
        assert task.target
        result, origin = os.path.abspath(task.target), self._origin(task)
        former = self.manifest.entries.get(result)
        is_taken = former and former.input != origin and os.path.exists(former.input)
        if is_taken and not self.settings.quiet:
            self.messages.note(task.target, "this replaced the result of another input")
        self.manifest.entries[result] = Entry(origin, digest, task.path != task.origin)

    def _origin(self, task: Task) -> str:
        is_file = self.inputs.named and task.origin != "-"
        return os.path.abspath(task.origin) if is_file else task.origin

    def _leftovers(self, outcomes: Sequence[Outcome]) -> list[Outcome]:
        """Report the stale results. Unless this is a check, remove those that are our own."""
        settings, done = self.settings, list(zip(self.tasks, outcomes))
        if not self.manifest:
            return []
        failed = {self._origin(t) for t, o in done if o.status in (Status.ERROR, Status.CUT_SHORT)}
        answered = set(map(self._origin, self.tasks)) - failed
        given = [task.target or "" for task, outcome in done if outcome.state != "skipped"]
        extension = extension_for(settings.format)
        accounted = [*given, *self.spared, *self.read]
        found = Leftovers(self.manifest, self.inputs, extension, accounted, answered, failed)
        unread = len(found.unread) + sum(map(os.path.exists, self.spared))
        extra = [Outcome(Status.DONE, "left out")] * unread
        if settings.check:
            for path in natural_order([*found.own, *found.others]):
                self._to_stdout(report(path, "stale: no input gives this result"))
            return extra + [Outcome(Status.NO, "stale")] * len([*found.own, *found.others])
        for path in found.own:
            os.remove(path)
        if not settings.quiet:
            for path in found.own:
                self.messages.say(f"{path}: removed, as no input gives this result any more")
            for path in found.others:
                self.messages.say(
                    f"{path}: stale: no input gives this; if it is an old result, delete it"
                )
        states = ["removed"] * len(found.own) + ["stale"] * len(found.others)
        return extra + [Outcome(Status.DONE, state) for state in states]

    def _summary(self, outcomes: list[Outcome], extra: list[Outcome]) -> str:
        words = {Status.ERROR: "failed", Status.CUT_SHORT: "cut short"}
        fine = "up to date" if self.settings.check and self.settings.out_dir else "done"
        if self.has_pairs:
            fine, words[Status.NO] = "with the same conclusions", "changed"
        counts = Counter(o.state or words.get(o.status, fine) for o in (*outcomes, *extra))
        order = (fine, "changed", "missing", "stale", "removed", "cut short", "failed", "skipped")
        clauses = [", ".join(f"{counts[word]:,} {word}" for word in order if counts[word])]
        if counts["left out"]:
            verb = "checked" if self.settings.check else "updated"
            clauses.append(f"{plural(counts['left out'], 'stored result')} not {verb}")
        if self.inputs.others:
            clauses.append(f"{plural(self.inputs.others, 'other file')} ignored")
        is_whole = all(
            t.path == t.origin and not isinstance(t.path, TypedGraph) for t in self.tasks
        )
        return f"{plural(len(outcomes), 'file' if is_whole else 'graph')}: {'; '.join(clauses)}"

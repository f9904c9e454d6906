"""Tasks in worker processes, replayed in order so that the output is the same for every --jobs."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial

from cgstrong.cli.batch.task import Outcome, Plan, Step, Task
from cgstrong.cli.messages import Messages
from cgstrong.support.atomic import remove_drafts
from cgstrong.support.workers import in_order, worker_count

_Record = tuple[list[str | bytes], Outcome]


class _Recorder(Messages):
    def __init__(self) -> None:
        super().__init__(quiet=True)
        self.events: list[str | bytes] = []

    def say(self, text: str) -> None:
        self.events.append(text)


def _record(plan: Plan, tasks: Sequence[Task]) -> list[_Record | None]:
    """Standard input is left for the parent, which alone has it."""
    records: list[_Record | None] = []
    for task in tasks:
        recorder = _Recorder()
        if task.path == "-":
            records.append(None)
        else:
            records.append((recorder.events, plan.perform(task, recorder, recorder.events.append)))
    return records


def _replay(record: _Record, messages: Messages, write: Callable[[bytes], None]) -> Outcome:
    events, outcome = record
    for event in events:
        if isinstance(event, str):
            messages.say(event)
        else:
            write(event)
    return outcome


def in_parallel(plan: Plan, tasks: Sequence[Task]) -> Generator[Step, None, None]:
    """Yield a step for each task."""
    workers = min(worker_count(plan.settings.jobs), len(tasks))
    size = max(1, min(16, len(tasks) // (8 * workers)))
    groups = [tasks[start : start + size] for start in range(0, len(tasks), size)]
    work = (partial(_record, plan, group) for group in groups)
    with closing(in_order(work, workers, remove_drafts)) as results:
        for records, group in zip(results, groups):
            for task, record in zip(group, records):
                yield partial(_replay, record) if record else partial(plan.perform, task)

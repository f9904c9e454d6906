"""The tasks of a run: one for each graph that is read or made, or for each pair of versions."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from cgstrong import Document, MixedGraph
from cgstrong.cli.batch.discovery import Inputs, graphs_of
from cgstrong.cli.batch.manifest import Manifest
from cgstrong.cli.batch.task import Task
from cgstrong.cli.options import Settings
from cgstrong.cli.source import ABSENT, Taken, display_name
from cgstrong.formats.document import Part, ReadOptions
from cgstrong.formats.writing import extension_for
from cgstrong.support.errors import CgstrongError, UsageError
from cgstrong.support.names import natural_order

_NO_FILE = ("/dev/null", os.devnull)  # what Git passes for a file that is added or removed


class Work(NamedTuple):
    """The `spared` places under --out-dir are those of inputs that were filtered out."""

    inputs: Inputs
    tasks: list[Task]
    is_batch: bool
    spared: Sequence[str] = ()


def on_files(
    paths: Sequence[str], settings: Settings, manifest: Manifest | None, *, takes_one: bool
) -> Work:
    """Each graph of a file is an input, unless the command `takes_one`."""
    inputs = Inputs(paths, settings)
    targets = inputs.targets(manifest) if manifest else {}
    tasks: list[Task] = []
    for path in inputs.files:
        parts = [None] if takes_one else _graphs_of(path, settings)
        task = Task(path, targets.pop(path, None), path in inputs.named, parts[0], path)
        tasks += _numbered(task, parts) if parts[1:] else [task]
    is_batch = len(paths) > 1 or bool(inputs.folders) or len(tasks) > 1
    return Work(inputs, tasks, is_batch, list(targets.values()))


def _graphs_of(path: str, settings: Settings) -> Sequence[Taken]:
    return graphs_of(path, ReadOptions(**settings.read), settings.time_limit)


def _numbered(task: Task, parts: Iterable[Taken]) -> Iterator[Task]:
    """The results of several graphs in a file are numbered, as their names may be any text."""
    stem, extension = os.path.splitext(task.target or "")
    for number, part in enumerate(parts, 1):
        assert isinstance(part, Part)
        target = task.target and f"{stem}.{number}{extension}"
        yield task._replace(path=f"{display_name(task.path)}#{part.name}", target=target, part=part)


def on_made(graphs: Iterable[MixedGraph], name: str, settings: Settings) -> Work:
    """Graphs that a command makes are named as their files would be."""
    extension, tasks = extension_for(settings.format), []
    for number, graph in enumerate(graphs, 1):
        path = f"{name}.{number}{extension}"
        target = settings.out_dir and os.path.join(settings.out_dir, path)
        tasks.append(Task(path, target, True, Document(graph, (), {}, {}), name))
    return Work(Inputs([], settings), tasks, len(tasks) > 1)


def on_pairs(old: str, new: str, settings: Settings) -> Work:
    """Pair two files, or the files that have the same path within two folders."""
    inputs = Inputs([old, new], settings)
    if len(inputs.folders) == 1:
        raise UsageError(f"{inputs.folders[0]} is a directory, so the other must be one too")
    if not inputs.folders:
        tasks = list(_paired(old, new, old if new in _NO_FILE else new, settings, is_named=True))
        return Work(inputs, tasks, len(tasks) > 1)
    before, after = (
        {os.path.relpath(path, folder): path for path in Inputs([folder], settings).files}
        for folder in (old, new)
    )
    tasks = []
    for name in natural_order(before.keys() | after.keys()):
        sides = before.get(name, os.devnull), after.get(name, os.devnull)
        tasks += _paired(*sides, os.path.join(new, name), settings, is_named=False)
    return Work(inputs, tasks, True)


def _paired(old: str, new: str, path: str, settings: Settings, *, is_named: bool) -> Iterator[Task]:
    """Results are named by `path`. Several graphs in a file are paired by name, or by number."""
    absent: Sequence[Taken] = [ABSENT]
    before, after = (absent if p in _NO_FILE else _graphs_of(p, settings) for p in (old, new))
    is_broken = any(isinstance(side[0], CgstrongError) for side in (before, after))
    if is_broken or not (before[1:] or after[1:]):
        yield Task(path, None, is_named, after[0], path, old=(old, before[0]))
        return
    olds, news = (
        {one.name if isinstance(one, Part) else "1": one for one in side if one != ABSENT}
        for side in (before, after)
    )
    for name in dict.fromkeys([*news, *olds]):
        part: Taken = news.get(name, ABSENT)
        own = path if part is None else f"{display_name(path)}#{name}"  # None is yet to be read
        yield Task(own, None, is_named, part, old=(old, olds.get(name, ABSENT)))

"""Turn the paths of a command line into input files, and give each its place under --out-dir."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase

from cgstrong.cli.batch.manifest import Manifest, is_within
from cgstrong.cli.options import Settings
from cgstrong.cli.source import Taken, opened
from cgstrong.cli.timer import within
from cgstrong.formats.detection import EXTENSIONS, extension_of
from cgstrong.formats.document import ReadOptions
from cgstrong.formats.reading import content_and_name, graphs_in
from cgstrong.formats.registry import REGISTRY
from cgstrong.formats.writing import extension_for
from cgstrong.support.errors import CgstrongError, UsageError
from cgstrong.support.names import natural_order, normalize
from cgstrong.support.streams import unreadable

_SMALL = 2**13  # characters


class Inputs:
    """The files to read, in order, and what was passed over on the way."""

    def __init__(self, paths: Sequence[str], settings: Settings) -> None:
        self.files: list[str] = []
        self.filtered: list[str] = []  # graph files that --include or --exclude left out
        self.others = 0  # files whose extension is no graph's
        self.gzipped: list[str] = []  # those of them that may be gzipped graphs
        self.errors: list[str] = []
        self.folders = [path for path in paths if path != "-" and os.path.isdir(path)]
        self.named = set(paths)
        self.scope = settings.out_dir or ""  # the part of that folder which is for these inputs
        self._settings = settings
        self._out_dir = os.path.realpath(settings.out_dir) if settings.out_dir else None
        if any(os.path.realpath(folder) == self._out_dir for folder in self.folders):
            raise UsageError("--out-dir is an input folder, so results would be read as inputs")
        for path in paths:
            if path in self.folders:
                self._walk(path)
            else:
                self.files.append(path)
        self.files = list({_absolute(path): path for path in self.files}.values())

    def _walk(self, root: str) -> None:
        found = []
        chain_of = {root: {os.path.realpath(root)}}
        for folder, subfolders, names in os.walk(root, onerror=self._unreadable, followlinks=True):
            above = chain_of.pop(folder)
            for name in list(subfolders):
                real = os.path.realpath(path := os.path.join(folder, name))
                if name.startswith(".") or real == self._out_dir or real in above:
                    subfolders.remove(name)
                else:
                    chain_of[path] = above | {real}
            for path in (os.path.join(folder, name) for name in names if not name.startswith(".")):
                if os.path.exists(path) and not os.path.isfile(path):
                    continue  # reading a pipe or a device could hang
                if path in self.named or self.wants(path, root):
                    found.append(path)
                elif _is_graph_file(path):
                    self.filtered.append(path)
                else:
                    self.others += 1
                    if extension_of(path) in EXTENSIONS:
                        self.gzipped.append(path)
        self.files += natural_order(found)

    def _unreadable(self, error: OSError) -> None:
        self.errors.append(str(unreadable(error, error.filename)))

    def wants(self, path: str, root: str) -> bool:
        """Tell whether a file under `root` is an input. A pattern may match it or its folders."""
        include, exclude = self._settings.include, self._settings.exclude
        if not (include or exclude):
            return _is_graph_file(path)
        steps = os.path.relpath(path, root).split(os.sep)
        trails = ["/".join(steps[:end]) for end in range(1, len(steps) + 1)]
        forms = [*steps, *trails, *(os.path.join(root, trail) for trail in trails)]

        def matches(patterns: Sequence[str]) -> bool:
            return any(fnmatchcase(form, p.rstrip("/")) for p in patterns for form in forms)

        return (matches(include) if include else _is_graph_file(path)) and not matches(exclude)

    def targets(self, manifest: Manifest) -> dict[str, str]:
        """Map each input, filtered out or not, to its result.

        The extension is replaced, or added where two inputs differ in nothing else. Inputs from a
        tree that the folder mirrors already get their places in that.
        """
        extension, out_dir = extension_for(self._settings.format), self.scope
        root, listed = self._root(manifest), manifest.stems(extension)
        own = (*self.filtered, *self.files)
        others = listed.keys() - set(map(_absolute, own))
        rivals = [path for path in others if is_within(path, root) and os.path.isfile(path)]
        relative = {
            path: "stdin" if path == "-" else os.path.relpath(path, root)
            for path in (*rivals, *own)
        }
        stems = {path: os.path.splitext(name)[0] for path, name in relative.items()}
        # A script often lies beside the graph that it uses, and must not rename that one's result.
        scripts = set(filter(self._is_unasked_script, stems))
        taken = {_same_on_any_disk(stem) for path, stem in stems.items() if path not in scripts}
        stems.update((p, relative[p]) for p in scripts if _same_on_any_disk(stems[p]) in taken)
        while True:
            uses = Counter(map(_same_on_any_disk, stems.values()))
            clashing = [path for path, stem in stems.items() if uses[_same_on_any_disk(stem)] > 1]
            if all(stems[path] == relative[path] for path in clashing):
                break
            stems.update((path, relative[path]) for path in clashing)
        if len(clashing := [path for path in clashing if path in self.files]) > 1:
            raise UsageError(f"{' and '.join(clashing[:2])} would share an output; rename one")
        if not self.folders:
            stems.update((p, listed[_absolute(p)]) for p in own if _absolute(p) in listed)
        return {path: os.path.join(out_dir, stems[path] + extension) for path in own}

    def _root(self, manifest: Manifest) -> str:
        """Return the folder that the results mirror, and have the manifest keep that of a tree."""
        places = {path if path in self.folders else os.path.dirname(path) for path in self.named}
        own = os.path.commonpath(list(map(os.path.abspath, places)))
        if manifest.root and is_within(own, manifest.root) and "-" not in self.named:
            if own != manifest.root:
                self.scope = os.path.join(self.scope, os.path.relpath(own, manifest.root))
            return manifest.root
        if self.folders or len(places) > 1:
            manifest.root = own
        return own

    def _is_unasked_script(self, path: str) -> bool:
        is_asked = path in self.named or (self._settings.include and path in self.files)
        return extension_of(path) in REGISTRY["r"].shared_extensions and not is_asked


def graphs_of(path: str, options: ReadOptions, seconds: float | None) -> Sequence[Taken]:
    """Return each graph of an input that has several. A fault is left for the input's own turn.

    A large file of one graph is read again then, so that a large batch is never held in memory.
    """
    if options.pick is not None:
        return [None]
    is_stream = path == "-" or (os.path.exists(path) and not os.path.isfile(path))
    try:
        parts = within(seconds, lambda: graphs_in(*content_and_name(opened(path)), options))
    except CgstrongError as error:
        return [error]
    except MemoryError:
        return [CgstrongError("out of memory")]
    return parts if is_stream or parts[1:] or len(parts[0].content) < _SMALL else [None]


def _absolute(path: str) -> str:
    return path if path == "-" else os.path.abspath(path)


def _is_graph_file(path: str) -> bool:
    return os.path.splitext(path)[1].lower() in EXTENSIONS


def _same_on_any_disk(name: str) -> str:
    return normalize(name).casefold()

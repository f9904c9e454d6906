"""`-e GRAPH`: a graph that is typed as an argument, and stands where its path would."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator, Sequence

import click

from cgstrong.support.lines import QUOTED
from cgstrong.support.streams import TypedGraph

FLAG = "-e"


def with_typed_graphs(args: Sequence[str], parameters: Sequence[click.Parameter]) -> list[str]:
    """Turn each `-e GRAPH` into an argument.

    click keeps no order between options and arguments, and `diff old.dot -e NEW` needs one.
    """
    options = [one for one in parameters if isinstance(one, click.Option)]
    with_value = {flag for one in options if not one.is_flag for flag in one.opts}
    if FLAG not in with_value:
        return list(args)
    words = list(_words(args, with_value))
    texts = [word for word, role in words if role == "graph"]
    graphs = iter([_checked(text, at, len(texts)) for at, text in enumerate(texts, 1)])
    placed = [next(graphs) if role == "graph" else word for word, role in words]
    arguments = [one for one in parameters if isinstance(one, click.Argument)]
    files = [one for one in arguments if isinstance(one.type, click.Path)]
    if not texts or files[0].nargs != 1:
        return placed
    if len(texts) > len(files) or sum(role != "option" for _, role in words) > len(arguments):
        taken = "two graphs" if files[1:] else "one graph"
        raise click.UsageError(
            f"This command takes {taken}, and each -e is a whole graph, in place of a path."
        )
    if files[1:]:
        return placed
    return sorted(placed, key=lambda word: not isinstance(word, TypedGraph))  # before any nodes


def _words(args: Sequence[str], with_value: Collection[str]) -> Iterator[tuple[str, str]]:
    """Yield each word with its role: "graph", "argument", or "option" for a flag or its value."""
    rest = iter(args)
    for word in rest:
        if word == "--":
            yield word, "option"
            yield from ((one, "argument") for one in rest)
            return
        if word == "-" or not word.startswith("-"):
            yield word, "argument"
            continue
        flag, end = word, len(word)
        if not word.startswith("--"):  # short flags can be joined, and the last to its value
            ends = (at + 1 for at in range(1, len(word)) if f"-{word[at]}" in with_value)
            end = next(ends, end)
            flag = f"-{word[end - 1]}"
        value = next(rest, None) if flag in with_value and end == len(word) else None
        if flag == FLAG and (value is not None or word[end:]):
            if end > len(FLAG):
                yield word[: end - 1], "option"
            yield value or word[end:], "graph"
        else:
            yield from ((one, "option") for one in (word, value) if one is not None)


def _checked(text: str, number: int, count: int) -> TypedGraph:
    """Refuse the slips that would be read as the name of a node."""
    if not text.strip():
        raise click.UsageError("-e is empty. It takes a graph, as in -e 'a -> b; b -> c'.")
    if os.path.isfile(text) and "." in text:
        raise click.UsageError(f"-e takes a graph itself. To read the file {text}, leave out -e.")
    if "\\n" in re.sub(QUOTED, "", text):
        raise click.UsageError("In -e, \\n is no line break. Put a semicolon between the edges.")
    if re.search("[\ud800-\udfff]", text):
        raise click.UsageError("The graph of -e is not UTF-8.")
    return TypedGraph.of(text, number if count > 1 else None)

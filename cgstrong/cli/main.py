"""The `cgstrong` command, and how a run ends."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NoReturn

import click

from cgstrong import __version__
from cgstrong.cli.status import MORE_TIME, Status
from cgstrong.support.errors import CgstrongError, TimeLimitError
from cgstrong.support.signals import exiting_on_signals
from cgstrong.support.suggestions import in_the_shell
from cgstrong.support.wording import printable, suggest

# Each module of commands: its heading in the help, and its commands.
_GROUPS = {
    "classes": (
        "What a graph's class leaves open",
        ("essential", "strong", "enumerate", "explain", "paths", "diff"),
    ),
    "effects": ("Causal effects", ("identify", "adjust", "plan")),
    "data": ("Data", ("learn", "fit", "independences", "compare", "simulate")),
    "files": ("Graph files", ("info", "equivalent", "separated", "convert", "random")),
}
COMMANDS = {name: module for module, (_, names) in _GROUPS.items() for name in names}


class _Commands(click.Group):
    """Imports a command when it is run, and turns each way of failing into its exit code."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = import_module(f"cgstrong.cli.commands.{COMMANDS[cmd_name]}")
        commands = (one for one in vars(module).values() if isinstance(one, click.Command))
        return next(one for one in commands if one.name == cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for heading, names in _GROUPS.values():
            found = filter(None, (self.get_command(ctx, name) for name in names))
            rows = [(f"{c.name:<{width}}", c.get_short_help_str(limit=200)) for c in found]
            with formatter.section(heading):
                formatter.write_dl(rows)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            ctx.fail(f"No such command {args[0]!r}{suggest(args[0], COMMANDS)}")
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _exit_codes():  # --help and --version write while they are parsed
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        with _exit_codes(), in_the_shell():
            status = super().invoke(ctx)
            sys.stdout.flush()
        ctx.exit(status or Status.DONE)


@contextmanager
def _exit_codes() -> Iterator[None]:
    """Left to click, Ctrl-C and a closed pipe would exit 1, which here means "no"."""
    try:
        yield
    except KeyboardInterrupt:
        _fail("interrupted", Status.INTERRUPTED)
    except BrokenPipeError:
        sys.exit(Status.CLOSED_PIPE)
    except TimeLimitError as error:
        _fail(f"{error}; {MORE_TIME}", Status.CUT_SHORT)
    except CgstrongError as error:
        _fail(str(error), Status.ERROR, "" if error.path else "cgstrong: ")
    except OSError as error:
        place = error.filename or "cannot write the output"
        _fail(f"{place}: {(error.strerror or str(error)).lower()}", Status.ERROR)
    except MemoryError:
        _fail("out of memory", Status.ERROR)


def _fail(message: str, status: Status, prefix: str = "cgstrong: ") -> NoReturn:
    click.echo(prefix + printable(message), err=True)
    sys.exit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="cgstrong", message="%(prog)s %(version)s")
def main() -> None:
    """Essential graphs, strong edges and effect bounds for AMP chain graphs.

    Data identify a causal graph only up to its class: the graphs, called members, that imply the
    same independences. An edge is strong if every member has it. In a chain graph, a -- b means
    correlated noise. To begin, try: cgstrong strong sample_graphs/asthma.dot

    \b
    Exit codes:
      0  done, or yes. An effect that is not identified is an answer too
      1  no: not equivalent, not separated, or rejected by a test; an effect is
         withheld; diff or --check found a change; a warning under --strict; or
         no valid set, if identify was given --members
      2  bad usage or bad input
      3  a limit cut the answer short
    """


def run() -> None:
    """Set up the process, which `main` alone leaves untouched, and run the command."""
    # Graphs make many containers and almost no cycles, so collecting often only costs time.
    gc.set_threshold(1_000_000, 100, 100)
    # Python has None for a stream that the shell closed. Reading or writing it should just fail.
    sys.stdin = sys.stdin or io.TextIOWrapper(io.BytesIO())
    sys.stdout = sys.stdout or os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    sys.stderr = sys.stderr or io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with exiting_on_signals():
            # click would expand the wildcards of every argument, and not only those of paths.
            main(prog_name="cgstrong", windows_expand_args=False)
    except Exception:  # a fault of ours must not exit 1 either
        sys.excepthook(*sys.exc_info())
        sys.exit(Status.ERROR)
    finally:
        # Each write was flushed, unless it failed or was interrupted. Python would try that one
        # again on its way out, and complain or block.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        gc.freeze()  # or Python would search all objects for cycles as it exits

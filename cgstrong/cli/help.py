"""How `--help` is arranged: a command's own options first, then those that commands share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import click

from cgstrong.cli.options import ESTIMATING, KNOWN, READING, SPELLING

# By the option's keyword. `make docs` gives these once, not under each command.
SHARED = {
    "What you know": KNOWN,
    "Reading data": SPELLING,
    "Estimates": ESTIMATING,
    "Output": ("output", "keep_attributes", "check", "quiet"),
    "Many files, and time": ("out_dir", "include", "exclude", "jobs", "time_limit"),
    "Reading files": READING,
}
OWN = "Options"


class Command(click.Command):
    """A command whose options stand under headings: its own `groups` too, if it has many."""

    def __init__(
        self, *args: Any, groups: Mapping[str, Sequence[str]] | None = None, **more: Any
    ) -> None:
        super().__init__(*args, **more)
        self._groups = {OWN: (), **(groups or {}), **SHARED}

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Note each option that takes one value and got several, as click keeps only the last."""
        given = Counter(self.make_parser(ctx).parse_args(list(args))[2])
        rest = super().parse_args(ctx, args)
        for option, times in given.items() if not ctx.params.get("quiet") else ():
            if (
                times > 1
                and isinstance(option, click.Option)
                and not (option.multiple or option.is_flag)
            ):
                flag = max(option.opts, key=len)
                click.echo(
                    f"note: {flag} is given more than once, and only the last counts", err=True
                )
        return rest

    def option_groups(self, ctx: click.Context) -> Iterator[tuple[str, list[tuple[str, str]]]]:
        """Yield each heading that has options, with their names and texts."""
        groups: dict[str, list[tuple[str, str]]] = {heading: [] for heading in self._groups}
        headings = {name: heading for heading, names in self._groups.items() for name in names}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                groups[headings.get(option.name or "", OWN)].append(record)
        return ((heading, records) for heading, records in groups.items() if records)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the groups."""
        for heading, records in self.option_groups(ctx):
            with formatter.section(heading):
                formatter.write_dl(records)

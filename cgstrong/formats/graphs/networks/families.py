"""What the formats of Bayesian networks share: variables, and each one's list of parents."""

from __future__ import annotations

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.graphs.naming import choose_names
from cgstrong.formats.text import limits
from cgstrong.names import show, suggest

INFLUENCE_DIAGRAM = "this is an influence diagram; take out its decision and utility nodes"


class Families:
    """Variables and families in any order, until all are known. `block` lists a family."""

    def __init__(self, block: str) -> None:
        self.variables: dict[str, int] = {}
        self.labels: dict[str, str] = {}
        self._block = block
        self._families: dict[str, tuple[list[str], int]] = {}

    def variable(self, name: str, line: int) -> None:
        """Declare a variable."""
        self.variables[name] = line
        limits.check_count(len(self.variables), "nodes", line)

    def family(self, child: str, parents: list[str], line: int) -> None:
        """Declare the parents of a variable."""
        if child in self._families:
            raise FormatError(f"{show(child)} has two {self._block}s", line=line)
        self._families[child] = parents, line

    def hand_over(self, builder: Builder) -> None:
        """Pass everything on. A file that was cut short lacks some family."""
        labels = {name: self.labels.get(name) for name in self.variables}
        names = choose_names(labels, builder, serial="", are_shown=True)
        for child, (parents, line) in self._families.items():
            for name in (child, *parents):
                if name not in self.variables:
                    cause = f"no variable is named {show(name)}{suggest(name, self.variables)}"
                    raise FormatError(cause, line=line)
            for parent in parents:
                builder.edge(names[parent], Mark.FORWARD, names[child], line)
        if not self.variables:
            raise FormatError("this network declares no variable", line=1)
        for name, line in self.variables.items():
            builder.node(names[name], line)
            if name not in self._families:
                cause = f"{show(name)} has no {self._block}, so its parents are not known"
                raise FormatError(cause, line=line)

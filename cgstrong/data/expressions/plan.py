"""The expressions of one reading, and which columns each is made of. No data are needed here."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from cgstrong.data.expressions.syntax import Expression, expression
from cgstrong.support.names import plain_name
from cgstrong.support.wording import show


class Plan:
    """The `conditions`, and the `definitions` by name. Names match in any case, as nodes do."""

    def __init__(self, where: Sequence[str], derive: Mapping[str, str]) -> None:
        self.conditions = [expression(text) for text in where]
        self.definitions = {name: expression(text, name) for name, text in derive.items()}
        self._by_key = {plain_name(name): one for name, one in self.definitions.items()}
        later = set(self._by_key)
        for name, one in self.definitions.items():
            if self.definition(name) is not one:
                raise one.error("another derived column has this name, in another case")
            if not one.names():
                raise one.error("it uses no column, so it would be the same in every row")
            for used in (used for used in one.names() if plain_name(used) in later):
                if plain_name(used) == plain_name(name):
                    raise one.error("a column cannot be replaced; give the new one another name")
                raise one.error(f"{show(used)} is derived only later; put that first")
            later.remove(plain_name(name))

    def definition(self, name: str) -> Expression | None:
        """Return the expression of a column, if it is derived."""
        return self._by_key.get(plain_name(name))

    def inputs(self) -> Iterator[tuple[str, Expression]]:
        """Yield each name that must be a column of the source, with an expression that uses it."""
        for one in (*self.definitions.values(), *self.conditions):
            yield from ((name, one) for name in one.names() if not self.definition(name))

    def sources(self, names: Iterable[str]) -> set[str]:
        """Return the plain names of all columns from which some are computed, at any remove."""
        found, rest = set[str](), list(names)
        while rest:
            if one := self.definition(rest.pop()):
                new = set(map(plain_name, one.names())) - found
                found |= new
                rest += new
        return found

"""What was done to a table before it was used: the columns added, and the rows chosen."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from cgstrong.support.results import FrozenDict
from cgstrong.support.wording import plural, printable, show


@dataclass(frozen=True)
class Preparation:
    """The options `where` and `derive` of a result, and the rows that they left.

    Attributes:
        where: The conditions, all of which each row met.
        derived: The expression of each derived column, by its name.
        rows_before, rows_kept: The rows of the table, and those that met the conditions. An
            estimate may use fewer, as it also leaves out the rows with gaps.

    >>> import io
    >>> rows = io.StringIO("x,y\\n1,2\\n2,1\\n3,5\\n4,3\\n5,9\\n6,4\\n7,8")
    >>> fit(loads("x -> y"), rows, where="x > 1").preparation
    Preparation(where=('x > 1',), derived={}, rows_before=7, rows_kept=6)
    """

    where: tuple[str, ...] = ()
    derived: Mapping[str, str] = field(default_factory=FrozenDict)
    rows_before: int = 0
    rows_kept: int = 0

    @property
    def condition(self) -> str:
        """All the conditions as one expression, which is empty if there are none."""
        return " and ".join(f"({one})" if self.where[1:] else one for one in self.where)

    def sentences(self) -> Iterator[str]:
        """Say which rows were kept, and how each column was derived."""
        if self.where:
            yield (
                f"Kept {self.rows_kept:,} of {plural(self.rows_before, 'row')}, where "
                f"{printable(self.condition)}."
            )
        if self.derived:
            defined = (f"{show(name)} = {printable(text)}" for name, text in self.derived.items())
            yield f"Derived {'; '.join(defined)}."

    def entry(self) -> dict[str, Any]:
        """Return it as JSON."""
        return {**vars(self), "where": list(self.where), "derived": dict(self.derived)}

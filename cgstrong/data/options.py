"""What a user says about a table, and the columns that the names stand for."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence, Set
from typing import Any, Literal, NamedTuple

from cgstrong.errors import ArgumentTypeError, DataError, MissingColumnError, UsageError
from cgstrong.names import Names, as_name, as_names, natural_order, show, show_list, suggest
from cgstrong.records import FrozenDict


class Reading(NamedTuple):
    """The options of `read_data`. Without `columns`, all that hold measurements are read."""

    columns: Names | None = None
    drop: Collection[str] = ()
    categorical: Collection[str] = ()
    numeric: Collection[str] = ()
    reference: Mapping[str, str] = FrozenDict()
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    covariance: bool = False
    samples: int | None = None

    @property
    def mark(self) -> str | None:
        """The decimal mark, if it is stated."""
        return self.decimal and {"point": ".", "comma": ","}[self.decimal]

    def is_asked_for(self, name: str) -> bool:
        """Tell whether a column must be kept, whatever it holds."""
        named = (self.categorical, self.numeric, self.reference)
        return self.columns is not None or any(name in names for names in named)

    def select(self, headings: Sequence[str], line: int | None) -> tuple[dict[str, int], Reading]:
        """Return the place of each column to read, and these options with the same names.

        A node may differ in case from its heading, and an option may name either.
        """
        if self.columns is None:  # a first column without a heading holds row names
            wanted = [name for at, name in enumerate(headings) if name and (at or name != _INDEX)]
        else:
            wanted = as_names(self.columns, headings.__contains__)
        for name in (*self.drop, *self.categorical, *self.numeric, *self.reference):
            if name not in headings and name not in wanted:
                hint = suggest(name, filter(None, headings))
                raise DataError(f"no column is named {show(name)}{hint}")
        places = _places(headings, {name for name in wanted if name not in self.drop}, line)
        node = {name: name for name in places} | {headings[at]: name for name, at in places.items()}
        return places, self._replace(
            categorical={node.get(name, name) for name in self.categorical},
            numeric={node.get(name, name) for name in self.numeric},
            reference={node.get(name, name): level for name, level in self.reference.items()},
        )


_INDEX = "Unnamed: 0"  # what pandas calls an index that was saved, and then read as a column


def reading_of(given: Mapping[str, Any]) -> Reading:
    """Check the options that a caller gave by name."""
    for name in sorted(given.keys() - set(Reading._fields)):
        known = ", ".join(Reading._fields)
        raise ArgumentTypeError(f"there is no option {name!r}; those for data are {known}")
    options = {name: value for name, value in given.items() if value is not None}
    for name in options.keys() & {"drop", "categorical", "numeric"}:
        options[name] = as_names(options[name], lambda _: False)
    if not isinstance(references := options.get("reference", {}), Mapping):
        raise ArgumentTypeError("`reference` must map columns to levels, as in {'arm': 'placebo'}")
    options["reference"] = {as_name(name): as_name(level) for name, level in references.items()}
    reading = Reading(**options)
    if reading.decimal not in ("point", "comma", None):
        raise UsageError(f"decimal must be 'point' or 'comma', not {reading.decimal!r}")
    if both := set(reading.numeric).intersection([*reading.categorical, *reading.reference]):
        raise UsageError(f"{show_list(natural_order(both))} cannot be both categorical and numeric")
    if reading.samples is not None and not reading.covariance:
        raise UsageError("`samples` needs `covariance=True`")
    return reading._replace(sheet=None if reading.sheet is None else str(reading.sheet))


def _places(headings: Sequence[str], wanted: Set[str], line: int | None) -> dict[str, int]:
    """Map each name to its column: spelled the same, or alone in differing by case or blanks."""
    alike: dict[str, list[int]] = {}
    for at, heading in enumerate(headings):
        alike.setdefault(heading.strip().casefold(), []).append(at)
    found: dict[str, int] = {}
    missing = []
    for name in natural_order(wanted):
        near = alike.get(name.strip().casefold(), [])
        exact = [at for at in near if headings[at] == name]
        places = exact or [at for at in near if headings[at] not in wanted]
        if len(places) > 1:
            spelled = " and ".join(f"{show(headings[at])} (column {at + 1})" for at in places)
            raise DataError(f"duplicate column: {show(name)} could be {spelled}", line=line)
        if places:
            found[name] = places[0]
            near.remove(places[0])
        else:
            missing.append(name)
    if missing:
        hint = suggest(missing[0], filter(None, headings))
        raise MissingColumnError(f"missing column: {show_list(missing)}{hint}", missing, line)
    return found

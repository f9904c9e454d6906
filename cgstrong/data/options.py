"""What a user says about a table, and the columns that the names stand for."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from itertools import islice
from typing import Any, Literal, NamedTuple

from cgstrong.errors import ArgumentTypeError, DataError, MissingColumnError, UsageError
from cgstrong.names import Names, as_name, as_names, natural_order, show, show_list, suggest
from cgstrong.records import FrozenDict
from cgstrong.suggestions import option

_MOST_BESIDE = 50  # columns that are read only to check for groups; each costs memory
# The names of columns that put rows into groups, or in an order of time.
GROUP_NAME = re.compile(
    r"(?i:(?:.*[\W_])?(?:[a-z]?id|subject|participant|patient|person|clinic|hospital|site|cent(?:er|re)"
    r"|school|class|family|household|firm|state|country|county|village|cluster|group)(?:[\W_].*)?)"
    r"|.*[a-z]I[Dd]"
)
TIME_NAME = re.compile(r"(?i)t|(?:.*[\W_])?(?:date|time|timestamp|year|quarter|month|week|day)")


class Sampling(NamedTuple):
    """The columns that tell how rows were sampled. Others, but not `nodes`, may show groups."""

    cluster: str | None = None
    weights: str | None = None
    nodes: Collection[str] = ()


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
    # The last two are not the user's. `select` lists in `beside` the columns that are no variables.
    sampling: Sampling | None = None
    beside: Collection[str] = ()

    @property
    def mark(self) -> str | None:
        """The decimal mark, if it is stated."""
        return self.decimal and {"point": ".", "comma": ","}[self.decimal]

    def is_asked_for(self, name: str) -> bool:
        """Tell whether a column must be kept, whatever it holds."""
        named = (self.categorical, self.numeric, self.reference)
        return self.columns is not None or any(name in names for names in named)

    def select(
        self,
        headings: Sequence[str],
        line: int | None,
        may_label: Callable[[int], bool] = lambda place: True,
    ) -> tuple[dict[str, int], Reading]:
        """Return the place of each column to read, and these options with the same names.

        A node may differ in case from its heading, and an option may name either. `may_label`
        tells whether a column could hold labels or dates, and so is worth a look.
        """
        if self.columns is None:  # a first column without a heading holds row names
            wanted = [name for at, name in enumerate(headings) if name and (at or name != _INDEX)]
        else:
            wanted = as_names(self.columns, headings.__contains__)
        for name in (*self.drop, *self.categorical, *self.numeric, *self.reference):
            if name not in headings and name not in wanted:
                hint = suggest(name, filter(None, headings))
                raise DataError(f"no column is named {show(name)}{hint}")
        cluster, weights, _ = self.sampling or Sampling()
        variables = {name for name in wanted if name not in self.drop}
        if self.columns is None:
            variables.discard(cluster or "")
        places = _places(headings, variables.union(filter(None, (cluster, weights))), line)
        if self.sampling:
            places.update(_others(headings, places, self.sampling.nodes, may_label))
        node = {name: name for name in places} | {headings[at]: name for name, at in places.items()}
        return places, self._replace(
            categorical={node.get(name, name) for name in self.categorical},
            numeric={node.get(name, name) for name in self.numeric},
            reference={node.get(name, name): level for name, level in self.reference.items()},
            beside=places.keys() - variables - {weights},
        )


_INDEX = "Unnamed: 0"  # what pandas calls an index that was saved, and then read as a column


def sampling_columns(given: Mapping[str, Any]) -> tuple[str | None, str | None]:
    """Return the columns that a caller named as `cluster` and as `weights`."""
    cluster, weights = (
        None if given.get(key) is None else as_name(given[key]) for key in ("cluster", "weights")
    )
    return cluster, weights


def reading_of(given: Mapping[str, Any]) -> Reading:
    """Check the options that a caller gave by name."""
    for name in sorted(given.keys() - set(Reading._fields[:-2])):
        known = ", ".join(Reading._fields[:-2])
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
        raise UsageError(f"{option('samples')} needs {option('covariance', True)}")
    return reading._replace(sheet=None if reading.sheet is None else str(reading.sheet))


def _others(
    headings: Sequence[str],
    places: Mapping[str, int],
    nodes: Iterable[str],
    may_label: Callable[[int], bool],
) -> dict[str, int]:
    """Return the columns that are no nodes, and may put the rows into groups or in order."""
    taken = {name.casefold() for name in (*nodes, *places)}
    others = [
        (name, at) for at, name in enumerate(headings) if name and name.casefold() not in taken
    ]
    others.sort(
        key=lambda other: not (GROUP_NAME.fullmatch(other[0]) or TIME_NAME.fullmatch(other[0]))
    )
    return dict(islice((other for other in others if may_label(other[1])), _MOST_BESIDE))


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

"""What a user says about a table, and the columns that the names stand for."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from itertools import islice
from typing import Any, Literal, NamedTuple

from cgstrong.data.expressions.plan import Plan
from cgstrong.support import limits
from cgstrong.support.choices import Cluster
from cgstrong.support.errors import DataError, MissingColumnError, UsageError
from cgstrong.support.names import Names, as_names, natural_order, plain_name, split_names
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show, show_list, suggest

_MOST_BESIDE = 50  # columns that are read only to check for groups; each costs memory
# The names of columns that put rows into groups, or in an order of time.
GROUP_NAME = re.compile(
    r"(?i:(?:.*[\W_])?(?:[a-z]?id|subject|participant|patient|person|clinic|hospital|site|cent(?:er|re)"
    r"|school|class|family|household|firm|state|country|county|village|cluster|group|ward|store"
    r"|surgeon|doctor|physician|therapist|teacher|classroom|district|farm|batch|litter|cage|rater"
    r"|team|provider|practice|plate|animal|mouse)(?:[\W_].*)?)"
    r"|.*[a-z]I[Dd]"
)
TIME_NAME = re.compile(
    r"(?i)t|(?:.*[\W_])?(?:date|time|timestamp|period|year|quarter|month|week|day|yyyymm(?:dd)?)"
)


def is_named_like_ties(name: str) -> bool:
    """Tell whether a column is named like a group or a time."""
    return bool(GROUP_NAME.fullmatch(name) or TIME_NAME.fullmatch(name))


def cluster_columns(cluster: Cluster) -> tuple[str, ...]:
    """Return the columns that the option `cluster` names."""
    return (cluster,) if isinstance(cluster, str) else cluster or ()


class Sampling(NamedTuple):
    """The columns that tell how rows were sampled. Others, but not `nodes`, may show groups."""

    cluster: Cluster = None
    weights: str | None = None
    frequencies: str | None = None
    nodes: Collection[str] = ()

    @property
    def amounts(self) -> tuple[str, ...]:
        """The columns of weights and of frequencies."""
        return tuple(filter(None, (self.weights, self.frequencies)))

    @property
    def columns(self) -> tuple[str, ...]:
        """All the columns that were named."""
        return *cluster_columns(self.cluster), *self.amounts


class Reading(NamedTuple):
    """The options of `read_data`. Without `columns`, all that hold measurements are read."""

    columns: Names | None = None
    drop: Collection[str] = ()
    categorical: Collection[str] = ()
    numeric: Collection[str] = ()
    reference: Mapping[str, str] = FrozenDict()
    missing: Mapping[str, Sequence[str]] = FrozenDict()  # by column; under "", for every column
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    comments: bool | None = None
    covariance: bool = False
    samples: int | None = None
    where: Sequence[str] = ()
    derive: Mapping[str, str] = FrozenDict()
    # The rest are not the user's. `select` lists in `beside` the columns that are no variables.
    is_exact: bool = False  # whether `columns` are the nodes of a graph, which no comma splits
    sampling: Sampling | None = None
    looks_for_groups: bool = True  # with `sampling`, whether other columns are read for that
    beside: Collection[str] = ()
    witnesses: Collection[str] = ()  # headings that may predict gaps; a stray cell there is a gap
    headings: Mapping[str, str] = FrozenDict()  # all of them, by the name of any node that has one
    declared_weight: str | None = None  # the column that the file says it is weighted by
    renamed: Collection[str] = ()  # the columns that a DataFrame does not have by their headings
    value_labels: Mapping[str, Mapping[Any, str]] = FrozenDict()  # as a file declares them
    variable_labels: Mapping[str, str] = FrozenDict()  # likewise, by heading
    # The conditions and the names in `where` and `derive` that come from a learned graph's record.
    recorded: Collection[str] = ()
    derived: Mapping[str, str] = FrozenDict()  # those to add: by their names here, that in `derive`
    operands: Mapping[str, str] = FrozenDict()  # the column for each name in an expression
    only_operands: Collection[str] = ()  # those of them that are read for nothing else

    @property
    def mark(self) -> str | None:
        """The decimal mark, if it is stated."""
        return self.decimal and {"point": ".", "comma": ","}[self.decimal]

    @property
    def clusters(self) -> tuple[str, ...]:
        """The columns of clusters."""
        return cluster_columns(self.sampling.cluster) if self.sampling else ()

    def is_categorical(self, name: str) -> bool:
        """Tell whether the user has said that a column is a category."""
        return name in self.categorical or name in self.reference

    def has_labels(self, name: str) -> bool:
        """Tell whether a column's cells must stay as they were typed."""
        return self.is_categorical(name) or name in self.clusters

    def is_asked_for(self, name: str) -> bool:
        """Tell whether a column must be kept, whatever it holds."""
        return self.columns is not None or name in self.numeric or self.is_categorical(name)

    def weighted_by(self, heading: str) -> Reading:
        """Return these options with the weight that a file declares, unless they overrule it."""
        sampling = self.sampling or Sampling(cluster=False)
        if sampling.amounts or heading in split_names(self.drop, heading.__eq__):
            return self
        return self._replace(sampling=sampling._replace(weights=heading), declared_weight=heading)

    def select(
        self,
        headings: Sequence[str],
        line: int | None,
        may_label: Callable[[int], bool] = lambda place: True,
    ) -> tuple[dict[str, int], Reading]:
        """Return the place of each column to read, and these options with the same names.

        A node may differ in case from its heading, and an option may name either. `may_label`
        tells whether a column could hold labels or dates, and so is worth a look.

        A derived column has no place. The columns that it is made of do.
        """
        if not (self.where or self.derive):
            return self._select(headings, line, may_label)
        own, width = self._without_present(headings), len(headings)
        added = list(own.derive)
        places, reading = own._select(
            [*headings, *added], line, lambda at: at < width and may_label(at)
        )
        derived = {name: added[at - width] for name, at in places.items() if at >= width}
        places = {name: at for name, at in places.items() if at < width}
        named, operands, extra = {at: name for name, at in places.items()}, {}, {}
        for name, at in own._inputs(headings, line).items():
            if at not in named:  # a node may have its heading, in another case
                named[at] = headings[at] if headings[at] not in places else f"{headings[at]} "
                extra[named[at]] = at
            operands[name] = named[at]
        for name in derived.keys() & reading.missing.keys():
            raise UsageError(
                f"{show(name)} is derived; name the column that it is made of in "
                f"{option('missing')}"
            )
        return places | extra, reading._replace(
            derived=derived,
            operands=operands,
            only_operands=set(extra),
            headings={name: one for name, one in reading.headings.items() if one not in added},
        )

    def _without_present(self, headings: Sequence[str]) -> Reading:
        """A column is never replaced. If only a graph's record derives it, the table's is used."""
        taken = {plain_name(heading): heading for heading in headings}
        for name, one in Plan((), self.derive).definitions.items():
            if plain_name(name) in taken and name not in self.recorded:
                present = show(taken[plain_name(name)])
                raise one.error(f"the table has a column {present}; give the new one another name")
        absent = {name: text for name, text in self.derive.items() if plain_name(name) not in taken}
        return self._replace(derive=absent)

    def _inputs(self, headings: Sequence[str], line: int | None) -> dict[str, int]:
        """Return the place of each column that an expression names."""
        found = {}
        for name, one in Plan(self.where, self.derive).inputs():
            try:
                found.update(_places(headings, {name}, line))
            except MissingColumnError:
                cause = no_column(name, filter(None, (*headings, *self.derive))).cause
                if (one.name or one.text) in self.recorded:
                    cause += (
                        " (this is from the record of the learned graph, which "
                        f"{option('as_drawn', True) if one.name else option('where', 'True')} "
                        "overrules)"
                    )
                elif re.search(rf"=\s*{re.escape(name)}(?![\w.])", one.text):
                    cause += f' (if it is a level, put it in quotes: "{name}")'
                raise one.error(cause) from None
        return found

    def _select(
        self, headings: Sequence[str], line: int | None, may_label: Callable[[int], bool]
    ) -> tuple[dict[str, int], Reading]:
        is_heading = set(headings).__contains__
        if self.columns is None:  # a first column without a heading holds row names
            wanted = [name for at, name in enumerate(headings) if name and (at or name != _INDEX)]
        else:
            wanted = as_names(self.columns, headings.__contains__)
            wanted = wanted if self.is_exact else split_names(wanted, is_heading)
        drop, categorical, numeric = (
            split_names(names, lambda name: is_heading(name) or name in wanted)
            for names in (self.drop, self.categorical, self.numeric)
        )
        if both := set(numeric).intersection([*categorical, *self.reference]):
            raise UsageError(
                f"{show_list(natural_order(both))} cannot be both categorical and numeric"
            )
        for name in (*drop, *categorical, *numeric, *self.reference, *filter(None, self.missing)):
            if name not in headings and name not in wanted:
                hint = suggest(name, filter(None, headings))
                raise DataError(f"no column is named {show(name)}{hint}")
        sampling = self.sampling or Sampling(cluster=False)
        variables = {name for name in wanted if name not in drop}
        if self.columns is None:
            variables.difference_update(self.clusters)
        limits.check_names(variables, line)
        places = _places(headings, variables.union(sampling.columns), line)
        witnesses = {name: at for at, name in enumerate(headings) if name in self.witnesses}
        places, variables = witnesses | places, variables.union(witnesses)
        if self.looks_for_groups and sampling.cluster is not False:
            places.update(_others(headings, places, (*sampling.nodes, *drop), may_label))
        node = {name: name for name in places} | {headings[at]: name for name, at in places.items()}
        return places, self._replace(
            categorical={node.get(name, name) for name in categorical},
            numeric={node.get(name, name) for name in numeric},
            reference={node.get(name, name): level for name, level in self.reference.items()},
            missing={node.get(name, name): codes for name, codes in self.missing.items()},
            headings={node.get(heading, heading): heading for heading in headings},
            beside=places.keys() - variables - {*sampling.amounts},
        )


_INDEX = "Unnamed: 0"  # what pandas calls an index that was saved, and then read as a column


def no_column(name: str, names: Iterable[str]) -> MissingColumnError:
    """Return the error for a column that is not among some `names`."""
    return MissingColumnError(f"no column is named {show(name)}{suggest(name, names)}", [name])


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
    others.sort(key=lambda other: not is_named_like_ties(other[0]))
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
